"""Excel workbooks. Calamine reads the values, but shows no errors, formulas or formats."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from typing import Any
from xml.etree import ElementTree

from indexcore import progress
from indexcore.errors import InputError
from indexcore.inputs.formats import limits
from indexcore.inputs.formats.grids import Grid, GridSheet, is_percent_format, sparse_grid
from indexcore.inputs.formats.sheet import Origin, Sheet
from indexcore.inputs.parsing.cells import NO_RESULT, as_percent
from indexcore.inputs.sources import Style

_BUILT_IN_PERCENT = ("9", "10")
_UNCALCULATED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*+(?!<v>(?!0?<))")
_FROM_ROW_ZERO = re.compile(rb'dimension ref="[A-Z]+0')  # which calamine refuses
_SMALL_RECTANGLE = 2_000_000  # cells
_MOST_BLANKS = 40  # for each cell of a larger rectangle that is still laid out in full


class WorkbookSheet(GridSheet):
    """Read when first looked at, so the sheets that are passed over cost nothing."""

    def __init__(self, origin: Origin, style: Style, epoch: int, load: Callable[[], Grid]) -> None:
        Sheet.__init__(self, origin, style)
        self.epoch, self._grid = epoch, cache(partial(_loaded, origin, load))

    @property
    def grid(self) -> Grid:  # type: ignore[override]
        return self._grid()


def _loaded(origin: Origin, load: Callable[[], Grid]) -> Grid:
    progress.report(f"Reading {origin}")
    try:
        return load()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries raise many kinds on a damaged file
        raise _damaged(origin, error) from error


def workbook_sheets(content: bytes, origin: Origin, style: Style) -> list[Sheet]:
    try:
        book = _Xlsx(content, origin) if content.startswith(b"PK") else _Xls(content)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if "EncryptedPackage".encode("utf-16-le") in content or "encrypted" in str(error):
            raise InputError(
                f"{origin} is encrypted with a password. Save a copy without it."
            ) from error
        raise _damaged(origin, error) from error
    return [
        WorkbookSheet(replace(origin, sheet=name), style, book.epoch, partial(book.grid, name))
        for name in book.names
    ]


def _damaged(origin: Origin, error: Exception) -> InputError:
    return InputError(
        f"{origin} is cut off, damaged or not a workbook ({error}). Save it again as .xlsx."
    )


def _is_mostly_empty(xml: bytes) -> bool:
    """Calamine lays out the rectangle up to the farthest cell, however few cells it holds."""
    last = re.match(rb'[^>]*?\br="([0-9]+)', xml[max(xml.rfind(b"<row "), xml.rfind(b":row ")) :])
    rows = int(last[1]) if last else 0
    if rows * 16_384 < _SMALL_RECTANGLE:
        return False
    most = max(_SMALL_RECTANGLE, _MOST_BLANKS * (xml.count(b"</c>") or xml.count(b":c>")))
    # By the letters of their names, the columns reach at most Z, ZZ or XFD.
    return any(
        rows * width > most and re.search(b' r="[A-Z]{%d}' % letters, xml)
        for letters, width in enumerate((26, 702, 16_384), 1)
    )


class _Xlsx:
    def __init__(self, content: bytes, origin: Origin) -> None:
        from python_calamine import CalamineWorkbook

        self._content, self._zip = content, zipfile.ZipFile(io.BytesIO(content))
        unpacked = sum(part.file_size for part in self._zip.infolist())
        limits.check(str(origin), unpacked, limits.WORKBOOK_BYTES, "bytes when unpacked")
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        targets = {link["Id"]: link["Target"] for link in links if "worksheet" in link["Type"]}
        self._parts = {}
        for sheet in self._elements("xl/workbook.xml", "sheet"):
            link = next(value for name, value in sheet.items() if name.endswith("}id"))
            if target := targets.get(link):
                self._parts[sheet["name"]] = target[1:] if target[0] == "/" else f"xl/{target}"
        self.names = list(self._parts)
        self.epoch = 1904 if self._is_set("workbookPr", "date1904") else 1900
        # Programs that cannot calculate store 0 for each formula, and ask Excel to do it.
        self._stand_ins = ("", "0") if self._is_set("calcPr", "fullCalcOnLoad") else ("",)
        self._percent = self._percent_styles()
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def _elements(self, part: str, path: str) -> list[dict[str, str]]:
        root = ElementTree.fromstring(self._zip.read(part))
        return [found.attrib for found in root.iterfind(".//{*}" + path.replace("/", "/{*}"))]

    def _is_set(self, element: str, flag: str) -> bool:
        found = self._elements("xl/workbook.xml", element)
        return any(settings.get(flag) in ("1", "true") for settings in found)

    def _percent_styles(self) -> set[str]:
        if "xl/styles.xml" not in self._zip.namelist():
            return set()
        own = self._elements("xl/styles.xml", "numFmts/numFmt")
        percent = dict.fromkeys(_BUILT_IN_PERCENT, True)
        percent |= {found["numFmtId"]: is_percent_format(found["formatCode"]) for found in own}
        styles = self._elements("xl/styles.xml", "cellXfs/xf")
        return {
            str(at) for at, style in enumerate(styles) if percent.get(style.get("numFmtId", ""))
        }

    def grid(self, name: str) -> Grid:
        xml = self._zip.read(self._parts[name])
        signs = [b't="e"', *(f' s="{style}"'.encode() for style in self._percent)]
        marks = {}
        if (
            any(sign in xml for sign in signs)
            or "0" in self._percent
            or (re.search(rb"[<:]f[ >/]", xml) and _UNCALCULATED.search(xml))
        ):
            marks = dict(self._marks(xml))
        sparse = _is_mostly_empty(xml) or bool(_FROM_ROW_ZERO.search(xml[:5000]))
        del xml
        if sparse:
            return sparse_grid(chain(self._cells(name), ((*at, m) for at, m in marks.items())))
        grid: list[list[Any]] = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for (row, column), mark in marks.items():
            grid += [[] for _ in range(row + 1 - len(grid))]
            grid[row] += [""] * (column + 1 - len(grid[row]))
            grid[row][column] = mark
        return grid

    def _cells(self, name: str) -> Iterator[tuple[int, int, object]]:
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # about features that hold no values
            book = openpyxl.load_workbook(io.BytesIO(self._content), read_only=True, data_only=True)
            sheet: Any = book[name]
            sheet.reset_dimensions()  # so that each row ends at its own last cell
            for row, values in enumerate(sheet.iter_rows(values_only=True)):
                for column, value in enumerate(values):
                    if value is not None:
                        yield row, column, value

    def _marks(self, xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
        """Error cells, uncalculated formulas and percentages, each as text."""
        row = -1
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            if not element.tag.endswith("}row"):
                continue
            space = element.tag.removesuffix("row")
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column = _position(cell.get("r", "")) if "r" in cell.attrib else column + 1
                if not len(cell):
                    continue
                kind, value = cell.get("t", "n"), cell.findtext(f"{space}v")
                if cell.find(f"{space}f") is not None and (
                    value is None or (kind == "n" and value in self._stand_ins)
                ):
                    yield (row, column), NO_RESULT
                elif kind == "e":
                    yield (row, column), value or "#ERROR!"
                elif kind == "n" and value and cell.get("s", "0") in self._percent:
                    yield (row, column), as_percent(float(value))
            element.clear()


def _position(reference: str) -> int:
    position = 0
    for letter in reference.rstrip("0123456789"):
        position = 26 * position + ord(letter) - ord("A") + 1
    return position - 1


class _Xls:
    def __init__(self, content: bytes) -> None:
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.names: list[str] = self._book.sheet_names()
        self.epoch = 1904 if self._book.datemode else 1900

    def grid(self, name: str) -> Grid:
        import xlrd

        book = self._book
        formats = [book.format_map.get(style.format_key) for style in book.xf_list]
        percent = [bool(found) and is_percent_format(found.format_str or "") for found in formats]

        def value(cell: Any) -> object:
            if cell.ctype == xlrd.XL_CELL_DATE:
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
            if cell.ctype == xlrd.XL_CELL_NUMBER and percent[cell.xf_index]:
                return as_percent(cell.value)
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

        return [[value(cell) for cell in row] for row in book.sheet_by_name(name).get_rows()]
