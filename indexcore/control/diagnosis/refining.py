"""Finds the range of a fitted parameter by bisection, which is worth it only once it leads."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from indexcore.control.diagnosis.hypothesis import FittedHypothesis
from indexcore.control.diagnosis.search import TriedHypothesis
from indexcore.control.diagnosis.situation import Situation

_STEPS = 4  # of doubling, and then of halving
_FAR = 20  # usual changes


def with_tested_range(situation: Situation, cause: TriedHypothesis) -> TriedHypothesis:
    """The cause with a range that is found by recalculating, as a cap's effect is not linear."""
    fit, implied = cause.hypothesis, cause.implied
    if not (isinstance(fit, FittedHypothesis) and fit.round_numbers and implied):
        return cause

    def fits(value: float) -> bool:
        outcome = situation.tried(fit.change(np.array([value])))
        return bool(outcome and len(outcome.breaks.listed) <= len(cause.outcome.breaks.listed))

    value, (least, most) = implied.first
    step = max(value - least, most - value, fit.scale / 1000)
    least = min(least, _edge(fits, value, -step))
    never_binds = fits(value + _FAR * fit.scale)
    most = np.inf if never_binds else max(most, _edge(fits, value, step))
    return replace(cause, implied=replace(implied, least=np.array([least]), most=np.array([most])))


def _edge(fits: Callable[[float], bool], inside: float, step: float) -> float:
    """The first value in the step's direction that is known not to fit, or the last one tried."""
    for _ in range(_STEPS):
        if not fits(outside := inside + step):
            break
        inside, step = outside, 2 * step
    else:
        return inside
    for _ in range(_STEPS):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if fits(middle) else (inside, middle)
    return outside
