"""Intersects rounding intervals.

A published level stands for an interval of unrounded levels. So each one confines an unknown, such
as the anchor's unrounded level, to an interval, and the levels agree while those intervals overlap.
"""

from dataclasses import dataclass

import numpy as np

from indexcore.arrays import Floats, Integers

FLOAT_NOISE = 1e-6  # as a share of the last published digit


def half_width(tolerance: float, tick: float) -> float:
    """How far an unrounded level may lie from the official one, and still match when rounded."""
    return float(np.floor(tolerance / tick + FLOAT_NOISE) + 0.5) * tick


@dataclass(frozen=True)
class Intervals:
    """A sequence of intervals along the last axis. Any other axis holds separate sequences."""

    lows: Floats
    highs: Floats

    @classmethod
    def around(cls, centres: Floats, half_widths: Floats | float) -> "Intervals":
        return cls(centres - half_widths, centres + half_widths)

    @classmethod
    def solving(cls, slopes: Floats, gaps: Floats, half_widths: Floats | float) -> "Intervals":
        """For each gap, the x that bring x × its slope within its half width of it."""
        slopes = np.where(slopes == 0, np.finfo(float).eps, slopes)
        return cls.around(gaps / slopes, half_widths / np.abs(slopes))

    def intersected(self, low: float = -np.inf, high: float = np.inf) -> "Intersection":
        """The running intersection, which starts as the interval from `low` to `high`."""
        return Intersection(
            np.maximum.accumulate(np.insert(self.lows, 0, low, axis=-1), axis=-1),
            np.minimum.accumulate(np.insert(self.highs, 0, high, axis=-1), axis=-1),
        )


@dataclass(frozen=True)
class Intersection:
    """At position n of the last axis: what the first n intervals leave of the start."""

    lows: Floats
    highs: Floats

    def agreeing(self, *, touching: bool = True) -> Integers:
        """How many leading intervals overlap. With `touching`, a single shared point will do."""
        is_left = self.lows <= self.highs if touching else self.lows < self.highs
        count: Integers = is_left[..., 1:].sum(axis=-1)
        return count

    def after(self, count: int) -> tuple[float, float]:
        """What the first `count` intervals of a single sequence leave."""
        return float(self.lows[count]), float(self.highs[count])

    def middle(self) -> float:
        """A value that lies in the longest run of leading intervals of a single sequence."""
        return sum(self.after(int(self.agreeing()))) / 2
