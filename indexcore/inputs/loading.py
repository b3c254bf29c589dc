"""Finding and checking what an index needs, in whatever was given as data."""

from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property, partial

import pandas as pd

from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import Origin, Sheet
from indexcore.inputs.given_data import OFFICIAL_SHEET, GivenData
from indexcore.inputs.model import MarketData, Needs, Series, SeriesNeed
from indexcore.inputs.parsing.cells import key, shown
from indexcore.inputs.parsing.file_names import family
from indexcore.inputs.parsing.spellings import passes_check_digit
from indexcore.inputs.series.batches import quickly, together
from indexcore.inputs.series.finder import finders
from indexcore.inputs.series.joining import Part, join, read_part
from indexcore.inputs.series.labels import judged
from indexcore.inputs.series.left_out import LeftOut
from indexcore.inputs.series.mentions import where_it_is_named
from indexcore.inputs.series.places import Absent, Place, Wanted
from indexcore.inputs.series.plausibility import suspects
from indexcore.inputs.series.search import SheetIndex, in_named_sheets, no_dates, settled, where
from indexcore.inputs.sources import TABLES, Entry, line
from indexcore.inputs.suggestions import offer
from indexcore.log import LogEntry, Notice

_MISSPELT = Notice(
    "entry-misspelt",
    "suspect",
    "sources.toml has no entry for it, but one for {entry}. Check whether that entry is misspelt.",
    warning=True,
)

ABSENT = Notice("series-absent", "gap", "{reason}", warning=True)


def load(
    data: object, needs: Needs, *, rate_unit: str = "", may_be_empty: Collection[str] = ()
) -> MarketData:
    """The series and tables that `needs` asks for, checked.

    `data` is a path, a DataFrame, a mapping of pandas Series and DataFrames, a list of rows with
    a header, `MarketData`, or `FileCache.contents` of a path. Loads through one `FileCache` open
    and parse each file once, and each gets the result that it would get alone.

    `rate_unit` is for rates whose entry gives no unit. A series whose id is in `may_be_empty` is
    left out, and is no error, if its column has no values or its files lack it.
    """
    if isinstance(data, MarketData):
        if lacking := _lacking(data, needs):
            raise InputError(f"Missing from the data: {lacking}. Add them.")
        return data
    return quickly(partial(_load, needs, rate_unit, may_be_empty), GivenData(data))


def _load(
    needs: Needs, rate_unit: str, may_be_empty: Collection[str], given: GivenData
) -> MarketData:
    loader = Loader(given, needs, rate_unit, may_be_empty)
    for table in loader.table_names:
        loader.add_table(table)
    needs = loader.needs
    for need in needs.series:
        loader.add_series(need)
    found = loader.result()
    empty = {name for name in may_be_empty if loader.places.get(name) or name in loader.absent}
    loader.needs = needs = replace(
        needs, series=tuple(n for n in needs.series if n.id not in empty)
    )
    if lacking := _lacking(found, needs):
        raise InputError(f"Missing from {loader.given.name}: {lacking}. {loader.advice()}")
    return found


def _lacking(data: MarketData, needs: Needs) -> str:
    series = [
        f"{need.id} ({need.name})" if need.name else need.id
        for need in needs.series
        if not need.optional and need.id not in data.series
    ]
    tables = [f"the {table} table" for table in needs.tables if table not in data.tables]
    return ", ".join(dict.fromkeys(series + tables))


def _keys(need: SeriesNeed) -> set[str]:
    return {key(name) for name in (need.id, *need.aliases)}


class Loader:
    """Gathers the needs one by one. What is absent is left out; what is faulty raises."""

    def __init__(
        self,
        given: GivenData,
        needs: Needs,
        rate_unit: str = "",
        may_be_empty: Collection[str] = (),
    ) -> None:
        self.given, self.needs, self.rate_unit = given, needs, rate_unit
        self._may_be_empty, self.absent = may_be_empty, set[str]()
        self.series: dict[str, Series] = {}
        self.tables: dict[str, pd.DataFrame] = {}
        self.places: dict[str, list[Place]] = {}
        # In this order the bonds come first, which the other tables are checked against.
        self.table_names = [name for name in TABLES if name in needs.tables + needs.optional_tables]

    @cached_property
    def _needed(self) -> set[str]:
        return set().union(*map(_keys, self.needs.series))

    def result(self) -> MarketData:
        return self.given.described(MarketData(self.series, self.tables))

    def add_table(self, table: str) -> None:
        from indexcore.inputs.tables import search as tables  # fund indices start sooner without it

        if (frame := tables.read_table(self.given, table, self.tables.get("bonds"))) is not None:
            self.tables[table] = frame
            self.needs = self.needs.given(self.tables)

    @cached_property
    def _index(self) -> SheetIndex:
        given = self.given
        sheets = given.sheets
        taken = frozenset(sheet.origin for table in self.tables for sheet in given.used[table])

        def free() -> list[Sheet]:
            own = (sheet for sheet in sheets if sheet.origin not in taken)
            return [sheet for sheet in own if key(sheet.origin.sheet) != OFFICIAL_SHEET]

        own = together(given.contents.memo.get(("free", taken), free), given)
        index = given.contents.memo.get(("index", taken, len(own)), lambda: SheetIndex(own))
        if index.unreadable and not given.contents.listing:
            raise index.unreadable[0][1]
        given.not_read((sheet.origin.name, error) for sheet, error in index.unreadable)
        return index

    def _wanted(self, need: SeriesNeed) -> Wanted:
        rivals = self._needed | self.given.sources.names("series")
        return Wanted.of((need.id, *need.aliases), need.name, rivals, "series")

    def add_series(self, need: SeriesNeed) -> None:
        wanted = self._wanted(need)
        entry = self.given.sources.entry("series", wanted.keys)
        try:
            self._add_series(need, wanted, entry)
        except Absent as error:
            if need.id not in self._may_be_empty and (entry or not need.optional):
                raise
            self.absent.add(need.id)
            self.given.log.append(ABSENT.about(need.id, reason=str(error)))

    def _add_series(self, need: SeriesNeed, wanted: Wanted, entry: Entry | None) -> None:
        given = self.given
        left_out = LeftOut(given.contents, need, wanted, entry or Entry())
        if entry:
            sheets = together(given.named_by(entry), given)
            parts = self._read(need, in_named_sheets(sheets, entry, wanted), entry)
            others = left_out.beside_entry()
        else:
            self._refuse_unreadable(need)
            self._doubt_spelling(need)
            places, others = self._index.by_id(wanted), self._index.by_usual_name(wanted)
            others = [place for place in others if not judged(place, wanted).objection]
            try:
                places = settled(places, wanted, None, given.contents.listing)
            except Absent as error:
                if not others:
                    raise
                places = []
                given.not_read([(need.id, error)])
            parts = self._read(need, places, None)
            if others and all(part.monthly for part in parts):
                parts, others = [*parts, *self._read_under_usual_name(need, others)], []
            if daily := [part for part in parts if not part.monthly]:
                given.log += [left_out.monthly(part) for part in parts if part.monthly]
                parts = daily
        if parts:
            series, log, doubts = self._joined(need, parts, entry)
            self.series[need.id] = series
            given.use(need.id, [part.column.sheet for part in parts], entry)
            given.log += [*log, *left_out.report(series, parts, others), *doubts]

    def _joined(
        self, need: SeriesNeed, parts: list[Part], entry: Entry | None
    ) -> tuple[Series, list[LogEntry], list[LogEntry]]:
        """With its log and its suspicions. Many indices of a desk can share one series."""
        contents = self.given.contents

        def work() -> tuple[Series, list[LogEntry], list[LogEntry]]:
            series, log = join(need, parts, entry, contents.listing)
            return series, log, suspects(series, need)

        places = tuple(part.place for part in parts)
        return contents.memo.get((need, entry and entry.name, self.rate_unit, places), work)

    def _read(self, need: SeriesNeed, places: list[Place], entry: Entry | None) -> list[Part]:
        self.places[need.id] = places
        unit = (entry.unit if entry else "") or (self.rate_unit if need.kind == "rate" else "")
        return [part for place in places if (part := read_part(place, need, unit)).days.size]

    def _read_under_usual_name(self, need: SeriesNeed, places: list[Place]) -> list[Part]:
        try:
            places = settled(places, self._wanted(need), None, self.given.contents.listing)
            parts = self._read(need, [replace(place, guessed=True) for place in places], None)
            if parts and need.optional:
                join(need, parts)
        except InputError as error:
            if not need.optional:
                raise
            self.given.not_read([(need.id, error)])  # the index may well do without it
            return []
        return parts

    def _refuse_unreadable(self, need: SeriesNeed) -> None:
        for sheet, error in self._index.unreadable:
            if key(need.id) in map(key, (sheet.origin.label, sheet.origin.sheet)):
                raise error
        for file in self.given.unreadable(need.id):
            raise InputError(file.reason)

    def _doubt_spelling(self, need: SeriesNeed) -> None:
        """An entry may be for another index, but one that is nearly this id is likelier a slip."""
        contents = self.given.contents

        def doubtful() -> dict[str, str]:
            entries = contents.sources.entries.get("series", ())
            return {key(e.name): e.name for e in entries if not passes_check_digit(e.name)}

        others = contents.memo.get("entries that are no ISINs", doubtful)
        for near in get_close_matches(key(need.id), others.keys() - self._needed, 1, 0.85):
            self.given.log.append(_MISSPELT.about(need.id, entry=others[near]))

    def advice(self) -> str:
        """What to do about the required series and tables that were not found."""
        given = self.given
        series = [n for n in self.needs.series if not n.optional and n.id not in self.series]
        tables = [name for name in self.needs.tables if name not in self.tables]
        steps = [file.reason for file in given.unreadable()]
        steps += [str(error) for _, error in self._index.unreadable] if series else []
        alone = (given.file or not given.folder) and not given.is_our_workbook
        if series and not tables and alone and given.sheets and not self._index.finders:
            return str(no_dates(given.sheets))
        steps += map(self.series_advice, series[:1])
        steps += map(self.table_advice, tables[:1])
        return "\n".join(steps)

    def series_advice(self, need: SeriesNeed) -> str:
        given, name = self.given, need.id
        if places := self.places.get(name):
            return (
                f"The column for {name} in {places[0].origin} has no values. Enter them under its "
                "heading."
            )
        if given.is_our_workbook:
            return "Paste the dates and values under their headings on the sheet Inputs."
        for sheet in given.sheets:
            named = key(name) in map(key, (sheet.origin.label, sheet.origin.sheet))
            if named and not any(finder.layout.values for finder in finders([sheet])):
                return str(no_dates([sheet]))
        if not given.folder:
            return f"Give each series' column its id as the heading, such as {name}."
        if advice := where_it_is_named(given.sheets, self._wanted(need)):
            return advice
        if choices := self._alike(need):
            lines = offer("series", name, choices)
            return (
                f"The data have a series with a similar name or tenor. If it is {name}, add {lines}"
            )
        file = given.file.name if given.file else "its file"
        entry = line("series", name, file=file, column="its heading")
        return f"Give its column the heading {name}, or say where it is {entry}"

    def _alike(self, need: SeriesNeed) -> list[dict[str, object]]:
        """An entry for each download that may be the series, with all its editions."""
        downloads: dict[tuple[str, str, str], list[Origin]] = {}
        for place in self._index.like(self._wanted(need)):
            by_id = "id", shown(place.ids[0]) if place.ids else ""
            setting = by_id if place.ids else ("column", place.layout.heading(place.column))
            downloads.setdefault((family(place.origin.label), *setting), []).append(place.origin)
        return [
            {**where(origins, self.given.contents.listing), word: name}
            for (_, word, name), origins in downloads.items()
        ]

    def table_advice(self, table: str) -> str:
        from indexcore.inputs.tables import search as tables

        return tables.advice(self.given, table)
