"""Files and sheets that hold more of a bond table than those from which it was read."""

from dataclasses import dataclass

import pandas as pd

from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.contents import Contents
from indexcore.inputs.formats.file_kinds import stem
from indexcore.inputs.formats.sheet import Sheet
from indexcore.inputs.parsing.cells import key
from indexcore.inputs.parsing.file_names import family
from indexcore.inputs.sources import Entry
from indexcore.inputs.suggestions import offer
from indexcore.inputs.tables.sheets import (
    files_of,
    fits,
    in_batches,
    lacks_only_dates,
    read_sheets,
    with_columns,
)
from indexcore.log import LogEntry, Notice

_UNDATED = Notice(
    "table-undated",
    "ignored",
    "The {table} in {files} are not used, as they have no date. Add a column date, or name the "
    "file as in {table}_2024-01-31.",
    warning=True,
)
_NOT_NAMED = Notice(
    "table-not-named",
    "ignored",
    lambda table, why, more, remedy: (
        f"It has the columns of the {table} table, but is not used, because {why}."
        + f" The same holds for {more}." * bool(more)
        + f" {remedy}" * bool(remedy)
    ),
    warning=True,
)


@dataclass(frozen=True)
class Unused:
    contents: Contents
    table: str
    entry: Entry | None
    bonds: pd.DataFrame | None

    def report(
        self, seen: list[Sheet], used: list[Sheet], frame: pd.DataFrame | None
    ) -> list[LogEntry]:
        """Sheets that have the table's columns, but that nothing names."""
        contents, table, entry = self.contents, self.table, self.entry
        known = {sheet.origin for sheet in seen}
        others = [s for s in contents.sheets if s.origin not in known and s.table in ("", table)]
        # Beside a table that was found, a name like prices_old suggests more of its rows.
        likely = [s for s in others if not used or table in key(s.origin.label + s.origin.sheet)]
        if used and frame is not None:
            named = {sheet.origin for sheet in likely}
            free = [s for s in others if s.origin not in named]
            likely += self._adding_to(
                frame, [s for s in free if s.origin.path not in contents.entered]
            )
        if entry and not contents.file:
            own = list(contents.paths(entry).items())
            one_each = {(path.parent, family(stem(path))): path for _, path in own}.values()
            editions = {other for path in one_each for other in contents.cache.editions(path)}
            likely += contents.sort_out(sorted(editions - contents.entered))[0]
            periods = set(map(family, entry.sheets))
            beside = (s for name, path in own if periods for s in contents.open(path, name).sheets)
            likely += [sheet for sheet in beside if family(sheet.origin.sheet) in periods]
        likely = list({s.origin: s for s in likely if s.origin not in known}.values())
        unused = with_columns(likely, table, entry)
        log = []
        fitting = {sheet.origin for sheet in unused}
        rest = [sheet for sheet in likely if used and sheet.origin not in fitting]
        if undated := [
            sheet.origin for sheet in rest if lacks_only_dates(sheet, self.table, self.entry)
        ]:
            log.append(_UNDATED.about(str(undated[0]), table=table, files=first_few(undated, 3)))
        if not unused:
            return log
        why = "sources.toml does not name it" if entry else "it is not named after that table"
        more, remedy = first_few([s.origin for s in unused[1:]], 3), ""
        families = {family(sheet.origin.label) for sheet in unused}
        if used and used[0].origin.path and len(families) == 1 and table != "gdp":
            remedy = self._remedy(used, unused)
        first = str(unused[0].origin)
        return [*log, _NOT_NAMED.about(first, table=table, why=why, more=more, remedy=remedy)]

    def _remedy(self, used: list[Sheet], unused: list[Sheet]) -> str:
        """A line is offered only after it has been tried."""
        entry = self.entry or Entry()
        alike = family(unused[0].origin.label) in {family(s.origin.label) for s in used}
        if not alike and (entry.units or entry.constants or entry.stand_in):
            return (  # what the entry says of its own files may not hold for this one
                "If its rows belong to the table, copy them into the file that is used, in that "
                "file's units."
            )
        sheets = [*used, *(sheet.styled(entry.style) for sheet in unused)]
        try:
            read_sheets(
                in_batches(sheets, self.table, self.entry), self.table, self.entry, self.bonds
            )
        except InputError as error:
            reason = str(error).partition(". ")[0].rstrip(".")
            return (
                f"It cannot be joined to the table as it is ({reason}). Copy the rows that belong "
                "to the table into the file that is used, or take this one out of the folder."
            )
        return f"If its rows belong to the table, add {self._offer_more(used, unused)}"

    def _offer_more(self, used: list[Sheet], unused: list[Sheet]) -> str:
        """A list of every file would be long, and would leave out tomorrow's."""
        listing, entry = self.contents.listing, self.entry or Entry()
        keys = dict(files_of([*used, *unused], listing))
        if isinstance(keys["file"], list):
            own = entry.files or files_of(used, listing)["file"]
            parts = (own, files_of(unused, listing)["file"])
            names = (n for p in parts for n in (p if isinstance(p, list | tuple) else [p]))
            keys["file"] = list(dict.fromkeys(names))
        return offer("tables", entry.name or self.table, [keys], entry.settings)

    def _adding_to(self, frame: pd.DataFrame, sheets: list[Sheet]) -> list[Sheet]:
        """Whatever their names, the downloads that have rows which the table lacks."""
        keys = [name for name in ("date", "isin", "country", "year") if name in frame]

        def rows(table: pd.DataFrame) -> pd.MultiIndex:
            return pd.MultiIndex.from_frame(table[keys])

        def adds(sheet: Sheet) -> bool:
            entry = None if fits(sheet, self.table) else self.entry
            sheet = sheet.styled(entry.style) if entry else sheet
            try:
                own = read_sheets([sheet], self.table, entry, self.bonds)[0]
            except InputError:  # then it counts if it is about the table's bonds
                cells = {cell for row in sheet.head for cell in row}
                return "isin" in frame and bool(frame["isin"].isin(cells - {""}).any())
            # Only the period in question is compared, as the table can be large.
            near = frame[frame["date"] >= own["date"].min()] if "date" in frame else frame
            return not rows(own).isin(rows(near)).all()

        downloads: dict[tuple[str, str], list[Sheet]] = {}
        for sheet in with_columns(sheets, self.table, self.entry):
            downloads.setdefault((family(sheet.origin.label), sheet.origin.sheet), []).append(sheet)
        adding = (own for own in downloads.values() if any(map(adds, {own[-1], own[0]})))
        return [sheet for own in adding for sheet in own]
