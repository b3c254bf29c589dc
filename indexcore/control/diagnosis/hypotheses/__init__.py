"""What could be behind a break. Each module offers the hypotheses of one family of faults."""

from collections.abc import Iterator

from indexcore.control.diagnosis.hypotheses import bonds, days, doubts, parameters, series, values
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs
from indexcore.control.diagnosis.hypotheses.revisions import Revisions
from indexcore.control.diagnosis.hypotheses.whole_history import WholeHistory
from indexcore.control.diagnosis.hypothesis import AnyHypothesis
from indexcore.control.diagnosis.situation import Situation


def hypotheses(
    situation: Situation, inputs: DayInputs, revisions: Revisions, history: WholeHistory
) -> Iterator[AnyHypothesis]:
    """Yields all hypotheses, the doubtful first: once one fits, unlikely ones are skipped."""
    yield from revisions.hypotheses(situation)
    yield from days.missing_prices(situation)
    yield from days.holidays(situation)
    is_a_level = situation.target.kind != "missing"
    if is_a_level:
        yield from doubts.doubtful(situation, inputs)
        yield from bonds.hypotheses(situation, inputs)
        yield from values.misdated(situation, inputs)
        yield from values.guessed(situation, inputs)
    if not situation.has_a_parameter:
        yield from history.affordable(situation, parameters.conventions(situation))
    if is_a_level and not situation.has_a_parameter:
        yield from history.affordable(situation, parameters.numbers(situation))
        yield from parameters.amendments(situation)
    yield from history.affordable(situation, series.misread(situation, inputs))
