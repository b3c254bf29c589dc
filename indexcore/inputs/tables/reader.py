"""A bond table's columns as dates, numbers and words."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Flags, Floats, Values
from indexcore.errors import InputError
from indexcore.inputs.editions import ROWS_CORRECTED, is_dated, superseded
from indexcore.inputs.formats.sheet import InputColumn, Sheet
from indexcore.inputs.log_summaries import spanning
from indexcore.inputs.model import FURTHER_KEYS, TABLE_KEYS
from indexcore.inputs.parsing.cells import Cell, has_no_value, shown
from indexcore.inputs.parsing.dates import read_dates
from indexcore.inputs.parsing.numbers import Meaning, read_numbers
from indexcore.inputs.parsing.spellings import Spelling
from indexcore.inputs.sources import AMOUNT_UNITS, RATE_UNITS, UNITS, Entry
from indexcore.inputs.stacking import stacked
from indexcore.inputs.tables.body import read_columns
from indexcore.inputs.tables.headings import Header
from indexcore.log import Fact, Kind, LogEntry, Notice

_UNITS_OF = {"coupon": RATE_UNITS, "yield": RATE_UNITS, "amount": AMOUNT_UNITS, "gdp": AMOUNT_UNITS}
_DATE_COLUMNS = (
    "date",
    "maturity",
    "issue_date",
    "first_coupon_date",
    "accrual_start",
    "available",
)

_CONVERTED = Notice(
    "unit-converted", "assumed", "The {heading} column is converted from the unit {unit!r}."
)


class DisagreementError(InputError):
    """Two rows about the same thing differ."""


class TableReader:
    """One table in its sheets. Errors name the row, and the bond and date that it is about."""

    def __init__(self, headers: list[Header], entry: Entry) -> None:
        self.table = headers[0].table
        self.log: list[LogEntry] = []
        self._units = entry.units
        for name, unit in self._units.items():
            if unit not in _UNITS_OF.get(name, ()):
                allowed = " or ".join(_UNITS_OF.get(name, ())) or "no unit"
                raise InputError(
                    f"sources.toml: {name} cannot have the unit {unit!r}. Use {allowed}."
                )
        # Sheets of one form share their date order and decimal mark. Other forms have their own.
        forms: dict[object, list[dict[str, InputColumn]]] = {}
        for header in headers:
            sheet = header.sheet
            form = *header.cells, sheet.separator, replace(sheet.style, separator=""), sheet.epoch
            forms.setdefault(form, []).append(read_columns(header, entry))
            sheet.release()
        self._forms = [self._keyed(stacked(parts)) for parts in forms.values()]
        self.columns = self._keyed(stacked(self._forms))
        lead = next(iter(self.columns.values()))
        self.sheet, self.count = lead.sheet, len(lead)
        self._days: Dates | None = None

    def _keyed(self, named: dict[str, InputColumn]) -> dict[str, InputColumn]:
        keys = tuple(named[name] for name in ("isin", "date", "year") if name in named)
        if self.table != "bonds" and "country" in named:
            keys = (named["country"], *keys)
        return {name: column.about(keys) for name, column in named.items()}

    def _by_form(
        self, name: str, read: Callable[[dict[str, InputColumn]], Values], blank: Values
    ) -> Values:
        parts = [
            read(form) if name in form else np.repeat(blank, len(next(iter(form.values()))))
            for form in self._forms
        ]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def require(self, name: str, lacking: Flags, why: str = "") -> None:
        self.columns[name].refuse(lacking, f"is not allowed{why}. Give the {name}.")

    def dates(self, name: str, *, required: bool = False) -> Dates:
        def read(form: dict[str, InputColumn]) -> Dates:
            others = [form[other] for other in _DATE_COLUMNS if other in form]
            daily = self.table == "prices"
            return read_dates(form[name], others, ahead=name == "maturity", daily=daily)

        days = self._by_form(name, read, np.array(["NaT"], "datetime64[D]"))
        if required and np.isnat(days).any():
            self.require(name, np.isnat(days))
        if name == "date":
            self._days = days
        return days

    def numbers(self, name: str, meaning: Meaning, *, required: bool = False) -> Floats:
        if name not in self.columns:
            return np.full(self.count, np.nan)
        unit = self._units.get(name, "")
        gaps: list[Flags] = []

        def read(form: dict[str, InputColumn]) -> Floats:
            numbers = read_numbers(form[name], meaning, UNITS.get(unit, 0))
            gaps.append(numbers.gaps)
            return numbers.values

        values = self._by_form(name, read, np.array([np.nan]))
        if required:
            self.require(name, np.isnan(values))
        if unit:
            self.sheet.note(_CONVERTED, heading=name, unit=unit)
        if any(each.any() for each in gaps):
            marked = self._by_form(name, lambda _: gaps.pop(0), np.array([False]))
            what = "have a marker such as N/A in place of the {heading}"
            self.note("marked-rows", "gap", marked, what, heading=name)
        return values

    def coded(self, name: str, spelling: Spelling, default: str | None = "") -> "pd.Categorical":
        """With no `default`, a blank is an error."""
        if name not in self.columns:
            return pd.Categorical.from_codes(np.zeros(self.count, np.int8), pd.Index([default]))
        column = self.columns[name]
        codes, cells = column.distinct

        def read(cell: Cell) -> str | None:
            if has_no_value(cell):
                return default
            return spelling.read(shown(cell))

        read_cells = [read(cell) for cell in cells]
        if None in read_cells:
            column.refuse(
                np.array([word is None for word in read_cells])[codes],
                f"is not {spelling.expected}.",
            )
        known, renumbered = np.unique(np.array(read_cells, dtype=str), return_inverse=True)
        own: Values = renumbered.astype(np.min_scalar_type(-len(known) - 1))
        return pd.Categorical.from_codes(
            own[codes], pd.Index(known.tolist(), dtype=str), validate=False
        )

    def words(self, name: str, spelling: Spelling, default: str | None = "") -> Values:
        return np.asarray(self.coded(name, spelling, default), dtype=object)

    def note(
        self,
        code: str,
        kind: Kind,
        rows: Flags | Values,
        what: str,
        *,
        warning: bool = False,
        **facts: Fact,
    ) -> None:
        """One entry for all these rows. `what` goes on from "3 rows", and can name the `facts`."""
        at = np.flatnonzero(rows) if rows.dtype == bool else rows
        if not at.size:
            return
        lead, subject = next(iter(self.columns.values())), str(self.sheet.origin)
        notice = Notice(code, kind, "{count:,} row(s) " + what + ". The first is {row}.", warning)
        facts |= {"count": at.size, "row": lead.row_about(int(at.min()))}
        # A row of amounts, ratings or events holds until the next, so its date does not bound it.
        if self._days is not None and self.table == "prices":
            self.log.append(spanning(notice, subject, self._days[at], **facts))
        else:
            self.log.append(notice.about(subject, None, None, **facts))

    def outdated(self, columns: dict[str, Values], earlier: Values, later: Values) -> Values:
        """If pairs of rows with the same key differ: the rows that a later edition replaces."""

        def differ(one: Values, other: Values) -> Flags:
            unlike: Flags = np.any([_differ(own[one], own[other]) for own in columns.values()], 0)
            return unlike

        if len(self.sheet.members) == 1 or not differ(earlier, later).any():
            return later[:0]
        rows, items = np.union1d(earlier, later), np.arange(self.count)
        items[later] = earlier
        while (items[items[rows]] != items[rows]).any():  # until each points to its key's first row
            items[rows] = items[items[rows]]
        lead = next(iter(self.columns.values()))
        owners = self.sheet.members_of(np.asarray(lead.rows)[rows])
        origins = [member.origin for member in self.sheet.members]
        old, new = (rows[at] for at in superseded(items[rows], owners, origins))
        what = "correct an earlier edition, and are used in its place"
        corrections = np.unique(new[differ(old, new)])
        self.note(ROWS_CORRECTED, "assumed", corrections, what, warning=True, heading=self.table)
        return old

    def repeats(self, columns: dict[str, Values], earlier: Values, later: Values) -> None:
        """Pairs of rows with the same key must be alike, and the later ones are then logged."""
        for name, values in columns.items():
            differs = _differ(values[earlier], values[later])
            if differs.any():
                first, second = (int(rows[differs.argmax()]) for rows in (earlier, later))
                column = self.columns[name]
                fault = column.fault(
                    second,
                    f"differs from {shown(column.cell(first))!r} in {column.row_name(first)}, "
                    "although both rows describe the same item. Remove the wrong row.",
                )
                raise DisagreementError(str(fault))
        self.note("repeated-rows", "ignored", later, "repeat an earlier row exactly")

    def frame(self, columns: dict[str, Values], kept: Flags | None = None) -> pd.DataFrame:
        """The table, with one row for each value of its keys."""
        keys = [*TABLE_KEYS[self.table], *FURTHER_KEYS.get(self.table, ())]
        groups = (
            pd.DataFrame({name: columns[name] for name in keys})
            .groupby(list(keys), dropna=False)
            .ngroup()
        )
        kept = np.ones(self.count, bool) if kept is None else kept.copy()

        def pairs() -> tuple[Values, Values]:
            rows = np.flatnonzero(kept)
            own = groups.to_numpy()[rows]
            _, firsts, codes = np.unique(own, return_index=True, return_inverse=True)
            again = rows[firsts[codes]] != rows
            return rows[firsts[codes]][again], rows[again]

        kept[self.outdated(columns, *pairs())] = False
        earlier, later = pairs()
        self.repeats(columns, earlier, later)
        kept[later] = False
        return as_frame({name: values[kept] for name, values in columns.items()}, self.sheet)


def _differ(one: Values, other: Values) -> Flags:
    unlike: Flags = (one != other) & ~(pd.isna(one) & pd.isna(other))
    return unlike


def as_frame(columns: "dict[str, Values | pd.Categorical]", sheet: Sheet) -> pd.DataFrame:
    def typed(values: "Values | pd.Categorical") -> object:
        if isinstance(values, pd.Categorical):
            return values
        if values.dtype.kind == "M":
            return values.astype("datetime64[s]", copy=False)
        return pd.Series(values, dtype=str) if values.dtype == object else values

    frame = pd.DataFrame({name: typed(values) for name, values in columns.items()}, copy=False)
    frame.attrs["source"] = str(sheet.origin)
    origins = (member.origin for member in sheet.members)
    frame.attrs["is_dated"] = any(origin.path and is_dated(origin.label) for origin in origins)
    return frame
