"""The `As filled` sheet, against which the verification finds edits to the inputs.

Terms, ratings, events and older prices reach the workbook through the core's values, so no
formula would follow a change to them. A copy of the prices would nearly double the time to write
a workbook, so their numbers get a checksum. Text cannot: the engine that stores the results
applies no text function to a range.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from openpyxl.utils import quote_sheetname

from indexcore.arrays import SERIAL_ZERO, Floats, as_day
from indexcore.methodologies.common.worksheets.layout import VerificationLine
from indexcore.spreadsheet.style import COUNT
from indexcore.spreadsheet.table import SHEET_ROWS, Column, Table

_SUMMED = "Prices"
# Each column's multiplier lifts a price's sixth decimal above the tolerance, and differs from the
# others' so that two edits do not cancel.
_FIRST_MULTIPLIER, _MULTIPLIER_STEP = 1009, 97
_TOLERANCE = "0.00001"


def as_filled(inputs: Sequence[Table]) -> tuple[Table, list[VerificationLine]]:
    """The copies side by side, and a check for each sheet of inputs."""
    copied = [[each for each in table.columns if _is_copied(table, each)] for table in inputs]
    columns = [_copy(table, c) for table, own in zip(inputs, copied, strict=True) for c in own]
    prices = next(table for table in inputs if table.key == _SUMMED)
    checksum, expected = _checksum(prices)
    sheet = Table(
        "As filled",
        "The inputs as they were, against which the verification finds edits.",
        [Column("checksum", "Checksum", prices.sheet, values=[expected]), *columns],
        max(table.rows for table in inputs),
    )
    checks = []
    for table, own in zip(inputs, copied, strict=True):
        signs = _signs_of_edits(table, own, sheet)
        if table is prices:
            signs.append(f"IF(ABS({checksum}-{{Asfilled.checksum@0}})<{_TOLERANCE},0,1)")
        label = f"Edits to {table.sheet} since the workbook was filled"
        checks.append(VerificationLine(label, f"MAX({','.join(signs)})", "=", 0, COUNT))
    return sheet, checks


def _is_copied(table: Table, column: Column) -> bool:
    return table.key != _SUMMED or column.key == "isin"


def _copy(table: Table, column: Column) -> Column:
    return replace(column, key=table.key + column.key, unit=table.sheet, look=None)


def _signs_of_edits(table: Table, copied: Sequence[Column], sheet: Table) -> list[str]:
    """The count finds added rows, and a zero typed into an empty cell."""
    to_the_bottom = _area(table, table.columns, SHEET_ROWS - table.first_row + 1)
    signs = [f"ABS(COUNTA({to_the_bottom})-{sum(map(_filled_cells, table.columns))})"]
    if table.rows:
        then = _area(sheet, [_copy(table, each) for each in copied], table.rows)
        signs.append(f"SUMPRODUCT(--({_area(table, copied, table.rows)}<>{then}))")
    return signs


def _area(table: Table, columns: Sequence[Column], rows: int) -> str:
    left, right = table.letters[columns[0].key], table.letters[columns[-1].key]
    cells = f"${left}${table.first_row}:${right}${table.first_row + rows - 1}"
    return f"{quote_sheetname(table.sheet)}!{cells}"


def _filled_cells(column: Column) -> int:
    values = np.asarray(column.values)
    filled = ~pd.isna(values)
    return int((filled & (values != "") if values.dtype.kind in "OU" else filled).sum())


def _checksum(table: Table) -> tuple[str, float]:
    """Its formula and value. A sum of sines moves with any cell, however many rows there are."""
    columns = {each.key: each for each in table.columns if not _is_copied(table, each)}
    terms = [f"{{{table.key}.date:}}"]
    angles: Floats = (columns.pop("date").values - as_day(SERIAL_ZERO)) / np.timedelta64(1, "D")
    for at, column in enumerate(columns.values()):
        multiplier = _FIRST_MULTIPLIER + at * _MULTIPLIER_STEP
        terms.append(f"{multiplier}*{{{table.key}.{column.key}:}}")
        angles += multiplier * np.nan_to_num(np.asarray(column.values, dtype=float))
    return f"SUMPRODUCT(SIN({'+'.join(terms)}))", float(np.sin(angles).sum())
