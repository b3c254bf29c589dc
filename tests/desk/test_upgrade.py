"""A desk that release 0.2.0 left with exceptions open.

Its last run was for Wednesday. AAA's level of Monday never came, which that release forgot. BBB has
a break of Tuesday, CCC waits for Wednesday's level, and DDD's break was accepted after the run.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import indexcore
from indexcore.desk import upgrading
from indexcore.desk.journal import database
from indexcore.desk.journal.runs import RecordedResult, Run, read_runs
from indexcore.desk.superseding import superseded
from tests.desk.helpers import query
from tests.desk.small import FRI, MON, THU, TUE, WED, SmallDesk

FIXTURE = Path(__file__).parents[1] / "fixtures" / "desk-1-open"
OPEN = [("BBB", TUE, "break"), ("CCC", WED, "missing-level")]


@pytest.fixture
def desk(tmp_path):
    desk = SmallDesk(shutil.copytree(FIXTURE, tmp_path / "desk"), "AAA", "BBB", "CCC", "DDD")
    del desk.official["AAA"][MON], desk.official["BBB"][TUE], desk.official["CCC"][WED]
    desk.official["DDD"][WED] += 4
    return desk


def is_untouched(desk):
    return (desk.folder / "journal.sqlite").read_bytes() == (
        FIXTURE / "journal.sqlite"
    ).read_bytes()


def test_reading_it_changes_nothing(desk):
    assert desk.failing() == OPEN
    assert indexcore.replay(desk.folder, 2).departures == ()
    assert indexcore.oversight(desk.folder).as_dict()["levels"]["on_time"] == 4
    assert is_untouched(desk)


def test_what_is_open_is_carried_over_and_nothing_older_is_raised(desk):
    listed, then = desk.exceptions(), [indexcore.replay(desk.folder, n).as_dict() for n in (1, 2)]
    del desk.official["DDD"][THU]
    assert not desk.passes(FRI)
    assert desk.failing() == [*OPEN, ("DDD", THU, "missing-level")]
    assert [(each["id"], each["kind"]) for each in listed] == [
        (each["id"], each["kind"]) for each in desk.exceptions()[:2]
    ]
    assert desk.exceptions()[0]["points"] == -25
    assert len(desk.exceptions()) == 3
    assert [indexcore.replay(desk.folder, n).as_dict() for n in (1, 2)] == then


def test_an_upgrade_that_fails_leaves_format_1(desk, monkeypatch):
    monkeypatch.setattr(upgrading, "write_state", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        desk.morning(THU)
    assert query(desk.folder, "PRAGMA user_version") == [(1,)]
    assert is_untouched(desk)


@pytest.mark.slow
def test_its_report_takes_a_second_signature_after_the_upgrade(desk, tmp_path):
    desk.morning(THU)
    key, _ = indexcore.keygen("Reviewer", tmp_path, passphrase=None)
    report = desk.folder / "report.xlsx"
    assert indexcore.sign(report, key, "reviewer", reason="Raised", data=desk.folder).passed
    verified = indexcore.verify(report, data=desk.folder, signed_off=True)
    assert (verified.failures, "Superseded" in dict(verified.facts)) == ((), False)
    signed = indexcore.journal(desk.folder).signatures
    assert signed[["run", "name"]].to_numpy().tolist() == [[2, "Preparer"], [2, "Reviewer"]]
    again = indexcore.replay(desk.folder, 2).save(tmp_path / "again.xlsx").path
    assert indexcore.verify(again, data=desk.folder).failures == ()


def add_a_run(desk, changes):
    """Repeats the last run as release 0.2.0 would have recorded it, with some results changed."""
    with closing(sqlite3.connect(desk.folder / "journal.sqlite")) as journal, journal:
        run = Run(*journal.execute("SELECT * FROM runs WHERE run = 2").fetchone())
        for row in journal.execute("SELECT * FROM results WHERE run = 2").fetchall():
            result = RecordedResult(*row)._replace(run=3)
            result = result._replace(**changes.get(result.label, {}))
            journal.execute(f"INSERT INTO results VALUES ({', '.join('?' * len(row))})", result)
        journal.execute("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?)", run._replace(run=3))


def test_a_break_is_carried_over_though_its_definition_could_last_not_be_read(desk):
    entry = '["BBB.toml","navs.csv","BBB.csv",1]'
    add_a_run(desk, {"BBB": {"entry": entry, "label": "BBB.toml", "status": "error"}})
    desk.morning(WED)
    assert desk.failing() == OPEN


def test_a_later_break_supersedes_a_report_before_the_upgrade_too(desk):
    with database.reading(desk.folder) as journal:
        tuesdays = read_runs(journal)[0]._replace(last_date=str(TUE))
        assert "run 2" in superseded(journal, tuesdays)
    assert is_untouched(desk)
