"""How much may be claimed for a change that mends a break, in words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from indexcore.arrays import as_days
from indexcore.control.diagnosis import odds
from indexcore.control.diagnosis.breaks import Break
from indexcore.control.diagnosis.discrepancy import Discrepancy
from indexcore.control.diagnosis.evidence import BEYOND_DOUBT, Evidence
from indexcore.control.diagnosis.search import Result, Search
from indexcore.control.diagnosis.trials import Outcome
from indexcore.control.findings import Cause
from indexcore.english import counted

_WORTH_NAMING = 0.002
_MOST_TIES = 4
_NEAR = 10  # times the rounding
_MOST_LEFT = 0.2  # of the levels


@dataclass(frozen=True)
class Verdicts:
    """Words the named causes, knowing what all of them together leave."""

    original: Outcome
    final: Outcome
    accepted: Sequence[Result]

    def removes(self, search: Search, result: Result) -> float:
        removed = search.situation.before.distance - result.outcome.distance
        share = removed / (max(self.original.distance, search.situation.before.distance) or 1)
        whole = not result.outcome.distance and search.situation.before is self.original
        return 1.0 if whole else round(min(max(share, 0.0), 0.999), 4)

    def share(self, target: Break) -> float:
        """Of the whole difference, that of a single level."""
        return round(
            min(abs(self.final.found.difference[target.at]) / (self.original.distance or 1), 1), 4
        )

    def named(self, search: Search, result: Result, *, ties: bool = True) -> Cause:
        """For a result that mends its break."""
        situation, suspect = search.situation, result.suspect
        rivals = [
            each.what
            for each in search.mending
            if each is not result
            and each.probability >= max(_WORTH_NAMING, result.probability / 100)
        ]
        explains = self._explains(search, result)
        days = counted(len(result.outcome.found.compared), "day")
        alone = len(self.accepted) <= 1 and not result.outcome.breaks.listed
        alone &= result.outcome.found.broken.sum() == 0
        if explains and alone:
            verdict = f"explains the break: with this change, the levels match on all {days}"
        elif explains:
            verdict = (
                f"explains the break of {situation.day}: with this change, only the breaks that "
                "have a cause of their own are left"
            )
        else:
            fits = "fits the break" if alone else f"fits the break of {situation.day}"
            verdict = f"{fits}, but {self._reservation(search, result, bool(rivals))}"
        verdict, _, advice = verdict.partition("\n")
        rivals = [] if explains else rivals
        return result.what.as_cause(
            suspect.kind,
            verdict,
            advice and f"{advice}.",
            _ties(rivals) * ties,
            explains=explains,
            removes=self.removes(search, result),
            ties=tuple(each.what for each in rivals),
            alternatives=tuple(each.as_alternative() for each in rivals[: _MOST_TIES * ties]),
            date=str(situation.day),
        )

    def partial(self, search: Search, result: Result) -> Cause:
        """For a result that leaves its break."""
        removes, found = self.removes(search, result), result.outcome.found
        left = counted(int(found.broken.sum()) + len(found.official_only), "day")
        verdict = (
            f"removes {min(removes, 0.99):.0%} of the difference, and leaves {left} broken, from "
            f"{found.first_break}"
        )
        day = str(search.situation.day)
        return result.what.as_cause(result.suspect.kind, verdict, removes=removes, date=day)

    @property
    def all_accounted_for(self) -> bool:
        """With the named causes, every level matches but for a few that stand apart."""
        found, left = self.final.found, self.final.breaks.listed
        apart = all(each.kind == "single" for each in left) and 1 not in np.diff(
            [b.at for b in left]
        )
        few = len(left) <= max(len(found.compared) * _MOST_LEFT, 1)
        return (
            apart
            and few
            and bool(np.isin(found.days[found.broken], as_days([b.day for b in left])).all())
        )

    def _explains(self, search: Search, result: Result) -> bool:
        evidence = Evidence(search.situation, result)
        return (
            any(result is each for each in self.accepted)
            and self.all_accounted_for
            and not self._may_be_a_patch(result)
            and not evidence.is_too_faint
            and not evidence.is_untested
            and not evidence.is_undated
            and not evidence.is_an_odd_number
            and result.probability - result.on_either_side >= BEYOND_DOUBT
            and not self._has_an_open_neighbour(search, result)
            and evidence.levels > evidence.choices
        )

    def _has_an_open_neighbour(self, search: Search, result: Result) -> bool:
        """A level next to this one is still off, so one unknown fault may be behind both."""
        at = search.situation.target.at
        is_near = any(abs(each.at - at) <= 1 for each in self.final.breaks.listed)
        return is_near and result.suspect.chance < odds.DOUBTFUL

    def _may_be_a_patch(self, result: Result) -> bool:
        """A fitted parameter may only come near the true cause. What it leaves over then stays
        open, or another parameter absorbs it without being true."""
        parameters = [each for each in self.accepted if each.suspect.kind == "parameter"]
        fitted = any(each.fitted_values for each in parameters)
        is_left = any(abs(each.gap) < _NEAR * each.blur for each in self.final.breaks.listed)
        return fitted and (len(parameters) > 1 or is_left) and result.suspect.kind == "parameter"

    def _reservation(self, search: Search, result: Result, has_rivals: bool) -> str:
        accepted, day = any(result is each for each in self.accepted), search.situation.target.day
        left = (self.final if accepted else result.outcome).breaks.listed
        if not self.all_accounted_for and (later := [each for each in left if each.day > day]):
            return f"the levels differ again on {later[0].day}"
        if accepted and not self.all_accounted_for:
            return "other levels still differ"
        if search.situation.is_steady:
            return "so may other causes of a gap that is older"
        evidence = Evidence(search.situation, result)
        if (count := evidence.levels) <= evidence.choices:
            step = "Look up the true value, or wait" if result.fitted_values else "Wait"
            step = step if result.suspect.standing == "doubtful" else "Wait"
            levels = f"the {count} levels from the break on" if count > 1 else "one level"
            return f"{levels} cannot prove it\n{step} for the next levels"
        if evidence.is_untested:
            return "the later levels cannot confirm that estimate\nLook up the true value"
        if has_rivals:
            return "other causes fit as well"
        if self._may_be_a_patch(result):
            return "it does not give every level on its own, so it may only come near the cause"
        if evidence.is_an_odd_number:
            return "no round value does, so the fit may be chance\nCheck more levels"
        if evidence.is_undated:
            return "these levels do not show since when it applies\nCheck from an earlier anchor"
        if accepted and self._has_an_open_neighbour(search, result):
            return "a level next to it still differs, and the two may have one cause"
        if result.on_either_side > 1 - result.probability:
            return "the levels do not show whose value is wrong\nLook up the true value"
        if search.situation.stands_alone and result.suspect.kind != "holiday":
            return "so would a wrong official level"
        return "the gap is too small to rule out a cause that was not tried"


def _ties(rivals: Sequence[Discrepancy]) -> str:
    if not rivals:
        return ""
    more = f"; and {len(rivals) - _MOST_TIES} more" * (len(rivals) > _MOST_TIES)
    listed = "; ".join(each.phrase for each in rivals[:_MOST_TIES])
    return f"The published levels cannot tell it from: {listed}{more}."
