"""The parameters of an index of government bonds whose countries are weighted by GDP."""

import datetime as dt
from dataclasses import replace
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from indexcore.calendars import Calendar
from indexcore.methodologies.bond_index.definition import Amount, BondDefinition, Country, Currency
from indexcore.methodologies.common.definition import Amendment, Date, Model, parameter


class EarlierMinimum(Model):
    currency: Currency = parameter("Currency whose minimum amount was different in the past")
    until: Date = parameter("Last rebalance day with the earlier minimum amount")
    amount: Amount = parameter("Earlier smallest amount", unit="nominal")


class GdpWeightedBonds(BondDefinition):
    TABLES: ClassVar = (*BondDefinition.TABLES, "gdp")
    AMENDABLE: ClassVar = (
        *BondDefinition.AMENDABLE, "developed", "min_amount", "min_maturity_months", "gdp_years",
        "gdp_available_month", "gdp_base_year",
    )  # fmt: skip

    nyse_holidays: Literal["listed", "actual"] = parameter(
        "The NYSE holidays that the guideline lists, or every day on which it closed", "listed"
    )
    developed: dict[Country, Currency] = parameter(
        "Each eligible country outside the euro area, with its currency"
    )
    min_amount: dict[Currency, Amount] = parameter("Smallest amount outstanding", unit="nominal")
    earlier_min_amount: tuple[EarlierMinimum, ...] = parameter("Earlier smallest amounts", ())
    amount_decimals: int = parameter(
        "Decimals of an amount outstanding", 0, live="in part", ge=0, le=6
    )
    min_maturity_months: int = parameter(
        "Shortest time from the rebalance to maturity", unit="months", ge=0, le=1200
    )
    gdp_years: int = parameter("Years of GDP in the average", ge=1, le=20)
    gdp_available_month: int = parameter(
        "Without an `available` date, a year's GDP is known from the 1st of this month of the next",
        7,
        ge=1,
        le=12,
    )
    gdp_base_year: int = parameter(
        "Year in whose constant dollars GDP is measured", 2010, ge=1900, le=2150
    )
    cash_fx: Literal["daily", "payment"] = parameter(
        "Cash is converted at each day's rate (daily), or once when it is paid (payment)", "daily"
    )

    @model_validator(mode="after")
    def _every_currency_has_a_minimum(self) -> Self:
        if lacking := [each for each in self.bond_currencies() if each not in self.min_amount]:
            raise ValueError(f"min_amount lacks {', '.join(lacking)}")
        return self

    def obstacle_to(self, amended: Self, amendment: Amendment) -> str:
        for each in self.earlier_min_amount:
            if amendment.touches(f"min_amount.{each.currency}") and amendment.since <= each.until:
                return (
                    f"earlier_min_amount fixes the smallest amount in {each.currency} until "
                    f"{each.until}. Change that instead, or amend from a later date"
                )
        return ""

    def calendar(self) -> Calendar:
        calendar = super().calendar()
        if self.nyse_holidays == "listed":
            return calendar
        markets = tuple("NYSE" if each == "NYSE-listed" else each for each in calendar.markets)
        return replace(calendar, markets=markets)

    def bond_currencies(self) -> tuple[str, ...]:
        return tuple(sorted({*self.developed.values(), *(["EUR"] if self.euro_area else [])}))

    def min_amounts(self, rebalance_day: dt.date) -> dict[str, float]:
        latest_first = sorted(self.earlier_min_amount, key=lambda each: each.until, reverse=True)
        earlier = {e.currency: e.amount for e in latest_first if rebalance_day <= e.until}
        return self.min_amount | earlier
