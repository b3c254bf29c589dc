"""Two sides of one simulated index: our data, and a provider that calculates from its own."""

from functools import cache

import pandas as pd

import indexcore
from benchmarks import provider_files
from indexcore.demo import simulated_series
from indexcore.inputs.loading import load
from indexcore.methodologies import catalogue
from indexcore.methodologies.bond_index.demo_universe import simulated_universe
from indexcore.methodologies.common.parameters import with_settings

BOND_DAY = pd.Timestamp("2010-11-08")  # in the first period after 2010-10-29


@cache
def _universe():
    return simulated_universe(years=1.3)


def bonds(last=BOND_DAY):
    dated = ("fx", "prices", "amounts", "events")
    return {n: (t[t["date"] <= last] if n in dated else t).copy() for n, t in _universe().items()}


@cache
def _series(ticker):
    start = catalogue.built_in(ticker).start_date
    return simulated_series(start + pd.Timedelta(days=330))


def funds(ticker):
    return _series(ticker).copy()


def calculated(ticker, data, settings=None):
    definition = with_settings(catalogue.built_in(ticker), settings or {})
    return catalogue.calculate(definition, load(data, definition.needs()))


def bond_file(ticker, data, days=1, settings=None):
    done = calculated(ticker, data, settings)
    return provider_files.bond_rows(done, pd.DatetimeIndex(done.days[-days:]))


def closing(ticker, data, days=1, settings=None):
    return provider_files.everything(bond_file(ticker, data, days, settings))


def fund_file(ticker, data, days=1, settings=None):
    done = calculated(ticker, data, settings)
    return provider_files.fund_rows(done, pd.DatetimeIndex(done.days[-days:]))


def with_bid(data, isin, day, more):
    prices = data["prices"].copy()
    prices.loc[(prices["isin"] == isin) & (prices["date"] == day), ["bid", "ask"]] += more
    return {**data, "prices": prices}


def with_amount(data, isin, times):
    amounts = data["amounts"].astype({"amount": float})
    amounts.loc[amounts["isin"] == isin, "amount"] *= times
    return {**data, "amounts": amounts}


def check(ticker, data, file, **more):
    return indexcore.check(ticker, data, constituents=file, **more)


def found(outcome):
    return [(each.id, each.field) for each in outcome.differences]


def codes(outcome):
    return {entry.code for entry in outcome.result._calculation.full_log}
