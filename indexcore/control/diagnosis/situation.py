"""One break, and what trying a change does to it."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from indexcore.arrays import as_date
from indexcore.control.diagnosis.breaks import Break, Breaks, Ratios, stretches
from indexcore.control.diagnosis.changes import NO_CHANGE, Change, Replica
from indexcore.control.reconcile import Reconciliation
from indexcore.methodologies.common.definition import Definition

_CLEARLY_WORSE = 20  # levels that matched, and that a change breaks


@dataclass(frozen=True, eq=False)
class Recomparison:
    """The comparison after a change."""

    change: Change
    ratios: Ratios

    @property
    def found(self) -> Reconciliation:
        return self.ratios.found

    @cached_property
    def breaks(self) -> Breaks:
        return self.ratios.breaks()

    @cached_property
    def distance(self) -> float:
        """The sum of the differences, in index points. A missing day counts as ten last digits."""
        found = self.found
        missing = np.count_nonzero(found.official_only < found.calculation.days[-1])
        return float(np.abs(found.difference[found.broken]).sum() + 10 * found.tick * missing)


def outcome_of(replica: Replica, change: Change, until: dt.date) -> Recomparison | None:
    found = replica.found
    unchanged = change is NO_CHANGE and until == as_date(found.calculation.days[-1])
    if (tried := found if unchanged else replica.compared(change, until)) is None:
        return None
    rounded = tried.calculation.definition.carry == "rounded"
    rounds_daily = rounded and replica.dependence.chains_daily and not found.tolerance
    holds_bonds = replica.bonds is not None
    return Recomparison(
        change, Ratios(tried, rounds_daily or tried.possible is not None, holds_bonds)
    )


@dataclass(frozen=True, eq=False)
class Situation:
    """One break, with the causes of the earlier ones already allowed for."""

    replica: Replica
    before: Recomparison  # up to `until`
    target: Break
    until: dt.date
    has_a_parameter: bool  # among those causes; a second would only absorb what that one leaves

    @property
    def found(self) -> Reconciliation:
        return self.before.found

    @property
    def definition(self) -> Definition:
        return self.found.calculation.definition

    @property
    def day(self) -> dt.date:
        return as_date(self.target.day)

    @property
    def row(self) -> int:
        """The break's position among all the replica's days."""
        return int(np.searchsorted(self.found.calculation.days, self.target.day))

    @property
    def is_newest(self) -> bool:
        return self.target.kind == "single" and self.target.at == len(self.found.days) - 1

    @property
    def stands_alone(self) -> bool:
        """Whether one level is off, and no other break seems to belong with it."""
        groups = stretches(self.before.breaks.listed)
        return self.target.kind == "single" and [self.target] in groups

    @property
    def is_older_gap(self) -> bool:
        """Whether a lasting gap is there on the first official day, which is not the index's."""
        return self.target.kind == "lasting" and not self.target.at and bool(self.row)

    @property
    def confirmed(self) -> int:
        """How many official levels come before the break, not counting an anchor's."""
        return self.target.at - bool(self.definition.anchor and not self.found.rows[0])

    def tried(self, change: Change) -> Recomparison | None:
        return outcome_of(self.replica, self.before.change + change, self.until)

    def is_resolved_by(self, outcome: Recomparison) -> bool:
        """Whether the break is gone, no earlier one is new, and the levels are likelier."""
        if self.before.breaks.listed[0] == self.target and not self.definition.anchor:
            found = outcome.found
            if found.broken[found.days < self.target.day].sum() > _CLEARLY_WORSE:
                return False  # splitting so many differences into breaks is slow
        breaks, before, day = outcome.breaks, self.before.breaks, self.target.day
        if breaks.negative_log_likelihood >= before.negative_log_likelihood or breaks.on(day):
            return False
        return all(before.on(each.day) for each in breaks.listed if each.day < day)
