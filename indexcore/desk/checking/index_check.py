"""One index of a desk on one day: the verdict on what the journal holds, and what was revised."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from indexcore.arrays import as_day
from indexcore.control.accepted.following import Acceptance
from indexcore.control.checking import calculated
from indexcore.control.reconcile import level_on
from indexcore.control.verdict import Verdict
from indexcore.desk.checking.case import Case, Received, market_data
from indexcore.desk.checking.outcome import Status
from indexcore.desk.checking.short_cut import ShortCut
from indexcore.desk.journal.levels import KnownLevels
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData, Series
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition

_LOOK_BACK = dt.timedelta(21)  # well within what a short cut calculates again


@dataclass(frozen=True)
class IndexCheck:
    case: Case
    received: Received
    known_levels: KnownLevels | None = None

    @property
    def has_started(self) -> bool:
        """Before an index's start there is no verdict to ask for."""
        return self.case.day >= self.case.definition.start_date

    @cached_property
    def short_cut(self) -> ShortCut:
        return ShortCut(self.case, self.received, self.known_levels)

    @cached_property
    def verdict(self) -> Verdict:
        """A break is always judged, and its cause looked for, on the whole history."""
        if self._resumed and not (verdict := self._verdict_on(self._resumed)).open_breaks:
            return verdict
        return self._verdict_on(self._whole)

    @cached_property
    def _resumed(self) -> Calculation[Definition] | None:
        return self.short_cut.history()

    @cached_property
    def _whole(self) -> Calculation[Definition]:
        return self._history(self.received.official())

    def history_with_holdings(self, day: dt.date) -> Calculation[Definition]:
        """The verdict's history, or the whole one if that has only a level for so old a day."""
        is_recent = self._resumed and day >= self.short_cut.holding_until - _LOOK_BACK
        return self.verdict.history if is_recent else self._whole

    def levels_unrevised_since(self, run: int) -> Calculation[Definition]:
        """The history as it would be without the revisions after that run."""
        now = self.verdict.calculation
        if self.verdict.history is self._resumed and (before := self.short_cut.history(run)):
            anchor = now.definition.anchor  # which the official levels may have narrowed
            return before.with_first_level(anchor.level) if anchor else before
        data = market_data(self.case, self.received, run)
        return catalogue.calculate(now.definition, data, now.end)

    def levels_to_keep(self, run: int) -> KnownLevels | None:
        """For the short cut of later mornings."""
        if not (self.has_started and self.short_cut.rules) or self.verdict.open_breaks:
            return None
        return self.short_cut.renewed(self.verdict.history, run)

    def _verdict_on(self, history: Calculation[Definition]) -> Verdict:
        case, official = self.case, self.received.official()
        accepted = [Acceptance(each.date, each.value, each.continues) for each in case.acceptances]
        evidence = self.received.compared.evidence if self.received.compared else None
        known = accepted, self._earlier_inputs, evidence
        return Verdict(history, official, case.tolerance, *known, case.awaits_every_bond)

    @cached_property
    def status(self) -> Status:
        """The verdict's status, told apart for a day without a level."""
        if not self.has_started:
            return "closed"
        day, verdict, absent = self.case.day, self.verdict, self.received.absent
        days = verdict.history.definition.calendar().days if absent else verdict.calculation_days
        if verdict.replica_on(day) is None and not days(day, day).size:
            return "break" if day in verdict.open_breaks else "closed"
        if verdict.open_breaks:
            return "break"
        if verdict.status == "match" and not absent:
            return "match"
        if absent or verdict.late or verdict.official_on(day) is None:
            return "waiting"
        raise InputError(
            f"The official level of {day} is the anchor, so nothing is confirmed. Choose an "
            "earlier anchor in desk.toml."
        )

    def _history(self, official: Series) -> Calculation[Definition]:
        case, data = self.case, market_data(self.case, self.received)
        if not official.dates.size:
            return catalogue.calculate(case.definition, data, case.day)
        done = self._against(data, official)
        # The replica would follow a restated anchor, and so confirm whatever the provider says.
        anchor = done.definition.anchor
        if not anchor or case.definition.anchor:
            return done
        is_accepted = any(each.date == anchor.date and each.value for each in case.acceptances)
        if not (is_accepted or case.has_matched):
            return done
        before = self.received.official(0 if is_accepted else case.last_matched)
        was, now = (level_on(e, anchor.date, case.definition.decimals) for e in (before, official))
        if not was or was == now:
            return done
        levels = np.where(official.dates == as_day(anchor.date), was, official.values)
        return self._against(data, replace(official, values=levels))

    def _against(self, data: MarketData, official: Series) -> Calculation[Definition]:
        case = self.case
        return calculated(
            case.definition,
            data,
            official,
            end=case.day,
            anchor=case.anchor,
            tolerance=case.tolerance,
        )

    def _earlier_inputs(self) -> MarketData | None:
        """As they were when the index last matched, if any has been revised since."""
        if not self.received.inputs_revised(self.case.last_matched):
            return None
        return market_data(self.case, self.received, self.case.last_matched)

    def prices(self, day: dt.date) -> list[Series]:
        """The series of prices that the day's level needs."""
        known, needs = self.verdict.history.data.series, self.case.definition.rules_on(day).needs()
        return [known[n.id] for n in needs.series if n.kind == "price" and n.id in known]
