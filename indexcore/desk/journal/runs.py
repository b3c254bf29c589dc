"""The rows that record a run, and each index's result in it."""

import datetime as dt
import json
from typing import Any, NamedTuple

from indexcore.desk.journal.database import JournalFile, from_iso


class Run(NamedTuple):
    run: int
    time: str  # UTC
    account: str
    version: str  # of indexcore
    first_date: str | None  # the indices' days differ only if no day was asked for
    last_date: str | None
    statuses: str  # "1 break, 5 match"


class RecordedResult(NamedTuple):
    run: int
    position: int  # in desk.toml, from 1
    entry: str  # the same on every morning, wherever the entry then stands
    label: str
    ticker: str
    date: str | None
    status: str
    replica: float | None
    official: float | None
    first_break: str | None
    setup: str | None  # the digest of what the calculation used; None if nothing could be read
    detail: str  # JSON

    @property
    def day(self) -> dt.date | None:
        return from_iso(self.date)

    def details(self) -> dict[str, Any]:
        details: dict[str, Any] = json.loads(self.detail)
        return details


def read_runs(journal: JournalFile) -> list[Run]:
    return [Run(*row) for row in journal.select("SELECT * FROM runs ORDER BY run")]


def read_results(journal: JournalFile, run: int) -> list[RecordedResult]:
    rows = journal.select("SELECT * FROM results WHERE run = ? ORDER BY position", run)
    return [RecordedResult(*row) for row in rows]


def last_runs(journal: JournalFile, entry: str) -> dict[str, int]:
    """By status, the last run in which the entry had it, or 0.

    Errors are left out, and so are the runs whose revisions are to be reported again.
    """
    statuses = ("match", "break", "waiting", "closed")
    last = (
        "coalesce((SELECT run FROM results INDEXED BY results_by_entry WHERE entry = ?1 "
        "AND status = '{}' AND NOT instr(detail, '\"repeat\":') ORDER BY run DESC LIMIT 1), 0)"
    )
    (row,) = journal.select(f"SELECT {', '.join(map(last.format, statuses))}", entry)
    return dict(zip(statuses, row, strict=True))
