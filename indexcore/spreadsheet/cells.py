"""Writing single cells. Text is always text; only a `Formula` is calculated."""

import datetime as dt
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from openpyxl.cell.cell import Cell
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.worksheet import Worksheet

from indexcore.errors import InputError
from indexcore.spreadsheet.style import DATE, PREFIX, TEXT, Look

LONGEST_TEXT = 32767
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LINE_HEIGHT = 13.5
_TALLEST_ROW = 409


class Formula(str):
    """A formula of our own, with its leading `=`."""


def plain(value: Any) -> Any:
    """A value as a cell can hold it; None for any kind of missing."""
    if isinstance(value, float):
        # A spreadsheet keeps 15 digits, so a longer number would change when it is saved again.
        return float(f"{value:.15g}") if math.isfinite(value) else None
    if isinstance(value, np.generic):
        return plain(value.item())
    if value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, dt.datetime):
        return value.date()
    if isinstance(value, str) and not isinstance(value, Formula):
        return _NOT_IN_XML.sub(" ", value)[:LONGEST_TEXT] or None
    return value


def assign(cell: Cell, value: Any) -> None:
    cell.value = plain(value)
    if cell.data_type in ("f", "e") and not isinstance(value, Formula):
        cell.data_type = "s"
        cell.quotePrefix = True  # and it stays text when the user edits the cell


def put(
    sheet: Worksheet, row: int, column: int, value: Any, look: Look = "body", format: str = TEXT
) -> Cell:
    cell: Any = sheet.cell(row, column)
    cell.style = PREFIX + look
    cell.number_format = DATE if format == TEXT and isinstance(plain(value), dt.date) else format
    assign(cell, value)
    written: Cell = cell
    return written


def name_cell(cell: Any, name: str, down_to_row: int | None = None) -> None:
    sheet: Any = cell.parent
    target = f"{quote_sheetname(sheet.title)}!${cell.column_letter}${cell.row}"
    if down_to_row:
        target += f":${cell.column_letter}${down_to_row}"
    if name.lower() in map(str.lower, sheet.parent.defined_names):
        raise InputError(
            f"You have defined the name {name}, which indexcore needs for one of its cells. "
            "Change yours in Excel's Name Manager."
        )
    sheet.parent.defined_names[name] = DefinedName(name, attr_text=target)


def set_widths(sheet: Worksheet, widths: Sequence[float], first: int = 1) -> None:
    for column, width in enumerate(widths, start=first):
        sheet.column_dimensions[get_column_letter(column)].width = width


def lines_needed(text: str, width: float) -> int:
    return sum(len(textwrap.wrap(line, max(int(width), 1))) or 1 for line in text.split("\n"))


def height_for(text: str, width: float) -> float:
    """In points, for a wrapped text in a column of this width."""
    return min(lines_needed(text, width * 1.08 - 2) * _LINE_HEIGHT + 3, _TALLEST_ROW)


def fit_row(sheet: Worksheet, row: int, columns: int) -> None:
    """Make a row tall enough for its wrapped text. A file has no automatic heights of its own."""
    height = height_for("", 1)
    for column in range(1, columns + 1):
        cell = sheet.cell(row, column)
        if cell.data_type == "s" and cell.alignment.wrap_text:
            width = sheet.column_dimensions[get_column_letter(column)].width
            height = max(height, height_for(str(cell.value), width))
    sheet.row_dimensions[row].height = height
