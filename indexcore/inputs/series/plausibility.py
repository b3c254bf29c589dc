"""Warnings about series that parse but look wrong. They never change a value."""

import numpy as np

from indexcore.arrays import DAY, Dates, Flags, Floats, Values, as_date
from indexcore.calendars import Calendar
from indexcore.errors import InputError
from indexcore.inputs.log_summaries import by_run, spanning
from indexcore.inputs.model import Series, SeriesNeed
from indexcore.log import Fact, LogEntry, Notice

UNCHANGED_DAYS = 10

# Units of each currency for 1 EUR: generous bounds on what was seen from 2003 on.
_PER_EURO = {
    "EUR": (1, 1), "USD": (0.96, 1.65), "GBP": (0.62, 1.0), "CHF": (0.85, 1.7), "JPY": (85, 220),
    "AUD": (1.1, 2.2), "CAD": (1.15, 1.9), "NZD": (1.3, 2.7), "SGD": (1.3, 2.4), "DKK": (7, 8),
    "NOK": (7, 14), "SEK": (8, 13), "HKD": (7, 13), "ILS": (3, 6.5),
}  # fmt: skip
_BOUNDS_FROM = np.datetime64("2003-01-01")
_NEAR_ZERO = np.datetime64("2008-12-01"), np.datetime64("2022-09-30")  # years of rates below 0.1%
_CALENDARS_FROM = np.datetime64("1999-01-01")  # TARGET's first year
_NEIGHBOURS = np.array([*range(-11, -1), *range(1, 11)])

_IF_SO = ' If so, correct {{source}}, or give its entry in sources.toml unit = "{}".'
_BASIS_POINTS = Notice(
    "like-basis-points",
    "suspect",
    "Rates are in percent, and {largest:g} looks like basis points."
    + _IF_SO.format("basis-points"),
    warning=True,
)
_FRACTIONS = Notice(
    "like-fractions",
    "suspect",
    "Rates are in percent, and values no larger than {largest:g} look like fractions."
    + _IF_SO.format("fraction"),
    warning=True,
)
_INVERTED = Notice(
    "like-inverted",
    "suspect",
    "The quote must be {quoted} for 1 {base}, and about {typical:.4g} looks inverted."
    + _IF_SO.format("inverted"),
    warning=True,
)
_SPIKE = Notice(
    "jump-reverts",
    "suspect",
    "The value jumps from {before:.8g} to {value:.8g} and back to {after:.8g}. Check it.",
    warning=True,
)
_STEP = Notice(
    "unit-changes",
    "suspect",
    "The value goes from {before:.8g} to {value:.8g}. Check for a change of unit.",
    warning=True,
)
_STALE = Notice(
    "value-unchanged",
    "suspect",
    "The value stays at the {value:.8g} of {since}. It may be stale.",
    warning=True,
)
_EVERY_DAY = Notice(
    "closed-days-filled",
    "suspect",
    "The source has values on closed days too: {count:,} are dated {when}.",
)
_CLOSED_DAY = Notice(
    "closed-day", "suspect", "{value:.8g} is dated {when}. Check the date.", warning=True
)


def suspects(series: Series, need: SeriesNeed) -> list[LogEntry]:
    log = [*_jumps(series, need), *_closed_days(series, need.calendar)]
    if need.kind == "rate":
        return [*_rate_unit(series), *log]
    return [*(_inverted(series) if need.kind == "fx" else []), *log, *_unchanged(series)]


def is_monthly(days: Dates) -> bool:
    """One value for each month, dated at its start or at its end, as publishers date averages."""
    if len(days) < 3 or days[1] - days[0] < 25 * DAY:
        return False
    months = days.astype("datetime64[M]")
    into = (days - months).astype(int)
    return bool((np.diff(months).astype(int) == 1).all() and (into.max() == 0 or into.min() > 24))


def _in_unit(series: Series, notice: Notice, days: Values, **facts: Fact) -> list[LogEntry]:
    return [spanning(notice, series.id, days, source=series.source, **facts)]


def _rate_unit(series: Series) -> list[LogEntry]:
    size, days = np.abs(series.values), series.dates
    if np.count_nonzero(size > 25) > len(size) / 2:
        return _in_unit(series, _BASIS_POINTS, days, largest=float(size.max()))
    if not 0 < size.max() < 0.25:
        return []
    # Real rates near zero have at most three decimals, and belong to certain years.
    too_fine = size.max() < 0.1 and (np.round(size, 3) != size).any()
    if too_fine or ((days < _NEAR_ZERO[0]) | (days > _NEAR_ZERO[1])).any():
        return _in_unit(series, _FRACTIONS, days, largest=float(size.max()))
    return []


def _inverted(series: Series) -> list[LogEntry]:
    base, quoted = series.id[:3].upper(), series.id[3:].upper()
    recent = series.dates >= _BOUNDS_FROM
    if base not in _PER_EURO or quoted not in _PER_EURO or not recent.any():
        return []
    low = _PER_EURO[quoted][0] / _PER_EURO[base][1]
    high = _PER_EURO[quoted][1] / _PER_EURO[base][0]
    typical = float(np.median(series.values[recent]))
    if low <= typical <= high or not low <= 1 / typical <= high:
        return []
    return _in_unit(series, _INVERTED, series.dates, base=base, quoted=quoted, typical=typical)


def reverting(moves: Floats, least: float) -> Values:
    """The positions of values that jump by over `least` and fall back, in calm surroundings.

    `moves[i]` leads from value i to value i + 1.
    """
    size = np.abs(moves)
    large = size > least
    at = np.flatnonzero(large[:-1] & large[1:]) + 1
    at = at[np.abs(moves[at - 1] + moves[at]) < 0.25 * size[at - 1]]
    if not at.size:
        return at
    around = at[:, None] + _NEIGHBOURS
    nearby = np.where((around >= 0) & (around < len(size)), size[around % len(size)], 0)
    usual = np.sort(np.nan_to_num(nearby), axis=1)[:, -4]  # lets a second jump be near
    spikes: Values = at[size[at - 1] > 6 * usual]
    return spikes


def _jumps(series: Series, need: SeriesNeed) -> list[LogEntry]:
    values, is_rate = series.values, need.kind == "rate"
    moves = np.diff(values if is_rate else np.log(values))
    spikes, steps = np.zeros((2, len(values)), bool)
    spikes[reverting(moves, 1.0 if is_rate else 0.02)] = True
    if is_rate:
        for at in np.flatnonzero(np.abs(moves) > 0.25) + 1:
            sides = sorted(abs(side[0]) for side in (values[at - 1 :], values[at:]))
            if 70 * sides[0] < sides[1] < 140 * sides[0]:
                before, after = np.abs(values[max(at - 5, 0) : at]), np.abs(values[at : at + 5])
                steps[at] = max(before.min(), after.min()) > 50 * min(before.max(), after.max())
    else:
        steps[1:] = np.abs(moves) > np.log(1.8)
    steps &= ~spikes & ~np.roll(spikes, 1)

    def around(at: int) -> dict[str, Fact]:
        return dict(
            zip(("before", "value", "after"), values[at - 1 : at + 2].tolist(), strict=False)
        )

    return [
        *by_run(_SPIKE, series.id, series.dates, spikes, around),
        *by_run(_STEP, series.id, series.dates, steps, around),
    ]


def long_runs(same: Flags) -> tuple[Values, Values]:
    """The first and last positions of values that repeat for long. `same[i]`: i + 1 repeats i."""
    edges = np.flatnonzero(np.diff(same, prepend=False, append=False))
    first, last = edges[::2], edges[1::2]
    long = last - first + 1 >= UNCHANGED_DAYS
    return first[long], last[long]


def _unchanged(series: Series) -> list[LogEntry]:
    values = series.values
    flagged = np.zeros(len(values), bool)
    for first, last in zip(*long_runs(values[1:] == values[:-1]), strict=True):
        flagged[first + 1 : last + 1] = True
    return by_run(
        _STALE,
        series.id,
        series.dates,
        flagged,
        lambda at: {"value": float(values[at]), "since": as_date(series.dates[at - 1])},
    )


def _closed_days(series: Series, calendar: Calendar | None) -> list[LogEntry]:
    days = series.dates
    weekend = ~np.is_busday(days)
    weekends = (
        int((days[-1] - days[0]).astype(int)) + 1 - int(np.busday_count(days[0], days[-1] + DAY))
    )
    fills = _is_filled(weekend, weekends)
    log = _on_closed(series, weekend, "at a weekend", is_filled=fills)
    known = days >= _CALENDARS_FROM
    if calendar and calendar.markets != ("weekdays",) and known.any():
        span = np.arange(days[known][0], days[-1] + DAY)
        try:
            closed = ~calendar.is_open(span) & np.is_busday(span)
        except (
            InputError
        ):  # the years are outside the calendar; the calculation says so if it matters
            return log
        holiday = np.zeros(len(days), bool)
        holiday[known] = closed[(days[known] - span[0]).astype(int)]
        # A short window has too few holidays to tell, but its weekends do.
        fills = fills or _is_filled(holiday, int(closed.sum()))
        when = f"on a {'/'.join(calendar.markets)} holiday"
        log += _on_closed(series, holiday, when, is_filled=fills)
    return log


def _is_filled(flagged: Flags, closed_days: int) -> bool:
    """Whether the vendor fills every such day, which is no slip."""
    count = int(flagged.sum())
    return count > max(4, 0.8 * closed_days) or 2 <= count == closed_days


def _on_closed(series: Series, flagged: Flags, when: str, *, is_filled: bool) -> list[LogEntry]:
    if is_filled and (count := int(flagged.sum())):
        return [spanning(_EVERY_DAY, series.id, series.dates[flagged], count=count, when=when)]
    return by_run(
        _CLOSED_DAY,
        series.id,
        series.dates,
        flagged,
        lambda at: {"value": float(series.values[at]), "when": when},
    )
