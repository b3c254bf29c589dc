"""Which days of an index are confirmed, from the day on which the desk began to check it."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from indexcore.arrays import DAY, Dates, as_day
from indexcore.calendars import Calendar

# The official levels that an entry gets: every day's, or only the last of each period.
Schedule: TypeAlias = Literal["daily", "week-end", "month-end", "quarter-end"]
SCHEDULES: tuple[Schedule, ...] = get_args(Schedule)  # the densest first

CONFIRMED, NOT_DUE, UNSETTLED = "c", "n", "."
# Neither confirmed nor an exception, as it only waits for an earlier break or for an approval.
HELD = "h"


@dataclass(frozen=True)
class Coverage:
    since: dt.date
    marks: str = ""  # one for each calendar day from `since` on

    @property
    def last_day(self) -> dt.date:
        """The last that a run has marked."""
        return self.since + dt.timedelta(len(self.marks) - 1)

    def days(self, *marks: str) -> Dates:
        wanted = np.isin(self._as_array(), [ord(mark) for mark in marks])
        return as_day(self.since) + np.flatnonzero(wanted) * DAY

    def marked(self, days: Dates, mark: str) -> "Coverage":
        """Days before `since` are passed over."""
        at = (days[days >= as_day(self.since)] - as_day(self.since)).astype(np.int64)
        if not at.size:
            return self
        marks = self._as_array(int(at.max()) + 1).copy()
        marks[at] = ord(mark)
        return Coverage(self.since, marks.tobytes().decode())

    def _as_array(self, length: int = 0) -> "np.ndarray[tuple[int], np.dtype[np.uint8]]":
        return np.frombuffer(self.marks.ljust(length, UNSETTLED).encode(), np.uint8)

    def as_json(self) -> list[str]:
        return [self.since.isoformat(), self.marks]

    @classmethod
    def from_json(cls, content: list[str]) -> "Coverage":
        return cls(dt.date.fromisoformat(content[0]), content[1])


def due(days: Dates, schedule: Schedule, calendar: Calendar, until: dt.date) -> Dates:
    """Of all the calculation days up to `until`, those that get an official level."""
    if schedule == "daily":
        return days
    following = np.append(days, calendar.shift(until, 1))
    if schedule == "week-end":
        periods = (following.astype(np.int64) + 3) // 7  # 1970 began on a Thursday
    else:
        months = following.astype("datetime64[M]").astype(np.int64)
        periods = months // 3 if schedule == "quarter-end" else months
    ends: Dates = days[np.diff(periods) > 0]
    return ends
