"""The levels after a change to the inputs or settings, from only the periods that it touches."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Day, Floats, Integers, as_date, as_day, as_days
from indexcore.inputs.model import MarketData
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.data.lookups import date_of, number
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.holdings.composition import Composition
from indexcore.methodologies.bond_index.run import Opening, run
from indexcore.methodologies.common.parameters import with_settings

_EARLIER_SELECTION = 45  # calendar days by which a setting can reach further back for prices


class Recalculator:
    def __init__(self, done: BondCalculation[Any]) -> None:
        self._done, self._market = done, done.method.market

    def prices(self, first: Day, last: Day) -> pd.DataFrame:
        """The rows of the prices from `first` to `last`, and the earlier ones still in force."""
        quotes, universe, since = self._market.quotes, self._market.universe, number(first)
        dated = np.arange(*np.searchsorted(quotes.day, [since, number(last) + 1]))
        earlier = [quotes.rows(np.array([since - 1]), universe.outstanding(since))[0]]
        for spell in universe.events.spells:  # a default can freeze an older price
            earlier.append(quotes.rows(np.array([spell.first]), np.array([spell.bond]))[0])
        rows = np.concatenate(earlier)
        rows = np.unique(self._market.with_carried_rows(rows[rows >= 0]))
        table = self._done.data.tables["prices"]
        return table.iloc[quotes.in_table(np.append(rows[quotes.day[rows] < since], dated))]

    def levels(
        self,
        first: Day | None,
        last: Day | None = None,
        *,
        until: Day | None = None,
        settings: Mapping[str, Any] | None = None,
        change: Callable[[MarketData], MarketData] | None = None,
    ) -> tuple[Dates, Floats]:
        """Every day of the history up to `until`, and its unrounded level.

        The change touches the days from `first` to `last`. None leaves that side open, as an event
        or a lasting setting needs. `change` is given data with only the prices of those periods.
        """
        done = self._done
        definition = with_settings(done.definition, settings or {})
        end = done.days[-1] if until is None else min(as_day(until), done.days[-1])
        kept = 0 if first is None else int(np.searchsorted(done.days, as_day(first)))
        if kept and (kept == len(done.days) or done.days[kept] > end):
            return done.days[done.days <= end], done.unrounded[done.days <= end]
        touched = len(done.periods) if last is None else self._periods_touched(number(last))
        stop = min(as_day(date_of(done.rebalance_days[touched])), end)
        part = self.run_from(definition, kept, stop, change)
        if stop < end and not self._rejoins(part, touched):
            part, stop = self.run_from(definition, kept, end, change), end
        days = np.append(done.days[: max(kept - 1, 0)], part.days)
        levels = [done.unrounded[: max(kept - 1, 0)], part.unrounded]
        edges = [*done.starts, len(done.days) - 1]
        for at in range(touched, len(done.periods)) if stop < end else ():
            growth = done.totals.growth[edges[at] + 1 : edges[at + 1] + 1]
            levels.append(part.method.chain(levels[-1][-1], growth, True))
        days = np.append(days, done.days[(done.days > stop) & (done.days <= end)])
        return days, np.concatenate(levels)[: len(days)]

    def _periods_touched(self, last: int) -> int:
        """A changed selection alters its own period, and what the next one pays for increases."""
        selections: Integers = np.array(
            [each.rebalance.selection_day for each in self._done.compositions]
        )
        latest = max(int(np.searchsorted(selections, last, side="right")) - 1, 0)
        selects = last <= self._done.rebalance_days[latest]
        return min(latest + 1 + int(selects), len(selections))

    def run_from(
        self,
        definition: BondDefinition,
        kept: int,
        stop: np.datetime64,
        change: Callable[[MarketData], MarketData] | None,
    ) -> BondCalculation[Any]:
        """From the last of the first `kept` levels, or from the beginning."""
        done, opening, since = self._done, None, int(self._market.open_days[0])
        if kept:
            composition = done.compositions[done.period_of(done.days[kept])]
            before, since = composition.before, composition.rebalance.selection_day
            isin = list(self._market.universe.isin[before.bonds])
            level, day = done.unrounded[kept - 1], as_date(done.days[kept - 1])
            opening = Opening(day, level, isin, before.holding, as_days(before.since))
        data = done.data
        if change:
            since -= _EARLIER_SELECTION * (definition is not done.definition)
            # A history ends with its prices, so they must go on if the last day has none.
            priced = self._market.quotes.day
            reach = priced[min(int(np.searchsorted(priced, number(stop))), len(priced) - 1)]
            excerpt = self.prices(date_of(since), date_of(max(int(reach), number(stop))))
            changed = change(replace(data, tables={**data.tables, "prices": excerpt}))
            whole = {"prices": data.tables["prices"]} if changed.tables["prices"] is excerpt else {}
            data = replace(changed, tables={**changed.tables, **whole})
        return run(type(done.method), definition, data, as_date(stop), opening, self._market)

    def _rejoins(self, part: BondCalculation[Any], period: int) -> bool:
        """Whether `part` goes into that period with the same holdings and prices as before."""
        usual, day = self._done.compositions[period], int(self._done.rebalance_days[period])

        def state(done: BondCalculation[Any], composition: Composition) -> list[Any]:
            before, marks = composition.before, done.method.market.on(day, composition.bonds)
            held = before.bonds, before.holding, before.since
            return [*held, composition.bonds, composition.holding, marks.bid]

        assert part.upcoming
        return all(map(np.array_equal, state(part, part.upcoming), state(self._done, usual)))
