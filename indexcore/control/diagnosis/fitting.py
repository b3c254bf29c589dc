"""Estimates unknown values from the official levels, with their marginal likelihood.

Gauss-Newton steps find the neighbourhood. Importance sampling in it then shows which values match
every level within its rounding, and so how much of their prior is left.
"""

from dataclasses import dataclass

import numpy as np

from indexcore.arrays import Dates, Flags, Floats, as_days
from indexcore.control.diagnosis.hypothesis import FittedHypothesis, Implied
from indexcore.control.diagnosis.situation import Recomparison, Situation
from indexcore.control.intervals import Intervals

_ROUNDS = 5
_STEP = 0.1  # of a usual change
_SAMPLES = 400
_REFINEMENTS = 2
_MANY_DAYS = 150
_SEARCH_RADIUS = 5  # usual changes, within which a value that the levels do not fix is looked for
_LINEAR_ENOUGH = 0.02  # of a level's half-width
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class FitResult:
    implied: Implied
    outcome: Recomparison
    share: float  # the probability beforehand of values that fit as well


@dataclass(frozen=True)
class Residuals:
    """Log ratios, each of which must lie within its half-width of one constant in a range."""

    days: Dates
    values: Floats
    half_width: Floats
    low: float
    high: float


def residuals(situation: Situation, outcome: Recomparison) -> Residuals:
    """The residuals of the days that bear on the break, but for earlier breaks."""
    ratios, days = outcome.ratios, outcome.found.days
    earlier = [each for each in situation.before.breaks.listed if each.day < situation.target.day]
    used = ~np.isin(days, as_days([each.day for each in earlier if each.kind == "single"]))
    lasting = as_days([each.day for each in earlier if each.kind == "lasting"])
    low, high = ratios.bounds
    half_width = (high - low) / 2
    if ratios.rounds_daily:
        used &= np.append(True, used[:-1]) & ~np.isin(days, lasting)
        steps = (low + high) / 2 - np.append(0, ratios.middle[:-1])
        return Residuals(days[used], steps[used], half_width[used], 0.0, 0.0)
    start = ratios.start
    if lasting.size:
        used &= days >= lasting[-1]
        start = (-1.0, 1.0)
    return Residuals(days[used], ((low + high) / 2)[used], half_width[used], *start)


def consistent(squares: Floats, count: Floats) -> Flags:
    """Whether so many residuals, in half-widths, could be rounding alone."""
    within: Flags = squares <= count / 3 + 0.9 * np.sqrt(count) + 1
    return within


def fitted(situation: Situation, fit: FittedHypothesis) -> FitResult | None:
    """Estimates a hypothesis's values. None if no values resolve the break."""
    values, best, nudge = fit.start, None, _STEP * fit.scale
    outcome = situation.before if fit.starts_unchanged else situation.tried(fit.change(values))
    to_beat = np.exp(-min(situation.before.breaks.negative_log_likelihood, 700))
    for attempt in range(_ROUNDS):
        model = outcome and _linear(situation, fit, values, outcome, nudge)
        if not (model and (solution := model.solved())):
            break
        implied, share = solution
        if 0 < share * fit.prior < _NEGLIGIBLE * to_beat:
            break
        move, values = implied.values - values, implied.values
        if (outcome := situation.tried(fit.change(values))) is None:
            break
        least = best.outcome.breaks.negative_log_likelihood if best else np.inf
        if share and outcome.breaks.negative_log_likelihood <= least:
            best = FitResult(implied, outcome, share)
        # Over many days, the values that match can be closer together than the slopes are exact.
        is_rough = (
            not attempt and len(model.slopes) >= _MANY_DAYS and situation.is_resolved_by(outcome)
        )
        if model.predicts(residuals(situation, outcome), move) and not is_rough:
            break
        nudge = min(nudge, max(float(np.abs(move).max()), nudge / 5))  # a cap has kinks
    return best


def _linear(
    situation: Situation, fit: FittedHypothesis, values: Floats, outcome: Recomparison, nudge: float
) -> "_Model | None":
    here, slopes = residuals(situation, outcome), []
    for unit in np.eye(len(values)):
        nudged = situation.tried(fit.change(values + nudge * unit))
        if nudged is None or len(there := residuals(situation, nudged).values) != len(here.values):
            return None
        slopes.append((there - here.values) / nudge)
    if not np.any(slopes):
        return None
    target = min(int(np.searchsorted(here.days, situation.target.day)), len(here.days) - 1)
    return _Model(fit, values, here, np.array(slopes).T, target)


@dataclass(frozen=True)
class _Model:
    """The residuals as straight lines in the unknowns."""

    fit: FittedHypothesis
    values: Floats
    here: Residuals
    slopes: Floats  # days × unknowns
    target: int

    def predicts(self, actual: Residuals, move: Floats) -> bool:
        if len(actual.values) != len(self.here.half_width):
            return False
        error = np.abs(self.here.values + self.slopes @ move - actual.values)
        return bool((error <= _LINEAR_ENOUGH * self.here.half_width).all())

    def solved(self) -> tuple[Implied, float] | None:
        """The values that match the most days in a row, so that a later fault does not matter."""
        first = min(int(np.argmax(self.slopes.any(axis=1))), self.target)
        low, high = (
            Intervals.around(self.here.values, self.here.half_width)
            .intersected(self.here.low, self.here.high)
            .after(first)
        )
        if (nearest := self._least_squares(first, low, high)) is None:
            return None
        move, covariance, stretch = nearest
        count = len(move)
        normal = np.random.default_rng(0).standard_normal((_SAMPLES, count))
        shape = np.linalg.cholesky(covariance) * (1 + 1 / count)
        for closer in range(_REFINEMENTS, -1, -1):
            moves = move + normal @ shape.T
            levels = self.here.values[first:] + moves @ self.slopes[first:].T
            shared = Intervals.around(levels, self.here.half_width[first:]).intersected(low, high)
            reach = shared.agreeing()
            best = moves[reach == reach.max()]
            if not closer or count > 1 or reach.max() >= stretch:
                break
            # Over many days, the values that match are too few for a first draw to hit.
            move, shape = best.mean(axis=0), np.maximum(shape / 30, np.ptp(best) / 2)
        if reach.max() <= self.target - first:
            return Implied(*[self.values + move] * 3), 0.0
        fits = reach == reach.max()
        values = self.values + moves[fits]
        widths = (shared.highs - shared.lows)[fits, reach.max()] + 1e-18
        drawn = np.exp(-(normal[fits] ** 2).sum(axis=1) / 2) / (2 * np.pi) ** (count / 2)
        weights = widths / widths.max() * np.diag(shape).prod() / drawn
        share = float((weights * self.fit.density(values)).sum() / _SAMPLES)
        # The matching values form a convex set, so their average matches too.
        middle = np.average(values, axis=0, weights=weights)
        return Implied(middle, values.min(axis=0), values.max(axis=0)), max(min(share, 1), 1e-300)

    def _least_squares(
        self, first: int, low: float, high: float
    ) -> tuple[Floats, Floats, int] | None:
        """The move, its covariance, and for how many days rounding can account for the rest."""
        half_width, radius = self.here.half_width[first:], _SEARCH_RADIUS * self.fit.scale
        # The constant is one more unknown. Each is measured in units of its own leeway.
        constant = np.full(len(half_width), -max((high - low) / 2, 1e-18))
        design = np.column_stack([self.slopes[first:] * radius, constant]) / half_width[:, None]
        wanted = ((low + high) / 2 - self.here.values[first:]) / half_width
        sums = np.cumsum(design[:, :, None] * design[:, None, :], axis=0)
        sides = np.cumsum(design * wanted[:, None], axis=0)[:, :, None]
        # The leeway must not hold back a value that is far off, as after a slipped decimal point.
        weak = np.diag([*[1e-9] * (design.shape[1] - 1), 1.0])
        scaled = np.linalg.solve(sums + weak, sides)
        squares = np.cumsum(wanted**2) - (scaled * sides).sum(axis=(1, 2))
        possible = np.flatnonzero(consistent(squares, np.arange(1.0, len(half_width) + 1)))
        if not possible.size or possible[-1] < self.target - first:
            return None
        last = possible[-1]
        covariance = np.linalg.inv(3 * sums[last] + np.eye(design.shape[1]))[:-1, :-1]
        return scaled[last, :-1, 0] * radius, covariance * radius**2, int(last) + 1


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
