"""Where a sheet keeps its dates, its headings and its values, judged from its first rows."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs import notes
from indexcore.inputs.formats.sheet import InputColumn, Sheet
from indexcore.inputs.parsing import headings as words
from indexcore.inputs.parsing.cells import (
    NO_ADD_IN,
    NO_RESULT,
    Cell,
    Row,
    has_no_value,
    isins,
    key,
    plain_number,
    shape,
    shown,
)
from indexcore.inputs.parsing.data_rows import data_rows
from indexcore.inputs.parsing.dates import number_form
from indexcore.inputs.parsing.file_names import subject_of, without_edition
from indexcore.inputs.series.across import TurnedSheet, date_row
from indexcore.log import LogEntry, Notice

_LOOK = 25  # rows of data that tell what a column holds
_ROW_OF_TITLES = ("title", "description", "seriesdescription")
_NO_VALUE_YET = (NO_RESULT, NO_ADD_IN)

_NO_ADD_IN = Notice(
    "date-without-add-in",
    "ignored",
    "The value {value} in {row} is not used, as its date shows #NAME?. To use it, replace the "
    "formula in that cell with the date.",
    warning=True,
)
_UNDATED = Notice(
    "undated-row",
    "ignored",
    "The numbers in {row} ({text!r}) have no date, and are not used.",
    warning=True,
)


@dataclass(frozen=True, eq=False)
class SheetLayout:
    sheet: Sheet
    start: int  # the first row of data
    headings: list[list[str]]  # of each column, from the top down
    groups: list[list[str]]  # headings to the left that reach over each column
    above: list[Row]  # the titles and remarks around the headings
    titles: frozenset[str]  # ids that the sheet as a whole goes by
    about: str  # its names and titles, run together as one key
    dated: list[int]  # every column that holds dates
    dates: list[int]  # those that date values
    worded: list[int]
    ids: list[int]  # in a long file, the columns that say which series a row belongs to
    has_stated_ids: bool  # sources.toml names that column
    field_column: int | None  # and the one that says what the value is, such as PX_LAST
    values: list[int]
    log: list[LogEntry]  # notes that hold for every series in the sheet
    memo: notes.Memo = field(default_factory=notes.Memo)
    _columns: dict[int, InputColumn] = field(default_factory=dict)

    @property
    def form(self) -> str:
        if isinstance(self.sheet, TurnedSheet):
            return "dates across the top"
        return "long" if self.ids else "wide" if len(self.dates) == 1 else "a date column each"

    def heading(self, at: int) -> str:
        return next(iter(self.headings[at][::-1] or self.groups[at]), "")

    def title(self, at: int) -> str:
        """The fullest name of a column: `US0001M Index PX_LAST`."""
        names = [*self.groups[at], *self.headings[at]]
        return " ".join(
            (names if len(names) < 3 else [n for n in names if n not in self._shared] or names)[:2]
        )

    @cached_property
    def _shared(self) -> set[str]:
        """The headings that every column of values has, such as a source."""
        own = [set(self.headings[at]) for at in self.values]
        return set.intersection(*own) if len(own) > 1 else set()

    @property
    def is_time_series(self) -> bool:
        """Unlike a list of holdings, which has a date above it, or each bond's maturity."""
        cells = [row[self.dates[0]] for row in self.sheet.head[self.start :][:_LOOK]]
        if words.names_other_dates(self.heading(self.dates[0])):
            return False
        undated = sum(
            shape(cell) == "text" or (shape(cell) == "number" and not number_form(cell))
            for cell in cells
        )
        return 2 * undated <= len(cells) - cells.count("")

    @cached_property
    def currency_column(self) -> int | None:
        every = range(len(self.headings))
        named = [at for at in every if key(self.heading(at)) in words.CURRENCIES]
        return named[0] if len(named) == 1 else None

    @cached_property
    def id_cells(self) -> dict[int, list[Cell]]:
        """The different ids in each id column of a long file."""
        return {
            column.position: [cell for cell in dict.fromkeys(column.distinct[1]) if cell != ""]
            for column in self.columns(*self.ids)
        }

    def columns(self, *positions: int) -> list[InputColumn]:
        """From the first row of data to the sheet's end. Each is read once."""
        if unread := {at: self.heading(at) for at in positions if at not in self._columns}:
            with notes.collected() as log:
                self._columns.update(zip(unread, self.sheet.read(unread, self.start), strict=True))
            self.log.extend(entry for entry in log if entry not in self.log)
        return [self._columns[at] for at in positions]

    def body(self, *positions: int) -> list[InputColumn]:
        """These columns' rows of data. The first is the column of dates."""
        return self.memo.get(positions, lambda: _past_formula(data_rows(self.columns(*positions))))

    def date_column(self, at: int) -> int:
        dates, values = self.dates, self.values
        before, after = bisect_left(dates, at), bisect_right(dates, at)
        dates_follow = bool(values) and values[0] < dates[0] and values[-1] < dates[-1]
        if after < len(dates) and (dates_follow or not before):
            return dates[after]
        return dates[before - 1]


def _past_formula(columns: list[InputColumn]) -> list[InputColumn]:
    """Bloomberg's formula stands in the first date cell, and fails without the add-in."""
    dates = columns[0]
    if len(dates) < 2 or dates.cell(0) != NO_ADD_IN:
        return columns
    dates.sheet.note(_NO_ADD_IN, value=shown(columns[1].cell(0)), row=dates.row_name(0))
    return [column.take(slice(1, None)) for column in columns]


def find_layout(
    sheet: Sheet, date_column: str | int = "", id_column: str | int = ""
) -> SheetLayout | None:
    """None if the sheet has no dated rows. The columns are those that `sources.toml` names."""
    with notes.collected() as log:
        if (across := date_row(sheet.head)) is not None:
            sheet = TurnedSheet(sheet, across)
        head = sheet.head
        if not (anchor := _anchor(head, date_column)):
            return None
        start, lead = _first_row(head, *anchor), anchor[1]
        _note_undated(sheet, start, lead)
    header, above = _header(head[:start], lead)
    width = len(head[0])
    headings = [[shown(row[at]) for row in header if row[at] != ""] for at in range(width)]
    samples = [
        [cell for cell in cells if not has_no_value(cell)]
        for cells in zip(*head[start : start + _LOOK], strict=True)
    ]
    dated = [at for at in range(width) if at == lead or _holds_dates(at, samples, header)]
    dates = _named(date_column, headings, sheet) or _leading(dated, headings)
    dated = sorted({*dated, *dates})
    rest = sorted(set(range(width)) - set(dated))
    worded = [at for at in rest if _mostly(samples[at], "text")]

    def headed(known: frozenset[str]) -> list[int]:
        return [at for at in worded if known & set(map(key, headings[at]))]

    def holds_codes(at: int) -> bool:
        known = words.REMARKS | words.CURRENCIES | words.FIELDS
        is_free = not known & set(map(key, headings[at]))
        return is_free and all(words.code_in(shown(cell)) for cell in samples[at])

    ids = _named(id_column, headings, sheet) or (
        headed(words.IDS | words.TENORS) or list(filter(holds_codes, worded)) if header else worded
    )
    fields = [at for at in headed(words.FIELDS) if at not in ids]
    others = {*worded, *ids}
    names = sheet.origin.label, sheet.origin.sheet, *(cell for row in above for cell in row)
    return SheetLayout(
        sheet,
        start,
        headings,
        _groups(header, set(dated), width),
        above,
        _titles(sheet, above),
        "".join(map(key, [*names, *headings[lead]])),
        dated,
        dates,
        worded,
        ids,
        bool(id_column),
        fields[0] if fields else None,
        [at for at in rest if at not in others and (samples[at] or headings[at])],
        log,
    )


def _named(wanted: str | int, headings: list[list[str]], sheet: Sheet) -> list[int]:
    found = words.Positions(headings, str(sheet.origin)).of(wanted) if wanted else []
    if wanted and not found:
        known = first_few([own[-1] for own in headings if own], 50) or "none"
        raise InputError(
            f"{sheet.origin} has no column {wanted!r}. Its headings are: {known}. Correct the "
            "name in sources.toml."
        )
    return found[:1]


def _mostly(cells: list[Cell], kind: str) -> bool:
    return 2 * sum(shape(cell) == kind for cell in cells) > len(cells)


def _anchor(head: list[Row], named: str | int) -> tuple[int, int] | None:
    """A row and column where the dates surely run: a date beside a number, over another date."""
    best, merit = None, -1
    for row, column, is_run in _dated_cells(head, named):
        if _is_above_the_table(head, row, column):
            continue
        has_number = any(
            shape(cell) == "number" for at, cell in enumerate(head[row]) if at != column
        )
        if has_number and is_run:
            return row, column
        labelled = any(shape(cell) == "text" for cell in head[row][:column])
        if (found := 4 * has_number + 2 * (not labelled) + is_run) > merit:
            best, merit = (row, column), found
    if merit > 0:
        return best
    # With no date in sight, the first column may hold bare serial numbers or uncalculated formulas.
    for row, cells in enumerate(head):
        filled = [at for at, cell in enumerate(cells) if cell != ""]
        if len(filled) > 1 and (
            cells[filled[0]] == NO_RESULT
            or _are_serials([r[filled[0]] for r in head[row : row + 3]])
        ):
            return row, filled[0]
    return best


def _is_above_the_table(head: list[Row], row: int, column: int) -> bool:
    """Statistics, such as the dates of a high and a low, end before the table's header."""
    if any(words.names_dates(above[column]) for above in head[:row]) and (
        shape(next(cell for cell in head[row] if cell != "")) != "text"
    ):
        return False
    lower = range(row + 1, len(head))
    last = max((at for at in lower if shape(head[at][column]) == "date"), default=row)
    for header, first in pairwise(head[last + 1 :]):
        dated = (at for at, cell in enumerate(first) if shape(cell) == "date" or number_form(cell))
        if any(words.names_dates(header[at]) for at in dated) and "number" in map(shape, first):
            return True
    return False


def _dated_cells(head: list[Row], named: str | int) -> Iterator[tuple[int, int, bool]]:
    """Each date's row and column, and whether the next filled row has a date there too."""
    headed = {named - 1} if isinstance(named, int) else set()

    def is_date(cell: Cell, at: int) -> bool:
        return shape(cell) == "date" or (
            at in headed and (bool(number_form(cell)) or cell == NO_RESULT)
        )

    for row, cells in enumerate(head):
        for at, cell in enumerate(cells):
            if is_date(cell, at):
                below = (other[at] for other in head[row + 1 :] if any(c != "" for c in other))
                yield row, at, is_date(next(below, ""), at)
            elif words.names_dates(cell) or (named and key(cell) == key(str(named))):
                headed.add(at)


def _first_row(head: list[Row], row: int, lead: int) -> int:
    """Rows just above the anchor belong to the data if they are only incomplete or faulty."""
    for at in range(row - 1, -1, -1):
        cell, others = head[at][lead], head[at][:lead] + head[at][lead + 1 :]
        if cell == "" and all(other == "" for other in others):
            continue
        headed = any(words.names_dates(above[lead]) for above in head[:at])
        faulty = any(shape(other) == "number" for other in others) and (
            headed if cell == "" else any(sign.isdigit() or sign == "#" for sign in shown(cell))
        )
        if not (shape(cell) == "date" or number_form(cell) or faulty):
            break
        row = at
    return row


def _note_undated(sheet: Sheet, start: int, lead: int) -> None:
    """`Latest, 10.5` between the header and the data would pass for a row of headings."""
    if start < 2:
        return
    above, row = sheet.head[start - 2 : start]
    if key(above[lead]) == "date" and any(shape(cell) == "number" for cell in row):
        sheet.note(_UNDATED, row=sheet.row_name(start - 1), text=shown(row[lead]))


def _header(rows: list[Row], lead: int) -> tuple[list[Row], list[Row]]:
    """The rows of headings, and the titles and metadata around them."""
    header: list[Row] = []
    above: list[Row] = []
    ended = False
    for row in reversed(rows):
        filled = [cell for cell in row if cell != ""]
        if not filled:
            ended = bool(header)
            continue
        # Some tables have blank rows and remarks between their columns' titles and their ids.
        is_titles = ended and key(row[lead]) in _ROW_OF_TITLES and _same_columns(row, header[-1])
        is_above = not is_titles and (ended or _is_metadata(row, header, lead))
        (above if is_above else header).insert(0, row)
    return header, above


def _same_columns(row: Row, other: Row) -> bool:
    return [cell == "" for cell in row] == [cell == "" for cell in other]


def _is_metadata(row: Row, header: list[Row], lead: int) -> bool:
    """`Benchmark, EONIA` above the header says something of the file, and names no column."""
    others = [at for at, cell in enumerate(row) if cell != "" and at != lead]
    if len(others) != 1 or row[lead] == "" or words.names_dates(row[lead]):
        return False
    if key(row[lead]) in words.IDS - {"index"}:
        return False
    over_dates = any(words.names_dates(below[others[0]]) for below in header)  # a second ticker
    return not over_dates and any(below[lead] != "" for below in header)


def _holds_dates(at: int, samples: list[list[Cell]], header: list[Row]) -> bool:
    sample, headings = samples[at], [row[at] for row in header]
    if not sample:
        return any(map(words.names_dates, headings[-1:]))
    if _mostly(sample[1:] if sample[0] == NO_ADD_IN else sample, "date"):
        return True
    if not all(number_form(cell) or cell in _NO_VALUE_YET for cell in sample):
        return False
    if any(map(words.names_dates, headings)):
        return True
    unheaded = not header or "" in header[-1][at : at + 2]
    return unheaded and any(samples[at + 1 : at + 2]) and _are_serials(sample)


def _are_serials(cells: list[Cell]) -> bool:
    if not all(number_form(cell) in ("serial", "compact") for cell in cells):
        return False
    numbers = [plain_number(cell) or 0.0 for cell in cells]
    in_order = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    return in_order and all(number.is_integer() for number in numbers)


def _leading(dated: list[int], headings: list[list[str]]) -> list[int]:
    """Of date columns that stand side by side, the one that dates the values."""
    own = [at for at in dated if not any(map(words.names_other_dates, headings[at][-1:]))]
    first, *later = own or dated[:1]

    def dates_a_series(at: int) -> bool:
        lowest, beside = headings[at][-1:], headings[at + 1 : at + 2]
        return (
            lowest in ([], headings[first][-1:]) or beside == [[]] or words.names_dates(lowest[0])
        )

    own, holding = [first, *filter(dates_a_series, later)], set(dated)
    runs: list[list[int]] = []
    for at in own:
        if runs and all(between in holding for between in range(runs[-1][-1], at)):
            runs[-1].append(at)
        else:
            runs.append([at])

    def doubt(at: int) -> tuple[bool, bool]:
        keys = set(map(key, headings[at]))
        return "date" not in keys, not keys & words.DATES

    return [min(run, key=doubt) for run in runs]


def _groups(header: list[Row], dated: set[int], width: int) -> list[list[str]]:
    """A ticker stands once over its date and field columns, and reaches to the next one."""
    groups: list[list[str]] = [[] for _ in range(width)]
    for row in header:
        reaching = ""
        for at, cell in enumerate(row):
            if cell != "" or at in dated:
                reaches = (row is not header[-1] or at in dated) and not words.names_dates(cell)
                reaching = shown(cell) if reaches else ""
            elif reaching:
                groups[at].append(reaching)
    return groups


def names_in(name: str) -> frozenset[str]:
    """The ids that the name of a file or a sheet can stand for."""
    found = set(isins(name))
    names = name, without_edition(name), subject_of(name), *(found if len(found) == 1 else ())
    return frozenset().union(*map(words.labels, names))


def _titles(sheet: Sheet, above: list[Row]) -> frozenset[str]:
    own = sheet.origin.sheet, sheet.origin.label
    names: list[Cell] = [*own, *map(without_edition, own), *map(subject_of, own)]
    texts = [shown(cell) for row in [names, *above] for cell in row]
    for row in above:
        filled = [cell for cell in row if cell != ""]
        if len(filled) == 1 or (len(filled) == 2 and key(filled[0]) in words.IDS - {"index"}):
            names.append(filled[-1])
    if len(found := {isin for text in texts for isin in isins(text)}) == 1:
        names += found
    return frozenset(label for name in names for label in words.labels(name))
