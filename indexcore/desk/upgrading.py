"""Carries what is open in a journal of format 1 into the register, and nothing of older days."""

import datetime as dt
import json
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from indexcore.calendars import under_holidays
from indexcore.desk import recording
from indexcore.desk.journal import database
from indexcore.desk.journal.database import JournalError, JournalFile, from_iso
from indexcore.desk.journal.decisions import in_force
from indexcore.desk.journal.register import ExceptionRecord, Kind, read_exceptions, record
from indexcore.desk.journal.runs import RecordedResult, read_results
from indexcore.desk.journal.states import write_state
from indexcore.desk.register.coverage import Coverage
from indexcore.desk.register.levels import EntryAccount, after_a_check
from indexcore.desk.register.setups import THE_DESK, Setup, write_setups
from indexcore.errors import InputError


def writing(folder: Path) -> AbstractContextManager[JournalFile]:
    """As `database.writing`, for a journal of any format."""
    return database.writing(folder, _upgrade)


def _upgrade(journal: JournalFile) -> None:
    last = list(_last_results(journal))
    record(journal, journal.last_run() + 1, _carried_over(journal))
    setups = {each.entry: _setup(journal, each) for each in last}
    if journal.last_run():
        setups[THE_DESK] = Setup("The desk", {"approvers": None})
    write_setups(journal, "setups seen", setups)
    write_setups(journal, "setups approved", setups)
    coverage = {each.entry: Coverage(_first_day_owed(each)).as_json() for each in last}
    write_state(journal, "coverage", coverage)


def exceptions(journal: JournalFile, *, only_open: bool) -> list[ExceptionRecord]:
    """Those of the register, or of a journal without one as the upgrade will number them."""
    if journal.version < database.FORMAT:
        return [replace(each, number=n) for n, each in enumerate(_carried_over(journal), start=1)]
    return read_exceptions(journal, only_open=only_open)


def _carried_over(journal: JournalFile) -> list[ExceptionRecord]:
    """What each index of the last run had open when it was last checked."""
    return [each for result in _last_results(journal) for each in _open_in(journal, result)]


def _last_results(journal: JournalFile) -> Iterator[RecordedResult]:
    """Of the latest day that was checked, since a later run may have been for an earlier one."""
    query = (
        "SELECT * FROM results INDEXED BY results_by_entry WHERE entry = ? AND status != 'error' "
        "AND date <= (SELECT date(time) FROM runs WHERE run = results.run) "
        "ORDER BY date DESC, run DESC LIMIT 1"
    )
    last = read_results(journal, journal.last_run())
    taken = {each.entry for each in last}
    for each in last:
        if rows := journal.select(query, each.entry):
            yield RecordedResult(*rows[0])._replace(label=each.label)
        elif entry := _before_its_error(journal, each, taken):
            taken.add(entry)
            yield from (RecordedResult(*row) for row in journal.select(query, entry))


def _before_its_error(
    journal: JournalFile, failed: RecordedResult, taken: Collection[str]
) -> str | None:
    """Format 1 gave an index another entry while its definition could not be read."""
    query = "SELECT entry FROM results WHERE status != 'error' GROUP BY 1 ORDER BY max(run) DESC"
    files = json.loads(failed.entry)[1:-1]
    entries = (entry for (entry,) in journal.select(query) if entry not in taken)
    return next((entry for entry in entries if json.loads(entry)[1:-1] == files), None)


def _first_day_owed(result: RecordedResult) -> dt.date:
    assert result.day
    return result.day + dt.timedelta(result.status in ("match", "closed"))


def _open_in(journal: JournalFile, result: RecordedResult) -> list[ExceptionRecord]:
    if result.status != "waiting" and not result.first_break:
        return []
    assert result.day
    ((time,),) = journal.select("SELECT time FROM runs WHERE run = ?", result.run)
    decisions, found = in_force(journal), []
    acceptances, _ = recording.decisions_for(decisions, result.entry, "")
    accepted = {each.date for each in acceptances}
    try:
        check, holidays = recording.recorded_check(
            journal, result, in_force(journal, result.run), {}
        )
        check = replace(check, case=replace(check.case, acceptances=acceptances))
        account = EntryAccount(result.entry, result.label, Coverage(result.day))
        with under_holidays(holidays):
            found = after_a_check(account, check, recording.recorded_diagnosis(result), ()).open
    except JournalError:
        raise
    except InputError:  # this release cannot calculate it, so the record must do
        pass
    # What was recorded stays open even if this release calculates it otherwise.
    day = from_iso(result.first_break) or result.day
    if day not in accepted and all(each.date != day for each in found):
        kind: Kind = "break" if result.first_break else "missing-level"
        said = result.details().get("explanation", "")
        found.append(ExceptionRecord(kind, result.entry, result.label, day, "carried-over", said))
    return [replace(each, opened_run=result.run, opened=time) for each in found]


def _setup(journal: JournalFile, result: RecordedResult) -> Setup:
    assert result.setup
    used = journal.json(result.setup)
    ticker, *sources, _ = json.loads(result.entry)
    query = "SELECT path FROM locations WHERE source = ? ORDER BY run DESC LIMIT 1"
    data, official = (journal.select(query, source)[0][0] for source in sources)
    options = {"data": data, "official": official, "levels": "daily"}
    options |= {name: used[name] for name in ("tolerance", "anchor")}
    return Setup(result.label, options, ticker, ticker, tuple(sources), used["definition"])
