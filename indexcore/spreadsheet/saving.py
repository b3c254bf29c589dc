"""A workbook as a file: openpyxl saves it, and its tables' rows are then put in."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from zipfile import ZIP_STORED, ZipFile

from openpyxl import Workbook
from openpyxl.styles.stylesheet import write_stylesheet
from openpyxl.writer.excel import ExcelWriter
from openpyxl.xml.functions import tostring

from indexcore import progress
from indexcore.spreadsheet.carried import carried_parts
from indexcore.spreadsheet.package import COMPRESSION, Package, zipped
from indexcore.spreadsheet.table_sheet import TableSheet

_STYLES = "xl/styles.xml"
_ROW = re.compile(r'(<row r="(\d+)"[^>]*?)(?:/>|>(.*?)</row>)', re.DOTALL)
_BATCH = 1000  # rows


@dataclass(frozen=True)
class Outline:
    """A saved workbook, less the rows of those tables that have no other cells beside them."""

    package: Package
    tables: Mapping[str, TableSheet]  # whose rows are left out


def as_bytes(book: Workbook, compression: int = COMPRESSION) -> bytes:
    """Its formulas have no stored results."""
    return with_outline(book, compression)[0]


def with_outline(book: Workbook, compression: int) -> tuple[bytes, Outline]:
    progress.report("Saving the workbook")
    sheets: list[object] = list(book.worksheets)
    tables = [sheet for sheet in sheets if isinstance(sheet, TableSheet)]
    package = Package(_without_rows(book, tables), "The new workbook")
    package.parts |= carried_parts(book, package)
    # A partly formatted text may be hidden, so whoever reads the outline must see where it recurs.
    is_plain = not any(b"rPr" in package.parts[path] for path in package.linked("sharedStrings"))
    left_out = {s.title: s for s in tables if is_plain and _ends_above_its_table(package, s)}
    parts: dict[str, bytes | Iterable[bytes]] = dict(package.parts)
    for sheet in tables:
        path = package.sheets[sheet.title].path
        parts[path] = pieces = _with_table(package.parts[path], sheet)
        if sheet.title not in left_out:
            parts[path] = package.parts[path] = b"".join(pieces)
    del parts[_STYLES]
    parts[_STYLES] = _styles(book, package)  # last, because writing the tables adds to them
    return zipped(parts, compression), Outline(package, left_out)


def _ends_above_its_table(package: Package, sheet: TableSheet) -> bool:
    own = _ROW.findall(package.parts[package.sheets[sheet.title].path].decode())
    return all(int(number) < sheet.table.first_row for _, number, _ in own)


def _without_rows(book: Workbook, tables: list[TableSheet]) -> bytes:
    try:
        for sheet in tables:
            sheet.rows_follow = True
        ExcelWriter(book, ZipFile(buffer := io.BytesIO(), "w", ZIP_STORED)).save()
    finally:
        for sheet in tables:
            sheet.rows_follow = False
    return buffer.getvalue()


def _styles(book: Workbook, package: Package) -> Iterator[bytes]:
    package.parts[_STYLES] = tostring(write_stylesheet(book))
    yield package.parts[_STYLES]


def _with_table(part: bytes, sheet: TableSheet) -> Iterator[bytes]:
    progress.report(f"Writing {sheet.title}")
    before, opens, rest = part.decode().partition("<sheetData>")
    inside, closes, after = rest.partition("</sheetData>")
    own = {int(number): f"{tag}>{cells}" for tag, number, cells in _ROW.findall(inside)}
    yield (before + opens).encode()
    rows = _rows(own, sheet)
    while batch := "".join(islice(rows, _BATCH)):
        yield batch.encode()
    yield (closes + after).encode()


def _rows(own: dict[int, str], sheet: TableSheet) -> Iterator[str]:
    """`own` are the rows that openpyxl wrote, unclosed. The table goes to the right of them."""
    first = sheet.table.first_row
    yield from (f"{own.pop(number)}</row>" for number in list(own) if number < first)
    for number, cells in enumerate(sheet.table_rows(), start=first):
        opening = own.pop(number, None) or f'<row r="{number}">'
        yield f"{opening}{cells}</row>"
    yield from (f"{below}</row>" for below in own.values())
