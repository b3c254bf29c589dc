"""The ways in which a provider's levels can continue after a wrong one.

Each predicts every later level. Its only freedom is what the rounding of the wrong level
leaves open, and each later level narrows that. So there is no allowance for a gap to drift.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from indexcore.arrays import Floats, as_day
from indexcore.control.anchoring import from_official_level
from indexcore.control.edits import with_series
from indexcore.control.intervals import FLOAT_NOISE, Intervals, half_width
from indexcore.control.reconcile import Reconciliation, only, reconcile
from indexcore.formulas.rounding import round_half_away
from indexcore.inputs.model import MarketData, Series
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition

# How the provider goes on: back at our levels, from its wrong level, with the gap as a constant
# factor or in points, with wrong cash until it rebalances, or with one fund's wrong price.
Way: TypeAlias = Literal["returns", "level", "factor", "points", "cash", "price"]
WAYS: tuple[Way, ...] = get_args(Way)

_SMALL_MOVE = 1e-3
_CURVATURE = 0.02  # of the last digit: later levels are not quite linear in a wrong price


class WrongPrice(NamedTuple):
    series: str
    day: dt.date
    factor: float  # the provider's price over ours
    stays: bool  # the later prices are off by the same factor

    def applied_to(self, data: MarketData) -> MarketData:
        series, day = data.series[self.series], as_day(self.day)
        wrong = series.dates >= day if self.stays else series.dates == day
        factors = np.where(wrong, self.factor, 1)
        return with_series(data, replace(series, values=series.values * factors))


@dataclass(frozen=True)
class Prediction:
    """The provider's unrounded levels are `levels` + x × `spread`, for one x from −1 to 1."""

    since: dt.date  # the day of the wrong level
    levels: Floats  # this and the rest: for each day of the calculation
    spread: Floats
    slack: Floats | float = 0.0  # in points: what the calculation itself leaves uncertain
    # If each day starts from the rounded level before: what becomes of a point's gap overnight.
    carry: Floats | None = None


@dataclass(frozen=True, eq=False)
class Continuation:
    calculation: Calculation[Definition]  # on the inputs as the provider is taken to have them
    prediction: Prediction | None = None  # None if the levels are the calculation's own
    wrong_prices: tuple[WrongPrice, ...] = ()

    def against(self, official: Series, tolerance: float) -> Reconciliation:
        done, said = self.calculation, self.prediction
        if said is None:
            return reconcile(done, official, tolerance)
        found = reconcile(done, only(official, official.dates >= as_day(said.since)), tolerance)
        rows, decimals = found.rows, done.definition.decimals
        levels, spread = said.levels.copy(), said.spread.copy()
        allowed = tolerance
        if said.carry is not None:
            allowed = 0.0  # from each day to the next, a tolerance would add up without limit
            gaps = found.official - round_half_away(levels[rows], decimals)
            levels[rows] += np.append(gaps[0], gaps[:-1] * said.carry[rows[1:]])
            spread[rows] = np.diff(spread[rows], prepend=spread[rows[0]])
        slack = np.broadcast_to(said.slack, levels.shape)[rows] + found.tick * FLOAT_NOISE
        reach = half_width(allowed, found.tick) + slack
        allowing = Intervals.solving(spread[rows], found.official - levels[rows], reach)
        levels += spread * allowing.intersected(-1, 1).middle()
        lowest, highest = (round_half_away(levels[rows] + s, decimals) for s in (-slack, slack))
        fitted = replace(done, unrounded=levels)
        unused = tolerance - allowed
        return replace(found, calculation=fitted, possible=(lowest + unused, highest - unused))

    def carry_forward_scenarios(
        self, found: Reconciliation, day: dt.date
    ) -> Iterator[tuple[Way, "Continuation"]]:
        """The ways to carry on the gap of `day`. `found` is this one, reconciled."""
        is_rounded = self.calculation.definition.carry == "rounded"
        done = self.calculation if is_rounded else found.calculation
        row, level = _on(found, day)
        growth = done.sensitivity / done.sensitivity[row]
        flat = np.ones(len(growth))

        def carried(levels: Floats, shape: Floats, slack: Floats | float = 0.0) -> Continuation:
            with_gap = levels + (level - levels[row]) * shape
            return replace(
                self, prediction=Prediction(day, with_gap, shape * found.tick / 2, slack)
            )

        if is_rounded:
            yield "level", Continuation(continued(done, found, day), None, self.wrong_prices)
        if done.daily_bound is not None:
            in_points = Prediction(day, done.unrounded, 0 * flat, done.daily_bound, flat)
            yield "level", replace(self, prediction=in_points)
        yield "factor" if is_rounded else "level", carried(done.unrounded, growth)
        yield "points", carried(done.unrounded, flat, self._doubt(found, day) * np.abs(growth - 1))
        yield "factor", carried(done.published, done.published / done.published[row])
        # A bond index holds a wrong amount of cash until it rebalances, and then invests it.
        for start in [each for each in getattr(done, "starts", ()) if each > row][:1]:
            invested = np.where(np.arange(len(growth)) > start, growth / growth[start], 1)
            yield "cash", carried(done.unrounded, invested)

    def wrong_price_scenarios(
        self, found: Reconciliation, day: dt.date
    ) -> Iterator["Continuation"]:
        """A wrong fund price also changes the volatility, and so the later exposures."""
        done, rules = self.calculation, self.calculation.definition
        if self.prediction is None:
            done = found.calculation  # if it is anchored, from the level that fits best
        row, level = _on(found, day)
        is_rounded = rules.carry == "rounded"
        scale = 1.0 if is_rounded else found.calculation.unrounded / done.unrounded
        gap = level - found.calculation.unrounded[row]
        doubt = done.daily_bound if is_rounded else self._doubt(found, day)
        slack = _CURVATURE * found.tick + (0.0 if doubt is None else doubt)

        def history(wrong: WrongPrice) -> Calculation[Definition]:
            return catalogue.calculate(done.definition, wrong.applied_to(done.data), done.end)

        slopes = {
            need.id: history(WrongPrice(need.id, day, 1 + _SMALL_MOVE, False)).unrounded[row]
            - done.unrounded[row]
            for need in rules.needs().series
            if need.kind == "price" and need.id in done.data.series
        }
        for stays in (False, True):
            for series, move in slopes.items():
                if abs(gap) >= abs(slope := move / _SMALL_MOVE) / 2:
                    continue
                wrong = WrongPrice(series, day, float(1 + gap / slope), stays)
                theirs = history(wrong)
                edge = history(wrong._replace(factor=wrong.factor + found.tick / 2 / slope))
                if is_rounded:
                    spread = np.cumsum(_moves(edge) - _moves(theirs))
                    carry = 1 + _moves(theirs) / theirs.published
                else:
                    spread, carry = edge.unrounded - theirs.unrounded, None
                said = Prediction(day, theirs.unrounded * scale, spread, slack, carry)
                yield Continuation(theirs, said, (*self.wrong_prices, wrong))

    def _doubt(self, found: Reconciliation, day: dt.date) -> float:
        """In points: how far the levels before `day` leave this continuation open."""
        if self.prediction is None and self.calculation.definition.anchor is None:
            return 0.0
        misses = (found.official - found.unrounded)[found.days < as_day(day)]
        return max(found.tick - (float(np.ptp(misses)) if misses.size else 0.0), 0.0) / 2


def _on(found: Reconciliation, day: dt.date) -> tuple[int, float]:
    """The day's row in the calculation, and its official level."""
    at = int(np.searchsorted(found.days, as_day(day)))
    return int(found.rows[at]), float(found.official[at])


def _moves(done: Calculation[Definition]) -> Floats:
    return np.append(0.0, done.unrounded[1:] - done.published[:-1])


def continued(
    done: Calculation[Definition], found: Reconciliation, day: dt.date
) -> Calculation[Definition]:
    return from_official_level(done.definition, done.data, done.end, found.supplied, day)
