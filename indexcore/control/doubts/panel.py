"""The recent values of an index's inputs, side by side, so that all are screened at once."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, Dates, Floats, Values, as_date, as_day, as_days
from indexcore.control.doubts.doubt import DoubtedValue, InputKind
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.registry import dependence_of

_SERIES_HISTORY = 260  # values: a year, so that it has each holiday that a vendor fills
BOND_HISTORY = 62  # priced days


@dataclass(frozen=True)
class Panel:
    """Values × inputs. Each column ends with its input's newest value, and may begin with NaN."""

    table: str  # empty for series
    subjects: Sequence[str]
    kinds: Values
    dates: Dates
    values: Floats

    @cached_property
    def moves(self) -> Floats:
        """Log returns, or differences for a rate."""
        path = self.values.copy()
        np.log(path, out=path, where=self.kinds != "rate")
        return path[1:] - path[:-1]

    def newest(self, at: int) -> DoubtedValue:
        kind: InputKind = self.kinds[at].item()
        before, value = self.values[-2:, at].tolist()
        return DoubtedValue(self.subjects[at], kind, as_date(self.dates[-1, at]), value, before)


def panels(done: Calculation[Definition], day: dt.date) -> Iterator[Panel]:
    """An input that has ended is left out. It is late or discontinued, and has no new value."""
    last = as_day(day)
    oldest = last - done.definition.max_stale_days * DAY
    dependence, current = dependence_of(done), []
    needs, bonds = dependence.series_on(day), dependence.bonds
    unused = {n.id for n in needs if n.kind == "fx"} - bonds.fx_in_use(day) if bonds else ()
    for need in (each for each in needs if each.id not in unused):
        series = done.data.series[need.id]
        past = int(series.dates.searchsorted(last, side="right"))
        if past > 1 and series.dates[past - 1] >= oldest:
            current.append((need, series, slice(max(past - _SERIES_HISTORY, 0), past)))
    if current:
        dates = np.zeros((len(current), _SERIES_HISTORY), last.dtype).T
        values = np.full(dates.shape, np.nan, order="F")
        for at, (_, series, span) in enumerate(current):
            rows = slice(span.start - span.stop, None)
            dates[rows, at], values[rows, at] = series.dates[span], series.values[span]
        kinds = np.array([need.kind for need, _, _ in current])
        yield Panel("", [need.id for need, _, _ in current], kinds, dates, values)
    bids = bonds.recent_bids(day, BOND_HISTORY) if bonds else None
    if bids is not None and len(bids) and as_day(bids.index[-1]) >= oldest:
        yield from _of_bonds(bids)


def _of_bonds(bids: pd.DataFrame) -> Iterator[Panel]:
    """Those with a price on the newest day, and one before."""
    given = np.full((BOND_HISTORY, bids.shape[1]), np.nan)
    given[-len(bids) :] = bids.to_numpy()
    is_priced = ~np.isnan(given)
    kept = is_priced[-1] & is_priced[:-1].any(axis=0)
    if kept.any():
        days = as_days(bids.index)[np.arange(-BOND_HISTORY, 0).clip(-len(bids))]
        order = np.argsort(is_priced[:, kept], axis=0, kind="stable")  # the blanks come first
        values = np.take_along_axis(given[:, kept], order, axis=0)
        isins = bids.columns.to_numpy()[kept].tolist()
        yield Panel("prices", isins, np.full(len(isins), "bid"), days[order], values)
