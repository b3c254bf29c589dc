"""Sheets whose rows are held as Python values: those of workbooks, web pages and ranges."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress, count
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from indexcore.inputs.formats.sheet import InputColumn, Origin, Sheet, column_of, squared
from indexcore.inputs.parsing.cells import Cell, Row, as_cell
from indexcore.inputs.sources import Style

Grid: TypeAlias = Sequence[Sequence[object]]


class SparseRow(Sequence[object]):
    """A row that stores only the cells that hold something."""

    __slots__ = ("cells", "width")

    def __init__(self) -> None:
        self.cells: dict[int, object] = {}
        self.width = 0

    def __len__(self) -> int:
        return self.width

    def __getitem__(self, at: Any) -> object:  # type: ignore[override]
        return self.cells.get(at, "")

    def __iter__(self) -> Iterator[object]:
        return (self.cells.get(at, "") for at in range(self.width))


def sparse_grid(cells: Iterable[tuple[int, int, object]]) -> Grid:
    """From each cell's row, column and value. A later value for a cell replaces an earlier one."""
    rows: dict[int, SparseRow] = defaultdict(SparseRow)
    for row, column, value in cells:
        if value is not None and value != "":
            rows[row].cells[column] = value
            rows[row].width = max(rows[row].width, column + 1)
    grid: list[Sequence[object]] = [()] * (max(rows, default=-1) + 1)
    for row, filled in rows.items():
        grid[row] = filled
    return grid


def is_percent_format(number_format: str) -> bool:
    """A quoted or escaped % is only a label, and scales nothing."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*\]', "", number_format)


class GridSheet(Sheet):
    def __init__(self, origin: Origin, style: Style, grid: Grid) -> None:
        super().__init__(origin, style)
        self.grid = grid

    def top(self, count: int) -> Grid:
        return self.grid[:count]

    @cached_property
    def width(self) -> int:
        return max(map(len, self.grid), default=0)

    def rows(self) -> list[Row]:
        return squared(self.grid, self.origin)

    def _stored(self, start: int) -> Iterator[tuple[int, Sequence[object]]]:
        """The rows that have cells, with their numbers."""
        body = self.grid[start:]
        return zip(compress(count(start), body), filter(None, body), strict=False)

    def filled_rows(self, start: int) -> Iterator[tuple[int, dict[int, Cell]]]:
        for number, row in self._stored(start):
            values = sorted(row.cells.items()) if isinstance(row, SparseRow) else enumerate(row)
            if cells := {at: cell for at, value in values if (cell := as_cell(value)) != ""}:
                yield number, cells

    def read(self, headings: dict[int, str], start: int) -> list[InputColumn]:
        stored, columns = list(self._stored(start)), []
        for at, heading in headings.items():
            cells = [as_cell(row[at]) if at < len(row) else "" for _, row in stored]
            column = column_of(self, heading, at, start, cells)
            if len(stored) < len(self.grid) - start:
                positions = [number - start for number, _ in stored]
                column = _spread(column, positions, range(start, len(self.grid)))
            columns.append(column)
        return columns


def _spread(column: InputColumn, positions: list[int], rows: range) -> InputColumn:
    """The column's cells at these positions, with blanks between them."""
    source = np.full(len(rows), -1)
    source[positions] = range(len(positions))
    text = column.text and column.text.take(pa.array(source, mask=source < 0))
    numbers = None if column.numbers is None else np.append(column.numbers, np.nan)[source]
    return replace(column, rows=rows, text=text, numbers=numbers)
