"""What differs between our calculation and the provider's: a code and facts, and their words."""

import datetime as dt
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from indexcore.arrays import Day, as_date
from indexcore.control.findings import Alternative, Cause, Value, as_value
from indexcore.english import counted, first_few
from indexcore.methodologies.common.wording import as_text

_OFFICIALLY = "in the official calculation"


class RevisedValue(NamedTuple):
    subject: str  # a series, an ISIN or a country
    day: dt.date | None
    was: Any
    now: Any
    table: str = ""
    keys: tuple[str, ...] = ()  # of its row, without the date
    column: str | None = None  # None in a table if the whole row is gone


@dataclass(frozen=True)
class Discrepancy:
    code: str  # a key of `PHRASES`
    subjects: tuple[str, ...] = ()  # series, ISINs or parameters
    days: tuple[dt.date, ...] = ()  # on which it lies, or from which it applies
    ours: Value = None
    theirs: Value = None
    theirs_range: tuple[float, float] | None = None  # of an estimate
    facts: Mapping[str, Any] = field(default_factory=dict, compare=False)  # for its phrase

    @property
    def subject(self) -> str | None:
        return self.subjects[0] if self.subjects else None

    @property
    def phrase(self) -> str:
        """Its name within a sentence."""
        return PHRASES[self.code](self).rstrip(",")

    @property
    def what(self) -> str:
        """Its name on its own."""
        return self._opening.rstrip(",")

    @property
    def _opening(self) -> str:
        text = PHRASES[self.code](self)
        return text if self.code in _BEGIN_WITH_A_NAME else text[0].upper() + text[1:]

    def as_alternative(self) -> Alternative:
        since = str(self.days[0]) if self.days else None
        return Alternative(self.code, self.subject, self.ours, self.theirs, since)

    def as_cause(self, kind: str, predicate: str, *more: str, **fields: Any) -> Cause:
        """The cause whose first sentence is this phrase and `predicate`."""
        headline = f"{self._opening} {predicate}." if predicate else f"{self.what}."
        low, high = self.theirs_range or (None, None)
        dates = self.facts.get("possible_days")
        return Cause(
            summary=" ".join(filter(None, (headline, *more))),
            headline=headline,
            what=self.what,
            kind=kind,
            code=self.code,
            subject=self.subject,
            subjects=self.subjects,
            ours=self.ours,
            theirs=self.theirs,
            theirs_range=None if low is None else (low, None if high == math.inf else high),
            since=self.as_alternative().since,
            since_range=dates and (str(dates[0]), str(dates[-1])),
            **{"explains": False, "removes": 0.0, **fields},
        )


def discrepancy(
    code: str,
    subjects: str | Iterable[str] = (),
    days: Day | Iterable[Day] = (),
    ours: Any = None,
    theirs: Any = None,
    theirs_range: Sequence[float] | None = None,
    **facts: Any,
) -> Discrepancy:
    """Builds one from a subject or several, a day or several, and numpy's values."""
    return Discrepancy(
        code,
        (subjects,) if isinstance(subjects, str) else tuple(subjects),
        tuple(map(as_date, [days] if isinstance(days, dt.date | np.datetime64) else days)),
        as_value(ours),
        as_value(theirs),
        None if theirs_range is None else (float(theirs_range[0]), float(theirs_range[1])),
        facts,
    )


def format_estimate(value: float, error: float) -> str:
    """The value, with no more digits than its uncertainty leaves meaningful."""
    decimals = int(np.clip(np.ceil(-np.log10(max(error, 1e-8))), 0, 8))
    return f"{round(value, decimals) + 0:.{decimals}f}"


def _label(d: Discrepancy) -> str:
    return f"bid of {d.subject}" if d.facts.get("is_bid") else str(d.subject)


def _span(d: Discrepancy) -> str:
    return f"on {d.days[0]}" if len(d.days) == 1 else f"from {d.days[0]} to {d.days[-1]}"


def _days(d: Discrepancy) -> str:
    return first_few(d.days, 3)


def _implied(d: Discrepancy) -> str:
    """The estimate, or that of each day of a run."""
    if "estimates" in d.facts:
        return ", ".join(format_estimate(*each) for each in d.facts["estimates"])
    assert isinstance(d.theirs, float)
    assert d.theirs_range
    return format_estimate(d.theirs, (d.theirs_range[1] - d.theirs_range[0]) / 2)


def _used(d: Discrepancy) -> str:
    return f"({d.ours:.10g} is used; implied: {_implied(d)})"


def _our_value(how: str) -> Callable[[Discrepancy], str]:
    return lambda d: f"a {how} {_label(d)} {_span(d)} in the data {_used(d)}"


def _their_value(how: str) -> Callable[[Discrepancy], str]:
    return lambda d: (
        f"{how} {_label(d)} {_span(d)} {_OFFICIALLY} ({d.theirs:.10g} in place of {d.ours:.10g})"
    )


def _our_prices(how: str) -> Callable[[Discrepancy], str]:
    def phrase(d: Discrepancy) -> str:
        which = "every held bond" if d.facts["of_all"] else counted(len(d.subjects), "held bond")
        moves = [f"{move:+.3%}" for move in d.facts["moves"]]
        if len(moves) > 1:
            moves = [f"{move} on {day}" for move, day in zip(moves, d.days, strict=True)]
        return (
            f"{how} prices of {which} {_span(d)} in the data ({first_few(d.subjects, 3)}; older "
            f"prices are used, and the implied change to them is {first_few(moves, 3)})"
        )

    return phrase


def _skipped_day(d: Discrepancy) -> str:
    missing = f"a missing {', '.join(d.subjects) or 'price'} on {_days(d)} in the data"
    implied = "" if d.theirs is None else f"; implied: {_implied(d)}"
    return f"{missing} (which makes a holiday on the replica's side only{implied})"


def _setting(d: Discrepancy, value: Value, digits: int = 10) -> str:
    """The value as `--set` takes it."""
    if not isinstance(value, float):
        return as_text(value)
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded * 100:.10g}%" if d.facts.get("unit") == "%" else as_text(rounded)


def _parameter(d: Discrepancy, since: str = "") -> str:
    name, ours = d.subject, _setting(d, d.ours)
    if d.theirs is None:
        return f"{name} so high that it never binds (instead of {ours})"
    if d.theirs_range is None:
        same = (f", or with the same effect {each.phrase}," for each in d.facts.get("same", ()))
        return f"{name} = {_setting(d, d.theirs)} (instead of {ours}){''.join(same)}"
    assert isinstance(d.theirs, float)
    low, high = d.theirs_range
    value, notes = _setting(d, d.theirs, 5), [f"implied, instead of {ours}"]
    least, most = _setting(d, low, 3), _setting(d, high, 3)
    if high == math.inf:
        value = f"{least} or more"
    elif least != most and high - low > 0.01 * abs(d.theirs):
        notes.append(f"values from {least} to {most} fit")
    if len(dates := d.facts.get("possible_days", ())) > 1:
        notes.append(f"the day may be any from {dates[0]} to {dates[-1]}")
    return f"{name} = {value}{since} ({'; '.join(notes)})"


def _revised(value: RevisedValue) -> str:
    row = " ".join(value.keys or [value.subject]) + f" of {value.day}" * bool(value.day)
    if value.table and not value.column:
        return f"row of the {value.table}, {row} (only the earlier inputs have it)"
    name = f"{value.column} of {row}" if value.column else row
    now = "missing" if as_value(value.now) is None else as_text(value.now)
    if as_value(value.was) is None:
        return f"{name} (the earlier inputs have none, and it is now {now})"
    return f"{name} (it was {as_text(value.was)} in the earlier inputs, and is now {now})"


def _revision(d: Discrepancy) -> str:
    count, named = d.facts["count"], [_revised(each) for each in d.facts["values"][:3]]
    if count == 1:
        return f"a revised {named[0]}"
    more = f" and {count - len(named):,} more" * (count > len(named))
    return f"the revision of {counted(count, 'input')}, namely {first_few(named, 3)}{more},"


def _unit(d: Discrepancy) -> str:
    if d.facts["factor"] > 1:
        return f"{d.subject} in another unit (times 100: a fraction taken for percent)"
    return (
        f"{d.subject} in another unit (divided by 100: percent against a fraction or basis points)"
    )


def _levels(d: Discrepancy) -> tuple[str, str]:
    return f"{d.ours:.{d.facts['decimals']}f}", f"{d.theirs:.{d.facts['decimals']}f}"


def _both_levels(d: Discrepancy) -> str:
    return "({1} in place of {0})".format(*_levels(d))


def _data_end(d: Discrepancy) -> str:
    how = "have a hole" if d.facts["resumes"] else "end before the official levels"
    return f"the data {how}: nothing for {', '.join(d.subjects) or 'the bonds'} on {d.days[0]}"


# Every code, with its phrase. docs/reference/checking.md lists them for users.
PHRASES: dict[str, Callable[[Discrepancy], str]] = {
    "our-missing-value": _our_value("missing"),
    "our-stale-value": _our_value("stale"),
    "our-shifted-value": _our_value("shifted"),
    "our-wrong-value": _our_value("wrong"),
    "our-missing-prices": _our_prices("missing"),
    "our-stale-prices": _our_prices("stale"),
    "our-missing-asks": lambda d: (
        f"missing asks on {d.days[0]} in the data (they equal the bids; implied spread: "
        f"{d.theirs:.3g})"
    ),
    "our-skipped-day": _skipped_day,
    "our-holiday": lambda d: (
        f"a holiday on {_days(d)} on the replica's side only (extra_business_days)"
    ),
    "revised-input": _revision,
    "other-value": lambda d: f"another value of {d.subject} on {d.days[0]} {_used(d)}",
    "other-unit": _unit,
    "inverted-series": lambda d: f"{d.subject} inverted (quoted the other way round)",
    "shifted-series": lambda d: (
        f"{d.subject} shifted a day {'later' if d.facts['later'] else 'earlier'} throughout"
    ),
    "their-stale-value": _their_value("a stale"),
    "their-shifted-value": _their_value("a shifted"),
    "their-bid-for-ask": lambda d: (
        f"the bid in place of the ask for the bonds bought on {d.days[0]} "
        f"({first_few(d.subjects, 3)})"
    ),
    "their-stale-prices": lambda d: (
        f"stale prices of every bond{' of ' * bool(d.subject)}{d.subject or ''} on {d.days[0]} "
        f"{_OFFICIALLY}"
    ),
    "their-missed-coupon": lambda d: (
        f"a missed coupon of {first_few(d.subjects, 3)} on {d.days[0]} {_OFFICIALLY}"
    ),
    "their-missed-event": lambda d: (
        f"a missed {d.ours} of {d.subject} on {d.days[0]} {_OFFICIALLY}"
    ),
    "their-holiday": lambda d: (
        f"a holiday on {_days(d)} on the official side only (extra_holidays)"
    ),
    "unreported-default": lambda d: (
        f"a flat or default event of {d.subject} on {d.days[0]} that the data lack"
    ),
    "unreported-redemption": lambda d: (
        f"a redemption of {d.subject} on {d.days[0]} that the data lack (at par)"
    ),
    "parameter": _parameter,
    "amendment": lambda d: _parameter(d, f" from {d.days[0]} on"),
    "rounded-start-level": lambda d: f"a rounded start_level {_used(d)}",
    "other-start-date": lambda d: f"start_date = {d.ours}",
    "wrong-level": lambda d: f"an isolated wrong official level on {d.days[0]} {_both_levels(d)}",
    "level-or-input": lambda d: (
        f"the official level of {d.days[0]} {_both_levels(d)} or one of that day's inputs"
    ),
    "some-input": lambda d: f"one of the inputs of {d.days[0]}, on our side or the provider's,",
    "anchor-or-input": lambda d: (
        f"the official level of {d.days[0]} (the anchor) or one of that day's inputs"
    ),
    "other-anchor": lambda d: "the anchor's level of {}, {}, is not the official one, {}".format(
        d.days[0], *_levels(d)
    ),
    "misdated-level": lambda d: f"an official level that is dated {d.days[0]}",
    "data-end": _data_end,
    "older-gap": lambda d: f"a gap that is older than the first official level, of {d.days[0]},",
    "open-gap": lambda d: f"the cause of the gap from {d.days[0]} on",
    "unknown": lambda d: (
        f"something that was not tried, from {d.days[0]} on,"
        if len(d.days) > 1
        else f"something that was not tried, on or before {d.days[0]},"
    ),
    "log-warning": lambda d: f"what the data log warns of just before the break of {d.days[0]}",
    "older-breaks": lambda d: f"{counted(len(d.days), 'older break')} without a cause",
    "harmless-revision": _revision,
}
_BEGIN_WITH_A_NAME = {
    "other-unit",
    "inverted-series",
    "shifted-series",
    "parameter",
    "amendment",
    "other-start-date",
}
