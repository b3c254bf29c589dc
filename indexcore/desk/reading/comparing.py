"""Takes in an entry's `constituents`, `pro_forma` and `second_source`, and says which are late."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, as_date, as_day, as_days
from indexcore.control.constituents.evidence import Evidence, index_of
from indexcore.desk.checking.case import Case, Compared, Received
from indexcore.desk.desk_file import located
from indexcore.desk.journal.database import Additions, JournalFile, from_iso, iso
from indexcore.desk.journal.provider_files import (
    FileDay,
    Shelf,
    add_second_source,
    day_by_day,
    read_second_source,
)
from indexcore.inputs import sources
from indexcore.inputs.constituents import second_source
from indexcore.inputs.constituents.files import NoConstituents, read_constituents
from indexcore.inputs.constituents.statements import ProviderFiles, Statement, merged, states_less
from indexcore.inputs.contents import NoSuchFile
from indexcore.inputs.model import MarketData
from indexcore.log import Notice

CONSTITUENTS, PRO_FORMA, SECOND_SOURCE = "constituents", "pro_forma", "second_source"

# Calendar days of files that each morning compares, so that an echo finds its root. A fund's
# price stays in its volatility, and a bond's moves only the next rebalance.
_DAYS_OF_FUNDS, _DAYS_OF_BONDS = 100, 40
_DAYS_ACCEPTED = 400

_KEPT = Notice(
    "earlier-file-kept",
    "assumed",
    "The provider's files of this day now lack values that they had. It has an open exception, so "
    "they are compared as they were. Supply them whole, or accept the day.",
    warning=True,
)
_NEWER_IS_GONE = Notice(
    "newer-file-kept",
    "assumed",
    "The provider's newest file of this day is gone, and an older one is left. The day has an open "
    "exception, so the newest is still compared. Supply a correction, or accept the day.",
    warning=True,
)


class Comparer:
    """One entry on one morning. `owed` are the days of its exceptions that are open."""

    def __init__(
        self,
        folder: Path,
        journal: JournalFile,
        run: int,
        entry: str,
        case: Case,
        owed: Collection[dt.date],
    ) -> None:
        self._folder, self._journal, self._run, self._entry, self._case = (
            folder,
            journal,
            run,
            entry,
            case,
        )
        days = _DAYS_OF_BONDS if case.definition.needs().tables else _DAYS_OF_FUNDS
        self._first = case.day - dt.timedelta(days)
        self._owed = owed
        self._oldest_owed = min([self._first, *owed])
        # An accepted difference stays in view, or its echoes would be new breaks.
        accepted = (e.date for e in case.acceptances if (case.day - e.date).days <= _DAYS_ACCEPTED)
        self._older = {*owed, *accepted}
        self._read = MarketData()
        self._fresh: dict[str, Statement] = {}

    def received(self, paths: Mapping[str, str], data: str, additions: Additions) -> Received:
        """`data` is the path of its inputs, whose `sources.toml` may describe these files too."""
        described = located(self._folder, data) / sources.FILE_NAME
        also_read = [described] * described.is_file()
        used: list[FileDay] = []
        lacking: dict[dt.date, str] = {}
        for key in (key for key in (CONSTITUENTS, PRO_FORMA) if key in paths):
            shelf = self._shelf(key, paths[key], also_read, additions)
            own, late = (self._daily if key == CONSTITUENTS else self._pro_forma)(shelf)
            used += own
            lacking |= {day: f"{what} has not come in {paths[key]}." for day, what in late.items()}
        second = self._second_source(paths[SECOND_SOURCE]) if SECOND_SOURCE in paths else None
        record = {
            "keys": list(paths),
            "files": used,
            "lacking": {iso(day): said for day, said in lacking.items()},
            "second source": None if second is None else add_second_source(additions, second),
        }
        compared = _compared(record, used, self._statements(used), second)
        simulated = self._read.simulated or any(each.simulated for each in used)
        absent = tuple(said for day, said in lacking.items() if day == self._case.day)
        return Received(log=self._read.log, simulated=simulated, absent=absent, compared=compared)

    def _statements(self, days: Iterable[FileDay]) -> list[Statement]:
        days = list(days)
        self._fresh |= {
            e.digest: _stored(self._journal, e) for e in days if e.digest not in self._fresh
        }
        return [self._fresh[each.digest] for each in days]

    def _shelf(self, key: str, path: str, also_read: list[Path], additions: Additions) -> Shelf:
        shelf, day = Shelf(self._journal, self._entry, key, self._run), self._case.day
        try:
            files = read_constituents(
                located(self._folder, path),
                index_of(self._case.definition),
                pro_forma=key == PRO_FORMA,
                also_read=also_read,
                since=self._oldest_owed,
            )
        except (NoConstituents, NoSuchFile):
            files = ProviderFiles()  # what is due then shows as late
        self._note(MarketData(log=files.log, simulated=files.simulated))
        came = []
        for date, own in day_by_day(files.statements):
            if date >= self._first or date in self._older:
                digest = additions.document(own.as_text().encode())
                self._fresh[digest] = own
                came.append(FileDay(own.side, date, digest, day, files.simulated))
        for (side, date), old in shelf.days.items():
            new = [each for each in came if each[:2] == (side, date)]
            is_owed = (old[0].arrived if key == PRO_FORMA else date) in self._owed
            if new and is_owed and (notice := self._no_correction(shelf, old, new)):
                came = [each for each in came if each not in new]
                self._note(MarketData(log=(notice.about("Constituents", date),)))
        shelf.take(came, self._asked_since(shelf, key), additions)
        return shelf

    def _no_correction(
        self, shelf: Shelf, old: Sequence[FileDay], new: Sequence[FileDay]
    ) -> Notice | None:
        """Why a day's files may not replace the recorded ones: something was only removed."""
        was, now = self._statements(old), self._statements(new)
        if states_less(now, was):
            return _KEPT
        is_gone = {each.rows["source"].iloc[0] for each in was} - {
            each.rows["source"].iloc[0] for each in now
        }
        return _NEWER_IS_GONE if is_gone and all(e.digest in shelf.ever_had for e in new) else None

    def _asked_since(self, shelf: Shelf, key: str) -> dt.date:
        """A key that was taken out and put back owes nothing for the days between."""
        query = "SELECT setup FROM results WHERE entry = ? AND run = ? AND setup IS NOT NULL"
        for (setup,) in self._journal.select(query, self._entry, self._case.last_checked):
            if key not in self._journal.json(setup).get("compared", {}).get("keys", ()):
                return self._case.day
        return shelf.since or self._case.day

    def _note(self, read: MarketData) -> None:
        simulated = self._read.simulated or read.simulated
        self._read = MarketData(log=(*self._read.log, *read.log), simulated=simulated)

    def _daily(self, shelf: Shelf) -> tuple[list[FileDay], dict[dt.date, str]]:
        """The files to compare, and the days that lack one. A later day's file waits for it."""
        assert shelf.since
        day = self._case.day
        used = [
            each
            for (_, date), own in sorted(shelf.days.items())
            if self._first <= date <= day or date in self._older
            for each in own
        ]
        # A provider that sends closing files owes one each day, whatever else it sends.
        closing = {date for side, date in shelf.days if side != "opening"}
        come = closing or {date for _, date in shelf.days}
        # A file that has only the level, or blank cells, is still awaited.
        read = zip(used, self._statements(used), strict=True)
        filled = {each.date for each, own in read if own.is_list or own.has_values}
        come -= {each.date for each in used} - filled
        first = max(shelf.since, self._case.definition.start_date)
        due = self._case.definition.calendar().days(min(first, day), day).tolist()
        return used, {e: f"The provider's file of {e}" for e in due if e not in come}

    def _pro_forma(self, shelf: Shelf) -> tuple[list[FileDay], dict[dt.date, str]]:
        """The newest one. It is due with the last level before the Rebalance Day."""
        assert shelf.since
        rules, day, calendar = (
            self._case.definition,
            self._case.day,
            self._case.definition.calendar(),
        )
        come = [own for own in shelf.days.values() if own[0].arrived <= day]
        newest = max(come, key=lambda own: (own[0].date, own[0].arrived), default=[])
        is_wanted = newest and (
            newest[0].arrived >= self._first or newest[0].arrived in self._older
        )
        late = {}
        schedule = getattr(rules, "schedule", None)
        table = schedule(shelf.since, calendar.shift(day, 1)) if schedule else pd.DataFrame()
        for row in table.to_dict("records") if "selection_day" in table else ():
            selected, rebalanced = (
                as_day(row[name]) for name in ("selection_day", "rebalance_day")
            )
            last, due = calendar.shift(rebalanced, 1), as_date(calendar.shift(rebalanced, -1))
            if due >= shelf.since and not any(
                selected <= as_day(own[0].date) <= last for own in come
            ):
                late[due] = f"The pro-forma for the rebalance of {rebalanced}"
        return newest if is_wanted else [], late

    def _second_source(self, path: str) -> MarketData:
        """Only the days that are compared are kept."""
        try:
            data = second_source.read_second_source(
                located(self._folder, path), self._case.definition.needs()
            )
        except (second_source.NoSecondSource, NoSuchFile):
            return MarketData()
        self._note(MarketData(log=second_source.unread(data), simulated=data.simulated))
        first, last = as_day(self._first), as_day(self._case.day)
        series = {
            name: replace(own, dates=own.dates[kept], values=own.values[kept])
            for name, own in data.series.items()
            if (kept := (own.dates >= first.astype("datetime64[M]")) & (own.dates <= last)).any()
        }
        tables = dict(data.tables)
        if (prices := tables.pop("prices", None)) is not None:
            dates = as_days(prices["date"])
            if (kept := (dates >= first) & (dates < last + DAY)).any():
                tables["prices"] = prices.iloc[np.flatnonzero(kept)]
        return MarketData(series, tables)


def recorded(journal: JournalFile, record: Mapping[str, Any]) -> Compared:
    """What a past morning compared."""
    used, parts = list(map(FileDay.from_json, record["files"])), record["second source"]
    second = None if parts is None else read_second_source(journal, parts)
    return _compared(record, used, [_stored(journal, each) for each in used], second)


def _stored(journal: JournalFile, day: FileDay) -> Statement:
    return Statement.from_text(journal.document(day.digest).decode())


def _compared(
    record: Mapping[str, Any],
    used: list[FileDay],
    statements: list[Statement],
    second: MarketData | None,
) -> Compared:
    arrived = max((each.arrived for each in used if each.side == "pro-forma"), default=None)
    evidence = Evidence(ProviderFiles(merged(statements)), second, arrived)
    lacking = {day: said for text, said in record["lacking"].items() if (day := from_iso(text))}
    return Compared(evidence, lacking, record)
