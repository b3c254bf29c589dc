"""The index's daily yield, duration and number of bonds. No level depends on them."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

from indexcore.arrays import Floats
from indexcore.bonds.yields import Yields, annuity_yields
from indexcore.methodologies.bond_index.data.market import BondQuotes
from indexcore.methodologies.bond_index.holdings.bond_days import BondDays, bond_days
from indexcore.methodologies.bond_index.holdings.positions import Period
from indexcore.methodologies.bond_index.method import Columns

_THREADS = 2  # numpy works on a period's arrays without the interpreter's lock
_MOST_WAITING = 8  # periods, whose arrays stay in memory until they are done


def analytics(market: BondQuotes, periods: Sequence[Period]) -> Columns:
    """For each day from the first period's opening. The periods are priced again."""
    with ThreadPoolExecutor(_THREADS) as pool:
        parts = pool.map(lambda period: _averages(market, bond_days(market, period)), periods)
        return _joined(list(parts))


class BesideTheLevels:
    """The same on a second core, from the arrays that each period's levels have just used."""

    def __init__(self, market: BondQuotes) -> None:
        self._market, self._pool = market, ThreadPoolExecutor(1)
        self._parts: list[Future[Columns]] = []

    def add(self, held: BondDays) -> None:
        wait(self._parts[-_MOST_WAITING - 1 : -_MOST_WAITING])
        self._parts.append(self._pool.submit(_averages, self._market, held))

    def finish(self) -> Columns:
        self._pool.shutdown()
        return _joined([part.result() for part in self._parts])


def _joined(parts: list[Columns]) -> Columns:
    """A rebalance day belongs to the period that it closes."""
    first, *later = parts
    return {
        name: np.concatenate([first[name], *(part[name][1:] for part in later)]) for name in first
    }


def _averages(market: BondQuotes, held: BondDays) -> Columns:
    """Averages by market value, without cash and without bonds that are flat or in default."""
    period = held.period
    row = np.arange(len(period.days))[:, None]
    counted = (held.price > 0) & ((row > period.first) | (period.first == 0))
    paying = ~held.marks.without_interest
    dirty = np.where(counted & paying, held.price + held.accrued, np.nan)
    percent, duration = _yields(market, period, dirty)
    known = np.isfinite(percent)
    if market.quotes.has("yield"):
        supplied = market.supplied("yield", period.days, held.marks.rows)
        percent = np.where(np.isnan(supplied), percent, supplied)
    value = np.where(known, period.holding * held.marks.value(dirty), 0)
    total = value.sum(axis=1)

    def average(values: Floats) -> Floats:
        weighted: Floats = np.einsum("ij,ij->i", np.where(known, values, 0), value)
        return weighted / np.where(total > 0, total, np.nan)

    number = counted.sum(axis=1)
    for lot in np.flatnonzero(period.first):  # a further lot of a bond that is already counted
        number -= counted[:, lot] & counted[:, :lot][
            :, period.bonds[:lot] == period.bonds[lot]
        ].any(1)
    return {
        "yield": average(percent),
        "modified_duration": average(duration),
        "bonds": number,
    }


def _yields(market: BondQuotes, period: Period, dirty: Floats) -> Yields:
    """Days × lots. Most bonds stay in one coupon period, which is then looked up only once."""
    coupons, settlement = market.universe.coupons, market.settlement(period.days)
    rows = coupons.rows(period.bonds, settlement[:1])
    rolling = coupons.end[rows] <= settlement[-1]
    by_day = coupons.rows(period.bonds[rolling, None], settlement).T
    found, compounding = np.empty((2, *dirty.shape)), market.definition.yield_compounding
    for lots, at in ((~rolling, rows[~rolling]), (rolling, by_day)):
        prices = np.ascontiguousarray(dirty[:, lots])
        found[:, :, lots] = annuity_yields(coupons, at, settlement[:, None], prices, compounding)
    return Yields(*found)
