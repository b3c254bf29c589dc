"""What users add to a template, and how it is carried into the finished workbook."""

import io
import warnings
from collections.abc import Iterable
from copy import copy
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.worksheet import Worksheet

from indexcore.inputs.own_workbooks import INPUTS
from indexcore.spreadsheet.calculation_settings import reset_settings
from indexcore.spreadsheet.carried import carry_over
from indexcore.spreadsheet.cells import assign
from indexcore.spreadsheet.style import PREFIX
from indexcore.workbook.page_margins import read_margins, restore_margins
from indexcore.workbook.pages.cover import (
    COLUMNS,
    COVER,
    LOGO_ROWS,
    NOTICE,
    NOTICE_LABEL,
    is_in_margin,
)
from indexcore.workbook.reading.stored import Stored


class OwnParts:
    """Opens a template, takes our sheets out, and keeps the user's work for the new ones."""

    def __init__(self, stored: Stored) -> None:
        self.stored = stored
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's notices of what we report as dropped
            self.book: Workbook = load_workbook(io.BytesIO(stored.package.content), rich_text=True)
        _renumber_named_styles(self.book, stored)
        carry_over(stored.package, self.book)
        read_margins(stored.package, self.book.worksheets)
        reset_settings(self.book)
        self.old: dict[str, Any] = {
            sheet.title: sheet
            for sheet in self.book.worksheets
            if sheet.title in stored.record.sheets or sheet.title.startswith(INPUTS)
        }
        for sheet in self.old.values():
            self.book.remove(sheet)
        self.own_sheets: list[Any] = list(self.book.worksheets)
        names = self.book.defined_names
        self.old_names = [key for key in names if mentions(names[key].attr_text or "", self.old)]
        for name in self.old_names:
            del names[name]

    def disclaimer(self) -> list[str]:
        if COVER not in self.old:
            return []
        rows = self.old[COVER].iter_rows(max_col=COLUMNS, values_only=True)
        overtyped = [
            text for label, text in rows if label == NOTICE_LABEL and text not in (NOTICE, None)
        ]
        added = [cell.value for cell in typed(self.old[COVER]) if not _stays_in_place(cell)]
        return list(dict.fromkeys(map(str, (*overtyped, *added))))

    def restore(self) -> None:
        """Puts pictures, page headers and the cover's margins back on the new sheets."""
        for name in self.old.keys() & set(self.book.sheetnames):
            new: Any = self.book[name]
            new._images = self.old[name]._images
        ours = [sheet for sheet in self.book.worksheets if sheet not in self.own_sheets]
        restore_margins(self.old, ours)
        if COVER in self.old:
            cover, old = self.book[COVER], self.old[COVER]
            cover.row_dimensions[LOGO_ROWS].height = old.row_dimensions[LOGO_ROWS].height
            for cell in filter(_stays_in_place, typed(old)):
                moved: Any = cover.cell(cell.row, cell.column)
                moved._style = copy(cell._style)
                assign(moved, str(cell.value) if cell.data_type == "s" else cell.value)


def _renumber_named_styles(book: Any, stored: Stored) -> None:
    """LibreOffice leaves gaps between their numbers. openpyxl closes them, but not in the cells."""
    listed = stored.package.xml("xl/styles.xml").iterfind(".//{*}cellStyle")
    positions = {name: at for at, name in enumerate(book.named_styles)}
    renumbered = {int(each.get("xfId")): positions.get(each.get("name"), 0) for each in listed}
    styles = {id(style): style for style in book._cell_styles}
    for sheet in book.worksheets:
        dimensions = (*sheet.row_dimensions.values(), *sheet.column_dimensions.values())
        styled = (*sheet._cells.values(), *dimensions)
        styles |= {id(each._style): each._style for each in styled if each._style}
    for style in styles.values():
        style.xfId = renumbered.get(style.xfId, 0)
    book._cell_styles = IndexedList(book._cell_styles)


def typed(sheet: Worksheet) -> list[Any]:
    """The cells that the user filled."""
    return [
        cell
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
        and (cell.style == f"{PREFIX}own" or not str(cell.style).startswith(PREFIX))
    ]


def _stays_in_place(cell: Any) -> bool:
    return is_in_margin(cell.row, cell.column)


def mentions(formula: str, sheets: Iterable[str]) -> bool:
    return any(f"{name}!" in formula or f"{name}'!" in formula for name in sheets)
