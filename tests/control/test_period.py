"""The statistics by period, and the explanation of a period."""

import math

import numpy as np
import pandas as pd
import pytest

import indexcore
from indexcore.arrays import as_days
from indexcore.formulas.performance import period_starts, statistics
from tests import funds
from tests.spreadsheet import texts


@pytest.fixture(scope="module")
def result():
    return funds.calculate("SFIFOC")


def test_a_published_factsheets_performance():
    """Solactive shows these two levels as 42.77% since inception, and 2.34% a year."""
    levels = np.array([966.99, 1380.60])
    found = statistics(as_days(["2006-05-08", "2021-09-24"]), levels, levels)
    assert (f"{found.performance:.2%}", f"{found.annualised:.2%}") == ("42.77%", "2.34%")
    assert math.isnan(found.volatility)


@pytest.mark.slow
def test_the_statistics_are_those_of_an_independent_library(result):
    import empyrical

    table = result.table("performance").set_index("period").dropna(subset="first")
    assert list(table.index) == ["30 days", "90 days", "180 days", "Year to date", "Whole history"]
    for row in table.itertuples():
        levels = result.levels[row.first : row.last]
        returns = levels["level"].pct_change().dropna()
        logs = np.log(levels["level_unrounded"]).diff().dropna()
        assert row.performance == pytest.approx(empyrical.cum_returns_final(returns))
        assert row.largest_drawdown == pytest.approx(empyrical.max_drawdown(returns))
        assert row.volatility == pytest.approx(empyrical.annual_volatility(logs))
        assert (row.low, row.high) == (levels["level"].min(), levels["level"].max())


def test_a_period_starts_at_the_last_level_on_or_before_its_day():
    days = as_days(pd.bdate_range("2021-12-31", "2022-04-04"))
    starts = {name: at if at is None else str(days[at]) for name, at in period_starts(days).items()}
    assert starts == {
        "30 days": "2022-03-04",  # the 5th is a Saturday
        "90 days": "2022-01-04",
        "180 days": None,
        "360 days": None,
        "Year to date": "2021-12-31",
        "Whole history": "2021-12-31",
    }
    assert period_starts(days[1:])["Year to date"] is None
    assert set(period_starts(days[:1]).values()) == {None}


def test_a_period_is_the_sum_of_its_days(result, tmp_path):
    found = result.explain("2021-10-01:2021-10-31")
    table, levels = result.table("attribution"), result.levels
    october = table[table["date"].dt.month == 10].groupby(["source", "part"])["points"].sum()
    summed = found.contributions.set_index(["source", "part"])["points"]
    assert summed.to_dict() == pytest.approx(october.to_dict())
    opening, *sources, closing = found.steps["value"]
    assert [opening, closing] == levels["level_unrounded"][["2021-09-30", "2021-10-29"]].tolist()
    assert opening + sum(sources) == pytest.approx(closing, rel=1e-14)
    assert f"from {levels['level']['2021-09-30']:.2f} on 2021-09-30" in str(found)
    exposure = result.workings["exposure_applied"]["2021-10"]
    capped = f"at its cap on {(exposure == 2).sum()} of {len(exposure)} days"
    assert f"averaged {exposure.mean():.1%}, and was {capped}" in str(found)
    assert "Funding" in texts(found.save(tmp_path / "october.xlsx").path, "Explanation")


@pytest.mark.parametrize("period", [":", ("2021-09-01", None), "2021-09-01:2022-02-28"])
def test_an_open_end_is_the_historys(result, period):
    values = result.explain(period).steps["value"]
    assert values.iloc[[0, -1]].tolist() == result.levels["level_unrounded"].iloc[[0, -1]].tolist()


def test_a_period_may_end_on_a_closed_day_after_the_history():
    found = funds.calculate("SFIFOC", end="2021-10-29").explain("2021-10-01:2021-10-31")
    assert found.steps["numbers"].iloc[-1] == "close of 2021-10-29"


@pytest.mark.parametrize(
    ("period", "said"),
    [
        ("2021-08-31:2021-10-01", "not within the history .* 2021-09-01 to 2022-02-28"),
        ("2022-02-01:2022-03-01", "not within the history"),
        ("1066-10-14:9999-01-01", "not within the history"),
        ("2030-01-01:", "The period from 2030-01-01 is not within the history"),
        (":2021-01-01", "The period to 2021-01-01 is not within the history"),
        ("2021-10-05:2021-10-04", "ends before it begins"),
        ("2021-10-02:2021-10-03", "holds no day"),
        ("2021-10-01:March", "last day is March, which is not a date"),
        ("2021-10-01:2021-10-04:2021-10-05", "Give two days"),
    ],
)
def test_a_period_that_cannot_be_explained_is_refused(result, period, said):
    with pytest.raises(indexcore.InputError, match=said):
        result.explain(period)


def test_a_history_of_one_day_is_not_told_to_choose_a_longer_period():
    with pytest.raises(indexcore.InputError, match="has a level only on 2021-09-01"):
        funds.calculate("SFIFOC", end="2021-09-01").explain(":")


def test_the_unknown_move_of_an_anchors_day_is_said_to_be_left_out(result):
    anchored = indexcore.calculate(
        "SFIFOC", funds.series(), settings=funds.STARTS["SFIFOC"], anchor="2022-02-01:100"
    )
    assert "The move on 2022-02-01 is left out" in str(anchored.explain("2022-02-01:2022-02-28"))
    assert "left out" not in str(anchored.explain("2022-02-02:2022-02-28"))
    assert "left out" not in str(result.explain("2021-09-01:2021-09-30"))


def test_back_tested_days_are_marked(tmp_path):
    path = tmp_path / "index.toml"
    path.write_text('format = 1\nbased_on = "SOLGPB12"\nlive_date = 2021-12-01', "utf-8")
    found = indexcore.calculate(path, funds.series(), settings=funds.STARTS["SOLGPB12"])
    marked = found.table("performance").query("back_tested")["period"]
    assert marked.tolist() == ["180 days", "Whole history"]
    asked = ("2021-11-30", "2021-11-30:", "2021-12-01", "2021-12-01:")
    said = ["2021-12-01, are back-tested" in str(found.explain(each)) for each in asked]
    assert said == [True, True, False, False]


def test_a_loss_too_small_to_show_has_no_minus_sign():
    found = funds.calculate("SFIFOC", end="2021-09-02")
    assert -0.00005 < found.workings["basket"].pct_change().iloc[-1] < 0
    assert "The basket returned +0.00%" in str(found.explain(":"))


def test_a_day_with_a_time_is_still_a_day(result):
    assert str(result.explain("2021-10-05 00:00:00")).startswith("SFIFOC on 2021-10-05")
