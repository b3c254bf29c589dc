"""A sheet whose table is written as text, because an object for each cell is ten times slower."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, islice, repeat
from typing import Any
from xml.sax.saxutils import escape

from openpyxl.cell.cell import Cell
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.worksheet import Worksheet

from indexcore.spreadsheet.cells import assign
from indexcore.spreadsheet.style import DATE, PREFIX, TEXT, Look
from indexcore.spreadsheet.table import Addresses, Column, RowFormula, Table

_EMPTY = "/>"
_ORDINARY = re.compile(r"[A-Za-z0-9](?:[A-Za-z0-9 .,%-]{0,99}[A-Za-z0-9])?")


@dataclass(frozen=True)
class ColumnCells:
    """From the top: constants, formulas that differ by row, and one formula that is filled down.

    A cell's XML here is all that follows its address.
    """

    values: list[Any]
    value_style: str  # the style's number, for a float
    spelt: Callable[[Any], str]  # the XML of any other constant
    own_formulas: list[str]  # as XML
    formula_style: str
    filled: RowFormula
    filled_rows: range

    def xml(self) -> Iterator[str]:
        filled = f' s="{self.formula_style}"{_formula(self.filled.pattern)}'
        down = replace(self.filled, pattern=filled).over(self.filled_rows)
        return chain(self._constants(), self.own_formulas, down)

    def _constants(self) -> Iterator[str]:
        styled, other = f' s="{self.value_style}"', self.spelt
        for value in self.values:
            if type(value) is not float:
                yield other(value)
            elif math.isfinite(value):
                yield f"{styled}><v>{value:.15g}</v></c>"  # the digits that `cells.plain` keeps
            else:
                yield styled + _EMPTY


class TableSheet(Worksheet):
    """Only its headings, and what stands left of the table, are openpyxl's cells.

    So it must be saved through `saving.py`. `Workbook.save` raises, unless the table is empty.
    """

    table: Table
    addresses: Addresses
    rows_follow = False  # while `saving.py` has openpyxl write the rest of the sheet

    def calculate_dimension(self) -> str:
        """openpyxl asks for this before it writes a sheet."""
        table = self.table
        if table.rows and not self.rows_follow:
            raise RuntimeError(
                f"openpyxl would leave out the rows of {self.title}. Use `saving.as_bytes`."
            )
        rows = max(self.max_row, table.first_row + table.rows - 1)
        return f"A1:{get_column_letter(self.max_column)}{rows}"

    def table_rows(self) -> Iterator[str]:
        """The XML of each row's cells, from the table's first row down."""
        table = self.table
        for row, column in self._cells:
            if row >= table.first_row and column >= table.left:
                raise ValueError(f"{self.title} has a cell of its own inside its table.")
        columns = [chain(self._xml_of(each), repeat("")) for each in table.columns]
        return islice(map("".join, zip(*columns, strict=False)), table.rows)

    def style_of(self, column: Column, *, formula: bool) -> Any:
        usual: Look = ("text" if column.format == TEXT else "body") if formula else "value"
        model: Any = Cell(self, 1, 1)
        model.style = PREFIX + (column.look or usual)
        model.number_format = column.format
        return model._style

    def cells_of(self, column: Column) -> ColumnCells:
        table, formula = self.table, column.formula
        given = [] if column.values is None else column.values
        values: list[Any] = given.tolist() if hasattr(given, "tolist") else list(given)
        if len(values) > table.rows:
            raise ValueError(f"{self.title} has fewer rows than its column {column.key}.")
        value_style, spelt = self._spelling(column, formula=False)
        if not formula:
            return ColumnCells(values, value_style, spelt, [], "", RowFormula("=", ()), range(0))
        style, spelt_formula = self._spelling(column, formula=True)
        is_alike = isinstance(formula, str)
        alike_from = max(len(values), len(column.first)) if is_alike else table.rows
        own_formulas = []
        for row in range(len(values), min(alike_from, table.rows)):
            own = column.first[row] if row < len(column.first) else formula(row)  # type: ignore[operator]
            compiled = self.addresses.compile(own, table)(row) if own else None
            own_formulas.append(spelt_formula(compiled))
        filled = self.addresses.compile(formula if isinstance(formula, str) else "", table)
        rows = range(alike_from, table.rows)
        return ColumnCells(values, value_style, spelt, own_formulas, style, filled, rows)

    def _xml_of(self, column: Column) -> Iterator[str]:
        ends = enumerate(self.cells_of(column).xml(), self.table.first_row)
        opening = f'<c r="{self.table.letters[column.key]}'
        return (f'{opening}{row}"{end}' for row, end in ends)

    def _cell(self, style: Any) -> Any:
        return Cell(self, 1, 1, style_array=copy(style))

    def _spelling(self, column: Column, *, formula: bool) -> tuple[str, Callable[[Any], str]]:
        """The number of the column's style, and the XML for any value in it."""
        style = self.style_of(column, formula=formula)
        number, epoch = str(self._cell(style).style_id), self._cell(style).base_date

        @lru_cache(maxsize=None, typed=True)
        def spelt(value: Any) -> str:
            if type(value) is str and _ORDINARY.fullmatch(value):  # such as thousands of ISINs
                return f' s="{number}" t="inlineStr"><is><t>{value}</t></is></c>'
            if type(value) is dt.date and column.format == DATE:
                return f' s="{number}"><v>{to_excel(value, epoch):.16g}</v></c>'  # type: ignore[no-untyped-call]
            assign(cell := self._cell(style), value)  # openpyxl decides its type and style
            return f' s="{cell.style_id}"{_content(cell)}'

        return number, self._spellings.setdefault(number, spelt)

    @cached_property
    def _spellings(self) -> dict[str, Callable[[Any], str]]:
        return {}


def _content(cell: Any) -> str:
    value = cell.value
    if value is None:
        return _EMPTY
    if cell.data_type == "f":
        return _formula(value)
    if isinstance(value, str):
        space = ' xml:space="preserve"' * (value != value.strip())
        return f' t="inlineStr"><is><t{space}>{_escaped(value)}</t></is></c>'
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v></c>'
    if isinstance(value, dt.date | dt.time | dt.timedelta):
        value = to_excel(value, cell.base_date)  # type: ignore[no-untyped-call]
    return f"><v>{value:.16g}</v></c>"


def _formula(formula: str) -> str:
    return f"><f>{_escaped(formula[1:])}</f><v/></c>"


def _escaped(text: str) -> str:
    return escape(text, {"\r": "&#13;"})
