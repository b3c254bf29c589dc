"""An argument as cells hold it, read strictly: no cell is skipped, and none is taken for zero."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np

from indexcore.arrays import SERIAL_ZERO, Dates, Floats, as_days
from indexcore.errors import InputError
from indexcore.inputs.parsing.cells import shape, written_date

from .origins import ArgumentOrigin
from .results import Grid, plain

T = TypeVar("T")

# An error cell is a COM status code. xlwings spells out the classic ones only.
_FIRST_ERROR_CODE = -2146826288
_NEWER_ERRORS = {-2146826245: "#GETTING_DATA", -2146826243: "#SPILL!", -2146826238: "#CALC!"}

_ERROR = re.compile(r"#(N/A|GETTING_DATA|[A-Z/0]+[!?])")
_NUMBER_WITH_UNIT = re.compile(r"[-+]?[\d.,]+\s?\S{0,3}")

# Lower numbers are years or counts, given by mistake.
_FIRST_SERIAL, _LAST_SERIAL = 10_000, 2_958_465


class UnreadableError(ValueError):
    """A cell is not what is needed. The message names what is: "a number"."""


def number(cell: Any) -> float:
    if not isinstance(cell, float) or not math.isfinite(cell):
        raise UnreadableError("a number")
    return cell


def positive(cell: Any) -> float:
    if number(cell) <= 0:
        raise UnreadableError("a number above zero")
    return float(cell)


def not_negative(cell: Any) -> float:
    if number(cell) < 0:
        raise UnreadableError("zero or more")
    return float(cell)


def share(cell: Any) -> float:
    if not 0 < number(cell) <= 1:
        raise UnreadableError("above 0% and at most 100%: write 20% or 0.2, not 20")
    return float(cell)


def whole(least: int, most: int) -> Callable[[Any], int]:
    def read(cell: Any) -> int:
        if not (number(cell).is_integer() and least <= cell <= most):
            raise UnreadableError(f"a whole number from {least} to {most}")
        return int(cell)

    return read


def text(cell: Any) -> str:
    if not isinstance(cell, str) or cell.startswith("#"):
        raise UnreadableError("text")
    return cell


def choice(*words: str) -> Callable[[Any], str]:
    def read(cell: Any) -> str:
        if str(cell).lower() not in words:
            raise UnreadableError(" or ".join(f'"{word}"' for word in words))
        return str(cell).lower()

    return read


def date(cell: Any) -> dt.date:
    if isinstance(cell, dt.datetime) and not _is_too_early(cell):
        return cell.date()
    if isinstance(cell, float) and _FIRST_SERIAL <= cell <= _LAST_SERIAL:
        return SERIAL_ZERO + dt.timedelta(int(cell + 1e-6))  # midnight can be stored just short
    if isinstance(cell, str) and (day := _written_date(cell)):
        return day
    raise UnreadableError("a date, its serial number, or text such as 2024-01-31")


def _is_too_early(cell: dt.datetime) -> bool:
    """A look-up of a blank gives zero, which a cell may show as a date."""
    return (cell.date() - SERIAL_ZERO).days < _FIRST_SERIAL


def _written_date(cell: str) -> dt.date | None:
    """Not 05/01/2024: one cell alone cannot settle the order of day and month."""
    written = written_date(cell)
    if written is None or written.order != "ymd" or written.short_year:
        return None
    try:
        return dt.date(*written.parts)
    except ValueError:
        return None


def truth(cell: Any) -> bool:
    if not isinstance(cell, bool):
        raise UnreadableError("TRUE or FALSE")
    return cell


def or_blank(read: Callable[[Any], T]) -> Callable[[Any], T | None]:
    return lambda cell: None if cell is None else read(cell)


@dataclass(frozen=True)
class Line:
    """The shape of a row or column. A result takes the same, so that it lines up beside it."""

    name: str
    across: bool
    size: int  # of the whole range
    headed: bool
    blanks: int  # before the first value
    count: int  # of values

    def spill(self, heading: str, values: Iterable[Any]) -> Grid:
        line = [*[heading] * self.headed, *[""] * self.blanks, *map(plain, values)]
        return [line] if self.across else [[each] for each in line]


@dataclass(frozen=True)
class Cells:
    """A cell is None, a float, a datetime, a bool or text. An error is text that starts with #."""

    name: str
    rows: Sequence[Sequence[Any]]  # empty if the argument was left out
    origin: ArgumentOrigin = field(default_factory=ArgumentOrigin)

    @classmethod
    def of(
        cls,
        name: str,
        rows: list[list[Any]] | None,
        default: str | float | None,
        origin: ArgumentOrigin | None = None,
    ) -> "Cells":
        if rows is None:
            rows = [] if default is None else [[default]]
        tidy = [[c if type(c) is float else _tidy(c) for c in row] for row in rows]
        return cls(name, tidy, origin or ArgumentOrigin())

    @property
    def single(self) -> bool:
        return len(self.rows) <= 1 and all(len(row) == 1 for row in self.rows)

    def one(self, read: Callable[[Any], T]) -> T:
        if not self.single:
            raise InputError(f"{self.name} must be a single value, not a range.")
        return self.read(read, self.rows[0][0] if self.rows else None)

    def read(self, read: Callable[[Any], T], cell: Any, place: str = "") -> T:
        try:
            return read(cell)
        except UnreadableError as needed:
            raise InputError(
                f"{self.name}{place} is {_shown(cell)}. It must be {needed}."
            ) from None

    def line(self, *, late_start: bool = False) -> Line:
        """With `late_start`, blanks may come first, as in a volatility that needs some history."""
        items = self._items()
        end = _used(items)
        headed = end > 1 and is_heading(items[0])
        first = int(headed)
        while late_start and first < end and items[first] is None:
            first += 1
        if first == end:
            raise InputError(f"{self.name} holds no values.")
        across = len(self.rows) == 1
        return Line(self.name, across, len(items), headed, first - headed, end - first)

    def each(self, read: Callable[[Any], T], line: Line, *, repeat: bool = False) -> list[T]:
        """One value for each of `line`'s. With `repeat`, a single cell stands for all of them."""
        if repeat and self.single:
            return [self.one(read)] * line.count
        items = self._items()
        used = _used(items)
        same_rows = len(items) == line.size
        heading_fits = line.headed if same_rows else used == line.blanks + line.count + 1
        if heading_fits and not line.headed and _reads(read, items[0]):
            heading_fits = False  # one label too many would shift all the others
        first = line.blanks + (heading_fits and is_heading(items[0]))
        end = first + line.count
        if used > end or len(items) < end:
            raise InputError(
                f"{self.name} has {max(used - first, 0)} values, and {line.name} has {line.count}. "
                "Give ranges that match, cell for cell."
            )
        return [self.read(read, items[i], f", cell {i + 1},") for i in range(first, end)]

    def floats(self, read: Callable[[Any], float], line: Line) -> Floats:
        return np.array(self.each(read, line), dtype=np.float64)

    def ascending_days(self, line: Line) -> Dates:
        days = as_days(self.each(date, line))
        for late in np.flatnonzero(days[1:] <= days[:-1])[:1]:
            raise InputError(
                f"{self.name} has {days[late + 1]} after {days[late]}. "
                "Sort them oldest first, with each date once."
            )
        return days

    def block(self) -> list[list[Any]]:
        """The rows, without the blank rows and columns at their ends."""
        widths = [_used(row) for row in self.rows]
        height = _used([width or None for width in widths])
        width = max(widths, default=0)
        return [list(row[:width]) for row in self.rows[:height]]

    def table(self) -> list[list[Any]]:
        """The block, for the core's reader, which would take #N/A for a day without a value."""
        rows = self.block()
        for r, row in enumerate(rows, start=1):
            for c, cell in enumerate(row, start=1):
                is_error = type(cell) is str and _ERROR.fullmatch(cell)
                if is_error or (isinstance(cell, dt.datetime) and _is_too_early(cell)):
                    raise InputError(
                        f"{self.name}, row {r}, column {c}, is {_shown(cell)}. "
                        "Correct it, or leave it blank if there is no value."
                    )
        return rows

    def _items(self) -> Sequence[Any]:
        if len(self.rows) == 1:
            return self.rows[0]
        if self.rows and len(self.rows[0]) > 1:
            size = f"{len(self.rows)} rows by {len(self.rows[0])} columns"
            raise InputError(f"{self.name} must be one row or one column, not {size}.")
        return [row[0] for row in self.rows]


def longest(*arguments: Cells) -> Line:
    """The line of the first argument that is a range, where single cells repeat beside it."""
    return next((each for each in arguments if not each.single), arguments[0]).line()


def is_heading(cell: Any) -> bool:
    """Words, but not an error, a marker for "no value", or a number or date stored as text."""
    if not isinstance(cell, str) or cell.startswith("#"):
        return False
    return shape(cell) == "text" and not _NUMBER_WITH_UNIT.fullmatch(cell)


def _reads(read: Callable[[Any], Any], cell: Any) -> bool:
    try:
        read(cell)
    except UnreadableError:
        return False
    return True


def _tidy(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip() or None
    if type(cell) is int and 0 <= cell - _FIRST_ERROR_CODE < 100:
        return _NEWER_ERRORS.get(cell, "#ERROR!")
    return float(cell) if type(cell) in (int, Decimal) else cell


def _used(items: Sequence[Any]) -> int:
    """How many there are up to the last that is not blank."""
    return next((n for n in range(len(items), 0, -1) if items[n - 1] is not None), 0)


def _shown(cell: Any) -> str:
    if isinstance(cell, str):
        return cell if cell.startswith("#") else f'the text "{cell[:40]}"'
    if isinstance(cell, dt.datetime):
        number = (cell.date() - SERIAL_ZERO).days
        return f"{number}, shown as a date" if _is_too_early(cell) else f"the date {cell.date()}"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "blank" if cell is None else str(cell).upper()
