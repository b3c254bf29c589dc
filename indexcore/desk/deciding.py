"""Accepting a break and overriding an input, each checked before it is recorded."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from indexcore.calendars import Holidays, under_holidays
from indexcore.desk import recording
from indexcore.desk.checking.case import Feed
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.desk_file import normal_path, read_entries
from indexcore.desk.journal import database
from indexcore.desk.journal.database import Additions, Journal, JournalError
from indexcore.desk.journal.decisions import Decision, add_decision, in_force
from indexcore.desk.journal.feeds import FeedName, read_deliveries
from indexcore.desk.journal.runs import last_runs, read_results
from indexcore.desk.morning import Receivers, Share
from indexcore.desk.planning import Task, planned
from indexcore.desk.replay import named
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.parsing.cells import key

_NAMED = 8


def accept(folder: Path, asked: Decision, until: dt.date | None) -> list[Decision]:
    """`asked.subject` names the index. With `until`, every break up to that day is accepted."""
    entries = read_entries(folder)
    with database.writing(folder) as journal:
        tasks, _ = planned(folder, entries, journal, until or asked.date)
        task = named(asked.subject, tasks, "The desk")
        asked = replace(asked, subject=task.label, scope=task.entry)
        if task.case is None:
            raise InputError(task.error)
        days = (asked.date, until or asked.date)
        held = [each for each in task.case.acceptances if days[0] <= each.date <= days[1]]
        if asked.withdrawn:
            if not held:
                raise InputError(f"No break of {task.label} on {asked.date} is accepted.")
            chosen = [replace(asked, date=each.date, value=each.value) for each in held]
        else:
            chosen = _breaks_to_accept(folder, journal, task, asked, days[1])
        return [add_decision(journal, each) for each in chosen]


def _breaks_to_accept(
    folder: Path, journal: Journal, task: Task, asked: Decision, until: dt.date
) -> list[Decision]:
    """As the index's last run saw them, or else as the files show them now."""
    chosen: list[Decision] = []
    with suppress(InputError):
        for check, holidays in _last_check(journal, task):
            with under_holidays(holidays):
                chosen = list(_accepting(check, asked, until))
    if chosen:
        return chosen
    assert task.case
    desk, unrecorded = (
        Receivers(Share(folder, journal.last_run() + 1, [task]), journal),
        Additions(),
    )
    check = IndexCheck(task.case, desk.inputs(task, unrecorded) + desk.official(task, unrecorded))
    if chosen := list(_accepting(check, asked, until)):
        return chosen
    for each in task.case.acceptances:
        if each.date == asked.date:
            raise InputError(
                f"Nothing was recorded, as the journal already has this decision. {each}"
            )
    if days := check.verdict.open_breaks:
        raise InputError(
            f"No break of {task.label} begins on {asked.date}. Accept the day on which the "
            f"difference arose: {first_few(days, _NAMED)}."
        )
    raise InputError(f"{task.label} has no open break on {asked.date}, so nothing was recorded.")


def _last_check(journal: Journal, task: Task) -> Iterator[tuple[IndexCheck, Holidays]]:
    for result in read_results(journal, max(last_runs(journal, task.entry).values())):
        if result.entry == task.entry:
            yield recording.recorded_check(journal, result, in_force(journal), {})


def _accepting(check: IndexCheck, asked: Decision, until: dt.date) -> Iterator[Decision]:
    """One at a time, since what is a break depends on which earlier ones are accepted."""
    while days := [day for day in check.verdict.open_breaks if asked.date <= day <= until]:
        level = check.verdict.official_on(days[0])
        assert level is not None
        yield (decision := replace(asked, date=days[0], value=level))
        others = [each for each in check.case.acceptances if each.date != decision.date]
        check = replace(check, case=replace(check.case, acceptances=[*others, decision]))


def override(folder: Path, asked: Decision) -> tuple[Decision, list[str]]:
    """The decision, and the indices that it reaches. `asked.scope` is a path of data, or empty."""
    entries = read_entries(folder)
    with database.writing(folder) as journal:
        tasks, _ = planned(folder, entries, journal, asked.date)
        if asked.scope:
            paths = {task.data.path: task.data.source for task in tasks}
            if (source := paths.get(normal_path(asked.scope))) is None:
                known = first_few(list(paths), _NAMED)
                raise InputError(f"No index of the desk has the data {asked.scope}. Give {known}.")
            asked = replace(asked, scope=source)
            tasks = [task for task in tasks if task.data.source == source]
        users = list(_users(folder, journal, tasks, asked.subject))
        asked = replace(asked, subject=users[0][1] if users else asked.subject)
        if asked.withdrawn:
            asked = replace(asked, value=_held(journal, asked).value)
        else:
            _refuse_impossible(asked, users, tasks)
        labels = [task.label for task, name, _ in users if name == asked.subject]
        return add_decision(journal, asked), labels


def _users(
    folder: Path, journal: Journal, tasks: Sequence[Task], subject: str
) -> Iterator[tuple[Task, str, str]]:
    """Each index that uses the series or the bond, with its id and its kind."""
    bonds: dict[str, set[str]] = {}
    for task in tasks:
        if task.case is None:
            continue
        needs = task.case.definition.needs()
        for need in needs.series:
            if key(subject) in map(key, (need.id, *need.aliases)):
                yield task, need.id, need.kind
        if needs.tables:
            if task.data.source not in bonds:
                bonds[task.data.source] = _priced_bonds(folder, journal, task)
            if subject.upper() in bonds[task.data.source]:
                yield task, subject.upper(), "price"


def _priced_bonds(folder: Path, journal: Journal, task: Task) -> set[str]:
    run, name = journal.last_run() + 1, FeedName(task.data.source, "table", "prices")
    prices = Feed(name, read_deliveries(journal, name, run), "")
    if not prices.deliveries:
        try:
            received = Receivers(Share(folder, run, [task]), journal).inputs(task, Additions())
        except JournalError:
            raise
        except InputError:  # its morning will say what is wrong
            return set()
        prices = received.of_kind("table")["prices"]
    return set(prices.rows["isin"].unique())


def _held(journal: Journal, asked: Decision) -> Decision:
    overrides = [each for each in in_force(journal) if each.action == "override"]
    for each in overrides:
        if each.target == asked.target:
            return each
    held = [f"{e.subject}:{e.date}" + f" --data {e.scope}" * bool(e.scope) for e in overrides]
    others = f"Those in force are {first_few(held, _NAMED)}." if held else "None is in force."
    raise InputError(f"There is no such override of {asked.subject} on {asked.date}. {others}")


def _refuse_impossible(
    asked: Decision, users: Sequence[tuple[Task, str, str]], tasks: Sequence[Task]
) -> None:
    if not users:
        needs = (task.case.definition.needs() for task in tasks if task.case)
        known = list(dict.fromkeys(need.id for each in needs for need in each.series))
        raise InputError(
            f"No index of the desk uses {asked.subject}. Give a priced bond's ISIN, or a series: "
            f"{first_few(known, _NAMED)}."
        )
    is_rate = all(kind == "rate" for _, _, kind in users)
    if not math.isfinite(asked.value) or (asked.value <= 0 and not is_rate):
        need = "a number" if is_rate else "above zero"
        raise InputError(f"The override of {asked.subject} is {asked.value:g}. It must be {need}.")
