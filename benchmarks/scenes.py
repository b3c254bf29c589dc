"""An index on simulated data, and a morning's check of it with faults planted."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

import indexcore
from indexcore.arrays import as_days
from indexcore.control.checking import calculated
from indexcore.control.findings import Findings, Value
from indexcore.control.verdict import Verdict
from indexcore.demo import simulated_series
from indexcore.inputs.loading import load
from indexcore.inputs.model import Series
from indexcore.methodologies import catalogue
from indexcore.methodologies.bond_index.demo_universe import simulated_universe
from indexcore.methodologies.common.parameters import with_settings

Data = dict[str, pd.DataFrame]
_FUND_HISTORY = dt.timedelta(500)


@dataclass(frozen=True)
class Side:
    """How one side departs from the clean data and the built-in definition."""

    edit: Callable[[Data], Data] = lambda data: data
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Fault:
    day: pd.Timestamp  # the first on which it can show
    codes: tuple[str, ...] = ()  # of which a cause must have one to name it
    ours: Side = field(default_factory=Side)
    theirs: Side = field(default_factory=Side)
    level_error: float = 0.0
    # What else the cause must give, where it is set:
    subjects: tuple[str, ...] = ()  # one of these
    since: pd.Timestamp | None = None
    value: Value = None  # the provider's, of a parameter
    # For "this level or one of that day's inputs": the input whose true value it must give.
    input: str = ""
    has_earlier_inputs: bool = False


@dataclass(frozen=True)
class Morning:
    newest: pd.Timestamp
    levels: int  # official levels to be confirmed
    anchored: bool = False  # on one more official level before them


class Scene:
    """One index on clean simulated data."""

    def __init__(self, ticker: str, seed: int = 1) -> None:
        self.ticker, self.definition = ticker, catalogue.built_in(ticker)
        self.described = indexcore.describe(ticker)
        self.values = dict(self.described.parameters[["parameter", "value"]].to_numpy())
        self.bonds = bool(self.definition.needs().tables)
        last = self.definition.start_date + _FUND_HISTORY
        self.data: Data = (
            simulated_universe(seed=seed)
            if self.bonds
            else {"fx": simulated_series(last, seed).reset_index()}
        )
        self.result = indexcore.calculate(ticker, self.data)
        self.days = pd.DatetimeIndex(self.result.levels.index)
        self.detail = self.result.table("detail") if self.bonds else pd.DataFrame()
        inputs = self.described.inputs
        self.series = inputs[inputs["input"].isin(self.data["fx"].columns)]

    def official(self, faults: Sequence[Fault]) -> "pd.Series[float]":
        data, definition = self._side([each.theirs for each in faults])
        done = catalogue.calculate(definition, load(data, definition.needs()))
        levels = pd.Series(done.published, pd.DatetimeIndex(done.days))
        for fault in faults:
            levels += (levels.index == fault.day) * fault.level_error
        return levels

    def their_value(self, fault: Fault) -> float:
        """Of the fault's input, on its day, in the official calculation."""
        data = fault.theirs.edit(self.data)
        if fault.input in data["fx"]:
            values = data["fx"].set_index("date")[fault.input]
        else:
            values = data["prices"][data["prices"]["isin"] == fault.input].set_index("date")["bid"]
        return float(values.dropna()[: fault.day].iloc[-1])

    def verdict(self, faults: Sequence[Fault], morning: Morning) -> Verdict:
        levels = self.official(faults)[: morning.newest].tail(morning.levels + morning.anchored)
        values = np.asarray(levels, float)
        official = Series("official", as_days(levels.index), values, "the benchmark")
        data, definition = self._side([each.ours for each in faults])
        inputs = load(_until(data, morning.newest), definition.needs())
        anchor = levels.index[0].date() if morning.anchored else None
        history, earlier = calculated(definition, inputs, official, anchor=anchor), None
        if any(each.has_earlier_inputs for each in faults):
            day_before = self.days[self.days < morning.newest][-1]
            earlier = partial(load, _until(self.data, day_before), self.definition.needs())
        return Verdict(history, official, earlier_inputs=earlier)

    def checked(self, faults: Sequence[Fault], morning: Morning) -> Findings:
        return self.verdict(faults, morning).findings()

    def _side(self, sides: Sequence[Side]) -> tuple[Data, Any]:
        data, definition = self.data, self.definition
        for side in sides:
            data, definition = side.edit(data), with_settings(definition, side.settings)
        return data, definition


scene = cache(Scene)


def _until(data: Data, last: pd.Timestamp) -> Data:
    """What is known on the morning after."""
    dated = ("fx", "prices", "amounts", "events")
    return {name: t[t["date"] <= last] if name in dated else t for name, t in data.items()}


def pick(random: np.random.Generator, choices: Any) -> Any:
    listed = list(choices)
    return listed[random.integers(len(listed))] if listed else None
