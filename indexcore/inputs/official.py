"""The official levels of an index, to check a calculation against."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from indexcore.arrays import Dates, as_days
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import Sheet
from indexcore.inputs.given_data import OFFICIAL_SHEET, GivenData
from indexcore.inputs.model import MarketData, Series, SeriesNeed
from indexcore.inputs.parsing.cells import key
from indexcore.inputs.parsing.dates import read_dates
from indexcore.inputs.parsing.file_names import family, subject_of
from indexcore.inputs.parsing.numbers import read_numbers
from indexcore.inputs.series.batches import quickly, together
from indexcore.inputs.series.joining import Joined, Part, join, read_part
from indexcore.inputs.series.places import Absent, Wanted
from indexcore.inputs.series.search import SheetIndex, in_named_sheets
from indexcore.inputs.sources import Entry
from indexcore.log import LogEntry, Notice

OFFICIAL = "OFFICIAL"

_OUR_HEADINGS = {key("level_unrounded"), key("Unrounded level")}

_OWN_OUTPUT = Notice(
    "own-output",
    "suspect",
    "These levels seem to be indexcore's own output, so a match confirms nothing. Check against "
    "the provider's levels.",
    warning=True,
)
_LEFT_OUT = Notice(
    "levels-left-out",
    "ignored",
    "No official level is taken from {files}. If that is a correction, give it the name of the "
    "file that it corrects, with _v2 or _corrected at the end.",
    warning=True,
)


class NoOfficialLevel(Absent):
    """The file can be read, but holds no level yet."""


@dataclass(frozen=True)
class OfficialLevels(Joined):
    """With the dated rows after the last level, which the reader of the file expects checked."""

    marked: Dates = field(default_factory=lambda: as_days([]))  # with a marker such as #N/A
    blank: Dates = field(default_factory=lambda: as_days([]))


def read_official(
    source: object, ticker: str, aliases: tuple[str, ...] = (), also_read: Iterable[Path] = ()
) -> MarketData | None:
    """One series, with the id `OFFICIAL`, from a file, folder or pattern, or from pandas.

    A `sources.toml` among the files `also_read` counts too, if it names the file.
    None only for a workbook of ours whose sheet `Inputs official` is empty or absent.
    """
    return quickly(partial(_read, ticker, aliases), GivenData(source, also_read))


def _read(ticker: str, aliases: tuple[str, ...], given: GivenData) -> MarketData | None:
    wanted = Wanted.of((ticker, *aliases), "", given.sources.names("official"), "official")
    if given.file:
        wanted = replace(wanted, files={given.file.name.casefold()})
    entry = given.sources.entry("official", wanted.keys)
    if entry:
        sheets = together(given.named_by(entry), given)
    elif given.folder and not given.file:
        sheets = _of_this_index(given, wanted)
    elif given.is_our_workbook:
        sheets = [s for s in given.sheets if key(s.origin.sheet) == OFFICIAL_SHEET and _filled(s)]
        if not sheets:
            return None
    else:
        sheets = given.sheets
    need = SeriesNeed(OFFICIAL, "price")
    places = in_named_sheets(sheets, entry or Entry(), wanted) if sheets else []
    parts = [part for place in places if (part := read_part(place, need)).days.size]
    if not parts:
        if given.is_our_workbook:
            return None
        raise NoOfficialLevel(
            f"{given.name} has no official level of {ticker}. Give a file with a column of dates "
            "and a column of its levels."
        )
    series, log = join(need, parts)
    given.use(OFFICIAL, [part.column.sheet for part in parts], entry)
    marked, blank = _rows_after(series, parts)
    levels = OfficialLevels(**vars(series), marked=marked, blank=blank)
    return given.described(MarketData({OFFICIAL: levels}, log=(*log, *_our_own(parts))))


def _of_this_index(given: GivenData, wanted: Wanted) -> list[Sheet]:
    """Among a folder's files, the downloads that name the index. Else one that names no index."""
    sheets = together(given.sheets, given)
    index = given.contents.memo.get(("official", len(sheets)), lambda: SheetIndex(sheets))
    given.not_read((sheet.origin.name, error) for sheet, error in index.unreadable)
    dated = {finder.layout.sheet.origin for finder in index.finders}
    downloads: dict[str, list[Sheet]] = {}
    for sheet in (sheet for sheet in sheets if sheet.origin in dated):
        downloads.setdefault(family(sheet.origin.label), []).append(sheet)
    own = {family(place.origin.label) for place in index.by_id(wanted)}
    plain = [name for name, sheets in downloads.items() if _is_plain(sheets[0], given)]
    if not own and len(plain) > 1:
        raise InputError(
            f"No file in {given.name} names {wanted.name}, and its levels could be in any of "
            f"{first_few([downloads[name][-1].origin.name for name in plain], 5)}. Give its file, "
            "or a pattern of its files."
        )
    taken = sorted(own) or plain
    # A provider's correction can come under any name, so a likely one is never passed in silence.
    named = re.compile(rf"(?i)(?<![a-z0-9]){re.escape(wanted.name)}(?![a-z0-9])")
    is_its_folder = bool(given.folder and named.search(given.folder.name))
    left_out = [
        sheets[-1].origin.name
        for name, sheets in downloads.items()
        if name not in taken
        if is_its_folder or name in plain or named.search(sheets[-1].origin.label)
    ]
    if taken and left_out:
        given.log.append(_LEFT_OUT.about(wanted.name, files=first_few(left_out, 5)))
    return [sheet for name in taken for sheet in downloads[name]]


def _is_plain(sheet: Sheet, given: GivenData) -> bool:
    """Whether its name says nothing, as levels_20240305 does, or no more than the pattern."""
    subject = key(subject_of(sheet.origin.label))
    return subject in ("", "index") or subject in key(given.contents.pattern)


def _rows_after(series: Series, parts: list[Part]) -> tuple[Dates, Dates]:
    """The days after the last level that have a marker, and those that have an empty cell."""
    columns = [part.place.columns()[:2] for part in parts]
    days = np.concatenate([read_dates(dates) for dates, _ in columns])
    marked = np.concatenate([read_numbers(values, "amount").gaps for _, values in columns])
    later = days > series.dates[-1]
    return np.unique(days[later & marked]), np.unique(days[later & ~marked])


def _our_own(parts: list[Part]) -> list[LogEntry]:
    return [
        _OWN_OUTPUT.about(str(part.column.sheet.origin))
        for part in parts
        if key(part.column.heading) in {"level", *_OUR_HEADINGS}
        if _OUR_HEADINGS & {key(text) for column in part.place.layout.headings for text in column}
    ]


def _filled(sheet: Sheet) -> bool:
    return sum(any(cell != "" for cell in row) for row in sheet.rows()) > 1
