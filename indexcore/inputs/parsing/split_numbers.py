"""Numbers that were split in two at their comma, because a CSV file does not quote them."""

import re

from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import InputColumn
from indexcore.inputs.parsing.cells import has_no_value, key, shape, shown
from indexcore.inputs.parsing.headings import CURRENCIES, REMARKS, names_other_values
from indexcore.log import Notice

_OF_WORDS = {*CURRENCIES, *REMARKS, "", "name"}
_ENOUGH_ROWS = 5

_PROBLEM = (
    "In {row}, {own},{beside} may be one number that is split at its comma, so that {heading} "
    "holds only {own}."
)
_BY_HAND = "Export the file with semicolons, or put such numbers in double quotes"
_SPLIT = Notice("split-number", "suspect", f"{_PROBLEM} {_BY_HAND}.", warning=True)


def doubt_split(column: InputColumn, next_heading: str) -> None:
    """Under `Date,NAV,Note`, the row `2024-01-15,10,5` has as many fields as the header.

    A file with more fields than headings is refused when it is read.
    """
    sheet, at = column.sheet, column.position
    if sheet.separator != "," or sheet.style.decimal or at + 1 >= sheet.width or not len(column):
        return
    pairs = []
    for number in range(int((column.whole or column).rows[0]), len(sheet.head)):
        own, beside = sheet.head[number][at : at + 2]
        if shape(own) == "number" and not has_no_value(beside):
            if not re.fullmatch(r"-?[0-9]+(\.[0-9]{3})?", shown(own)):
                return
            pairs.append((number, shown(own), shown(beside)))
    thousands = [p for p in pairs if re.fullmatch(r"[0-9]{1,3},[0-9]{3}\.[0-9]+", ",".join(p[1:]))]
    decimals = [p for p in pairs if re.fullmatch(r"-?[0-9.]+,[0-9]+%?", ",".join(p[1:]))]
    if not pairs or len(pairs) not in (len(thousands), len(decimals)):
        return
    if all("." in own for _, own, _ in pairs) and not _padded(pairs):
        return  # values with three decimals beside a column of counts
    number, own, beside = pairs[0]
    facts = {"row": sheet.row_name(number), "own": own, "beside": beside, "heading": column.name}
    if key(next_heading) in _OF_WORDS or (_padded(pairs) and "." not in own):
        remedy = sheet.settle(_BY_HAND, "decimal", ".")
        remedy = remedy.replace(", or add", ". If they are two numbers, add", 1)
        raise InputError(f"{sheet.origin}: {_PROBLEM.format(**facts)} {remedy}")
    if len(pairs) >= _ENOUGH_ROWS and not names_other_values(next_heading):
        sheet.note(_SPLIT, **facts)


def _padded(pairs: list[tuple[int, str, str]]) -> bool:
    """No number of its own is written 05."""
    return any(re.match("0[0-9]", beside) for _, _, beside in pairs)
