"""The `Inputs` sheets of a bond index, and which rows of its large tables they keep."""

from dataclasses import replace

import numpy as np
import pandas as pd

from indexcore.arrays import Integers, as_days
from indexcore.bonds.terms import DATE_TERMS
from indexcore.inputs.model import MarketData, Series
from indexcore.inputs.own_workbooks import INPUTS
from indexcore.inputs.tables.headings import COLUMNS
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.bond_index.data.market import NEUTRAL
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.worksheets.columns import LABEL
from indexcore.methodologies.bond_index.worksheets.window import Live
from indexcore.methodologies.common.worksheets.inputs import empty_series, series_table
from indexcore.spreadsheet.style import AMOUNT, COUNT, DATE, PRICE
from indexcore.spreadsheet.table import Column, Table

MOST_ROWS = 40_000  # of a table that is kept whole; more would slow the workbook down

_PURPOSES = {
    "bonds": "Bond terms; coupons in percent. The columns after maturity are optional.",
    "prices": "Clean bids and asks, per 100 nominal. The columns after ask are optional.",
    "amounts": "Amounts outstanding, in units of each bond's currency.",
    "ratings": "Ratings, each until the next. Give a country or an isin.",
    "gdp": "GDP in constant US dollars. Optional: when it became available, and its base year.",
    "events": "Corporate actions, if any.",
}
_FORMATS = {
    **dict.fromkeys(("date", "available", *DATE_TERMS), DATE),
    **dict.fromkeys(("bid", "ask", "accrued", "yield", "price", "coupon", "new_nominal"), PRICE),
    **dict.fromkeys(("amount", "gdp"), AMOUNT),
    **dict.fromkeys(("year", "base_year"), COUNT),
}
_WIDTHS = {"name": 30, "isin": 17, "new_isin": 17, "type": 16} | dict.fromkeys(
    ("amount", "gdp", "issuer_type", "event"), 21
)


def empty_inputs(definition: BondDefinition) -> list[Table]:
    tables = [_table(name, _empty(name)) for name in (*definition.TABLES, "events")]
    return tables + _fx_table(empty_series(need.id for need in definition.needs().series))


def _empty(name: str) -> pd.DataFrame:
    """Without the formula's rare terms, which a user can add as further columns."""
    headings = " ".join(COLUMNS[name]).split()
    return pd.DataFrame(columns=[each for each in headings if each not in (*NEUTRAL, "fx")])


def _table(name: str, frame: pd.DataFrame, note: str = "") -> Table:
    columns = [
        Column(
            heading,
            heading,
            format=_FORMATS.get(heading, LABEL),
            values=as_days(values) if _FORMATS.get(heading) == DATE else values,
            look="input",
            width=_WIDTHS.get(heading, max(len(heading) + 3, 12)),
        )
        for heading, values in ((each, frame[each]) for each in frame.columns)
    ]
    purpose = _PURPOSES[name] + note
    return Table(f"{INPUTS} {name}", purpose, columns, len(frame), name.capitalize(), titled=False)


def _fx_table(series: list[Series], days: Integers | None = None) -> list[Table]:
    table = series_table(series, () if days is None else [as_days(days)])
    purpose = "Exchange rates, in units of the second currency. An empty cell is a day without one."
    return [replace(table, sheet=f"{INPUTS} fx", purpose=purpose, key=INPUTS)] if series else []


class Inputs:
    """The tables as the workbook holds them, and where their rows have gone."""

    def __init__(self, live: Live) -> None:
        self.live, self.market = live, live.calculation.method.market
        self._tables = tables = live.calculation.data.tables
        self.complete = max(len(tables["prices"]), len(tables["amounts"])) <= MOST_ROWS
        self._kept = {
            "prices": self._in_order("prices", None if self.complete else self._needed_prices()),
            "amounts": self._in_order(
                "amounts", None if len(tables["amounts"]) <= MOST_ROWS else self._needed_amounts()
            ),
        }

    def _in_order(self, name: str, rows: Integers | None) -> "pd.Index[int]":
        table = self._tables[name][["date", "isin"]].reset_index(drop=True)
        table = table if rows is None else table.iloc[rows]
        return table.astype({"isin": str}).sort_values(["date", "isin"]).index

    def _needed_prices(self) -> Integers:
        """Every bond's latest price on the days that decide something, and held bonds' on all."""
        live, quotes, universe = self.live, self.market.quotes, self.market.universe
        events = universe.events.between(
            live.compositions[0].rebalance.selection_day, live.days[-1]
        )
        deciding = [day for each in events for day in (each.day, self.market.open_from(each.day))]
        for each in live.compositions:
            deciding += [
                each.rebalance.selection_day,
                each.weighing_day,
                each.rebalance.rebalance_day,
            ]
        bonds = universe.outstanding(min(deciding))
        parts = [quotes.rows(np.unique(deciding), bonds).ravel()]
        parts += [quotes.rows(p.days[: live.rows_of(p)], p.bonds).ravel() for p in live.periods]
        parts += [np.array([row]) for _, row in self.market.frozen_prices(live.days[-1])]
        rows = np.unique(np.concatenate(parts))
        return quotes.in_table(np.unique(self.market.with_carried_rows(rows[rows >= 0])))

    def _needed_amounts(self) -> Integers:
        live, universe = self.live, self.market.universe
        days = [each.rebalance.selection_day for each in live.compositions]
        for funge in universe.events.funges:
            days += [funge.day - 1, self.market.open_from(funge.day)]
        rows = np.unique([universe.amount_rows(day) for day in days])
        return rows[rows >= 0]

    def price_entries(self, rows: Integers) -> Integers:
        """From rows of the quotes, or −1, to positions on the sheet."""
        found = self._entries("prices", self.market.quotes.in_table(rows))
        return np.where(rows < 0, -1, found)

    def amount_entries(self, bonds: Integers, day: int) -> Integers:
        return self._entries("amounts", self.market.universe.amount_rows(day)[bonds])

    def _entries(self, name: str, rows: Integers) -> Integers:
        return np.array(self._kept[name].get_indexer(pd.Index(rows)), dtype=np.int64)

    def series(self) -> list[Series]:
        first, last = date_of(self.market.open_days[0]), date_of(self.market.last)
        supplied, needs = self.live.calculation.data.series, self.live.calculation.needs.series
        return [supplied[need.id].around(first, last) for need in needs if need.id in supplied]

    def tables(self, fx_days: Integers) -> list[Table]:
        """`fx_days` get a row among the exchange rates, so that formulas can look them up."""
        tables = []
        for name in (*self.market.definition.TABLES, "events"):
            frame = self._tables.get(name, _empty(name))
            note = ""
            if name == "bonds":
                frame = self.market.universe.table.replace({"frequency": {0: np.nan}})
            elif name == "events":
                frame = frame.assign(mandatory=np.where(frame["mandatory"], "yes", "no"))
            elif name in self._kept:
                whole, frame = len(frame), frame.iloc[self._kept[name]]
                if len(frame) < whole:
                    note = f" Only the {len(frame):,} rows of {whole:,} that the window needs."
            tables.append(_table(name, frame, note))
        return tables + _fx_table(self.series(), fx_days)


def excerpts(data: MarketData) -> list[str]:
    """A `Layout.excerpts`."""
    return ["prices", *(name for name, table in data.tables.items() if len(table) > MOST_ROWS)]
