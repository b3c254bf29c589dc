"""What the index holds in each period of the window, and at which price it was bought."""

from dataclasses import replace

import numpy as np

from indexcore.arrays import Integers
from indexcore.methodologies.bond_index.holdings.composition import Composition
from indexcore.methodologies.bond_index.holdings.positions import Period
from indexcore.methodologies.bond_index.method import Columns
from indexcore.methodologies.bond_index.worksheets.columns import (
    dates,
    isins,
    looked_up,
    money,
    nominal,
    pointer,
    stacked,
    text,
    within,
)
from indexcore.methodologies.bond_index.worksheets.pricing import Pricing
from indexcore.methodologies.bond_index.worksheets.weighing import WEIGHING
from indexcore.spreadsheet.style import COUNT, FINE_PERCENT, PRICE
from indexcore.spreadsheet.table import Column, Table

HOLDINGS = "Holdings"


class HoldingRows:
    """For each period: its lots that are bought within the window, then the bonds deleted."""

    def __init__(self, pricing: Pricing) -> None:
        self.pricing, self.live = pricing, pricing.live
        self.entries: list[Integers] = []  # for each period, its listed lots' positions
        self._exchanges: list[tuple[Columns, Columns]] = []
        self._received: dict[int, str] = {}
        self._before: dict[int, str] = {}
        before = self.live.compositions[0].before.bonds
        held = {bond: [f"{{Opening.holding@{at}}}"] for at, bond in enumerate(before.tolist())}
        parts, count, weighed = [], 0, 0
        for composition, period in zip(self.live.compositions, self.live.periods, strict=True):
            lots = np.flatnonzero(period.first < self.live.rows_of(period))
            self.entries.append(count + lots)
            for part in self._parts(composition, period, lots, weighed):
                parts.append(part)
                for row, bond in enumerate(part["bond"].tolist(), start=count):
                    if bond in held and part["status"][0] != "by an event":
                        self._before[row] = "+".join(held[bond])
                count += len(part["bond"])
            weighed += len(composition.weighed)
            held = {}
            for lot in np.flatnonzero(period.survivors()[lots]):
                cell = f"{{holding@{self.entries[-1][lot]}}}"
                held.setdefault(int(period.bonds[lot]), []).append(cell)
        self._rows = stacked(parts)

    def _parts(
        self, composition: Composition, period: Period, lots: Integers, weighed: int
    ) -> list[Columns]:
        def part(day: int, bonds: Integers, status: object, **own: object) -> Columns:
            plain = {"weighed": -1, "change": 0.0, "ask_share": 0.0, "rebalance": period.days[0]}
            columns = plain | own | {"status": np.broadcast_to(np.array(status), len(bonds))}
            return self.pricing.on(day, bonds) | {n: np.array(v) for n, v in columns.items()}

        members = slice(len(composition.bonds))
        at = np.searchsorted(composition.weighed, composition.bonds)
        found = np.append(composition.weighed, -1)[at] == composition.bonds
        planned = np.append(composition.amount * composition.factor, 0)[at] * found
        parts = [
            part(
                period.days[0],
                composition.bonds,
                np.where(period.new[members], "added", "kept"),
                weighed=np.where(found, weighed + at, -1),
                change=composition.holding - planned,
                ask_share=period.ask_share[members],
            )
        ]
        for left in (each for each in period.exits if 0 <= each.successor < len(lots)):
            day, exchange = period.days[left.row], len(self._exchanges)
            for lot, offered in zip(left.successors, left.nominals, strict=True):
                bond = period.bonds[lot : lot + 1]
                parts.append(part(day, bond, "by an event", ask_share=period.ask_share[lot]))
                received = f"{{holding@{self.entries[-1][left.lot]}}}"
                if not left.keeps_nominal:
                    received += f"*{{Exchanges.ratio@{len(self._exchanges)}}}"
                    given = self.pricing.on(day, np.array([left.quoted_as]))
                    terms = {"offer": np.array(exchange), "offered": np.array(offered)}
                    self._exchanges.append((given | terms, parts[-1]))
                self._received[int(self.entries[-1][lot])] = received
        if (deleted := np.setdiff1d(composition.before.bonds, composition.bonds)).size:
            parts.append(part(period.days[0], deleted, "deleted"))
        return parts

    def table(self, increases: bool) -> Table:
        """With `increases`, a kept bond pays the ask on the rise in its weight."""
        pricing, rows = self.pricing, self._rows
        received = [nominal("received", "Received by an event", self._received.get)]
        holding = looked_up("Weighing.holding", "weighed") + "+{change}"
        bid, ask = pricing.quote(rows), pricing.quote(rows, price="ask")[1]
        share = Column(
            "share", "Share bought at the ask", "", pricing.clause, FINE_PERCENT, rows["ask_share"]
        )
        columns = [
            dates("rebalance", "Rebalance day", rows["rebalance"]),
            isins(pricing.universe.isin[rows["bond"]]),
            text("status", "Change", rows["status"], 13),
            pointer("weighed", WEIGHING, rows["weighed"]),
            nominal("change", "Changed by events before the rebalance", values=rows["change"]),
            *(received if self._received else []),
            nominal("holding", "Holding", holding + "+{received}" * bool(self._received)),
            dates("date", "Priced on", rows["date"]),
            *bid,
            ask,
            *(self._increases(share) if increases else [share]),
            Column(
                "spread",
                "Paid above the bid",
                "",
                pricing.clause,
                PRICE,
                formula="{share}*({ask}-{bid})",
                width=11,
            ),
        ]
        purpose = "The nominal held after each rebalance or event, and what buying it cost."
        return Table(HOLDINGS, purpose, columns, len(rows["bond"]))

    def _increases(self, share: Column) -> list[Column]:
        pricing, rows, currency = self.pricing, self._rows, self.pricing.definition.currency
        value = pricing.value("{bid}+{accrued}")
        total = within("old_value")
        fixed = np.where(rows["status"] == "kept", np.nan, rows["ask_share"])
        raised = 'IF({status}="kept",MAX(0,1-{old}/{new}),{fixed})'
        return [
            pricing.accrued(rows),
            *pricing.conversion(rows),
            nominal("before", "Holding before", self._before.get),
            money("old_value", "Old market value", f"{{before}}*{value}", currency),
            money(
                "new_value",
                "New market value",
                f'IF({{status}}="by an event",0,{{holding}}*{value})',
                currency,
            ),
            Column(
                "old",
                "Old weight",
                format=FINE_PERCENT,
                formula=f"IF({{old_value}}=0,0,{{old_value}}/{total})",
            ),
            Column(
                "new",
                "New weight",
                format=FINE_PERCENT,
                formula=f"{{new_value}}/{within('new_value')}",
            ),
            replace(share, key="fixed", heading="Share at the ask, if not kept", values=fixed),
            replace(share, values=None, formula=raised),
        ]

    def exchanges(self) -> list[Table]:
        if not self._exchanges:
            return []
        pricing, price = self.pricing, self.pricing.definition.entries_at
        old, new = (stacked(side) for side in zip(*self._exchanges, strict=True))
        columns = [dates("date", "Date", old["date"])]
        for side, rows, quoted in (("old", old, "bid"), ("new", new, price)):
            value = pricing.value(f"{{{side}{quoted}}}+{{{side}accrued}}", side)
            columns += [
                isins(pricing.universe.isin[rows["bond"]], side, f"{side.capitalize()} bond"),
                *pricing.quote(rows, side, quoted),
                pricing.accrued(rows, side),
                *pricing.conversion(rows, side),
                Column(
                    f"{side}value", "Value of one unit", pricing.definition.currency, formula=value
                ),
            ]
        clause = pricing.definition.clause("events")
        ratio, offers = "{oldvalue}/{newvalue}", np.unique(old["offer"], return_inverse=True)[1]
        if offers.max() + 1 < len(offers):
            ratio = "{offered}*{oldvalue}/SUMIF({offer:},{offer},{worth:})"
            currency = pricing.definition.currency
            columns += [
                Column("offer", "Exchange", "number", format=COUNT, values=offers + 1, width=10),
                Column("offered", "Nominal offered", "for 1", clause, values=old["offered"]),
                Column("worth", "Value offered", currency, formula="{offered}*{newvalue}"),
            ]
        columns.append(Column("ratio", "New nominal for one unit", "", clause, formula=ratio))
        purpose = "Each exchange gives the new bonds the market value of the old."
        return [Table("Exchanges", purpose, columns, len(self._exchanges))]
