"""Copies of checked data with single values changed, for overrides and for trying causes."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Floats, as_days
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData, Series
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.definition import Definition

_DAYS_A_BOND = 1 << 20  # keeps each bond's days apart in one sorting key


def with_series(data: MarketData, series: Series) -> MarketData:
    return replace(data, series={**data.series, series.id: series})


def with_table(data: MarketData, name: str, table: pd.DataFrame) -> MarketData:
    return replace(data, tables={**data.tables, name: table})


def with_values(data: MarketData, series_id: str, days: Dates, values: Floats) -> MarketData:
    """The series with these values, in place of any that it has on those days."""
    series = data.series[series_id]
    dates, first = np.unique(np.append(days, series.dates), return_index=True)
    return with_series(
        data, replace(series, dates=dates, values=np.append(values, series.values)[first])
    )


def with_rows(table: pd.DataFrame, rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The table with these rows, in place of any that have the same keys."""
    near = np.flatnonzero(table[keys[0]].isin(rows[keys[0]]))
    old, new = (pd.MultiIndex.from_frame(each[keys]) for each in (table.iloc[near], rows))
    kept = np.ones(len(table), dtype=bool)
    kept[near[old.isin(new)]] = False
    for name, column in table.items():
        if isinstance(column.dtype, pd.CategoricalDtype) and name in rows:
            known = rows[name].isin(column.cat.categories).all()
            rows = rows.astype({name: column.dtype}) if known else rows
    changed = pd.concat([table[kept], rows], ignore_index=True)
    changed.attrs = table.attrs
    return changed


def with_bids(data: MarketData, isins: Sequence[str], days: Dates, bids: Floats) -> MarketData:
    """The data with these bids, days × bonds, and each ask moved alongside. NaN changes nothing."""
    prices = data.tables["prices"]
    bond = pd.Index(isins).get_indexer(pd.Index(prices["isin"]))
    own = np.flatnonzero(bond >= 0)
    if not own.size:
        return data
    keys = bond[own] * _DAYS_A_BOND + as_days(prices["date"].to_numpy()[own]).astype(np.int64)
    own, keys = own[np.argsort(keys)], np.sort(keys)
    day, column = np.nonzero(~np.isnan(bids) & np.isin(np.arange(len(isins)), bond[own]))
    wanted = column * _DAYS_A_BOND + days[day].astype(np.int64)
    # Each new row is modelled on the bond's latest up to that day, or else on its first.
    first = np.searchsorted(bond[own], column)
    models = np.maximum(np.searchsorted(keys, wanted, side="right") - 1, first)
    rows = prices.iloc[own[models]].copy()
    rows["ask"] += bids[day, column] - rows["bid"]
    rows["bid"], rows["date"] = bids[day, column], days[day].astype(rows["date"].to_numpy().dtype)
    # A supplied yield belongs to the old price, and accrued interest to its own day.
    if "yield" in rows:
        rows["yield"] = np.nan
    if "accrued" in rows:
        rows["accrued"] = rows["accrued"].where(keys[models] == wanted)
    kept = np.ones(len(prices), dtype=bool)
    kept[own[models[keys[models] == wanted]]] = False
    changed = pd.concat([prices[kept], rows], ignore_index=True)
    changed.attrs = prices.attrs
    return with_table(data, "prices", changed)


@dataclass(frozen=True)
class Override:
    subject: str  # a series id, or a bond's ISIN for its bid
    day: dt.date
    value: float
    reason: str


def parse_overrides(given: Mapping[str, Any], reason: str) -> list[Override]:
    """From "SUBJECT:YYYY-MM-DD" → value."""
    if given and not reason.strip():
        raise InputError("An override needs a reason, for the data log. Give one with --reason.")
    overrides = []
    for place, value in given.items():
        subject, _, day = place.rpartition(":")
        try:
            overrides.append(
                Override(subject.strip(), dt.date.fromisoformat(day), float(value), reason.strip())
            )
        except ValueError:
            raise InputError(
                f"The override {place}={value} is not of the form ID:YYYY-MM-DD=NUMBER."
            ) from None
    return overrides


def _set_by_hand(value: float, before: float | None, reason: str) -> str:
    was = "there was no value" if before is None else f"it was {before:.15g}"
    return f"Set by hand to {value:.15g} ({was}). Reason: {reason}"


SET_BY_HAND = Notice("set-by-hand", "override", _set_by_hand, warning=True)


def logged_override(entry: LogEntry) -> Override | None:
    """The override that an entry records; None if it is no override, or has lost its facts."""
    match entry.code, entry.first, entry.facts:
        case SET_BY_HAND.code, dt.date() as day, {"value": float() | int() as value, "reason": why}:
            return Override(entry.subject, day, float(value), str(why))
    return None


def overridden(definition: Definition, data: MarketData, override: Override) -> MarketData:
    subject, day, value = override.subject, override.day, override.value
    kinds = {need.id: need.kind for need in definition.needs().series}
    if not math.isfinite(value) or (value <= 0 and kinds.get(subject) != "rate"):
        raise InputError(
            f"The override of {subject} on {day} is {value:g}. A price must be above zero."
        )
    if subject in data.series:
        series, days = data.series[subject], as_days([day])
        before = next(iter(series.values[series.dates == days[0]].tolist()), None)
        data = with_values(data, subject, days, np.array([value]))
    elif "prices" in data.tables and (data.tables["prices"]["isin"] == subject).any():
        prices = data.tables["prices"]
        own = prices[(prices["isin"] == subject) & (prices["date"] == pd.Timestamp(day))]
        before = next(iter(own["bid"].tolist()), None)
        data = with_bids(data, [subject], as_days([day]), np.array([[value]]))
    else:
        known = [*data.series, *["a priced bond's ISIN"] * ("prices" in data.tables)]
        raise InputError(f"{subject} cannot be overridden. Choose from {', '.join(known)}.")
    entry = SET_BY_HAND.about(subject, day, value=value, before=before, reason=override.reason)
    return replace(data, log=(*data.log, entry))
