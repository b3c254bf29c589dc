"""What a bond methodology decides for itself, and the eligibility rules that both apply."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Generic, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from indexcore.arrays import Flags, Floats, Integers, Values, as_days
from indexcore.errors import InputError
from indexcore.formulas.rounding import round_one
from indexcore.log import Notice
from indexcore.methodologies.bond_index import exclusions
from indexcore.methodologies.bond_index.data.data_log import Notes, listed, warning_if
from indexcore.methodologies.bond_index.data.lookups import NEVER, date_of, number
from indexcore.methodologies.bond_index.data.market import BondQuotes
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays
from indexcore.methodologies.bond_index.holdings.positions import Held, Rebalance, Verdicts

B_co = TypeVar("B_co", bound=BondDefinition, covariant=True)

Screens: TypeAlias = dict[str, Flags]  # a reason for leaving bonds out → the bonds that it hits
Columns: TypeAlias = dict[str, Values]

LEFT_OUT = Notice(
    "left-out-for-data",
    "ignored",
    lambda reason, isins: f"Left out with {reason}: {listed(isins)}.",
)
SELECTION_UNPRICED = Notice(
    "selection-day-unpriced",
    "filled",
    "The Selection Day has no prices; those of {dated} are used.",
    warning=True,
)


@dataclass(frozen=True)
class Choice:
    verdicts: Verdicts
    amounts: Floats  # of every bond
    bonds: Columns  # further workings with a value for every bond
    countries: Columns  # begins with "country"
    tied: tuple[int, ...] = ()  # bonds that are in or out by whether they were held before


class Totals(NamedTuple):
    """Each day of a period after its first."""

    growth: Floats  # level / the day before's level
    market_value: Floats
    cash: Floats
    base_value: Floats


class ReturnShares(NamedTuple):
    """Days after a period's first × lots. Weight × return sums to the index's return."""

    weight: Floats
    bond_return: Floats


class Method(ABC, Generic[B_co]):
    REINVESTS_DAILY: ClassVar[bool]
    FUNGE_KEEPS_NOMINAL: ClassVar[bool]  # otherwise a funge keeps the market value
    FUNGES_ARE_WEIGHED: ClassVar[bool]  # also those between the weighing day and the rebalance

    def __init__(self, definition: B_co, market: BondQuotes) -> None:
        self.definition = definition
        self.market = market
        self.universe = market.universe
        joined = {name: number(day) for name, day in definition.euro_area.items()}
        self.euro_since = self.universe.country.mapped(joined, NEVER)

    @cached_property
    def _versions(self) -> list[Self]:
        return [type(self)(rules, self.market) for rules in self.definition.periods()]

    def at(self, rebalance: Rebalance) -> Self:
        """The method under the rules that this rebalance follows."""
        if not self.definition.amendments:
            return self
        return self._versions[int(self.definition.rules_at(as_days([rebalance.rebalance_day]))[0])]

    @abstractmethod
    def screens(self, rebalance: Rebalance, amounts: Floats) -> Screens:
        """The methodology's own eligibility rules."""

    @abstractmethod
    def choose(self, rebalance: Rebalance, held: Held, notes: Notes) -> Choice: ...

    @abstractmethod
    def factors(
        self, rebalance: Rebalance, countries: list[str], values: Floats, notes: Notes
    ) -> Columns:
        """From each country's market value: its "factor" on the amounts, and any workings."""

    @abstractmethod
    def review(self, countries: list[str], rebalance: Rebalance, notes: Notes) -> None:
        """Notes it if these, which are to be held, are fewer than the guideline asks for."""

    @abstractmethod
    def totals(self, held: BondDays) -> Totals: ...

    @abstractmethod
    def attribution(self, held: BondDays) -> ReturnShares: ...

    def chain(self, level: float, growth: Floats, at_rebalance: bool) -> Floats:
        """The levels of a period's days after the one that has `level`."""
        decimals, rounded = self.definition.decimals, self.definition.carry == "rounded"
        if not (rounded and self.REINVESTS_DAILY):
            base = round_one(level, decimals) if rounded and at_rebalance else level
            return np.cumprod(np.append(base, growth))[1:]
        levels = [level]
        for factor in growth.tolist():
            levels.append(round_one(levels[-1], decimals) * factor)
        return np.array(levels[1:])

    def scheduled_day(self, rebalance: Rebalance) -> int:
        """The rebalance day that the selection was made for, before any postponement."""
        return number(self.definition.as_scheduled(as_days([rebalance.rebalance_day]))[0])

    def weighing_day(self, rebalance: Rebalance) -> int:
        """The day whose prices fix the factors."""
        return rebalance.selection_day

    def increases(self, day: int, before: Held, bonds: Integers, holding: Floats) -> Floats:
        """The share of each new holding that pays the ask, for bonds that were held before."""
        return np.zeros(len(bonds))

    def amounts(self, day: int, notes: Notes) -> Floats:
        return self.universe.amounts(day, notes)

    def eligible(self, rebalance: Rebalance, amounts: Floats) -> Verdicts:
        universe, events, day = self.universe, self.universe.events, rebalance.selection_day
        screens = {
            exclusions.BOND_TYPE: ~universe.type.among(self.definition.bond_types),
            exclusions.ISSUER_TYPE: ~universe.issuer_type.among(self.definition.issuer_types),
            exclusions.NOT_ISSUED: universe.issued >= day,
            exclusions.MATURED: (universe.maturity <= rebalance.rebalance_day) & universe.matures,
            exclusions.GONE: events.gone_from <= day,
            exclusions.IN_DEFAULT: events.standing("default", day),
            exclusions.TRADING_FLAT: events.standing("flat", day),
            **self.screens(rebalance, amounts),
        }
        verdicts = Verdicts(len(universe.all))
        lacking_data = {
            exclusions.NO_AMOUNT: np.isnan(amounts),
            exclusions.NO_RATING: screens.pop(exclusions.NO_RATING, None),
        }
        screens[exclusions.NOTHING_OUTSTANDING] = amounts <= 0
        rows = self.market.quotes.rows(np.array([day]), universe.all)[0]
        oldest = day - self.definition.max_price_age
        screens[exclusions.NO_PRICE] = (rows < 0) | (self.market.quotes.day.take(rows) < oldest)
        for reason, hit in (screens | lacking_data).items():
            if hit is not None:
                verdicts.reject(hit, reason)
        return verdicts

    def pool(self, rebalance: Rebalance, held: Held, notes: Notes) -> tuple[Verdicts, Floats]:
        """The eligible bonds and all amounts. Notes those that fail only for want of data."""
        day = rebalance.selection_day
        self._check_priced(day, notes)
        amounts = self.amounts(day, notes)
        verdicts = self.eligible(rebalance, amounts)
        self.universe.doubt_amounts(verdicts.passed, day, notes)
        self.market.doubt_types(np.flatnonzero(verdicts.passed), day, notes)
        for reason in (exclusions.NO_PRICE, exclusions.NO_AMOUNT, exclusions.NO_RATING):
            if (bonds := verdicts.rejected(reason)).size:
                # A bond without an issue date has no price until it exists, which is no fault.
                expected = ~np.isnat(as_days(self.universe.issued[bonds])) | np.isin(
                    bonds, held.bonds
                )
                notice = warning_if(reason != exclusions.NO_PRICE or bool(expected.any()), LEFT_OUT)
                isins = tuple(self.universe.isin[bonds])
                notes.add(notice, "Selection", day, reason=reason, isins=isins)
        if not verdicts.passed.any():
            raise InputError(
                f"No bond is eligible on the Selection Day {as_days(day)} ({verdicts.summary()}). "
                "Check the bond tables and the amounts' `unit` in sources.toml, or set another "
                "start_date or end."
            )
        return verdicts, amounts

    def _check_priced(self, day: int, notes: Notes) -> None:
        latest, source = self.market.quotes.latest_day(day), self.market.source
        if latest is None or day - latest > self.definition.max_price_age:
            known = "nor any earlier" if latest is None else f"the latest are of {as_days(latest)}"
            raise InputError(
                f"{source} has no prices for the Selection Day {as_days(day)} ({known}). "
                "Supply them, or set a start_date whose Selection Day the prices cover."
            )
        if latest < day:
            notes.add(SELECTION_UNPRICED, source, day, dated=date_of(latest))
