"""The parts of a definition that every volatility-target index has."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from indexcore.arrays import Dates, Floats
from indexcore.calendars import Calendar
from indexcore.inputs.model import Needs, SeriesKind, SeriesNeed
from indexcore.methodologies.common.definition import (
    Amendment,
    Date,
    Definition,
    Market,
    Model,
    parameter,
)
from indexcore.methodologies.common.variation import (
    DAY_BASES,
    DAYS_A_YEAR,
    Fitted,
    NotVaried,
)

LONGEST_LAG = 10

# A fraction this high was meant as a percentage.
_TOO_HIGH = {
    "vol_target": 1,
    "fee": 0.25,
    "max_leverage": 20,
    "fixed_exposure": 20,
    "exposure_band": 1,
}
_WIDEST_SPREAD = 5  # in percentage points; a wider one was meant in basis points
_LAST_PUBLISHED = {"USDLIBOR3M": dt.date(2023, 6, 30)}


def _fraction(value: Any) -> Any:
    try:
        return float(Fraction(value)) if isinstance(value, str) and "/" in value else value
    except ZeroDivisionError:
        raise ValueError("it divides by zero") from None


class Quoted(Model):
    """A series that the user supplies."""

    id: str = parameter("Series", min_length=1)
    name: str = ""
    aliases: tuple[str, ...] = ()

    def need(
        self, kind: SeriesKind, calendar: Calendar | None = None, *, optional: bool = False
    ) -> SeriesNeed:
        return SeriesNeed(self.id, kind, self.name, self.aliases, optional, calendar)


class Component(Quoted):
    weight: Annotated[float, BeforeValidator(_fraction), NotVaried()] = parameter(
        "Weight in the basket", unit="%", live=True, gt=0, le=1
    )


class Successor(Quoted):
    id: str = parameter("Series that follows a discontinued rate, if supplied", min_length=1)
    spread: Annotated[float, Fitted(0.15, accrues=True)] = parameter(
        "Spread that is added to the successor", unit="percentage points", live=True
    )
    after: Date | None = parameter("The old rate's last day; if empty, its last supplied day", None)
    alternatives: tuple[Quoted, ...] = ()  # series that serve, with the same spread, in its absence

    def candidates(self) -> list[Quoted]:
        """The series that may follow the old rate, the preferred one first."""
        return list({each.id: each for each in (self, *self.alternatives)}.values())


class Rate(Quoted):
    id: str = parameter("Series of the interest rate", min_length=1)
    spread: Annotated[float | None, Fitted(0.15, accrues=True, zero_if_empty=True)] = parameter(
        "Spread that is added to the rate", None, unit="percentage points", live=True
    )
    day_basis: Annotated[float, DAY_BASES] = parameter(
        "Days in a year, for the interest", 360, unit="days", live=True, gt=0
    )
    calendar: Market = parameter("Days on which the rate is fixed", "weekdays")
    successor: Successor | None = parameter("Successor rate", None, unit="table")

    @field_validator("spread")
    @classmethod
    def _not_in_basis_points(cls, spread: float | None) -> float | None:
        if spread and abs(spread) > _WIDEST_SPREAD:
            raise ValueError(
                f"it is in percentage points, so for {spread:g} basis points write {spread / 100:g}"
            )
        return spread

    @property
    def last_needed(self) -> dt.date | None:
        """After this day, the successor alone is enough."""
        if self.successor is None:
            return None
        return self.successor.after or _LAST_PUBLISHED.get(self.id)

    def needs(self) -> list[SeriesNeed]:
        calendar = Calendar((self.calendar,))
        candidates = self.successor.candidates() if self.successor else []
        later = [each.need("rate", optional=True) for each in candidates]
        return [self.need("rate", calendar, optional=bool(self.last_needed)), *later]


class FundDefinition(Definition):
    AMENDABLE: ClassVar[tuple[str, ...]] = (
        "fee",
        "fee_day_basis",
        "vol_target",
        "max_leverage",
        "components",
    )

    if TYPE_CHECKING:  # each methodology declares the field, at its place among its own
        components: Sequence[Component]

    vol_target: Annotated[float, Fitted(0.005, starts=(1.0, 0.6))] = parameter(
        "Target volatility", unit="%", live=True, gt=0
    )
    max_leverage: Annotated[float, Fitted(0.1, starts=(1.0, 0.7, 0.45), no_limit=10.0)] = parameter(
        "Cap on the exposure", unit="%", live=True, gt=0
    )
    estimator: Literal["sample", "zero-mean", "ewma"] = parameter(
        "Volatility: mean subtracted, over n − 1 (sample); no mean, over n (zero-mean); or "
        "exponentially weighted (ewma)"
    )
    windows: tuple[Annotated[int, Field(ge=2)], ...] = parameter(
        "Returns in a volatility window; the highest volatility counts",
        unit="days",
        live=True,
        min_length=1,
    )
    days_per_year: Annotated[float, DAYS_A_YEAR] = parameter(
        "Days in a year, to annualise the volatility", 252, unit="days", live=True, gt=0
    )
    vol_lag: int = parameter(
        "Lag from the volatility's day to the exposure that is calculated from it",
        unit="days",
        live=True,
        ge=0,
        le=LONGEST_LAG,
    )
    exposure_lag: int = parameter(
        "Lag from the exposure's day to the return that it earns",
        1,
        unit="days",
        live=True,
        ge=0,
        le=LONGEST_LAG,
    )
    fee: Annotated[float, Fitted(0.005, accrues=True)] = parameter(
        "Deduction a year (synthetic dividend)", unit="%", live=True, ge=0
    )
    fee_day_basis: Annotated[float, DAY_BASES] = parameter(
        "Days in a year, for the deduction", unit="days", live=True, gt=0
    )

    @model_validator(mode="after")
    def _fractions_not_percent(self) -> Self:
        for name, limit in _TOO_HIGH.items():
            if (value := getattr(self, name, None) or 0) >= limit:
                raise ValueError(
                    f"{name} = {value:g} would mean {value:.0%}: "
                    f"for {value:g}% write {value / 100:g}"
                )
        return self

    def obstacle_to(self, amended: Self, amendment: Amendment) -> str:
        later = amended.rates_by_name()
        for name, rate in self.rates_by_name().items():
            is_another = name in later and later[name].id != rate.id
            if is_another and rate.spread and not amendment.touches(f"{name}.spread"):
                return (
                    f"{rate.id} has a spread of {rate.spread:g}. Give {name}.spread for "
                    f"{later[name].id} too, or 0 if it has none"
                )
        return ""

    @property
    def measures(self) -> tuple[float, ...]:
        """The window or the decay of each volatility."""
        return self.windows

    def rates_by_name(self) -> dict[str, Rate]:
        """Each interest rate, by its dotted name in the definition."""
        raise NotImplementedError

    def own_needs(self) -> list[SeriesNeed]:
        """The series of these rules, without regard to amendments."""
        raise NotImplementedError

    def needs(self) -> Needs:
        """A series that only some periods use is asked for by the calculation that reaches them."""
        periods = [{need.id: need for need in rules.own_needs()} for rules in self.periods()]
        needs: dict[str, SeriesNeed] = {}
        for need in (need for period in periods for need in period.values()):
            optional = any(need.id not in each or each[need.id].optional for each in periods)
            first = needs.get(need.id, need)
            aliases = tuple(dict.fromkeys((*first.aliases, *need.aliases)))
            needs[need.id] = replace(first, aliases=aliases, optional=optional)
        return Needs(tuple(needs.values()))

    def funds(self) -> tuple[Component, ...]:
        """The components of all periods, each once."""
        every = {each.id: each for rules in self.periods() for each in rules.components}
        return tuple(every.values())

    def weights(self, days: Dates) -> Floats:
        """Days × `funds`, for the return into each day; zero while a fund is not held."""
        by_id = [{each.id: each.weight for each in rules.components} for rules in self.periods()]
        funds = self.funds()
        table = np.array([[held.get(fund.id, 0.0) for fund in funds] for held in by_id])
        return table.T.take(self.period_of(days), axis=1).T


def check_basket(components: Sequence[Component]) -> None:
    ids = [each.id for each in components]
    if twice := sorted({each for each in ids if ids.count(each) > 1}):
        raise ValueError(f"components lists {', '.join(twice)} twice")
    total = math.fsum(each.weight for each in components)
    if abs(total - 1) > 1e-9:
        raise ValueError(
            f"the components' weights sum to {total * 100:.10g}%, not 100% "
            '(a weight may be a fraction, such as "1/3")'
        )
