"""The answer for one level that is off: that level, or one of its day's inputs, is wrong."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from indexcore.control.diagnosis.breaks import Break
from indexcore.control.diagnosis.discrepancy import discrepancy, format_estimate
from indexcore.control.diagnosis.evidence import BEYOND_DOUBT
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs, Input
from indexcore.control.diagnosis.search import MOST_NAMED, Search, TriedHypothesis
from indexcore.control.diagnosis.situation import Situation
from indexcore.control.findings import Cause, NeededValue
from indexcore.english import counted, first_few

_MOST_EVENTS = 2  # if more fit, they do so by chance


def level_or_input(
    search: Search, inputs: DayInputs, removes: float, settled: bool = False
) -> Cause:
    """The cause, with the value that each input would need, and the changes that fit.

    `settled` says that every other break has its cause.
    """
    situation, target = search.situation, search.situation.target
    found, day, newest = situation.found, situation.day, situation.is_newest
    digits, official = situation.definition.decimals, found.official[target.at]
    ours = round(official - target.gap, digits)
    levels: dict[str, Any] = {"days": day, "ours": ours, "theirs": official, "decimals": digits}
    if settled and _only_the_level_fits(search):
        return discrepancy("wrong-level", **levels).as_cause(
            "official",
            "explains the break of that day: the levels after it match, and no other value of an "
            "input would give them",
            explains=True,
            removes=removes,
            date=str(day),
        )

    kind, what = "official", discrepancy("level-or-input", **levels)
    if search.unknown <= 1 - BEYOND_DOUBT and not (newest or situation.stands_alone):
        kind, what = "series", discrepancy("some-input", days=day)
    needs = sorted(_not_ruled_out(search, inputs), key=lambda each: _implausibility(each, target))
    ties = [e.what for e in search.resolving if not (e.fitted_values or _is_unreported(e))]
    estimates = [
        e.what for e in search.plausible if e.fitted_values and e.hypothesis.prior_class != "guess"
    ][:1]
    events = [each.what for each in search.resolving if _is_unreported(each)]
    events = events if len(events) <= _MOST_EVENTS and not target.is_near_rounding_noise else []

    said = [*_other_days(situation), *_needs_in_words(needs, target)]
    if listed := "; ".join(each.phrase for each in ties[:MOST_NAMED]):
        these = "These fit" if len(ties) > 1 else "This fits"
        said.append(f"{these} without any value being estimated: {listed}.")
    said += [f"With an estimated value, {each.phrase} fits too." for each in estimates]
    if listed := ", or ".join(each.phrase for each in events):
        said.append(
            f"The same level would follow from {listed}. One level is no evidence of so rare an "
            "event, but a notice from the issuer would be."
        )
    is_a_setting = not newest and any(e.hypothesis.kind == "parameter" for e in search.plausible)
    named = (*ties[:MOST_NAMED], *estimates, *events)
    return what.as_cause(
        kind,
        "is wrong" + ", unless a setting differs" * is_a_setting,
        *said,
        _what_would_tell(newest, bool(inputs.bonds)),
        removes=removes,
        ties=tuple(each.what for each in ties),
        alternatives=tuple(each.as_alternative() for each in named),
        date=str(day),
        needed=tuple(_needed(each, target) for each in needs),
    )


def _only_the_level_fits(search: Search) -> bool:
    """Whether later levels rule out every input. A bond's price leaves no trace in them."""
    situation, target = search.situation, search.situation.target
    return (
        len(situation.found.days) - target.at > 2
        and not (target.is_near_rounding_noise or situation.replica.bonds)
        and search.unknown >= BEYOND_DOUBT
        # Another fault may hide the later effects of a stale value that gives this very level.
        and all(each.fitted_values for each in search.resolving)
    )


def _not_ruled_out(search: Search, inputs: DayInputs) -> list[Input]:
    """Another rate or exchange rate of a fund index would have moved the later levels too."""
    situation, fitting = search.situation, {each.group for each in search.resolving}
    if situation.is_newest or inputs.bonds or situation.target.is_near_rounding_noise:
        return inputs.all
    return [e for e in inputs.all if e.kind == "price" or (e.name, e.days[e.at]) in fitting]


def _is_unreported(result: TriedHypothesis) -> bool:
    return result.hypothesis.prior_class == "rare" and result.hypothesis.kind == "bond"


def _other_days(situation: Situation) -> Iterator[str]:
    found, target, anchor = situation.found, situation.target, situation.definition.anchor
    if target.at and found.official[target.at] == found.official[target.at - 1]:
        yield "That level repeats the one before it."
    if target.is_near_rounding_noise and situation.confirmed > 0:
        yield "So small a gap may also come from an earlier fault that shows only now."
    if anchor and anchor.is_published and situation.confirmed <= 0:
        yield f"The anchor's official level of {anchor.date} may also be wrong."
    elif target.at == 0 and situation.row and situation.is_newest:
        yield "The gap may also be older, as there is no earlier official level to compare."


def _what_would_tell(newest: bool, bonds: bool) -> str:
    source = "the provider's own prices" if bonds else "a second source of these values"
    if not newest:
        return f"The later levels do not tell them apart, but {source} will."
    lasting = (
        "a wrong level or price leaves no trace in it, and a missed coupon or event does"
        if bonds
        else "a wrong level or price leaves little trace in it, and a wrong rate or a changed rule "
        "does; a large error in a price then shows in the exposure"
    )
    return f"To tell them apart, compare with {source}, or wait for the next level: {lasting}."


def _implausibility(each: Input, target: Break) -> float:
    """In usual moves: how far the needed value lies from ours, or from the day before's."""
    if (value := each.needed(target.gap)) is None:
        return np.inf
    distance = min(abs(value - other) for other in (each.values[each.at - 1], each.used))
    return float(max(distance, target.rounding_error / abs(each.points))) / each.usual_move


def _needed(each: Input, target: Break) -> NeededValue:
    value = each.needed(target.gap)
    steepness = (each.used / value) ** 2 if each.divides and value else 1
    error = target.rounding_error / abs(each.points) / steepness
    return NeededValue(each.name, str(each.days[each.at]), each.used, value, error)


def _needs_in_words(inputs: Sequence[Input], target: Break) -> Iterator[str]:
    possible = [each for each in inputs if each.needed(target.gap) is not None]
    named = possible[:MOST_NAMED] if any(each.kind == "bid" for each in inputs) else possible
    if values := "; ".join(_need_in_words(each, target) for each in named):
        yield f"For that level, one input would have to be: {values}."
    if rest := len(possible) - len(named):
        yield f"The other {counted(rest, 'input')} that could give it are listed by --json."
    if impossible := [each.name for each in inputs if each not in possible]:
        yield f"No plausible value of {first_few(impossible, 3)} would give it."


def _need_in_words(each: Input, target: Break) -> str:
    need = _needed(each, target)
    assert need.needed is not None
    dated = f" of {need.date}" * (need.date != str(target.day))
    filled = ", which stands in for a missing value" * bool(each.filled[each.at])
    value = format_estimate(need.needed, need.give_or_take)
    return f"{each.label}{dated} {value} (it is {each.used:.10g}{filled})"
