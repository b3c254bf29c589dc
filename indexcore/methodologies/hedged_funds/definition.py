"""The parameters of a hedged fund basket."""

from typing import Annotated, ClassVar, Literal, Self

import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from indexcore.arrays import Dates, Day, Flags, Floats, days_between
from indexcore.inputs.model import SeriesNeed
from indexcore.methodologies.common.definition import Amendment, Date, Model, parameter
from indexcore.methodologies.common.variation import (
    NotVaried,
)
from indexcore.methodologies.fund_index.definition import (
    Component,
    FundDefinition,
    Quoted,
    Rate,
    check_basket,
)


class Fund(Component):
    currency: str = parameter("Currency of the NAV", pattern="^[A-Z]{3}$")


class Hedge(Model):
    fx: Quoted = parameter("Exchange rate")
    quoted_in: Literal["index-currency", "fund-currency"] = parameter(
        "The currency whose units the exchange rate counts", "index-currency"
    )
    rate: Rate = parameter("Overnight rate of the funds' currency")


class HedgedFunds(FundDefinition):
    AMENDABLE: ClassVar = (*FundDefinition.AMENDABLE, "cash", "hedges")

    estimator: Literal["sample", "zero-mean"] = parameter(
        "Volatility: mean subtracted, over n − 1 (sample), or no mean, over n (zero-mean)"
    )
    first_exposure: Annotated[Literal["full", "100"], BeforeValidator(str)] = parameter(
        "First realised exposure: the start level (full), or 100 points", "full", live=True
    )
    first_target: Annotated[float, NotVaried()] = parameter(
        "Target exposure on the first day", 1, unit="%", live=True, ge=0
    )
    basket_start_date: Date = parameter("First day of the basket")
    basket_start_level: Annotated[float, NotVaried()] = parameter(
        "Level of the basket on its first day", 100, unit="points", live=True, gt=0
    )
    base_price: Annotated[float, NotVaried()] = parameter(
        "Hedged prices and money markets on the basket's first day", 100, live=True, gt=0
    )
    rebalance_months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = parameter(
        "Months on whose last Business Day the basket is rebalanced", tuple(range(1, 13))
    )
    nav_decimals: Annotated[int, NotVaried()] = parameter(
        "Decimals of a NAV", 4, live=True, ge=0, le=10
    )
    share_decimals: Annotated[int, NotVaried()] = parameter(
        "Decimals of a number of shares", 4, live=True, ge=0, le=10
    )
    components: tuple[Fund, ...] = parameter("Basket", min_length=1)
    cash: Rate = parameter("Overnight rate of the index currency")
    hedges: dict[Annotated[str, Field(pattern="^[A-Z]{3}$")], Hedge] = parameter(
        "Hedge for each currency of the funds", {}
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_basket(self.components)
        if self.basket_start_date > self.start_date:
            raise ValueError(
                f"basket_start_date, {self.basket_start_date}, must lie before start_date, "
                f"{self.start_date}"
            )
        foreign = {each.currency for each in self.components} - {self.currency}
        if foreign != set(self.hedges):
            raise ValueError(
                "hedges must have one table for each foreign currency of the funds: "
                + (", ".join(sorted(foreign)) or "there is none")
            )
        return self

    @property
    def is_anchored_after_the_start(self) -> bool:
        """Then the rules for the first days' exposures do not apply."""
        return self.first_date > self.start_date

    def obstacle_to(self, amended: Self, amendment: Amendment) -> str:
        """A new fund takes over the old one's position, and a new rate its money market."""
        old, new = self.components, amended.components
        if [(f.weight, f.currency) for f in old] != [(f.weight, f.currency) for f in new]:
            return (
                "a fund can be replaced only by one of the same currency and weight, at its place "
                "in the list"
            )
        places = {fund.id: place for place, fund in enumerate(old)}
        for place, fund in enumerate(new):
            if places.get(fund.id, place) != place:
                return f"{fund.id} must keep its place in the list of components"
        for currency, hedge in self.hedges.items():
            later = amended.hedges[currency]
            if (hedge.fx, hedge.quoted_in) != (later.fx, later.quoted_in):
                return f"of hedges.{currency}, only the rate can change from a date"
        for name, rate in self.rates_by_name().items():
            if rate.calendar != amended.rates_by_name()[name].calendar:
                return f"{name}.calendar cannot change: a money market keeps its days"
        return super().obstacle_to(amended, amendment)

    def own_needs(self) -> list[SeriesNeed]:
        series = [each.need("price") for each in self.components] + self.cash.needs()
        for hedge in self.hedges.values():
            series += [*hedge.rate.needs(), hedge.fx.need("fx")]
        return series

    def rate_name(self, currency: str) -> str:
        return "cash" if currency == self.currency else f"hedges.{currency}.rate"

    def rates_by_name(self) -> dict[str, Rate]:
        return {self.rate_name(currency): rate for currency, rate in self.rates().items()}

    def funds_by_place(self) -> list[list[str]]:
        """For each place in the basket, the id of its fund in each period."""
        lists = [[fund.id for fund in rules.components] for rules in self.periods()]
        return [list(ids) for ids in zip(*lists, strict=True)]

    def rates(self) -> dict[str, Rate]:
        """Each money market's rate by currency, the index currency first."""
        return {self.currency: self.cash} | {key: each.rate for key, each in self.hedges.items()}

    def deductions(self, days: Dates) -> Floats:
        """fee × DC / basis, for each day after the first."""
        fee, basis = self.in_force("fee", days[1:]), self.in_force("fee_day_basis", days[1:])
        return fee * days_between(days) / basis

    def in_rebalance_month(self, days: Dates) -> Flags:
        return pd.DatetimeIndex(days).month.isin(self.rebalance_months)

    def schedule(self, first: Day, last: Day) -> pd.DataFrame:
        """The Rebalancing Days, if every NAV is published."""
        ends = self.calendar().month_ends(first, last)
        return pd.DataFrame({"rebalance_day": ends[self.in_rebalance_month(ends)]})
