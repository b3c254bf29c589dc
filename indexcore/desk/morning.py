"""Checks every index of a desk, and records the run."""

import datetime as dt
import gc
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from indexcore import progress
from indexcore.calendars import noting_holidays
from indexcore.desk import recording, upgrading, workers
from indexcore.desk.checking.case import Received
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.checking.outcome import Diagnosis, Outcome, tally
from indexcore.desk.checking.summing_up import outcome_of
from indexcore.desk.desk_file import DeskFile
from indexcore.desk.four_eyes import desk_setup
from indexcore.desk.journal import database
from indexcore.desk.journal.database import Additions, Journal, JournalError, iso
from indexcore.desk.journal.runs import Run
from indexcore.desk.planning import Task, planned, shares
from indexcore.desk.receiving import Location, Receiver
from indexcore.desk.register.levels import Account, after_a_check, after_an_error
from indexcore.desk.register.review import review
from indexcore.desk.register.settling import read_accounts, settle
from indexcore.desk.register.setups import THE_DESK
from indexcore.desk.register.status import with_register
from indexcore.errors import IndexcoreError, OutputError
from indexcore.inputs.contents import FileCache
from indexcore.version import VERSION

_WORK_A_CACHE = 40  # in fund indices; so long, files that two folders share stay in memory
_WORK_A_PROCESS = 150  # fund indices; with fewer, a further one is not worth its start and memory
_WORTH_PROCESSES = 40  # fund indices; fewer are done before a process has started


@dataclass(frozen=True)
class Share:
    folder: Path
    run: int
    tasks: Sequence[Task]


@dataclass
class Done:
    outcomes: dict[int, Outcome] = field(default_factory=dict)  # by position
    accounts: dict[int, Account] = field(default_factory=dict)
    additions: Additions = field(default_factory=Additions)


def run_morning(
    desk: DeskFile, day: dt.date | None, processes: int | None
) -> tuple[Run, list[Outcome]]:
    with upgrading.writing(desk.folder) as journal:
        progress.report("Reading the definitions")
        tasks, additions = planned(desk, journal, day)
        journal.add(additions.rows)
        number, accounts = journal.last_run() + 1, read_accounts(journal)
        tasks = _with_accounts(desk, journal, tasks, accounts)
        whole = Done()
        for done in _checked(Share(desk.folder, number, tasks), journal, processes):
            journal.add(done.additions.rows)
            whole.outcomes |= done.outcomes
            whole.accounts |= done.accounts
            progress.report(f"Checked {len(whole.outcomes):,} of {len(tasks):,} indices")
        outcomes = [whole.outcomes[task.position] for task in tasks]
        settle(journal, accounts, [whole.accounts[at] for at in sorted(whole.accounts)])
        days = [each.date for each in outcomes if each.date]
        span = iso(min(days, default=None)), iso(max(days, default=None))
        statuses = tally([each.status for each in outcomes])
        run = Run(number, database.now(), database.account(), VERSION, *span, statuses)
        journal.add({"runs": [run]})
    return run, outcomes


def _with_accounts(
    desk: DeskFile, journal: Journal, tasks: Sequence[Task], accounts: Mapping[str, Account]
) -> list[Task]:
    """Reviews the set-up, and gives each task what its index owes."""
    cases = {task.entry: task.case for task in tasks if task.case}
    waiting = review(
        journal,
        {THE_DESK: desk_setup(desk)} | {task.entry: task.setup for task in tasks if task.setup},
        {entry: case.definition for entry, case in cases.items()},
        {e: recording.holidays_changed_since(journal, e, case) for e, case in cases.items()},
        max((case.day for case in cases.values()), default=dt.date.today()),
    )
    return [
        replace(
            task, account=replace(known, label=task.label, is_approved=task.entry not in waiting)
        )
        for task in tasks
        for known in [accounts.get(task.entry) or Account(task.entry, task.label)]
    ]


def _checked(whole: Share, journal: Journal, processes: int | None) -> Iterator[Done]:
    work = sum(task.work for task in whole.tasks)
    count = processes or min(workers.cores(), max(work // _WORK_A_PROCESS, 4))
    parts = shares(whole.tasks, count)
    is_small = len(parts) == 1 or work < _WORTH_PROCESSES
    if count == 1 or (is_small and not processes):
        desk = Receivers(whole, journal)
        for task in (task for part in parts for task in part):
            yield _check([task], desk)
        return
    ready = _with_shared_files(whole, parts, journal)
    for share, done in workers.in_processes(check_share, ready, min(count, len(parts))):
        if isinstance(done, workers.Died):
            yield from _one_by_one(share, journal)
        else:
            yield done


def _one_by_one(share: Share, journal: Journal) -> Iterator[Done]:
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


def _with_shared_files(whole: Share, parts: list[list[Task]], journal: Journal) -> Iterator[Share]:
    """Files that several shares need are read here, once, and their values are sent along."""
    users = Counter(place for part in parts for place in {p for t in part for p in _places(t)})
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
                task = replace(task, error=_described(error))
            desk.finished(task)
            tasks.append(task)
        journal.add(additions.rows)
        yield replace(whole, tasks=tasks)


def _places(task: Task) -> tuple[Location, Location]:
    return task.data, task.official


class Receivers:
    """Keeps each folder's files in memory until its last index is done."""

    def __init__(self, share: Share, journal: Journal) -> None:
        self.journal, self.run, self._folder = journal, share.run, share.folder
        self._left = Counter(place for task in share.tasks for place in _places(task))
        self._open: dict[Location, Receiver] = {}
        self._cache, self._work = FileCache(), 0

    def inputs(self, task: Task, additions: Additions) -> Received:
        assert task.case
        return task.inputs or self._at(task.data).inputs(task.case.definition, additions)

    def official(self, task: Task, additions: Additions) -> Received:
        assert task.case
        definition = task.case.definition
        return task.levels or self._at(task.official).official(definition, task.data, additions)

    def received(self, task: Task, additions: Additions) -> Received:
        return self.inputs(task, additions) + self.official(task, additions)

    def finished(self, task: Task) -> None:
        self._work += task.work
        if self._work >= _WORK_A_CACHE:
            self._cache, self._work = FileCache(), 0
        for place in _places(task):
            self._left[place] -= 1
            if not self._left[place]:
                self._open.pop(place, None)
        if not self._work:
            gc.collect(1)  # a cache and its files refer to each other, and the commands seldom look

    def _at(self, place: Location) -> Receiver:
        if place not in self._open:
            self._open[place] = Receiver(self._folder, place, self.journal, self.run, self._cache)
        return self._open[place]


def check_share(share: Share) -> Done:
    """In a worker, which only reads the journal."""
    with database.reading(share.folder) as journal:
        return _check(share.tasks, Receivers(share, journal))


def _check(tasks: Iterable[Task], desk: Receivers) -> Done:
    done = Done()
    for task in tasks:
        assert task.account
        check, diagnosis, setup = None, Diagnosis(), None
        # The steps of one index would hide how far the whole run is.
        with noting_holidays() as holidays, progress.listening(lambda step: None):
            try:
                if task.error or task.case is None:
                    raise IndexcoreError(task.error)
                check = IndexCheck(task.case, desk.received(task, done.additions))
                since = task.case.last_checked
                revisions = recording.revisions_since(desk.journal, check, since, desk.run)
                diagnosis = _diagnosed(check)
                outcome = outcome_of(check, task.label, revisions, diagnosis)
                restated = [
                    r.date for r in revisions if r.series == task.ticker and r.date and r.now
                ]
                done.accounts[task.position] = account = after_a_check(
                    task.account, check, diagnosis, restated
                )
                outcome = with_register(outcome, check, account.open)
            except BaseException as error:
                outcome = failed(task.ticker, task.label, task.day, _described(error))
                if task.case:
                    done.accounts[task.position] = after_an_error(task.account, task.case)
        desk.finished(task)
        if check:
            setup = recording.add_setup(done.additions, check, task.data.source, holidays)
        detail = recording.details(outcome, check, diagnosis)
        row = recording.result_row(desk.run, task.position, task.entry, outcome, setup, detail)
        done.additions.rows["results"].append(row)
        done.outcomes[task.position] = outcome
    return done


def _diagnosed(check: IndexCheck) -> Diagnosis:
    """A break is still a break if the search for its cause fails."""
    if check.status == "match" or not check.has_started:
        return Diagnosis()
    try:
        found = check.verdict.findings()
        return Diagnosis(found.causes, found.remark)
    except Exception as error:
        return Diagnosis(remark=f"The search for its cause failed: {_described(error)}")


def failed(ticker: str, label: str, day: dt.date | None, why: str) -> Outcome:
    advice = "Correct that, and run the morning again."
    return Outcome(ticker, label, day, "error", " ".join(why.split("\n")), advice)


def _described(error: BaseException) -> str:
    """Raises what must stop the whole run. A panic in a library written in Rust is no Exception."""
    if isinstance(error, KeyboardInterrupt | SystemExit | JournalError | OutputError):
        raise error
    if isinstance(error, IndexcoreError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or try --workers 1."
    return f"indexcore failed unexpectedly ({type(error).__name__}: {str(error)[:300]})."
