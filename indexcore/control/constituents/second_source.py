"""Our inputs against another vendor's, whose values are tried first when a level differs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Floats, as_date, as_days
from indexcore.control.constituents.differences import SECOND_SOURCE, Difference, differences_of
from indexcore.control.constituents.own_level import BEYOND_ROUNDING
from indexcore.control.constituents.roots import Root
from indexcore.control.constituents.trials import Trial
from indexcore.control.edits import with_rows, with_table
from indexcore.control.findings import as_value
from indexcore.control.input_changes import TableChanges
from indexcore.errors import InputError
from indexcore.inputs.constituents.digits import needed_decimals
from indexcore.inputs.model import MarketData
from indexcore.methodologies.common.holdings import Disagreement, InputValue, ProviderChange, latest

DAYS_COMPARED = 130  # calculation days, which cover the longest usual volatility window

_SINGLY = 6
_NOTICEABLE = 0.01  # of a last digit: two vendors' bids always differ a little
_CODE = "second-source"


@dataclass(frozen=True, eq=False)
class SecondSource:
    trial: Trial  # of our own inputs
    theirs: MarketData

    @cached_property
    def _days(self) -> Dates:
        """The newest days, with those before an anchor, and the days of older breaks."""
        done, broken = self.trial.holdings.original, self.trial.broken
        days = done.definition.calendar().days(done.data_from, max([done.days[-1], *broken[-1:]]))
        return np.union1d(days[-DAYS_COMPARED:], broken[:DAYS_COMPARED])

    @cached_property
    def values(self) -> pd.DataFrame:
        """`id`, `field`, `date`, `ours`, `theirs`, `error` and `filled` of all that both have."""
        ours, parts = self.trial.holdings.original.data, []
        for need in self.trial.holdings.definition.needs().series:
            if (own := ours.series.get(need.id)) and (other := self.theirs.series.get(need.id)):
                at = np.isin(other.dates, self._days)
                days = other.dates[at]
                both = {"ours": latest(own, days), "theirs": other.values[at]}
                part = {"id": need.id, "field": need.kind, "date": days, **both}
                parts.append(
                    _with_errors(pd.DataFrame(part)).assign(filled=~np.isin(days, own.dates))
                )
        if "prices" in ours.tables and "prices" in self.theirs.tables:
            parts.append(self._bids(ours.tables["prices"], self.theirs.tables["prices"]))
        columns = ["id", "field", "date", "ours", "theirs", "error", "filled"]
        return pd.concat(parts).dropna()[columns] if parts else pd.DataFrame(columns=columns)

    def _bids(self, ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
        own, other = (
            table.loc[np.isin(as_days(table["date"]), self._days), ["date", "isin", "bid"]]
            .astype({"isin": str})
            .set_axis(["date", "id", name], axis=1)
            for name, table in (("ours", ours), ("theirs", theirs))
        )
        both = own.merge(other, how="outer", on=["date", "id"], sort=True)
        both = both.assign(filled=both["ours"].isna(), ours=both.groupby("id")["ours"].ffill())
        return _with_errors(both.dropna()).assign(field="price")

    def whose(self, subject: str, day: Any, theirs: Any) -> str | None:
        """Which side's value of an input it has. None if it has none, or its digits fit both."""
        rows = self.values[
            (self.values["id"] == subject) & (self.values["date"] == pd.Timestamp(day))
        ]
        for row in rows.to_dict("records") if isinstance(theirs, float) else ():
            second, error = row["theirs"], max(row["error"], _half_digit(np.array([theirs])))
            quotes = (theirs, 1 / theirs) if row["field"] == "fx" and theirs else (theirs,)
            is_theirs = any(abs(second - each) <= error for each in quotes)
            is_ours = abs(second - row["ours"]) <= row["error"]
            if is_ours != is_theirs:
                return "ours" if is_ours else "theirs"
            return None if is_ours else "neither"
        return None

    def confirms(self, subject: str, day: Any) -> bool:
        return self.whose(subject, day, np.inf) == "ours"

    @cached_property
    def _differing(self) -> list[ProviderChange]:
        """Largest first. A bond that is not held, or whose effect cannot show, is left out."""
        holdings, values = self.trial.holdings, self.values
        apart = values[(values["theirs"] - values["ours"]).abs() > values["error"]]
        sized, smallest = [], _NOTICEABLE * 10.0**-holdings.definition.decimals
        for name, field, date, ours, theirs, error, filled in apart.itertuples(index=False):
            day = np.datetime64(date, "D")
            found = Disagreement(
                day, SECOND_SOURCE, name, field, ours, theirs, error, "", name, day
            )
            is_series = name in holdings.original.data.series
            size = abs(holdings.estimate(found))
            if is_series or size > smallest:
                found = found._replace(ours=np.nan) if filled else found
                sized.append(
                    (
                        size or abs(theirs - ours),
                        _change(found, inputs=(InputValue(name, day, theirs),)),
                    )
                )
        sized.sort(key=lambda each: -each[0])
        return [change for _, change in sized]

    def _of_other_tables(self) -> Iterator[ProviderChange]:
        """Amounts, ratings, GDP and events: the newest rows that differ, or that we lack."""
        ours = self.trial.holdings.original.data.tables
        for name, table in (each for each in self.theirs.tables.items() if each[0] != "prices"):
            compared = TableChanges(name, ours.get(name, table.iloc[:0]), table)
            columns = [each for each in compared.columns if each in table] or compared.keys[-1:]
            differs = np.column_stack([compared.revised(each) | compared.added for each in columns])
            dates = table["date" if "date" in table else "year"].to_numpy()
            rows = np.flatnonzero(differs.any(axis=1))
            for at in rows[np.argsort(dates[rows], kind="stable")][-_SINGLY:].tolist():
                is_new = name == "events" and compared.added[at]
                yield self._of_a_row(
                    compared, at, "event" if is_new else columns[differs[at].argmax()]
                )

    def _of_a_row(self, compared: TableChanges, at: int, column: str) -> ProviderChange:
        name, row, own = compared.name, compared.after.iloc[[at]], compared.counterparts[at]
        cells = row.iloc[0]

        def edit(data: MarketData) -> MarketData:
            old = data.tables.get(name)
            return with_table(
                data, name, row if old is None else with_rows(old, row, compared.keys)
            )

        day = np.datetime64(cells["date"], "D") if "date" in row else self._days[-1]
        subject = cells.get("isin") or cells["country"]
        found = Disagreement(day, SECOND_SOURCE, subject, column, np.nan, np.nan, subject=subject)
        return replace(
            _change(found, edit=edit),
            ours=None if own < 0 else as_value(compared.before[column].iloc[own]),
            theirs=as_value(cells[column]),
            first=day if "date" in row else None,
        )

    @cached_property
    def roots(self) -> list[Root]:
        """The largest values each on their own, and then the rest together."""
        singly, rest = self._differing[:_SINGLY], self._differing[_SINGLY:]
        groups = [[each] for each in (*singly, *self._of_other_tables())] + [rest] * bool(rest)
        tried = [(own, self._with(own)) for own in groups]
        return [
            Root(tuple(own), tuple(each.stated[0] for each in own), trial=trial)
            for own, trial in tried
            if own[0].inputs or own[0].ours is not None or (trial and trial.moves[1].any())
        ]

    def _with(self, changes: Sequence[ProviderChange]) -> Trial | None:
        inputs = tuple(value for each in changes for value in each.inputs)
        first = min(value.day for value in inputs) if inputs else changes[0].first
        after = self.trial.after(replace(changes[0], inputs=inputs, first=first))
        try:
            return after if after.moves else None
        except InputError:
            return None

    def differences(self, gap_day: np.datetime64 | None) -> list[Difference]:
        return [
            replace(each, ours=change.ours, theirs=change.theirs)
            for root in self.roots
            for each, change in zip(
                differences_of(root, self.trial.holdings, gap_day, 0.0), root.changes, strict=True
            )
        ]

    def mending(self) -> tuple[Sequence[ProviderChange], bool] | None:
        """The fewest of its values with which every level matches, and whether that is no luck."""
        found, broken = self.trial.found, self.trial.broken
        if found is None or not broken.size:
            return None
        mended = [root.changes for root in self.roots if root.trial and not root.trial.broken.size]
        subjects = list(dict.fromkeys(each.subject for each in self._differing))[:_SINGLY]
        groups = [[each for each in self._differing if each.subject == name] for name in subjects]
        for own in (own for own in (*groups, self._differing) if len(own) > 1 and not mended):
            if (trial := self._with(own)) and not trial.broken.size:
                mended.append(tuple(own))
        if not mended:
            return None
        is_large = (
            found.official_only.size
            or np.abs(found.difference).sum() > BEYOND_ROUNDING * found.tick
        )
        return mended[0], len(mended) == 1 and bool(is_large)


def _with_errors(both: pd.DataFrame) -> pd.DataFrame:
    """Two vendors agree if they do to the digits of the one that prints fewer."""
    return both.assign(error=max(_half_digit(both[n].to_numpy(float)) for n in ("ours", "theirs")))


def _half_digit(values: Floats) -> float:
    """Half of the last digit that these need, but at least two decimals."""
    decimals = needed_decimals(np.nan_to_num(values[-2000:], posinf=0)).max(initial=0)
    return float(0.5000001 * 10.0 ** -max(decimals, 2.0))


def _change(found: Disagreement, **how: Any) -> ProviderChange:
    ours = None if np.isnan(found.ours) else found.ours
    day = as_date(found.date)
    return ProviderChange(
        code=_CODE,
        subject=found.id,
        ours=ours,
        theirs=found.theirs,
        day=day,
        first=found.date,
        stated=(found,),
        **how,
    )
