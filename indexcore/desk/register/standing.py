"""What is open on a desk, now or as a run left it."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from indexcore.desk.journal.database import JournalFile, from_iso, iso
from indexcore.desk.journal.proposals import Proposal, pending_proposals
from indexcore.desk.journal.register import (
    ExceptionRecord,
    Note,
    merged,
    read_exceptions,
    read_notes,
)
from indexcore.desk.journal.states import read_state
from indexcore.desk.register.setups import THE_DESK


@dataclass(frozen=True)
class Standing:
    records: Sequence[ExceptionRecord]  # oldest first
    pending: Sequence[Proposal]
    notes: Mapping[int, Sequence[Note]]
    day: dt.date | None  # the latest that the desk has checked, to which ages are counted
    has_approvers: bool = False

    @cached_property
    def exceptions(self) -> list[ExceptionRecord]:
        """One record for each fault, with all its indices and the largest of its sizes."""
        return [_as_one(group) for group in merged(self.records)]

    @cached_property
    def _waiting_for_approval(self) -> set[int]:
        return {number for each in self.pending for number in each.exceptions}

    def fails(self, exception: ExceptionRecord) -> bool:
        """Whether it fails the morning. A doubt does not, nor a set-up that needs no approval."""
        is_owed = exception.is_of_a_level or exception.number in self._waiting_for_approval
        return is_owed and exception.state == "open"

    @property
    def is_failing(self) -> bool:
        return bool(self.pending) or any(map(self.fails, self.exceptions))

    def age(self, exception: ExceptionRecord) -> int:
        """In calendar days, from the day that it concerns."""
        return max(((self.day or exception.date) - exception.date).days, 0)

    def as_dict(self) -> dict[str, list[dict[str, Any]]]:
        return {
            "exceptions": [self._exception(each) for each in self.exceptions],
            "pending": [
                {
                    "id": each.id,
                    "what": each.what,
                    "exceptions": [f"E{number}" for number in each.exceptions],
                    "signed_by": each.signers,
                    "proposed": each.time,
                }
                for each in self.pending
            ],
        }

    def _exception(self, each: ExceptionRecord) -> dict[str, Any]:
        return {
            "id": each.id or None,
            "index": each.label,
            "indices": list(each.labels),
            "date": iso(each.date),
            "kind": each.kind,
            "state": each.state,
            "fails": self.fails(each),
            "age": self.age(each) if each.state == "open" else None,
            "points": each.points,
            "basis_points": each.basis_points,
            "replica": each.replica,
            "official": each.official,
            "code": each.code,
            "subject": each.subject or None,
            "summary": each.summary,
            "notes": [note._asdict() for note in self.notes.get(each.number, ())],
            "opened": each.opened or None,
            "opened_in_run": each.opened_run or None,
            "closed": each.closed or None,
            "accepted_by": each.accepted_by or None,
            "reason": each.reason or None,
            "simulated": each.simulated,
        }


def _as_one(group: Sequence[ExceptionRecord]) -> ExceptionRecord:
    first, *others = group
    if not others:
        return first
    largest = max(group, key=lambda each: abs(each.basis_points or 0))
    levels = {
        name: getattr(largest, name) for name in ("replica", "official", "points", "decimals")
    }
    return replace(first, others=tuple(each.label for each in others), **levels)


def read_standing(
    journal: JournalFile, run: int | None = None, *, only_open: bool = True
) -> Standing:
    ((day,),) = journal.select(
        "SELECT max(last_date) FROM runs WHERE (?1 IS NULL OR run <= ?1) "
        "AND last_date <= date(time)",  # a slip in --date ages nothing
        run,
    )
    exceptions = read_exceptions(journal, run, only_open=only_open)
    desk = read_state(journal, "setups approved", run).get(THE_DESK)
    pending, notes = pending_proposals(journal, run), read_notes(journal, run)
    return Standing(
        exceptions, pending, notes, from_iso(day), bool(desk and desk["options"]["approvers"])
    )
