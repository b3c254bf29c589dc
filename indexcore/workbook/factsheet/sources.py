"""The factsheet's attribution, and what the volatility target did."""

import datetime as dt
import math
from collections.abc import Callable

import numpy as np
from openpyxl.utils import get_column_letter

from indexcore.arrays import Floats, as_date
from indexcore.control.performance import is_back_tested
from indexcore.formulas.performance import WHOLE_HISTORY, YEAR_TO_DATE, level_on_or_before
from indexcore.methodologies.common.attribution import Attribution, ExposureHistory
from indexcore.methodologies.common.worksheets.profile import ExposureFormulas
from indexcore.spreadsheet.chart import bar_chart
from indexcore.spreadsheet.style import AMOUNT, PERCENT, decimals
from indexcore.workbook.factsheet.grid import COLUMNS, NO_NUMBER, Grid
from indexcore.workbook.factsheet.workings import Months

_TABLE, _CHART = range(1, 9), range(9, COLUMNS + 1)
_LABEL_ROOM = 4  # columns; the chart repeats the labels
_LEAST_CHART_ROWS = 8
_MONTH_TO_DATE = "Month to date"
_SHORT = {_MONTH_TO_DATE: "Month", YEAR_TO_DATE: "Year", WHOLE_HISTORY: "History"}


class SourceRows:
    """Rows of figures for the month, the year and the whole history."""

    def __init__(self, grid: Grid, moves: Attribution, months: Months) -> None:
        self.grid, self.moves, self.months = grid, moves, months
        self.done = done = moves.calculation
        last = as_date(done.days[-1])
        begins = {_MONTH_TO_DATE: last.replace(day=1), YEAR_TO_DATE: last.replace(month=1, day=1)}
        self.starts = {
            **{
                n: level_on_or_before(done.days, day - dt.timedelta(1)) for n, day in begins.items()
            },
            WHOLE_HISTORY: 0,
        }
        self.places = dict(zip(self.starts, _TABLE[-len(self.starts) :], strict=True))

    def write(self, exposure: ExposureFormulas | None, live: dt.date | None) -> None:
        grid, format = self.grid, decimals(max(self.done.definition.decimals, 2))
        grid.section("Why it moved", "The month and the year are to date.")
        headings = {
            self.places[name]: _SHORT[name] + "*" * is_back_tested(self.done, at, live)
            for name, at in self.starts.items()
        }
        grid.headings(_TABLE, {1: "Index points"} | headings)
        top = grid.row
        for part in self.months.parts:
            self._points(part.key, part.label, part.points, format)
        parts, levels = range(top + 1, grid.row + 1), self.moves.levels
        self._line("Move of the index", total=True)
        for name, at in self.starts.items():
            letter = get_column_letter(self.places[name])
            formula = f"SUM({letter}{parts[0]}:{letter}{parts[-1]})"
            core = math.nan if at is None else levels[-1] - levels[at]
            grid.figure(self.places[name], f"Move of the index, {name}", formula, core, format)
        published = self.done.published
        self._row(
            "Return of the index",
            lambda at: f"{{History.level@-1}}/{{History.level@{at}}}-1",
            lambda at: published[-1] / published[at] - 1,
            PERCENT,
        )
        if exposure and self.moves.exposure:
            self._exposure(exposure, self.moves.exposure)
        if self.months.leading:
            self._subheading("By country")
        for part in self.months.leading:
            self._points(part.key, part.label, part.points, format)
        grid.down_to(top + _LEAST_CHART_ROWS)
        charted = WHOLE_HISTORY if self.starts[YEAR_TO_DATE] is None else YEAR_TO_DATE
        chart = bar_chart(grid.sheet, parts, 1, self.places[charted], f"{charted}, in index points")
        grid.chart(chart, _CHART, range(top, grid.row + 1))

    def _points(self, key: str, label: str, points: Floats, format: str) -> None:
        def formula(at: int) -> str:
            return f"SUM({{Attribution.{key}@{np.searchsorted(self.months.opening, at)}:}})"

        self._row(label, formula, lambda at: points[at:].sum(), format)

    def _exposure(self, formulas: ExposureFormulas, core: ExposureHistory) -> None:
        last = len(self.done.days) - 1

        def days(at: int) -> str:
            return f"ROWS({{History.date@{at + 1}:}})"

        self._subheading("What the exposure did")
        self._row(
            "Return of the basket",
            lambda at: f"{{Basket.level@-1}}/{{Basket.level@{at - last - 1}}}-1",
            lambda at: core.basket_growth[at:].prod() - 1,
            PERCENT,
        )
        self._row(
            "Average exposure to the basket",
            lambda at: f"({formulas.total(at, last)})/{days(at)}",
            lambda at: core.applied[at:].mean(),
            PERCENT,
        )
        if (capped := core.at_the_cap) is not None:
            self._row(
                "Days with the exposure at its cap",
                lambda at: formulas.days_at_the_cap(at, last),
                lambda at: capped[at:].sum(),
                AMOUNT,
            )
            self._row("Days in the period", days, lambda at: last - at, AMOUNT)

    def _subheading(self, text: str) -> None:
        self.grid.next_row(5)
        self.grid.headings(_TABLE, {1: text})

    def _line(self, label: str, *, total: bool = False) -> None:
        self.grid.line(_TABLE, label, _LABEL_ROOM, total=total)

    def _row(
        self, label: str, formula: Callable[[int], str], core: Callable[[int], float], format: str
    ) -> None:
        """The functions are given the position of the close that a period is measured from."""
        self._line(label)
        for name, at in self.starts.items():
            if at is None:
                self.grid.set(self.places[name], NO_NUMBER)
            else:
                figure = f"{label}, {name}", formula(at), core(at), format
                self.grid.figure(self.places[name], *figure)
