"""Faults planted among real exchange prices, which are often missing or unchanged."""

import pandas as pd
import pytest

import indexcore

START = {"start_date": "2025-04-30"}


@pytest.fixture(scope="module")
def tables(real_data):
    names = ("bonds", "prices", "amounts", "ratings")
    return {name: pd.read_csv(real_data / "eurozone" / f"{name}.csv") for name in names}


def levels(ticker, tables, end, **settings):
    done = indexcore.calculate(ticker, tables, settings=START | settings, end=end)
    return done.levels["level"].copy()


def causes(ticker, tables, official, anchored=False):
    known = tables["prices"]["date"] <= f"{official.index[-1]:%Y-%m-%d}"
    data = tables | {"prices": tables["prices"][known]}
    anchor = official.index[0] if anchored else None
    return indexcore.check(ticker, data, official, settings=START, anchor=anchor).causes


def test_a_wrong_level_is_not_explained_by_prices_that_stood_still_on_that_day(tables):
    official = levels("SOLERPTR", tables, "2025-08-19")[-5:]
    official["2025-08-15"] -= 0.27  # the exchange was closed
    doubt, open_answer = causes("SOLERPTR", tables, official)
    assert doubt.what.startswith("Stale prices of every held bond on 2025-08-15")
    assert not doubt.explains
    assert open_answer.what.startswith("The official level of 2025-08-15")


def test_bonds_that_seldom_trade_are_not_blamed_for_a_wrong_level(tables):
    official = levels("SOLERPTR", tables, "2025-07-31")[-1:] - 0.27
    assert causes("SOLERPTR", tables, official)[0].what.startswith("The official level")


@pytest.mark.parametrize(
    ("cap", "end", "count", "anchored"),
    [
        ("25%", "2026-03-13", 5, False),
        ("17%", "2025-11-20", 21, True),
        ("25%", "2025-09-15", 20, False),
    ],
)
def test_another_cap_leads_although_some_prices_are_old(tables, cap, end, count, anchored):
    official = levels("SOLERPTR", tables, end, country_cap=cap)[-count:]
    [cause] = causes("SOLERPTR", tables, official, anchored)
    assert cause.what.startswith(f"country_cap = {cap} (implied")


def test_a_wrong_price_for_a_bond_that_enters_is_named(tables):
    prices, isin = tables["prices"].copy(), "ES0000012H41"
    prices.loc[(prices["isin"] == isin) & (prices["date"] == "2025-07-31"), ["bid", "ask"]] -= 1.5
    official = levels("SOLERP", tables | {"prices": prices}, "2025-08-05")[-21:]
    first, second, *_ = causes("SOLERP", tables, official, anchored=True)
    # Neither the start date nor the months-old warning of unchanged prices comes before it.
    assert first.what == "The cause of the gap from 2025-08-01 on"
    assert second.what.startswith(f"Another value of the bid of {isin} on 2025-07-31")
