"""Decides whether a change "explains" its break or only "fits" it, and words the cause."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from indexcore.arrays import as_days
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.breaks import Break
from indexcore.control.diagnosis.discrepancy import Discrepancy
from indexcore.control.diagnosis.evidence import BEYOND_DOUBT, Support
from indexcore.control.diagnosis.hypothesis import LOOK_UP, Reservation
from indexcore.control.diagnosis.search import MOST_NAMED, Search, TriedHypothesis
from indexcore.control.diagnosis.situation import Recomparison
from indexcore.control.findings import Cause
from indexcore.english import counted

_WORTH_NAMING = 0.01  # of the named cause's probability
_TELLING_LEVELS = 20  # for a gap that is older than all of them
_ADJACENT = dt.timedelta(4)
_MOST_LEFT = 0.2  # of the levels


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
        others = (each for each in search.resolving if each.group != result.group)
        rivals = [each.what for each in others if each.probability >= least]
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
            alternatives=tuple(each.as_alternative() for each in rivals[: MOST_NAMED * ties]),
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
        """Whether the named causes leave only a few single levels, none next to a break."""
        found, left = self.final.found, self.final.breaks.listed
        every = {each.at for each in (*left, *self.original.breaks.listed)}
        return (
            all(each.kind == "single" and not {each.at - 1, each.at + 1} & every for each in left)
            and len(left) <= max(len(found.compared) * _MOST_LEFT, 1)
            and bool(np.isin(found.days[found.broken], as_days([b.day for b in left])).all())
        )

    def _reservations(
        self, search: Search, result: TriedHypothesis, has_rivals: bool
    ) -> Iterator[Reservation]:
        """Yields each reason not to say "explains". The user is told the first."""
        situation, hypothesis, target = search.situation, result.hypothesis, search.situation.target
        support, found = Support(situation, result), situation.found
        leads = any(result is each for each in self.accepted)
        is_certain = leads and result.probability >= BEYOND_DOUBT
        if not self.all_accounted_for:
            left = (self.final if leads else result.outcome).breaks.listed
            if later := [each.day for each in left if each.day > target.day]:
                yield Reservation(f"the levels differ again on {later[0]}")
            if leads:
                yield Reservation("other levels still differ")
        if situation.is_older_gap and support.levels < _TELLING_LEVELS:
            yield Reservation("so may other causes of a gap that is older")
        if (count := support.levels) <= support.choices:
            levels = f"the {count} levels from the break on" if count > 1 else "one level"
            is_ours = result.fitted_values and hypothesis.prior_class == "doubtful"
            step = "Look up the true value, or wait" if is_ours else "Wait"
            yield Reservation(f"{levels} cannot prove it", f"{step} for the next levels.")
        others = (each.change.first for each in self.accepted if each is not result)
        is_adjacent = any(abs(day - result.change.first) <= _ADJACENT for day in others)
        if is_adjacent and hypothesis.prior < priors.DOUBTFUL:
            yield Reservation("another fault lies next to it, and each may hide the other's cause")
        if hypothesis.reservation:
            yield hypothesis.reservation
        if has_rivals and not is_certain:
            yield Reservation("other causes fit as well")
        if result.on_this_side < BEYOND_DOUBT <= result.probability:
            yield Reservation("the levels do not show whose value is wrong", LOOK_UP)
        may_be_rounding = target.is_near_rounding_noise
        if hypothesis.kind == "parameter":  # its gap may open slowly
            may_be_rounding = (
                np.abs(found.difference[target.at :]).max(initial=0) < 1.5 * found.tick
            )
        if not is_certain or (may_be_rounding and hypothesis.prior < priors.DOUBTFUL):
            if situation.stands_alone and hypothesis.kind != "holiday":
                yield Reservation("so would a wrong official level")
            yield Reservation("the gap is too small to rule out a cause that was not tried")


def _ties(rivals: Sequence[Discrepancy]) -> str:
    if not rivals:
        return ""
    more = f"; and {len(rivals) - MOST_NAMED} more" * (len(rivals) > MOST_NAMED)
    listed = "; ".join(each.phrase for each in rivals[:MOST_NAMED])
    return f"The published levels cannot tell it from: {listed}{more}."
