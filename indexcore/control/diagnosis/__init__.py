"""Finds the causes of breaks by recalculating with one thing changed at a time.

The breaks are taken from the oldest on, because one fault can cause several. The cause that leads
stays in the calculation while the next break is looked at.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from indexcore import progress
from indexcore.arrays import as_date
from indexcore.control.diagnosis import unexplained
from indexcore.control.diagnosis.breaks import Break, stretches
from indexcore.control.diagnosis.changes import NO_CHANGE, Replica
from indexcore.control.diagnosis.discrepancy import discrepancy
from indexcore.control.diagnosis.evidence import BEYOND_DOUBT, leading
from indexcore.control.diagnosis.hypotheses import hypotheses
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs
from indexcore.control.diagnosis.hypotheses.revisions import REVISED, Revisions, described
from indexcore.control.diagnosis.hypotheses.whole_history import WholeHistory
from indexcore.control.diagnosis.implied_exposure import remark
from indexcore.control.diagnosis.open_answer import level_or_input
from indexcore.control.diagnosis.refining import with_tested_range
from indexcore.control.diagnosis.search import MOST_NAMED, Search, TriedHypothesis, search
from indexcore.control.diagnosis.situation import Recomparison, Situation, outcome_of
from indexcore.control.diagnosis.verdicts import CauseWording
from indexcore.control.findings import Cause, Findings
from indexcore.control.reconcile import Reconciliation
from indexcore.english import counted, first_few
from indexcore.inputs.model import MarketData

_OLDEST, _NEWEST = 2, 4  # breaks that are examined
_SCREENING_DAYS = 120  # official levels after a break, on which all hypotheses are tried
_MOST_ALTERNATIVES = 2


@dataclass(frozen=True)
class _Examined:
    search: Search
    inputs: DayInputs
    cause: TriedHypothesis | None


def diagnose(found: Reconciliation, earlier: MarketData | None = None) -> Findings:
    """Finds the causes of every break in a comparison.

    `earlier` holds the inputs as they were known before. It may cover other days, or fewer.
    """
    if found.matches:
        return Findings(found)
    if mismatch := unexplained.other_anchor(found):
        return Findings(found, (mismatch,))
    replica, revisions = Replica(found), Revisions(found, earlier)
    history = WholeHistory(replica.bonds)
    state = original = outcome_of(replica, NO_CHANGE, replica.last)
    assert state
    assert original
    examined: dict[np.datetime64, _Examined] = {}
    accepted: list[TriedHypothesis] = []
    while len(examined) < _OLDEST + _NEWEST and (target := _next_break(state, examined)):
        progress.report(f"Trying causes of the break of {target.day}")
        has_a_parameter = any(each.hypothesis.kind == "parameter" for each in accepted)
        situation = Situation(replica, state, target, replica.last, has_a_parameter)
        examined[target.day] = latest = _examine(situation, revisions, history)
        if latest.cause:
            accepted.append(latest.cause)
            state = latest.cause.outcome

    wording = CauseWording(original, state, accepted)
    causes = [cause for each in examined.values() for cause in _with_a_cause(each, wording)]
    left, older, said = stretches(state.breaks.listed), [], list[str]()
    for breaks in left:
        own = examined.get(breaks[0].day)
        if own and len(breaks) == 1 and breaks[0].kind == "single":
            share, settled = wording.share(breaks[0]), wording.all_accounted_for
            causes.append(level_or_input(own.search, own.inputs, share, settled))
        elif breaks in left[-_NEWEST:]:
            tried = own.search if own else None
            causes += _without_a_cause(breaks, tried, wording)
            if unexplained.is_unknown(state.found, breaks, tried):
                said = [remark(state.found, breaks)]
        else:
            older.append(breaks[0].day)
    causes += unexplained.beyond_the_data(found)
    causes.sort(key=lambda cause: cause.date, reverse=True)
    if older:
        listed = f"{'are' if len(older) > 1 else 'is'} left: {first_few(older[::-1], 5)}"
        causes.append(discrepancy("older-breaks", days=older).as_cause("unknown", listed))
    fitting = {each.hypothesis.group for own in examined.values() for each in own.search.resolving}
    if REVISED not in fitting and (revised := revisions.up_to(found.days[-1])):
        in_vain = "was tried too, but the earlier values remove no break"
        causes.append(described("harmless-revision", revised).as_cause("series", in_vain))
    if history.untried and left:
        said.append(
            f"The history is too large to try {counted(history.untried, 'more change')} that would "
            "act on all of it. With --anchor on a recent day, all are tried."
        )
    distinct: dict[object, Cause] = {}
    for cause in causes:
        distinct.setdefault((cause.code, cause.subjects, cause.since, cause.theirs), cause)
    return Findings(found, tuple(distinct.values()), " ".join(said))


def _next_break(state: Recomparison, examined: Collection[np.datetime64]) -> Break | None:
    """The oldest break that is not yet examined, or if there are too many, one of the newest."""
    firsts = (each[0] for each in stretches(state.breaks.listed))
    waiting = [each for each in firsts if all(each.day > day for day in examined)]
    if len(examined) >= _OLDEST:
        waiting = waiting[len(examined) - _OLDEST - _NEWEST :]
    return waiting[0] if waiting else None


def _examine(whole: Situation, revisions: Revisions, history: WholeHistory) -> _Examined:
    situation, days = whole, whole.found.days
    if (last := whole.target.at + _SCREENING_DAYS) < len(days) - _SCREENING_DAYS:
        until = as_date(days[last])
        early = outcome_of(whole.replica, whole.before.change, until)
        if early and (target := early.breaks.on(whole.target.day)):
            situation = replace(whole, before=early, target=target, until=until)
    inputs = DayInputs(situation)
    found = search(situation, hypotheses(situation, inputs, revisions, history))
    if situation is not whole:
        finalists = (*found.resolving[:MOST_NAMED], *found.partial[:_MOST_ALTERNATIVES])
        found = search(whole, [each.hypothesis for each in finalists])
    cause = leading(found)
    return _Examined(found, inputs, cause and with_tested_range(whole, cause))


def _with_a_cause(examined: _Examined, wording: CauseWording) -> Iterator[Cause]:
    """Yields the cause that leads, and the open answer where one level is all that shows it."""
    found, cause, situation = examined.search, examined.cause, examined.search.situation
    if cause is None:
        return
    removes = wording.removes(found, cause)
    is_unsure = situation.stands_alone or cause.probability < BEYOND_DOUBT
    if cause.hypothesis.prior_class == "guess" and is_unsure:
        yield level_or_input(found, examined.inputs, removes)
        return
    yield (named := wording.named(found, cause))
    is_untested = (
        situation.stands_alone and cause.fitted_values and cause.hypothesis.kind != "parameter"
    )
    if (situation.is_newest or is_untested) and not named.explains:
        yield level_or_input(found.without(cause), examined.inputs, removes)


def _without_a_cause(
    breaks: Sequence[Break], found: Search | None, wording: CauseWording
) -> Iterator[Cause]:
    """Yields what is known of a stretch of breaks, and then the changes that come nearest."""
    if breaks[0].kind != "missing":
        yield from unexplained.another_start(wording.original.found, breaks[0])
        yield from unexplained.warnings_near(wording.original.found, breaks[0].day)
    yield unexplained.stretch(wording.final.found, breaks, found)
    if found:
        others = [wording.named(found, each, ties=False) for each in found.plausible]
        if not unexplained.doubts_the_anchor(wording.final.found, breaks):
            others += [wording.partial(found, each) for each in found.partial]
        yield from others[:_MOST_ALTERNATIVES]
