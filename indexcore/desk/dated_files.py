"""What a desk remembers of files with a date in their names, of which a folder gathers thousands.

The journal holds the values of such a file once it has been read. So an old one need not be read
again, and neither it nor its removal changes a value.
"""

import hashlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from indexcore.arrays import Flags
from indexcore.desk.journal.database import Additions, Journal
from indexcore.desk.journal.feeds import Change, FeedName, add_change, read_deliveries
from indexcore.inputs.contents import Contents
from indexcore.inputs.editions import dated_downloads
from indexcore.inputs.model import Series
from indexcore.inputs.series.joining import Joined
from indexcore.version import VERSION

ALWAYS_READ = 30  # the newest editions: enough to notice a jump or a stale price


def digest(*parts: object) -> int:
    """Larger than any day's number, so that the two can be stored side by side."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:7]) | 1 << 56


@dataclass(frozen=True)
class DatedFiles:
    """Those of one source, as they are this morning."""

    stamps: Mapping[Path, int]  # each changes with the file, and with how it is to be read
    older: frozenset[Path]  # than the newest editions of their download

    @classmethod
    def of(cls, files: Contents) -> "DatedFiles":
        def found() -> DatedFiles:
            downloads = (
                [] if files.file else dated_downloads({*files.listing.values(), *files.entered})
            )
            reading = digest(VERSION, files.sources.entries)
            stamps = {path: _stamp(path, reading) for paths in downloads for path in paths}
            return cls(stamps, frozenset(path for own in downloads for path in own[:-ALWAYS_READ]))

        return files.memo.get("dated files", found)


def _stamp(path: Path, reading: int) -> int:
    try:
        status = path.stat()
    except OSError:  # the reader reports it
        return digest(path.name)
    return digest(path.parent.name, path.name, status.st_size, status.st_mtime_ns, reading)


@dataclass(frozen=True)
class Memory:
    """The stamps of the files that have been read for something, and the last day they gave."""

    journal: Journal
    name: FeedName
    run: int

    @cached_property
    def _numbers(self) -> set[int]:
        stored = read_deliveries(self.journal, self.name, self.run)
        return set(np.frombuffer(b"".join(each.content for each in stored), "<i8").tolist())

    @property
    def until(self) -> np.datetime64 | None:
        days = [number for number in self._numbers if number < 1 << 56]
        return np.datetime64(max(days), "D") if days else None

    def has(self, stamp: int | None) -> bool:
        return stamp in self._numbers

    def add(
        self, additions: Additions, stamps: Iterable[int], until: np.datetime64 | None = None
    ) -> None:
        days = [] if until is None else [int(until.astype("datetime64[D]").astype(int))]
        if new := sorted({*stamps, *days} - self._numbers):
            add_change(
                additions, self.name, self.run, Change([np.array(new, "<i8").tobytes()]), False
            )


def completed(
    given: Joined, known: Series, until: np.datetime64 | None, read_before: Collection[Path]
) -> Joined:
    """`given`, with the journal's values wherever this morning's files have nothing new to say.

    `until` is the last day that dated files gave before. A file that is not named after one day
    still withdraws the days that it lacks within its own span.
    """
    end = given.dates[-1] if given.is_dated or until is None else max(until, given.dates[-1])
    kept: Flags = (known.dates >= given.dates[0]) & (known.dates <= end)
    for part in given.parts:
        if part.path not in read_before:
            spanned = (known.dates >= part.days[0]) & (known.dates <= part.days[-1])
            kept &= ~(np.isin(known.dates, part.days) if part.is_daily else spanned)
    dates, first = np.unique(np.append(known.dates[kept], given.dates), return_index=True)
    values = np.append(known.values[kept], given.values)[first]
    return replace(given, dates=dates, values=values)
