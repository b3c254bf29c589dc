"""Hypotheses of single values that look sound in our data, and differ in the provider's."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from indexcore.arrays import Floats
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.discrepancy import discrepancy
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs, Input
from indexcore.control.diagnosis.hypotheses.doubts import (
    LONGEST_RUN,
    input_error_hypothesis,
    outlier_probability,
)
from indexcore.control.diagnosis.hypothesis import FittedHypothesis, FixedHypothesis
from indexcore.control.diagnosis.situation import Situation

_HIDDEN_DAYS = 22
_MOST_TRIED = 6  # of the bonds that could be behind a break in one way


def guessed(situation: Situation, inputs: DayInputs) -> Iterator[FittedHypothesis]:
    """Yields a fit for each series that looks sound, but may be wrong on either side."""
    # Unless its effect can last, one level says no more of an input than `Input.needed` does.
    lasting = ("price",) if inputs.bonds else ("price", "fx")
    for each in inputs.series:
        if not (situation.target.kind == "lasting" or each.kind in lasting):
            continue
        if (needed := each.needed(situation.target.gap)) is None:
            continue
        if each.kind == "price" or abs(needed - each.used) <= max(abs(each.used), 1):
            yield _another_value(each, inputs.count(each.kind))


def _another_value(each: Input, peers: int) -> FittedHypothesis:
    as_ours = input_error_hypothesis(
        each, slice(each.at, each.at + 1), "other-value", priors.WRONG_VALUE / peers
    )
    as_used = float(as_ours.density(np.array([[each.used]]))[0])
    # An outlier is tried as a doubtful one of ours.
    is_doubted = outlier_probability(each, each.at, peers) > 0

    def density(values: Floats) -> Floats:
        """The prior of a mistake: the provider's, or ours if that lies better on the path."""
        better = 1 if is_doubted else np.maximum(as_ours.density(values) / as_used, 1)
        return priors.error_density(values[:, 0] - each.used, each.usual_move) * better

    return replace(
        as_ours,
        prior_class="guess",
        choices=1,
        density=density,
    )


def provider_value_hypothesis(
    each: Input, at: int, length: int, value: float, code: str, prior: float
) -> FixedHypothesis:
    """The hypothesis that the official calculation used `value` for a run of days."""
    run = slice(at, at + length)
    return FixedHypothesis(
        kind="bond" if each.kind == "bid" else "series",
        prior=prior,
        choices=1 + (length > 1),
        group=(each.name, each.days[at]),
        what=discrepancy(
            code, each.name, each.days[run], each.values[at], value, is_bid=each.kind == "bid"
        ),
        change=each.change(run, value),
    )


def misdated(situation: Situation, inputs: DayInputs) -> Iterator[FixedHypothesis]:
    """Yields the hypotheses that the provider used the day before's value, or the next day's."""
    for offset, code, prior in (
        (-1, "their-stale-value", priors.STALE_VALUE),
        (1, "their-shifted-value", priors.MISDATED_VALUE),
    ):
        fitting = [
            (each, value)
            for each in inputs.all
            for value in each.neighbours(each.at, offset)
            if inputs.closes_the_gap(each.effect(value))
        ]
        fitting.sort(key=lambda pair: abs(pair[0].effect(pair[1]) - situation.target.gap))
        for each, value in fitting[:_MOST_TRIED]:
            longest = LONGEST_RUN if offset < 0 and _goes_on(situation) else 1
            for length in range(1, min(longest, len(each.days) - each.at) + 1):
                share = prior / inputs.count(each.kind) / length**2
                yield provider_value_hypothesis(each, each.at, length, value, code, share)
        for each in inputs.series:
            for at, length in _hidden(situation, inputs, each, offset):
                share = prior / inputs.count(each.kind) / length**2
                yield provider_value_hypothesis(
                    each, at, length, each.values[at + offset], code, share
                )


def _goes_on(situation: Situation) -> bool:
    later = situation.before.breaks.listed
    return situation.target.kind == "lasting" or any(
        0 < each.at - situation.target.at <= LONGEST_RUN for each in later
    )


def _hidden(
    situation: Situation, inputs: DayInputs, each: Input, offset: int
) -> Iterator[tuple[int, int]]:
    """Yields the start and length of earlier runs whose own level is unknown, or hardly moved."""
    target, unseen = situation.target, situation.unseen
    small = abs(target.gap) < 10 * target.rounding_error and target.kind == "lasting"
    furthest = _HIDDEN_DAYS if each.kind == "price" and small else max(unseen, LONGEST_RUN - 1)
    for back in range(1, min(furthest, each.at - 1) + 1):
        at = each.at - back
        effect = each.points * (each.values[at + offset] - each.values[at])
        if not effect or (back > unseen and abs(effect) > 2 * target.rounding_error):
            continue
        begins_a_run = offset < 0 and back < LONGEST_RUN and each.kind != "bid"
        if begins_a_run and inputs.closes_the_gap(each.effect(each.values[at - 1])):
            for length in range(back + 1, min(LONGEST_RUN, len(each.days) - at) + 1):
                yield at, length
        if each.kind == "price" and (small or back <= unseen):
            yield at, 1
