"""What corrected data change: the inputs, and the published levels."""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from indexcore.arrays import as_day, as_days
from indexcore.control.input_changes import TableChanges, series_changes
from indexcore.english import counted
from indexcore.inputs.model import KEPT, MarketData, Series
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.registry import methodology_of

_COLUMNS = ["input", "date", "before", "after"]


@dataclass(frozen=True, eq=False)
class Restatement:
    replaces: tuple[str, str]  # file name and SHA-256
    inputs: pd.DataFrame  # input, date, before, after
    levels: pd.DataFrame  # date, before, after, change
    later_days: int  # after the last day of the replaced workbook

    def headline(self) -> str:
        inputs, levels = len(self.inputs), len(self.levels)
        said = f"{counted(inputs, 'input')} and {counted(levels, 'published level')} changed"
        if len(self.levels):
            said += f", from {self.levels['date'].iloc[0]:%Y-%m-%d}"
        return said + (
            f"; {counted(self.later_days, 'later day')} added" if self.later_days else ""
        )


def restatement(
    replaces: tuple[str, str],
    old_data: MarketData,
    old_levels: "pd.Series[float]",
    new: Calculation[Definition],
    excerpts: Collection[str],
) -> Restatement:
    """Of the tables named in `excerpts`, `old_data` holds only some rows."""
    first, last = old_levels.index[0], old_levels.index[-1]
    inputs = changed_inputs(old_data, new.data, first, last, excerpts)
    levels = moved_levels(old_levels, new).reset_index()
    levels["change"] = (levels["after"] - levels["before"]).round(new.definition.decimals)
    return Restatement(replaces, inputs, levels, int((pd.DatetimeIndex(new.days) > last).sum()))


def moved_levels(old_levels: "pd.Series[float]", new: Calculation[Definition]) -> pd.DataFrame:
    """`before` and `after` by date, up to the last of the old levels."""
    old = Series("", as_days(old_levels.index), np.asarray(old_levels, np.float64))
    changes = series_changes(old, Series("", new.days, new.published))
    return changes.only(changes.dates <= old.dates[-1]).as_frame()


def changed_values(old: Series, new: Series) -> pd.DataFrame:
    """`before` and `after` by date."""
    return series_changes(old, new).as_frame()


def changed_inputs(
    old_data: MarketData,
    new_data: MarketData,
    first: pd.Timestamp,
    last: pd.Timestamp,
    excerpts: Collection[str],
) -> pd.DataFrame:
    """input, date, before and after, for a history from `first` to `last`."""
    changes = []
    for key in dict.fromkeys([*old_data.series, *new_data.series]):
        absent = Series(key, as_days([]), np.empty(0))
        before, after = (data.series.get(key, absent) for data in (old_data, new_data))
        since = min([as_day(first), *before.dates[:1]])
        both = series_changes(before, after)
        within = both.only((both.dates >= since) & (both.dates <= as_day(last)))
        changes.append(within.as_frame().reset_index().assign(input=key))
    for name in dict.fromkeys([*old_data.tables, *new_data.tables]):
        if name != KEPT:
            changes += _table_changes(name, old_data, new_data, last, name in excerpts)
    found = [each.reindex(columns=_COLUMNS) for each in changes if len(each)]
    return pd.concat(found, ignore_index=True) if found else pd.DataFrame(columns=_COLUMNS)


def _table_changes(
    name: str, old_data: MarketData, new_data: MarketData, last: pd.Timestamp, excerpt: bool
) -> list[pd.DataFrame]:
    either = old_data.tables.get(name, new_data.tables.get(name))
    assert either is not None
    before, after = (data.tables.get(name, either.iloc[:0]) for data in (old_data, new_data))
    if "date" in either:
        before, after = before[before["date"] <= last], after[after["date"] <= last]
    if excerpt:
        after = after[after["date"].isin(before["date"].unique())]
    compared = TableChanges(name, before, after)
    if excerpt:
        compared = TableChanges(name, before, after[~compared.added])
    subject_keys = [key for key in compared.keys if key != "date"]
    changes = []
    for column in compared.columns:
        if len(rows := compared.cells(column)):
            subject = rows[subject_keys].agg(" ".join, axis=1).str.strip()
            changes.append(rows.assign(input=f"{name}: {column} of " + subject))
    return changes


def restated_data(
    definition: Definition, old_data: MarketData, corrected: MarketData, end: dt.date | None
) -> MarketData:
    """The corrected data, with whatever the methodology keeps of the first calculation."""
    keep = methodology_of(definition).restated_data
    return keep(definition, old_data, corrected, end) if keep else corrected
