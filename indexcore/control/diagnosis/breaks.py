"""Splits the differences from the official levels into separate breaks, and says how unlikely
they are.

Between breaks, the official level is the replica's times one constant. Each rounded level confines
that constant to an interval, and a break is a day whose interval lies outside those before it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from indexcore.arrays import Floats
from indexcore.control.diagnosis import priors
from indexcore.control.intervals import Intervals
from indexcore.control.reconcile import Reconciliation

_EDGE = 1e-13  # of floating-point noise
_BEAM_WIDTH = 3
_BEAM_THRESHOLD = 12.0  # negative log-likelihood above the best path's
_CLOSE = 3  # official days within which breaks belong together


class Break(NamedTuple):
    day: np.datetime64
    at: int  # in the compared days; for a missing day, the position of the next one
    kind: Literal["single", "lasting", "missing"]  # single: later levels do not carry its gap
    gap: float = 0.0  # the official level less the one that the levels before lead to, in points
    rounding_error: float = 0.0  # by how much rounding leaves the gap uncertain

    @property
    def is_near_rounding_noise(self) -> bool:
        return abs(self.gap) < 3 * self.rounding_error


@dataclass(frozen=True)
class Breaks:
    listed: tuple[Break, ...]  # oldest first
    negative_log_likelihood: float  # minus the logarithm of the official levels' probability

    def on(self, day: np.datetime64) -> Break | None:
        return next((each for each in self.listed if each.day == day), None)


def stretches(breaks: Sequence[Break]) -> list[list[Break]]:
    """Groups the breaks that probably have one cause."""
    groups: list[list[Break]] = []
    for each in breaks:
        if groups and _continues(groups[-1], each):
            groups[-1].append(each)
        else:
            groups.append([each])
    return groups


def _continues(group: list[Break], then: Break) -> bool:
    apart, lasting = then.at - group[-1].at, sum(each.kind == "lasting" for each in (*group, then))
    if not lasting or "missing" in (then.kind, group[-1].kind):
        return apart <= 1
    # The last digits of a slow drift lie far apart, and so may the steps of a moving gap.
    is_drift = then.is_near_rounding_noise and any(
        each.kind == "lasting" or each.is_near_rounding_noise for each in group
    )
    return is_drift or apart <= _CLOSE * min(lasting, 4)


class _Path(NamedTuple):
    negative_log_likelihood: float
    low: float
    high: float
    breaks: tuple[Break, ...]


@dataclass(frozen=True, eq=False)
class Ratios:
    """The logarithm of official level / replica, as an interval for each compared day."""

    found: Reconciliation
    rounds_daily: bool  # each level follows from the official one before it, so nothing narrows
    holds_bonds: bool

    @cached_property
    def _levels(self) -> tuple[Floats, Floats]:
        """The replica's and the official levels, in a form in which a gap keeps their ratio."""
        found = self.found
        done = found.calculation
        if done.definition.carry == "unrounded":
            # A decrement in points does not grow with the level, so it is taken out of both. The
            # comparison moves an anchor within its interval, which is undone here.
            sensitivity = done.sensitivity[found.rows]
            decrement = sensitivity * done.unrounded[0] - found.unrounded
            return sensitivity * sum(self._first_levels) / 2, found.official + decrement
        if not self.rounds_daily:
            return found.unrounded, found.official
        return np.cumprod(found.unrounded / np.append(1.0, found.replica[:-1])), found.official

    @cached_property
    def half_width(self) -> Floats:
        """How far a level may lie from the official one, in points."""
        found, tick = self.found, self.found.tick
        half_width = np.full(
            len(found.days), tick * (0.5 + math.floor(found.tolerance / tick + 1e-6))
        )
        if self.rounds_daily:
            # Once the two sides differ, they also round differently on days that are not compared,
            # and for a day their exposures are out of proportion.
            apart = np.abs(np.diff(found.difference, prepend=0))[:-1]
            half_width[1:] += 2 * apart * np.abs(found.unrounded[1:] / found.replica[:-1] - 1)
            unseen = np.sqrt(np.diff(found.rows) - 1) * tick
            if (bound := found.calculation.daily_bound) is None:
                half_width[1:] += (found.difference[:-1] != 0) * unseen
            else:
                half_width += np.diff(np.cumsum(bound)[found.rows], prepend=0)
                half_width[1:] += unseen + tick / 2 * (
                    found.calculation.definition.carry == "unrounded"
                )
                half_width[0] += np.sqrt(max(found.rows[0] - 1, 0)) * tick
        return half_width

    @cached_property
    def middle(self) -> Floats:
        replica, official = self._levels
        return np.asarray(np.log(np.maximum(official, _EDGE) / replica))

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        share = self.half_width / np.maximum(self._levels[1], 2 * self.half_width)
        return self.middle + np.log1p(-share) - _EDGE, self.middle + np.log1p(share) + _EDGE

    @cached_property
    def start(self) -> tuple[float, float]:
        """The interval before any official level. An anchor's own rounding leaves some room."""
        low, high = self._first_levels
        if self.rounds_daily or self.found.calculation.definition.carry == "rounded":
            return 0.0, 0.0
        return math.log(2 * low / (low + high)), math.log(2 * high / (low + high))

    @property
    def _first_levels(self) -> tuple[float, float]:
        done = self.found.calculation
        anchor, level = done.definition.anchor, float(done.unrounded[0])
        return anchor.interval(done.definition.decimals) if anchor else (level, level)

    def breaks(self) -> Breaks:
        """Splits the differences into the likeliest breaks, by a beam search over the days."""
        found = self.found
        first, path = self._matching_start()
        paths = [path]
        low, high = (each[first:].tolist() for each in self.bounds)
        for at, interval in enumerate(zip(low, high, strict=True), start=first):
            if at == first:
                paths = self._broken(path, at, *interval)
            else:
                paths = [after for path in paths for after in self._followed(path, at, *interval)]
            if len(paths) > 1:
                paths = _likeliest(paths)
        missing = found.official_only[found.official_only < found.calculation.days[-1]]
        listed = [Break(day, int(np.searchsorted(found.days, day)), "missing") for day in missing]
        negative_log_likelihood = paths[0].negative_log_likelihood - len(missing) * math.log(
            priors.LEVEL_ON_A_CLOSED_DAY
        )
        if self.rounds_daily:  # with wider intervals, each level that matches says less
            negative_log_likelihood += float(np.log(2 * self.half_width / found.tick).sum())
        left_out = min(len(found.replica_only), priors.FEW_LEFT_OUT)
        negative_log_likelihood -= left_out * math.log(priors.LEVEL_LEFT_OUT)
        return Breaks(
            tuple(sorted([*listed, *paths[0].breaks], key=lambda b: b.day)), negative_log_likelihood
        )

    def _matching_start(self) -> tuple[int, _Path]:
        """The position of the first break, and the path up to it."""
        broken = self.found.broken
        # The comparison has the last word on whether there is a break at all.
        first = int(np.argmax(np.append(broken, True)))
        if self.rounds_daily:
            ratio = float(self.middle[first - 1]) if first else 0.0
            return first, _Path(0.0, ratio, ratio, ())
        shared = Intervals(*self.bounds).intersected(*self.start)
        agreeing = int(shared.agreeing())
        if broken.any() and agreeing < len(broken):
            first = agreeing
        return first, _narrowed(_Path(0.0, *self.start, ()), *shared.after(min(first, agreeing)))

    def _followed(self, path: _Path, at: int, low: float, high: float) -> list[_Path]:
        """The ways in which a path can go on through one more official level."""
        if low > path.high or path.low > high:
            return self._broken(path, at, low, high)
        if self.rounds_daily:
            return [path._replace(low=self.middle[at], high=self.middle[at])]
        if low <= path.low and path.high <= high:
            return [path]
        return [_narrowed(path, max(low, path.low), min(high, path.high))]

    def _broken(self, path: _Path, at: int, low: float, high: float) -> list[_Path]:
        """The two paths from a level that is off: wrong on its own, or the start of a gap."""
        found, half_width = self.found, float(self.half_width[at])
        replica, official = (float(each[at]) for each in self._levels)
        expected = replica * math.exp((path.low + path.high) / 2)
        gap = official - expected
        rounding_error = half_width + expected * (path.high - path.low) / 2
        single, lasting = self._priors(path, at)
        size = priors.of_gap(abs(gap) / (2 * half_width))
        before, after = (path.low, path.high), (low, high)
        if self.rounds_daily:
            rounded = max(round(expected / found.tick), 1) * found.tick
            unsure = found.tick * (found.calculation.daily_bound is not None) / rounded
            ratio = math.log(rounded / replica)
            before, after = (ratio - unsure, ratio + unsure), (self.middle[at],) * 2

        def broken(kind: Literal["single", "lasting"], prior: float, *interval: float) -> _Path:
            breaks = (*path.breaks, Break(found.days[at], at, kind, gap, rounding_error))
            return _Path(
                path.negative_log_likelihood - math.log(prior * size),
                interval[0],
                interval[1],
                breaks,
            )

        if at == len(found.days) - 1:
            return [broken("single", single + lasting, *before)]
        return [broken("single", single, *before), broken("lasting", lasting, *after)]

    def _priors(self, path: _Path, at: int) -> tuple[float, float]:
        """The priors of a single wrong level at this position, and of a gap that lasts."""
        if path.breaks and at - path.breaks[-1].at <= _CLOSE:
            return priors.BREAK_AFTER_A_BREAK, priors.BREAK_AFTER_A_BREAK
        rules = self.found.calculation.definition
        single = priors.WRONG_LEVEL + priors.UNTRIED_BOND_INPUT * self.holds_bonds
        if at == 0 and self.found.rows[0]:
            return single, priors.OLDER_GAP
        # A wrong level at the anchor shows as a lasting gap from the next day on.
        after_anchor = at == 1 and rules.anchor is not None
        return single, priors.LASTING_GAP + after_anchor * priors.WRONG_LEVEL


def _narrowed(path: _Path, low: float, high: float) -> _Path:
    width = path.high - path.low
    left = max((high - low) / width, 1e-4) if width > 0 else 1.0
    return _Path(path.negative_log_likelihood - math.log(left), low, high, path.breaks)


def _likeliest(paths: list[_Path]) -> list[_Path]:
    paths.sort(key=lambda path: path.negative_log_likelihood)
    distinct: dict[tuple[float, float], _Path] = {}
    for path in paths:
        if path.negative_log_likelihood < paths[0].negative_log_likelihood + _BEAM_THRESHOLD:
            distinct.setdefault((path.low, path.high), path)
    return list(distinct.values())[:_BEAM_WIDTH]
