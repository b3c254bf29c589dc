"""The records that pass from a selection to the days on which it is held. Days are numbered."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from indexcore.arrays import Flags, Floats, Integers, Values
from indexcore.methodologies.bond_index.data.lookups import NEVER


@dataclass(frozen=True, kw_only=True)
class Rebalance:
    selection_day: int
    rebalance_day: int
    capping_day: int = NEVER


class Verdicts:
    """Every bond is in until a rule rejects it. The first reason stands."""

    def __init__(self, bonds: int) -> None:
        self.reasons = ["selected"]
        self.codes: Values = np.zeros(bonds, dtype=np.int8)
        self.passed: Flags = np.ones(bonds, dtype=bool)

    def reject(self, hit: Flags, reason: str) -> None:
        hit = hit & self.passed
        self.codes[hit] = len(self.reasons)
        self.passed = self.passed & ~hit
        self.reasons.append(reason)

    def rejected(self, reason: str) -> Integers:
        code = self.reasons.index(reason) if reason in self.reasons else -1
        return np.flatnonzero(self.codes == code)

    def summary(self, among: Flags | slice = slice(None)) -> str:
        counts = np.bincount(self.codes[among], minlength=len(self.reasons))
        return "; ".join(f"{why}: {n}" for why, n in zip(self.reasons, counts, strict=True) if n)

    def why_none(self, among: Flags) -> str:
        return f"no eligible bond ({self.summary(among)})"


@dataclass(frozen=True)
class Held:
    """The bonds that are held into a rebalance, ascending."""

    bonds: Integers = field(default_factory=lambda: np.zeros(0, np.int64))
    holding: Floats = field(default_factory=lambda: np.zeros(0))
    since: Integers = field(default_factory=lambda: np.zeros(0, np.int64))  # settlement of entry

    def spread(self, values: Values, bonds: Integers, otherwise: float) -> Values:
        """One of `values` for each of `bonds` that is held."""
        at = np.searchsorted(self.bonds, bonds)
        found = np.append(self.bonds, -1)[at] == bonds
        return np.where(found, np.append(values, otherwise)[at], otherwise)


@dataclass(frozen=True)
class Payment:
    """What a payment in kind adds to the scheduled coupons, per 100 nominal."""

    row: int
    lot: int
    amount: float


class Exit(NamedTuple):
    """How a lot leaves: it is paid out, or it has a successor."""

    row: int
    lot: int
    quoted_as: int  # on its last day: its own bond, or the parent that it has joined
    funged_on: int  # the date from which it is that parent
    called_on: int = NEVER  # the date to which `interest` takes the place of its coupon
    price: float = np.nan  # this and the next are paid out, per 100 nominal
    interest: float = 0.0
    successor: int = -1  # the lot that takes its place, or the first of several
    keeps_nominal: bool = False
    merges: bool = False  # the successor is the same holding under its parent's name
    nominals: tuple[float, ...] = (1.0,)  # the proportions of its successors

    @property
    def successors(self) -> range:
        return range(self.successor, self.successor + len(self.nominals) * (self.successor >= 0))


@dataclass(frozen=True, kw_only=True)
class Period:
    """From one rebalance's close to the next. Rows are positions in `days`.

    A lot is a fixed nominal of one bond: each member of the composition, then each bond that
    enters through an event. It is bought at the close of `first`, and last counts on `last`.
    """

    days: Integers
    bonds: Integers
    holding: Floats
    first: Integers
    last: Integers  # past the final row for a lot that is held to the end
    since: Integers  # the settlement date from which the index has owned the bond
    new: Flags
    ask_share: Floats  # of the lot, bought at the ask
    exits: tuple[Exit, ...]
    in_kind: tuple[Payment, ...]
    events: tuple[tuple[int, int, str], ...]  # row, lot and kind

    def survivors(self) -> Flags:
        """A bond that enters on the last day is still to be bought by the next composition."""
        earlier = self.first < max(len(self.days) - 1, 1)
        return (self.last >= len(self.days)) & (earlier | ~self.new)

    def closing(self) -> Held:
        kept = self.survivors()
        bonds, lots = np.unique(self.bonds[kept], return_inverse=True)
        since = np.full(len(bonds), NEVER)
        np.minimum.at(since, lots, self.since[kept])
        return Held(bonds, np.bincount(lots, self.holding[kept]).astype(float), since)
