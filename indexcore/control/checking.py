"""The check of one index, from inputs and official levels that are already in memory."""

import datetime as dt
from functools import partial

from indexcore import progress
from indexcore.control import anchoring
from indexcore.control.anchoring import EarlierRun
from indexcore.control.constituents.evidence import Evidence
from indexcore.control.findings import Findings
from indexcore.control.reconcile import refusing_nothing_shared
from indexcore.control.verdict import Verdict
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData, Series
from indexcore.methodologies.common.calculation import Calculation, MissingHistory
from indexcore.methodologies.common.definition import Definition


def check_levels(
    definition: Definition,
    data: MarketData,
    official: Series,
    *,
    tolerance: float = 0.0,
    end: dt.date | None = None,
    anchor: dt.date | None = None,
    earlier: EarlierRun | None = None,
    evidence: Evidence | None = None,
) -> Findings:
    """Calculates, anchoring on an official level if asked or needed, and diagnoses a break."""
    history = partial(
        calculated, definition, data, tolerance=tolerance, end=end, anchor=anchor, earlier=earlier
    )
    try:
        done = history(official)
    except InputError:
        if not (evidence and (longer := evidence.before(official, definition.decimals))):
            raise
        done, official = history(longer), longer
    return compare(done, official, tolerance, earlier, evidence)


def calculated(
    definition: Definition,
    data: MarketData,
    official: Series,
    *,
    tolerance: float = 0.0,
    end: dt.date | None = None,
    anchor: dt.date | None = None,
    earlier: EarlierRun | None = None,
) -> Calculation[Definition]:
    """The history to compare: from the official level of `anchor`, or as early as it can be."""
    progress.report(f"Calculating {definition.ticker}")
    if anchor:
        return anchoring.from_official_level(definition, data, end, official, anchor, earlier)
    try:
        done = anchoring.continued(definition, data, end, earlier)
    except MissingHistory as error:
        if not official.dates.size:
            raise MissingHistory(
                f"{error} Or give official levels, to continue from one."
            ) from None
        if definition.anchor not in (None, earlier and earlier.definition.anchor):
            raise  # an anchor that was asked for is not replaced
        short = error
    else:
        in_doubt = definition.anchor is None and done.doubtful_until
        if in_doubt and Verdict(done, official, tolerance).open_breaks:
            return anchoring.past_a_doubtful_beginning(done, official)
        return done
    try:
        return anchoring.from_earliest_official_level(definition, data, end, official, short)
    except MissingHistory as latest:
        why = short if earlier else f"The inputs do not reach {definition.first_date}."
        raise MissingHistory(
            f"{why} Nor can the check continue from an official level. {latest}"
        ) from None


def compare(
    done: Calculation[Definition],
    official: Series,
    tolerance: float = 0.0,
    earlier: EarlierRun | None = None,
    evidence: Evidence | None = None,
) -> Findings:
    progress.report("Comparing with the official levels")
    verdict = Verdict(done, official, tolerance, (), earlier.inputs if earlier else None, evidence)
    if (files := verdict.files) and evidence and evidence.files.statements:
        if files.has_statements or files.awaited or files.breaks:
            return verdict.findings()
        raise InputError(_no_day_in_common(done, evidence))
    found = refusing_nothing_shared(verdict.found)
    if found.matches and not (found.compared.size or found.awaited.size or found.held_back.size):
        raise InputError(
            f"The official level of {done.days[0]} is the anchor, and there is no later one to "
            "check, so nothing is confirmed. Choose an earlier anchor, or supply later levels."
        )
    return verdict.findings()


def _no_day_in_common(done: Calculation[Definition], evidence: Evidence) -> str:
    first = min(each.dates[0] for each in evidence.files.statements)
    last = max(each.dates[-1] for each in evidence.files.statements)
    span = f"of {first}" if first == last else f"from {first} to {last}"
    return (
        f"The provider's files are {span}, and have no value to compare with the history, "
        f"{done.days[0]} to {done.days[-1]}. Check their dates, and the anchor and the end of the "
        "check. A pro-forma must be dated from its Selection Day to the day after its rebalance."
    )
