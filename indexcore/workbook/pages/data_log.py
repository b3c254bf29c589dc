"""The `Data log` sheet: each entry in words, and beside it its code and facts for programs."""

import json
from collections.abc import Sequence
from typing import Any

from indexcore.log import Fact, LogEntry, facts_as_json, facts_from_json
from indexcore.spreadsheet.cells import LONGEST_TEXT, put
from indexcore.spreadsheet.writer import HEADING_ROW, Writer

DATA_LOG = "Data log"
_PRINTED = {"Severity": 12.0, "Kind": 12, "Subject": 30, "From": 13, "To": 13, "What happened": 82}
_HEADINGS = _PRINTED | {"Code": 28, "Facts (JSON)": 60}
_WARNING = "warning"


def write_log(writer: Writer, log: Sequence[LogEntry]) -> None:
    rows: list[Sequence[Any]] = [
        (_WARNING if e.warning else "note", e.kind, e.subject, e.first, e.last, e.message)
        for e in log
    ]
    nothing = [("note", None, None, None, None, "Nothing was filled, skipped or assumed.")]
    purpose = "Everything that was filled, skipped or assumed; warnings first."
    sheet = writer.listing(DATA_LOG, purpose, _HEADINGS, rows or nothing)
    for row, entry in enumerate(log, start=HEADING_ROW + 1):
        for column, value in enumerate((entry.code, _as_json(entry)), start=len(_PRINTED) + 1):
            put(sheet, row, column, value, "text")
    sheet.auto_filter.ref = f"A{HEADING_ROW}:H{sheet.max_row}"
    sheet.print_area = f"A1:F{sheet.max_row}"


def _as_json(entry: LogEntry) -> str:
    """Empty where a cell cannot hold it whole."""
    text = json.dumps(facts_as_json(entry.facts), ensure_ascii=False)
    return text if entry.facts and len(text) <= LONGEST_TEXT else ""


def read_log(rows: Sequence[Sequence[Any]]) -> list[LogEntry]:
    """The entries of formats 1 and 2 have no code and no facts."""
    padded: list[Any] = [[*row, "", ""] for row in rows[HEADING_ROW:] if len(row) >= len(_PRINTED)]
    return [
        LogEntry(
            kind,
            str(subject),
            str(message),
            first or None,
            last or None,
            severity == _WARNING,
            str(code),
            _facts(facts),
        )
        for severity, kind, subject, first, last, message, code, facts, *_ in padded
        if kind
    ]


def _facts(cell: Any) -> dict[str, Fact]:
    """Empty if the cell was edited beyond reading. Whoever needs the facts then says so."""
    try:
        return facts_from_json(json.loads(cell))
    except (ValueError, TypeError, KeyError, AttributeError):
        return {}
