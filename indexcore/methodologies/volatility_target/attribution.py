"""Splits a volatility-target index's moves into its funds, funding and the fee."""

import numpy as np

from indexcore.methodologies.common.attribution import (
    Attribution,
    Contribution,
    ExposureHistory,
    attributed,
    carried_levels,
)
from indexcore.methodologies.fund_index.attribution import FEE, FUND, FUNDING, at_the_cap
from indexcore.methodologies.volatility_target.calculation import VolatilityTargetCalculation

_FLOAT_NOISE = 1e-15


def attribute(done: VolatilityTargetCalculation) -> Attribution:
    rules, days, exposure = done.definition, done.days[1:], done.exposure[1:]
    before = carried_levels(done)[:-1]
    invested, prices, weights = before * exposure, done.prices[done.start :], rules.weights(days)
    returns = np.where(weights > 0, weights * (prices[1:] / prices[:-1] - 1), 0.0)
    contributions = [
        *(
            Contribution(FUND, invested * weighted, fund.id, fund.name)
            for fund, weighted in zip(rules.funds(), returns.T, strict=True)
        ),
        Contribution(FUNDING, before * done.cash_interest[1:] - invested * done.funding[1:]),
        Contribution(FEE, -before * done.deduction[1:] - done.points[1:]),
    ]
    capped = at_the_cap(rules, exposure, days) if rules.fixed_exposure is None else None
    # Weights such as 0.3333333333 fall short of 100%, and the basket loses that much each day.
    excess_weight = weights.sum(axis=1) - 1
    return attributed(
        done,
        contributions,
        ExposureHistory(exposure, capped, done.growth[done.start + 1 :]),
        rounding=invested * excess_weight * (np.abs(excess_weight) > _FLOAT_NOISE),
    )
