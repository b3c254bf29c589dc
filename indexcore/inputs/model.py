"""What an index asks of its data, and the checked data that it gets."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Day, Floats, as_day
from indexcore.calendars import Calendar
from indexcore.log import LogEntry

SeriesKind: TypeAlias = Literal["price", "rate", "fx"]
UNITS = {"price": "price", "rate": "percent a year", "fx": "exchange rate"}
TABLE_KEYS = {  # the columns that tell one row from another
    "bonds": ["isin"],
    "prices": ["date", "isin"],
    "amounts": ["date", "isin"],
    "ratings": ["date", "country", "isin"],
    "gdp": ["country", "year"],
    "events": ["date", "isin", "event"],
}
# These tell apart a year's GDP figures, and the bonds of one exchange. They may be blank.
FURTHER_KEYS = {"gdp": ["available", "base_year"], "events": ["new_isin"]}
KEPT = "kept"  # no input, but the table of values that a restatement keeps


@dataclass(frozen=True)
class SeriesNeed:
    id: str
    kind: SeriesKind  # prices and FX must be positive; rates are in percent a year
    name: str = ""
    aliases: tuple[str, ...] = ()  # RICs and Bloomberg tickers
    optional: bool = False
    calendar: Calendar | None = None  # the days on which a value can be published


@dataclass(frozen=True)
class Needs:
    series: tuple[SeriesNeed, ...] = ()
    tables: tuple[str, ...] = ()
    optional_tables: tuple[str, ...] = ()
    # If set, a bond that an event gives in another currency needs its rate against this one.
    home_currency: str = field(default="", repr=False)

    def given(self, tables: Mapping[str, pd.DataFrame]) -> "Needs":
        """With the exchange rates that only the events in these tables call for."""
        bonds, events = tables.get("bonds"), tables.get("events")
        if not self.home_currency or bonds is None or events is None or events.empty:
            return self
        currency = dict(zip(bonds["isin"].tolist(), bonds["currency"].tolist(), strict=True))
        links = zip(events["isin"].tolist(), events["new_isin"].tolist(), strict=True)
        moves = ((currency.get(old), currency.get(new)) for old, new in links)
        foreign = sorted(
            {new for old, new in moves if new and new not in (old, self.home_currency)}
        )
        known = {need.id for need in self.series}
        rates = (fx_need(self.home_currency, each) for each in foreign)
        return replace(self, series=(*self.series, *(n for n in rates if n.id not in known)))


def fx_need(home: str, foreign: str) -> SeriesNeed:
    """A bond index can do without it until it holds a bond in that currency."""
    return SeriesNeed(home + foreign, "fx", f"{foreign} for 1 {home}", optional=True)


@dataclass(frozen=True)
class Series:
    """Finite values on strictly ascending dates."""

    id: str
    dates: Dates
    values: Floats
    source: str = ""  # for messages: "VBTLX.csv, column Adj Close"

    def around(self, first: Day, last: Day) -> "Series":
        """The values from `first` to `last`, with the nearest one on each side."""
        start = max(int(np.searchsorted(self.dates, as_day(first))) - 1, 0)
        stop = int(np.searchsorted(self.dates, as_day(last), side="right")) + 1
        return replace(self, dates=self.dates[start:stop], values=self.values[start:stop])


@dataclass(frozen=True)
class MarketData:
    """Checked inputs. Nothing changes them: `dataclasses.replace` makes a variant."""

    series: Mapping[str, Series] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # see `inputs.tables`
    log: tuple[LogEntry, ...] = ()
    files: tuple[Path, ...] = ()  # every file that gave a value, and sources.toml
    simulated: bool = False
    note: str = ""  # what the supplier says of the data, such as which series are stand-ins
