"""Stored results, from a spreadsheet engine that knows nothing of the Python core."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

import formualizer
from openpyxl import Workbook
from openpyxl.utils import column_index_from_string

from indexcore import progress
from indexcore.errors import InputError
from indexcore.spreadsheet.package import LARGEST_UNPACKED, Package, zipped
from indexcore.spreadsheet.saving import Outline, with_outline

_STEP = "Recalculating the formulas"
_ERRORS = {
    "Na": "#N/A",
    "Div": "#DIV/0!",
    "Ref": "#REF!",
    "Num": "#NUM!",
    "Null": "#NULL!",
    "Value": "#VALUE!",
}
# The engine's own limits are too low for the longest window of a bond index.
_LIMITS = dict.fromkeys(
    ("max_input_bytes", "max_expanded_bytes", "max_part_bytes"), LARGEST_UNPACKED
)
# A formula cell as it is written, with no result.
_UNCALCULATED = re.compile(
    r'(<c r="([A-Z]+)(\d+)"[^>]*+)(><f(?:[^>]*+(?<=/)>|[^>]*+>[^<]*+</f>))(?:<v ?/>|<v></v>)'
)
_CHUNK = 2**18  # bytes
_column_number = cache(column_index_from_string)


@dataclass(frozen=True)
class CellError:
    code: str  # "" where the engine has no result: an unknown function, or a circular reference


class Engine:
    """A workbook with every formula calculated afresh, whatever results it had stored.

    It calculates on another thread, so the caller can do other work before asking for values.
    """

    def __init__(self, content: bytes, name: str) -> None:
        progress.report(_STEP)
        self._name = name
        with self._explained():
            self._book = formualizer.load_workbook_bytes(
                content, span_evaluation=True, load_limits=_LIMITS
            )
            self._book.set_temporal_egress("serial")
        thread = ThreadPoolExecutor(1)
        self._calculation = thread.submit(self._book.evaluate_all)
        thread.shutdown(wait=False)

    @property
    def busy(self) -> bool:
        return not self._calculation.done()

    def wait(self) -> None:
        if self.busy:
            progress.report(_STEP)
        with self._explained():
            self._calculation.result()

    def values(self, sheet: str, rows: int, columns: int, top: int = 1) -> list[list[Any]]:
        """From row `top` on: None, numbers (dates as serials), text, booleans and CellErrors."""
        self.wait()
        area = formualizer.RangeAddress(sheet, top, 1, rows, columns)
        return [
            [CellError(_ERRORS.get(v["kind"], "")) if type(v) is dict else v for v in row]
            for row in self._book.sheet(sheet).get_values(area)
        ]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # the engine has no common base class for its failures
            raise InputError(
                f"The formulas of {self._name} cannot be recalculated ({error}). "
                "If a sheet of your own has an Excel table without rows, remove it."
            ) from None


def with_results(
    book: Workbook,
    ours: Collection[str],
    further: Callable[[Outline], Mapping[str, bytes]] = lambda outline: {},
) -> tuple[bytes, dict[str, list[str]]]:
    """The saved workbook with stored results, and the cells with errors, by sheet.

    Only the sheets named in `ours` get results: the engine is known to be right for their formulas
    alone. formualizer can store results itself, but not for more than 100,000 formulas.
    `further` replaces parts that have no formulas, so that the file is finished in one pass. It
    runs while the engine calculates.
    """
    uncalculated, outline = with_outline(book, compression=1)
    engine = Engine(uncalculated, "the new workbook")
    changed: dict[str, Any] = dict(further(outline))
    engine.wait()  # it needs much memory while it calculates, and so does the unpacked file
    package = Package(uncalculated, "The new workbook")
    progress.report("Storing the results")
    errors: dict[str, list[str]] = {}
    for name, sheet in package.sheets.items():
        if name in ours and sheet.path not in changed and b"<f" in package.parts[sheet.path]:
            errors[name] = []
            changed[sheet.path] = _stored(package.parts[sheet.path], engine, name, errors[name])
    content = zipped(package.parts | changed)
    return content, {name: cells for name, cells in errors.items() if cells}


def _stored(part: bytes, engine: Engine, sheet: str, errors: list[str]) -> Iterator[bytes]:
    """The part with its results, a piece at a time. Adds the cells with errors to `errors`."""
    at = 0
    while at < len(part):
        stop = part.find(b"<row ", at + _CHUNK)
        stop = len(part) if stop < 0 else stop
        pieces, at = _UNCALCULATED.split(part[at:stop].decode()), stop
        letters, numbers = pieces[2::5], pieces[3::5]
        if letters:
            top, columns = int(numbers[0]), list(map(_column_number, letters))
            values = engine.values(sheet, int(numbers[-1]), max(columns), top)
            results = [values[int(n) - top][c - 1] for n, c in zip(numbers, columns, strict=True)]
            errors += (
                letters[cell] + numbers[cell]
                for cell, value in enumerate(results)
                if type(value) is CellError
            )
            pieces[4::5] = map(_with_result, pieces[4::5], results)
            pieces[2::5] = pieces[3::5] = [""] * len(results)
        yield "".join(pieces).encode()


def _with_result(formula: str, value: Any) -> str:
    """`formula` begins with the `>` that closes the cell's tag."""
    if type(value) is float:
        return f"{formula}<v>{value or 0!r}</v>"
    if isinstance(value, CellError):
        return f' t="e"{formula}<v>{value.code}</v>' if value.code else f"{formula}<v/>"
    if isinstance(value, bool):
        return f' t="b"{formula}<v>{value:d}</v>'
    if isinstance(value, str):
        return f' t="str"{formula}<v>{escape(value)}</v>'
    return f"{formula}<v>{value or 0}</v>"
