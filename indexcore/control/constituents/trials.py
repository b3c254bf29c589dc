"""An index after some changes, and how it then compares with the provider's files and levels."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from indexcore.arrays import DAY, Dates, Floats, as_date, as_days
from indexcore.control.constituents.disagreements import Tally, tally
from indexcore.control.edits import with_bids, with_values
from indexcore.control.reconcile import Reconciliation, reconcile
from indexcore.errors import InputError
from indexcore.inputs.constituents.statements import Statement
from indexcore.inputs.model import MarketData, Series
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.holdings import (
    Disagreement,
    Holdings,
    InputValue,
    ProviderChange,
)
from indexcore.methodologies.common.parameters import alternatives, parameters

_TIPPED = 3  # last digits, at most
_EITHER = ("holding", "amount")  # a column of amounts may be read as one or the other
_SAFETY = 3  # a volatility is not linear in a price
_HOLIDAYS_TRIED = 4


@dataclass(frozen=True, eq=False)
class Trial:
    holdings: Holdings[Any]
    statements: Sequence[Statement]
    provider_levels: Series | None
    tolerance: float
    # What the rounding of the values that have entered leaves open: by field, and in points.
    slack: Mapping[str, float] = field(default_factory=dict)
    before: "Trial | None" = None

    def after(self, change: ProviderChange, moving: Sequence[Disagreement] = ()) -> "Trial":
        """`moving` are the differences that it may remove, which show how far it moves a field."""
        slack = self.slack_after(change, moving)
        if change.inputs:
            change = replace(change, edit=lambda data, own=change: _entered(data, own.inputs))  # type: ignore[misc]
        return replace(self, holdings=self.holdings.after(change), slack=slack, before=self)

    def slack_after(
        self, change: ProviderChange, moving: Sequence[Disagreement]
    ) -> dict[str, float]:
        slack = dict(self.slack)
        moves: dict[str, float] = {}
        for each in (
            e for e in moving if e.field not in self.holdings.INPUTS and e.ours and e.theirs
        ):
            moves[each.field] = max(moves.get(each.field, 0.0), min(abs(each.ratio - 1), 1.0))
        for name, move in moves.items():
            slack[name] = slack.get(name, 0.0) + move * min(_SAFETY * change.imprecision, 0.5)
        return slack

    @cached_property
    def tally(self) -> Tally:
        return tally(self.holdings, self.statements, self.slack)

    def around(self, found: Disagreement) -> list[Statement]:
        """The one field and day of a difference."""
        own = (each for each in self.statements if each.side == found.side)
        return [each.on(as_days([found.date])).with_only(found.column) for each in own]

    def may_mend(self, found: Disagreement, own: Sequence[Statement]) -> bool:
        """A quick test of the last change, on the statements `around` a difference."""
        try:
            left = tally(self.holdings, own, self.slack).disagreements
        except InputError:
            return False
        return all(each.key != found.key for each in left)

    @property
    def has_new_disagreements(self) -> bool:
        """Whether the last change spoils a value that agreed, or leaves one uncompared."""
        assert self.before
        old, new = self.before.tally, self.tally
        was, now = (
            {(e.date, e.side, name) for e in own.covered for name in ("", *e.fields)}
            for own in (old, new)
        )
        lost = {each for each in was - now if each[2] not in _EITHER}
        return bool(lost or {e.key for e in new.disagreements} - {e.key for e in old.disagreements})

    @cached_property
    def moves(self) -> tuple[Dates, Floats]:
        """By how much the last change lowers each level."""
        assert self.before
        old, new = self.before.holdings.levels, self.holdings.levels
        days, was, now = np.intersect1d(old.days, new.days, return_indices=True)
        return days, old.unrounded[was] - new.unrounded[now]

    @cached_property
    def points_open(self) -> float:
        if not self.before:
            return 0.0
        moves, share = self.moves[1], self.holdings.changes[-1].imprecision
        own, rules = np.abs(moves).max(initial=0.0) * share, self.holdings.definition
        if rules.carry == "rounded":  # each day's doubt can tip a rounding, which then stays
            own += min(np.abs(np.diff(moves)).sum() * share, _TIPPED * 10.0**-rules.decimals)
        return self.before.points_open + float(own)

    def reconciled(self, levels: Calculation[Any]) -> Reconciliation | None:
        """None if the provider has no level of any of our days."""
        theirs = self.provider_levels
        if theirs is None or not np.isin(theirs.dates, levels.days).any():
            return None
        return reconcile(levels, theirs, self.tolerance)

    def breaks_in(self, found: Reconciliation | None) -> Dates:
        if found is None:
            return as_days([])
        reach = found.tick / 2 + self.tolerance + self.points_open
        apart = np.abs(found.unrounded - found.official) > reach if self.points_open else True
        return np.union1d(found.days[found.broken & apart], found.official_only)

    @cached_property
    def found(self) -> Reconciliation | None:
        return self.reconciled(self.holdings.levels)

    @cached_property
    def broken(self) -> Dates:
        """The days on which the provider's level is not ours."""
        return self.breaks_in(self.found)

    def other_settings(self) -> Iterator[ProviderChange]:
        """Another reading of the guideline, a lag or window off by a day, or another day basis."""
        rules = self.holdings.definition
        others = alternatives(rules)
        void = ("amendments.", "anchor.", *("first_", "start_") * bool(rules.anchor))
        for each in parameters(rules):
            if each.name.startswith(void) or each.name in self.holdings.settings:
                continue
            values = [*others.get(each.name, ()), *each.usual_values]
            is_number = isinstance(each.value, int | float)
            for value in dict.fromkeys(map(str, values)):
                yield ProviderChange(
                    code="parameter",
                    subject=each.name,
                    ours=each.value if is_number else each.text,
                    theirs=float(value) if is_number else value,
                    settings={each.name: value},
                )

    def other_calendars(self, until: np.datetime64) -> Iterator[ProviderChange]:
        """A holiday on one side only, up to a day."""
        rules, stated = self.holdings.definition, [each.dates for each in self.statements]
        stated += [self.provider_levels.dates] if self.provider_levels else []
        theirs, calendar = np.unique(np.concatenate(stated)), rules.calendar()
        days = np.arange(until - 14 * DAY, until + DAY)
        is_open = calendar.is_open(days)
        ours_only = days[is_open & ~np.isin(days, theirs)]
        closed = days[~is_open & np.is_busday(days)]
        for day in map(as_date, closed[-_HOLIDAYS_TRIED:][::-1]):
            kept = [each for each in rules.extra_holidays if each != day]
            settings = {"extra_holidays": kept}
            if day not in rules.extra_holidays:
                settings = {"extra_business_days": [*rules.extra_business_days, day]}
            yield _holiday(day, "closed", "open", settings)
        for day in map(as_date, ours_only[-_HOLIDAYS_TRIED:][::-1]):
            yield _holiday(day, "open", "closed", {"extra_holidays": [*rules.extra_holidays, day]})


def _holiday(day: Any, ours: str, theirs: str, settings: Mapping[str, Any]) -> ProviderChange:
    first = np.datetime64(day, "D")
    return ProviderChange(
        code="our-holiday" if ours == "closed" else "their-holiday",
        subject=str(day),
        ours=ours,
        theirs=theirs,
        day=day,
        first=first,
        settings=settings,
    )


def possible(trial: Trial) -> bool:
    """Whether the index can be calculated at all with the last change."""
    try:
        return trial.tally is not None
    except InputError:
        return False


def _entered(data: MarketData, values: Sequence[InputValue]) -> MarketData:
    by_subject: dict[str, dict[np.datetime64, float]] = {}
    for subject, day, value in values:
        by_subject.setdefault(subject, {})[day] = value
    for name in by_subject.keys() & data.series.keys():
        own = by_subject.pop(name)
        data = with_values(data, name, as_days(list(own)), np.array(list(own.values())))
    if not by_subject:
        return data
    days = np.unique([day for own in by_subject.values() for day in own])
    bids = np.array([[own.get(day, np.nan) for own in by_subject.values()] for day in days])
    return with_bids(data, list(by_subject), days, bids)
