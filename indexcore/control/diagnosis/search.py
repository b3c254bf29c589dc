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
    Hypothesis,
    Implied,
)
from indexcore.control.diagnosis.situation import Recomparison, Situation

_NEGLIGIBLE_LOG_ODDS = 8.0  # negative log-likelihood above the best result's
_WORTH_LISTING = 0.25  # of the difference, for a change that does not resolve the break
_SHARE_BEYOND = 0.2
# Of fees, targets and caps, by their number of significant digits. The rest have more.
_ROUND_SHARES = {1: 0.3, 2: 0.4, 3: 0.2}


@dataclass(frozen=True)
class TriedHypothesis:
    hypothesis: AnyHypothesis
    change: Change
    outcome: Recomparison
    prior: float  # beforehand, with that of its values
    implied: Implied | None = None  # of a fit
    other_values: tuple[float, ...] = ()  # of its one unknown, in versions that do as well
    probability: float = 0.0  # now, of all versions of this cause
    on_either_side: float = 0.0  # the part of that in which our own value may be the wrong one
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
    def of_settings(self) -> float:
        """The probability that some parameter or other differs."""
        return sum(
            each.probability for each in self.resolving if each.hypothesis.kind == "parameter"
        )

    def without(self, result: TriedHypothesis) -> "Search":
        """The search with that cause ruled out, and the others' probabilities scaled up."""
        others = [each for each in self.resolving if each is not result]
        rest = self.unknown + sum(each.probability for each in others) or 1.0
        resolving = tuple(replace(each, probability=each.probability / rest) for each in others)
        return replace(self, resolving=resolving, unknown=self.unknown / rest)

    def with_result(self, old: TriedHypothesis, new: TriedHypothesis) -> "Search":
        return replace(
            self, resolving=tuple(new if each is old else each for each in self.resolving)
        )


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
    revisions = [each for each in resolving if each.hypothesis.group == REVISED]
    resolving = [each for each in resolving if not any(_restates(each, one) for one in revisions)]
    return _weighed(situation, _merged(resolving), partial)


def _restates(result: TriedHypothesis, revision: TriedHypothesis) -> bool:
    """Whether a result only estimates a revised value, whose earlier one does as well."""
    return (
        result.hypothesis.prior_class == "doubtful"
        and bool(result.fitted_values)
        and result.change.first == revision.change.first
        and len(revision.outcome.breaks.listed) <= len(result.outcome.breaks.listed)
    )


def _is_worth_listing(situation: Situation, result: TriedHypothesis) -> bool:
    """Whether a change that leaves the break removes much of it, and not merely by a fit."""
    hypothesis = result.hypothesis
    return (
        result.outcome.distance <= (1 - _WORTH_LISTING) * situation.before.distance
        and result.negative_log_likelihood
        < situation.before.breaks.negative_log_likelihood + _NEGLIGIBLE_LOG_ODDS
        and hypothesis.prior_class in ("doubtful", "common")
        and (
            not result.fitted_values or hypothesis.throughout or result.change.last >= situation.day
        )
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
    unknown = situation.before.breaks.negative_log_likelihood
    least = min([unknown, *(result.negative_log_likelihood for result in resolving)])
    versions: dict[object, list[TriedHypothesis]] = {}
    for result in resolving:
        versions.setdefault(_group(result.hypothesis), []).append(result)
    weights = [
        sum(math.exp(least - each.negative_log_likelihood) for each in same)
        for same in versions.values()
    ]
    total = sum(weights) + math.exp(least - unknown)
    causes = [
        replace(
            same[0],
            other_values=_values_as_good(same),
            probability=weight / total,
            on_either_side=sum(
                math.exp(least - each.negative_log_likelihood)
                for each in _not_blaming_the_provider(same)
            )
            / total,
        )
        for same, weight in zip(versions.values(), weights, strict=True)
    ]
    causes.sort(key=lambda result: -result.probability)
    others: dict[object, TriedHypothesis] = {}
    for result in partial:
        if _group(result.hypothesis) not in versions:
            others.setdefault(_group(result.hypothesis), result)
    return Search(
        situation, tuple(causes), tuple(others.values()), math.exp(least - unknown) / total
    )


def _values_as_good(versions: list[TriedHypothesis]) -> tuple[float, ...]:
    left = len(versions[0].outcome.breaks.listed)
    return tuple(
        float(each.implied.values[0])
        for each in versions
        if each.implied and each.fitted_values == 1 and len(each.outcome.breaks.listed) <= left
    )


def _not_blaming_the_provider(versions: list[TriedHypothesis]) -> list[TriedHypothesis]:
    """The versions that do not blame the provider, if the likeliest one does."""
    if versions[0].hypothesis.prior_class != "common":
        return []
    return [each for each in versions if each.hypothesis.prior_class in ("doubtful", "guess")]


def _group(hypothesis: Hypothesis) -> object:
    return hypothesis.group or id(hypothesis)


def _results(situation: Situation, hypothesis: AnyHypothesis) -> Iterator[TriedHypothesis]:
    if isinstance(hypothesis, FixedHypothesis):
        if outcome := situation.tried(hypothesis.change):
            yield TriedHypothesis(hypothesis, hypothesis.change, outcome, hypothesis.prior)
    elif found := fitted(situation, hypothesis):
        if hypothesis.simpler and situation.is_resolved_by(found.outcome):
            yield from _results(situation, hypothesis.simpler(found.implied.values))
        if hypothesis.round_numbers and (unbounded := _unbounded(situation, hypothesis, found)):
            yield unbounded
            return
        share = found.share * (1 - sum(_ROUND_SHARES.values()) * hypothesis.round_numbers)
        yield _estimate(hypothesis, found.implied, found.outcome, share)
        if hypothesis.round_numbers:
            yield from _rounded(situation, hypothesis, found)


def _estimate(
    fit: FittedHypothesis, implied: Implied, outcome: Recomparison, share: float
) -> TriedHypothesis:
    change = fit.change(implied.values)
    return TriedHypothesis(fit, change, outcome, fit.prior * share, implied)


def _unbounded(
    situation: Situation, fit: FittedHypothesis, found: FitResult
) -> TriedHypothesis | None:
    """The result without an upper limit, if every higher value does as well, as with a cap."""
    implied = found.implied
    if implied.values[0] < fit.start[0] or not situation.is_resolved_by(found.outcome):
        return None
    further = implied.most + max(fit.scale * 3, float(implied.most[0] - implied.least[0]))
    outcome = situation.tried(fit.change(further))
    if outcome is None or len(outcome.breaks.listed) > len(found.outcome.breaks.listed):
        return None
    return _estimate(fit, replace(implied, most=np.array([np.inf])), found.outcome, _SHARE_BEYOND)


def _rounded(
    situation: Situation, fit: FittedHypothesis, found: FitResult
) -> Iterator[TriedHypothesis]:
    """Yields the roundest values that do as well. Hitting one is evidence, as few are round."""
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
                prior = float(fit.density(values[None])[0]) * spacing
                prior = min(prior if len(offsets) > 1 else max(prior, found.share), 1) * share
                yield _estimate(fit, replace(implied, values=values), outcome, prior)
                if situation.is_resolved_by(outcome):
                    return
