"""The factsheet's statistics by period, and its returns by month and year."""

import datetime as dt
import math
from typing import Any

from indexcore.arrays import as_date
from indexcore.control.performance import is_back_tested
from indexcore.formulas.performance import (
    Statistics,
    level_on_or_before,
    period_starts,
    statistics,
)
from indexcore.methodologies.common.calculation import Calculation
from indexcore.spreadsheet.style import DATE, GREY, PERCENT, decimals
from indexcore.workbook.factsheet.grid import COLUMNS, NO_NUMBER, Grid, restyle
from indexcore.workbook.factsheet.workings import Months

RETURNS_A_YEAR_CELL, DAYS_A_YEAR_CELL = "factsheet_returns_a_year", "factsheet_days_a_year"
_ACROSS = range(1, COLUMNS + 1)
_MOST_YEARS = 15
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_GROWTH = "{History.level@-1}/{History.level@FROM}"
# FROM is the position of the level that a period is measured from, and NEXT the one after it.
_STATISTICS = {
    "performance": ("Performance", f"{_GROWTH}-1"),
    "annualised": (
        "Performance a year",
        f"({_GROWTH})^({DAYS_A_YEAR_CELL}/({{History.date@-1}}-{{History.date@FROM}}))-1",
    ),
    "volatility": (
        "Volatility a year",
        f"STDEV({{History.return@NEXT:}})*SQRT({RETURNS_A_YEAR_CELL})",
    ),
    "high": ("High", "MAX({History.level@FROM:})"),
    "low": ("Low", "MIN({History.level@FROM:})"),
    "largest_drawdown": ("Largest drawdown", "MIN({Drawdowns.fall@FROM:})"),
}


def write_performance(grid: Grid, done: Calculation[Any], live: dt.date | None) -> None:
    starts = period_starts(done.days)
    places = dict(zip(starts, range(4, COLUMNS + 1, 2), strict=True))
    marked = {name: "*" * is_back_tested(done, at, live) for name, at in starts.items()}
    grid.section("Performance", "* includes back-tested days" * any(marked.values()))
    grid.headings(_ACROSS, {places[name]: name + marked[name] for name in starts})
    grid.line(_ACROSS, "From the close of", 2)
    found = dict.fromkeys(starts, Statistics())
    for name, at in starts.items():
        if at is None:
            grid.set(places[name], NO_NUMBER)
        else:
            grid.set(places[name], grid.addresses.formula(f"{{History.date@{at}}}"), DATE)
            found[name] = statistics(done.days[at:], done.published[at:], done.unrounded[at:])
    for key, (label, formula) in _STATISTICS.items():
        grid.line(_ACROSS, label, 2)
        format = decimals(done.definition.decimals) if key in ("high", "low") else PERCENT
        for name, at in starts.items():
            own = formula.replace("FROM", str(at)).replace("NEXT", str((at or 0) + 1))
            grid.figure(places[name], f"{label}, {name}", own, getattr(found[name], key), format)


def write_monthly(grid: Grid, done: Calculation[Any], months: Months, live: dt.date | None) -> None:
    """A month or year needs a level from before it. The last ones run to the last day."""
    last, levels = as_date(done.days[-1]), done.published
    rows = {f"{done.days[at]}"[:7]: row for row, at in enumerate(months.closing)}
    years = range(last.year, as_date(done.days[1]).year - 1, -1)
    remarks = [
        "Back-tested returns are in grey italics." * is_back_tested(done, 0, live),
        f"Earlier years are on {months.table.sheet}." * (len(years) > _MOST_YEARS),
    ]
    grid.section("Returns by month and year", " ".join(remarks).strip())
    names = dict(enumerate(_MONTHS, start=2))
    grid.headings(_ACROSS, names | {COLUMNS: "Year"})

    def write(column: int, label: str, formula: str, begins: dt.date, closing: int) -> Any:
        opening = level_on_or_before(done.days, begins - dt.timedelta(1))
        core = math.nan if opening is None else levels[closing] / levels[opening] - 1
        cell = grid.figure(column, label, formula.replace("FROM", str(opening)), core, PERCENT)
        if is_back_tested(done, opening, live):
            restyle(cell, GREY, italic=True)
        return cell

    for year in years[:_MOST_YEARS]:
        grid.line(_ACROSS, str(year), 1)
        grid.set(1, year)
        for column, name in names.items():
            if (row := rows.get(f"{year}-{column - 1:02}")) is not None:
                formula, begins = f"{{Attribution.return@{row}}}", dt.date(year, column - 1, 1)
                write(column, f"Return, {name} {year}", formula, begins, months.closing[row])
        closing = level_on_or_before(done.days, dt.date(year, 12, 31)) or 0
        formula = f"{{History.level@{closing}}}/{{History.level@FROM}}-1"
        restyle(write(COLUMNS, f"Return, {year}", formula, dt.date(year, 1, 1), closing), bold=True)
