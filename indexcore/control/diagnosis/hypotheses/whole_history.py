"""Limits the hypotheses that need a long history, or a large bond index's, recalculated."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from indexcore.arrays import as_date
from indexcore.control.diagnosis.hypothesis import AnyHypothesis, FittedHypothesis, FixedHypothesis
from indexcore.control.diagnosis.situation import Situation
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
        self, situation: Situation, hypotheses: Iterable[AnyHypothesis]
    ) -> Iterator[AnyHypothesis]:
        for hypothesis in hypotheses:
            if (
                isinstance(hypothesis, FixedHypothesis)
                and hypothesis.throughout
                and _breaks_early(situation, hypothesis)
            ):
                continue
            if not (hypothesis.throughout and self._size):
                yield hypothesis
                continue
            is_large = self._size * _USUAL_RUNS > _BUDGET
            # A break of last digits can be the sum of many days, which a short run would not show.
            screened = is_large or (
                isinstance(hypothesis, FixedHypothesis)
                and not situation.target.is_near_rounding_noise
            )
            if screened and _fails_on_recent_days(situation, hypothesis):
                continue
            cost = (
                self._size
                * (_RUNS_OF_A_FIT if isinstance(hypothesis, FittedHypothesis) else 1)
                * is_large
            )
            if cost <= self._left:
                self._left -= cost
                yield hypothesis
            else:
                self.untried += 1


def _breaks_early(situation: Situation, hypothesis: FixedHypothesis) -> bool:
    """Whether it spoils the first months of a long history, which match as they are."""
    before = situation.before
    if before.breaks.listed[0].at < 3 * _EARLY_DAYS or before.found.rows[0] > _EARLY_DAYS:
        return False
    until = as_date(before.found.days[_EARLY_DAYS])
    tried = situation.replica.compared(before.change + hypothesis.change, until)
    return tried is None or not tried.matches


def _fails_on_recent_days(situation: Situation, hypothesis: AnyHypothesis) -> bool:
    """Whether a change fails on the days since the last levels that match."""
    if situation.confirmed < 1:
        return False
    if isinstance(hypothesis, FittedHypothesis):
        return True  # it would have moved those levels too
    since = situation.found.days[max(situation.target.at - _RECENT_DAYS, 1)]
    outcome = situation.tried(replace(hypothesis.change, first=as_date(since)))
    return outcome is None or not situation.is_resolved_by(outcome)
