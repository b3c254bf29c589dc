"""A bond index's periods, with the provider's values in place of ours."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from indexcore.arrays import Floats
from indexcore.errors import InputError
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays, bond_days
from indexcore.methodologies.bond_index.holdings.composition import Composition
from indexcore.methodologies.bond_index.holdings.period import hold


class OfADay(NamedTuple):
    """What is added to one bond's value on a numbered day."""

    field: Literal["price", "accrued", "fx", "cash"]
    day: int
    isin: str
    more: float


class OfAComposition(NamedTuple):
    """One bond's holding from a rebalance on."""

    rebalance_day: int
    isin: str
    holding: float
    reweighs: bool = False  # the countries' factors are worked out again


class Recalculated:
    """Periods are counted as in `done`, and the upcoming composition comes last."""

    def __init__(self, done: BondCalculation[Any], overlays: Sequence[Any]) -> None:
        self.done, self._universe = done, done.method.universe
        self._of_days = [each for each in overlays if isinstance(each, OfADay)]
        self._of_compositions = [each for each in overlays if isinstance(each, OfAComposition)]
        self.valued, self.composition = cache(self._value), cache(self._composition)
        self.totals = cache(lambda at: done.method.totals(self.valued(at)))
        self.weights = cache(lambda at: done.method.attribution(self.valued(at)).weight)

    def _changes(self, at: int) -> list[OfAComposition]:
        day = self.done.rebalance_days[at]
        return [each for each in self._of_compositions if each.rebalance_day == day]

    def _composition(self, at: int) -> Composition | None:
        done = self.done
        own = done.compositions[at] if at < len(done.compositions) else done.upcoming
        if own is None or not (changes := self._changes(at)):
            return own
        holding = np.zeros(len(self._universe.all))
        holding[own.bonds] = own.holding
        # A holding that entered after the factors were worked out again is meant as it stands.
        weighed = max((n for n, each in enumerate(changes, start=1) if each.reweighs), default=0)
        for part, reweighs in ((changes[:weighed], True), (changes[weighed:], False)):
            holding[self._universe.positions([e.isin for e in part])] = [e.holding for e in part]
            if not (bonds := np.flatnonzero(holding > 0)).size:
                raise InputError("The provider's holdings leave no bond in the index.")
            if reweighs and part:
                holding[bonds] = self._reweighed(own, bonds, holding[bonds])
        return replace(own, bonds=bonds, holding=holding[bonds])

    def _reweighed(self, own: Composition, bonds: Any, holding: Floats) -> Floats:
        method, country = self.done.method.at(own.rebalance), self._universe.country
        amounts = holding / factors(own, country.names)[country.codes[bonds]]
        values = amounts * method.market.on(own.weighing_day, bonds).dirty_value()[0]
        codes, member_of = np.unique(country.codes[bonds], return_inverse=True)
        names, totals = [country.names[code] for code in codes], np.bincount(member_of, values)
        factor = method.factors(own.rebalance, names, totals.astype(float), Notes())["factor"]
        return np.asarray(amounts * factor[member_of])

    def _value(self, at: int) -> BondDays:
        done, rules = self.done, self.done.definition
        if at < len(done.periods) and not self._changes(at):
            period = done.periods[at]
        else:
            composition, days = self.composition(at), done.rebalance_days[at : at + 1]
            assert composition
            bought_at = rules.entries_at if composition.before.bonds.size else rules.start_prices
            days = done.periods[at].days if at < len(done.periods) else days
            period = hold(done.method, composition, days, bought_at == "ask", Notes())
        valued = bond_days(done.method.market, period)
        arrays = {"price": valued.price, "accrued": valued.accrued, "fx": valued.marks.fx}
        for each in self._of_days:
            lots = np.flatnonzero(period.bonds == self._universe.positions([each.isin]))
            for row in np.flatnonzero(period.days == each.day):
                if each.field != "cash":
                    arrays[each.field][row, lots] += each.more * valued.held[row, lots]
                elif row:
                    valued.coupon[row, lots[:1]] += each.more
        return valued

    @cached_property
    def unrounded(self) -> Floats:
        done = self.done
        if not (self._of_days or self._of_compositions):
            return done.unrounded
        levels, edges = [done.unrounded[:1]], [*done.starts, len(done.days) - 1]
        for at, period in enumerate(done.periods):
            growth = done.totals.growth[edges[at] + 1 : edges[at + 1] + 1]
            if self._changes(at) or any(each.day in period.days for each in self._of_days):
                growth = self.totals(at).growth[0 if at else done.lead :]
            if growth.size:
                levels.append(done.method.chain(levels[-1][-1], growth, bool(at) or not done.lead))
        return np.concatenate(levels)


def factors(composition: Composition, countries: Sequence[str]) -> Floats:
    """For each country, from its bonds' amounts to their holdings."""
    weighing = composition.countries
    known = dict(zip(weighing["country"], weighing["factor"].tolist(), strict=True))
    return np.array([known.get(name, 1.0) for name in countries])
