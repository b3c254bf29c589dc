"""Finding a bond table, by name or in `sources.toml`. docs/reference/inputs.md has the columns."""

from functools import partial

import pandas as pd

from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import Sheet
from indexcore.inputs.given_data import GivenData
from indexcore.inputs.log_summaries import condensed
from indexcore.inputs.parsing.cells import key
from indexcore.inputs.parsing.file_names import family
from indexcore.inputs.sources import Entry, line
from indexcore.inputs.suggestions import offer
from indexcore.inputs.tables import world_bank
from indexcore.inputs.tables.body import OFTEN_CONSTANT, refuse_faulty
from indexcore.inputs.tables.headings import find_header
from indexcore.inputs.tables.reader import DisagreementError
from indexcore.inputs.tables.sheets import (
    files_of,
    fits,
    has_years_across,
    in_batches,
    lacks_only_dates,
    read_sheets,
    with_columns,
)
from indexcore.inputs.tables.unused import Unused
from indexcore.log import LogEntry, Notice

_ONLY_PLAIN = Notice(
    "editions-left-out",
    "ignored",
    "Only this file is used, and not {others}, because they cannot be joined: {reason} If the "
    "other files are out of date, add {line}",
    warning=True,
)
_LACKS_COLUMN = Notice(
    "lacks-column",
    "ignored",
    "It is not used for the {table} table, as it has no column {heading}.",
    warning=True,
)


def read_table(given: GivenData, table: str, bonds: pd.DataFrame | None) -> pd.DataFrame | None:
    """None if the table is absent, or has only its header."""
    entry = given.sources.entry("tables", [table])
    if entry:
        named = given.named_by(entry)
    else:
        named = [sheet for sheet in given.sheets if sheet.table == table]
        for file in given.unreadable(table):
            raise InputError(file.reason)
    search = _Search(given, table, entry, bonds)
    frame, used, log = given.contents.memo.get(
        ("table", table, bonds is None), lambda: search.read(named)
    )
    given.log += log
    if frame is not None:
        given.use(table, used, entry)
    return frame


class _Search:
    def __init__(
        self, given: GivenData, table: str, entry: Entry | None, bonds: pd.DataFrame | None
    ) -> None:
        self.contents, self.table, self.entry, self.bonds = given.contents, table, entry, bonds
        self.log: list[LogEntry] = []

    def read(self, named: list[Sheet]) -> tuple[pd.DataFrame | None, list[Sheet], list[LogEntry]]:
        """The table, the sheets that gave it, and the log."""
        sheets, frame = self._without_rivals(self._fitting(named)), None
        if sheets:
            sheets, frame, log = self._read_with_editions(sheets)
            self.log += log
        used = [member for sheet in sheets for member in sheet.members]
        found = frame is not None and len(frame) > 0
        unused = Unused(self.contents, self.table, self.entry, self.bonds)
        self.log += unused.report([*used, *named], used if found else [], frame)
        return frame if found else None, used, self.log

    def _read(self, sheets: list[Sheet]) -> tuple[pd.DataFrame, list[LogEntry]]:
        return read_sheets(sheets, self.table, self.entry, self.bonds, self.contents.listing)

    def _read_with_editions(
        self, sheets: list[Sheet]
    ) -> tuple[list[Sheet], pd.DataFrame, list[LogEntry]]:
        """Beside bonds.csv, a bonds_2023.csv that contradicts it may be an old copy."""
        try:
            return sheets, *self._read(sheets)
        except DisagreementError as error:
            plain = [sheet for sheet in sheets if not sheet.members[0].is_edition]
            if len(sheets) == len(sheets[0].members) == 1:
                raise
            if self.entry or len(plain) in (0, len(sheets)):
                raise InputError(
                    f"{error} If a whole file is out of date, take it out of the folder, or name "
                    "only the others as the table's file in sources.toml."
                ) from error
            frame, log = self._read(plain)
            if frame.empty:
                raise
            others = [m.origin for sheet in sheets if sheet not in plain for m in sheet.members]
            warning = _ONLY_PLAIN.about(
                str(plain[0].origin),
                others=first_few(others, 3),
                reason=str(error),
                line=self._offer([plain]),
            )
            return plain, frame, [warning, *log]

    def _fitting(self, named: list[Sheet]) -> list[Sheet]:
        table, entry = self.table, self.entry
        # Files of the very same name are alternatives, so they are not joined.
        plain = [] if entry else [sheet for sheet in named if not sheet.is_edition]
        others = [sheet for sheet in named if entry or sheet.is_edition]
        files: dict[str, list[Sheet]] = {"": plain}
        for sheet in others if table == "gdp" else in_batches(others, table, entry):
            files.setdefault(sheet.origin.name, []).append(sheet)
        chosen, unfit = [], []
        for name, sheets in files.items():
            sheets = [s for s in sheets if any(cell != "" for row in s.head for cell in row)]
            # A workbook may have notes beside the table. If no sheet fits, the nearest says why.
            if fitting := [sheet for sheet in sheets if fits(sheet, table, entry)]:
                chosen += fitting
                unfit += [s for s in sheets if s not in fitting and self._is_part(s)]
            elif sheets:
                nearest = max(sheets, key=lambda each: len(find_header(each, table, entry).found))
                (chosen if entry or not name else unfit).append(nearest)
        for sheet in unfit:
            lacking = ", ".join(find_header(sheet, table, entry).missing)
            self.log.append(_LACKS_COLUMN.about(str(sheet.origin), table=table, heading=lacking))
        self.log = condensed(self.log)
        if table == "gdp" and not entry and not chosen:
            return [sheet for sheet in self.contents.sheets if world_bank.is_gdp_download(sheet)]
        return chosen

    def _is_part(self, sheet: Sheet) -> bool:
        return self._is_meant(sheet) or lacks_only_dates(sheet, self.table, self.entry)

    def _is_meant(self, sheet: Sheet) -> bool:
        """Named in the entry, or after a period, unlike a sheet of notes."""
        by_period = bool(sheet.origin.sheet) and family(sheet.origin.sheet) != key(
            sheet.origin.sheet
        )
        return by_period or bool(self.entry and self.entry.sheets)

    def _without_rivals(self, sheets: list[Sheet]) -> list[Sheet]:
        """Sheets that are each the whole table, and not parts of it, must be alike."""
        rivals: dict[str, list[Sheet]] = {}
        whole = any(has_years_across(sheet, self.table) for sheet in sheets)
        if whole and world_bank.are_vintages(sheets):
            return sheets
        for sheet in sheets:
            if whole or not self._is_meant(sheet):
                apart = not whole and (self.entry or sheet.is_edition)
                rivals.setdefault(sheet.origin.name if apart else "", []).append(sheet)
        for group in (group for group in rivals.values() if len(group) > 1):
            frames = {sheet: frame for sheet in group if len(frame := self._read([sheet])[0])}
            kept, *others = frames or group[:1]
            rest = [sheet for sheet in sheets if sheet not in group]
            if differing := [other for other in others if not frames[kept].equals(frames[other])]:
                raise self._differ(kept, differing[0], [[one, *rest] for one in frames])
            sheets = [kept, *rest]
        return sheets

    def _differ(self, one: Sheet, other: Sheet, choices: list[list[Sheet]]) -> InputError:
        problem = (
            f"The {self.table} table is in both {one.origin} and {other.origin}, and they differ."
        )
        if one.origin.path is None:
            return InputError(f"{problem} Remove one.")
        return InputError(
            f"{problem} If they are parts of it, list both as its file or sheet in sources.toml. "
            f"Otherwise remove one, or add {self._offer(choices)}"
        )

    def _offer(self, choices: list[list[Sheet]]) -> str:
        entry = self.entry or Entry()
        lines = [files_of(sheets, self.contents.listing) for sheets in choices]
        return offer("tables", entry.name or self.table, lines, entry.settings)


def _lacking_constants(given: GivenData, table: str) -> str:
    """A debt office's list leaves out what holds for all its bonds, such as their currency."""
    for sheet in {family(s.origin.label): s for s in given.sheets if not s.table}.values():
        header = find_header(sheet, table)
        if table == "bonds" and set(header.missing) <= OFTEN_CONSTANT:
            name = family(sheet.origin.label), sheet.origin.sheet
            editions = [s for s in given.sheets if (family(s.origin.label), s.origin.sheet) == name]
            try:
                refuse_faulty(header, Entry(), partial(files_of, editions, given.contents.listing))
            except InputError as error:
                return str(error)
    return ""


def advice(given: GivenData, table: str) -> str:
    """What to do about a table that was not found."""
    for sheet in given.sheets:
        if sheet.table == table:
            try:
                read_sheets([sheet], table, None, None, given.contents.listing)
            except InputError as error:
                return str(error)
            return f"{sheet.origin} has no rows of data. Enter them under its headings."
    if not given.folder:
        return f"Give a mapping with a DataFrame for each table, such as {table!r}."
    downloads: dict[tuple[str, str], list[Sheet]] = {}
    for sheet in with_columns([sheet for sheet in given.sheets if not sheet.table], table):
        names = family(sheet.origin.label), family(sheet.origin.sheet)
        downloads.setdefault(names, []).append(sheet)
    by_name = f"Name a file or sheet after the table, as in {table}.csv, or"
    if not downloads and (nearly := _lacking_constants(given, table)):
        return nearly
    if not downloads:
        return f"{by_name} say where it is {line('tables', table, file='its file')}"
    choices = [files_of(sheets, given.contents.listing) for sheets in downloads.values()]
    return f"{by_name} add {offer('tables', table, choices)}"
