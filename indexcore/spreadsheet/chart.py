"""A line chart of one column of a table over its dates, and a bar chart of a few cells."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import Any

from openpyxl.chart import BarChart, LineChart, Reference
from openpyxl.chart.axis import ChartLines, DateAxis
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.legend import Legend
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import (
    CharacterProperties,
    Paragraph,
    ParagraphProperties,
    RichTextProperties,
)
from openpyxl.utils import column_index_from_string
from openpyxl.worksheet.worksheet import Worksheet

from indexcore.arrays import SERIAL_ZERO, Floats
from indexcore.spreadsheet.style import BLUE, GREY, NAVY, TEXT
from indexcore.spreadsheet.table import Table

_BEFORE_LIVE = "A6A6A6"
_FINE, _BOLD = 9500, 15000  # widths of a line; a point is 12,700


def line_chart(
    source: Worksheet, table: Table, key: str, title: str, format: str, most_labels: int = 8
) -> Any:
    chart = _titled(LineChart(), title)
    chart.add_data(_cells(source, table, key, table.rows))
    chart.set_categories(_cells(source, table, "date", table.rows))
    _draw_line(chart.series[0], BLUE, _FINE if table.rows > 1000 else _BOLD)
    chart.x_axis = DateAxis(crossAx=100, axPos="b", baseTimeUnit="days", tickLblPos="low")
    unit, days, labels = (
        ("years", 252, "mmm yyyy") if table.rows > 1000
        else ("months", 21, "mmm yyyy") if table.rows > 80
        else ("days", 5 / 7, "d mmm yyyy")
    )  # fmt: skip
    chart.x_axis.majorTimeUnit = unit
    chart.x_axis.majorUnit = int(table.rows / days / most_labels) + 1
    chart.y_axis.crossAx = 500
    _label_axes(chart, labels, format)
    return chart


def begin_with_the_month(chart: Any, first: dt.date) -> None:
    """Labels that step by months from the 31st would skip the shorter ones."""
    if chart.x_axis.majorTimeUnit != "days":
        chart.x_axis.scaling.min = (first.replace(day=1) - SERIAL_ZERO).days


def mark_beginning(
    chart: Any, source: Worksheet, table: Table, key: str, rows: int, names: Sequence[str] = ()
) -> None:
    """Draws a line chart's first rows in grey. `names`, for a legend, are the rest's and theirs."""
    chart.add_data(_cells(source, table, key, rows))
    chart.set_categories(_cells(source, table, "date", table.rows))
    _draw_line(chart.series[-1], _BEFORE_LIVE, chart.series[0].graphicalProperties.line.w + 1500)
    if names:
        for series, name in zip(chart.series, names, strict=True):
            series.tx = SeriesLabel(v=name)
        chart.legend = Legend(legendPos="b", overlay=False, txPr=_small_text())


def bar_chart(sheet: Worksheet, rows: range, labels: int, values: int, title: str) -> Any:
    """A bar for each of these rows, from the top down. `labels` and `values` are columns."""
    chart = _titled(BarChart(barDir="bar", gapWidth=50), title)
    chart.add_data(Reference(sheet, values, rows[0], values, rows[-1]))
    [bars] = chart.series
    named = Reference(sheet, labels, rows[0], labels, rows[-1])
    bars.cat = AxDataSource(strRef=StrRef(f=str(named)))
    bars.graphicalProperties, bars.invertIfNegative = GraphicalProperties(solidFill=BLUE), False
    chart.x_axis.scaling.orientation, chart.x_axis.tickLblPos = "maxMin", "low"
    chart.x_axis.tickLblSkip, chart.y_axis.crosses = 1, "max"
    _label_axes(chart, TEXT, TEXT)
    return chart


def _cells(source: Worksheet, table: Table, key: str, rows: int) -> Reference:
    number = column_index_from_string(table.letters[key])
    return Reference(source, number, table.first_row, number, table.first_row + rows - 1)


def _titled(chart: Any, title: str) -> Any:
    chart.title = title
    chart.title.overlay = False
    chart.title.tx.rich.p[0].r[0].rPr = CharacterProperties(sz=1000, b=True, solidFill=NAVY)
    chart.legend = None
    chart.roundedCorners = False
    chart.graphical_properties = GraphicalProperties(ln=LineProperties(noFill=True))
    return chart


def _draw_line(line: Any, colour: str, width: int) -> None:
    line.smooth = False
    line.marker.symbol = "none"
    line.graphicalProperties.line = LineProperties(solidFill=colour, w=width)


def _label_axes(chart: Any, categories: str, values: str) -> None:
    grid = GraphicalProperties(ln=LineProperties(solidFill="E4E4E4"))
    chart.y_axis.majorGridlines = ChartLines(grid)
    for axis, number_format in ((chart.x_axis, categories), (chart.y_axis, values)):
        axis.delete = False
        axis.number_format = number_format
        axis.numFmt.sourceLinked = False
        axis.txPr = _small_text()


def _small_text() -> RichText:
    font = ParagraphProperties(defRPr=CharacterProperties(sz=900, solidFill=GREY))
    return RichText(RichTextProperties(rot=0), p=[Paragraph(pPr=font)])


def value_floor(chart: Any, values: Floats) -> None:
    """Starts the value axis a round step below the lowest value, where it would start at zero."""
    low, spread = float(values.min()), float(values.max() - values.min())
    step = 10 ** math.floor(math.log10(max(spread, low / 100)))
    chart.y_axis.scaling.min = max(math.floor((low - spread / 10) / step) * step, 0)
    if spread < 10:
        chart.y_axis.numFmt.formatCode = "#,##0.0#"
