"""A saved sheet's cells, a batch of rows at a time, so that a large sheet needs little memory."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from lxml import etree
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError
from openpyxl.utils import column_index_from_string, get_column_letter
from openpyxl.utils.escape import unescape

from indexcore.errors import InputError
from indexcore.spreadsheet.engine import CellError
from indexcore.spreadsheet.package import MAIN, Package, zipped

Value: TypeAlias = float | str | bool | CellError | None
# Its column, its formula ("" for a constant), its value or stored result, and its style's number.
Cell: TypeAlias = tuple[int, str, Value, str]


class Row(NamedTuple):
    number: int
    height: float | None  # in points; 0 if it is hidden, and None for the sheet's default
    cells: list[Cell]  # those that hold something


# Small enough for the processor's cache, and to give the garbage collector little to look at.
_BATCH = 200  # rows
_CHUNK = 2**16  # bytes
_ROW, _VALUE, _FORMULA, _INLINE, _TEXT, _RUN = (
    MAIN + tag for tag in ("row", "v", "f", "is", "t", "r")
)
_OPENS, _CLOSES = b"<sheetData>", b"</sheetData>"
# The few spellings that we write, which are read without a parser. The last group is any other.
# `(?:x|)` matches much faster than `(?:x)?`.
_PLAIN = re.compile(
    r'<c r="([A-Z]++)([0-9]++)"(?: s="([0-9]++)"|)(?: t="(\w++)"|)(?:>(?:<f>([^<]*+)</f>|)'
    r'(?:<v>([^<]*+)</v>|<v ?/>|<is><t(?: xml:space="preserve"|)>([^<]*+)</t></is>|)</c>| ?/>)'
    r'|<row r="(\d+)"(?: ht="([\d.]+)" customHeight="1")?(?: ?/)?>|</row>|(<)'
)
_UNUSUAL = re.compile(rb"<!|<\?(?!xml )")
_column_number = cache(column_index_from_string)


class _NotPlain(Exception):
    pass


def address(row: int, column: int) -> str:
    return f"{get_column_letter(column)}{row}"


def shared_texts(package: Package) -> list[str]:
    return [text_of(item) for path in package.linked("sharedStrings") for item in package.xml(path)]


def text_of(item: Any) -> str:
    pieces = [*item.findall(_TEXT), *item.findall(f"{_RUN}/{_TEXT}")]
    return unescape("".join(piece.text or "" for piece in pieces)).replace("\r\n", "\n")


def batches(package: Package, sheet: str, shared: list[str]) -> Iterator[list[Row]]:
    """The rows in order, with `shared` from `shared_texts`."""
    with _damage_explained(package, sheet):
        rows, last = _rows(package.parts[package.sheets[sheet].path], shared), 0
        while batch := list(islice(rows, _BATCH)):
            for row in batch:
                if row.number <= last:
                    raise ValueError(f"row {row.number} follows row {last}")
                last = row.number
            yield batch


def cell_of(xml: str) -> Cell | None:
    """From a cell's XML after its address. None if it holds nothing."""
    cells = f'<sheetData><row r="1"><c r="A1"{xml}</row></sheetData>'
    (row,) = _rows(f'<worksheet xmlns="{MAIN[1:-1]}">{cells}</worksheet>'.encode(), [])
    return row.cells[0] if row.cells else None


def without_cells(package: Package, sheet: str) -> Any:
    """The sheet's XML, for all that it holds besides its rows."""
    path = package.sheets[sheet].path
    part = package.parts[path]
    if (span := _plain_span(part)) is None:
        return package.xml(path)
    return package.parsed(part[: span[0]] + part[span[1] :])


def for_the_engine(package: Package) -> bytes:
    """The file, with each formula written out on the sheets that the engine would misread.

    Excel stores a filled-down formula once. The engine then fails to move the end of a range
    such as INDEX(...):C6 down with it.
    """
    changed = {}
    for sheet in package.sheets.values():
        part = package.parts[sheet.path]
        if b'"shared"' in part and b"):" in part:
            root = package.xml(sheet.path)
            masters: dict[str, Translator] = {}
            with _damage_explained(package, sheet.name):
                for element in root.iterfind(f".//{_FORMULA}[@t='shared']"):
                    element.text = _formula(element, element.getparent().get("r", ""), masters)
                    element.attrib.clear()
            changed[sheet.path] = etree.tostring(root)
    return zipped(package.parts | changed, compression=1) if changed else package.content


@contextmanager
def _damage_explained(package: Package, sheet: str) -> Iterator[None]:
    try:
        yield
    except (etree.XMLSyntaxError, ValueError, LookupError, TokenizerError, TranslatorError) as why:
        raise InputError(f"{package.name}: the sheet {sheet} is damaged ({why}).") from None


def _plain_span(part: bytes) -> tuple[int, int] | None:
    """Where the rows lie, unless a comment or the like could make a parser see otherwise."""
    start = part.find(_OPENS)
    end = part.find(_CLOSES, start)
    if start < 0 or end < 0 or _UNUSUAL.search(part, 0, start) or b"sheetData" in part[:start]:
        return None
    # A comment among the rows is no plain spelling, and one that hid their end would leave another.
    if any(sign in part[end + len(_CLOSES) :] for sign in (b"<!", b"sheetData")):
        return None
    return start + len(_OPENS), end


def _rows(part: bytes, shared: list[str]) -> Iterator[Row]:
    done = 0
    try:
        for row in _plain_rows(part, shared):
            yield row
            done += 1
    except _NotPlain:
        yield from islice(_parsed_rows(part, shared), done, None)


def _plain_rows(part: bytes, shared: list[str]) -> Iterator[Row]:
    """About twice as fast as the parser, for the same rows."""
    if (span := _plain_span(part)) is None:
        raise _NotPlain
    at, end = span
    while at < end:
        stop = part.find(b"<row ", at + _CHUNK, end)
        stop = end if stop < 0 else stop
        chunk, at = part[at:stop].decode(), stop
        if "\r" in chunk:
            raise _NotPlain
        rows: list[Row] = []
        cells: list[Cell] = []
        current, last = "", 0
        for found in _PLAIN.findall(chunk):
            letters, number, style, kind, formula, stored, inline, opened, height, other = found
            if letters:
                column = _column_number(letters)
                if number != current or column <= last:
                    raise _NotPlain
                last = column
                value: Value
                if inline:
                    value = _inline(inline)
                elif stored and (not kind or kind == "n"):
                    value = float(stored)
                else:
                    value = _value(kind, _entities(stored), shared)
                if formula:
                    formula = _entities(formula) if "&" in formula else formula
                    cells.append((column, formula, value, style))
                elif value is not None and value != "":
                    cells.append((column, "", value, style))
            elif opened:
                current, last, cells = opened, 0, []
                rows.append(Row(int(opened), float(height) if height else None, cells))
            elif other:
                raise _NotPlain
        yield from rows


@lru_cache(maxsize=2**14)
def _inline(text: str) -> str:
    return unescape(_entities(text)).replace("\r\n", "\n")


def _entities(text: str) -> str:
    if "&" not in text:
        return text
    if "&#" in text:
        return str(etree.fromstring(f"<t>{text}</t>").text)
    text = text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", '"')
    return text.replace("&apos;", "'").replace("&amp;", "&")


def _parsed_rows(part: bytes, shared: list[str]) -> Iterator[Row]:
    masters: dict[str, Translator] = {}
    row = 0
    for _, line in etree.iterparse(
        io.BytesIO(part),
        tag=_ROW,
        resolve_entities=False,
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
    ):
        row, column = int(line.get("r", row + 1)), 0
        cells: list[Cell] = []
        for cell in line:
            if not (where := cell.get("r")):
                where = address(row, column + 1)
            letters = where.rstrip("0123456789")
            before, column = column, _column_number(letters)
            if int(where[len(letters) :]) != row or column <= before:
                raise ValueError(f"{where} is out of place in row {row}")
            formula = ""
            value: Value = None
            for child in cell:
                if child.tag == _FORMULA:
                    formula = _formula(child, where, masters)
                elif child.tag == _INLINE:
                    value = text_of(child)
                elif child.tag == _VALUE:
                    value = _value(cell.get("t"), child.text, shared)
            if formula or value not in (None, ""):
                cells.append((column, formula, value, cell.get("s", "")))
        height = "0" if line.get("hidden") in ("1", "true") else line.get("ht")
        yield Row(row, float(height) if height else None, cells)
        line.clear()


def _formula(element: Any, where: str, masters: dict[str, Translator]) -> str:
    kind, text = element.get("t"), element.text or ""
    if kind == "shared":  # Excel stores a filled-down formula once
        if not text:
            return str(masters[element.get("si")].translate_formula(where))[1:]
        masters[element.get("si")] = Translator(f"={text}", where)
    return text if kind in (None, "normal", "shared") else f"{{{text}}}"


def _value(kind: str | None, text: str | None, shared: list[str]) -> Value:
    if kind in ("str", "d"):
        return unescape(text or "")
    if not text:
        return None
    if kind == "s":
        return shared[int(text)]
    if kind == "e":
        return CellError(text)
    return text in ("1", "true") if kind == "b" else float(text)
