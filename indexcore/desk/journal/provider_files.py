"""The provider's files and a second source's values, as the journal keeps them.

Each day of a file is one document, so a folder that is read every morning is stored only once.
"""

import datetime as dt
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from indexcore.arrays import as_date, as_days
from indexcore.desk.journal.database import Additions, JournalFile, as_json
from indexcore.desk.journal.feeds import FeedChange, FeedName, add_change, read_deliveries
from indexcore.inputs.constituents.statements import Statement
from indexcore.inputs.model import MarketData, Series


class FileDay(NamedTuple):
    """One day of one kind of file."""

    side: str
    date: dt.date
    digest: str
    arrived: dt.date  # the day that was being checked when it first came
    simulated: bool

    @classmethod
    def from_json(cls, row: Sequence[Any]) -> "FileDay":
        side, date, digest, arrived, simulated = row
        return cls(
            side, dt.date.fromisoformat(date), digest, dt.date.fromisoformat(arrived), simulated
        )


class Shelf:
    """All that one entry has had under one key. A day that is sent again replaces the old."""

    def __init__(self, journal: JournalFile, entry: str, key: str, run: int) -> None:
        self._name, self._run = FeedName(entry, "files", key), run
        self.since: dt.date | None = None  # the first day for which the desk asked for them
        self.days: dict[tuple[str, dt.date], list[FileDay]] = {}
        self.ever_had: set[str] = set()  # digests, also of files that have been replaced
        for delivery in read_deliveries(journal, self._name, run):
            content = json.loads(delivery.content)
            self.since = dt.date.fromisoformat(content["since"])
            days = list(map(FileDay.from_json, content["days"]))
            self.days |= _by_day(days)
            self.ever_had.update(each.digest for each in days)

    def take(self, came: Iterable[FileDay], since: dt.date, additions: Additions) -> None:
        """Records the days that are new or have changed."""

        def digests(own: Sequence[FileDay]) -> list[str]:
            return sorted(each.digest for each in own)

        new = {
            place: own
            for place, own in _by_day(came).items()
            if digests(own) != digests(self.days.get(place, ()))
        }
        if new or since != self.since:
            content = as_json(
                {"since": since, "days": [each for own in new.values() for each in own]}
            )
            add_change(additions, self._name, self._run, FeedChange([content.encode()]), False)
        self.since, self.days = since, self.days | new


def _by_day(days: Iterable[FileDay]) -> dict[tuple[str, dt.date], list[FileDay]]:
    found: dict[tuple[str, dt.date], list[FileDay]] = {}
    for each in days:
        found.setdefault((each.side, each.date), []).append(each)
    return found


def day_by_day(statements: Iterable[Statement]) -> Iterator[tuple[dt.date, Statement]]:
    for statement in statements:
        for day in np.unique(statement.dates):
            yield as_date(day), statement.on(as_days([day]))


def add_second_source(additions: Additions, data: MarketData) -> list[tuple[str, str, str]]:
    """The kind, name and digest of each part. Parts that have not changed are not stored again."""
    parts = []
    for name, series in data.series.items():
        table = pd.DataFrame({"date": series.dates, "value": series.values})
        months = series.dates.astype("datetime64[M]").astype(np.int64)
        parts += [("series", name, own) for _, own in table.groupby(months)]
    for name, table in data.tables.items():
        if name == "prices":
            bids = table[["date", "isin", "bid"]].astype({"isin": str})
            parts += [("table", name, own) for _, own in bids.groupby("date")]
        else:
            parts.append(("table", name, table))
    return [(kind, name, additions.document(_packed(own))) for kind, name, own in parts]


def read_second_source(journal: JournalFile, parts: Sequence[Sequence[str]]) -> MarketData:
    found: dict[str, dict[str, list[pd.DataFrame]]] = {"series": {}, "table": {}}
    for kind, name, digest in parts:
        found[kind].setdefault(name, []).append(
            pd.read_parquet(io.BytesIO(journal.document(digest)))
        )
    series, tables = (_joined(found[kind]) for kind in found)
    return MarketData(
        {
            n: Series(n, as_days(own["date"]), np.asarray(own["value"], float))
            for n, own in series.items()
        },
        tables,
    )


def _joined(parts: Mapping[str, list[pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    return {name: pd.concat(own, ignore_index=True) for name, own in parts.items()}


def _packed(table: pd.DataFrame) -> bytes:
    plain = table.copy(deep=False)
    plain.attrs = {}
    return plain.to_parquet(index=False, compression=None)
