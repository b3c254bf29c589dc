"""The replica against official levels, at published precision."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, Dates, Flags, Floats, Integers, among, as_date, as_day, without
from indexcore.control.late import LateInput
from indexcore.control.narrowing import narrowed, possible_levels
from indexcore.errors import InputError
from indexcore.formulas.rounding import round_half_away, round_one
from indexcore.inputs.model import Series
from indexcore.inputs.official import OfficialLevels
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition

MATCH, BREAK, CARRIED = "match", "break", "carried"
REPLICA_ONLY, OFFICIAL_ONLY, REPEATED = "replica only", "official only", "repeated on a holiday"
ANCHOR, AWAITED, HELD_BACK = "anchor", "no official level", "input is late"
INCOMPLETE = "incomplete"


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """A match means that the replica confirms every official level from its first day on."""

    calculation: Calculation[Definition]
    supplied: Series
    tolerance: float  # in index points
    days: Dates  # on which both sides have a level
    rows: Integers  # their positions in the calculation
    official: Floats
    replica_only: Dates  # between the first and the last official level
    official_only: Dates
    repeated: Dates  # closed days on which a vendor repeats the level before
    # Where the anchor leaves the holdings uncertain: the lowest and highest possible level.
    possible: tuple[Floats, Floats] | None = None
    late: Sequence[LateInput] = ()

    @cached_property
    def held_back(self) -> Dates:
        """The official days that cannot be judged until a late input has come."""
        dates = self.supplied.dates
        return without(dates[~_can_be_judged(dates, self.late)], self.after_end)

    def judged(self) -> "Reconciliation":
        """As if the official levels ended with the last one that can be judged."""
        dates = self.supplied.dates
        trailing = self.repeated[self.repeated > self.calculation.days[-1]]
        if not (self.late or trailing.size):
            return self
        kept = _can_be_judged(dates, self.late) & ~np.isin(dates, trailing)
        return replace(self, supplied=only(self.supplied, kept), late=())

    @property
    def tick(self) -> float:
        return float(10.0**-self.calculation.definition.decimals)

    @cached_property
    def replica(self) -> Floats:
        return self.calculation.published[self.rows]

    @cached_property
    def unrounded(self) -> Floats:
        return self.calculation.unrounded[self.rows]

    @cached_property
    def difference(self) -> Floats:
        return round_half_away(self.replica - self.official, self.calculation.definition.decimals)

    @cached_property
    def broken(self) -> Flags:
        lowest, highest = self.possible or (self.replica, self.replica)
        outside = np.maximum(lowest - self.official, self.official - highest)
        return outside > self.tolerance + self.tick * 1e-3

    @property
    def compared(self) -> Dates:
        """`days` without a published anchor, which agrees with itself."""
        anchor = self.calculation.definition.anchor
        return self.days[self.rows > 0] if anchor and anchor.is_published else self.days

    @cached_property
    def step_bound(self) -> Floats:
        """In points: how much of each `step` the uncertain holdings may account for."""
        if (bound := self.calculation.daily_bound) is None:
            return np.zeros(len(self.rows))
        # The replica's own rounding, carried from day to day, differs from the provider's too.
        total = np.cumsum(bound + self.tick / 2)[self.rows]
        return np.diff(total, prepend=0.0)

    @cached_property
    def step(self) -> Floats:
        """In points: the official level, less what the replica's rules make of the one before."""
        carried = self.calculation.sensitivity[self.rows]
        gap = (self.official - self.unrounded)[:-1] * carried[1:] / carried[:-1]
        expected = self.unrounded[1:] + gap
        return np.append(self.official[:1] - self.unrounded[:1], self.official[1:] - expected)

    @cached_property
    def return_breaks(self) -> Flags:
        """Days whose return differs by more than the rounding of two levels can explain."""
        growth = np.append(1.0, self.unrounded[1:] / self.unrounded[:-1])[: len(self.days)]
        allowed = self.tick * (0.501 + 0.5 * growth) + self.tolerance + self.step_bound
        breaks: Flags = np.abs(self.step) > allowed
        breaks &= self.broken | np.append(False, self.broken)[:-1]
        breaks[np.flatnonzero(self.broken)[:1]] = True
        return breaks

    @property
    def after_end(self) -> Dates:
        """The official days that the end of the history leaves unchecked."""
        end, dates = self.calculation.end, self.supplied.dates
        return dates[dates > as_day(end)] if end else dates[:0]

    @property
    def before_first_day(self) -> Dates:
        """The official days before the start or the anchor, which are not checked."""
        return self.supplied.dates[: np.searchsorted(self.supplied.dates, self.calculation.days[0])]

    @cached_property
    def awaited(self) -> Dates:
        """Days that were asked about and have no official level: the end, or the newest rows."""
        done, supplied = self.calculation, self.supplied
        calendar = done.definition.calendar()
        if done.end:
            asked = np.array([calendar.shift(as_day(done.end) + DAY, -1)])
        elif isinstance(supplied, OfficialLevels):
            blank = supplied.blank[among(supplied.blank, done.days)]
            asked = np.union1d(supplied.marked[calendar.is_open(supplied.marked)], blank)
        else:
            return self.days[:0]
        # A day that the history skips has no level to wait for, once either side goes on after it.
        passed = asked < np.append(supplied.dates, done.days[-1]).max()
        skipped = ~among(asked, done.days) & passed & _can_be_judged(asked, self.late)
        return without(asked[~skipped], supplied.dates)

    @property
    def completeness(self) -> str:
        """The status, if no level differs."""
        is_lacking = self.awaited.size or self.held_back.size or not self.compared.size
        return INCOMPLETE if is_lacking else MATCH

    @property
    def status(self) -> str:
        return self.completeness if self.matches else BREAK

    @property
    def matches(self) -> bool:
        """No level differs. `status` also asks whether any is missing."""
        return self.first_break is None

    @cached_property
    def first_break(self) -> dt.date | None:
        firsts = np.append(self.days[self.broken][:1], self.official_only[:1])
        return as_date(firsts.min()) if firsts.size else None

    def table(self) -> pd.DataFrame:
        """One row for each day of either side."""
        finding = np.where(self.return_breaks, BREAK, np.where(self.broken, CARRIED, MATCH))
        finding = np.where(np.isin(self.days, self.compared) | self.broken, finding, ANCHOR)
        both = pd.DataFrame(
            {"difference": self.difference, "finding": finding}, index=pd.DatetimeIndex(self.days)
        )
        one_sided = (
            (without(self.replica_only, self.awaited), REPLICA_ONLY),
            (self.official_only, OFFICIAL_ONLY),
            (self.repeated, REPEATED),
            (self.awaited, AWAITED),
            (self.held_back, HELD_BACK),
        )
        extra = [
            pd.DataFrame({"finding": label}, index=pd.DatetimeIndex(days))
            for days, label in one_sided
            if days.size
        ]
        table = pd.concat([both, *extra]).sort_index().rename_axis("date")
        official = round_half_away(self.supplied.values, self.calculation.definition.decimals)
        table.insert(0, "official", pd.Series(official, pd.DatetimeIndex(self.supplied.dates)))
        replica = pd.Series(self.calculation.published, pd.DatetimeIndex(self.calculation.days))
        table.insert(0, "replica", replica)
        return table


def prices_lacking(done: Calculation[Definition], day: np.datetime64) -> list[Series]:
    needed = (need.id for need in done.definition.needs().series if need.kind == "price")
    supplied = (done.data.series[name] for name in needed if name in done.data.series)
    return [series for series in supplied if day not in series.dates]


def _why_none_is_shared(done: Calculation[Definition], dates: Dates) -> str:
    """On a morning with one official level, late data or a holiday leave nothing to compare."""
    open_days = dates[done.definition.calendar().is_open(dates)]
    if open_days.size:
        names = ", ".join(each.id for each in prices_lacking(done, open_days[0])) or "the bonds"
        return (
            f"The data have nothing for {names} on {open_days[0]}. Supply the prices, or official "
            "levels of earlier days."
        )
    if dates.size:
        return (
            f"The index's calendar has {dates[0]} as a closed day. Check the date, and if the "
            "index was open, set extra_business_days."
        )
    return "Check the file's dates, and the end of the check."


def level_on(official: Series, day: dt.date, decimals: int) -> float | None:
    levels = official.values[official.dates == as_day(day)]
    return round_one(float(levels[0]), decimals) if levels.size else None


def only(official: Series, kept: Flags) -> Series:
    return replace(official, dates=official.dates[kept], values=official.values[kept])


def _can_be_judged(days: Dates, late: Sequence[LateInput]) -> Flags:
    return days < as_day(min((each.affects for each in late), default=dt.date.max))


def reconcile(
    calculation: Calculation[Definition], official: Series, tolerance: float = 0.0
) -> Reconciliation:
    """As `aligned`, for levels that must share a day with the history."""
    return refusing_nothing_shared(aligned(calculation, official, tolerance))


def refusing_nothing_shared(found: Reconciliation) -> Reconciliation:
    if found.days.size or found.held_back.size:
        return found
    official, ours = found.supplied, found.calculation.days
    within = without(official.dates[official.dates >= ours[0]], found.after_end)
    raise InputError(
        f"The official levels ({official.source}) run from {official.dates[0]} to "
        f"{official.dates[-1]} and share no day with the history, {ours[0]} to {ours[-1]}. "
        + _why_none_is_shared(found.calculation, within)
    )


def aligned(
    calculation: Calculation[Definition],
    official: Series,
    tolerance: float = 0.0,
    late: Sequence[LateInput] | None = None,
) -> Reconciliation:
    """The two sides, day by day. `late` is None if nobody has looked for late inputs.

    An anchored history comes back from the unrounded level that fits the official ones best.
    """
    if not (tolerance >= 0 and math.isfinite(tolerance)):
        raise InputError(f"The tolerance is {tolerance}. Give index points, zero or more.")
    ours = calculation.days
    wanted = (official.dates >= ours[0]) & _can_be_judged(official.dates, late or ())
    if calculation.end:
        wanted &= official.dates <= as_day(calculation.end)
    dates = official.dates[wanted]
    levels = round_half_away(official.values[wanted], calculation.definition.decimals)
    rows = np.minimum(np.searchsorted(ours, dates), len(ours) - 1)
    shared = ours[rows] == dates
    if not shared.any():
        none = dates[:0]
        empty = none, rows[:0], levels[:0], none, none, none
        return Reconciliation(calculation, official, tolerance, *empty, late=late or ())
    # A vendor may repeat the last level on a day that the index skips.
    repeats = ~shared & np.append(False, levels[1:] == levels[:-1])
    if late is None:
        is_closed = ~calculation.definition.calendar().is_open(dates[repeats])
        repeats[repeats] = (dates[repeats] < ours[-1]) | is_closed
    unconfirmed = np.ones(len(ours), dtype=bool)
    unconfirmed[rows[shared]] = False
    comparing = calculation, rows[shared], levels[shared], tolerance
    return Reconciliation(
        narrowed(*comparing),
        official,
        tolerance,
        dates[shared],
        rows[shared],
        levels[shared],
        replica_only=ours[unconfirmed & (ours > dates[0]) & (ours < dates[-1])],
        official_only=dates[~shared & ~repeats],
        repeated=dates[repeats],
        possible=None if calculation.daily_bound is None else possible_levels(*comparing),
        late=late or (),
    )
