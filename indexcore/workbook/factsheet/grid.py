"""The factsheet's grid of cells, which notes each figure beside the core's value for it."""

import math
import textwrap
from collections.abc import Mapping
from copy import copy
from typing import Any, NamedTuple

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.styles import Alignment, Border, Side
from openpyxl.styles.colors import Color
from openpyxl.worksheet.worksheet import Worksheet

from indexcore.spreadsheet.cells import assign, put, set_widths
from indexcore.spreadsheet.style import TEXT, Look
from indexcore.spreadsheet.table import Addresses

COLUMNS = 14
NO_NUMBER = "–"

_WIDTH, _LAST_WIDTH, _HEIGHT, _GAP = 10, 12, 13.5, 7
_LETTERS_A_COLUMN, _LETTERS_A_LINE = 11.5, 170
_RULE = Border(bottom=Side(style="thin", color="E4E4E4"))
_TOTAL_RULE = Border(top=Side(style="thin", color="7F7F7F"), bottom=_RULE.bottom)
_LEFT, _RIGHT = (Alignment(side, "center") for side in ("left", "right"))


class CheckedFigure(NamedTuple):
    label: str
    cell: str
    core: float
    format: str


class Grid:
    """`row` is the last that was begun. Text runs on into the empty cells to its right."""

    def __init__(self, sheet: Worksheet, addresses: Addresses) -> None:
        self.sheet, self.addresses = sheet, addresses
        self.row = 0
        self.figures: list[CheckedFigure] = []
        set_widths(sheet, [_WIDTH] * (COLUMNS - 1) + [_LAST_WIDTH])

    def next_row(self, height: float = _HEIGHT) -> None:
        self.row += 1
        self.sheet.row_dimensions[self.row].height = height

    def down_to(self, row: int) -> None:
        while self.row < row:
            self.next_row()

    def section(self, title: str, remark: str = "") -> None:
        self.next_row(_GAP)
        self.next_row(17)
        for column in range(1, COLUMNS + 1):
            put(self.sheet, self.row, column, title if column == 1 else None, "section")
        said: Any = put(self.sheet, self.row, COLUMNS, remark, "note")
        said.alignment, said.border = _RIGHT, copy(self.sheet.cell(self.row, 1).border)
        self.next_row(3)

    def paragraph(self, text: str, look: Look = "note") -> None:
        for line in textwrap.wrap(text, _LETTERS_A_LINE, break_on_hyphens=False):
            self.next_row()
            for column in range(1, COLUMNS + 1 if look == "alert" else 2):
                self.text(column, line if column == 1 else None, look)

    def headings(self, columns: range, texts: Mapping[int, str]) -> None:
        self.next_row(15)
        for column in columns:
            self.text(column, texts.get(column), "heading", right=column > columns[0])

    def line(self, columns: range, label: str, room: float, *, total: bool = False) -> None:
        """Begins a ruled row, whose label may fill `room` columns."""
        self.next_row()
        for column in columns:
            cell = put(self.sheet, self.row, column, None)
            cell.alignment, cell.border = _RIGHT, _TOTAL_RULE if total else _RULE
            restyle(cell, bold=total)
        most = int(room * _LETTERS_A_COLUMN)
        self.set(columns[0], label if len(label) <= most else f"{label[: most - 1].rstrip()}…")
        self.sheet.cell(self.row, columns[0]).alignment = _LEFT

    def text(self, column: int, value: Any, look: Look, *, right: bool = False) -> Any:
        cell = put(self.sheet, self.row, column, value, look)
        cell.alignment = _RIGHT if right else _LEFT
        return cell

    def set(self, column: int, value: Any, format: str = TEXT) -> Any:
        """In a row that `line` has begun."""
        cell: Any = self.sheet.cell(self.row, column)
        assign(cell, value)
        cell.number_format = format
        return cell

    def figure(self, column: int, label: str, formula: str, core: float, format: str) -> Any:
        """No number, where the core has none."""
        if math.isnan(core):
            return self.set(column, NO_NUMBER)
        cell = self.set(column, self.addresses.formula(formula), format)
        self.figures.append(CheckedFigure(label, cell.coordinate, float(core), format))
        return cell

    def chart(self, chart: Any, columns: range, rows: range) -> None:
        corners = ((columns[0] - 1, rows[0] - 1), (columns[-1], rows[-1]))
        top_left, bottom_right = (AnchorMarker(col=column, row=row) for column, row in corners)
        chart.anchor = TwoCellAnchor(_from=top_left, to=bottom_right)
        self.sheet.add_chart(chart)


def restyle(cell: Any, colour: str = "", **marks: Any) -> None:
    if colour or any(marks.values()):
        font = copy(cell.font)
        font.color = Color(colour) if colour else font.color
        for name, value in marks.items():
            setattr(font, name, value)
        cell.font = font
