"""Where the basket of an anchored history begins, and how far that may put a level off.

The shares are rounded, and their size depends on every price since the basket's start. Without
those prices the basket is rebuilt with unrounded shares, from which the true ones differ by at
most half of their last digit.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from indexcore.arrays import Dates, Flags, Floats, Integers, as_date, as_day
from indexcore.formulas.volatility import lagged
from indexcore.methodologies.common.calculation import MissingHistory
from indexcore.methodologies.fund_index.calculation import Risk
from indexcore.methodologies.fund_index.days import PricedDays
from indexcore.methodologies.hedged_funds.definition import HedgedFunds

# Half a digit of a share weighs more in a fund that has outgrown the basket. That growth is not
# known, so every fund is allowed this much of it at once.
OUTGROWTH = 1.5
_NEAR = 0.99  # this close to the cap or to another window's volatility, either may be in force
_SETTLING_REBALANCES = 2  # the first sets the shares, and only the second the cash


def days_before_anchor(definition: HedgedFunds) -> int:
    """Basket days for the anchor's realised exposure, and for the level before the anchor."""
    return max(definition.windows) + definition.vol_lag + definition.exposure_lag + 1


def rebuilt_from(definition: HedgedFunds, covered: PricedDays, days: Dates, flags: Flags) -> int:
    """The position in `days` of the rebuilt basket's first day. `flags` are the rebalances."""
    anchor, needed = definition.first_date, days_before_anchor(definition)
    at = int(np.searchsorted(days, as_day(anchor)))
    if at == len(days):
        covered.position(days, anchor, "anchor.date")  # raises, with the reason
    rebalances = np.flatnonzero(flags)
    settled = rebalances[rebalances <= at - needed]
    if len(settled) >= _SETTLING_REBALANCES:
        return int(settled[-_SETTLING_REBALANCES]) - 1
    calendar = definition.calendar()
    window = days[at - needed] if at >= needed else calendar.shift(anchor, -needed)
    before = definition.schedule(definition.basket_start_date, window)["rebalance_day"].tolist()
    since = as_day(definition.basket_start_date)
    if len(before) >= _SETTLING_REBALANCES:
        since = max(since, calendar.shift(before[-_SETTLING_REBALANCES].date(), -1))
    first_usable = np.append(rebalances[_SETTLING_REBALANCES - 1 :] + needed, len(days))[0]
    raise MissingHistory(
        f"Too little history: an anchor on {anchor} needs {needed} Business Days for the "
        f"volatility, and two Rebalancing Days before those. That takes prices from {since} at "
        f"the latest, and {covered.beginning()}. "
        "Supply earlier prices, or choose a later anchor.",
        as_date(days[min(first_usable, len(days) - 1)]),
    )


def weight_error(definition: HedgedFunds) -> float:
    """The most by which the rounding of its shares moves a fund's weight."""
    price_to_basket = OUTGROWTH * definition.base_price / definition.basket_start_level
    return float(10.0**-definition.share_decimals / 2 * price_to_basket)


def bound_from_shares(
    definition: HedgedFunds,
    dates: Dates,
    assets: Floats,
    rebalancing: Flags,
    risk: Risk,
    realised: Floats,
) -> Floats:
    """In points, for `dates` after the first. `assets` are the hedged prices, then the cash.

    A fund's weight is off by one amount from one rebalance to the next, at the expense of the cash.
    That moves the day's return, and through the volatility the exposure. The effect of each such
    error is worked out to first order, and their largest possible sizes are added up.
    """
    growth = np.vstack([np.ones(assets.shape[1]), assets[1:] / assets[:-1]])
    over_cash = growth[:, :-1] - growth[:, -1:]
    days = np.arange(len(assets) - len(realised) + 1, len(assets))
    measured = days - 1 - definition.exposure_lag - definition.vol_lag
    # Periods that no one day looks back over together can share a slot.
    period: Integers = np.cumsum(rebalancing, dtype=np.int64) - rebalancing
    slots = int(np.max(period[days] - period[measured - max(definition.windows) + 1])) + 1
    in_slot = np.eye(slots)[period % slots]
    effects = (in_slot[:, :, None] * over_cash[:, None, :]).reshape(len(assets), -1)

    excess = np.exp(risk.returns[days]) - growth[days, -1]
    volatility = risk.volatility[measured]
    cap = definition.in_force("max_leverage", dates[1:])
    at_the_cap = definition.in_force("vol_target", dates[1:]) / cap
    bound = np.where(volatility * _NEAR <= at_the_cap, np.abs(effects[days]).sum(axis=1), 0.0)
    for window, own in zip(definition.windows, risk.by_window, strict=True):
        rows = slice(measured[0] - window + 1, measured[-1] - window + 2)
        returns = sliding_window_view(risk.returns, window)[rows]
        if definition.estimator == "sample":
            returns = returns - returns.mean(axis=1, keepdims=True)
        moved = np.einsum("tw,tew->te", returns, sliding_window_view(effects, window, axis=0)[rows])
        with np.errstate(divide="ignore", invalid="ignore"):
            on_volatility = moved / (returns**2).sum(axis=1, keepdims=True)
        total = np.abs(effects[days] - excess[:, None] * on_volatility).sum(axis=1)
        in_force = own[measured] >= _NEAR * np.maximum(volatility, at_the_cap)
        bound = np.maximum(bound, np.where(in_force, total, 0.0))
    return np.asarray(bound * weight_error(definition) * realised[:-1])


def level_before(
    definition: HedgedFunds, excess: Floats, growth: Floats, targets: Floats, days: Dates
) -> tuple[float, float]:
    """The level before the anchor, solved from the anchor's, and the fraction it may be off by.

    The arrays end on the anchor's day; `targets` are after their lag. The level before that one is
    taken to be the same, and the anchor's own level is rounded.
    """
    fees = definition.deductions(days[-3:])
    gain = excess[-1] * targets[-2] * growth[-2]
    level = float(definition.first_level / (1 + gain - fees[-1]))
    move_before = definition.rules_on(days[-2]).max_leverage * abs(excess[-2]) + fees[-2]
    return level, float(abs(gain) * move_before + 10.0**-definition.decimals / level)


def excess_growth(basket: Floats, cash_asset: Floats) -> Floats:
    return basket / lagged(basket, 1) - cash_asset / lagged(cash_asset, 1)
