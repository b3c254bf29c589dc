"""What can be said of a break for which no one cause leads."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from indexcore.arrays import DAY, as_date
from indexcore.control.diagnosis.breaks import Break
from indexcore.control.diagnosis.discrepancy import Discrepancy, discrepancy, format_estimate
from indexcore.control.diagnosis.evidence import BEYOND_DOUBT, Support
from indexcore.control.diagnosis.hypotheses.day_inputs import DayInputs, Input
from indexcore.control.diagnosis.search import Search, TriedHypothesis
from indexcore.control.diagnosis.verdicts import MOST_TIES
from indexcore.control.findings import Cause, NeededValue
from indexcore.control.reconcile import Reconciliation, prices_lacking
from indexcore.english import counted, first_few
from indexcore.methodologies import catalogue
from indexcore.methodologies.registry import dependence_of

_BONDS_NAMED = 5
_MOST_EVENTS = 2  # if more fit, they do so by chance
_WORTH_A_LOOK = 0.05
_WARNED_BEFORE = 15 * DAY  # from a Selection Day to the first return that it bears on
_LONG_STANDING = dt.timedelta(days=15)
_MONTH = 21  # days of the history


def level_or_input(
    search: Search, inputs: DayInputs, removes: float, settled: bool, *, later_too: bool = False
) -> Cause:
    """The cause for one level that is off, where nothing favours the level or one input.

    `settled` says that every other break has its cause, and `later_too` that the next levels are
    slightly off as well.
    """
    situation, target = search.situation, search.situation.target
    found, day, newest = situation.found, situation.day, situation.is_newest
    digits, official = situation.definition.decimals, found.official[target.at]
    levels: dict[str, Any] = {
        "days": day,
        "ours": round(official - target.gap, digits),
        "theirs": official,
    }
    later = len(found.days) - target.at - 1
    clear = settled and later > 1 and not target.is_near_rounding_noise and not inputs.bonds
    # A stale value that gives this very level may have its later effects hidden by another fault.
    clear &= all(each.fitted_values for each in search.resolving)
    if clear and search.unknown >= BEYOND_DOUBT:
        return discrepancy("wrong-level", **levels, decimals=digits).as_cause(
            "official",
            "explains the break of that day: the levels after it match, and no other value of an "
            "input would give them",
            explains=True,
            removes=removes,
            date=str(day),
        )

    is_an_input = search.unknown <= 1 - BEYOND_DOUBT and any(
        Support(situation, each).rules_out_a_wrong_level for each in search.resolving
    )
    if newest or not is_an_input:
        kind, what = "official", discrepancy("level-or-input", **levels, decimals=digits)
    else:
        kind, what = "series", discrepancy("some-input", days=day)
    needs = _needs(search, inputs)
    ties = [
        each.what
        for each in search.resolving
        if not each.fitted_values and not _is_an_unreported_event(each)
    ]
    unless = ", unless a setting differs" * (not newest and search.of_settings >= _WORTH_A_LOOK)
    said = [*_other_days(search), *_needs_in_words(needs, target)]
    if target.at and official == found.official[target.at - 1]:
        said.insert(0, "That level repeats the one before it.")
    if later_too:
        said.insert(0, "The much smaller differences after it may have the same cause, or another.")
    if ties:
        listed = "; ".join(each.phrase for each in ties[:MOST_TIES])
        these = "These fit" if len(ties) > 1 else "This fits"
        said.append(f"{these} without any value being estimated: {listed}.")
    worth_a_look = list(_worth_looking_up(search))
    said += [text for text, _ in worth_a_look]
    named = [*ties[:MOST_TIES], *(each for _, some in worth_a_look for each in some)]
    said.append(_what_would_tell(newest, bool(inputs.bonds)))
    needed = tuple(
        NeededValue(
            each.name,
            str(each.days[each.at]),
            each.used,
            value,
            _rounding_error(each, value, target),
        )
        for each, value in needs
    )
    return what.as_cause(
        kind,
        f"is wrong{unless}",
        *said,
        removes=removes,
        ties=tuple(each.what for each in ties),
        alternatives=tuple(each.as_alternative() for each in named),
        date=str(day),
        needed=needed,
    )


def _is_an_unreported_event(result: TriedHypothesis) -> bool:
    return result.hypothesis.prior_class == "rare" and result.hypothesis.kind == "bond"


def _worth_looking_up(search: Search) -> Iterator[tuple[str, list[Discrepancy]]]:
    """Yields sentences on what only a notice or a second source can show, with their facts."""
    likely = [each for each in search.resolving if each.probability >= _WORTH_A_LOOK]
    estimated = [
        each for each in likely if each.fitted_values and each.hypothesis.prior_class != "guess"
    ]
    rules = [each for each in estimated if each.hypothesis.kind == "parameter"]
    for each in [each for each in estimated if each.hypothesis.kind != "parameter"][:1]:
        yield f"With an estimated value, {each.what.phrase} fits too.", [each.what]
    for each in rules[:1]:
        yield f"Another rule would also give that level, such as {each.what.phrase}.", [each.what]
    events = [each for each in search.resolving if _is_an_unreported_event(each)]
    if 0 < len(events) <= _MOST_EVENTS and not search.situation.target.is_near_rounding_noise:
        listed = ", or ".join(each.what.phrase for each in events)
        yield (
            (
                f"The same level would follow from {listed}. One level is no evidence of so rare "
                "an event, but a notice from the issuer would be."
            ),
            [each.what for each in events],
        )


def _other_days(search: Search) -> Iterator[str]:
    situation = search.situation
    if earlier := _possible_origin(search):
        yield f"So small a gap may also be an after-effect of the break of {earlier.day}."
    elif situation.target.is_near_rounding_noise and situation.confirmed > 0:
        yield "So small a gap may also come from an earlier fault that shows only now."
    anchor = situation.definition.anchor
    if anchor and anchor.is_published and situation.confirmed <= 0:
        yield f"The anchor's official level of {anchor.date} may also be wrong."
    elif situation.target.at == 0 and situation.row and situation.is_newest:
        yield "The gap may also be older, as there is no earlier official level to compare."


def _possible_origin(search: Search) -> Break | None:
    """The earlier break whose wrong price may have moved this last digit, if any."""
    situation, target = search.situation, search.situation.target
    since = target.day - situation.replica.dependence.PRICE_MEMORY_DAYS * DAY
    earlier = [
        each
        for each in situation.before.breaks.listed
        if since < each.day < target.day and not each.is_near_rounding_noise
    ]
    return earlier[-1] if earlier and target.is_near_rounding_noise else None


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


def _needs(search: Search, inputs: DayInputs) -> list[tuple[Input, float | None]]:
    """The value that each input would need, the most plausible first."""
    target, candidates = search.situation.target, inputs.all
    if not (search.situation.is_newest or inputs.bonds or target.is_near_rounding_noise):
        fitting = {each.hypothesis.group for each in search.resolving}
        candidates = [
            each
            for each in candidates
            if each.kind == "price" or (each.name, each.days[each.at]) in fitting
        ]

    def implausibility(each: Input) -> float:
        if (value := each.needed(target.gap)) is None:
            return np.inf
        # It could be the true value, or a slip on the provider's side.
        before = each.values[each.at - 1]
        slack = target.rounding_error / abs(each.points)
        distances = (max(abs(value - other) - slack, 0) for other in (before, each.used))
        return (
            float(min(distances) + slack)
            / each.usual_move
            / (10 if each.filled[each.at] and each.is_quoted else 1)
        )

    return [(each, each.needed(target.gap)) for each in sorted(candidates, key=implausibility)]


def _needs_in_words(needs: Sequence[tuple[Input, float | None]], target: Break) -> Iterator[str]:
    possible = [(each, value) for each, value in needs if value is not None]
    many = any(each.kind == "bid" for each, _ in needs)
    named = possible[:_BONDS_NAMED] if many else possible
    if named:
        values = "; ".join(_need(each, value, target) for each, value in named)
        yield f"For that level, one input would have to be: {values}."
    if rest := len(possible) - len(named):
        yield f"The other {counted(rest, 'input')} that could give it are listed by --json."
    if impossible := [each.name for each, value in needs if value is None]:
        yield f"No value of {first_few(impossible, 3)} would give it."


def _rounding_error(each: Input, value: float | None, target: Break) -> float:
    steepness = (each.used / value) ** 2 if each.divides and value else 1
    return target.rounding_error / abs(each.points) / steepness


def _need(each: Input, value: float, target: Break) -> str:
    day = each.days[each.at]
    used = f"{each.used:.10g}" + ", which stands in for a missing value" * bool(
        each.filled[each.at]
    )
    dated = f" of {day}" * bool(day != target.day)
    needed = format_estimate(value, _rounding_error(each, value, target))
    return f"{each.label}{dated} {needed} (it is {used})"


def doubts_the_anchor(found: Reconciliation, breaks: Sequence[Break]) -> bool:
    """Whether the levels after a published anchor agree with each other, and not with it."""
    anchor, (first, *later) = found.calculation.definition.anchor, breaks
    follows = first.at == 1 and first.kind == "lasting" and not found.rows[0]
    return bool(anchor and anchor.is_published and follows) and all(
        each.is_near_rounding_noise for each in later
    )


def other_anchor(found: Reconciliation) -> Cause | None:
    """The cause if the anchor was given with another level than the official file has."""
    rules = found.calculation.definition
    if not (rules.anchor and found.broken[0] and not found.rows[0]):
        return None
    day, ours, theirs = found.days[0], found.replica[0], found.official[0]
    return discrepancy("other-anchor", (), day, ours, theirs, decimals=rules.decimals).as_cause(
        "official", "", "Correct one of them, or give --anchor the day alone.", date=str(day)
    )


def stretch(found: Reconciliation, breaks: Sequence[Break], has_candidates: bool) -> Cause:
    """The cause for breaks that belong together, where no change leads."""
    first, digits = breaks[0], found.calculation.definition.decimals
    # After a large gap, the last digits differ by rounding alone.
    largest = max(abs(each.gap) for each in breaks)
    differing = [
        each for each in breaks if not each.is_near_rounding_noise or abs(each.gap) > largest / 100
    ]
    gap = f"{max(abs(first.gap), found.tick):.{digits}f} {'above' if first.gap > 0 else 'below'}"
    if first.kind == "missing":
        return _missing(found, breaks)
    if doubts_the_anchor(found, breaks):
        needed = found.official[0] + first.gap * found.official[0] / found.official[1]
        return discrepancy(
            "anchor-or-input", (), found.days[0], needed, found.official[0]
        ).as_cause(
            "official",
            f"is wrong, or else the return into {first.day} differs",
            "The later levels agree with each other, and would match from an anchor of about "
            f"{needed:.{digits}f}. An earlier anchor will tell which it is.",
            date=str(first.day),
        )
    days = [first.day]
    if first.at == 0 and found.rows[0]:
        code, predicate = "older-gap", f"puts that level {gap} the replica's"
        more = "Earlier official levels will show its origin."
    elif has_candidates:
        code, predicate = "open-gap", "is still open"
        more = (
            f"That day's official level is {gap} the one expected. What follows fits, but these "
            "levels are too few to show it. Look it up, or wait for more levels."
        )
    elif len(differing) > 1:
        code, more, days = "unknown", "", [first.day, differing[-1].day]
        predicate = f"makes the returns differ on {counted(len(differing), 'day')} up to {days[1]}"
    else:
        code, predicate = "unknown", f"puts that day's official level {gap} the one expected"
        more = "The later levels carry that gap on." * (first.kind == "lasting")
    return discrepancy(code, days=days).as_cause("unknown", predicate, more, date=str(first.day))


def _missing(found: Reconciliation, breaks: Sequence[Break]) -> Cause:
    days = [each.day for each in breaks if each.kind == "missing"]
    if found.calculation.definition.calendar().is_open(np.array(days[:1]))[0]:
        lacking = [each.id for each in prices_lacking(found.calculation, days[0])]
        what, advice = discrepancy("our-skipped-day", lacking, days), ""
    else:
        what = discrepancy("our-holiday", days=days)
        advice = "If the index was open, set extra_business_days."
    return what.as_cause("holiday", "leaves an official level unchecked", advice, date=str(days[0]))


def warnings_near(found: Reconciliation, day: np.datetime64) -> Iterator[Cause]:
    """Yields a cause from the data log's warnings just before a break."""
    since, until = as_date(day - _WARNED_BEFORE), as_date(day)
    near = [
        entry
        for entry in found.calculation.full_log
        if entry.warning and entry.kind not in ("assumed", "successor") and entry.first
        # What has been so for months, such as bonds that seldom trade, did not begin this break.
        if since - _LONG_STANDING <= entry.first <= until and (entry.last or entry.first) >= since
    ]
    if near:
        more = f"There are {len(near) - 2} more." * (len(near) > 2)
        yield discrepancy("log-warning", [each.subject for each in near[-2:]], day).as_cause(
            "series", "may be behind it", *map(str, near[-2:]), more, date=str(day)
        )


def another_start(found: Reconciliation, first: Break) -> Iterator[Cause]:
    """Yields a cause if start_date was set to continue an index, a common mistake."""
    definition = found.calculation.definition
    if dependence_of(found.calculation).CONTINUES_FROM_ANY_START:
        return
    if definition.anchor or (first.at and found.rows[first.at - 1] > _MONTH):
        return  # the levels before the break show that this start is the provider's, or as good
    if definition.ticker not in catalogue.tickers():
        return
    ours, theirs = definition.start_date, catalogue.built_in(definition.ticker).start_date
    if ours != theirs:
        yield discrepancy("other-start-date", "start_date", (), ours, theirs).as_cause(
            "parameter",
            "starts another index, which lacks the holdings and exposures of the days before",
            f"To continue {definition.ticker} from a known level, use --anchor instead.",
            date=str(first.day),
        )


def beyond_the_data(found: Reconciliation) -> Iterator[Cause]:
    last = found.calculation.days[-1]
    if not (later := found.official_only[found.official_only > last]).size:
        return
    is_open = found.calculation.definition.calendar().is_open(later)
    if not is_open.any() and later[0] > last + _WARNED_BEFORE:
        yield discrepancy("misdated-level", days=later[0]).as_cause(
            "official",
            f"lies on a closed day, long after the data end on {last}",
            "Check its date.",
            date=str(later[0]),
        )
        return
    if not is_open.any():
        yield _missing(found, [Break(day, 0, "missing") for day in later])
        return
    day = later[is_open][0]
    lacking = prices_lacking(found.calculation, day)
    resumes = bool(lacking) and all(each.dates[-1] > day for each in lacking)
    advice = f"Supply the prices, or check up to the last day with --end {last}."
    what = discrepancy("data-end", [each.id for each in lacking], day, resumes=resumes)
    yield what.as_cause("series", "", advice, date=str(day))
