"""An index's status in the light of the register, which knows more than today's files."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from indexcore.arrays import as_days
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.checking.outcome import Outcome
from indexcore.desk.journal.register import ExceptionRecord
from indexcore.desk.register.coverage import due
from indexcore.english import first_few

_NAMED = 3


def with_register(outcome: Outcome, check: IndexCheck, open: Sequence[ExceptionRecord]) -> Outcome:
    """`open` are the index's exceptions of levels that the run leaves open."""
    day = check.case.day
    if outcome.status == "waiting":
        outcome = _if_nothing_is_awaited(outcome, check)
    if outcome.status == "match" and not check.case.is_approved:
        said = "The level matches, but only under a set-up that waits for approval."
        advice = "Have the set-up approved, or undo it, and run the morning again."
        outcome = _saying(replace(outcome, status="waiting", basis=None), said, advice)
    breaks, missing = (
        sorted(each.date for each in open if each.kind == kind and each.date <= day)
        for kind in ("break", "missing-level")
    )
    if earlier := [each for each in missing if each < day]:
        said = f"No level is confirmed for {first_few(earlier, _NAMED)}."
        advice = "Supply what is lacking for those days, or accept that it will not come."
        status = "waiting" if outcome.status == "match" else outcome.status
        outcome = _saying(replace(outcome, status=status), said, advice)
    if breaks and breaks[0] < (outcome.first_break or dt.date.max):
        said = (
            f"The break of {breaks[0]} is still open. That day has not matched since, on terms as "
            "strict as those on which it was found."
        )
        advice = "Supply that day's corrected level or inputs, or accept the break."
        status = "closed" if outcome.status == "closed" else "break"
        outcome = _saying(replace(outcome, status=status, first_break=breaks[0]), said, advice)
    return outcome


def _saying(outcome: Outcome, said: str, advice: str) -> Outcome:
    remarks = f"{outcome.remarks} {said}".strip()
    return replace(outcome, remarks=remarks, advice=outcome.advice or advice)


def _if_nothing_is_awaited(outcome: Outcome, check: IndexCheck) -> Outcome:
    case = check.case
    if any(each.date == case.day for each in case.acceptances):
        said = "It is accepted that this day's level is not confirmed."
        return replace(outcome, status="closed", basis="accepted", remarks=said, advice="")
    if not due(as_days([case.day]), case.schedule, case.definition.calendar(), case.day).size:
        said = f"No official level is due, as the index gets only {case.schedule} levels."
        return replace(outcome, status="closed", remarks=said, advice="")
    return outcome
