"""Prices with one row for each field, as in `date, isin, field, value`, set side by side."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from indexcore.arrays import Values
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import InputColumn
from indexcore.inputs.parsing.cells import shown
from indexcore.inputs.sources import Entry
from indexcore.inputs.tables.headings import COLUMNS, columns_in
from indexcore.log import Notice

_NAMES = " ".join(COLUMNS["prices"]).split()[2:]

_UNUSED = Notice("unused-fields", "ignored", "These fields are not used: {fields}.")
_WITHOUT_BID = Notice(
    "without-bid", "ignored", "{count:,} value(s) of {heading} have no bid beside them."
)


def side_by_side(
    keys: dict[str, InputColumn], fields: InputColumn, values: InputColumn, entry: Entry
) -> dict[str, InputColumn]:
    """One row for each bid. `keys` are the columns of dates and ISINs."""
    sheet, (codes, cells) = fields.sheet, fields.distinct
    found, _ = columns_in(cells, _NAMES, entry, str(sheet.origin))
    if "bid" not in found:
        raise InputError(
            f"{sheet.origin} has no bid or price among its fields ({first_few(cells, 30)}). "
            'Give the prices columns = { bid = "..." } in sources.toml, with the right field.'
        )
    if found.get("ask") == found["bid"]:
        del found["ask"]
    used = {at for own in found.values() for at in own}
    if unused := [shown(cell) or "a blank" for at, cell in enumerate(cells) if at not in used]:
        sheet.note(_UNUSED, fields=first_few(unused, 30))
    days, isins = (column.distinct[0].astype(np.int64) for column in keys.values())
    identity = days << 32 | isins
    bids = np.flatnonzero(np.isin(codes, found["bid"]))
    columns = {name: column.take(bids) for name, column in keys.items()}
    for name, own in found.items():
        rows = np.flatnonzero(np.isin(codes, own))
        column = replace(values.take(rows), heading=shown(cells[own[0]]))
        if name != "bid":
            column = _beside(columns["bid"], identity[bids], column, identity[rows])
        columns[name] = column
    return columns


def _beside(bid: InputColumn, wanted: Values, column: InputColumn, own: Values) -> InputColumn:
    """The column's values in the order of the bids, and blank where it has none."""
    distinct, firsts, groups = np.unique(own, return_index=True, return_inverse=True)
    codes = column.distinct[0]
    column.refuse(
        codes != codes[firsts[groups]],
        "differs from an earlier row of that bond, date and field. Remove the wrong row.",
    )
    source = np.append(firsts, -1)[pd.Index(distinct).get_indexer(pd.Index(wanted))]
    if lone := int((~np.isin(distinct, wanted)).sum()):
        column.sheet.note(_WITHOUT_BID, count=lone, heading=column.heading)
    return replace(
        column,
        rows=np.where(source < 0, bid.rows, np.asarray(column.rows)[source]),
        text=column.text and column.text.take(pa.array(source, mask=source < 0)),
        numbers=None if column.numbers is None else np.append(column.numbers, np.nan)[source],
    )
