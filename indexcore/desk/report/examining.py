"""What `verify` and `sign` work out anew from a report."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from indexcore.desk import upgrading
from indexcore.desk.checking.outcome import NOT_EXACT, shown_status
from indexcore.desk.desk_file import desk_folder
from indexcore.desk.journal import database
from indexcore.desk.journal.database import JournalFile, from_iso
from indexcore.desk.journal.runs import RecordedResult, Run, read_results
from indexcore.desk.journal.sign_offs import SignOff, add_sign_offs
from indexcore.desk.register.lines import single_lines
from indexcore.desk.register.standing import read_standing
from indexcore.desk.replay import find_run, replayed
from indexcore.desk.report import sheets
from indexcore.desk.report.listings import MOST_ROWS
from indexcore.desk.superseding import superseded
from indexcore.errors import IndexcoreError, InputError
from indexcore.spreadsheet.package import Package
from indexcore.spreadsheet.writer import HEADING_ROW
from indexcore.workbook.pages.sign_off import MaterialFact
from indexcore.workbook.reading.opened import Opened, Recomputation
from indexcore.workbook.signing.sheet import read_signatures

_NOT_REPLAYED = (
    "The report holds no inputs, so its levels were not calculated anew, and a later run may have "
    "superseded it. To replay it from the journal, give the desk with --data."
)


@dataclass
class Examined(Recomputation):
    run: int = 0  # known only if the desk was given
    superseded: MaterialFact | None = None


def examine(book: Opened, desk: Any = None) -> Examined:
    """With `desk`, every level, status and exception is compared with the journal."""
    version = _format(book, sheets.FORMAT)
    indices = _rows(book, sheets.INDICES)
    exceptions = _rows(book, sheets.EXCEPTIONS) if version > 1 else []
    found = [(str(r["Index"]), "break" if r["Open since"] else str(r["Status"])) for r in indices]
    facts = sheets.unconfirmed([*found, *((str(r["Index"]), str(r["Kind"])) for r in exceptions)])
    done = Examined(facts=facts, open_break=bool(facts))
    if desk is None:
        done.scope, done.notes = "the differences, but not the levels", [_NOT_REPLAYED]
        return done
    if not isinstance(desk, str | os.PathLike):
        raise InputError("The data of a morning report are its desk. Give the desk's folder.")
    with database.reading(desk_folder(desk)) as journal:
        run = _run_of(book, journal)
        results = read_results(journal, run.run)
        _, done.differences = replayed(journal, run, results)
        done.failures += _unlike_the_results(indices, results, run, version)
        if version > 1:
            done.failures += _unlike_the_register(exceptions, journal, run)
        if said := superseded(journal, run):
            done.superseded = MaterialFact(sheets.SUPERSEDED, said)
    done.run = run.run
    done.scope = f"every level and status of run {run.run}, replayed from the journal"
    return done


def examine_oversight(book: Opened) -> Recomputation:
    _format(book, sheets.OVERSIGHT_FORMAT)
    said = "It shows the journal as it then stood, and was not compared with it."
    return Recomputation(scope="its totals, from its own rows", notes=[said])


def record_signatures(desk: str | os.PathLike[str], run: int, report: Package) -> list[str]:
    """Tells the journal who has signed the run's report. Gives a warning if it cannot."""
    signers = [
        SignOff(run, s.role, s.name, s.key, s.time, s.reason) for s in read_signatures(report)[0]
    ]
    try:
        with upgrading.writing(desk_folder(desk)) as journal:
            add_sign_offs(journal, signers)
    except IndexcoreError as error:
        return [f"The report is signed, but the journal does not know it. {error}"]
    return []


def _run_of(book: Opened, journal: JournalFile) -> Run:
    number, time = book.stamp.one(sheets.RUN_ITEM)
    run = find_run(journal, f"{number:.0f}" if isinstance(number, float) else number)
    if run.time != time:
        raise InputError(
            f"Run {run.run} of {journal.path.parent} was made at {run.time}, and the report's at "
            f"{time}. Give the desk that the report is from."
        )
    return run


def _format(book: Opened, latest: int) -> int:
    if (found := book.stamp.one(sheets.FORMAT_ITEM)[0]) not in range(1, latest + 1):
        raise InputError(
            f"{book.path.name} has report format {found!r}, and this version reads formats up to "
            f"{latest}. Upgrade indexcore."
        )
    return int(found)


def _rows(book: Opened, sheet: str) -> list[defaultdict[str, Any]]:
    """By heading. A list without rows has only a note in its first column."""
    headings, *rows = book.values.rows_if_any(sheet)[HEADING_ROW - 1 :] or [[]]
    return [defaultdict(str, zip(headings, row, strict=False)) for row in rows if any(row[1:])]


def _unlike_the_results(
    rows: Sequence[Mapping[str, Any]], results: Sequence[RecordedResult], run: Run, version: int
) -> Iterator[str]:
    day = "Date" if version > 1 else "Day"
    shown = {r["Index"]: (str(r[day]), r["Status"], r["Replica"], r["Official"]) for r in rows}
    for result in results:
        status = result.status
        if version > 1:
            basis = result.details().get("basis")
            status = shown_status(status, basis, result.day, from_iso(result.first_break))
        recorded = result.date, status, result.replica, result.official
        # A run of format 1 did not record why a level counted as a match.
        row = shown.pop(result.label, None)
        if row and not result.details().get("register") and row[1] in NOT_EXACT:
            row = row[0], "match", *row[2:]
        if row != tuple("" if value is None else value for value in recorded):
            yield f"{sheets.INDICES}: {result.label} differs from the journal."
    yield from (f"{sheets.INDICES}: run {run.run} has no {label}." for label in shown)


def _unlike_the_register(
    rows: Sequence[Mapping[str, Any]], journal: JournalFile, run: Run
) -> Iterator[str]:
    lines = single_lines(read_standing(journal, run.run))[:MOST_ROWS]
    recorded = {each.id: (each.kind, each.points or "") for each in lines}
    shown = {r["Id"]: (r["Kind"], r["Points"] or "") for r in rows if r["Id"]}
    for name in recorded | shown:
        if recorded.get(name) != shown.get(name):
            yield f"{sheets.EXCEPTIONS}: {name} differs from the journal."
