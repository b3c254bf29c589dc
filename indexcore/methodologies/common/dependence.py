"""What a day's level depends on. Checks ask here, and never which methodology they have."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

import pandas as pd

from indexcore.arrays import Dates, Day, Floats
from indexcore.inputs.model import MarketData, SeriesNeed
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition

C_co = TypeVar("C_co", bound=Calculation[Any], covariant=True)


class DayExposure(NamedTuple):
    """A day's return rises by `excess_return` with each unit of exposure."""

    applied: float
    excess_return: float
    cap: float


class Restart(NamedTuple):
    """A day from whose unrounded level a history continues exactly."""

    day: dt.date
    prices_from: dt.date  # no earlier bond price is needed for that


class BondPortfolio(Protocol):
    """The bonds that an index holds, which are too many to recalculate for each in turn."""

    @property
    def opening_days(self) -> Dates:
        """The history's first day, and each later Rebalance Day that has a return after it."""

    @property
    def purchase_days(self) -> Dates:
        """Those of `opening_days` on which bonds are bought by the rules of a rebalance."""

    @property
    def bond_days(self) -> int:
        """The size of the whole history."""

    def held_on(self, day: Day) -> pd.DataFrame:
        """The bonds that earn a day's return, by ISIN, with the columns of the table `detail`.

        `sensitivity` is the return that a price higher by 1 adds, `interest` says whether the index
        counts interest, and `redemption_interest` whether it counts that paid with a redemption.
        """

    def recent_bids(self, day: Day, count: int) -> pd.DataFrame:
        """The last `count` priced days up to `day` × the bonds then held; NaN where unpriced."""

    def fx_in_use(self, day: Day) -> set[str]:
        """The exchange rates of the bonds in the latest level up to `day`."""

    def without_coupons(self, rules: Definition, isins: Sequence[str], day: Day) -> dict[str, Any]:
        """The settings with which `rules` leave out these bonds' coupons of that day."""

    def prices(self, first: Day, last: Day) -> pd.DataFrame:
        """The rows of the prices that are in force from `first` to `last`."""

    def levels(
        self,
        first: Day | None,
        last: Day | None,
        *,
        until: dt.date,
        settings: Mapping[str, Any],
        change: Callable[[MarketData], MarketData] | None,
    ) -> tuple[Dates, Floats]:
        """The days and unrounded levels after a change that touches `first` to `last`."""


@dataclass(frozen=True, eq=False)
class Dependence(Generic[C_co]):
    """These answers suit a level that follows from the one before and from that day's series.

    A methodology for which one is wrong overrides it, and names its subclass in its entry.
    """

    PRICE_MEMORY_DAYS: ClassVar[int] = 0  # for which a price bears on later returns
    CONTINUES_FROM_ANY_START: ClassVar[bool] = False  # the returns do not depend on `start_date`

    done: C_co

    @property
    def chains_daily(self) -> bool:
        """Whether each level follows from the day before's, and not from the last rebalance's."""
        return True

    @property
    def bonds(self) -> BondPortfolio | None:
        return None

    @staticmethod
    def restart(definition: Definition, latest: dt.date) -> Restart | None:
        """The last such day up to `latest`, if the whole history is dear enough to be avoided."""
        return None

    def preceded_by(
        self, definition: Definition, days: Dates, unrounded: Floats
    ) -> Calculation[Definition] | None:
        """A history from a restart, behind the earlier levels. None if it has had to guess."""
        return None

    def series_on(self, day: Day) -> tuple[SeriesNeed, ...]:
        """The supplied series that the rules of that day ask for."""
        needs = self.done.definition.rules_on(day).needs().given(self.done.data.tables).series
        return tuple(each for each in needs if each.id in self.done.data.series)

    def input_days(self, first: Day) -> Dates:
        """The days whose inputs the levels use, from `first` or earlier if there are such."""
        days: Dates = self.done.definition.calendar().days(first, self.done.days[-1])
        return days

    def divides_by(self, series_id: str) -> bool:
        """Whether the level falls as this exchange rate rises, in inverse proportion."""
        return False

    def exposure(self, row: int) -> DayExposure | None:
        """The exposure that earned the return into a row of the history, if there is one."""
        return None
