"""The `Reconciliation` sheet: the history against official levels."""

from typing import Any

import pandas as pd

from indexcore.control.findings import Findings
from indexcore.control.reconcile import ANCHOR, AWAITED, HELD_BACK, MATCH, OFFICIAL_ONLY
from indexcore.log import Notice
from indexcore.methodologies.common.worksheets.inputs import OFFICIAL_HEADING, series_key
from indexcore.spreadsheet.cells import name_cell, put
from indexcore.spreadsheet.chart import line_chart
from indexcore.spreadsheet.style import COUNT, DATE, TEXT, colour_verdicts, decimals, mark_breaks
from indexcore.spreadsheet.summary_block import beside, table_with_summary, write_lines
from indexcore.spreadsheet.table import Addresses, Column, Table
from indexcore.spreadsheet.writer import Writer

RECONCILIATION = "Reconciliation"
REMOVED_BREAK = Notice(
    "break-removed",
    "suspect",
    "Official levels that showed a break were changed or removed by hand in {workbook}, after it "
    "was filled. Compare them with the provider's file: `indexcore verify --official FILE`.",
    warning=True,
)
_HEADINGS = {"Summary": 27.0, "": 62}


def reconciliation_table(findings: Findings) -> Table:
    days = findings.reconciliation.table()
    published = decimals(findings.reconciliation.calculation.definition.decimals)
    replica = "INDEX({History.level:},MATCH({date},{History.date:},0))"
    official = (
        f"INDEX({{Official.{series_key(OFFICIAL_HEADING)}:}},MATCH({{date}},{{Official.date:}},0))"
    )
    both = "COUNT({replica..official})=2"
    if findings.reconciliation.held_back.size:
        both = f'AND({both},{{finding}}<>"{HELD_BACK}")'
    limits = _limits(findings, days.index, published)
    outside = "MAX({least}-{difference},{difference}-{most})" if limits else "ABS({difference})"
    outside = f"ROUND({outside},decimals)" if limits else outside
    columns = [
        Column("date", "Date", format=DATE, values=days.index, width=12),
        Column(
            "replica",
            "Replica",
            "points",
            format=published,
            formula=f'IFERROR({replica},"")',
            width=11,
        ),
        Column(
            "official",
            "Official",
            "points",
            format=published,
            formula=f'IFERROR(IF({official}=0,"",ROUND({official},decimals)),"")',
            width=11,
        ),
        Column(
            "difference",
            "Difference",
            "points",
            format=published,
            formula=f'IF({both},ROUND({{replica}}-{{official}},decimals),"")',
            width=11,
        ),
        *limits,
        Column(
            "differs",
            "Differs",
            "1 = yes",
            format=COUNT,
            formula=f'IF({both},IF({outside}>allowed_difference,1,0),IF({{finding}}="{OFFICIAL_ONLY}",1,0))',
            width=8,
        ),
        Column(
            "finding",
            "Finding",
            "when filled",
            format=TEXT,
            values=days["finding"],
            look="text",
            width=20,
        ),
    ]
    purpose = "The history against the official levels, at published precision."
    return Table(RECONCILIATION, purpose, columns, len(days), left=beside(_HEADINGS))


def _limits(findings: Findings, days: "pd.Index[Any]", published: str) -> list[Column]:
    """Where an anchor leaves the holdings uncertain: the differences that this accounts for."""
    found = findings.reconciliation
    if found.possible is None:
        return []
    lowest, highest = found.possible
    places = found.calculation.definition.decimals
    return [
        Column(
            key,
            f"{key.capitalize()} difference allowed",
            "when filled",
            format=published,
            values=pd.Series(found.replica - level, pd.DatetimeIndex(found.days))
            .round(places)
            .reindex(days),
            width=12,
        )
        for key, level in (("least", highest), ("most", lowest))
    ]


def write_reconciliation(
    writer: Writer, table: Table, findings: Findings, addresses: Addresses
) -> None:
    sheet = table_with_summary(writer, table, addresses, _HEADINGS)
    top = table.first_row
    put(sheet, top, 1, "Result", "headline")
    lacking = (f'COUNTIF({{Reconciliation.finding:}},"{each}")' for each in (AWAITED, HELD_BACK))
    unbroken = f'IF({"+".join(lacking)}=0,"MATCH","INCOMPLETE")'
    verdict = addresses.formula(f'IF(SUM({{Reconciliation.differs:}})=0,{unbroken},"BREAK")')
    name_cell(put(sheet, top, 2, verdict, "headline"), "reconciliation")
    colour_verdicts(sheet, f"B{top}", "MATCH")
    put(sheet, top + 1, 1, "Tolerance, in index points", "label")
    name_cell(
        put(sheet, top + 1, 2, findings.reconciliation.tolerance, "wrapped"), "allowed_difference"
    )
    finding = table.letters["finding"]
    first = top + int(table.columns[-1].values.iloc[0] == ANCHOR and table.rows > 1)
    mark_breaks(sheet, f"{finding}{first}:{finding}{top + table.rows - 1}", MATCH)

    row = write_lines(sheet, top + 2, findings.lines(with_files=False), _HEADINGS[""])
    published = decimals(findings.reconciliation.calculation.definition.decimals)
    chart = line_chart(
        sheet, table, "difference", "Replica less official, in index points", published
    )
    chart.width, chart.height = 16.4, 7
    sheet.add_chart(chart, f"A{row + 1}")
