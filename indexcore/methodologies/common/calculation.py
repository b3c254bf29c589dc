"""The immutable outcome of a calculation. A methodology adds its own steps in a subclass."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Generic, Self, TypeVar

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Floats, Values, as_date
from indexcore.calendars import Holidays
from indexcore.errors import InputError
from indexcore.formulas.rounding import round_half_away
from indexcore.inputs.model import MarketData, Needs
from indexcore.log import LogEntry
from indexcore.methodologies.common.definition import Definition

D_co = TypeVar("D_co", bound=Definition, covariant=True)

_LOOK_BACK = dt.timedelta(45)  # covers a first selection, and the prices that it may use
_workings_wanted: ContextVar[bool] = ContextVar("workings_wanted", default=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Calculation(Generic[D_co]):
    definition: D_co
    data: MarketData
    end: dt.date | None  # as the user asked for it
    days: Dates  # every day with a level, from the start
    unrounded: Floats
    log: tuple[LogEntry, ...]  # the calculation's own; the reader's is in `data`
    holidays: Holidays = field(default_factory=dict)  # those used; `catalogue.calculate` notes them

    @cached_property
    def published(self) -> Floats:
        return round_half_away(self.unrounded, self.definition.decimals)

    @cached_property
    def needs(self) -> Needs:
        """The definition's, with those that its events add."""
        return self.definition.needs().given(self.data.tables)

    @property
    def data_from(self) -> dt.date:
        """No input of an earlier day has a bearing on the levels."""
        return as_date(self.days[0]) - _LOOK_BACK

    @property
    def full_log(self) -> tuple[LogEntry, ...]:
        """The calculation's entries, and the reader's for its period: warnings first, by date."""
        since, until = self.data_from, as_date(self.days[-1])
        read = [
            e
            for e in self.data.log
            if e.kind == "override"
            or not e.first
            or (e.first <= until and (e.last or e.first) >= since)
        ]
        entries = dict.fromkeys((*read, *self.log))
        return tuple(sorted(entries, key=lambda e: (not e.warning, e.first or dt.date.min)))

    @property
    def sensitivity(self) -> Floats:
        """The points that each level gains from one more point on the first day.

        A methodology whose levels are not proportional to the first, as with a decrement in
        points, overrides this.
        """
        return np.asarray(self.unrounded / self.unrounded[0])

    @property
    def daily_bound(self) -> Floats | None:
        """Where an anchor leaves the holdings uncertain: how far each day's move may be off."""
        return None

    @property
    def doubtful_until(self) -> dt.date | None:
        """If earlier inputs could change the first moves: the first day whose next is sure."""
        return None

    def with_first_level(self, level: float) -> Self:
        """An anchored history from another level, if the unrounded level is carried."""
        anchor = self.definition.anchor
        assert anchor
        moved = anchor.model_copy(update={"level": level})
        return replace(
            self,
            definition=self.definition.model_copy(update={"anchor": moved}),
            unrounded=self.unrounded + self.sensitivity * (level - anchor.level),
        )

    def workings(self) -> dict[str, Values]:
        """Named steps with one value for each of `days`."""
        raise NotImplementedError

    def tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        """Further tables by name, each built when it is asked for."""
        return {}


class MissingHistory(InputError):
    """The inputs lack what the history's first day needs. A later anchor may do."""

    def __init__(self, message: str, earliest: dt.date | None = None) -> None:
        super().__init__(message)
        self.earliest = earliest  # no anchor before this day can do, where that is known


class MissingSeries(InputError):
    """A series that only a part of the history needs was not supplied. A later anchor may do."""


@contextmanager
def expecting_workings(wanted: bool = True) -> Iterator[None]:
    """Says that `workings` will be asked for, so that costly ones can be done beside the levels."""
    token = _workings_wanted.set(wanted)
    try:
        yield
    finally:
        _workings_wanted.reset(token)


def workings_expected() -> bool:
    return _workings_wanted.get()
