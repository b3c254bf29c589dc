"""Hypotheses of single values that look sound in our data, and differ in the provider's."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from indexcore.arrays import Floats
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.discrepancy import discrepancy
from indexcore.control.diagnosis.hypotheses.day_inputs import MOST_TRIED, DayInputs, Input
from indexcore.control.diagnosis.hypotheses.doubts import (
    LONGEST_RUN,
    input_error_hypothesis,
    outlier_probability,
)
from indexcore.control.diagnosis.hypothesis import FittedHypothesis, FixedHypothesis
from indexcore.control.diagnosis.situation import Situation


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
    day = slice(each.at, each.at + 1)
    as_ours = input_error_hypothesis(each, day, "other-value", priors.WRONG_VALUE / peers)
    as_used = float(as_ours.density(np.array([[each.used]]))[0])
    is_outlier = outlier_probability(each, each.at, peers) > 0  # and so tried as our own mistake

    def density(values: Floats) -> Floats:
        """The prior of a mistake: the provider's, or ours if that lies better on the path."""
        better = 1 if is_outlier else np.maximum(as_ours.density(values) / as_used, 1)
        return priors.error_density(values[:, 0] - each.used, each.usual_move) * better

    return replace(as_ours, prior_class="guess", choices=1, density=density)


def misdated(situation: Situation, inputs: DayInputs) -> Iterator[FixedHypothesis]:
    """Yields the hypotheses that the provider kept an earlier day's value, or used the next one."""
    fitting = [
        (each, source)
        for each in inputs.all
        for source in (
            *range(each.at - (1 if each.kind == "bid" else LONGEST_RUN), each.at),
            each.at + 1,
        )
        if 0 <= source < len(each.values)
        and inputs.closes_the_gap(each.effect(each.values[source]))
    ]
    fitting.sort(key=lambda e: abs(e[0].effect(e[0].values[e[1]]) - situation.target.gap))
    for each, source in fitting[: 2 * MOST_TRIED]:
        share = 1 / inputs.count(each.kind)
        if source > each.at:
            run, prior = slice(each.at, source), share * priors.MISDATED_VALUE
            yield _providers_value(each, run, source, "their-shifted-value", prior)
            continue
        last = each.at if situation.stands_alone else min(source + LONGEST_RUN, len(each.days) - 1)
        for end in range(each.at, last + 1):
            run, prior = (
                slice(source + 1, end + 1),
                share * priors.STALE_VALUE / (end - source) ** 2,
            )
            yield _providers_value(each, run, source, "their-stale-value", prior)


def _providers_value(
    each: Input, run: slice, source: int, code: str, prior: float
) -> FixedHypothesis:
    """The hypothesis that the official calculation used the value at `source` for a run of days."""
    days, ours, theirs = each.days[run], each.values[run.start], each.values[source]
    return FixedHypothesis(
        kind="bond" if each.kind == "bid" else "series",
        prior=prior,
        choices=1 + (len(days) > 1),
        group=(each.name, days[0]),
        what=discrepancy(code, each.name, days, ours, theirs, is_bid=each.kind == "bid"),
        change=each.change(run, theirs),
    )
