"""What a provider may have left out: an event, a coupon, or the spread of a purchase."""

import datetime as dt
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from indexcore.arrays import DAY, as_day, as_days
from indexcore.bonds.dates import numbered
from indexcore.methodologies.bond_index.constituents.recalculated import (
    Recalculated,
)
from indexcore.methodologies.bond_index.data.events import PAR
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.common.bond_edits import with_spread, without_event
from indexcore.methodologies.common.holdings import (
    ProviderChange,
)

MOST_TRIED = 3  # of each kind of change

_OF_ITS_OWN = 0.01  # that a bond's value should differ on the very day of its coupon


def missed_events(
    done: Any, isins: set[str] | None, until: np.datetime64
) -> Iterator[ProviderChange]:
    """The newest events up to a day, of these bonds or of any."""
    if (table := done.data.tables.get("events")) is None:
        return
    wanted = as_days(table["date"]) <= until
    if isins is not None:
        wanted &= (table["isin"].isin(isins) | table["new_isin"].isin(isins)).to_numpy()
    for event in table[wanted].sort_values("date").tail(MOST_TRIED).itertuples():
        day: dt.date = event.date.date()
        yield ProviderChange(
            code="their-missed-event",
            subject=event.isin,
            ours=event.event,
            day=day,
            first=as_day(day),
            edit=partial(without_event, day=day, isin=event.isin, event=event.event),
        )


def missed_coupons(
    recalculated: Recalculated, at: int, day: np.datetime64, isin: str, gap: float | None
) -> Iterator[ProviderChange]:
    """Coupons that count on that day: one bond's, or those nearest in size to a `gap` in value."""
    valued, universe = recalculated.valued(at), recalculated.done.method.universe
    period = valued.period
    row = int(np.searchsorted(period.days, numbered(day)))
    since = row if recalculated.done.method.REINVESTS_DAILY else 0
    counted = valued.coupon[since : row + 1].sum(axis=0) + valued.cpadj[row]
    lots = np.flatnonzero(counted > 0)
    if gap is None:
        lots = lots[universe.isin[period.bonds[lots]] == isin]
    else:
        worth = (counted * period.holding * valued.marks.fx[row] / PAR)[lots]
        lots = lots[np.argsort(np.abs(worth + gap))[:MOST_TRIED]]
    for lot in lots:
        bonds = period.bonds[lot : lot + 1]
        paid = np.flatnonzero(valued.coupon[: row + 1, lot] > 0)
        coming = universe.coupons.end[universe.coupons.rows(bonds, period.days[row : row + 1])][0]
        due = date_of(period.days[paid[-1]] if paid.size and not valued.cpadj[row, lot] else coming)
        name, known = universe.isin[bonds[0]], recalculated.done.definition.missed_coupons
        yield ProviderChange(
            code="their-missed-coupon",
            subject=name,
            ours=float(counted[lot]),
            theirs=0.0,
            choices=_OF_ITS_OWN if gap is None else 1.0,
            day=due,
            first=as_day(due) - 31 * DAY,  # it may have been ex-dividend
            settings={"missed_coupons": [*known, f"{name}:{due}"]},
        )


def bid_for_ask(rebalance_day: int) -> ProviderChange:
    day = date_of(rebalance_day)
    return ProviderChange(
        code="their-bid-for-ask",
        subject="entries_at",
        ours="ask",
        theirs="bid",
        day=day,
        first=as_day(day) + DAY,
        edit=partial(with_spread, day=day, spread=0.0),
    )
