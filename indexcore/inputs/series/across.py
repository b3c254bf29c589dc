"""Sheets whose dates run across the top, turned so that they run down."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from indexcore.inputs.formats.grids import GridSheet
from indexcore.inputs.formats.sheet import Sheet, letters
from indexcore.inputs.parsing import headings as words
from indexcore.inputs.parsing.cells import Cell, Row, key, shape, shown
from indexcore.inputs.parsing.dates import number_form
from indexcore.inputs.parsing.file_names import family
from indexcore.log import Notice

_UNCLEAR_BLOCK = Notice(
    "unclear-block",
    "ignored",
    "Row {row} begins another block of dates, which is not used, because it is unclear which of "
    "the rows above each of its rows continues. Give each row the label that it has above, or put "
    "the block on a sheet of its own.",
    warning=True,
)
_BLOCK = Notice("further-block", "assumed", "The dates go on in the block from row {row}.")
_UNLABELLED_BLOCK = Notice(
    "unlabelled-block",
    "assumed",
    "The dates go on in the block from row {row}. Its rows have no labels, and are taken in the "
    "order above.",
)

_REMARK = re.compile(r"(?i)\b(closed|holidays?|no fixing|note)\b|^\*")


def date_row(head: list[Row]) -> int | None:
    """The first row of dates, if they run across the top."""
    filled = (at for at, row in enumerate(head) if any(cell != "" for cell in row))
    for at, below in pairwise(filled):
        row = head[at]
        dated = _dates_in(row)
        if dated and _has_number(row, dated):
            return None
        beside = [cell for cell in row[dated[0] :] if cell != ""] if dated else []
        if len(dated) > max(1, 0.8 * len(beside)):
            # A title such as "Period, first date, last date" has a column of dates under it.
            lower = head[below : below + 10]
            if any(map(_belongs_to_a_column_of_dates, lower)):
                continue
            if any(shape(other[i]) == "number" for other in lower for i in dated):
                return at
    return None


def _dates_in(row: Row) -> list[int]:
    serials = words.names_dates(next((cell for cell in row if cell != ""), ""))
    return [
        at
        for at, cell in enumerate(row)
        if shape(cell) == "date" or (serials and number_form(cell))
    ]


def _has_number(row: Row, dated: list[int]) -> bool:
    known = set(dated)
    return any(shape(cell) == "number" for at, cell in enumerate(row) if at not in known)


def _belongs_to_a_column_of_dates(row: Row) -> bool:
    if dated := _dates_in(row):
        return _has_number(row, dated)
    return any(isinstance(cell, str) and key(cell) in words.DATES for cell in row)


@dataclass
class _Block:
    """A row of dates, and the rows under it."""

    row: int
    dates: Row
    first: int  # the column of its first date
    rows: dict[int, Row] = field(default_factory=dict)

    def label(self, row: Row) -> tuple[Cell, ...]:
        return tuple(cell for cell in row[: self.first] if cell != "")

    def title(self, labelled: int) -> str:
        """What stands in the `labelled` columns, or just before the dates. The rest are notes."""
        row, first = self.dates, self.first
        cells = [*row[: min(labelled, first)], *row[max(labelled, first - 1) : first]]
        cells = [cell for cell in cells if not _REMARK.search(shown(cell))]
        return "".join(family(shown(cell)) for cell in cells if not words.names_dates(cell))

    @property
    def valued(self) -> list[int]:
        return [
            number
            for number, row in self.rows.items()
            if any(shape(cell) in ("number", "gap") for cell in row[self.first :])
        ]


def _blocks(rows: list[Row], top: int) -> list[_Block]:
    blocks: list[_Block] = []
    blank = None
    for number, row in enumerate(rows[top:], top):
        if row is blank or not any(cell != "" for cell in row):
            blank = row  # empty rows share one list, and there can be a million
            continue
        dated = _dates_in(row)
        other_dates = bool(blocks) and words.names_other_dates(shown(row[0]))
        if dated and not other_dates and not _has_number(row, [*range(dated[0]), *dated]):
            blocks.append(_Block(number, row, dated[0]))
        else:
            blocks[-1].rows[number] = row
    return blocks


class TurnedSheet(GridSheet):
    """Where the dates go on in a further block below the first, so do the series."""

    def __init__(self, sheet: Sheet, top: int) -> None:
        first, *later = _blocks(sheet.rows(), top)
        grid: list[Row] = [
            list(cells) for cells in zip(first.dates, *first.rows.values(), strict=True)
        ]
        super().__init__(sheet.origin, sheet.style, grid)
        self.epoch, self._sheet, self._turned, self._first = sheet.epoch, sheet, grid, first
        self.in_our_workbook = sheet.in_our_workbook
        self._row_names = [f"column {letters(at)}" for at in range(len(grid))]
        self._numbers = [first.row, *first.rows]  # the sheet's row for each column here
        self._labels = {number: first.label(row) for number, row in first.rows.items()}
        self._dates = set(first.dates[first.first :]) - {""}
        for block in later:
            self._append(block)

    @property
    def skipped(self) -> int:
        return 0

    @property
    def separator(self) -> str:
        return self._sheet.separator

    @property
    def is_simulated(self) -> bool:
        return self._sheet.is_simulated

    def row_name(self, row: int) -> str:
        return self._row_names[row]

    def column_name(self, heading: str, position: int) -> str:
        return f"row {self._numbers[position] + 1}" + (f" ({heading})" if heading else "")

    def _append(self, block: _Block) -> None:
        if not (valued := block.valued):
            return
        if (continued := self._continued(block, valued)) is None:
            self.note(_UNCLEAR_BLOCK, row=block.row + 1)
            return
        for number in valued:
            if number not in continued:
                continued[number] = number
                self._add_series(number, block.label(block.rows[number]))
        source = {kept: block.rows[number] for number, kept in continued.items()}
        for at in range(block.first, len(block.dates)):
            values = [source[kept][at] if kept in source else "" for kept in self._numbers[1:]]
            self._turned.append([block.dates[at], *values])
            self._row_names.append(f"column {letters(at)} under row {block.row + 1}")
        self._dates |= set(block.dates[block.first :]) - {""}
        labelled = any(block.label(block.rows[number]) for number in valued)
        self.note(_BLOCK if labelled else _UNLABELLED_BLOCK, row=block.row + 1)

    def _continued(self, block: _Block, valued: list[int]) -> dict[int, int] | None:
        """For each row of the block that continues a series, the row in which that began."""
        labels = {number: block.label(block.rows[number]) for number in valued}
        above = self._first.valued
        if not any(labels.values()):
            if len(valued) != len(above):
                return None
            continued = dict(zip(valued, above, strict=True))
        else:
            known = {label: number for number, label in self._labels.items() if label}
            if len(set(labels.values()) - {()}) < len(labels):
                return None
            continued = {number: known[label] for number, label in labels.items() if label in known}
        dates = set(block.dates[block.first :]) - {""}
        same_days = 2 * len(dates & self._dates) > len(dates)
        labelled = self._first.first
        other_title = block.title(labelled) not in ("", self._first.title(labelled))
        return None if continued and (same_days or other_title) else continued

    def _add_series(self, number: int, label: tuple[Cell, ...]) -> None:
        self._numbers.append(number)
        self._labels[number] = label
        for at, row in enumerate(self._turned):
            row.append(label[at] if at < min(len(label), self._first.first) else "")
