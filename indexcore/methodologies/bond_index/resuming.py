"""Where a bond index can start again from a known level, and how the two parts are joined."""

import datetime as dt
from dataclasses import replace
from typing import Any

import numpy as np

from indexcore.arrays import DAY, Dates, Floats, as_date, as_day
from indexcore.methodologies.bond_index.calculation import BondCalculation
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.bond_index.data.market import TERM_CARRIED
from indexcore.methodologies.bond_index.definition import BondDefinition
from indexcore.methodologies.bond_index.holdings.rebuilding import TAKEN_AS_NEW
from indexcore.methodologies.bond_index.method import Totals
from indexcore.methodologies.bond_index.timeline import timeline
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.dependence import Restart

_OLDER_PRICES = 35  # days before the oldest price that a selection accepts, for bonds that are held
_NEEDING_EARLIER_PRICES = (TAKEN_AS_NEW.code, TERM_CARRIED.code)


def restart(definition: BondDefinition, latest: dt.date) -> Restart | None:
    """A Rebalance Day. What it buys depends on the rebalance before, which is selected again."""
    if definition.missed_coupons or latest <= definition.first_date:
        return None
    day = as_day(latest)
    line = timeline(definition, day, day + DAY)
    if not line.earlier or line.days[0] <= as_day(definition.first_date):
        return None
    oldest = max(rules.max_price_age for rules in definition.periods()) + _OLDER_PRICES
    return Restart(as_date(line.days[0]), date_of(line.earlier[-1].selection_day - oldest))


def preceded_by(
    recent: BondCalculation[Any], definition: Definition, days: Dates, unrounded: Floats
) -> BondCalculation[Any] | None:
    if any(entry.code in _NEEDING_EARLIER_PRICES for entry in recent.log):
        return None
    unknown, first = np.full(len(days), np.nan), as_date(recent.days[0])
    return replace(
        recent,
        definition=definition,
        days=np.append(days, recent.days),
        unrounded=np.append(unrounded, recent.unrounded),
        log=tuple(entry for entry in recent.log if not entry.last or entry.last > first),
        starts=recent.starts + len(days),
        totals=Totals(*(np.append(unknown, each) for each in recent.totals)),
    )
