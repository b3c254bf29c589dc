"""Rows of a table's sheet that are plainly none of its records. They are logged and left out."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from indexcore.arrays import Flags
from indexcore.english import first_few
from indexcore.inputs.formats.sheet import InputColumn
from indexcore.inputs.parsing.cells import Cell, is_isin, key, shape, shown
from indexcore.inputs.parsing.data_rows import is_idle, is_summary
from indexcore.inputs.tables import notices as said
from indexcore.inputs.tables.headings import Header

_NO_BOND = re.compile(r"(?i)\b(cash|money market|futures?|forwards?|fx|swaps?|margin|barmittel)\b")
_NO_ISIN = re.compile(r"(?i)|[-–—]+|n/?a|[A-Z]{3}|.*(cash|_ccy).*")
_NO_COUNTRY = re.compile(r"supra(national)?s?|snat|multi(national)?|eu|europeanunion|eurozone")


def records(columns: dict[str, InputColumn], header: Header, start: int) -> dict[str, InputColumn]:
    """`start` is the row from which the columns were read."""
    if header.table == "bonds" and "name" in columns:
        columns = _without(columns, _sections(columns))
    if "isin" in columns and header.table in ("bonds", "prices", "amounts"):
        columns = _without(columns, _other_holdings(columns["isin"], header, start))
    if header.table == "bonds" and "isin" in columns:
        columns = _without(columns, _of_no_country(columns, header))
    return columns


def _without(columns: dict[str, InputColumn], rows: Flags | None) -> dict[str, InputColumn]:
    if rows is None or not rows.any():
        return columns
    return {name: column.take(np.flatnonzero(~rows)) for name, column in columns.items()}


def _where(column: InputColumn, test: Callable[[Cell], object]) -> Flags:
    codes, cells = column.distinct
    found = np.array([bool(test(cell)) for cell in cells], bool)
    rows: Flags = found[codes] if found.any() else np.zeros(len(column), bool)
    return rows


def _sections(columns: dict[str, InputColumn]) -> Flags:
    """A debt office's list has labels such as Short among its names, and repeats its header."""
    names = columns["name"]
    labels = np.ones(len(names), bool)
    for column in (column for column in columns.values() if column is not names):
        labels &= _where(column, partial(is_idle, column=column))
    if labels.any():
        texts = first_few([repr(shown(names.cell(int(at)))) for at in np.flatnonzero(labels)], 12)
        names.sheet.note(
            said.SECTIONS if "type" in columns else said.UNTYPED_SECTIONS, titles=texts
        )
    return labels


def _names_no_bond(cell: Cell) -> bool:
    return is_summary(cell) or bool(_NO_BOND.search(shown(cell).replace("_", " ")))


def _other_holdings(isins: InputColumn, header: Header, start: int) -> Flags | None:
    """A fund's cash and derivatives have no ISIN, and a name or an asset class that says so."""
    doubtful = np.flatnonzero(_where(isins, lambda cell: _NO_ISIN.fullmatch(shown(cell))))
    if not doubtful.size:
        return None
    sheet, rows = header.sheet, np.zeros(len(isins), bool)
    worded = {at for row in sheet.head[start:] for at, c in enumerate(row) if shape(c) == "text"}
    for column in sheet.read(dict.fromkeys(sorted(worded), ""), start) if worded else ():
        own = column.take(np.asarray(isins.take(doubtful).rows) - start)
        rows[doubtful] |= _where(own, _names_no_bond)
    if rows.any():
        sheet.note(said.NO_BONDS, count=int(rows.sum()), row=isins.row_name(int(rows.argmax())))
    return rows


def _of_no_country(columns: dict[str, InputColumn], header: Header) -> Flags | None:
    """The European Union's bonds stand in many lists of government bonds."""
    isins = columns["isin"]
    if "country" in columns:
        rows = _where(columns["country"], lambda cell: _NO_COUNTRY.fullmatch(key(cell)))
    elif header.derived.get("country") == "isin":
        rows = _where(isins, lambda cell: is_isin(cell) and key(cell).startswith("eu"))
    else:
        return None
    if rows.any():
        names = [shown(isins.cell(int(at))) for at in np.flatnonzero(rows)]
        isins.sheet.note(said.NO_COUNTRY, isins=first_few(names, 5))
    return rows
