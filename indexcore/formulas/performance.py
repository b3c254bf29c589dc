"""An index's statistics over the periods that factsheets show."""

import datetime as dt
import math
from typing import NamedTuple

import numpy as np

from indexcore.arrays import Dates, Floats, as_date, as_day

TRAILING_DAYS = (30, 90, 180, 360)
YEAR_TO_DATE, WHOLE_HISTORY = "Year to date", "Whole history"
RETURNS_A_YEAR, DAYS_A_YEAR = 252, 365


class Statistics(NamedTuple):
    """Fractions, but for `high` and `low`. What a period cannot give is NaN."""

    performance: float = math.nan
    annualised: float = math.nan  # only for a year or more
    volatility: float = math.nan
    high: float = math.nan
    low: float = math.nan
    largest_drawdown: float = math.nan  # zero or below


def period_starts(days: Dates) -> dict[str, int | None]:
    """The position of the level that each period is measured from; None if there is none."""
    last = as_date(days[-1])
    since = {f"{count} days": last - dt.timedelta(count) for count in TRAILING_DAYS}
    since[YEAR_TO_DATE] = dt.date(last.year - 1, 12, 31)
    starts = {name: level_on_or_before(days, day) for name, day in since.items()}
    return starts | {WHOLE_HISTORY: 0 if len(days) > 1 else None}


def level_on_or_before(days: Dates, day: dt.date) -> int | None:
    at = int(np.searchsorted(days, as_day(day), side="right")) - 1
    return at if at >= 0 else None


def drawdowns(levels: Floats) -> Floats:
    """How far each level lies below the highest so far."""
    return levels / np.maximum.accumulate(levels) - 1


def statistics(days: Dates, published: Floats, unrounded: Floats) -> Statistics:
    """From the first of these days' close to the last. Only the volatility is unrounded."""
    growth = float(published[-1] / published[0])
    years = (as_date(days[-1]) - as_date(days[0])).days / DAYS_A_YEAR
    returns = np.log(unrounded[1:] / unrounded[:-1])
    spread = float(returns.std(ddof=1)) if len(returns) > 1 else math.nan
    return Statistics(
        performance=growth - 1,
        annualised=growth ** (1 / years) - 1 if years >= 1 else math.nan,
        volatility=spread * math.sqrt(RETURNS_A_YEAR),
        high=float(published.max()),
        low=float(published.min()),
        largest_drawdown=float(drawdowns(published).min()),
    )
