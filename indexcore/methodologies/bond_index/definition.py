"""The parameters and the schedule that both bond methodologies have."""

import datetime as dt
from collections.abc import Callable
from typing import Annotated, ClassVar, Literal, Self, TypeAlias

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field, model_validator

from indexcore.arrays import DAY, Dates, Day, Integers, as_day, as_days
from indexcore.bonds.vocabulary import BOND_TYPES, ISSUER_TYPES
from indexcore.errors import InputError
from indexcore.inputs.model import Needs, fx_need
from indexcore.methodologies.common.definition import Date, Definition, parameter
from indexcore.methodologies.common.variation import Neighbours


def one_of(words: tuple[str, ...]) -> Callable[[str], str]:
    def known(word: str) -> str:
        if word not in words:
            raise ValueError(f"choose from {', '.join(words)}")
        return word

    return known


def missed_coupon(text: str) -> tuple[str, dt.date]:
    isin, _, day = text.rpartition(":")
    try:
        return isin.strip(), dt.date.fromisoformat(day.strip())
    except ValueError:
        raise ValueError("write ISIN:YYYY-MM-DD") from None


def postponement(text: str) -> tuple[dt.date, dt.date]:
    """The scheduled day and the later one."""
    try:
        scheduled, day = (dt.date.fromisoformat(part.strip()) for part in text.split(":"))
    except ValueError:
        raise ValueError("write both days, as 2020-03-31:2020-04-02") from None
    return scheduled, day


Country: TypeAlias = Annotated[str, Field(pattern="^[A-Z]{2}$")]
Currency: TypeAlias = Annotated[str, Field(pattern="^[A-Z]{3}$")]
Amount: TypeAlias = Annotated[float, Field(ge=0)]
Month: TypeAlias = Annotated[int, Field(ge=1, le=12)]
BondType: TypeAlias = Annotated[str, AfterValidator(one_of(BOND_TYPES))]
IssuerType: TypeAlias = Annotated[str, AfterValidator(one_of(ISSUER_TYPES))]
MissedCoupon: TypeAlias = Annotated[
    str, AfterValidator(lambda text: "{}:{}".format(*missed_coupon(text)))
]
Postponement: TypeAlias = Annotated[
    str, AfterValidator(lambda text: "{}:{}".format(*postponement(text)))
]


class BondDefinition(Definition):
    TABLES: ClassVar[tuple[str, ...]] = ("bonds", "prices", "amounts")
    OPTIONAL_TERMS: ClassVar[tuple[str, ...]] = ()  # columns of the prices that the formula reads
    # Rules that only a rebalance applies. The others would change a period while it is held.
    AMENDABLE: ClassVar[tuple[str, ...]] = (
        "rebalance_months", "selection_lag", "bond_types", "issuer_types", "max_price_age",
        "euro_area",
    )  # fmt: skip

    rebalance_months: tuple[Month, ...] = parameter(
        "Months whose last business day is a rebalance day", min_length=1
    )
    selection_lag: Annotated[int, Neighbours()] = parameter(
        "Time from the Selection Day to the rebalance", unit="business days", ge=0, le=15
    )
    settlement_days: Literal[0, 1, 2] = parameter(
        "Time from a calculation day to the date up to which interest accrues",
        0,
        unit="business days",
    )
    start_prices: Literal["ask", "bid"] = parameter(
        "Price at which the first bonds are bought", "ask"
    )
    entries_at: Literal["ask", "bid"] = parameter("Price at which a later bond enters", "ask")
    bond_types: tuple[BondType, ...] = parameter("Eligible types of bond", min_length=1)
    issuer_types: tuple[IssuerType, ...] = parameter("Eligible types of issuer", min_length=1)
    max_price_age: int = parameter(
        "Greatest age of the bid with which a bond can be selected", 10, unit="calendar days", ge=0
    )
    euro_area: dict[Country, Date] = parameter("Day on which each country joined the euro area")
    exchange_threshold: float = parameter(
        "Share of an issue that must take part for an exchange or optional tender to apply",
        unit="%",
        ge=0,
        le=1,
    )
    default_price: Literal["latest", "frozen"] = parameter(
        "A bond in default follows later bids (latest), or keeps that day's (frozen)", "latest"
    )
    yield_compounding: Literal[1, 2] = parameter(
        "Compounding of calculated yields", 1, unit="times a year"
    )
    missed_coupons: tuple[MissedCoupon, ...] = parameter(
        "Coupons to leave out, each as ISIN:YYYY-MM-DD with the day it is due or received", ()
    )
    postponed_rebalances: tuple[Postponement, ...] = parameter(
        "Rebalances that the provider put off, each as YYYY-MM-DD:YYYY-MM-DD, from and to", ()
    )

    @model_validator(mode="after")
    def _postponed_once_to_a_business_day(self) -> Self:
        pairs = self.postponements()
        for scheduled, day in pairs:
            if day <= scheduled or not self.calendar().is_open(as_days([day])).item():
                raise ValueError(
                    f"postponed_rebalances: {day} is no business day after {scheduled}"
                )
            if [each for each, _ in pairs].count(scheduled) > 1:
                raise ValueError(f"postponed_rebalances has {scheduled} twice. Keep its final day")
        return self

    def bond_currencies(self) -> tuple[str, ...]:
        raise NotImplementedError

    def fx_id(self, currency: str) -> str:
        return fx_need(self.currency, currency).id

    def needs(self) -> Needs:
        eligible = {each for rules in self.periods() for each in rules.bond_currencies()}
        rates = tuple(fx_need(self.currency, each) for each in sorted(eligible - {self.currency}))
        return Needs(rates, self.TABLES, ("events",), self.currency)

    def lags(self) -> dict[str, int]:
        """The days of a rebalance, each with its distance from the rebalance in business days."""
        return {"selection_day": self.selection_lag, "rebalance_day": 0}

    def schedule(self, first: Day, last: Day) -> pd.DataFrame:
        """One row for each regular rebalance day from `first` to `last`."""
        return pd.DataFrame(self.days_of(self.rebalance_days(first, last)))

    def first_returns(self, rebalance_days: Dates) -> Dates:
        """The business day after each of these as it was scheduled. They are ascending."""
        calendar, rebalance_days = self.calendar(), self.as_scheduled(rebalance_days)
        days = calendar.days(rebalance_days[0], calendar.shift(rebalance_days[-1], 1))
        return days[np.searchsorted(days, rebalance_days, side="right")]

    def rules_at(self, rebalance_days: Dates) -> Integers:
        """Positions in `periods`. A rebalance follows the rules of its first return."""
        if not (self.amendments and rebalance_days.size):
            return np.zeros(len(rebalance_days), dtype=np.int64)
        return self.period_of(self.first_returns(rebalance_days))

    def rebalance_days(self, first: Day, last: Day) -> Dates:
        """From `first` to `last`, after any postponement."""
        days = self._scheduled_days(first, last)
        for scheduled, day in self.postponements():
            if self._scheduled_days(scheduled, day).tolist() != [scheduled]:
                advice = " Take it out of extra_holidays." * (scheduled in self.extra_holidays)
                raise InputError(
                    f"postponed_rebalances: {scheduled} must be a rebalance day of {self.ticker}, "
                    f"and {day} must lie between it and the next.{advice}"
                )
            days = np.union1d(days[days != as_day(scheduled)], as_days([day]))
        within: Dates = days[(days >= as_day(first)) & (days <= as_day(last))]
        return within

    def _scheduled_days(self, first: Day, last: Day) -> Dates:
        ends = self.calendar().month_ends(first, last)
        month = ends.astype("datetime64[M]").astype(np.int64) % 12 + 1
        chosen = np.array([np.isin(month, rules.rebalance_months) for rules in self.periods()])
        regular: Dates = ends[chosen[self.rules_at(ends), np.arange(len(ends))]]
        return regular

    def postponements(self) -> list[tuple[dt.date, dt.date]]:
        """Each scheduled day with the later one. The first purchase is always on the start date."""
        pairs = map(postponement, self.postponed_rebalances)
        return [(scheduled, day) for scheduled, day in pairs if scheduled > self.start_date]

    def as_scheduled(self, rebalance_days: Dates) -> Dates:
        """With each postponed day put back."""
        for scheduled, day in self.postponements():
            is_later = rebalance_days == as_day(day)
            rebalance_days = np.where(is_later, as_day(scheduled), rebalance_days)
        return rebalance_days

    def days_of(self, rebalance_days: Dates) -> dict[str, Dates]:
        """The days named in `lags`, for ascending business days on which the index rebalances."""
        if not rebalance_days.size:
            return dict.fromkeys(self.lags(), rebalance_days)
        lags = np.array([list(rules.lags().values()) for rules in self.periods()])
        lags, calendar = lags[self.rules_at(rebalance_days)], self.calendar()
        scheduled = self.as_scheduled(rebalance_days)
        days = calendar.days(calendar.shift(scheduled[0], -int(lags.max())), scheduled[-1])
        at = np.searchsorted(days, scheduled)
        named = {name: days[at - lag] for name, lag in zip(self.lags(), lags.T, strict=True)}
        return named | {"rebalance_day": rebalance_days}

    def first_day(self) -> np.datetime64:
        """The start, or the business day before it if the start is not one."""
        return self.calendar().shift(as_day(self.start_date) + DAY, -1)

    def proceeds_include_accrued(self) -> bool:
        return True
