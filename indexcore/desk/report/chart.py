"""The picture on the report's first page: the recent differences."""

from collections.abc import Sequence
from typing import Any

from openpyxl.chart import BarChart, Reference, Series
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties
from openpyxl.worksheet.worksheet import Worksheet

from indexcore.desk.checking.outcome import Outcome
from indexcore.english import counted
from indexcore.spreadsheet.style import NAVY, decimals
from indexcore.spreadsheet.writer import HEADING_ROW

_CHART_ROWS = 17
_BARS = ("C00000", "2F5597", "ED7D31", "548235", "7030A0")


def add_picture(
    summary: Worksheet, row: int, recent: Worksheet, ordered: Sequence[Outcome]
) -> None:
    """`recent` has a row for each of `ordered`, and a column for each day."""
    days = recent.max_column - 1
    shown = {each.value for each in recent[HEADING_ROW][1:]}
    differing = [
        (number, outcome)
        for number, outcome in enumerate(ordered, start=HEADING_ROW + 1)
        if any(gap and day in shown for day, gap in outcome.differences)
    ]
    drawn = (differing or list(enumerate(ordered, start=HEADING_ROW + 1)))[: len(_BARS)]
    if not days:
        return
    chart: Any = BarChart(gapWidth=60)
    for (number, outcome), colour in zip(drawn, _BARS, strict=False):
        bars: Any = Series(Reference(recent, 2, number, days + 1, number), title=outcome.label)
        bars.graphicalProperties = GraphicalProperties(solidFill=colour)
        bars.invertIfNegative = False
        chart.series.append(bars)
    chart.set_categories(Reference(recent, 2, HEADING_ROW, days + 1, HEADING_ROW))
    title = f"Replica less official level in index points, over {counted(days, 'day')}"
    if not differing:
        title += ": no index differs"
        chart.legend = None
        chart.y_axis.scaling.min, chart.y_axis.scaling.max, chart.y_axis.majorUnit = (
            -0.02,
            0.02,
            0.01,
        )
    else:
        more = len(differing) > len(drawn)
        title += f": {len(drawn)} of the {len(differing):,} indices that differ" * more
        chart.legend.position = "b"
    chart.title = title
    chart.title.overlay = False
    chart.title.tx.rich.p[0].r[0].rPr = CharacterProperties(sz=1100, b=True, solidFill=NAVY)
    chart.roundedCorners = False
    chart.graphical_properties = GraphicalProperties(ln=LineProperties(noFill=True))
    faint = GraphicalProperties(ln=LineProperties(solidFill="E4E4E4"))
    chart.y_axis.majorGridlines = ChartLines(faint)
    chart.x_axis.tickLblPos = "low"
    places = max(outcome.decimals for _, outcome in drawn)
    for axis, number_format in ((chart.x_axis, "d mmm"), (chart.y_axis, decimals(places))):
        axis.delete = False
        axis.number_format = number_format
        axis.numFmt.sourceLinked = False
    chart.width, chart.height = 34, 8.5
    summary.add_chart(chart, f"A{row}")
    for below in range(row, row + _CHART_ROWS):
        summary.row_dimensions[below].height = 15
    summary.print_area = f"A1:I{row + _CHART_ROWS - 1}"
