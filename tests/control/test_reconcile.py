import datetime as dt

import pandas as pd
import pytest

import indexcore
from indexcore import InputError
from tests import funds


@pytest.fixture
def official():
    return funds.calculate("SOLGPB12").levels["level"]


def check(official, data=None, **options):
    data = funds.series() if data is None else data
    return indexcore.check("SOLGPB12", data, official, settings=funds.STARTS["SOLGPB12"], **options)


def test_a_recent_stretch_and_further_decimals_match():
    found = check(funds.calculate("SOLGPB12").levels["level_unrounded"].iloc[-10:])
    assert (found.status, found.first_break, found.causes, len(found.days)) == (
        "match",
        None,
        (),
        10,
    )


def test_the_tolerance_is_in_points_and_includes_its_limit(official):
    official["2021-10-05"] += 0.03
    assert check(official, tolerance=0.03).status == "match"
    assert check(official, tolerance=0.02).first_break == dt.date(2021, 10, 5)


def test_a_break_in_the_return_is_told_from_a_carried_gap():
    levels = funds.calculate("SOLGPB12").levels["level_unrounded"]
    levels["2021-10-05":] *= 1.002
    levels["2021-12-07":] *= 1.003
    found = check(levels)
    assert found.as_dict()["return_breaks"] == ["2021-10-05", "2021-12-07"]
    assert set(found.days["finding"]["2021-10-06":"2021-12-06"]) == {"carried"}
    assert not any(cause.explains for cause in found.causes)
    assert "explains" not in str(found)


def test_an_unexplained_break_gives_the_implied_exposure():
    result = funds.calculate("SOLGPB12")
    levels, steps = result.levels["level_unrounded"], result.workings.loc["2021-10-01":]
    day = steps["log_return"].abs().idxmax()
    excess = steps["basket"].pct_change()[day] - steps["funding"][day]
    levels[day:] *= levels.shift()[day] * (1 + 2.5 * excess - steps["deduction"][day]) / levels[day]
    said = check(levels).as_dict()["unexplained"]
    assert f"On {day:%Y-%m-%d}" in said
    assert "implied exposure is 250.0%" in said


def test_a_gap_from_before_the_official_levels_is_not_pinned_on_a_parameter(official):
    found = check(official.iloc[-15:] + 0.37)
    assert not any(cause.explains for cause in found.causes)
    assert "daily returns since then agree" in str(found)


def test_days_that_only_the_replica_has_are_shown_but_confirm_every_official_level(official):
    found = check(official.drop(pd.Timestamp("2021-10-05")))
    assert (found.status, found.as_dict()["replica_only"]) == ("match", ["2021-10-05"])


def test_a_level_that_a_vendor_repeats_on_holidays_is_no_break(official):
    found = check(official.asfreq("B", method="ffill"))
    assert found.status == "match"
    assert "2021-11-25" in found.as_dict()["repeated_on_holidays"]


def test_an_official_level_beyond_the_data_is_not_confirmed(official):
    data = funds.series().iloc[:-1]
    found = check(official, data)
    assert (found.status, found.first_break) == ("incomplete", None)
    assert found.as_dict()["late_inputs"] == [{"input": "GROWTH_BASKET", "affects": "2022-02-28"}]
    assert check(official, data, end="2022-02-25").status == "match"


def test_the_last_level_alone_is_never_called_isolated(official):
    official.iloc[-1] += 4
    found = check(official)
    assert not any(cause.explains for cause in found.causes)
    assert "isolated" not in str(found)
    assert "wait for the next level" in str(found)


def test_official_levels_of_another_period_are_refused(official):
    with pytest.raises(InputError, match="share no day"):
        check(official.shift(-400, freq="D"))


@pytest.mark.parametrize("days", [1, 5])
def test_a_few_levels_fit_a_cause_but_cannot_establish_it(days):
    official = funds.calculate("SOLGPB12", fee_day_basis=365).levels["level"]
    found = check(official.iloc[-days:])
    assert "fee_day_basis = 365 (instead of 360) fits" in str(found)
    assert "explains" not in str(found)


def test_a_sole_official_level_that_cannot_be_compared_says_why(official):
    late = check(official[-1:], funds.series().iloc[:-1])
    assert (late.status, late.as_dict()["late_inputs"][0]["input"]) == (
        "incomplete",
        "GROWTH_BASKET",
    )
    thanksgiving = pd.Series([1000.0], pd.to_datetime(["2021-11-25"]))
    with pytest.raises(InputError, match=r"2021-11-25 as a closed day.*extra_business_days"):
        check(thanksgiving)
