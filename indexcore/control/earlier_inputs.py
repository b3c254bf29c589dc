"""Today's data, extended or cut back in time to fit the inputs of an earlier run."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, Day, as_date, as_day
from indexcore.calendars import Calendar
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData, Series
from indexcore.log import LogEntry, Notice
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import MissingHistory
from indexcore.methodologies.common.definition import Definition

_SEAM = Notice(
    "seam-differs",
    "suspect",
    "The data begin with {now:.10g}, where {source} holds {was:.10g}. If the series was rebased or "
    "revised further back, supply its whole history.",
    warning=True,
)
_JOINED = Notice(
    "earlier-inputs-used",
    "assumed",
    "The data do not reach back to the history's start, so the earlier inputs are taken from this "
    "workbook.",
    warning=True,
)


def joined(definition: Definition, data: MarketData, held: MarketData, name: str) -> MarketData:
    """`data`, with each series and the bond prices preceded by the earlier values in `held`."""
    series, log = dict(data.series), list[LogEntry]()
    for need in definition.needs().given(held.tables).series:
        if (old := held.series.get(need.id)) is None:
            continue
        new = series.setdefault(need.id, old)
        calendar = need.calendar or definition.calendar()
        _refuse_a_gap(calendar, name, need.id, old.dates[-1], new.dates[0])
        count = int(np.searchsorted(old.dates, new.dates[0]))
        if not count:
            continue
        dates, values = old.dates[:count], old.values[:count]
        series[need.id] = Series(
            need.id,
            np.append(dates, new.dates),
            np.append(values, new.values),
            f"{name}, then {new.source}",
        )
        seam = old.values[old.dates == new.dates[0]]
        if seam.size and not np.isclose(seam[0], new.values[0], rtol=1e-12, atol=0):
            both = {"now": float(new.values[0]), "was": float(seam[0])}
            log.append(_SEAM.about(need.id, as_date(new.dates[0]), None, source=name, **both))
    tables = dict(data.tables)
    if "prices" in tables:
        tables["prices"] = _prices(definition, data, held.tables["prices"], name)
    log.append(_JOINED.about(name))
    overrides = [
        entry
        for entry in held.log
        if entry.kind == "override" and entry.first and entry.subject in data.series
        if as_day(entry.first) < data.series[entry.subject].dates[0]
    ]
    # An override in the part that is taken over still applies, whatever was said of it.
    applied = {(entry.subject, entry.first) for entry in overrides}
    kept = [e for e in data.log if e.kind != "ignored" or (e.subject, e.first) not in applied]
    return replace(
        data,
        series=series,
        tables=tables,
        log=(*kept, *overrides, *log),
        simulated=data.simulated or held.simulated,
        note=data.note or held.note,
    )


def no_earlier_than(definition: Definition, data: MarketData, held: MarketData) -> MarketData:
    """`data` from where the series in `held` begin, to repeat the run that had those.

    Earlier prices would give an anchored basket other shares, and a weighted variance other last
    digits. They are kept if the run's own levels were in doubt for the lack of them.
    """
    if definition.needs().tables:  # a bond workbook may hold its series for the live window only
        return data
    with suppress(InputError):  # which the recomputation from `held` reports
        if catalogue.calculate(definition, held, definition.first_date).doubtful_until:
            return data
    earliest = min(each.dates[0] for each in held.series.values())
    series = {}
    for name, given in data.series.items():
        kept = given.dates >= (held.series[name].dates[0] if name in held.series else earliest)
        if kept.any():
            series[name] = replace(given, dates=given.dates[kept], values=given.values[kept])
        elif name in held.series:
            series[name] = given  # which the calculation refuses, saying where it ends
    return replace(data, series=series)


def _prices(definition: Definition, data: MarketData, old: pd.DataFrame, name: str) -> pd.DataFrame:
    new = data.tables["prices"]
    first = new["date"].min()
    _refuse_a_gap(definition.calendar(), name, "prices", old["date"].max(), first)
    earlier = old[(old["date"] < first) & old["isin"].isin(data.tables["bonds"]["isin"])]
    both = pd.concat([earlier, new], ignore_index=True)
    both["isin"] = both["isin"].astype(str).astype("category")
    both.attrs = {**new.attrs, "source": f"{name}, then {new.attrs.get('source', 'the data')}"}
    return both


def _refuse_a_gap(calendar: Calendar, name: str, what: str, last: Day, first: Day) -> None:
    last, first = as_day(last), as_day(first)
    if (between := calendar.days(last + DAY, first - DAY)).size:
        raise MissingHistory(
            f"{name} holds {what} up to {last}, and the data begin on {first}. To continue from "
            f"it, supply the values from {between[0]} on. If there are none for those days, "
            f"begin the data with the value of {last}."
        )
