"""The rows of a table that hold its data: no empty rows, repeated headers or footer."""

import re

import numpy as np

from indexcore.inputs.formats.sheet import InputColumn
from indexcore.inputs.parsing.cells import (
    NO_RESULT,
    Cell,
    Row,
    has_no_value,
    is_isin,
    key,
    shape,
    shown,
)
from indexcore.inputs.parsing.dates import number_form
from indexcore.log import Notice

_SUMMARY = re.compile(
    r"(?i)\W*((grand )?total[ei]?s?|sum|summe|gesamt|average|avg|mean|(min|max)(imum)?|count)\b"
    r"|(source|quelle|note)s? ?:"
)

_FOOTER = Notice(
    "footer",
    "ignored",
    "Everything from {row} on ({text!r}) is taken for a footer, and is not used.",
)

_LIVE = re.compile(
    r"(?i)[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?( ?[ap]m)?( [A-Z]{2,4})?|live|intraday|today"
)
_LIVE_QUOTE = Notice(
    "live-quote",
    "ignored",
    "The quote in {row} has {text!r} in place of a date. It is no closing value, and is not used.",
)


def is_summary(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_SUMMARY.match(cell))


def data_rows(columns: list[InputColumn]) -> list[InputColumn]:
    """The first of `columns` is the leading one, which every row of data must fill."""
    lead = columns[0]
    sheet = lead.sheet
    if not len(lead) or (lead.plain_days is not None and not np.isnat(lead.plain_days).any()):
        return columns
    codes, cells = lead.distinct
    idle = np.array([is_idle(cell, lead) for cell in cells])[codes]
    live = [isinstance(cell, str) and bool(_LIVE.fullmatch(cell)) for cell in cells]
    doubtful = np.flatnonzero(idle)
    if doubtful.size:
        for column in columns[1:]:
            part = column.take(doubtful)
            others, values = part.distinct
            idle[doubtful] &= np.array([is_idle(cell, part) for cell in values])[others]
    if any(live) and not all(live):
        at = int((quotes := np.array(live)[codes]).argmax())
        sheet.note(_LIVE_QUOTE, row=lead.row_name(at), text=shown(lead.cell(at)))
        idle, doubtful = idle | quotes, np.flatnonzero(idle | quotes)
    end, footer = len(lead), 0
    for at in range(len(lead) - 1, -1, -1) if not doubtful.size else np.flatnonzero(~idle)[::-1]:
        if _is_data([column.cell(int(at)) for column in columns]):
            end = int(at) + 1
            break
        end, footer = int(at), footer + 1
    if footer:
        first = end + int(idle[end:].argmin())
        text = next(filter(None, (shown(column.cell(first)) for column in columns)))
        sheet.note(_FOOTER, row=lead.row_name(first), text=text[:40])
    if idle[:end].any():
        kept = np.flatnonzero(~idle[:end])
        return [column.take(kept) for column in columns]
    return columns if end == len(lead) else [column.take(slice(end)) for column in columns]


def is_idle(cell: Cell, column: InputColumn) -> bool:
    """Blank, or the heading again, as where two downloads were joined."""
    return has_no_value(cell) or (
        isinstance(cell, str) and cell.casefold() == column.heading.casefold()
    )


def _is_data(row: Row) -> bool:
    """A faulty last row must count as data, so that it is reported and not dropped."""
    lead, filled = row[0], [cell for cell in row if not has_no_value(cell)]
    if shape(lead) == "date" or number_form(lead) or NO_RESULT in row:
        return True
    if any(map(is_summary, row[:2])):
        return False
    if any(map(is_isin, row)):
        return len(filled) > 2 or is_isin(lead) or not shown(lead).endswith(":")
    has_value = any(shape(cell) in ("number", "date") for cell in row[1:])
    is_label = shape(lead) == "text" and not re.search(r"[0-9]|^#", key(lead))
    return len(filled) > 2 or (has_value and not is_label) or (lead == "" and len(filled) > 1)
