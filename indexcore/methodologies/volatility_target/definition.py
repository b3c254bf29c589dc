"""The parameters of a basket held at a volatility target, or at a fixed exposure."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from indexcore.arrays import DAY, as_day
from indexcore.inputs.model import SeriesNeed
from indexcore.methodologies.common.definition import parameter
from indexcore.methodologies.common.variation import (
    Fitted,
    NotVaried,
)
from indexcore.methodologies.fund_index.definition import (
    LONGEST_LAG,
    Component,
    FundDefinition,
    Rate,
    check_basket,
)

_Decay = Annotated[float, Field(gt=0, le=0.995)]
_OF_THE_TARGET = ("vol_target", "max_leverage", "estimator", "windows", "decays", "vol_lag")


def _if_used(name: str, otherwise: Any) -> Any:
    """A field of every fund index, which here holds `otherwise` where no choice uses it."""
    shared = FundDefinition.model_fields[name]
    field = Field(
        otherwise,
        description=shared.description,
        json_schema_extra=shared.json_schema_extra,
        validate_default=False,
    )
    field.metadata.extend(shared.metadata)
    return field


class VolatilityTarget(FundDefinition):
    AMENDABLE: ClassVar = (
        *FundDefinition.AMENDABLE,
        "fee_points",
        "fixed_exposure",
        "exposure_band",
        "rate",
        "rate_lag",
    )

    vol_target: float = _if_used("vol_target", 0.0)
    max_leverage: float = _if_used("max_leverage", 0.0)
    estimator: Literal["sample", "zero-mean", "ewma"] = _if_used("estimator", "sample")
    windows: tuple[Annotated[int, Field(ge=2)], ...] = _if_used("windows", ())
    vol_lag: int = _if_used("vol_lag", 0)
    fee: float = _if_used("fee", 0.0)

    fee_points: Annotated[float | None, Fitted(0.1)] = parameter(
        "Decrement a year, in index points", None, unit="points", live=True, ge=0
    )
    decays: Annotated[tuple[_Decay, ...], Fitted(0.02, share=0)] = parameter(
        "Weight of the previous day's variance; the highest volatility counts",
        (),
        live=True,
        min_length=1,
        validate_default=False,
    )
    exposure_band: float | None = parameter(
        "The exposure moves only when its target is at least this far from it",
        None,
        unit="%",
        live=True,
        ge=0,
    )
    fixed_exposure: Annotated[float | None, Fitted(0.1)] = parameter(
        "A constant exposure, in place of the volatility target", None, unit="%", live=True, gt=0
    )
    components: tuple[Component, ...] = parameter("Basket", min_length=1)
    missing_price: Literal["skip", "fill"] = parameter(
        "An open day without a price has no level (skip), or takes the latest price (fill)"
    )
    basket_start_level: Annotated[float, NotVaried()] = parameter(
        "Level of the basket on its first day; no index level depends on it",
        100,
        unit="points",
        live=True,
        gt=0,
    )
    funding: Literal["excess", "cash", "none"] = parameter(
        "Interest is paid on the exposure (excess), earned on the uninvested part (cash), or "
        "left out (none)",
        "excess",
    )
    rate: Rate | None = parameter("Funding rate", None, unit="table")
    rate_lag: int = parameter(
        "Lag from the rate's fixing to the return that it applies to",
        1,
        unit="days",
        live=True,
        ge=0,
        le=LONGEST_LAG,
    )

    @classmethod
    def unused(cls, content: Mapping[str, Any]) -> dict[str, str]:
        if content.get("fixed_exposure") is not None:
            keys = (*_OF_THE_TARGET, "days_per_year", "exposure_lag", "exposure_band")
            unused = dict.fromkeys(keys, "fixed_exposure")
        elif content.get("estimator") == "ewma":
            unused = {"windows": 'estimator = "ewma"'}
        else:
            unused = {"decays": 'an estimator other than "ewma"'}
        if content.get("funding") == "none":
            unused |= dict.fromkeys(("rate", "rate_lag"), 'funding = "none"')
        return unused

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = [*_OF_THE_TARGET, "rate", *(["fee"] if self.fee_points is None else [])]
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        unused = self.unused(vars(self))
        if missing := [key for key in needed if key not in given and key not in unused]:
            raise ValueError("; ".join(f"{key} is missing" for key in missing))
        if low := [decay for decay in self.decays if decay < 0.5]:
            raise ValueError(
                "decays are the weights of the previous day's variance, and at least 0.5. If "
                f"{low[0]:g} is the weight of the newest return, write {1 - low[0]:g}"
            )
        check_basket(self.components)
        return self

    @property
    def measures(self) -> tuple[float, ...]:
        return self.decays or self.windows

    def rates_by_name(self) -> dict[str, Rate]:
        return {"rate": self.rate} if self.rate else {}

    def own_needs(self) -> list[SeriesNeed]:
        prices = [each.need("price", self.calendar()) for each in self.components]
        return [*prices, *(self.rate.needs() if self.rate else [])]

    def has(self, name: str) -> bool:
        """Whether an optional parameter is set, at first or by an amendment."""
        return any(getattr(rules, name) is not None for rules in self.periods())

    def days_before_start(self, returns: int = 0) -> int:
        """The calculation days of prices before the start that the first return needs.

        `returns` is how many the volatility is to rest on, if more than it needs to have a value.
        """
        if self.fixed_exposure is not None:
            return max(self._reach_of_the_rate() - 1, 0)
        measured = max(returns, 1, *self.windows) + self.vol_lag + self.exposure_lag
        return max(measured, self._reach_of_the_rate()) - 1

    def _reach_of_the_rate(self) -> int:
        """The calculation days from the earliest fixing to the first return."""
        if not self.is_amended("rate_lag"):
            return self.rate_lag
        first, calendar = as_day(self.first_date), self.calendar()
        days = calendar.days(first + DAY, calendar.shift(first, LONGEST_LAG))
        return int((self.in_force("rate_lag", days) - np.arange(len(days))).max())
