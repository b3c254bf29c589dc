"""A column of numbers, each parsed to the nearest double. One decimal mark holds for all of it."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from indexcore.arrays import Flags, Floats
from indexcore.inputs.formats.sheet import InputColumn
from indexcore.inputs.parsing.cells import CURRENCY_CODES, GAPS, PADDING, shape
from indexcore.log import Notice

# What the numbers are. It decides what a % sign means, and whether 1.234 can be over a thousand.
Meaning: TypeAlias = Literal["amount", "percent", "fraction", "ratio"]

_SPACE = "[ \xa0\u2009\u202f]"
_SYMBOLS = "€$£¥"
_CURRENCY = "|".join([f"[{_SYMBOLS}]", *CURRENCY_CODES])
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_CORRECT_IT = "Correct it, or clear the cell if there is no value."

_SOME_PERCENT = Notice(
    "some-percent-signs",
    "suspect",
    "Some values in {heading} have a % sign. Those without, as in {row}, are read as percent too.",
    warning=True,
)


@dataclass(frozen=True)
class Numbers:
    values: Floats  # NaN where there is none
    gaps: Flags  # where a marker such as N/A stands


def read_numbers(column: InputColumn, meaning: Meaning, power: int = 0) -> Numbers:
    """`power` moves the decimal point of the values that have no % sign."""
    nowhere = np.zeros(len(column), bool)
    values, gaps, percent = column.numbers, nowhere, nowhere
    if column.days is not None:
        column.refuse(~np.isnat(column.days), f"is not a number. {_CORRECT_IT}")
    if column.text:
        values, gaps, percent = _parsed(column, meaning)
        if column.numbers is not None:
            values = np.where(np.isnan(column.numbers), values, column.numbers)
    if values is None:
        values = np.full(len(column), np.nan)
    column.refuse(np.isinf(values), f"is not a finite number. {_CORRECT_IT}")
    if percent.any():
        if meaning == "amount":
            column.refuse(
                percent, "is a percentage, but this column needs plain numbers. Correct it."
            )
        bare = ~percent & (np.nan_to_num(values) != 0)
        if meaning == "percent" and not power and bare.any():
            row = column.row_name(int(bare.argmax()))
            column.sheet.note(_SOME_PERCENT, heading=column.name, row=row)
        if meaning != "percent":
            values = np.where(percent, _shifted(values, -2), values)
    return Numbers(np.where(percent, values, _shifted(values, power)) if power else values, gaps)


def _shifted(values: Floats, power: int) -> Floats:
    """In decimal, so that 0.0333 gives the very 3.33 of a clean file. Excel keeps 15 digits."""
    distinct, codes = np.unique(values, return_inverse=True)
    return np.array([float(Decimal(f"{value:.15g}").scaleb(power)) for value in distinct])[codes]


def _parsed(column: InputColumn, meaning: Meaning) -> tuple[Floats, Flags, Flags]:
    """The values, the gaps and the cells with a % sign."""
    text = column.text
    assert text is not None
    nowhere = np.zeros(len(column), bool)
    if not pa.types.is_dictionary(text.type) and _point_is_plain(column, text, meaning):
        if (values := _cast(text)) is not None:
            return values, np.isnan(values) & _flags(text.is_valid()), nowhere
        gaps = pc.is_in(pc.ascii_lower(text), pa.array(GAPS))
        if (values := _cast(pc.if_else(gaps, None, text))) is not None:
            return values, np.isnan(values) & _flags(text.is_valid()), nowhere
    encoded = pc.dictionary_encode(text.cast(pa.string())).combine_chunks()
    codes = encoded.indices.fill_null(len(encoded.dictionary)).to_numpy()
    cells = pa.concat_arrays([encoded.dictionary, pa.array([""])])
    cells = pc.utf8_trim(pc.replace_substring_regex(cells, r'^\s*="', ""), PADDING)
    gaps = _flags(pc.is_in(pc.utf8_lower(cells), pa.array(GAPS)))
    empty = gaps | _flags(pc.equal(cells, ""))
    percent = _matches(cells, r"%\)?$")
    bare = _bare(cells)
    fits = {mark: _fits(bare, mark, percent) for mark in _OTHER}
    column.refuse(~(empty | fits["."] | fits[","])[codes], f"is not a number. {_CORRECT_IT}")
    mark = _mark(column, meaning, bare, {mark: fit[codes] for mark, fit in fits.items()}, codes)
    column.refuse(
        ~(empty | fits[mark])[codes],
        f"is not written with a decimal {_MARK_NAMES[mark]}, as the rest of this column is. "
        "Correct it.",
    )
    digits = pc.replace_substring_regex(bare, f"[{_OTHER[mark]}'’+]|{_SPACE}", "")
    values = pc.if_else(empty, None, pc.replace_substring(digits, ",", ".")).cast(pa.float64())
    return values.to_numpy(zero_copy_only=False)[codes], gaps[codes], percent[codes]


def _cast(text: pa.ChunkedArray) -> Floats | None:
    try:
        text[:100].cast(pa.float64())  # Arrow would go on to the end before it reports a failure
        values: Floats = text.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return values


def _point_is_plain(column: InputColumn, text: pa.ChunkedArray, meaning: Meaning) -> bool:
    """Whether cells of only digits and a point can be taken at face value."""
    if given := column.sheet.style.decimal:
        return given == "."
    if column.sheet.separator == "," or meaning != "amount":
        return True
    return _marks_shown(text[:1000]) == {"."}


def _bare(cells: pa.Array) -> pa.Array:
    """Without % or a currency sign, and with a plain minus."""
    signed = cells.filter(pc.match_substring_regex(cells, _CURRENCY))[:1].to_pylist()
    # A second currency is then not a number.
    sign = re.escape(re.findall(_CURRENCY, signed[0])[0]) if signed else ""
    steps = [(r"^[−–]", "-"), (r"^\(([^-+]+)\)$", r"-\1"), (f"{_SPACE}?%$", "")]
    steps.append((r"^([0-9.,]+)-$", r"-\1"))  # as accounting systems write it
    if sign:
        steps.append((f"^(-?){sign}{_SPACE}*|{_SPACE}*{sign}$", r"\1"))
    for pattern, replacement in steps:
        cells = pc.replace_substring_regex(cells, pattern, replacement, max_replacements=1)
    return cells


def _fits(cells: pa.Array, mark: str, percent: Flags | bool = False) -> Flags:
    """Which cells are numbers if `mark` is the decimal mark."""
    plain = rf"^[-+]?([0-9]+([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][-+]?[0-9]+)?$"
    grouped = (
        rf"^[-+]?[1-9][0-9]{{0,2}}(([{_OTHER[mark]}'’]|{_SPACE})[0-9]{{3}})+([{mark}][0-9]*)?$"
    )
    fits: Flags = _matches(cells, plain) | (_matches(cells, grouped) & ~np.asarray(percent))
    return fits


def _marks_shown(cells: pa.Array) -> set[str]:
    """The decimal marks that some cell leaves no doubt of."""
    cells = pc.utf8_trim(cells.cast(pa.string()), PADDING + "%" + _SYMBOLS)
    fits = {mark: _fits(cells, mark) for mark in _OTHER}
    return {mark for mark, other in _OTHER.items() if (fits[mark] & ~fits[other]).any()}


def _mark(
    column: InputColumn, meaning: Meaning, bare: pa.Array, fits: dict[str, Flags], codes: np.ndarray
) -> str:
    sheet = column.sheet
    if sheet.style.decimal:
        return sheet.style.decimal
    votes = {mark: int((fits[mark] & ~fits[other]).sum()) for mark, other in _OTHER.items()}
    doubtful = {mark: _matches(bare, f"[{mark}]")[codes] & fits[mark] for mark in _OTHER}
    used = [mark for mark in _OTHER if doubtful[mark].any()]
    if any(votes.values()):
        mark = max(votes, key=votes.__getitem__)
        if meaning != "amount":  # these never reach a thousand, so 1,234 is no grouping
            column.refuse(
                doubtful[_OTHER[mark]],
                f"is not written with a decimal {_MARK_NAMES[mark]}, as the rest of this column "
                "is. Correct it.",
            )
        return mark
    if not used or (used == ["."] and sheet.separator == ","):
        return "."
    if len(used) == 1 and meaning != "amount":
        return used[0]
    # Every cell with a mark is like 1.234, so the rest of the file has to tell.
    source = column.whole or column
    body = sheet.head[int(source.rows[0]) :]
    nearby = [
        cell for row in body for cell in row if isinstance(cell, str) and shape(cell) == "number"
    ]
    shown = _marks_shown(source.text) or _marks_shown(pa.array(nearby, pa.string()))
    if len(shown) == len(used) == 1:
        return shown.pop()
    raise column.fault(
        int(doubtful[used[0]].argmax()),
        f"can have a decimal {_MARK_NAMES[used[0]]} or a thousands separator, and no other value "
        "shows which is meant. "
        + sheet.settle("Write the numbers with four decimals", "decimal", used[0], _OTHER[used[0]]),
    )


def _matches(cells: pa.Array, pattern: str) -> Flags:
    return _flags(pc.match_substring_regex(cells, pattern))


def _flags(found: pa.Array) -> Flags:
    return np.asarray(found.fill_null(False), dtype=bool)
