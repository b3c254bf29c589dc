"""What may lie behind a difference in a bond index: a value, an amount, a factor or an event."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, Floats, as_date, as_day
from indexcore.bonds.dates import numbered
from indexcore.inputs.constituents.statements import CASH
from indexcore.methodologies.bond_index.constituents import lines
from indexcore.methodologies.bond_index.constituents.omissions import (
    MOST_TRIED,
    missed_coupons,
    missed_events,
)
from indexcore.methodologies.bond_index.constituents.recalculated import (
    OfAComposition,
    OfADay,
    Recalculated,
    factors,
)
from indexcore.methodologies.bond_index.data.events import PAR
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.bond_index.holdings.composition import Composition
from indexcore.methodologies.common.bond_edits import edited, with_event
from indexcore.methodologies.common.holdings import (
    MEMBERSHIP,
    Disagreement,
    InputValue,
    ProviderChange,
    code_of,
    entering,
    fitted,
    imprecision,
    simplest,
)

SIZES = ("holding", "market_value", "weight")  # the fields that show how much is held


class Around:
    """The changes for one difference. `every` is all that are left."""

    def __init__(
        self, recalculated: Recalculated, found: Disagreement, every: Sequence[Disagreement]
    ) -> None:
        self._recalculated, self._found, self._done = recalculated, found, recalculated.done
        self._universe = self._done.method.universe
        self._every = every
        self._day = found.date if np.isnat(found.dated) else found.dated

    @cached_property
    def _bond(self) -> int:
        return int(self._universe.positions([self._found.id])[0])

    @cached_property
    def _same_day(self) -> list[Disagreement]:
        return [e for e in self._every if (e.date, e.side) == (self._found.date, self._found.side)]

    @cached_property
    def period(self) -> int:
        found = self._found
        if found.side == "pro-forma":
            at = lines.projected_period(self._recalculated, found.date)
        else:
            at = (lines.place(self._recalculated, found.date, found.moment) or [None])[0]
        assert at is not None
        return at

    @cached_property
    def composition(self) -> Composition:
        own = self._recalculated.composition(self.period)
        assert own
        return own

    @property
    def _first_return(self) -> np.datetime64:
        return as_day(date_of(self.composition.rebalance.rebalance_day)) + DAY

    def stated(self, fields: Sequence[str]) -> Iterator[ProviderChange]:
        """`fields` are those that the file has. A value that it lacks may be implied."""
        found, field = self._found, self._found.field
        if field == "price" and not found.form:
            yield entering(found, field, InputValue(found.id, self._day, found.theirs))
        elif field == "fx":
            yield self._exchange_rate()
        elif field == "cash" or found.id == CASH:
            yield from self._cash()
        elif self._bond < 0:
            return
        elif field in ("price", "accrued"):
            yield self._per_100(field)
        elif field == MEMBERSHIP:
            yield from self._membership()
        elif field == "amount":
            yield from self._amounts(found, found.ratio)
        elif field == "holding":
            yield self._holding()
        else:
            lacking = next((name for name in ("price", "accrued") if name not in fields), "")
            if lacking and np.isfinite(found.points):
                yield from self._implied_exchange_rate() if "fx" not in fields else ()
                yield replace(self._per_100(lacking), implied=True)
            if field in SIZES:
                yield (
                    self._holding()
                    if "holding" not in fields
                    else replace(
                        self._holding(),
                        code=code_of(field),
                        ours=found.ours * found.shown,
                        theirs=found.theirs * found.shown,
                        implied=False,
                    )
                )

    def _per_100(self, field: str) -> ProviderChange:
        found, market = self._found, self._done.method.market
        marks = market.on(int(numbered(self._day)), np.array([self._bond]))
        ours = (marks.bid if field == "price" else marks.accrued).item()
        theirs = simplest(ours + found.points, found.error / abs(found.per_point))[0]
        if field == "accrued":
            more = OfADay("accrued", int(numbered(self._day)), found.id, theirs - ours)
            change = entering(found, field, None, more)
        else:
            found = found._replace(filled=not marks.current.item())
            change = entering(found, field, InputValue(found.id, self._day, theirs))
        return replace(change, ours=ours, theirs=theirs)

    def _in_its_currency(self) -> tuple[list[Disagreement], int]:
        """The differences of this field in the bond's currency, and the bonds held in it."""
        codes, found = self._universe.currency.codes, self._found
        own = [each for each in self._same_day if each.field == found.field and each.id != CASH]
        alike = codes[self._universe.positions([each.id for each in own])] == codes[self._bond]
        held = np.count_nonzero(codes[self.composition.bonds] == codes[self._bond])
        return [each for each, same in zip(own, alike, strict=True) if same], int(held)

    def _rate(
        self, factor: float, error: float, alike: Sequence[Disagreement]
    ) -> ProviderChange | None:
        """The series of the bond's currency, if one unit of that is worth `factor` times ours."""
        rules, market = self._done.definition, self._done.method.market
        name = rules.fx_id(self._universe.currency[self._bond])
        if name not in self._done.data.series:
            return None
        ours = 1 / market.on(int(numbered(self._day)), np.array([self._bond])).fx.item()
        theirs = simplest(ours / factor, error * ours / factor)[0]
        found = self._found._replace(filled=self._day not in self._done.data.series[name].dates)
        change = entering(found, "fx", InputValue(name, self._day, theirs))
        return replace(change, subject=name, ours=ours, theirs=theirs, stated=tuple(alike))

    def _exchange_rate(self) -> ProviderChange:
        found, (alike, held) = self._found, self._in_its_currency()
        factor = 1 / found.ratio if found.form == lines.INVERSE else found.ratio
        alike = [found, *(e for e in alike if e.theirs == found.theirs and e is not found)]
        if 2 * len(alike) > held and (
            rate := self._rate(factor, found.error / found.theirs, alike)
        ):
            return rate
        ours = 1 / found.ours if found.form == lines.INVERSE else found.ours
        more = OfADay("fx", int(numbered(self._day)), found.id, ours * (factor - 1))
        own = found._replace(subject=found.id)
        return entering(own, "fx", None, more)

    def _implied_exchange_rate(self) -> Iterator[ProviderChange]:
        found, (alike, held) = self._found, self._in_its_currency()
        best = min(alike, key=lambda each: each.error / abs(each.theirs or 1))
        error = best.error / abs(best.theirs or 1)
        if len(alike) == held > 1 and (rate := self._rate(best.ratio, error, [found])):
            yield replace(rate, implied=True, imprecision=imprecision(best))

    def _cash(self) -> Iterator[ProviderChange]:
        """The cash of the whole index is booked on its first bond."""
        found, valued = self._found, self._recalculated.valued(self.period)
        isin, points = found.id, found.points
        if found.id == CASH:
            row = int(np.searchsorted(valued.period.days, numbered(self._day)))
            lot = int(np.argmax(valued.held[row]))
            isin = self._universe.isin[valued.period.bonds[lot]]
            worth = valued.period.holding[lot] * valued.marks.fx[row, lot] / PAR
            points = (found.theirs - found.ours) / worth
        if np.isfinite(points):
            yield entering(
                found, "cash", None, OfADay("cash", int(numbered(self._day)), isin, points)
            )

    def _held(self, isin: str) -> float:
        own = self.composition
        return float(own.holding[own.bonds == self._universe.positions([isin])].sum())

    def _of_the_composition(
        self, change: ProviderChange, *holdings: OfAComposition
    ) -> ProviderChange:
        return replace(change, overlays=holdings, first=self._first_return)

    def _holding(self) -> ProviderChange:
        found, ours = self._found, self._held(self._found.id)
        day = self.composition.rebalance.rebalance_day
        change = replace(entering(found, "holding"), implied=found.field != "holding")
        change = replace(change, ours=ours, theirs=ours * found.ratio)
        return self._of_the_composition(change, OfAComposition(day, found.id, ours * found.ratio))

    def _factor(self) -> float:
        country = self._universe.country
        return float(factors(self.composition, country.names)[country.codes[self._bond]])

    def _membership(self) -> Iterator[ProviderChange]:
        found, own = self._found, self.composition
        change = replace(
            entering(found, MEMBERSHIP), ours=bool(found.ours), theirs=bool(found.theirs)
        )
        by_the_rules = float(own.choice.amounts[self._bond]) * self._factor() * found.theirs
        for holding, reweighs in (
            (by_the_rules, True),
            (found.holding, False),
            (by_the_rules, False),
        ):
            if not found.theirs or holding > 0:
                held = holding if found.theirs else 0.0
                new = OfAComposition(own.rebalance.rebalance_day, found.id, held, reweighs)
                yield self._of_the_composition(change, new)

    def _amounts(
        self, found: Disagreement, ratio: float, error: float = 0.0
    ) -> Iterator[ProviderChange]:
        """Another amount outstanding: from this selection on, or throughout."""
        own = self.composition
        ours = float(own.choice.amounts[self._universe.positions([found.id])[0]])
        share = error + found.error / abs(found.theirs or 1)
        theirs = simplest(ours * ratio, ours * ratio * share)[0]
        selected = pd.Timestamp(date_of(own.rebalance.selection_day))

        def from_then(table: pd.DataFrame) -> pd.DataFrame:
            same = (table["isin"] == found.id) & (table["date"] == selected)
            row = pd.DataFrame({"date": [selected], "isin": found.id, "amount": theirs})
            return pd.concat([table[~same], row.astype(table.dtypes)], ignore_index=True)

        def throughout(table: pd.DataFrame) -> pd.DataFrame:
            more = table["amount"] * np.where(table["isin"] == found.id, theirs / ours, 1.0)
            return table.assign(amount=more)

        change = replace(
            entering(found, "amount"),
            ours=ours,
            theirs=theirs,
            day=selected.date(),
            implied=found.field != "amount",
            imprecision=min(share * ratio / abs(ratio - 1), 1.0) if ratio != 1 else 0.0,
        )
        if np.isfinite(theirs) and theirs > 0:
            yield replace(
                change,
                edit=partial(edited, name="amounts", change=from_then),
                first=self._first_return,
            )
            yield replace(
                change, edit=partial(edited, name="amounts", change=throughout), first=None
            )

    def reweighings(self) -> Iterator[ProviderChange]:
        """The roots of other holdings: one bond's amount, or one country's weight."""
        found, own, country = self._found, self.composition, self._universe.country
        if found.field == MEMBERSHIP:
            yield from self._entrants()
        if found.field not in SIZES:
            return
        stated = {each.id: each for each in self._same_day if each.field == found.field}
        known = [stated.get(isin) for isin in self._universe.isin[own.bonds]]
        ratio = np.array([each.ratio if each else 1.0 for each in known])
        error = np.array([each.error / abs(each.theirs or 1) if each else 0.0 for each in known])
        if not (ratio > 0).all():  # no amount or weight gives a size of zero
            return
        codes, odd, whole = country.codes[own.bonds], [], []
        for code in np.unique(codes[ratio != 1]):
            bonds = np.flatnonzero(codes == code)
            for at in bonds[
                np.argsort(-np.abs(np.log(ratio[bonds] / np.median(ratio[bonds]))))[:2]
            ]:
                if (others := bonds[bonds != at]).size:
                    peer = others[np.argsort(ratio[others])[len(others) // 2]]
                    if abs((against := ratio[at] / ratio[peer]) - 1) > error[at] + error[peer]:
                        odd.append((abs(np.log(against)), at, against, peer))
            if (ratio[bonds] != 1).all() and np.ptp(ratio[bonds]) <= 2 * (error * ratio)[
                bonds
            ].max():
                whole.append(bonds)
        for _, at, against, peer in sorted(odd, reverse=True)[:MOST_TRIED]:
            lead = known[at] or found._replace(id=self._universe.isin[own.bonds[at]])
            lead = lead._replace(subject=lead.id)
            for change in self._amounts(lead, against, error[peer] or error.max()):
                yield change if known[at] else replace(change, stated=())
        whole.sort(key=lambda bonds: -abs(np.log(ratio[bonds[0]])))
        for bonds in whole[:MOST_TRIED] if len(whole) and max(map(len, whole)) > 1 else ():
            best = bonds[np.argmin(error[bonds])]
            yield self._country_weight(known[best], bonds, ratio[best])

    def weights_at_the_weighing(self) -> tuple[Floats, float]:
        """Each country's weight under the provider's holdings, and the share it may be off by."""
        own, found = self.composition, self._found
        stated = {each.id: each for each in self._same_day if each.field == found.field}
        ratio = [stated[n].ratio if n in stated else 1.0 for n in self._universe.isin[own.bonds]]
        prices = self._done.method.market.on(own.weighing_day, own.bonds).dirty_value()[0]
        values = np.bincount(self._universe.country.codes[own.bonds], own.holding * ratio * prices)
        error = max(each.error / abs(each.theirs or 1) for each in stated.values())
        return values / (values.sum() or 1.0), 2 * error

    def fitted(self, name: str, value: float, error: float) -> Iterator[ProviderChange]:
        """A parameter of the weighing, throughout or from this rebalance on."""
        rules = self._done.method.at(self.composition.rebalance).definition
        since = as_date(self._done.definition.calendar().shift(self._first_return - DAY, 1))
        yield fitted(name, getattr(rules, name), value, error, None)
        yield replace(fitted(name, getattr(rules, name), value, error, since), first=as_day(since))

    def _country_weight(self, lead: Disagreement, bonds: Any, ratio: float) -> ProviderChange:
        own, country = self.composition, self._universe.country
        code = country.codes[own.bonds[bonds[0]]]
        ours = float(own.weights[code])
        change = replace(
            entering(lead, "country-weight"),
            subject=country.names[code],
            ours=ours,
            theirs=ours * ratio / (1 + ours * (ratio - 1)),
            day=date_of(own.weighing_day),
            implied=True,
        )
        isins, day = self._universe.isin[own.bonds[bonds]], own.rebalance.rebalance_day
        holdings = zip(isins, own.holding[bonds] * ratio, strict=True)
        return self._of_the_composition(change, *(OfAComposition(day, *each) for each in holdings))

    def _entrants(self) -> Iterator[ProviderChange]:
        """A bond that only the provider holds may have a larger amount in its data."""
        own, country = self.composition, self._universe.country
        entrants = [e for e in self._same_day if e.field == MEMBERSHIP and e.holding > 0]
        ratios = {each.id: each.ratio for each in self._same_day if each.field == "holding"}
        for each in entrants[:MOST_TRIED]:
            bond = int(self._universe.positions([each.id])[0])
            if bond < 0 or not (ours := own.choice.amounts[bond]) > 0:
                continue
            peers = self._universe.isin[own.bonds[country.codes[own.bonds] == country.codes[bond]]]
            moved = float(np.median([ratios.get(peer, 1.0) for peer in peers] or [1.0]))
            amount = each.holding / moved / factors(own, country.names)[country.codes[bond]]
            if abs(amount / ours - 1) > 2 * (share := each.error / each.holding):
                lead = each._replace(error=0.0)
                yield from self._amounts(lead, amount / ours, 2 * share)

    def events(self) -> Iterator[ProviderChange]:
        """An event or a coupon that the provider missed, or an event that our data lack."""
        found, done = self._found, self._done
        concerned = {each.id for each in self._same_day if each.field == found.field}
        yield from missed_events(
            done, {found.id} if found.field != MEMBERSHIP else concerned, self._day
        )
        if found.side == "pro-forma":
            return
        if found.field in ("cash", "accrued", "dirty_price", "market_value", "weight"):
            gap = (found.theirs - found.ours) if found.id == CASH else None
            yield from missed_coupons(self._recalculated, self.period, self._day, found.id, gap)
        if self._bond < 0 or self._bond not in self.composition.bonds:
            return
        if found.field == "price" and self._bond in [
            each.bond for each in self._universe.events.spells
        ]:
            other = "frozen" if done.definition.default_price == "latest" else "latest"
            ours, settings = done.definition.default_price, {"default_price": other}
            yield ProviderChange(
                code="parameter",
                subject="default_price",
                ours=ours,
                theirs=other,
                settings=settings,
            )
        elif found.field == "accrued" and abs(found.theirs) <= found.error:
            yield self._event("flat", self._day, np.nan)
        elif found.field in ("price", "cash", MEMBERSHIP) and any(
            each.id == found.id
            and (each.field == "cash" or (each.field == MEMBERSHIP and each.ours))
            for each in self._every
        ):
            yield from self._redemptions()

    def _redemptions(self) -> Iterator[ProviderChange]:
        """At the price that the file states or its cash implies, or else at par."""
        marks = self._done.method.market.on(int(numbered(self._day)), np.array([self._bond]))
        interest = marks.accrued.item() * self._done.definition.proceeds_include_accrued()
        prices = []
        for each in (each for each in self._same_day if each.id == self._found.id):
            if each.field == "price" and not each.form:
                prices.append(each.theirs)
            elif each.field == "cash" and each.points > interest:
                prices.append(simplest(each.points - interest, each.error / each.per_point)[0])
        for price in dict.fromkeys([*prices, PAR]):
            yield self._event("redemption", self._day, price)

    def _event(self, kind: str, day: np.datetime64, price: float) -> ProviderChange:
        isin = self._found.id
        return ProviderChange(
            code="unreported-default" if kind == "flat" else "unreported-redemption",
            subject=isin,
            theirs=None if np.isnan(price) else price,
            day=as_date(day),
            first=day,
            edit=partial(with_event, day=day, isin=isin, event=kind, price=price),
        )
