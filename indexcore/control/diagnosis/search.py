"""Tries the suspects of one break, and works out how probable each of them is."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from indexcore.control.diagnosis.changes import Change
from indexcore.control.diagnosis.discrepancy import Discrepancy
from indexcore.control.diagnosis.fitting import Fitted, fitted, significant
from indexcore.control.diagnosis.suspects.revisions import REVISED
from indexcore.control.diagnosis.trials import Fit, Implied, Outcome, Situation, Suspect, Trial

_OUT_OF_THE_RUNNING = 8.0  # surprise above the best result's
_WORTH_LISTING = 0.25  # of the difference, for a change that does not mend the break
_SHARE_BEYOND = 0.2
# Of fees, targets and caps, by their number of significant digits. The rest have more.
_ROUND_SHARES = {1: 0.3, 2: 0.4, 3: 0.2}


@dataclass(frozen=True)
class Result:
    suspect: Trial | Fit
    what: Discrepancy
    change: Change
    outcome: Outcome
    chance: float  # beforehand, with that of its values
    implied: Implied | None = None  # of a fit
    other_values: tuple[float, ...] = ()  # of its one unknown, in versions that do as well
    probability: float = 0.0  # now, of all versions of this cause
    on_either_side: float = 0.0  # the part of that in which our own value may be the wrong one

    @property
    def surprise(self) -> float:
        return self.outcome.breaks.surprise - math.log(self.chance)

    @property
    def fitted_values(self) -> int:
        return len(self.suspect.start) if isinstance(self.suspect, Fit) else 0


@dataclass(frozen=True)
class Search:
    situation: Situation
    mending: tuple[Result, ...]  # the likeliest version of each cause, likeliest first
    partial: tuple[Result, ...]  # these leave the break, but remove much of the difference
    unknown: float  # the probability that the cause is none of them

    @property
    def of_settings(self) -> float:
        """The probability that some parameter or other differs."""
        return sum(each.probability for each in self.mending if each.suspect.kind == "parameter")

    def without(self, result: Result) -> "Search":
        """How probable the others are if that cause is ruled out."""
        others = [each for each in self.mending if each is not result]
        rest = self.unknown + sum(each.probability for each in others) or 1.0
        mending = tuple(replace(each, probability=each.probability / rest) for each in others)
        return replace(self, mending=mending, unknown=self.unknown / rest)

    def with_result(self, old: Result, new: Result) -> "Search":
        return replace(self, mending=tuple(new if each is old else each for each in self.mending))


def search(situation: Situation, suspects: Iterable[Trial | Fit]) -> Search:
    mending, partial = list[Result](), list[Result]()
    least = situation.before.breaks.surprise
    for suspect in suspects:
        if -math.log(suspect.chance) > least + _OUT_OF_THE_RUNNING:
            continue
        for result in _results(situation, suspect):
            if situation.mends(result.outcome):
                mending.append(result)
                least = min(least, result.surprise)
            elif _is_worth_listing(situation, result):
                partial.append(result)
    partial.sort(key=lambda result: result.outcome.distance)
    mending.sort(key=lambda result: result.surprise)
    revisions = [each for each in mending if each.suspect.subject == REVISED]
    mending = [each for each in mending if not any(_restates(each, one) for one in revisions)]
    return _weighed(situation, _merged(mending), partial)


def _restates(result: Result, revision: Result) -> bool:
    """An estimate of a revised value is no other cause, if the earlier one does as well."""
    return (
        result.suspect.standing == "doubtful"
        and bool(result.fitted_values)
        and result.change.first == revision.change.first
        and len(revision.outcome.breaks.listed) <= len(result.outcome.breaks.listed)
    )


def _is_worth_listing(situation: Situation, result: Result) -> bool:
    """A fitted value always removes something, so it counts only for a parameter or that day."""
    suspect = result.suspect
    return (
        result.outcome.distance <= (1 - _WORTH_LISTING) * situation.before.distance
        and result.surprise < situation.before.breaks.surprise + _OUT_OF_THE_RUNNING
        and suspect.standing in ("doubtful", "common")
        and (not result.fitted_values or suspect.throughout or result.change.last >= situation.day)
    )


def _merged(results: list[Result]) -> list[Result]:
    """Settings that give the very same levels, as two lags can, are one cause."""
    merged: list[Result] = []
    for result in results:
        at = next((at for at, other in enumerate(merged) if _same_effect(result, other)), None)
        if at is None:
            merged.append(result)
        else:
            what = merged[at].what
            what = replace(
                what,
                subjects=what.subjects + result.what.subjects,
                facts={**what.facts, "same": (*what.facts.get("same", ()), result.what)},
            )
            merged[at] = replace(merged[at], what=what, chance=merged[at].chance + result.chance)
    return merged


def _same_effect(one: Result, other: Result) -> bool:
    if any(each.fitted_values or not each.suspect.throughout for each in (one, other)):
        return False
    first, second = (each.outcome.found.calculation.unrounded for each in (one, other))
    return len(first) == len(second) and np.allclose(first, second, rtol=1e-13, atol=0)


def _weighed(situation: Situation, mending: list[Result], partial: list[Result]) -> Search:
    unknown = situation.before.breaks.surprise
    least = min([unknown, *(result.surprise for result in mending)])
    versions: dict[object, list[Result]] = {}
    for result in mending:
        versions.setdefault(_subject(result.suspect), []).append(result)
    weights = [sum(math.exp(least - each.surprise) for each in same) for same in versions.values()]
    total = sum(weights) + math.exp(least - unknown)
    causes = [
        replace(
            same[0],
            other_values=_values_as_good(same),
            probability=weight / total,
            on_either_side=sum(math.exp(least - each.surprise) for each in _unsided(same)) / total,
        )
        for same, weight in zip(versions.values(), weights, strict=True)
    ]
    causes.sort(key=lambda result: -result.probability)
    others: dict[object, Result] = {}
    for result in partial:
        if _subject(result.suspect) not in versions:
            others.setdefault(_subject(result.suspect), result)
    return Search(
        situation, tuple(causes), tuple(others.values()), math.exp(least - unknown) / total
    )


def _values_as_good(versions: list[Result]) -> tuple[float, ...]:
    left = len(versions[0].outcome.breaks.listed)
    return tuple(
        float(each.implied.values[0])
        for each in versions
        if each.implied and each.fitted_values == 1 and len(each.outcome.breaks.listed) <= left
    )


def _unsided(versions: list[Result]) -> list[Result]:
    """Where the likeliest version blames the provider, those that do not."""
    if versions[0].suspect.standing != "common":
        return []
    return [each for each in versions if each.suspect.standing in ("doubtful", "guess")]


def _subject(suspect: Suspect) -> object:
    return suspect.subject or id(suspect)


def _results(situation: Situation, suspect: Trial | Fit) -> Iterator[Result]:
    if isinstance(suspect, Trial):
        if outcome := situation.tried(suspect.change):
            yield Result(suspect, suspect.what, suspect.change, outcome, suspect.chance)
    elif found := fitted(situation, suspect):
        if suspect.simpler and situation.mends(found.outcome):
            yield from _results(situation, suspect.simpler(found.implied.values))
        if suspect.round_numbers and (unbounded := _unbounded(situation, suspect, found)):
            yield unbounded
            return
        share = found.share * (1 - sum(_ROUND_SHARES.values()) * suspect.round_numbers)
        yield _estimate(suspect, found.implied, found.outcome, share)
        if suspect.round_numbers:
            yield from _rounded(situation, suspect, found)


def _estimate(fit: Fit, implied: Implied, outcome: Outcome, share: float) -> Result:
    change = fit.change(implied.values)
    return Result(fit, fit.what(implied), change, outcome, fit.chance * share, implied)


def _unbounded(situation: Situation, fit: Fit, found: Fitted) -> Result | None:
    """Where a cap binds, or ceases to, every value beyond some point does as well."""
    implied = found.implied
    if implied.values[0] < fit.start[0] or not situation.mends(found.outcome):
        return None
    further = implied.most + max(fit.scale * 3, float(implied.most[0] - implied.least[0]))
    outcome = situation.tried(fit.change(further))
    if outcome is None or len(outcome.breaks.listed) > len(found.outcome.breaks.listed):
        return None
    return _estimate(fit, replace(implied, most=np.array([np.inf])), found.outcome, _SHARE_BEYOND)


def _rounded(situation: Situation, fit: Fit, found: Fitted) -> Iterator[Result]:
    """The roundest values that do as well. Hitting one is evidence, as few values are round."""
    implied = found.implied
    value, width = float(implied.values[0]), float(implied.most[0] - implied.least[0])
    width = max(width, 5e-3 * abs(value))
    for digits, share in _ROUND_SHARES.items():
        spacing = 10.0 ** (math.floor(math.log10(max(abs(value), width, 1e-9))) + 1 - digits)
        # Where roundings are carried, only the very value matches, and not those next to it.
        offsets = (0, -1, 1, -2, 2) if situation.before.ratios.rounds_daily else (0,)
        for offset in offsets:
            values = np.array([significant((round(value / spacing) + offset) * spacing, 6)])
            outcome = (
                situation.tried(fit.change(values)) if abs(values[0] - value) <= width else None
            )
            if outcome and len(outcome.breaks.listed) <= len(found.outcome.breaks.listed):
                chance = float(fit.density(values[None])[0]) * spacing
                chance = min(chance if len(offsets) > 1 else max(chance, found.share), 1) * share
                yield _estimate(fit, replace(implied, values=values), outcome, chance)
                if situation.mends(outcome):
                    return
