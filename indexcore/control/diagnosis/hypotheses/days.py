"""Hypotheses of days that only one side has: holidays, and prices that our data lack."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from indexcore.arrays import DAY, Dates, Floats, as_date, as_days
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.changes import Change, editing
from indexcore.control.diagnosis.discrepancy import Discrepancy, discrepancy
from indexcore.control.diagnosis.hypothesis import FittedHypothesis, FixedHypothesis, Implied
from indexcore.control.diagnosis.situation import Situation
from indexcore.control.edits import with_values
from indexcore.control.reconcile import Reconciliation, prices_lacking
from indexcore.inputs.model import MarketData

_NEAR = 35 * DAY
_MOST_TRIED = 5


def holidays(situation: Situation) -> Iterator[FixedHypothesis]:
    found, rules, day = situation.found, situation.definition, situation.target.day
    unchanged = found.days[1:][np.diff(found.official) == 0]
    lacking = np.union1d(found.replica_only, unchanged[unchanged == day])
    closed = [np.array([each]) for each in lacking[(lacking <= day) & (lacking > day - _NEAR)]]
    several = [found.replica_only] * (1 < len(found.replica_only) < len(found.days) / 5)
    for days in closed[-_MOST_TRIED:] + several:
        yield FixedHypothesis(
            kind="holiday",
            prior=priors.UNREPORTED_HOLIDAY,
            prior_class="rare",
            group=("holiday", days[0]),
            what=discrepancy("their-holiday", days=days),
            change=Change(
                {"extra_holidays": [*rules.extra_holidays, *days.tolist()]},
                first=as_date(days[0] - _NEAR),  # it can move a Selection Day
            ),
        )
    if situation.target.kind == "missing" and not rules.calendar().is_open(np.array([day]))[0]:
        missing = found.official_only[~rules.calendar().is_open(found.official_only)]
        for days in [missing[missing == day]] + [missing] * (len(missing) > 1):
            yield FixedHypothesis(
                kind="holiday",
                prior=priors.MISHANDLED,  # the provider reports it, by publishing a level
                group=("holiday", day),
                what=discrepancy("our-holiday", days=days),
                change=Change(
                    {"extra_business_days": [*rules.extra_business_days, *days.tolist()]},
                    first=as_date(days[0] - _NEAR),
                ),
            )


def missing_prices(situation: Situation) -> Iterator[FittedHypothesis]:
    """Yields fits for the days that we skipped for want of a price, and the provider did not."""
    found, day = situation.found, situation.target.day
    if situation.target.kind == "missing":
        days = found.calculation.days
        resumed = days[np.searchsorted(days, day)]
        skipped = np.intersect1d(
            situation.definition.calendar().days(day, resumed), found.official_only
        )
        skipped = skipped if day in skipped else skipped[:0]
        if skipped.size and (fit := _filling(found, skipped[:_MOST_TRIED])):
            yield fit
    # A day skipped before the first compared one acts through the volatility.
    supplied, memory = found.supplied, situation.replica.dependence.PRICE_MEMORY_DAYS * DAY
    published = supplied.dates[np.append(True, np.diff(supplied.values) != 0)]
    passed = as_days([e.first for e in found.calculation.log if e.kind == "skipped" and e.first])
    for skip in np.intersect1d(passed, published):
        if day - memory < skip < found.days[0] and (fit := _filling(found, np.array([skip]))):
            yield fit


def _filling(found: Reconciliation, days: Dates) -> FittedHypothesis | None:
    """Fits the prices that are lacking, by one common move for each day."""
    lacking = [
        (at, series)
        for at, day in enumerate(days)
        for series in prices_lacking(found.calculation, day)
    ]
    if not lacking:
        return None
    between = [
        float(np.interp(days[at].astype(float), series.dates.astype(float), series.values))
        for at, series in lacking
    ]
    near = lacking[0][1].around(days[0] - _NEAR, days[-1] + _NEAR).values
    usual = float(np.abs(np.diff(np.log(near))).mean()) or 1e-3
    names = dict.fromkeys(series.id for _, series in lacking)

    def filled(data: MarketData, moves: Floats) -> MarketData:
        for (at, series), value in zip(lacking, between, strict=True):
            data = with_values(data, series.id, days[at : at + 1], value * (1 + moves[at : at + 1]))
        return data

    def what(implied: Implied) -> Discrepancy:
        if len(lacking) > 1:
            return discrepancy("our-skipped-day", names, days)
        moves = (implied.values, implied.least, implied.most)
        value, *limits = (between[0] * (1 + each[0]) for each in moves)
        return discrepancy("our-skipped-day", names, days, None, value, limits)

    return FittedHypothesis(
        kind="holiday",
        prior=priors.DOUBTFUL,
        prior_class="doubtful",
        choices=0,
        group=("holiday", days[0]),
        what=what,
        change=lambda moves: editing(partial(filled, moves=moves), days[0], days[-1]),
        start=np.zeros(len(days)),
        starts_unchanged=False,
        scale=usual,
        density=lambda moves: priors.move_density(moves, usual).prod(axis=1),
    )
