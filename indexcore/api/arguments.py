"""From what a caller passes (an index, data, dates, settings) to a calculation."""

import datetime as dt
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from indexcore import progress
from indexcore.arrays import as_days
from indexcore.control.anchoring import EarlierRun, continued
from indexcore.errors import InputError
from indexcore.inputs.loading import load
from indexcore.inputs.model import MarketData, Series
from indexcore.log import LogEntry, Notice
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.parameters import ANCHOR_SETTINGS, with_settings

if TYPE_CHECKING:
    from indexcore.workbook.reading.stored import Stored

PathLike: TypeAlias = str | os.PathLike[str]
DateLike: TypeAlias = str | dt.date | np.datetime64
Settings: TypeAlias = Mapping[str, Any]
AnchorLike: TypeAlias = str | tuple[DateLike, float]  # as text, "DATE:LEVEL"


def to_date(value: DateLike, what: str) -> dt.date:
    try:
        return dt.datetime.fromisoformat(str(value).strip()).date()
    except ValueError:
        raise InputError(f"{what} is {value}, which is not a date. Write YYYY-MM-DD.") from None


def anchor_settings(anchor: AnchorLike | None) -> dict[str, Any]:
    if anchor is None:
        return {}
    parts = anchor.split(":") if isinstance(anchor, str) else anchor
    if not isinstance(parts, list | tuple) or len(parts) != 2 or parts[1] in ("", None):
        raise InputError(
            f"The anchor is {anchor}. Give a day and the index's level on that day, "
            "as in 2023-06-30:1234.56."
        )
    return {"anchor.date": to_date(parts[0], "The anchor's day"), "anchor.level": parts[1]}


def is_workbook(path: Any) -> bool:
    return isinstance(path, str | os.PathLike) and Path(path).suffix.lower() in (".xlsx", ".xlsm")


_ENDS_EARLIER = Notice(
    "ends-before-the-data",
    "assumed",
    "There are later data, but the history ends on {end}, as `end` on the sheet Parameters says.",
    warning=True,
)
_LEFT_BEHIND = Notice(
    "override-left-behind",
    "ignored",
    "This value was set by hand in {source}. That is not carried over to the data given now.",
    warning=True,
)


@dataclass(frozen=True)
class Request:
    definition: Definition
    book: "Stored | None"  # where the index was given as one of our workbooks
    files: tuple[Path, ...]  # that the definition came from

    def data(self, data: Any) -> MarketData:
        progress.report("Reading the data")
        if data is None and self.book is None:
            raise InputError("No data were given. Name a folder or a workbook with --data.")
        book = self.book if data is None else None
        if is_workbook(data):
            from indexcore.workbook.reading.stored import stored_if_ours

            book = stored_if_ours(Path(data))
        loaded = book.inputs(self.definition) if book else load(data, self.definition.needs())
        if self.book and not book:
            loaded = self.book.with_kept(loaded, self.definition)
        notices = _overrides_left_behind(self.book, loaded) if self.book else []
        return replace(loaded, files=(*loaded.files, *self.files), log=(*loaded.log, *notices))

    def calculate(self, data: Any, end: DateLike | None = None) -> Calculation[Definition]:
        earlier = None if data is None else self.earlier_run()
        return self.calculate_on(self.data(data), end, earlier)

    def calculate_on(
        self, data: MarketData, end: DateLike | None = None, earlier: EarlierRun | None = None
    ) -> Calculation[Definition]:
        data, last = self.with_end(data, end)
        progress.report(f"Calculating {self.definition.ticker}")
        return continued(self.definition, data, last, earlier)

    def with_end(self, data: MarketData, end: DateLike | None) -> tuple[MarketData, dt.date | None]:
        """The last day: `end`, or else the workbook's, of which the data's log then warns."""
        last = None if end is None else to_date(end, "The end")
        if last is None and self.book and (last := self.book.end) and _goes_on(data, last):
            entry = _ENDS_EARLIER.about(self.book.path.name, end=last)
            data = replace(data, log=(*data.log, entry))
        return data, last

    def earlier_run(self) -> EarlierRun | None:
        """What the workbook that was given as the index knows of the past."""
        if (book := self.book) is None:
            return None

        @cache
        def inputs() -> MarketData | None:
            try:
                return book.held_inputs(self.definition)
            except InputError:  # a template without inputs, or those of other series
                return None

        def unrounded_levels() -> Series | None:
            if not book.record.finished:
                return None
            levels = book.history()["level_unrounded"].dropna()
            return Series(book.path.name, as_days(levels.index), levels.to_numpy())

        record = book.record
        return EarlierRun(
            book.path.name, record.definition, record.complete, inputs, unrounded_levels
        )


def _overrides_left_behind(book: "Stored", data: MarketData) -> list[LogEntry]:
    left = (each for each in book.overrides() if each not in data.log)
    return [_LEFT_BEHIND.about(e.subject, e.first, e.last, source=book.path.name) for e in left]


def _goes_on(data: MarketData, end: dt.date) -> bool:
    """A finished workbook holds one value past its end, so it takes more than that."""
    dated = [series.dates for series in data.series.values()]
    dated += [as_days(data.tables["prices"]["date"].unique())] if "prices" in data.tables else []
    return any(np.count_nonzero(dates > np.datetime64(end)) > 1 for dates in dated)


def request(
    index: PathLike, settings: Settings | None = None, anchor: AnchorLike | None = None
) -> Request:
    if anchor is not None and any(name in ANCHOR_SETTINGS for name in settings or {}):
        raise InputError("The anchor is given both as an option and among the settings. Keep one.")
    settings = {**(settings or {}), **anchor_settings(anchor)}
    if is_workbook(index):
        from indexcore.workbook.reading.stored import open_stored

        book = open_stored(Path(index))
        return Request(with_settings(book.definition, settings), book, (book.path,))
    definition, files = catalogue.find_with_files(index)
    return Request(with_settings(definition, settings), None, files)
