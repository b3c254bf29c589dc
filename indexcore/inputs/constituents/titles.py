"""What a file says outside its table: in its name, its sheet's name and the rows above it."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from indexcore.inputs.constituents.headings import OF_THE_INDEX, Vocabulary
from indexcore.inputs.constituents.statements import Side
from indexcore.inputs.formats.sheet import InputColumn, Sheet, column_of
from indexcore.inputs.parsing.cells import MONTHS, Row, shape, shown
from indexcore.inputs.parsing.dates import read_dates
from indexcore.inputs.parsing.file_names import day_in, days_in
from indexcore.inputs.parsing.headings import names_other_dates

_SIDES: dict[Side, str] = {
    "pro-forma": r"pro ?forma|projected|preview|pro sdc",
    "opening": r"open|opening|sod|start of day|adj sdc",
    "closing": r"close|closing|eod|end of day|cls",
}
_MONTH_FIRST = re.compile(rf"(?i)\b(?:{'|'.join(MONTHS)})\.? [0-9]{{1,2}},? [0-9]{{4}}\b")


def side_in(text: str) -> Side | None:
    spaced = " ".join(re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)).lower()
    named = [side for side, words in _SIDES.items() if re.search(rf"\b({words})\b", spaced)]
    return named[0] if len(named) == 1 or "pro-forma" in named else None


def side_of(sheet: Sheet, titles: Sequence[Row]) -> Side:
    """A label beside a number, such as "Previous close", says nothing about the file."""
    headlines = [
        row for row in titles if _days_in([row]) or not any(shape(cell) == "number" for cell in row)
    ]
    title = " ".join(shown(cell) for row in headlines for cell in row)
    texts = sheet.origin.sheet, sheet.origin.name.rpartition("/")[2], title
    return next(filter(None, map(side_in, texts)), "daily")


def day_of(
    sheet: Sheet, titles: Sequence[Row], others: Sequence[InputColumn]
) -> np.datetime64 | None:
    """The date in the sheet's name, in the title or in the file's name."""
    in_name = day_in(sheet.origin.label)
    written = [day_in(sheet.origin.sheet), *_days_in(titles), in_name]
    if not (first := next(filter(None, written), "")):
        return None
    if first != in_name and in_name[:4].isdigit():  # it can settle the order of day and month
        year, month, day = map(int, re.findall("[0-9]+", in_name))
        if sorted(map(int, re.findall("[0-9]+", first))) == sorted((year, month, day)):
            first = in_name
    day_read: np.datetime64 = read_dates(column_of(sheet, "of the title", 0, 0, [first]), others)[0]
    return day_read


def _days_in(titles: Sequence[Row]) -> list[str]:
    """Not those of a row such as "Inception date"."""
    lines = (" ".join(map(shown, row)) for row in titles)
    return [
        day
        for line in lines
        if not names_other_dates(re.split("[0-9]", line)[0])
        for day in (*days_in(line), *_MONTH_FIRST.findall(line))
    ]


def values_in(
    sheet: Sheet, titles: Sequence[Row], vocabulary: Vocabulary
) -> dict[str, InputColumn]:
    """The index's own values, where a label such as "Index level" stands before a number."""
    found: dict[str, InputColumn] = {}
    for number, row in enumerate(titles):
        for at, (label, cell) in enumerate(pairwise(row)):
            if (name := vocabulary.field(label)) in (*OF_THE_INDEX, "fx") and shape(
                cell
            ) == "number":
                found.setdefault(name, column_of(sheet, shown(label), at + 1, number, [cell]))
    return found
