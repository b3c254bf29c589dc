"""Follows a composition through the events of its period (SOLERP §3.3, SOLGGDP §4.4)."""

import numpy as np

from indexcore.arrays import Integers, Values
from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.data.events import Event
from indexcore.methodologies.bond_index.data.lookups import NEVER
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.holdings import payments
from indexcore.methodologies.bond_index.holdings.composition import Composition
from indexcore.methodologies.bond_index.holdings.event_log import EventLog
from indexcore.methodologies.bond_index.holdings.positions import Exit, Payment, Period
from indexcore.methodologies.bond_index.holdings.routes import (
    Route,
    exchange_ratio,
    keeps_nominal,
    route,
)
from indexcore.methodologies.bond_index.method import Method


def hold(
    method: Method[BondDefinition],
    composition: Composition,
    days: Integers,
    at_ask: bool,
    notes: Notes,
) -> Period:
    """`at_ask` says how the composition's new bonds are bought."""
    lots = _Lots(method.at(composition.rebalance), composition, days, at_ask, notes)
    lots.follow_exits()
    for event in method.universe.events.between(days[0], days[-1]):
        lots.record(event)
    for payment in payments.payments_in_kind(method.market, days, lots.columns["bonds"]):
        lots.pay_in_kind(payment)
    return Period(
        days=days,
        **lots.columns,
        exits=tuple(lots.exits),
        in_kind=tuple(lots.in_kind),
        events=tuple(lots.events),
    )


class _Lots:
    def __init__(
        self,
        method: Method[BondDefinition],
        composition: Composition,
        days: Integers,
        at_ask: bool,
        notes: Notes,
    ) -> None:
        self.method, self.market, self.days, self.notes = method, method.market, days, notes
        self.log = EventLog(method.market, notes)
        before, bonds, holding = composition.before, composition.bonds, composition.holding
        since = before.spread(before.since, bonds, NEVER)
        new = since == NEVER
        increases = method.increases(days[0], before, bonds, holding)
        self.columns: dict[str, Values] = {
            "bonds": bonds,
            "holding": holding,
            "first": np.zeros_like(bonds),
            "last": np.full_like(bonds, len(days)),
            "since": np.where(new, payments.owned_since(self.market, days[0], bonds), since),
            "new": new,
            "ask_share": np.where(new, float(at_ask), increases),
        }
        self.exits: list[Exit] = []
        self.in_kind: list[Payment] = []
        self.events: list[tuple[int, int, str]] = []

    def follow_exits(self) -> None:
        """Day by day. A bond that enters joins the lots, and so is followed like any other."""
        row = 0
        while True:
            still_held = self.columns["last"] == len(self.days)
            bonds = self.columns["bonds"]
            leaves = np.searchsorted(self.days, self.market.universe.events.leaves_on[bonds])
            row = int(leaves[still_held & (leaves > row)].min(initial=len(self.days)))
            if row == len(self.days):
                return
            has = set(bonds[still_held].tolist()).__contains__
            for lot in np.flatnonzero(still_held & (leaves == row)).tolist():
                self._leave(lot, row, route(self.method, int(bonds[lot]), int(self.days[row]), has))

    def _leave(self, lot: int, row: int, way: Route) -> None:
        day, first = int(self.days[row]), way.path[0]
        self.columns["last"][lot] = row
        self.events.append((row, lot, first.kind))
        ratio = 1.0 if way.sold else exchange_ratio(self.method, way, day, self.notes)
        joined = first.kind == "funge" and not way.sold
        left = Exit(row, lot, way.quoted_as, first.day if joined else NEVER)
        if way.sold or way.payout:
            self.exits.append(self._paid_out(left, way, ratio))
        else:
            self.exits.append(
                left._replace(
                    successor=len(self.columns["bonds"]),
                    keeps_nominal=keeps_nominal(self.method, way),
                    merges=way.merges,
                    nominals=tuple(nominal for _, nominal in way.package),
                )
            )
            for bond, nominal in way.package:
                self._enter(lot, row, way, bond, ratio * nominal)
        self.log.exit(way, ratio, day)

    def _paid_out(self, left: Exit, way: Route, ratio: float) -> Exit:
        market, day, event = self.market, int(self.days[left.row]), way.payout or way.path[0]
        target = np.array([way.target])
        price = market.on(day, target, self.notes).bid.item() if way.sold else event.price
        if not way.exchanged:
            since = self.columns["since"][left.lot]
            interest = payments.call_interest(market, way.target, since, event.day)
            return left._replace(called_on=event.day, price=price, interest=interest)
        # The new bond is paid out on the day it is received, so the old lot shows its proceeds.
        since = payments.owned_since(market, day, target).item()
        interest = payments.call_interest(market, way.target, since, event.day)
        old, new = market.on(day, np.array([way.quoted_as, way.target])).converted(np.ones(2))[0]
        return left._replace(price=price * ratio * new / old, interest=interest * ratio * new / old)

    def _enter(self, lot: int, row: int, way: Route, bond: int, ratio: float) -> None:
        bought = payments.owned_since(self.market, self.days[row], np.array([bond])).item()
        entrant = {
            "bonds": bond,
            "holding": self.columns["holding"][lot] * ratio,
            "first": row,
            "last": len(self.days),
            "since": self.columns["since"][lot] if way.merges else bought,
            "new": not way.merges,
            "ask_share": float(self.method.definition.entries_at == "ask" and not way.merges),
        }
        self.columns = {name: np.append(self.columns[name], entrant[name]) for name in entrant}

    def _holding(self, bond: int, row: int) -> list[int]:
        """The lots of a bond on a day, with those that are bought or leave on it."""
        columns = self.columns
        held = (columns["bonds"] == bond) & (columns["first"] <= row) & (columns["last"] >= row)
        return [int(lot) for lot in np.flatnonzero(held)]

    def record(self, event: Event) -> None:
        """Checks and logs an event that moves no holding."""
        events, row = self.market.universe.events, int(np.searchsorted(self.days, event.day))
        day, ending = int(self.days[row]), events.exit_of(event.bond)
        if any(event is leg for leg in events.legs(ending)):
            return
        if not ending.follows(event):
            if events.joined(event.bond, event.day) in self.columns["bonds"]:
                self.log.too_late(event, ending, day)
        elif not (lots := self._holding(event.bond, row)):
            return
        elif event.kind == "pik":
            last_due = ending.day - (ending.kind == "funge")
            if (payment := payments.in_kind(self.market, event)).day > last_due:
                self.log.ends_before_payment(payment, ending, day)
        else:
            events.check(event)
            self.events[:0] = [(row, lot, event.kind) for lot in lots if event.acts]
            self.log.stays(event, day)

    def pay_in_kind(self, payment: payments.InKind) -> None:
        event, events = payment.event, self.market.universe.events
        row, ending = int(np.searchsorted(self.days, payment.day)), events.exit_of(event.bond)
        lots = [lot for lot in self._holding(event.bond, row) if self.columns["first"][lot] < row]
        lots += [
            each.lot
            for each in self.exits
            if (each.row, each.quoted_as) == (row, event.bond) and each.funged_on <= payment.day
        ]
        if not lots:
            return
        joined = any(each.lot in lots and each.funged_on == ending.day for each in self.exits)
        if payment.day > ending.day - (joined and ending.kind == "funge"):
            self.log.ends_before_payment(payment, ending, int(self.days[row]))
            return
        value = payments.value_in_kind(self.market, payment, self.notes)
        owed = payments.entitled(
            self.market,
            np.full(len(lots), event.bond),
            self.columns["since"][lots],
            np.array(payment.ex_date),
            np.array(payment.due),
        )
        if payment.replaces:
            due = np.full(len(lots), payment.due)
            owed &= ~payments.missed_coupons(self.market, self.columns["bonds"][lots], due, None)
        receiving = np.array(lots)[owed].tolist()
        self.in_kind += [Payment(row, lot, value - payment.replaces) for lot in receiving]
        self.events[:0] = [(row, lot, "pik") for lot in lots]
        self.log.in_kind(payment, value if receiving else None, int(self.days[row]))
