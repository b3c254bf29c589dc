"""A feed is one series or table from one source. Each morning adds what is new or changed in it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from indexcore.arrays import Flags, Integers
from indexcore.desk.journal.database import Additions, JournalFile, Rows, from_iso, iso, reading

# Only the first three hold inputs. "read" and "dated" are what `desk/dated_files.py` remembers,
# "span" is the first and last day of a table's part, and "levels" are those of `levels.py`.
# "files" lists the provider's, for `provider_files.py`.
Kind: TypeAlias = Literal["series", "table", "official", "read", "dated", "span", "levels", "files"]
Span: TypeAlias = tuple[dt.date, dt.date]
Value: TypeAlias = float | str | None

NEW, REVISED, WITHDRAWN = 0, 1, 2  # how a stored value relates to what was known before
MOST_LISTED = 5_000  # revisions of one feed on one morning; all of them are kept in its delivery

_LONGEST_HOLE = 10
_LONGEST_INLINE = 200  # bytes


class FeedName(NamedTuple):
    source: str
    kind: Kind
    name: str


class Delivery(NamedTuple):
    run: int
    revised: int  # how many of its values
    simulated: bool
    content: bytes  # empty if it is `unread`
    span: Span | None = None
    unread: tuple[Path, str] | None = None  # the desk's folder, and the document


@dataclass(frozen=True, slots=True)
class Revision:
    """`was` is None for a value that came late, and `now` for one that was withdrawn."""

    series: str
    date: dt.date | None
    was: Value
    now: Value

    def __str__(self) -> str:
        was, now = (
            "no value" if value is None else f"{value:.15g}" if isinstance(value, float) else value
            for value in (self.was, self.now)
        )
        return f"{self.series}{f' on {self.date}' * bool(self.date)} from {was} to {now}"


@dataclass(frozen=True)
class FeedChange:
    """What a file holds that the journal does not."""

    parts: Sequence[bytes] = ()
    revised: int = 0
    revisions: Sequence[Revision] = ()  # the newest, up to MOST_LISTED
    warnings: Sequence[str] = ()
    spans: Sequence[Span | None] = ()  # one for each part, if a part may be left unread


_OF_FEED = "WHERE source = ? AND kind = ? AND name = ? AND run > ? AND run <= ? ORDER BY run"


def read_deliveries(journal: JournalFile, feed: FeedName, run: int) -> list[Delivery]:
    """A part whose span is known stays in the journal, until `contents` is asked for it."""
    spans: dict[tuple[int, int], Span] = {}
    if feed.kind == "table":
        query = f"SELECT run, part, content FROM deliveries {_OF_FEED}"
        for number, part, text in journal.select(query, *feed._replace(kind="span"), 0, run):
            first, last = map(dt.date.fromisoformat, text.decode().split())
            spans[number, part] = first, last
    query = f"SELECT run, part, revised, simulated, content, document FROM deliveries {_OF_FEED}"
    deliveries, rows = [], journal.select(f"{query}, part", *feed, 0, run)
    for number, part, revised, simulated, content, digest in rows:
        span = spans.get((number, part))
        unread = (journal.path.parent, digest) if span and digest else None
        content = b"" if unread else content or journal.document(digest)
        deliveries.append(Delivery(number, revised, simulated, content, span, unread))
    return deliveries


def contents(deliveries: Sequence[Delivery]) -> Iterator[bytes]:
    """With a connection of its own, as the deliveries may have come from another process."""
    with ExitStack() as stack:
        journal = None
        for each in deliveries:
            if each.unread:
                journal = journal or stack.enter_context(reading(each.unread[0]))
                yield journal.document(each.unread[1])
            else:
                yield each.content


def read_revisions(journal: JournalFile, feed: FeedName, after: int, run: int) -> list[Revision]:
    query = f"SELECT series, date, was, now FROM revisions {_OF_FEED}, number"
    rows = journal.select(query, *feed, after, run)
    return [Revision(series, from_iso(day), was, now) for series, day, was, now in rows]


def every_revision(journal: JournalFile) -> Rows:
    """Run, source, series, date, was and now, oldest run first."""
    query = "SELECT run, source, series, date, was, now FROM revisions ORDER BY run, 2, 4, 3"
    return journal.select(query)


def add_change(
    additions: Additions, feed: FeedName, run: int, change: FeedChange, simulated: bool
) -> list[Delivery]:
    added = []
    for part, content in enumerate(change.parts):
        if span := change.spans[part] if change.spans else None:
            text, own = f"{span[0]} {span[1]}".encode(), feed._replace(kind="span")
            additions.rows["deliveries"].append((*own, run, part, 0, False, text, None))
        added.append(Delivery(run, 0 if part else change.revised, simulated, content, span))
        is_small = len(content) <= _LONGEST_INLINE
        stored = (
            (content, None) if is_small else (None, additions.document(content, compress=False))
        )
        additions.rows["deliveries"].append((*feed, run, part, *added[-1][1:3], *stored))
    additions.rows["revisions"] += [
        (*feed, run, number, each.series, iso(each.date), each.was, each.now)
        for number, each in enumerate(change.revisions)
    ]
    return added


def withdrawn_days(known: Integers, given: Integers, last: int) -> tuple[Flags, str]:
    """Which known days a file withdraws by lacking them, and a warning about any others it lacks.

    Days before the file's first have rolled out of its window. A long hole, or a file that is
    mostly holes, such as today's values with one correction, is history that was not delivered.
    """
    within = (known >= given[0]) & (known <= last)
    absent: Flags = within & ~np.isin(known, given)
    if not absent.any():
        return absent, ""
    holes = np.cumsum(~absent)
    is_sparse = absent.sum() > max(within.sum() / 2, 1)
    kept = absent & (is_sparse | (np.bincount(holes, absent)[holes] > _LONGEST_HOLE))
    if not kept.any():
        return absent, ""
    first, final = known[kept][[0, -1]].astype("datetime64[D]")
    warning = (
        f"The file lacks {kept.sum():,} days from {first} to {final} that the journal knows. "
        "They are still used."
    )
    return absent & ~kept, warning
