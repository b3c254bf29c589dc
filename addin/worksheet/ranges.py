"""An xlwings converter that loses nothing of what cells hold.

The add-in's VBA sends values. Stock xlwings' wrappers send the range itself, whose formats are
then looked at here.
"""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from openpyxl.utils import get_column_letter
from xlwings.conversion import Accessor, ValueAccessor

from .origins import ArgumentOrigin, Block

_LITERAL = re.compile(r'"[^"]*"|[\\_].')  # in a number format, where % is only a label or a space


class ExactValues(Accessor):
    """Always rows of cells, with error cells told from blank ones."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> Any:
        stages: Any = ValueAccessor.reader({"ndim": 2, "err_to_str": True})  # type: ignore[no-untyped-call]
        stages.append_stage(_restore_currency_decimals)
        return stages.append_stage(_note_origin, only_if=options["has_formats"])


class RangeRows(list[list[Any]]):
    """The rows of a range that stock xlwings sent."""

    origin: ArgumentOrigin


def _note_origin(context: Any) -> None:
    if context.range is None:
        return
    cells, rows = context.range.api, RangeRows(context.value)
    columns = range(1, len(rows[0]) + 1)
    shown = (block for at in columns for block in _percentages(cells, Block(at, 1, len(rows))))
    # HasFormula is None if only some cells have one.
    rows.origin = ArgumentOrigin(tuple(shown), calculated=cells.HasFormula is not False)
    context.value = rows


def _percentages(cells: Any, block: Block) -> Iterator[Block]:
    """Halves the rows until they share one format, because asking each cell is slow."""
    column, first, last = block.column, block.first, block.last
    letter = get_column_letter(column)
    common = cells.Range(f"{letter}{first}:{letter}{last}").NumberFormat  # from the range's corner
    if common is None:
        middle = 1 if first == 1 else (first + last) // 2  # a heading goes first
        yield from _percentages(cells, Block(column, first, middle))
        yield from _percentages(cells, Block(column, middle + 1, last))
    elif "%" in _LITERAL.sub("", common):
        yield block


def _restore_currency_decimals(context: Any) -> None:
    """A cell formatted as currency arrives as a Decimal, cut to four places."""
    if context.range is None or not any(Decimal in map(type, row) for row in context.value):
        return
    exact = context.range.api.Value2
    exact = exact if isinstance(exact, tuple) else ((exact,),)
    context.value = [
        [whole if isinstance(cell, Decimal) else cell for cell, whole in zip(*rows, strict=True)]
        for rows in zip(context.value, exact, strict=True)
    ]
