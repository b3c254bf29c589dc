"""Hypotheses that the provider still has the inputs that we knew before.

The earlier inputs may cover other days, or only some bonds, so only what both cover is compared.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Day, Integers, as_date, as_day, as_days
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.changes import NO_CHANGE, Change, editing
from indexcore.control.diagnosis.discrepancy import Discrepancy, RevisedValue, discrepancy
from indexcore.control.diagnosis.hypothesis import FixedHypothesis
from indexcore.control.diagnosis.situation import Situation
from indexcore.control.edits import with_rows, with_series, with_table, with_values
from indexcore.control.input_changes import TableChanges, row_keys, series_changes
from indexcore.control.reconcile import Reconciliation
from indexcore.inputs.model import TABLE_KEYS, MarketData, Series

REVISED = "revised"  # the group of all these hypotheses

_NOT_TEXT = ("date", "year", "available", "base_year")
_HELD_WHOLE = ("events", "ratings")  # so a row that is lost counts too
_MOST_TRIED = 12


@dataclass(frozen=True)
class RevisedInput:
    """The revised values of one series or table on one day, or on many."""

    name: str
    days: Dates  # empty for a table without dates
    count: int
    values: list[RevisedValue]  # the first few
    undone: Change


class Revisions:
    def __init__(self, found: Reconciliation, earlier: MarketData | None) -> None:
        done, self._parts = found.calculation, list["_Series | _Table"]()
        period = as_day(done.data_from), done.days[-1]
        for name, series in earlier.series.items() if earlier else ():
            if name in done.data.series:
                self._parts.append(_Series(series, done.data.series[name], *period))
        for name, table in earlier.tables.items() if earlier else ():
            if name in TABLE_KEYS:
                self._parts.append(_Table(name, table, done.data.tables.get(name), period[1]))

    def days_of(self, name: str) -> Dates:
        return next((part.days for part in self._parts if part.name == name), as_days([]))

    def up_to(self, day: Day) -> list[RevisedInput]:
        found = (part.revision(None, as_day(day)) for part in self._parts)
        return [each for each in found if each.count]

    def hypotheses(self, situation: Situation) -> Iterator[FixedHypothesis]:
        """Undoes each day's revisions alone, each input's, and all. The fewest come first."""
        day = situation.target.day
        single = [(each, part) for part in self._parts for each in part.days[part.days <= day]]
        single.sort(key=lambda each: each[0], reverse=True)
        groups = [[part.revision(each, each)] for each, part in single[:_MOST_TRIED]]
        for last in (day, situation.until):
            groups += [*([each] for each in self.up_to(last)), self.up_to(last)]
        distinct = {tuple((e.name, e.count, *e.days[:1]) for e in g): g for g in groups if g}
        for number, group in enumerate(distinct.values()):
            yield FixedHypothesis(
                kind="series" if group[0].name not in TABLE_KEYS else "bond",
                prior=priors.DOUBTFUL / (1 + number / _MOST_TRIED),
                prior_class="doubtful",
                choices=0,
                group=REVISED,
                what=described("revised-input", group),
                change=sum((each.undone for each in group), NO_CHANGE),
            )


def described(code: str, revisions: Sequence[RevisedInput]) -> Discrepancy:
    """The discrepancy that names the first few revised values, and has the first's two values."""
    values = [value for each in revisions for value in each.values]
    first, count = values[0], sum(each.count for each in revisions)
    subjects = dict.fromkeys(each.subject for each in values)
    return discrepancy(
        code, subjects, first.day or (), first.now, first.was, count=count, values=values
    )


class _Series:
    def __init__(self, was: Series, now: Series, first: np.datetime64, last: np.datetime64) -> None:
        self.name = now.id
        changes = series_changes(was, now)
        covered = (changes.dates >= first) & (changes.dates <= last)
        for side in (was.dates, now.dates):
            covered &= (
                (changes.dates >= side[0]) & (changes.dates <= side[-1]) if side.size else False
            )
        self._changes = changes.only(covered)
        self.days = self._changes.dates

    def revision(self, first: np.datetime64 | None, last: np.datetime64) -> RevisedInput:
        chosen = (self.days <= last) & (True if first is None else self.days >= first)
        changes = self._changes.only(chosen)
        days, was, now = changes.dates, changes.before, changes.after

        def undo(data: MarketData) -> MarketData:
            series = with_values(data, self.name, days, was).series[self.name]
            kept = ~np.isnan(series.values)
            return with_series(
                data, replace(series, dates=series.dates[kept], values=series.values[kept])
            )

        values = zip(days[:3], was.tolist(), now.tolist(), strict=False)
        named = [RevisedValue(self.name, as_date(day), *each) for day, *each in values]
        return RevisedInput(
            self.name, days, len(days), named, editing(undo, days[0]) if days.size else NO_CHANGE
        )


class _Table:
    """The earlier rows that changed, each with its first revised `column` and its value `now`."""

    def __init__(
        self, name: str, was: pd.DataFrame, now: pd.DataFrame | None, last: np.datetime64
    ) -> None:
        self.name, now = name, was.iloc[:0] if now is None else now
        self._keys = row_keys(name, was, now)
        self._columns = [
            str(each) for each in was if each in now and each not in (*self._keys, "name")
        ]
        self._rows = self._differing(was, now)
        dated = "date" in self._keys
        self._dates = as_days(self._rows["date"] if dated else np.full(len(self._rows), "0001"))
        self.days = np.unique(self._dates[self._dates <= last]) if dated else self._dates[:0]

    def _differing(self, was: pd.DataFrame, now: pd.DataFrame) -> pd.DataFrame:
        if "date" in self._keys and self.name != "events":
            now = now[now["date"].between(was["date"].min(), was["date"].max())]
        compared = TableChanges(self.name, was, now)
        lost = np.flatnonzero(compared.removed & (self.name in _HELD_WHOLE))
        found: list[tuple[Integers, str, Any]] = [(lost, "row", np.nan)]
        for column in self._columns:
            revised = compared.revised(column)
            found.append((compared.counterparts[revised], column, now[column].array[revised]))
        was = was[[*self._keys, *self._columns]].reset_index(drop=True)
        rows = pd.concat(
            was.iloc[at].assign(column=column, now=pd.Series(values, at, object))
            for at, column, values in found
        )
        texts = {key: str for key in self._keys if key not in _NOT_TEXT}
        return rows[~rows.index.duplicated()].sort_index().astype(texts)

    def revision(self, first: np.datetime64 | None, last: np.datetime64) -> RevisedInput:
        chosen = (self._dates <= last) & (True if first is None else self._dates >= first)
        rows, days = self._rows[chosen], np.unique(self._dates[chosen])
        undo = partial(self._undone, rows=rows[[*self._keys, *self._columns]])
        if not len(rows):
            change = NO_CHANGE
        else:
            change = editing(undo, *(days[[0, -1]] if self.name == "prices" else days[:1]))
        named = [self._named(row) for row in rows[:3].to_dict("records")]
        return RevisedInput(self.name, days, len(rows), named, change)

    def _undone(self, data: MarketData, rows: pd.DataFrame) -> MarketData:
        table = data.tables.get(self.name, rows.iloc[:0])
        return with_table(data, self.name, with_rows(table, rows, self._keys))

    def _named(self, row: dict[Any, Any]) -> RevisedValue:
        texts = (str(row[key]) for key in TABLE_KEYS[self.name] if key != "date")
        keys = tuple(filter(None, texts))
        subject, day = row.get("isin") or keys[0], row["date"].date() if "date" in row else None
        column = None if row["column"] == "row" else row["column"]
        return RevisedValue(subject, day, row.get(column), row["now"], self.name, keys, column)
