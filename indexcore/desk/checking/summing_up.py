"""Makes the outcome of an index's check: the little of it that leaves a worker process."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from indexcore.arrays import as_date
from indexcore.control.verdict import Verdict
from indexcore.desk.checking.explanation import advice, remarks, why_it_broke
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.checking.outcome import RECENT_DAYS, Diagnosis, ListedBreak, Moved, Outcome
from indexcore.desk.journal.feeds import Revision
from indexcore.errors import InputError
from indexcore.formulas.rounding import round_half_away
from indexcore.log import LogEntry

if TYPE_CHECKING:
    from indexcore.control.constituents.comparison import Comparison

_MOST_BREAKS = 20
_MOVED_AT_EACH_END = 5


def outcome_of(
    check: IndexCheck, label: str, revisions: Sequence[Revision], diagnosis: Diagnosis
) -> Outcome:
    case, rules, received = check.case, check.case.definition, check.received
    outcome = Outcome(
        rules.ticker,
        label,
        case.day,
        check.status,
        decimals=rules.decimals,
        tolerance=case.tolerance,
        revisions=tuple(revisions),
        revised=sum(feed.revised(case.last_checked) for feed in received.feeds),
        simulated=received.simulated,
        note=received.note,
    )
    if not check.has_started:
        return replace(outcome, remarks=f"The index starts on {rules.start_date}.")
    verdict, files = check.verdict, check.verdict.files
    anchor, recent = verdict.calculation.definition.anchor, slice(-RECENT_DAYS, None)
    differences = (verdict.found.difference[recent] + 0.0).tolist()
    return replace(
        outcome,
        remarks=" ".join(remarks(check, diagnosis)),
        why="".join(why_it_broke(check, diagnosis, day) for day in verdict.open_breaks[:1]),
        advice=advice(check, diagnosis),
        replica=verdict.replica_on(case.day),
        official=verdict.official_on(case.day),
        basis=verdict.basis(case.day) if check.status != "waiting" else None,
        first_break=next(iter(verdict.open_breaks), None),
        causes=diagnosis.causes,
        unexplained=diagnosis.remark,
        breaks=_breaks(check),
        moved=_moved(check),
        log=_recent_log(verdict),
        differences=tuple(zip(verdict.found.days[recent].tolist(), differences, strict=True)),
        file_differences=(files.differences if files else ()) if received.compared else None,
        query=_query(files, received.simulated) if files and verdict.open_breaks else "",
        anchor=anchor.date if anchor else None,
    )


def _query(files: "Comparison", simulated: bool) -> str:
    from indexcore.control.constituents.query import query

    return query(files, simulated=simulated)


def _breaks(check: IndexCheck) -> tuple[ListedBreak, ...]:
    verdict = check.verdict

    def on(day: dt.date) -> ListedBreak:
        return ListedBreak(day, verdict.replica_on(day), verdict.official_on(day))

    drifted = list(verdict.adjusted.drifted)
    accepted: list[ListedBreak] = []
    for each in sorted(check.case.acceptances, key=lambda each: each.date, reverse=True):
        if verdict.basis(each.date) == "accepted":
            own = tuple(day for day in drifted if day > each.date)
            drifted = drifted[: len(drifted) - len(own)]
            who = {"accepted_by": each.who, "accepted_on": each.time, "reason": each.reason}
            accepted.insert(0, replace(on(each.date), drifted=own, **who))  # type: ignore[arg-type]
    return (*map(on, verdict.open_breaks[:_MOST_BREAKS]), *accepted)


def _moved(check: IndexCheck) -> Moved | None:
    if not check.received.inputs_revised(check.case.last_checked):
        return None
    now = check.verdict.calculation
    days, was = now.days[:0], now.published[:0]
    try:
        before = check.levels_unrevised_since(check.case.last_checked)
        days, was = before.days, before.published
    except InputError:  # without the revised values there were no levels, so all are new
        pass
    every = np.union1d(days, now.days)
    levels = np.full((2, len(every)), np.nan)
    levels[0, np.searchsorted(every, days)] = was
    levels[1, np.searchsorted(every, now.days)] = now.published
    if not (rows := np.flatnonzero(levels[0] != levels[1])).size:
        return None
    changes = round_half_away(np.nan_to_num(levels[1] - levels[0]), now.definition.decimals)
    listed = tuple(
        (as_date(every[row]), _level(levels[0, row]), _level(levels[1, row]))
        for row in np.union1d(rows[:_MOVED_AT_EACH_END], rows[-_MOVED_AT_EACH_END:])
    )
    largest = float(changes[np.abs(changes).argmax()])
    return Moved(len(rows), listed[0][0], listed[-1][0], largest, listed)


def _recent_log(verdict: Verdict) -> tuple[LogEntry, ...]:
    done = verdict.calculation
    since = as_date(done.days[-RECENT_DAYS:][0])
    return tuple(
        entry
        for entry in done.full_log
        if entry.warning or entry.kind in ("filled", "skipped")
        if (entry.last or entry.first or since)
        >= (done.data_from if entry.kind == "override" else since)
    )


def _level(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
