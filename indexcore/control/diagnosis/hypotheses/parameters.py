"""Hypotheses of another choice or number, throughout or from a date.

Each parameter declares how it is varied: see `methodologies/common/variation.py`.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from indexcore.arrays import DAY, Dates, Floats, as_date, as_day
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.changes import Change
from indexcore.control.diagnosis.discrepancy import Discrepancy, discrepancy
from indexcore.control.diagnosis.fitting import consistent, residuals, significant
from indexcore.control.diagnosis.hypothesis import (
    AnyHypothesis,
    FittedHypothesis,
    FixedHypothesis,
    Implied,
    Reservation,
)
from indexcore.control.diagnosis.situation import Situation
from indexcore.errors import InputError
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.dotted import is_within, value_at
from indexcore.methodologies.common.parameters import (
    Parameter,
    alternatives,
    parameters,
    with_settings,
)
from indexcore.methodologies.common.variation import Fitted
from indexcore.methodologies.common.wording import as_text

_SMALL_CHANGE = 0.01  # of a number that is zero, and declares no usual change
_DAYS_BACK, _DAYS_ON = 260, 60  # around a break, for the date of an amendment
_STEEPEST = 0.15  # a year
_DAYS_A_PERIOD = 40.0
_AS_GOOD = 3.0  # in squared half-widths: three standard deviations of the rounding
_UNDATED = Reservation("these levels do not show since when it applies")
_BEFORE_THE_ANCHOR = _UNDATED._replace(advice="Check from an earlier anchor.")


@dataclass(frozen=True)
class FittedParameter:
    name: str
    value: float
    unit: str
    how: Fitted
    prior: float

    @property
    def usual_change(self) -> float:
        return max(self.how.usual_change, self.how.share * abs(self.value)) or _SMALL_CHANGE

    @property
    def is_capped_daily(self) -> bool:
        """Whether it acts at once, but only on the days when a cap binds, or when none does."""
        return len(self.how.starts) > 1 and not self.how.at_rebalance

    def allowed(self, values: Floats) -> float:
        """The value within its limits, since a fit may overshoot zero on its way there."""
        return float(values[0]) if self.how.signed else max(float(values[0]), 0.0)


def conventions(situation: Situation) -> Iterator[FixedHypothesis]:
    listed = [each for each in parameters(situation.definition) if each.value is not None]
    others = alternatives(situation.definition)
    for each in listed:
        if not is_within(each.name, "amendments"):
            values = (*_readings(situation.definition, each, others), *each.usual_values)
            yield from (_setting(each, value) for value in dict.fromkeys(values))
    if situation.row == 0 and not situation.definition.anchor:
        start = next(each for each in listed if each.name == "start_level")
        yield replace(_setting(start, float(situation.found.official[0])), choices=1)


def _readings(
    definition: Definition, each: Parameter, others: Mapping[str, Sequence[str]]
) -> Iterator[Any]:
    """Yields a parameter's alternatives as a definition holds them, and not as text."""
    for text in others.get(each.name, ()):
        if isinstance(each.value, str):
            yield text
            continue
        with suppress(InputError):
            yield value_at(with_settings(definition, {each.name: text}).model_dump(), each.name)


def _setting(each: Parameter, value: Any) -> FixedHypothesis:
    return FixedHypothesis(
        kind="parameter",
        prior=priors.OTHER_CONVENTION,
        group=each.name if each.name == "start_level" else None,
        throughout=True,
        what=discrepancy("parameter", each.name, (), each.value, value, unit=each.unit),
        change=Change({each.name: as_text(value)}),
    )


def _numbers(definition: Definition) -> Iterator[FittedParameter]:
    for each in parameters(definition):
        how = each.variation
        if isinstance(how, Fitted) and not is_within(each.name, "amendments"):
            if each.value is not None:
                yield FittedParameter(each.name, each.value, each.unit, how, priors.OTHER_NUMBER)
            elif how.zero_if_empty:
                yield FittedParameter(each.name, 0.0, each.unit, how, priors.OTHER_NUMBER / 5)


def _implied(
    code: str, each: FittedParameter, implied: Implied, days: Any = (), **facts: Any
) -> Discrepancy:
    value, *limits = (each.allowed(v) for v in (implied.values, implied.least, implied.most))
    return discrepancy(code, each.name, days, each.value, value, limits, unit=each.unit, **facts)


def _number_fit(each: FittedParameter, start: float) -> FittedHypothesis:
    return FittedHypothesis(
        kind="parameter",
        prior=each.prior / len(each.how.starts),
        group=each.name,
        throughout=True,
        what=lambda implied: _implied("parameter", each, implied),
        change=lambda values: Change({each.name: each.allowed(values)}),
        start=np.array([each.value * start]),
        starts_unchanged=start == 1,
        scale=each.usual_change / 3,
        density=lambda values: priors.move_density(values[:, 0] - each.value, each.usual_change),
        round_numbers=True,
    )


def numbers(situation: Situation) -> Iterator[AnyHypothesis]:
    if not situation.definition.anchor and situation.definition.carry == "unrounded":
        yield from _rounded_start(situation)
    reservation = _BEFORE_THE_ANCHOR if situation.definition.anchor else None
    for each in _numbers(situation.definition):
        for start in each.how.starts:
            yield replace(_number_fit(each, start), reservation=reservation)
        if each.how.no_limit:
            yield FixedHypothesis(
                kind="parameter",
                prior=priors.OTHER_NUMBER / 4,
                group=each.name,
                throughout=True,
                what=discrepancy("parameter", each.name, (), each.value, unit=each.unit),
                change=Change({each.name: each.how.no_limit}),
            )


def _rounded_start(situation: Situation) -> Iterator[FittedHypothesis]:
    """Fits the digits that a start level lacks if it was copied from a published one."""
    found, level = situation.found, situation.definition.start_level
    half = found.tick / 2
    reach = situation.target.rounding_error + 1.1 * half * found.official.max() / level
    if level == significant(level, 2) or abs(situation.target.gap) > reach:
        return

    def what(implied: Implied) -> Discrepancy:
        value, (low, high) = implied.first
        estimates = [(value, min((high - low) / 2, half / 5))]
        return discrepancy(
            "rounded-start-level", "start_level", (), level, value, (low, high), estimates=estimates
        )

    yield FittedHypothesis(
        kind="parameter",
        prior=priors.DOUBTFUL,
        prior_class="doubtful",
        choices=0,
        group="start_level",
        throughout=True,
        what=what,
        change=lambda values: Change({"start_level": float(values[0])}),
        start=np.array([level]),
        scale=half,
        density=lambda values: (np.abs(values[:, 0] - level) <= half) / found.tick,
    )


def amendments(situation: Situation) -> Iterator[FittedHypothesis]:
    definition = situation.definition
    if not situation.target.at:
        return  # no earlier level shows that the number ever was ours
    for each in _numbers(definition.rules_on(situation.day)):
        is_amendable = any(is_within(each.name, allowed) for allowed in definition.AMENDABLE)
        if not is_amendable or (each.how.accrues and _is_too_sudden(situation)):
            continue
        for start in each.how.starts:
            fit = _number_fit(each, start)
            if each.how.at_rebalance:
                dates, weights = _rebalances(situation)
            else:
                dates, weights = _dates(situation, each, each.value * start, fit.scale / 10)
            if situation.found.calculation.days[1] in dates:
                continue  # that cannot be told from another value throughout
            # However many dates fit, another value throughout is the simpler cause.
            prior = fit.prior * min(priors.AMENDMENT / priors.OTHER_NUMBER * weights.sum(), 0.5)
            best = dates[np.argsort(-weights)[:1]]
            if each.is_capped_daily:  # its dates are only roughly right
                best, dates = (np.union1d(own, [situation.target.day]) for own in (best, dates))
            for date in best if prior else ():
                yield _amended(replace(fit, prior=prior / len(best)), each, date, dates)


def _is_too_sudden(situation: Situation) -> bool:
    """Whether the gap opened faster than any rate a year could open it."""
    found, target = situation.found, situation.target
    days = (target.day - found.days[target.at - 1]) / DAY if target.at else np.inf
    return bool(
        abs(target.gap) > found.official[target.at] * _STEEPEST * days / 360 + target.rounding_error
    )


def _rebalances(situation: Situation) -> tuple[Dates, Floats]:
    """The first return after the latest rebalance, from which a rule of selection acts."""
    days, bonds = situation.replica.found.calculation.days, situation.replica.bonds
    firsts = days[np.searchsorted(days, bonds.opening_days[1:]) + 1] if bonds else days[:0]
    latest = firsts[firsts <= situation.target.day][-1:]
    return latest, np.full(len(latest), _DAYS_A_PERIOD)


def _amended(
    fit: FittedHypothesis, each: FittedParameter, date: np.datetime64, possible: Dates
) -> FittedHypothesis:
    day = as_date(date)

    def change(values: Floats) -> Change:
        return Change({f"{each.name}@{day}": each.allowed(values)}, first=day)

    return replace(
        fit,
        choices=2,
        group=(each.name, "amended"),
        throughout=False,
        reservation=_UNDATED if each.is_capped_daily else None,  # the cap may have hidden it
        what=lambda found: _implied("amendment", each, found, day, possible_days=possible.tolist()),
        change=change,
    )


def _daily_growth(levels: Floats, published: Floats, rounded: bool) -> Floats:
    return np.log(levels[1:] / (published if rounded else levels)[:-1])


def _dates(
    situation: Situation, each: FittedParameter, value: float, nudge: float
) -> tuple[Dates, Floats]:
    """The days from which another value could resolve the break, and how well each would.

    A change from a date acts as an earlier one does on the returns since, so two calculations serve
    for all dates.
    """
    before, nothing = situation.before, (situation.found.days[:0], np.zeros(0))
    rounded, growths, days = before.ratios.rounds_daily, [], situation.found.calculation.days
    amended = [one.since for one in situation.definition.amendments if one.since <= situation.day]
    earliest = int(np.searchsorted(days, as_day(max(amended)), side="right")) if amended else 1
    if not (
        starts := np.arange(max(situation.row - _DAYS_BACK, earliest, 1), situation.row + 1)
    ).size:
        return nothing
    for tried in (each.value, value, value + nudge):
        change = Change({f"{each.name}@{days[starts[0]]}": tried})
        outcome = before if tried == each.value else situation.tried(change)
        if outcome is None:
            return nothing
        done = outcome.found.calculation
        growths.append(_daily_growth(done.unrounded, done.published, rounded))
    here = residuals(situation, before)
    first = max(int(np.searchsorted(here.days, days[starts[0]])) - _DAYS_ON, 0)
    target = int(np.searchsorted(here.days, situation.target.day)) - first
    used = slice(first, first + target + _DAYS_ON)
    rows, half_width = np.searchsorted(days, here.days[used]), here.half_width[used]

    def since_each_date(growth: Floats) -> Floats:
        total = np.append(0, np.cumsum(growth))
        effect = np.where(rows >= starts[:, None], total[rows] - total[starts - 1, None], 0)
        return np.diff(effect, prepend=0) if rounded else effect

    constant = (here.low + here.high) / 2
    wanted = (here.values[used] - constant - since_each_date(growths[1] - growths[0])) / half_width
    slope = since_each_date(growths[2] - growths[1]) / half_width
    free = max((here.high - here.low) / 2, 1e-18) / half_width

    def product(a: Floats, b: Floats) -> Floats:
        """The running inner product, after the constant has taken what it can."""
        taken = np.cumsum(a * free, axis=1) * np.cumsum(b * free, axis=1)
        return np.asarray(np.cumsum(a * b, axis=1) - taken / (1 + np.cumsum(free**2)))

    squares = product(wanted, wanted) - product(wanted, slope) ** 2 / (
        product(slope, slope) + 1e-18
    )
    # A later fault must not spoil the fit, so it ends where no date fits any more.
    fits = np.asarray(consistent(squares, np.arange(1.0, len(rows) + 1)).any(axis=0))
    if not fits[target:].any():
        return nothing
    left = squares[:, np.flatnonzero(fits)[-1]]
    good = left <= left.min() + _AS_GOOD
    return days[starts[good]], np.exp(-1.5 * (left[good] - left.min()))
