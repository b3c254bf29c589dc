"""The volatility control on top of the Fund Basket (SOBGFDVT §2.1.2 and §3.1.2)."""

import datetime as dt
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Flags, Floats, Values, as_date, as_day, days_between
from indexcore.errors import InputError
from indexcore.formulas.rounding import round_one
from indexcore.formulas.volatility import lagged
from indexcore.inputs.model import MarketData
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.guards import check_positive
from indexcore.methodologies.fund_index.calculation import (
    FundCalculation,
    applied_on,
    risk,
    volatilities,
)
from indexcore.methodologies.fund_index.days import coverage, long_gaps
from indexcore.methodologies.hedged_funds import anchoring
from indexcore.methodologies.hedged_funds.basket import fund_basket
from indexcore.methodologies.hedged_funds.days import basket_calendar, rebalancing_days
from indexcore.methodologies.hedged_funds.definition import HedgedFunds
from indexcore.methodologies.hedged_funds.kept import first_kept_day, kept_on, kept_table
from indexcore.methodologies.hedged_funds.prices import Prices, prices

BASKET_REBUILT = Notice(
    "basket-rebuilt",
    "assumed",
    "The inputs are not enough to calculate the basket from {basket_start}, so it is rebuilt from "
    "{rebuilt_from} with unrounded shares. Each weight may be off by {weight_error:.4%}, so a "
    "day's move may be off in its last digit.",
    warning=True,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class HedgedFundsCalculation(FundCalculation[HedgedFunds]):
    market: Prices
    rebalancing: Flags
    units: Floats  # basket days × (funds, then cash)
    realised: Floats  # in index points, on each of `days`
    rebuilt: bool  # the basket begins shortly before an anchor, with unrounded shares
    level_before: float | None  # of the day before an anchor, as the anchor's level implies it
    first_exposure_doubt: float  # the fraction by which that may put the first exposure off

    @cached_property
    def daily_bound(self) -> Floats | None:
        if not self.definition.anchor or len(self.days) == 1:
            return None
        bound = np.zeros(len(self.days))
        if self.rebuilt:
            assets = np.column_stack([self.market.hedged, self.cash_asset])
            bound[1:] = anchoring.bound_from_shares(
                self.definition, self.days, assets, self.rebalancing, self.risk, self.realised
            )
        excess = anchoring.excess_growth(self.basket, self.cash_asset)[self.start + 1]
        bound[1] += abs(excess) * self.realised[0] * self.first_exposure_doubt
        return bound

    def with_first_level(self, level: float) -> Self:
        """The exposure is in points, so it grows with the level."""
        scale = level / self.definition.first_level
        return replace(
            super().with_first_level(level),
            realised=self.realised * scale,
            level_before=self.level_before and self.level_before * scale,
        )

    @property
    def cash_asset(self) -> Floats:
        return self.market.money_markets[self.definition.currency].levels

    def holdings(self) -> pd.DataFrame:
        """Shares, cash units and realised exposure on every basket day."""
        exposure = np.append(np.full(self.start, np.nan), self.realised)
        return kept_table(self.definition, self.basket_days, self.units, exposure)

    def workings(self) -> dict[str, Values]:
        steps: dict[str, Values] = {}
        periods = self.definition.period_of(self.basket_days)
        steps |= {f"money_market_{key}": m.levels for key, m in self.market.money_markets.items()}
        steps |= {f"fx_{currency}": values for currency, values in self.market.fx.items()}
        for step, table in (
            ("nav", self.prices),
            ("hedged", self.market.hedged),
            ("shares", self.units),
        ):
            for column, place in enumerate(self.definition.funds_by_place()):
                holder = np.array(place)[periods]
                for fund in dict.fromkeys(place):
                    values = steps.get(f"{step}_{fund}", np.nan)
                    steps[f"{step}_{fund}"] = np.where(holder == fund, table[:, column], values)
        steps |= {"cash_units": self.units[:, -1], "rebalancing": self.rebalancing}
        return self.from_start(steps | self.risk_workings()) | {
            "realised_exposure": self.realised,
            "day_count": np.append(np.nan, days_between(self.days)),
        }

    def tables(self) -> Mapping[str, Callable[[], pd.DataFrame]]:
        return {"holdings": self.holdings}


def calculate(
    definition: HedgedFunds, data: MarketData, end: dt.date | None
) -> HedgedFundsCalculation:
    if not definition.is_anchored_after_the_start:
        return _calculate(definition, data, end, rebuilt=False)
    # Kept units are of the size of the basket that they come from.
    if (kept_from := first_kept_day(data)) is not None:
        return _calculate(definition, data, end, rebuilt=kept_from != definition.basket_start_date)
    try:
        return _calculate(definition, data, end, rebuilt=False)
    except InputError:  # a fault in the days that the anchor needs is raised again
        return _calculate(definition, data, end, rebuilt=True)


def _calculate(
    definition: HedgedFunds, data: MarketData, end: dt.date | None, *, rebuilt: bool
) -> HedgedFundsCalculation:
    covered = coverage(definition, data, definition.basket_start_date, end)
    known_days = basket_calendar(definition, data, covered, rebuilt)
    start = covered.position(known_days, definition.first_date, definition.first_date_name)
    basket_days = known_days[known_days <= as_day(end)] if end else known_days
    days = basket_days[start:]

    market = prices(definition, data, basket_days)
    cash_asset = market.money_markets[definition.currency].levels
    rebalancing = rebalancing_days(definition, known_days)[: len(basket_days)]
    kept = kept_on(definition, data, basket_days)
    assets = np.column_stack([market.hedged, cash_asset])
    basket, units = fund_basket(definition, assets, rebalancing, kept.units, rebuilt=rebuilt)
    check_positive("The basket", basket, basket_days)
    growth, excess = basket / lagged(basket, 1), anchoring.excess_growth(basket, cash_asset)
    # The realised exposure takes the lagged target, and is applied one day later still.
    applied = applied_on(definition, known_days, definition.exposure_lag + 1)[: len(basket_days)]
    returns = np.log(growth)
    measured = risk(definition, returns, volatilities(definition, returns), applied)
    if not definition.is_anchored_after_the_start:
        measured.target[start] = definition.first_target
    targets = lagged(measured.target, definition.exposure_lag)

    before, doubt = None, 0.0
    first = definition.first_level if definition.first_exposure == "full" else 100.0
    if definition.is_anchored_after_the_start:
        past = slice(start + 1)
        before, doubt = anchoring.level_before(
            definition, excess[past], growth[past], targets[past], basket_days[past]
        )
        first = float(targets[start] * before * growth[start])
    levels, realised = index_levels(
        definition,
        first,
        growth[start:],
        excess[start:],
        targets[start:],
        days,
        kept.exposure[start:],
    )
    return HedgedFundsCalculation(
        definition=definition,
        data=data,
        end=end,
        days=days,
        unrounded=levels,
        log=(
            *([_rebuilding(definition, basket_days)] if rebuilt else []),
            *market.log,
            *kept.log(basket_days),
            *covered.skipped(basket_days[0], days[-1]),
            *long_gaps(basket_days, definition.max_stale_days),
            *covered.ending(days[-1], end, definition.calendar()),
        ),
        basket_days=basket_days,
        prices=market.navs,
        growth=growth,
        basket=basket,
        risk=measured,
        market=market,
        rebalancing=rebalancing,
        units=units,
        realised=realised,
        rebuilt=rebuilt,
        level_before=before,
        first_exposure_doubt=doubt,
    )


def _rebuilding(definition: HedgedFunds, days: Dates) -> LogEntry:
    first, last = as_date(days[0]), as_date(days[-1])
    return BASKET_REBUILT.about(
        "Anchor",
        first,
        last,
        basket_start=definition.basket_start_date,
        rebuilt_from=first,
        weight_error=anchoring.weight_error(definition),
    )


def index_levels(
    definition: HedgedFunds,
    first_exposure: float,
    basket_growth: Floats,
    excess_growth: Floats,
    targets: Floats,
    days: Dates,
    kept: Floats,
) -> tuple[Floats, Floats]:
    """The unrounded levels and the realised exposures."""
    rounded, decimals = definition.carry == "rounded", definition.decimals
    by_start_rule = 0 if definition.is_anchored_after_the_start else 1
    levels = [definition.first_level]
    realised = [first_exposure if math.isnan(kept[0]) else float(kept[0])]
    deductions = definition.deductions(days)
    steps = (basket_growth[1:], excess_growth[1:], targets[1:], deductions, kept[1:])
    for basket, excess, target, deduction, fixed in zip(*(s.tolist() for s in steps), strict=True):
        before = round_one(levels[-1], decimals) if rounded else levels[-1]
        levels.append(before + excess * realised[-1] - before * deduction)
        invested = target * before if len(realised) > by_start_rule else realised[0]
        realised.append(invested * basket if math.isnan(fixed) else fixed)
    return np.array(levels), np.array(realised)
