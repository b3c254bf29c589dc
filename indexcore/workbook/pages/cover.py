"""The `Cover` sheet: the facts, a chart, the contents, and the user's logo and disclaimer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl.utils import quote_sheetname
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from indexcore.methodologies.common.definition import Definition
from indexcore.spreadsheet.cells import fit_row, put, set_widths
from indexcore.spreadsheet.style import INPUT_FILL, TEXT, Look, align, colour_verdicts
from indexcore.spreadsheet.writer import Writer

COVER = "Cover"
LAST_LEVEL, LAST_DAY = "Last level", "On"
OFFICIAL_LEVELS, UNCOMPARED = "Official levels", "Not compared"
COLUMNS = 2
LOGO_ROWS = 1

_CHART_ROWS = 15
SIMULATED_LEVELS = "These levels come from simulated data, and are not the index's."
# Any other text in its place is taken for the user's disclaimer, so these words must stay.
NOTICE_LABEL = "Replica"
NOTICE = (
    "An independent replica, not an official publication. It is not affiliated with or "
    "endorsed by the index provider."
)
_KEY: dict[Look, tuple[str, str]] = {
    "input": (
        "Input",
        "Market data and parameters. After a change, fill again to renew the verification.",
    ),
    "value": ("Value", "Fixed when the workbook was filled, such as calendar days."),
    "wrapped": ("Formula", "Calculated by the spreadsheet, with no macro or add-in."),
}


def is_in_margin(row: int, column: int) -> bool:
    """The cells above and beside ours, where the user's entries stay in place."""
    return row <= LOGO_ROWS or column > COLUMNS


@dataclass(frozen=True)
class Fact:
    label: str
    value: Any
    look: Look = "wrapped"
    format: str = TEXT
    good: str = ""  # a verdict is green when it reads this, and red otherwise


class Cover:
    """Made first and finished last, when the contents are known."""

    def __init__(self, writer: Writer, title: str, subtitle: str) -> None:
        self.writer = writer
        self.sheet: Worksheet = writer.sheet(COVER, "", landscape=False, titled=False)
        self.sheet.sheet_view.showGridLines = False
        self.sheet.page_setup.fitToHeight = 1
        set_widths(self.sheet, [25, 80])
        self.sheet.row_dimensions[LOGO_ROWS].height = 40
        put(self.sheet, 2, 1, title, "title")
        self.sheet.row_dimensions[2].height = 24
        put(self.sheet, 3, 1, subtitle, "note")
        self.row = 4
        if writer.simulated:
            self.facts([Fact("SIMULATED", SIMULATED_LEVELS, "alert")])

    @classmethod
    def of_index(cls, writer: Writer, definition: Definition) -> "Cover":
        known_as = (definition.ticker, definition.isin, definition.currency, definition.guideline)
        return cls(writer, definition.name, "  ·  ".join(filter(None, known_as)))

    def section(self, title: str) -> None:
        self.row += 2
        self.sheet.row_dimensions[self.row - 1].height = 9
        put(self.sheet, self.row, 1, title, "section")
        put(self.sheet, self.row, 2, None, "section")
        self.sheet.row_dimensions[self.row].height = 18

    def facts(self, facts: Sequence[Fact]) -> None:
        for fact in facts:
            self._pair(
                fact.label,
                "alert" if fact.look == "alert" else "label",
                fact.value,
                fact.look,
                fact.format,
            )
            if fact.good:
                colour_verdicts(self.sheet, f"B{self.row}", fact.good)

    def chart(self, chart: Any) -> None:
        chart.width, chart.height = 19.2, 7.2
        self.sheet.add_chart(chart, f"A{self.row + 2}")
        for _ in range(_CHART_ROWS):
            self.row += 1
            self.sheet.row_dimensions[self.row].height = 15

    def finish(self, disclaimer: Sequence[str] = (), *, filled: bool) -> None:
        self.section("Contents")
        for name, purpose in self.writer.contents.items():
            if name != COVER:
                self._pair(name, "link", purpose, "wrapped")
                link = Hyperlink(f"A{self.row}", location=f"{quote_sheetname(name)}!A1")
                self.sheet[link.ref].hyperlink = link
        if filled:
            self.section("Key")
            for look, (name, meaning) in _KEY.items():
                self._pair(name, look, meaning, "wrapped")
        self.section("Disclaimer")
        self._pair(NOTICE_LABEL, "label", NOTICE, "wrapped")
        for paragraph in disclaimer if filled else [""]:
            self._pair(None if filled else "Your own text", "label", paragraph, "own")
        if not filled:
            self.sheet.row_dimensions[self.row].height = 60
            self.sheet.cell(self.row, 2).fill = INPUT_FILL

    def _pair(
        self, label: str | None, label_look: Look, value: Any, look: Look, format: str = TEXT
    ) -> None:
        self.row += 1
        align(put(self.sheet, self.row, 1, label, label_look), "left")
        put(self.sheet, self.row, 2, value, look, format)
        fit_row(self.sheet, self.row, COLUMNS)
