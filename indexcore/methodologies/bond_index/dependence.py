"""What a day's level depends on, in both bond methodologies."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Day, Floats, Integers, as_day, as_days
from indexcore.methodologies.bond_index import resuming
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.data.lookups import number
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.recalculation import Recalculator
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.dependence import BondPortfolio, Dependence, Restart


class _Portfolio(Recalculator):
    """A `BondPortfolio`, which describes these methods."""

    @property
    def opening_days(self) -> Dates:
        return self._done.days[self._done.starts]

    @property
    def purchase_days(self) -> Dates:
        # An anchor on a Rebalance Day buys by the rules. A start buys at `start_prices`.
        is_a_rebalance = self._done.definition.anchor and not self._done.lead
        return self.opening_days[0 if is_a_rebalance else 1 :]

    @property
    def bond_days(self) -> int:
        return sum(len(each.days) * len(each.bonds) for each in self._done.periods)

    def held_on(self, day: Day) -> pd.DataFrame:
        rules = self._done.definition
        rows = self._done.bonds_on(day).astype({"isin": str}).dropna(subset="bid")
        rows["interest"] = getattr(rules, "return_type", "total") == "total"
        rows["redemption_interest"] = rules.proceeds_include_accrued()
        base = rows["base_price"] + (rows["base_accrued"] + rows["base_cpadj"]) * rows["interest"]
        slope = rows["weight"] / base * rows["fx"] / rows["base_fx"]
        if not self._done.method.REINVESTS_DAILY:  # a bond's weight then includes its cash
            nominal = rows["holding"] * rows["fx"] * (slope > 0)
            slope = nominal * float((slope / nominal).quantile(0.25))
        lots = rows["isin"]
        rows["sensitivity"] = slope.groupby(lots).transform("sum")
        rows["base_price"] = rows["base_price"].groupby(lots).transform("max")
        return rows.drop_duplicates("isin").set_index("isin")

    def _in_latest_level(self, day: Day) -> Integers:
        done = self._done
        latest = done.days[max(int(np.searchsorted(done.days, as_day(day), side="right")) - 1, 0)]
        period = done.periods[done.period_of(latest)]
        row = np.searchsorted(period.days, number(latest))
        return np.unique(period.bonds[(period.first <= row) & (row <= period.last)])

    def recent_bids(self, day: Day, count: int) -> pd.DataFrame:
        quotes, bonds = self._market.quotes, self._in_latest_level(day)
        days = quotes.days[quotes.days <= number(day)][-count:]
        rows = quotes.rows(days, bonds)
        is_own = (rows >= 0) & (quotes.day.take(rows) == days[:, None])
        bids = np.where(is_own, quotes.bid.take(rows), np.nan)
        return pd.DataFrame(bids, as_days(days), self._market.universe.isin[bonds])

    def fx_in_use(self, day: Day) -> set[str]:
        currency = self._market.universe.currency
        held = np.unique(currency.codes[self._in_latest_level(day)])
        return {self._done.definition.fx_id(currency.names[code]) for code in held}

    def without_coupons(self, rules: Definition, isins: Sequence[str], day: Day) -> dict[str, Any]:
        assert isinstance(rules, BondDefinition)
        missed = (f"{isin}:{as_day(day)}" for isin in isins)
        return {"missed_coupons": [*rules.missed_coupons, *missed]}


class BondDependence(Dependence[BondCalculation[Any]]):
    @property
    def chains_daily(self) -> bool:
        return self.done.method.REINVESTS_DAILY

    @cached_property
    def bonds(self) -> BondPortfolio:
        return _Portfolio(self.done)

    @staticmethod
    def restart(definition: Definition, latest: dt.date) -> Restart | None:
        assert isinstance(definition, BondDefinition)
        return resuming.restart(definition, latest)

    def preceded_by(
        self, definition: Definition, days: Dates, unrounded: Floats
    ) -> BondCalculation[Any] | None:
        return resuming.preceded_by(self.done, definition, days, unrounded)

    def divides_by(self, series_id: str) -> bool:
        return True
