"""The `Verification` sheet: the formulas against the Python core, and one verdict."""

import datetime as dt
from itertools import takewhile
from typing import Any

from openpyxl.worksheet.worksheet import Worksheet

from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.worksheets.layout import Content, VerificationLine
from indexcore.spreadsheet.cells import Formula, name_cell, put
from indexcore.spreadsheet.style import COUNT, DATE, TEXT, TINY, align, colour_verdicts, decimals
from indexcore.spreadsheet.summary_block import beside, table_with_summary
from indexcore.spreadsheet.table import TITLED_FIRST_ROW, Addresses, Column, Table
from indexcore.spreadsheet.writer import Writer
from indexcore.workbook.pages.parameters import UNEDITED

VERIFICATION = "Verification"
OVERALL = "Overall result"
# Relative to the level. The two implementations differ by about 1e-14 of it.
TOLERANCE = 1e-10

_HEADINGS = {"Check": 56.0, "Value": 15, "Must be": 9, "Limit": 15, "Result": 9}
_RESULT = len(_HEADINGS)
_RELATIONS = {"<=": "at most", ">=": "at least", ">": "above", "=": "equal to", "~": "close to"}
_EIGHT = decimals(8)


def verification_table(calculation: Calculation[Definition]) -> Table:
    published = decimals(calculation.definition.decimals)
    agrees = (
        "AND({History.date}={date},{difference}<=tolerance*{core},"
        "ABS({History.level}-{published})<=tolerance*{core})"
    )
    columns = [
        Column("date", "Date", format=DATE, values=calculation.days, width=12),
        Column(
            "formula",
            "Formulas",
            "unrounded",
            format=_EIGHT,
            formula="{History.unrounded}",
            width=15,
        ),
        Column(
            "core",
            "Python core",
            "unrounded",
            format=_EIGHT,
            values=calculation.unrounded,
            width=15,
        ),
        Column(
            "difference",
            "Difference",
            "points",
            format=TINY,
            formula="ABS({formula}-{core})",
            width=11,
        ),
        Column(
            "published",
            "Python core",
            "as published",
            format=published,
            values=calculation.published,
        ),
        Column(
            "agrees",
            "Agree",
            format=TEXT,
            formula=f'IFERROR(IF({agrees},"yes","NO"),"NO")',
            width=8,
        ),
    ]
    purpose = "This workbook's formulas against the Python core, a second implementation."
    return Table(VERIFICATION, purpose, columns, len(calculation.days), left=beside(_HEADINGS))


def write_verification(
    writer: Writer, table: Table, content: Content, addresses: Addresses
) -> None:
    sheet = table_with_summary(writer, table, addresses, _HEADINGS)
    checks = [
        VerificationLine(
            "Days on which formulas and core agree",
            'COUNTIF({Verification.agrees:},"yes")',
            "=",
            table.rows,
            COUNT,
        ),
        VerificationLine(
            "Largest difference, in index points",
            "MAX({Verification.difference:})",
            "<=",
            "tolerance*MAX({Verification.core:})",
            TINY,
        ),
        UNEDITED,
        *content.checks,
    ]
    top = table.first_row
    results = f"E{top + 1}:E{top + len(checks)}"
    _line(sheet, top, OVERALL, look="headline")
    overall = Formula(f'=IF(COUNTIF({results},"PASS")=ROWS({results}),"PASS","FAIL")')
    verdict_cell = put(sheet, top, _RESULT, overall, "headline")
    align(verdict_cell, "center")
    name_cell(verdict_cell, "verification")
    for row, check in enumerate(checks, start=top + 1):
        limit = addresses.formula(check.limit) if isinstance(check.limit, str) else check.limit
        close = f"ABS(B{row}-D{row})<=tolerance*MAX(1,ABS(D{row}))"
        holds = close if check.relation == "~" else f"B{row}{check.relation}D{row}"
        verdict = Formula(f'=IFERROR(IF({holds},"PASS","FAIL"),"FAIL")')
        value = addresses.formula(check.value)
        _line(
            sheet,
            row,
            check.label,
            (value, _RELATIONS[check.relation], limit, verdict),
            check.format,
        )
    colour_verdicts(sheet, f"E{top}:E{top + len(checks)}")
    agrees = table.letters["agrees"]
    colour_verdicts(sheet, f"{agrees}{top}:{agrees}{top + table.rows - 1}", "yes")

    row = top + len(checks) + 2
    _line(sheet, row, "For information; not part of the result", look="section")
    for figure in content.figures:
        row += 1
        target = ("target", addresses.formula(figure.target)) if figure.target else ()
        _line(sheet, row, figure.label, (addresses.formula(figure.value), *target), figure.format)
    _line(sheet, row + 1, "Tolerance, as a share of the level", (TOLERANCE,), TINY)
    name_cell(sheet.cell(row + 1, 2), "tolerance")


def _line(
    sheet: Worksheet,
    row: int,
    label: str,
    values: tuple[Any, ...] = (),
    format: str = TEXT,
    look: Any = "wrapped",
) -> None:
    for column, value in enumerate(
        (label, *values, *[None] * (_RESULT - 1 - len(values))), start=1
    ):
        cell = put(sheet, row, column, value, look, format if column in (2, 4) else TEXT)
        if column > 1:
            align(cell, "right" if column in (2, 4) else "center")


def published_levels(sheet: list[list[Any]]) -> dict[dt.date, float]:
    """From the sheet's stored values: the core's levels at filling, which no edit has moved."""
    date, published = beside(_HEADINGS) - 1, beside(_HEADINGS) + 3
    rows = (row for row in sheet[TITLED_FIRST_ROW - 1 :] if len(row) > published)
    return {
        row[date]: float(row[published])
        for row in rows
        if isinstance(row[date], dt.date) and isinstance(row[published], float | int)
    }


def _number(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float | int) else "an error"


def failed_checks(sheet: list[list[Any]]) -> list[str]:
    """From the sheet's values: the checks that do not pass, or else a failed overall result."""
    rows = [row[:_RESULT] for row in sheet[TITLED_FIRST_ROW - 1 :]]
    block = list(takewhile(lambda row: row[0], rows))
    if not block or block[0][0] != OVERALL or len(block[0]) < _RESULT:
        return [f"The sheet {VERIFICATION} has lost its overall result"]
    failed = [
        f"{label}: {_number(value)} (must be {relation} {_number(limit)})"
        for label, value, relation, limit, result in block[1:]
        if result != "PASS"
    ]
    return failed or ([] if block[0][-1] == "PASS" else [f"{OVERALL}: not PASS"])
