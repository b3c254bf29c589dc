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
_FEW_TRIED = 3
_MORE_NATURAL = 10  # times as likely
_HIDDEN_DAYS = 22


def guessed(situation: Situation, inputs: DayInputs) -> Iterator[Fit]:
    """An input that looks sound has another value, on either side."""
    gap, rebalanced = situation.target.gap, _rebalanced(situation, inputs)
    # Unless its effect can last, one level says no more of an input than `Input.needed` does.
    lasting = ("price",) if inputs.bonds else ("price", "fx")
    lasts = situation.target.kind == "lasting" or bool(rebalanced)
    series = [each for each in inputs.series if lasts or each.kind in lasting]
    for each in dict.fromkeys([*series, *rebalanced, *_off_their_path(situation, inputs)]):
        if (needed := each.needed(gap)) is None or (
            each.kind != "price" and abs(needed - each.used) > max(abs(each.used), 1)
        ):
            continue
        yield _another_value(each, inputs.count(each.kind))
    if situation.target.kind == "lasting" and not inputs.bonds:
        # A hedge is set at the day before's exchange rate.
        for each in (each for each in series if each.kind == "fx" and each.at > 1):
            yield _another_value(replace(each, at=each.at - 1), inputs.count("fx"))
    for each in _entrants(situation, inputs):
        yield _another_value(each, len(inputs.bids))


def _off_their_path(situation: Situation, inputs: DayInputs) -> list[Input]:
    """The bids that would look much more natural with the value that the level needs."""

    def gain(each: Input) -> float:
        if (needed := each.needed(situation.target.gap)) is None or each.filled[each.at]:
            return 0.0
        densities = each.density(slice(each.at, each.at + 1))(np.array([[needed], [each.used]]))
        return float(densities[0] / densities[1])

    gains = {each: gain(each) for each in inputs.bids}
    likeliest = sorted(gains, key=lambda each: -gains[each])[:_FEW_TRIED]
    return [each for each in likeliest if gains[each] > _MORE_NATURAL]


def _entrants(situation: Situation, inputs: DayInputs) -> list[Input]:
    """The largest bonds that have just come in, as of the Rebalance Day.

    Their prices on that day move no level until they have a newer one, and then all later levels.
    """
    if situation.target.kind != "lasting" or not inputs.bids:
        return []
    at = int(np.searchsorted(inputs.bids[0].days, inputs.bought_on))
    new = [each for each in inputs.bids if inputs.held["new"][each.name]]
    unpriced_since = [each for each in new if at and each.filled[at + 1 : each.at].all()]
    largest = sorted(unpriced_since, key=lambda each: -each.points)[:_FEW_TRIED]
    return [replace(each, at=at) for each in largest]


def _rebalanced(situation: Situation, inputs: DayInputs) -> list[Input]:
    """A wrong bid on a Rebalance Day also sets the next period's base, so a part of the gap lasts.

    That part follows from the bond's weights before and after. These bonds' weights fit it best.
    """
    target, days = situation.target, situation.replica.found.calculation.days
    if not (inputs.bonds and target.day in inputs.bonds.opening_days and _goes_on(situation)):
        return []
    step = _next_step(situation)
    after = replace(situation, target=target._replace(day=days[days > target.day][0]))
    points = DayInputs(after).held["points"]

    def miss(each: Input) -> float:
        return float(abs(step + target.gap * points.get(each.name, 0.0) / each.points))

    return sorted(inputs.bids, key=miss)[:_MOST_TRIED]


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
        tried = fitting[:_MOST_TRIED]
        if is_a_run := offset < 0 and _goes_on(situation):
            tried += _fitting_the_next_level(situation, fitting[_MOST_TRIED:])
        for each, value in tried:
            share = chance / inputs.count(each.kind)
            yield theirs(each, each.at, 1, value, code, share)
            if offset > 0 and each.kind != "bid" and value == each.values[each.at + 1]:
                yield _swapped(each, share / 5)
            elif is_a_run:
                for length in range(2, min(LONGEST_RUN, len(each.days) - each.at) + 1):
                    yield theirs(each, each.at, length, value, code, share / length**2)
        for each in inputs.series:
            for at, length in _hidden(situation, inputs, each, offset):
                share = chance / inputs.count(each.kind) / length**2
                yield theirs(each, at, length, each.values[at + offset], code, share)


def _next_step(situation: Situation) -> float:
    """In points: by how much the gap changes with the next official level, if there is one."""
    at = situation.target.at
    return float(
        np.diff(situation.before.ratios.middle[at : at + 2]).sum() * situation.found.official[at]
    )


def _fitting_the_next_level(
    situation: Situation, stale: list[tuple[Input, float]]
) -> list[tuple[Input, float]]:
    """Of many stale values that fit the first level of a run, the few that best fit the second."""
    gap = situation.target.gap + _next_step(situation)

    def miss(each: Input, value: float) -> float:
        if each.at + 1 == len(each.values):
            return np.inf
        return float(abs(each.points * (value - each.values[each.at + 1]) - gap))

    return sorted(stale, key=lambda pair: miss(*pair))[:_FEW_TRIED]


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


def _swapped(each: Input, chance: float) -> Trial:
    run = slice(each.at, each.at + 2)
    return Trial(
        kind="series",
        chance=chance,
        subject=(each.name, each.days[each.at]),
        what=discrepancy("swapped-values", each.name, each.days[run], *each.values[run]),
        change=each.change(run, each.values[run][::-1]),
    )
