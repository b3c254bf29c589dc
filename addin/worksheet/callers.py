"""The cell that calls a function, as a hidden argument describes it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from xlwings.conversion import Accessor, Pipeline

from .origins import ArgumentOrigin
from .ranges import RangeRows

_NO_RANGE = "value"


@dataclass(frozen=True)
class CallingCell:
    """A cell under stock xlwings. With its formula, an edited cell never shows an old reason."""

    book: str
    sheet: str
    address: str
    formula: str
    counts_from_1904: bool
    folder: str

    def origin(self, function: str, position: int, rows: Any) -> ArgumentOrigin:
        if isinstance(rows, RangeRows):
            return replace(rows.origin, folder=self.folder)
        return replace(
            ArgumentOrigin.of_value(self.formula, function, position, rows), folder=self.folder
        )


@dataclass(frozen=True)
class CallDescription:
    """What the add-in's own VBA says of a call."""

    folder: str
    formula: str  # empty if the sheet hides it
    arguments: tuple[str, ...]  # for each, "value" or what `Origin.of_range` reads

    def origin(self, function: str, position: int, rows: Any) -> ArgumentOrigin:
        if (written := self.arguments[position]) != _NO_RANGE:
            return replace(ArgumentOrigin.of_range(written), folder=self.folder)
        return replace(
            ArgumentOrigin.of_value(self.formula, function, position, rows), folder=self.folder
        )


class CallerReader(Accessor):
    """One cell that holds a `Place` or a `Description`, or None if the argument is neither."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> Any:
        stages: Any = Pipeline()
        return stages.append_stage(_read)


def _read(context: Any) -> None:
    if context.range is not None:
        context.value = [[_place(context.range.api)]]
    elif isinstance(context.value, tuple | list) and all(type(e) is str for e in context.value):
        folder, formula, *arguments = context.value
        context.value = [[CallDescription(folder, formula, tuple(arguments))]]
    else:
        context.value = None


def _place(cells: Any) -> CallingCell:
    cell, sheet, formula = cells.Cells(1, 1), cells.Worksheet, ""
    with suppress(Exception):  # COM's error, where a protected sheet hides its formulas
        formula = cell.Formula
    book = sheet.Parent
    return CallingCell(book.Name, sheet.Name, cell.Address, formula, book.Date1904, book.Path)
