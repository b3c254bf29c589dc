"""The report's first page: what is open, how large and how old, and then the day's levels."""

from collections.abc import Sequence
from typing import Any

from openpyxl.worksheet.worksheet import Worksheet

from indexcore.desk.checking.outcome import Outcome, tally
from indexcore.desk.journal.runs import Run
from indexcore.desk.register.lines import OpenLine, grouped_lines, headline
from indexcore.desk.register.standing import Standing
from indexcore.desk.report.listings import colour_status, signed_format
from indexcore.desk.report.sheets import EXCEPTIONS, INDICES, SUMMARY
from indexcore.english import counted
from indexcore.spreadsheet.cells import fit_row, put, set_widths
from indexcore.spreadsheet.style import DATE, align, decimals
from indexcore.spreadsheet.writer import Writer

WIDTHS = (16.0, 14, 12, 11, 11, 11, 12, 66, 32)
_OPEN = ("Index", "Kind", "Date", "Id", "Age in days", "Points", "Basis points", "What is known")
_LEVELS = ("Index", "Status", "Date", "Replica", "Official", "Difference", "Basis points")
_NUMBERS = (4, 5, 6, 7)
_MOST_OPEN, _MOST_INDICES = 8, 10
_LONGEST_TEXT = 400
_HEADLINE_ROW = 4


def write_summary(writer: Writer, run: Run, ordered: Sequence[Outcome], standing: Standing) -> int:
    """Returns the first free row. `ordered` is worst first."""
    days = " to ".join(dict.fromkeys(filter(None, (run.first_date, run.last_date))))
    purpose = f"Run {run.run}, made by {run.account} at {run.time} UTC."
    sheet = writer.sheet(SUMMARY, purpose, landscape=True)
    sheet.page_setup.fitToHeight = 1
    title = f"Morning report{f' on the levels of {days}' * bool(days)}"
    put(sheet, 1, 1, title + " (simulated data)" * writer.simulated, "title")
    set_widths(sheet, list(WIDTHS))
    lines, row = grouped_lines(standing), _HEADLINE_ROW
    said, colour = _headline(ordered, standing, lines)
    for column in range(1, len(WIDTHS) + 1):
        colour_status(put(sheet, row, column, said if column == 1 else None, "text"), colour, 14)
    sheet.row_dimensions[row].height = 30
    if lines:
        row = _headings(sheet, row, "What is open", (*_OPEN, "What to do"))
        advice = {each.label: each.advice for each in ordered if each.first_break}
        for line in lines[:_MOST_OPEN]:
            own = advice.pop(line.labels[0], "") if line.kind == "break" else ""
            _write_open(sheet, row := row + 1, line, own or line.advice)
        if more := len(lines[_MOST_OPEN:]):
            put(sheet, row := row + 1, 1, f"And {more:,} more, on the sheet {EXCEPTIONS}.", "note")
    counts = tally([each.shown for each in ordered])
    row = _headings(
        sheet, row, f"The day's levels: {counts}", (*_LEVELS, "What else to know", "What to do")
    )
    for outcome in ordered[:_MOST_INDICES]:
        _write_level(sheet, row := row + 1, outcome)
    if rest := [each.shown for each in ordered[_MOST_INDICES:]]:
        said = f"And {len(rest):,} more, on the sheet {INDICES}: {tally(rest)}."
        put(sheet, row := row + 1, 1, said, "note")
    return row + 2


def _headline(
    ordered: Sequence[Outcome], standing: Standing, lines: Sequence[OpenLine]
) -> tuple[str, str]:
    """With the status or kind whose colour it takes."""
    errors = sum(each.status == "error" for each in ordered)
    unchecked = f"{errors:,} of the {len(ordered):,} could not be checked. " * bool(errors)
    if said := unchecked + headline(standing):
        return said.strip(), "error" if errors else lines[0].kind
    if (worst := ordered[0].shown) in ("break", "older break", "waiting"):
        return f"Not every level is confirmed: {tally([each.shown for each in ordered])}.", worst
    if lines:
        said = (
            f"Every level is confirmed or accepted. {counted(len(lines), 'exception')} to look at."
        )
        return said, lines[0].kind
    if any(each.shown not in ("match", "closed") for each in ordered):
        return "Every level is confirmed or accepted, but not all are exact.", "accepted"
    return "No break is open, and no level is awaited.", "match"


def _headings(sheet: Worksheet, above: int, title: str, headings: Sequence[str]) -> int:
    sheet.row_dimensions[above + 1].height = 8
    row = above + 3
    for column, heading in enumerate(headings, start=1):
        put(sheet, row - 1, column, title if column == 1 else None, "section")
        cell = put(sheet, row, column, heading, "heading")
        align(cell, "right" if column in _NUMBERS else "left")
    sheet.row_dimensions[row].height = 20
    return row


def _write_open(sheet: Worksheet, row: int, line: OpenLine, advice: str) -> None:
    named = line.indices, line.kind, line.date, line.id, line.age
    values = *named, line.points, line.basis_points, _cut(line.text, EXCEPTIONS), advice
    places = line.largest.decimals if line.largest else 2
    _write_row(sheet, row, values, line.kind, ("General", "0", signed_format(places)))


def _write_level(sheet: Worksheet, row: int, outcome: Outcome) -> None:
    named = outcome.label, outcome.shown.upper(), outcome.date
    levels = outcome.replica, outcome.official, outcome.difference, outcome.basis_points
    is_listed_above = bool(outcome.first_break) or outcome.status == "waiting"
    since = f"Open since {outcome.first_break}." * (outcome.shown == "older break")
    said = _cut(" ".join(filter(None, (since, outcome.remarks, outcome.besides()))), INDICES)
    shown = decimals(outcome.decimals)
    values = *named, *levels, said, "" if is_listed_above else outcome.advice
    _write_row(sheet, row, values, outcome.shown, (shown, shown, signed_format(outcome.decimals)))


def _write_row(
    sheet: Worksheet, row: int, values: Sequence[Any], status: str, formats: Sequence[str]
) -> None:
    for column, value in enumerate(values, start=1):
        put(sheet, row, column, value, "label" if column == 1 else "wrapped")
    sheet.cell(row, 3).number_format = DATE
    for column, number_format in zip(_NUMBERS, (*formats, signed_format(2)), strict=True):
        sheet.cell(row, column).number_format = number_format
        align(sheet.cell(row, column), "right")
    colour_status(sheet.cell(row, 2), status)
    fit_row(sheet, row, len(values))


def _cut(text: str, sheet: str) -> str:
    if len(text) <= _LONGEST_TEXT:
        return text
    return f"{text[:_LONGEST_TEXT].rpartition(' ')[0]} … (see the sheet {sheet})"
