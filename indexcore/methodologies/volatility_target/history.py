"""The days of the basket, which begin before the index's own.

A volatility window forgets. An exponentially weighted variance and an exposure band never quite
do, so for them the basket goes back as far as the prices have a bearing.
"""

import datetime as dt
import math
from dataclasses import dataclass

import numpy as np

from indexcore.arrays import DAY, Dates, as_date, as_day
from indexcore.english import counted
from indexcore.inputs.model import MarketData
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.calculation import MissingHistory
from indexcore.methodologies.fund_index.days import PricedDays, coverage, way_out
from indexcore.methodologies.volatility_target.definition import VolatilityTarget

# Further days before the start, where the data have them, so that a window or lag can be
# lengthened in the finished workbook.
_SPARE_DAYS = 60
# The weight left to a variance's first value: too small for a published digit, and for a float.
_SETTLED, _FORGOTTEN = 1e-8, 1e-16

VARIANCE_UNSETTLED = Notice(
    "variance-unsettled",
    "assumed",
    lambda begins, since, present, needed: (
        f"The weighted variance begins with the square of the first return after {begins}, "
        f"{counted(present, 'calculation day')} before {since}. It takes {needed} days until that "
        "beginning no longer matters, so earlier prices may give other exposures. Supply them, "
        "unless the provider's variance begins on the same day."
    ),
    warning=True,
)


@dataclass(frozen=True)
class History:
    covered: PricedDays
    days: Dates
    start: int  # the position of the first day with a level
    reaches_the_start: bool  # the days give the exposure from the index's own start on


def history(definition: VolatilityTarget, data: MarketData, end: dt.date | None) -> History:
    needed, has_band = definition.days_before_start(), definition.has("exposure_band")
    since = as_day(definition.start_date if has_band else definition.first_date)
    useful = definition.days_before_start(_returns_until(definition, _FORGOTTEN))
    covered = coverage(definition, data, since - (3 * (useful + _SPARE_DAYS) + 366) * DAY, end)
    days, complete = covered.open_days, covered.complete
    if definition.missing_price == "skip":
        days, complete = days[complete], complete[complete]
    anchor = as_day(definition.first_date)
    before = int(np.searchsorted(days, anchor))
    if before < needed and covered.last_price >= anchor:
        raise _too_short(definition, covered, days, 0, needed)
    start = covered.position(days, definition.first_date, definition.first_date_name)

    first = start - needed
    if definition.decays or has_band:
        furthest = max(int(np.searchsorted(days, since)) - useful, 0)
        stale = np.flatnonzero(covered.stale(days, definition.max_stale_days)[:first])
        first = max(furthest, int(stale[-1]) + 1 if stale.size else 0)
    if not definition.decays:
        limit = max(first - _SPARE_DAYS, 0)
        while first > limit and complete[first - 1 : first + 1].all():
            first -= 1
    reaches_the_start = bool(days[first + needed] <= as_day(definition.start_date))
    if not reaches_the_start and start - first < days_to_settle(definition):
        raise _too_short(definition, covered, days, first, days_to_settle(definition))
    stop = int(np.searchsorted(days, as_day(end), side="right")) if end else len(days)
    return History(covered, days[first:stop], start - first, reaches_the_start)


def days_to_settle(definition: VolatilityTarget) -> int:
    """After this many days of prices, the target exposure does not depend on where they begin."""
    return definition.days_before_start(_returns_until(definition, _SETTLED))


def settled_on(definition: VolatilityTarget, days: Dates) -> dt.date:
    """The first day whose target exposure does not depend on where `days` begin."""
    needed = days_to_settle(definition)
    return as_date(days[needed]) if needed < len(days) else dt.date.max


def unsettled_variance(definition: VolatilityTarget, found: History) -> list[LogEntry]:
    """A warning if earlier prices would give other exposures."""
    days, needed = found.days, days_to_settle(definition)
    # A band hands an early exposure on, however late the anchor is.
    since = definition.start_date if definition.has("exposure_band") else definition.first_date
    present = int(np.searchsorted(days, as_day(since)))
    if not definition.decays or not found.reaches_the_start or present >= needed:
        return []
    last = as_date(days[min(needed, len(days) - 1)])
    return [
        VARIANCE_UNSETTLED.about(
            "Volatility",
            since,
            last,
            begins=as_date(days[0]),
            since=since,
            present=present,
            needed=needed,
        )
    ]


def _returns_until(definition: VolatilityTarget, weight: float) -> int:
    """The returns after which the first value of every weighted variance has at most `weight`."""
    return max((math.ceil(math.log(weight, decay)) + 1 for decay in definition.decays), default=0)


def _too_short(
    definition: VolatilityTarget, covered: PricedDays, days: Dates, first: int, needed: int
) -> MissingHistory:
    """`days` can be used from the position `first` on."""
    calendar = definition.calendar()
    present = days[first:][days[first:] < as_day(definition.first_date)]
    earliest = present[0] if present.size else definition.first_date
    since = calendar.shift(earliest, len(present) - needed)
    what = "volatility" if definition.fixed_exposure is None else "lag of the rate"
    limit = f"The prices have a gap before {earliest}" if first else covered.beginning()
    return MissingHistory(
        f"Too little history: the {what} needs prices on {needed} calculation days before "
        f"{definition.first_date}, from {since} at the latest, and there are {len(present)}. "
        f"{limit}. Supply earlier prices, or {way_out(definition.first_date_name)}.",
        as_date(calendar.shift(days[first], needed - 1)) if days.size else None,
    )
