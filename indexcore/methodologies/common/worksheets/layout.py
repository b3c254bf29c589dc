"""What each methodology puts in a workbook, between the parameters and the history."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import pandas as pd

from indexcore.inputs.model import MarketData
from indexcore.spreadsheet.table import Table

Window: TypeAlias = tuple[dt.date | None, dt.date | None]  # None: the layout's default
SheetRows: TypeAlias = Callable[[str], Sequence[Sequence[Any]]]  # by name; none if it is absent


@dataclass(frozen=True)
class VerificationLine:
    """A line of the verification. Formulas are written as in a `Table`, with the table's key."""

    label: str  # at most about 55 characters
    value: str
    relation: Literal["<=", ">=", ">", "=", "~"]  # "~": equal within the tolerance
    limit: str | float
    format: str


@dataclass(frozen=True)
class Figure:
    """Shown on the verification sheet, where it never fails."""

    label: str
    value: str
    target: str
    format: str


@dataclass(frozen=True)
class Content:
    inputs: Sequence[Table]  # sheets named `Inputs...`, which the reader can read back
    workings: Sequence[Table]
    level: str  # the unrounded level, for a row of History: "{Index.level}"
    checks: Sequence[VerificationLine] = ()
    figures: Sequence[Figure] = ()
    facts: Sequence[tuple[str, str]] = ()  # label and text, for the cover
    window: tuple[dt.date, dt.date] | None = None  # the days with live bond-level formulas
    complete: bool = True  # whether the whole history can be recomputed from `inputs`


@dataclass(frozen=True)
class Layout:
    """A methodology's worksheets, and what is needed to read them back."""

    empty_inputs: Callable[[Any], Sequence[Table]]  # from the definition, for a template
    content: Callable[[Any, Window], Content]  # from the calculation
    windowed: bool = False
    # Where a content is not `complete`: the core's unrounded levels for the window, by date. It is
    # given the definition, the workbook's own inputs and sheets, its window, and its stored
    # unrounded levels by date, from which it takes the level that the window starts from.
    recompute: (
        Callable[
            [Any, MarketData, SheetRows, tuple[dt.date, dt.date], "pd.Series[float]"],
            "pd.Series[float]",
        ]
        | None
    ) = None
    # Of these data, the tables of which a content that is not `complete` holds only some rows.
    excerpts: Callable[[MarketData], Sequence[str]] = lambda data: ()
    kept_sheet: str = ""  # where a restatement keeps values that must not move


def cell_name(parameter: str) -> str:
    """`components.2.weight` is the cell `weight_2`; `rate.day_basis` is `rate_day_basis`."""
    if amended := re.fullmatch(r"amendments\.(\d+)\.(.+)", parameter):
        return f"amendment_{amended[1]}_{cell_name(amended[2])}"
    return re.sub(r"\W", "_", re.sub(r"^\w+\.(\d+)\.(\w+)$", r"\2_\1", parameter))
