"""Hypotheses of our own values that are doubtful: filled, repeated or outlying."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from indexcore.arrays import DAY, Flags, as_date
from indexcore.bonds.business_days import is_holiday
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.discrepancy import Discrepancy, discrepancy
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs, Input, changing_bids
from indexcore.control.diagnosis.hypothesis import (
    UNCONFIRMED,
    FittedHypothesis,
    Implied,
)
from indexcore.control.diagnosis.situation import Situation

LONGEST_RUN = 5  # days

_MOST_DOUBTS = 3  # of one series, or of one day's bids
_RARELY = 5e-4  # how often even a finely quoted price repeats
_OUTLIER = 4  # usual moves
_OFTEN = 0.1  # of the days
_MOST = 0.8  # of the bonds, whose old bids then have one cause


def input_error_hypothesis(each: Input, run: slice, code: str, prior: float) -> FittedHypothesis:
    """Fits the true values for a run of our own, which lie on a plausible path."""

    def what(implied: Implied) -> Discrepancy:
        return discrepancy(
            code,
            each.name,
            each.days[run],
            each.values[run.start],
            *implied.first,
            is_bid=each.kind == "bid",
            estimates=list(zip(implied.values, (implied.most - implied.least) / 2, strict=True)),
        )

    return FittedHypothesis(
        kind="bond" if each.kind == "bid" else "series",
        prior=prior,
        prior_class="doubtful",
        choices=0,
        group=(each.name, each.days[run.start]),
        reservation=None if each.leaves_a_trace else UNCONFIRMED,
        what=what,
        change=lambda values: each.change(run, values),
        start=each.values[run],
        scale=each.usual_move_around(run.start),
        density=each.density(run),
    )


def doubtful(situation: Situation, inputs: DayInputs) -> Iterator[FittedHypothesis]:
    """Yields fits for our values that were filled, repeat or are outliers."""
    for each in inputs.series:
        # Through the volatility, a fund's price can act for weeks.
        earliest = 0 if each.kind == "price" else max(each.at - LONGEST_RUN - 1, 0)
        doubts = (_doubt(each, at, inputs.count(each.kind)) for at in range(each.at, earliest, -1))
        yield from list({fit.group: fit for fit in doubts if fit}.values())[:_MOST_DOUBTS]
    # The day before matters too if its level is the anchor, or if the bonds were bought then.
    for back in (0, 1) if inputs.bids else ():
        if (at := inputs.bids[0].at - back) > 0:
            yield from _doubtful_bids(inputs, at, situation.target.gap * (-1 if back else 1))


def _doubt(each: Input, at: int, peers: int) -> FittedHypothesis | None:
    """The hypothesis for one value, if anything about it is doubtful."""
    if each.filled[at]:
        run = _run_around(each.filled, at)
        return input_error_hypothesis(each, run, "our-missing-value", priors.DOUBTFUL)
    one_day, repeats = slice(at, at + 1), each.repeats
    if not repeats[at] and (mistaken := outlier_probability(each, at, peers)):
        fit = input_error_hypothesis(each, one_day, "our-wrong-value", mistaken)
        if mistaken > 1 - priors.SLIGHT_DOUBT:  # the data alone show what the value should be
            fit = replace(fit, reservation=None)
        # From a value that is ten times too large, the levels are too far from a straight line.
        return replace(fit, start=each.values[at - 1 : at], starts_unchanged=False)
    if not repeats[at : at + 2].any():
        return None
    run, code, fault = one_day, "our-shifted-value", priors.MISDATED_VALUE / peers
    if repeats[at]:
        run, code, fault = _run_around(repeats, at), "our-stale-value", priors.STALE_VALUE / peers
    days = run.stop - run.start
    if (usual := max(repeats.sum() - days, 0) / len(repeats)) >= _OFTEN:
        return None  # as for a rate, which often stands still
    natural = max(usual**days, _probability_of_repeating(each, run))
    age = (each.days[each.at] - each.days[run.stop - 1]) / DAY
    return input_error_hypothesis(each, run, code, priors.aged(fault / (fault + natural), age))


def _run_around(flags: Flags, at: int) -> slice:
    first, past = at, at + 1
    while first > max(1, at - LONGEST_RUN) and flags[first - 1]:
        first -= 1
    while past < min(len(flags), first + 2 * LONGEST_RUN) and flags[past]:
        past += 1
    return slice(first, past)


def _probability_of_repeating(each: Input, run: slice) -> float:
    """How often sound values repeat like this, because their moves are lost in the last digit."""
    exact = (np.allclose(each.values, each.values.round(n), rtol=1e-12, atol=0) for n in range(8))
    decimals = next((n for n, is_exact in enumerate(exact) if is_exact), 8)
    days = run.stop - run.start
    density = float(each.density(run)(each.values[None, run])[0])
    return float(np.clip(density * 10.0 ** (-decimals * days), _RARELY**days, 1))


def outlier_probability(each: Input, at: int, peers: int) -> float:
    """The probability that a value far from its neighbours is a mistake. Zero if that is small."""
    path, usual = each.own_path, each.own_move_around(at)
    # A value that is carried on is no neighbour, and one that undoes a jump is no outlier.
    later = path[at + 1 :][~each.filled[at + 1 :]]
    value, neighbours = path[at], np.append(path[at - 1], later[:1])
    if np.abs(value - np.append(neighbours, path[max(at - 2, 0)])).min() < _OUTLIER * usual:
        return 0.0
    real = each.density(slice(at, at + 1))(each.values[None, at : at + 1])
    mistake = priors.WRONG_VALUE / peers * priors.error_density(value - neighbours.mean(), usual)
    probability = float((mistake / (mistake + real))[0])
    return probability if probability > priors.MISHANDLED else 0.0


def _doubtful_bids(inputs: DayInputs, at: int, gap: float) -> Iterator[FittedHypothesis]:
    """Yields fits for many old bids of one day together, and for the likeliest single ones."""
    bids = list(compress(inputs.bids, ~_old_for_a_reason(inputs, at)))
    filled, stale = ([e for e in bids if e.filled[at]], [e for e in bids if e.repeats[at]])
    if len(filled) > 1:
        yield _together(inputs, filled, at, "our-missing-prices")
        bids = [each for each in bids if not each.filled[at]]
    if len(stale) > max(_MOST * len(bids), 1):
        yield _together(inputs, stale, at, "our-stale-prices")
        return
    doubts = []
    for each in bids:
        if fit := _doubt(each, at, len(inputs.bids)):
            needed, error = (
                each.values[at] + gap / each.points,
                inputs.situation.target.rounding_error / each.points,
            )
            expected = each.values[at] - each.own_path[at] + each.own_path[at - 1]
            nearest = np.array([[np.clip(expected, needed - error, needed + error)]])
            doubts.append((fit.prior * float(each.density(slice(at, at + 1))(nearest)[0]), fit))
    doubts.sort(key=lambda doubt: -doubt[0])
    yield from (fit for _, fit in doubts[:_MOST_DOUBTS])


def _old_for_a_reason(inputs: DayInputs, at: int) -> Flags:
    """The bids that the provider will not have had either: of closed markets or illiquid bonds."""
    bids, day = inputs.bids, as_date(inputs.bids[0].days[at])
    old = np.column_stack([each.filled | each.repeats for each in bids])
    currencies = inputs.held["currency"][[each.name for each in bids]]
    closed = currencies.isin([each for each in set(currencies) if is_holiday(day, each)])
    earlier = old[1 : max(at - LONGEST_RUN + 1, 1)]
    # Where most bonds have no new price, it is the day's file that is at fault.
    illiquid = (earlier.sum(axis=0) > 2 * _OFTEN * len(earlier)) & (old[at].mean() < _MOST)
    unpriced = np.array([each.filled[at] for each in bids])
    ended = np.array([not each.is_quoted for each in bids])
    return np.asarray((unpriced & closed.to_numpy()) | (old[at] & illiquid) | ended)


def _together(inputs: DayInputs, bids: Sequence[Input], at: int, code: str) -> FittedHypothesis:
    """Fits many bonds' prices at once, by one common move for each day."""
    flags = np.column_stack([each.filled if each.filled[at] else each.repeats for each in bids])
    run = _run_around(flags.mean(axis=1) > 0.5, at)
    days, isins = bids[0].days[run], [each.name for each in bids]
    values = np.column_stack([each.values for each in bids])
    used = np.where(flags[run], values[run], np.nan)
    usual = float(np.mean([each.usual_move / each.used for each in bids]))
    of_all = len(bids) == len(inputs.bids)
    return FittedHypothesis(
        kind="bond",
        prior=priors.DOUBTFUL,
        prior_class="doubtful",
        choices=0,
        group=(code, days[0]),
        reservation=UNCONFIRMED,
        what=lambda implied: discrepancy(code, isins, days, of_all=of_all, moves=implied.values),
        change=lambda moves: changing_bids(isins, days, used * (1 + moves[:, None])),
        start=np.zeros(len(days)),
        scale=usual,
        density=priors.path_density((values / values[at]).mean(axis=1) - 1, run, usual),
    )
