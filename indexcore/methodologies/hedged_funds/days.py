"""The basket's days, and those on which it is rebalanced."""

import numpy as np

from indexcore.arrays import Dates, Flags, as_date
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData
from indexcore.methodologies.common.calculation import MissingHistory
from indexcore.methodologies.fund_index.days import PricedDays
from indexcore.methodologies.hedged_funds import anchoring
from indexcore.methodologies.hedged_funds.definition import HedgedFunds
from indexcore.methodologies.hedged_funds.kept import first_kept_day


def basket_calendar(
    definition: HedgedFunds, data: MarketData, covered: PricedDays, rebuilt: bool
) -> Dates:
    """The days with every NAV, from the basket's first day on."""
    days = covered.open_days[covered.complete]
    anchor = definition.first_date
    if definition.is_anchored_after_the_start:
        free = as_date(
            definition.calendar().shift(definition.start_date, definition.exposure_lag + 2)
        )
        if anchor < free:
            raise MissingHistory(
                f"On {anchor} the exposure still follows the rules for the index's start. Anchor "
                f"on {definition.start_date}, or on {free} or later.",
                free,
            )
    if not rebuilt:
        covered.position(days, definition.basket_start_date, "basket_start_date")
        _check_history(definition, covered.position(days, definition.start_date, "start_date"))
        return days
    if (kept_from := first_kept_day(data)) is not None:
        return days[covered.position(days, kept_from, "the first day of the kept values") :]
    flags = rebalancing_days(definition, days) if days.size else np.zeros(0, dtype=bool)
    return days[anchoring.rebuilt_from(definition, covered, days, flags) :]


def _check_history(definition: HedgedFunds, present: int) -> None:
    # The target exposure first counts in the realised exposure of the second day after the start.
    age = definition.exposure_lag + definition.vol_lag
    needed = max(definition.windows) + age - 2
    if present < needed:
        since = definition.calendar().shift(definition.basket_start_date, present - needed)
        raise InputError(
            f"Too little history: the volatility needs {needed} Business Days of the basket "
            f"before {definition.start_date}, from {since} at the latest, and there are {present}. "
            "Set an earlier basket_start_date or a later start_date."
        )


def rebalancing_days(definition: HedgedFunds, days: Dates) -> Flags:
    """Days whose next Business Day is in another month; for the last row, by the calendar."""
    months = np.append(days, definition.calendar().shift(days[-1], 1)).astype("datetime64[M]")
    flags: Flags = (months[1:] != months[:-1]) & definition.in_rebalance_month(days)
    flags[0] = False  # the start rule comes first
    return flags
