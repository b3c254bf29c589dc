"""Checks every index of a desk, and records the run."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from indexcore import progress
from indexcore.control.shared_input import FEWEST_INDICES
from indexcore.desk import recording, upgrading, workers
from indexcore.desk.checked import Checked, check_index, described
from indexcore.desk.checking.case import Case
from indexcore.desk.checking.outcome import Outcome, tally
from indexcore.desk.decisions.four_eyes import desk_setup
from indexcore.desk.desk_file import DeskFile
from indexcore.desk.journal import database
from indexcore.desk.journal.database import Additions, JournalFile, iso
from indexcore.desk.journal.runs import Run
from indexcore.desk.planning import Task, planned, shares
from indexcore.desk.reading.receivers import Receivers, Share, places
from indexcore.desk.register.levels import EntryAccount
from indexcore.desk.register.review import review
from indexcore.desk.register.settling import before_a_change, read_accounts, settle
from indexcore.desk.register.setups import THE_DESK
from indexcore.desk.shared_breaks import with_its_own_cause, with_shared_causes
from indexcore.desk.telling.standing_facts import note_warnings
from indexcore.english import counted
from indexcore.version import VERSION

_WORK_A_PROCESS = 150  # fund indices; with fewer, a further one is not worth its start and memory
_WORK_OF_A_DIAGNOSIS = 10  # fund indices
_WORTH_PROCESSES = 40  # fund indices; fewer are done before a process has started


@dataclass
class Done:
    indices: dict[int, Checked] = field(default_factory=dict)  # by position
    additions: Additions = field(default_factory=Additions)


def run_morning(
    desk: DeskFile, day: dt.date | None, processes: int | None
) -> tuple[Run, list[Outcome]]:
    with upgrading.writing(desk.folder) as journal:
        progress.report("Reading the definitions")
        tasks, additions = planned(desk, journal, day)
        journal.add(additions.rows)
        cases = {task.entry: task.case for task in tasks if task.case}
        latest = max((case.day for case in cases.values()), default=day or dt.date.today())
        schedules = {entry: case.schedule for entry, case in cases.items()}
        accounts = before_a_change(journal, read_accounts(journal), schedules, latest)
        number = journal.last_run() + 1
        tasks = _with_accounts(desk, journal, tasks, cases, accounts, latest)
        checked = _check_all(Share(desk.folder, number, tasks), journal, processes)
        outcomes = [each.outcome for each in checked]
        journal.add({"results": [each.result for each in checked]})
        doubts = [each.doubted for each in checked if each.doubted]
        settle(journal, accounts, [each.account for each in checked if each.account], doubts)
        note_warnings(journal, outcomes)
        days = [each.date for each in outcomes if each.date]
        span = iso(min(days, default=None)), iso(max(days, default=None))
        statuses = tally([each.status for each in outcomes])
        run = Run(number, database.now(), database.account(), VERSION, *span, statuses)
        journal.add({"runs": [run]})
    return run, outcomes


def _check_all(whole: Share, journal: JournalFile, processes: int | None) -> list[Checked]:
    """In the desk's order. An index is diagnosed alone only if no other shares its cause."""
    checked: dict[int, Checked] = {}
    for done in _checked(whole, journal, processes):
        journal.add(done.additions.rows)
        checked |= done.indices
        progress.report(f"Checked {len(checked):,} of {len(whole.tasks):,} indices")
    checked |= with_shared_causes(checked)
    alone = [replace(t, has_peers=False) for t in whole.tasks if checked[t.position].testimony]
    progress.report(f"Looking for the causes of {counted(len(alone), 'break')}")
    for done in _checked(replace(whole, tasks=alone), journal, processes, again=True):
        for position, again in done.indices.items():
            checked[position] = with_its_own_cause(checked[position], again)
    return [checked[task.position] for task in whole.tasks]


def _with_accounts(
    desk: DeskFile,
    journal: JournalFile,
    tasks: Sequence[Task],
    cases: Mapping[str, Case],
    accounts: Mapping[str, EntryAccount],
    day: dt.date,
) -> list[Task]:
    """Reviews the set-up, and gives each task what its index owes."""
    peers = Counter(task.data.source for task in tasks)
    waiting = review(
        journal,
        {THE_DESK: desk_setup(desk)} | {task.entry: task.setup for task in tasks if task.setup},
        {entry: case.definition for entry, case in cases.items()},
        {e: recording.holidays_changed_since(journal, e, case) for e, case in cases.items()},
        day,
    )
    return [
        replace(
            task,
            account=replace(
                known,
                label=task.label,
                source=task.data.source,
            ),
            case=task.case and replace(task.case, is_approved=task.entry not in waiting),
            has_peers=peers[task.data.source] >= FEWEST_INDICES,
        )
        for task in tasks
        for known in [accounts.get(task.entry) or EntryAccount(task.entry, task.label)]
    ]


def _checked(
    whole: Share, journal: JournalFile, processes: int | None, *, again: bool = False
) -> Iterator[Done]:
    """With `again`, the journal has been given these files' values already."""
    work = sum(task.work for task in whole.tasks)
    count = processes or min(workers.cores(), max(work // _WORK_A_PROCESS, 4))
    parts = shares(whole.tasks, count)
    is_small = len(parts) == 1 or work * (_WORK_OF_A_DIAGNOSIS if again else 1) < _WORTH_PROCESSES
    if count == 1 or not parts or (is_small and not processes):
        desk = Receivers(whole, journal)
        for task in (task for part in parts for task in part):
            yield _check([task], desk)
        return
    ready = _with_shared_files(whole, parts, journal, record=not again)
    for share, done in workers.in_processes(check_share, ready, min(count, len(parts))):
        if isinstance(done, workers.Died):
            yield from _one_by_one(share, journal)
        else:
            yield done


def _one_by_one(share: Share, journal: JournalFile) -> Iterator[Done]:
    """After a worker has died: only the index that ends another worker is an error."""
    recorded: dict[tuple[object, ...], tuple[object, ...]] = {}
    alone = [replace(share, tasks=[task]) for task in share.tasks]
    for each, done in workers.in_processes(check_share, alone, 1):
        if isinstance(done, workers.Died):
            why = (
                f"The process that was checking it ended unexpectedly ({done.status}). The "
                "computer may have run out of memory: try again with --workers 1."
            )
        else:
            # Each of these has read the files for itself, and the journal takes them once.
            rows = done.additions.rows
            if all(recorded.get(row[:5], row) == row for row in rows["deliveries"]):
                known = {row[:3] for row in recorded}
                for table in ("deliveries", "revisions"):
                    rows[table] = [row for row in rows[table] if row[:3] not in known]
                recorded |= {row[:5]: row for row in rows["deliveries"]}
                yield done
                continue
            why = "Its files changed while they were read. Run the morning again."
        yield _check([replace(each.tasks[0], error=why)], Receivers(each, journal))


def _with_shared_files(
    whole: Share, parts: list[list[Task]], journal: JournalFile, *, record: bool
) -> Iterator[Share]:
    """Files that several shares need are read here, once, and their values are sent along."""
    users = Counter(place for part in parts for place in {p for t in part for p in places(t)})
    desk = Receivers(whole, journal)
    for part in parts:
        additions, tasks = Additions(), []
        for task in part:
            try:
                if not task.error and users[task.data] > 1:
                    task = replace(task, inputs=desk.inputs(task, additions))
                if not task.error and users[task.official] > 1:
                    task = replace(task, levels=desk.official(task, additions))
            except BaseException as error:
                task = replace(task, error=described(error))
            desk.finished(task)
            tasks.append(task)
        journal.add(additions.rows if record else {})
        yield replace(whole, tasks=tasks)


def check_share(share: Share) -> Done:
    """In a worker, which only reads the journal."""
    with database.reading(share.folder) as journal:
        return _check(share.tasks, Receivers(share, journal))


def _check(tasks: Iterable[Task], desk: Receivers) -> Done:
    done = Done()
    done.indices = {task.position: check_index(task, desk, done.additions) for task in tasks}
    return done
