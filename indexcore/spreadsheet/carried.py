"""What openpyxl loses of a workbook that it opens and saves: read here, and put back on saving."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from lxml import etree
from openpyxl import Workbook
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.formula import ArrayFormula

from indexcore.spreadsheet.package import MAIN, Package

_TYPES = "[Content_Types].xml"


class _Part(NamedTuple):
    path: str
    content_type: str
    listing: str  # the part that refers to it
    relation: str
    content: bytes = b""


# Excel takes an array formula for one that spills if its cell points to this entry.
_SPILLS = _Part(
    "xl/metadata.xml",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml",
    "xl/_rels/workbook.xml.rels",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships/sheetMetadata",
    f'<metadata xmlns="{MAIN[1:-1]}" '
    'xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    '<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" copy="1" '
    'pasteAll="1" pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1" '
    'clearComments="1" assign="1" coerce="1" cellMeta="1"/></metadataTypes>'
    '<futureMetadata name="XLDAPR" count="1"><bk><extLst>'
    '<ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}">'
    '<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>'
    '<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'.encode(),
)
# Where Excel keeps a sensitivity label, unless it is among the file's properties.
_LABEL = _Part(
    "docMetadata/LabelInfo.xml",
    "application/vnd.ms-office.classificationlabels+xml",
    "_rels/.rels",
    "http://schemas.microsoft.com/office/2020/02/relationships/classificationlabels",
)

_labels: WeakKeyDictionary[Workbook, _Part] = WeakKeyDictionary()


class SpillingFormula(ArrayFormula):
    """An array formula that takes the size of its result."""


def carry_over(package: Package, book: Workbook) -> None:
    """Completes `book`, which openpyxl has read from `package`."""
    if _LABEL.path in package.parts:
        _labels[book] = _LABEL._replace(content=package.parts[_LABEL.path])
    for sheet in book.worksheets:
        _mark_spills(package, sheet)


def _mark_spills(package: Package, sheet: Any) -> None:
    path = package.sheets[sheet.title].path
    if b" cm=" not in package.parts[path]:
        return
    for stored in package.xml(path).iterfind(f".//{MAIN}c[@cm][@r]"):
        first = sheet[stored.get("r")]
        if isinstance(formula := first.value, ArrayFormula):
            for place in CellRange(formula.ref).cells:  # its old results, stored as if typed
                if place in sheet._cells:
                    sheet._cells[place].value = None
            first.value = SpillingFormula(formula.ref, formula.text)


def carried_parts(book: Workbook, package: Package) -> dict[str, bytes]:
    """The parts to add to `package`, which openpyxl has written from `book`, or to replace."""
    parts = dict(_spilling_sheets(book, package))
    for part in filter(None, (_SPILLS if parts else None, _labels.get(book))):
        types, listing = package.parsed(parts.get(_TYPES, package.parts[_TYPES])), part.listing
        _append(types, "Override", PartName=f"/{part.path}", ContentType=part.content_type)
        links = package.xml(listing)
        _append(links, "Relationship", Id="rIdCarried", Type=part.relation, Target=f"/{part.path}")
        parts |= {_TYPES: etree.tostring(types), listing: etree.tostring(links)}
        parts[part.path] = part.content
    return parts


def _spilling_sheets(book: Any, package: Package) -> Iterator[tuple[str, bytes]]:
    for sheet in book.worksheets:
        cells = (cell for cell in sheet._cells.values() if isinstance(cell.value, SpillingFormula))
        if places := "|".join(cell.coordinate for cell in cells):
            path = package.sheets[sheet.title].path
            yield path, re.sub(f'<c r="({places})"'.encode(), rb'\g<0> cm="1"', package.parts[path])


def _append(parent: Any, tag: str, **attributes: str) -> None:
    etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)
