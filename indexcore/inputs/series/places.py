"""A series that is looked for, and a place where it may be."""

from collections.abc import Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

import numpy as np
import pyarrow as pa

from indexcore.arrays import Values
from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import InputColumn, Origin
from indexcore.inputs.parsing.cells import Cell, has_no_value, is_isin, key, shape, shown
from indexcore.inputs.parsing.dates import read_dates
from indexcore.inputs.parsing.headings import names_other_values
from indexcore.inputs.series.layout import SheetLayout
from indexcore.inputs.series.usual_names import UsualNames, usual_names
from indexcore.inputs.sources import Entry
from indexcore.inputs.suggestions import Settings
from indexcore.log import LogEntry

_NATIONAL_DIGITS = {"DE": 6, "GB": 7, "IE": 7}  # of a WKN or a SEDOL; a CUSIP has all nine


class Absent(InputError):
    """The files can be read, but do not have the series."""


@dataclass(frozen=True)
class Wanted:
    name: str
    keys: Set[str]  # under which it is looked for now
    own: Set[str]  # all that it goes by
    rivals: Set[str] = frozenset()  # the keys of the other series that are known
    section: str = "series"  # of sources.toml
    # What the user has said of it:
    stated: Set[str] = frozenset()  # the keys of its id, column, field and sheets
    files: Set[str] = frozenset()  # the names of its files, where they are written out
    by_position: bool = False
    stand_in: bool = False

    @classmethod
    def of(cls, names: Sequence[str], full_name: str, rivals: Set[str], section: str) -> "Wanted":
        keys = frozenset(map(key, names))
        short = (_short_form(name) for name in (*names, full_name))
        own = keys | {key(full_name), *short} - {""}
        return cls(names[0], keys, own, rivals - own, section)

    @property
    def usual(self) -> UsualNames:
        return usual_names(self.name)

    @property
    def is_index(self) -> bool:
        return self.section == "official"

    def under(self, keys: Set[str]) -> "Wanted":
        return replace(self, keys=keys)

    def by(self, entry: Entry) -> "Wanted":
        stated = map(key, [entry.id, str(entry.column), entry.field_name, *entry.sheets])
        return replace(
            self,
            own=self.own | {key(entry.id)} - {""},
            stated=frozenset(stated) - {""},
            files=self.files | {name.replace("\\", "/").casefold() for name in entry.files},
            by_position=isinstance(entry.column, int),
            stand_in=entry.stand_in,
        )

    def distance(self, label: str) -> tuple[bool, float]:
        """Sorts labels so that the likeliest to be the series comes first."""
        alike = max(SequenceMatcher(None, own, key(label)).ratio() for own in self.own)
        return names_other_values(label), -alike if alike > 0.5 else 0

    def is_entered(self, origin: Origin) -> bool:
        """Whether an entry vouches for this very file. For official levels, that is too little."""
        return self.by_position or (not self.is_index and origin.name.casefold() in self.files)


def _short_form(name: str) -> str:
    """The key of a name without its last word `Index`, or of the national number in an ISIN."""
    if is_isin(name):
        return key(name[-1 - _NATIONAL_DIGITS.get(name[:2], 9) : -1])
    rest = name.removesuffix(" Index")
    return key(rest if " " in rest else name)  # SOFR is not the SOFR Index


@dataclass(frozen=True)
class Objection:
    """Why the values in a place are not used."""

    labels: tuple[str, ...]  # what the file calls them
    setting: str  # the key of `sources.toml` that would take such a label
    against: str = ""  # a label that says that they are the series' own all the same


@dataclass(frozen=True)
class OpenQuestion:
    """What only the user can settle, and the keys of `sources.toml` for each answer."""

    question: str
    choices: tuple[Settings, ...]


@dataclass(frozen=True)
class Place:
    layout: SheetLayout
    column: int
    id_column: int | None = None
    ids: tuple[Cell, ...] = ()  # the series' rows have one of these in the id column
    fields: tuple[Cell, ...] = ()  # and one of these in the column of fields
    guessed: bool = False  # the column is not itself headed by the id
    by_title: bool = False  # only the name of the file or sheet, or a title, says whose it is
    doubt: OpenQuestion | None = None
    objection: Objection | None = None
    is_labelled: bool = False  # a label or a name says that it is the series
    log: tuple[LogEntry, ...] = ()  # of how it was chosen

    @property
    def origin(self) -> Origin:
        return self.layout.sheet.origin

    def cells_beside(self, at: int) -> list[Cell]:
        """What a column of ids holds in the series' rows."""
        layout, own = self.layout, self.id_column
        if own == at:
            return list(self.ids)
        if own is None:
            cells = layout.body(layout.date_column(self.column), at)[1].distinct[1]
        else:
            pairs = layout.memo.get(("pairs", own, at), lambda: _pairs(*layout.columns(own, at)))
            cells = [other for cell in self.ids for other in pairs[cell]]
        return [cell for cell in dict.fromkeys(cells) if not has_no_value(cell)]

    def columns(self) -> list[InputColumn]:
        """The series' dates and values, and in a long file with fields, the field of each."""
        layout = self.layout
        wanted = [layout.date_column(self.column), self.column]
        wanted += [] if layout.field_column is None else [layout.field_column]
        if self.id_column is None:
            columns = layout.body(*wanted)
        else:
            long = layout.memo.get(
                ("long", *wanted, self.id_column), lambda: _LongRows(layout, wanted, self.id_column)
            )
            columns = long.of(self.ids)
        if not self.fields:
            return columns
        _refuse_unnamed(columns[2], columns[1], "field")
        codes, cells = columns[2].distinct
        rows = np.flatnonzero(np.array([cell in self.fields for cell in cells], bool)[codes])
        return [replace(each.take(rows), whole=each.whole or each) for each in columns]


def _pairs(ids: InputColumn, beside: InputColumn) -> dict[Cell, list[Cell]]:
    (codes, cells), (more, others) = ids.distinct, beside.distinct
    pairs: dict[Cell, list[Cell]] = {}
    for pair in np.unique(codes.astype(np.int64) * len(others) + more).tolist():
        pairs.setdefault(cells[pair // len(others)], []).append(others[pair % len(others)])
    return pairs


class _LongRows:
    """The rows of a long file by id, so that each of thousands of series is quick to take."""

    def __init__(self, layout: SheetLayout, wanted: list[int], id_column: int | None) -> None:
        assert id_column is not None
        *columns, ids = layout.body(*wanted, id_column)
        _refuse_unnamed(ids, columns[1], "series")
        codes, cells = ids.distinct
        order = np.argsort(codes.astype(np.min_scalar_type(len(cells))), kind="stable")
        ends = np.cumsum(np.bincount(codes, minlength=len(cells)))
        self._rows: dict[Cell, list[Values]] = {}
        for cell, rows in zip(cells, np.split(order, ends[:-1]), strict=False):
            self._rows.setdefault(cell, []).append(rows)
        with suppress(InputError):  # a faulty date matters only to the series that has it
            columns[0] = replace(columns[0], text=None, numbers=None, days=read_dates(columns[0]))
        # Arrow would join a column's chunks anew for every series.
        self._columns = [
            replace(each, text=pa.chunked_array([each.text.combine_chunks()]))
            if each.text
            else each
            for each in columns
        ]

    def of(self, ids: tuple[Cell, ...]) -> list[InputColumn]:
        parts = [rows for cell in dict.fromkeys(ids) for rows in self._rows.get(cell, ())]
        rows = np.sort(np.concatenate([np.zeros(0, np.intp), *parts]))
        return [replace(whole.take(rows), whole=whole) for whole in self._columns]


def _refuse_unnamed(names: InputColumn, values: InputColumn, what: str) -> None:
    """A value without an id or a field could belong to the series that is being read."""
    codes, cells = names.distinct
    nameless = [shape(cell) in ("blank", "gap") or shown(cell).startswith("#") for cell in cells]
    if any(nameless):
        for at in map(int, np.flatnonzero(np.array(nameless)[codes])):
            if shape(values.cell(at)) == "number":
                raise names.fault(at, f"does not say which {what} the value is of. Fill it in.")
