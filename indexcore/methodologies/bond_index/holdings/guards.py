"""Checks on every period that hold whatever the inputs are. A failure is a fault of ours."""

import numpy as np

from indexcore.arrays import Flags, Integers, as_days
from indexcore.errors import InputError
from indexcore.methodologies.bond_index.data.market import BondQuotes
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays
from indexcore.methodologies.bond_index.holdings.composition import Composition
from indexcore.methodologies.bond_index.holdings.positions import Period

_NOISE = 1e-9


def guard(market: BondQuotes, composition: Composition, held: BondDays) -> None:
    _nothing_outlasts_its_bond(market, held.period)
    _purchases_are_paid_for(market, held)
    _events_keep_the_value(market, held)
    _weights_are_as_reported(market, composition, held.period)


def _failure(what: str, day: int) -> InputError:
    return InputError(
        f"The calculation stops, because a check of its own result failed on {as_days(day)}: "
        f"{what}. Check the events and terms around that day, or end the history before it. If "
        "they are right, this is a fault in indexcore: please report it."
    )


def _refuse(market: BondQuotes, period: Period, lots: Flags, rows: Integers, what: str) -> None:
    if lots.any():
        lot = np.argmax(lots)
        raise _failure(f"{market.universe.isin[period.bonds[lot]]} {what}", period.days[rows[lot]])


def _nothing_outlasts_its_bond(market: BondQuotes, period: Period) -> None:
    universe, bonds = market.universe, period.bonds
    last_close = np.maximum(period.last - 1, period.first)
    day = period.days[last_close]
    unpaid = universe.events.default_from[bonds] <= universe.maturity[bonds]
    matured = (universe.maturity[bonds] <= day) & ~unpaid
    _refuse(market, period, matured, last_close, "is held after its maturity")
    gone = universe.events.gone_from[bonds] <= day
    _refuse(market, period, gone, last_close, "is held after it was paid out, exchanged or funged")


def _purchases_are_paid_for(market: BondQuotes, held: BondDays) -> None:
    period = held.period
    at = period.first, np.arange(len(period.bonds))
    free = ~(held.price[at] + held.spread >= held.marks.bid[at]) | (period.last <= period.first)
    paying = (held.coupon[at] != 0) | (held.event_cash[at] != 0)
    _refuse(market, period, free | paying, period.first, "enters for less than it is worth")


def _events_keep_the_value(market: BondQuotes, held: BondDays) -> None:
    """The bonds that enter by an event are worth no more than the one that they replace."""
    period, marks = held.period, held.marks
    if passed_on := [each for each in period.exits if each.successor >= 0]:
        worth = period.holding * marks.value(held.price + held.accrued + held.cpadj)
        for each in passed_on:
            if not worth[each.row, each.successors].sum() <= worth[each.row, each.lot] * (
                1 + _NOISE
            ):
                old, new = market.universe.isin[period.bonds[[each.lot, each.successor]]]
                what = f"{new} is worth more than {old}, which it replaces"
                raise _failure(what, period.days[each.row])


def _weights_are_as_reported(market: BondQuotes, composition: Composition, period: Period) -> None:
    """At the weighing's prices. Countries that no later event touched must keep their targets."""
    country, countries = market.universe.country, composition.countries
    members, codes = period.first == 0, np.searchsorted(country.names, countries["country"])
    value = period.holding[members] * composition.unit_value
    totals = np.bincount(country.codes[period.bonds[members]], value, len(country.names))
    apart = ~(np.abs(totals / totals.sum() - composition.weights) <= _NOISE)
    untouched = ~np.isin(codes, country.codes[composition.changed])
    if (target := countries["weight"][untouched]).size:
        weight = totals[codes[untouched]]
        apart[codes[untouched]] |= ~(
            np.abs(weight / weight.sum() - target / target.sum()) <= _NOISE
        )
    if apart.any():
        what = f"the weight held in {country.names[np.argmax(apart)]} is not the one reported"
        raise _failure(what, period.days[0])
