"""Gives the indices that break on one wrong input one cause, and one exception."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from indexcore.control.findings import Cause
from indexcore.control.shared_input import Testimony, shared_causes
from indexcore.desk import recording
from indexcore.desk.checked import Checked
from indexcore.desk.checking.explanation import advice_on
from indexcore.desk.journal.register import ExceptionRecord, shared_key


def with_shared_causes(checked: Mapping[int, Checked]) -> dict[int, Checked]:
    """By position, those of the indices that await a diagnosis and have a cause in common."""
    by_source: defaultdict[str, dict[int, Checked]] = defaultdict(dict)
    for position, each in checked.items():
        by_source[each.source][position] = each
    return {
        position: _with_cause(own[position], cause)
        for own in by_source.values()
        for cause, positions in _causes(own)
        for position in positions
    }


def with_its_own_cause(first: Checked, again: Checked) -> Checked:
    """`again` is a second check, with a diagnosis. If it saw other files, the first one stands."""
    was, now = first.outcome, again.outcome
    if (was.status, was.differences) != (now.status, now.differences):
        return first
    # The journal has the first check's set-up, which lacks the holidays that a diagnosis looks at.
    return replace(again, result=again.result._replace(setup=first.result.setup))


def _causes(checked: Mapping[int, Checked]) -> Iterator[tuple[Cause, list[int]]]:
    broken: dict[int, Testimony] = {p: e.testimony for p, e in checked.items() if e.testimony}
    matching: dict[dt.date, set[str]] = {each.day: set() for each in broken.values()}
    doubted = set()
    for each in checked.values() if broken else ():
        exact = [day for day, gap in each.outcome.differences if not gap and day in matching]
        for day in exact:
            matching[day].update(each.series)
        doubted |= {
            s for doubt in (each.doubted.doubts if each.doubted else ()) for s in doubt.subjects
        }
        doubted |= {revision.series for revision in each.outcome.revisions}
    return shared_causes(broken, matching, doubted)


def _with_cause(checked: Checked, cause: Cause) -> Checked:
    assert checked.account
    assert checked.testimony
    day, left = checked.testimony.day, checked.testimony.left_from.get(cause.subject or "")
    further = (
        f"The break of {left} has another cause, which is looked for once that of {day} is closed."
    )

    def explained(each: ExceptionRecord) -> ExceptionRecord:
        if each.state != "open" or each.kind != "break" or not day <= each.date <= last:
            return each
        if left and each.date >= left:
            return replace(each, summary=further) if each.date == left else each
        return replace(
            each,
            code=cause.code or "",
            subject=cause.subject or "",
            summary=cause.headline
            if each.date == day
            else f"It may follow from the break of {day}.",
            shared=shared_key(checked.source, cause.subject, day, each.date),
        )

    last = checked.outcome.date or day
    outcome = replace(checked.outcome, causes=(cause,), why=cause.headline, advice=advice_on(cause))
    outcome = replace(outcome, unexplained=further) if left else outcome
    return replace(
        checked,
        outcome=outcome,
        result=recording.with_diagnosis(checked.result, outcome),
        account=replace(
            checked.account, exceptions=list(map(explained, checked.account.exceptions))
        ),
        testimony=None,
    )
