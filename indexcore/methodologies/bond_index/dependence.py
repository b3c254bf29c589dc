"""What a day's level depends on, in both bond methodologies."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from indexcore.arrays import Dates, Day, as_day
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.recalculation import Recalculator
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.dependence import BondPortfolio, Dependence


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

    def divides_by(self, series_id: str) -> bool:
        return True
