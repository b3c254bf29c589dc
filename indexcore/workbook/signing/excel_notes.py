"""What a firm's Excel may add to a workbook: no failure, but its reader must know of it."""

from collections.abc import Iterator

from indexcore.english import first_few
from indexcore.spreadsheet import calculation_settings as settings
from indexcore.spreadsheet.package import Package
from indexcore.workbook.signing.survey import Survey

_EFFECTS = {
    settings.MANUAL: "After an edit, Excel may go on showing the old results, such as PASS.",
    settings.ROUNDED: "Excel then rounds each cell to what it shows, and gives other levels.",
    settings.ITERATIVE: "Excel then gives no warning of a circular reference.",
    settings.FROM_1904: "Its dates may show four years late.",
}
_SHEETS_NAMED = 3


def excel_notes(package: Package, seen: Survey) -> Iterator[str]:
    def where(sheets: set[str]) -> str:
        if len(sheets) == len(package.sheets):
            return "every sheet"
        return first_few([name for name in package.sheets if name in sheets], _SHEETS_NAMED)

    for setting in settings.unusual_settings(package):
        yield f"It was saved with {setting}. {_EFFECTS[setting]} `indexcore fill` resets this."
    for text, sheets in seen.labels.items():
        yield (
            f'A sensitivity label prints "{text}" in the page header or footer of {where(sheets)}. '
            "Anyone can add or change such a text, and no signature vouches for it."
        )
    for text, sheets in seen.unsealed_margins.items():
        yield (
            f'The page header or footer of {where(sheets)} reads "{text}". It has several fonts, '
            "and seal format 2 then does not cover all of its words."
        )
