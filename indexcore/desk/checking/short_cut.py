"""Makes a day's work follow the day: decides how far back an index has to be calculated."""

import datetime as dt
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib import metadata

import numpy as np

from indexcore.arrays import as_date, as_day
from indexcore.control.resuming import Resumption, resumption
from indexcore.desk.checking.case import Case, Received, market_data
from indexcore.desk.journal import series, tables
from indexcore.desk.journal.database import JournalFile
from indexcore.desk.journal.levels import KnownLevels, read_levels
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.registry import methodology_of
from indexcore.version import VERSION

_RENEWED_AFTER = dt.timedelta(20)


def known_levels(
    journal: JournalFile, entry: str, run: int, case: Case, received: Received
) -> KnownLevels | None:
    """Those that an earlier run has left, under the same rules."""
    rules = ShortCut(case, received).rules
    return read_levels(journal, entry, run, rules) if rules else None


@dataclass(frozen=True)
class ShortCut:
    """What the journal knows of one index's levels, and how much of that holds this morning."""

    case: Case
    received: Received
    known: KnownLevels | None = None

    @cached_property
    def rules(self) -> str:
        """Empty for an index that is always calculated whole, as one with an accepted break is,
        or one with the provider's files, whose older days need their holdings.
        """
        case, definition = self.case, self.case.definition
        restart = methodology_of(definition).dependence.restart
        if case.acceptances or self.received.compared or not restart(definition, case.day):
            return ""
        feeds = sorted(feed.name for feed in self.received.feeds)
        return _digest(_software(), catalogue.to_toml(definition), case.anchor, feeds)

    @cached_property
    def holding_until(self) -> dt.date:
        """The last known level that nothing has touched since, up to the morning's day."""
        if self.known is None or self.known.rules != self.rules:
            return dt.date.min
        before = (day - dt.timedelta(day > dt.date.min) for day in self._touched(self.known))
        return min(as_date(self.known.days[-1]), self.case.day, *before)

    def _touched(self, known: KnownLevels) -> Iterator[dt.date]:
        """The earliest day of each later delivery, and of each override that came or went."""
        for feed in self.received.feeds:
            if later := [each for each in feed.deliveries if each.run > known.run]:
                is_table = feed.name.kind == "table"
                yield tables.reach(feed.name.name, later) if is_table else series.reach(later)
        yield from (day for _, day in known.overrides.items() ^ self._overrides.items())

    @cached_property
    def _overrides(self) -> dict[str, dt.date]:
        in_force = (each for each in self.case.overrides if each.date <= self.case.day)
        return {_digest(each): each.date for each in in_force}

    @cached_property
    def _resumption(self) -> Resumption | None:
        if (known := self.known) is None:
            return None
        definition = self.case.definition.model_copy(update={"anchor": known.anchor})
        return resumption(definition, known.days, known.unrounded, self.holding_until)

    def history(self, unrevised_since: int | None = None) -> Calculation[Definition] | None:
        """None if it has to be calculated whole."""
        known, resumed = self.known, self._resumption
        if not (known and resumed) or (unrevised_since is not None and unrevised_since < known.run):
            return None
        first = resumed.restart.prices_from
        data = market_data(self.case, self.received, unrevised_since, first)
        older = [e for e in known.override_log if e.first and e.first < first and e not in data.log]
        return resumed.history(replace(data, log=(*data.log, *older)), self.case.day)

    def renewed(self, done: Calculation[Definition], run: int) -> KnownLevels | None:
        """The levels of a history without a break, unless those in the journal will do."""
        known, last = self.known, as_date(done.days[-1])
        if known and last <= self.holding_until + _RENEWED_AFTER:
            count = np.searchsorted(known.days, as_day(min(self.holding_until, last)), side="right")
            if np.array_equal(known.unrounded[:count], done.unrounded[:count]):
                return None
        if not resumption(done.definition, done.days, done.unrounded, last):
            return None
        log = [entry for entry in done.data.log if entry.kind == "override"]
        levels = done.definition.anchor, done.days, done.unrounded
        return KnownLevels(run, self.rules, *levels, self._overrides, log)


@cache
def _software() -> tuple[str, str]:
    return VERSION, metadata.version("holidays")


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
