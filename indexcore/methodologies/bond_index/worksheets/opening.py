"""The `Opening` sheet, and recomputing the window from what a workbook holds."""

import datetime as dt
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import pandas as pd

from indexcore.arrays import as_days
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData
from indexcore.methodologies.bond_index.data.market import BondQuotes
from indexcore.methodologies.bond_index.method import Method
from indexcore.methodologies.bond_index.run import B, Opening, run
from indexcore.methodologies.bond_index.worksheets.columns import dates, isins, nominal
from indexcore.methodologies.bond_index.worksheets.window import Live
from indexcore.methodologies.common.worksheets.layout import SheetRows
from indexcore.spreadsheet.table import TITLED_FIRST_ROW, Table

OPENING = "Opening"

_KINDS = (str, Real, dt.date)


def opening_table(live: Live) -> list[Table]:
    before, universe = live.compositions[0].before, live.calculation.method.universe
    columns = [
        isins(universe.isin[before.bonds]),
        nominal("holding", "Holding", values=before.holding),
        dates("since", "Owned since", before.since),
    ]
    purpose = f"What the index held going into {as_days(live.days[0])}."
    return [Table(OPENING, purpose, columns, len(before.bonds))] if before.bonds.size else []


def _held(rows: Sequence[Sequence[Any]]) -> pd.DataFrame:
    """From the rows of the sheet OPENING, which is absent at the start."""
    held = [row[:3] for row in rows[TITLED_FIRST_ROW - 1 :] if row[0]]
    if not all(len(row) == len(_KINDS) and all(map(isinstance, row, _KINDS)) for row in held):
        raise InputError(f"The sheet {OPENING} has been edited: a row is no longer complete.")
    return pd.DataFrame(held, columns=["isin", "holding", "since"]).sort_values("isin")


def recomputed(
    methodology: Callable[[B, BondQuotes], Method[B]],
    definition: B,
    data: MarketData,
    sheet_rows: SheetRows,
    window: tuple[dt.date, dt.date],
    stored: "pd.Series[float]",
) -> "pd.Series[float]":
    """With its methodology given, a `Layout.recompute`."""
    held = _held(sheet_rows(OPENING))
    if (level := stored.get(pd.Timestamp(window[0]))) is None:
        raise InputError(f"The history has no level on {window[0]}, where its live window opens.")
    opening = Opening(
        window[0],
        level,
        list(held["isin"]),
        held["holding"].to_numpy(float),
        as_days(held["since"]),
    )
    done = run(methodology, definition, data, window[1], opening)
    return pd.Series(done.unrounded, pd.DatetimeIndex(done.days, name="date"))
