"""A period's prices and payments as arrays of days × lots."""

from dataclasses import dataclass

import numpy as np

from indexcore.arrays import Flags, Floats
from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.data.lookups import NEVER
from indexcore.methodologies.bond_index.data.market import BondQuotes, Marks
from indexcore.methodologies.bond_index.holdings.payments import scheduled
from indexcore.methodologies.bond_index.holdings.positions import Period


@dataclass(frozen=True, kw_only=True)
class BondDays:
    """Per 100 nominal, in the bond's currency. Row 0 is the rebalance day that opens the period."""

    period: Period
    marks: Marks
    held: Flags  # from the day a lot is bought to its last
    price: Floats  # the bid; like the next two, zero once the lot is redeemed or gone
    accrued: Floats
    cpadj: Floats
    coupon: Floats  # received that day, in cash or in kind
    event_cash: Floats
    spread: Floats  # for each lot: what its purchase cost above the bid

    def earning(self) -> Flags:
        """Where a lot has a return: held, and bought on an earlier day."""
        return self.held[1:] & self.held[:-1]

    def base_price(self) -> Floats:
        """The clean price from which the next day's return is measured."""
        base = self.price.copy()
        base[self.period.first, np.arange(len(self.spread))] += self.spread
        return base


def bond_days(market: BondQuotes, period: Period, notes: Notes | None = None) -> BondDays:
    row = np.arange(len(period.days))[:, None]
    held = np.ones((len(row), len(period.bonds)), dtype=bool)
    passing = np.flatnonzero((period.first > 0) | (period.last < len(row)))
    held[:, passing] = (row >= period.first[passing]) & (row <= period.last[passing])
    priced = held.copy()
    for left in period.exits:
        priced[left.row, left.lot] = left.successor >= 0 and left.funged_on == NEVER
    marks = market.marks(period.days, period.bonds, notes, priced)
    for left in (each for each in period.exits if each.funged_on != NEVER):
        noted = notes if left.successor >= 0 else None
        parent = market.on(period.days[left.row], np.array([left.quoted_as]), noted)
        marks.put((left.row, left.lot), parent)
    price, accrued = marks.bid.copy(), marks.accrued.copy()
    cpadj, coupon = scheduled(market, period, marks, notes)
    event_cash = np.zeros(held.shape)

    for paid in period.in_kind:
        coupon[paid.row, paid.lot] += paid.amount
    for left in period.exits:
        at = left.row, left.lot
        # A coupon that is earned and not yet due is cash, unless it stays with the holding or a
        # call's interest takes its place.
        staying = cpadj[left.row, left.successor] if left.merges else 0.0
        coupon[at] += (cpadj[at] - staying) * (left.called_on == NEVER)
        cpadj[at] = staying
        if left.successor < 0:
            interest = left.interest * market.definition.proceeds_include_accrued()
            event_cash[at], price[at], accrued[at] = left.price + interest, 0, 0
    for values in (price, accrued, cpadj, coupon):
        values[:, passing] = np.where(held[:, passing], values[:, passing], 0)

    bought = marks.rows[period.first, np.arange(len(period.bonds))]
    spread = (market.quotes.ask[bought] - market.quotes.bid[bought]) * period.ask_share
    return BondDays(
        period=period,
        marks=marks,
        held=held,
        price=price,
        accrued=accrued,
        cpadj=cpadj,
        coupon=coupon,
        event_cash=event_cash,
        spread=spread,
    )
