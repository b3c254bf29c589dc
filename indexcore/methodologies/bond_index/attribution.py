"""Splits a bond index's moves into price, income, currency and trading, by country."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import iso3166
import numpy as np

from indexcore import progress
from indexcore.arrays import Floats
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays, bond_days
from indexcore.methodologies.common.attribution import (
    Attribution,
    Contribution,
    Source,
    attributed,
)

PRICE = Source("price", "Price", "the change in clean bids, and redemptions above or below them")
INCOME = Source("income", "Income", "interest accrued and received")
CURRENCY = Source("currency", "Currency", "exchange rates, with the cross terms")
TRADING = Source("trading", "Trading", "the cost of buying at the ask")
SOURCES = (PRICE, INCOME, CURRENCY, TRADING)

# From the method and a period: the index's return by source, as days after the first × lots.
Split: TypeAlias = Callable[[Any, BondDays], Mapping[Source, Floats]]


class Changes(NamedTuple):
    """Per 100 nominal, in the bond's currency: days after a period's first × lots."""

    price: Floats
    income: Floats
    trading: Floats


def changes(held: BondDays, *, with_interest: bool = True) -> Changes:
    """A lot's changes count only on the days on which it is `earning`."""
    repaid = np.zeros(held.price.shape)  # the rest of an event's cash is interest
    for left in held.period.exits:
        if held.event_cash[left.row, left.lot]:
            repaid[left.row, left.lot] = left.price
    income = (held.event_cash - repaid)[1:]
    if with_interest:
        income += np.diff(held.accrued + held.cpadj, axis=0) + held.coupon[1:]
    price = np.diff(held.price, axis=0) + repaid[1:]
    return Changes(price, income, (held.price - held.base_price())[:-1])


def by_country(done: BondCalculation[Any], split: Split) -> Attribution:
    progress.report("Attributing the moves")
    method, country = done.method, done.method.universe.country
    one_hot, returns = np.eye(len(country.names)), []
    for period in done.periods:
        parts = split(method, bond_days(method.market, period))
        member = one_hot[country.codes[period.bonds]]
        none = np.zeros((len(period.days) - 1, len(one_hot)))
        returns.append([parts[each] @ member if each in parts else none for each in SOURCES])
    opening = done.unrounded[1:] / done.totals.growth[1:]
    points = np.concatenate(returns, axis=1)[:, done.lead :] * opening[:, None]
    contributions = [
        Contribution(source, of_source[:, code], name, country_name(name))
        for source, of_source in zip(SOURCES, points, strict=True)
        for code, name in enumerate(country.names)
    ]
    return attributed(done, contributions, opening=opening)


def country_name(code: str) -> str:
    known = iso3166.countries_by_alpha2.get(code)
    return known.name.partition(",")[0].partition(" of ")[0] if known else code
