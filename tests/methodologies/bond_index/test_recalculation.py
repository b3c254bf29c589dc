"""Recalculating the periods that a change touches gives the levels of a whole new run."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from indexcore.control.edits import with_table
from indexcore.methodologies import catalogue
from indexcore.methodologies.bond_index.recalculation import Recalculator
from indexcore.methodologies.common.parameters import with_settings
from tests.methodologies.bond_index.test_anchors import anchored, history


@pytest.fixture(params=["SOLERPTR", "SOLGGDP", "anchored", "rounded"])
def done(request):
    if request.param == "anchored":
        return anchored(history("SOLGGDP"), "2021-03-10", since="2021-01-01")
    if request.param == "rounded":
        return history("SOLERP", carry="rounded", default_price="frozen")
    return history(request.param)


def with_lower_price(data, day):
    prices = data.tables["prices"]
    fall = 3.0 * ((prices["date"] == day) & (prices["isin"] == "IT9"))
    return with_table(data, "prices", prices.assign(bid=prices["bid"] - fall))


def assert_same(found, done, data=None, **settings):
    whole = catalogue.calculate(with_settings(done.definition, settings), data or done.data)
    assert_array_equal(found[0], whole.days)
    assert_allclose(found[1], whole.unrounded, rtol=1e-13)


@pytest.mark.parametrize("day", ["01-21", "02-26", "03-10", "03-15", "04-27", "04-30", "11-05"])
def test_one_days_price(done, day):
    day = np.datetime64(f"2021-{day}")
    change = partial(with_lower_price, day=day)
    assert_same(Recalculator(done).levels(day, day, change=change), done, change(done.data))


def test_a_first_period_whose_last_day_has_no_prices():
    whole, day = history("SOLERPTR"), np.datetime64("2021-03-10")
    prices = whole.data.tables["prices"]
    rebalance_day = whole.days[whole.starts[whole.period_of(day) + 1]]
    data = with_table(whole.data, "prices", prices[prices["date"] != rebalance_day])
    done, change = catalogue.calculate(whole.definition, data), partial(with_lower_price, day=day)
    assert_same(Recalculator(done).levels(None, day, change=change), done, change(data))


def test_an_event_left_out_even_if_it_is_said_to_touch_one_day(done):
    def change(data):
        return with_table(data, "events", data.tables["events"].query("event != 'redemption'"))

    day = np.datetime64("2021-03-09")
    assert_same(Recalculator(done).levels(day, day, change=change), done, change(done.data))


@pytest.mark.parametrize("settings", [{"settlement_days": 2}, {"extra_holidays": "2021-06-15"}])
def test_a_setting(done, settings):
    assert_same(Recalculator(done).levels(None, settings=settings), done, **settings)


def test_a_change_sees_only_the_prices_of_its_periods():
    done, seen, day = history("SOLGGDP"), [], np.datetime64("2021-06-10")
    days, levels = Recalculator(done).levels(
        day, day, until=np.datetime64("2021-09-15"), change=lambda d: seen.append(d) or d
    )
    (dates,) = (each.tables["prices"]["date"] for each in seen)
    assert dates.max() == pd.Timestamp("2021-06-30")
    assert (dates < "2021-05-19").sum() < 10
    assert str(days[-1]) == "2021-09-15"
    assert_allclose(levels, done.unrounded[: len(days)], rtol=1e-13)
