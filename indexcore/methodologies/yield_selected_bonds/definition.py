"""The parameters of an index of the highest-yielding euro-area governments."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, model_validator

from indexcore.bonds.vocabulary import MOODYS_RATINGS, SP_RATINGS
from indexcore.methodologies.bond_index.definition import BondDefinition, Currency, one_of
from indexcore.methodologies.common.definition import parameter
from indexcore.methodologies.common.variation import (
    DAY_BASES,
    Fitted,
    Neighbours,
    NotVaried,
)


class YieldSelectedBonds(BondDefinition):
    TABLES: ClassVar = (*BondDefinition.TABLES, "ratings")
    OPTIONAL_TERMS: ClassVar = ("sink_factor", "inflation_ratio", "capitalisation", "fx")
    AMENDABLE: ClassVar = (
        *BondDefinition.AMENDABLE, "capping_lag", "currencies", "min_amount", "min_maturity_days",
        "max_maturity_years", "maturity_from", "min_rating_sp", "min_rating_moodys", "rating_rule",
        "min_bonds", "countries", "bonds_per_country", "tenor", "days_per_year", "reference_bonds",
        "country_cap", "capping_prices",
    )  # fmt: skip

    return_type: Literal["total", "price"] = parameter("With interest (total) or without (price)")
    capping_lag: Annotated[int, Neighbours()] = parameter(
        "Time from the Capping Day to the rebalance", unit="business days", ge=0
    )
    currencies: tuple[Currency, ...] = parameter("Eligible currencies", min_length=1)
    min_amount: float = parameter("Smallest amount outstanding", unit="nominal", ge=0)
    min_maturity_days: int = parameter(
        "Shortest time to maturity", unit="calendar days", ge=0, le=36500
    )
    max_maturity_years: int = parameter("Longest time to maturity", unit="years", gt=0, le=200)
    maturity_from: Literal["selection", "adjustment"] = parameter(
        "Day from which the time to maturity is counted", "selection"
    )
    min_rating_sp: Annotated[str, AfterValidator(one_of(SP_RATINGS))] = parameter(
        "Lowest S&P rating"
    )
    min_rating_moodys: Annotated[str, AfterValidator(one_of(MOODYS_RATINGS))] = parameter(
        "Lowest Moody's rating"
    )
    rating_rule: Literal["either", "both"] = parameter(
        "Agencies that must give the minimum rating", "either"
    )
    min_bonds: int = parameter("Eligible bonds that a country needs", ge=2)
    countries: Annotated[int, NotVaried()] = parameter(
        "Countries in the index", live="in part", ge=1
    )
    bonds_per_country: int = parameter("Largest number of bonds from one country", ge=1)
    tenor: Annotated[float, NotVaried()] = parameter(
        "Maturity at which yields are compared", unit="years", live="in part", gt=0
    )
    days_per_year: Annotated[float, DAY_BASES] = parameter(
        "Length of a year in the interpolation of yields",
        365.25,
        unit="calendar days",
        live="in part",
        gt=0,
    )
    reference_bonds: Literal["pool", "top5"] = parameter(
        "Interpolate among all eligible bonds (pool), or those that would be held (top5)", "pool"
    )
    country_cap: Annotated[
        float, Fitted(0.03, share=0, starts=(1.0, 0.85, 1.2), at_rebalance=True)
    ] = parameter("Largest weight of a country", unit="%", live="in part", gt=0, le=1)
    capping_prices: Literal["capping", "selection"] = parameter(
        "Day whose prices fix the capping factors", "capping"
    )
    increases_at: Literal["ask", "bid"] = parameter(
        "Price at which a held bond's weight is raised", "ask"
    )
    price_return_proceeds: Literal["dirty", "clean"] = parameter(
        "Price return takes a redemption with (dirty) or without (clean) its accrued interest",
        "dirty",
    )

    @model_validator(mode="after")
    def _days_in_order(self) -> Self:
        if self.capping_lag > self.selection_lag:
            raise ValueError("capping_lag cannot be more than selection_lag")
        return self

    def bond_currencies(self) -> tuple[str, ...]:
        return self.currencies

    def lags(self) -> dict[str, int]:
        return {
            "selection_day": self.selection_lag,
            "capping_day": self.capping_lag,
            "rebalance_day": 0,
        }

    def proceeds_include_accrued(self) -> bool:
        return self.return_type == "total" or self.price_return_proceeds == "dirty"
