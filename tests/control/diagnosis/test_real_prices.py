"""Faults planted among real exchange prices, which are often missing or unchanged."""

import re

import pandas as pd
import pytest

import indexcore
from indexcore.inputs.loading import load
from indexcore.methodologies import catalogue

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


def test_a_wrong_price_for_a_bond_that_enters_is_not_put_down_to_something_else(tables):
    isin = "ES0000012H41"
    official = levels("SOLERP", moved(tables, isin, "2025-07-31", -1.5), "2025-08-05")[-21:]
    first = causes("SOLERP", tables, official, anchored=True)[0]
    # Neither the start date nor the months-old warning of unchanged prices comes before it.
    assert (first.kind, first.date) == ("unknown", "2025-08-01")


def moved(tables, isin, day, by):
    prices = tables["prices"].copy()
    prices.loc[(prices["isin"] == isin) & (prices["date"] == day), ["bid", "ask"]] += by
    return tables | {"prices": prices}


def test_our_slip_is_ours_although_the_next_days_price_is_missing(tables):
    official = levels("SOLERPTR", tables, "2026-02-17")[-20:]
    [cause] = causes("SOLERPTR", moved(tables, "ES0000012G34", "2026-02-10", -9.07), official)
    assert cause.what.startswith("A wrong bid of ES0000012G34 on 2026-02-10 in the data")


def test_our_slip_in_an_entering_bond_is_put_on_the_rebalance_day(tables):
    official = levels("SOLERP", tables, "2025-08-01")[-5:]
    cause = causes("SOLERP", moved(tables, "ES0000012H41", "2025-07-31", 5), official)[0]
    assert cause.what.startswith("A wrong bid of ES0000012H41 on 2025-07-31 in the data")


@pytest.mark.parametrize(("ticker", "end"), [("SOLERP", "2025-09-30"), ("SOLERPTR", "2025-11-18")])
def test_a_cap_that_fits_by_chance_does_not_explain_without_the_true_one(tables, ticker, end):
    official = levels(ticker, tables, end, country_cap="30%")[-5:]
    cause = causes(ticker, tables, official)[0]
    stated = [float(each) for each in re.findall(r"([\d.]+)% (?:to|fit)", cause.what)]
    assert cause.what.startswith("country_cap = ")
    assert not cause.explains or min(stated) <= 30 <= max(stated)


@pytest.mark.slow
def test_wrong_navs_on_two_days_in_a_row_are_not_explained_by_another_fund(real_data):
    read = load(real_data / "markets", catalogue.built_in("SFIFOC").needs()).series
    columns = {name: pd.Series(e.values, pd.DatetimeIndex(e.dates)) for name, e in read.items()}
    ours = pd.DataFrame(columns).sort_index().loc["2009-10-01":"2012-11-08"].rename_axis("date")
    theirs = ours.copy()
    theirs.loc["2012-10-22", "IE0005315449"] *= 0.9954
    theirs.loc["2012-10-23", "IE0005315449"] *= 1.0028
    official = indexcore.calculate("SFIFOC", theirs).levels["level"][-40:]
    found = indexcore.check("SFIFOC", ours, official).causes
    assert found
    assert not any(each.explains for each in found)
