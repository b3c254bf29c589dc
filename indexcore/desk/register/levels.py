"""What a run changes in an index's exceptions of levels, and in the days that are confirmed.

Every due day from the desk's first is confirmed, accepted, an open exception, or held behind an
open break or a pending approval. That is why exit status 0 can vouch for all of them.
"""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from indexcore.arrays import DAY, Dates, as_date, as_day, as_days, without
from indexcore.control.repeated_file import REPEATED_FILE
from indexcore.control.verdict import Verdict
from indexcore.desk.checking.case import Case
from indexcore.desk.checking.explanation import why_it_broke
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.checking.outcome import Diagnosis
from indexcore.desk.journal.register import ExceptionRecord, shared_key
from indexcore.desk.register.coverage import (
    CONFIRMED,
    HELD,
    NOT_DUE,
    UNSETTLED,
    Coverage,
    Schedule,
    due,
)
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.parameters import with_anchor

_MOST_OLD_BREAKS = 20  # from before the desk's first day that are open at a time
_NAMED = 3


@dataclass(frozen=True)
class EntryAccount:
    """Where one desk entry stands."""

    entry: str
    label: str
    coverage: Coverage | None = None  # None before its first run
    exceptions: Sequence[ExceptionRecord] = ()  # after a run, also those that it closed
    source: str = ""  # of its data
    doubts: Sequence[ExceptionRecord] = ()  # the open ones that it was the first to raise

    @property
    def open(self) -> list[ExceptionRecord]:
        return [each for each in self.exceptions if each.state == "open"]


def after_a_check(
    account: EntryAccount, check: IndexCheck, diagnosis: Diagnosis, restated: Sequence[dt.date]
) -> EntryAccount:
    """`restated` are the days whose official level has changed since the last check."""
    account = _begun(account, check.case)
    if not check.has_started:
        return account
    return _Reckoning(account, check, diagnosis).account(as_days(restated))


def after_an_error(account: EntryAccount, case: Case) -> EntryAccount:
    """The days that could not be checked are owed all the same."""
    account, last = _begun(account, case), _last_owed(case)
    assert account.coverage
    calendar = case.definition.calendar()
    first = account.coverage.last_day + dt.timedelta(1)
    days = calendar.days(max(first, case.definition.start_date), last)
    owed = without(due(days, case.schedule, calendar, last), _dealt_with(account, case))
    said = "The index could not be checked."
    return _with_missing(account, owed, "not-checked", said)


def with_skipped_days_held(
    account: EntryAccount, rules: Definition, schedule: Schedule, day: dt.date
) -> EntryAccount:
    """The days before `day` that nobody has checked stay owed under the set-up that they had."""
    assert account.coverage
    calendar, last = rules.calendar(), min(day, dt.date.today()) - dt.timedelta(1)
    first = max(account.coverage.last_day + dt.timedelta(1), rules.start_date)
    skipped = due(calendar.days(first, last), schedule, calendar, last)
    return replace(account, coverage=account.coverage.marked(skipped, HELD))


def after_its_removal(account: EntryAccount, accepted: Sequence[dt.date]) -> EntryAccount:
    """No later run can confirm the days that were held."""
    if account.coverage is None:
        return account
    held = account.coverage.days(HELD)
    owed = without(held, as_days([*accepted, *(each.date for each in account.open)]))
    account = replace(account, coverage=account.coverage.marked(held, UNSETTLED))
    said = "The index left the desk before this day's level was confirmed."
    return _with_missing(account, owed, "removed", said)


def _with_missing(account: EntryAccount, days: Dates, code: str, summary: str) -> EntryAccount:
    new = [
        ExceptionRecord("missing-level", account.entry, account.label, day, code, summary)
        for day in days.tolist()
    ]
    return replace(account, exceptions=(*account.exceptions, *new))


def _last_owed(case: Case) -> dt.date:
    """A slip in --date must not raise an exception for each day of the future."""
    return min(case.day, dt.date.today())


def _begun(account: EntryAccount, case: Case) -> EntryAccount:
    if account.coverage:
        return account
    first = case.definition.calendar().shift(as_day(_last_owed(case)) + DAY, -1)
    return replace(account, coverage=Coverage(as_date(first)))


def _dealt_with(account: EntryAccount, case: Case) -> Dates:
    return as_days([each.date for each in account.open] + [each.date for each in case.acceptances])


@dataclass(frozen=True)
class _Reckoning:
    before: EntryAccount
    check: IndexCheck
    diagnosis: Diagnosis

    @property
    def verdict(self) -> Verdict:
        return self.check.verdict

    @property
    def _lacking(self) -> Mapping[dt.date, str]:
        compared = self.check.received.compared
        return compared.lacking if compared else {}

    @cached_property
    def confirmed(self) -> Dates:
        """A file that is absent this morning leaves the day itself open, as does the provider's."""
        days = without(self.verdict.confirmed, as_days(list(self._lacking)))
        return days[days != as_day(self.check.case.day)] if self.check.received.absent else days

    def account(self, restated: Dates) -> EntryAccount:
        case, verdict, coverage = self.check.case, self.verdict, self.before.coverage
        assert coverage
        last = _last_owed(case)
        days = verdict.calculation_days(min(coverage.since, last), last)
        owed = due(days, case.schedule, case.definition.calendar(), last)
        held = coverage.days(HELD)
        owed = np.union1d(owed, np.intersect1d(days, held))
        not_due = without(days, np.union1d(owed, coverage.days(CONFIRMED)))
        coverage = coverage.marked(np.union1d(held[held <= as_day(last)], restated), UNSETTLED)
        if self.check.case.is_approved:
            coverage = coverage.marked(not_due, NOT_DUE).marked(self.confirmed, CONFIRMED)
        else:
            waiting = without(self.confirmed, coverage.days(CONFIRMED))
            coverage = coverage.marked(waiting, HELD)
        coverage = coverage.marked(verdict.differing, HELD)

        known = [self._rechecked(each) for each in self.before.open]
        breaks = list(self._new_breaks(known, coverage.since))
        settled = [coverage.days(CONFIRMED, NOT_DUE, HELD), self.confirmed, verdict.differing]
        owed = without(owed, np.concatenate([*settled, _dealt_with(self.before, case)]))
        missing = [self._missing(day) for day in owed.tolist()]
        after = replace(self.before, coverage=coverage, exceptions=(*known, *breaks, *missing))
        return self._with_later_days(after, restated)

    def _with_later_days(self, after: EntryAccount, restated: Dates) -> EntryAccount:
        """A run for a past day cannot confirm a later level that has changed, or that was held."""
        case, coverage = self.check.case, self.before.coverage
        assert coverage
        days = np.intersect1d(restated, coverage.days(CONFIRMED, HELD))
        if case.is_approved and all(each.kind != "break" for each in after.open):
            days = np.union1d(days, coverage.days(HELD))
        owed = without(days[days > as_day(case.day)], _dealt_with(after, case))
        said = "This level has to be checked again. Run the morning for its day or a later one."
        return _with_missing(after, owed, "not-checked", said)

    def _new_breaks(
        self, known: Sequence[ExceptionRecord], since: dt.date
    ) -> Iterator[ExceptionRecord]:
        still_open = {each.date for each in known if each.state == "open"}
        days = {*self.verdict.open_breaks, *self.verdict.differing[:1].tolist()}
        new = sorted(days - still_open)
        room = _MOST_OLD_BREAKS - sum(day < since for day in still_open)
        old = [day for day in new if day < since][: max(room, 0)]
        return map(self._break, [*old, *(day for day in new if day >= since)])

    def _rechecked(self, known: ExceptionRecord) -> ExceptionRecord:
        day, verdict = known.date, self.verdict
        if day > self.check.case.day:
            return known
        for each in self.check.case.acceptances:
            if each.date == day and verdict.basis(day) == "accepted":  # back at the accepted level
                return replace(known, state="accepted", accepted_by=each.who, reason=each.reason)
        if as_day(day) in verdict.differing:
            found = self._break(day)
            if known.kind == "break":
                found = replace(
                    found, files=found.files or known.files, **_stricter_terms(known, found)
                )
            return _continuing(known, found)
        if self.check.case.is_approved and (self._matches(known) or self._has_no_level(known)):
            return replace(known, state="matched")
        if known.kind == "break" or as_day(day) in self.confirmed:
            return known
        return _continuing(known, self._missing(day))

    def _matches(self, known: ExceptionRecord) -> bool:
        if as_day(known.date) not in self.confirmed:
            return False
        if known.kind != "break":
            return True
        if known.files and not (
            self.verdict.files and self.verdict.files.clears(known.files, known.date)
        ):
            return False
        now = self._record(known.date)
        terms = replace(now, **_stricter_terms(known, now))
        if (terms.decimals, terms.start) != (now.decimals, now.start):
            return False
        return as_day(known.date) in self._confirmed_on(terms.tolerance, terms.anchor)

    @cached_property
    def _by_terms(self) -> dict[tuple[float, dt.date | None], Dates]:
        return {(self.check.case.tolerance, self._anchor): self.confirmed}

    def _confirmed_on(self, tolerance: float, anchor: dt.date | None) -> Dates:
        """The days that match under that tolerance, and from that anchor."""
        if (tolerance, anchor) not in self._by_terms:
            case, days = replace(self.check.case, tolerance=tolerance), self.confirmed[:0]
            if anchor != self._anchor:
                case = replace(case, anchor=anchor, definition=with_anchor(case.definition, None))
            with suppress(InputError):  # the inputs no longer reach, so nothing is confirmed
                verdict = replace(self.check, case=case).verdict
                if _anchor_day(verdict) == anchor:
                    days = verdict.confirmed
            self._by_terms[tolerance, anchor] = days
        return self._by_terms[tolerance, anchor]

    def _has_no_level(self, known: ExceptionRecord) -> bool:
        """Both sides have passed over the day, as on a holiday that we did not know."""
        day, verdict = known.date, self.verdict
        if as_day(day) <= verdict.history.days[0] or verdict.calculation_days(day, day).size:
            return False
        if verdict.official_on(day) is not None and as_day(day) not in verdict.found.repeated:
            return False
        if known.kind == "missing-level":
            return True
        return known.replica is None and bool((self.confirmed > as_day(day)).any())

    @cached_property
    def _anchor(self) -> dt.date | None:
        return _anchor_day(self.verdict)

    def _record(self, day: dt.date) -> ExceptionRecord:
        account, case, verdict = self.before, self.check.case, self.verdict
        return ExceptionRecord(
            *("missing-level", account.entry, account.label, day, "", ""),
            replica=verdict.replica_on(day),
            official=verdict.official_on(day),
            decimals=case.definition.decimals,
            tolerance=case.tolerance,
            anchor=self._anchor,
            start=case.definition.start_date,
            simulated=self.check.received.simulated,
        )

    def _break(self, day: dt.date) -> ExceptionRecord:
        found, cause = self.verdict.adjusted.found, self.diagnosis.leading(day)
        points = next(iter(found.difference[found.days == as_day(day)].tolist()), None)
        record = replace(self._record(day), kind="break", points=points)
        if (files := self.verdict.files) and day in self.verdict.file_breaks:
            record = replace(record, files=files.kind_of(day), points=points or files.size_of(day))
        if cause and cause.code == REPEATED_FILE:
            record = replace(record, shared=shared_key(self.before.source, REPEATED_FILE, day))
        if day not in self.verdict.open_breaks:
            return replace(record, code="carried", summary="It carries on an earlier break's gap.")
        first = self.verdict.open_breaks[0]
        if day != first and not (cause and cause.date == str(day)):
            if not (cause and cause.explains):
                said = "No cause of its own was found. It may follow from an earlier break."
                return replace(record, code="unexplained", summary=said)
            said = f"It follows from the break of {cause.date or first}."
            return replace(record, code=cause.code or "", subject=cause.subject or "", summary=said)
        return replace(
            record,
            code=(cause and cause.code) or "unexplained",
            subject=(cause and cause.subject) or "",
            summary=why_it_broke(self.check, self.diagnosis, day),
        )

    def _missing(self, day: dt.date) -> ExceptionRecord:
        record, verdict = self._record(day), self.verdict
        if record.official is None:
            return replace(record, code="no-official-level", summary="No official level has come.")
        if late := [each for each in verdict.late if each.affects <= day]:
            said = f"The level cannot be judged without {first_few(late, _NAMED)}."
            subject = late[0].subject
            shared = shared_key(self.before.source, "late", subject, day)
            return replace(record, code="late-input", subject=subject, summary=said, shared=shared)
        if self._anchor and day <= self._anchor:
            said = f"The check is anchored on {self._anchor}, so this level was never compared."
            return replace(record, code="before-the-anchor", summary=said)
        if day in self._lacking:
            return replace(record, code="no-provider-file", summary=self._lacking[day])
        said = " ".join(self.check.received.absent) or "The level was not compared."
        return replace(record, code="not-checked", summary=said)


def _anchor_day(verdict: Verdict) -> dt.date | None:
    anchor = verdict.history.definition.anchor
    return anchor.date if anchor else None


def _stricter_terms(one: ExceptionRecord, other: ExceptionRecord) -> dict[str, Any]:
    anchor = one.anchor and other.anchor and min(one.anchor, other.anchor)
    return {
        "tolerance": min(one.tolerance, other.tolerance),
        "decimals": max(one.decimals, other.decimals),
        "anchor": anchor,
        "start": min(filter(None, (one.start, other.start)), default=None),
    }


def _continuing(known: ExceptionRecord, found: ExceptionRecord) -> ExceptionRecord:
    """What is found today, under the id and the age of what was known."""
    return replace(found, number=known.number, opened_run=known.opened_run, opened=known.opened)
