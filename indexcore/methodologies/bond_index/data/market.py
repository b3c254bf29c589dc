"""Prices, accrued interest and FX rates of any bonds on any business days."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from indexcore.arrays import Dates, Flags, Floats, Integers, as_days
from indexcore.bonds.dates import numbered
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData, Series
from indexcore.log import LogEntry, Notice, runs
from indexcore.methodologies.bond_index.data.data_log import Notes, listed
from indexcore.methodologies.bond_index.data.events import PAR, Spell
from indexcore.methodologies.bond_index.data.lookups import Quotes, date_of, source
from indexcore.methodologies.bond_index.data.universe import Universe
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.common.fixings import fixings

NEUTRAL = {"sink_factor": 1.0, "inflation_ratio": 1.0, "capitalisation": 0.0}

# Until an event ends them, these pay the coupon and the par value that their terms say.
_LIKE_FIXED = (
    "fixed", "zero", "bill", "strip", "callable", "putable", "covered", "private-placement",
)  # fmt: skip
_SCALED_BY = {"inflation-linked": "inflation_ratio", "sinkable": "sink_factor"}
_ACCRUED_APART = 0.25  # per 100 nominal: more than any settlement lag explains

ACCRUED_FAR_OFF = Notice(
    "accrued-far-off",
    "suspect",
    "The supplied accrued interest is used, but is far from what the bond's terms give. Check the "
    "terms and settlement_days, because the coupon payments are still calculated from them.",
    warning=True,
)
VALUED_AS_FIXED = Notice(
    "valued-as-fixed",
    "suspect",
    lambda type, isins: (
        f"A bond of the type {type} is valued as a fixed-coupon bond with the terms in the bonds "
        f"table, so its payments may be wrong: {listed(isins)}."
    ),
    warning=True,
)
NO_PRICES = Notice(
    "no-prices",
    "filled",
    "No bond has a price, so the level is calculated from earlier prices.",
    warning=True,
)
TERM_NOT_USED = Notice(
    "term-not-used",
    "ignored",
    "The column {column} is not used, because this index's formula has no such term.",
    warning=True,
)
TERM_CARRIED = Notice(
    "term-carried",
    "filled",
    lambda column, rows: (
        f"{column} is blank in {rows} rows. Each takes the bond's latest earlier value, or else "
        + (f"{NEUTRAL[column]:g}." if column in NEUTRAL else "its currency's rate.")
    ),
)


@dataclass(frozen=True)
class Marks:
    """Days × bonds, per 100 nominal."""

    rows: Integers  # in the quotes
    current: Flags  # the price is the day's own
    bid: Floats
    accrued: Floats
    fx: Floats  # index currency for one unit of the bond's
    terms: dict[str, Floats]  # those of NEUTRAL that the prices supply
    without_interest: Flags  # flat or in default
    excess_accrued: Floats | None  # by how much a supplied accrued interest is above ours

    def put(self, at: tuple[int, int], other: "Marks") -> None:
        """Writes the marks of one bond on one day into a cell of these."""
        for name in ("rows", "current", "bid", "accrued", "fx", "without_interest"):
            getattr(self, name)[at] = getattr(other, name).item()
        for name, values in self.terms.items():
            values[at] = other.terms[name].item()
        if self.excess_accrued is not None and other.excess_accrued is not None:
            self.excess_accrued[at] = other.excess_accrued.item()

    def term(self, name: str) -> Floats | float:
        return self.terms.get(name, NEUTRAL[name])

    def converted(self, amount: Floats) -> Floats:
        """In the index currency, for one unit of nominal."""
        return amount * (self.term("sink_factor") * self.term("inflation_ratio") / PAR) * self.fx

    def value(self, price: Floats) -> Floats:
        """The market value of one unit of nominal at `price` (SOLERP §3.1)."""
        return self.converted(price + self.term("capitalisation"))

    def dirty_value(self) -> Floats:
        return self.value(self.bid + self.accrued)


class BondQuotes:
    def __init__(
        self,
        definition: BondDefinition,
        data: MarketData,
        first: int,
        last: int,
        like: "BondQuotes | None" = None,
    ) -> None:
        self.definition, self.data, self.last = definition, data, last
        universe = Universe(definition, data, first, last, like.universe if like else None)
        self.universe: Universe = universe
        self.source = source(data.tables["prices"], "prices")
        self.quotes: Quotes = (
            like.quotes
            if like
            and like.universe.coupons is universe.coupons
            and like.data.tables["prices"] is data.tables["prices"]
            and like.last >= last
            else self._quotes()
        )
        quotes = self.quotes
        self._supplied = {n: quotes.column(n) for n in ("accrued", "yield") if quotes.has(n)}
        self._terms = {n: quotes.carried(n) for n in definition.OPTIONAL_TERMS if quotes.has(n)}

        calendar = definition.calendar()
        beyond = calendar.shift(date_of(last), definition.settlement_days)
        self.open_days = numbered(calendar.days(date_of(first), beyond))
        self._rates = np.column_stack([self._rate(each) for each in universe.currency.names])

    def _quotes(self) -> Quotes:
        prices, universe = self.data.tables["prices"], self.universe
        if prices["isin"].dtype != "category":
            prices = prices.astype({"isin": "category"})
        bond_of = universe.positions(prices["isin"].cat.categories)
        bond_of[~np.append(universe.holdable, False)[bond_of]] = -1
        return Quotes(prices, bond_of, len(universe.all), self.last)

    def with_carried_rows(self, rows: Integers) -> Integers:
        """Rows of the quotes, and the earlier ones from which they take a blank term."""
        rows = np.concatenate([rows, *(self.quotes.origins(name)[rows] for name in self._terms)])
        return rows[rows >= 0]

    def settlement(self, days: Integers) -> Integers:
        at = np.searchsorted(self.open_days, days) + self.definition.settlement_days
        return self.open_days[at]

    def open_from(self, day: int) -> int:
        """The first business day on or after `day`."""
        return int(self.open_days[np.searchsorted(self.open_days, day)])

    def on(self, day: int, bonds: Integers, notes: Notes | None = None) -> Marks:
        return self.marks(np.array([day]), bonds, notes)

    def marks(
        self, days: Integers, bonds: Integers, notes: Notes | None, held: Flags | None = None
    ) -> Marks:
        """For ascending business days. Outside `held`, values mean nothing and none is missed."""
        quotes, events = self.quotes, self.universe.events
        held = np.ones((1, 1), dtype=bool) if held is None else held
        rows = quotes.rows(days, bonds)
        if rows.min() < 0 and (unpriced := np.argwhere((rows < 0) & held)).size:
            day, bond = unpriced[0]
            raise InputError(
                f"{self.source}: the index holds {self.universe.isin[bonds[bond]]} on "
                f"{as_days(days[day])}, but it has no price up to that day. Supply one."
            )
        current = quotes.day.take(rows) == days[:, None]
        if notes:
            notes.filled(days, rows, ~current & held)
        accrued = self.universe.coupons.accrued_by_day(bonds, self.settlement(days))
        stopped, excess = events.without_interest(days[:, None], bonds), None
        if "accrued" in self._supplied:
            supplied = self.supplied("accrued", days, rows)
            excess = np.nan_to_num(supplied - accrued)
            if notes:
                apart = (np.abs(excess) > _ACCRUED_APART) & ~stopped
                self._doubt_accrued(notes, days, bonds, apart & held)
            accrued = np.where(np.isnan(supplied), accrued, supplied)
        accrued[stopped] = 0
        for spell, row in self.frozen_prices(days[-1]):
            rows[
                ((days >= spell.first) & (days < spell.cured))[:, None] & (bonds == spell.bond)
            ] = row
        terms = {name: values.take(rows) for name, values in self._terms.items()}
        fx = self._fx(days, bonds, terms.pop("fx", None), notes)
        terms = {name: np.nan_to_num(each, nan=NEUTRAL[name]) for name, each in terms.items()}
        return Marks(rows, current, quotes.bid.take(rows), accrued, fx, terms, stopped, excess)

    def frozen_prices(self, last: int) -> Iterator[tuple[Spell, int]]:
        """Each default up to that day whose price stands still, and that price's row."""
        for spell in self.universe.events.spells * (self.definition.default_price == "frozen"):
            if spell.kind == "default" and spell.first <= last:
                row = self.quotes.rows(np.array([spell.first]), np.array([spell.bond])).item()
                if row >= 0:
                    yield spell, row

    def supplied(self, name: str, days: Integers, rows: Integers) -> Floats:
        """Days × bonds: the "accrued" or "yield" of the day's own price, or NaN."""
        if name not in self._supplied:
            return np.full(rows.shape, np.nan)
        current = (self.quotes.day.take(rows) == days[:, None]) & (rows >= 0)
        return np.where(current, self._supplied[name].take(rows), np.nan)

    def doubt_types(self, bonds: Integers, day: int, notes: Notes) -> None:
        """Warns of those whose payments follow neither from their terms nor from the prices."""
        types = self.universe.type
        others = bonds[~types.among(_LIKE_FIXED)[bonds]]
        for name in sorted({types[bond] for bond in others}):
            own = others[types.among([name])[others]]
            if (term := _SCALED_BY.get(name)) in self._terms:
                own = own[np.isnan(self._terms[term][self.quotes.rows(np.array([day]), own)[0]])]
            notes.gather(VALUED_AS_FIXED, "Bond types", day, self.universe.isin[own], type=name)

    def _doubt_accrued(self, notes: Notes, days: Integers, bonds: Integers, apart: Flags) -> None:
        for at in np.flatnonzero(apart.any(axis=0)):
            for day in days[apart[:, at]][[0, -1]].tolist():
                notes.add(ACCRUED_FAR_OFF, self.universe.isin[bonds[at]], day)

    def _rate(self, currency: str) -> Floats:
        """On each open day; NaN where `fixings` would refuse."""
        if currency == self.definition.currency:
            return np.ones(len(self.open_days))
        series = self.data.series.get(self.definition.fx_id(currency))
        if series is None or not series.dates.size:
            return np.full(len(self.open_days), np.nan)
        dated = numbered(series.dates)
        at = np.searchsorted(dated, self.open_days, side="right") - 1
        usable = (at >= 0) & (self.open_days - dated[at] <= self.definition.max_stale_days)
        return np.where(usable, 1 / series.values[at], np.nan)

    def _fx(
        self, days: Integers, bonds: Integers, supplied: Floats | None, notes: Notes | None
    ) -> Floats:
        currency = self.universe.currency
        codes = currency.codes[bonds]
        rates = self._rates[np.searchsorted(self.open_days, days)]
        fx: Floats = rates.take(codes, axis=1)
        if supplied is not None:
            fx = np.where(np.isnan(supplied), fx, supplied)
            codes = codes[np.isnan(supplied).any(axis=0)]
        lacking = np.isnan(rates.sum(axis=0))
        for code in np.flatnonzero(np.bincount(codes)):
            name = currency.names[code]
            if lacking[code]:
                bond = bonds[np.argmax(currency.codes[bonds] == code)]
                series = self._series(name, self.universe.isin[bond], days[0])
                fixings(series, as_days(days), self.definition.max_stale_days)
            if notes and name != self.definition.currency:
                notes.fx_days.setdefault(self.definition.fx_id(name), []).append(days)
        return fx

    def _series(self, currency: str, isin: str, day: int) -> Series:
        name = self.definition.fx_id(currency)
        if name not in self.data.series:
            raise InputError(
                f"The FX series {name} is missing, and is needed from {as_days(day)} for {isin}. "
                f"Supply it as {currency} for 1 {self.definition.currency}."
            )
        return self.data.series[name]

    def unpriced(self, days: Dates) -> Iterator[LogEntry]:
        """The runs of business days on which no bond at all has a price."""
        lacking = np.array([self.quotes.latest_day(day) != day for day in numbered(days).tolist()])
        for _, first, last in runs(days, lacking):
            yield NO_PRICES.about(self.source, first, last)

    def log(self, notes: Notes) -> Iterator[LogEntry]:
        stale = self.definition.max_stale_days
        yield from notes.entries()
        events = self.universe.events
        quoted_until = np.minimum(events.default_from, events.gone_from)
        yield from notes.fills(self.quotes, self.universe.isin, stale, quoted_until)
        for name, days in notes.fx_days.items():
            used = as_days(np.unique(np.concatenate(days)))
            yield from fixings(self.data.series[name], used, stale).log
        for name in (*NEUTRAL, "fx"):
            if name not in self._terms and self.quotes.has(name):
                yield TERM_NOT_USED.about(self.source, column=name)
            elif name in self._terms and (blank := np.isnan(self.quotes.column(name)).sum()):
                yield TERM_CARRIED.about(self.source, column=name, rows=int(blank))
