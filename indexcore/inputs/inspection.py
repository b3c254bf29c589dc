"""What is recognised in the data, and what an index still lacks, before any calculation."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields, replace
from typing import Any

import pandas as pd

from indexcore.arrays import as_date
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.contents import Contents, FileCache
from indexcore.inputs.formats.sheet import Origin, Sheet
from indexcore.inputs.given_data import GivenData
from indexcore.inputs.loading import Loader
from indexcore.inputs.model import Needs, SeriesNeed
from indexcore.inputs.parsing.cells import says_simulated, shown
from indexcore.inputs.series.finder import Finder, finders
from indexcore.inputs.series.joining import read_part
from indexcore.inputs.series.places import Place
from indexcore.inputs.suggestions import FILE_NAME
from indexcore.inputs.tables import sheets as tables
from indexcore.log import LogEntry

_MOST_SERIES = 200  # listed for one sheet, besides those that the index uses


@dataclass(frozen=True)
class DataSurvey:
    found: pd.DataFrame  # file, sheet, form, content, first, last, count, used_for, remark
    lacking: pd.DataFrame  # needed, name, required, problem
    log: tuple[LogEntry, ...] = ()  # what loading the index's data would log


@dataclass(frozen=True)
class _Found:
    file: str
    sheet: str
    form: str
    content: str = ""  # a heading, an id or a table
    first: str = ""
    last: str = ""
    count: int = 0
    used_for: str = ""
    remark: str = ""


def survey(data: object, needs: Needs | None) -> DataSurvey:
    """A bad file is reported, not raised. Only `data` that does not exist is an error."""
    unread = []
    try:
        given = GivenData(data)
    except InputError as error:
        given = GivenData(Contents(data, FileCache(), follow_sources=False))
        unread.append(_Found(FILE_NAME, "", "unreadable", remark=str(error)))
    try:
        sheets = given.sheets
    except InputError as error:
        name = given.file.name if given.file else given.name
        unread.append(_Found(name, "", "unreadable", remark=str(error)))
        sheets, given = [], GivenData({})
    for file in given.contents.passed_over:
        form = "unreadable" if file.unreadable else "passed over"
        unread.append(_Found(file.path.name, "", form, remark=file.reason))
    loader = Loader(given, needs or Needs())
    lacking = list(_lacking(loader))
    found = list(_used(loader))
    in_tables = {sheet.origin for table in loader.tables for sheet in given.used[table]}
    used: dict[tuple[str, str], list[_Found]] = {}
    for row in found:
        used.setdefault((row.file, row.sheet), []).append(row)
    for sheet in (sheet for sheet in sheets if sheet.origin not in in_tables):
        try:
            found += _contents(sheet, used.get((sheet.origin.name, sheet.origin.sheet), []))
        except InputError as error:
            found.append(_row(sheet.origin, "unreadable", remark=str(error)))
    rows = sorted([*found, *unread], key=lambda row: row.file.casefold())
    return DataSurvey(
        pd.DataFrame(map(astuple, rows), columns=[field.name for field in fields(_Found)]),
        pd.DataFrame(lacking, columns=["needed", "name", "required", "problem"]),
        loader.result().log,
    )


def _lacking(loader: Loader) -> Iterator[tuple[str, str, bool, str]]:
    """An optional input may be absent, but a faulty one stops the calculation all the same."""
    for table in loader.table_names:
        name = f"The {table} table"
        try:
            loader.add_table(table)
            if table not in loader.tables:
                yield table, name, table in loader.needs.tables, loader.table_advice(table)
        except InputError as error:
            yield table, name, True, str(error)
    for need in loader.needs.series:
        try:
            loader.add_series(need)
            if need.id not in loader.series:
                yield need.id, need.name, not need.optional, loader.series_advice(need)
        except InputError as error:
            yield need.id, need.name, True, str(error)


def _row(origin: Origin, form: str, content: str = "", **more: Any) -> _Found:
    return _Found(origin.name, origin.sheet, form, content, **more)


def _used(loader: Loader) -> Iterator[_Found]:
    for table, frame in loader.tables.items():
        first, *more = loader.given.used[table]
        remark = f"Joined with {first_few([sheet.origin for sheet in more], 3)}." if more else ""
        yield replace(_table_row(first, table, frame), used_for=table, remark=remark)
    for need in loader.needs.series:
        if need.id in loader.series:
            for place in loader.places[need.id]:
                yield replace(_series_row(place, need), used_for=need.id)


def _contents(sheet: Sheet, used: list[_Found]) -> list[_Found]:
    if table := tables.table_in(sheet):
        return [_table_row(sheet, table, tables.read_sheets([sheet], table, None, None)[0])]
    dated = finders([sheet])
    if dated and not (used or dated[0].layout.is_time_series):
        return [_row(sheet.origin, "passed over", remark="It is no time series.")]
    places = [place for finder in dated for place in _places(finder)]
    if not places and not used:
        return [_row(sheet.origin, "passed over", remark="It has no rows with a date and a value.")]
    listed = {row.content for row in used}
    places = [place for place in places if _content(place) not in listed]
    rows = [_series_row(place, None) for place in places[:_MOST_SERIES]]
    if more := places[_MOST_SERIES:]:
        rows.append(_row(sheet.origin, more[0].layout.form, remark=f"{len(more):,} more series."))
    return rows


def _places(finder: Finder) -> list[Place]:
    layout = finder.layout
    columns = [at for at in layout.values if not says_simulated([[*layout.headings[at]]])]
    places = [Place(layout, at) for at in columns]
    for id_column, ids in list(layout.id_cells.items())[:1]:
        places = [Place(layout, at, id_column, (cell,)) for cell in ids for at in columns]
    if layout.field_column is None:
        return places
    fields = dict.fromkeys(layout.columns(layout.field_column)[0].distinct[1])
    return [replace(place, fields=(cell,)) for place in places for cell in fields if cell != ""]


def _content(place: Place) -> str:
    heading = place.layout.title(place.column) or f"column {place.column + 1}"
    heading = shown(place.fields[0]) if place.fields else heading
    return f"{shown(place.ids[0])}: {heading}" if place.ids else heading


def _series_row(place: Place, need: SeriesNeed | None) -> _Found:
    row = _row(place.layout.sheet.origin, place.layout.form, _content(place))
    try:
        days = read_part(
            place, need or SeriesNeed(row.content, "rate")
        ).days  # a rate can be any number
    except InputError as error:
        return replace(row, remark=str(error))
    if not days.size:
        return replace(row, remark="No values.")
    return replace(row, first=str(days[0]), last=str(days[-1]), count=len(days))


def _table_row(sheet: Sheet, table: str, frame: pd.DataFrame) -> _Found:
    row = _row(sheet.origin, "table", table, count=len(frame))
    if len(frame) and "date" in frame:
        first, last = (as_date(day) for day in (frame["date"].min(), frame["date"].max()))
        return replace(row, first=str(first), last=str(last))
    if len(frame) and "year" in frame:
        return replace(row, first=str(frame["year"].min()), last=str(frame["year"].max()))
    return row
