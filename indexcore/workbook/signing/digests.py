"""The digests of a sheet's cells, from its saved rows or from a table that is about to be saved."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice, repeat
from math import isfinite
from typing import Any

from indexcore.spreadsheet.contents import canonical_formula, canonical_value, compact_formula
from indexcore.spreadsheet.rows import Row, cell_of
from indexcore.spreadsheet.table import Column
from indexcore.spreadsheet.table_sheet import TableSheet
from indexcore.workbook.signing.seal import SHORT

_BATCH = 200  # rows


class Digests:
    """Of a sheet, and of each row and column: SHA-256 over a line for each cell."""

    def __init__(self, format: int) -> None:
        self._spelling = canonical_formula if format == 1 else compact_formula
        self._short = SHORT[format]
        self._whole: dict[int, Any] = {}  # under the key 0
        self._columns: dict[int, Any] = {}
        self._rows = bytearray()

    def add(self, rows: Sequence[Row]) -> None:
        spelling = self._spelling
        columns: defaultdict[int, list[str]] = defaultdict(list)
        by_row = []
        for number, _, cells in rows:
            lines, row = [], f"{number},"
            for column, formula, value, _ in cells:
                content = "=" + spelling(formula) if formula else canonical_value(value)
                line = f"{row}{column},{len(content)},{content}"
                lines.append(line)
                columns[column].append(line)
            by_row.append((number, lines))
        self._add_lines(by_row, columns.items())

    def add_table(self, sheet: TableSheet) -> list[Row]:
        """As `add` of the table's saved rows, several times sooner.

        Returns a row of one cell for each place at which a column's style changes.
        """
        assert self._spelling is compact_formula
        table, restyled = sheet.table, list[Row]()
        columns = {
            number: chain(_contents(sheet, column, number, restyled), repeat(""))
            for number, column in enumerate(table.columns, start=table.left)
        }
        past = table.first_row + table.rows
        for first in range(table.first_row, past, _BATCH):
            numbers = range(first, min(first + _BATCH, past))
            rows, lines = list(map(str, numbers)), {}
            for number, contents in columns.items():
                cells, place = zip(rows, islice(contents, len(rows)), strict=True), f",{number},"
                lines[number] = [text and f"{row}{place}{len(text)},{text}" for row, text in cells]
            across = (filter(None, row) for row in zip(*lines.values(), strict=True))
            down = ((number, filter(None, own)) for number, own in lines.items())
            self._add_lines(zip(numbers, across, strict=True), down)
        return restyled

    def _add_lines(
        self,
        rows: Iterable[tuple[int, Iterable[str]]],
        columns: Iterable[tuple[int, Iterable[str]]],
    ) -> None:
        short, texts = self._short, []
        for number, lines in rows:
            if text := "\n".join(lines):
                texts.append(text)
                self._rows += bytes((number - 1) * short - len(self._rows))
                self._rows += hashlib.sha256(text.encode(errors="surrogatepass")).digest()[:short]
        _extend(self._whole, 0, texts)
        for column, lines in columns:
            _extend(self._columns, column, lines)

    def result(self) -> dict[str, str]:
        columns, short = self._columns, self._short
        return {
            "sha256": self._whole.get(0, hashlib.sha256()).hexdigest(),
            "rows": self._rows.hex(),
            "columns": b"".join(
                columns[number].digest()[:short] if number in columns else bytes(short)
                for number in range(1, max(columns, default=0) + 1)
            ).hex(),
        }


def _extend(digests: dict[int, Any], key: int, lines: Iterable[str]) -> None:
    if text := "\n".join(lines):
        text = "\n" * (key in digests) + text
        digests.setdefault(key, hashlib.sha256()).update(text.encode(errors="surrogatepass"))


def _contents(sheet: TableSheet, column: Column, number: int, restyled: list[Row]) -> Iterator[str]:
    """What each of a column's cells will hold when it is read, or "". Adds to `restyled`."""
    cells, above = sheet.cells_of(column), ""

    def styled(row: int, style: str) -> str:
        restyled.append(Row(sheet.table.first_row + row, None, [(number, "", None, style)]))
        return style

    def listed() -> Iterator[str]:
        nonlocal above
        for row, value in enumerate(chain(cells.values, repeat(None, len(cells.own_formulas)))):
            if type(value) is float:
                content, style = f"n{value + 0:.15g}" if isfinite(value) else "", cells.value_style
            elif row < len(cells.values):
                content, style = _read(cells.spelt(value))
            else:
                content, style = _read(cells.own_formulas[row - len(cells.values)])
            if style != above and content:
                above = styled(row, style)
            yield content
        if cells.filled_rows:
            styled(cells.filled_rows.start, cells.formula_style)

    # The slots of a formula's pattern are spelt like the row numbers that they stand for.
    filled = replace(cells.filled, pattern="=" + compact_formula(cells.filled.pattern[1:]))
    return chain(listed(), filled.over(cells.filled_rows))


@lru_cache(maxsize=2**14)  # dates and ISINs recur, also from sheet to sheet
def _read(xml: str) -> tuple[str, str]:
    """A cell's content and style, from its XML after its address."""
    if (cell := cell_of(xml)) is None:
        return "", ""
    _, formula, value, style = cell
    return "=" + compact_formula(formula) if formula else canonical_value(value), style
