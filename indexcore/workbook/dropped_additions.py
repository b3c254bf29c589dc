"""What filling a workbook drops of its user's work."""

import re
from collections.abc import Iterator
from typing import Any, TypeAlias

from indexcore.english import first_few
from indexcore.inputs.model import MarketData
from indexcore.inputs.own_workbooks import INPUTS, OFFICIAL_INPUTS, RECORD
from indexcore.log import Fact, LogEntry, Notice
from indexcore.spreadsheet.calculation_settings import ROUNDED, unusual_settings
from indexcore.spreadsheet.style import PREFIX
from indexcore.spreadsheet.writer import HEADING_ROW
from indexcore.workbook.factsheet.page import FACTSHEET, OURS
from indexcore.workbook.pages.cover import COVER
from indexcore.workbook.pages.data_log import DATA_LOG
from indexcore.workbook.pages.parameters import PARAMETERS, READINGS
from indexcore.workbook.pages.reconciliation import RECONCILIATION
from indexcore.workbook.pages.sign_off import SIGN_OFF
from indexcore.workbook.pages.verification import VERIFICATION
from indexcore.workbook.user_additions import OwnParts, mentions, typed

# What openpyxl does not write back: the package parts to look in, a mark in them, and its name.
_DROPPED = (
    (r"xl/drawings/[^/]+\.xml", rb"<(\w+:)?(sp|cxnSp|grpSp)[ >]", "Text boxes and shapes"),
    (r"xl/worksheets/[^/]+\.xml", rb"sparklineGroup", "Sparklines"),
    (r"xl/worksheets/[^/]+\.xml", rb"<legacyDrawingHF", "Pictures in page headers or footers"),
    (r"xl/worksheets/[^/]+\.xml", rb"<picture ", "Sheet backgrounds"),
    (r"xl/worksheets/[^/]+\.xml", rb"<x14:conditionalFormatting ", "Some conditional formats"),
    (r"xl/worksheets/[^/]+\.xml", rb"<x14:dataValidation ", "Some drop-down lists"),
    (r"xl/media/.+\.(emf|wmf|svg)", rb"", "Vector pictures (EMF, WMF, SVG; use PNG)"),
    (r"xl/richData/.+", rb"", "Pictures placed in cells (place them over the cells)"),
    (r"xl/vbaProject\.bin", rb"", "Macros"),
    (r"xl/(slicers|timelines)/.+", rb"", "Slicers and timelines"),
    (r"xl/(activeX|ctrlProps|embeddings)/.+", rb"", "Controls and embedded objects"),
    (r"xl/threadedComments/.+", rb"", "Threaded comments"),
    (r"xl/connections\.xml", rb"", "Data connections and queries"),
)  # fmt: skip
_WRITTEN_LAST = (DATA_LOG, RECORD, SIGN_OFF)
_NAMED = 5
# Or not only tables.
_NOT_TABLES = (COVER, PARAMETERS, VERIFICATION, RECONCILIATION, FACTSHEET, FACTSHEET + OURS)


def _dropped(code: str, sentence: str) -> Notice:
    """A sentence's `{items}` are the first few of that fact."""

    def worded(items: tuple[str, ...] = (), **facts: Fact) -> str:
        return sentence.format(items=first_few(items, _NAMED), **facts)

    return Notice(code, "ignored", worded, warning=True)


_ANEW = "The sheet {sheet} is written anew, without "
_FEATURE = _dropped("feature-dropped", "{feature} are not carried over.")
_SIGNATURES = _dropped("signatures-dropped", "Its signatures do not pass to the new workbook.")
_NAMES = _dropped("names-dropped", "These names pointed into our sheets, and are gone: {items}.")
_INPUT_SHEET = _dropped(
    "input-sheet-dropped",
    "The sheet {sheet} is read as inputs, and not kept. Rename it to keep it.",
)
_SHEET = _dropped("sheet-dropped", "The sheet {sheet} is not carried over.")
_ENTRIES = _dropped(
    "entries-dropped",
    _ANEW + "your entries and notes in {items}. A sheet of your own would be kept.",
)
_TYPED_OVER = _dropped(
    "typed-over-formulas",
    _ANEW + "the values typed over its formulas in {items}. They have no effect. "
    "Change the inputs or the parameters instead.",
)
_COLUMNS = _dropped("columns-dropped", _ANEW + "what it does not use: {items}.")
_CHARTS = _dropped("charts-dropped", _ANEW + "your charts.")
_STYLING = _dropped("chart-styling-dropped", "Charts on {sheet} may lose some of their styling.")
_REFERENCES = _dropped(
    "references-may-have-moved",
    "Formulas on {sheet} refer to sheets that are written anew, where rows and columns may have "
    "moved. Check them.",
)
_SETTING = _dropped("setting-reset", "It was saved with {setting}, which the new workbook is not.")
_ROUNDED = _dropped(
    "precision-reset",
    "It was saved with {setting}, which the new workbook is not. Excel may have rounded the "
    "numbers in it for good, to what their cells showed. Compare its inputs with their source.",
)

_Loss: TypeAlias = tuple[Notice, dict[str, Any]]  # with its facts


def dropped_additions(own: OwnParts, data: MarketData) -> list[LogEntry]:
    """To be asked once the sheets before the data log have been written."""
    losses = [*_of_the_file(own)]
    for name, sheet in own.old.items():
        losses += ((n, {"sheet": name, **f}) for n, f in _of_our_sheet(own, name, sheet, data))
    for sheet in own.own_sheets:
        losses += ((notice, {"sheet": sheet.title}) for notice in _of_own_sheet(own, sheet))
    return [notice.about(own.stored.path.name, **facts) for notice, facts in losses]


def _of_the_file(own: OwnParts) -> Iterator[_Loss]:
    parts = own.stored.package.parts.items()
    for where, mark, what in _DROPPED:
        if any(re.fullmatch(where, name) and re.search(mark, part) for name, part in parts):
            yield _FEATURE, {"feature": what}
    for setting in unusual_settings(own.stored.package):
        yield _ROUNDED if setting == ROUNDED else _SETTING, {"setting": setting}
    if own.stored.is_signed:
        yield _SIGNATURES, {}
    if lost := tuple(name for name in own.old_names if name not in own.book.defined_names):
        yield _NAMES, {"items": lost}


def _of_our_sheet(own: OwnParts, name: str, sheet: Any, data: MarketData) -> Iterator[_Loss]:
    if name not in own.book.sheetnames and name not in _WRITTEN_LAST:
        if name.startswith(INPUTS) and name != OFFICIAL_INPUTS:
            yield _INPUT_SHEET, {}
        elif sheet.max_row > 1 or sheet._images:
            yield _SHEET, {}
        return
    cells = [] if name in (COVER, SIGN_OFF) or name.startswith(INPUTS) else typed(sheet)
    cells += [cell for row in sheet.iter_rows() for cell in row if cell.comment]
    cells += _overtyped(own, name, sheet)
    if cells:
        yield _ENTRIES, {"items": tuple(cell.coordinate for cell in cells)}
    if places := tuple(_typed_over_formulas(sheet)):
        yield _TYPED_OVER, {"items": places}
    if name.startswith(INPUTS) and (columns := _unread(sheet, own.book[name], data)):
        yield _COLUMNS, {"items": tuple(columns)}
    new: Any = own.book[name] if name in own.book.sheetnames else None
    ours = 1 if name == COVER else len(new._charts) if new else 0  # the cover's is yet to come
    if len(sheet._charts) > ours * own.stored.record.finished:
        yield _CHARTS, {}


def _typed_over_formulas(sheet: Any) -> Iterator[str]:
    """In our tables, a column's values never follow its formulas."""
    if sheet.title.startswith(INPUTS) or sheet.title in _NOT_TABLES:
        return
    for column in sheet.iter_cols():
        formula_above = False
        for cell in column:
            if cell.data_type == "f":
                formula_above = True
            elif formula_above and cell.value is not None and cell.style.startswith(PREFIX):
                yield cell.coordinate


def _overtyped(own: OwnParts, name: str, sheet: Any) -> list[Any]:
    """The cells whose words come from the definition, and no longer agree with it."""
    definition = own.stored.record.definition
    if name == COVER:
        titles = (cell for row in sheet.iter_rows() for cell in row if cell.style.endswith("title"))
        return [cell for cell in titles if cell.value != definition.name]
    known = {None, *(reading.text for reading in definition.readings)}
    texts = (
        sheet.iter_rows(min_row=HEADING_ROW + 1, min_col=3, max_col=3) if name == READINGS else ()
    )
    return [cell for (cell,) in texts if cell.value not in known]


def _unread(old: Any, new: Any, data: MarketData) -> list[str]:
    """The headings, or else letters, of the columns with values that no series came from."""
    kept = {str(cell.value).lower() for cell in new[1]}
    sources = " ".join(series.source for series in data.series.values()).lower()
    unread = []
    for head, *cells in old.iter_cols():
        values = [cell.value for cell in cells if cell.value is not None]
        heading = str(head.value or "").lower()
        is_dates = any(hasattr(value, "year") for value in values)
        is_numbers = any(isinstance(value, float | int) for value in values)
        used = (heading in kept or heading in sources) if heading else is_numbers
        if values and not is_dates and not used:
            unread.append(str(head.value or f"column {head.column_letter}"))
    return unread


def _of_own_sheet(own: OwnParts, sheet: Any) -> Iterator[Notice]:
    if sheet._charts:
        yield _STYLING
    formulas = (cell.value for row in sheet.iter_rows() for cell in row if cell.data_type == "f")
    if any(mentions(str(getattr(formula, "text", formula)), own.old) for formula in formulas):
        yield _REFERENCES
