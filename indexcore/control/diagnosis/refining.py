"""Finds the range of a fitted parameter by bisection, which is worth it only once it leads."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from indexcore.control.diagnosis.hypothesis import FittedHypothesis, Implied
from indexcore.control.diagnosis.search import TriedHypothesis
from indexcore.control.diagnosis.situation import Situation

_DOUBLINGS, _HALVINGS = 4, 4
_PROBES = (0.9, 1.1, 1.25, 1.5)  # times the value
_FAR = 20  # usual changes


def with_tested_range(situation: Situation, cause: TriedHypothesis) -> TriedHypothesis:
    """The cause with a range that is found by recalculating, as a cap's effect is not linear."""
    fit, implied = cause.hypothesis, cause.implied
    # Where roundings are carried, the values that match do not lie side by side.
    if not (isinstance(fit, FittedHypothesis) and fit.round_numbers and implied) or (
        cause.outcome.ratios.rounds_daily
    ):
        return cause

    def fits(value: float) -> bool:
        outcome = situation.tried(fit.change(np.array([value])))
        return bool(outcome and len(outcome.breaks.listed) <= len(cause.outcome.breaks.listed))

    value, least, most = (float(each[0]) for each in (implied.values, implied.least, implied.most))
    step = max(value - least, most - value if np.isfinite(most) else 0, fit.scale / 1000)
    # The values that fit need not lie in one piece, and above some point a cap never binds.
    far = [value * factor for factor in _PROBES if fits(value * factor)]
    known = (value, *cause.other_values, *far)
    never_binds = value > 0 and value * max(_PROBES) in far and fits(value + _FAR * fit.scale)
    least = _edge(fits, min(known), -step)
    most = _edge(fits, max(known), step) if np.isfinite(most) and not never_binds else np.inf
    implied = Implied(implied.values, np.array([least]), np.array([most]))
    return replace(cause, implied=implied)


def _edge(fits: Callable[[float], bool], inside: float, step: float) -> float:
    """The first value in the step's direction that is known not to fit, or the last one tried."""
    for _ in range(_DOUBLINGS):
        if not fits(outside := inside + step):
            break
        inside, step = outside, 2 * step
    else:
        return inside
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if fits(middle) else (inside, middle)
    return outside
