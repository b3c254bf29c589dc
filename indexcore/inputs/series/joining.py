"""A checked series from the places where it was found."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexcore.arrays import Dates, Floats, Values, as_date
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs import notes
from indexcore.inputs.editions import is_dated, superseded
from indexcore.inputs.formats.sheet import InputColumn, Origin
from indexcore.inputs.log_summaries import by_run, condensed, spanning
from indexcore.inputs.model import Series, SeriesKind, SeriesNeed
from indexcore.inputs.parsing import headings as words
from indexcore.inputs.parsing.cells import key, shape, shown
from indexcore.inputs.parsing.dates import read_dates
from indexcore.inputs.parsing.file_names import day_in
from indexcore.inputs.parsing.numbers import read_numbers
from indexcore.inputs.parsing.split_numbers import doubt_split
from indexcore.inputs.series.leftovers import note_leftovers
from indexcore.inputs.series.places import Place
from indexcore.inputs.series.plausibility import is_monthly
from indexcore.inputs.series.search import where
from indexcore.inputs.sources import RATE_UNITS, UNITS, Entry
from indexcore.inputs.suggestions import offer
from indexcore.log import Fact, LogEntry, Notice

_UNITS_OF: dict[SeriesKind, tuple[str, ...]] = {
    "rate": RATE_UNITS,
    "fx": ("inverted",),
    "price": (),
}

_MARKER = Notice("marker", "gap", "{column} has {marker!r} in place of a value.")
_NO_LAST_VALUE = Notice(
    "cut-before-value",
    "gap",
    "{file} seems to be cut off at {day}: its last row stops before the value. Download it again.",
    warning=True,
)
_FEW_DIGITS = Notice(
    "cut-within-value",
    "suspect",
    "{file} seems to be cut off at {day}: its last value, {value}, has too few digits. Download "
    "it again.",
    warning=True,
)
_COLUMN = Notice("column-chosen", "assumed", "The values are taken from {column}.")
_OTHER_PRICES = Notice(
    "prices-unused",
    "assumed",
    "The values are taken from {column}, not from {heading}. If that is wrong, name the column in "
    "sources.toml.",
    warning=True,
)
_FIELD = Notice("field-chosen", "assumed", "The values are those of the field {field} in {file}.")
_DATES = Notice("dates-chosen", "assumed", "The dates are those of column {position} of {file}.")
_CURRENCIES = Notice(
    "mixed-currencies",
    "assumed",
    "{column} mixes {currencies}. Give all its values in one currency.",
    warning=True,
)
_CONVERTED = Notice(
    "series-converted", "assumed", "The values are converted from the unit {unit!r}."
)
_REPEATED = Notice(
    "repeated-values",
    "ignored",
    "{count:,} value(s) appear twice with the same date and number, and are used once.",
)
_MONTHLY = Notice(
    "monthly-values",
    "suspect",
    lambda column, series: (
        f"{column} has one value a month, which may be the month's average. The index needs each "
        "day's value, so download the daily series."
        + " At FRED that is DFF, while FEDFUNDS is the monthly average."
        * (key(series) == "fedfunds")
    ),
    warning=True,
)

CORRECTED = Notice(
    "value-corrected",
    "assumed",
    "{later} corrects the value {was:.15g} of {earlier} to {now:.15g}, which is used.",
    warning=True,
)


@dataclass(frozen=True)
class Part:
    """What one place holds of a series, in order of date."""

    place: Place
    column: InputColumn
    days: Dates
    values: Floats
    positions: Values  # of each value in the column
    log: list[LogEntry]
    monthly: bool = False  # a rate with one value a month, which may be that month's average


class FileShare(NamedTuple):
    """What one file gave to a series."""

    path: Path | None
    days: Dates
    values: Floats
    is_daily: bool  # the file is named after one day


@dataclass(frozen=True, kw_only=True)
class Joined(Series):
    parts: tuple[FileShare, ...] = ()
    is_dated: bool = False  # a file with a date in its name is among them


def read_part(place: Place, need: SeriesNeed, unit: str = "") -> Part:
    if unit and unit not in _UNITS_OF[need.kind]:
        raise InputError(
            f"sources.toml: {need.id} cannot have the unit {unit!r}. "
            f"Use {' or '.join(_UNITS_OF[need.kind]) or 'no unit'}."
        )
    layout = place.layout
    known = replace(place, doubt=None, log=()), need.id, need.kind, unit
    with notes.collected() as log:
        part = layout.memo.get(known, lambda: _read(place, need, unit))
        layout.memo.get("leftovers", lambda: note_leftovers(layout))
    if not part.days.size:
        return part
    return replace(part, place=place, log=[*place.log, *part.log, *layout.log, *log])


def _read(place: Place, need: SeriesNeed, unit: str) -> Part:
    layout = place.layout
    dates, column = place.columns()[:2]
    column = column.about((dates,))
    rows = dates.rows if isinstance(dates.rows, range) else dates.rows.tobytes()
    days = layout.memo.get(("days", dates.position, rows), lambda: read_dates(dates))
    if place.column + 1 not in (*layout.dated, len(layout.headings)):
        doubt_split(column, layout.heading(place.column + 1))
    numbers = read_numbers(
        column, "percent" if need.kind == "rate" else "amount", UNITS.get(unit, 0)
    )
    values, undated = numbers.values, np.isnat(days)
    given = ~np.isnan(values)
    column.refuse(given & undated, "has no date. Add the date, or remove the row.")
    if need.kind != "rate":
        column.refuse(
            values <= 0,
            f"is not above zero, so it cannot be a value of {need.id}. Correct it, or clear the "
            "cell if there is no value.",
        )
    order = np.flatnonzero((given | numbers.gaps) & ~undated)
    order = order[np.argsort(days[order].view(np.int64), kind="stable")]
    log = by_run(
        _MARKER,
        need.id,
        days[order],
        numbers.gaps[order],
        lambda at: {"column": str(column), "marker": shown(column.cell(int(order[at])))},
    )
    log += _ending(need, dates, column, days)
    order = order[given[order]]
    values = 1 / values[order] if unit == "inverted" else values[order]
    if order.size:
        for notice, facts in _choices(place, need, dates, column, unit):
            log.append(spanning(notice, need.id, days[order], column=str(column), **facts))
    monthly = need.kind != "price" and is_monthly(days[order])
    if monthly:
        log.append(_MONTHLY.about(need.id, column=str(column), series=need.id))
    return Part(place, column, days[order], values, order, log, monthly)


def _ending(
    need: SeriesNeed, dates: InputColumn, column: InputColumn, days: Dates
) -> list[LogEntry]:
    """A warning, under its date, if the file stops before or within the series' last value."""
    ending, whole = column.sheet.ending, dates.whole or dates
    if not (ending and len(dates) and column.position + 1 == len(ending.cells)):
        return []
    if dates.rows[-1] != whole.rows[-1] or np.isnat(days[-1]):
        return []
    notice = _FEW_DIGITS if ending.state == "digits" else _NO_LAST_VALUE
    file, value = str(column.sheet.origin), shown(ending.cells[-1])
    # The warning has no date, since a calculation logs only its own period, which may end before.
    warning = notice.about(need.id, file=file, day=as_date(days[-1]), value=value)
    return [
        warning,
        replace(warning, first=as_date(days[-1]), last=as_date(days[-1]), warning=False),
    ]


def _choices(
    place: Place, need: SeriesNeed, dates: InputColumn, column: InputColumn, unit: str
) -> Iterator[tuple[Notice, dict[str, Fact]]]:
    """What was chosen for the user."""
    layout, file = place.layout, str(place.origin)
    if place.guessed and (prices := _other_prices(place)):
        yield _OTHER_PRICES, {"heading": ", ".join(prices)}
    elif place.guessed:
        other_field = any(map(words.names_other_values, layout.headings[place.column][-3:]))
        yield replace(_COLUMN, warning=other_field), {}
    if place.fields:
        name = shown(place.fields[0])
        yield replace(_FIELD, warning=words.names_other_values(name)), {"field": name, "file": file}
    if len(layout.dates) > 1:
        first = key(layout.heading(layout.dates[0]))
        in_doubt = first == "date" and key(dates.heading) not in ("", first)
        yield replace(_DATES, warning=in_doubt), {"position": dates.position + 1, "file": file}
    if len(currencies := _currencies(place, column)) > 1:
        yield _CURRENCIES, {"currencies": " and ".join(currencies)}
    if unit not in ("", "percent"):
        yield _CONVERTED, {"unit": unit}


def _currencies(place: Place, column: InputColumn) -> list[str]:
    """What a column headed Currency says in the series' rows."""
    layout = place.layout
    if layout.currency_column is None:
        return []
    (whole,) = layout.columns(layout.currency_column)
    cells = whole.take(np.asarray(column.rows) - layout.start).distinct[1]
    return sorted(
        {shown(cell) for cell in cells if shape(cell) == "text" and len(shown(cell)) == 3}
    )


def _other_prices(place: Place) -> list[str]:
    """The headings of the same instrument's columns that could be meant as well."""
    layout, own = place.layout, place.column

    def owner(at: int) -> list[str]:
        return [*layout.groups[at], *layout.headings[at][:-1]]

    beside = (layout.heading(at) for at in layout.values if at != own and owner(at) == owner(own))
    return [name for name in beside if name != layout.heading(own) and words.names_a_price(name)]


def join(
    need: SeriesNeed, parts: list[Part], entry: Entry | None = None, beside: Collection[str] = ()
) -> tuple[Joined, list[LogEntry]]:
    """One series from all its parts, which must agree unless one is a later edition of the other.

    The series' `entry` and the names of the files `beside` it serve the message if they do not.
    """
    log = [line for part in parts for line in part.log]
    log = condensed(log) if len(parts) > 1 else log
    days = np.concatenate([part.days for part in parts])
    values = np.concatenate([part.values for part in parts])
    order = np.argsort(days.view(np.int64), kind="stable")
    origins, owners = _files_of(parts)
    if (
        len(origins) > 1
        and ((np.diff(days[order].view(np.int64)) == 0) & (np.diff(values[order]) != 0)).any()
    ):
        old, new = superseded(days.view(np.int64), owners, origins)
        order = order[~np.isin(order, old)]
        old, new = (rows[values[old] != values[new]] for rows in (old, new))
        last = len(new) - 1 - np.unique(days[new][::-1], return_index=True)[1]  # one for each day
        log += condensed([
            CORRECTED.about(
                need.id,
                as_date(days[now]),
                was=float(values[was]),
                now=float(values[now]),
                earlier=str(origins[owners[was]]),
                later=str(origins[owners[now]]),
            )
            for was, now in zip(old[last], new[last], strict=True)
        ])  # fmt: skip
    by_file = np.argsort(owners, kind="stable")
    given = np.split(by_file, np.cumsum(np.bincount(owners, minlength=len(origins)))[:-1])
    shares = tuple(
        FileShare(file.path, days[own], values[own], bool(day_in(file.label)))
        for file, own in zip(origins, given, strict=True)
        if own.size
    )
    days, values = days[order], values[order]
    again = np.append(False, days[1:] == days[:-1])
    if again.any():
        if (differs := np.flatnonzero(again[1:] & (values[1:] != values[:-1]))).size:
            at = differs[0]
            raise _disagreement(need, parts, order[at : at + 2], str(days[at]), entry, beside)
        log.append(spanning(_REPEATED, need.id, days[again], count=int(again.sum())))
        days, values = days[~again], values[~again]
    sources = list(dict.fromkeys(map(_source, parts)))
    source = " and ".join(sources) if len(sources) < 5 else first_few(sources, 3)
    dated = any(file.path and is_dated(file.label) for file in origins)
    return Joined(need.id, days, values, source, parts=shares, is_dated=dated), log


def _files_of(parts: list[Part]) -> tuple[list[Origin], Values]:
    """The sheets that the parts are from, and for each value the position of its own."""
    origins: list[Origin] = []
    owners = []
    for part in parts:
        sheet, own = part.column.sheet, np.zeros(len(part.days), np.intp)
        if len(sheet.members) > 1:
            own = sheet.members_of(np.asarray(part.column.rows)[part.positions])
        owners.append(len(origins) + own)
        origins += [member.origin for member in sheet.members]
    return origins, np.concatenate(owners)


def _source(part: Part) -> str:
    ids = part.place.ids
    return f"{part.column}, rows of {shown(ids[0])}" if ids else str(part.column)


def _disagreement(
    need: SeriesNeed,
    parts: list[Part],
    pair: Values,
    day: str,
    entry: Entry | None,
    beside: Collection[str],
) -> InputError:
    owners = [(part, int(at)) for part in parts for at in part.positions]
    (one, here), (other, there) = (owners[at] for at in pair)
    places = " and ".join(
        f"{shown(part.column.cell(at))} ({part.column.about(()).where(at)})"
        for part, at in ((one, here), (other, there))
    )
    remedy = "Remove the wrong one."
    if one is not other and one.place.origin.path and (entry or beside):
        choices = [
            _without(parts, wrong, right, beside) for wrong, right in ((other, one), (one, other))
        ]
        entry = entry or Entry()
        lines = offer("series", entry.name or need.id, choices, entry.settings)
        remedy = f"Remove the wrong value. Or, to use only one of the two sources, add {lines}"
    return InputError(f"{need.id} has two values on {day}: {places}. {remedy}")


def _without(
    parts: list[Part], wrong: Part, right: Part, beside: Collection[str]
) -> dict[str, object]:
    """The keys of an entry that takes the series from all its sources but one."""
    origin = right.place.origin
    if wrong.place.origin == origin:
        alike = wrong.column.heading == right.column.heading or not right.column.heading
        column = right.column.position + 1 if alike else right.column.heading
        return {**where([part.place.origin for part in parts], beside), "column": column}
    return where([p.place.origin for p in parts if p.place.origin != wrong.place.origin], beside)
