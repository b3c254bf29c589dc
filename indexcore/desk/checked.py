"""Checks one index of a morning, and hands on all that the run needs of it."""

from dataclasses import dataclass

from indexcore import progress
from indexcore.calendars import noting_holidays
from indexcore.control.repeated_file import repeated_file
from indexcore.control.shared_input import Testimony, testimony
from indexcore.desk import recording
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.checking.outcome import Diagnosis, Outcome, failed
from indexcore.desk.checking.short_cut import known_levels
from indexcore.desk.checking.summing_up import outcome_of
from indexcore.desk.journal.database import Additions, JournalError
from indexcore.desk.journal.levels import add_levels
from indexcore.desk.journal.runs import RecordedResult
from indexcore.desk.planning import Task
from indexcore.desk.reading.receivers import Receivers
from indexcore.desk.register.doubts import Doubted, doubted
from indexcore.desk.register.levels import EntryAccount, after_a_check, after_an_error
from indexcore.desk.register.status import with_register
from indexcore.errors import IndexcoreError, OutputError


@dataclass(frozen=True)
class Checked:
    outcome: Outcome
    result: RecordedResult
    account: EntryAccount | None  # None if the desk has never had its definition
    source: str  # of its data
    series: tuple[str, ...] = ()  # that it uses
    doubted: Doubted | None = None
    testimony: Testimony | None = None  # in place of a diagnosis, until the others are checked


def check_index(task: Task, desk: Receivers, additions: Additions) -> Checked:
    assert task.account
    check, setup, doubts, evidence = None, None, None, None
    # The steps of one index would hide how far the whole run is.
    with noting_holidays() as holidays, progress.listening(lambda step: None):
        try:
            if task.error or task.case is None:
                raise IndexcoreError(task.error)
            received = desk.received(task, additions)
            known = known_levels(desk.journal, task.entry, desk.run, task.case, received)
            check = IndexCheck(task.case, received, known)
            since = task.case.last_checked
            revisions = recording.revisions_since(desk.journal, check, since, desk.run)
            diagnosis, evidence = _diagnosed(check, task.has_peers)
            outcome = outcome_of(check, task.label, revisions, diagnosis)
            restated = [r.date for r in revisions if r.series == task.ticker and r.date and r.now]
            account: EntryAccount | None = after_a_check(task.account, check, diagnosis, restated)
            assert account
            outcome = with_register(outcome, check, account.open)
            doubts = doubted(task.account, check) if check.has_started else None
            if levels := check.levels_to_keep(desk.run):
                add_levels(additions, task.entry, levels)
        except BaseException as error:
            outcome, evidence = failed(task.ticker, task.label, task.day, described(error)), None
            account = after_an_error(task.account, task.case) if task.case else None
    desk.finished(task)
    if check:
        setup = recording.add_setup(additions, check, task.data.source, holidays)
    result = recording.result_row(desk.run, task.position, task.entry, outcome, setup, check)
    series = tuple(check.received.of_kind("series")) if check else ()
    return Checked(outcome, result, account, task.data.source, series, doubts, evidence)


def _diagnosed(check: IndexCheck, has_peers: bool) -> tuple[Diagnosis, Testimony | None]:
    """A break is still a break if the search for its cause fails."""
    if check.status == "match" or not check.has_started:
        return Diagnosis(), None
    try:
        verdict = check.verdict
        days = verdict.open_breaks if has_peers and not verdict.files else []
        if days and not repeated_file(verdict.history, days[0]) and (said := testimony(verdict)):
            return Diagnosis(), said
        found = verdict.findings()
        return Diagnosis(found.causes, found.remark), None
    except Exception as error:
        return Diagnosis(remark=f"The search for its cause failed: {described(error)}"), None


def described(error: BaseException) -> str:
    """Raises what must stop the whole run. A panic in a library written in Rust is no Exception."""
    if isinstance(error, KeyboardInterrupt | SystemExit | JournalError | OutputError):
        raise error
    if isinstance(error, IndexcoreError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or try --workers 1."
    return f"indexcore failed unexpectedly ({type(error).__name__}: {str(error)[:300]})."
