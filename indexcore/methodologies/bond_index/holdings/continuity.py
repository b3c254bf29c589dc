"""Warns where an event changes a holding's value by more than the market accounts for.

One comparison covers every way in which a holding changes or ends: what it was worth at the close
before, against what it is worth or has paid at this one.
"""

from collections.abc import Iterator

import numpy as np

from indexcore.log import Notice
from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.data.events import PAR, PAYOUTS, Event
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.bond_index.data.market import NEUTRAL, BondQuotes, Marks
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays
from indexcore.methodologies.bond_index.holdings.positions import Exit

# Of the clean price. A payment may carry a premium; a holding that goes on has no reason to jump.
_IF_PAID, _IF_KEPT = 0.05, 0.0025

_IF_NOT_REPAID = (
    "If it was not repaid at par, enter a default or a redemption dated on or before its maturity."
)
_ADVICE = {
    "maturity": _IF_NOT_REPAID,
    **dict.fromkeys(PAYOUTS, "Check that {price:.10g} is the clean price for 100 nominal."),
    "funge": "Check the prices of both bonds, and their terms. A tranche that accrues like its "
    "parent needs the parent's accrual_start.",
    "cure": "Accrued interest counts again from this day, so check that the prices are clean.",
}


def _jump(event: str, before: float, after: float, change: float, price: float | None) -> str:
    advice = _ADVICE.get(event, "Check its row, and that day's prices.").format(price=price)
    return (
        f"The {event} takes the holding's value from {before:.6g} to {after:.6g} for 100 nominal, "
        f"with interest. The market does not account for {change:+.2%}. {advice}"
    )


VALUE_JUMPS = Notice("event-changes-value", "suspect", _jump, warning=True)
REPAID_IN_TROUBLE = Notice(
    "repaid-in-trouble",
    "suspect",
    lambda maturity, default: (
        f"It is repaid at par on {maturity}, although "
        + (f"it defaults on {default}. " if default else "it trades flat. ")
        + _IF_NOT_REPAID
    ),
    warning=True,
)
WIDE_SPREAD = Notice(
    "received-at-wide-spread",
    "suspect",
    "The {event} buys it at an ask of {ask:.6g}, and it is then valued at a bid of {bid:.6g}. "
    "The next level loses the difference, so check both prices.",
    warning=True,
)
OLD_PRICE = Notice(
    "received-at-old-price",
    "suspect",
    "The {event} buys it at its price of {priced}, so all its move since then counts in a later "
    "level. Supply its price of this day.",
    warning=True,
)


def review_events(market: BondQuotes, held: BondDays, notes: Notes) -> None:
    period, events = held.period, market.universe.events
    exits = {(each.row, each.lot): each for each in period.exits}
    # Of several events on one day, the last in the list is the exit, if there is one.
    kinds = {(row, lot): kind for row, lot, kind in period.events if period.first[lot] < row}
    paid_in_kind = {(each.row, each.lot) for each in period.in_kind}
    for (row, lot), kind in kinds.items():
        left, bond, day = exits.get((row, lot)), int(period.bonds[lot]), int(period.days[row])
        is_paid_out = bool(left and left.successor < 0)
        if left and not (ending := events.exit_of(bond)).listed:
            kind = "maturity"
            _review_repayment(market, ending, day, notes)
        for bought in left.successors if left and not left.merges else ():
            _review_purchase(market, held, bought, kind, notes)
        before, after, unexplained = _compared(market, held, row, lot, left)
        limit = _IF_PAID if is_paid_out or (row, lot) in paid_in_kind else _IF_KEPT
        if abs(unexplained) > limit * (PAR if kind == "maturity" else held.price[row - 1, lot]):
            notes.add(
                VALUE_JUMPS,
                market.universe.isin[bond],
                day,
                event=kind,
                before=before,
                after=after,
                change=unexplained / before,
                price=float(left.price) if left and is_paid_out else None,
            )


def _review_purchase(market: BondQuotes, held: BondDays, lot: int, kind: str, notes: Notes) -> None:
    """A bond that an event brings shows no jump on its day, but may be bound to on the next."""
    at = held.period.first[lot], lot
    isin, day = market.universe.isin[held.period.bonds[lot]], int(held.period.days[at[0]])
    bid, spread = float(held.price[at]), float(held.spread[lot])
    if spread > _IF_PAID * bid:
        notes.add(WIDE_SPREAD, isin, day, event=kind, ask=bid + spread, bid=bid)
    if not held.marks.current[at]:
        priced = date_of(market.quotes.day[held.marks.rows[at]])
        notes.add(OLD_PRICE, isin, day, event=kind, priced=priced)


def _review_repayment(market: BondQuotes, repayment: Event, day: int, notes: Notes) -> None:
    """The entry runs up to a later default, so that it shows on the morning that brings it."""
    events, bond = market.universe.events, repayment.bond
    later = [e.day for e in events.of_kind("default") if e.bond == bond and e.day > repayment.day]
    if later or events.standing("flat", repayment.day)[bond]:
        facts = {
            "maturity": date_of(repayment.day),
            "default": date_of(later[0]) if later else None,
        }
        for each in (day, *later[:1]):
            notes.add(REPAID_IN_TROUBLE, market.universe.isin[bond], each, **facts)


def _compared(
    market: BondQuotes, held: BondDays, row: int, lot: int, left: Exit | None
) -> tuple[float, float, float]:
    """The value before and after, and the change that neither prices nor interest explain.

    All three are for 100 nominal, at the earlier day's exchange rate.
    """
    period, marks, then, now = held.period, held.marks, (row - 1, lot), (row, lot)
    interest = held.accrued[then] + held.cpadj[then]
    paid = held.coupon[now] + (left.price + left.interest if left and left.successor < 0 else 0)
    unit = _worth(marks, then, 1) - _worth(marks, then, 0)
    before = _worth(marks, then, held.price[then] + interest) / unit
    after = _worth(marks, now, held.price[now] + held.accrued[now] + held.cpadj[now] + paid) / unit
    if marks.without_interest[now]:
        earned = -interest  # by the guideline's rule
    else:
        elapsed = np.diff(market.settlement(period.days[row - 1 : row + 1])).item()
        earned = market.universe.terms["coupon"][period.bonds[lot]] * elapsed / 365
    moves = [0.0, *(move / unit for move in _market_moves(market, held, row, lot, left))]
    return before, after, float(min((after - before - earned - move for move in moves), key=abs))


def _market_moves(
    market: BondQuotes, held: BondDays, row: int, lot: int, left: Exit | None
) -> Iterator[float]:
    """Of the holding's own bond, and of a parent that it joins, since its own last price."""
    period, quotes = held.period, market.quotes
    priced_on = market.open_from(max(quotes.day[held.marks.rows[row - 1, lot]], period.days[0]))
    since = {left.quoted_as: min(priced_on, period.days[row - 1])} if left else {}
    interest = held.accrued[row - 1, lot] + held.cpadj[row - 1, lot]
    for bond, day in (since | {int(period.bonds[lot]): period.days[row - 1]}).items():
        days, bonds = np.array([day, period.days[row]]), np.array([bond])
        if quotes.rows(days, bonds).min() >= 0:
            marks = market.marks(days, bonds, None)
            then, now = (_worth(marks, (at, 0), marks.bid[at, 0] + interest) for at in (0, 1))
            yield now - then


def _worth(marks: Marks, at: tuple[int, int], price: float) -> float:
    """`Marks.value` of one cell, for 100 nominal."""
    term = NEUTRAL | {name: values[at] for name, values in marks.terms.items()}
    scale = term["sink_factor"] * term["inflation_ratio"] * marks.fx[at]
    return float((price + term["capitalisation"]) * scale)
