"""Hypotheses of our own values that are doubtful: filled, repeated, outlying, or warned of."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Flags, as_date
from indexcore.bonds.business_days import is_holiday
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.discrepancy import Discrepancy, discrepancy
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs, Input, changing_bids
from indexcore.control.diagnosis.hypotheses.revisions import Revisions
from indexcore.control.diagnosis.hypothesis import FittedHypothesis, Implied
from indexcore.control.diagnosis.situation import Situation

LONGEST_RUN = 5
_LONGEST_FIT = 10  # days
_MOST_TRIED = 3  # of the bonds
_FEW = 6  # bonds
_EARLIER_DOUBTS = 2  # of each series
_RARELY = 5e-4  # how often even a finely quoted price repeats
_OUTLIER = 4  # usual moves
_SUSPICIOUS = 0.02
_EVIDENT = 0.9
_OFTEN = 0.2  # of the days
_MOST = 0.8  # of a country's bonds, whose repeated bids then have one cause


def _run_around(flags: Flags, at: int) -> slice:
    first, past = at, at + 1
    while first > 1 and flags[first - 1]:
        first -= 1
    while past < len(flags) and flags[past]:
        past += 1
    first = max(first, at - _LONGEST_FIT // 2)
    return slice(first, min(past, first + _LONGEST_FIT))


def _repeats(each: Input) -> Flags:
    return np.asarray(np.append(False, each.values[1:] == each.values[:-1]) & ~each.filled)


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
    return probability if probability > _SUSPICIOUS else 0.0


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
        what=what,
        change=lambda values: each.change(run, values),
        start=each.values[run],
        scale=each.usual_move_around(run.start),
        density=each.density(run),
    )


def _doubt(each: Input, at: int, peers: int, warned: Flags) -> FittedHypothesis | None:
    """The hypothesis for one value, if anything about it is doubtful."""
    if each.filled[at]:
        return input_error_hypothesis(
            each, _run_around(each.filled, at), "our-missing-value", priors.DOUBTFUL
        )
    repeats = _repeats(each)
    if not repeats[at] and (mistaken := outlier_probability(each, at, peers)):
        fit = input_error_hypothesis(each, slice(at, at + 1), "our-wrong-value", mistaken)
        # From a value that is ten times too large, the levels are too far from a straight line.
        near = each.values[at - 1 : at]
        return replace(fit, start=near, starts_unchanged=False, is_evident=mistaken > _EVIDENT)
    if repeats[at : at + 2].any():
        run = _run_around(repeats, at) if repeats[at] else slice(at, at + 1)
        others = max(repeats.sum() - (run.stop - run.start), 0) / len(repeats)
        fault = (priors.STALE_VALUE if repeats[at] else priors.MISDATED_VALUE) / peers
        natural = max(others ** (run.stop - run.start), _probability_of_repeating(each, run))
        fit = input_error_hypothesis(
            each,
            run,
            "our-stale-value" if repeats[at] else "our-shifted-value",
            fault / (fault + natural),
        )
        if each.at - run.stop > LONGEST_RUN and not warned[at]:
            # With an estimated value, a repeat of weeks ago fits any small gap.
            fit = replace(fit, prior=min(fit.prior, priors.MISHANDLED), prior_class="common")
        # A rate often stands still.
        return fit if others < 0.1 or warned[at] else replace(fit, prior_class="guess", choices=1)
    return (
        input_error_hypothesis(each, slice(at, at + 1), "our-wrong-value", priors.MISHANDLED)
        if warned[at]
        else None
    )


def _warned(situation: Situation, each: Input, revised: Dates) -> Flags:
    """The values that the data log warns of, one by one, or that were revised."""
    warned = np.isin(each.days, revised)
    for entry in situation.replica.found.calculation.data.log:
        if entry.warning and entry.subject == each.name and entry.first and entry.last:
            days = (each.days >= np.datetime64(entry.first)) & (
                each.days <= np.datetime64(entry.last)
            )
            warned |= days & (days.sum() < len(days))
    return warned


def doubtful(
    situation: Situation, inputs: DayInputs, revisions: Revisions
) -> Iterator[FittedHypothesis]:
    """Yields fits for our values that were filled, repeat, are outliers, or drew a warning."""
    for each in inputs.series:
        warned = _warned(situation, each, revisions.days_of(each.name))
        # Through the volatility, a fund's price can act for weeks.
        # A fund's hedge carries a wrong exchange rate on, and a digit may turn days later.
        back = LONGEST_RUN if each.kind == "fx" and not inputs.bonds else situation.unseen
        earliest = 1 if each.kind == "price" else max(each.at - back, 1)
        doubts = (
            _doubt(each, at, inputs.count(each.kind), warned)
            for at in range(each.at, earliest - 1, -1)
        )
        distinct = {fit.group: fit for fit in doubts if fit}
        yield from list(distinct.values())[: 1 + _EARLIER_DOUBTS]
    if inputs.bids:
        yield from _doubtful_bids(situation, inputs)


def _doubtful_bids(situation: Situation, inputs: DayInputs) -> Iterator[FittedHypothesis]:
    bids, gap = inputs.bids, situation.target.gap
    quoted = np.array([each.is_quoted for each in bids])
    filled = np.column_stack([each.filled for each in bids]) & quoted
    repeats = np.column_stack([_repeats(each) for each in bids]) & quoted
    illiquid = np.array([_is_often_old(each) for each in bids])
    # The day before matters too if its level is the anchor, or if the bonds were bought then.
    earlier = situation.unseen > 0 or situation.target.kind == "lasting"
    earlier |= inputs.bought_on == bids[0].days[bids[0].at - 1]
    for at in range(bids[0].at, max(bids[0].at - 1 - earlier, 0), -1):
        closed = _on_holiday(inputs, filled[at], bids[0].days[at])
        if closed.any():
            yield _expected_old_prices(bids, filled & closed, at, "our-holiday-prices")
        old = (filled | repeats) & ~closed
        # Where most bonds have no new price, it is the day's file that is at fault.
        seldom = illiquid & (old[at].mean() < _MOST)
        if (old[at] & seldom).any():
            yield _expected_old_prices(bids, old & seldom, at, "our-illiquid-prices")
        daily = ~closed & ~seldom
        together = filled[at] & daily
        if together.sum() > 1:
            yield _together(bids, filled & daily, at, "our-missing-prices", priors.DOUBTFUL)
        share = pd.Series(repeats[at]).groupby([each.name[:2] for each in bids])
        stale = repeats & daily & (share.transform("mean") >= _MOST).to_numpy()
        if stale[at].sum() > 1:
            together |= stale[at]
            # One country's curve does sometimes stand still for a day, but hardly several.
            countries = {each.name[:2] for each in compress(bids, stale[at])}
            several = len(countries) > 1 or stale[at].sum() > _FEW
            yield _together(
                bids, stale, at, "our-stale-prices", priors.DOUBTFUL if several else _SUSPICIOUS
            )
        alone = ~together if together.sum() > 1 else np.ones(len(bids), dtype=bool)
        alone &= ~closed & ~(seldom & old[at])
        sign = 1 if at == bids[0].at else -1
        doubts = []
        for each in (bids[number] for number in np.flatnonzero(alone & quoted)):
            fit = _doubt(each, at, len(bids), filled[:, 0] & False)
            if fit and (needed := each.values[at] + sign * gap / each.points) > 0:
                plausible = each.density(slice(at, at + 1))
                rounding_error = situation.target.rounding_error / each.points
                expected = each.values[at] - each.own_path[at] + each.own_path[at - 1]
                tried = np.clip(expected, needed - rounding_error, needed + rounding_error)
                doubts.append((fit.prior * float(plausible(np.array([[tried]]))[0]), fit))
        doubts.sort(key=lambda doubt: -doubt[0])
        yield from (fit for _, fit in doubts[:_MOST_TRIED])


def _on_holiday(inputs: DayInputs, unpriced: Flags, day: np.datetime64) -> Flags:
    """Those of the unpriced bonds whose market was closed."""
    currencies = inputs.held["currency"][[each.name for each in inputs.bids]]
    closed = [each for each in set(currencies[unpriced]) if is_holiday(as_date(day), each)]
    return np.asarray(unpriced & currencies.isin(closed).to_numpy())


def _is_often_old(each: Input) -> bool:
    """Whether the bid was often missing or unchanged in the weeks before the break."""
    before = (each.filled | _repeats(each))[1 : each.at - LONGEST_RUN + 1]
    return bool(before.size and before.mean() > _OFTEN)


def _expected_old_prices(
    bids: Sequence[Input], flagged: Flags, at: int, code: str
) -> FittedHypothesis:
    """Fits old prices that have a reason, so that the provider probably has them too."""
    return replace(
        _together(bids, flagged, at, code, priors.FRESHER_PRICES), prior_class="common", choices=1
    )


def _together(
    bids: Sequence[Input], flagged: Flags, at: int, code: str, prior: float
) -> FittedHypothesis:
    """Fits many bonds' prices at once, by one common move for each day."""
    chosen = [each for each, late in zip(bids, flagged[at], strict=True) if late]
    flags = flagged[:, flagged[at]]
    run = _run_around(flags.mean(axis=1) > 0.5, at)
    days, isins = bids[0].days[run], [each.name for each in chosen]
    values = np.column_stack([each.values for each in chosen])
    used = np.where(flags[run], values[run], np.nan)
    usual = float(np.mean([each.usual_move / each.used for each in chosen]))
    path = (values / values[at]).mean(axis=1) - 1

    def what(implied: Implied) -> Discrepancy:
        return discrepancy(code, isins, days, of_all=len(chosen) == len(bids), moves=implied.values)

    return FittedHypothesis(
        kind="bond",
        prior=prior,
        prior_class="doubtful",
        choices=0,
        group=(code, days[0]),
        what=what,
        change=lambda moves: changing_bids(isins, days, used * (1 + moves[:, None])),
        start=np.zeros(len(days)),
        scale=usual,
        density=priors.path_density(path, run, usual),
    )
