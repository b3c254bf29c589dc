"""Decides whether a change "explains" its break or only "fits" it, and words the cause."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from indexcore.arrays import as_days
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.breaks import Break
from indexcore.control.diagnosis.discrepancy import Discrepancy
from indexcore.control.diagnosis.evidence import BEYOND_DOUBT, Support
from indexcore.control.diagnosis.search import Search, TriedHypothesis
from indexcore.control.diagnosis.situation import Recomparison
from indexcore.control.findings import Cause
from indexcore.english import counted

MOST_TIES = 4

_WORTH_NAMING = 0.01  # of the named cause's probability
_NEAR = 10  # times the rounding
_MOST_LEFT = 0.2  # of the levels
_LOOK_UP = "Look up the true value."


class _Reservation(NamedTuple):
    reason: str  # follows "but"
    advice: str = ""


@dataclass(frozen=True)
class CauseWording:
    """Words the named causes, knowing what all of them together leave."""

    original: Recomparison
    final: Recomparison
    accepted: Sequence[TriedHypothesis]

    def removes(self, search: Search, result: TriedHypothesis) -> float:
        """The share of the whole difference that a change removes."""
        removed = search.situation.before.distance - result.outcome.distance
        share = removed / (max(self.original.distance, search.situation.before.distance) or 1)
        whole = not result.outcome.distance and search.situation.before is self.original
        return 1.0 if whole else round(min(max(share, 0.0), 0.999), 4)

    def share(self, target: Break) -> float:
        """The share of the whole difference that lies in one level."""
        gap = abs(self.final.found.difference[target.at])
        return round(min(gap / (self.original.distance or 1), 1), 4)

    def named(self, search: Search, result: TriedHypothesis, *, ties: bool = True) -> Cause:
        """The cause for a change that removes its break."""
        day, found = search.situation.day, result.outcome.found
        least = max(result.probability, 0.2) * _WORTH_NAMING
        rivals = [e.what for e in search.resolving if e is not result and e.probability >= least]
        reservation = next(self._reservations(search, result, bool(rivals)), None)
        alone = len(self.accepted) <= 1 and not (result.outcome.breaks.listed or found.broken.any())
        the_break = "the break" if alone else f"the break of {day}"
        if reservation:
            verdict = f"fits {the_break}, but {reservation.reason}"
        elif alone:
            days, rivals = counted(len(found.compared), "day"), []
            verdict = f"explains the break: with this change, the levels match on all {days}"
        else:
            rivals = []
            verdict = (
                f"explains {the_break}: with this change, only the breaks that have a cause of "
                "their own are left"
            )
        return result.what.as_cause(
            result.hypothesis.kind,
            verdict,
            reservation.advice if reservation else "",
            _ties(rivals) * ties,
            explains=reservation is None,
            removes=self.removes(search, result),
            ties=tuple(each.what for each in rivals),
            alternatives=tuple(each.as_alternative() for each in rivals[: MOST_TIES * ties]),
            date=str(day),
        )

    def partial(self, search: Search, result: TriedHypothesis) -> Cause:
        """The cause for a change that leaves its break, but removes much of the difference."""
        removes, found = self.removes(search, result), result.outcome.found
        left = counted(int(found.broken.sum()) + len(found.official_only), "day")
        verdict = (
            f"removes {min(removes, 0.99):.0%} of the difference, and leaves {left} broken, from "
            f"{found.first_break}"
        )
        day = str(search.situation.day)
        return result.what.as_cause(result.hypothesis.kind, verdict, removes=removes, date=day)

    @property
    def all_accounted_for(self) -> bool:
        """Whether the named causes leave only a few single levels, none next to another."""
        found, left = self.final.found, self.final.breaks.listed
        return (
            all(each.kind == "single" for each in left)
            and 1 not in np.diff([each.at for each in left])
            and len(left) <= max(len(found.compared) * _MOST_LEFT, 1)
            and bool(np.isin(found.days[found.broken], as_days([b.day for b in left])).all())
        )

    def _reservations(
        self, search: Search, result: TriedHypothesis, has_rivals: bool
    ) -> Iterator[_Reservation]:
        """Yields each reason not to say "explains". The user is told the first."""
        situation, hypothesis, target = search.situation, result.hypothesis, search.situation.target
        evidence = Support(situation, result)
        accepted = any(result is each for each in self.accepted)
        left = (self.final if accepted else result.outcome).breaks.listed
        is_certain = accepted and result.probability - result.on_either_side >= BEYOND_DOUBT

        if not self.all_accounted_for:
            if later := [each.day for each in left if each.day > target.day]:
                yield _Reservation(f"the levels differ again on {later[0]}")
            if accepted:
                yield _Reservation("other levels still differ")
        if situation.is_steady and not (is_certain and evidence.levels > evidence.choices):
            yield _Reservation("so may other causes of a gap that is older")
        if (count := evidence.levels) <= evidence.choices:
            levels = f"the {count} levels from the break on" if count > 1 else "one level"
            is_ours = result.fitted_values and hypothesis.prior_class == "doubtful"
            step = "Look up the true value, or wait" if is_ours else "Wait"
            yield _Reservation(f"{levels} cannot prove it", f"{step} for the next levels.")
        if evidence.is_unconfirmed:
            yield _Reservation("the later levels cannot confirm that estimate", _LOOK_UP)
        if has_rivals and not is_certain:
            yield _Reservation("other causes fit as well")
        if self._may_approximate_another(result):
            yield _Reservation(
                "it does not give every level on its own, so it may only come near the cause"
            )
        if evidence.is_not_a_round_number:
            yield _Reservation(
                "no round value does, so the fit may be chance", "Check more levels."
            )
        if evidence.is_undated:
            yield _Reservation(
                "these levels do not show since when it applies", "Check from an earlier anchor."
            )
        if hypothesis.prior < priors.DOUBTFUL and any(abs(b.at - target.at) <= 1 for b in left):
            yield _Reservation("a level next to it still differs, and the two may have one cause")
        if not is_certain and result.on_either_side > 1 - result.probability:
            yield _Reservation("the levels do not show whose value is wrong", _LOOK_UP)
        if not is_certain or evidence.may_be_rounding_noise:
            if situation.stands_alone and hypothesis.kind != "holiday":
                yield _Reservation("so would a wrong official level")
            yield _Reservation("the gap is too small to rule out a cause that was not tried")

    def _may_approximate_another(self, result: TriedHypothesis) -> bool:
        """Whether a fitted parameter leaves a small gap open, or another one absorbs that gap."""
        parameters = [each for each in self.accepted if each.hypothesis.kind == "parameter"]
        fitted = any(each.fitted_values for each in parameters)
        is_left = any(
            abs(each.gap) < _NEAR * each.rounding_error for each in self.final.breaks.listed
        )
        return fitted and (len(parameters) > 1 or is_left) and result.hypothesis.kind == "parameter"


def _ties(rivals: Sequence[Discrepancy]) -> str:
    if not rivals:
        return ""
    more = f"; and {len(rivals) - MOST_TIES} more" * (len(rivals) > MOST_TIES)
    listed = "; ".join(each.phrase for each in rivals[:MOST_TIES])
    return f"The published levels cannot tell it from: {listed}{more}."
