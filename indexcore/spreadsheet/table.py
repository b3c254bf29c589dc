"""A sheet as a list of columns, each holding values or one formula all the way down.

A formula names columns by key, in braces:

    {level}            this row             {level-1}        the row above
    {level:}           the whole column     {nav1..nav6}     several columns of this row
    {Basket.level}     another table's column; two tables line up at their last rows
    {Basket.level:}    its whole column     {Basket.level@0} its first row, fixed (-1: its last)
    {Basket.level@9:}  its column from that row down
    {Basket.level@9:20} its column from one row to another

Parameters appear by their cell names (`parameters.cell_name`).
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any

from openpyxl.utils import get_column_letter, quote_sheetname

from indexcore.errors import InputError
from indexcore.spreadsheet.cells import Formula
from indexcore.spreadsheet.style import FINE, Look

SHEET_ROWS = 1_048_576
TITLED_FIRST_ROW = 6  # below the title, the purpose, a blank row and two header rows


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    unit: str = ""
    clause: str = ""
    format: str = FINE
    values: Any = None  # a list, array or Series; with a formula, its leading rows
    formula: str | Callable[[int], str | None] = ""  # without `=`; or one for each row from 0
    first: Sequence[str | None] = ()  # formulas of the first rows, where they differ; None: blank
    look: Look | None = None  # by default values are grey and formulas plain
    width: float = 13


@dataclass(frozen=True)
class Table:
    sheet: str
    purpose: str  # one line, under the title and in the cover's contents
    columns: Sequence[Column]
    rows: int
    key: str = ""  # its name in formulas; by default the sheet's name without spaces
    titled: bool = True  # if not, the headings are row 1, for programs and for pasting
    left: int = 1

    def __post_init__(self) -> None:
        if self.first_row + self.rows - 1 > SHEET_ROWS:
            raise InputError(
                f"The sheet {self.sheet} would need {self.rows:,} rows, and a sheet holds "
                f"{SHEET_ROWS:,}. Choose a shorter period."
            )

    @property
    def first_row(self) -> int:
        return TITLED_FIRST_ROW if self.titled else 2

    @cached_property
    def letters(self) -> dict[str, str]:
        numbered = enumerate(self.columns, start=self.left)
        return {column.key: get_column_letter(number) for number, column in numbered}


_REFERENCE = re.compile(
    r"\{(?:(?P<table>\w+)\.(?!\.))?(?P<key>\w+)(?:\.\.(?P<to>\w+))?"
    r"(?:(?P<shift>[+-]\d+)|(?:@(?P<fixed>-?\d+))?(?P<whole>:(?P<until>-?\d+)?)?)\}"
)


@dataclass(frozen=True)
class RowFormula:
    """One formula for any row of a table, counted from 0."""

    pattern: str  # with a numbered slot for each reference that moves with the row
    offsets: Sequence[int]

    def __call__(self, row: int) -> Formula:
        return Formula(self.pattern.format(*[offset + row for offset in self.offsets]))

    def over(self, rows: range) -> Iterator[str]:
        moving = (range(rows.start + each, rows.stop + each) for each in self.offsets)
        return map(str.format, repeat(self.pattern, len(rows)), *moving)


class Addresses:
    """Turns the keys in formulas into cell references."""

    def __init__(self, tables: Iterable[Table]) -> None:
        self._tables = {table.key or table.sheet.replace(" ", ""): table for table in tables}

    def compile(self, formula: str, home: Table | None = None) -> RowFormula:
        offsets: list[int] = []

        def address(match: re.Match[str]) -> str:
            table = self._tables[match["table"]] if match["table"] else home
            assert table is not None
            left, right = table.letters[match["key"]], table.letters[match["to"] or match["key"]]
            last_row = table.first_row + max(table.rows, 1) - 1
            row = table.first_row + int(match["fixed"] or 0) % max(table.rows, 1)
            if match["until"]:
                last_row = table.first_row + int(match["until"]) % table.rows
            if match["whole"]:
                cells = f"${left}${row}:${right}${last_row}"
            elif match["fixed"]:
                cells = f"${left}${row}" + (f":${right}${row}" if match["to"] else "")
            else:
                assert home is not None
                slot = f"{{{len(offsets)}}}"
                offsets.append(last_row - home.rows + 1 + int(match["shift"] or 0))
                cells = left + slot + (f":{right}{slot}" if match["to"] else "")
            return cells if home and table.sheet == home.sheet else _sheet_prefix(table) + cells

        return RowFormula("=" + _REFERENCE.sub(address, formula), offsets)

    def formula(self, formula: str) -> Formula:
        """For a cell outside any table."""
        return self.compile(formula)(0)


def over_rows(formula: str, first: int, last: int) -> str:
    """A formula for one row of other tables as one over these rows, of which the last is -1."""

    def spanned(match: re.Match[str]) -> str:
        if not match["table"]:
            return match[0]
        shift = int(match["shift"] or 0)
        return f"{{{match['table']}.{match['key']}@{first + shift}:{last + shift}}}"

    return _REFERENCE.sub(spanned, formula)


def _sheet_prefix(table: Table) -> str:
    return (table.sheet if table.sheet.isalpha() else quote_sheetname(table.sheet)) + "!"
