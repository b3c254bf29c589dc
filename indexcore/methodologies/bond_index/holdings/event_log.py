"""Says in the data log what each event did to a holding, and what is doubtful in its row."""

import math

import numpy as np

from indexcore.bonds.vocabulary import EXCHANGES
from indexcore.log import Fact, Notice
from indexcore.methodologies.bond_index.data.data_log import Notes, warning_if
from indexcore.methodologies.bond_index.data.events import PAYOUTS, Event
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.bond_index.data.market import BondQuotes
from indexcore.methodologies.bond_index.holdings import event_notices as notices
from indexcore.methodologies.bond_index.holdings.payments import InKind
from indexcore.methodologies.bond_index.holdings.routes import Route


class EventLog:
    def __init__(self, market: BondQuotes, notes: Notes) -> None:
        self._market, self._notes = market, notes
        self._universe, self._definition = market.universe, market.definition

    def _say(self, notice: Notice, event: Event, day: int, /, **facts: Fact) -> None:
        self._notes.add(notice, self._universe.isin[event.bond], day, event=event.kind, **facts)

    def exit(self, way: Route, ratio: float, day: int) -> None:
        first, target = way.path[0], self._universe.isin[way.target]
        if way.sold:
            self._say(notices.SOLD, first, day, parent=first.new_isin)
        elif way.merges or (way.payout and first.kind == "funge" and not way.exchanged):
            self._say(notices.FUNGED, first, day, parent=target)
        elif first is not way.payout:
            for bond, nominal in way.package:
                isin = self._universe.isin[bond]
                self._say(notices.EXCHANGED, first, day, ratio=ratio * nominal, new_isin=isin)
        if way.payout:
            price, with_accrued = way.payout.price, self._definition.proceeds_include_accrued()
            self._say(notices.PAID_OUT, way.payout, day, price=price, with_accrued=with_accrued)
        self.review(way, day)

    def review(self, way: Route, day: int) -> None:
        """Warns of what is doubtful in the rows on a holding's way, and in the bond it becomes."""
        universe, first = self._universe, way.path[0]
        for event in way.path:
            for leg in universe.events.legs(event):
                self._unused_cells(leg, day)
            if event.kind == "funge" and not way.sold:
                universe.doubt_funge(event, self._notes)
        if way.payout or not way.exchanged:
            return
        bonds = np.array([bond for bond, _ in way.package])
        self._market.doubt_types(bonds, day, self._notes)
        for isin in universe.isin[bonds[universe.events.without_interest(np.array([day]), bonds)]]:
            self._say(notices.INTO_TROUBLED_BOND, first, day, new_isin=isin)

    def _unused_cells(self, event: Event, day: int) -> None:
        if event.new_isin and event.kind not in (*EXCHANGES, "funge"):
            self._say(notices.UNUSED_NEW_ISIN, event, day)
        if not math.isnan(event.price) and event.kind not in (*PAYOUTS, "pik"):
            self._say(notices.UNUSED_PRICE, event, day)
        if not math.isnan(event.new_nominal) and event.kind not in EXCHANGES:
            self._say(notices.UNUSED_NEW_NOMINAL, event, day)
        if event.fraction < 1 and event.kind not in (*PAYOUTS, *EXCHANGES, "pik"):
            self._say(notices.UNUSED_FRACTION, event, day)

    def stays(self, event: Event, day: int) -> None:
        if not event.acts:
            notice = warning_if(not event.fraction > 0, notices.BELOW_THRESHOLD)
            share = None if math.isnan(event.fraction) else event.fraction
            self._say(
                notice, event, day, fraction=share, needed=self._definition.exchange_threshold
            )
            return
        self._unused_cells(event, day)
        spells = self._universe.events.spells
        if event.kind != "cure":
            self._say(notices.FLAT if event.kind == "flat" else notices.DEFAULT, event, day)
        elif any((each.bond, each.cured) == (event.bond, event.day) for each in spells):
            self._say(notices.CURED, event, day)
        else:
            self._say(notices.NOTHING_TO_CURE, event, day)

    def too_late(self, event: Event, ending: Event, day: int) -> None:
        how, funged = ending.kind if ending.listed else "maturity", ending.kind == "funge"
        notice, parent = warning_if(funged, notices.TOO_LATE), ending.new_isin if funged else None
        self._say(notice, event, day, ending=how, ended=date_of(ending.day), parent=parent)

    def ends_before_payment(self, payment: InKind, ending: Event, day: int) -> None:
        if not ending.follows(payment.event):
            self.too_late(payment.event, ending, day)
            return
        dates = {"due": date_of(payment.due), "ended": date_of(ending.day)}
        self._say(notices.ENDS_BEFORE_PAYMENT, payment.event, day, ending=ending.kind, **dates)

    def in_kind(self, payment: InKind, value: float | None, day: int) -> None:
        """`value` is None if the index does not get the payment."""
        event, coupon = payment.event, payment.replaces
        self._unused_cells(event, day)
        if value and not coupon and self._universe.terms["coupon"][event.bond]:
            self._say(notices.IN_KIND_ON_TOP, event, day)
        if value is None:
            self._say(notices.IN_KIND_NOT_OWED, event, day)
        elif coupon:
            due = date_of(payment.due)
            self._say(notices.IN_KIND_FOR_COUPON, event, day, value=value, coupon=coupon, due=due)
        else:
            self._say(notices.IN_KIND_ALONE, event, day, value=value)
