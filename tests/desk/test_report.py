"""The report workbook, and signing it."""

import json

import openpyxl
import pytest

import indexcore
from indexcore import InputError, OutputError
from tests import funds
from tests.desk.helpers import (
    MONDAY,
    NAV,
    OLD_DAY,
    TUESDAY,
    WEDNESDAY,
    entry,
    published,
    write_desk,
)
from tests.desk.small import MON, THU, TRUE, TUE, WED, SmallDesk

FORMULA = '=HYPERLINK("x")'


def rows(path, sheet, first=5):
    book = openpyxl.load_workbook(path, data_only=True)
    return list(book[sheet].iter_rows(min_row=first, values_only=True))


@pytest.fixture
def report(desk, tmp_path):
    """Of Wednesday's second run: a revision's break, an accepted one, and a late level."""
    desk.official["SOLGPB12"][MONDAY] += 0.5
    desk.deliver(TUESDAY).morning(TUESDAY)
    indexcore.accept(desk.folder, "SOLGPB12", MONDAY, reason=FORMULA)
    indexcore.override(
        desk.folder, "EURUSD", OLD_DAY, desk.series["EURUSD"][OLD_DAY], reason="Same"
    )
    desk.series.loc[TUESDAY, NAV] *= 1.02
    del desk.official["SOBGFDVT"]
    desk.deliver(WEDNESDAY).morning(WEDNESDAY)
    desk.morning(WEDNESDAY)
    return desk.last.save(tmp_path / "{date} run {run}.xlsx").path


@pytest.fixture
def keys(tmp_path):
    return [indexcore.keygen(name, tmp_path / "keys", passphrase=None)[0] for name in ("A", "B")]


def test_the_report_shows_the_morning(desk, report):
    statuses = {"SFIFOC": "OLDER BREAK", "SOBGFDVT": "WAITING", "SOLGPB12": "MATCH"}
    assert report.name == f"{WEDNESDAY} run 3.xlsx"
    headline, *below = rows(report, "Summary", 4)
    assert headline[0].startswith("Open: 2 breaks, 1 missing level. The largest is ")
    assert headline[0].endswith("The oldest is 1 day old.")
    opened, awaited, *levels = [row for row in below if row[0] in statuses]
    assert (opened[:2], opened[3:5], awaited[:2]) == (
        ("SFIFOC", "break"),
        ("E2", 1),
        ("SOBGFDVT", "missing-level"),
    )
    official = published("SFIFOC")[TUESDAY]
    assert opened[5] == round(
        funds.calculate("SFIFOC", desk.series).levels["level"][TUESDAY] - official, 2
    )
    assert opened[6] == round(1e4 * opened[5] / official, 2)
    assert all(row[7] and row[8] for row in (opened, awaited))
    assert dict(row[:2] for row in levels) == statuses
    assert levels[1][3:6] == (published("SOBGFDVT")[WEDNESDAY], None, None)
    recent = {row[0]: row[1:] for row in rows(report, "Last 20 days")}
    assert recent["SOLGPB12"][-4:] == (0, -0.5, 0, 0)
    assert len(recent["SOLGPB12"]) == 20
    assert rows(report, "Revisions")[0][:3] == ("SFIFOC", 2, NAV)  # of the day's first run
    assert rows(report, "Filled and overridden")[0][:2] == ("override", "EURUSD")
    opened, *_, accepted = rows(report, "Breaks")
    assert (opened[0], opened[2], accepted[2], accepted[5]) == ("SFIFOC", "open", "accepted", -0.5)
    book = openpyxl.load_workbook(report)
    assert len(book["Summary"]._charts) == 1
    assert [c.data_type for row in book["Breaks"] for c in row if c.value == FORMULA] == ["s"]


def test_it_is_signed_with_a_reason_and_then_kept(desk, report, keys):
    with pytest.raises(InputError, match="--reason"):
        indexcore.sign(report, keys[0], "preparer")
    for key, role in zip(keys, ("preparer", "reviewer"), strict=True):
        assert indexcore.sign(report, key, role, reason="Raised", data=desk.folder).passed
    verified = indexcore.verify(report, trust=keys[0].parent, data=desk.folder)
    assert (verified.passed, verified.state) == (True, "untouched")
    assert "replayed from the journal" in verified.recomputed
    facts = {fact.label for fact in verified.facts}
    assert facts == {"Open break", "Waiting", "Overrides", "Accepted breaks", "Revisions"}
    with pytest.raises(OutputError, match="is signed"):
        desk.last.save(report)


def test_an_edited_status_is_neither_verified_nor_signed(desk, report, keys):
    book = openpyxl.load_workbook(report)
    book["Indices"]["C5"] = "match"
    book.save(report)
    assert any("journal" in each for each in indexcore.verify(report, data=desk.folder).failures)
    assert not indexcore.sign(report, keys[0], "preparer", reason="Why").passed


def test_a_clean_report_needs_no_reason_and_replaces_no_input(desk, tmp_path, keys):
    desk.deliver(MONDAY).morning(MONDAY)
    for _ in range(2):
        written = desk.last.save(tmp_path / "report.xlsx")
    assert indexcore.sign(written.path, keys[0], "preparer").passed
    desk.series.to_excel(vendor := desk.folder / "data" / "vendor.xlsx")
    with pytest.raises(OutputError, match="not overwritten"):
        desk.last.save(vendor)


def test_a_closed_day_does_not_hide_an_open_break(desk, tmp_path, keys):
    desk.official["SFIFOC"][OLD_DAY] += 1
    assert desk.deliver(MONDAY).statuses("2022-01-22") == ["closed"] * 3
    path = desk.last.save(tmp_path / "report.xlsx").path
    assert rows(path, "Summary", 4)[0][0].startswith("Open: 1 break")
    with pytest.raises(InputError, match="--reason"):
        indexcore.sign(path, keys[0], "preparer")


def test_a_desk_of_nothing_but_errors_has_a_report(desk, tmp_path):
    write_desk(desk.folder, [entry("SFIFOC", index=FORMULA)] * 12)
    desk.morning(None)
    path = desk.last.save(tmp_path / "report.xlsx").path
    assert [row[2] for row in rows(path, "Indices")] == ["error"] * 12
    assert "And 2 more" in str(rows(path, "Summary"))
    assert indexcore.verify(path, data=desk.folder).passed


@pytest.fixture
def small(tmp_path):
    return SmallDesk(tmp_path / "small", "AAA", "BBB")


def test_an_accepted_break_is_not_shown_as_a_match(small, tmp_path):
    small.official["BBB"][MON] += 1
    small.morning(MON)
    small.accept("BBB", MON)
    assert small.morning(MON).indices["status"].tolist() == ["match", "match"]
    path = small.last.save(tmp_path / "report.xlsx").path
    assert [row[2] for row in rows(path, "Indices")] == ["accepted", "match"]
    assert "1 accepted, 1 match" in str(rows(path, "Summary"))
    assert indexcore.verify(path, data=small.folder).passed


def test_a_change_of_setup_is_a_fact_on_every_report_of_that_day(small, tmp_path):
    small.morning(MON)
    small.entries["AAA"]["tolerance"] = 0.5
    del small.entries["BBB"]
    small.morning(TUE)
    small.accept("AAA", TUE)
    stated = []
    for day in (TUE, WED):
        path = small.morning(day).save(tmp_path / "report.xlsx").path
        stated.append(dict(indexcore.verify(path).facts).get("Changed set-up", ""))
    assert "tolerance has changed from none to 0.5" in stated[0]
    assert "BBB: Since it was last checked, it was removed" in stated[0]
    assert stated[1] == ""


@pytest.mark.parametrize("day", [MON, TUE])
def test_a_superseded_report_says_so_and_needs_a_reason(small, tmp_path, keys, day):
    path = small.morning(MON).save(tmp_path / "report.xlsx").path
    small.morning(day)
    assert indexcore.verify(path, data=small.folder).facts == ()
    small.official["BBB"][MON] += 1
    small.morning(day)
    assert "run 3" in dict(indexcore.verify(path, data=small.folder).facts)["Superseded"]
    with pytest.raises(InputError, match=r"run 3.*--reason"):
        indexcore.sign(path, keys[0], "preparer", data=small.folder)
    assert indexcore.sign(path, keys[0], "preparer", data=small.folder, reason="As sent").passed
    assert "run 3" in str(rows(path, "Sign-off"))


def test_a_report_is_superseded_when_its_acceptance_is_withdrawn(small, tmp_path):
    small.official["BBB"][MON] += 1
    small.morning(MON)
    small.accept("E1")
    path = small.morning(MON).save(tmp_path / "report.xlsx").path
    assert "Superseded" not in dict(indexcore.verify(path, data=small.folder).facts)
    small.accept("E1", withdraw=True)
    assert "withdrawn" in dict(indexcore.verify(path, data=small.folder).facts)["Superseded"]


def test_the_oversight_report_covers_a_period(small, tmp_path, keys, run):
    path = small.morning(MON).save(tmp_path / "report.xlsx").path
    for key, role in zip(keys, ("preparer", "reviewer"), strict=True):
        indexcore.sign(path, key, role, data=small.folder if role == "reviewer" else None)
    del small.official["AAA"][TUE]
    small.official["BBB"][TUE] += 2
    small.morning(TUE)
    small.accept("BBB", TUE, by="Ops")
    small.official["AAA"][TUE] = TRUE[TUE]
    small.official["BBB"][THU] += 9
    small.morning(THU)
    out = tmp_path / "oversight.xlsx"
    done = run("journal", small.folder, "--from", MON, "--to", THU, "--out", out, "--json")
    found = json.loads(done.out)
    assert found["levels"] == {"on_time": 3, "later": 3, "accepted": 1, "open": 1}
    assert found["not_signed_off"] == [str(day) for day in (TUE, WED, THU)]
    ages = [(each["kind"], each["state"], each["age"]) for each in found["exceptions"]]
    assert ages == [("missing-level", "matched", 2), ("break", "accepted", 0), ("break", "open", 0)]
    assert [row[1] for row in rows(out, "Summary")[:4]] == [3, 3, 1, 1]
    assert rows(out, "Days")[0][6:8] == ("A", "B")
    stated = str(list(openpyxl.load_workbook(out)["Sign-off"].values))
    assert all(fact in stated for fact in ("Still open", "Accepted", "Not signed off"))
    assert indexcore.verify(out).passed
    assert indexcore.oversight(small.folder, WED, WED).as_dict()["levels"]["later"] == 2
