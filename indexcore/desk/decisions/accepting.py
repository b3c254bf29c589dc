"""Works out which decisions an acceptance comes to, and refuses one with nothing to accept."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from indexcore.arrays import as_day
from indexcore.calendars import Holidays, under_holidays
from indexcore.desk import recording
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.desk_file import DeskFile
from indexcore.desk.journal.database import Additions, JournalFile
from indexcore.desk.journal.decisions import NO_LEVEL, Decision, in_force
from indexcore.desk.journal.register import ExceptionRecord, read_exceptions
from indexcore.desk.journal.runs import last_runs, read_results
from indexcore.desk.planning import Task, planned
from indexcore.desk.reading.receivers import Receivers, Share
from indexcore.desk.register.setups import read_setups
from indexcore.desk.replay import named
from indexcore.english import first_few
from indexcore.errors import InputError

_NAMED = 8


class _Index(NamedTuple):
    entry: str
    label: str
    ticker: str
    task: Task | None  # None if it has left the desk


def of_exception(exception: ExceptionRecord, asked: Decision) -> Decision:
    """The decision that accepts it as it now stands."""
    if not exception.is_of_a_level:
        return replace(
            asked,
            action="acknowledge",
            subject=exception.label,
            scope=exception.id,
            date=exception.date,
        )
    level = exception.official if exception.kind == "break" else None
    return replace(
        asked,
        subject=exception.label,
        scope=exception.entry,
        date=exception.date,
        value=level or NO_LEVEL,
        continues=asked.continues if level else None,
    )


def of_index(
    journal: JournalFile, desk: DeskFile, asked: Decision, until: dt.date
) -> list[Decision]:
    """`asked.subject` names the index. All that is open from its date to `until` is accepted."""
    tasks, _ = planned(desk, journal, until)
    every = read_exceptions(journal)
    owing = {each.entry for each in every} | {each.scope for each in in_force(journal)}
    known = {
        entry: _Index(entry, each.label, each.ticker, None)
        for entry, each in read_setups(journal, "setups seen").items()
        if entry in owing
    }
    known |= {task.entry: _Index(task.entry, task.label, task.ticker, task) for task in tasks}
    index = named(asked.subject, list(known.values()), "The desk")
    asked = replace(asked, subject=index.label, scope=index.entry)
    held, _ = recording.decisions_for(in_force(journal), index.entry, "")
    held = [each for each in held if asked.date <= each.date <= until]
    if asked.withdrawn:
        if not held:
            raise InputError(f"No break of {index.label} on {asked.date} is accepted.")
        return [replace(asked, date=each.date, value=each.value) for each in held]
    within = [each for each in every if asked.date <= each.date <= until]
    levels = [each for each in within if each.is_of_a_level and each.entry == index.entry]
    if chosen := _as_last_checked(journal, index.entry, asked, until, levels):
        return chosen
    if others := [e for e in within if not e.is_of_a_level and index.label in e.labels]:
        return [of_exception(each, asked) for each in others]
    open_days = [each.date for each in every if each.is_of_a_level and each.entry == index.entry]
    if index.task:
        check = _from_the_files(journal, desk, index.task)
        if chosen := _accepting(check, asked, until)[0]:
            return chosen
        open_days = sorted({*open_days, *check.verdict.open_breaks})
    if held:
        raise InputError(
            f"Nothing was recorded, as the journal already has this decision. {held[0]}"
        )
    if open_days:
        raise InputError(
            f"{index.label} has no open break that begins on {asked.date}, and no other exception. "
            f"Accept the day on which one arose: {first_few(open_days, _NAMED)}."
        )
    raise InputError(
        f"{index.label} has no open break on {asked.date}, and no other exception, so nothing was "
        "recorded."
    )


def _as_last_checked(
    journal: JournalFile,
    entry: str,
    asked: Decision,
    until: dt.date,
    open: Sequence[ExceptionRecord],
) -> list[Decision]:
    """The breaks that the last run saw, and the open exceptions that do not follow from them."""
    chosen: list[Decision] = []
    follow: set[dt.date] = set()
    with suppress(InputError):
        for check, holidays in _last_check(journal, entry):
            with under_holidays(holidays):
                chosen, after = _accepting(check, asked, until)
                before, now = check.verdict.differing, after.verdict.confirmed
                follow = {
                    e.date for e in open if as_day(e.date) in before and as_day(e.date) in now
                }
    dealt_with = follow | {each.date for each in chosen}
    chosen += [of_exception(each, asked) for each in open if each.date not in dealt_with]
    return sorted(chosen, key=lambda each: each.date)


def _last_check(journal: JournalFile, entry: str) -> Iterator[tuple[IndexCheck, Holidays]]:
    for result in read_results(journal, max(last_runs(journal, entry).values())):
        if result.entry == entry:
            yield recording.recorded_check(journal, result, in_force(journal), {})


def _from_the_files(journal: JournalFile, desk: DeskFile, task: Task) -> IndexCheck:
    """For a break that no run has seen yet."""
    if task.error or task.case is None:
        raise InputError(task.error)
    files = Receivers(Share(desk.folder, journal.last_run() + 1, [task]), journal)
    return IndexCheck(task.case, files.received(task, Additions()))


def _accepting(
    check: IndexCheck, asked: Decision, until: dt.date
) -> tuple[list[Decision], IndexCheck]:
    """One at a time, since what is a break depends on which earlier ones are accepted."""
    chosen = []
    while days := [day for day in check.verdict.open_breaks if asked.date <= day <= until]:
        level = check.verdict.official_on(days[0]) or NO_LEVEL  # a file can differ before it comes
        chosen.append(decision := replace(asked, date=days[0], value=level))
        others = [each for each in check.case.acceptances if each.date != decision.date]
        check = replace(check, case=replace(check.case, acceptances=[*others, decision]))
    return chosen, check
