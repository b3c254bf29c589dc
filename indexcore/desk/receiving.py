"""Reads a morning's files, and works out what they add to the journal."""

import datetime as dt
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from indexcore.arrays import as_date
from indexcore.desk.checking.case import Feed, Received
from indexcore.desk.desk_file import located
from indexcore.desk.journal.database import Additions, Journal
from indexcore.desk.journal.feeds import Change, FeedName, Kind, add_change, read_deliveries
from indexcore.desk.journal.series import series_change
from indexcore.desk.journal.tables import Window, table_change
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs import sources
from indexcore.inputs.contents import Contents, FileCache, NoSuchFile
from indexcore.inputs.loading import load
from indexcore.inputs.model import MarketData, Needs, Series
from indexcore.inputs.official import OFFICIAL, NoOfficialLevel, OfficialLevels, read_official
from indexcore.inputs.series.places import Absent
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.definition import Definition

_IN_THE_JOURNAL = "the journal"
_NAMED = 3

_NOT_DELIVERED = Notice(
    "series-from-journal",
    "assumed",
    "It is not in this morning's files, so the journal's values are used.",
)
_NO_TABLE = Notice(
    "table-from-journal",
    "assumed",
    "The table is not in this morning's files, so the journal's rows are used.",
    warning=True,
)
_KEPT = Notice("journal-differs", "assumed", "{remark}", warning=True)
_ENDS_EARLY = Notice(
    "file-ends-early",
    "ignored",
    "The file ends on {end}. The journal has later values, which are not used today.",
    warning=True,
)


class Location(NamedTuple):
    path: str  # as in desk.toml
    source: str  # its name in the journal, which stays when the path changes


class _Taken(NamedTuple):
    feed: Feed
    log: list[LogEntry]
    given: Series | None = None


@dataclass
class Receiver:
    """One folder or file. However many indices ask, each input is read and recorded once."""

    folder: Path
    location: Location
    journal: Journal
    run: int
    cache: FileCache
    _taken: dict[FeedName, _Taken] = field(default_factory=dict)
    _by_needs: dict[Needs, Received] = field(default_factory=dict)
    _known: dict[FeedName, Feed] = field(default_factory=dict)

    def inputs(self, definition: Definition, additions: Additions) -> Received:
        if (needs := definition.needs()) not in self._by_needs:
            self._by_needs[needs] = self._inputs(needs, additions)
        return self._by_needs[needs]

    def _inputs(self, needs: Needs, additions: Additions) -> Received:
        series = [self._before("series", need.id) for need in needs.series]
        known = [feed.name.name for feed in series if feed.deliveries]
        tables = [self._before("table", name) for name in needs.tables + needs.optional_tables]
        path, absent = located(self.folder, self.location.path), ""
        try:
            data = load(files := self.cache.contents(path), needs, may_be_empty=known)
        except InputError as error:
            if (arrived := self._arrived(needs, error)) is None:
                raise
            data, absent = arrived
        if absent and tables:  # one table without the others says nothing of what is withdrawn
            return _received([_Taken(feed, []) for feed in (*series, *tables)], data, absent)
        marked = {e.subject: e.last for e in data.log if e.kind == "gap"}
        taken = [
            self._series(feed, data.series.get(name), marked.get(name), data, additions)
            for feed in series
            for name in [feed.name.name]
        ]
        if tables:
            window = self._window(data)
            taken += [self._table(feed, files, data, window, additions) for feed in tables]
        return _received(taken, data, absent)

    def _arrived(self, needs: Needs, error: InputError) -> tuple[MarketData, str] | None:
        """If the only fault is that known inputs are absent: the others, and what to say."""
        required = [self._before("series", need.id) for need in needs.series if not need.optional]
        required += [self._before("table", name) for name in needs.tables]
        if not all(feed.deliveries for feed in required) or not self._has_delivered():
            return None
        if isinstance(error, NoSuchFile):
            return MarketData(), self._no_file(error)
        whatever_came = replace(
            needs,
            series=tuple(replace(need, optional=True) for need in needs.series),
            tables=(),
            optional_tables=needs.tables + needs.optional_tables,
        )
        try:
            files = self.cache.contents(located(self.folder, self.location.path))
            data = load(files, whatever_came, may_be_empty=[need.id for need in needs.series])
        except InputError:
            return None
        came = {*data.series, *data.tables}
        lacking = [feed.name.name for feed in required if feed.name.name not in came]
        if not lacking or any(e.kind == "ignored" and e.warning for e in data.log):
            return None  # such as a file that is there, and cannot be read
        names = first_few(lacking, _NAMED)
        return data, f"This morning's files in {self.location.path} do not have {names}."

    def _no_file(self, error: NoSuchFile) -> str:
        if error.files:
            return f"There is no {error.files} in {self.location.path} this morning."
        return f"{self.location.path} does not exist this morning."

    def _has_delivered(self) -> bool:
        """Under this very path. A new path that leads nowhere is a slip in desk.toml."""
        query = (
            "SELECT 1 FROM deliveries WHERE source = ? AND run < ? "
            "AND run >= (SELECT max(run) FROM locations WHERE path = ?) LIMIT 1"
        )
        return bool(self.journal.select(query, self.location.source, self.run, self.location.path))

    def official(self, definition: Definition, inputs: Location, additions: Additions) -> Received:
        """The `sources.toml` of the index's inputs may describe this file too."""
        described = located(self.folder, inputs.path) / sources.FILE_NAME
        also_read = [described] * described.is_file()
        path = located(self.folder, self.location.path)
        before = self._before("official", definition.ticker)
        try:
            files = self.cache.contents(path, also_read)
            data = read_official(files, definition.ticker, definition.aliases())
        except NoOfficialLevel:
            data = None
        except Absent as error:
            return _received([_Taken(before, [])], MarketData(), str(error))
        except NoSuchFile as error:
            if not (before.deliveries and self._has_delivered()):
                raise
            return _received([_Taken(before, [])], MarketData(), self._no_file(error))
        given = data.series[OFFICIAL] if data else None
        marks = given.marked.tolist() if isinstance(given, OfficialLevels) else []
        data = data or MarketData()
        taken = self._series(before, given, max(marks, default=None), data, additions)
        return _received([taken], data)

    def _before(self, kind: Kind, name: str) -> Feed:
        key = FeedName(self.location.source, kind, name)
        if key not in self._known:
            deliveries = read_deliveries(self.journal, key, self.run)
            self._known[key] = Feed(key, deliveries, _IN_THE_JOURNAL)
        return self._known[key]

    def _series(
        self,
        before: Feed,
        given: Series | None,
        marked_until: dt.date | None,
        data: MarketData,
        additions: Additions,
    ) -> _Taken:
        name = before.name.name
        if given is None:
            return _Taken(before, [_NOT_DELIVERED.about(name)] * bool(before.deliveries))
        if taken := self._taken.get(before.name):
            if not _same(given, taken.given):
                raise InputError(
                    f"Two indices find other values for {name} in {self.location.path}: "
                    f"{given.source}, and {taken.feed.origin}. Give the two series different ids."
                )
            return taken
        change = series_change(before.deliveries, given, name, marked_until)
        taken = self._with(before, change, given.source, data, additions)._replace(given=given)
        if before.deliveries and taken.feed.series().dates[-1] > given.dates[-1]:
            taken = _ending_early(taken, as_date(given.dates[-1]))
        self._taken[before.name] = taken
        return taken

    def _table(
        self, before: Feed, files: Contents, data: MarketData, window: Window, additions: Additions
    ) -> _Taken:
        if taken := self._taken.get(before.name):
            return taken
        name, known = before.name.name, before.rows if before.deliveries else None
        if (given := data.tables.get(name, None if known is None else known[:0])) is None:
            return _Taken(before, [])
        if name not in data.tables and not _has_table(files, name):
            return _Taken(before, [_NO_TABLE.about(name)])
        change = table_change(name, known, given, window)
        origin = given.attrs.get("source", _IN_THE_JOURNAL)
        taken = self._with(before, change, origin, data, additions)
        if name == "prices" and window.known_until and window.known_until > given["date"].max():
            taken = _ending_early(taken, given["date"].max().date())
        self._taken[before.name] = taken
        return taken

    def _window(self, data: MarketData) -> Window:
        prices, bonds = (self._before("table", name) for name in ("prices", "bonds"))
        if data.tables["prices"].empty:
            raise InputError(f"{self.location.path} has no bond prices. Supply them.")
        return Window(
            data.tables["prices"]["date"].min(),
            data.tables["bonds"]["isin"],
            prices.rows["date"].max() if prices.deliveries else None,
            bonds.rows["isin"] if bonds.deliveries else pd.Series([], dtype=str),
        )

    def _with(
        self, before: Feed, change: Change, origin: str, data: MarketData, additions: Additions
    ) -> _Taken:
        added = add_change(additions, before.name, self.run, change, data.simulated)
        feed = Feed(before.name, [*before.deliveries, *added], origin, None, change.revisions)
        log = [_KEPT.about(feed.name.name, remark=text) for text in change.warnings]
        return _Taken(feed, log)


def _has_table(files: Contents, name: str) -> bool:
    """A table with only its header withdraws its rows. A file that is absent does not."""
    return bool(files.sources.entry("tables", [name])) or any(s.table == name for s in files.sheets)


def _ending_early(taken: _Taken, last: dt.date) -> _Taken:
    """An old file that is put back, or a newest value that is retracted, confirms nothing."""
    entry = _ENDS_EARLY.about(taken.feed.name.name, end=last)
    return _Taken(replace(taken.feed, until=last), [*taken.log, entry], taken.given)


def _same(one: Series, other: Series | None) -> bool:
    return one is other or (
        other is not None
        and np.array_equal(one.dates, other.dates)
        and np.array_equal(one.values, other.values)
    )


def _received(taken: list[_Taken], data: MarketData, absent: str = "") -> Received:
    feeds = [each.feed for each in taken if each.feed.deliveries]
    was_simulated = any(each.simulated for feed in feeds for each in feed.deliveries)
    log = (*data.log, *(entry for each in taken for entry in each.log))
    return Received(
        feeds, log, data.note, data.simulated or was_simulated, (absent,) * bool(absent)
    )
