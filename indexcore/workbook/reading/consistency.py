"""What one sheet of an index's workbook says, against the sheet that it comes from.

These checks need no seal, so they also reach format 1, and a seal that somebody made anew.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

from indexcore.control.reconcile import AWAITED, BREAK, CARRIED, HELD_BACK, OFFICIAL_ONLY
from indexcore.inputs.own_workbooks import HISTORY
from indexcore.log import LogEntry
from indexcore.spreadsheet.table import TITLED_FIRST_ROW
from indexcore.workbook.pages.cover import COVER, LAST_DAY, LAST_LEVEL, OFFICIAL_LEVELS, UNCOMPARED
from indexcore.workbook.pages.data_log import DATA_LOG
from indexcore.workbook.pages.reconciliation import RECONCILIATION
from indexcore.workbook.reading.opened import Opened
from indexcore.workbook.reading.stored import Stored

MATCH = "MATCH"


def verdict(book: Opened) -> Any:
    """As the Reconciliation sheet gives it."""
    rows = book.fresh(RECONCILIATION)[TITLED_FIRST_ROW - 1 :]
    return (rows[0][1:2] or [None])[0] if rows else UNCOMPARED


def first_held_back(book: Opened) -> dt.date | None:
    """The first official level that was not judged at filling, as an input had not come."""
    rows = book.values.rows_if_any(RECONCILIATION)
    days = (cell for row in rows if HELD_BACK in row for cell in row if isinstance(cell, dt.date))
    return min(days, default=None)


def contradictions(book: Opened, stored: Stored) -> Iterator[str]:
    day, level, *_ = [row for row in book.fresh(HISTORY) if isinstance(row[0], float)][-1]
    result = verdict(book)
    expected = {
        LAST_LEVEL: (level, f"the last row of {HISTORY}"),
        LAST_DAY: (day, f"the last row of {HISTORY}"),
        OFFICIAL_LEVELS: (result, f"the result of the comparison, which is {result}"),
    }
    for number, (label, shown, *_) in enumerate(([*r, None] for r in book.fresh(COVER)), start=1):
        if label in expected and (right := expected.pop(label))[0] != shown:
            yield f"{COVER}, cell B{number}: {label} is not {right[1]}."
    if (left := len(stored.log())) < stored.log_entries:
        yield f"{DATA_LOG} has {left:,} of the {stored.log_entries:,} entries it was filled with."
    findings = (value for row in book.fresh(RECONCILIATION) for value in row[2:])
    if result == MATCH and any(
        value in (BREAK, CARRIED, OFFICIAL_ONLY, AWAITED, HELD_BACK) for value in findings
    ):
        yield (
            f"{RECONCILIATION} shows {MATCH}, but it did not match when it was filled. The "
            "official levels, the tolerance or the result were edited."
        )


def unlogged(recomputed: Sequence[LogEntry], log: Sequence[LogEntry]) -> list[str]:
    """The values that the core fills and the days that it skips must all be in the data log."""
    logged = {(entry.kind, entry.first) for entry in log}
    missing = [
        entry
        for entry in recomputed
        if entry.kind in ("filled", "skipped") and (entry.kind, entry.first) not in logged
    ]
    return [f"{DATA_LOG} lacks an entry that the calculation gives: {each}" for each in missing[:3]]
