"""The arguments that the functions of whole indices share: the index, its data and its settings."""

import datetime as dt
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from indexcore.api.arguments import request
from indexcore.errors import InputError
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.parameters import parameters

from .. import receipts
from ..paths import local_path, path_if_any
from ..worksheet import rates
from ..worksheet.cells import Cells, date, not_negative, or_blank, text
from ..worksheet.origins import ArgumentOrigin
from ..worksheet.registry import Argument
from ..worksheet.scenario import Official, RangeTable, Scenario

_SPREAD = re.compile(r"spread(@.*)?$")
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(%?)")

INDEX = Argument(
    'A ticker such as "SFIFOC", an ISIN, or the path of a definition.', names_file=True
)
DATA = Argument(
    "A range with a header row, dates and one column for each series; or the path of a data "
    "folder or workbook, in full or from this workbook's folder.",
    in_percent=True,
    names_file=True,
    holds_table=True,
)
OFFICIAL = Argument(
    "The official levels: a range of dates and levels, or the path of their file.",
    names_file=True,
    holds_table=True,
)
SETTINGS = Argument(
    'Parameters to change: two columns of names and values, or text such as "fee=1%; decimals=4". '
    'Also "end" for the last day, "anchor.date" and "anchor.level" to go on from a known level, '
    'and "rate_unit" for the rates in a range.',
    optional=True,
    may_hold_rates=True,
)


def definition_of(index: Cells, settings: Cells) -> Definition:
    return request(_index(index), _settings(index, settings)[0]).definition


def scenario(index: Cells, data: Cells, settings: Cells) -> Scenario:
    return Scenario(_index(index), _source(data), data.origin, *_settings(index, settings))


def checked_scenario(index: Cells, data: Cells, official: Cells, settings: Cells) -> Scenario:
    found = scenario(index, data, settings)
    rules = dict(found.settings)
    tolerance = settings.read(_points, rules.pop("tolerance", 0.0), ": tolerance")
    day = None if "anchor.level" in rules else rules.pop("anchor.date", None)
    anchor = settings.read(or_blank(date), day, ": anchor.date") if isinstance(day, str) else day
    against = Official(_source(official), official.origin.simulated, tolerance, anchor)
    return replace(found, settings=rules, official=against)


def _points(cell: Any) -> float:
    is_written = isinstance(cell, str) and _NUMBER.fullmatch(cell) and not cell.endswith("%")
    return not_negative(float(cell) if is_written else cell)


def _source(cells: Cells) -> Path | RangeTable:
    return (
        (receipts.resolve(cells.one(text)) or _path(cells))
        if cells.single
        else RangeTable.of(cells)
    )


def _index(index: Cells) -> str:
    name = index.one(text)
    return str(_path(index)) if Path(name).suffix else name


def _path(argument: Cells) -> Path:
    written, folder = argument.one(text), argument.origin.folder
    path = local_path(written)
    if path.is_absolute():
        return path
    if folder and (start := path_if_any(folder)):
        return start / path
    why = ""
    if folder is not None:
        why = "is open from a web address that is not synced" if folder else "has not been saved"
        why = f", but this workbook {why}, so it has no folder to start from"
    raise InputError(
        f"{argument.name} is {written}{why}. Give the full path, from the drive or server."
    )


def _settings(index: Cells, settings: Cells) -> tuple[dict[str, Any], dt.date | None, str | None]:
    """The changed parameters, the last day, and the unit of the rates."""
    found: dict[str, Any] = {}
    for name, value in _pairs(settings):
        key = settings.read(text, name, ": a name")
        if value is None or str(value).startswith("#"):
            raise InputError(f"settings: {key} is {value or 'blank'}. Give it a value.")
        if found.setdefault(key, value) != value:
            raise InputError(f"settings: {key} is given twice. Keep one.")
    end = settings.read(or_blank(date), found.pop("end", None), ": end")
    unit = settings.read(rates.rate_unit, found.pop("rate_unit", None), ": rate_unit")
    for name in _dates_among(found, index):
        found[name] = settings.read(date, found[name], f": {name}")
    return found, end, unit


def _dates_among(settings: dict[str, Any], index: Cells) -> list[str]:
    """A date inside a formula has no format, and arrives as its serial number."""
    dates = [name for name, value in settings.items() if isinstance(value, dt.datetime)]
    dates += ["anchor.date"] * isinstance(settings.get("anchor.date"), float)
    serials = {name for name, value in settings.items() if isinstance(value, float) and value > 1e4}
    if serials:
        for each in parameters(request(_index(index)).definition):
            dates += [each.name] * (each.name in serials and isinstance(each.value, dt.date))
    return list(dict.fromkeys(dates))


def _pairs(settings: Cells) -> list[list[Any]]:
    """Fees and targets are fractions, as Excel holds a percentage. A spread alone is not."""
    if settings.single:
        parts = (settings.one(or_blank(text)) or "").split(";")
        return [_written_pair(each.strip(), settings.origin) for each in parts if each.strip()]
    if len(settings.rows[0]) != 2:
        raise InputError("settings must be two columns: names and values.")
    rows, origin = [list(row) for row in settings.rows], settings.origin
    for at, (name, value) in enumerate(settings.rows):
        if type(value) is float and _SPREAD.search(str(name)):
            if value in rates.calculated_numbers(settings.rows, origin):
                way_out = "give its cell the format of a percentage"
                rates.refuse_calculated_spread(name, value, way_out)
            rows[at][1] = rates.with_percentages_in("percent", settings.rows, origin)[at][1]
    return [row for row in rows if row != [None, None]]


def _written_pair(written: str, origin: ArgumentOrigin) -> list[Any]:
    """With "spread=" & B1, a cell that shows 0.1% gives the text 0.001."""
    name, _, value = (each.strip() for each in written.partition("="))
    if _SPREAD.search(name) and (number := _NUMBER.fullmatch(value)):
        value, has_unit = number.groups()
        if (
            not has_unit
            and (origin.calculated or origin.formulas)
            and written not in origin.written
        ):
            way_out = 'join it in with a percent sign, as TEXT(B1, "0.00000%") does for a fraction'
            rates.refuse_calculated_spread(name, float(value), way_out)
    return [name, value or None]
