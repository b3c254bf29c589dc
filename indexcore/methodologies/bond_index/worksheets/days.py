"""The columns of the `Bond days` and `Index` sheets that both methodologies have."""

from collections.abc import Sequence

import numpy as np

from indexcore.arrays import Floats
from indexcore.bonds.dates import numbered
from indexcore.methodologies.bond_index.holdings.bond_days import bond_days
from indexcore.methodologies.bond_index.method import Columns
from indexcore.methodologies.bond_index.worksheets.columns import (
    dates,
    isins,
    looked_up,
    nominal,
    pointer,
    stacked,
    text,
)
from indexcore.methodologies.bond_index.worksheets.holdings import HOLDINGS, HoldingRows
from indexcore.methodologies.bond_index.worksheets.window import Live
from indexcore.spreadsheet.style import COUNT, FINE_PERCENT, PRICE
from indexcore.spreadsheet.table import Column, Table

RETURN = "0.000000%"


def _rows(holdings: HoldingRows) -> Columns:
    """Lot by lot, each from the day it is bought, so that the row above is the day before."""
    live, pricing, parts = holdings.live, holdings.pricing, []
    for period, entries in zip(live.periods, holdings.entries, strict=True):
        held, row = bond_days(pricing.market, period), np.arange(len(period.days))[:, None]
        lot, day = np.nonzero(((row >= period.first) & (row <= live.last_rows(period))).T)
        at = day, lot
        role = np.where(day == period.first[lot], "bought", np.where(held.held[at], "held", "gone"))
        own = {
            "lot": entries[lot],
            "role": role,
            "day": np.searchsorted(live.days, period.days[day]) - 1,
            "accrued": held.accrued[at],
            "cpadj": held.cpadj[at],
            "coupon": held.coupon[at],
            "event_cash": held.event_cash[at],
        }
        priced = held.price[at] > 0
        parts.append(pricing.values(held.marks, at, period.days, period.bonds, priced) | own)
    return stacked(parts)


def bond_days_table(holdings: HoldingRows, own: Sequence[Column], interest: bool = True) -> Table:
    """`own` leads from `dirty` and the payments to `base`: the bond's value the day before."""
    pricing, rows = holdings.pricing, _rows(holdings)
    clause = pricing.definition.clause("level")
    price = (
        looked_up("Prices.bid", "entry") + '+IF({role}="bought",INDEX({Holdings.spread:},{lot}),0)'
    )
    with_interest = [
        pricing.accrued(rows),
        Column("dirty", "Dirty price", "", clause, formula="{price}+{accrued}", width=12),
        pricing.payment("cpadj", "CPAdj", rows["cpadj"]),
        pricing.payment("coupon", "Coupon", rows["coupon"]),
    ]
    columns = [
        dates("date", "Date", rows["date"]),
        isins(pricing.universe.isin[rows["bond"]]),
        text("role", "State", rows["role"], 9),
        pointer("lot", HOLDINGS, rows["lot"]),
        nominal("holding", "Holding", "INDEX({Holdings.holding:},{lot})"),
        pointer("entry", "Inputs prices", rows["entry"]),
        Column(
            "price",
            "Clean price",
            "bid, or as bought",
            pricing.clause,
            PRICE,
            formula=price,
            width=11,
        ),
        *(with_interest if interest else []),
        pricing.payment("event_cash", "Cash from events", rows["event_cash"]),
        *pricing.conversion(rows),
        *own,
        pointer("day", "Window", np.where(rows["role"] == "bought", -1, rows["day"])),
        earned(
            "weight",
            "Weight the day before",
            "{base}/INDEX({Window.base:},{day})",
            clause,
            FINE_PERCENT,
        ),
        Column("contribution", "Weight × return", "", clause, RETURN, formula="{weight}*{return}"),
    ]
    purpose = "Each holding on each day of the window. Prices and payments are per 100 nominal."
    return Table("Bond days", purpose, columns, len(rows["bond"]), key="Days")


def earned(key: str, heading: str, formula: str, clause: str, format: str = RETURN) -> Column:
    """Zero on the day a holding is bought."""
    return Column(key, heading, "", clause, format, formula=f'IF({{role}}="bought",0,{formula})')


def summed(column: str) -> str:
    return f"SUMIF({{Days.date:}},{{date}},{{Days.{column}:}})"


def window_table(live: Live, own: Sequence[Column]) -> Table:
    clause = live.calculation.definition.clause("level")
    columns = [
        dates("date", "Date", live.days[1:]),
        *own,
        Column("weights", "Sum of the weights", "", clause, FINE_PERCENT, formula=summed("weight")),
        Column(
            "return", "Sum of weight × return", "", clause, RETURN, formula=summed("contribution")
        ),
    ]
    return Table(
        "Window", "The bond-days summed for each day of the window.", columns, len(live.days) - 1
    )


def stored_or_live(live: Live, key: str, like: Column, values: Floats) -> list[Column]:
    """A value from the core outside the window, and the column `key` of Window inside it."""
    stored = values.copy()
    stored[max(live.first + 1, 0) : live.last + 1] = np.nan
    first = [None] * bool(np.isnan(values[0]))
    formula = f'IF({{day}}="",{{stored_{key}}},INDEX({{Window.{key}:}},{{day}}))'
    heading, unit, clause, format = like.heading, like.unit, like.clause, like.format
    return [
        Column(
            f"stored_{key}",
            f"{heading} outside the window",
            "from the core",
            "",
            format,
            stored,
            width=like.width,
        ),
        Column(key, heading, unit, clause, format, formula=formula, first=first, width=like.width),
    ]


def index_table(live: Live, own: Sequence[Column]) -> Table:
    """`own` ends with the column `level`."""
    calculation = live.calculation
    workings, day = calculation.workings(), np.arange(len(calculation.days))
    inside = (day > live.first) & (day <= live.last)
    columns = [
        dates("date", "Date", numbered(calculation.days)),
        pointer("day", "Window", np.where(inside, day - live.first - 1, -1)),
        *own,
        Column("bonds", "Bonds", "from the core", format=COUNT, values=workings["bonds"]),
        Column("yield", "Yield, %", "from the core", format=PRICE, values=workings["yield"]),
        Column(
            "duration",
            "Modified duration",
            "from the core",
            format=PRICE,
            values=workings["modified_duration"],
        ),
    ]
    purpose = (
        "The level on every day: from the bond-days in the window, from stored values outside it."
    )
    return Table("Index", purpose, columns, len(day))
