"""Money markets, exchange rates and hedged prices on the basket's days (SOBGFDVT §2.1.1)."""

from dataclasses import dataclass

import numpy as np

from indexcore.arrays import Dates, Floats, as_date
from indexcore.calendars import Calendar
from indexcore.errors import InputError
from indexcore.formulas.hedging import hedged_nav
from indexcore.formulas.money_market import money_market
from indexcore.formulas.rounding import round_half_away
from indexcore.inputs.model import MarketData
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.fixings import Fixings, fixings
from indexcore.methodologies.common.guards import check_positive
from indexcore.methodologies.fund_index.days import prices_while_held
from indexcore.methodologies.fund_index.rates import RateFixings, rates_in_force
from indexcore.methodologies.hedged_funds.definition import HedgedFunds

MONEY_MARKET_CLOSED = Notice(
    "money-market-closed", "filled", "The money market is closed; its latest level is used."
)


@dataclass(frozen=True)
class MoneyMarket:
    own_days: Dates
    rates: RateFixings  # for each of `own_days` but the last
    levels: Floats  # on the basket's days
    log: tuple[LogEntry, ...]


@dataclass(frozen=True)
class Prices:
    navs: Floats  # days × places in the basket: of the fund that holds the place, rounded
    previous_navs: Floats  # the same fund's on the day before
    nav_log: tuple[LogEntry, ...]
    hedged: Floats
    money_markets: dict[str, MoneyMarket]
    quotes: dict[str, Fixings]
    fx: dict[str, Floats]  # index currency for one unit of each fund currency

    @property
    def log(self) -> list[LogEntry]:
        logs = [each.log for each in self.money_markets.values()]
        logs += [each.log for each in self.quotes.values()] + [self.nav_log]
        return [entry for log in logs for entry in log]


def prices(definition: HedgedFunds, data: MarketData, days: Dates) -> Prices:
    markets = {
        currency: _money_market(definition, currency, data, days) for currency in definition.rates()
    }
    quotes, fx = {}, {}
    for currency, hedge in definition.hedges.items():
        quotes[currency] = fixings(data.series[hedge.fx.id], days, definition.max_stale_days)
        quoted = quotes[currency].values
        fx[currency] = quoted if hedge.quoted_in == "index-currency" else 1 / quoted
    navs, previous, log = _navs(definition, data, days)
    hedged = []
    for fund, nav, before in zip(definition.components, navs.T, previous.T, strict=True):
        # A new fund's returns continue those of the fund that it replaces.
        continued = nav * np.cumprod(np.append(1.0, nav[:-1] / before[1:]))
        price = hedged_nav(
            continued,
            fx.get(fund.currency, np.ones(len(days))),
            markets[definition.currency].levels,
            markets[fund.currency].levels,
            definition.base_price,
        )
        check_positive(f"The hedged price of {fund.id}", price, days)
        hedged.append(price)
    return Prices(navs, previous, tuple(log), np.column_stack(hedged), markets, quotes, fx)


def _navs(
    definition: HedgedFunds, data: MarketData, days: Dates
) -> tuple[Floats, Floats, list[LogEntry]]:
    ids = [fund.id for fund in definition.funds()]
    supplied, log = prices_while_held(definition, data, days, definition.weights(days) > 0)
    rounded = round_half_away(supplied, definition.nav_decimals)
    for fund, navs in zip(ids, rounded.T, strict=True):
        used = ~np.isnan(navs)
        check_positive(f"The rounded NAV of {fund}", navs[used], days[used])
    columns = np.array([list(map(ids.index, place)) for place in definition.funds_by_place()]).T
    holding = columns[definition.period_of(days)]
    before = np.vstack([np.full(len(ids), np.nan), rounded[:-1]])
    return np.take_along_axis(rounded, holding, 1), np.take_along_axis(before, holding, 1), log


def _money_market(
    definition: HedgedFunds, currency: str, data: MarketData, days: Dates
) -> MoneyMarket:
    rate, name = definition.rates()[currency], definition.rate_name(currency)
    own_days = Calendar((rate.calendar,)).days(days[0], days[-1])
    if not own_days.size or own_days[0] != days[0]:
        raise InputError(
            f"basket_start_date, {days[0]}, is a holiday of {rate.id} ({rate.calendar}). "
            "Set another basket_start_date."
        )
    rates = rates_in_force(definition, name, data, own_days[1:], own_days[:-1], own_days_only=True)
    basis = definition.in_force(f"{name}.day_basis", own_days[1:])
    # The last day's own rate accrues only after it.
    levels = money_market(own_days, np.append(rates.values, np.nan), basis, definition.base_price)
    rows = np.searchsorted(own_days, days, side="right") - 1
    closed = [
        MONEY_MARKET_CLOSED.about(rate.id, day)
        for day in map(as_date, days[own_days[rows] != days])
    ]
    return MoneyMarket(own_days, rates, levels[rows], (*rates.log, *closed))
