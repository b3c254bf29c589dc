"""A past morning again, from the journal alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from cachetools import LRUCache

from indexcore import progress
from indexcore.calendars import under_holidays
from indexcore.desk import recording
from indexcore.desk.checking.outcome import Outcome
from indexcore.desk.checking.summing_up import outcome_of
from indexcore.desk.journal.database import Journal, JournalError, iso
from indexcore.desk.journal.decisions import in_force
from indexcore.desk.journal.runs import Result, Run, read_results, read_runs
from indexcore.desk.morning import failed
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
    found = [each for each in listed if wanted in (each.label.casefold(), each.ticker.casefold())]
    if len(found) == 1:
        return found[0]
    labels = first_few([each.label for each in found or listed], 10)
    how = f"has {index} {len(found)} times, numbered in its order" if found else f"has no {index}"
    raise InputError(f"{where} {how}. Give one of {labels}.")


def find_run(journal: Journal, run: int | str) -> Run:
    """By its number, or the last run for a day."""
    runs, wanted = read_runs(journal), str(run).strip()
    for each in reversed(runs):
        if wanted in (str(each.run), each.last_date):
            return each
    known = f"Its runs are 1 to {len(runs)}" if runs else "It has no run yet"
    raise InputError(f"{journal.path} has no run {run}. {known}; `indexcore journal` lists them.")


def replayed(
    journal: Journal, run: Run, results: Sequence[Result]
) -> tuple[list[Outcome], list[str]]:
    """Each index calculated anew, and a sentence for each that does not come out as recorded."""
    decisions = in_force(journal, run.run)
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
        except JournalError:
            raise
        except InputError as error:
            outcome = replace(outcome, explanation=str(error))
        outcomes.append(outcome)
        departures += _departure(result, outcome, run)
    return outcomes, departures


def revised_earlier(journal: Journal, run: Run) -> list[tuple[int, Outcome]]:
    """The indices with revisions in earlier runs for the same day, which its report repeats."""
    found = []
    for each in read_runs(journal)[: run.run - 1]:
        if each.last_date == run.last_date:
            revised = [r for r in read_results(journal, each.run) if r.details().get("revised")]
            found += [(each.run, outcome) for outcome in replayed(journal, each, revised)[0]]
    return found


def _departure(result: Result, outcome: Outcome, run: Run) -> list[str]:
    then = result.status, result.replica, result.official, result.first_break
    now = outcome.status, outcome.replica, outcome.official, iso(outcome.first_break)
    if then == now:
        return []
    said = "{}, replica {}, official {}, first break {}"
    return [
        f"{result.label} does not come out as recorded. indexcore {run.version} found "
        f"{said.format(*then)}; this release finds {said.format(*now)}."
    ]
