"""What the calculations of both volatility-target methodologies hold."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from indexcore.arrays import Dates, Floats, Values, as_date, as_days
from indexcore.formulas.volatility import exposure, lagged, window_volatility
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.fund_index.definition import FundDefinition

F_co = TypeVar("F_co", bound=FundDefinition, covariant=True)


@dataclass(frozen=True)
class Risk:
    """From the basket's returns to the target exposure, on every basket day."""

    returns: Floats
    by_window: tuple[Floats, ...]  # one volatility for each of the definition's `measures`
    volatility: Floats
    target: Floats


def volatilities(definition: FundDefinition, returns: Floats) -> list[Floats]:
    """Over each of the windows."""
    assert definition.estimator != "ewma"
    return [
        window_volatility(returns, window, definition.estimator, definition.days_per_year)
        for window in definition.windows
    ]


def risk(
    definition: FundDefinition, returns: Floats, measured: Sequence[Floats], applied: Dates
) -> Risk:
    """The highest volatility counts. Target and cap are those of the days `applied`."""
    volatility = np.max(measured, axis=0)
    target = exposure(
        lagged(volatility, definition.vol_lag),
        definition.in_force("vol_target", applied),
        definition.in_force("max_leverage", applied),
    )
    return Risk(returns, tuple(measured), volatility, target)


def applied_on(definition: FundDefinition, days: Dates, lag: int) -> Dates:
    """The days whose rules the target exposures follow: those whose returns they are applied to.

    That is `lag` days later. Past the last of `days`, the calendar stands in.
    """
    if not definition.amendments:
        return days
    coming = [definition.calendar().shift(days[-1], count + 1) for count in range(lag)]
    return np.append(days, as_days(coming))[lag:]


@dataclass(frozen=True, kw_only=True, eq=False)
class FundCalculation(Calculation[F_co]):
    """Arrays other than `days` and `unrounded` run over `basket_days`, which begin earlier."""

    basket_days: Dates
    prices: Floats  # basket days × components
    growth: Floats  # Basket(t) / Basket(t−1)
    basket: Floats
    risk: Risk

    @property
    def data_from(self) -> dt.date:
        return as_date(self.basket_days[0]) - dt.timedelta(self.definition.max_stale_days)

    @property
    def start(self) -> int:
        """The position of the index's first day in `basket_days`."""
        return len(self.basket_days) - len(self.days)

    def from_start(self, steps: dict[str, Values]) -> dict[str, Values]:
        return {name: values[self.start :] for name, values in steps.items()}

    def risk_workings(self) -> dict[str, Values]:
        if not self.risk.by_window:
            return {"basket": self.basket}
        windows = zip(self.definition.measures, self.risk.by_window, strict=True)
        return {
            "basket": self.basket,
            "log_return": self.risk.returns,
            **{f"volatility_{window}": values for window, values in windows},
            "volatility": self.risk.volatility,
            "target_exposure": self.risk.target,
        }
