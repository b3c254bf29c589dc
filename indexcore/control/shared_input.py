"""Finds the one wrong input behind a break that many indices have on the same day.

Each broken index allows an interval of values for each of its inputs. An input is the cause if the
intervals of all its indices overlap, and no index that uses it matches.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from indexcore.arrays import Flags, Floats, as_date, as_day
from indexcore.control.diagnosis.discrepancy import format_estimate
from indexcore.control.edits import with_values
from indexcore.control.findings import Alternative, Cause
from indexcore.control.intervals import Intervals, half_width
from indexcore.control.verdict import Verdict
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.model import SeriesNeed
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.registry import dependence_of

K = TypeVar("K", bound=Hashable)

FEWEST_INDICES = 3  # one gives the value, and the others can contradict it

_TRIAL_MOVE = 0.01  # of a price, or in points of a rate
_LARGEST_RATE_ERROR = 10.0  # points; far beyond that, the rate of one day fits any gap
_CURVATURE = 0.02  # of the gap, by which a level may not be linear in a rate or an exchange rate
_CLEAR_GAP = 3  # last digits; below that, rounding decides which indices show a break
_NAMED = 6


class UsedValue(NamedTuple):
    series: str
    day: dt.date
    ours: float


@dataclass(frozen=True)
class Testimony:
    """What one index's first open break says of each of that day's inputs."""

    day: dt.date
    allowed: Mapping[UsedValue, tuple[float, float]]  # the values that would give its level
    is_clear: bool  # the gap is well beyond rounding
    is_newest: bool  # no later level has been compared
    ratio: tuple[float, float]  # the bounds of the official level over ours
    left_from: Mapping[str, dt.date]  # by series, the first later break that its value leaves


def testimony(verdict: Verdict) -> Testimony | None:
    """None if the break is not of the kind that one value of a series gives."""
    found, day = verdict.found, verdict.open_breaks[0]
    done, at = found.calculation, int(np.searchsorted(found.days, as_day(day)))
    is_plain = (
        found.first_break == day and found.possible is None and day not in found.official_only
    )
    follows_a_level = at and done.definition.calendar().shift(day, -1) in done.days
    if not (is_plain and follows_a_level) or dependence_of(done).bonds:
        return None
    gap, reach = found.official[at] - found.unrounded[at], half_width(found.tolerance, found.tick)
    allowed, left_from = {}, {}
    for need in dependence_of(done).series_on(day):
        if value := _value_used(verdict, need, day):
            with suppress(InputError):
                move = _TRIAL_MOVE * (1 if need.kind == "rate" else value.ours)
                moved = _history_with(verdict, value, value.ours + move, day).unrounded[-1]
                slope = float(moved - found.unrounded[at]) / move
                slack = _CURVATURE * abs(gap) * (need.kind != "price")
                fit = Intervals.solving(np.array([slope]), np.array([gap]), reach + slack)
                low, high = value.ours + float(fit.lows[0]), value.ours + float(fit.highs[0])
                is_possible = (
                    abs((low + high) / 2 - value.ours) <= _LARGEST_RATE_ERROR
                    if need.kind == "rate"
                    else high > 0
                )
                if slope and is_possible:
                    if left := _first_left(verdict, value, (low + high) / 2, gap):
                        left_from[value.series] = left
                    allowed[value] = low, high
    is_clear = abs(gap) > _CLEAR_GAP * found.tick + found.tolerance
    least, most = (float(1 + (gap + side * reach) / found.unrounded[at]) for side in (-1, 1))
    is_newest = at == len(found.days) - 1
    return Testimony(day, allowed, bool(is_clear), is_newest, (least, most), left_from)


def _first_left(verdict: Verdict, value: UsedValue, other: float, gap: float) -> dt.date | None:
    """The first later break that is still there with the `other` value, which closes `gap`."""
    if not (later := verdict.open_breaks[1:]):
        return None
    done, found = _history_with(verdict, value, other, later[-1]), verdict.found
    levels = dict(zip(done.days.tolist(), done.unrounded.tolist(), strict=True))
    reach = _CLEAR_GAP * found.tick + found.tolerance + _CURVATURE * abs(gap)
    gaps = {day: (verdict.official_on(day) or 0) - levels.get(day, 0) for day in later}
    return next((day for day in later if abs(gaps[day]) > reach), None)


def _value_used(verdict: Verdict, need: SeriesNeed, day: dt.date) -> UsedValue | None:
    """A price of the day itself, or the last rate before it."""
    series = verdict.history.data.series[need.id]
    at = int(np.searchsorted(series.dates, as_day(day), "left" if need.kind == "rate" else "right"))
    if not at or (need.kind != "rate" and series.dates[at - 1] != as_day(day)):
        return None
    return UsedValue(need.id, as_date(series.dates[at - 1]), float(series.values[at - 1]))


def _history_with(
    verdict: Verdict, value: UsedValue, other: float, day: dt.date
) -> Calculation[Any]:
    done = verdict.calculation
    data = with_values(done.data, value.series, np.array([as_day(value.day)]), np.array([other]))
    return catalogue.calculate(done.definition, data, day)


def shared_causes(
    broken: Mapping[K, Testimony],
    matching: Mapping[dt.date, Collection[str]],
    doubted: Collection[str] = (),
) -> Iterator[tuple[Cause, list[K]]]:
    """Each cause with its indices, for indices that have one source of data.

    `matching` gives, for each day, the series that indices with a confirmed level use. Of several
    inputs that fit alike, one that is `doubted` comes first.
    """
    left = dict(broken)
    while fits := _best_fits(left, matching):
        fits.sort(key=lambda each: each.value.series not in doubted)
        indices = fits[0].indices
        yield _cause(fits, [left.pop(index) for index in indices]), indices


@dataclass(frozen=True)
class _Fit:
    value: UsedValue
    low: float
    high: float
    indices: list[Any]

    @property
    def theirs(self) -> float:
        return (self.low + self.high) / 2

    def __str__(self) -> str:
        implied = format_estimate(self.theirs, (self.high - self.low) / 2)
        return f"{self.value.series} ({self.value.ours:.10g} is used; implied: {implied})"


def _best_fits(
    broken: Mapping[K, Testimony], matching: Mapping[dt.date, Collection[str]]
) -> list[_Fit]:
    """The inputs that mend the largest set of indices."""
    users: defaultdict[tuple[dt.date, UsedValue], list[K]] = defaultdict(list)
    for index, each in broken.items():
        for value in each.allowed:
            users[each.day, value].append(index)
    fits = []
    for (day, value), indices in users.items():
        is_clear = all(broken[index].is_clear for index in indices)
        if len(indices) < FEWEST_INDICES or (is_clear and value.series in matching.get(day, ())):
            continue
        lows, highs = np.array([broken[index].allowed[value] for index in indices]).T
        # An index with a second fault of its own is left out, and is diagnosed by itself.
        agree = _most_agreeing(lows, highs)
        if agree.sum() >= max(FEWEST_INDICES, 0.9 * len(indices)):
            agreeing = [index for index, does in zip(indices, agree, strict=True) if does]
            fits.append(_Fit(value, float(lows[agree].max()), float(highs[agree].min()), agreeing))
    best = max(fits, key=lambda each: len(each.indices), default=None)
    return [each for each in fits if best and each.indices == best.indices]


def _most_agreeing(lows: Floats, highs: Floats) -> Flags:
    """The largest set of intervals that share a point."""
    counts = np.searchsorted(np.sort(lows), lows, "right") - np.searchsorted(np.sort(highs), lows)
    point = lows[np.argmax(counts)]
    agreeing: Flags = (lows <= point) & (point <= highs)
    return agreeing


def _cause(fits: Sequence[_Fit], testimonies: Sequence[Testimony]) -> Cause:
    first, day, count = fits[0], testimonies[0].day, len(testimonies)
    # Indices that are all off by one factor are one witness, and any fault in common would fit.
    are_alike = max(e.ratio[0] for e in testimonies) <= min(e.ratio[1] for e in testimonies)
    is_sure = len(fits) == 1 and not are_alike and all(each.is_clear for each in testimonies)
    if len(fits) == 1:
        what = f"Another value of {first} for {first.value.day}"
        more = "Confirm that value with a second source, to learn whose is wrong."
    else:
        what = f"Another value of one input of {day}, namely {first_few(fits, _NAMED)},"
        more = "These indices cannot tell those inputs apart, but a second source will."
    headline = f"{what} gives the official level of {day} in all {count:,} of these indices."
    headline += " As all are off by one factor, the levels themselves may be wrong." * are_alike
    return Cause(
        summary=f"{headline} {more}",
        headline=headline,
        what=what.rstrip(","),
        explains=is_sure and all(each.is_newest for each in testimonies),
        removes=1.0,
        kind="series",
        date=str(day),
        code="other-value" if len(fits) == 1 else "some-input",
        subject=first.value.series,
        subjects=tuple(each.value.series for each in fits),
        ours=first.value.ours,
        theirs=first.theirs,
        theirs_range=(first.low, first.high),
        since=str(first.value.day),
        alternatives=tuple(
            Alternative("other-value", e.value.series, e.value.ours, e.theirs, str(e.value.day))
            for e in fits[1:]
        ),
    )
