"""The `Differences` sheet: our holdings and inputs against the provider's files."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from indexcore.log import Notice
from indexcore.spreadsheet.cells import name_cell, put
from indexcore.spreadsheet.style import COUNT, DATE, TEXT, colour_verdicts, decimals
from indexcore.spreadsheet.summary_block import beside, table_with_summary, write_lines
from indexcore.spreadsheet.table import TITLED_FIRST_ROW, Addresses, Column, Table
from indexcore.spreadsheet.writer import Writer

if TYPE_CHECKING:
    from indexcore.control.constituents.comparison import Comparison
    from indexcore.control.constituents.differences import Difference

DIFFERENCES = "Differences"
RESULT = "provider_files"  # the name of the cell with the verdict
NOT_REPEATED = Notice(
    "differences-not-repeated",
    "suspect",
    "It showed a break against the provider's files, which were not given this time. Give them "
    "with `indexcore check --constituents` to compare them again.",
    warning=True,
)
_PURPOSE = "The values on which we differ from the provider's files, or from a second source."
_HEADINGS = {"Summary": 18.0, "": 70}


def result_of(rows: Sequence[Sequence[Any]]) -> str:
    """The verdict on the sheet with these rows, or "" if there is no such sheet."""
    return str(rows[TITLED_FIRST_ROW - 1][1]) if len(rows) >= TITLED_FIRST_ROW else ""


def shown(value: Any) -> Any:
    """Membership reads as yes or no."""
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _columns(differences: Sequence["Difference"], places: int) -> list[Column]:
    from indexcore.control.constituents import wording

    def column(
        key: str, heading: str, values: list[Any], width: int, unit: str = "", format: str = TEXT
    ) -> Column:
        given = pd.DatetimeIndex(values) if format == DATE else pd.Series(values, dtype=object)
        plain = Column(key, heading, unit, format=format, values=given, width=width)
        return replace(plain, look="text") if format == TEXT else plain

    points, own = decimals(places + 2), differences
    return [
        column("date", "Date", [e.date for e in own], 12, format=DATE),
        column("id", "Of", [e.id for e in own], 16),
        column("field", "Field", [wording.field_name(e.field) for e in own], 18),
        column("ours", "Ours", [shown(e.ours) for e in own], 15, format="General"),
        column("theirs", "Theirs", [shown(e.theirs) for e in own], 15, format="General"),
        column("effect", "Effect on the gap", [e.effect for e in own], 11, "points", points),
        column("largest", "Largest effect", [e.largest_effect for e in own], 11, "points", points),
        column("break", "Break", [int(e.is_break) for e in own], 8, "1 = yes", COUNT),
        column("echoes", "Echoes", [e.echoes for e in own], 8, "values", COUNT),
        column("clause", "Clause", [e.clause for e in own], 9),
        column("source", "File", [e.source or e.side.replace("-", " ") for e in own], 30),
        column("rule", "Our rule, and the datum", [wording.our_rule(e) for e in own], 30),
    ]


def write_differences(writer: Writer, comparison: "Comparison", simulated: bool) -> None:
    """It holds values only, as they were found when the workbook was filled."""
    from indexcore.control.constituents.query import query

    columns = _columns(comparison.differences, comparison.decimals)
    table = Table(
        DIFFERENCES, _PURPOSE, columns, len(comparison.differences), left=beside(_HEADINGS)
    )
    sheet, top = table_with_summary(writer, table, Addresses([]), _HEADINGS), table.first_row
    put(sheet, top, 1, "Result", "headline")
    name_cell(put(sheet, top, 2, comparison.status.upper(), "headline"), RESULT)
    colour_verdicts(sheet, f"B{top}", "MATCH")
    causes = [(f"Cause {n}", each.summary) for n, each in enumerate(comparison.causes, start=1)]
    row = write_lines(sheet, top + 1, [*comparison.summary(), *causes], _HEADINGS[""])
    asked = list(filter(None, query(comparison, simulated=simulated).splitlines()))
    labels = ["Query", *[""] * len(asked)]
    write_lines(sheet, row + 1, list(zip(labels, asked, strict=False)), _HEADINGS[""])
