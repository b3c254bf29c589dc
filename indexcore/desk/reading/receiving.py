"""Reads a morning's files, and works out what they add to the journal."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from indexcore.arrays import as_date, as_days
from indexcore.control.input_changes import values_differ
from indexcore.desk.checking.case import Feed, Received
from indexcore.desk.desk_file import located
from indexcore.desk.journal.database import Additions, JournalFile
from indexcore.desk.journal.feeds import FeedChange, FeedName, Kind, add_change, read_deliveries
from indexcore.desk.journal.series import series_change
from indexcore.desk.journal.tables import Window, prices_near, table_change
from indexcore.desk.reading.dated_files import (
    DatedFiles,
    Memory,
    completed,
    days_to_remember,
    digest,
    stamps_of_values,
    with_corrections,
)
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs import sources
from indexcore.inputs.contents import Contents, FileCache, NoSuchFile
from indexcore.inputs.editions import ROWS_CORRECTED
from indexcore.inputs.given_data import NOT_READ
from indexcore.inputs.loading import ABSENT, load
from indexcore.inputs.log_summaries import spanning
from indexcore.inputs.model import MarketData, Needs, Series
from indexcore.inputs.official import OFFICIAL, NoOfficialLevel, OfficialLevels, read_official
from indexcore.inputs.series.joining import CORRECTED, Joined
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
_CORRECTION_KEPT = Notice(
    "correction-kept",
    "assumed",
    "The journal has {count:,} corrected value(s) from a file that is no longer there, and they "
    "are still used. To undo a correction, deliver a later edition.",
)
_OLDER_FILES = Notice(
    "older-files",
    "ignored",
    "The journal has the values of {count:,} older dated files, which have not changed and are "
    "not read again.",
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
    journal: JournalFile
    run: int
    cache: FileCache
    _taken: dict[FeedName, _Taken] = field(default_factory=dict)
    _by_needs: dict[Needs, Received] = field(default_factory=dict)
    _known: dict[FeedName, Feed] = field(default_factory=dict)
    _near: tuple[pd.DataFrame, pd.DataFrame] | None = None  # a file's prices, and those known
    _remembered: set[FeedName] = field(default_factory=set)
    _dated: DatedFiles = field(default_factory=lambda: DatedFiles({}, frozenset()))

    def inputs(self, definition: Definition, additions: Additions) -> Received:
        if (needs := definition.needs()) not in self._by_needs:
            self._by_needs[needs] = self._inputs(needs, additions)
        return self._by_needs[needs]

    def _inputs(self, needs: Needs, additions: Additions) -> Received:
        needs = with_known_events(needs, partial(self._before, "table"))
        tables = [self._before("table", name) for name in needs.tables + needs.optional_tables]
        absent = ""
        try:
            files, data = self._read(repr(needs), partial(self._load, needs))
        except InputError as error:
            if (arrived := self._arrived(needs, error)) is None:
                raise
            data, absent = arrived
        series = [self._before("series", need.id) for need in needs.given(data.tables).series]
        if absent and tables:  # one table without the others says nothing of what is withdrawn
            return _received([_Taken(feed, []) for feed in (*series, *tables)], data, absent)
        data = _revised(data, {feed.name.name: feed for feed in (*series, *tables)})
        marked = {e.subject: e.last for e in data.log if e.kind == "gap"}
        taken = [
            self._series(feed, data.series.get(name), marked.get(name), data, additions)
            for feed in series
            for name in [feed.name.name]
        ]
        if tables:
            window = self._window(data)
            taken += [self._table(feed, files, data, window, additions) for feed in tables]
        if not absent:
            self._remember(repr(needs), data, additions)
        return _received(taken, data, absent)

    def _read(
        self,
        what: str,
        read: Callable[[Contents, bool], MarketData],
        also_read: Sequence[Path] = (),
    ) -> tuple[Contents, MarketData]:
        """Without the older dated files, if `what` has been read from each of them as it is now.

        `read` is told whether they are left out. If it fails then, it is given all files.
        """
        path = located(self.folder, self.location.path)
        self._dated = dated = DatedFiles.of(files := self.cache.contents(path, also_read))
        memory, data = self._memory("read", f"{digest(what):x}"), None
        if dated.older and all(memory.has(dated.stamps[old]) for old in dated.older):
            with suppress(InputError):
                recent = self.cache.without(dated.older).contents(path, also_read)
                files, data = recent, read(recent, True)
                entry = _OLDER_FILES.about(self.location.path, count=len(dated.older))
                data = replace(data, log=(*data.log, entry))
        return files, data or read(files, False)

    def _remember(self, what: str, data: MarketData, additions: Additions) -> None:
        """Once the journal has taken the values. A file that could not be read is tried again."""
        memory = self._memory("read", f"{digest(what):x}")
        unread = {Path(entry.subject).name for entry in data.log if entry.code == NOT_READ.code}
        if self._dated.stamps and memory.name not in self._remembered:
            self._remembered.add(memory.name)
            stamps = self._dated.stamps.items()
            memory.add(additions, (stamp for file, stamp in stamps if file.name not in unread))

    def _memory(self, kind: Kind, name: str) -> Memory:
        return Memory(self.journal, FeedName(self.location.source, kind, name), self.run)

    def _dated_memory(self, feed: FeedName) -> Memory:
        return self._memory("dated", f"{feed.kind} {feed.name}")

    def _load(self, needs: Needs, files: Contents, is_recent: bool) -> MarketData:
        feeds = (self._before("series", need.id) for need in needs.series)
        known = {feed.name.name: feed.name for feed in feeds if feed.deliveries}
        if not is_recent:
            return load(files, needs, may_be_empty=known)
        # A rate that has ceased is in the older files alone.
        older = {name for name, feed in known.items() if self._dated_memory(feed).until}
        series = tuple(replace(n, optional=n.optional or n.id in older) for n in needs.series)
        data = load(files, replace(needs, series=series), may_be_empty=known)
        if "bonds" in data.tables and self._has_old_newcomer(data):
            raise InputError("A newly listed bond may have rows in the older files.")
        log = (e for e in data.log if e.code != ABSENT.code or e.subject not in older)
        return replace(data, log=tuple(log))

    def _has_old_newcomer(self, data: MarketData) -> bool:
        window, bonds = self._window(data), data.tables["bonds"]
        is_old = ~(bonds["issue_date"] > window.first)
        return bool((is_old & ~bonds["isin"].isin(window.known_bonds)).any())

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
        before = self._before("official", definition.ticker)
        names = definition.ticker, definition.aliases()

        def read(files: Contents, is_recent: bool) -> MarketData:
            return read_official(files, *names) or MarketData()

        try:
            data = self._read(repr(names), read, also_read)[1]
        except NoOfficialLevel:
            data = MarketData()
        except Absent as error:
            return _received([_Taken(before, [])], MarketData(), str(error))
        except NoSuchFile as error:
            if not (before.deliveries and self._has_delivered()):
                raise
            return _received([_Taken(before, [])], MarketData(), self._no_file(error))
        data = _revised(data, {OFFICIAL: before})
        given = data.series.get(OFFICIAL)
        marks = given.marked.tolist() if isinstance(given, OfficialLevels) else []
        taken = self._series(before, given, max(marks, default=None), data, additions)
        if given:
            self._remember(repr(names), data, additions)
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
        assert isinstance(given, Joined)
        log = []
        memory = self._dated_memory(before.name)
        stamps = stamps_of_values(given, self._dated.stamps)
        patched = days_to_remember(given) if given.is_dated else None
        if before.deliveries and (given.is_dated or memory.until):
            files, given = given, completed(given, before.series(), memory, stamps)
            own = given.values[np.isin(given.dates, files.dates)]
            if (days := files.dates[values_differ(own, files.values)]).size:
                log.append(spanning(_CORRECTION_KEPT, name, days, count=len(days)))
        if taken := self._taken.get(before.name):
            if not _same(given, taken.given):
                raise InputError(
                    f"Two indices find other values for {name} in {self.location.path}: "
                    f"{given.source}, and {taken.feed.origin}. Give the two series different ids."
                )
            return taken
        if given.is_dated:
            memory.add(additions, stamps.values(), patched)
        change = series_change(before.deliveries, given, name, marked_until)
        taken = self._with(before, change, given.source, data, additions)
        taken = taken._replace(given=given, log=[*taken.log, *log])
        if before.deliveries and taken.feed.series().dates[-1] > given.dates[-1]:
            taken = _ending_early(taken, as_date(given.dates[-1]))
        self._taken[before.name] = taken
        return taken

    def _table(
        self, before: Feed, files: Contents, data: MarketData, window: Window, additions: Additions
    ) -> _Taken:
        if taken := self._taken.get(before.name):
            return taken
        name, known = before.name.name, self._known_rows(before, data)
        if (given := data.tables.get(name, None if known is None else known[:0])) is None:
            return _Taken(before, [])
        if name not in data.tables and not _has_table(files, name):
            is_archived = bool(self._dated_memory(before.name).until)
            return _Taken(before, [replace(_NO_TABLE, warning=not is_archived).about(name)])
        memory = self._dated_memory(before.name)
        is_dated = bool(given.attrs.get("is_dated"))
        if is_dated:
            read = (self._dated.stamps[path] for path in data.files if path in self._dated.stamps)
            memory.add(additions, read, as_days([data.tables["prices"]["date"].max().date()]))
        # Rows of dated files are lacking because those files are old, and not as withdrawn.
        until = None if memory.until is None else pd.Timestamp(memory.until)
        until = pd.Timestamp.max if is_dated else until
        change, kept = table_change(name, known, given, window, until), 0
        origin = given.attrs.get("source", _IN_THE_JOURNAL)
        if is_dated and change.revised and known is not None and name != "gdp":
            given, kept = with_corrections(name, known, given, partial(self._new_files, memory))
            change = table_change(name, known, given, window, until) if kept else change
        taken = self._with(before, change, origin, data, additions)
        if kept:
            taken = taken._replace(log=[*taken.log, _CORRECTION_KEPT.about(name, count=kept)])
        if name == "prices" and window.known_until and window.known_until > given["date"].max():
            taken = _ending_early(taken, given["date"].max().date())
        self._taken[before.name] = taken
        return taken

    def _new_files(self, memory: Memory) -> Contents:
        """All but the dated files that have been read as they now are."""
        read = frozenset(path for path, stamp in self._dated.stamps.items() if memory.has(stamp))
        return self.cache.without(read).contents(located(self.folder, self.location.path))

    def _known_rows(self, before: Feed, data: MarketData) -> pd.DataFrame | None:
        if not before.deliveries or before.name.name != "prices":
            return before.rows if before.deliveries else None
        given = data.tables["prices"]
        if self._near is None or self._near[0] is not given:
            self._near = given, prices_near(before.deliveries, given)
        return self._near[1]

    def _window(self, data: MarketData) -> Window:
        prices, bonds = (self._before("table", name) for name in ("prices", "bonds"))
        if data.tables["prices"].empty:
            raise InputError(f"{self.location.path} has no bond prices. Supply them.")
        known = self._known_rows(prices, data)
        return Window(
            data.tables["prices"]["date"].min(),
            data.tables["bonds"]["isin"],
            None if known is None else known["date"].max(),
            bonds.rows["isin"] if bonds.deliveries else pd.Series([], dtype=str),
        )

    def _with(
        self, before: Feed, change: FeedChange, origin: str, data: MarketData, additions: Additions
    ) -> _Taken:
        added = add_change(additions, before.name, self.run, change, data.simulated)
        feed = Feed(before.name, [*before.deliveries, *added], origin, None, change.revisions)
        log = [_KEPT.about(feed.name.name, remark=text) for text in change.warnings]
        return _Taken(feed, log)


def with_known_events(needs: Needs, table: Callable[[str], Feed]) -> Needs:
    """A bond may still be held when the event that brought it has left the files."""
    if not (needs.home_currency and (events := table("events")).deliveries):
        return needs
    return needs.given({"bonds": table("bonds").rows, "events": events.rows})


def _has_table(files: Contents, name: str) -> bool:
    """A table with only its header withdraws its rows. A file that is absent does not."""
    return bool(files.sources.entry("tables", [name])) or any(s.table == name for s in files.sheets)


def _ending_early(taken: _Taken, last: dt.date) -> _Taken:
    """An old file that is put back, or a newest value that is retracted, confirms nothing."""
    entry = _ENDS_EARLY.about(taken.feed.name.name, end=last)
    return _Taken(replace(taken.feed, until=last), [*taken.log, entry], taken.given)


def _same(one: Joined, other: Series | None) -> bool:
    if other is None or one is other:
        return one is other
    # One index may have had the older files read, and the other not.
    start = max(one.dates[0], other.dates[0]) if one.is_dated else min(one.dates[0], other.dates[0])
    own, theirs = one.dates >= start, other.dates >= start
    return np.array_equal(one.dates[own], other.dates[theirs]) and np.array_equal(
        one.values[own], other.values[theirs]
    )


def _revised(data: MarketData, before: Mapping[str, Feed]) -> MarketData:
    """A correction of what the journal knows is reported once, as a revision, and only logged."""

    def is_known(entry: LogEntry) -> bool:
        name = str(entry.facts["heading"]) if entry.code == ROWS_CORRECTED else entry.subject
        if entry.code not in (CORRECTED.code, ROWS_CORRECTED) or not before[name].deliveries:
            return False
        return entry.code == ROWS_CORRECTED or as_date(before[name].series().dates[-1]) >= (
            entry.last or dt.date.max
        )

    return replace(
        data, log=tuple(replace(e, warning=False) if is_known(e) else e for e in data.log)
    )


def _received(taken: list[_Taken], data: MarketData, absent: str = "") -> Received:
    feeds = [each.feed for each in taken if each.feed.deliveries]
    was_simulated = any(each.simulated for feed in feeds for each in feed.deliveries)
    log = (*data.log, *(entry for each in taken for entry in each.log))
    return Received(
        feeds, log, data.note, data.simulated or was_simulated, (absent,) * bool(absent)
    )
