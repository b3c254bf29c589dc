"""Hypotheses of a series that is misread, throughout or from some day on."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from indexcore.arrays import Floats
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.changes import Change, editing
from indexcore.control.diagnosis.discrepancy import Discrepancy, discrepancy
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs, Input
from indexcore.control.diagnosis.hypothesis import FixedHypothesis
from indexcore.control.diagnosis.situation import Situation
from indexcore.control.edits import with_series
from indexcore.inputs.model import Series


def _replacing(series: Series, values: Floats) -> Change:
    return editing(partial(with_series, series=replace(series, values=values)))


def _shifted(values: Floats, start: int, later: bool) -> Floats:
    moved = np.append(values[:1], values[:-1]) if later else np.append(values[1:], values[-1:])
    return np.append(values[:start], moved[start:])


def misread(situation: Situation, inputs: DayInputs) -> Iterator[FixedHypothesis]:
    log = situation.replica.found.calculation.data.log
    for each in inputs.series:
        series = inputs.data.series[each.name]
        # The reader's warning of a unit or an inverted quote covers the whole series.
        warned = any(
            entry.warning and entry.subject == each.name and entry.first == series.dates[0].item()
            for entry in log
            if entry.kind == "suspect"
        )
        for how, values, is_unit in _misreadings(situation, inputs, each, series):
            doubted = warned and is_unit
            yield FixedHypothesis(
                kind="series",
                prior=priors.DOUBTFUL if doubted else priors.MISREAD_SERIES,
                prior_class="doubtful" if doubted else "common",
                throughout=True,
                what=how,
                change=_replacing(series, values),
            )
        start = int(np.searchsorted(series.dates, each.days[each.at]))
        for way, offset in (("later", -1), ("earlier", 1)):
            other = each.values[min(each.at + offset, len(each.values) - 1)]
            if inputs.closes_the_gap(each.effect(other)):
                day, change = (
                    each.days[each.at],
                    _replacing(series, _shifted(series.values, start, way == "later")),
                )
                yield FixedHypothesis(
                    kind="series",
                    prior=priors.MISDATED_VALUE / 5 / inputs.count(each.kind),
                    choices=2,
                    group=(each.name, day),
                    what=discrepancy("shifted-series", each.name, day, later=way == "later"),
                    change=replace(change, first=day.item()),
                )


def _misreadings(
    situation: Situation, inputs: DayInputs, each: Input, series: Series
) -> Iterator[tuple[Discrepancy, Floats, bool]]:
    values = series.values
    if each.kind == "rate":
        for factor in (100, 0.01):
            what = discrepancy(
                "other-unit", each.name, (), each.used, each.used * factor, factor=factor
            )
            yield what, values * factor, True
    # A series that moves the level every day would have broken the earlier levels too.
    shows = abs(each.points) * each.usual_move > 4 * situation.target.rounding_error
    if shows and situation.confirmed >= 3 and situation.before.breaks.listed[0] == situation.target:
        return
    if each.kind == "fx":
        yield (
            discrepancy("inverted-series", each.name, (), each.used, 1 / each.used),
            1 / values,
            True,
        )
    if situation.is_newest and situation.definition.anchor and situation.confirmed < 1:
        return  # on one return, a series that is shifted throughout looks like one wrong value
    if not inputs.bonds or shows or situation.confirmed < 3:
        for later in (True, False):
            what = discrepancy("shifted-series", each.name, later=later)
            yield what, _shifted(values, 0, later), False
