"""Nothing but a confirmed level is a match."""

import datetime as dt

import numpy as np
import pytest
import tomli_w

import indexcore
from indexcore.calendars import Calendar, under_holidays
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


def test_a_clean_morning_matches_in_the_order_of_the_desk(desk):
    found = desk.deliver(MONDAY).morning(MONDAY)
    assert list(found) == ["SFIFOC", "SOLGPB12", "SOBGFDVT"]
    for ticker, each in found.items():
        level = published(ticker)[MONDAY]
        assert (each["status"], each["replica"], each["official"]) == ("match", level, level)
        assert (each["date"], each["first_break"], each["causes"]) == (MONDAY, None, [])


def test_yesterdays_files_are_waiting_even_after_todays_were_seen(desk):
    assert desk.deliver(MONDAY).statuses(TUESDAY) == ["waiting"] * 3
    assert desk.deliver(TUESDAY).statuses(TUESDAY) == ["match"] * 3
    found = desk.deliver(MONDAY).morning(TUESDAY)
    assert [(each["status"], each["revisions"]) for each in found.values()] == [("waiting", [])] * 3


@pytest.mark.parametrize(
    ("ticker", "series", "since"),
    [
        ("SFIFOC", NAV, TUESDAY),
        ("SFIFOC", "EURIBOR3M", MONDAY),
        ("SOLGPB12", "GROWTH_BASKET", TUESDAY),
        ("SOBGFDVT", "EURUSD", TUESDAY),
        ("SOBGFDVT", "ESTR", MONDAY),  # EONIA's successor
    ],
)
def test_a_late_input_is_waiting_whatever_the_level(desk, ticker, series, since):
    desk.keep(ticker).series.loc[since:, series] = np.nan
    found = desk.check(TUESDAY)
    assert (found["status"], found["first_break"]) == ("waiting", None)
    assert f"Still waiting for {series}" in found["explanation"]
    desk.series = funds.series()
    found = desk.check(TUESDAY)
    assert (found["status"], found["revisions"]) == ("match", [])


def test_a_rate_that_only_tomorrows_level_needs_is_not_awaited(desk):
    desk.series.loc[TUESDAY:, ["EURIBOR3M", "ESTR", "FEDFUNDS", "USDLIBOR3M"]] = np.nan
    assert desk.deliver(TUESDAY).statuses(TUESDAY) == ["match"] * 3


def test_a_value_that_will_never_come_is_a_match_that_says_so(desk):
    desk.keep("SOBGFDVT").series.loc[TUESDAY, "EURUSD"] = np.nan
    desk.official["SOBGFDVT"] = funds.calculate("SOBGFDVT", desk.series).levels["level"]
    (found,) = desk.deliver(WEDNESDAY).morning(TUESDAY).values()
    assert found["status"] == "match"
    assert found["explanation"] == "The level uses an earlier value of EURUSD."


@pytest.mark.parametrize("line", [f"{TUESDAY},#N/A\n", f"{TUESDAY},\n"])
@pytest.mark.parametrize("earlier", ["", f"{MONDAY},{published('SFIFOC')[MONDAY]}\n"])
def test_a_late_official_level_is_waiting(desk, earlier, line):
    desk.keep("SFIFOC").check(MONDAY)
    desk.deliver(TUESDAY)
    (desk.folder / "official/SFIFOC.csv").write_text(f"date,SFIFOC\n{earlier}{line}", "utf-8")
    (found,) = desk.morning(TUESDAY).values()
    assert (found["status"], found["official"]) == ("waiting", None)
    assert found["replica"] == published("SFIFOC")[TUESDAY]


def test_a_daily_file_with_a_blank_nav_is_waiting(desk):
    desk.keep("SFIFOC").check(MONDAY)
    desk.series.loc[TUESDAY, NAV] = np.nan
    assert desk.check(TUESDAY, rows=1)["status"] == "waiting"


def test_an_open_break_is_not_hidden_by_a_late_level(desk):
    desk.keep("SFIFOC").official["SFIFOC"][OLD_DAY] += 0.5
    (found,) = desk.deliver(MONDAY).morning(TUESDAY).values()
    assert (found["status"], found["first_break"]) == ("break", OLD_DAY)


def test_a_day_without_a_level_is_closed(desk):
    desk.deliver(MONDAY)
    assert desk.statuses("2022-01-22") == ["closed"] * 3
    assert desk.statuses("2022-01-17") == ["match", "closed", "closed"]  # Martin Luther King Day
    assert desk.statuses("2021-08-02") == ["closed"] * 3  # before the start


def test_a_day_that_the_guideline_skips_is_closed_unless_it_has_an_official_level(desk):
    desk.keep("SFIFOC").series.loc[TUESDAY, NAV] = np.nan
    desk.official["SFIFOC"] = funds.calculate("SFIFOC", desk.series).levels["level"]
    assert desk.deliver(WEDNESDAY).statuses(TUESDAY) == ["closed"]
    desk.official["SFIFOC"] = published("SFIFOC")
    assert desk.deliver(WEDNESDAY).statuses(TUESDAY) == ["break"]


def test_a_past_day_is_judged_without_the_later_ones(desk):
    desk.keep("SFIFOC").official["SFIFOC"][TUESDAY] += 0.01
    desk.deliver(WEDNESDAY)
    assert [desk.statuses(day) for day in (TUESDAY, MONDAY)] == [["break"], ["match"]]


def test_the_default_day_is_the_last_open_one_before_today(desk):
    found = desk.deliver(MONDAY).morning(None)
    today = dt.date.today()
    assert found["SFIFOC"]["date"] == str(np.busday_offset(today, -1, "forward"))
    before = Calendar(("NYSE",)).days(today - dt.timedelta(9), today - dt.timedelta(1))
    assert found["SOLGPB12"]["date"] == str(before[-1])
    assert {each["status"] for each in found.values()} == {"waiting"}


def test_one_bad_index_does_not_stop_the_others(desk):
    entries = [entry("SFIFOC", "nowhere"), entry("SOLGPB12"), entry("SOBGFDVT", index="NOPE")]
    write_desk(desk.folder, entries)
    found = list(desk.deliver(MONDAY).morning(MONDAY).values())
    assert [each["status"] for each in found] == ["error", "match", "error"]
    assert "nowhere does not exist" in found[0]["explanation"]
    assert "entry 3 (NOPE)" in found[2]["explanation"]


def test_a_tolerance_is_used_and_said(desk):
    desk.keep("SFIFOC", tolerance=0.02).official["SFIFOC"][MONDAY] += 0.02
    found = desk.check(MONDAY)
    assert (found["status"], found["difference"]) == ("match", -0.02)
    assert "tolerance of 0.02" in found["explanation"]


def test_a_change_of_the_rules_is_one_exception(desk):
    with under_holidays({("NYSE", 2021): ()}):
        desk.keep("SOLGPB12").check(MONDAY)
    desk.keep("SOLGPB12", tolerance=50, settings=funds.STARTS["SOLGPB12"] | {"fee": "3%"})
    for day in (TUESDAY, WEDNESDAY):
        desk.check(day)
    (said,) = desk.last.exceptions.exceptions.query("kind == 'setup'")["summary"]
    assert "fee has changed from 2.5% to 3%, tolerance has changed from none to 50" in said
    assert "NYSE is now closed on 2021-01-01" in said


def test_short_files_are_anchored_and_the_anchor_confirms_nothing(desk):
    found = desk.keep("SFIFOC").check(MONDAY, rows=40)
    assert found["status"] == "match"
    assert found["anchor"] > "2021-12-01"
    assert desk.check(TUESDAY, rows=2)["anchor"] == found["anchor"]
    found = desk.keep("SFIFOC", anchor=TUESDAY).check(TUESDAY)
    assert found["status"] == "error"
    assert "nothing is confirmed" in found["explanation"]


@pytest.mark.parametrize(
    "rules", [{"estimator": "ewma", "decays": [0.94]}, {"fixed_exposure": 1, "funding": "none"}]
)
def test_other_kinds_of_fund_index_wait_break_and_are_accepted(desk, rules):
    own = {"format": 1, "based_on": "SFIFOC", "start_date": dt.date(2022, 1, 3), **rules}
    (desk.folder / "own.toml").write_text(tomli_w.dumps(own), "utf-8")
    write_desk(desk.folder, [entry("SFIFOC", index="own.toml", settings={})])
    levels = indexcore.calculate(desk.folder / "own.toml", desk.series).levels["level_unrounded"]
    levels[MONDAY:] *= 1.01
    desk.official = {"SFIFOC": levels.round(2)}
    assert desk.check(MONDAY)["status"] == "break"
    indexcore.accept(desk.folder, "SFIFOC", MONDAY, reason="Known")
    assert desk.statuses(TUESDAY) == ["waiting"]
    assert desk.check(WEDNESDAY)["status"] == "match"
    assert indexcore.replay(desk.folder, 3).departures == ()


def test_a_fund_that_an_amendment_replaced_is_not_awaited(desk):
    settings = funds.STARTS["SFIFOC"] | {"components.2.id@2021-12-01": "GROWTH_BASKET"}
    desk.keep("SFIFOC", settings=settings).series.loc["2021-12-15":, NAV] = np.nan
    levels = indexcore.calculate("SFIFOC", desk.series, settings=settings).levels["level"]
    desk.official["SFIFOC"] = levels
    assert desk.check(MONDAY)["status"] == "match"
    assert desk.statuses("2022-01-17") == ["closed"]  # the new fund has a holiday
    assert NAV not in desk.morning(TUESDAY)["SFIFOC"]["explanation"]


def test_a_break_stays_a_break_if_the_diagnosis_fails(desk, monkeypatch):
    monkeypatch.setattr("indexcore.control.verdict.diagnose", lambda *_, **__: 1 / 0)
    desk.keep("SFIFOC").official["SFIFOC"][MONDAY] += 1
    assert desk.check(MONDAY)["status"] == "break"
    assert indexcore.journal(desk.folder).runs["statuses"].tolist() == ["1 break"]
