"""Checks an override of an input before it is recorded."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from indexcore.desk.checking.case import Feed
from indexcore.desk.desk_file import DeskFile, normal_path
from indexcore.desk.journal.database import Additions, JournalError, JournalFile
from indexcore.desk.journal.decisions import Decision, in_force
from indexcore.desk.journal.feeds import FeedName, read_deliveries
from indexcore.desk.planning import Task, planned
from indexcore.desk.reading.receivers import Receivers, Share
from indexcore.desk.reading.receiving import with_known_events
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.parsing.cells import key

_NAMED = 8


def checked(journal: JournalFile, desk: DeskFile, asked: Decision) -> tuple[Decision, list[str]]:
    """The decision, and the indices that it reaches. `asked.scope` is a path of data, or empty."""
    tasks, _ = planned(desk, journal, asked.date)
    if asked.scope:
        paths = {task.data.path: task.data.source for task in tasks}
        if (source := paths.get(normal_path(asked.scope))) is None:
            known = first_few(list(paths), _NAMED)
            raise InputError(f"No index of the desk has the data {asked.scope}. Give {known}.")
        asked = replace(asked, scope=source)
        tasks = [task for task in tasks if task.data.source == source]
    users = list(_users(desk.folder, journal, tasks, asked.subject))
    asked = replace(asked, subject=users[0][1] if users else asked.subject)
    if asked.withdrawn:
        asked = replace(asked, value=_held(journal, asked).value)
    else:
        _refuse_impossible(asked, users, tasks)
    return asked, [task.label for task, name, _ in users if name == asked.subject]


def _users(
    folder: Path, journal: JournalFile, tasks: Sequence[Task], subject: str
) -> Iterator[tuple[Task, str, str]]:
    """Each index that uses the series or the bond, with its id and its kind."""
    bonds: dict[str, set[str]] = {}
    for task in tasks:
        if task.case is None:
            continue
        needs = with_known_events(task.case.definition.needs(), partial(_known, journal, task))
        for need in needs.series:
            if key(subject) in map(key, (need.id, *need.aliases)):
                yield task, need.id, need.kind
        if needs.tables:
            if task.data.source not in bonds:
                bonds[task.data.source] = _priced_bonds(folder, journal, task)
            if subject.upper() in bonds[task.data.source]:
                yield task, subject.upper(), "price"


def _known(journal: JournalFile, task: Task, table: str) -> Feed:
    name = FeedName(task.data.source, "table", table)
    return Feed(name, read_deliveries(journal, name, journal.last_run() + 1), "")


def _priced_bonds(folder: Path, journal: JournalFile, task: Task) -> set[str]:
    run, prices = journal.last_run() + 1, _known(journal, task, "prices")
    if not prices.deliveries:
        try:
            received = Receivers(Share(folder, run, [task]), journal).inputs(task, Additions())
        except JournalError:
            raise
        except InputError:  # its morning will say what is wrong
            return set()
        prices = received.of_kind("table")["prices"]
    return set(prices.rows["isin"].unique())


def _held(journal: JournalFile, asked: Decision) -> Decision:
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
