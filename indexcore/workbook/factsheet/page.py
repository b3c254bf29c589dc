"""Puts the `Factsheet` together, with the sheets behind it and the check of its figures."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Alignment
from openpyxl.utils import get_column_letter, quote_sheetname

from indexcore.arrays import as_date, as_day
from indexcore.control.performance import attribution
from indexcore.formulas.performance import DAYS_A_YEAR, RETURNS_A_YEAR
from indexcore.inputs.own_workbooks import HISTORY
from indexcore.methodologies.catalogue import departures, live_date
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.worksheets.layout import Content, VerificationLine
from indexcore.methodologies.common.worksheets.profile import REST, Listing, Profile
from indexcore.methodologies.registry import methodology_of
from indexcore.spreadsheet.cells import Formula, name_cell
from indexcore.spreadsheet.chart import (
    begin_with_the_month,
    line_chart,
    mark_beginning,
    value_floor,
)
from indexcore.spreadsheet.style import AMOUNT, COUNT, DATE, GREY, TEXT, decimals, mark_breaks
from indexcore.spreadsheet.table import Addresses, Column, Table
from indexcore.spreadsheet.writer import Writer
from indexcore.workbook.factsheet import returns, workings
from indexcore.workbook.factsheet.grid import COLUMNS, Grid, restyle
from indexcore.workbook.factsheet.sources import SourceRows
from indexcore.workbook.material_facts import anchoring
from indexcore.workbook.pages.cover import NOTICE, OFFICIAL_LEVELS, SIMULATED_LEVELS, UNCOMPARED

FACTSHEET, CHECKS = "Factsheet", "Factsheet checks"
OURS = " (indexcore)"  # after a name that a user gave to a sheet before indexcore did
_TITLE_LETTERS = 84
_LONGEST_ALERT, _SEE_COVER = 280, " … (see the cover)"
_CHART_ROWS, _LEAST_EXPOSURE_ROWS = 14, 9
_LEVEL_CHART, _DRAWDOWN_CHART = range(1, 9), range(9, COLUMNS + 1)
_EXPOSURE_CHART = _DRAWDOWN_CHART


class Factsheet:
    """Made before the sheets are written. `write` follows the cover, and `chart` the tables."""

    def __init__(self, done: Calculation[Any], content: Content, book: Workbook) -> None:
        self.done, self._book, self._live = done, book, live_date(done.definition)
        self._moves = attribution(done)
        declared = methodology_of(done.definition).factsheet
        self._profile = declared()(done, self._moves, content) if declared else Profile()
        self._months = workings.attribution_by_month(
            self._moves, self._profile, self._free(workings.ATTRIBUTION)
        )
        self._drawdowns = workings.drawdowns_table(done, self._free(workings.DRAWDOWNS))
        usual = {table.sheet for table in content.workings}
        own = [
            table if table.sheet in usual else replace(table, sheet=self._free(table.sheet))
            for table in self._profile.workings or content.workings
        ]
        self.workings = [*own, *[self._months.table] * self._has_moved, self._drawdowns]
        self._charts_at: dict[str, int] = {}

    @property
    def _has_moved(self) -> bool:
        return len(self.done.days) > 1

    def _free(self, name: str) -> str:
        return name + OURS * (name.lower() in map(str.lower, self._book.sheetnames))

    def write(self, writer: Writer, addresses: Addresses, *, compared: bool) -> Table:
        """Returns the table that compares each figure with the core's."""
        purpose = "One page: how the index has done, why it moved, and what it holds."
        sheet = writer.sheet(self._free(FACTSHEET), purpose, landscape=False, titled=False)
        sheet.sheet_view.showGridLines = False
        sheet.page_setup.fitToHeight = 1
        self._grid = grid = Grid(sheet, addresses)
        self._write_head()
        if self._has_moved:
            grid.section("Level and drawdown")
            self._charts_at["level"] = grid.row + 1
            grid.down_to(grid.row + _CHART_ROWS)
            returns.write_performance(grid, self.done, self._live)
            returns.write_monthly(grid, self.done, self._months, self._live)
            SourceRows(grid, self._moves, self._months).write(self._profile.exposure, self._live)
        if self._profile.holdings:
            self._write_holdings()
        self._write_foot(compared)
        sheet.print_area = f"A1:{get_column_letter(COLUMNS)}{grid.row}"
        return self._checks()

    def _write_head(self) -> None:
        grid, done, rules = self._grid, self.done, self.done.definition
        for line in textwrap.wrap(rules.name, _TITLE_LETTERS) or [""]:
            grid.next_row(22)
            grid.text(1, line, "title")
        level = grid.text(COLUMNS, None, "title", right=True)
        grid.figure(
            COLUMNS, "Level", "{History.level@-1}", done.published[-1], decimals(rules.decimals)
        )
        level.alignment = Alignment("right", "center", shrink_to_fit=True)
        grid.next_row()
        since = f"Live since {self._live}" if self._live else ""
        known_as = (rules.ticker, rules.isin, rules.currency, since)
        grid.text(1, "  ·  ".join(filter(None, known_as)), "note")
        grid.text(COLUMNS - 1, "Replica level on", "note", right=True)
        grid.text(COLUMNS, None, "note", right=True)
        grid.set(COLUMNS, grid.addresses.formula("{History.date@-1}"), DATE)
        grid.sheet.freeze_panes = f"A{grid.row + 1}"
        changed = departures(rules)
        said = [
            f"SIMULATED. {SIMULATED_LEVELS}" * done.data.simulated,
            done.data.note,
            f"Not the guideline's rules: {'; '.join(changed)}." if changed else "",
            anchoring(rules),
        ]
        if any(said):
            grid.next_row(4)
        for text in filter(None, said):
            grid.paragraph(textwrap.shorten(text, _LONGEST_ALERT, placeholder=_SEE_COVER), "alert")

    def _write_holdings(self) -> None:
        grid = self._grid
        when = f"At the close of {self.done.days[-1]}"
        grid.section("What it holds", when + self._profile.holdings_remark)
        top, bottom, left = grid.row, grid.row, 1
        for listings in self._profile.holdings:
            grid.row = top
            for number, listing in enumerate(listings):
                grid.down_to(grid.row + bool(number))
                self._write_listing(listing, range(left, left + listing.width))
            left, bottom = left + listings[0].width + 1, max(bottom, grid.row)
        grid.row = bottom
        if self._profile.exposure and self._has_moved:
            grid.down_to(top + _LEAST_EXPOSURE_ROWS)
            self._charts_at |= {"exposure": top + 1, "below": grid.row + 1}

    def _write_listing(self, listing: Listing, columns: range) -> None:
        grid, last = self._grid, columns[-1]
        grid.headings(columns, {columns[0]: listing.heading, last: listing.unit})
        letter, top = get_column_letter(last), grid.row + 1
        for entry in listing.entries:
            detail = entry.detail if entry.label else ""
            label = entry.label or entry.detail
            grid.line(columns, label, len(columns) - 1 - 1.4 * bool(detail))
            if detail:
                restyle(grid.set(last - 1, detail), GREY)
            rest = f"1-SUM({letter}{top}:{letter}{grid.row - 1})"
            formula = rest if entry.formula == REST else entry.formula
            grid.figure(last, f"{listing.heading}, {label}", formula, entry.core, entry.format)

    def _write_foot(self, compared: bool) -> None:
        grid = self._grid
        grid.next_row()
        grid.next_row()
        verdicts = (
            (2, "Verification", Formula("=verification"), "PASS"),
            (5, OFFICIAL_LEVELS, Formula("=reconciliation") if compared else UNCOMPARED, "MATCH"),
        )
        for column, label, verdict, good in verdicts:
            grid.text(column - 1, f"{label}:", "note", right=column > 2)
            cell = grid.text(column, verdict, "note")
            if isinstance(verdict, Formula):
                mark_breaks(grid.sheet, cell.coordinate, good)
        constants = (
            (COLUMNS - 3, "Trading days a year:", RETURNS_A_YEAR, returns.RETURNS_A_YEAR_CELL),
            (COLUMNS, "Calendar days a year:", DAYS_A_YEAR, returns.DAYS_A_YEAR_CELL),
        )
        for column, label, value, name in constants:
            grid.text(column - 1, label, "note", right=True)
            name_cell(grid.text(column, value, "note"), name)
        grid.paragraph(
            "A dash marks a period that the history does not cover, or that is too short to "
            f"annualise. {self._profile.note}"
        )
        grid.paragraph(f"{NOTICE} Past performance is no guide to the future.")

    def chart(self, tables: Sequence[Table]) -> None:
        """Draws the charts over time, once these tables have their sheets."""
        if not self._has_moved:
            return
        done, grid, book = self.done, self._grid, self._book
        back_tested = int(np.searchsorted(done.days, as_day(self._live))) if self._live else 0
        named = {table.sheet: table for table in tables}

        def line(table: Table, key: str, title: str, format: str, labels: int) -> Any:
            drawn = line_chart(book[table.sheet], table, key, title, format, labels)
            begin_with_the_month(drawn, as_date(done.days[0]))
            if 0 < back_tested < len(done.days):
                names = ("Live", "Back-tested") if key == "level" else ()
                mark_beginning(drawn, book[table.sheet], table, key, back_tested, names)
            return drawn

        rows = range(self._charts_at["level"], self._charts_at["level"] + _CHART_ROWS)
        marks = ["simulated"] * done.data.simulated
        marks += ["all back-tested"] * (back_tested == len(done.days))
        title = f"Level ({', '.join(marks)})" if marks else "Level"
        level = line(named[HISTORY], "level", title, AMOUNT, 7)
        value_floor(level, done.published)
        grid.chart(level, _LEVEL_CHART, rows)
        grid.chart(line(self._drawdowns, "drawdown", "Drawdown", "0.0%", 4), _DRAWDOWN_CHART, rows)
        if exposure := self._profile.exposure:
            index = named["Index"]
            title = next(each.heading for each in index.columns if each.key == exposure.charted)
            drawn = line(index, exposure.charted, title, "0%", 4)
            drawn.y_axis.scaling.min = 0
            rows = range(self._charts_at["exposure"], self._charts_at["below"])
            grid.chart(drawn, _EXPOSURE_CHART, rows)

    def _checks(self) -> Table:
        figures, page = self._grid.figures, quote_sheetname(self._grid.sheet.title)
        close = "ABS({shown}-{core})<=tolerance*MAX(1,{Verification.core@-1})"
        agrees = f'IFERROR(IF({close},"yes","NO"),"NO")'
        eight = decimals(8)
        columns = [
            Column("label", "Figure", format=TEXT, values=[f.label for f in figures], width=62),
            Column(
                "shown",
                "Factsheet",
                format=eight,
                formula=lambda row: f"{page}!{figures[row].cell}",
                width=17,
            ),
            Column("core", "Python core", format=eight, values=[f.core for f in figures], width=17),
            Column("agrees", "Agree", format=TEXT, formula=agrees, width=8),
        ]
        purpose = "Each figure of the factsheet against the Python core."
        return Table(self._free(CHECKS), purpose, columns, len(figures), key="Figures")


def figures_agree(checks: Table) -> VerificationLine:
    label = "Figures of the factsheet that agree with the core"
    return VerificationLine(label, 'COUNTIF({Figures.agrees:},"yes")', "=", checks.rows, COUNT)
