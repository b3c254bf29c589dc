"""Where a holding goes on the business day on which its bond ends."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.data.events import PAR, PAYOUTS, Event
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.holdings.positions import Rebalance
from indexcore.methodologies.bond_index.method import Method


@dataclass(frozen=True)
class Route:
    """All that befalls one holding by that day's close, so that no order of bonds matters."""

    path: list[Event]
    quoted_as: int  # its own bond, or the parent that it has joined
    target: int  # the bond that it becomes (the first, if several), or that is paid out
    payout: Event | None = None
    merges: bool = False  # a funge into a parent that the index has, and nothing else
    sold: bool = False  # a funge into a parent that the index cannot have
    offer: tuple[tuple[int, float], ...] = ()  # if it becomes several bonds: each with its nominal

    @property
    def exchanged(self) -> bool:
        return self.target != self.quoted_as

    @property
    def package(self) -> tuple[tuple[int, float], ...]:
        """The bonds that it becomes, each with its nominal in one unit of the package."""
        return self.offer or ((self.target, 1.0),)


def route(method: Method[BondDefinition], bond: int, day: int, has: Callable[[int], bool]) -> Route:
    """`has` says whether the index had a bond before that day."""
    path = method.universe.events.path(bond, day)
    funges = list(takewhile(lambda each: each.kind == "funge", path))
    for funge in funges:
        method.universe.check_funge(funge)
    parent = funges[-1].new if funges else bond
    if funges and not (has(parent) or eligible_on(method, parent, day)):
        return Route(funges, bond, bond, sold=True)
    payout = path[-1] if path[-1].kind in PAYOUTS else None
    target = payout.bond if payout else path[-1].new
    legs = method.universe.events.legs(path[-1])
    offer = tuple((leg.new, leg.new_nominal / PAR) for leg in legs) if len(legs) > 1 else ()
    way = Route(path, parent, target, payout, merges=path == funges and has(parent), offer=offer)
    for received, _ in way.package:
        method.universe.check_terms(received)
    return way


def eligible_on(method: Method[BondDefinition], parent: int, day: int) -> bool:
    """Whether the parent of a funged tranche meets the criteria on the day (SOLERP §3.3, 5c)."""
    today = Rebalance(selection_day=day, rebalance_day=day)
    return bool(method.eligible(today, method.amounts(day, Notes())).passed[parent])


def keeps_nominal(method: Method[BondDefinition], way: Route) -> bool:
    if way.exchanged:
        return False
    return way.merges or bool(way.payout) or method.FUNGE_KEEPS_NOMINAL


def exchange_ratio(method: Method[BondDefinition], way: Route, day: int, notes: Notes) -> float:
    """Units of the package for one unit of the holding, which is sold at its bid."""
    if keeps_nominal(method, way):
        return 1.0
    market = method.market
    bonds, nominals = zip(*way.package, strict=True)
    marks = market.on(day, np.array([way.quoted_as, *bonds]), notes)
    clean = marks.bid.copy()
    if method.definition.entries_at == "ask":
        clean[0, 1:] = market.quotes.ask[marks.rows[0, 1:]]
    values = marks.value(clean + marks.accrued)[0]
    return float(values[0] / (values[1:] * nominals).sum())
