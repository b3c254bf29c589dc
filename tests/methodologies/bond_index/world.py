"""Small made-up markets whose levels can be worked out by hand."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from indexcore.arrays import as_days
from indexcore.inputs.model import MarketData, Series
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.parameters import with_settings

START = "2021-01-29"  # its Selection Day is 21 January, and its Capping Day the 26th
_DEFAULTS = {
    "bonds": {
        "name": "", "currency": "EUR", "type": "fixed", "issuer_type": "central-government",
        "coupon": 0.0, "frequency": 1, "day_count": "ACT/ACT", "maturity": "2026-01-01",
        "issue_date": None, "first_coupon_date": None, "ex_dividend_days": 0,
        "ex_dividend_basis": "business", "accrual_start": None, "month_end": "",
    },
    "ratings": {"country": "", "isin": "", "sp": "", "moodys": ""},
    "gdp": {"available": None, "base_year": np.nan},
    "events": {"price": np.nan, "fraction": np.nan, "mandatory": False, "new_isin": "",
               "new_nominal": np.nan},
}  # fmt: skip
_DATES = ["date", "maturity", "issue_date", "first_coupon_date", "accrual_start", "available"]


def checked(tables):
    """Tables in the form that the reader gives them."""
    done = {}
    for name, given in tables.items():
        table = pd.DataFrame(given).copy()
        for column, default in _DEFAULTS.get(name, {}).items():
            if column not in table:
                table[column] = default
        for column in table.columns.intersection(_DATES):
            table[column] = pd.to_datetime(table[column]).astype("datetime64[s]")
        done[name] = table.astype({"isin": "category"}) if name == "prices" else table
    fx = done.pop("fx", pd.DataFrame({"date": []})).set_index("date")
    series = {
        name: Series(name, as_days(fx[name].dropna().index), fx[name].dropna().to_numpy())
        for name in fx
    }
    return MarketData(series, done)


def calculate(ticker, data, end=None, **settings):
    definition = with_settings(catalogue.built_in(ticker), settings)
    return catalogue.calculate(definition, data, end and dt.date.fromisoformat(str(end)))


def level(calculation, day):
    (found,) = calculation.unrounded[calculation.days == np.datetime64(day)]
    return found


def growth(calculation, day):
    (at,) = np.flatnonzero(calculation.days == np.datetime64(day))
    return calculation.unrounded[at] / calculation.unrounded[at - 1]


def exactly(value):
    return pytest.approx(value, rel=1e-13)


def logged(calculation, text):
    return [entry for entry in calculation.log if text in str(entry)]


class World:
    """A bond's country is the start of its name. Unless told, it has no coupon and costs 100."""

    def __init__(self, *names, first="2021-01-04", last="2021-05-14"):
        self.days = pd.bdate_range(first, last)
        self.tables = {name: [] for name in ("bonds", "amounts", "ratings", "gdp", "events")}
        self.prices, self.fx = {}, pd.DataFrame(index=self.days)
        for name in names:
            self.bond(name)

    def bond(self, isin, amount=1e10, bid=100.0, spread=0.0, **terms):
        country = isin[:2]
        if all(each["country"] != country for each in self.tables["bonds"]):
            self.add("ratings", date="2000-01-01", country=country, sp="AAA")
            self.gdp(country, 1.0)
        self.add("bonds", isin=isin, country=country, **terms)
        self.add("amounts", date="2000-01-01", isin=isin, amount=amount)
        self.prices[isin] = pd.DataFrame({"bid": bid, "spread": spread}, self.days, dtype=float)
        return self

    def add(self, table, **row):
        self.tables[table].append(_DEFAULTS.get(table, {}) | row)
        return self

    def gdp(self, country, value):
        self.tables["gdp"] = [each for each in self.tables["gdp"] if each["country"] != country]
        for year in range(self.days[0].year - 7, self.days[-1].year):
            self.add("gdp", country=country, year=year, gdp=value)
        return self

    def quote(self, isin, since, bid=None, until=None, **columns):
        """From `since` on. A bid of NaN is no row."""
        for column, value in ({} if bid is None else {"bid": bid}).items() | columns.items():
            self.prices[isin].loc[since:until, column] = value
        return self

    def rate(self, currency, value, since=None, until=None):
        self.fx.loc[since:until, f"EUR{currency}"] = value
        return self

    def event(self, date, isin, event, **details):
        return self.add("events", date=date, isin=isin, event=event, **details)

    def data(self):
        prices = pd.concat(self.prices, names=["isin", "date"]).reset_index().dropna(subset="bid")
        prices["ask"] = prices["bid"] + prices.pop("spread")
        tables = {name: rows for name, rows in self.tables.items() if rows}
        return checked(tables | {"prices": prices, "fx": self.fx.reset_index(names="date")})

    def run(self, ticker, end=None, **settings):
        """With no cap unless one is given, so that one country is enough."""
        own = {"start_date": START} | ({"country_cap": 1} if "ERP" in ticker else {})
        return calculate(ticker, self.data(), end, **own | settings)


def reasons(calculation, rebalance_day=START):
    table = calculation.tables()["selection"]()
    return table[table["rebalance_day"] == rebalance_day].set_index("isin")["reason"].to_dict()


def holdings(calculation, rebalance_day=START):
    table = calculation.tables()["compositions"]()
    return table[table["rebalance_day"] == rebalance_day].set_index("isin")["holding"].to_dict()


def noted(calculation, code):
    return [entry for entry in calculation.log if entry.code == code]
