"""What both bond methodologies declare of their holdings."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, Dates, as_days
from indexcore.bonds.dates import numbered
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.constituents import changes, lines, omissions
from indexcore.methodologies.bond_index.constituents.recalculated import Recalculated
from indexcore.methodologies.bond_index.constituents.rulings import Judged, Rules, ruling
from indexcore.methodologies.bond_index.recalculation import Recalculator
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.holdings import (
    MEMBERSHIP,
    Disagreement,
    Holdings,
    Levels,
    Lines,
    Moment,
    ProviderChange,
    Ruling,
)

_LONGEST_WEEKEND = 7 * DAY  # an opening file has the values of the close before


class BondHoldings(Holdings[BondCalculation[Any]]):
    INPUTS: ClassVar = ("fx", "price")
    STEPS: ClassVar = (
        MEMBERSHIP, "amount", "holding", "accrued", "dirty_price", "cash", "market_value", "weight",
    )  # fmt: skip
    CLAUSES: ClassVar = dict.fromkeys((MEMBERSHIP, "amount"), "selection")
    SETTLING: ClassVar = (("price", "dirty_price", "market_value"), changes.SIZES)
    HAS_OPENING: ClassVar = True

    def _from(self, first: np.datetime64 | None) -> BondCalculation[Any]:
        """Only the periods from a day on are calculated again."""
        original = self.original
        kept = 0 if first is None else int(np.searchsorted(original.days, first))
        kept = min(kept, len(original.days) - 1)
        edit = self.edited if any(each.edit for each in self.changes) or self.settings else None
        return Recalculator(original).run_from(self.definition, kept, original.days[-1], edit)

    @cached_property
    def _first(self) -> np.datetime64 | None:
        """The first level that the changes can move."""
        firsts = [each.first for each in self.changes]
        return None if any(each is None for each in firsts) else min(firsts)  # type: ignore[type-var]

    @cached_property
    def done(self) -> BondCalculation[Any]:
        """Far enough back for the lines. A change without a first day is followed from there."""
        if not self.needs_recalculating:
            return self.original
        dated = [each.first for each in self.changes if each.first is not None]
        return self._from(min([self.since - _LONGEST_WEEKEND, *dated]))

    @cached_property
    def recalculated(self) -> Recalculated:
        return Recalculated(self.done, self.overlays)

    @cached_property
    def levels(self) -> Calculation[Any]:
        original, part = self.original, self.recalculated
        if not self.changes:
            return original
        if self._first is None and part.done.days[0] > original.days[0]:
            part = Recalculated(self._from(None), self.overlays)
        earlier = original.days < part.done.days[0]
        days = np.append(original.days[earlier], part.done.days)
        levels = np.append(original.unrounded[earlier], part.unrounded)
        return Levels(
            definition=self.definition,
            data=original.data,
            end=original.end,
            days=days,
            unrounded=levels,
            log=(),
            growth_of_the_first=levels / levels[0],
        )

    def terms(self) -> pd.DataFrame:
        table = self.original.method.universe.table
        return table.set_index("isin")[["country", "coupon", "maturity"]]

    def lines(self, days: Dates, moment: Moment) -> Lines:
        return lines.lines(self.recalculated, days, moment)

    def estimate(self, found: Disagreement) -> float:
        day = as_days([found.dated])
        if (own := self._weights.get(found.dated)) is None:
            held = self.lines(day, "close")
            values = next(held.forms("weight")).values if held.days.size else np.zeros(0)
            shares = np.nan_to_num(values / np.nansum(values))
            own = self._weights[found.dated] = dict(zip(held.ids, shares.tolist(), strict=True))
        ratio = 1 / found.ratio if found.form == lines.INVERSE else found.ratio
        return own.get(found.id, 0.0) * (ratio - 1) * float(self.original.unrounded[-1])

    @cached_property
    def _weights(self) -> dict[np.datetime64, dict[str, float]]:
        return {}

    def around(self, found: Disagreement, every: Sequence[Disagreement]) -> changes.Around:
        return changes.Around(self.recalculated, found, every)

    def stated(self, found: Disagreement, every: Sequence[Disagreement]) -> list[ProviderChange]:
        return list(self.around(found, every).stated(found.beside))

    def inferred(
        self, found: Disagreement, every: Sequence[Disagreement]
    ) -> Iterator[ProviderChange]:
        around = self.around(found, every)
        if found.field == "fx":
            yield from self.misread(found.subject)
            return
        yield from around.events()
        yield from around.reweighings()

    def unseen(self, day: np.datetime64, gap: float) -> Iterator[ProviderChange]:
        done = self.done
        if day not in done.days[1:]:
            return
        at, row = done.period_of(day), int(np.searchsorted(done.days, day))
        totals = done.totals
        worth = (totals.market_value[row] + totals.cash[row]) / done.unrounded[row]
        yield from omissions.missed_coupons(self.recalculated, at, day, "", gap * worth)
        yield omissions.bid_for_ask(int(done.rebalance_days[at]))
        yield from omissions.missed_events(done, None, day)

    def rules(self) -> Rules:
        """The methodology's own reasons for leaving a bond out."""
        return {}

    def ruling(self, found: Disagreement) -> Ruling | None:
        bond = int(self.done.method.universe.positions([found.id])[0])
        composition = self.around(found, ()).composition
        method = self.done.method.at(composition.rebalance)
        day = None if found.side == "pro-forma" else int(numbered(found.date))
        return ruling(Judged(method, composition, bond), day, self.rules(), self.later_rules)

    def later_rules(self, judged: Judged) -> tuple[str, str] | None:
        """For an eligible bond: the parameter that decides on it, and the datum."""
        return None
