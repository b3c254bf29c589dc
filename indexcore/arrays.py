"""The array types that the core passes around."""

import datetime as dt
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Dates: TypeAlias = NDArray[np.datetime64]  # always whole days
Values: TypeAlias = NDArray[Any]
Day: TypeAlias = dt.date | np.datetime64

SERIAL_ZERO = dt.date(1899, 12, 30)  # a spreadsheet counts its dates from here
DAY = np.timedelta64(1, "D")  # numpy deprecates adding a bare number to a date


def as_day(day: Day) -> np.datetime64:
    whole: np.datetime64 = np.datetime64(day).astype("datetime64[D]")
    return whole


def as_date(day: Day) -> dt.date:
    return dt.date.fromisoformat(str(as_day(day)))


def as_days(days: Any) -> Dates:
    return np.asarray(days, dtype="datetime64[D]")


def among(days: Dates, others: Dates) -> Flags:
    """`np.isin` for days. As integers, this is many times faster."""
    return np.isin(days.astype(np.int64), others.astype(np.int64))


def without(days: Dates, others: Dates) -> Dates:
    return days[~among(days, others)]


def days_between(days: Dates) -> Floats:
    """Calendar days from each date to the next: one value fewer than `days`."""
    return np.diff(days).astype(np.float64)
