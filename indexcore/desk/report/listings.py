"""What the desk's reports share: lists with filters, and the colours of statuses."""

from collections.abc import Sequence
from typing import Any

from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from indexcore.desk.register.lines import PENDING
from indexcore.spreadsheet.cells import put
from indexcore.spreadsheet.style import GREY, RED, align, decimals
from indexcore.spreadsheet.writer import HEADING_ROW, Writer

MOST_ROWS = 5_000

_INK_AND_PAPER = {
    word: colours
    for colours, words in {
        (RED, "FFC7CE"): ("error", "break", "older break", "open"),
        ("7F6000", "FFEB9C"): ("waiting", "missing-level", PENDING),
        ("1F3864", "DDEBF7"): ("accepted", "near match", "input", "setup"),
        ("006100", "C6EFCE"): ("match", "matched"),
        (GREY, "EDEDED"): ("closed",),
    }.items()
    for word in words
}


def colour_status(cell: Any, status: str, size: float = 10) -> None:
    """For the status of an index, or the kind or state of an exception. Only a match is green."""
    ink, paper = _INK_AND_PAPER[status]
    cell.font = Font(name="Calibri", size=size, color=ink, bold=True)
    cell.fill = PatternFill("solid", start_color=paper, end_color=paper)


def signed_format(count: int) -> str:
    return ";".join(sign + decimals(count) for sign in ("+", "-", ""))


def listing(
    writer: Writer,
    name: str,
    purpose: str,
    headings: dict[str, float],
    rows: Sequence[Sequence[Any]],
    numbers: Sequence[int] = (),
    *,
    whole: bool = False,
) -> Worksheet:
    """`numbers` are the columns to align on the right. A long list is cut, unless `whole`."""
    shown = rows if whole else rows[:MOST_ROWS]
    if len(rows) > len(shown):
        purpose += f" These are the first {len(shown):,} of {len(rows):,} rows."
    sheet = writer.listing(name, purpose, headings, shown)
    for row in range(HEADING_ROW, HEADING_ROW + len(shown) + 1):
        for column in numbers:
            align(sheet.cell(row, column), "right")
    if shown:
        sheet.auto_filter.ref = f"A{HEADING_ROW}:{get_column_letter(len(headings))}{sheet.max_row}"
    else:
        put(sheet, HEADING_ROW + 1, 1, "There are none.", "note")
    return sheet
