"""How exactly a column of numbers is printed."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from indexcore.arrays import Floats
from indexcore.inputs.formats.sheet import InputColumn

_MOST_DECIMALS = 14
_FEW_VALUES = 5  # fewer different ones do not show whether trailing zeros were dropped
_USUAL_DECIMALS = 2
_OWN_DIGITS = 5  # of an exchange rate, since each currency is quoted to its own decimals
_LARGE = 9999.99  # above it, a value may well have no decimals
_IN_PERCENT_ABOVE = {"weight": 1, "volatility": 1, "exposure": 10}  # so 87 is as exact as 87%


def rounding_errors(column: InputColumn, values: Floats, field: str) -> Floats:
    """Half of the last printed digit of each value.

    Many programs drop trailing zeros, so 107.5 beside 106.59 stands for 107.50. A column is
    therefore taken to have the most decimals, or the most significant digits, of any of its cells.
    """
    known = ~np.isnan(values)
    if not known.any():
        return values
    needed = needed_decimals(np.where(known, values, 0))
    printed = np.fmax(_printed_decimals(column, values), needed)
    printed[(printed == 1) & (needed == 0)] = 0  # many programs write any whole number as 5.0
    size = np.floor(np.log10(np.abs(values), where=known & (values != 0), out=np.zeros(len(known))))
    counted = known & (values != 0)
    if (printed > needed).any() and column.numbers is None:  # the zeros are kept
        decimals = np.where(counted, printed, printed[known].max())
    else:
        digits = printed + size + 1
        decimals = np.full(len(values), printed[known].max())
        decimals[counted] = np.minimum(decimals, digits[counted].max(initial=0) - size - 1)[counted]
        if len(np.unique(values[known])) < _FEW_VALUES:
            is_small = np.abs(values) <= _IN_PERCENT_ABOVE.get(field, _LARGE)
            decimals = np.maximum(decimals, np.where(is_small, _USUAL_DECIMALS, 0))
        if field == "fx":
            decimals = np.where(digits >= _OWN_DIGITS, printed, decimals)
    return np.where(known, 0.5 * 10.0**-decimals, np.nan)


def needed_decimals(values: Floats) -> Floats:
    """The fewest decimals that write each value."""
    scaled = np.abs(values)[:, None] * 10.0 ** np.arange(_MOST_DECIMALS + 1)
    whole = np.abs(scaled - np.rint(scaled)) <= 2e-15 * scaled
    return np.where(whole.any(axis=1), whole.argmax(axis=1), _MOST_DECIMALS).astype(float)


def _printed_decimals(column: InputColumn, values: Floats) -> Floats:
    """From a cell's digits over its value, which holds whatever its marks and signs. Else NaN."""
    if column.text is None:
        return np.full(len(values), np.nan)
    text = column.text.cast(pa.string())
    digits = pc.replace_substring_regex(text, "[^0-9]", "")
    plain = pc.invert(pc.or_(pc.match_substring_regex(text, "[0-9][eE]"), pc.equal(digits, "")))
    whole = pc.if_else(plain, digits, None).cast(pa.float64()).to_numpy()
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.rint(np.log10(whole / np.abs(values))))
