"""Rates and coupons, which Excel holds as 3.5 in one cell and as 0.035 in the next."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from indexcore.errors import InputError
from indexcore.inputs.sources import RATE_UNITS, UNITS

from .cells import Cells, choice, or_blank
from .origins import ArgumentOrigin, Block

_LARGEST_FRACTION = 0.25  # a calculated number from here on is taken to be in percent

rate_unit = or_blank(choice(*RATE_UNITS))


def in_percent(rates: Cells, stated: Cells) -> Cells:
    """A cell that shows 3.5% gives 3.5. Other numbers are in the stated unit, or in percent."""
    unit, origin = stated.one(rate_unit), rates.origin
    if (typed := origin.typed_percentage) and unit != "fraction":
        raise InputError(
            f'{rates.name} is in percent. Give "fraction" as rate_unit, or write '
            f"{typed.replace('%', '')}, not {typed}."
        )
    if unit is None:
        refuse_fractions(rates.name, calculated_numbers(rates.rows, origin))
    rows = with_percentages_in(unit, rates.rows, origin)
    factor = _percent_in_one(unit)
    if unit == "fraction":
        refuse_whole_fractions(rates.name, _without_percent_sign(rates.rows, origin))
    return replace(
        rates, rows=[[each * factor if type(each) is float else each for each in r] for r in rows]
    )


def with_percentages_in(
    unit: str | None, rows: Sequence[Sequence[Any]], origin: ArgumentOrigin
) -> list[list[Any]]:
    """The rows, with the cells that show a percent sign brought to the unit of the others."""
    copy = [list(row) for row in rows]
    for row, column in _places(rows, origin.percentages):
        copy[row][column] *= 100 / _percent_in_one(unit)
    return copy


def calculated_numbers(rows: Sequence[Sequence[Any]], origin: ArgumentOrigin) -> set[float]:
    """Those that came out of a formula, and so have lost any percent sign."""
    if origin.calculated:
        return _without_percent_sign(rows, origin)
    return {rows[row][column] for row, column in _places(rows, origin.formulas)}


def refuse_fractions(name: str, calculated: Iterable[float], way: str = "rate_unit") -> None:
    largest = max(calculated, key=abs, default=0)
    if _may_be_fraction(largest):
        raise InputError(
            f"{name} is calculated or looked up, and {largest:.6g} can be in either of two units. "
            f'Give {way} as "fraction" if it means {largest * 100:.6g}%, '
            f'or as "percent" if it means {largest:.6g}%.'
        )


def refuse_whole_fractions(name: str, fractions: Iterable[float]) -> None:
    largest = max(fractions, key=abs, default=0)
    if abs(largest) >= 1:
        raise InputError(
            f'{name} holds {largest:.6g}, which with rate_unit "fraction" would be '
            f'{largest * 100:.6g}%. If it means {largest:.6g}%, give "percent" as rate_unit.'
        )


def refuse_calculated_spread(name: str, value: float, way_out: str) -> None:
    if _may_be_fraction(value):
        raise InputError(
            f"settings: {name} is calculated or looked up, and {value:.6g} can be a fraction or "
            f"percentage points. Type it, or {way_out}."
        )


def _without_percent_sign(rows: Sequence[Sequence[Any]], origin: ArgumentOrigin) -> set[float]:
    shown = set(_places(rows, origin.percentages))
    return {
        cell
        for r, row in enumerate(rows)
        for c, cell in enumerate(row)
        if type(cell) is float and (r, c) not in shown
    }


def _may_be_fraction(value: float) -> bool:
    return 0 < abs(value) < _LARGEST_FRACTION


def _percent_in_one(unit: str | None) -> float:
    return float(10.0 ** UNITS[unit or "percent"])


def _places(rows: Sequence[Sequence[Any]], blocks: Iterable[Block]) -> Iterator[tuple[int, int]]:
    """Of the numbers in these blocks. Blank rows and columns may have been cut off the end."""
    for block in blocks:
        column = block.column - 1
        for row in range(block.first - 1, min(block.last, len(rows))):
            if column < len(rows[row]) and type(rows[row][column]) is float:
                yield row, column
