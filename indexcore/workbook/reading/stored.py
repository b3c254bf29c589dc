"""One of our workbooks as it was saved: its stored values, record and settings."""

import datetime as dt
import io
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from indexcore.arrays import as_date
from indexcore.control.edits import logged_override, overridden, with_table
from indexcore.errors import InputError
from indexcore.inputs.loading import load
from indexcore.inputs.model import KEPT, MarketData
from indexcore.inputs.official import read_official
from indexcore.inputs.own_workbooks import HISTORY, INPUTS, OFFICIAL_INPUTS, RECORD
from indexcore.log import LogEntry
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.parameters import differing, with_settings
from indexcore.methodologies.registry import methodology_of
from indexcore.spreadsheet.package import Package, read_package
from indexcore.workbook.pages.cover import COVER
from indexcore.workbook.pages.data_log import DATA_LOG, read_log
from indexcore.workbook.pages.history import UNROUNDED
from indexcore.workbook.pages.parameters import PARAMETERS, read_parameters
from indexcore.workbook.pages.reconciliation import RECONCILIATION
from indexcore.workbook.pages.record import Record, read_record
from indexcore.workbook.pages.sign_off import SIGN_OFF, is_signed
from indexcore.workbook.pages.stamp import Stamp, read_stamp
from indexcore.workbook.pages.verification import VERIFICATION, published_levels
from indexcore.workbook.reading import earlier_formats

_FIRST_WITH_FACTS = 3  # the workbook format
_NOT_IN_KEPT_VALUES = ("max_stale_days", "extra_holidays", "extra_business_days")


class Values:
    """The stored values of a workbook's cells. Empty and error cells are ""."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self._rows: dict[str, list[list[Any]]] = {}
        try:
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except CalamineError as error:
            raise InputError(f"{name} is not a readable workbook: {error}.") from None
        self.sheets: list[str] = self._book.sheet_names

    def rows(self, sheet: str) -> list[list[Any]]:
        if sheet not in self.sheets:
            raise InputError(
                f"{self.name} has no sheet {sheet}. Give a workbook that indexcore made, "
                "with its sheets' names unchanged."
            )
        if sheet not in self._rows:
            try:
                self._rows[sheet] = self._book.get_sheet_by_name(sheet).to_python(
                    skip_empty_area=False
                )
            except CalamineError as error:
                raise InputError(f"{self.name}: the sheet {sheet} is damaged: {error}.") from None
        return self._rows[sheet]

    def rows_if_any(self, sheet: str) -> list[list[Any]]:
        return self.rows(sheet) if sheet in self.sheets else []

    def frame(self, sheet: str) -> pd.DataFrame:
        """A sheet with its headings in row 1 and dates in column A. Any other text is NaN."""
        headings, *rows = self.rows(sheet) or [[]]
        dated = [row for row in rows if isinstance(row[0], dt.date)]
        numbers = [[v if isinstance(v, float | int) else np.nan for v in row[1:]] for row in dated]
        index = pd.DatetimeIndex([row[0] for row in dated], name="date")
        return pd.DataFrame(numbers, index, headings[1:], dtype=float)


@dataclass(frozen=True)
class Stored:
    path: Path
    package: Package
    values: Values
    stamp: Stamp
    record: Record

    @cached_property
    def _settings(self) -> tuple[dict[str, Any], dict[str, dt.date | None]]:
        return read_parameters(self.values.rows(PARAMETERS), self.record.definition, self.path.name)

    @cached_property
    def definition(self) -> Definition:
        """The recorded definition, with whatever was edited on the Parameters sheet."""
        settings = self._settings[0]
        try:
            return with_settings(self.record.definition, settings)
        except InputError as error:
            raise InputError(f"{self.path.name}, sheet {PARAMETERS}: {error}") from None

    @property
    def end(self) -> dt.date | None:
        return self._settings[1]["end"]

    @property
    def window(self) -> tuple[dt.date | None, dt.date | None]:
        return self._settings[1]["window_first"], self._settings[1]["window_last"]

    @property
    def is_signed(self) -> bool:
        return is_signed(self.values.rows_if_any(SIGN_OFF))

    def work_in_template(self, by_finished: bool) -> str:
        """Why this template must not be overwritten by a finished workbook, or by another kind."""
        sheets = (name for name in self.values.sheets if name.startswith(INPUTS))
        if any(len(self.values.rows(name)) > 1 for name in sheets):
            return "is a template that holds inputs"
        branded = any(part.startswith("xl/media/") for part in self.package.parts)
        own_sheets = set(self.values.sheets) - set(self.record.sheets)
        return (
            "is a template that may hold your work" if by_finished or branded or own_sheets else ""
        )

    def history(self) -> pd.DataFrame:
        """`level` and `level_unrounded` as stored, by date."""
        names = {"Level": "level", UNROUNDED: "level_unrounded"}
        return self.values.frame(HISTORY).reindex(columns=list(names)).rename(columns=names)

    def levels_as_filled(self) -> "pd.Series[float]":
        """As published. Those on History follow any edit of the inputs."""
        levels = published_levels(self.values.rows_if_any(VERIFICATION))
        return pd.Series(list(levels.values()), pd.DatetimeIndex(list(levels), name="date"), float)

    def log(self) -> list[LogEntry]:
        entries = read_log(self.values.rows(DATA_LOG)) if self.record.finished else []
        return [entry if entry.code else earlier_formats.with_facts(entry) for entry in entries]

    @property
    def log_entries(self) -> int:
        """How many entries its data log had when it was filled."""
        if self.stamp.format < _FIRST_WITH_FACTS:
            return earlier_formats.log_entries(self.values.rows_if_any(COVER))
        return self.record.log_entries

    @property
    def levels_after_end(self) -> int:
        """How many official levels lay after its end when it was filled."""
        if self.stamp.format < _FIRST_WITH_FACTS:
            return earlier_formats.levels_after_end(self.values.rows_if_any(RECONCILIATION))
        return self.record.levels_after_end

    def overrides(self) -> list[LogEntry]:
        return [entry for entry in self.log() if entry.kind == "override"]

    def official_levels(self) -> MarketData | None:
        if not any(name.lower() == OFFICIAL_INPUTS.lower() for name in self.values.sheets):
            return None  # without reading the whole file once more
        return read_official(self.path, self.definition.ticker, self.definition.aliases())

    def inputs(self, definition: Definition) -> MarketData:
        """The workbook's own inputs, for the whole history."""
        if not self.record.complete:
            raise InputError(
                f"{self.path.name} holds bond prices for its live window only. "
                "Run the same command with --data, and name the data that it was made from."
            )
        return self.held_inputs(definition)

    def held_inputs(self, definition: Definition) -> MarketData:
        """The inputs that the workbook holds, with what a finished workbook knows about them."""
        data = self.with_kept(load(self.path, definition.needs()), definition)
        return replace(
            data,
            log=(*data.log, *self.overrides()),
            simulated=data.simulated or self.record.simulated,
            note=data.note or self.record.note,
        )

    def with_adjustments(self, data: MarketData) -> MarketData:
        """The original `data`, with the overrides and kept values that went into this workbook."""
        for entry in self.overrides():
            if (override := logged_override(entry)) is None:
                raise InputError(
                    f"{self.path.name}, sheet {DATA_LOG}: the override of {entry.subject} has "
                    "been edited, and can no longer be applied. Undo the edit, or start from the "
                    "workbook as it was filled."
                )
            data = overridden(self.definition, data, override)
        return self.with_kept(data, self.definition)

    def with_kept(self, data: MarketData, definition: Definition) -> MarketData:
        """With the shares and exposures that an earlier restatement kept."""
        first = self.record.definition
        kept_sheet = methodology_of(first).layout().kept_sheet
        if kept_sheet not in self.values.sheets or definition.ticker != first.ticker:
            return data
        kept = self.values.frame(kept_sheet)
        if len(kept):  # the last exposure that is kept earns the next day's return
            until = as_date(first.calendar().shift(kept.index.max().date(), 1))
            definition, first = definition.as_amended_by(until), first.as_amended_by(until)
        names = (each.name for each in differing(definition, first))
        if changed := [name for name in names if name not in _NOT_IN_KEPT_VALUES]:
            raise InputError(
                f"{self.path.name} keeps shares and exposures that were calculated with another "
                f"{', '.join(changed)}. Undo that change, or delete the sheet {kept_sheet} to have "
                "them calculated afresh."
            )
        return with_table(data, KEPT, kept.reset_index())


def open_stored(path: Path) -> Stored:
    return stored_in(path, read_package(path))


def stored_in(path: Path, package: Package) -> Stored:
    values = Values(package.content, path.name)
    stamp = read_stamp(values.rows(RECORD), path.name)
    return Stored(path, package, values, stamp, read_record(stamp, path.name))


def stored_if_ours(path: Path) -> Stored | None:
    try:
        return open_stored(path)
    except InputError:
        return None
