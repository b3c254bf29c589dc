"""A volatility-target index through its amendments."""

import pytest

import indexcore
from indexcore import InputError
from tests import spreadsheet
from tests.methodologies.volatility_target.own_index import (
    FIXED,
    START,
    by_hand,
    day,
    simulated,
    written,
)

NEW_BASKET = {"components": [{"id": "CCC", "weight": 0.3}, {"id": "AAA", "weight": 0.7}]}
AMENDMENTS = {
    45: {"fee": 0.03, "vol_target": 0.15},
    55: NEW_BASKET | {"max_leverage": 0.9},
    65: {"rate": {"id": "NEWRATE", "spread": 0.085, "day_basis": 365}},
    75: {"fee_points": 40, "exposure_band": 0.05, "fee_day_basis": 360, "max_leverage": 2},
}


def no_more_than_needed():
    data = simulated()[:100]
    data.loc[data.index[55:], "BBB"] = data.loc[data.index[:54], "CCC"] = None
    data.loc[data.index[64:], "OLDRATE"] = data.loc[data.index[:64], "NEWRATE"] = None
    return data


def levels(result):
    return result.levels["level_unrounded"].tolist()


def expected(changes=None, amendments=AMENDMENTS):
    return by_hand(simulated()[:100], changes, amendments).tolist()


@pytest.mark.parametrize("missing_price", ["skip", "fill"])
def test_each_change_holds_for_the_return_into_its_day(missing_price, tmp_path):
    index = written(tmp_path, {"missing_price": missing_price}, AMENDMENTS)
    result = indexcore.calculate(index, no_more_than_needed())
    assert levels(result) == pytest.approx(expected(), rel=1e-12)
    assert result.log["subject"].tolist() == ["Amendment"] * 4


def test_a_fixed_exposure_can_change(tmp_path):
    amendments = {50: {"fixed_exposure": 1.2}}
    result = indexcore.calculate(written(tmp_path, FIXED, amendments), simulated()[:100])
    assert levels(result) == pytest.approx(expected(FIXED, amendments), rel=1e-12)
    assert result.save(tmp_path / "book.xlsx").passed


@pytest.mark.parametrize("lag", [0, 2, 4])
def test_the_rates_lag_can_change(lag, tmp_path):
    amendments = {50: {"rate_lag": lag}, 70: {"rate_lag": 1}}
    result = indexcore.calculate(written(tmp_path, FIXED, amendments), simulated()[START:100])
    assert levels(result) == pytest.approx(expected(FIXED, amendments), rel=1e-12)
    assert result.save(tmp_path / "book.xlsx").passed


def test_a_longer_lag_just_after_the_start_needs_earlier_days(tmp_path):
    amendments = {START + 2: {"rate_lag": 4}}
    index = written(tmp_path, FIXED, amendments)
    result = indexcore.calculate(index, simulated()[START - 2 : 100])
    assert levels(result) == pytest.approx(expected(FIXED, amendments), rel=1e-12)
    with pytest.raises(InputError, match="lag of the rate needs prices on 2 calculation days"):
        indexcore.calculate(index, simulated()[START - 1 : 100])


def test_libreoffice_equals_the_rule_across_amendments_also_after_an_edit(tmp_path):
    result = indexcore.calculate(written(tmp_path, {}, AMENDMENTS), no_more_than_needed())
    book = result.save(tmp_path / "book.xlsx").path
    assert indexcore.verify(book).passed
    edited = spreadsheet.edited(
        book,
        tmp_path / "edited.xlsx",
        lambda loaded: spreadsheet.set_parameter(loaded, "amendments.1.fee", 0.05),
    )
    dearer = expected({}, AMENDMENTS | {45: AMENDMENTS[45] | {"fee": 0.05}})
    recalculated = spreadsheet.through_libreoffice([book, edited], tmp_path / "office")
    for each, true in zip(recalculated, (expected(), dearer), strict=True):
        assert spreadsheet.history(each)["Unrounded level"].tolist() == pytest.approx(true, 1e-11)
    assert levels(indexcore.calculate(edited)) == pytest.approx(dearer, rel=1e-12)


def test_an_announced_amendment_needs_no_data_yet(tmp_path):
    data = simulated()[:55].drop(columns=["CCC", "NEWRATE"])
    result = indexcore.calculate(written(tmp_path, {}, AMENDMENTS), data)
    assert levels(result) == pytest.approx(expected()[: 55 - START], rel=1e-12)
    assert result.save(tmp_path / "book.xlsx").passed
    assert indexcore.verify(tmp_path / "book.xlsx").passed


def test_a_check_after_the_amendments_needs_none_of_the_old_series(tmp_path):
    amendments = {row: AMENDMENTS[row] for row in (45, 55, 65)}
    official = by_hand(simulated()[:100], {}, amendments).round(2)
    data = simulated()[:100].drop(columns=["BBB", "OLDRATE"])
    check = indexcore.check(written(tmp_path, {}, amendments), data, official)
    assert (check.status, check.as_dict()["anchor"]["date"]) == ("match", str(day(66)))
    assert check.save(tmp_path / "book.xlsx").passed
    assert indexcore.verify(tmp_path / "book.xlsx").passed


@pytest.mark.parametrize(
    ("series", "first", "message"),
    [
        ("CCC", 55, f"CCC begins on {day(55)}.*needs a price of {day(54)}"),
        ("CCC", None, "CCC is missing from the data"),
        ("BBB", None, "Missing from the data: BBB"),
        ("NEWRATE", None, f"Missing from the data: NEWRATE, which is needed from {day(64)}"),
    ],
)
def test_a_series_that_falls_short_is_named(series, first, message, tmp_path):
    data = simulated()[:100]
    data = data.drop(columns=series).join(data[[series]][first:] if first else data[[]])
    with pytest.raises(InputError, match=message):
        indexcore.calculate(written(tmp_path, {}, AMENDMENTS), data)


def test_a_fund_may_stop_just_before_it_is_replaced_but_not_long_before(tmp_path):
    index, data = written(tmp_path, {}, AMENDMENTS), no_more_than_needed()
    data.loc[data.index[53:], "BBB"] = None
    data["CCC"] = simulated()["CCC"]
    result = indexcore.calculate(index, data)
    assert len(result.levels) == 100 - START - 2
    assert result.save(tmp_path / "book.xlsx").passed
    data.loc[data.index[40:], "BBB"] = None
    result = indexcore.calculate(index, data)
    assert result.levels.index[-1].date() == day(39)
    assert result.log["message"].str.contains("The prices end on").any()


def test_the_explanation_uses_the_rules_of_its_day(tmp_path):
    index = written(tmp_path, {}, AMENDMENTS)
    before, after = (str(indexcore.explain(index, day(row), simulated())) for row in (54, 65))
    assert f"Amended from {day(45)}" in before
    assert all(part in before for part in ("BBB", "min(1.5, 0.15 /", "OLDRATE"))
    assert all(part in after for part in ("CCC", "min(0.9, 0.15 /", "NEWRATE + 0.085"))


def test_a_successor_given_by_an_amendment_follows_the_rates_last_day(tmp_path):
    successor = {"rate": {"successor": {"id": "NEWRATE", "spread": 0.085}}}
    data = no_more_than_needed().assign(BBB=simulated()["BBB"])
    result = indexcore.calculate(written(tmp_path, {}, {60: successor}), data)
    same = {65: {"rate": {"id": "NEWRATE", "spread": 0.085}}}
    assert levels(result) == pytest.approx(expected({}, same), rel=1e-12)
    assert result.save(tmp_path / "book.xlsx").passed
