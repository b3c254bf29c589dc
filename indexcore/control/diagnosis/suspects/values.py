"""Trials of single values that look sound in our data: the provider's stale or misdated ones, and
any other."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from indexcore.arrays import Floats
from indexcore.control.diagnosis import odds
from indexcore.control.diagnosis.discrepancy import discrepancy
from indexcore.control.diagnosis.suspects.day_inputs import DayInputs, Input
from indexcore.control.diagnosis.suspects.doubts import LONGEST_RUN, leaps, ours
from indexcore.control.diagnosis.trials import Fit, Situation, Trial

_MOST_TRIED = 6  # of the bonds that could be behind a break in one way


def guessed(situation: Situation, inputs: DayInputs) -> Iterator[Fit]:
    """An input that looks sound has another value, on either side."""
    # Unless its effect can last, one level says no more of an input than `Input.needed` does.
    lasting = ("price",) if inputs.bonds else ("price", "fx")
    for each in inputs.series:
        if not (situation.target.kind == "lasting" or each.kind in lasting):
            continue
        if (needed := each.needed(situation.target.gap)) is None:
            continue
        if each.kind == "price" or abs(needed - each.used) <= max(abs(each.used), 1):
            yield _another_value(each, inputs.count(each.kind))


def _another_value(each: Input, peers: int) -> Fit:
    as_ours = ours(each, slice(each.at, each.at + 1), "other-value", odds.WRONG_VALUE / peers)
    as_used = float(as_ours.density(np.array([[each.used]]))[0])
    # A value that leaps is tried as a doubtful one of ours.
    is_doubted = leaps(each, each.at, peers) > 0

    def density(values: Floats) -> Floats:
        """The mistake is the provider's, or ours if the other value lies better on the path."""
        better = 1 if is_doubted else np.maximum(as_ours.density(values) / as_used, 1)
        return odds.error_density(values[:, 0] - each.used, each.usual_move) * better

    return replace(
        as_ours,
        standing="guess",
        choices=1,
        density=density,
    )


def theirs(each: Input, at: int, length: int, value: float, code: str, chance: float) -> Trial:
    """The official calculation used `value` for a run of days."""
    run = slice(at, at + length)
    return Trial(
        kind="bond" if each.kind == "bid" else "series",
        chance=chance,
        choices=1 + (length > 1),
        subject=(each.name, each.days[at]),
        what=discrepancy(
            code, each.name, each.days[run], each.values[at], value, is_bid=each.kind == "bid"
        ),
        change=each.change(run, value),
    )


def misdated(situation: Situation, inputs: DayInputs) -> Iterator[Trial]:
    """The official calculation used the value of the day before, or of the day after."""
    for offset, code, chance in (
        (-1, "their-stale-value", odds.STALE_VALUE),
        (1, "their-shifted-value", odds.MISDATED_VALUE),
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
                share = chance / inputs.count(each.kind) / length**2
                yield theirs(each, each.at, length, value, code, share)
        for each in inputs.series:
            for at, length in _hidden(situation, inputs, each, offset):
                share = chance / inputs.count(each.kind) / length**2
                yield theirs(each, at, length, each.values[at + offset], code, share)


def _goes_on(situation: Situation) -> bool:
    later = situation.before.breaks.listed
    return situation.target.kind == "lasting" or any(
        0 < each.at - situation.target.at <= LONGEST_RUN for each in later
    )


def _hidden(
    situation: Situation, inputs: DayInputs, each: Input, offset: int
) -> Iterator[tuple[int, int]]:
    """Earlier values whose own day's level is not known, or would hardly have moved."""
    target, unseen = situation.target, situation.unseen
    small = abs(target.gap) < 10 * target.blur and target.kind == "lasting"
    furthest = _HIDDEN_DAYS if each.kind == "price" and small else max(unseen, LONGEST_RUN - 1)
    for back in range(1, min(furthest, each.at - 1) + 1):
        at = each.at - back
        effect = each.points * (each.values[at + offset] - each.values[at])
        if not effect or (back > unseen and abs(effect) > 2 * target.blur):
            continue
        begins_a_run = offset < 0 and back < LONGEST_RUN and each.kind != "bid"
        if begins_a_run and inputs.closes_the_gap(each.effect(each.values[at - 1])):
            for length in range(back + 1, min(LONGEST_RUN, len(each.days) - at) + 1):
                yield at, length
        if each.kind == "price" and (small or back <= unseen):
            yield at, 1
