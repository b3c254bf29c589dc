"""A daily rebalanced basket, held at a volatility target or a fixed exposure (SFIFOC, SOLGPB12)."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from indexcore.arrays import Dates, Floats, Values, days_between
from indexcore.formulas.rounding import round_one
from indexcore.formulas.volatility import lagged
from indexcore.inputs.model import MarketData
from indexcore.methodologies.common.calculation import MissingHistory
from indexcore.methodologies.fund_index.calculation import FundCalculation
from indexcore.methodologies.fund_index.days import long_gaps, prices_while_held
from indexcore.methodologies.fund_index.rates import RateFixings, rates_in_force
from indexcore.methodologies.volatility_target.definition import VolatilityTarget
from indexcore.methodologies.volatility_target.exposure import exposure_of
from indexcore.methodologies.volatility_target.history import (
    history,
    settled_on,
    unsettled_variance,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class VolatilityTargetCalculation(FundCalculation[VolatilityTarget]):
    held: Floats  # on the basket's days: the target exposure, or what a band leaves of it
    band_from: int  # the first of those days on which the band applies
    rates: RateFixings | None  # one for each day after the start
    exposure: Floats  # this and the rest: as applied on each of `days`; NaN on the first
    funding: Floats  # the interest on one unit
    cash_interest: Floats  # the same if the index earns it on its own level, else zero
    deduction: Floats
    points: Floats  # the decrement in index points
    factors: Floats  # the level's growth before that decrement

    @property
    def sensitivity(self) -> Floats:
        return np.cumprod(np.append(1.0, self.factors[1:]))

    @property
    def doubtful_until(self) -> dt.date | None:
        settled = settled_on(self.definition, self.basket_days)
        return settled if settled > self.definition.first_date else None

    def workings(self) -> dict[str, Values]:
        rules = self.definition
        ids = [each.id for each in rules.funds()]
        steps = self.from_start(dict(zip(ids, self.prices.T, strict=True)) | self.risk_workings())
        steps["exposure_applied"] = self.exposure
        if self.rates:
            steps["rate_applied"] = np.append(np.nan, self.rates.values)
        steps["day_count"] = np.append(np.nan, days_between(self.days))
        if self.rates:
            steps["funding"] = self.funding
        steps["deduction"] = self.deduction
        return steps | ({"deduction_points": self.points} if rules.has("fee_points") else {})


def calculate(
    definition: VolatilityTarget, data: MarketData, end: dt.date | None
) -> VolatilityTargetCalculation:
    found = history(definition, data, end)
    basket_days, start = found.days, found.start
    days = basket_days[start:]
    later, day_count = days[1:], days_between(days)

    weights = definition.weights(basket_days)
    prices, log = prices_while_held(definition, data, basket_days, weights > 0)
    parts = np.where(weights[1:] > 0, prices[1:] / prices[:-1] * weights[1:], 0.0)
    growth = np.append(np.nan, parts.sum(axis=1))
    position = exposure_of(definition, found, growth)
    exposure = lagged(position.held, definition.exposure_lag)[start + 1 :]

    rates, funding = None, np.zeros(len(later))
    if definition.rate:
        fixed_on = _fixing_days(definition, basket_days, start)
        rates = rates_in_force(definition, "rate", data, later, fixed_on)
        funding = rates.values / 100 * day_count / definition.in_force("rate.day_basis", later)
    # exposure × return + (1 − exposure) × interest is the excess return plus the interest.
    cash_interest = funding * (definition.funding == "cash")
    basis = definition.in_force("fee_day_basis", later)
    deduction = definition.in_force("fee", later) * day_count / basis
    points = definition.in_force("fee_points", later) * day_count / basis
    factors = 1 + exposure * (growth[start + 1 :] - 1 - funding) + cash_interest - deduction
    levels = chained_levels(definition, factors, points)

    log += found.covered.ending(days[-1], end, definition.calendar())
    log += unsettled_variance(definition, found)
    if definition.missing_price == "skip":
        log += found.covered.skipped(basket_days[0], days[-1])
        log += long_gaps(basket_days, definition.max_stale_days)
    return VolatilityTargetCalculation(
        definition=definition,
        data=data,
        end=end,
        days=days,
        unrounded=levels,
        log=(*log, *(rates.log if rates else ())),
        basket_days=basket_days,
        prices=prices,
        growth=growth,
        basket=np.cumprod(np.append(definition.basket_start_level, growth[1:])),
        risk=position.risk,
        held=position.held,
        band_from=position.band_from,
        rates=rates,
        exposure=np.append(np.nan, exposure),
        funding=np.append(np.nan, funding),
        cash_interest=np.append(np.nan, cash_interest),
        deduction=np.append(np.nan, deduction),
        points=np.append(np.nan, points),
        factors=np.append(np.nan, factors),
    )


def _fixing_days(definition: VolatilityTarget, basket_days: Dates, start: int) -> Dates:
    """The day whose rate applies to each return after the position `start`."""
    later = basket_days[start + 1 :]
    lags = definition.in_force("rate_lag", later).astype(np.int64)
    rows = np.arange(start + 1, len(basket_days)) - lags
    if (early := np.flatnonzero(rows < 0)).size:
        raise MissingHistory(
            f"Too little history: the return into {later[early[0]]} takes the rate of "
            f"{lags[early[0]]} calculation days before, and the days begin on {basket_days[0]}. "
            "Supply earlier prices, or choose a later start or anchor."
        )
    return basket_days.take(rows)


def chained_levels(definition: VolatilityTarget, factors: Floats, points: Floats) -> Floats:
    """level(t) = level(t−1) × factor(t) − points(t)"""
    rounded = definition.carry == "rounded"
    if not rounded and not points.any():
        return np.cumprod(np.append(definition.first_level, factors))
    levels = [definition.first_level]
    for factor, decrement in zip(factors.tolist(), points.tolist(), strict=True):
        before = round_one(levels[-1], definition.decimals) if rounded else levels[-1]
        levels.append(before * factor - decrement)
    return np.array(levels)
