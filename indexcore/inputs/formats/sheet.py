"""A rectangle of cells, whatever it came from, and one column of it."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from indexcore.arrays import Dates, Flags, Floats, Values
from indexcore.errors import InputError
from indexcore.inputs import notes
from indexcore.inputs.formats import limits
from indexcore.inputs.own_workbooks import INPUTS
from indexcore.inputs.parsing.cells import (
    NO_RESULT,
    PADDING,
    Cell,
    Row,
    as_cell,
    key,
    says_simulated,
    shown,
)
from indexcore.inputs.parsing.file_names import family
from indexcore.inputs.sources import TABLES, Style
from indexcore.inputs.suggestions import offer
from indexcore.log import Fact, Notice

Typed: TypeAlias = Any  # a numpy array, or an Arrow array


@dataclass(frozen=True)
class Origin:
    name: str  # the file as `sources.toml` would name it, or "the DataFrame"
    path: Path | None = None
    sheet: str = ""
    label: str = ""  # a file's stem or a mapping's key, which may name a table or a series

    def __str__(self) -> str:
        return f"{self.name}, sheet {self.sheet}" if self.sheet else self.name


class Ending(NamedTuple):
    """The last row of a text file that seems to be cut off."""

    # short: it lacks fields, so the file is refused. blank: it stops before its last value.
    # digits: that value has too few of them.
    state: Literal["short", "blank", "digits"]
    cells: Row


class Sheet(ABC):
    """Detection looks at `head`. Only the columns that are needed are then read in full."""

    epoch = 0  # a workbook's date system
    in_our_workbook = False

    def __init__(self, origin: Origin, style: Style) -> None:
        self.origin = origin
        self.style = style
        self.memo = notes.Memo()

    @abstractmethod
    def top(self, count: int) -> Sequence[Sequence[object]]:
        """The first rows, as they are stored."""

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, all of one width. Those above a stated `header_row` are blank."""
        rows = self.top(self.skipped + limits.SAMPLE_ROWS)
        if self.skipped and len(rows) <= self.skipped:
            raise InputError(
                f"{self.origin} has only {len(rows):,} rows, but sources.toml gives it "
                f"header_row = {self.style.header_row}. Correct the number."
            )
        return squared([*[()] * self.skipped, *rows[self.skipped :]], self.origin)

    @property
    def skipped(self) -> int:
        return max(self.style.header_row - 1, 0)

    @property
    def width(self) -> int:
        return len(self.head[0]) if self.head else 0

    @property
    def separator(self) -> str:
        """Of a text file."""
        return ""

    @property
    def ending(self) -> Ending | None:
        return None

    @cached_property
    def is_simulated(self) -> bool:
        above = self.top(min(self.skipped, limits.SAMPLE_ROWS)) if self.skipped else []
        return says_simulated([*squared(above, self.origin), *self.head])

    @property
    def is_result(self) -> bool:
        """Whether it is a table of levels that indexcore wrote."""
        return bool(self.head) and self.head[0][:3] == ["date", "level", "level_unrounded"]

    @abstractmethod
    def rows(self) -> list[Row]:
        """Every row. This is for sheets with few of them."""

    def filled_rows(self, start: int) -> Iterator[tuple[int, dict[int, Cell]]]:
        """From row `start` on, each row that holds something, with its cells by position."""
        for number, row in enumerate(self.rows()[start:], start):
            if cells := {at: cell for at, cell in enumerate(row) if cell != ""}:
                yield number, cells

    @abstractmethod
    def read(self, headings: dict[int, str], start: int) -> list["InputColumn"]:
        """The columns at these positions, from row `start` (counted from 0) down."""

    def release(self) -> None:  # noqa: B027
        """Free what was kept for further reads."""

    def row_name(self, row: int) -> str:
        return f"row {row + 1}"

    @property
    def members(self) -> list["Sheet"]:
        """The sheets of the files that this one was put together from."""
        return [self]

    def members_of(self, rows: Values) -> Values:
        """For each row, the position of its own sheet among the `members`."""
        return np.zeros(len(rows), np.intp)

    def column_name(self, heading: str, position: int) -> str:
        return f"column {' '.join(heading.split()) or position + 1}"

    @cached_property
    def table(self) -> str:
        """The bond table that the sheet or its file is named after, or is an edition of, or ""."""
        names = family(self.origin.sheet).removeprefix(key(INPUTS)), family(self.origin.label)
        return next((name for name in names if name in TABLES), "")

    @property
    def is_edition(self) -> bool:
        """Whether it has a table's name with a date or a number, as prices_2024-01 does."""
        plain = key(self.origin.sheet).removeprefix(key(INPUTS)), key(self.origin.label)
        return bool(self.table) and self.table not in plain

    def styled(self, style: Style) -> "Sheet":
        style = style.over(self.style)
        return self if style == self.style else self.memo.get(style, lambda: self._variant(style))

    def _variant(self, style: Style) -> "Sheet":
        variant = copy.copy(self)
        variant.style, variant.memo = style, notes.Memo()
        vars(variant).pop("head", None)
        return variant

    def note(self, notice: Notice, **facts: Fact) -> None:
        notes.add([notice.about(str(self.origin), None, None, **facts)])

    def settle(self, by_hand: str, setting: str, *values: str | int) -> str:
        """What to do about an ambiguity: a line of `sources.toml` for each way to read the file."""
        if self.origin.path is None:
            return f"{by_hand}."
        choices = [{setting: value} for value in values]
        return f"{by_hand}, or add {offer('files', self.origin.name, choices, self.style.given)}"


@dataclass(frozen=True)
class InputColumn:
    """Text, stored numbers or stored dates. A workbook's column can mix the first two."""

    sheet: Sheet
    heading: str
    position: int
    rows: Values | range
    text: pa.ChunkedArray | None = None  # null where blank or a stored number
    numbers: Floats | None = None
    days: Dates | None = None
    whole: "InputColumn | None" = None  # what this was taken from; it can settle a doubt
    keys: tuple["InputColumn", ...] = ()  # columns that say what a row is about

    def __len__(self) -> int:
        return len(self.rows)

    def __str__(self) -> str:
        return f"{self.sheet.origin}, {self.name}"

    @property
    def name(self) -> str:
        return self.sheet.column_name(self.heading, self.position)

    def cell(self, at: int) -> Cell:
        if self.days is not None:
            return as_cell(self.days[at].item())
        number = "" if self.numbers is None else as_cell(self.numbers[at])
        return as_cell(self.text[at].as_py()) if number == "" and self.text else number

    def row_name(self, at: int) -> str:
        return self.sheet.row_name(int(self.rows[at]))

    def about(self, keys: tuple["InputColumn", ...]) -> "InputColumn":
        variant = copy.copy(self)  # unlike `replace`, this keeps what is cached
        object.__setattr__(variant, "keys", keys)
        return variant

    def row_about(self, at: int) -> str:
        cells = (" ".join(shown(column.cell(at)).split())[:40] for column in self.keys)
        about = ", ".join(filter(None, cells))
        return f"{self.row_name(at)} ({about})" if about else self.row_name(at)

    def where(self, at: int) -> str:
        return f"{self.sheet.origin}, {self.row_about(at)}, {self.name}"

    def fault(self, at: int, problem: str) -> InputError:
        """An error that quotes the cell, then goes on with `problem`."""
        cell = shown(self.cell(at))
        if cell == NO_RESULT:
            return InputError(
                f"{self.where(at)}: the formula has no stored result. Open the workbook in "
                "Excel, recalculate and save it."
            )
        return InputError(f"{self.where(at)}: {repr(cell[:60]) if cell else 'a blank'} {problem}")

    def refuse(self, wrong: Flags, problem: str) -> None:
        if wrong.any():
            raise self.fault(int(wrong.argmax()), problem)

    def take(self, kept: Values | slice) -> "InputColumn":
        if isinstance(kept, slice):
            rows, text = self.rows[kept], None if self.text is None else self.text[kept]
        else:
            rows = kept + self.rows.start if isinstance(self.rows, range) else self.rows[kept]
            text = None if self.text is None else self.text.take(kept)
        numbers = None if self.numbers is None else self.numbers[kept]
        days = None if self.days is None else self.days[kept]
        return replace(self, rows=rows, text=text, numbers=numbers, days=days)

    @cached_property
    def plain_days(self) -> Dates | None:
        """The dates, if they are all stored as dates or written as 2024-01-31."""
        if self.text is None or self.numbers is not None or pa.types.is_dictionary(self.text.type):
            return self.days
        try:
            days: Dates = self.text.cast(pa.date32()).to_numpy()
        except pa.ArrowInvalid:
            return None
        return days

    @cached_property
    def distinct(self) -> tuple[Values, list[Cell]]:
        """Each row's position among the different cells, and those cells."""
        codes: Values = np.zeros(len(self), np.int32)
        cells: list[Cell] = [""]
        if self.text:
            codes, cells = _encoded(self.text)
        for stored in (self.numbers, self.days):
            if stored is not None:
                more, values = _encoded(pa.chunked_array([pa.array(stored, from_pandas=True)]))
                codes = np.where(np.isnan(stored), codes, more + len(cells))
                cells += values
        used = np.zeros(len(cells), bool)
        used[codes] = True
        if used[:-1].all():
            return codes, cells if used[-1] else cells[:-1]
        renumbered = (np.cumsum(used) - 1).astype(np.int32)
        return renumbered[codes], [cell for cell, kept in zip(cells, used, strict=True) if kept]


def _encoded(values: pa.ChunkedArray) -> tuple[Values, list[Cell]]:
    chunks = pc.dictionary_encode(values).unify_dictionaries()
    encoded = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
    indices = encoded.indices
    cells = [as_cell(value) for value in encoded.dictionary.to_pylist()]
    return (indices.fill_null(len(cells)) if indices.null_count else indices).to_numpy(), [
        *cells,
        "",
    ]


def column_of(sheet: Sheet, heading: str, position: int, start: int, cells: Row) -> InputColumn:
    text = pa.array(
        [cell or None if isinstance(cell, str) else None for cell in cells], pa.string()
    )
    numbers = np.array([np.nan if isinstance(cell, str) else cell for cell in cells], float)
    return InputColumn(
        sheet,
        heading,
        position,
        range(start, start + len(cells)),
        pa.chunked_array([text]) if text.null_count < len(text) else None,
        None if np.isnan(numbers).all() else numbers,
    )


def plain_values(values: Typed) -> Typed:
    """Arrow text, or a numpy array of doubles, of days or of Python objects."""
    if isinstance(values, np.ndarray):
        if values.dtype.kind == "M":
            return values.astype("datetime64[D]", copy=False)
        if values.dtype == np.float32:  # 1.1 stays 1.1, and does not become 1.100000023
            return values.astype(str).astype(float)
        return values.astype(float, copy=False) if values.dtype.kind in "fiu" else values
    values = values if isinstance(values, pa.ChunkedArray) else pa.chunked_array([values])
    kind = values.type
    if pa.types.is_dictionary(kind):
        if kind.value_type in (pa.string(), pa.large_string()):
            return values.cast(pa.dictionary(pa.int32(), pa.string()))
        return plain_values(values.cast(kind.value_type))
    if kind in (pa.string(), pa.large_string()):
        return values
    if kind == pa.date32() and not values.null_count:  # several times quicker than to_numpy
        days: Dates = values.cast(pa.int32()).to_numpy().astype(np.int64).view("datetime64[D]")
        return days
    if pa.types.is_timestamp(kind) and kind.tz:
        values = pc.local_timestamp(values)
    return plain_values(values.to_numpy())


def typed_column(
    sheet: Sheet, heading: str, position: int, start: int, typed: Typed
) -> InputColumn:
    values = plain_values(typed)
    column = InputColumn(sheet, heading, position, range(start, start + len(values)))
    if isinstance(values, pa.ChunkedArray):
        return replace(column, text=values)
    if values.dtype.kind == "M":
        return replace(column, days=values)
    if values.dtype.kind == "f":
        return replace(column, numbers=values)
    return column_of(sheet, heading, position, start, [as_cell(value) for value in values])


def squared(rows: Sequence[Sequence[object]], origin: Origin) -> list[Row]:
    width = max(map(len, rows), default=0)
    limits.check(str(origin), width, limits.COLUMNS, "columns")
    limits.check(str(origin), width * sum(map(bool, map(len, rows))), limits.CELLS, "cells")
    blank: Row = [""] * width
    return [_as_cells(row) + blank[len(row) :] if len(row) else blank for row in rows]


def _as_cells(row: Sequence[Any]) -> Row:
    """A row of plain text only needs trimming, which is several times quicker."""
    try:
        if '="' not in "".join(row):
            return [cell.strip(PADDING) for cell in row]
    except TypeError:
        pass
    return list(map(as_cell, row))


def letters(position: int) -> str:
    """A column as Excel names it: 0 is A."""
    before, last = divmod(position, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)
