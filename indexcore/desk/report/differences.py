"""The report's sheet on the provider's files and the second sources."""

from collections.abc import Sequence

from indexcore.control.constituents import wording
from indexcore.desk.checking.outcome import Outcome
from indexcore.desk.report.listings import MOST_ROWS, listing, signed_format
from indexcore.spreadsheet.writer import HEADING_ROW, Writer
from indexcore.workbook.pages.differences import DIFFERENCES, shown

QUERIES = "Queries"

_AN_INDEX = 50


def write_differences(writer: Writer, ordered: Sequence[Outcome]) -> None:
    listed = [(each, one) for each in ordered for one in (each.file_differences or ())[:_AN_INDEX]]
    rows = [
        (
            *(each.label, one.date, one.id, wording.field_name(one.field)),
            *(shown(one.ours), shown(one.theirs), one.effect, one.largest_effect),
            *("yes" if one.is_break else "no", one.echoes, one.clause),
            *(one.source or one.side.replace("-", " "), wording.our_rule(one)),
        )
        for each, one in listed
    ]
    headings = {"Index": 13.0, "Date": 12, "Of": 16, "Field": 18, "Ours": 15, "Theirs": 15}
    headings |= {"Effect": 11, "Largest effect": 16, "Break": 9, "Echoes": 10, "Clause": 10}
    headings |= {"File": 28, "Our rule, and the datum": 44}
    purpose = (
        "Values that differ from the provider's files or a second source. An effect is our level "
        f"less that with the other value, in points. At most {_AN_INDEX} are listed for an index."
    )
    sheet = listing(writer, DIFFERENCES, purpose, headings, rows, (5, 6, 7, 8, 10))
    for row, (each, _) in enumerate(listed[:MOST_ROWS], start=HEADING_ROW + 1):
        for column in (7, 8):
            sheet.cell(row, column).number_format = signed_format(each.decimals + 2)
    if queries := [(each.label, each.query) for each in ordered if each.query]:
        purpose = "To paste into a message to the provider."
        listing(writer, QUERIES, purpose, {"Index": 13.0, "Query": 130}, queries)
