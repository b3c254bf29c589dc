"""The `Record` sheet of an index's workbook: what is needed, besides the inputs, to redo it."""

import datetime as dt
from dataclasses import dataclass

from openpyxl.worksheet.worksheet import Worksheet

from indexcore.calendars import Holidays
from indexcore.errors import InputError
from indexcore.files import sha256
from indexcore.inputs.model import MarketData
from indexcore.inputs.own_workbooks import RECORD
from indexcore.methodologies.catalogue import from_toml, to_toml
from indexcore.methodologies.common.definition import Definition
from indexcore.spreadsheet.cells import fit_row, put
from indexcore.spreadsheet.writer import Writer
from indexcore.workbook.pages.stamp import (
    INDEX,
    Item,
    Stamp,
    edited,
    write_stamp,
    write_template_stamp,
)

_PURPOSE = "Versions, sources and the index definition: with the inputs, enough to redo it."
_PARTLY = "the live window only"
_SOURCE = "Source file, SHA-256"
_LOG_ENTRIES, _AFTER_END = "Data log entries", "Levels after the end"


@dataclass(frozen=True)
class Record:
    definition: Definition
    finished: bool = False
    simulated: bool = False
    note: str = ""
    window: tuple[dt.date, dt.date] | None = None
    complete: bool = True  # the inputs cover the whole history
    tolerance: float = 0.0  # of the reconciliation
    replaces: tuple[str, str] | None = None  # file name and SHA-256
    sources: tuple[tuple[str, str], ...] = ()  # the same, for each source file
    # Formats 1 and 2 record neither of these counts; `Stored` gives them for every format.
    log_entries: int = 0
    levels_after_end: int = 0  # official levels that the end of the history left unchecked
    sheets: tuple[str, ...] = ()  # ours, as against the user's own; set on reading


def sources_of(data: MarketData) -> tuple[tuple[str, str], ...]:
    return tuple((path.name, sha256(path)) for path in dict.fromkeys(data.files))


def write_template_record(writer: Writer, definition: Definition) -> None:
    _append_definition(write_template_stamp(writer, _PURPOSE), definition)


def write_record(writer: Writer, record: Record, data: MarketData, holidays: Holidays) -> None:
    sheet = write_stamp(writer, _PURPOSE, INDEX, _provenance(record, data), holidays)
    _append_definition(sheet, record.definition)


def _append_definition(sheet: Worksheet, definition: Definition) -> None:
    lines = filter(None, to_toml(definition).split("\n"))
    for row, line in enumerate(lines, start=sheet.max_row + 1):
        put(sheet, row, 1, "Definition", "code")
        put(sheet, row, 2, line, "code")
        if len(line) > 80:
            fit_row(sheet, row, 2)


def _provenance(record: Record, data: MarketData) -> list[Item]:
    origins = {key: each.source for key, each in data.series.items()}
    origins |= {key: table.attrs.get("source", "") for key, table in data.tables.items()}
    window, after_end = record.window, record.levels_after_end
    return [
        ("Data", "simulated" if record.simulated else "as supplied", record.note),
        ("Inputs cover", "the whole history" if record.complete else _PARTLY, None),
        *([("Live window", str(window[0]), str(window[1]))] if window else []),
        *([("Tolerance", record.tolerance, "index points")] if record.tolerance else []),
        *([("Replaces", *record.replaces)] if record.replaces else []),
        (_LOG_ENTRIES, record.log_entries, None),
        *([(_AFTER_END, after_end, "official levels that were not checked")] if after_end else []),
        *((_SOURCE, *source) for source in record.sources),
        *(("Input", key, origin) for key, origin in origins.items() if origin),
    ]


def read_record(stamp: Stamp, source: str) -> Record:
    if stamp.kind != INDEX:
        raise InputError(f"{source} is a {stamp.kind}. Give a template or an index's workbook.")
    text = "\n".join(str(line) for line, _ in stamp.items.get("Definition", ()))
    try:
        first, last = (
            dt.date.fromisoformat(str(day)) if day else None for day in stamp.one("Live window")
        )
        tolerance = float(stamp.one("Tolerance")[0] or 0)
        log_entries, after_end = (int(stamp.one(n)[0] or 0) for n in (_LOG_ENTRIES, _AFTER_END))
    except (ValueError, TypeError) as error:
        raise edited(source, error) from None
    return Record(
        definition=from_toml(text, f"The definition in {source}, sheet {RECORD}"),
        finished=stamp.finished,
        simulated=stamp.one("Data")[0] == "simulated",
        note=str(stamp.one("Data")[1]),
        window=(first, last) if first and last else None,
        complete=stamp.one("Inputs cover")[0] != _PARTLY,
        tolerance=tolerance,
        replaces=stamp.one("Replaces") if "Replaces" in stamp.items else None,
        log_entries=log_entries,
        levels_after_end=after_end,
        sheets=stamp.sheets,
        sources=tuple(stamp.items.get(_SOURCE, ())),
    )
