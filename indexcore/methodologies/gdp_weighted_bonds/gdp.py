"""The GDP figures that a Selection Day may use (SOLGGDP §2.2)."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from indexcore.arrays import Flags, Floats, Integers, as_days
from indexcore.bonds.dates import numbered
from indexcore.errors import InputError
from indexcore.methodologies.bond_index.data.lookups import source
from indexcore.methodologies.gdp_weighted_bonds.definition import GdpWeightedBonds


class GdpWindow(NamedTuple):
    years: Integers
    gdp: Floats  # countries × years
    rows: Integers  # where each of those is in the table
    base_year: int | None  # of their constant dollars, if the table says
    newest_base_year: int | None  # of any figures that were available


class GdpTable:
    """Of several figures for a year, the latest that is available counts.

    A figure without a date is the first of them. One without a base year goes with any base.
    """

    def __init__(
        self, definition: GdpWeightedBonds, table: pd.DataFrame, countries: Collection[str]
    ) -> None:
        self.source, self._count = source(table, "gdp"), definition.gdp_years
        self._named_base = definition.gdp_base_year
        year, stated = table["year"].to_numpy(np.int64), as_days(table["available"])
        month = (year + 1 - 1970) * 12 + definition.gdp_available_month - 1
        available = np.where(np.isnat(stated), as_days(month.view("datetime64[M]")), stated)
        base = np.full(len(table), np.nan)
        if "base_year" in table:
            base = table["base_year"].to_numpy(float)

        order = np.lexsort((~np.isnan(base), numbered(available), ~np.isnat(stated)))
        wanted = (table["gdp"].notna() & table["country"].isin(countries)).to_numpy()
        self._rows = rows = order[wanted[order]].astype(np.int64)
        self._gdp, self._base = table["gdp"].to_numpy(float), base[rows]
        self._year, self._available = year[rows], numbered(available[rows])
        self._country, self._names = pd.factorize(table["country"].to_numpy(object)[rows])
        self._windows: dict[tuple[object, ...], GdpWindow] = {}

    def window(self, countries: list[str], day: int) -> GdpWindow:
        """The years up to the latest that every country has, all in the dollars of one year.

        That is the definition's base year if it has enough figures, and else the newest that has.
        """
        key = int(np.count_nonzero(self._available <= day)), *countries  # most months, the same
        if key not in self._windows:
            self._windows[key] = self._window(countries, day)
        return self._windows[key]

    def _window(self, countries: list[str], day: int) -> GdpWindow:
        place = pd.Index(countries).get_indexer(pd.Index(self._names))[self._country]
        known = (self._available <= day) & (place >= 0)
        stated = np.unique(self._base[known & ~np.isnan(self._base)])[::-1].astype(int).tolist()
        faults = []
        for base in sorted(stated, key=lambda each: each != self._named_base) or [None]:
            usable = known & (np.isnan(self._base) | (self._base == base))
            try:
                years, rows = self._latest(countries, place, usable, day)
            except InputError as fault:
                faults.append(fault)
            else:
                return GdpWindow(years, self._gdp[rows], rows, base, max(stated, default=None))
        if len(stated) > 1:
            bases = " and ".join(map(str, stated))
            raise InputError(f"{faults[0]} Dollars of {bases} are not mixed: supply them in one.")
        raise faults[0]

    def _latest(
        self, countries: list[str], place: Integers, usable: Flags, day: int
    ) -> tuple[Integers, Integers]:
        year = self._year[usable]
        # Blank years in front let a window reach back past the table.
        first_year = int(year.min(initial=9999)) - self._count
        vintage = np.full((len(countries), int(year.max(initial=first_year)) - first_year + 1), -1)
        np.maximum.at(vintage, (place[usable], year - first_year), np.flatnonzero(usable))
        known = vintage >= 0
        if not (any_year := known.any(axis=1)).all():
            raise self._lacking(countries[np.argmin(any_year)], "", day)
        common = np.flatnonzero(known.all(axis=0))
        latest_of_each = known.shape[1] - 1 - np.argmax(known[:, ::-1], axis=1)
        latest = common[-1] if common.size else latest_of_each.min()
        columns = np.arange(latest + 1 - self._count, latest + 1)
        if (gaps := np.argwhere(~known[:, columns])).size:
            missing = columns[gaps[0, 1]] + first_year
            raise self._lacking(countries[gaps[0, 0]], f" for {missing}", day)
        return columns + first_year, self._rows[vintage[:, columns]]

    def _lacking(self, country: str, year: str, day: int) -> InputError:
        return InputError(
            f"{self.source} has no GDP of {country}{year} that is available on the Selection Day "
            f"{as_days(day)}. Supply {self._count} years in a row for every country in the index."
        )
