"""Finds the first break that is still open, by following the provider past each accepted one.

After a break, the provider's levels go back to the replica's, or continue in one of a few ways.
Each is tried, and the later levels must all agree with the same one.
"""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from indexcore.arrays import Flags, as_day
from indexcore.control.accepted.continuations import WAYS, Continuation, Way, continued
from indexcore.control.reconcile import Reconciliation, level_on, only, reconcile
from indexcore.inputs.model import MarketData, Series

_MOST_RIVALS = 6  # continuations that the levels cannot yet tell apart at the next accepted break


class Acceptance(NamedTuple):
    day: dt.date
    level: float  # the official level as it was accepted; another one is a new break
    continues: Way | None = None  # None if nobody has said how the provider goes on


@dataclass(frozen=True)
class AdjustedReconciliation:
    """The replica as the provider has continued it."""

    continuation: Continuation
    official: Series  # without the single wrong levels that are accepted
    found: Reconciliation  # of the two; its first break is the first that is not yet dealt with
    accepted: tuple[dt.date, ...] = ()  # the accepted breaks that were met
    drifted: tuple[dt.date, ...] = ()  # from these days on, only a wrong price explains the levels
    earlier: tuple["AdjustedReconciliation", ...] = ()  # from before each gap that is carried on

    @property
    def holds_until(self) -> dt.date:
        return self.found.first_break or dt.date.max

    def as_the_provider_had_them(self, data: MarketData) -> MarketData:
        for wrong in self.continuation.wrong_prices:
            data = wrong.applied_to(data)
        return data

    def for_diagnosis(self) -> tuple[Reconciliation, bool] | None:
        """The open break against a history that the diagnosis can calculate again.

        A gap that no history gives, such as one in points, is taken off the official levels. Then
        the second value is true.
        """
        found, done, said = self.found, self.continuation.calculation, self.continuation.prediction
        if said is None:
            return found, False
        predicted = replace(self.official, dates=found.days, values=found.replica)
        later = continued(done, found, said.since)
        if said.carry is not None and not self.continuation.wrong_prices:
            return None
        is_net = said.carry is None and not reconcile(later, predicted).matches
        if is_net:
            levels = self.official.values.copy()
            gaps = found.replica - done.published[found.rows]
            levels[np.searchsorted(self.official.dates, found.days)] -= gaps
            again = reconcile(done, replace(self.official, values=levels), found.tolerance)
        else:
            again = reconcile(later, self.official, found.tolerance)
        return (again, is_net) if again.first_break == found.first_break else None

    def keeping(self, kept: Flags) -> "AdjustedReconciliation":
        official = only(self.official, kept)
        found = self.continuation.against(official, self.found.tolerance)
        return replace(self, official=official, found=found)

    def taking(self, continuation: Continuation) -> "AdjustedReconciliation":
        found = continuation.against(self.official, self.found.tolerance)
        return replace(self, continuation=continuation, found=found, earlier=(*self.earlier, self))


def adjusted(found: Reconciliation, acceptances: Sequence[Acceptance]) -> AdjustedReconciliation:
    official, decimals = found.supplied, found.calculation.definition.decimals
    rivals = [AdjustedReconciliation(Continuation(found.calculation), official, found)]
    days = {
        each.day: (each.continues,) if each.continues else WAYS
        for each in acceptances
        if each.level == level_on(official, each.day, decimals)
    }
    if not days:
        return rivals[0]
    while day := rivals[0].found.first_break:
        later = _past_accepted(rivals, day, days) if day in days else _corrected(rivals, day)
        if not (later := [each for each in later if each.holds_until > day]):
            break
        furthest = max(each.holds_until for each in later)
        lasting = (each for each in later if each.holds_until == furthest)
        rivals = sorted(lasting, key=_miss)[:_MOST_RIVALS]
    return rivals[0]


def _miss(state: AdjustedReconciliation) -> float:
    return float(np.abs(state.found.difference[state.found.broken][:1]).sum())


def _past_accepted(
    rivals: Sequence[AdjustedReconciliation],
    day: dt.date,
    accepted: Mapping[dt.date, Collection[Way]],
) -> list[AdjustedReconciliation]:
    """The simplest continuation that fits every later level, or else all that were tried."""
    tried = []
    for state in _carried_on(rivals, day, accepted[day]):
        if state.found.matches:
            return [replace(state, accepted=(*state.accepted, day))]
        tried.append(state)
    first, moved = rivals[0], max((each.holds_until for each in tried), default=day)
    if "price" in accepted[day] and moved not in accepted and as_day(day) in first.found.days:
        for continuation in first.continuation.wrong_price_scenarios(first.found, day):
            if (state := first.taking(continuation)).holds_until > moved:
                tried.append(replace(state, drifted=(*state.drifted, moved)))
            if state.found.matches:
                break
    return [replace(each, accepted=(*each.accepted, day)) for each in tried]


def _carried_on(
    rivals: Sequence[AdjustedReconciliation], day: dt.date, ways: Collection[Way]
) -> Iterator[AdjustedReconciliation]:
    """A return to our own levels is right whatever was said, so it is always tried."""
    for state in rivals:
        if (state.found.days != as_day(day)).any():
            yield state.keeping(state.official.dates != as_day(day))
    for state in rivals:
        if as_day(day) in state.found.days:
            scenarios = state.continuation.carry_forward_scenarios(state.found, day)
            yield from (state.taking(each) for way, each in scenarios if way in ways)


def _corrected(
    rivals: Sequence[AdjustedReconciliation], day: dt.date
) -> list[AdjustedReconciliation]:
    """The provider stops carrying a gap, and leaves the levels in between as they were."""
    corrected = []
    for before in rivals[0].earlier:
        dates = before.official.dates
        state = before.keeping((dates < as_day(before.holds_until)) | (dates >= as_day(day)))
        corrected.append(replace(state, accepted=rivals[0].accepted, drifted=rivals[0].drifted))
    return corrected
