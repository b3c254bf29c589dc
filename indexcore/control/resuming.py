"""A long history from its last months alone, behind levels that were calculated before."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from indexcore.arrays import Dates, Floats, as_day
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Anchor, Definition
from indexcore.methodologies.common.dependence import Restart
from indexcore.methodologies.common.parameters import with_anchor
from indexcore.methodologies.registry import dependence_of, methodology_of

# Known levels are calculated again for this long, as a proof that the holdings are the same.
_OVERLAP = dt.timedelta(45)


@dataclass(frozen=True)
class Resumption:
    definition: Definition
    days: Dates  # this and the next: the known levels that still hold
    unrounded: Floats
    restart: Restart

    def history(self, data: MarketData, end: dt.date) -> Calculation[Definition] | None:
        """None unless it gives the known levels again, to the last bit.

        `data` needs prices from `restart.prices_from` only. The result has every level, but
        holdings and a log only for the days after the restart.
        """
        at = int(np.searchsorted(self.days, as_day(self.restart.day)))
        level = float(self.unrounded[at])
        anchor = Anchor(date=self.restart.day, level=level, lowest=level, highest=level)
        try:
            recent = catalogue.calculate(with_anchor(self.definition, anchor), data, end)
        except InputError:  # the whole history may do, or else says what is wrong
            return None
        overlap = slice(len(self.days) - at)
        if not (
            np.array_equal(recent.days[overlap], self.days[at:])
            and np.array_equal(recent.unrounded[overlap], self.unrounded[at:])
        ):
            return None
        earlier = self.days[:at], self.unrounded[:at]
        return dependence_of(recent).preceded_by(self.definition, *earlier)


def resumption(
    definition: Definition, days: Dates, unrounded: Floats, holding_until: dt.date
) -> Resumption | None:
    """For known levels that hold up to a day. None if the history has to be calculated whole."""
    count = int(np.searchsorted(days, as_day(holding_until), side="right"))
    if not count:
        return None
    latest = days[count - 1].item() - _OVERLAP
    restart = methodology_of(definition).dependence.restart(definition, latest)
    return restart and Resumption(definition, days[:count], unrounded[:count], restart)
