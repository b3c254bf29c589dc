"""What the journal makes of files that differ from those it has seen."""

import numpy as np
import pandas as pd
import pytest

import indexcore
from tests import funds
from tests.desk.helpers import (
    FRIDAY,
    MONDAY,
    NAV,
    OLD_DAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    BondDesk,
    entry,
    published,
    query,
    unrounded,
    write_desk,
)


def test_a_revision_is_reported_once_with_its_levels_and_leads_the_diagnosis(desk):
    desk.deliver(MONDAY).morning(MONDAY)
    was = desk.series.loc[OLD_DAY, NAV]
    desk.series.loc[OLD_DAY, NAV] = now = round(was * 1.02, 4)
    found = desk.deliver(TUESDAY).morning(TUESDAY)
    ours = found["SFIFOC"]
    assert ours["revisions"] == [{"series": NAV, "date": OLD_DAY, "was": was, "now": now}]
    assert (ours["status"], ours["first_break"]) == ("break", OLD_DAY)
    assert found["SOLGPB12"]["revisions"] == []

    after = funds.calculate("SFIFOC", desk.series, TUESDAY).levels["level"]
    before = published("SFIFOC")[:TUESDAY]
    assert ours["moved"]["count"] == (after != before).sum()
    assert ours["moved"]["levels"][0] == [OLD_DAY, before[OLD_DAY], after[OLD_DAY]]

    later = desk.check(WEDNESDAY)
    assert (later["status"], later["revisions"], later["moved"]) == ("break", [], None)
    for each in (ours, later):
        assert all(str(word) in each["causes"][0]["summary"] for word in (NAV, OLD_DAY, was))


def test_a_revision_of_the_newest_value_leads_the_diagnosis(desk):
    desk.keep("SFIFOC").check(MONDAY)
    was = desk.series.loc[MONDAY, NAV]
    desk.series.loc[MONDAY, NAV] = round(was * 1.005, 4)
    found = desk.check(MONDAY)
    assert all(str(word) in found["explanation"] for word in (NAV, MONDAY, was))


def test_a_revision_waits_for_an_index_that_could_not_be_checked(desk):
    desk.deliver(MONDAY).morning(MONDAY)
    desk.series.loc[OLD_DAY, NAV] += 0.001
    (desk.deliver(TUESDAY).folder / "official/SFIFOC.csv").write_text("", "utf-8")
    assert desk.morning(TUESDAY)["SFIFOC"]["status"] == "error"
    assert [each["date"] for each in desk.check(TUESDAY)["revisions"]] == [OLD_DAY]


def test_a_corrected_official_level_is_a_revision_and_ends_the_break(desk):
    desk.keep("SFIFOC").official["SFIFOC"][MONDAY] = 150.0
    assert desk.check(MONDAY)["status"] == "break"
    found = desk.keep("SFIFOC").check(TUESDAY)
    right = published("SFIFOC")[MONDAY]
    assert found["status"] == "match"
    assert found["revisions"] == [{"series": "SFIFOC", "date": MONDAY, "was": 150.0, "now": right}]


@pytest.mark.parametrize("rows", [1, 5])
def test_values_that_have_rolled_out_are_still_known(desk, rows):
    desk.deliver(MONDAY).morning(MONDAY)
    for day in (TUESDAY, WEDNESDAY, THURSDAY):
        for ticker, found in desk.deliver(day, rows).morning(day).items():
            assert (found["status"], found["revisions"], found["anchor"]) == ("match", [], None)
            assert found["replica"] == published(ticker)[day]


def test_a_value_that_vanishes_is_withdrawn_and_may_come_back(desk):
    desk.keep("SFIFOC").check(MONDAY)
    was, desk.series.loc[OLD_DAY, NAV] = desk.series.loc[OLD_DAY, NAV], np.nan
    found = desk.check(TUESDAY)
    assert found["revisions"] == [{"series": NAV, "date": OLD_DAY, "was": was, "now": None}]
    assert found["moved"]["levels"][0] == [OLD_DAY, published("SFIFOC")[OLD_DAY], None]
    assert found["first_break"] == OLD_DAY
    desk.series = funds.series()
    found = desk.check(WEDNESDAY)
    assert found["revisions"] == [{"series": NAV, "date": OLD_DAY, "was": None, "now": was}]
    assert found["status"] == "match"


def test_a_file_of_today_and_one_correction_withdraws_nothing(desk):
    desk.keep("SFIFOC").check(MONDAY)
    desk.deliver(TUESDAY).series.loc[OLD_DAY, NAV] += 0.0001
    desk.write("data/series.csv", desk.series.loc[[OLD_DAY, TUESDAY]])
    (found,) = desk.morning(TUESDAY).values()
    assert [each["date"] for each in found["revisions"]] == [OLD_DAY]
    assert found["status"] == "match"
    assert any("still used" in each["message"] for each in found["log"])


def test_a_series_rebased_within_its_window_is_warned_of(desk):
    desk.keep("SFIFOC").check(MONDAY)
    desk.series[NAV] *= 0.98
    found = desk.check(TUESDAY, rows=10)
    assert (found["status"], found["revised"]) == ("break", 9)
    assert any("rebased" in each["message"] for each in found["log"])


def test_digits_beyond_excels_are_no_revision(desk):
    desk.keep("SFIFOC").series[NAV] /= 3
    desk.check(MONDAY)
    desk.series[NAV] = desk.series[NAV].map(lambda value: float(f"{value:.15g}"))
    assert desk.check(TUESDAY)["revisions"] == []


def test_one_ticker_and_one_id_in_two_folders_stay_apart(desk):
    write_desk(desk.folder, [entry("SFIFOC"), entry("SFIFOC", "other")])
    other = funds.series()
    other.loc[OLD_DAY, NAV] *= 1.02
    for day in (MONDAY, TUESDAY):
        desk.write("other/series.csv", other.loc[:day])
        found = desk.deliver(day).morning(day)
        said = {label: (each["status"], each["revisions"]) for label, each in found.items()}
        assert said == {"SFIFOC#1": ("match", []), "SFIFOC#2": ("break", [])}
    with pytest.raises(indexcore.InputError, match="SFIFOC#1, SFIFOC#2"):
        indexcore.accept(desk.folder, "SFIFOC", OLD_DAY, reason="Known")
    right = desk.series.loc[OLD_DAY, NAV]
    indexcore.override(desk.folder, NAV, OLD_DAY, right, reason="Wrong", data="other/")
    found = desk.morning(TUESDAY)
    assert [each["status"] for each in found.values()] == ["match", "match"]
    assert ["override" in str(each["log"]) for each in found.values()] == [False, True]


def test_files_that_move_keep_their_history_and_acceptances(desk):
    desk.keep("SFIFOC").official["SFIFOC"][OLD_DAY] += 1
    desk.check(MONDAY)
    indexcore.accept(desk.folder, "SFIFOC", OLD_DAY, reason="Known")
    for day in (TUESDAY, WEDNESDAY):
        (desk.deliver(day, rows=1).folder / "data").rename(desk.folder / day)
        write_desk(desk.folder, [entry("SFIFOC", day)])
        (found,) = desk.morning(day).values()
        assert (found["status"], found["anchor"]) == ("match", None)


def stored_bytes(folder):
    sizes = "SELECT sum(length(content)) FROM deliveries UNION ALL "
    sizes += "SELECT sum(length(content)) FROM documents "
    sizes += "WHERE digest NOT IN (SELECT document FROM states)"  # a few bytes on confirmed days
    return sum(size or 0 for (size,) in query(folder, sizes))


def test_the_journal_grows_by_the_new_values_alone(desk):
    desk.keep("SFIFOC").check(MONDAY)
    first = stored_bytes(desk.folder)
    for day in (TUESDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY):
        desk.check(day)
    assert stored_bytes(desk.folder) - first == 4 * 6 * 13  # days × series × bytes


@pytest.fixture
def bonds(tmp_path):
    desk = BondDesk(tmp_path / "bonds")
    assert desk.check(desk.DAYS[0])["status"] == "match"
    return desk


def test_bond_prices_roll_out_and_are_stored_once(bonds):
    first = stored_bytes(bonds.folder)
    for day, since in zip(bonds.DAYS[1:], ("2010-10-01", bonds.DAYS[2]), strict=True):
        found = bonds.check(day, since)
        assert (found["status"], found["revisions"], found["anchor"]) == ("match", [], None)
    added = "SELECT DISTINCT name FROM deliveries WHERE run > 1 AND kind = 'table'"
    assert query(bonds.folder, added) == [("prices",)]
    assert stored_bytes(bonds.folder) - first < first / 5


def test_revised_and_withdrawn_bond_rows_are_reported_and_replayed(bonds):
    isin, prices = bonds.held(), bonds.tables["prices"]
    changed, dropped = bonds.row(isin, "2010-11-17"), bonds.row(isin, "2010-11-23")
    bid, gone = prices.loc[[changed, dropped], "bid"]
    prices.loc[changed, "bid"] = bid - 8
    bonds.tables["prices"] = prices.drop(dropped)
    terms = bonds.tables["bonds"]
    name = terms.loc[terms["isin"] == isin, "name"].item()
    terms.loc[terms["isin"] == isin, "name"] = "Renamed"
    found = bonds.check(bonds.DAYS[1])
    assert [tuple(each.values()) for each in found["revisions"]] == [
        (f"{isin} name", None, name, "Renamed"),
        (isin, "2010-11-17", bid, bid - 8),
        (isin, "2010-11-23", gone, None),
    ]
    expected = indexcore.calculate("SOLGGDP", bonds.tables).levels["level"]
    assert found["first_break"] == "2010-11-17"
    assert found["moved"]["levels"][0][1:] == [bonds.official["2010-11-17"], expected["2010-11-17"]]
    bonds.remove_all_but_the_journal()
    assert indexcore.replay(bonds.folder, 2).as_dict()["indices"] == [found]
    assert indexcore.replay(bonds.folder, 1).status == "match"


def test_an_event_that_is_deleted_is_withdrawn(bonds):
    isin, events = bonds.held(), bonds.tables["events"]
    wrong = {"date": pd.Timestamp("2010-11-17"), "isin": isin, "event": "redemption", "price": 50.0}
    bonds.tables["events"] = pd.concat([events, pd.DataFrame([wrong])])
    found = bonds.check(bonds.DAYS[1])
    assert (found["status"], [each["was"] for each in found["revisions"]]) == ("break", [None])
    bonds.tables["events"] = events
    found = bonds.check(bonds.DAYS[2])
    assert (found["status"], [each["now"] for each in found["revisions"]]) == ("match", [None])


def test_a_list_of_the_latest_amounts_keeps_the_earlier_ones(bonds):
    amounts = bonds.tables["amounts"].sort_values("date")
    bonds.tables["amounts"] = amounts.groupby("isin").tail(1)
    found = bonds.check(bonds.DAYS[1])
    assert (found["status"], found["revisions"]) == ("match", [])


def test_a_held_bond_without_a_price_is_waiting_until_it_is_overridden(bonds):
    isin, day = bonds.held(), bonds.DAYS[1]
    bid = bonds.tables["prices"].loc[row := bonds.row(isin, day), "bid"]
    bonds.tables["prices"] = bonds.tables["prices"].drop(row)
    found = bonds.check(day)
    assert found["status"] == "waiting"
    assert isin in found["explanation"]
    indexcore.override(bonds.folder, isin, day, bid, reason="From the dealer")
    assert bonds.check(day)["status"] == "match"
    assert bonds.statuses(bonds.DAYS[2]) == ["waiting"]


def test_a_restated_anchor_does_not_confirm_itself(desk):
    anchor = desk.keep("SFIFOC").check(MONDAY, rows=40)["anchor"]
    desk.official["SFIFOC"] = (unrounded("SFIFOC") * 1.01).round(2)
    for day in (TUESDAY, WEDNESDAY):
        found = desk.check(day, rows=40)
        assert (found["status"], found["first_break"]) == ("break", anchor)
        assert found["replica"] == pytest.approx(published("SFIFOC")[day], abs=0.011)
    indexcore.accept(desk.folder, "SFIFOC", anchor, reason="The provider has rebased it")
    assert [desk.check(day, 40)["status"] for day in (WEDNESDAY, THURSDAY)] == ["match"] * 2
    assert [indexcore.replay(desk.folder, run).departures for run in (3, 5)] == [(), ()]


def test_an_anchor_that_never_matched_may_be_corrected(desk):
    desk.keep("SFIFOC", anchor=OLD_DAY).official["SFIFOC"][OLD_DAY] += 1
    assert desk.check(MONDAY)["status"] == "break"
    desk.official["SFIFOC"] = published("SFIFOC")
    assert desk.check(TUESDAY)["status"] == "match"


def test_a_run_for_a_past_day_does_not_use_up_a_later_days_revision(desk):
    desk.keep("SFIFOC").check(WEDNESDAY)
    desk.series.loc[TUESDAY, NAV] *= 1.01
    assert desk.deliver(THURSDAY).statuses(MONDAY) == ["match"]
    found = desk.morning(THURSDAY)["SFIFOC"]
    assert [each["date"] for each in found["revisions"]] == [TUESDAY]
    assert found["moved"]["first"] == TUESDAY
    assert f"revised {NAV}" in found["causes"][0]["summary"]
    assert desk.morning(THURSDAY)["SFIFOC"]["revisions"] == []


def test_a_bond_without_a_price_is_not_awaited_if_the_provider_has_none_either(bonds):
    isin, day = bonds.held(), bonds.DAYS[1]
    bonds.tables["prices"] = bonds.tables["prices"].drop(bonds.row(isin, day))
    bonds.official = indexcore.calculate("SOLGGDP", bonds.tables).levels["level"]
    found = bonds.check(day)
    assert (found["status"], isin in found["explanation"]) == ("match", True)
