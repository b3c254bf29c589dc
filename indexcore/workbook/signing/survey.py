"""One pass over a workbook's cells, which gives its seal and whatever could deceive the eye."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from indexcore import progress
from indexcore.errors import InputError
from indexcore.spreadsheet.calculation_settings import ROUNDED, unusual_settings
from indexcore.spreadsheet.contents import (
    hidden_names,
    read_names,
    uses_1904_dates,
)
from indexcore.spreadsheet.look.margins import Margin
from indexcore.spreadsheet.look.rules import Area, area
from indexcore.spreadsheet.look.sheets import SheetLook, concealed_texts, oddities
from indexcore.spreadsheet.look.styles import Styles
from indexcore.spreadsheet.package import MAIN, Package
from indexcore.spreadsheet.rows import Row, batches, shared_texts
from indexcore.spreadsheet.table_sheet import TableSheet
from indexcore.workbook.pages.cover import COVER, is_in_margin
from indexcore.workbook.pages.sign_off import SIGN_OFF
from indexcore.workbook.signing.digests import Digests
from indexcore.workbook.signing.seal import Seal
from indexcore.workbook.signing.sheet import sealed_rows

Watcher = Callable[[str, Sequence[Row]], None]


@dataclass
class Survey:
    seal: Seal
    oddities: list[str] = field(default_factory=list)  # on our sheets, which are written with none
    covered: list[str] = field(default_factory=list)  # where a picture lies over results
    # Texts in page headers and footers that the seal leaves out, each with its sheets.
    labels: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    unsealed_margins: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))


def survey(
    package: Package,
    format: int,
    ours: Collection[str],
    watch: Watcher | None = None,
    sealed: Seal | None = None,
    tables: Mapping[str, TableSheet] | None = None,
) -> Survey:
    """`format` is that of `sealed`, or of a new seal. `watch` sees each batch of rows.

    `tables` are the sheets whose table's rows are not in the package, as in an `Outline`.
    """
    words = partial(_words_of_seal_2, sealed or {}) if format == 2 else Margin.words
    try:
        return _survey(package, format, ours, watch, words, tables or {})
    except (ValueError, TypeError) as error:  # an attribute that is missing, or no number
        raise InputError(f"{package.name}: its formatting is damaged ({error}).") from None


def _words_of_seal_2(sealed: Seal, margin: Margin) -> str:
    """That format took in a label's words, where the label was there first."""
    whole, sheets = margin.words_of_seal_2(labelled=True), sealed.get("sheets", {}).values()
    was_sealed = any(["margins", whole] in sheet["look"]["marks"] for sheet in sheets)
    return whole if was_sealed else margin.words_of_seal_2(labelled=False)


def _survey(
    package: Package,
    format: int,
    ours: Collection[str],
    watch: Watcher | None,
    words: Callable[[Margin], str],
    tables: Mapping[str, TableSheet],
) -> Survey:
    shared, styles = shared_texts(package), Styles(package)
    found = Survey(
        {
            "sheets": {},
            "names": read_names(package),
            "hidden_names": hidden_names(package),
            "dates_from_1904": uses_1904_dates(package),
            "rounds_to_display": ROUNDED in unusual_settings(package),
            "ours": list(ours),
        }
    )
    concealed = {
        text
        for path in package.linked("sharedStrings")
        if b"rPr" in package.parts[path]
        for text in concealed_texts(package, path, styles)
    }
    for name, sheet in package.sheets.items():
        progress.report(f"Reading {name}")
        digests = Digests(format)
        is_users = is_in_margin if name == COVER else None
        seen = SheetLook(package, name, styles, concealed, ours=name in ours, is_users=is_users)
        arrays = [] if format == 1 or name in ours else _array_areas(package, name)
        for rows in batches(package, name, shared):
            if watch:
                watch(name, rows)
            rows = sealed_rows(rows) if name == SIGN_OFF else rows
            rows = [_without_array_results(row, arrays) for row in rows] if arrays else rows
            digests.add(rows)
            seen.add(rows)
        if name in tables:
            seen.add(digests.add_table(tables[name]))
        look = seen.look(words)
        for margin in seen.margins:
            if margin.label:
                found.labels[margin.label.text.strip()].add(name)
            # Format 2 also differs in where it puts spaces.
            if name in ours and words(margin).replace(" ", "") != margin.words().replace(" ", ""):
                found.unsealed_margins[margin.words()].add(name)
        found.seal["sheets"][name] = {"state": sheet.state, **digests.result(), "look": look}
        if name in ours:
            odd = oddities(_without_margins(look) if name == COVER else look)
            odd += [f"the state {sheet.state}"] * (sheet.state != "visible")
            found.oddities += [f"{name} has {each}" for each in odd]
            found.covered += [f"{name}, from cell {corner}" for corner in seen.covered_results()]
    return found


def _array_areas(package: Package, sheet: str) -> list[Area]:
    path = package.sheets[sheet].path
    formulas = package.xml(path).iter(f"{MAIN}f") if b"array" in package.parts[path] else ()
    return [area(each.get("ref", "")) for each in formulas if each.get("t") == "array"]


def _without_array_results(row: Row, arrays: list[Area]) -> Row:
    """A file stores an array formula in its first cell, and the other results as if typed."""
    across = [(left, right) for left, top, right, bottom in arrays if top <= row.number <= bottom]
    kept = (c for c in row.cells if c[1] or not any(a <= c[0] <= b for a, b in across))
    return row._replace(cells=list(kept))


def _without_margins(look: dict[str, Any]) -> dict[str, Any]:
    """The user's own entries above and beside the cover keep their formats."""
    cells = {
        column: [run for run in runs if not is_in_margin(run[0], int(column))]
        for column, runs in look["cells"].items()
    }
    marks = [mark for mark in look["marks"] if mark[0] != "columns" or mark[1] in ("A", "B")]
    return {"cells": cells, "marks": marks}
