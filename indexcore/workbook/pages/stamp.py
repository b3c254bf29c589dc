"""The rows of the `Record` sheet that every kind of workbook has."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, TypeAlias

from openpyxl.worksheet.worksheet import Worksheet

from indexcore.calendars import Holidays, holidays_as_text, holidays_from_text
from indexcore.errors import InputError
from indexcore.inputs.own_workbooks import RECORD
from indexcore.spreadsheet.writer import Writer
from indexcore.version import VERSION
from indexcore.workbook.pages.sign_off import SIGN_OFF

# Format 2 added the kind, the holidays, the material facts and the seal made at filling, and
# format 3 the log's codes and facts, and the factsheet. A template is still in format 1.
FORMAT, TEMPLATE_FORMAT = 3, 1
INDEX = "index workbook"  # the kind that holds one index's history

Item: TypeAlias = tuple[str, Any, Any]  # a row: the item, its value and a detail

_HEADINGS = {"Item": 20.0, "Value": 74, "Detail": 66}
_LIBRARIES = {
    "holidays": "calendars",
    "formualizer": "the spreadsheet engine that stored the results",
    "numpy": "arithmetic",
}
_HOLIDAYS = "Holidays of "


@dataclass(frozen=True)
class Stamp:
    format: int
    kind: str
    finished: bool
    version: str  # of the indexcore that filled it
    sheets: tuple[str, ...]  # ours, as against the user's own
    holidays: Holidays
    items: Mapping[str, Sequence[tuple[Any, Any]]]  # every row's value and detail, by its item

    def one(self, item: str) -> tuple[Any, Any]:
        return next(iter(self.items.get(item, ())), ("", ""))


def write_template_stamp(writer: Writer, purpose: str) -> Worksheet:
    return writer.listing(RECORD, purpose, _HEADINGS, _opening(writer, finished=False))


def write_stamp(
    writer: Writer, purpose: str, kind: str, items: Sequence[Item], holidays: Holidays
) -> Worksheet:
    """For a finished workbook. Only the Sign-off sheet may follow."""
    now = dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M:%S UTC")
    rows = [
        *_opening(writer, finished=True),
        ("Kind", kind, None),
        ("Filled", now, None),
        ("Version", f"indexcore {VERSION}", "the Python core"),
        *(("Version", f"{name} {version(name)}", job) for name, job in _LIBRARIES.items()),
        *items,
        *((_HOLIDAYS + key, days, None) for key, days in holidays_as_text(holidays).items()),
    ]
    return writer.listing(RECORD, purpose, _HEADINGS, rows)


def _opening(writer: Writer, *, finished: bool) -> list[Item]:
    ours = "; ".join([*writer.contents, RECORD, *[SIGN_OFF] * finished])
    return [
        ("Workbook format", FORMAT if finished else TEMPLATE_FORMAT, "indexcore"),
        ("State", "finished" if finished else "template", None),
        ("Sheets", ours, "These are written anew at each fill."),
    ]


def read_stamp(rows: Sequence[Sequence[Any]], source: str) -> Stamp:
    items: defaultdict[str, list[tuple[Any, Any]]] = defaultdict(list)
    for item, value, detail, *_ in ([*row, "", "", ""] for row in rows):
        items[str(item)].append((value, detail))
    first = {item: values[0][0] for item, values in items.items()}
    if (found := first.get("Workbook format", "")) not in range(1, FORMAT + 1):
        raise InputError(
            f"{source} has workbook format {found:g}; this version reads formats up to {FORMAT}. "
            "Upgrade indexcore."
            if isinstance(found, float | int)
            else f"{source} is not an indexcore workbook. `indexcore template` makes one."
        )
    days = {k.removeprefix(_HOLIDAYS): str(v) for k, v in first.items() if k.startswith(_HOLIDAYS)}
    try:
        holidays = holidays_from_text(days)
    except ValueError as error:
        raise edited(source, error) from None
    return Stamp(
        format=int(found),
        kind=str(first.get("Kind", INDEX)),
        finished=first.get("State") == "finished",
        version=str(first.get("Version", "")).removeprefix("indexcore "),
        sheets=tuple(str(first.get("Sheets", "")).split("; ")),
        holidays=holidays,
        items=dict(items),
    )


def edited(source: str, error: Exception) -> InputError:
    return InputError(f"{source}: the sheet {RECORD} has been edited: {error}.")
