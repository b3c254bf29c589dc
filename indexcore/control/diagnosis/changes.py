"""A change to the replica's parameters or inputs, and the levels that it leads to."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from indexcore import progress
from indexcore.arrays import Day, as_date
from indexcore.control.edits import with_table
from indexcore.control.reconcile import Reconciliation, reconcile
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.parameters import with_settings
from indexcore.methodologies.registry import dependence_of

Edit: TypeAlias = Callable[[MarketData], MarketData]


@dataclass(frozen=True)
class Change:
    """Other settings and edits of the inputs, which touch the days from `first` to `last`."""

    settings: Mapping[str, Any] = field(default_factory=dict)
    edits: tuple[Edit, ...] = ()
    first: dt.date = dt.date.min
    last: dt.date = dt.date.max

    def __add__(self, other: "Change") -> "Change":
        return Change(
            {**self.settings, **other.settings},
            self.edits + other.edits,
            min(self.first, other.first),
            max(self.last, other.last),
        )

    def edited(self, data: MarketData) -> MarketData:
        for edit in self.edits:
            data = edit(data)
        return data


NO_CHANGE = Change(first=dt.date.max, last=dt.date.min)


def editing(edit: Edit, first: Day = dt.date.min, last: Day = dt.date.max) -> Change:
    return Change(edits=(edit,), first=as_date(first), last=as_date(last))


class Replica:
    """Recalculates with a change. Of a bond index, only the periods that the change touches."""

    def __init__(self, found: Reconciliation) -> None:
        self.found = found
        done = found.calculation
        self.last = as_date(min(found.supplied.dates[-1], done.days[-1]))
        self.dependence = dependence_of(done)
        self.bonds = self.dependence.bonds

    def definition(self, change: Change) -> Definition:
        return with_settings(self.found.calculation.definition, change.settings)

    def data(self, change: Change, first: Day, last: Day) -> MarketData:
        """The changed inputs. Of bond prices, only those in force from `first` to `last`."""
        data = self.found.calculation.data
        if self.bonds:
            data = with_table(data, "prices", self.bonds.prices(first, last))
        return change.edited(data)

    def compared(self, change: Change, until: dt.date) -> Reconciliation | None:
        """Recalculates and compares. None where the changed index cannot be calculated."""
        try:
            with progress.listening(lambda step: None), np.errstate(all="ignore"):
                done = self._calculated(change, until)
                return reconcile(done, self.found.supplied, self.found.tolerance)
        except (InputError, OverflowError):
            return None

    def _calculated(self, change: Change, until: dt.date) -> Calculation[Definition]:
        definition, data = self.definition(change), self.found.calculation.data
        if self.bonds is None:
            return catalogue.calculate(definition, change.edited(data), until)
        days, levels = self.bonds.levels(
            None if change.first == dt.date.min else change.first,
            None if change.last == dt.date.max else change.last,
            until=until,
            settings=change.settings,
            change=change.edited if change.edits else None,
        )
        return Calculation(
            definition=definition, data=data, end=until, days=days, unrounded=levels, log=()
        )
