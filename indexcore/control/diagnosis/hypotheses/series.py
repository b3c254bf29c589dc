"""Hypotheses of a whole series that is misread."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from indexcore.arrays import Floats
from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.changes import editing
from indexcore.control.diagnosis.discrepancy import Discrepancy, discrepancy
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs, Input
from indexcore.control.diagnosis.hypothesis import FixedHypothesis
from indexcore.control.diagnosis.situation import Situation
from indexcore.control.edits import with_series


def misread(situation: Situation, inputs: DayInputs) -> Iterator[FixedHypothesis]:
    log = situation.replica.found.calculation.data.log
    for each in inputs.series:
        # A series that moves the level every day would have broken the earlier levels too.
        shows = abs(each.points) * each.usual_move > 4 * situation.target.rounding_error
        if (
            shows
            and situation.confirmed >= 3
            and situation.before.breaks.listed[0] == situation.target
        ):
            continue
        series = inputs.data.series[each.name]
        # The reader's warning of a unit or an inverted quote covers the whole series.
        warned = any(
            entry.warning and entry.subject == each.name and entry.first == series.dates[0].item()
            for entry in log
            if entry.kind == "suspect"
        )
        for what, values in _misreadings(each, series.values):
            doubted = warned and what.code != "shifted-series"
            yield FixedHypothesis(
                kind="series",
                prior=priors.DOUBTFUL if doubted else priors.MISREAD_SERIES,
                prior_class="doubtful" if doubted else "common",
                throughout=True,
                what=what,
                change=editing(partial(with_series, series=replace(series, values=values))),
            )


def _misreadings(each: Input, values: Floats) -> Iterator[tuple[Discrepancy, Floats]]:
    name, used = each.name, each.used
    for factor in (100, 0.01) if each.kind == "rate" else ():
        yield (
            discrepancy("other-unit", name, (), used, used * factor, factor=factor),
            values * factor,
        )
    if each.kind == "fx":
        yield discrepancy("inverted-series", name, (), used, 1 / used), 1 / values
    yield discrepancy("shifted-series", name, later=True), np.append(values[:1], values[:-1])
    yield discrepancy("shifted-series", name, later=False), np.append(values[1:], values[-1:])
