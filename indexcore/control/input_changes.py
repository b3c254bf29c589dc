"""Finds what differs between two versions of an input.

A restatement, the diagnosis and the journal all ask here. Each then decides for itself what the
absence of a day or a row means.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Flags, Floats, Integers, Values
from indexcore.inputs.model import FURTHER_KEYS, TABLE_KEYS, Series

_SAME_NUMBER = 1e-14  # a workbook, or a file that has been through Excel, holds 15 digits


def values_differ(before: Values, after: Values) -> Flags:
    """Compares element by element. All kinds of blank are alike."""
    differ: Flags = before != after
    at = np.flatnonzero(differ)
    before, after = before[at], after[at]
    if before.dtype.kind == after.dtype.kind == "f":
        differ[at] = ~np.isclose(before, after, rtol=_SAME_NUMBER, atol=0, equal_nan=True)
    else:
        differ[at] = ~(_is_blank(before) & _is_blank(after))
    return differ


@dataclass(frozen=True)
class SeriesChanges:
    """The days on which two series differ. A side that lacks the day has NaN."""

    dates: Dates
    before: Floats
    after: Floats

    def only(self, kept: Flags) -> "SeriesChanges":
        return SeriesChanges(self.dates[kept], self.before[kept], self.after[kept])

    def as_frame(self) -> pd.DataFrame:
        """`before` and `after` by date."""
        index = pd.DatetimeIndex(self.dates, name="date")
        return pd.DataFrame({"before": self.before, "after": self.after}, index)


def series_changes(before: Series, after: Series) -> SeriesChanges:
    days = [series.dates.astype(np.int64) for series in (before, after)]
    every = np.sort(np.concatenate(days), kind="stable")  # which merges two sorted runs quickly
    every = every[np.diff(every, prepend=every[:1] - 1) > 0]
    old, new = np.full((2, len(every)), np.nan)
    old[np.searchsorted(every, days[0])] = before.values
    new[np.searchsorted(every, days[1])] = after.values
    return SeriesChanges(every.astype("datetime64[D]"), old, new).only(values_differ(old, new))


class TableChanges:
    """Pairs the rows of two versions of a table by the table's keys, and compares their cells."""

    def __init__(self, name: str, before: pd.DataFrame, after: pd.DataFrame) -> None:
        self.name, self.before, self.after, self.keys = (
            name,
            before,
            after,
            row_keys(name, before, after),
        )
        self.columns = [str(c) for c in dict.fromkeys([*before, *after]) if c not in self.keys]
        old, new = key_numbers(self.keys, before, after)
        # For each row of `after`: its position in `before`, or −1.
        self.counterparts: Integers = pd.Index(old).get_indexer(pd.Index(new))
        self.added: Flags = self.counterparts < 0

    @cached_property
    def removed(self) -> Flags:
        """For each row of `before`."""
        removed = np.ones(len(self.before), bool)
        removed[self.counterparts[~self.added]] = False
        return removed

    def revised(self, column: str) -> Flags:
        """For each row of `after`: whether `before` has the row, with another value in `column`."""
        paired = ~self.added
        revised = np.zeros(len(self.after), bool)
        revised[paired] = values_differ(
            _cells(self.before, column, self.counterparts[paired]),
            _cells(self.after, column, paired),
        )
        return revised

    def cells(self, column: str) -> pd.DataFrame:
        """The keys, `before` and `after` of each cell that was revised, removed or added."""
        new = np.flatnonzero(self.revised(column) | self.added)
        new = new[~self.added[new] | ~_is_blank(_cells(self.after, column, new))]
        lost = np.flatnonzero(self.removed)
        lost = lost[~_is_blank(_cells(self.before, column, lost))]

        def side(table: pd.DataFrame, rows: Integers) -> "pd.Series[Any]":
            values = table.reindex(columns=[column])[column].reset_index(drop=True)
            return values.reindex(rows).reset_index(drop=True)

        texts = {key: str for key in self.keys if key != "date"}
        parts = (self.after.iloc[new], self.before.iloc[lost])
        named = [each.reindex(columns=self.keys).astype(texts) for each in parts]
        rows = pd.concat(named, ignore_index=True).fillna(dict.fromkeys(texts, ""))
        rows["before"] = side(self.before, np.append(self.counterparts[new], lost))
        rows["after"] = side(self.after, np.append(new, np.full(len(lost), -1)))
        return rows.sort_values(self.keys, ignore_index=True)


def row_keys(name: str, before: pd.DataFrame, after: pd.DataFrame) -> list[str]:
    """The table's keys, with its further ones if either version needs them."""
    keys, further = TABLE_KEYS[name], [key for key in FURTHER_KEYS.get(name, ()) if key in before]
    is_ambiguous = further and any(each.duplicated(keys).any() for each in (before, after))
    return [*keys, *further] if is_ambiguous else keys


def key_numbers(keys: Sequence[str], *tables: pd.DataFrame) -> list[Integers]:
    """For each table, a number for each row, equal wherever the keys are, blank or not."""
    numbers = [np.zeros(len(table), np.int64) for table in tables]
    for key in keys:
        coded = [
            pd.factorize(table[key] if key in table else _cells(table, key, slice(None)))
            for table in tables
        ]
        are_dates = all(values.dtype.kind == "M" for _, values in coded)  # slow as objects
        kind = "datetime64[s]" if are_dates else object
        distinct = [pd.Index(np.asarray(values, kind)) for _, values in coded]
        every = distinct[0].append(distinct[1:]).unique()
        for number, (codes, _), own in zip(numbers, coded, distinct, strict=True):
            number *= len(every) + 1
            number += np.append(every.get_indexer(own), len(every))[codes]  # a blank's code is −1
    return numbers


def _cells(table: pd.DataFrame, column: str, rows: Values | slice) -> Values:
    """A column that the table lacks counts as blank."""
    values = table[column].to_numpy() if column in table else np.broadcast_to(np.nan, len(table))
    chosen: Values = values[rows]
    return chosen


def _is_blank(values: Values) -> Flags:
    missing: Flags = pd.isna(values)
    return missing | (values == "") if values.dtype == object else missing
