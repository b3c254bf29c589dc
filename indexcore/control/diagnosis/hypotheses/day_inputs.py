"""The inputs of a broken day: their recent values, and how much each moves the level."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, Dates, Flags, Floats, as_day, as_days
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.changes import Change, editing
from indexcore.control.diagnosis.hypotheses.peers import common_paths
from indexcore.control.diagnosis.situation import Situation
from indexcore.control.edits import with_bids, with_values
from indexcore.inputs.model import MarketData, Series, SeriesKind
from indexcore.methodologies.common.dependence import BondPortfolio
from indexcore.methodologies.registry import dependence_of

MOST_TRIED = 6  # of the bonds that could be behind a break in one way

_SERIES_DAYS, _BOND_DAYS = 70, 20  # before the break; a volatility window remembers that long
_DAYS_AFTER = 12
_LONGEST_RATE_LAG = 3
_HIGHEST_RATE = 100  # percent
_END_OF_QUOTES = ("default", "funge")
_STEP = 0.02
_LEAST_OWN_SHARE = 0.2  # of a usual move, however closely a bond has followed its peers


@dataclass(frozen=True, eq=False)
class Input:
    """A series, or a held bond's bid, on the calculation days around the break."""

    name: str
    kind: SeriesKind | Literal["bid"]
    days: Dates
    values: Floats  # in force on each day
    filled: Flags  # where that is an earlier day's
    at: int  # the value that the broken level rests on
    points: float  # by which the level rises if that value rises by 1
    divides: bool = False  # the level is proportional to 1 / value
    is_quoted: bool = True  # a new value is expected every day
    leaves_a_trace: bool = False  # in later levels, as an input of a fund index does
    common: Floats | None = None  # the part of its path that it shares with its peers

    @property
    def used(self) -> float:
        return float(self.values[self.at])

    @property
    def label(self) -> str:
        return f"bid of {self.name}" if self.kind == "bid" else self.name

    @cached_property
    def repeats(self) -> Flags:
        return np.asarray(np.append(False, self.values[1:] == self.values[:-1]) & ~self.filled)

    @cached_property
    def usual_move(self) -> float:
        return self.usual_move_around(self.at)

    def usual_move_around(self, at: int) -> float:
        """The usual move from one day to the next. A few wrong values do not inflate it."""
        return _usual_move(self.values, at) or (
            0.01 if self.kind == "rate" else 0.003 * abs(self.used)
        )

    @cached_property
    def own_path(self) -> Floats:
        return self.values if self.common is None else self.values - self.common

    def own_move_around(self, at: int) -> float:
        """The usual move, without the part that its peers share."""
        usual = self.usual_move_around(at)
        if self.common is None:
            return usual
        return max(_usual_move(self.own_path, at), _LEAST_OWN_SHARE * usual)

    def density(self, run: slice) -> Callable[[Floats], Floats]:
        """The prior density of true values for a run of days, as a function of rows of them."""
        # The next value that was really quoted says where the path goes on.
        carried = np.logical_and.accumulate(self.filled[run.stop :])
        path = np.append(self.own_path[: run.stop], self.own_path[run.stop :][~carried])
        of_own = priors.path_density(path, run, self.own_move_around(run.start))
        shared = (self.values - self.own_path)[run]
        return lambda values: of_own(values - shared)

    def effect(self, value: float) -> float:
        """The points by which `value`, in place of the one that is used, moves the broken level."""
        return self.points * (value - self.used) * (self.used / value if self.divides else 1)

    def needed(self, gap: float) -> float | None:
        """The value that would close a gap in points. None if there is none."""
        if not self.points:
            return None
        move = gap / self.points
        value = self.used / (1 - move / self.used) if self.divides else self.used + move
        return value if (abs(value) < _HIGHEST_RATE if self.kind == "rate" else value > 0) else None

    def change(self, run: slice, values: Floats | float) -> Change:
        days = self.days[run]
        values = np.broadcast_to(values, len(days)).copy()
        if self.kind == "bid":
            return changing_bids([self.name], days, values[:, None])
        edit = partial(with_values, series_id=self.name, days=days, values=values)
        return editing(edit, days[0], self._holds_until(run.stop))

    def _holds_until(self, past: int) -> np.datetime64:
        """The last day of a changed value, which also stands in for missing ones after it."""
        while past < len(self.days) and self.filled[past]:
            past += 1
        return as_day(self.days[past - 1])


def _usual_move(path: Floats, at: int) -> float:
    """A robust estimate of a daily move's size. Zero if the path hardly ever moves."""
    moves = np.abs(np.diff(path[max(at - _BOND_DAYS, 0) : at + _DAYS_AFTER]))
    moves = np.sort(moves[moves > 0])
    return 1.4 * float(moves[len(moves) // 2]) if len(moves) >= 3 else 0.0


def changing_bids(isins: Sequence[str], days: Dates, bids: Floats) -> Change:
    """The change to these bids, days × bonds. NaN leaves a price alone."""
    return editing(partial(with_bids, isins=isins, days=days, bids=bids), days[0], days[-1])


@dataclass(frozen=True, eq=False)
class DayInputs:
    situation: Situation

    @cached_property
    def all(self) -> list[Input]:
        return [*self.series, *self.bids]

    def count(self, kind: str) -> int:
        return len(self.bids) if kind == "bid" else sum(each.kind == kind for each in self.series)

    @cached_property
    def data(self) -> MarketData:
        days = self._days(_BOND_DAYS)
        return self.situation.replica.data(self.situation.before.change, days[0], days[-1])

    @property
    def bonds(self) -> BondPortfolio | None:
        return self.situation.replica.bonds

    def _days(self, back: int) -> Dates:
        """The calculation days around the break, also before the history begins."""
        done, day = self.situation.found.calculation, self.situation.target.day
        days = dependence_of(done).input_days(day - 2 * back * DAY)
        at = int(np.searchsorted(days, day))
        return days[max(at - back, 0) : at + _DAYS_AFTER + 1]

    @cached_property
    def series(self) -> list[Input]:
        """The series that are in use at the break."""
        if self.situation.target.kind == "missing" or not self.situation.row:
            return []
        needs = self.situation.definition.needs().given(self.data.tables)
        kinds = {need.id: need.kind for need in needs.series}
        supplied = ((self.data.series.get(name), kind) for name, kind in kinds.items())
        measured = (next(self._measured(each, kind), None) for each, kind in supplied if each)
        return [each for each in measured if each]

    def _measured(self, series: Series, kind: SeriesKind) -> Iterator[Input]:
        situation, day = self.situation, self.situation.target.day
        stale = situation.definition.max_stale_days * DAY
        if not ((series.dates <= day) & (series.dates >= day - 2 * stale)).any():
            return
        days = self._days(_BOND_DAYS if self.bonds else _SERIES_DAYS)
        rows = np.searchsorted(series.dates, days, side="right") - 1
        days, rows = days[rows >= 0], rows[rows >= 0]
        at, filled = int(np.searchsorted(days, day)), series.dates[rows] != days
        divides = kind == "fx" and situation.replica.dependence.divides_by(series.id)
        one_day = replace(situation, until=situation.day)
        before, level = situation.found.calculation.unrounded[situation.row - 1 :][:2]
        # A rate acts a day or more later.
        for lag in (*range(1, _LONGEST_RATE_LAG + 1), 0) if kind == "rate" else (0,):
            if at - lag < 1:
                continue
            found = Input(series.id, kind, days, series.values[rows], filled, at - lag, 1, divides)
            # A power of ten survives a guideline's rounding of its inputs.
            step = 1 if kind == "rate" else 10.0 ** np.floor(np.log10(_STEP * found.used))
            nudged = found.used + step
            tried = one_day.tried(found.change(slice(found.at, found.at + 1), nudged))
            # The two may differ by a factor, as each comparison moves an anchor in its own way.
            levels = tried.found.calculation.unrounded if tried else [before, level]
            rise = levels[-1] * before / levels[-2] - level
            if abs(rise) > 1e-12 * level:
                points = float(rise) / found.effect(nudged)
                yield replace(found, points=points, leaves_a_trace=not self.bonds)

    @cached_property
    def held(self) -> pd.DataFrame:
        """The bonds that earn the day's return, by ISIN. "points" is as for an `Input`."""
        days, day = self.situation.replica.found.calculation.days, self.situation.target.day
        if self.bonds is None or day not in days[1:]:
            return pd.DataFrame()
        rows = self.bonds.held_on(day)
        level = self.situation.found.calculation.unrounded[self.situation.row - 1]
        return rows.assign(points=level * rows["sensitivity"])

    @cached_property
    def bids(self) -> list[Input]:
        if self.held.empty:
            return []
        held = self.held[(self.held["points"] > 0) & (self.held["price"] > 0)]
        prices, days = self.data.tables["prices"], self._days(_BOND_DAYS)
        column = held.index.get_indexer(pd.Index(prices["isin"]))
        dated = as_days(prices["date"])[column >= 0]
        every = np.union1d(days, dated)
        table = np.full((len(every), len(held)), np.nan)
        table[np.searchsorted(every, dated), column[column >= 0]] = prices["bid"][column >= 0]
        rows = np.searchsorted(every, days)
        priced = pd.DataFrame(table).ffill()
        filled = (np.isnan(table) & priced.notna().to_numpy())[rows]
        # That a bond is no longer quoted after such an event is no surprise.
        ended = set[str]()
        if (events := self.data.tables.get("events")) is not None:
            past = events[as_days(events["date"]) <= self.situation.target.day]
            ended = set(past["isin"][past["event"].isin(_END_OF_QUOTES)])
        values = priced.bfill().to_numpy()[rows]
        at = int(np.searchsorted(days, as_day(self.situation.day)))
        common = common_paths(values, filled, held["country"].tolist())
        return [
            Input(
                str(isin),
                "bid",
                days,
                values[:, number],
                filled[:, number],
                at,
                points,
                is_quoted=isin not in ended,
                common=common[:, number] if common[:, number].any() else None,
            )
            for number, (isin, points) in enumerate(held["points"].items())
        ]

    def closes_the_gap(self, effect: Any) -> Any:
        """Whether an effect on the level, worked out from `points`, is worth recalculating."""
        target = self.situation.target
        margin = 1.1 * target.rounding_error + 0.02 * abs(target.gap)
        return (np.abs(effect - target.gap) <= margin) & (effect != 0)
