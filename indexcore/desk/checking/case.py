"""All that the verdict on one index rests on. A morning and its replay each build the same."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import as_day
from indexcore.control.constituents.evidence import Evidence
from indexcore.control.edits import Override, overridden
from indexcore.desk.journal.decisions import Decision
from indexcore.desk.journal.feeds import Delivery, FeedName, Revision
from indexcore.desk.journal.series import known_values
from indexcore.desk.journal.tables import known_rows
from indexcore.desk.register.coverage import Schedule
from indexcore.inputs.model import MarketData, Series
from indexcore.inputs.official import OFFICIAL
from indexcore.log import LogEntry
from indexcore.methodologies.common.definition import Definition


@dataclass(frozen=True)
class Case:
    definition: Definition
    day: dt.date
    tolerance: float
    anchor: dt.date | None
    acceptances: Sequence[Decision]
    overrides: Sequence[Decision]  # of any input from its source of data
    last_checked: int  # revisions after this run are news
    last_matched: int  # revisions after this run may have caused a break
    has_matched: bool = False  # in that run; otherwise it is only the desk's first
    schedule: Schedule = "daily"
    is_approved: bool = True  # a set-up that waits for approval confirms and closes nothing
    awaits_every_bond: bool = False  # as runs of format 1 did, even if the level matched
    definition_digest: str = ""  # of its text, which the journal holds


@dataclass(frozen=True)
class Feed:
    """One input as the journal holds it on a morning."""

    name: FeedName
    deliveries: Sequence[Delivery]
    origin: str  # the file and column
    until: dt.date | None = None  # that morning's file ended here, before the journal's last day
    revisions: Sequence[Revision] = ()  # that are not yet in the journal

    def revised(self, after_run: int) -> int:
        return sum(each.revised for each in self.deliveries if each.run > after_run)

    def series(self, unrevised_since: int | None = None) -> Series:
        dates, values = known_values(self.deliveries, unrevised_since)
        stop = np.searchsorted(dates, as_day(self.until), side="right") if self.until else None
        name = OFFICIAL if self.name.kind == "official" else self.name.name
        return Series(name, dates[:stop], values[:stop], self.origin)

    @cached_property
    def rows(self) -> pd.DataFrame:
        return known_rows(self.name.name, self.deliveries)

    def table(
        self, unrevised_since: int | None = None, prices_from: dt.date | None = None
    ) -> pd.DataFrame:
        first = prices_from if self.name.name == "prices" else None
        if first or (unrevised_since is not None and self.revised(unrevised_since)):
            rows = known_rows(self.name.name, self.deliveries, unrevised_since, first)
        else:
            rows = self.rows.copy(deep=False)
        if self.until:
            rows = rows[rows["date"] <= pd.Timestamp(self.until)].reset_index(drop=True)
        rows.attrs["source"] = self.origin
        return rows


@dataclass(frozen=True)
class Compared:
    """The provider's files and the second source, as far as the morning compares them."""

    evidence: Evidence
    lacking: Mapping[dt.date, str]  # the days for which a file is due and has not come, in words
    record: Mapping[str, Any]  # by which the journal gives all this back


@dataclass(frozen=True)
class Received:
    """The inputs or the official levels of one index, with what the reader said of them."""

    feeds: Sequence[Feed] = ()
    log: Sequence[LogEntry] = ()
    note: str = ""
    simulated: bool = False
    absent: tuple[str, ...] = ()  # what the journal knows, and this morning's files do not have
    compared: Compared | None = None

    def __add__(self, other: "Received") -> "Received":
        return Received(
            (*self.feeds, *other.feeds),
            (*self.log, *other.log),
            self.note or other.note,
            self.simulated or other.simulated,
            (*self.absent, *other.absent),
            self.compared or other.compared,
        )

    def of_kind(self, kind: str) -> Mapping[str, Feed]:
        return {feed.name.name: feed for feed in self.feeds if feed.name.kind == kind}

    def official(self, unrevised_since: int | None = None) -> Series:
        for feed in self.of_kind("official").values():
            return feed.series(unrevised_since)
        return Series(OFFICIAL, np.zeros(0, "datetime64[D]"), np.zeros(0))

    def inputs_revised(self, after_run: int) -> bool:
        return any(feed.revised(after_run) for feed in self.feeds if feed.name.kind != "official")


def market_data(
    case: Case,
    received: Received,
    unrevised_since: int | None = None,
    prices_from: dt.date | None = None,
) -> MarketData:
    """With `prices_from`, earlier bond prices are left out, and so are their overrides."""
    data = MarketData(
        {name: feed.series(unrevised_since) for name, feed in received.of_kind("series").items()},
        {
            name: feed.table(unrevised_since, prices_from)
            for name, feed in received.of_kind("table").items()
        },
        tuple(received.log),
        simulated=received.simulated,
        note=received.note,
    )
    for each in case.overrides:
        is_left_out = prices_from and each.date < prices_from and each.subject not in data.series
        if each.date <= case.day and not is_left_out and holds(data, each.subject):
            reason = f"{each.reason} ({each.who}, {each.time[:10]})"
            override = Override(each.subject, each.date, each.value, reason)
            data = overridden(case.definition, data, override)
    return data


def holds(data: MarketData, subject: str) -> bool:
    prices = data.tables.get("prices")
    if subject in data.series or prices is None:
        return subject in data.series
    return bool((prices["isin"] == subject).any())
