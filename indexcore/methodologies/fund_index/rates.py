"""An interest rate on given days, through its amendments and on to a supplied successor."""

import datetime as dt
import itertools
from dataclasses import dataclass, replace

import numpy as np

from indexcore.arrays import DAY, Dates, Flags, Floats, Integers, as_date, as_day
from indexcore.calendars import Calendar
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData, Series
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.calculation import MissingHistory, MissingSeries
from indexcore.methodologies.common.fixings import Fixings, fixings
from indexcore.methodologies.fund_index.definition import FundDefinition, Rate, Successor

# No fixing older than this can matter, and the calendars do not reach back for ever.
_LOOK_BACK = np.timedelta64(366, "D")


def _succession(successor: str, spread: float, confirmed: bool, rivals: tuple[str, ...]) -> str:
    said = f"{successor} + {spread:g} is used. This is outside the guideline."
    if confirmed:
        return said
    if not rivals:
        return f"{said} It is not confirmed as the successor."
    return f"{said} Neither it nor {' nor '.join(rivals)} is confirmed as the successor."


SUCCESSOR_USED = Notice("successor-used", "successor", _succession, warning=True)
RATE_CONTINUED = Notice(
    "rate-continued",
    "successor",
    "The rate ended on {ended}; the later values supplied under its name are used.",
    warning=True,
)
CLOSED_DAY_ROWS = Notice(
    "rate-on-closed-days",
    "ignored",
    "{rows} rows on days outside the {calendar} calendar are not used.",
)


@dataclass(frozen=True)
class RateSource:
    """One rate over the periods for which no amendment names other series."""

    rate: Rate
    periods: range
    successor: str = ""  # the series that follows it, only if that is used
    succeeded_after: np.datetime64 | None = None


@dataclass(frozen=True)
class RateFixings:
    values: Floats  # with the spreads
    dated: Dates
    spreads: Floats  # the rate's own, apart from a successor's
    periods: Integers
    sources: tuple[RateSource, ...]  # those that are used
    log: tuple[LogEntry, ...]

    def succeeded(self, at: int) -> bool:
        after = self._source(at).succeeded_after
        return after is not None and bool(self.dated[at] > after)

    def name(self, at: int) -> str:
        """What the value at that position is, as "ESTR + 0.085"."""
        source = self._source(at)
        name = source.rate.id
        if source.rate.successor and self.succeeded(at):
            name = f"{source.successor} + {source.rate.successor.spread:g}"
        return f"{name} + {self.spreads[at]:g}" if self.spreads[at] else name

    def _source(self, at: int) -> RateSource:
        return next(each for each in self.sources if int(self.periods[at]) in each.periods)


def rates_in_force(
    definition: FundDefinition,
    name: str,
    data: MarketData,
    accrued_to: Dates,
    fixed_on: Dates,
    *,
    own_days_only: bool = False,
) -> RateFixings:
    """The definition's rate `name` for the return into each day, as fixed on an earlier one.

    With `own_days_only`, rows on days outside the rate's calendar are ignored.
    """
    periods, rules = definition.period_of(accrued_to), definition.periods()
    firsts = [0] + [
        number
        for number, each in enumerate(definition.amendments, start=1)
        if each.touches(f"{name}.id") or each.touches(f"{name}.successor")
    ]
    values, dated = np.empty(len(fixed_on)), fixed_on.copy()
    sources, log = [], list[LogEntry]()
    for first, past in itertools.pairwise([*firsts, len(rules)]):
        rows = slice(*np.searchsorted(periods, [first, past]))
        days, places = _ascending(fixed_on[rows])
        if days.size:
            source = RateSource(rules[first].rates_by_name()[name], range(first, past))
            source, found = _fixings(source, data, days, definition.max_stale_days, own_days_only)
            values[rows], dated[rows] = found.values[places], found.dated[places]
            sources.append(source)
            log += found.log
    spreads = definition.in_force(f"{name}.spread", accrued_to)
    return RateFixings(values + spreads, dated, spreads, periods, tuple(sources), tuple(log))


def _ascending(days: Dates) -> tuple[Dates, Integers | slice]:
    """Each day once, and where the given ones are. A longer lag goes back to earlier days."""
    if (days[1:] > days[:-1]).all():
        return days, slice(None)
    distinct, places = np.unique(days, return_inverse=True)
    return distinct, places.astype(np.int64)


def _fixings(
    source: RateSource, data: MarketData, days: Dates, max_stale_days: int, own_days_only: bool
) -> tuple[RateSource, Fixings]:
    rate = source.rate
    series = data.series.get(rate.id) or _absent(rate, data, days)
    log: list[LogEntry] = []
    if successor := rate.successor:
        ended = successor.after if series.dates.size else rate.last_needed
        last_day = as_day(ended) if ended else series.dates[-1]
        supplied = [each.id for each in successor.candidates() if each.id in data.series]
        # An alternative is often supplied for another index, and must not cover for a late fixing.
        is_late = last_day < as_day(rate.last_needed or dt.date.max)
        if is_late and days[-1] <= last_day + max_stale_days * DAY:
            supplied = [each for each in supplied if each == successor.id]
        if days[-1] > last_day and supplied:
            source = replace(source, successor=supplied[0], succeeded_after=last_day)
            series = _spliced(series, data.series[supplied[0]], successor.spread, last_day)
            rivals = [each.id for each in successor.candidates() if each.id != supplied[0]]
            log.append(
                SUCCESSOR_USED.about(
                    rate.id,
                    *_after(days, last_day),
                    successor=supplied[0],
                    spread=successor.spread,
                    confirmed=not successor.alternatives,
                    rivals=tuple(rivals),
                )
            )
        elif min(days[-1], series.dates[-1]) > last_day:
            log.append(
                RATE_CONTINUED.about(
                    rate.id, *_after(days, last_day), ended=as_date(last_day), successor=rate.id
                )
            )
    if own_days_only:
        series, ignored = _on_own_days(series, Calendar((rate.calendar,)), days)
        log += ignored
    try:
        found = fixings(series, days, max_stale_days)
    except MissingHistory:
        raise
    except InputError as error:
        if successor and not source.successor and days[-1] > series.dates[-1]:
            raise InputError(f"{error} Or supply its successor, {_any_of(successor)}.") from None
        raise
    return source, replace(found, log=(*log, *found.log))


def _any_of(successor: Successor) -> str:
    return " or ".join(each.id for each in successor.candidates())


class MissingRate(MissingSeries):
    """A rate that only a part of the history needs was not supplied at all."""

    def __init__(self, rate: Rate, days: Dates) -> None:
        named = f"{rate.id} ({rate.name})" if rate.name else rate.id
        super().__init__(
            f"Missing from the data: {named}, which is needed from {days[0]} to "
            f"{rate.last_needed or days[-1]}. Give its column the heading {rate.id}, or say where "
            "it is in sources.toml. If the index no longer uses it, you can also continue from a "
            "later level with --anchor."
        )


def _absent(rate: Rate, data: MarketData, days: Dates) -> Series:
    """An empty series for a discontinued rate, if none of `days` needs it."""
    if not (rate.successor and rate.last_needed) or days[0] <= as_day(rate.last_needed):
        raise MissingRate(rate, days)
    if not any(each.id in data.series for each in rate.successor.candidates()):
        raise InputError(
            f"Missing from the data: {_any_of(rate.successor)}, which follows {rate.id} after "
            f"{rate.last_needed}. Give its column the heading {rate.successor.id}, or say where "
            "it is in sources.toml."
        )
    return Series(rate.id, days[:0], np.zeros(0), "not supplied")


def _after(days: Dates, last_day: np.datetime64) -> tuple[dt.date, dt.date]:
    return as_date(days[days > last_day][0]), as_date(days[-1])


def _spliced(old: Series, new: Series, spread: float, last_day: np.datetime64) -> Series:
    before, after = old.dates <= last_day, new.dates > last_day
    return Series(
        old.id,
        np.append(old.dates[before], new.dates[after]),
        np.append(old.values[before], new.values[after] + spread),
        f"{old.source}, then {new.id} from {new.source}",
    )


def _on_own_days(series: Series, calendar: Calendar, days: Dates) -> tuple[Series, list[LogEntry]]:
    near = (series.dates >= days[0] - _LOOK_BACK) & (series.dates <= days[-1])
    closed: Flags = np.zeros(len(near), dtype=bool)
    closed[near] = ~calendar.is_open(series.dates[near])
    kept = replace(series, dates=series.dates[~closed], values=series.values[~closed])
    ignored = series.dates[closed & (series.dates >= days[0])]
    if not ignored.size:
        return kept, []
    first, last = as_date(ignored[0]), as_date(ignored[-1])
    return kept, [
        CLOSED_DAY_ROWS.about(
            series.id, first, last, rows=ignored.size, calendar=calendar.markets[0]
        )
    ]
