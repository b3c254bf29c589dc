"""What could be behind a break. Each module offers the hypotheses of one family of faults."""

from collections.abc import Iterator

from indexcore.control.diagnosis.hypotheses import bonds, days, doubts, parameters, series, values
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs
from indexcore.control.diagnosis.hypotheses.revisions import Revisions
from indexcore.control.diagnosis.hypotheses.whole_history import WholeHistory
from indexcore.control.diagnosis.hypothesis import AnyHypothesis
from indexcore.control.diagnosis.hypothesis import FittedHypothesis as FittedHypothesis
from indexcore.control.diagnosis.hypothesis import FixedHypothesis as FixedHypothesis
from indexcore.control.diagnosis.situation import Situation


def hypotheses(
    situation: Situation, inputs: DayInputs, revisions: Revisions, history: WholeHistory
) -> Iterator[AnyHypothesis]:
    """Yields all hypotheses, the doubtful first: once one fits, unlikely ones are skipped."""
    yield from revisions.hypotheses(situation)
    yield from days.missing_prices(situation)
    yield from days.holidays(situation)
    if situation.target.kind == "missing":
        yield from history.affordable(situation, parameters.conventions(situation))
        return
    yield from doubts.doubtful(situation, inputs, revisions)
    yield from bonds.hypotheses(situation, inputs)
    yield from values.misdated(situation, inputs)
    yield from values.guessed(situation, inputs)
    yield from history.affordable(
        situation,
        [
            *parameters.conventions(situation),
            *parameters.numbers(situation),
            *series.misread(situation, inputs),
        ],
    )
    yield from parameters.amendments(situation)
