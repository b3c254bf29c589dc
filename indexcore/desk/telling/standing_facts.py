"""Which of a morning's warnings are news. One that the run before gave too is a standing fact."""

from collections.abc import Iterable

from indexcore.desk.checking.outcome import Outcome
from indexcore.desk.journal.database import JournalFile, as_json
from indexcore.desk.journal.states import read_state, write_state
from indexcore.log import LogEntry


def identity(entry: LogEntry) -> str:
    """It stays while the entry's run of days grows, and so the number of files with its rows."""
    subject = "" if entry.first and "row" in entry.facts else entry.subject
    return as_json([entry.kind, entry.code, subject, entry.first or entry.message])


def note_warnings(journal: JournalFile, outcomes: Iterable[Outcome]) -> None:
    said = {identity(entry) for each in outcomes for entry in each.log if entry.warning}
    write_state(journal, "warnings", dict.fromkeys(sorted(said)))


def said_before(journal: JournalFile, run: int) -> set[str]:
    return set(read_state(journal, "warnings", run - 1))
