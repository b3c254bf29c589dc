"""One sheet of a provider's file, as statements."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Flags, Values
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs import notes
from indexcore.inputs.constituents import titles
from indexcore.inputs.constituents.digits import rounding_errors
from indexcore.inputs.constituents.headings import LABELS, OF_THE_INDEX, StatementHeader, Vocabulary
from indexcore.inputs.constituents.statements import CASH, INDEX, Statement, error_of
from indexcore.inputs.formats.sheet import InputColumn, Sheet, column_of
from indexcore.inputs.parsing.cells import (
    Cell,
    as_cell,
    has_no_value,
    is_isin,
    key,
    says_simulated,
    shown,
)
from indexcore.inputs.parsing.data_rows import data_rows, is_summary
from indexcore.inputs.parsing.dates import read_dates
from indexcore.inputs.parsing.numbers import Meaning, read_numbers
from indexcore.inputs.parsing.spellings import COUNTRY
from indexcore.inputs.sources import Entry, line
from indexcore.log import Notice

_NOT_COMPARED = Notice(
    "columns-not-compared", "ignored", "These columns are not compared: {names}."
)
_NOT_OF_THE_INDEX = Notice(
    "not-one-value-a-day",
    "ignored",
    "The column of the {field} has several values on one day, so it is not compared.",
    warning=True,
)
_OTHER_FUNDS = Notice(
    "columns-of-other-funds",
    "suspect",
    "It has columns for {isins}, which our basket does not have. They are not compared.",
    warning=True,
)
_NO_PRICES = Notice(
    "no-prices", "ignored", "The column {heading} is blank, so it is not compared.", warning=True
)
_ADDED_UP = ("holding", "amount", "market_value", "weight", "shares")
_MEANINGS: dict[str, Meaning] = {
    **dict.fromkeys(("accrued", "dirty_price", "coupon"), "percent"),
    **dict.fromkeys(("fx", "weight", "rate", "volatility", "exposure"), "ratio"),
}
_CASH = re.compile(r"(?i)(?<![a-z])(cash|kasse|barmittel)(?![a-z])")

Columns = dict[str, Values]


class SheetReader:
    """`names` are the keys of the index's ticker and its other names."""

    def __init__(
        self,
        sheet: Sheet,
        header: StatementHeader,
        vocabulary: Vocabulary,
        entry: Entry,
        ticker: str,
    ) -> None:
        self._sheet, self._header, self._vocabulary = sheet, header, vocabulary
        self._entry, self._ticker = entry, ticker
        self._titles = sheet.head[: header.row]
        leads = ("date", "id", "cusip", "maturity")
        lead = next((header.columns[n] for n in leads if n in header.columns), header.positions[0])
        order = sorted(header.positions, key=lambda at: at != lead)
        headings = sheet.head[header.row]
        read = sheet.read({at: shown(headings[at]) for at in order}, header.row + 1)
        self._cells = dict(zip(order, data_rows(read), strict=True))

    def _column(self, name: str) -> InputColumn | None:
        return self._cells.get(self._header.columns.get(name, -1))

    def _texts(self, name: str, read: Callable[[str], Any] = str) -> Values:
        if (column := self._column(name)) is None:
            return np.full(len(self), "", object)
        codes, cells = column.distinct
        return np.array(["" if has_no_value(c) else read(shown(c)) for c in cells], object)[codes]

    def __len__(self) -> int:
        return len(next(iter(self._cells.values())))

    def _keep(self, wanted: Flags) -> None:
        if not wanted.all():
            self._cells = {at: c.take(np.flatnonzero(wanted)) for at, c in self._cells.items()}

    def keep_rows_of(self, names: Collection[str]) -> list[str]:
        """Drops the rows of other indices, and gives their names."""
        stated = self._texts("index")
        others = [name for name in dict.fromkeys(stated) if name and key(name) not in names]
        self._keep(~np.isin(stated, others))
        return others

    def statements(self) -> list[Statement]:
        for name in ("id", "name") if self._header.lists_constituents else ():
            self._keep(~self._texts(name, is_summary).astype(bool) | self._is_identified())
        if not len(self):
            return []
        self._note_unused()
        self._refuse_zeros()
        days = self._days()
        is_list = self._header.lists_constituents
        parts = self._listed(days) if is_list else self._across(days)
        stated = titles.values_in(self._sheet, self._titles, self._vocabulary)
        if len(np.unique(days)) == 1:
            parts += [self._rows(days[:1], INDEX, {n: column}) for n, column in stated.items()]
        rows = _joined(parts).assign(source=str(self._sheet.origin))
        _refuse_two_values(rows)
        usual = titles.side_of(self._sheet, self._titles)
        sides = rows.pop("side").fillna("") if "side" in rows else pd.Series("", rows.index)
        return [
            Statement(titles.side_in(str(side)) or usual, own.reset_index(drop=True), is_list)
            for side, own in rows.groupby(sides)
        ]

    def _is_identified(self) -> Flags:
        return self._texts("id", is_isin).astype(bool)

    def _is_blank(self, at: int) -> bool:
        return all(map(has_no_value, self._cells[at].distinct[1]))

    def _heading(self, at: int) -> str:
        return shown(self._sheet.head[self._header.row][at])

    def unused(self) -> list[str]:
        """The headings of the columns that are not understood, or blank."""
        return [
            shown(cell)
            for at, cell in enumerate(self._sheet.head[self._header.row])
            if cell != ""
            and not says_simulated([[cell]])
            and (at not in self._cells or self._is_blank(at))
            and key(cell) not in map(key, self._entry.ignore)
        ]

    def _note_unused(self) -> None:
        header, origin = self._header, str(self._sheet.origin)
        if unused := self.unused():
            notes.add([_NOT_COMPARED.about("Constituents", names=first_few(unused, 40))])
        if header.across and (isins := list(filter(is_isin, unused))):
            read = set(map(self._heading, header.positions))
            if others := [each for each in isins if each not in read]:
                notes.add([_OTHER_FUNDS.about(origin, isins=first_few(others, 10))])
        named = (*header.columns.items(), *((n, at) for (_, n), at in header.across.items()))
        blank = (at for name, at in named if name == "price" and self._is_blank(at))
        notes.add([_NO_PRICES.about(origin, heading=self._heading(at)) for at in blank])

    def _refuse_zeros(self) -> None:
        """A zero marks a constituent that has left, so a column of them would hide them all."""
        for name, at in self._header.columns.items() if self._header.lists_constituents else ():
            if name not in ("price", "dirty_price", *_ADDED_UP):
                continue
            if all(
                re.fullmatch("[0.,% ]*", shown(cell)) for cell in self._cells[at].distinct[1]
            ) and not self._is_blank(at):
                heading = self._heading(at)
                raise InputError(
                    f"{self._sheet.origin} has only zeros in the column {heading}. Ask for the "
                    "file again, or leave the column out "
                    + line(
                        "constituents", self._ticker, file=self._sheet.origin.name, ignore=[heading]
                    )
                )

    def _days(self) -> Dates:
        """An Effective Date is the file's own only if it is not each bond's date of issue."""
        others = list(filter(None, [self._column("maturity")]))
        if given := self._entry.constants.get("date"):
            stated = column_of(self._sheet, "of sources.toml", 0, 0, [as_cell(given)])
            return read_dates(stated).repeat(len(self))
        for name in ("date", "effective_date"):
            if (column := self._column(name)) is None:
                continue
            ids = self._texts("id")[self._is_identified()]
            if name == "date" or len(column.distinct[1]) == 1 or len(set(ids)) < len(ids):
                days = read_dates(column, others)
                if len(known := np.unique(days[~np.isnat(days)])) == 1:
                    return known.repeat(len(self))
                column.refuse(np.isnat(days), "is not a date. Give each row its day.")
                return days
        if (day := titles.day_of(self._sheet, self._titles, others)) is None:
            name = self._sheet.origin.name
            entry = line("constituents", self._ticker, file=name, constants={"date": "2024-01-31"})
            raise InputError(
                f"{self._sheet.origin} does not say which day it is of. Put the date into its "
                f"name, as in holdings_2024-01-31.csv, or give it {entry}"
            )
        return np.full(len(self), day)

    def _numbers(self, name: str, column: InputColumn) -> Columns:
        is_per_100 = name == "price" and self._vocabulary.of_bonds
        meaning = "percent" if is_per_100 else _MEANINGS.get(name, "amount")
        values = read_numbers(column, meaning).values
        return {name: values, error_of(name): rounding_errors(column, values, name)}

    def _rows(
        self, days: Dates, ids: Values | str, fields: Mapping[str, InputColumn]
    ) -> pd.DataFrame:
        columns: dict[str, Any] = {"date": days, "id": ids}
        if self._column("side") and len(days) == len(self):
            columns["side"] = self._texts("side")
        for name, column in fields.items():
            columns |= self._numbers(name, column)
        return pd.DataFrame(columns)

    def _fields(self, wanted: Callable[[str], bool]) -> dict[str, InputColumn]:
        named = self._header.columns.items()
        return {name: self._cells[at] for name, at in named if name not in LABELS and wanted(name)}

    def _across(self, days: Dates) -> list[pd.DataFrame]:
        """A row for each day, with the funds and the steps as columns."""
        parts = [self._rows(days, INDEX, self._fields(lambda name: name in (*OF_THE_INDEX, "fx")))]
        for (series, name), at in sorted(self._header.across.items(), key=lambda each: each[1]):
            parts.append(self._rows(days, series, {name: self._cells[at]}).dropna(subset=name))
        return parts

    def _listed(self, days: Dates) -> list[pd.DataFrame]:
        """A row for each constituent."""
        ids, names = self._texts("id", self._id), self._texts("name")
        if not self._vocabulary.of_bonds:
            ids = np.where(ids == "", self._texts("name", self._id), ids)
        is_cash = ~self._is_identified()
        pairs = zip(ids[is_cash], names[is_cash], strict=True)
        is_cash[is_cash] = [bool(_CASH.search(f"{one} {other}")) for one, other in pairs]
        own = self._fields(lambda name: name not in OF_THE_INDEX)
        rows = self._rows(days, np.where(is_cash, CASH, ids), own).assign(name=names)
        if self._vocabulary.of_bonds:
            rows["cusip"] = self._texts("cusip", str.upper)
            rows["country"] = self._texts("country", lambda text: COUNTRY.read(text) or text)
            if maturity := self._column("maturity"):
                rows["maturity"] = read_dates(maturity, ahead=True, daily=False)
        parts = [rows] if self._vocabulary.of_bonds else self._with_other_series(rows)
        keys = [name for name in ("date", "side") if name in rows]
        for name, column in self._fields(OF_THE_INDEX.__contains__).items():
            stated = self._rows(days, INDEX, {name: column}).dropna(subset=name)
            stated = stated.drop_duplicates([*keys, name])
            if stated.duplicated(keys).any():
                notes.add([_NOT_OF_THE_INDEX.about(str(self._sheet.origin), field=name)])
            else:
                parts.append(stated)
        return parts

    def _id(self, text: Cell) -> str:
        need = None if self._vocabulary.of_bonds else self._vocabulary.series(text)
        return need.id if need else shown(text).upper()

    def _with_other_series(self, rows: pd.DataFrame) -> list[pd.DataFrame]:
        """The row of a rate or of a step has its value where the funds have their prices."""
        kinds: dict[str, str] = {each.id: each.kind for each in self._vocabulary.needs.series}
        parts = []
        for name in rows["id"].unique() if "price" in rows else ():
            field = kinds.get(name) or self._vocabulary.field(name)
            if field in (*OF_THE_INDEX, "fx"):
                own, rows = rows[rows["id"] == name], rows[rows["id"] != name]
                stated = {field: own["price"], error_of(field): own[error_of("price")]}
                parts.append(own[["date"]].assign(id=name if name in kinds else INDEX, **stated))
        return [rows, *parts]


def _refuse_two_values(rows: pd.DataFrame) -> None:
    """A constituent may have several rows, whose sizes add up, but it has only one price."""
    keys = [name for name in ("date", "side", "id", "cusip") if name in rows]
    is_named = (rows["id"] != CASH) & (rows["id"] + rows.get("cusip", "") != "")
    repeated = rows[is_named & rows.duplicated(keys, keep=False)]
    for name in (n for n in rows if error_of(str(n)) in rows and n not in (*_ADDED_UP, "cash")):
        own = repeated[repeated[name].fillna(0) != 0]
        if not own.duplicated(keys).any():
            continue
        error = 0.999 * own[error_of(str(name))]  # neighbouring printed values must not meet
        ends = own.assign(low=own[name] - error, high=own[name] + error).groupby(keys, dropna=False)
        if len(clash := own[ends["low"].transform("max") > ends["high"].transform("min")]):
            first = clash.iloc[0]
            whose = "the index" if first["id"] == INDEX else first["id"] or first["cusip"]
            raise InputError(
                f"{first['source']} has two values for the {str(name).replace('_', ' ')} of "
                f"{whose} on {first['date']:%Y-%m-%d}. Remove the wrong row, or ask for the file "
                "again."
            )


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(parts, ignore_index=True)
    texts = [name for name in ("name", "cusip", "country") if name in rows]
    empty = [name for name, values in rows.items() if name not in texts and values.isna().all()]
    return rows.drop(columns=empty).fillna(dict.fromkeys(texts, ""))
