"""The work that ours is measured beside."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd
import QuantLib as ql

Rows = list[tuple[Any, ...]]


def bt_target_vol(navs: pd.DataFrame) -> None:
    import bt  # so that the other benchmarks run without it

    steps = [
        bt.algos.RunAfterDays(25),
        bt.algos.RunDaily(),
        bt.algos.SelectAll(),
        bt.algos.WeighEqually(),
        bt.algos.TargetVol(0.035, lookback=pd.DateOffset(days=28)),
        bt.algos.Rebalance(),
    ]
    strategy = bt.Strategy("target", steps)
    bt.Backtest(strategy, navs, integer_positions=False, progress_bar=False).run()


def cells_of(book: Path) -> list[Rows]:
    return [list(sheet.iter_rows(values_only=True)) for sheet in openpyxl.load_workbook(book)]


def openpyxl_write(sheets: list[Rows], out: Path) -> None:
    """The same values and formulas, with no style, chart or result."""
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append({at: value for at, value in enumerate(row, 1) if value is not None})
    book.save(out)


def quantlib_loop(bond_days: pd.DataFrame, bonds: pd.DataFrame) -> Callable[[], object]:
    """Each day's market value, one bond-day at a time. Building the bonds is not timed."""
    terms = {
        each["isin"]: _bond(each)
        for each in bonds[bonds["isin"].isin(bond_days["isin"])].to_dict("records")
    }
    rows = list(bond_days[["date", "isin", "price", "holding", "fx"]].itertuples(index=False))

    def loop() -> dict[Any, float]:
        values: dict[Any, float] = {}
        for day, isin, price, holding, fx in rows:
            accrued = terms[isin].accruedAmount(ql.Date(day.day, day.month, day.year))
            values[day] = values.get(day, 0.0) + (price + accrued) / 100 * holding * fx
        return values

    return loop


def _bond(terms: dict[Any, Any]) -> Any:
    schedule = ql.MakeSchedule(
        ql.Date.from_date(terms["issue_date"]),
        ql.Date.from_date(terms["maturity"]),
        ql.Period(12 // terms["frequency"], ql.Months),
        backwards=True,
    )
    return ql.FixedRateBond(
        0, 100, schedule, [terms["coupon"] / 100], ql.ActualActual(ql.ActualActual.ISMA)
    )
