"""A workbook that describes every function and, once Excel has calculated it, tests each."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

from indexcore.api.outputs import output_path
from indexcore.files import atomic
from indexcore.spreadsheet.cells import Formula, put, set_widths
from indexcore.spreadsheet.style import DATE, TEXT, colour_verdicts
from indexcore.spreadsheet.writer import HEADING_ROW, Writer

from ..building import vba_source
from ..examples import DATA, EXAMPLES
from ..functions import FUNCTIONS

_HEADINGS = {
    "Function": 20,
    "Check": 8,
    "Example": 34,
    "Formula": 62,
    "Result": 16,
    "Expected": 16,
    "Reason for an error": 50,
}
_TOLERANCE = "1E-7"
_FIRST = HEADING_ROW + 1


def write_self_test(out: Path) -> None:
    path = output_path(out, finished=False)
    book = Workbook()
    book.remove(book.worksheets[0])
    writer = Writer(book, "indexcore add-in", simulated=False)
    _tests(writer)
    writer.listing(
        "Functions",
        "Every function and its arguments. Those in brackets are optional.",
        {"Function": 44, "Argument": 20, "Meaning": 90},
        [
            row
            for function in map(FUNCTIONS.__getitem__, EXAMPLES)
            for row in (
                (function.syntax, None, function.summary),
                *((None, name, each.description) for name, each in function.arguments.items()),
            )
        ],
    )
    writer.listing(
        "Ribbon",
        "No button changes the open workbook: a result is a new file, or an entry in a journal.",
        {"Button": 18, "What it does": 90},
        vba_source.buttons(),
    )
    _data(writer)
    writer.finish("indexcore self-test")
    book.calculation.fullCalcOnLoad = True
    with atomic(path) as scratch:
        book.save(scratch)


def _tests(writer: Writer) -> None:
    rows = [
        (name, None, EXAMPLES[name].shows, f"={EXAMPLES[name].formula}", None, None, None)
        for name in EXAMPLES
    ]
    sheet = writer.listing("Self-test", "", dict(_HEADINGS), rows)
    for row, example in enumerate(EXAMPLES.values(), start=_FIRST):
        result, expected = f"E{row}", f"F{row}"
        close = (
            f"IF(ISNUMBER({expected}),ABS({result}-{expected})<{_TOLERANCE},{result}={expected})"
        )
        shown_as = DATE if example.expected.startswith("DATE") else TEXT
        put(sheet, row, 2, Formula(f'=IF(IFERROR({close},FALSE),"PASS","FAIL")'), "wrapped")
        put(sheet, row, 5, None, "wrapped", shown_as)
        # As an array formula it means the same in Excel with and without dynamic arrays.
        sheet[result] = ArrayFormula(result, f"={example.formula}")
        put(sheet, row, 6, Formula(f"={example.expected}"), "wrapped", shown_as)
        reason = f'IFERROR(IDX_LAST_ERROR({result}),"The add-in is not loaded.")'
        put(sheet, row, 7, Formula(f'=IF(ISERROR({result}),{reason},"")'), "wrapped")
    checks = f"B{_FIRST}:B{_FIRST + len(rows) - 1}"
    put(
        sheet, 1, 2, Formula(f'=IF(COUNTIF({checks},"PASS")={len(rows)},"PASS","FAIL")'), "headline"
    )
    note = "If this is not PASS, press Ctrl+Alt+F9. If it still is not, run indexcore-addin doctor."
    put(sheet, 2, 1, note, "note")
    colour_verdicts(sheet, f"B1 {checks}")


def _data(writer: Writer) -> None:
    sheet = writer.sheet("Simulated data", "Invented figures for the examples.", landscape=True)
    left = 1
    for name, rows in DATA.items():
        put(sheet, HEADING_ROW, left, name, "label")
        for r, row in enumerate(rows, start=_FIRST):
            for c, value in enumerate(row, start=left):
                put(sheet, r, c, value, "input")
        first, last = get_column_letter(left), get_column_letter(left + len(rows[0]) - 1)
        cells = (
            f"{quote_sheetname(sheet.title)}!${first}${_FIRST}:${last}${HEADING_ROW + len(rows)}"
        )
        writer.book.defined_names[name] = DefinedName(name, attr_text=cells)
        set_widths(sheet, [*[14] * len(rows[0]), 3], left)
        left += len(rows[0]) + 1
