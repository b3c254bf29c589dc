"""Files and sheets that hold more of a series than those from which it was taken."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from indexcore.arrays import Dates, as_date
from indexcore.english import counted, first_few
from indexcore.errors import InputError
from indexcore.inputs.contents import Contents, may_hold_data
from indexcore.inputs.editions import is_later
from indexcore.inputs.formats.file_kinds import stem
from indexcore.inputs.formats.sheet import Origin, Sheet
from indexcore.inputs.given_data import NOT_READ
from indexcore.inputs.model import Series, SeriesNeed
from indexcore.inputs.parsing import headings as words
from indexcore.inputs.parsing.file_names import family
from indexcore.inputs.series.joining import Part, join, read_part
from indexcore.inputs.series.labels import judged
from indexcore.inputs.series.layout import names_in
from indexcore.inputs.series.places import Place, Wanted
from indexcore.inputs.series.plausibility import is_monthly
from indexcore.inputs.series.search import SheetIndex, in_named_sheets, where
from indexcore.inputs.sources import TABLES, Entry
from indexcore.inputs.suggestions import FILE_NAME, offer
from indexcore.log import LogEntry, Notice

MOST_SEARCHED = 50  # of the files that no entry names, since opening thousands would be slow

_TOO_MANY = Notice(
    "search-skipped",
    "ignored",
    "More than {most} files have no entry, so {count:,} of them ({files}) were searched for "
    "further values of a series that has an entry only if their names suggest it. If one holds "
    "such values, add it to that entry's file.",
)
_MONTHLY = Notice(
    "monthly-left-out",
    "ignored",
    "{column} is not used, as it has one value a month, and not one a day.",
)
_FAULTY = Notice(
    "faulty-other-source",
    "ignored",
    "{file} seems to hold this series too, but is not used: {reason}",
    warning=True,
)
_NO_MORE = Notice(
    "other-source",
    "ignored",
    "{file} holds this series too, but has no further dates, and is not used.",
)
_CORRECTS = Notice(
    "correction-left-out",
    "ignored",
    "{file} is a later edition with other values, but is not used. To use it, add it to this "
    "series' file in sources.toml.",
    warning=True,
)
_FURTHER_DATES = Notice(
    "further-dates",
    "ignored",
    lambda files, count, start, end, why, used, remedy: (
        f"{files} has values for {counted(count, 'further date')}, from {start} to {end}. They "
        f"are not used, as {why} only {used}. {remedy}"
    ),
    warning=True,
)


class LeftOut:
    """An entry shuts out every other file. What they hold of its series must be reported."""

    def __init__(self, contents: Contents, need: SeriesNeed, wanted: Wanted, entry: Entry) -> None:
        self.contents, self.need, self.wanted, self.entry = contents, need, wanted, entry
        self.log: list[LogEntry] = []

    def beside_entry(self) -> list[Place]:
        contents, wanted = self.contents, self.wanted
        if contents.file:
            return self._other_sheets()
        own = contents.paths(self.entry).values()
        editions = {other for path in own for other in contents.cache.editions(path)} - set(own)
        by_name = contents.memo.get("files by name", self._files_by_name)
        named = {path for name in wanted.keys for path in by_name.get(name, ())} - set(own)
        sheets, passed_over = contents.sort_out(sorted(editions | named))
        self.log += [
            NOT_READ.about(f.path.name, reason=f.reason) for f in passed_over if f.unreadable
        ]
        places = []
        unnamed, skipped = contents.memo.get("not entered", self._not_entered)
        self.log += skipped
        for index in (SheetIndex(sheets), unnamed):
            for search in (index.by_id, index.by_usual_name):
                places += _leniently(partial(search, wanted), wanted)
        found = {place.origin.path for place in places}
        for path in sorted(editions - contents.entered - found):
            alike = [s.styled(self.entry.style) for s in sheets if s.origin.path == path]
            places += self._as_entered(alike)
        return [*self._other_sheets(), *places]

    def _as_entered(self, sheets: list[Sheet]) -> list[Place]:
        named = [sheet for sheet in sheets if sheet.origin.sheet in self.entry.sheets] or sheets
        search = partial(in_named_sheets, named, self.entry, self.wanted)
        return _leniently(search, self.wanted.by(self.entry)) if named else []

    def _other_sheets(self) -> list[Place]:
        """Beside the sheet 2023, the sheet 2024."""
        if not self.entry.sheets:
            return []
        families = set(map(family, self.entry.sheets))
        entries = self.contents.sources.entries.get("series", ())
        taken = {s.casefold() for e in entries if e.files == self.entry.files for s in e.sheets}
        sheets = [
            sheet.styled(self.entry.style)
            for name, path in self.contents.paths(self.entry).items()
            for sheet in self.contents.open(path, name).sheets
            if sheet.origin.sheet and sheet.origin.sheet.casefold() not in taken
            if family(sheet.origin.sheet) in families
            or (names_in(sheet.origin.sheet) | names_in(sheet.origin.label)) & self.wanted.keys
        ]
        places = [p for sheet in sheets for p in self._as_entered([sheet])]
        return [p for p in places if not _has_other_values(p.layout.heading(p.column))]

    def _files_by_name(self) -> dict[str, list[Path]]:
        known: dict[str, list[Path]] = {}
        for path in filter(may_hold_data, self.contents.listing.values()):
            for name in names_in(stem(path)):
                known.setdefault(name, []).append(path)
        return known

    def _not_entered(self) -> tuple[SheetIndex, list[LogEntry]]:
        """The files that no entry names, and what to log if they are too many to search."""
        contents = self.contents
        paths = [p for p in contents.listing.values() if may_hold_data(p)]
        paths = [path for path in paths if path not in contents.entered]
        families = {path: family(stem(path)) for path in paths}
        # Beside bonds, a file named prices is theirs, and can be large.
        has_bonds = "tables" in contents.sources.entries or "bonds" in families.values()
        paths = [path for path in paths if not (has_bonds and families[path] in TABLES)]
        searched, log = paths, []
        if len(paths) > MOST_SEARCHED:
            latest = list({families[path]: path for path in paths}.values())
            searched = latest if len(latest) <= MOST_SEARCHED else []
            skipped = [path.name for path in paths if path not in searched]
            entry = _TOO_MANY.about(
                FILE_NAME, most=MOST_SEARCHED, count=len(skipped), files=first_few(skipped, 3)
            )
            log = [entry] if skipped else []
        sheets = contents.sort_out(searched)[0]
        has_bonds = has_bonds or any(sheet.table == "bonds" for sheet in sheets)
        return SheetIndex(sheet for sheet in sheets if not (sheet.table and has_bonds)), log

    def monthly(self, part: Part) -> LogEntry:
        return _MONTHLY.about(self.need.id, column=str(part.column))

    def report(self, series: Series, used: list[Part], others: list[Place]) -> list[LogEntry]:
        """A warning if the `others` have dates that the series lacks."""
        own = dict.fromkeys(each.origin for part in used for each in part.column.sheet.members)
        others = [p for p in others if p.layout.sheet.members[0].origin not in own]
        adding: dict[Origin, Dates] = {}
        for place in {place.origin: place for place in others}.values():
            try:
                part = read_part(place, replace(self.need, kind="rate"))  # of any sign
            except InputError as error:
                self.log.append(_FAULTY.about(series.id, file=str(place.origin), reason=str(error)))
                continue
            days = part.days
            is_correction = any(is_later(place.origin.label, each.label) for each in own)
            if part.monthly and self.need.kind != "price" and not is_monthly(series.dates):
                self.log.append(self.monthly(part))
            elif (lacking := np.setdiff1d(days, series.dates)).size:
                adding[place.origin] = lacking
            elif (
                is_correction
                and (part.values != series.values[series.dates.searchsorted(days)]).any()
            ):
                self.log.append(_CORRECTS.about(series.id, file=str(place.origin)))
            elif days.size:
                self.log.append(_NO_MORE.about(series.id, file=str(place.origin)))
        if adding:
            days = np.unique(np.concatenate(list(adding.values())))
            names, taken = first_few(list(adding), 3), first_few(list(own), 3)
            why = "sources.toml names" if self.entry.files else "its own id is found in"
            if all(part.monthly for part in used) and not is_monthly(days):
                remedy = "If they are the daily values, name that file in place of the other."
            else:
                remedy = self._remedy([*own, *adding])
            # Undated, since a calculation logs only its own period, which these may lengthen.
            facts: dict[str, Any] = {"files": names, "why": why, "used": taken, "remedy": remedy}
            facts |= {"count": len(days), "start": as_date(days[0]), "end": as_date(days[-1])}
            self.log.append(_FURTHER_DATES.about(series.id, **facts))
        return self.log

    def _remedy(self, origins: list[Origin]) -> str:
        """A line is offered only after it has been tried."""
        entry = self.entry
        keys = where(origins, self.contents.listing)
        files = tuple(dict.fromkeys(origin.name for origin in origins))
        sheets = tuple(dict.fromkeys(origin.sheet for origin in origins if origin.sheet))
        wider = replace(entry, files=files, sheets=sheets)
        alike = len({family(origin.label) for origin in origins}) == 1
        if origins[0].path and (alike or not (entry.unit or entry.stand_in)):
            with suppress(InputError):
                places = in_named_sheets(self.contents.named_by(wider), wider, self.wanted)
                if {place.origin for place in places} == set(origins):
                    join(self.need, [read_part(place, self.need, entry.unit) for place in places])
                    line = offer("series", entry.name or self.need.id, [keys], entry.settings)
                    return f"If they belong to the series, add {line}"
        return "If they belong to the series, copy them into the file that is used."


def _has_other_values(heading: str) -> bool:
    return words.names_other_values(heading) or words.names_payouts(heading)


def _leniently(search: Callable[[], list[Place]], wanted: Wanted) -> list[Place]:
    """A fault in a file that is not used must not stop the calculation."""
    try:
        return [place for place in search() if not judged(place, wanted).objection]
    except InputError:
        return []
