"""A sheet's look: its cells' formats, what is hidden, and what lies over the cells."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any, TypeAlias

from openpyxl.utils import get_column_letter

from indexcore.english import first_few
from indexcore.spreadsheet.look.drawings import Drawing, drawings
from indexcore.spreadsheet.look.margins import Margin
from indexcore.spreadsheet.look.rules import rules, spans
from indexcore.spreadsheet.look.styles import CONCEALED, GENERAL, Styles, misleads
from indexcore.spreadsheet.package import MAIN, Package
from indexcore.spreadsheet.rows import Row, address, text_of, without_cells

# "cells": for each column, the rows at which the look changes. "marks": pairs of a key of `_MARKS`
# and a place or text. "drawings": the fields of each `Drawing`.
Look: TypeAlias = dict[str, Any]

_MARKS = {
    "rows": "hidden rows {}",
    "columns": "a hidden or very narrow column {}",
    "merged": "merged cells {}",
    "rule": "a conditional format on {}",
    "note": "a note ({})",
    "text": "a partly concealed text in {}",
    "margins": "the page header or footer {}",
    "print": "the print area {}",
    "setting": "the setting {}",
    "object": "a background, control or embedded object ({})",
}
_NEVER_OURS = ("rows", "columns", "text")
_LOWEST_ROW, _NARROWEST_COLUMN = 5.0, 4.0  # in points, and in characters
_POINTS_PER_CHARACTER = 5.5
_OBJECTS = ("picture", "controls", "oleObjects", "legacyDrawingHF")
_ON, _OFF = ("1", "true"), ("0", "false")
_NAMED = 3


class SheetLook:
    """Is given the sheet's rows in order, and then asked.

    Spreadsheets respell the formats of cells that we did not write, so there only those count
    that can mislead.
    """

    def __init__(
        self,
        package: Package,
        sheet: str,
        styles: Styles,
        concealed: Set[str],
        *,
        ours: bool,
        is_users: Callable[[int, int], bool] | None = None,
    ) -> None:
        """`concealed` are the workbook's shared texts that `concealed_texts` finds.

        `is_users` tells by row and column which cells of a sheet of ours are left to the user.
        """
        self._is_users = is_users
        path = package.sheets[sheet].path
        if ours and b"rPr" in package.parts[path]:
            concealed = {*concealed, *concealed_texts(package, path, styles)}
        self._concealed = concealed if ours else set()
        self._concealed_cells: list[str] = []
        self._package, self._sheet, self._styles, self._ours = package, sheet, styles, ours
        self._looks = {
            number: look if ours else _if_misleading(look) for number, look in styles.looks.items()
        }
        self._drawn_on = bool(package.linked("drawing", path))
        self._root = without_cells(package, sheet)
        defaults = self._root.iter(f"{MAIN}sheetFormatPr")
        self._defaults: dict[str, str] = next((dict(each.attrib) for each in defaults), {})
        self._default_height = float(self._defaults.get("defaultRowHeight", 15))
        self._heights: dict[int, float] = {}
        self._hidden_rows: list[int] = []
        self._runs: dict[int, list[list[Any]]] = {}
        self._style_above: dict[int, str] = {}
        self._formula_rows: dict[int, list[int]] = {}  # the first and the last, by column

    def add(self, rows: Sequence[Row]) -> None:
        above, formula_rows = self._style_above, self._formula_rows
        drawn_on = self._drawn_on
        for number, height, cells in rows:
            if height is not None:
                self._heights[number] = height
            if cells and (self._default_height if height is None else height) < _LOWEST_ROW:
                self._hidden_rows.append(number)
            if self._concealed:
                places = (cell[0] for cell in cells if cell[2] in self._concealed)
                self._concealed_cells += (address(number, column) for column in places)
            for column, formula, _, style in cells:
                if above.get(column) != style:
                    above[column] = style
                    runs, look = self._runs.setdefault(column, []), self._looks.get(style, GENERAL)
                    if self._is_users and self._is_users(number, column):
                        look = _if_misleading(look)
                        del above[column]
                    if not runs or runs[-1][1] != look:
                        runs.append([number, look])
                if drawn_on and formula:
                    formula_rows.setdefault(column, [number, number])[1] = number

    @cached_property
    def margins(self) -> list[Margin]:
        return [Margin(each.text or "") for each in self._root.iterfind(f"{MAIN}headerFooter/*")]

    def look(self, words: Callable[[Margin], str]) -> Look:
        """`words` are those of a page header or footer that count."""
        marks = {*self._marks(), *(("margins", words(each)) for each in self.margins if self._ours)}
        return {
            "cells": {str(column): runs for column, runs in sorted(self._runs.items())},
            "marks": [list(mark) for mark in sorted(marks) if mark[1]],
            "drawings": [asdict(each) for each in self._drawings],
        }

    def covered_results(self) -> list[str]:
        """The corner of each picture or shape that lies over cells with formulas."""
        return [
            each.corner
            for each in self._drawings
            if each.kind != "chart"
            and any(
                each.edges[0] < last and first - 1 < each.edges[1]
                for column, (first, last) in self._formula_rows.items()
                if each.edges[2] < column and column - 1 < each.edges[3]
            )
        ]

    @cached_property
    def _drawings(self) -> list[Drawing]:
        found = drawings(
            self._package,
            self._sheet,
            lambda row: self._heights.get(row, self._default_height),
            lambda column: self._width(column) * _POINTS_PER_CHARACTER,
        )
        if self._root.tag == f"{MAIN}chartsheet":  # its chart takes the size of the printer's page
            return [replace(each, edges=[0, 0, 0, 0]) for each in found]
        return list(found)

    def _width(self, column: int) -> float:
        usual = self._defaults.get("defaultColWidth", 9)
        for each in self._root.iterfind(f"{MAIN}cols/{MAIN}col"):
            if int(each.get("min")) <= column <= int(each.get("max")):
                return 0.0 if each.get("hidden") in _ON else float(each.get("width", usual))
        return float(usual)

    def _marks(self) -> Iterator[tuple[str, str]]:
        root, package = self._root, self._package
        path = package.sheets[self._sheet].path
        narrowest = _NARROWEST_COLUMN if self._ours else 0.5
        narrow = [column for column in sorted(self._runs) if self._width(column) < narrowest]
        yield from (("rows", span) for span in _spans(self._hidden_rows))
        yield from (("columns", get_column_letter(column)) for column in narrow)
        yield from (("merged", each.get("ref")) for each in root.iter(f"{MAIN}mergeCell"))
        yield from (("object", tag) for tag in _OBJECTS if root.find(f".//{MAIN}{tag}") is not None)
        for rule in rules(root, self._styles, only_misleading=not self._ours):
            yield "rule", rule
        for notes in package.linked("comments", path):
            for note in package.xml(notes).iter(f"{MAIN}comment"):
                words = "".join(each.text or "" for each in note.iter(f"{MAIN}t"))
                yield "note", f"{note.get('ref')}: {' '.join(words.split())}"
        if any(view.get("showZeros") in _OFF for view in root.iter(f"{MAIN}sheetView")):
            yield "setting", "that hides zeros"
        if self._ours:
            yield from (("text", cell) for cell in self._concealed_cells)
            yield "print", self._print_area()

    def _print_area(self) -> str:
        number = str(list(self._package.sheets).index(self._sheet))
        return ",".join(
            area.rpartition("!")[2].replace("$", "")
            for each in self._package.workbook.iter(f"{MAIN}definedName")
            if (each.get("name"), each.get("localSheetId")) == ("_xlnm.Print_Area", number)
            for area in (each.text or "").split(",")
        )


def _if_misleading(look: str) -> str:
    code = look.removesuffix(CONCEALED)
    return code if misleads(code) else GENERAL


def _spans(numbers: Iterable[int]) -> list[str]:
    joined = spans((number, number) for number in numbers)
    return [f"{first} to {last}" if last > first else str(first) for first, last in joined]


def concealed_texts(package: Package, path: str, styles: Styles) -> list[str]:
    """The texts in one part of the file of which some characters are made unreadable."""
    fonts = package.xml(path).iter(f"{MAIN}rPr")
    return sorted({text_of(f.getparent().getparent()) for f in fonts if styles.conceals(f)})


def look_changes(then: Look, now: Look, *, same_cells: bool) -> list[str]:
    """Phrases for what differs. Formats can be compared only if the cells are the same."""
    found = _format_changes(then["cells"], now["cells"]) if same_cells else []
    for marks, other, said in ((now, then, "now has"), (then, now, "no longer has")):
        differing = (_described(*mark) for mark in marks["marks"] if mark not in other["marks"])
        found += [f"it {said} {each}" for each in list(dict.fromkeys(differing))[:_NAMED]]
    return [*found, *_drawing_changes(then["drawings"], now["drawings"])]


def _drawing_changes(then: list[dict[str, Any]], now: list[dict[str, Any]]) -> Iterator[str]:
    gone, new = [Drawing(**each) for each in then], []
    for drawing in (Drawing(**each) for each in now):
        if same := next((each for each in gone if each.resembles(drawing)), None):
            gone.remove(same)
        else:
            new.append(drawing)
    for drawing in new:
        if old := next((each for each in gone if each.kind == drawing.kind), None):
            gone.remove(old)
            moved = old.corner != drawing.corner
            how = f"was moved to {drawing.corner}" if moved else "was changed or resized"
            yield f"the {old.kind} at {old.corner} {how}"
        else:
            yield f"a {drawing.kind} at {drawing.corner} was added"
    yield from (f"the {each.kind} at {each.corner} was removed" for each in gone)


def _format_changes(then: dict[str, list[Any]], now: dict[str, list[Any]]) -> list[str]:
    def at(runs: list[Any], row: int) -> str:
        return str(next((look for first, look in reversed(runs) if first <= row), GENERAL))

    found = []
    for column, runs in now.items():
        if runs != (before := then.get(column, [])):
            rows = sorted({row for row, _ in (*runs, *before)})
            row = next((row for row in rows if at(runs, row) != at(before, row)), rows[0])
            found.append(
                f"the format of cell {address(row, int(column))} was {_shown(at(before, row))} "
                f"and is now {_shown(at(runs, row))}"
            )
    more = len(found) - _NAMED
    return found[:_NAMED] + [f"formats differ in {more} more columns"] * (more > 0)


def oddities(look: Look) -> list[str]:
    """What a sheet of ours never has when it is written, and what could deceive its reader."""
    found = [_described(*mark) for mark in look["marks"] if mark[0] in _NEVER_OURS]
    cells = [
        address(row, int(column))
        for column, runs in look["cells"].items()
        for row, each in runs
        if misleads(each)
    ]
    return found + [f"a format that hides the value in {first_few(cells, _NAMED)}"] * bool(cells)


def _described(kind: str, detail: str) -> str:
    if kind == "rows" and detail.isdecimal():
        return f"the hidden row {detail}"
    return _MARKS[kind].format(detail.partition(": ")[0] if kind == "rule" else detail)


def _shown(look: str) -> str:
    said = look.replace("\\", "").replace(CONCEALED, ", in text that cannot be read")
    return said.replace(GENERAL, "General") or "empty"
