"""From `desk.toml` and the journal to the morning's tasks, and their shares among processes."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from indexcore.arrays import as_date
from indexcore.desk.checking.case import Case, Received
from indexcore.desk.desk_file import DeskEntry, DeskFile
from indexcore.desk.identity import entry_ids, source_names
from indexcore.desk.journal.database import Additions, JournalFile
from indexcore.desk.journal.decisions import in_force
from indexcore.desk.journal.runs import last_runs
from indexcore.desk.reading.receiving import Location
from indexcore.desk.recording import decisions_for
from indexcore.desk.register.levels import EntryAccount
from indexcore.desk.register.setups import Setup, read_setups, recorded_rules
from indexcore.errors import InputError
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.definition import Definition

_LARGEST_SHARE = 40  # in fund indices
_WORK_OF_A_BOND_INDEX = 20


@dataclass(frozen=True)
class Task:
    position: int
    entry: str  # names it in the journal, and stays when its paths or settings change
    ticker: str
    label: str
    data: Location
    official: Location
    day: dt.date | None
    # With an `error`, these two are the last known, by which the days that it misses are owed.
    case: Case | None
    setup: Setup | None
    error: str = ""
    work: int = 1  # in fund indices
    account: EntryAccount | None = None  # set for a morning's run
    compared: Mapping[str, str] = field(default_factory=dict)  # as in `Entry`
    has_peers: bool = False  # on its source of data, with which it may share a break's cause
    # Set if the files are shared with another process's tasks, and were read for all of them.
    inputs: Received | None = None
    levels: Received | None = None


def planned(
    desk: DeskFile, journal: JournalFile, day: dt.date | None
) -> tuple[list[Task], Additions]:
    """The tasks in the desk's order, and the rows that record any new paths and definitions."""
    additions, known = Additions(), read_setups(journal, "setups seen")
    found = [_definition(desk.folder, entry) for entry in desk.entries]
    tickers = [
        entry.index if isinstance(each, str) else each.ticker
        for entry, each in zip(desk.entries, found, strict=True)
    ]
    sources = source_names(journal, desk.entries, tickers, known, additions)
    total, seen, setups = Counter(tickers), Counter[str](), []
    for entry, ticker, each in zip(desk.entries, tickers, found, strict=True):
        seen[ticker] += 1
        label = f"{ticker}#{seen[ticker]}" if total[ticker] > 1 else ticker
        text = "" if isinstance(each, str) else catalogue.to_toml(each)
        places = sources[entry.data], sources[entry.official]
        digest = text and additions.document(text.encode())
        setups.append(Setup(label, entry.options(), ticker, entry.index, places, digest))

    run, decisions, tasks = journal.last_run() + 1, in_force(journal), []
    listed = zip(desk.entries, entry_ids(setups, known), setups, found, strict=True)
    for position, (entry, key, setup, rules) in enumerate(listed, start=1):
        data, official = map(Location, (entry.data, entry.official), setup.sources)
        task = Task(position, key, setup.ticker, setup.label, data, official, day, None, None)
        if isinstance(rules, str):
            task = replace(task, error=rules)
            if key not in known:
                tasks.append(task)
                continue
            setup = replace(known[key], removed=False)
            task, rules = replace(task, label=setup.label), recorded_rules(journal, setup)
        last = last_runs(journal, key)
        checked = max(last.values()) or run - 1
        case = Case(
            rules,
            day or as_date(rules.calendar().shift(dt.date.today(), -1)),
            entry.tolerance,
            entry.anchor,
            *decisions_for(decisions, key, data.source),
            last_checked=checked,
            last_matched=last["match"] or min(checked, 1),
            has_matched=bool(last["match"]),
            schedule=entry.levels,
            definition_digest=setup.definition,
        )
        work = _WORK_OF_A_BOND_INDEX if rules.needs().tables else 1
        tasks.append(
            replace(task, day=case.day, case=case, setup=setup, work=work, compared=entry.compared)
        )
    return tasks, additions


def _definition(folder: Path, entry: DeskEntry) -> Definition | str:
    """A text says why there is none."""
    try:
        return entry.definition(folder)
    except InputError as error:
        return str(error)


def shares(tasks: Sequence[Task], workers: int) -> list[list[Task]]:
    """Indices on one source of data stay together, unless there are very many of them."""
    size = min(-(-sum(task.work for task in tasks) // (4 * workers)), _LARGEST_SHARE)
    by_source = defaultdict(list)
    for task in tasks:
        by_source[task.data].append(task)
    made: list[list[Task]] = []
    room = 0
    for group in by_source.values():
        for start in range(0, len(group), _LARGEST_SHARE):
            part = group[start : start + _LARGEST_SHARE]
            if (work := sum(task.work for task in part)) > room:
                made.append([])
                room = size
            made[-1] += part
            room -= work
    return made
