"""Accepted breaks and overrides: who decided what and why, and which decisions still hold."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from indexcore.control.accepted.continuations import Way
from indexcore.desk.journal.database import JournalFile, account, now

NO_LEVEL = 0.0  # as the value of an acceptance: the day is not confirmed, and will not be


@dataclass(frozen=True)
class Decision:
    action: Literal["accept", "override", "acknowledge"]  # the last, of a doubt or a set-up
    subject: str  # the index's label, or the series or ISIN
    scope: str  # the desk entry; an override's source of data, or "" for all; an exception's id
    date: dt.date
    value: float  # the official level that is accepted, or the input's value
    reason: str
    person: str = ""  # if someone was named
    withdrawn: bool = False
    account: str = ""  # under which the command ran
    time: str = ""  # UTC
    continues: Way | None = None  # how the provider goes on after an accepted break, if known
    approver: str = ""  # the second person, on a desk with approvers
    after_run: int = 0

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Decision":
        return cls(**{**fields, "date": dt.date.fromisoformat(fields["date"])})

    @property
    def proposer(self) -> str:
        return f"{self.person} ({self.account})" if self.person else self.account

    @property
    def who(self) -> str:
        return self.proposer + f" and {self.approver}" * bool(self.approver)

    @property
    def target(self) -> tuple[object, ...]:
        """A later decision on the same target replaces this one."""
        return self.action, self.subject * (self.action == "override"), self.scope, self.date

    def described(self, *, proposed: bool = False) -> str:
        verb = ("would be" if proposed else "is") + " no longer" * self.withdrawn
        if self.action == "override":
            what = f"{self.subject} on {self.date}" + f" in {self.scope}" * bool(self.scope)
            return f"{what} {verb} set to {self.value:.15g}"
        if self.action == "acknowledge":
            return f"The exception {self.scope} of {self.subject} on {self.date} {verb} accepted"
        what = "break" if self.value else "missing level"
        said = f"The {what} of {self.subject} on {self.date} {verb} accepted"
        said += f" at the official level {self.value:.15g}" * bool(proposed and self.value)
        return said + f" (the provider continues: {self.continues})" * bool(self.continues)

    def __str__(self) -> str:
        return f"{self.described()}, by {self.who}: {self.reason}"


def read_decisions(journal: JournalFile, before_run: int | None = None) -> list[Decision]:
    """Oldest first."""
    rows = journal.select(
        "SELECT action, subject, scope, date, value, reason, person, withdrawn, account, time, "
        "continues, coalesce(approver, ''), after_run FROM decisions LEFT JOIN decision_details "
        "USING (decision) WHERE ?1 IS NULL OR after_run < ?1 ORDER BY decision",
        before_run,
    )
    return [
        Decision(
            action, subject, scope, dt.date.fromisoformat(day), value, why, person, bool(off), *rest
        )
        for action, subject, scope, day, value, why, person, off, *rest in rows
    ]


def in_force(journal: JournalFile, run: int | None = None) -> list[Decision]:
    latest: dict[tuple[object, ...], Decision] = {}
    for each in read_decisions(journal, run):
        latest.pop(each.target, None)
        latest[each.target] = each
    return [each for each in latest.values() if not each.withdrawn]


def add_decision(journal: JournalFile, decision: Decision) -> Decision:
    done = replace(decision, account=decision.account or account(), time=now())
    number = journal.largest("decisions", "decision") + 1
    who = number, journal.last_run(), done.time, done.account, done.person
    what = done.action, done.withdrawn, done.subject, done.scope, done.date.isoformat(), done.value
    journal.add({"decisions": [(*who, *what, done.reason)]})
    journal.append("decision_details", [(number, done.continues, done.approver)])
    return done
