"""What official levels say about the state that an anchor leaves open.

A published level stands for an interval of unrounded levels, and the true history is one path
through all of those intervals.
"""

import numpy as np

from indexcore.arrays import Floats, Integers
from indexcore.control.intervals import FLOAT_NOISE, Intervals, half_width
from indexcore.formulas.rounding import round_one
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition

_MISSES_FOR_AN_OUTLIER = 3


def narrowed(
    done: Calculation[Definition], rows: Integers, official: Floats, tolerance: float
) -> Calculation[Definition]:
    """The history from the unrounded anchor level that the official levels of `rows` bear out."""
    rules = done.definition
    if rules.anchor is None or rules.carry == "rounded" or done.daily_bound is not None:
        return done
    lowest, highest = rules.anchor.interval(rules.decimals)
    reach = half_width(tolerance, 10.0**-rules.decimals)
    moves = Intervals.solving(done.sensitivity[rows], official - done.unrounded[rows], reach)
    lows = np.maximum(rules.anchor.level + moves.lows, lowest)
    highs = np.minimum(rules.anchor.level + moves.highs, highest)
    level = _best_level(lows, highs, lowest, highest)
    # Fifteen digits survive a worksheet cell, and the text of a definition.
    return done.with_first_level(float(f"{level:.15g}")) if lowest < highest else done


def _best_level(lows: Floats, highs: Floats, lowest: float, highest: float) -> float:
    """Each day allows the anchor levels from its low to its high.

    The level chosen fits the longest run of days from the anchor on, so that a drift shows on the
    first day that proves it. But if a single day is at odds with all others, that is the break.
    """
    shared = Intervals(lows, highs).intersected(lowest, highest)
    run = int(shared.agreeing(touching=False))
    if run == len(lows):
        return shared.middle()
    level, missed = _most_days(lows, highs, *shared.after(run))
    if missed >= _MISSES_FOR_AN_OUTLIER:
        other, missed = _most_days(lows, highs, lowest, highest)
        if missed == 1:
            return other
    return level


def _most_days(lows: Floats, highs: Floats, lowest: float, highest: float) -> tuple[float, int]:
    """The level from `lowest` to `highest` that the most days allow, and how many do not."""
    possible = lows < highs
    opens, closes = np.sort(lows[possible]), np.sort(highs[possible])
    edges = np.unique(np.clip(np.concatenate([opens, closes, [lowest, highest]]), lowest, highest))
    middles = (edges[1:] + edges[:-1]) / 2 if len(edges) > 1 else edges
    allowing = np.searchsorted(opens, middles) - np.searchsorted(closes, middles)
    return float(middles[np.argmax(allowing)]), len(lows) - int(allowing.max())


def possible_levels(
    done: Calculation[Definition], rows: Integers, official: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """The lowest and highest published level that `done.daily_bound` allows on each of `rows`.

    Each official level that fits is the next day's starting point, so that the bound does not add
    up over the days that have one.
    """
    rules, bound = done.definition, done.daily_bound
    assert rules.anchor
    assert bound is not None
    rounded, decimals = rules.carry == "rounded", rules.decimals
    half = 10.0**-decimals / 2
    carried = (done.published if rounded else done.unrounded).tolist()
    levels, bounds = done.unrounded.tolist(), bound.tolist()
    given = dict(zip(rows.tolist(), official.tolist(), strict=True))
    low, high = (carried[0], carried[0]) if rounded else rules.anchor.interval(decimals)
    limits, older_gap = [], 0.0
    for row in range(int(rows[-1]) + 1):
        if row:
            # A gap to the replica scales the day's move, through this level or the one before.
            before = carried[row - 1]
            gap = max(abs(low - before), abs(high - before))
            growth = levels[row] / before
            slack = bounds[row] + abs(growth - 1) * (gap + older_gap)
            low, high = (
                levels[row] + low - before - slack,
                levels[row] + high - before + slack,
            )
            older_gap = gap
        least = round_one(low + half * FLOAT_NOISE * (not row), decimals)
        most = round_one(high - half * FLOAT_NOISE * (not row), decimals)
        if rounded:
            low, high = least, most
        if (level := given.get(row)) is None:
            continue
        limits.append((least, most))
        reach = tolerance + (0.0 if rounded else half)
        if least - tolerance - half <= level <= most + tolerance + half:
            low, high = min(max(low, level - reach), high), max(min(high, level + reach), low)
    lowest, highest = np.array(limits).T
    return lowest, highest
