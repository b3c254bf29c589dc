"""The desk's commands. tests/test_manual.py runs the manual's three mornings."""

import json

import pytest
import tomli_w

from tests import funds
from tests.desk.helpers import MONDAY, NAV, TUESDAY, published


def test_json_and_exit_statuses(desk, run):
    def morning(day):
        done = run("morning", desk.folder, "--date", day, "--json")
        return done.status, json.loads(done.out)

    desk.deliver(MONDAY)
    status, first = morning(MONDAY)
    keys = {"index", "date", "status", "replica", "official", "first_break", "causes", "revisions"}
    assert (status, first["run"]) == (0, 1)
    assert keys <= set(first["indices"][0])
    assert [morning(day)[0] for day in ("2022-01-22", TUESDAY)] == [0, 1]
    (desk.folder / "official/SOLGPB12.csv").write_bytes(b"\0\1")
    assert morning(MONDAY)[0] == 2
    again = run("replay", desk.folder / "desk.toml", 1, "--json")
    assert (again.status, json.loads(again.out)["indices"]) == (0, first["indices"])
    run("override", desk.folder, f"{NAV}:{MONDAY}=101.5", "--reason", "[red]Why")
    kept = json.loads(run("journal", desk.folder, "--json").out)
    assert (len(kept["runs"]), kept["overrides"][0]["value"]) == (4, 101.5)
    assert "[red]Why" in run("journal", desk.folder).out


def test_a_report_that_cannot_be_written_loses_no_run(desk, run):
    (desk.deliver(MONDAY).folder / "taken.xlsx").mkdir()
    done = run("morning", desk.folder, "--date", MONDAY, "--out", desk.folder / "taken.xlsx")
    assert done.status == 2
    assert "3 match" in done.out
    assert "The run is recorded" in done.err


@pytest.mark.parametrize("command", ["morning", "journal"])
def test_a_folder_that_is_no_desk_gets_no_journal(run, tmp_path, command):
    done = run(command, tmp_path)
    assert (done.status, list(tmp_path.iterdir())) == (2, [])
    assert "desk.toml" in done.err


def test_init_writes_a_desk_that_works_once_its_files_are_there(run, tmp_path):
    folder = tmp_path / "new desk"
    done = run("init", folder, "sfifoc", "SOLGGDP")
    assert all(word in done.out for word in (NAV, "prices", "SOLGGDP"))
    assert run("init", folder).status == 2
    text = (folder / "desk.toml").read_text("utf-8").rpartition("[[indices]]")[0]
    settings = tomli_w.dumps({"indices": {"settings": funds.STARTS["SFIFOC"]}})
    (folder / "desk.toml").write_text(text + settings, "utf-8")
    funds.series()[:MONDAY].to_csv(folder / "data/funds/download.csv")
    published("SFIFOC")[:MONDAY].to_csv(folder / "official/SFIFOC/levels.csv")
    assert run("morning", folder, "--date", MONDAY).status == 0


def test_a_standing_fact_is_printed_once_and_stays_in_the_log(desk):
    printed = []
    for day in (MONDAY, TUESDAY):
        found = desk.keep("SOBGFDVT").check(day)
        printed.append("Warning: EONIA" in str(desk.last))
        assert "EONIA" in str(found["log"])
    assert printed == [True, False]
    assert len(str(desk.last).splitlines()) == 3


def test_waiting_on_a_day_without_any_value_says_how_to_declare_a_holiday(desk):
    desk.keep("SFIFOC").deliver(MONDAY)
    assert f"extra_holidays = [{TUESDAY}]" in desk.morning(TUESDAY)["SFIFOC"]["explanation"]
