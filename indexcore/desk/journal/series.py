"""A series in the journal: what it was on any morning, and what a file changes in it."""

import datetime as dt
import math
from collections.abc import Sequence

import numpy as np

from indexcore.arrays import Dates, Floats, Values, as_day
from indexcore.control.input_changes import series_changes
from indexcore.desk.journal import feeds
from indexcore.desk.journal.feeds import NEW, REVISED, WITHDRAWN, Delivery, FeedChange, Revision
from indexcore.inputs.model import Series

# Days from 1970, the value (NaN if withdrawn), and NEW, REVISED or WITHDRAWN.
_RECORD = np.dtype([("day", "<i4"), ("value", "<f8"), ("change", "u1")])


def known_values(
    deliveries: Sequence[Delivery], unrevised_since: int | None = None
) -> tuple[Dates, Floats]:
    """The latest value of each day; with `unrevised_since`, without revisions after that run."""
    records = np.frombuffer(b"".join(each.content for each in deliveries), _RECORD)
    if unrevised_since is not None:
        later = sum(len(each.content) for each in deliveries if each.run > unrevised_since)
        is_later = np.arange(len(records)) >= len(records) - later // _RECORD.itemsize
        records = records[~is_later | (records["change"] == NEW)]
    if (np.diff(records["day"]) <= 0).any():
        records = records[::-1]
        records = records[np.unique(records["day"], return_index=True)[1]]
        records = records[records["change"] != WITHDRAWN]
    return records["day"].astype("datetime64[D]"), records["value"].copy()


def reach(deliveries: Sequence[Delivery]) -> dt.date:
    """The earliest day that they add, revise or withdraw."""
    records = np.frombuffer(b"".join(each.content for each in deliveries), _RECORD)
    return _date(records["day"].min())


def series_change(
    deliveries: Sequence[Delivery], given: Series, name: str, marked_until: dt.date | None
) -> FeedChange:
    """`marked_until` is the last day on which the file has a marker, such as #N/A, for no value."""
    days = given.dates.astype(np.int64)
    if not deliveries:
        return FeedChange([_records(days, given.values, NEW).tobytes()])
    dates, values = known_values(deliveries)
    known = dates.astype(np.int64)
    last = max(days[-1], as_day(marked_until).astype(np.int64)) if marked_until else days[-1]
    gone, warning = feeds.withdrawn_days(known, days, int(last))
    warnings = [warning] if warning else []
    changes = series_changes(Series(name, dates, values), given)
    changes = changes.only(~np.isnan(changes.after) | np.isin(changes.dates, dates[gone]))
    is_revised = (changes.dates >= dates[0]) & (changes.dates <= dates[-1])
    starts_revised = np.isin(given.dates[:2], changes.dates[is_revised]).all()
    if starts_revised and days[0] > known[0] and len(days) > 1:
        warnings.append(
            f"The file's first values, from {given.dates[0]}, are revised, and the journal's "
            "earlier ones are not. If the series was rebased, supply its whole history once."
        )
    kinds = np.where(np.isnan(changes.after), WITHDRAWN, np.where(is_revised, REVISED, NEW))
    records = _records(changes.dates.astype(np.int64), changes.after, kinds)
    listed = np.flatnonzero(records["change"] != NEW)
    revisions = [
        Revision(
            name, _date(records["day"][n]), _value(changes.before[n]), _value(changes.after[n])
        )
        for n in listed[-feeds.MOST_LISTED :]
    ]
    return FeedChange([records.tobytes()] if len(records) else [], len(listed), revisions, warnings)


def _records(days: Values, values: Values | float, change: Values | int) -> Values:
    records = np.empty(len(days), _RECORD)
    records["day"], records["value"], records["change"] = days, values, change
    return records


def _date(number: int) -> dt.date:
    return dt.date(1970, 1, 1) + dt.timedelta(int(number))


def _value(number: float) -> float | None:
    return None if math.isnan(number) else float(number)
