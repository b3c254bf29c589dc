"""What the events say of each bond, whether or not it is held (SOLERP §3.3, SOLGGDP §4.4)."""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from indexcore.arrays import Flags, Integers, Values, as_days
from indexcore.bonds.vocabulary import EXCHANGES
from indexcore.errors import InputError
from indexcore.methodologies.bond_index.data.lookups import NEVER, day_numbers, source
from indexcore.methodologies.bond_index.definition import BondDefinition

PAR = 100.0
PAYOUTS = ("redemption", "tender")
EXITS = (*PAYOUTS, *EXCHANGES, "funge")

# On one day a tranche first joins its parent. Then a bond's standing changes, it pays, and it may
# leave.
_ORDER = ("funge", "cure", "flat", "default", "pik", *EXCHANGES, *PAYOUTS)


@dataclass(frozen=True)
class Event:
    day: int
    bond: int
    kind: str
    acts: bool = True
    price: float = math.nan
    fraction: float = math.nan
    mandatory: bool = False
    new: int = -1  # the bond that `new_isin` is part of on that day
    new_isin: str = ""
    new_nominal: float = math.nan  # that the offer gives of the new bond, for 100 of the old
    listed: bool = True  # false for the repayment at maturity

    def follows(self, other: "Event") -> bool:
        """Whether this exit comes after another event of its bond. Only a funge opens its day."""
        return other.day < self.day + (self.kind != "funge" and other.kind not in EXITS)


class Spell(NamedTuple):
    """A time in which a bond is flat or in default, up to but without the day of its cure."""

    bond: int
    kind: str
    first: int
    cured: int


class Events:
    def __init__(
        self,
        definition: BondDefinition,
        table: pd.DataFrame | None,
        isin: Values,
        maturity: Integers,
        last: int,
    ) -> None:
        self._isin = isin
        self._source = "events" if table is None else source(table, "events")
        known = [] if table is None else _events(table, isin, definition.exchange_threshold)
        known = sorted(
            (each for each in known if each.day <= last),
            key=lambda each: (each.day, _ORDER.index(each.kind), each.bond, each.new),
        )
        self._exits = _first_exits(known)
        self._all = [replace(each, new=self.joined(each.new, each.day)) for each in known]
        self._exits = _first_exits(self._all)
        self._days = [each.day for each in self._all]
        self.funges = [each for each in self.of_kind("funge") if each is self._exits[each.bond]]
        self.gone_from = np.full(len(isin), NEVER)
        self.gone_from[list(self._exits)] = [each.day for each in self._exits.values()]

        self.spells = _spells(self._all)
        self.default_from = np.full(len(isin), NEVER)
        repaid = maturity.copy()
        for bond, kind, first, cured in self.spells:
            if kind == "default":
                self.default_from[bond] = min(self.default_from[bond], first)
                if first <= repaid[bond] < cured:
                    repaid[bond] = cured
        self.leaves_on = np.minimum(self.gone_from, repaid)  # by an event, or at its maturity

    def between(self, after: int, last: int) -> list[Event]:
        return self._all[bisect_right(self._days, after) : bisect_right(self._days, last)]

    def of_kind(self, *kinds: str) -> list[Event]:
        return [each for each in self._all if each.kind in kinds]

    def joined(self, bond: int, day: int) -> int:
        """The bond itself, or the parent that it has been funged into by that day."""
        seen = set()
        while (funge := self._exits.get(bond)) and bond not in seen:
            if funge.kind != "funge" or funge.day > day or funge.new < 0:
                break
            seen.add(bond)
            bond = funge.new
        return bond

    def standing(self, kind: str, day: int) -> Flags:
        """Which bonds are "flat", or in "default", on that day."""
        hit = np.zeros(len(self._isin), dtype=bool)
        hit[[s.bond for s in self.spells if s.kind == kind and s.first <= day < s.cured]] = True
        return hit

    def without_interest(self, days: Integers, bonds: Integers) -> Flags:
        """Whether each bond is flat or in default. `days` has one for each bond, or is a column."""
        stopped = np.zeros(np.broadcast_shapes(days.shape, bonds.shape), dtype=bool)
        if stopped.size:
            earliest, latest = days.min(), days.max()
            for bond, _, first, cured in self.spells:
                if first <= latest and cured > earliest and (own := bonds == bond).any():
                    stopped |= own & (days >= first) & (days < cured)
        return stopped

    def exit_of(self, bond: int) -> Event:
        """The first event that ends the bond, or else its repayment."""
        day = int(self.leaves_on[bond])
        if day == self.gone_from[bond] != NEVER:
            return self._exits[bond]
        return Event(day, bond, "redemption", price=PAR, listed=False)

    def legs(self, event: Event) -> list[Event]:
        """The rows of an exchange, one for each bond that it gives. Any other event has one."""
        if event.kind not in EXCHANGES:
            return [event]
        same_day = self.between(event.day - 1, event.day)
        return [each for each in same_day if (each.bond, each.kind) == (event.bond, event.kind)]

    def path(self, bond: int, last: int) -> list[Event]:
        """The checked exits up to `last` of a bond in the index, and of those that it becomes."""
        path: list[Event] = []
        while self.leaves_on[bond] <= last:
            event = self.exit_of(bond)
            if path and (event.day < path[-1].day or any(each.bond == bond for each in path)):
                ended = event.kind if event.listed else "maturity"
                raise self.fault(
                    path[-1],
                    f"names {path[-1].new_isin}, which ends with its {ended} on "
                    f"{as_days(event.day)}. Correct the new_isin or one of the dates.",
                )
            self.check(event)
            path.append(event)
            if len(legs := self.legs(event)) > 1:
                self._check_legs(legs, last)
            if event.kind in PAYOUTS or len(legs) > 1:
                break
            bond = event.new
        return path

    def _check_legs(self, legs: list[Event], last: int) -> None:
        for leg in legs:
            self.check(leg)
            if not leg.acts:
                raise self.fault(leg, "has rows with different fractions. Give the same in each.")
            if not leg.new_nominal > 0:
                raise self.fault(
                    leg,
                    f"is into {len(legs)} bonds, and has no new_nominal for {leg.new_isin}. Give "
                    "in each row the nominal of that bond which is offered for 100 of the old one.",
                )
            if self.leaves_on[leg.new] <= last:
                raise self.fault(
                    leg,
                    f"names {leg.new_isin}, which ends on {as_days(self.leaves_on[leg.new])}. "
                    "Each of several new bonds must outlast the business day of the exchange.",
                )

    def with_successors(self, bonds: Flags) -> Flags:
        """The flagged bonds, and those that they may be exchanged into."""
        flagged = bonds.copy()
        exchanges = [each for each in self._exits.values() if each.kind in EXCHANGES]
        links = [(leg.bond, leg.new) for each in exchanges for leg in self.legs(each)]
        while more := [new for old, new in links if new >= 0 and flagged[old] > flagged[new]]:
            flagged[more] = True
        return flagged

    def fault(self, event: Event, what: str) -> InputError:
        return InputError(
            f"{self._source}: the {event.kind} of {self._isin[event.bond]} on "
            f"{as_days(event.day)} {what}"
        )

    def check(self, event: Event) -> None:
        """Raises if an event of a bond in the index is incomplete, or can be read in two ways."""
        if event.kind == "exchange" and event.mandatory and math.isnan(event.fraction):
            raise self.fault(event, "has no fraction. Give the share of the issue, from 0 to 1.")
        if not event.acts:
            return
        if event.kind in PAYOUTS and math.isnan(event.price):
            raise self.fault(event, "has no price. Give the clean price that is paid.")
        if event.kind in (*EXCHANGES, "funge") and event.new in (-1, event.bond):
            named = f"names {event.new_isin}" if event.new_isin else "has no new_isin"
            raise self.fault(
                event,
                f"{named}. Give the ISIN of another bond in the bonds table, which is not itself "
                "funged into this one.",
            )
        if event.kind == "pik" and not math.isnan(event.price + event.fraction):
            raise self.fault(
                event,
                "has both a price and a fraction. Give either the payment's value for 100 held as "
                "price, or the new nominal for each unit held as fraction.",
            )
        rivals = EXITS if event.kind in EXITS else ("flat", "default") * (event.kind == "cure")
        for other in self.between(event.day - 1, event.day) if event.listed else ():
            rival = other.bond == event.bond and other.kind in rivals and other.acts
            if rival and other.kind != event.kind:
                what = (
                    f"contradicts its {other.kind} on the same day. Remove one of the two rows, "
                    "or correct its date."
                )
                raise self.fault(event, what)


def _events(table: pd.DataFrame, isin: Values, threshold: float) -> list[Event]:
    position = dict(zip(isin.tolist(), range(len(isin)), strict=True))
    names = ["isin", "event", "price", "fraction", "mandatory", "new_isin", "new_nominal"]
    columns = (column.tolist() for _, column in table.reindex(columns=names).items())
    rows = zip(day_numbers(table["date"]).tolist(), *columns, strict=True)
    events = []
    for day, bond, kind, price, fraction, mandatory, new, new_nominal in rows:
        if kind == "exchange" or (kind == "tender" and not mandatory):
            acts = fraction >= threshold
        else:  # without a fraction, a call or a mandatory tender is for the whole issue
            acts = not (kind in PAYOUTS and fraction < threshold)
        if bond in position:
            terms = price, fraction, mandatory, position.get(new, -1), new, new_nominal
            events.append(Event(day, position[bond], kind, acts, *terms))
    return events


def _first_exits(events: list[Event]) -> dict[int, Event]:
    return {each.bond: each for each in reversed(events) if each.kind in EXITS and each.acts}


def _spells(events: list[Event]) -> list[Spell]:
    spells: list[Spell] = []
    running: dict[tuple[int, str], int] = {}
    for event in events:
        if event.kind in ("flat", "default"):
            running.setdefault((event.bond, event.kind), event.day)
        elif event.kind == "cure":
            ended = [key for key in running if key[0] == event.bond]
            spells += [Spell(*key, running.pop(key), event.day) for key in ended]
    spells += [Spell(*key, first, NEVER) for key, first in running.items()]
    return sorted(spells, key=lambda each: each.first)
