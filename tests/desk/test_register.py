"""An exception stays open until its day matches or a person accepts it."""

import datetime as dt
import json

import pytest

import indexcore
from indexcore import InputError
from tests.desk.small import DAYS, FRI, MON, THU, TRUE, TUE, WED, SmallDesk


@pytest.fixture
def desk(tmp_path):
    desk = SmallDesk(tmp_path / "desk", "AAA", "BBB")
    assert desk.passes(MON)
    return desk


@pytest.fixture
def broken(desk):
    desk.official["BBB"][TUE] += 25
    assert not desk.passes(TUE)
    return desk


def test_a_break_has_an_id_an_age_a_size_and_notes(broken, run):
    assert run("note", broken.folder, "e1", "Raised with the provider", "--by", "Ops").status == 0
    broken.morning(FRI)
    done = run("exceptions", broken.folder, "--json")
    (found,) = json.loads(done.out)["exceptions"]
    assert (done.status, found["id"], found["index"], found["kind"]) == (1, "E1", "BBB", "break")
    assert (found["date"], found["age"], found["points"]) == (str(TUE), 3, -25)
    assert found["basis_points"] == round(-25e4 / (TRUE[TUE] + 25), 2)
    assert [each["text"] for each in found["notes"]] == ["Raised with the provider"]
    assert "OLDER BREAK" in str(broken.last)
    with pytest.raises(InputError, match="The open ones are E1"):
        indexcore.note(broken.folder, "E9", "Where?")


EDITS = {
    "the file lacks the day": lambda desk: desk.official["BBB"].pop(TUE),
    "removed": lambda desk: desk.entries.pop("BBB"),
    "tolerance": lambda desk: desk.entries["BBB"].update(tolerance=30),
    "anchor": lambda desk: desk.entries["BBB"].update(anchor=WED),
    "month ends": lambda desk: desk.entries["BBB"].update(levels="month-end"),
    "holiday": lambda desk: (
        desk.entries["BBB"].update(settings={"extra_holidays": [TUE]}),
        desk.official["BBB"].pop(TUE),
    ),
    "later start": lambda desk: desk.entries["BBB"].update(
        settings={"start_date": WED, "start_level": TRUE[WED]}
    ),
    "other files": lambda desk: (
        desk.entries["BBB"].update(official="new.csv", data="./navs.csv"),
        desk.official["BBB"].pop(TUE),
    ),
    "no definition": lambda desk: (desk.folder / "BBB.toml").unlink(),
}


@pytest.mark.parametrize("edit", EDITS)
def test_no_file_or_setting_closes_a_break(broken, edit):
    broken.morning(WED)
    EDITS[edit](broken)
    assert not broken.passes(THU)
    assert broken.failing()[0] == ("BBB", TUE, "break")
    assert broken.exceptions()[0]["points"] == -25
    broken.accept("BBB", TUE)
    assert broken.passes(THU) != (edit == "no definition")


def test_a_corrected_level_closes_it_and_the_journal_keeps_it(broken):
    broken.official["BBB"][TUE] = TRUE[TUE]
    assert broken.passes(WED)
    assert broken.exceptions() == []
    assert [(e["id"], e["state"]) for e in broken.exceptions(closed_too=True)] == [
        ("E1", "matched")
    ]
    assert indexcore.replay(broken.folder, 2).as_dict()["exceptions"][0]["state"] == "open"


def test_a_later_anchor_does_not_absorb_a_break(desk):
    desk.official["BBB"][TUE] += 0.01
    desk.morning(TUE)
    desk.official["BBB"][MON] += 0.01
    desk.entries["BBB"]["anchor"] = MON
    assert not desk.passes(TUE)
    assert ("BBB", TUE, "break") in desk.failing()


def test_a_level_that_never_came_is_awaited_until_that_is_accepted(desk, run):
    del desk.official["AAA"][TUE]
    assert not desk.passes(TUE)
    found = desk.morning(WED).as_dict()
    assert (found["status"], found["indices"][0]["status"]) == ("waiting", "waiting")
    assert str(TUE) in found["indices"][0]["explanation"]
    assert desk.failing() == [("AAA", TUE, "missing-level")]
    assert run("accept", desk.folder, "AAA", TUE, "--reason", "Never published").status == 0
    assert run("exceptions", desk.folder).status == 0
    assert desk.passes(THU)
    assert desk.morning(TUE).as_dict()["indices"][0]["basis"] == "accepted"
    desk.official["AAA"][TUE] = 99
    assert not desk.passes(FRI)
    assert desk.failing() == [("AAA", TUE, "break")]


def test_a_missing_level_that_comes_wrong_keeps_its_id(desk):
    del desk.official["AAA"][TUE]
    desk.morning(TUE)
    desk.official["AAA"][TUE] = 99
    desk.morning(WED)
    assert [(each["id"], each["kind"]) for each in desk.exceptions()] == [("E1", "break")]


def test_a_morning_that_nobody_ran_is_owed_also_on_a_closed_day(desk, run):
    del desk.official["AAA"][WED]
    desk.deliver(saturday := FRI + dt.timedelta(1))
    done = run("morning", desk.folder, "--date", saturday, "--json")
    assert [each["status"] for each in json.loads(done.out)["indices"]] == ["closed"] * 2
    assert (done.status, desk.failing()) == (1, [("AAA", WED, "missing-level")])


def test_days_before_the_desk_began_are_not_awaited(tmp_path):
    desk = SmallDesk(tmp_path, "AAA")
    del desk.official["AAA"][MON]
    assert desk.passes(TUE)


def test_a_day_that_an_anchor_hides_was_never_confirmed(desk):
    desk.entries["AAA"]["anchor"] = TUE
    assert not desk.passes(WED)
    assert desk.failing() == [("AAA", TUE, "missing-level")]


def test_the_days_of_an_error_are_owed_when_the_index_is_removed(desk):
    desk.entries["BBB"]["data"] = "nowhere"
    assert desk.morning(WED).status == "error"
    del desk.entries["BBB"]
    assert not desk.passes(WED)
    assert [each[1] for each in desk.failing()] == [TUE, WED]
    desk.accept("BBB", TUE, until=WED)
    assert desk.passes(THU)


def test_a_carried_gap_is_owed_when_the_index_is_removed(desk):
    for day in (TUE, WED):
        desk.official["BBB"][day] *= 1.1
    desk.morning(WED)
    assert desk.failing() == [("BBB", TUE, "break")]
    desk.accept("BBB", TUE)
    del desk.entries["BBB"]
    assert not desk.passes(WED)
    assert desk.failing() == [("BBB", WED, "missing-level")]


def test_a_holiday_that_is_declared_ends_the_wait_for_its_level(desk):
    for values in (desk.navs, *desk.official.values()):
        del values[TUE]
    assert not desk.passes(TUE)
    for entry in desk.entries.values():
        entry["settings"] = {"extra_holidays": [TUE]}
    assert desk.passes(TUE)
    (change,) = desk.exceptions()
    assert (change["kind"], change["indices"], change["fails"]) == ("setup", ["AAA", "BBB"], False)


def test_an_entry_may_get_only_month_ends(tmp_path):
    desk, march_end = SmallDesk(tmp_path, "AAA"), dt.date(2024, 3, 29)
    desk.entries["AAA"]["levels"] = "month-end"
    desk.official["AAA"] = {day: TRUE[day] for day in (DAYS[1], dt.date(2024, 2, 29))}
    assert desk.passes(MON)
    assert not desk.passes(dt.date(2024, 4, 2))
    assert desk.failing() == [("AAA", march_end, "missing-level")]
    desk.official["AAA"] |= {day: TRUE[day] for day in (march_end, dt.date(2024, 4, 3))}
    desk.entries["AAA"]["levels"] = "daily"
    assert desk.passes(dt.date(2024, 4, 3))


def test_a_slip_in_the_date_owes_no_day_of_the_future(desk):
    desk.morning(dt.date.today() + dt.timedelta(400))
    assert max(each[1] for each in desk.failing()) <= dt.date.today()


def test_one_of_two_like_entries_keeps_its_break_when_the_other_goes(desk):
    desk.entries = {
        "BBB": desk.entries["AAA"] | {"settings": {"fee": "9%"}},
        "AAA": desk.entries["AAA"],
    }
    desk.entries["BBB"]["official"] = "AAA.csv"
    desk.morning(TUE)
    before = {each[1] for each in desk.failing() if each[0] == "AAA#1"}
    del desk.entries["BBB"]
    assert not desk.passes(TUE)
    assert before
    assert {each[1] for each in desk.failing()} == before


def test_a_withdrawn_acceptance_opens_the_same_exception_again(broken):
    broken.accept("E1")
    assert broken.exceptions() == []
    with pytest.raises(InputError, match="closed already"):
        broken.accept("E1")
    broken.accept("BBB", TUE, withdraw=True)
    assert [each["id"] for each in broken.exceptions()] == ["E1"]


def test_an_acceptance_can_say_how_the_provider_goes_on(broken):
    broken.official["BBB"][WED] += 25
    broken.accept("BBB", TUE, continues="returns")
    assert not broken.passes(WED)
    assert broken.failing() == [("BBB", WED, "break")]
    broken.accept("BBB", TUE, withdraw=True)
    broken.accept("BBB", TUE, continues="points")
    assert broken.passes(WED)
    assert [each["basis"] for each in broken.last.as_dict()["indices"]] == ["exact", "carried-gap"]
    assert "1 accepted, 1 match" in str(broken.last)
    with pytest.raises(InputError, match="Choose from returns"):
        broken.accept("BBB", TUE, continues="somehow")


def test_a_closed_day_warns_of_nothing(tmp_path):
    desk = SmallDesk(tmp_path, "AAA")
    desk.morning(FRI)
    assert "Warning" not in str(desk.morning(FRI + dt.timedelta(1)))


def test_the_advice_on_a_holiday_keeps_those_already_declared(tmp_path):
    desk = SmallDesk(tmp_path, "AAA")
    desk.entries["AAA"]["settings"] = {"extra_holidays": [TUE]}
    for day in (TUE, THU):
        del desk.navs[day], desk.official["AAA"][day]
    assert f"extra_holidays = [{TUE}, {THU}]" in str(desk.morning(THU))


@pytest.mark.parametrize(
    "settings", [{"decimals": 0}, {"start_date": TUE, "start_level": TRUE[TUE] + 0.02}]
)
def test_no_setting_that_blunts_the_comparison_closes_a_break(desk, settings):
    desk.official["BBB"][TUE] += 0.02
    desk.morning(TUE)
    desk.entries["BBB"]["settings"] = settings
    assert not desk.passes(TUE)
    assert desk.failing() == [("BBB", TUE, "break")]


def test_a_run_for_a_past_day_does_not_pass_over_a_later_level_that_has_changed(desk):
    desk.morning(WED)
    desk.official["BBB"][WED] += 5
    desk.deliver(WED)
    assert indexcore.morning(desk.folder, date=TUE).status == "waiting"
    assert desk.failing() == [("BBB", WED, "missing-level")]
    desk.official["BBB"][WED] = TRUE[WED]
    assert desk.passes(WED)


def test_a_run_for_a_past_day_does_not_pass_over_the_days_behind_an_accepted_break(desk):
    desk.official["BBB"] |= {day: TRUE[day] * 1.05 for day in (TUE, WED)}
    desk.morning(WED)
    desk.accept("E1", continues="returns")
    assert not desk.passes(TUE)
    desk.morning(WED)
    assert desk.failing() == [("BBB", WED, "break")]


@pytest.mark.parametrize("edit", ["removed", "month ends"])
def test_days_that_nobody_checked_stay_owed_after_a_change_of_the_setup(desk, edit):
    del desk.official["BBB"][TUE], desk.official["BBB"][WED], desk.official["BBB"][THU]
    EDITS[edit](desk)
    assert not desk.passes(THU)
    assert desk.failing() == [("BBB", day, "missing-level") for day in (TUE, WED)]
    desk.accept("BBB", TUE, until=WED)
    assert desk.passes(FRI)
