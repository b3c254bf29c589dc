"""A past morning again, from the journal alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from cachetools import LRUCache

from indexcore import progress
from indexcore.calendars import under_holidays
from indexcore.desk import recording
from indexcore.desk.checking.outcome import Outcome, failed
from indexcore.desk.checking.summing_up import outcome_of
from indexcore.desk.journal.database import JournalError, JournalFile, iso
from indexcore.desk.journal.decisions import in_force
from indexcore.desk.journal.register import ExceptionRecord, by_entry, read_exceptions
from indexcore.desk.journal.runs import RecordedResult, Run, read_results, read_runs
from indexcore.desk.register.standing import Standing, read_standing
from indexcore.desk.register.status import with_register
from indexcore.english import first_few
from indexcore.errors import InputError

_FEEDS_KEPT = 500


class Labelled(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def ticker(self) -> str: ...


L = TypeVar("L", bound=Labelled)


def named(index: str, listed: Sequence[L], where: str) -> L:
    """The one entry with this label or ticker."""
    wanted = index.strip().casefold()
    found = [each for each in listed if wanted == each.label.casefold()]
    found = found or [each for each in listed if wanted == each.ticker.casefold()]
    if len(found) == 1:
        return found[0]
    labels = first_few(sorted(each.label for each in found or listed), 10)
    how = f"has {index} {len(found)} times, numbered in its order" if found else f"has no {index}"
    raise InputError(f"{where} {how}. Give one of {labels}.")


def find_run(journal: JournalFile, run: int | str) -> Run:
    """By its number, or the last run for a day."""
    runs, wanted = read_runs(journal), str(run).strip()
    for each in reversed(runs):
        if wanted in (str(each.run), each.last_date):
            return each
    known = f"Its runs are 1 to {len(runs)}" if runs else "It has no run yet"
    raise InputError(f"{journal.path} has no run {run}. {known}; `indexcore journal` lists them.")


def replayed(
    journal: JournalFile, run: Run, results: Sequence[RecordedResult]
) -> tuple[list[Outcome], list[str]]:
    """Each index calculated anew, and a sentence for each that does not come out as recorded."""
    decisions, register = in_force(journal, run.run), by_entry(read_exceptions(journal, run.run))
    feeds: Any = LRUCache(_FEEDS_KEPT)
    outcomes: list[Outcome] = []
    departures: list[str] = []
    for result in results:
        progress.report(f"Replaying {len(outcomes) + 1:,} of {len(results):,} indices")
        why = result.details().get("explanation", "")
        outcome = failed(result.ticker, result.label, result.day, why)
        try:
            if result.status != "error":
                check, holidays = recording.recorded_check(journal, result, decisions, feeds)
                since = check.case.last_checked
                revisions = recording.revisions_since(journal, check, since, run.run)
                with under_holidays(holidays), progress.listening(lambda step: None):
                    diagnosis = recording.recorded_diagnosis(result)
                    outcome = outcome_of(check, result.label, revisions, diagnosis)
                    if result.details().get("register"):
                        outcome = with_register(outcome, check, register[result.entry])
        except JournalError:
            raise
        except InputError as error:
            outcome = replace(outcome, remarks=str(error))
        outcomes.append(outcome)
        departures += _departure(result, outcome, run)
    return outcomes, departures


def revised_earlier(journal: JournalFile, run: Run) -> list[tuple[int, Outcome]]:
    """The indices with revisions in earlier runs for the same day, which its report repeats."""
    found = []
    for each in read_runs(journal)[: run.run - 1]:
        if each.last_date == run.last_date:
            revised = [r for r in read_results(journal, each.run) if r.details().get("revised")]
            found += [(each.run, outcome) for outcome in replayed(journal, each, revised)[0]]
    return found


def standing_after(journal: JournalFile, run: Run, outcomes: Sequence[Outcome]) -> Standing:
    """What was open. For a run from before the register, that is its breaks and awaited levels."""
    standing = read_standing(journal, run.run)
    if any(each.details().get("register") for each in read_results(journal, run.run)[:1]):
        return standing
    found = []
    for each in outcomes:
        if each.date and (each.first_break or each.status == "waiting"):
            own = ExceptionRecord("missing-level", "", each.label, each.date, "", each.explanation)
            for known in [one for one in each.breaks if not one.accepted_by][:1]:
                points = known.replica and known.official and known.replica - known.official
                own = replace(own, kind="break", date=known.date, official=known.official)
                own = replace(own, points=points, decimals=each.decimals)
            found.append(replace(own, entry=each.label))
    return replace(standing, records=found)


def changes_of_the_day(journal: JournalFile, run: Run) -> list[ExceptionRecord]:
    """The changes of set-up that any run for the same day has found, up to this one."""
    same_day = {each.run for each in read_runs(journal) if each.last_date == run.last_date}
    every = read_exceptions(journal, run.run, only_open=False)
    return [each for each in every if each.kind == "setup" and each.opened_run in same_day]


def _departure(result: RecordedResult, outcome: Outcome, run: Run) -> list[str]:
    then = result.status, result.replica, result.official, result.first_break
    now = outcome.status, outcome.replica, outcome.official, iso(outcome.first_break)
    if then == now:
        return []
    said = "{}, replica {}, official {}, first break {}"
    return [
        f"{result.label} does not come out as recorded. indexcore {run.version} found "
        f"{said.format(*then)}; this release finds {said.format(*now)}."
    ]
