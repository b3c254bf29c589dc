"""Look-ups in dated tables: what was the latest row of a bond on a day."""

import datetime as dt

import numpy as np
import pandas as pd

from indexcore.arrays import Day, Floats, Integers, Values, as_day

NEVER = np.iinfo(np.int64).max

_SECONDS_A_DAY = 86400
_DAYS_A_KEY = 1 << 20


def number(day: Day) -> int:
    return int(as_day(day).astype(np.int64))


def date_of(day: int) -> dt.date:
    return dt.date(1970, 1, 1) + dt.timedelta(int(day))


def day_numbers(column: "pd.Series[pd.Timestamp]") -> Integers:
    return column.to_numpy("datetime64[s]").view(np.int64) // _SECONDS_A_DAY


def source(table: pd.DataFrame, name: str) -> str:
    return str(table.attrs.get("source", name))


class Dated:
    """A small table whose rows hold until the next of the same key. Negative keys are dropped."""

    def __init__(self, keys: Values, days: Integers) -> None:
        order = np.lexsort((days, keys))
        order = order[keys[order] >= 0]
        self._rows = np.append(-1, order)
        self._keys = np.append(-1, keys[order]).astype(np.int64)
        self._sorted = self._keys * _DAYS_A_KEY + np.append(0, days[order])

    def rows(self, keys: Integers, day: int) -> Integers:
        """Each key's row in the table on the day, or −1 if it has none yet."""
        found = np.searchsorted(self._sorted, keys * _DAYS_A_KEY + day, side="right") - 1
        return np.where(self._keys[found] == keys, self._rows[found], -1)


class Quotes:
    """The prices up to `last`, in date order. Row −1 stands for "never priced".

    `bond_of` gives the bond for each category of the ISIN column, or −1 for one that is not needed.
    """

    def __init__(self, prices: pd.DataFrame, bond_of: Values, bonds: int, last: int) -> None:
        self._prices = prices
        self._origins: dict[str, Integers] = {}
        self._has: dict[str, bool] = {}
        day = day_numbers(prices["date"])
        self._kept: slice | Integers
        if (day[1:] >= day[:-1]).all():
            self._kept = slice(0, int(np.searchsorted(day, last, side="right")))
        else:
            offset = day - day.min()
            # Narrow integers sort in linear time.
            order = np.argsort(offset.astype(np.min_scalar_type(offset.max())), kind="stable")
            self._kept = order[: np.count_nonzero(day <= last)]
        self.day = day[self._kept]
        self._codes = prices["isin"].cat.codes.to_numpy()[self._kept]
        self._bond_of = bond_of
        self.bid, self.ask = self.column("bid"), self.column("ask")

        needed = np.unique(bond_of[bond_of >= 0])
        self._column_of = np.full(bonds + 1, len(needed))  # a last column that stays unpriced
        self._column_of[needed] = np.arange(len(needed))
        self.days, self._latest = self._latest_rows(len(needed) + 1)

    def _latest_rows(self, width: int) -> tuple[Integers, Values]:
        """The priced days, and for each a line with every bond's latest row; first a blank line."""
        span = np.arange(self.day[0], self.day[-1] + 2) if self.day.size else self.day
        edges = np.unique(np.searchsorted(self.day, span))
        column_of_code = self._column_of[self._bond_of]
        latest = np.empty((max(len(edges), 1), width), dtype=np.int32)
        latest[0] = -1
        for line in range(1, len(edges)):
            first, past = edges[line - 1], edges[line]
            latest[line] = latest[line - 1]
            latest[line, column_of_code[self._codes[first:past]]] = np.arange(first, past)
        latest[:, -1] = -1
        return self.day[edges[:-1]], latest

    def rows(self, days: Integers, bonds: Integers) -> Integers:
        """Days × bonds."""
        lines = self._latest[np.searchsorted(self.days, days, side="right")]
        return lines.take(self._column_of[bonds], axis=1).astype(np.int64)

    def bonds(self, rows: Integers) -> Integers:
        bonds: Integers = self._bond_of[self._codes[rows]]
        return bonds

    def latest_day(self, day: int) -> int | None:
        """The last day up to `day` with any price."""
        count = np.searchsorted(self.days, day, side="right")
        return int(self.days[count - 1]) if count else None

    def has(self, name: str) -> bool:
        if name not in self._has:
            self._has[name] = name in self._prices and bool(self._prices[name].notna().any())
        return self._has[name]

    def column(self, name: str) -> Floats:
        return self._prices[name].to_numpy(float)[self._kept]

    def carried(self, name: str) -> Floats:
        """The column, with each blank filled from the same bond's latest earlier row."""
        return np.append(self.column(name), np.nan)[self.origins(name)]

    def origins(self, name: str) -> Integers:
        """For each row, the same bond's latest row up to it with a value in the column, or −1."""
        if name not in self._origins:
            own = np.where(np.isnan(self.column(name)), -1, np.arange(len(self.day)))
            latest = pd.Series(own).groupby(self._codes).cummax()
            self._origins[name] = np.asarray(latest, dtype=np.int64)
        return self._origins[name]

    def in_table(self, rows: Integers) -> Integers:
        """Where rows lie in the table of prices."""
        return rows if isinstance(self._kept, slice) else self._kept[rows]
