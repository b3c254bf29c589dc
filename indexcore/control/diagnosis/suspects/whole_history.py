"""Limits the trials that need a long history, or a large bond index's, recalculated."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from indexcore.arrays import as_date
from indexcore.control.diagnosis.trials import Fit, Situation, Trial
from indexcore.methodologies.common.dependence import BondPortfolio

_BUDGET = 10_000_000  # bond-days, a few seconds of work
_RUNS_OF_A_FIT = 6
_USUAL_RUNS = 80
_RECENT_DAYS = 5
_EARLY_DAYS = 90


class WholeHistory:
    def __init__(self, bonds: BondPortfolio | None) -> None:
        self._size = bonds.bond_days if bonds else 0
        self._left = _BUDGET
        self.untried = 0

    def affordable(
        self, situation: Situation, suspects: Iterable[Trial | Fit]
    ) -> Iterator[Trial | Fit]:
        for suspect in suspects:
            if (
                isinstance(suspect, Trial)
                and suspect.throughout
                and _breaks_early(situation, suspect)
            ):
                continue
            if not (suspect.throughout and self._size):
                yield suspect
                continue
            is_large = self._size * _USUAL_RUNS > _BUDGET
            # A faint break can be the sum of many days, which a short trial would not show.
            screened = is_large or (isinstance(suspect, Trial) and not situation.target.is_faint)
            if screened and _fails_on_recent_days(situation, suspect):
                continue
            cost = self._size * (_RUNS_OF_A_FIT if isinstance(suspect, Fit) else 1) * is_large
            if cost <= self._left:
                self._left -= cost
                yield suspect
            else:
                self.untried += 1


def _breaks_early(situation: Situation, trial: Trial) -> bool:
    """It spoils the first months of a long history, which match as they are."""
    before = situation.before
    if before.breaks.listed[0].at < 3 * _EARLY_DAYS or before.found.rows[0] > _EARLY_DAYS:
        return False
    until = as_date(before.found.days[_EARLY_DAYS])
    tried = situation.replica.compared(before.change + trial.change, until)
    return tried is None or not tried.matches


def _fails_on_recent_days(situation: Situation, suspect: Trial | Fit) -> bool:
    """Where levels before the break match, a change must do its work on the days since."""
    if situation.confirmed < 1:
        return False
    if isinstance(suspect, Fit):
        return True  # it would have moved those levels too
    since = situation.found.days[max(situation.target.at - _RECENT_DAYS, 1)]
    outcome = situation.tried(replace(suspect.change, first=as_date(since)))
    return outcome is None or not situation.mends(outcome)
