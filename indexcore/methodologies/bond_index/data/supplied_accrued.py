"""Reports on accrued interest that comes with the prices, and replaces ours."""

from collections.abc import Iterator, Sequence

import numpy as np

from indexcore.arrays import Integers, as_days
from indexcore.bonds.dates import numbered
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.bond_index.data.data_log import listed
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.bond_index.data.market import BondQuotes

_LAGS = range(4)  # business days
_SAMPLED_DAYS = 5  # the last of each period
_CLOSE = 0.3 / 365  # of the yearly coupon: well under a day's interest
_WAY_OUT = 'To use ours, give the prices ignore = ["accrued"] in sources.toml.'

ACCRUED_SUPPLIED = Notice(
    "accrued-supplied",
    "assumed",
    f"The supplied accrued interest replaces ours wherever it is given. {_WAY_OUT}",
)
OTHER_SETTLEMENT = Notice(
    "accrued-of-other-settlement",
    "suspect",
    lambda isins, theirs, ours: (
        f"The supplied accrued interest of {listed(isins)} fits settlement on T+{theirs}, but the "
        f"index settles on T+{ours} (settlement_days). It is used as supplied. {_WAY_OUT}"
    ),
    warning=True,
)


def supplied_accrued_log(
    market: BondQuotes, periods: Sequence[tuple[Integers, Integers]]
) -> Iterator[LogEntry]:
    """`periods` gives the days and the bonds of each."""
    if not market.quotes.has("accrued"):
        return
    universe, own_lag = market.universe, market.definition.settlement_days
    compared = np.zeros(len(universe.all))
    fits = np.zeros((len(_LAGS), len(universe.all)))
    for days, held in periods:
        sampled, bonds = days[-_SAMPLED_DAYS:], np.unique(held)
        supplied = market.supplied("accrued", sampled, market.quotes.rows(sampled, bonds))
        compared[bonds] += np.isfinite(supplied).sum(axis=0)
        for lag in _LAGS:
            later = numbered(np.busday_offset(as_days(sampled), lag, roll="forward"))
            settlement = market.settlement(sampled) if lag == own_lag else later
            apart = np.abs(supplied - universe.coupons.accrued_by_day(bonds, settlement))
            fits[lag, bonds] += (apart < _CLOSE * universe.terms["coupon"][bonds]).sum(axis=0)
    first, last = date_of(periods[0][0][0]), date_of(periods[-1][0][-1])
    yield ACCRUED_SUPPLIED.about(market.source, first, last)
    other = (fits.max(axis=0) > fits[own_lag]) & (fits.max(axis=0) > compared / 2)
    for lag in _LAGS:
        if (bonds := np.flatnonzero(other & (fits.argmax(axis=0) == lag))).size:
            isins = tuple(universe.isin[bonds])
            yield OTHER_SETTLEMENT.about(
                market.source, first, last, isins=isins, theirs=lag, ours=own_lag
            )
