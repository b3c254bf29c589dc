"""A table's columns in one sheet: those under its header, and those that are derived."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
import pyarrow as pa

from indexcore.arrays import Values
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.formats import limits
from indexcore.inputs.formats.sheet import InputColumn
from indexcore.inputs.parsing import spellings
from indexcore.inputs.parsing.cells import (
    NO_RESULT,
    Cell,
    Row,
    as_cell,
    has_no_value,
    is_isin,
    key,
    says_simulated,
    shape,
    shown,
)
from indexcore.inputs.parsing.data_rows import data_rows
from indexcore.inputs.parsing.dates import number_form
from indexcore.inputs.parsing.file_names import days_in, is_same_day
from indexcore.inputs.parsing.headings import names_dates, names_other_dates
from indexcore.inputs.parsing.split_numbers import doubt_split
from indexcore.inputs.sources import Entry
from indexcore.inputs.stacking import Batch
from indexcore.inputs.suggestions import Settings, offer
from indexcore.inputs.tables import notices as said
from indexcore.inputs.tables.bond_names import coupon_in
from indexcore.inputs.tables.fields import side_by_side
from indexcore.inputs.tables.headings import COLUMNS, CONSTANTS, FILE_NAME, Header, day_of
from indexcore.inputs.tables.other_rows import records
from indexcore.log import Notice

# Bloomberg has the coupon's type in one field, and calls and puts in others.
_TELLS_THE_TYPE = re.compile("mtytyp|maturitytype|callable|putt?able|sinkable|convertible|linked")
_AS_OF = re.compile(r"(?i)\b(?:as (?:of|at)|close of business(?: date)?|stichtag)\W+(.{6,20})")
OFTEN_CONSTANT = {"country", "currency", "type", "frequency", "day_count"}


def read_columns(header: Header, entry: Entry) -> dict[str, InputColumn]:
    """Only the rows of data."""
    sheet, cells = header.sheet, header.cells
    headings = {own[0]: shown(cells[own[0]]) for own in header.found.values()}
    headings |= {at: shown(cells[at]) for at in header.by_field}
    read = sheet.read(headings, start := _start(header))
    _report_ending(read[0], sheet.width - 1 in headings)
    read = data_rows(read)
    if isinstance(sheet, Batch) and sheet.footer:
        sheet.note(said.FOOTERS, text=sheet.footer[:40])
    columns = dict(zip(header.found, read, strict=False))
    if not header.by_field:
        columns = records(columns, header, start)
    for name in columns.keys() & {"bid", "ask", "amount", "price"}:
        if (beside := columns[name].position + 1) not in (*headings, len(cells)):
            doubt_split(columns[name], shown(cells[beside]))
    _note_unused(header, entry)
    lead = next(iter(columns.values()))
    if not len(lead) and header.table == "prices" and day_of(sheet):
        sheet.note(said.NO_PRICES)
    for name, source in header.derived.items():
        if source == CONSTANTS:
            value = as_cell(entry.constants[name])
            columns[name] = _coded(lead, f"{name} (from sources.toml)", _zeros(lead), [value])
            sheet.note(said.CONSTANT, heading=name, value=shown(value))
        elif source == FILE_NAME:
            columns[name] = _from_file_names(lead, _days(header))
        else:
            columns[name] = _FROM_ANOTHER[name](columns[source])
    if header.by_field:
        keys = {name: columns[name] for name in ("date", "isin")}
        columns = side_by_side(keys, read[-2], read[-1], entry)
        if "ask" not in columns:
            columns["ask"] = _ask(columns["bid"])
    return columns


def refuse_faulty(header: Header, entry: Entry, files: Callable[[], Settings]) -> None:
    """`files` gives the keys that name all of the table's files."""
    table, origin = header.table, header.sheet.members[0].origin
    there = {*header.found, *header.derived, *(entry.columns if header.by_field else ())}
    lacking = list(dict.fromkeys(header.missing + [n for n in entry.columns if n not in there]))
    firsts = [own[0] for own in header.found.values()]
    twice = [n for n, own in header.found.items() if len(own) > 1 or firsts.count(own[0]) > 1]
    dated = _unknown_dates(header)
    if not (lacking or twice or dated):
        return
    base = {} if entry.files else files()
    problem = f"{origin}, the {table} table, "
    choices: list[Settings]
    if lacking:
        unused = first_few(_unused(header), 30)
        problem += f"has no column {', '.join(lacking)}."
        problem += f" Its other headings are: {unused}." if unused else ""
        constant = {name: "its value" for name in lacking if name in OFTEN_CONSTANT}
        headed = {name: "its heading" for name in lacking if name not in constant}
        keys = {
            "columns": {**entry.columns, **headed},
            "constants": {**entry.constants, **constant},
        }
        choices = [{**base, **{word: own for word, own in keys.items() if own}}]
        remedy = "Add what it lacks to the file. Or complete and add"
        if any(map(is_isin, header.cells)) and header.found:
            problem += " It needs a row for each bond and date, and not a column for each bond."
    elif not twice:
        problem += f"has a date in its name, and dates in the column {first_few(dated, 5)}."
        choices = [{**base, "columns": {**entry.columns, "date": name}} for name in dated]
        choices.append({**base, "ignore": [*entry.ignore, *dated]})
        remedy = "The rows can take their dates from that column or from the name. To choose, add"
    else:
        problem += f"does not make clear which column is {twice[0]}."
        names = [shown(header.cells[at]) for at in header.found[twice[0]]]
        unique = len(set(names)) == len(names)
        options: Iterable[str | int] = (
            names if unique else (at + 1 for at in header.found[twice[0]])
        )
        options = options if len(names) > 1 else ["its heading"]
        choices = [{**base, "columns": {**entry.columns, twice[0]: own}} for own in options]
        remedy = "To say which, add"
    if not header.found:
        problem += (
            f" No headings were found in its first {limits.SAMPLE_ROWS} rows. If they are lower "
            "down, give their row as header_row in sources.toml."
        )
    if origin.path is None:
        raise InputError(
            f"{problem} Give the columns the headings {', '.join(COLUMNS[table][0].split())}."
        )
    lines = offer("tables", entry.name or table, choices, entry.settings)
    raise InputError(f"{problem} {remedy} {lines}")


def _unknown_dates(header: Header) -> list[str]:
    """Headings that are not known, of columns that may date the rows better than the name does."""
    if header.derived.get("date") != FILE_NAME:
        return []
    unused, rows = _unused(header), header.sheet.head[header.row + 1 :][:10]
    return [
        name
        for at, name in enumerate(map(shown, header.cells))
        if name in unused and not names_other_dates(name) and name != header.overruled
        if any(shape(row[at]) == "date" or number_form(row[at]) == "compact" for row in rows)
        if names_dates(name) or not any(shape(row[at]) == "number" for row in rows)
    ]


def _days(header: Header) -> list[Cell]:
    """Each file's day. It can be named after the day of its download, and hold the day before."""
    sheet, days = header.sheet, list[Cell]()
    differing: dict[Notice, list[str]] = {said.TITLE_DATE_USED: [], said.OTHER_TITLE_DATE: []}
    titles = sheet.titles if isinstance(sheet, Batch) else [header.title]
    for member, title in zip(sheet.members, titles, strict=True):
        days.append(day := day_of(member))
        if (stated := days_in(title)) and not any(is_same_day(day, other) for other in stated):
            as_of = [own for text in _AS_OF.findall(title) for own in days_in(text)[:1]]
            notice = said.TITLE_DATE_USED if as_of else said.OTHER_TITLE_DATE
            differing[notice].append(f"{member.origin} ({(as_of or stated)[0]})")
            days[-1] = (as_of or [day])[0]
    for notice, files in differing.items():
        if files:
            sheet.note(notice, files=first_few(files, 3))
    if header.overruled:
        sheet.note(said.OTHER_DATES, heading=header.overruled)
    return days


def _start(header: Header) -> int:
    """Past the header, and past a row of units or field names under it."""
    sheet = header.sheet
    below: Row = next(iter(sheet.head[header.row + 1 :]), [])
    values = (
        shape(cell) in ("date", "number") or is_isin(cell) or cell == NO_RESULT for cell in below
    )
    if any(values) or all(cell == "" for cell in below):
        return header.row + 1
    text = ", ".join(filter(None, map(shown, below)))[:60]
    sheet.note(said.UNITS_ROW, row=sheet.row_name(header.row + 1).capitalize(), text=text)
    return header.row + 2


def _report_ending(lead: InputColumn, last_is_used: bool) -> None:
    sheet = lead.sheet
    if len(lead) and last_is_used and (ending := sheet.ending):
        row = lead.row_name(len(lead) - 1)
        text = sheet.separator.join(map(shown, ending.cells))[-60:]
        sheet.note(said.CUT_OFF, row=row, text=text)


def _unused(header: Header) -> list[str]:
    used = {*header.ignored, *header.by_field, *(own[0] for own in header.found.values())}
    cells = (cell for at, cell in enumerate(header.cells) if at not in used)
    return [shown(cell) for cell in cells if cell != "" and not says_simulated([[cell]])]


def _note_unused(header: Header, entry: Entry) -> None:
    sheet, table, unknown = header.sheet, header.table, _unused(header)
    if header.ignored:
        names = ", ".join(shown(header.cells[at]) for at in header.ignored)
        sheet.note(said.IGNORED, heading=names)
    known = {*map(key, header.cells), *map(key, " ".join(COLUMNS[table]).split())}
    for name in entry.ignore:
        if key(name) not in known and not header.by_field:
            sheet.note(said.NOTHING_TO_IGNORE, heading=name)
    for name in entry.constants:
        if name in header.found:
            sheet.note(said.CONSTANT_UNUSED, heading=name)
    if unknown:
        sheet.note(said.UNKNOWN_COLUMNS, table=table, heading=", ".join(unknown))
    if any(key(header.cells[at]) in map(key, unknown) for at in header.found.get("isin", ())):
        sheet.note(said.SECOND_ISINS)
    there = {*header.found, *header.derived, *entry.ignore}
    absent = {key(name): name for name in COLUMNS[table][1].split() if name not in there}
    for heading in unknown:
        if table == "bonds" and _TELLS_THE_TYPE.search(key(heading)):
            sheet.note(said.TELLS_THE_TYPE, heading=heading)
        alike = [name for name in absent if not (names_dates(heading) and name.endswith("days"))]
        for near in get_close_matches(key(heading), alike, 1, 0.75):
            sheet.note(said.NEARLY_A_COLUMN, heading=heading, column=absent[near])


def _zeros(like: InputColumn) -> Values:
    return np.zeros(len(like), np.int32)


def _coded(like: InputColumn, heading: str, codes: Values, cells: list[Cell]) -> InputColumn:
    """A column beside `like`, whose rows hold the `cells` at these positions."""
    column = InputColumn(like.sheet, heading, like.position, like.rows)
    if any(isinstance(cell, float) for cell in cells):
        numbers = np.array([np.nan if cell == "" else cell for cell in cells], float)
        return replace(column, numbers=numbers[codes])
    text = pa.DictionaryArray.from_arrays(codes.astype(np.int32), pa.array(cells, pa.string()))
    return replace(column, text=pa.chunked_array([text]))


def _from_file_names(lead: InputColumn, days: list[Cell]) -> InputColumn:
    sheet = lead.sheet
    codes = sheet.members_of(np.asarray(lead.rows))
    sheet.note(said.DATE_FROM_NAME)
    return _coded(lead, "date (from the file's name)", codes, days)


def _country(isins: InputColumn) -> InputColumn:
    codes, cells = isins.distinct
    starts = [shown(cell)[:2].upper() if is_isin(cell) else "" for cell in cells]
    unknown = [
        not (spellings.COUNTRY.read(start) or has_no_value(cell))
        for start, cell in zip(starts, cells, strict=True)
    ]
    isins.refuse(
        np.array(unknown, bool)[codes],
        "does not begin with a country's code, and there is no column country. Add that column, "
        'or give the table constants = { country = "..." } in sources.toml.',
    )
    isins.sheet.note(said.COUNTRY_FROM_ISIN)
    return _coded(isins, "country (from the ISIN)", codes, [*starts])


def _coupon(names: InputColumn) -> InputColumn:
    codes, cells = names.distinct
    coupons = (coupon_in(shown(cell)) for cell in cells)
    names.sheet.note(said.COUPON_FROM_NAME, heading=names.name)
    return _coded(names, "coupon (from the name)", codes, ["" if c is None else c for c in coupons])


def _ask(bid: InputColumn) -> InputColumn:
    bid.sheet.note(said.ONE_PRICE, heading=bid.name)
    return bid


_FROM_ANOTHER = {"country": _country, "coupon": _coupon, "ask": _ask}
