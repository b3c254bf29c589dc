"""The daily rebalanced basket and its exposure, as a provider's file may state them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from indexcore.arrays import Floats
from indexcore.formulas.volatility import lagged
from indexcore.inputs.constituents.statements import INDEX
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.holdings import Levels
from indexcore.methodologies.fund_index.holdings import PERCENT, FundHoldings, Steps, ahead, form
from indexcore.methodologies.volatility_target.calculation import (
    VolatilityTargetCalculation,
    chained_levels,
)


class VolatilityTargetHoldings(FundHoldings[VolatilityTargetCalculation]):
    CLAUSES: ClassVar = {
        **FundHoldings.CLAUSES,
        "weight": "basket",
        "shares": "basket",
        "rate": "rate_lag",
    }

    @property
    def lag(self) -> int:
        return int(self.definition.exposure_lag)

    @cached_property
    def _held(self) -> Floats:
        return self.applied(self.done.held, self.volatility)

    @cached_property
    def levels(self) -> Calculation[Any]:
        done = self.done
        if not self.overlays:
            return done
        later = slice(done.start + 1, None)
        ours = done.exposure[1:] * (done.growth[later] - 1 - done.funding[1:])
        theirs = lagged(self._held, self.lag)[later] * (self.growth[later] - 1 - done.funding[1:])
        levels = chained_levels(self.definition, done.factors[1:] + theirs - ours, done.points[1:])
        return Levels.like(done, levels, None)

    def steps(self, field: str) -> Iterator[Steps]:
        done = self.done
        weights = self.definition.weights(done.basket_days)
        if field == "weight":
            yield from self._weight_forms(weights)
        elif field == "shares":
            yield Steps(self.by_fund(weights / done.prices), form(scale="free"))
            earning = form("those that earned the day's return", scale="free")
            yield Steps(self.by_fund(weights / ahead(done.prices, -1)), earning)
        elif field == "basket":
            basket = np.nancumprod(self.growth).astype(float)
            yield Steps({INDEX: basket}, form(scale="growth"))
        elif field == "volatility":
            yield from self.volatilities()
        elif field == "exposure":
            yield from self.exposures(self._held)
        elif field == "rate" and done.rates:
            rows = np.arange(len(done.basket_days))
            lags = self.definition.in_force("rate_lag", done.basket_days).astype(np.int64)
            fixed_on = np.where(
                rows >= lags, done.basket_days[rows - lags], np.datetime64("NaT", "D")
            )
            yield from self.rates([(done.rates, rows - done.start - 1, fixed_on)])

    def _weight_forms(self, weights: Floats) -> Iterator[Steps]:
        prices = self.done.prices
        drifted = weights * prices / ahead(prices, -1) / self.done.growth[:, None]
        exposure = lagged(self._held, self.lag)
        for name, table in {
            "": weights,
            "as it has drifted by the close": drifted,
            "that in the index, and not in the basket": weights * exposure[:, None],
            "that in the index on the next day": weights * ahead(self._held, 1 - self.lag)[:, None],
        }.items():
            yield Steps(self.by_fund(table), form(name, units=PERCENT))
