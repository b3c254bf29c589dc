"""The checks that every calculation passes, whatever its methodology."""

import datetime as dt

import numpy as np

from indexcore.arrays import DAY, Dates, Floats, as_date, as_day
from indexcore.errors import InputError
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.calculation import Calculation, MissingHistory
from indexcore.methodologies.common.definition import Definition

START_MOVED = Notice(
    "start-moved",
    "assumed",
    lambda start, day: (
        f"{start} is not a business day, so the index starts at the close of "
        + ("the one before." if day < start else f"{day}.")
    ),
)
ENDS_EARLY = Notice(
    "ends-early",
    "assumed",
    "The inputs give no level after {day}, so the history ends before {asked}.",
    warning=True,
)


def check_request(definition: Definition, end: dt.date | None) -> None:
    """Raises if no data could give this history."""
    if end and end < definition.first_date:
        first = "anchor" if definition.anchor else "start"
        raise InputError(
            f"The end, {end}, is before the {first} of {definition.ticker}, "
            f"{definition.first_date}."
        )
    if definition.first_date != definition.start_date:
        day = as_day(definition.first_date)
        if (before := definition.calendar().shift(day + DAY, -1)) != day:
            raise _no_level_at_the_anchor(definition, before)


def check_outcome(done: Calculation[Definition]) -> list[LogEntry]:
    """Raises if the levels cannot be right. Logs where they span other days than were asked for."""
    definition, log = done.definition, []
    check_positive("The index", done.unrounded, done.days)
    first, last = as_date(done.days[0]), as_date(done.days[-1])
    if first != definition.first_date:
        if definition.first_date != definition.start_date:
            raise _no_level_at_the_anchor(definition, done.days[0])
        log.append(START_MOVED.about("start_date", first, start=definition.start_date, day=first))
    if done.end and done.end > last and as_day(done.end) >= definition.calendar().shift(last, 1):
        # A methodology may have said so already, with the input that is to blame.
        said = any(each.facts.get("asked") == done.end for each in done.log)
        log += [] if said else [ENDS_EARLY.about("end", last, day=last, asked=done.end)]
    return log


def check_positive(what: str, levels: Floats, days: Dates) -> None:
    if (lost := np.flatnonzero(~(np.isfinite(levels) & (levels > 0)))).size:
        fault = "falls to zero or below" if levels[lost[0]] <= 0 else "is not a number"
        raise InputError(
            f"{what} {fault} on {days[lost[0]]}, for which the guideline has no rule. Check that "
            "day's prices and rates, and their units."
        )


def _no_level_at_the_anchor(definition: Definition, instead: np.datetime64) -> MissingHistory:
    return MissingHistory(
        f"{definition.ticker} has no level on {definition.first_date}: the anchor's day is not a "
        f"calculation day. Give the level of one, such as {instead}."
    )
