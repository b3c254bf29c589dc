"""A workbook as a file: openpyxl saves it, and its tables' rows are then put in."""

import io
import re
from collections.abc import Iterable, Iterator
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


def as_bytes(book: Workbook, compression: int = COMPRESSION) -> bytes:
    """Its formulas have no stored results."""
    progress.report("Saving the workbook")
    sheets: list[object] = list(book.worksheets)
    tables = [sheet for sheet in sheets if isinstance(sheet, TableSheet)]
    package = Package(_without_rows(book, tables), "The new workbook")
    package.parts |= carried_parts(book, package)
    parts: dict[str, bytes | Iterable[bytes]] = dict(package.parts)
    for sheet in tables:
        path = package.sheets[sheet.title].path
        parts[path] = _with_table(package.parts[path], sheet)
    del parts[_STYLES]
    parts[_STYLES] = _styles(book)  # last, because writing the tables adds to them
    return zipped(parts, compression)


def _without_rows(book: Workbook, tables: list[TableSheet]) -> bytes:
    try:
        for sheet in tables:
            sheet.rows_follow = True
        ExcelWriter(book, ZipFile(buffer := io.BytesIO(), "w", ZIP_STORED)).save()
    finally:
        for sheet in tables:
            sheet.rows_follow = False
    return buffer.getvalue()


def _styles(book: Workbook) -> Iterator[bytes]:
    yield tostring(write_stylesheet(book))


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
