"""The library's one sheet, which explains and tests the functions.

It refers to no other sheet, so that a copy has no link to the workbook that it came from.
"""

from collections.abc import Sequence
from string import Template

from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.worksheet import Worksheet

from indexcore.spreadsheet.cells import Formula, fit_row, put, set_widths
from indexcore.spreadsheet.style import PERCENT, TEXT, Look, align, colour_verdicts
from indexcore.spreadsheet.writer import HEADING_ROW, Writer
from indexcore.version import VERSION

from .examples import EXAMPLES, SAMPLE, LambdaExample
from .library import NamedLambda
from .spelling import stored

NAME = "IDX functions"
_WIDTHS = (22, 100, 14, 14, 12)
_TOLERANCE = "1E-10"
_VALUE_ERROR = 3  # as ERROR.TYPE counts. A function that Excel lacks gives another error.

_GUIDE = {
    "If it is not PASS": "Enable editing and press Ctrl+Alt+F9. If it still is not PASS, do not "
    "use the functions. They need Excel for Microsoft 365 or Excel 2024.",
    "To use them": "Open your own workbook too. Right-click this sheet's tab, choose Move or Copy, "
    "pick your workbook and tick Create a copy. Check that the copy shows PASS. In Excel for the "
    "web, start from a copy of this file.",
    "Ranges": "Give a row or a column, with or without a heading. The result takes the same shape, "
    "so that it lines up. Blanks at the end are left out.",
    "Errors": "A blank, text or an error among the numbers gives #VALUE!, as do ranges of "
    "different lengths. Each function's other reasons are below.",
}


def add_sheet(writer: Writer, library: Sequence[NamedLambda]) -> None:
    purpose = f"The building blocks of indexcore {VERSION}. They need no add-in, macro or Python."
    sheet = writer.sheet(NAME, purpose, landscape=True)
    set_widths(sheet, _WIDTHS)
    put(sheet, HEADING_ROW, 1, "Self-test", "label")
    for label, text in _GUIDE.items():
        _add_text(sheet, label, text)
    for function in library:
        if not function.is_helper:
            _explain(sheet, function)
    _add_section(sheet, "Self-test")
    checks = _add_tests(sheet, library, _add_sample(sheet))
    count = sum(map(len, EXAMPLES.values()))
    verdict = Formula(f'=IF(COUNTIF({checks},"PASS")={count},"PASS","FAIL")')
    put(sheet, HEADING_ROW, 2, verdict, "headline")
    colour_verdicts(sheet, f"B{HEADING_ROW} {checks}")


def _add_section(sheet: Worksheet, title: str) -> None:
    row = sheet.max_row + 2
    for column in range(1, len(_WIDTHS) + 1):
        put(sheet, row, column, title if column == 1 else None, "section")


def _add_text(sheet: Worksheet, label: str, text: str) -> int:
    row = sheet.max_row + 1
    put(sheet, row, 1, label, "label")
    put(sheet, row, 2, text, "wrapped")
    fit_row(sheet, row, 2)
    return row


def _explain(sheet: Worksheet, function: NamedLambda) -> None:
    _add_section(sheet, function.syntax)
    for label, text in {"Result": function.tooltip, **function.notes}.items():
        _add_text(sheet, label, text)


def _add_sample(sheet: Worksheet) -> dict[str, str]:
    """Returns the ranges that the examples name."""
    top = sheet.max_row + 1
    put(sheet, top, 1, "Simulated data: invented figures for the tests below.", "note")
    for row, values in enumerate(SAMPLE, start=top):
        for column, value in enumerate(values, start=3):
            look: Look = "subheading" if row == top else "value"
            if value is not None:
                put(sheet, row, column, value, look, PERCENT if column == 5 else TEXT)
    last = sheet.max_row
    return {
        "dates": f"C{top}:C{last}",
        "navs": f"D{top}:D{last}",
        "rates": f"E{top}:E{last}",
        "known_rates": f"E{top}:E{last - 1}",
    }


def _add_tests(sheet: Worksheet, library: Sequence[NamedLambda], ranges: dict[str, str]) -> str:
    """Returns the range of their verdicts."""
    top = sheet.max_row + 2
    for column, heading in enumerate(("Function", "Test", "Result", "Expected", "Check"), start=1):
        align(put(sheet, top, column, heading, "heading"), "left")
    for function in sorted(library, key=lambda each: each.is_helper):
        for example in EXAMPLES[function.name]:
            formula = Template(example.formula).substitute(ranges)
            shows = example.shows or f"A helper of the functions above. {function.tooltip}"
            row = _add_text(sheet, function.name, f"{shows}\n={formula}")
            _add_result(sheet, row, formula, example)
    return f"E{top + 1}:E{sheet.max_row}"


def _add_result(sheet: Worksheet, row: int, formula: str, example: LambdaExample) -> None:
    result, expected = f"C{row}", f"D{row}"
    if example.expected is None:
        # The sheet shows a word, so that a test that passes does not look like a fault.
        error = f"IFERROR(ERROR.TYPE({formula}),0)"
        formula = f'IF({error}={_VALUE_ERROR},"refused","not refused")'
    put(sheet, row, 3, None, "wrapped")
    # As an array formula, Excel puts no @ into it.
    sheet[result] = ArrayFormula(result, f"={stored(formula)}")
    wanted = "refused" if example.expected is None else Formula(f"={stored(example.expected)}")
    put(sheet, row, 4, wanted, "wrapped")
    close = f"IF(ISNUMBER({expected}),ABS({result}-{expected})<{_TOLERANCE},{result}={expected})"
    put(sheet, row, 5, Formula(f'=IF(IFERROR({close},FALSE),"PASS","FAIL")'), "wrapped")
