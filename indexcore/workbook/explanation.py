"""An explanation as a workbook."""

from collections.abc import Sequence

from indexcore.methodologies.common.explanation import Account
from indexcore.spreadsheet.saving import as_bytes
from indexcore.spreadsheet.style import FINE, FINE_PERCENT, TEXT, align
from indexcore.spreadsheet.table import Addresses, Column, Table
from indexcore.spreadsheet.writer import HEADING_ROW, Writer, empty_book

_HEADINGS = {"Step": 40.0, "Formula": 48, "With the numbers": 62, "Value": 21, "Clause": 10}
_VALUE = 4
_FORMATS = dict.fromkeys(("isin", "country", "source", "part", "name"), TEXT) | dict.fromkeys(
    ("weight", "return", "contribution"), FINE_PERCENT
)


def explanation_book(
    title: str, purposes: tuple[str, str], account: Account, notes: Sequence[str], simulated: bool
) -> bytes:
    """`purposes` say what the steps are, and what the contributions are."""
    writer = Writer(empty_book(), title, simulated)
    steps = [(s.step, s.formula, s.numbers, s.value, s.clause) for s in account.steps]
    rows = [*steps, *(("Note", None, note, None, None) for note in notes)]
    sheet = writer.listing("Explanation", f"{title}, {purposes[0]}.", _HEADINGS, rows)
    for row in range(HEADING_ROW, HEADING_ROW + len(steps) + 1):
        align(sheet.cell(row, _VALUE), "right")
        sheet.cell(row, _VALUE).number_format = "#,##0.00########"
    if (bonds := account.bonds) is not None:
        columns = [
            Column(
                name,
                name.replace("_", " ").capitalize().replace("Isin", "ISIN").replace("Fx", "FX"),
                format=_FORMATS.get(name, FINE),
                values=bonds[name],
                look="body",
                width=44 if name == "name" else 15,
            )
            for name in bonds.columns
        ]
        purpose = f"{title}: {purposes[1]}."
        writer.table(Table("Contributions", purpose, columns, len(bonds)), Addresses([]))
    writer.finish(title)
    return as_bytes(writer.book)
