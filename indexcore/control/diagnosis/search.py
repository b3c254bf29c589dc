"""Tries the hypotheses of one break, and works out the posterior probability of each."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from indexcore.control.diagnosis.changes import Change
from indexcore.control.diagnosis.discrepancy import Discrepancy
from indexcore.control.diagnosis.fitting import FitResult, fitted, significant
from indexcore.control.diagnosis.hypotheses.revisions import REVISED
from indexcore.control.diagnosis.hypothesis import (
    AnyHypothesis,
    FittedHypothesis,
    FixedHypothesis,
    Implied,
)
from indexcore.control.diagnosis.situation import Recomparison, Situation

MOST_NAMED = 5  # of the changes that fit as well

_PLAUSIBLE = 0.01  # probability
_NEGLIGIBLE_LOG_ODDS = 8.0  # negative log-likelihood above the best result's
_WORTH_LISTING = 0.25  # of the difference, for a change that does not resolve the break
# Of fees, targets and caps, by their number of significant digits. The rest have more.
_ROUND_SHARES = {1: 0.3, 2: 0.4, 3: 0.2}


@dataclass(frozen=True)
class TriedHypothesis:
    hypothesis: AnyHypothesis
    change: Change
    outcome: Recomparison
    prior: float  # with that of its values
    implied: Implied | None = None  # of a fit
    probability: float = 0.0  # posterior, of all versions of this cause
    on_this_side: float = 0.0  # the part of that which blames the same side's value
    same_effect: tuple[Discrepancy, ...] = ()  # other settings that give the very same levels

    @cached_property
    def what(self) -> Discrepancy:
        if isinstance(self.hypothesis, FittedHypothesis):
            assert self.implied
            return self.hypothesis.what(self.implied)
        what = self.hypothesis.what
        others = (name for each in self.same_effect for name in each.subjects)
        facts = {**what.facts, "same": self.same_effect}
        return replace(what, subjects=(*what.subjects, *others), facts=facts)

    @property
    def group(self) -> object:
        return self.hypothesis.group or id(self.hypothesis)

    @property
    def negative_log_likelihood(self) -> float:
        return self.outcome.breaks.negative_log_likelihood - math.log(self.prior)

    @property
    def fitted_values(self) -> int:
        return len(self.hypothesis.start) if isinstance(self.hypothesis, FittedHypothesis) else 0


@dataclass(frozen=True)
class Search:
    situation: Situation
    resolving: tuple[TriedHypothesis, ...]  # the likeliest version of each cause, likeliest first
    partial: tuple[TriedHypothesis, ...]  # these leave the break, but remove much of the difference
    unknown: float  # the probability that the cause is none of them

    @property
    def plausible(self) -> list[TriedHypothesis]:
        return [each for each in self.resolving if each.probability >= _PLAUSIBLE]

    def without(self, result: TriedHypothesis) -> "Search":
        """The search with that cause ruled out, and the others' probabilities scaled up."""
        others = [each for each in self.resolving if each.group != result.group]
        rest = self.unknown + sum(each.probability for each in others) or 1.0
        resolving = tuple(replace(each, probability=each.probability / rest) for each in others)
        return replace(self, resolving=resolving, unknown=self.unknown / rest)


def search(situation: Situation, hypotheses: Iterable[AnyHypothesis]) -> Search:
    resolving, partial = list[TriedHypothesis](), list[TriedHypothesis]()
    least = situation.before.breaks.negative_log_likelihood
    for hypothesis in hypotheses:
        if -math.log(hypothesis.prior) > least + _NEGLIGIBLE_LOG_ODDS:
            continue
        for result in _results(situation, hypothesis):
            if situation.is_resolved_by(result.outcome):
                resolving.append(result)
                least = min(least, result.negative_log_likelihood)
            elif _is_worth_listing(situation, result):
                partial.append(result)
    partial.sort(key=lambda result: result.outcome.distance)
    resolving.sort(key=lambda result: result.negative_log_likelihood)
    revisions = [each for each in resolving if each.group == REVISED]
    resolving = [each for each in resolving if not any(_restates(each, one) for one in revisions)]
    return _weighed(situation, _merged(resolving), partial)


def _restates(result: TriedHypothesis, revision: TriedHypothesis) -> bool:
    """Whether a result only estimates a revised value, whose earlier one does as well."""
    return (
        bool(result.fitted_values)
        and result.change.first == revision.change.first
        and len(revision.outcome.breaks.listed) <= len(result.outcome.breaks.listed)
    )


def _is_worth_listing(situation: Situation, result: TriedHypothesis) -> bool:
    """Whether a change that leaves the break removes much of it, and not merely by a fit."""
    before = situation.before
    limit = before.breaks.negative_log_likelihood + _NEGLIGIBLE_LOG_ODDS
    return (
        result.outcome.distance <= (1 - _WORTH_LISTING) * before.distance
        and result.negative_log_likelihood < limit
        and result.hypothesis.prior_class in ("doubtful", "common")
        and (not result.fitted_values or result.change.last >= situation.day)
    )


def _merged(results: list[TriedHypothesis]) -> list[TriedHypothesis]:
    """Merges settings that give the very same levels, as two lags can, into one cause."""
    merged: list[TriedHypothesis] = []
    for result in results:
        at = next((at for at, other in enumerate(merged) if _same_effect(result, other)), None)
        if at is None:
            merged.append(result)
        else:
            same, prior = (*merged[at].same_effect, result.what), merged[at].prior + result.prior
            merged[at] = replace(merged[at], same_effect=same, prior=prior)
    return merged


def _same_effect(one: TriedHypothesis, other: TriedHypothesis) -> bool:
    if any(each.fitted_values or not each.hypothesis.throughout for each in (one, other)):
        return False
    first, second = (each.outcome.found.calculation.unrounded for each in (one, other))
    return len(first) == len(second) and np.allclose(first, second, rtol=1e-13, atol=0)


def _weighed(
    situation: Situation, resolving: list[TriedHypothesis], partial: list[TriedHypothesis]
) -> Search:
    """Applies Bayes' rule, with the breaks as they are for the cause that was not tried."""
    unknown = situation.before.breaks.negative_log_likelihood
    total = np.logaddexp.reduce([-unknown, *(-each.negative_log_likelihood for each in resolving)])

    def posterior(results: Iterable[TriedHypothesis]) -> float:
        return sum(math.exp(-each.negative_log_likelihood - total) for each in results)

    versions: dict[object, list[TriedHypothesis]] = {}
    for result in resolving:
        versions.setdefault(result.group, []).append(result)
    causes = [
        replace(
            best,
            probability=posterior([best, *others]),
            # An estimate of our own value is true whoever is wrong, and "the provider's" is not.
            on_this_side=posterior(
                [best, *(each for each in others if best.fitted_values or not each.fitted_values)]
            ),
        )
        for best, *others in versions.values()
    ]
    causes.sort(key=lambda result: -result.probability)
    nearest = {each.group: each for each in reversed(partial) if each.group not in versions}
    listed = sorted(nearest.values(), key=partial.index)
    return Search(situation, tuple(causes), tuple(listed), math.exp(-unknown - total))


def _results(situation: Situation, hypothesis: AnyHypothesis) -> Iterator[TriedHypothesis]:
    if isinstance(hypothesis, FixedHypothesis):
        if outcome := situation.tried(hypothesis.change):
            yield TriedHypothesis(hypothesis, hypothesis.change, outcome, hypothesis.prior)
    elif found := fitted(situation, hypothesis):
        share = found.share * (1 - sum(_ROUND_SHARES.values()) * hypothesis.round_numbers)
        yield _estimate(hypothesis, found.implied, found.outcome, share)
        if hypothesis.round_numbers:
            yield from _rounded(situation, hypothesis, found)


def _estimate(
    fit: FittedHypothesis, implied: Implied, outcome: Recomparison, share: float
) -> TriedHypothesis:
    return TriedHypothesis(fit, fit.change(implied.values), outcome, fit.prior * share, implied)


def _rounded(
    situation: Situation, fit: FittedHypothesis, found: FitResult
) -> Iterator[TriedHypothesis]:
    """Yields the roundest values that do as well. Hitting one is evidence, as few are round."""
    value, (least, most) = found.implied.first
    width = max(most - least, 5e-3 * abs(value))
    for digits, share in _ROUND_SHARES.items():
        spacing = 10.0 ** (math.floor(math.log10(max(abs(value), width, 1e-9))) + 1 - digits)
        values = np.array([significant(round(value / spacing) * spacing, 6)])
        outcome = situation.tried(fit.change(values)) if abs(values[0] - value) <= width else None
        if outcome and len(outcome.breaks.listed) <= len(found.outcome.breaks.listed):
            prior = min(max(float(fit.density(values[None])[0]) * spacing, found.share), 1)
            yield _estimate(fit, replace(found.implied, values=values), outcome, prior * share)
            if situation.is_resolved_by(outcome):
                return
