"""What a provider states, in one form whatever the layout of its files."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Floats, Values, as_days
from indexcore.inputs.model import Needs, Series
from indexcore.log import LogEntry

# "daily" is a file that does not say whether it is of the opening or the close.
Side: TypeAlias = Literal["closing", "opening", "daily", "pro-forma"]

INDEX, CASH = "(index)", "(cash)"  # the ids of the rows that are no constituent
TEXTS = ("id", "cusip", "name", "country", "source")
DATES = ("date", "maturity")

SHOW_WHAT_IS_HELD = ("holding", "amount", "price", "market_value")
_ERROR = "_error"


def error_of(field: str) -> str:
    """The column that holds half of the last printed digit of a field."""
    return field + _ERROR


@dataclass(frozen=True, eq=False)
class Statement:
    """The rows of files that share a layout: one for each day and constituent.

    Each has a `date`, an `id` and its `source`. All other columns are optional.
    """

    side: Side
    rows: pd.DataFrame
    is_list: bool = True  # it lists every constituent, and not just some columns of them

    @cached_property
    def fields(self) -> list[str]:
        """The columns of values."""
        names = list(self.rows.columns)
        return [name for name in names if error_of(name) in names and name != "coupon"]

    @cached_property
    def dates(self) -> Dates:
        return as_days(self.rows["date"])

    @property
    def has_values(self) -> bool:
        """Whether it states any value besides the level."""
        return any(self.rows[name].notna().any() for name in self.fields if name != "level")

    def values(self, field: str) -> tuple[Floats, Floats]:
        """A field's values, and the rounding error of each. NaN where there is none."""
        if field not in self.columns:
            return np.full(len(self.rows), np.nan), np.full(len(self.rows), np.nan)
        return self.columns[field], self.columns[error_of(field)]

    @cached_property
    def columns(self) -> dict[str, Values]:
        """As arrays, which are quicker to look up."""
        return {str(name): values.to_numpy() for name, values in self.rows.items()}

    def with_only(self, field: str) -> "Statement":
        """Without the other fields, unless they say which rows are held or give this its scale."""
        others = [name for name in self.fields if name not in (field, *SHOW_WHAT_IS_HELD)]
        return replace(self, rows=self.rows.drop(columns=[*others, *map(error_of, others)]))

    def on(self, days: Dates) -> "Statement":
        return replace(self, rows=self.rows[np.isin(self.dates, days)].reset_index(drop=True))

    def as_text(self) -> str:
        """For storing. Equal statements give equal text."""
        columns = {
            name: np.datetime_as_string(as_days(values)).tolist()
            if name in DATES
            else [None if each != each else each for each in values.tolist()]
            for name, values in self.rows.items()
        }
        content = {"side": self.side, "is_list": self.is_list, "columns": columns}
        return json.dumps(content, separators=(",", ":"))

    @classmethod
    def from_text(cls, text: str) -> "Statement":
        content = json.loads(text)
        columns = {
            name: as_days(values)
            if name in DATES
            else np.array(values, object if name in TEXTS else float)
            for name, values in content["columns"].items()
        }
        return cls(content["side"], pd.DataFrame(columns), content["is_list"])


def states_less(new: Sequence[Statement], old: Sequence[Statement]) -> bool:
    """Whether files of one day lack a value that the old ones had. A list may lose whole rows."""

    def stated(statements: Sequence[Statement]) -> set[tuple[str, str]]:
        return {
            (name, field)
            for each in statements
            for field in each.fields
            for name in each.rows["id"][each.rows[field].notna()]
        }

    now, lists = stated(new), [each for each in new if each.is_list]
    listed, fields = {n for each in lists for n in each.rows["id"]}, {field for _, field in now}
    return (any(each.is_list for each in old) and not lists) or any(
        not lists or name in listed or name == INDEX or field not in fields
        for name, field in stated(old) - now
    )


def merged(statements: Iterable[Statement]) -> tuple[Statement, ...]:
    """One statement for each side and layout, in the order of the days."""
    alike: dict[tuple[Side, bool, tuple[str, ...]], list[pd.DataFrame]] = {}
    for each in (each for each in statements if len(each.rows)):
        alike.setdefault((each.side, each.is_list, tuple(sorted(each.rows.columns))), []).append(
            each.rows
        )
    return tuple(
        Statement(side, pd.concat(own).sort_values("date", kind="stable", ignore_index=True), lists)
        for (side, lists, _), own in alike.items()
    )


@dataclass(frozen=True)
class Index:
    """Whose files are looked for."""

    ticker: str
    aliases: tuple[str, ...]
    needs: Needs
    others: tuple[str, ...] = ()  # the tickers of indices whose files may lie beside its own


@dataclass(frozen=True)
class ProviderFiles:
    """Everything that a check compares besides the official levels."""

    statements: tuple[Statement, ...] = ()
    log: tuple[LogEntry, ...] = ()
    files: tuple[Path, ...] = ()
    simulated: bool = False

    def __add__(self, other: "ProviderFiles") -> "ProviderFiles":
        return ProviderFiles(
            self.statements + other.statements,
            self.log + other.log,
            self.files + other.files,
            self.simulated or other.simulated,
        )

    def of(self, *sides: Side) -> tuple[Statement, ...]:
        return tuple(each for each in self.statements if each.side in sides)

    def levels(self, decimals: int) -> Series | None:
        """The closing levels that the daily files state, if they have that many decimals."""
        parts = [
            each.rows.loc[each.rows[error_of("level")] < 10.0**-decimals, ["date", "level"]]
            for each in self.of("closing", "daily")
            if "level" in each.rows
        ]
        if not sum(map(len, parts)):
            return None
        stated = pd.concat(parts).drop_duplicates("date").sort_values("date")
        values = stated["level"].to_numpy(float)
        return Series("level", as_days(stated["date"]), values, "the provider's files")
