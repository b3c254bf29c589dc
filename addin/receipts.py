"""Ranges of data by their receipts, which the VBA sends in their place while they are unchanged."""

from typing import Any

import xlwings
from cachetools import LRUCache

from .worksheet.cells import Cells
from .worksheet.failures import UnknownReceiptError
from .worksheet.ranges import ExactValues
from .worksheet.scenario import RangeTable

_PREFIX = "range:"
_MOST_CELLS = 3_000_000  # more than the VBA keeps

_tables: LRUCache[str, RangeTable] = LRUCache(
    _MOST_CELLS, lambda table: min(100 + sum(map(len, table.rows)), _MOST_CELLS)
)


def _keep(rows: Any) -> Any:
    table = RangeTable.of(Cells.of("data", rows, None))
    _tables[_PREFIX + table.digest] = table
    return _PREFIX + table.digest


keep = xlwings.arg("rows", ExactValues, has_formats=False)(_keep)


def resolve(written: str) -> RangeTable | None:
    """None if the text is no receipt."""
    if not written.startswith(_PREFIX):
        return None
    if written not in _tables:
        raise UnknownReceiptError
    return _tables[written]
