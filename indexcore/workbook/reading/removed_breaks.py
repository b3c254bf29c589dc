"""Breaks that were typed away in a finished workbook, which filling it again must not hide."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from indexcore.control.reconcile import BREAK, CARRIED, MATCH, OFFICIAL_ONLY
from indexcore.errors import InputError
from indexcore.inputs.model import Series
from indexcore.inputs.official import OFFICIAL
from indexcore.inputs.own_workbooks import OFFICIAL_INPUTS
from indexcore.log import LogEntry
from indexcore.spreadsheet.table import TITLED_FIRST_ROW
from indexcore.spreadsheet.writer import HEADING_ROW
from indexcore.workbook.pages.reconciliation import RECONCILIATION, REMOVED_BREAK
from indexcore.workbook.reading.stored import Stored


def removed_breaks(earlier: Stored, supplied: Series | None) -> list[LogEntry]:
    """Log entries for a workbook that is made from `earlier`, with these official levels.

    They are passed on with each filling, until the official levels come from another file.
    """
    if supplied is not None and not supplied.source.startswith(f"{earlier.path.name},"):
        return []
    entries = [entry for entry in earlier.log() if entry.code == REMOVED_BREAK.code]
    with suppress(InputError):  # then it has no readable official levels, and none are supplied
        if days := list(_no_longer_broken(earlier)):
            name = earlier.path.name
            entries.append(REMOVED_BREAK.about(OFFICIAL_INPUTS, days[0], days[-1], workbook=name))
    return entries


def _no_longer_broken(book: Stored) -> Iterator[dt.date]:
    if not (broken := list(_broken_when_filled(book))):
        return
    held = book.official_levels()
    series = held.series[OFFICIAL] if held else None
    official = dict(zip(series.dates.tolist(), series.values, strict=True)) if series else {}
    replica = book.levels_as_filled()
    levels = {day.date(): level for day, level in zip(replica.index, replica, strict=True)}
    decimals = book.record.definition.decimals
    for row in broken:
        if (day := row["Date"]) not in official:
            yield day
        elif day in levels:
            difference = levels[day] - round(official[day], decimals)
            least, most = (row.get(f"{end} difference allowed") or 0 for end in ("Least", "Most"))
            if round(max(least - difference, difference - most), decimals) <= book.record.tolerance:
                yield day


def _broken_when_filled(book: Stored) -> Iterator[dict[str, Any]]:
    """The Reconciliation's rows, by heading. Its findings are values, so no edit has moved them."""
    rows, before = book.values.rows_if_any(RECONCILIATION), False
    for cells in rows[TITLED_FIRST_ROW - 1 :]:
        row = dict(zip(rows[HEADING_ROW - 1], cells, strict=True))
        finding = row.get("Finding")
        # On the day after a break, only the return may have differed, and the level not.
        differed = finding in (CARRIED, OFFICIAL_ONLY) or (finding == BREAK and not before)
        if differed and isinstance(row.get("Date"), dt.date):
            yield row
        if finding in (BREAK, CARRIED, MATCH):
            before = finding != MATCH
