"""The days and rebalances of a history, from the index's start or from an anchor."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from indexcore.arrays import DAY, Dates, as_date, as_day, as_days
from indexcore.bonds.dates import numbered
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.bond_index.data.lookups import source
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.holdings.positions import Rebalance
from indexcore.methodologies.common.calculation import MissingHistory

_LONGEST_PERIOD = 400 * DAY

PRICES_END = Notice(
    "prices-end",
    "assumed",
    "The prices end on {ended}, so the history ends before {asked}.",
    warning=True,
)
POSTPONED = Notice(
    "rebalance-postponed",
    "assumed",
    "The rebalance of {scheduled} is postponed to {day}, with the same selection and factors.",
)
FIRST_ACTS = Notice(
    "amendment-first-acts",
    "assumed",
    "The amendment from {since} first acts at the rebalance of {rebalance}.",
)


@dataclass(frozen=True)
class Timeline:
    days: Dates  # from the rebalance on or before the first level
    lead: int  # how many of them come before the first level
    earlier: list[Rebalance]  # from the index's start, before `days`
    rebalances: list[Rebalance]  # on the first of `days`, and each before the last
    upcoming: Rebalance


def timeline(definition: BondDefinition, first: np.datetime64, last: np.datetime64) -> Timeline:
    start = definition.first_day()
    every = np.append(start, definition.rebalance_days(start + DAY, last + _LONGEST_PERIOD))
    opening = int(np.searchsorted(every, first, side="right")) - 1
    upcoming = max(int(np.searchsorted(every, last)), opening + 1)
    named = definition.days_of(every[: upcoming + 1])
    rows = zip(*(numbered(each).tolist() for each in named.values()), strict=True)
    listed = [Rebalance(**dict(zip(named, row, strict=True))) for row in rows]
    days = definition.calendar().days(every[opening], last)
    lead = int(np.searchsorted(days, first))
    return Timeline(days, lead, listed[:opening], listed[opening:-1], listed[-1])


def first_level_day(definition: BondDefinition) -> np.datetime64:
    is_start = definition.first_date == definition.start_date
    return definition.first_day() if is_start else as_day(definition.first_date)


def prices_needed_from(definition: BondDefinition) -> np.datetime64:
    """The first Selection Day that the history uses.

    What a rebalance pays for its purchases depends on what was held before it. So an anchored
    history goes back to the rebalance before the one that opens the anchor's period.
    """
    first = first_level_day(definition)
    line = timeline(definition, first, first)
    return np.datetime64((line.earlier or line.rebalances)[-1].selection_day, "D")


def _earliest_anchor(definition: BondDefinition, priced_from: np.datetime64) -> dt.date:
    """The rebalance after the first whose Selection Day has prices."""
    regular = definition.rebalance_days(priced_from, priced_from + 3 * _LONGEST_PERIOD)
    every = np.union1d(regular, definition.first_day())
    return as_date(every[definition.days_of(every)["selection_day"] >= priced_from][1])


def priced_span(data: MarketData) -> tuple[np.datetime64, np.datetime64]:
    for name in ("bonds", "prices"):
        if data.tables[name].empty:
            raise InputError(f"{source(data.tables[name], name)} has no rows. Supply the {name}.")
    dates = data.tables["prices"]["date"].to_numpy()
    numbers = dates.view(np.int64)  # much faster to search than dates
    first, last = as_days(np.array([numbers.min(), numbers.max()]).view(dates.dtype))
    return first, last


def covered(
    definition: BondDefinition, data: MarketData, end: dt.date | None
) -> tuple[Timeline, list[LogEntry]]:
    """As far as the prices go, or to `end`. The prices must reach back far enough."""
    named, (earliest, latest) = source(data.tables["prices"], "prices"), priced_span(data)
    first, needed = first_level_day(definition), prices_needed_from(definition)
    if earliest > needed or latest < first:
        remedy = (
            f"an anchor on {first} needs prices from {needed} to that day, to rebuild what the "
            "index holds. Supply them, or give an anchor that they cover."
            if definition.anchor
            else f"a start on {first} needs prices from its Selection Day, {needed}, to that day. "
            "Supply them, continue from a known level with an anchor, or set another start_date."
        )
        message = f"{named} runs from {earliest} to {latest}, but {remedy}"
        if earliest > needed:
            raise MissingHistory(message, _earliest_anchor(definition, earliest))
        raise InputError(message)
    calendar = definition.calendar()
    last = calendar.shift((min(latest, as_day(end)) if end else latest) + DAY, -1)
    log = []
    if end and as_day(end) >= calendar.shift(last, 1):
        log.append(PRICES_END.about(named, as_date(last), ended=as_date(latest), asked=end))
    return timeline(definition, first, last), log


def amendments_log(definition: BondDefinition, line: Timeline) -> Iterator[LogEntry]:
    """Says at which rebalance each amendment first acts, if that is one of these or the next."""
    listed = (*line.earlier[-1:], *line.rebalances, line.upcoming)
    days = as_days([each.rebalance_day for each in listed])
    for day, (before, now) in zip(days[1:], pairwise(definition.rules_at(days)), strict=True):
        for each in definition.amendments[before:now]:
            yield FIRST_ACTS.about(
                "Amendment", each.since, since=each.since, rebalance=as_date(day)
            )


def postponements_log(definition: BondDefinition, line: Timeline) -> Iterator[LogEntry]:
    first, last = line.days[[0, -1]].tolist()
    for scheduled, day in definition.postponements():
        if day >= first and scheduled <= last:
            yield POSTPONED.about("Rebalance", scheduled, day, scheduled=scheduled, day=day)
