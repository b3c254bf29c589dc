"""The outcome of a bond index. Bond-level rows are worked out again when they are asked for."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from indexcore import progress
from indexcore.arrays import Day, Integers, Values, as_day, as_days
from indexcore.errors import InputError
from indexcore.methodologies.bond_index import reports
from indexcore.methodologies.bond_index.analytics import analytics
from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.bond_index.detail import bond_rows
from indexcore.methodologies.bond_index.holdings.composition import Composition, compose
from indexcore.methodologies.bond_index.holdings.positions import Period, Rebalance
from indexcore.methodologies.bond_index.method import B_co, Columns, Method, Totals
from indexcore.methodologies.common.calculation import Calculation


@dataclass(frozen=True, kw_only=True, eq=False)
class BondCalculation(Calculation[B_co]):
    method: Method[B_co]
    compositions: tuple[Composition, ...]
    periods: tuple[Period, ...]  # one for each composition
    starts: Integers  # where in `days` each period opens; 0 for the first, unless it was resumed
    lead: int  # rows of the first period that come before an anchor, and so before `days`
    totals: Totals  # for each of `days`; the first has no growth
    next_rebalance: Rebalance  # on the last day or later
    early_analytics: Columns | None  # if they were worked out beside the levels

    @property
    def rebalance_days(self) -> Integers:
        """The numbered day on which each period opens, and then the next rebalance's."""
        opening = [each.rebalance.rebalance_day for each in self.compositions]
        return np.array([*opening, self.next_rebalance.rebalance_day])

    @property
    def data_from(self) -> dt.date:
        oldest = max(rules.max_price_age for rules in self.definition.periods())
        selected = date_of(self.method.market.open_days[0] - oldest)
        return min(super().data_from, selected)

    def _first_row(self, period: int) -> int:
        """The first of a period's rows that is in `days` and not in the period before."""
        return 1 if period else self.lead

    def workings(self) -> dict[str, Values]:
        """Each day describes the bonds that earned its return; the first day, those bought."""
        return {
            "return": self.totals.growth - 1,
            "market_value": self.totals.market_value,
            "cash": self.totals.cash,
            "base_value": self.totals.base_value,
            **self._analytics,
        }

    @cached_property
    def _analytics(self) -> dict[str, Values]:
        if not (columns := self.early_analytics):
            progress.report("Calculating yields and durations")
            columns = analytics(self.method.market, self.periods)
        return {name: values[self.lead :] for name, values in columns.items()}

    def tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        method = self.method
        return {
            "compositions": lambda: reports.compositions(method, self.compositions),
            "selection": lambda: reports.selection(method, self.selections()),
            "countries": lambda: reports.countries(method, self.selections()),
            "pro_forma": self._pro_forma,
            "schedule": self._schedule,
            "detail": lambda: self.detail(range(len(self.periods))),
        }

    @cached_property
    def upcoming(self) -> Composition | None:
        """The composition that is selected and not yet held."""
        if self.next_rebalance.selection_day > self.method.market.last:
            return None
        return compose(self.method, self.next_rebalance, self.periods[-1].closing(), Notes())

    def selections(self) -> tuple[Composition, ...]:
        return (*self.compositions, self.upcoming) if self.upcoming else self.compositions

    def _pro_forma(self) -> pd.DataFrame:
        """Without rows while the next Selection Day is still ahead."""
        composition = self.upcoming or self.compositions[-1]
        table = reports.compositions(self.method, [composition])
        final = self.method.at(composition.rebalance).weighing_day(composition.rebalance)
        table["provisional"] = final > composition.weighing_day
        return table if self.upcoming else table.iloc[:0]

    def _schedule(self) -> pd.DataFrame:
        return pd.DataFrame(self.definition.days_of(as_days(self.rebalance_days)))

    def period_of(self, day: Day) -> int:
        """The period in which the day's return is earned."""
        at = int(np.searchsorted(self.days, as_day(day)))
        if at == len(self.days) or self.days[at] != as_day(day):
            raise InputError(
                f"{self.definition.ticker} has no level on {as_day(day)}. Give a business day "
                f"from {self.days[0]} to {self.days[-1]}."
            )
        if at <= self.starts[0] > 0:
            raise LookupError(f"The holdings of {as_day(day)} were not calculated again.")
        return max(int(np.searchsorted(self.starts, at)) - 1, 0)

    def bonds_on(self, day: Day) -> pd.DataFrame:
        """The rows of `detail` for one day. Their contributions sum to the index's return."""
        at = self.period_of(day)
        row = int(np.searchsorted(as_days(self.periods[at].days), as_day(day)))
        rows = bond_rows(self.method, self.periods[at], slice(row, row + 1))
        return reports.frame(self.method.universe, [rows])

    def detail(self, periods: Iterable[int]) -> pd.DataFrame:
        """A row for each bond and day. The index's first day shows what is bought."""
        progress.report("Listing the bond-days")
        rows = (
            bond_rows(self.method, self.periods[at], slice(self._first_row(at), None))
            for at in periods
        )
        return reports.frame(self.method.universe, rows)
