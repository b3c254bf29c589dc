"""The `Parameters` and `Readings` sheets."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from indexcore.errors import InputError
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.parameters import (
    ANCHOR_SETTINGS,
    Parameter,
    alternatives,
    parameters,
)
from indexcore.methodologies.common.wording import as_text
from indexcore.methodologies.common.worksheets.layout import VerificationLine, Window, cell_name
from indexcore.spreadsheet.cells import fit_row, name_cell, put
from indexcore.spreadsheet.style import AMOUNT, COUNT, DATE, TEXT, align
from indexcore.spreadsheet.writer import HEADING_ROW, Writer

PARAMETERS = "Parameters"
READINGS = "Readings"

_RUN_OPTIONS = {
    "end": "Last day of the history; if empty, as far as the prices go",
    "window_first": "First day with live bond-level formulas; if empty, the latest full period's",
    "window_last": "Last day with live bond-level formulas; if empty, the last day",
}
_EMPTY_ANCHOR = [
    Parameter(name, None, description, unit, "", (), False)
    for name, description, unit in (
        ("anchor.date", "To continue from a known level and not from the start: its day", ""),
        ("anchor.level", "The known level", "points"),
    )
]
_HEADINGS = {
    "Parameter": 31.0,
    "Value": 24,
    "Unit": 16,
    "Meaning": 62,
    "Clause": 10,
    "An edit acts": 14,
}
_VALUE, _AS_FILLED = 2, len(_HEADINGS) + 1
_NAMES = "parameter_values", "parameters_as_filled"

UNEDITED = VerificationLine(
    "Parameters edited since the workbook was filled",
    f"SUMPRODUCT(--({_NAMES[0]}<>{_NAMES[1]}))",
    "=",
    0,
    COUNT,
)


def run_options(
    windowed: bool, end: dt.date | None = None, window: Window = (None, None)
) -> dict[str, dt.date | None]:
    """The rows below the definition's parameters."""
    return dict(zip(_RUN_OPTIONS, (end, *window) if windowed else (end,), strict=False))


def write_parameters(
    writer: Writer, definition: Definition, options: Mapping[str, dt.date | None], *, filled: bool
) -> None:
    listed = [
        *parameters(definition),
        *([] if filled or definition.anchor else _EMPTY_ANCHOR),
        *(
            Parameter(key, day, _RUN_OPTIONS[key], "", "", (), False)
            for key, day in options.items()
        ),
    ]
    purpose = "The index's settings. Formulas refer to these cells by name."
    headings = _HEADINGS | ({"As filled": 24} if filled else {})
    sheet = writer.listing(PARAMETERS, purpose, headings, [_row(each, filled) for each in listed])
    for row, each in enumerate(listed, start=HEADING_ROW + 1):
        for column in (_VALUE, _AS_FILLED) if filled else (_VALUE,):
            look: Any = "input" if column == _VALUE else "value"
            cell = put(sheet, row, column, _cell_value(each), look, _format(each))
            align(cell, "left")
            if column == _VALUE and each.live:
                name_cell(cell, cell_name(each.name))
        fit_row(sheet, row, len(headings))
        if each.choices:
            _offer(sheet, f"B{row}", each.choices)
    if filled:
        _name_ranges(writer, HEADING_ROW + len(listed))


def write_readings(writer: Writer, definition: Definition) -> None:
    chosen = {each.name: f"{each.name} = {each.text}" for each in parameters(definition)}
    others = alternatives(definition)
    rows = [
        (r.point, r.clause, r.text, chosen.get(r.parameter), as_text(others.get(r.parameter)))
        for r in definition.readings
    ]
    purpose = "Our default reading where the guideline is silent or contradicts itself."
    headings = {
        "Point": 27.0,
        "Clause": 15,
        "Default reading": 70,
        "In this workbook": 38,
        "Alternatives": 14,
    }
    writer.listing(READINGS, purpose, headings, rows)


def read_parameters(
    rows: Sequence[Sequence[Any]], definition: Definition, source: str
) -> tuple[dict[str, Any], dict[str, dt.date | None]]:
    """The settings that differ from `definition`, and the run options."""
    top = next((n for n, row in enumerate(rows) if list(row[:2]) == ["Parameter", "Value"]), None)
    if top is None:
        raise InputError(
            f"{source}: {PARAMETERS} has lost its headings. Start from a new template."
        )
    current = {each.name: as_text(each.value) for each in parameters(definition)}
    settings: dict[str, Any] = {}
    options: dict[str, dt.date | None] = dict.fromkeys(_RUN_OPTIONS)
    seen: set[str] = set()
    for number, (name, value, *_) in enumerate(rows[top + 1 :], start=top + 2):
        name = as_text(name).strip()
        where = f"{source}, sheet {PARAMETERS}, row {number}"
        if name in seen:
            raise InputError(f"{where}: {name} is listed twice. Delete one of the rows.")
        if name in options:
            options[name] = _date(value, f"{where}: {name}")
        elif name and as_text(value) != current.get(name, "" if name in ANCHOR_SETTINGS else None):
            settings[name] = value
        seen.update([name] if name else [])
    return settings, options


def end_as_filled(rows: Sequence[Sequence[Any]]) -> dt.date | None:
    """The `end` that a finished workbook was written with, whatever was typed since."""
    row = next((row for row in rows if list(row[:1]) == ["end"]), ())
    return _date(row[_AS_FILLED - 1], "end, as filled") if len(row) >= _AS_FILLED else None


def _date(value: Any, what: str) -> dt.date | None:
    try:
        return (
            dt.date.fromisoformat(as_text(value).strip()[:10]) if as_text(value).strip() else None
        )
    except ValueError:
        raise InputError(
            f"{what} is {value!r}. Type a date as YYYY-MM-DD, or leave it empty."
        ) from None


def _row(each: Parameter, filled: bool) -> tuple[Any, ...]:
    acts = "at once" if each.live is True and filled else "when filled"
    return each.name, None, each.unit, each.description, each.clause, acts


def _cell_value(each: Parameter) -> Any:
    return each.text if isinstance(each.value, tuple | bool) else each.value


def _format(each: Parameter) -> str:
    if each.unit == "%":
        return "0.00##%"
    if isinstance(each.value, float) and each.value >= 1e5:
        return AMOUNT
    if each.name in (*_RUN_OPTIONS, "anchor.date") or each.name.endswith(".from"):
        return DATE
    # As text, so that "1,4" is not taken for a number.
    return "@" if isinstance(each.value, tuple) else TEXT


def _offer(sheet: Worksheet, cell: str, choices: Sequence[Any]) -> None:
    listed = ",".join(map(as_text, choices))
    validation = DataValidation(type="list", formula1=f'"{listed}"', showErrorMessage=True)
    validation.add(cell)
    sheet.add_data_validation(validation)


def _name_ranges(writer: Writer, last_row: int) -> None:
    sheet = writer.book[PARAMETERS]
    for name, column in zip(_NAMES, (_VALUE, _AS_FILLED), strict=True):
        name_cell(sheet.cell(HEADING_ROW + 1, column), name, last_row)
