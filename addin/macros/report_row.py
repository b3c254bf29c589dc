"""The selected row of a morning report, and the desk whose run it is from."""

import datetime as dt
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

import indexcore
from indexcore.desk.desk_file import FILE_NAME
from indexcore.desk.report.sheets import KIND, RUN_ITEM
from indexcore.errors import InputError
from indexcore.inputs.own_workbooks import RECORD
from indexcore.workbook.pages.stamp import Stamp, read_stamp

from ..paths import local_path, path_if_any

_KEY_HEADINGS = {"Id", "Index", "Subject"}  # each table of a report has one of these


@dataclass(frozen=True)
class ReportRow:
    run: int
    time: str  # of the run
    sheet: str
    cells: dict[str, str]  # by heading; none if no row of a table is selected

    def under(self, *headings: str) -> str:
        """The first of these cells that is filled."""
        return next(filter(None, map(self.cells.get, headings)), "")

    def as_text(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_text(cls, text: str) -> "ReportRow":
        return cls(**json.loads(text))

    def desk(self, folder: str) -> Path:
        """`folder`, if it is this report's desk. In another, the same id means something else."""
        desk = local_path(folder)
        runs = indexcore.journal(desk).runs
        if not ((runs["run"] == self.run) & (runs["time"] == self.time)).any():
            raise InputError(
                f"{desk} is not this report's desk: its journal has no run {self.run} at "
                f"{self.time} UTC. Press the button again, and pick the right folder."
            )
        return desk

    def desk_around(self, folder: str) -> str:
        """The desk that the report was saved in, or "" if it lies elsewhere."""
        start = path_if_any(folder) if folder else None
        for each in (start, *start.parents) if start else ():
            if (each / FILE_NAME).is_file():
                with suppress(InputError):
                    return str(self.desk(str(each)))
        return ""


def report_stamp(copy: str) -> Stamp | None:
    """None unless the workbook is the report of a morning run."""
    try:
        stamp = read_stamp(_rows(copy, RECORD), copy)
    except (CalamineError, InputError):
        return None
    return stamp if stamp.kind == KIND else None


def read_row(copy: str, sheet: str, number: int) -> ReportRow:
    if (stamp := report_stamp(copy)) is None:
        raise InputError(
            f"{Path(copy).name} is not a morning report. Press Morning run, or open one of the "
            "desk's reports, and select a row there."
        )
    run, time = stamp.one(RUN_ITEM)
    rows = _rows(copy, sheet) if sheet else []
    cells = _by_heading([list(map(_text, each)) for each in rows], number)
    return ReportRow(int(run), str(time), sheet, cells)


def _by_heading(rows: Sequence[list[str]], number: int) -> dict[str, str]:
    """A table runs from its headings to the next empty row. A note in it fills only one cell."""
    selected = rows[number - 1] if 0 < number <= len(rows) else []
    if sum(map(bool, selected)) < 2 or _KEY_HEADINGS.intersection(selected):
        return {}
    for above in reversed(rows[: number - 1]):
        if _KEY_HEADINGS.intersection(above):
            return dict(zip(above, selected, strict=True))
        if not any(above):
            break
    return {}


def _rows(copy: str, sheet: str) -> list[list[Any]]:
    with CalamineWorkbook.from_path(copy) as book:
        return book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)


def _text(cell: Any) -> str:
    return cell.isoformat()[:10] if isinstance(cell, dt.date) else str(cell).strip()
