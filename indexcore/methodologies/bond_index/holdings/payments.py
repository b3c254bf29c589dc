"""Who gets a coupon, a payment in kind or the interest of a call. Amounts are per 100 nominal.

One rule decides all three: interest goes to whoever owned the bond before the ex-date of the
coupon that it belongs to, unless the bond is flat or in default when it falls due.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from indexcore.arrays import Flags, Floats, Integers, as_days
from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.data.events import Event
from indexcore.methodologies.bond_index.data.lookups import NEVER, number
from indexcore.methodologies.bond_index.data.market import BondQuotes, Marks
from indexcore.methodologies.bond_index.data.universe import NEAR_A_COUPON
from indexcore.methodologies.bond_index.definition import missed_coupon
from indexcore.methodologies.bond_index.holdings.positions import Period

_MOST_IN_KIND = 25.0  # more is a bond's price, not a payment of interest


def entitled(
    market: BondQuotes, bonds: Integers, since: Integers, ex_date: Integers, due: Integers
) -> Flags:
    return (since < ex_date) & ~market.universe.events.without_interest(due, bonds)


def owned_since(market: BondQuotes, day: int, bonds: Integers) -> Integers:
    """The settlement of a purchase, on the side of the ex-date that its accrued interest shows."""
    coupons, days = market.universe.coupons, np.array([day])
    settlement = market.settlement(days)
    if not market.quotes.has("accrued"):
        return np.full(len(bonds), settlement[0])
    due, excess = coupons.payer[coupons.rows(bonds, days)], market.on(day, bonds).excess_accrued
    ex_date = coupons.ex_date[due]
    bought_ex = _detached(market, settlement, due, excess)[0]
    return np.where(bought_ex, np.maximum(settlement, ex_date), np.minimum(settlement, ex_date - 1))


def _detached(
    market: BondQuotes, settlement: Integers, due: Integers, excess: Floats | None
) -> Flags:
    """Days × coupons: whether the accrued interest in use no longer includes the coupon.

    A vendor's, which lies `excess` above ours, may drop it some days before or after ours does.
    """
    coupons = market.universe.coupons
    past_ex_date = settlement[:, None] - coupons.ex_date[due]
    if excess is None:
        return past_ex_date >= 0
    half = coupons.amount[due] / 2
    early = (past_ex_date >= -NEAR_A_COUPON) & (excess < -half)
    return np.where(past_ex_date >= 0, excess <= half, early)


def call_interest(market: BondQuotes, bond: int, since: int, day: int) -> float:
    """From the last coupon to the call's own date, whatever the settlement lag."""
    coupons, bonds, days = market.universe.coupons, np.array([bond]), np.array([day])
    row = coupons.rows(bonds, days)
    due = coupons.payer[row]
    if day >= coupons.end[due]:
        return 0.0
    interest = coupons.accrued(row, days) + coupons.amount[due] * (day >= coupons.ex_date[due])
    owed = entitled(market, bonds, np.array([since]), coupons.ex_date[due], days)
    return float((interest * owed).item())


def scheduled(
    market: BondQuotes, period: Period, marks: Marks, notes: Notes | None
) -> tuple[Floats, Floats]:
    """Days × lots: CPAdj, and the coupons received."""
    coupons, days = market.universe.coupons, period.days
    settlement, row = market.settlement(days), np.arange(len(days))[:, None]
    cpadj, received = np.zeros((2, len(days), len(period.bonds)))
    called_on, funged_on = np.full((2, len(period.bonds)), NEVER)
    parent = period.bonds.copy()
    for each in period.exits:
        called_on[each.lot], funged_on[each.lot] = each.called_on, each.funged_on
        parent[each.lot] = each.quoted_as
    excess = marks.excess_accrued
    horizon = settlement[-1] + NEAR_A_COUPON * (excess is not None)
    lots, due = np.arange(len(period.bonds)), coupons.rows(period.bonds, days[:1])
    while (reached := coupons.ex_date[due] <= horizon).any():
        lots, due = lots[reached], due[reached]
        bonds, since = period.bonds[lots], period.since[lots]
        end, ex_date = coupons.end[due], coupons.ex_date[due]
        amount, paid = coupons.amount[due], np.searchsorted(days, end)
        detached = _detached(market, settlement, due, None if excess is None else excess[:, lots])
        cpadj[:, lots] += amount * (detached & (row < paid) & (since < ex_date))
        payer = np.where(end >= funged_on[lots], parent[lots], bonds)
        owed = entitled(market, payer, since, ex_date, end) & (end <= called_on[lots])
        owed &= (paid > period.first[lots]) & ~missed_coupons(market, bonds, end, notes)
        received[:, lots] += amount * ((row == paid) & owed)
        more = due < coupons.last[bonds]
        lots, due = lots[more], due[more] + 1
    cpadj[marks.without_interest] = 0
    return cpadj, received


def missed_coupons(
    market: BondQuotes, bonds: Integers, due: Integers, notes: Notes | None
) -> Flags:
    """Which of these coupons the setting of that name leaves out."""
    missed = np.zeros(len(bonds), dtype=bool)
    for text in market.definition.missed_coupons:
        isin, date = missed_coupon(text)
        day = number(date)
        for at in np.flatnonzero((market.universe.isin[bonds] == isin) & (due <= day)):
            if day <= market.last and market.open_from(due[at]) == market.open_from(day):
                missed[at] = True
                if notes:
                    notes.missed.add(text)
    return missed


class InKind(NamedTuple):
    event: Event
    day: int  # on which it is booked
    ex_date: int
    due: int
    replaces: float  # the scheduled coupon; zero for a payment of its own


def in_kind(market: BondQuotes, event: Event) -> InKind:
    """A row near a coupon is that coupon. If it is dated after it, only the difference is left."""
    coupons = market.universe.coupons
    row = coupons.payer[coupons.rows(np.array(event.bond), np.array(event.day - NEAR_A_COUPON))]
    due, ex_date, coupon = int(coupons.end[row]), int(coupons.ex_date[row]), coupons.amount[row]
    if coupon and min(due - NEAR_A_COUPON + 1, ex_date) <= event.day < due + NEAR_A_COUPON:
        return InKind(event, max(event.day, due), ex_date, due, float(coupon))
    return InKind(event, event.day, event.day, event.day, 0.0)


def payments_in_kind(market: BondQuotes, days: Integers, bonds: Integers) -> Iterator[InKind]:
    """Those of these bonds that are booked after the first of `days`, and by the last."""
    events, seen = market.universe.events, set()
    for event in events.of_kind("pik"):
        if event.day < days[0] - 366 or event.bond not in bonds:
            continue
        found = in_kind(market, event)
        if days[0] < found.day <= days[-1]:
            if (event.bond, found.due) in seen:
                raise events.fault(
                    event,
                    f"is the second for the coupon of {as_days(found.due)}. Remove one row.",
                )
            yield found
        seen.add((event.bond, found.due))


def value_in_kind(market: BondQuotes, payment: InKind, notes: Notes) -> float:
    event = payment.event
    market.universe.events.check(event)
    value = payment.replaces if math.isnan(event.price) else event.price
    if not math.isnan(event.fraction):
        marks = market.on(market.open_from(payment.day), np.array([event.bond]), notes)
        value = event.fraction * (marks.bid + marks.accrued).item()
    if value > _MOST_IN_KIND:
        raise market.universe.events.fault(
            event,
            f"would pay {value:g} per 100 nominal. Give the payment's value as price, or the "
            "new nominal for each unit held as fraction.",
        )
    return value
