"""The factor by which a file's values differ from ours without being wrong."""

import numpy as np

from indexcore.arrays import Floats, Integers, Values


def common_factors(
    ours: Floats, theirs: Floats, errors: Floats, groups: Integers
) -> tuple[Floats, Floats]:
    """For each value, its group's factor, and the share by which that is uncertain."""
    factors, doubts = np.ones(len(ours)), np.zeros(len(ours))
    usable = (ours > 0) & (theirs >= 0)
    order = np.argsort(groups, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        if (own := rows[usable[rows]]).size and theirs[own].any():
            lows, highs = ((theirs[own] + side * errors[own]) / ours[own] for side in (-1, 1))
            factors[rows], doubts[rows] = _most_shared(np.maximum(lows, highs * 1e-9), highs)
    return factors, doubts


def _most_shared(lows: Floats, highs: Floats) -> tuple[float, float]:
    """The number that lies in the most intervals. A power of ten is preferred."""
    lows, highs = np.sort(lows), np.sort(highs)

    def shared(points: Floats) -> Integers:
        return np.searchsorted(lows, points, side="right") - np.searchsorted(highs, points)

    counts = shared(lows)
    best = lows[counts == counts.max()]
    powers = 10.0 ** np.rint(np.log10(best))
    if (is_round := shared(powers) == counts.max()).any():
        return float(powers[is_round][0]), 0.0
    low = float(best[len(best) // 2])
    high = float(highs[np.searchsorted(highs, low)])
    return (low + high) / 2, (high - low) / (high + low)


def rows_before(ids: Values, known: Values) -> Integers:
    """For each row, which are in the order of days: the last known one of its id, or −1."""
    rows = np.flatnonzero(known)
    rows = rows[np.argsort(ids[rows], kind="stable")]
    before = np.full(len(ids), -1)
    before[rows[1:]] = np.where(ids[rows[1:]] == ids[rows[:-1]], rows[:-1], -1)
    return before
