"""Finds the causes of breaks by recalculating with one thing changed at a time.

The breaks are taken from the oldest on, because one fault can cause several. The cause that leads
stays in the calculation while the next break is looked at.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from indexcore import progress
from indexcore.arrays import as_date
from indexcore.control.diagnosis import open_breaks
from indexcore.control.diagnosis.breaks import Break, stretches
from indexcore.control.diagnosis.changes import NO_CHANGE, Replica
from indexcore.control.diagnosis.discrepancy import discrepancy
from indexcore.control.diagnosis.evidence import BEYOND_DOUBT, LIKELY, Support, leading
from indexcore.control.diagnosis.hypotheses import hypotheses
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs
from indexcore.control.diagnosis.hypotheses.revisions import REVISED, Revisions, described
from indexcore.control.diagnosis.hypotheses.whole_history import WholeHistory
from indexcore.control.diagnosis.implied_exposure import remark
from indexcore.control.diagnosis.refining import with_tested_range
from indexcore.control.diagnosis.search import Search, TriedHypothesis, search
from indexcore.control.diagnosis.situation import Recomparison, Situation, outcome_of
from indexcore.control.diagnosis.verdicts import CauseWording
from indexcore.control.findings import Cause, Findings
from indexcore.control.reconcile import Reconciliation
from indexcore.english import counted, first_few
from indexcore.inputs.model import MarketData

_MOST_SEARCHES = 6
_SEARCHES_IN_A_STRETCH = 2
_SCREENING_DAYS = 120  # official levels after a break, on which all hypotheses are tried
_FINALISTS = 5
_MOST_OPEN = 4  # breaks without a cause that are listed one by one
_MOST_ALTERNATIVES = 2
_MUCH_LARGER = 10  # times any later step
_WORTH_LISTING = 0.01  # probability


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
    if mismatch := open_breaks.other_anchor(found):
        return Findings(found, (mismatch,))
    replica, revisions = Replica(found), Revisions(found, earlier)
    history = WholeHistory(replica.bonds)
    state = original = outcome_of(replica, NO_CHANGE, replica.last)
    assert state
    assert original
    examined: dict[np.datetime64, _Examined] = {}
    while len(examined) < _MOST_SEARCHES and (target := _next_break(state, examined)):
        progress.report(f"Trying causes of the break of {target.day}")
        situation = Situation(replica, state, target, replica.last)
        latest = _examine(situation, revisions, history)
        examined[target.day] = latest
        state = latest.cause.outcome if latest.cause else state

    verdicts = CauseWording(
        original, state, [each.cause for each in examined.values() if each.cause]
    )
    causes = [cause for each in examined.values() for cause in _of_examined(each, verdicts)]
    left = stretches(state.breaks.listed)
    left = [each for each in left if not (len(each) == 1 and _is_answered(each[0], examined))]
    for breaks in left[-_MOST_OPEN:]:
        causes += _of_stretch(breaks, examined.get(breaks[0].day), verdicts, found)
    causes += open_breaks.beyond_the_data(found)
    causes.sort(key=lambda cause: cause.date, reverse=True)
    causes += _notes(left[:-_MOST_OPEN], revisions, verdicts, examined.values())
    distinct: dict[object, Cause] = {}
    for cause in causes:
        distinct.setdefault((cause.code, cause.subjects, cause.since, cause.theirs), cause)
    lasting = [each for each in left if all(one.kind != "missing" for one in each)]
    lasting = [each for each in lasting if not open_breaks.doubts_the_anchor(state.found, each)]
    lasting = [each for each in lasting if not _has_candidates(each, examined.get(each[0].day))]
    said = [remark(state.found, lasting[-1])] if lasting else []
    if history.untried and left:
        said.append(
            f"The history is too large to try {counted(history.untried, 'more change')} that would "
            "act on all of it. With --anchor on a recent day, all are tried."
        )
    return Findings(found, tuple(distinct.values()), " ".join(said))


def _next_break(state: Recomparison, examined: dict[np.datetime64, _Examined]) -> Break | None:
    """The oldest break that is not yet examined, or if there are too many, one of the newest."""
    waiting = []
    latest = max(examined, default=None)
    for breaks in stretches(state.breaks.listed):
        fresh = [each for each in breaks if latest is None or each.day > latest]
        if len(fresh) < len(breaks) and not breaks[0].is_near_rounding_noise:
            # The rest of the stretch is the rounding of its first break.
            fresh = [each for each in fresh if not each.is_near_rounding_noise]
        if fresh and sum(each.day in examined for each in breaks) < _SEARCHES_IN_A_STRETCH:
            waiting.append(fresh[0])
    if len(examined) >= _SEARCHES_IN_A_STRETCH:
        waiting = waiting[len(examined) - _MOST_SEARCHES :]
    return waiting[0] if waiting else None


def _examine(whole: Situation, revisions: Revisions, history: WholeHistory) -> _Examined:
    situation, days = whole, whole.found.days
    if (last := whole.target.at + _SCREENING_DAYS) < len(days) - _SCREENING_DAYS:
        until = as_date(days[last])
        early = outcome_of(whole.replica, whole.before.change, until)
        if early and (target := early.breaks.on(whole.target.day)):
            situation = Situation(whole.replica, early, target, until)
    inputs = DayInputs(situation)
    found = search(situation, hypotheses(situation, inputs, revisions, history))
    if situation is not whole:
        finalists = (*found.resolving[:_FINALISTS], *found.partial[:_MOST_ALTERNATIVES])
        found = search(whole, [each.hypothesis for each in finalists])
    if (cause := leading(found)) is None:
        return _Examined(found, inputs, None)
    refined = with_tested_range(whole, cause)
    return _Examined(found.with_result(cause, refined), inputs, refined)


def _is_answered(target: Break, examined: dict[np.datetime64, _Examined]) -> bool:
    return target.kind == "single" and target.day in examined


def _of_examined(examined: _Examined, verdicts: CauseWording) -> Iterator[Cause]:
    found, cause = examined.search, examined.cause
    target = found.situation.target

    def open_answer(removes: float, besides: TriedHypothesis | None = None) -> Cause:
        others = found.without(besides) if besides else found
        settled = verdicts.all_accounted_for
        return open_breaks.level_or_input(others, examined.inputs, removes, settled)

    if cause and _is_singled_out(cause, examined):
        yield (named := verdicts.named(found, cause))
        is_one_level = target.kind == "single" and Support(found.situation, cause).is_unconfirmed
        if (found.situation.is_newest or is_one_level) and not named.explains:
            yield open_answer(named.removes, besides=cause)
    elif cause:
        yield open_answer(verdicts.removes(found, cause))
    elif target.kind == "single" and any(
        [each.day for each in group] == [target.day]
        for group in stretches(verdicts.final.breaks.listed)
    ):
        yield open_answer(verdicts.share(target))


def _is_singled_out(cause: TriedHypothesis, examined: _Examined) -> bool:
    """Whether the cause stands out from the other inputs of its day that fit as well."""
    hypothesis, situation = cause.hypothesis, examined.search.situation
    if hypothesis.prior_class == "guess":
        is_an_input = Support(situation, cause).rules_out_a_wrong_level
        return is_an_input and cause.probability >= BEYOND_DOUBT
    of_that_day = [(each.name, situation.target.day) for each in examined.inputs.all]
    alike = [each for each in examined.search.resolving if each.hypothesis.group in of_that_day]
    if hypothesis.prior_class != "common" or cause.change.last != situation.day:
        return True
    together = sum(each.probability for each in alike)
    return hypothesis.group not in of_that_day or cause.probability >= LIKELY * together


def _has_candidates(breaks: Sequence[Break], examined: _Examined | None) -> bool:
    """Whether something that was tried removes all these breaks, although it does not lead."""
    return examined is not None and any(
        each.probability >= _WORTH_LISTING
        and not any(each.outcome.breaks.on(one.day) for one in breaks)
        for each in examined.search.resolving[:_MOST_ALTERNATIVES]
    )


def _is_one_day_with_later_residuals(breaks: Sequence[Break]) -> bool:
    first, *later = breaks
    largest = max((abs(each.gap) for each in later), default=np.inf)
    is_whole = all(each.kind != "missing" for each in later)
    return first.kind == "single" and is_whole and abs(first.gap) > _MUCH_LARGER * largest


def _of_stretch(
    breaks: Sequence[Break],
    examined: _Examined | None,
    verdicts: CauseWording,
    first_found: Reconciliation,
) -> Iterator[Cause]:
    if breaks[0].kind != "missing":
        yield from open_breaks.another_start(first_found, breaks[0])
        yield from open_breaks.warnings_near(first_found, breaks[0].day)
    if examined and _is_one_day_with_later_residuals(breaks):
        share = verdicts.share(breaks[0])
        yield open_breaks.level_or_input(
            examined.search, examined.inputs, share, settled=False, later_too=True
        )
        return
    yield open_breaks.stretch(verdicts.final.found, breaks, _has_candidates(breaks, examined))
    if examined:
        found = examined.search
        fitting = [each for each in found.resolving if each.probability >= _WORTH_LISTING]
        others = [verdicts.named(found, each, ties=False) for each in fitting]
        if not open_breaks.doubts_the_anchor(verdicts.final.found, breaks):
            others += [verdicts.partial(found, each) for each in found.partial]
        yield from others[:_MOST_ALTERNATIVES]


def _notes(
    older: Sequence[Sequence[Break]],
    revisions: Revisions,
    verdicts: CauseWording,
    examined: Iterable[_Examined],
) -> Iterator[Cause]:
    if older:
        days = [each[0].day for each in older]
        left = f"{'are' if len(days) > 1 else 'is'} left: {first_few(days[::-1], 5)}"
        yield discrepancy("older-breaks", days=days).as_cause("unknown", left)
    revised = revisions.up_to(verdicts.original.found.days[-1])
    resolving = (result for each in examined for result in each.search.resolving)
    if revised and not any(each.hypothesis.group == REVISED for each in resolving):
        yield described("harmless-revision", revised).as_cause(
            "series", "was tried too, but the earlier values remove no break"
        )
