"""Writes the report: its first page, the sheets of detail, and the sheets for signing."""

from collections.abc import Callable, Sequence
from typing import Any

from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from indexcore import progress
from indexcore.desk.checking.outcome import RECENT_DAYS, Outcome, worst_first
from indexcore.desk.journal.register import ExceptionRecord
from indexcore.desk.journal.runs import Run
from indexcore.desk.register.lines import single_lines
from indexcore.desk.register.standing import Standing
from indexcore.desk.report import sheets
from indexcore.desk.report.chart import add_picture
from indexcore.desk.report.differences import write_differences
from indexcore.desk.report.listings import MOST_ROWS, colour_status, listing, signed_format
from indexcore.desk.report.summary import write_summary
from indexcore.english import counted, first_few
from indexcore.log import LogEntry
from indexcore.spreadsheet.cells import Formula, assign, put, set_widths
from indexcore.spreadsheet.style import RED, align, decimals
from indexcore.spreadsheet.writer import HEADING_ROW, Writer, empty_book
from indexcore.workbook.pages.sign_off import SIMULATED_DATA, MaterialFact, write_sign_off
from indexcore.workbook.pages.stamp import write_stamp
from indexcore.workbook.sealed import Finished, sealed_book

_REVISIONS_AN_INDEX = 30
_FACTS_QUOTED = 8


def report_book(
    run: Run,
    outcomes: Sequence[Outcome],
    standing: Standing,
    earlier: Sequence[tuple[int, Outcome]],
    changes: Sequence[ExceptionRecord],
    replayed: bool,
) -> Finished:
    """`earlier` are the outcomes with revisions in earlier runs for the same day.

    `changes` are the changes of set-up that any run for that day has found.
    """
    progress.report("Writing the report")
    ordered = worst_first(list(outcomes))
    revised = [*earlier, *((run.run, each) for each in ordered if each.revised)]
    title = f"Morning report, run {run.run}"
    writer = Writer(empty_book(), title, any(each.simulated for each in ordered))
    below = write_summary(writer, run, ordered, standing)
    _exceptions(writer, standing)
    _indices(writer, ordered)
    if any(each.file_differences is not None for each in ordered):
        write_differences(writer, ordered)
    add_picture(writer.book[sheets.SUMMARY], below, _recent(writer, ordered), ordered)
    _revisions(writer, revised)
    _filled(writer, ordered)
    _breaks(writer, ordered)
    items = [
        (sheets.FORMAT_ITEM, sheets.FORMAT, None),
        (sheets.RUN_ITEM, run.run, run.time),
        ("Run by", run.account, f"with indexcore {run.version}"),
        ("Levels", "replayed from the journal" if replayed else "as the run found them", None),
    ]
    purpose = "Versions, and the run of the desk's journal from which the levels can be replayed."
    write_stamp(writer, purpose, sheets.KIND, items, {})
    lines = single_lines(standing)
    found = [*((e.label, e.shown) for e in ordered), *((e.indices, e.kind) for e in lines)]
    facts = sheets.unconfirmed(found) + _facts(ordered, [outcome for _, outcome in revised])
    doubts = [each for each in standing.exceptions if each.kind == "input"]
    for label, stated in (("Changed set-up", changes), ("Doubtful inputs", doubts)):
        said = [f"{sheets.listed(each.labels)}: {each.summary}" for each in stated]
        more = [f"There are {len(said) - _FACTS_QUOTED:,} more."] * (len(said) > _FACTS_QUOTED)
        facts += [MaterialFact(label, " ".join(said[:_FACTS_QUOTED] + more))] * bool(said)
    write_sign_off(writer, facts)
    return sealed_book(writer, title)


def _facts(ordered: Sequence[Outcome], revised: Sequence[Outcome]) -> list[MaterialFact]:
    facts = [SIMULATED_DATA] * any(each.simulated for each in ordered)
    stated: dict[tuple[str, str], Callable[[Outcome], object]] = {
        ("Overrides", "Inputs are set by hand for"): lambda each: each.overrides,
        ("Accepted breaks", "Breaks are accepted for"): lambda each: any(
            known.accepted_by for known in each.breaks
        ),
        ("Not confirmed", "A level is accepted unconfirmed for"): lambda each: (
            each.status == "closed" and each.basis == "accepted"
        ),
        ("Tolerance", "A difference is tolerated for"): lambda each: each.tolerance,
        ("Anchored", "The check begins at a known level for"): lambda each: each.anchor,
    }
    for (label, text), holds in stated.items():
        if labels := [each.label for each in ordered if holds(each)]:
            facts.append(MaterialFact(label, f"{text} {sheets.listed(labels)}."))
    if labels := list(dict.fromkeys(each.label for each in revised)):
        facts.append(MaterialFact("Revisions", f"Values were revised for {sheets.listed(labels)}."))
    if notes := list(dict.fromkeys(each.note for each in ordered if each.note)):
        facts.append(MaterialFact("Notes on the data", sheets.listed(notes)))
    return facts


def _exceptions(writer: Writer, standing: Standing) -> None:
    headings = {"Id": 8.0, "Index": 16, "Date": 13, "Kind": 14, "Age in days": 13, "Points": 11}
    headings |= {"Basis points": 14, "Fails the morning": 19, "Subject": 16}
    headings |= {"What is known": 66, "What to do": 32}
    lines = single_lines(standing)
    rows = [
        (
            *(each.id, each.indices, each.date, each.kind, each.age, each.points),
            *(
                each.basis_points,
                "yes" if each.fails else "no",
                each.subject,
                each.text,
                each.advice,
            ),
        )
        for each in lines
    ]
    purpose = "All that is open after this run, worst first. Points are replica less official."
    sheet = listing(writer, sheets.EXCEPTIONS, purpose, headings, rows, (5, 6, 7))
    for row, each in enumerate(lines[:MOST_ROWS], start=HEADING_ROW + 1):
        colour_status(sheet.cell(row, 4), each.kind)
        sheet.cell(row, 6).number_format = signed_format(
            each.largest.decimals if each.largest else 2
        )
        sheet.cell(row, 7).number_format = signed_format(2)


def _indices(writer: Writer, ordered: Sequence[Outcome]) -> None:
    headings = {"Index": 15.0, "Date": 13, "Status": 13, "Replica": 12, "Official": 12}
    headings |= {"Difference": 12, "Basis points": 14, "Open since": 13, "Anchored on": 14}
    headings |= {"Cause, and what else to know": 70, "What to do": 34}
    rows = [
        (
            *(each.label, each.date, each.shown, each.replica, each.official, None, None),
            *(each.first_break, each.anchor, _in_full(each), each.advice),
        )
        for each in ordered
    ]
    purpose = "Every index, worst first, with the levels of the day."
    sheet = listing(writer, sheets.INDICES, purpose, headings, rows, (4, 5, 6, 7), whole=True)
    for row, each in enumerate(ordered, start=HEADING_ROW + 1):
        colour_status(sheet.cell(row, 3), each.shown)
        _format_levels(sheet, row, 4, each)


def _in_full(outcome: Outcome) -> str:
    said = outcome.summary()
    return "\n".join([said, *outcome.in_detail()])


def _format_levels(sheet: Worksheet, row: int, column: int, outcome: Outcome) -> None:
    """Both levels, and their difference in points and in basis points, from `column` on."""
    replica, official, difference, relative = (sheet.cell(row, column + at) for at in range(4))
    relative.number_format = signed_format(2)
    replica.number_format = official.number_format = decimals(outcome.decimals)
    difference.number_format = signed_format(outcome.decimals)
    if replica.value is not None and official.value is not None:
        formula = f"=ROUND({replica.coordinate}-{official.coordinate},{outcome.decimals})"
        assign(difference, Formula(formula))  # type: ignore[arg-type]
        formula = f"=ROUND(10000*{difference.coordinate}/{official.coordinate},2)"
        assign(relative, Formula(formula))  # type: ignore[arg-type]


def _recent(writer: Writer, ordered: Sequence[Outcome]) -> Worksheet:
    gaps = [dict(each.differences) for each in ordered]
    days = sorted({day for own in gaps for day in own})[-RECENT_DAYS:]
    shown = decimals(max(each.decimals for each in ordered))
    purpose = "Replica less official level, in index points. A blank was not compared."
    sheet = writer.sheet(sheets.RECENT, purpose, landscape=True)
    set_widths(sheet, [15, *[9] * len(days)])
    align(put(sheet, HEADING_ROW, 1, "Index", "heading"), "left")
    for row, each in enumerate(ordered, start=HEADING_ROW + 1):
        put(sheet, row, 1, each.label, "text")
    for column, day in enumerate(days, start=2):
        put(sheet, HEADING_ROW, column, day, "heading", "d mmm")
        model: Any = put(sheet, HEADING_ROW + 1, column, None, "body", shown)
        align(model, "center")
        for row, own in enumerate(gaps, start=HEADING_ROW + 1):
            cell: Any = sheet.cell(row, column, own.get(day))
            cell._style = model._style  # many times faster than setting a style on each cell
    sheet.row_dimensions[HEADING_ROW].height = 20
    sheet.freeze_panes = f"B{HEADING_ROW + 1}"
    sheet.print_title_rows = f"{HEADING_ROW}:{HEADING_ROW}"
    if days:
        cells = f"B{HEADING_ROW + 1}:{get_column_letter(len(days) + 1)}{sheet.max_row}"
        paper = PatternFill("solid", start_color="FFC7CE", end_color="FFC7CE")
        rule = CellIsRule("notEqual", ["0"], font=Font(color=RED, bold=True), fill=paper)  # type: ignore[no-untyped-call]
        sheet.conditional_formatting.add(cells, rule)
    return sheet


def _revisions(writer: Writer, revised: Sequence[tuple[int, Outcome]]) -> None:
    rows: list[Sequence[Any]] = []
    formats = {}  # of the rows that hold levels
    for run, each in revised:
        shown = each.revisions[-_REVISIONS_AN_INDEX:]
        more = f" The newest {len(shown)} are listed." * (each.revised > len(shown))
        said = f"{counted(each.revised, 'value')} revised, and {each.effect()}.{more}"
        for number, one in enumerate(shown):
            name = "Official level" if one.series == each.index else one.series
            was, now = ("none" if value is None else value for value in (one.was, one.now))
            rows.append((each.label, run, name, one.date, was, now, None if number else said))
        for day, *levels in each.moved.levels if each.moved else ():
            was, now = ("none" if value is None else value for value in levels)
            formats[len(rows)] = decimals(each.decimals)
            rows.append((each.label, run, "Replica's level", day, was, now, None))
    headings = {"Index": 15.0, "Run": 8, "What changed": 28, "Day": 13, "Was": 16, "Now": 16}
    purpose = "Values that differ from those first seen, and the first and last levels they move."
    sheet = listing(writer, sheets.REVISIONS, purpose, headings | {"Effect": 60}, rows, (5, 6))
    for number in formats.keys() & range(MOST_ROWS):
        for column in (5, 6):
            sheet.cell(HEADING_ROW + 1 + number, column).number_format = formats[number]


def _filled(writer: Writer, ordered: Sequence[Outcome]) -> None:
    users: dict[LogEntry, list[str]] = {}
    for each in ordered:
        for entry in each.log:
            users.setdefault(entry, []).append(each.label)
    order = sorted(users, key=lambda e: (e.kind != "override", not e.warning))
    rows = [(e.kind, e.subject, e.first, e.last, e.message, sheets.listed(users[e])) for e in order]
    headings = {"Kind": 12.0, "Subject": 26, "From": 13, "To": 13, "What happened": 70}
    purpose = "Overrides in force, and the filled values and warnings of the last 20 days."
    listing(writer, sheets.FILLED, purpose, headings | {"Indices": 30}, rows)


def _breaks(writer: Writer, ordered: Sequence[Outcome]) -> None:
    listed = [(each, known) for each in ordered for known in each.breaks]
    listed.sort(key=lambda pair: bool(pair[1].accepted_by))
    rows = [
        (
            *(each.label, known.date, "accepted" if known.accepted_by else "open"),
            *(known.replica, known.official, None, None),
            *(known.accepted_by, known.accepted_on, known.reason, first_few(known.drifted, 5)),
        )
        for each, known in listed
    ]
    headings = {"Index": 15.0, "Date": 13, "State": 11, "Replica": 12, "Official": 12}
    headings |= {
        "Difference": 12,
        "Basis points": 14,
        "Accepted by": 22,
        "When (UTC)": 21,
        "Reason": 46,
    }
    headings["Acts like a wrong price since"] = 28
    purpose = "The days on which a difference arose: the open ones, then the accepted ones."
    sheet = listing(writer, sheets.BREAKS, purpose, headings, rows, (4, 5, 6, 7))
    for row, (each, known) in enumerate(listed[:MOST_ROWS], start=HEADING_ROW + 1):
        colour_status(sheet.cell(row, 3), "accepted" if known.accepted_by else "break")
        _format_levels(sheet, row, 4, each)
