"""Eligibility, capping and the daily formula of SOLERP."""

import numpy as np

from indexcore.arrays import Floats, Integers, as_days
from indexcore.bonds.dates import add_months, numbered
from indexcore.errors import InputError
from indexcore.formulas.capping import capping_factors
from indexcore.log import Notice
from indexcore.methodologies.bond_index import exclusions
from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.data.market import BondQuotes
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays
from indexcore.methodologies.bond_index.holdings.positions import Held, Rebalance
from indexcore.methodologies.bond_index.method import (
    Choice,
    Columns,
    Method,
    ReturnShares,
    Screens,
    Totals,
)
from indexcore.methodologies.yield_selected_bonds.definition import YieldSelectedBonds
from indexcore.methodologies.yield_selected_bonds.ratings import Ratings
from indexcore.methodologies.yield_selected_bonds.selection import select

TOO_FEW_COUNTRIES = Notice(
    "too-few-countries",
    "suspect",
    lambda countries, wanted: (
        f"The index holds only {len(countries)} of the {wanted} countries that its rules ask for: "
        f"{', '.join(countries)}. The table `countries` says why."
    ),
    warning=True,
)


class YieldSelection(Method[YieldSelectedBonds]):
    REINVESTS_DAILY = True
    FUNGE_KEEPS_NOMINAL = True
    FUNGES_ARE_WEIGHED = False

    def __init__(self, definition: YieldSelectedBonds, market: BondQuotes) -> None:
        super().__init__(definition, market)
        self._ratings = Ratings(definition, market.data.tables["ratings"], self.universe)

    def screens(self, rebalance: Rebalance, amounts: Floats) -> Screens:
        rules, universe, day = self.definition, self.universe, rebalance.selection_day
        origin = day if rules.maturity_from == "selection" else self.scheduled_day(rebalance)
        longest = numbered(add_months(origin, 12 * rules.max_maturity_years))
        too_low, unrated = self._ratings.on(day)
        return {
            exclusions.OUTSIDE_THE_EURO_AREA: self.euro_since > day,
            exclusions.CURRENCY: ~universe.currency.among(rules.currencies),
            exclusions.TOO_SHORT: universe.maturity < origin + rules.min_maturity_days,
            exclusions.TOO_LONG: universe.maturity > longest,
            exclusions.TOO_SMALL: amounts < rules.min_amount,
            exclusions.RATED_TOO_LOW: too_low,
            exclusions.NO_RATING: unrated,
        }

    def choose(self, rebalance: Rebalance, held: Held, notes: Notes) -> Choice:
        pool = self.pool(rebalance, held, notes)
        return select(self.definition, self.market, rebalance.selection_day, pool, held, notes)

    def weighing_day(self, rebalance: Rebalance) -> int:
        on_capping_day = self.definition.capping_prices == "capping"
        return rebalance.capping_day if on_capping_day else rebalance.selection_day

    def factors(
        self, rebalance: Rebalance, countries: list[str], values: Floats, notes: Notes
    ) -> Columns:
        try:
            return {"factor": capping_factors(values, self.definition.country_cap)}
        except InputError as error:
            raise InputError(
                f"The Selection Day {as_days(rebalance.selection_day)} leaves only "
                f"{', '.join(countries)}. {error} Check the other countries' bonds, ratings and "
                "events, or raise country_cap."
            ) from None

    def review(self, countries: list[str], rebalance: Rebalance, notes: Notes) -> None:
        if len(countries) < (wanted := self.definition.countries):
            day, held = rebalance.selection_day, tuple(countries)
            notes.add(TOO_FEW_COUNTRIES, "Selection", day, countries=held, wanted=wanted)

    def increases(self, day: int, before: Held, bonds: Integers, holding: Floats) -> Floats:
        """max(0, 1 − old weight / new weight), at the day's dirty bids (§1.4)."""
        if self.definition.increases_at == "bid" or not before.bonds.size:
            return np.zeros(len(bonds))
        old = before.holding * self.market.on(day, before.bonds).dirty_value()[0]
        new = holding * self.market.on(day, bonds).dirty_value()[0]
        old_weight = before.spread(old / old.sum(), bonds, 0.0)
        share: Floats = np.maximum(0, 1 - old_weight / (new / new.sum()))
        return share

    def _interest(self, held: BondDays) -> tuple[Floats, Floats, Floats]:
        """Accrued, CPAdj and coupons, which the price return leaves out."""
        counts = self.definition.return_type == "total"
        return held.accrued * counts, held.cpadj * counts, held.coupon * counts

    def _base_values(self, held: BondDays) -> Floats:
        """The numerators of Weight(t−1)."""
        values = held.marks.value(held.base_price() + self._interest(held)[0])[:-1]
        return np.where(held.earning(), held.period.holding * values, 0)

    def attribution(self, held: BondDays) -> ReturnShares:
        """Weight(t−1) and TotalReturn(t) of §3.1."""
        marks, (accrued, cpadj, coupon) = held.marks, self._interest(held)
        carried = accrued + cpadj + marks.term("capitalisation")
        conversion = marks.term("inflation_ratio") * marks.fx
        closing = (held.price + carried + coupon + held.event_cash) * conversion
        opening = (held.base_price() + carried) * conversion
        values = self._base_values(held)
        with np.errstate(divide="ignore", invalid="ignore"):
            returns = np.where(held.earning(), closing[1:] / opening[:-1] - 1, 0)
            return ReturnShares(values / values.sum(axis=1, keepdims=True), returns)

    def totals(self, held: BondDays) -> Totals:
        weight, bond_return = self.attribution(held)
        accrued, _, coupon = self._interest(held)
        holding, marks = held.period.holding * held.earning(), held.marks
        value = np.where(held.price > 0, marks.value(held.price + accrued), 0)
        cash = marks.converted(coupon + held.event_cash)
        return Totals(
            growth=1 + (weight * bond_return).sum(axis=1),
            market_value=(holding * value[1:]).sum(axis=1),
            cash=(holding * cash[1:]).sum(axis=1),
            base_value=self._base_values(held).sum(axis=1),
        )
