"""A series' value on given days: the day's own, else the latest earlier one, logged."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from indexcore.arrays import Dates, Floats, as_date, as_days
from indexcore.errors import InputError
from indexcore.inputs.model import Series
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.calculation import MissingHistory

VALUE_CARRIED = Notice(
    "value-carried", "filled", "No value, so the {value:.10g} of {dated} is used."
)


@dataclass(frozen=True)
class Fixings:
    values: Floats
    dated: Dates  # the date of the value that each day uses
    log: tuple[LogEntry, ...]


def fixings(series: Series, days: Dates, max_stale_days: int) -> Fixings:
    """Raises if a day has no value that is at most `max_stale_days` calendar days old."""
    named = f"{series.id} ({series.source})" if series.source else series.id
    # Whole numbers are searched faster than dates.
    dates, wanted = as_days(series.dates).view(np.int64), as_days(days).view(np.int64)
    rows = np.searchsorted(dates, wanted, side="right") - 1
    if rows.size and rows[0] < 0:
        begins = f"begins on {series.dates[0]}" if series.dates.size else "has no usable value"
        raise MissingHistory(
            f"{named} {begins}, but is needed from {days[0]}. Supply earlier values.",
            as_date(series.dates[0]) if series.dates.size else dt.date.max,
        )
    dated = series.dates[rows]
    age = (days - dated).astype(np.int64)
    if (stale := np.flatnonzero(age > max_stale_days)).size:
        at = stale[0]
        raise InputError(
            f"{named} is stale on {days[at]}: its latest value is of {dated[at]}, {age[at]} days "
            f"earlier, and max_stale_days is {max_stale_days}. Supply the missing values, or end "
            f"the history with --end {dated[at]}."
        )
    values = series.values[rows]
    filled = np.flatnonzero(age)
    # Days in a row that take the same value share an entry.
    firsts = filled[np.diff(rows[filled], prepend=-1) > 0]
    lasts = filled[np.diff(rows[filled], append=len(series.dates)) > 0]
    stretches = (
        each.tolist() for each in (values[firsts], dated[firsts], days[firsts], days[lasts])
    )
    log = tuple(
        VALUE_CARRIED.about(series.id, first, last, value=value, dated=day)
        for value, day, first, last in zip(*stretches, strict=True)
    )
    return Fixings(values, dated, log)
