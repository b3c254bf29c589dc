"""From `desk.toml` and the journal to the morning's tasks, and their shares among processes."""

import datetime as dt
import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from indexcore.arrays import as_date
from indexcore.desk.checking.case import Case, Received
from indexcore.desk.desk_file import Entry
from indexcore.desk.journal.database import Additions, Journal, as_json
from indexcore.desk.journal.decisions import in_force
from indexcore.desk.journal.runs import last_runs
from indexcore.desk.receiving import Location
from indexcore.desk.recording import decisions_for
from indexcore.errors import InputError
from indexcore.methodologies.common.definition import Definition

_LARGEST_SHARE = 40  # in fund indices
_WORK_OF_A_BOND_INDEX = 20


@dataclass(frozen=True)
class Task:
    position: int
    entry: str  # names it in the journal
    ticker: str
    label: str
    data: Location
    official: Location
    day: dt.date | None
    case: Case | None  # None if `error` says why not
    error: str = ""
    work: int = 1  # in fund indices
    # Set if the files are shared with another process's tasks, and were read for all of them.
    inputs: Received | None = None
    levels: Received | None = None


def planned(
    folder: Path, entries: Sequence[Entry], journal: Journal, day: dt.date | None
) -> tuple[list[Task], Additions]:
    """The tasks in the desk's order, and the rows that record any new paths."""
    found = [_definition(folder, entry, day) for entry in entries]
    tickers = [
        entry.index if isinstance(each, str) else each[0].ticker
        for entry, each in zip(entries, found, strict=True)
    ]
    run, additions = journal.last_run() + 1, Additions()
    sources = _sources(journal, entries, tickers, additions)
    decisions, total, seen = in_force(journal), Counter(tickers), Counter[object]()
    tasks = []
    for position, (entry, ticker, each) in enumerate(zip(entries, tickers, found, strict=True), 1):
        data, official = (Location(path, sources[path]) for path in (entry.data, entry.official))
        identity = ticker, data.source, official.source
        seen.update([identity, ticker])
        key = as_json([*identity, seen[identity]])
        label = f"{ticker}#{seen[ticker]}" if total[ticker] > 1 else ticker
        task = Task(position, key, ticker, label, data, official, day, None)
        if isinstance(each, str):
            tasks.append(replace(task, error=each))
            continue
        last = last_runs(journal, key)
        checked = max(last.values()) or run - 1
        case = Case(
            *each,
            entry.tolerance,
            entry.anchor,
            *decisions_for(decisions, key, data.source),
            last_checked=checked,
            last_matched=last["match"] or min(checked, 1),
            has_matched=bool(last["match"]),
        )
        work = _WORK_OF_A_BOND_INDEX if case.definition.needs().tables else 1
        tasks.append(replace(task, day=case.day, case=case, work=work))
    return tasks, additions


def _definition(
    folder: Path, entry: Entry, day: dt.date | None
) -> tuple[Definition, dt.date] | str:
    try:
        definition = entry.definition(folder)
        return definition, day or as_date(definition.calendar().shift(dt.date.today(), -1))
    except InputError as error:
        return str(error)


def _sources(
    journal: Journal, entries: Sequence[Entry], tickers: Sequence[str], additions: Additions
) -> dict[str, str]:
    """The journal's name for each path. An index whose files have moved keeps their history."""
    run = journal.last_run() + 1
    recorded = journal.select("SELECT path, source FROM locations ORDER BY run")
    paths = {path for entry in entries for path in (entry.data, entry.official)}
    latest: dict[str, str] = dict(recorded)
    holders = {
        source: path for path, source in recorded if path in paths and latest[path] == source
    }
    sources = {path: source for source, path in holders.items()}
    if len(sources) == len(paths):
        return sources
    before = defaultdict(list)
    for (key,) in journal.select("SELECT entry FROM results WHERE run = ?", run - 1):
        ticker, *used, _ = json.loads(key)
        before[ticker].append(used)
    taken = {source for _, source in recorded}
    for entry, ticker in zip(entries, tickers, strict=True):
        for role, path in enumerate((entry.data, entry.official)):
            if path not in sources:
                left = {used[role] for used in before[ticker] if used[role] not in holders}
                fresh = f"{path} (from run {run})" if path in taken else path
                sources[path] = left.pop() if len(left) == 1 else fresh
                holders[sources[path]] = path
                additions.rows["locations"].append((path, run, sources[path]))
    return sources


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
