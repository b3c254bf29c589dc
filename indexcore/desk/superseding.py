"""Whether a later run has found something else for the day of an earlier one."""

import datetime as dt
from typing import Any

from indexcore.desk import upgrading
from indexcore.desk.journal.database import JournalFile, from_iso
from indexcore.desk.journal.decisions import in_force
from indexcore.desk.journal.runs import Run, read_results, read_runs
from indexcore.english import first_few

_NAMED = 5


def superseded(journal: JournalFile, run: Run) -> str:
    """A sentence if it has. A run that only repeats the same findings supersedes nothing."""
    day, later = from_iso(run.last_date), read_runs(journal)[run.run :]
    changed: dict[int, list[str]] = {}  # by run, the indices
    for last in [each for each in later if each.last_date == run.last_date][-1:]:
        then, now = _findings(journal, run), _findings(journal, last)
        differing = [key for key in then | now if then.get(key) != now.get(key)]
        changed[last.run] = [(now.get(key) or then[key])[0] for key in differing]
    same_day = {each.run for each in later if each.last_date == run.last_date}
    withdrawn = _accepted(journal, run.run) - _accepted(journal, None)
    reopened = []
    for each in upgrading.exceptions(journal, only_open=False):
        bears_on_it = each.is_of_a_level and day and each.date <= day and each.state != "matched"
        if each.opened_run > run.run and (bears_on_it or each.opened_run in same_day):
            changed.setdefault(each.opened_run, []).extend(each.labels)
        elif bears_on_it and each.state == "open" and (each.entry, each.date) in withdrawn:
            reopened.append(each.label)
    said = [
        f"A later run, run {number}, has other findings than this report for "
        f"{first_few(list(dict.fromkeys(labels)), _NAMED)}."
        for number, labels in sorted(changed.items())
        if labels
    ]
    if reopened:
        labels = first_few(list(dict.fromkeys(reopened)), _NAMED)
        said.append(f"An acceptance on which this report rests has been withdrawn, for {labels}.")
    return " ".join(said)


def _accepted(journal: JournalFile, run: int | None) -> set[tuple[str, dt.date]]:
    return {(each.scope, each.date) for each in in_force(journal, run) if each.action == "accept"}


def _findings(journal: JournalFile, run: Run) -> dict[str, tuple[Any, ...]]:
    return {
        each.entry: (each.label, each.status, each.replica, each.official, each.first_break)
        for each in read_results(journal, run.run)
    }
