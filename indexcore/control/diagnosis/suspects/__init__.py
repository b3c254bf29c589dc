"""What could be behind a break. Each module offers the trials of one family of faults."""

from collections.abc import Iterator

from indexcore.control.diagnosis.suspects import bonds, days, doubts, parameters, series, values
from indexcore.control.diagnosis.suspects.day_inputs import DayInputs
from indexcore.control.diagnosis.suspects.revisions import Revisions
from indexcore.control.diagnosis.suspects.whole_history import WholeHistory
from indexcore.control.diagnosis.trials import Fit, Situation, Trial


def suspects(
    situation: Situation, inputs: DayInputs, revisions: Revisions, history: WholeHistory
) -> Iterator[Trial | Fit]:
    """The doubtful come first: once one of them fits, unlikely ones need not be tried."""
    yield from revisions.trials(situation)
    yield from days.missing_prices(situation)
    yield from days.holidays(situation)
    if situation.target.kind == "missing":
        yield from history.affordable(situation, parameters.conventions(situation))
        return
    yield from doubts.doubtful(situation, inputs, revisions)
    yield from bonds.trials(situation, inputs)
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
