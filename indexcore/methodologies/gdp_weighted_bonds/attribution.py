"""Splits the change in market value and cash of SOLGGDP §4.1 by source."""

from typing import Any

import numpy as np

from indexcore.arrays import Floats
from indexcore.methodologies.bond_index.attribution import (
    CURRENCY,
    INCOME,
    PRICE,
    TRADING,
    by_country,
    changes,
)
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.data.events import PAR
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays
from indexcore.methodologies.common.attribution import Attribution, Source
from indexcore.methodologies.gdp_weighted_bonds.method import GdpWeighting


def attribute(done: BondCalculation[Any]) -> Attribution:
    return by_country(done, _split)


def _split(method: GdpWeighting, held: BondDays) -> dict[Source, Floats]:
    """Local changes count at the day before's exchange rate. Its change applies to the close."""
    totals, fx, earning = method.totals(held), held.marks.fx, held.earning()
    worth_before = (totals.market_value + totals.cash) / totals.growth
    share = held.period.holding / PAR / worth_before[:, None]
    paid = held.coupon + held.event_cash
    foreign = (held.price + held.accrued + held.cpadj + paid)[1:] * earning
    if method.definition.cash_fx == "daily":
        foreign += paid.cumsum(axis=0)[:-1]
    moved, converted = changes(held), np.where(earning, share * fx[:-1], 0)
    return {
        PRICE: converted * moved.price,
        INCOME: converted * moved.income,
        CURRENCY: np.where(foreign != 0, share * foreign * np.diff(fx, axis=0), 0),
        TRADING: converted * moved.trading,
    }
