"""The two tests of a newest value against its own history: a jump, and a repeat."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from indexcore.arrays import Flags, Floats, Integers, as_date
from indexcore.control.doubts.panel import Panel

_RECENT = 60  # moves
_OUTLIERS = 3  # of those, which may be mistakes themselves
_JUMP = 4  # times the largest of the others: about seven standard deviations of a normal move
_FEWEST = 20  # moves; what a shorter history lacks is taken to be as large as _WIDE_MOVE
_WIDE_MOVE = 0.02
# Central banks move by up to 0.75 points, however still the rate has stood.
_SMALLEST_JUMP = {"price": 0.01, "fx": 0.01, "bid": 0.03, "rate": 0.8}
_LONG_WEEKEND = 4  # days

_FALSE_ALARMS = 1e-3  # the chance, for one index and day, that sound inputs repeat as they do
_RAREST_REPEAT = 1e-4  # however finely a value is quoted
_RATE_REPEATS = 0.5  # at least, as a rate stands still whenever its central bank does
_MOST_DECIMALS = 8


def jumps(panel: Panel) -> Flags:
    """A newest value that is far from the last two. One that undoes a jump is none itself."""
    moves = panel.moves
    distance = np.fmin(np.abs(moves[-1]), np.abs(moves[-1] + moves[-2]))
    is_far: Flags = distance > [_SMALLEST_JUMP[kind] for kind in panel.kinds.tolist()]
    if not is_far.any():
        return is_far
    sizes = np.abs(moves[-_RECENT - 1 : -1])
    sizes[-_FEWEST:] = np.where(np.isnan(sizes[-_FEWEST:]), _WIDE_MOVE, sizes[-_FEWEST:])
    large = np.sort(np.fmax(sizes, 0), axis=0)[-1 - _OUTLIERS]
    elapsed = (panel.dates[-1] - panel.dates[-2]).astype(float)
    is_far &= distance > _JUMP * large * np.sqrt(np.maximum(elapsed / _LONG_WEEKEND, 1))
    return is_far


class Repeats(NamedTuple):
    lengths: Integers  # for each input: how many of its newest values repeat the one before
    is_unlikely: Flags
    copied_on: dt.date | None  # the day since which all prices, or all FX rates, repeat


def repeats(panel: Panel) -> Repeats:
    lengths = (panel.moves[::-1] != 0).argmax(axis=0)
    lengths[~panel.moves.any(axis=0)] = len(panel.moves)
    is_rate = panel.kinds == "rate"
    if not lengths[~is_rate].any() and _RATE_REPEATS ** lengths.max() >= _FALSE_ALARMS:
        return Repeats(lengths, np.zeros(len(lengths), bool), None)
    first, further = _repeat_chances(panel, lengths)
    is_unlikely = first * further ** (lengths - 1.0) < _FALSE_ALARMS / len(lengths)
    copies = []
    for kind in set(panel.kinds[~is_rate].tolist()):
        own = panel.kinds == kind
        own &= panel.dates[-1] == panel.dates[-1, own].max()
        if own.sum() > 1 and (days := lengths[own].min()):
            together = (first * further ** (days - 1.0))[own].prod()
            copies += [as_date(panel.dates[-days, own].max())] * bool(together < _FALSE_ALARMS)
    return Repeats(lengths, is_unlikely & (lengths > 0), min(copies, default=None))


def _repeat_chances(panel: Panel, lengths: Integers) -> tuple[Floats, Floats]:
    """For each input, the chance that a sound value repeats, and that it then repeats again.

    A value repeats as often as it did before this run, and at least when its move is lost in its
    last digit. Repeats come in runs where a market is thin.
    """
    count = len(panel.moves)
    earlier = np.where(np.arange(count)[:, None] < count - lengths, panel.moves, np.nan)
    same, known = earlier == 0, (~np.isnan(earlier)).sum(axis=0)
    steps = np.abs(np.diff(panel.values, axis=0))
    usual = np.where(np.isnan(earlier), 0, steps).sum(axis=0) / np.maximum(known, 1)
    least = np.where(panel.kinds == "rate", _RATE_REPEATS, lost_in_rounding(panel.values, usual))
    first = np.maximum(same.sum(axis=0) / np.maximum(known, 1), least)
    again = (same[1:] & same[:-1]).sum(axis=0) / np.maximum(same.sum(axis=0), 1)
    return first, np.maximum(first, again)


def lost_in_rounding(values: Floats, mean_move: Floats) -> Floats:
    """For each column, the chance that a normal move of that mean size changes no quoted digit."""
    tick = np.zeros(values.shape[1:])
    for decimals in range(_MOST_DECIMALS, -1, -1):
        is_exact = ~(np.abs(values.round(decimals) - values) > 1e-12 * np.abs(values)).any(axis=0)
        tick[is_exact] = 10.0**-decimals
    chance = np.divide(tick, np.pi * mean_move, out=np.ones_like(tick), where=mean_move > 0)
    clipped: Floats = chance.clip(_RAREST_REPEAT, 1)
    return clipped
