"""Results as Excel can take them: rows of numbers, text and booleans, and nothing else."""

import datetime as dt
import math
import textwrap
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from indexcore.arrays import SERIAL_ZERO

Plain: TypeAlias = float | str | bool
Grid: TypeAlias = list[list[Plain]]

LONGEST_TEXT = 255  # an array that holds a longer text is #VALUE! as a whole


def plain(value: Any) -> Plain:
    """Dates become serial numbers, which no time zone can shift; what is missing becomes ""."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if pd.isna(value):
        return ""
    if isinstance(value, dt.date | np.datetime64):
        return float((pd.Timestamp(value).date() - SERIAL_ZERO).days)
    number = float(value)
    return number if math.isfinite(number) else str(number)


def heading(name: str) -> str:
    return name[:1].upper() + name[1:].replace("_", " ")


def table(frame: pd.DataFrame) -> Grid:
    """Headings, then the rows. A text too long for one cell runs on in the rows below."""
    grid: Grid = [[heading(name) for name in frame.columns]]
    for row in frame.itertuples(index=False):
        pieces = [_pieces(plain(value)) for value in row]
        grid.extend(map(list, zip_longest(*pieces, fillvalue="")))
    return grid


def _pieces(value: Plain) -> list[Plain]:
    if isinstance(value, str) and len(value) > LONGEST_TEXT:
        return list(textwrap.wrap(value, LONGEST_TEXT))
    return [value]
