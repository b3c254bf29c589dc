"""The days on which a basket is calculated."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from indexcore.arrays import DAY, Dates, Day, Flags, Floats, as_date, as_day, as_days
from indexcore.calendars import Calendar
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData, Series
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.calculation import MissingHistory
from indexcore.methodologies.common.fixings import fixings
from indexcore.methodologies.fund_index.definition import FundDefinition

NO_NAV = Notice("no-nav", "skipped", "There is no NAV, so the day has no level.")
PRICES_END = Notice(
    "navs-end",
    "assumed",
    lambda series, ended, day, asked: (
        f"The prices end on {ended}, so the history ends on {day}, "
        + (f"not on {asked} as asked." if asked else "though other prices go on.")
    ),
    warning=True,
)
LONG_GAP = Notice(
    "long-gap",
    "suspect",
    "No day between these two has every NAV. Check that no data are missing.",
    warning=True,
)


@dataclass(frozen=True)
class PricedDays:
    """The calendar's open days that the prices span, and which price exists on which."""

    prices: Sequence[Series]  # of the definition's `funds`; empty if one is not supplied
    open_days: Dates
    held: Flags  # funds × open days
    opening: Sequence[Series]  # those that keep the days from beginning earlier
    closing: Sequence[Series]  # and from going on

    @cached_property
    def priced(self) -> Flags:
        """Funds × open days. A fund that is not held lacks nothing."""
        priced = ~self.held
        for row, series in zip(priced, self.prices, strict=True):
            row |= _age(series, self.open_days) == 0
        return priced

    @property
    def last_price(self) -> np.datetime64:
        last: np.datetime64 = min(series.dates[-1] for series in self.closing)
        return last

    def beginning(self) -> str:
        """Why there are no earlier days."""
        if absent := [each.id for each in self.opening if not each.dates.size]:
            return f"{absent[0]}, which the basket held before, is missing from the data"
        youngest = max(self.opening, key=lambda series: series.dates[0])
        if self.open_days.size and youngest.dates[-1] < self.open_days[0]:
            return f"{youngest.id} ({youngest.source}) ends on {youngest.dates[-1]}"
        return f"{youngest.id} ({youngest.source}) begins on {youngest.dates[0]}"

    def stale(self, days: Dates, max_stale_days: int) -> Flags:
        """Those of the open `days` on which a fund that is held has no price young enough."""
        held = self.held[:, np.searchsorted(self.open_days, days)]
        ages = np.array([_age(each, days) for each in self.prices])
        return np.asarray((held & (ages > max_stale_days)).any(axis=0))

    @property
    def complete(self) -> Flags:
        return np.asarray(self.priced.all(axis=0))

    def skipped(self, first: Day, last: Day) -> list[LogEntry]:
        """An entry for each open day from `first` to `last` that lacks a price."""
        within = (self.open_days >= as_day(first)) & (self.open_days <= as_day(last))
        lacking = np.flatnonzero(within & ~self.complete).tolist()
        unpriced = {self.open_days[at].item(): self._unpriced(at) for at in lacking}
        return [NO_NAV.about(", ".join(ids), day, series=ids) for day, ids in unpriced.items()]

    def position(self, days: Dates, day: dt.date, name: str) -> int:
        """Where the parameter `name` lies in `days`. Raises, with the reason, if it is not one."""
        at = int(np.searchsorted(days, as_day(day)))
        if at < len(days) and days[at] == as_day(day):
            return at
        is_early = self.open_days.size and as_day(day) < self.open_days[-1]
        for series in self.opening if is_early else self.closing:
            if not (series.dates.size and series.dates[0] <= as_day(day) <= series.dates[-1]):
                raise _not_spanned(series, day, name)
        found = np.flatnonzero(self.open_days == as_day(day))
        why = "it is a holiday"
        if found.size:
            why = f"there is no NAV of {', '.join(self._unpriced(found[0]))}"
        following = f", such as {days[at]}" if at < len(days) else ""
        raise (MissingHistory if name == "anchor.date" else InputError)(
            f"{name}, {day}, is not a calculation day: {why}. Set another {name}{following}."
        )

    def ending(self, last: Day, end: dt.date | None, calendar: Calendar) -> list[LogEntry]:
        """Says why the history stops, if more was asked for or some prices go on."""
        if end and not calendar.days(self.open_days[-1] + DAY, end).size:
            return []
        final = self.last_price
        if not end and all(each.dates[-1] <= final for each in self.prices if each.dates.size):
            return []
        short = tuple(each.id for each in self.closing if each.dates[-1] == final)
        day, ended = as_date(last), as_date(final)
        return [
            PRICES_END.about(", ".join(short), day, series=short, ended=ended, day=day, asked=end)
        ]

    def _unpriced(self, at: int) -> tuple[str, ...]:
        lacking = zip(self.prices, self.priced[:, at], strict=True)
        return tuple(series.id for series, priced in lacking if not priced)


def way_out(name: str) -> str:
    """What to do, besides supplying more, when the prices do not reach the parameter `name`."""
    if name == "anchor.date":
        return "choose another anchor"
    return "continue from a known level with --anchor"


def _not_spanned(series: Series, day: dt.date, name: str) -> InputError:
    if not series.dates.size:
        return MissingHistory(
            f"Missing from the data: {series.id}, which the basket holds on {name}, {day}. Give "
            f"its column the heading {series.id}, say where it is in sources.toml, or "
            f"{way_out(name)}."
        )
    message = (
        f"{series.id} ({series.source}) runs from {series.dates[0]} to {series.dates[-1]}, which "
        f"does not include {name}, {day}. Supply values from that day on, or {way_out(name)}."
    )
    if as_day(day) > series.dates[-1]:
        return InputError(message)
    return MissingHistory(message, as_date(series.dates[0]))


def _age(series: Series, days: Dates) -> Floats:
    """Of each day's latest value, in calendar days; endless before the first."""
    dates, wanted = as_days(series.dates).view(np.int64), days.view(np.int64)
    dated = np.append(-np.inf, dates)
    age: Floats = wanted - dated[np.searchsorted(dates, wanted, side="right")]
    return age


def coverage(
    definition: FundDefinition, data: MarketData, earliest: Day, end: dt.date | None
) -> PricedDays:
    """The days from `earliest` on that lie between the first and last price of every fund held."""
    prices = [
        data.series.get(fund.id) or Series(fund.id, as_days([]), np.zeros(0))
        for fund in definition.funds()
    ]
    if definition.is_amended("components"):
        return _across_amendments(definition, prices, earliest, end)
    first = max(as_day(earliest), *(series.dates[0] for series in prices))
    open_days = definition.calendar().days(first, min(series.dates[-1] for series in prices))
    return PricedDays(
        prices, open_days, np.ones((len(prices), len(open_days)), bool), prices, prices
    )


def _across_amendments(
    definition: FundDefinition, prices: Sequence[Series], earliest: Day, end: dt.date | None
) -> PricedDays:
    """The unbroken run of such days around the history's first day."""
    day, name = definition.first_date, definition.first_date_name
    firsts = as_days([each.dates[0] if each.dates.size else dt.date.max for each in prices])
    lasts = as_days([each.dates[-1] if each.dates.size else dt.date.min for each in prices])
    first = min(max(as_day(earliest), firsts.min()), as_day(day))
    days = definition.calendar().days(first, max(lasts.max(), as_day(day) + 7 * DAY))
    held = definition.weights(days).T > 0

    # A fund that enters needs the price of the day before. One that leaves may stop a little early.
    changes = np.diff(held, axis=1, prepend=held[:, :1])
    needed_from = np.where(changes & held, np.append(days[:1], days[:-1]), days)
    for fund, at in zip(*np.nonzero(changes & ~held & (days <= lasts.max())), strict=True):
        if days[at - 1] - definition.max_stale_days * DAY <= lasts[fund] < days[at - 1]:
            lasts[fund] = days[at - 1]
    early, late = held & (needed_from < firsts[:, None]), held & (days > lasts[:, None])
    spanned: Flags = ~np.asarray((early | late).any(axis=0))

    def blocking(flags: Flags, at: int) -> list[Series]:
        return [each for each, flag in zip(prices, flags[:, at], strict=True) if flag]

    at = min(int(np.searchsorted(days, as_day(day))), len(days) - 1)
    if not spanned[at]:
        series = blocking(early | late, at)[0]
        error = _not_spanned(series, day, name)
        for series in blocking(early & changes, at):
            error = MissingHistory(_lacks_first_price(series, days[at - 1], days[at]))
        if resumed := days[at:][spanned[at:]][:1].tolist():
            raise MissingHistory(str(error), resumed[0])
        raise error
    breaks = np.flatnonzero(~spanned)
    begin, stop = max(breaks[breaks < at], default=-1) + 1, min(breaks[breaks > at], default=None)
    if stop is not None and days[stop] <= min(lasts.max(), as_day(end or dt.date.max)):
        for series in blocking(early, stop):
            raise InputError(_lacks_first_price(series, days[stop - 1], days[stop]))
    opening = blocking(early | late, begin - 1) if begin else blocking(held, 0)
    closing = blocking(late & ~early, stop) if stop else []
    closing = closing or blocking(held, (stop or len(days)) - 1)
    return PricedDays(prices, days[begin:stop], held[:, begin:stop], opening, closing)


def _lacks_first_price(series: Series, before: np.datetime64, entry: np.datetime64) -> str:
    found = f"begins on {series.dates[0]}" if series.dates.size else "is missing from the data"
    return (
        f"{series.id} {found}. It enters the basket with the return into {entry}, so it needs a "
        f"price of {before}. Supply its prices from that day on, or end with --end {before}."
    )


def prices_while_held(
    definition: FundDefinition, data: MarketData, days: Dates, held: Flags
) -> tuple[Floats, list[LogEntry]]:
    """Days × funds, as `held` is. A fund has a price while it is held, and on the day before."""
    needed = held.copy(order="F")
    needed[:-1] |= held[1:]
    prices, log = np.full(held.shape, np.nan, order="F"), list[LogEntry]()
    for column, (fund, rows) in enumerate(zip(definition.funds(), needed.T, strict=True)):
        if rows.any():
            found = fixings(data.series[fund.id], days[rows], definition.max_stale_days)
            prices[rows, column] = found.values
            log += found.log
    return prices, log


def long_gaps(days: Dates, max_stale_days: int) -> list[LogEntry]:
    """Skipping is the guideline's rule, but a long run of it is more likely missing data."""
    return [
        LONG_GAP.about("Calculation days", as_date(days[at]), as_date(days[at + 1]))
        for at in np.flatnonzero(np.diff(days).astype(np.int64) > max(max_stale_days, 7))
    ]
