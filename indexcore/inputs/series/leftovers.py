"""Warnings about dated values that a sheet holds outside the table that is read."""

import numpy as np

from indexcore.inputs.formats.sheet import letters
from indexcore.inputs.formats.text_file import TextSheet
from indexcore.inputs.parsing.cells import Cell, has_no_value, shape, shown
from indexcore.inputs.parsing.data_rows import is_summary
from indexcore.inputs.parsing.dates import number_form
from indexcore.inputs.series.layout import SheetLayout
from indexcore.log import Notice

_WAY_OUT = "If they belong to a series, move them under its columns, or to a sheet of their own."

_ABOVE = "The dates and numbers from {row} stand above the table, and are not used."
_STATISTICS = Notice("statistics-above", "ignored", _ABOVE)
_DATA_ABOVE = Notice("values-above", "ignored", f"{_ABOVE} {_WAY_OUT}", warning=True)
_UNHEADED = Notice(
    "values-unheaded",
    "ignored",
    "The dates and values in columns {dates} and {values} have no heading, so they are used only "
    "if sources.toml names them. " + _WAY_OUT,
    warning=True,
)
_BESIDE = Notice(
    "values-beside",
    "ignored",
    "From {row} ({date}) on, there are dates and values outside the table's columns, which are "
    "not used. " + _WAY_OUT,
    warning=True,
)


def note_leftovers(layout: SheetLayout) -> None:
    for look in (_note_above, _note_unheaded, _note_beside):
        look(layout)


def _dated_value(cells: dict[int, Cell]) -> int | None:
    """The column of a date that has a number to its right."""
    for at, cell in cells.items():
        if shape(cell) == "date" and any(shape(cells.get(at + n, "")) == "number" for n in (1, 2)):
            return at
    return None


def _note_above(layout: SheetLayout) -> None:
    """Statistics have a label such as High before each row. Rows without one may be data."""
    sheet = layout.sheet
    above = [
        (number, row)
        for number, row in enumerate(sheet.head[: layout.start])
        if {"date", "number"} <= set(map(shape, row))
    ]
    if above:
        firsts = (next(cell for cell in row if cell != "") for _, row in above)
        data = any(shape(cell) == "date" for cell in firsts)
        sheet.note(_DATA_ABOVE if data else _STATISTICS, row=sheet.row_name(above[0][0]))


def _note_unheaded(layout: SheetLayout) -> None:
    """A second block beside the first, with its own dates but with no heading."""
    if len(layout.dates) < 2 or not any(layout.headings):
        return
    for at in layout.values:
        dates = layout.date_column(at)
        if dates != layout.dates[0] and not (layout.title(at) or layout.title(dates)):
            layout.sheet.note(_UNHEADED, dates=letters(dates), values=letters(at))
            return


def _note_beside(layout: SheetLayout) -> None:
    """A block that begins lower down, in other columns than the table's dates."""
    sheet, dated = layout.sheet, set(layout.dated)
    used = {*dated, *(at for at, headings in enumerate(layout.headings) if headings)}
    used |= {*layout.values, *layout.worded}
    room = [at for at in range(sheet.width - 1) if not {at, at + 1} & used]
    starts = [
        row for row in (_first_undated(layout), _first_filled(layout, room)) if row is not None
    ]
    if not starts:
        return
    for number, cells in sheet.filled_rows(min(starts)):
        in_table = any(_is_date(cells.get(at, "")) for at in layout.dates)
        outside = {at: c for at, c in cells.items() if at not in (used if in_table else dated)}
        if (at := _dated_value(outside)) is not None and not any(map(is_summary, outside.values())):
            sheet.note(_BESIDE, row=sheet.row_name(number), date=shown(cells[at]))
            return


def _first_filled(layout: SheetLayout, positions: list[int]) -> int | None:
    """No row above this one has anything in these columns."""
    if not (positions and isinstance(layout.sheet, TextSheet)):  # it alone can tell quickly
        return layout.start if positions else None
    texts = [column.text for column in layout.columns(*positions) if column.text is not None]
    firsts = [int(np.argmax(text.is_valid())) for text in texts if text.null_count < len(text)]
    return layout.start + min(firsts) if firsts else None


def _is_date(cell: Cell) -> bool:
    return not has_no_value(cell) and (shape(cell) == "date" or bool(number_form(cell)))


def _first_undated(layout: SheetLayout) -> int | None:
    (column,) = layout.columns(layout.dates[0])
    if column.plain_days is not None:
        undated = np.isnat(column.plain_days)
    else:
        codes, cells = column.distinct
        undated = np.array([not _is_date(cell) for cell in cells], bool)[codes]
    return layout.start + int(undated.argmax()) if undated.any() else None
