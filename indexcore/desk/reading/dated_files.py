"""What a desk remembers of files with a date in their names, of which a folder gathers thousands.

The journal holds the values of such a file once it has been read. So an old one need not be read
again, and neither it nor its removal changes a value.
"""

import hashlib
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Flags
from indexcore.control.input_changes import TableChanges
from indexcore.desk.journal.database import Additions, JournalFile
from indexcore.desk.journal.feeds import FeedChange, FeedName, add_change, read_deliveries
from indexcore.errors import InputError
from indexcore.inputs.contents import Contents, NoSuchFile
from indexcore.inputs.editions import dated_downloads
from indexcore.inputs.given_data import GivenData
from indexcore.inputs.model import Series
from indexcore.inputs.series.joining import Joined
from indexcore.version import VERSION

ALWAYS_READ = 30  # the newest editions: enough to notice a jump or a stale price
_LEAST_STAMP = 1 << 56
_STATE_BITS = 28


def digest(*parts: object) -> int:
    """Larger than any day's number, so that the two can be stored side by side."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:7]) | _LEAST_STAMP


def _stamp(path: Path, *state: object) -> int:
    """The high bits stand for the file, and the low ones for its state."""
    file = digest(path.parent.name, path.name) >> _STATE_BITS << _STATE_BITS
    return file | digest(*state) % (1 << _STATE_BITS)


def stamps_of_values(given: Joined, dated: Container[Path]) -> dict[Path, int]:
    """Each changes with what the file gave to the series, and not if the file is merely copied."""
    gave: dict[Path, list[bytes]] = {}
    for part in given.parts:
        if part.path and part.path in dated:
            gave.setdefault(part.path, []).append(part.days.tobytes() + part.values.tobytes())
    return {path: _stamp(path, *sorted(parts)) for path, parts in gave.items()}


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
            stamps = {path: _stamp_on_disk(path, reading) for paths in downloads for path in paths}
            return cls(stamps, frozenset(path for own in downloads for path in own[:-ALWAYS_READ]))

        return files.memo.get("dated files", found)


def _stamp_on_disk(path: Path, reading: int) -> int:
    try:
        status = path.stat()
    except OSError:  # the reader reports it
        return _stamp(path)
    return _stamp(path, status.st_size, status.st_mtime_ns, reading)


@dataclass(frozen=True)
class Memory:
    """The stamps of the files that have been read for something, and some days that they gave.

    Those are each morning's last day, and the days on which they fill a hole in another file.
    """

    journal: JournalFile
    name: FeedName
    run: int

    @cached_property
    def _numbers(self) -> set[int]:
        """Only a file's last stamp counts, so that a file which is put back is read again."""
        stored = read_deliveries(self.journal, self.name, self.run)
        numbers = np.frombuffer(b"".join(each.content for each in stored), "<i8").tolist()
        return set({n if n < _LEAST_STAMP else n >> _STATE_BITS: n for n in numbers}.values())

    @cached_property
    def days(self) -> Dates:
        return np.array(sorted(n for n in self._numbers if n < _LEAST_STAMP), "datetime64[D]")

    @property
    def until(self) -> np.datetime64 | None:
        return self.days[-1] if self.days.size else None

    def has(self, stamp: int | None) -> bool:
        return stamp in self._numbers

    def add(self, additions: Additions, stamps: Iterable[int], days: Dates | None = None) -> None:
        numbers = [] if days is None else days.astype("datetime64[D]").astype(np.int64).tolist()
        if new := sorted({*stamps, *numbers} - self._numbers):
            add_change(
                additions, self.name, self.run, FeedChange([np.array(new, "<i8").tobytes()]), False
            )


def days_to_remember(given: Joined) -> Dates:
    days = [given.dates[-1:]]
    for part in (part for part in given.parts if not part.is_daily):
        days.append(np.setdiff1d(given.dates[_within(given.dates, part.days)], part.days))
    return np.concatenate(days)


def completed(given: Joined, known: Series, memory: Memory, stamps: Mapping[Path, int]) -> Joined:
    """`given`, with the journal's values wherever this morning's files have nothing new to say.

    A file that is not named after one day still withdraws the days that it lacks within its span.
    """
    end = given.dates[-1:] if given.is_dated else np.append(memory.days, given.dates[-1])
    kept: Flags = (known.dates >= given.dates[0]) & (known.dates <= end.max())
    for part in given.parts:
        if part.path and memory.has(stamps.get(part.path)):
            continue
        kept &= ~np.isin(known.dates, part.days)
        if not part.is_daily:
            kept &= ~_within(known.dates, part.days) | np.isin(known.dates, memory.days)
    dates, first = np.unique(np.append(known.dates[kept], given.dates), return_index=True)
    values = np.append(known.values[kept], given.values)[first]
    return replace(given, dates=dates, values=values)


def with_corrections(
    table: str, known: pd.DataFrame, given: pd.DataFrame, new_files: Callable[[], Contents]
) -> tuple[pd.DataFrame, int]:
    """`given`, with the journal's row wherever it differs only in a file that was read before.

    Such a row was corrected by an edition that has since been archived. They are also counted.
    """
    from indexcore.inputs.tables.search import read_table  # fund indices start sooner without it

    try:
        new = read_table(GivenData(new_files()), table, None)
    except NoSuchFile:
        new = None
    except InputError:  # the new files need the others to be understood
        return given, 0
    compared = TableChanges(table, known, given)
    outdated = np.logical_or.reduce([compared.revised(column) for column in compared.columns])
    if new is not None:
        outdated &= TableChanges(table, new, given).added
    if not outdated.any():
        return given, 0
    rows = pd.concat([given[~outdated], known.iloc[compared.counterparts[outdated]]])
    coded = dict.fromkeys(given.select_dtypes("category"), "category")
    return rows.astype(coded).reset_index(drop=True), int(outdated.sum())


def _within(days: Dates, span: Dates) -> Flags:
    within: Flags = (days >= span[0]) & (days <= span[-1])
    return within
