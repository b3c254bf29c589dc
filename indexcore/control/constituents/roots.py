"""From many differences to their few roots, by taking the provider's values one by one.

Inputs come first, and then the steps that follow from them, the earliest first. What a change
removes besides its own value is an echo. A change that the file does not state, such as another
lag, must remove more than it could by chance.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from indexcore.control.constituents.trials import Trial, possible
from indexcore.errors import InputError
from indexcore.methodologies.common.holdings import (
    MEMBERSHIP,
    Disagreement,
    Holdings,
    ProviderChange,
    entering,
)

CHANCE = 0.01  # the most that a change may owe to luck

_SINGLY = 6  # of inputs, and again of steps; any more enter together
_MOST_TOGETHER = 2000  # steps, since each needs its own look-ups
_BY_CHANCE_A_MEMBER = 1e-3


@dataclass(frozen=True, eq=False)
class Root:
    """One change, or several that entered together. Without a trial, it cannot enter."""

    changes: tuple[ProviderChange, ...]
    leads: tuple[Disagreement, ...]  # the stated values that show it best
    echoes: tuple[Disagreement, ...] = ()
    trial: Trial | None = None
    ties: tuple[ProviderChange, ...] = ()  # other changes that the files cannot tell from it


class _Tried(NamedTuple):
    change: ProviderChange
    trial: Trial
    left: list[Disagreement]
    is_inferred: bool


def roots(trial: Trial) -> tuple[list[Root], Trial]:
    """Also the index with all of them."""
    found: list[Root] = []
    left, inputs = list(trial.tally.disagreements), trial.holdings.INPUTS
    if opened := _opened(trial, left):
        found, trial, left = [opened[0]], opened[1], opened[2]
    for are_inputs in (True, False):
        in_vain: set[str] = set()  # fields for which no setting fits
        for turn in range(_SINGLY + 1):
            own = [each for each in left if (each.field in inputs) == are_inputs]
            if not own:
                break
            own.sort(key=_by_size(trial.holdings) if are_inputs else _by_step(trial.holdings))
            if turn == _SINGLY:
                root, left = _together(trial, own if are_inputs else own[:_MOST_TOGETHER], left)
            else:
                root, left = _root_of(own[0], trial, left, in_vain)
            found += [root] if root.leads else []
            trial = root.trial or trial
    while left:
        root, left = _not_entered(left[0], left)
        found.append(root)
    return found, trial


def _by_size(holdings: Holdings[Any]) -> Any:
    """Exchange rates come first, since a price may be stated in the index's currency."""
    return lambda each: (
        holdings.INPUTS.index(each.field),
        -abs(holdings.estimate(each)),
        each.date,
    )


def _by_step(holdings: Holdings[Any]) -> Any:
    def order(each: Disagreement) -> tuple[Any, ...]:
        size = abs(each.theirs - each.ours) / max(abs(each.ours), abs(each.theirs))
        return each.side == "pro-forma", each.date, holdings.STEPS.index(each.field), -size

    return order


def _opened(
    trial: Trial, left: list[Disagreement]
) -> tuple[Root, Trial, list[Disagreement]] | None:
    """A day that our calendar closes, and on which the provider has a new level."""
    levels, rules = trial.provider_levels, trial.holdings.definition
    if levels is None or not trial.statements:
        return None
    is_new = np.diff(levels.values, prepend=np.nan) != 0
    stated = np.concatenate(
        [each.dates for each in trial.statements if each.side != "opening"] or [levels.dates[:0]]
    )
    own = is_new & np.isin(levels.dates, stated) & ~rules.calendar().is_open(levels.dates)
    for day in levels.dates[
        own & (levels.dates >= np.datetime64(trial.holdings.original.data_from))
    ]:
        for change in (
            c for c in trial.other_calendars(day) if c.first == day and c.theirs == "open"
        ):
            if possible(after := trial.after(change)):
                lead = Disagreement(day, "closing", "", "business_day", 0.0, 1.0)
                keys = {each.key for each in after.tally.disagreements}
                echoes = tuple(each for each in left if each.key not in keys)
                return Root((change,), (lead,), echoes, after), after, after.tally.disagreements
    return None


def _root_of(
    found: Disagreement, trial: Trial, left: list[Disagreement], in_vain: set[str]
) -> tuple[Root, list[Disagreement]]:
    holdings = trial.holdings
    tried = list(_inferred(holdings.inferred(found, left), found, trial, left))
    is_done = any(not each.left and not each.trial.broken.size for each in tried)
    if not is_done and found.field not in ("price", "fx", *in_vain):
        others = [*trial.other_settings(), *trial.other_calendars(found.date)]
        settings = [replace(each, choices=len(others)) for each in others]
        fitting = list(_inferred(settings, found, trial, left))
        in_vain |= set() if fitting else {found.field}
        tried += fitting
    tried += _stated(holdings.stated(found, left), trial, left)
    if not (best := _best(_nearest(tried) if found.field == MEMBERSHIP else tried)):
        return _not_entered(found, left)
    if found.field == MEMBERSHIP and found.ours:
        best = sorted(best, key=partial(_is_a_bare_guess, found=found, rivals=best, left=left))
    chosen = _tightened(best[0], trial, left)
    remaining = {each.key for each in chosen.left}
    removed = [each for each in left if each.key not in remaining]
    leads = chosen.change.stated[:1] or (_lead_of(chosen.change, found, removed),)
    echoes = tuple(each for each in removed if each.key != leads[0].key)
    ties = {
        each.change.subject: each.change
        for each in best[1:]
        if each.change.subject != chosen.change.subject
        and each.is_inferred == chosen.is_inferred
        and (each.is_inferred or each.change.implied)
    }
    return Root((chosen.change,), leads, echoes, chosen.trial, tuple(ties.values())), chosen.left


def _is_a_bare_guess(
    tried: _Tried, found: Disagreement, rivals: list[_Tried], left: list[Disagreement]
) -> bool:
    """A missing row alone does not show a redemption. An earlier row, or the cash, must."""
    remaining = {each.key for each in tried.left}
    removed = {(each.id, each.field) for each in left if each.key not in remaining}
    return (
        tried.is_inferred
        and removed == {(found.id, MEMBERSHIP)}
        and any(not (e.is_inferred or e.trial.has_new_disagreements) for e in rivals)
    )


def _tightened(tried: _Tried, trial: Trial, left: list[Disagreement]) -> _Tried:
    """Differences that the change has left alone say nothing of how far it moves a field."""
    if not tried.left:
        return tried
    remaining = {each.key for each in tried.left}
    slack = trial.slack_after(tried.change, [each for each in left if each.key not in remaining])
    if slack == tried.trial.slack:
        return tried
    after = replace(tried.trial, slack=slack)
    return tried._replace(trial=after, left=_still(left, after, tried.change.stated))


def _lead_of(
    change: ProviderChange, found: Disagreement, removed: Sequence[Disagreement]
) -> Disagreement:
    own = [each for each in removed if each.id == change.subject and each.date == found.date]
    return found if found.id == change.subject or not own else own[0]


def _nearest(tried: list[_Tried]) -> list[_Tried]:
    """Those that leave little. A bond with other terms leaves many tiny differences."""
    sizes = [np.nan_to_num([abs(e.ratio - 1) for e in each.left], nan=1.0).sum() for each in tried]
    return [each for each, size in zip(tried, sizes, strict=True) if size <= 10 * min(sizes)]


def _best(tried: list[_Tried]) -> list[_Tried]:
    """Those that leave the fewest differences, and then the fewest wrong levels."""

    def wrong_levels(each: _Tried) -> float:
        try:
            return each.trial.broken.size
        except InputError:
            return math.inf

    for score in (lambda e: len(e.left), wrong_levels, lambda e: e.trial.tally.is_rescaled):
        if len(tried) > 1:
            lowest = min(map(score, tried))
            tried = [each for each in tried if score(each) == lowest]
    return [each for each in tried if wrong_levels(each) < math.inf]


def _inferred(
    changes: Iterable[ProviderChange], found: Disagreement, trial: Trial, left: list[Disagreement]
) -> Iterator[_Tried]:
    around = trial.around(found)
    for change in changes:
        after = trial.after(change, left)
        if not (change.stated or after.may_mend(found, around)):
            continue
        if not possible(after) or after.has_new_disagreements:
            continue
        keys = {each.key for each in after.tally.disagreements}
        removed = [each for each in left if each.key not in keys]
        if change.stated:
            is_shown = change.stated[0].key not in keys
        else:
            is_shown = found.key not in keys and _by_chance(removed) * change.choices < CHANCE
        if is_shown:
            yield _Tried(change, after, _still(left, after), True)


def _by_chance(removed: Iterable[Disagreement]) -> float:
    """That any change should bring these to agree. A value that is repeated counts once."""
    distinct = {(each.field, each.ours, each.theirs): each for each in removed}.values()
    return math.prod(
        _BY_CHANCE_A_MEMBER
        if each.field == MEMBERSHIP or math.isnan(each.ours)
        else min(2 * each.error / abs(each.theirs - each.ours), 1.0)
        for each in distinct
    )


def _stated(
    changes: Iterable[ProviderChange], trial: Trial, left: list[Disagreement]
) -> Iterator[_Tried]:
    for change in changes:
        if possible(after := trial.after(change, left)):
            yield _Tried(change, after, _still(left, after, change.stated), False)


def _still(
    left: Sequence[Disagreement], trial: Trial, entered: Iterable[Disagreement] = ()
) -> list[Disagreement]:
    """Those of `left` that remain, with our new values."""
    keys = {each.key for each in left} - {each.key for each in entered}
    return [each for each in trial.tally.disagreements if each.key in keys]


def _together(
    trial: Trial, own: list[Disagreement], left: list[Disagreement]
) -> tuple[Root, list[Disagreement]]:
    changes: list[ProviderChange] = []
    taken: set[Any] = set()
    for found in own:
        if found.key not in taken:
            ways = trial.holdings.stated(found, left)
            changes += [each for each in ways if not (each.settings or each.edit)][:1]
            taken |= {each.key for change in changes[-1:] for each in change.stated}
    firsts = [each.first for each in changes if each.first is not None]
    all_at_once = ProviderChange(
        code="",
        subject="",
        first=min(firsts) if firsts else None,
        inputs=tuple(value for each in changes for value in each.inputs),
        overlays=tuple(value for each in changes for value in each.overlays),
        imprecision=float(np.median([each.imprecision for each in changes] or [0.0])),
    )
    if not changes or not possible(after := trial.after(all_at_once, left)):
        return Root((), ()), left
    leads = tuple(each.stated[0] for each in changes)
    still = _still(left, after, [each for change in changes for each in change.stated])
    shown = {each.key for each in (*leads, *still)}
    return Root(tuple(changes), leads, tuple(e for e in left if e.key not in shown), after), still


def _not_entered(found: Disagreement, left: list[Disagreement]) -> tuple[Root, list[Disagreement]]:
    """The same difference on later days is its echo."""
    same = [each for each in left if (each.id, each.field) == (found.id, found.field)]
    others = [each for each in left if (each.id, each.field) != (found.id, found.field)]
    first = min(same, key=lambda each: each.date)
    change = entering(first, first.field)
    if first.field == MEMBERSHIP:
        change = replace(change, ours=bool(first.ours), theirs=bool(first.theirs))
    return Root((change,), (first,), tuple(each for each in same if each is not first)), others
