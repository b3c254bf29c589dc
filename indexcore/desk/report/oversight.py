"""Writes the oversight report for a period."""

from collections.abc import Sequence
from typing import Any

from openpyxl.worksheet.worksheet import Worksheet

from indexcore.desk.journal.register import KINDS
from indexcore.desk.oversight import FATES, OversightPeriod
from indexcore.desk.report import sheets
from indexcore.desk.report.listings import MOST_ROWS, colour_status, listing, signed_format
from indexcore.english import counted, first_few
from indexcore.spreadsheet.cells import Formula, fit_row, put, set_widths
from indexcore.spreadsheet.style import COUNT, align
from indexcore.spreadsheet.writer import HEADING_ROW, Writer, empty_book
from indexcore.workbook.pages.sign_off import SIMULATED_DATA, MaterialFact, write_sign_off
from indexcore.workbook.pages.stamp import write_stamp
from indexcore.workbook.sealed import Finished, sealed_book

_DAYS, _DECISIONS = "Days", "Decisions"
_LEVELS = ("Confirmed on time", "Confirmed later", "Accepted", "Not confirmed")  # as FATES
_AGES = {"Same day": (0, 0), "1 to 3 days": (1, 3), "4 to 10 days": (4, 10), "Older": (11, 10**6)}
_COLUMNS = 8


def oversight_book(period: OversightPeriod) -> Finished:
    title = f"Oversight report, {period.first} to {period.last}"
    writer = Writer(empty_book(), title, period.simulated)
    purpose = "What the desk's journal holds on the levels of these days."
    summary = writer.sheet(sheets.SUMMARY, purpose, landscape=True)
    put(summary, 1, 1, title + " (simulated data)" * period.simulated, "title")
    _summary(summary, period)
    _days(writer, period)
    _exceptions(writer, period)
    headings = {"Run": 8.0, "Source": 28, "What changed": 28, "Date": 13, "Was": 16, "Now": 16}
    purpose = "Values that differ from those first seen, by the run that found them."
    listing(writer, sheets.REVISIONS, purpose, headings, period.revisions, (5, 6))
    _decisions(writer, period)
    items = [(sheets.FORMAT_ITEM, sheets.OVERSIGHT_FORMAT, None)]
    items += [("Period", period.first, period.last)]  # type: ignore[list-item]
    write_stamp(writer, "Versions, and the period.", sheets.OVERSIGHT, items, {})
    write_sign_off(writer, _facts(period))
    return sealed_book(writer, title)


def _facts(period: OversightPeriod) -> list[MaterialFact]:
    states = [each.state for each in period.standing.exceptions]
    counts = {
        ("Still open", "exception"): states.count("open"),
        ("Accepted", "exception"): states.count("accepted"),
        ("Overrides", "decision"): sum(each.action == "override" for each in period.decisions),
        ("Revisions", "value"): len(period.revisions),
        ("Not signed off", "day"): sum(bool(each.lacks) for each in period.days),
    }
    return [SIMULATED_DATA] * period.simulated + [
        MaterialFact(label, f"The period has {counted(count, noun)} of this kind.")
        for (label, noun), count in counts.items()
        if count
    ]


def _summary(sheet: Worksheet, period: OversightPeriod) -> None:
    set_widths(sheet, [30, *[14] * (_COLUMNS - 1)])
    sheet.page_setup.fitToHeight = 1
    first, last = HEADING_ROW + 1, HEADING_ROW + max(len(period.days), 1)
    total = f"SUM(B{first}:B{first + len(FATES) - 1})"
    levels = [
        (
            name,
            Formula(f"=SUM({_DAYS}!{letter}{first}:{letter}{last})"),
            Formula(f'=IF({total}=0,"",B{row}/{total})'),
        )
        for row, (name, letter) in enumerate(zip(_LEVELS, "BCDE", strict=True), start=first)
    ]
    row = _block(sheet, HEADING_ROW, ("Levels", "Count", "Share"), levels)
    for at in range(first, first + len(FATES)):
        sheet.cell(at, 3).number_format = "0.0%"
    exceptions = []
    for kind in KINDS:
        own = [each for each in period.standing.exceptions if each.kind == kind]
        ages = [period.age(each) for each in own]
        by_age = (sum(low <= age <= high for age in ages) for low, high in _AGES.values())
        states = [each.state for each in own]
        exceptions.append((kind, len(own), states.count("open"), states.count("accepted"), *by_age))
    headings = ("Exceptions, by kind and age", "In all", "Still open", "Accepted", *_AGES)
    row = _block(sheet, row, headings, exceptions)
    unsigned = [each.date for each in period.days if each.lacks]
    others = [
        ("Revised values", len(period.revisions)),
        ("Decisions", len(period.decisions)),
        ("Decisions by one person alone", sum(not each.approver for each in period.decisions)),
        ("Days not signed off", len(unsigned)),
    ]
    row = _block(sheet, row, ("Besides", "Count"), others)
    said = [
        "On time means confirmed by a run for that day, before any run for a later day.",
        "The journal learns of a report's signatures when it is signed with --data.",
    ]
    if unsigned:
        said.insert(0, f"Not signed off: {first_few(unsigned, 6)}.")
    for at, text in enumerate(said, start=row):
        put(sheet, at, 1, text, "note")


def _block(
    sheet: Worksheet, top: int, headings: Sequence[str], rows: Sequence[Sequence[Any]]
) -> int:
    """Returns the row for the next block."""
    for column in range(1, _COLUMNS + 1):
        heading = headings[column - 1] if column <= len(headings) else None
        align(put(sheet, top, column, heading, "heading"), "right" if column > 1 else "left")
    sheet.row_dimensions[top].height = 20
    for row, (label, *values) in enumerate(rows, start=top + 1):
        put(sheet, row, 1, label, "label")
        for column in range(2, _COLUMNS + 1):
            value = values[column - 2] if column - 2 < len(values) else None
            align(put(sheet, row, column, value, "wrapped", COUNT), "right")
        fit_row(sheet, row, 1)
    return top + len(rows) + 2


def _days(writer: Writer, period: OversightPeriod) -> None:
    headings = {"Date": 13.0} | dict.fromkeys(_LEVELS, 19.0)
    headings |= {"Runs": 12, "Preparer": 18, "Reviewer": 18, "Why it is not signed off": 44}
    rows = [
        (
            *(each.date, *(each.levels[fate] for fate in FATES), first_few(each.runs, 4)),
            *(each.signers.get("preparer"), each.signers.get("reviewer"), each.lacks),
        )
        for each in period.days
    ]
    purpose = "The number of levels of each day, and who signed its report."
    listing(writer, _DAYS, purpose, headings, rows, (2, 3, 4, 5), whole=True)


def _exceptions(writer: Writer, period: OversightPeriod) -> None:
    headings = {"Id": 8.0, "Index": 15, "Date": 13, "Kind": 14, "State": 11, "Age in days": 13}
    headings |= {"Points": 11, "Basis points": 14, "What was found": 56, "Reason and notes": 48}
    listed, rows = period.standing.exceptions, []
    for each in listed:
        said = [f"Accepted by {each.accepted_by}: {each.reason}"] * bool(each.accepted_by)
        said += [
            f"{n.by}, {n.time[:10]}: {n.text}" for n in period.standing.notes.get(each.number, ())
        ]
        named = each.id, first_few(each.labels, 3), each.date, each.kind, each.state
        size = each.points, each.basis_points
        rows.append((*named, period.age(each), *size, each.summary, "\n".join(said)))
    purpose = f"{counted(len(rows), 'exception')} that were open in the period, oldest first."
    sheet = listing(writer, sheets.EXCEPTIONS, purpose, headings, rows, (6, 7, 8))
    for row, each in enumerate(listed[:MOST_ROWS], start=HEADING_ROW + 1):
        colour_status(sheet.cell(row, 5), each.state)
        sheet.cell(row, 7).number_format = signed_format(each.decimals)
        sheet.cell(row, 8).number_format = signed_format(2)


def _decisions(writer: Writer, period: OversightPeriod) -> None:
    rows = [
        (each.time, each.described() + ".", each.proposer, each.approver, "recorded", each.reason)
        for each in period.decisions
    ]
    for proposal in period.proposals:
        first, second, *_ = [*(each.name for each in proposal.endorsements), "", ""]
        rows.append((proposal.time, proposal.what, first, second, proposal.state, ""))
    headings = {"When (UTC)": 21.0, "Decision": 60, "First person": 22, "Second person": 22}
    purpose = "Acceptances, overrides and looser set-ups, with those that never took effect."
    listing(writer, _DECISIONS, purpose, headings | {"State": 11, "Reason": 44}, sorted(rows))
