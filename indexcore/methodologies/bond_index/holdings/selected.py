"""The selected bonds, as events change them between the Selection Day and the rebalance."""

import numpy as np

from indexcore.arrays import Floats
from indexcore.log import Notice
from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.data.events import Event
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.holdings.event_log import EventLog
from indexcore.methodologies.bond_index.holdings.routes import (
    Route,
    eligible_on,
    exchange_ratio,
    route,
)
from indexcore.methodologies.bond_index.method import Choice, Method

JOINED = Notice(
    "selected-bond-funged",
    "event",
    "The {event} after the Selection Day gives {parent} the amount of both in the next "
    "composition.",
)
DROPPED = Notice(
    "selected-bond-dropped",
    "event",
    "The {event} after the Selection Day takes it out of the next composition.",
)
REPLACED = Notice(
    "selected-bond-replaced",
    "event",
    "The {event} after the Selection Day puts {new_isin} in its place in the next composition.",
)


class Selected:
    """Arrays have a value for every bond of the universe."""

    def __init__(
        self, method: Method[BondDefinition], choice: Choice, selection_day: int, notes: Notes
    ) -> None:
        self._method, self._notes = method, notes
        self._universe, self._events = method.universe, method.universe.events
        self._log = EventLog(method.market, notes)
        self._amount = choice.amounts.copy()
        self._whole = choice.verdicts.passed.copy()  # held with its amount outstanding
        self._received = np.zeros(len(self._amount))  # nominal from exchanges
        self._factor = np.ones(len(self._amount))
        self._funged_until = self._followed_until = selection_day
        self.changed: set[int] = set()  # the bonds whose nominal has moved since `weigh`

    def nominal(self) -> Floats:
        return np.where(self._whole, self._amount * self._factor, 0) + self._received

    def weigh(self, factor: Floats) -> None:
        self._factor, self._received, self.changed = factor, self._received * factor, set()

    def join_tranches(self, last: int, priced_on: int) -> None:
        """A parent gets its full amount if it is selected, or stands in for a selected tranche."""
        market, events = self._method.market, self._events
        for funge in (each for each in events.funges if self._funged_until < each.day <= last):
            tranche, parent = funge.bond, funge.new
            if parent in (-1, tranche) or events.leaves_on[parent] < funge.day:
                continue  # `follow` refuses it if the tranche is selected
            self._amount[parent] = sum(self._amount_of(each, funge) for each in (parent, tranche))
            stands_in = (
                self._whole[tranche]
                and not self._defaults(tranche, self._followed_until, funge.day - 1)
                and market.quotes.rows(np.array([priced_on]), np.array([parent])).item() >= 0
            )
            if self._whole[parent] or (
                stands_in and eligible_on(self._method, parent, market.open_from(funge.day))
            ):
                events.check(funge)
                self._universe.check_funge(funge)
                self._universe.doubt_funge(funge, self._notes)
                self._whole[parent], self._whole[tranche] = True, False
                self.changed |= {parent, tranche}
                self._say(JOINED, funge, parent=funge.new_isin)
        self._funged_until = max(last, self._funged_until)

    def _amount_of(self, bond: int, funge: Event) -> float:
        """As of the Selection Day, or the day before the funge if it was issued in between."""
        known = float(self._amount[bond])
        return self._universe.amount(bond, funge.day - 1) if np.isnan(known) else known

    def follow(self, last: int) -> None:
        """Drops what is paid out, matures or defaults, and passes on what is exchanged."""
        events, open_days = self._events, self._method.market.open_days
        after, self._followed_until = self._followed_until, max(last, self._followed_until)
        if not events.between(after, last) and not self._received.any():
            return
        for day in open_days[(open_days > after) & (open_days <= last)].tolist():
            before = self.nominal()
            for event in events.between(after, day):
                if before[event.bond]:
                    self._record(event, day)
            nominal = self.nominal()
            has = set(np.flatnonzero(before).tolist()).__contains__
            for bond in np.flatnonzero((nominal > 0) & (events.leaves_on <= day)).tolist():
                way = route(self._method, bond, day, has)
                self._remove(bond)
                self._pass_on(way, nominal[bond], after, day)
            after = day

    def _pass_on(self, way: Route, nominal: float, after: int, day: int) -> None:
        in_default = self._events.standing("default", day)
        sound = [
            (bond, share)
            for bond, share in way.package
            if not (in_default[bond] or self._defaults(bond, after, day))
        ]
        if way.sold or way.payout or not sound:
            self._say(DROPPED, way.path[0])
            return
        ratio = exchange_ratio(self._method, way, day, self._notes)
        self._log.review(way, day)
        for bond, share in sound:
            self._received[bond] += nominal * ratio * share
            self.changed.add(bond)
            self._say(REPLACED, way.path[0], new_isin=self._universe.isin[bond])

    def _record(self, event: Event, day: int) -> None:
        """Checks and logs an event that does not end its bond. Only a default moves the holding."""
        if event.kind == "pik" or not self._events.exit_of(event.bond).follows(event):
            return
        self._events.check(event)
        if event.kind == "default":
            self._remove(event.bond)
            self._say(DROPPED, event)
        else:
            self._log.stays(event, day)

    def _defaults(self, bond: int, after: int, last: int) -> bool:
        return any((e.bond, e.kind) == (bond, "default") for e in self._events.between(after, last))

    def _remove(self, bond: int) -> None:
        self._whole[bond], self._received[bond] = False, 0
        self.changed.add(bond)

    def _say(self, notice: Notice, event: Event, **facts: str) -> None:
        isin = self._universe.isin[event.bond]
        self._notes.add(notice, isin, event.day, event=event.kind, **facts)
