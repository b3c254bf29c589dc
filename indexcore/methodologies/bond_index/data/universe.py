"""Every bond's terms, amounts and events as arrays. A bond is its position in ISIN order."""

from collections.abc import Collection, Mapping
from dataclasses import fields

import numpy as np
import pandas as pd

from indexcore.arrays import Flags, Floats, Integers, Values, as_days
from indexcore.bonds.coupons import Coupons, first_fault
from indexcore.bonds.dates import numbered
from indexcore.bonds.markets import Terms
from indexcore.bonds.terms import DATE_TERMS, BondTerms
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData
from indexcore.log import Notice
from indexcore.methodologies.bond_index.data.data_log import Notes, warning_if
from indexcore.methodologies.bond_index.data.events import PAYOUTS, Event, Events
from indexcore.methodologies.bond_index.data.lookups import (
    NEVER,
    Dated,
    date_of,
    day_numbers,
    source,
)
from indexcore.methodologies.bond_index.definition import BondDefinition

NEAR_A_COUPON = 14  # days within which a payment or a drop in accrued interest is that coupon's

_LONGEST_SETTLEMENT = 31  # days, with room for NEAR_A_COUPON

UNLIKE_PARENT = Notice(
    "tranche-unlike-parent",
    "suspect",
    "It is funged into {parent}, which has another {term}. Check that this is not an exchange.",
    warning=True,
)
TRANCHE_ADDED = Notice(
    "tranche-added",
    "assumed",
    "No amount is dated since the funge of {tranche}, so that tranche's {amount:,.0f} is added.",
)
AMOUNT_OUTDATED = Notice(
    "amount-outdated",
    "suspect",
    "No amount is dated since the {event} of {fraction:.2%} on {dated}, so the earlier one is "
    "used. Add the amount that is left to the amounts table.",
    warning=True,
)


class Labels:
    """A text column as codes into its distinct values, which are sorted."""

    def __init__(self, column: "pd.Series[str]") -> None:
        codes, distinct = pd.factorize(column, sort=True)
        self.codes: Integers = codes.astype(np.int64)
        self.names: list[str] = list(distinct)

    def __getitem__(self, bond: int) -> str:
        return self.names[int(self.codes[bond])]

    def among(self, names: Collection[str]) -> Flags:
        return np.array([name in names for name in self.names], dtype=bool)[self.codes]

    def mapped(self, values: Mapping[str, float], otherwise: float) -> Values:
        return np.array([values.get(name, otherwise) for name in self.names])[self.codes]


class Universe:
    """What is known from `first`, the earliest Selection Day, to `last`. Days are numbered."""

    def __init__(
        self,
        definition: BondDefinition,
        data: MarketData,
        first: int,
        last: int,
        like: "Universe | None" = None,
    ) -> None:
        self._given: pd.DataFrame = data.tables["bonds"]
        self._span: tuple[int, int] = first, last
        self.table = table = data.tables["bonds"].sort_values("isin", ignore_index=True)
        self.source = source(data.tables["bonds"], "bonds")
        self.isin: Values = table["isin"].to_numpy(object)
        self.all = np.arange(len(table))
        self._index = pd.Index(self.isin)
        self.country, self.currency = Labels(table["country"]), Labels(table["currency"])
        self.type, self.issuer_type = Labels(table["type"]), Labels(table["issuer_type"])
        self.maturity, self.issued = numbered(table["maturity"]), numbered(table["issue_date"])
        self.matures = table["maturity"].notna().to_numpy()
        self._shared_by_tranches = {
            "country": self.country.codes,
            "currency": self.currency.codes,
            **{name: table[name].to_numpy() for name in ("coupon", "maturity")},
        }

        ends = np.where(self.matures, self.maturity, NEVER)
        self.events = Events(definition, data.tables.get("events"), self.isin, ends, last)
        self._selectable = (ends > first) & np.logical_or.reduce(
            [
                self.type.among(rules.bond_types)
                & self.issuer_type.among(rules.issuer_types)
                & self.currency.among(rules.bond_currencies())
                for rules in definition.periods()
            ]
        )
        self.holdable: Flags = self.events.with_successors(self._selectable)
        self.terms: Terms
        self.coupons: Coupons
        self._faults: dict[int, str] = {}  # of bonds that only an exchange can bring in
        if like and like._covers(self):
            self.terms, self.coupons, self.holdable = like.terms, like.coupons, like.holdable
            self._faults = like._faults
        else:
            self.terms = self._terms(first)
            since, until = date_of(first - NEAR_A_COUPON), date_of(last + _LONGEST_SETTLEMENT)
            self.coupons = Coupons(self.terms, since, until)

        amounts = data.tables["amounts"]
        self._amount_day = np.append(day_numbers(amounts["date"]), -NEVER)
        self._amount = np.append(amounts["amount"].to_numpy(float), np.nan)
        self._amounts = Dated(self.positions(amounts["isin"]), self._amount_day[:-1])

    def _covers(self, other: "Universe") -> bool:
        """Whether this one's coupons include all that the other can need."""
        same = self._given is other._given and self._span[0] <= other._span[0]
        same = same and self._span[1] >= other._span[1]
        more = (other._selectable > self._selectable) | (other.holdable > self.holdable)
        return same and not more.any()

    def outstanding(self, day: int) -> Integers:
        """The bonds that have not been repaid at their maturity before that day."""
        return np.flatnonzero((self.maturity >= day) | (self.events.default_from <= day))

    def positions(self, isins: Collection[str]) -> Integers:
        """−1 for an unknown ISIN."""
        return np.array(
            self._index.get_indexer(pd.Index(np.asarray(isins, dtype=object))), np.int64
        )

    def _terms(self, first: int) -> Terms:
        """A bond that is not held may lack terms, and is given those of a matured one."""
        idle, terms, stand_ins = BondTerms(coupon=0.0, frequency=1, maturity=date_of(first)), {}, {}
        for name in (each.name for each in fields(BondTerms)):
            given, instead = self.table[name].to_numpy(), getattr(idle, name)
            if name in DATE_TERMS:
                given, instead = as_days(given), as_days(instead)
            terms[name], stand_ins[name] = np.where(self.holdable, given, instead), instead
        # A bond without a coupon has no frequency to give.
        terms["frequency"][(terms["coupon"] == 0) & (terms["frequency"] == 0)] = 1
        while fault := first_fault(terms):
            bond = fault[0]
            self._faults[bond] = fault[1]
            if self._selectable[bond]:
                self.check_terms(bond)
            for name, values in terms.items():
                values[bond] = stand_ins[name]
        return terms

    def check_terms(self, bond: int) -> None:
        if bond in self._faults:
            raise InputError(f"{self.source}, {self.isin[bond]}: {self._faults[bond]}. Correct it.")

    def check_funge(self, funge: Event) -> None:
        for name, labels in (("country", self.country), ("currency", self.currency)):
            if labels[funge.bond] != labels[funge.new]:
                what = (
                    f"names {funge.new_isin}, which has another {name}. A funge joins bonds with "
                    "the same terms. Correct the new_isin, or enter the event as an exchange."
                )
                raise self.events.fault(funge, what)

    def doubt_funge(self, funge: Event, notes: Notes) -> None:
        """Warns if the tranche and its parent are not the same bond by their terms."""
        for name, values in self._shared_by_tranches.items():
            own, parents = values[[funge.bond, funge.new]]
            if own != parents and not (pd.isna(own) or pd.isna(parents)):
                parent = self.isin[funge.new]
                notes.add(UNLIKE_PARENT, self.isin[funge.bond], funge.day, parent=parent, term=name)

    def amounts(self, day: int, notes: Notes) -> Floats:
        """Each bond's amount outstanding; NaN if there is none yet."""
        amounts: Floats = self._amount[self.amount_rows(day)]
        for parent in {each.new for each in self.events.funges if each.day <= day} - {-1}:
            if self.events.leaves_on[parent] > day:
                amounts[parent] += self._tranches(parent, day, notes)
        return amounts

    def _tranches(self, parent: int, day: int, notes: Notes) -> float:
        """What was funged into the parent after its latest row, which includes earlier ones."""
        dated, total = self._amount_day[self._amounts.rows(np.array([parent]), day)[0]], 0.0
        for funge in self.events.funges:
            if funge.new == parent != funge.bond and dated < funge.day <= day:
                self.doubt_funge(funge, notes)
                total += (tranche := self.amount(funge.bond, funge.day - 1))
                notice, isin = warning_if(not tranche, TRANCHE_ADDED), self.isin[funge.bond]
                notes.add(notice, self.isin[parent], funge.day, tranche=isin, amount=tranche)
        return total

    def doubt_amounts(self, eligible: Flags, day: int, notes: Notes) -> None:
        """Warns where a partial buy-back is later than the amount in use."""
        for event in self.events.of_kind(*PAYOUTS):
            if eligible[event.bond] and event.fraction > 0 and event.day <= day:
                row = self._amounts.rows(np.array([event.bond]), day)[0]
                if self._amount_day[row] < event.day:
                    notes.add(
                        AMOUNT_OUTDATED,
                        self.isin[event.bond],
                        day,
                        event=event.kind,
                        fraction=event.fraction,
                        dated=date_of(event.day),
                    )

    def amount_rows(self, day: int) -> Integers:
        """Each bond's latest row in the table of amounts, or −1."""
        return self._amounts.rows(self.all, day)

    def amount(self, bond: int, day: int) -> float:
        """One bond's amount with its tranches; zero if there is none."""
        own = np.nan_to_num(self._amount[self._amounts.rows(np.array([bond]), day)[0]])
        return float(own) + self._tranches(bond, day, Notes())
