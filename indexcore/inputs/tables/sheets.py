"""Which sheets have the columns of a bond table, and the table that they give."""

from collections.abc import Collection

import pandas as pd

from indexcore.errors import InputError
from indexcore.inputs import notes
from indexcore.inputs.formats.sheet import Sheet
from indexcore.inputs.log_summaries import condensed
from indexcore.inputs.parsing.file_names import family
from indexcore.inputs.series.search import where
from indexcore.inputs.sources import Entry
from indexcore.inputs.stacking import batched
from indexcore.inputs.suggestions import Settings
from indexcore.inputs.tables import world_bank
from indexcore.inputs.tables.body import refuse_faulty
from indexcore.inputs.tables.bond_names import doubt_types
from indexcore.inputs.tables.checks.bonds import read_bonds
from indexcore.inputs.tables.checks.common import read_amounts, read_gdp, read_ratings
from indexcore.inputs.tables.checks.events import read_events
from indexcore.inputs.tables.checks.prices import read_prices
from indexcore.inputs.tables.headings import find_header
from indexcore.inputs.tables.reader import TableReader
from indexcore.log import LogEntry

_LOOKED_INTO = 20
_READERS = {
    "bonds": read_bonds,
    "prices": read_prices,
    "amounts": read_amounts,
    "ratings": read_ratings,
    "gdp": read_gdp,
    "events": read_events,
}


def has_years_across(sheet: Sheet, table: str) -> bool:
    return table == "gdp" and world_bank.header_row(sheet) is not None


def fits(sheet: Sheet, table: str, entry: Entry | None = None) -> bool:
    """Whether the sheet has the table's columns."""
    if has_years_across(sheet, table):
        return sheet.table == table or bool(entry) or world_bank.is_gdp_download(sheet)
    return not find_header(sheet, table, entry).missing


def in_batches(sheets: list[Sheet], table: str, entry: Entry | None) -> list[Sheet]:
    def header_row(sheet: Sheet) -> int | None:
        return None if (header := find_header(sheet, table, entry)).missing else header.row

    return batched(sheets, header_row)


def table_in(sheet: Sheet) -> str:
    """The table that a sheet is taken for without an entry, or ""."""
    if sheet.table and fits(sheet, sheet.table):
        return sheet.table
    return "gdp" if world_bank.is_gdp_download(sheet) else ""


def files_of(sheets: list[Sheet], beside: Collection[str]) -> Settings:
    return where([member.origin for sheet in sheets for member in sheet.members], beside)


def read_sheets(
    sheets: list[Sheet],
    table: str,
    entry: Entry | None,
    bonds: pd.DataFrame | None,
    beside: Collection[str] = (),
) -> tuple[pd.DataFrame, list[LogEntry]]:
    """One table from the rows of all these sheets. `beside` are the folder's files."""
    with notes.collected() as log:
        if table == "gdp" and world_bank.header_row(sheets[0]) is not None:
            return world_bank.read_downloads(sheets), log
        headers = [find_header(sheet, table, entry) for sheet in sheets]
        for header in headers:
            refuse_faulty(header, entry or Entry(), lambda: files_of(sheets, beside))
        reader = TableReader(headers, entry or Entry())
        frame = _READERS[table](reader, bonds)
    if reader.count and frame.empty and table == "prices":
        raise InputError(
            f"{reader.sheet.origin} has no bid for any bond of the bonds table. Check its isin "
            "and bid columns."
        )
    doubts = doubt_types(frame) if table == "bonds" else []
    return frame, [*reader.log, *doubts, *(condensed(log) if len(sheets) > 1 else log)]


def with_columns(sheets: list[Sheet], table: str, entry: Entry | None = None) -> list[Sheet]:
    """Of each family of editions, the first few are looked into, and speak for the rest."""
    families: dict[tuple[str, str], list[Sheet]] = {}
    for sheet in sheets:
        families.setdefault((family(sheet.origin.label), sheet.origin.sheet), []).append(sheet)

    def has_columns(sheet: Sheet) -> bool:
        try:
            return fits(sheet, table) or bool(
                entry and fits(sheet.styled(entry.style), table, entry)
            )
        except InputError:
            return False

    found = []
    for own in families.values():
        fitting = list(filter(has_columns, own[:_LOOKED_INTO]))
        found += fitting + (own[_LOOKED_INTO:] if fitting else [])
    return found


def lacks_only_dates(sheet: Sheet, table: str, entry: Entry | None) -> bool:
    try:
        return find_header(sheet, table, entry).missing == ["date"]
    except InputError:
        return False
