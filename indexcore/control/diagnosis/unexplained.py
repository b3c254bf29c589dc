"""What can be said of a stretch of breaks for which no cause leads."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from indexcore.arrays import as_date
from indexcore.control.diagnosis.breaks import Break
from indexcore.control.diagnosis.discrepancy import discrepancy
from indexcore.control.diagnosis.search import Search
from indexcore.control.findings import Cause
from indexcore.control.reconcile import Reconciliation, prices_lacking
from indexcore.english import counted
from indexcore.methodologies import catalogue
from indexcore.methodologies.registry import dependence_of

_RECENT = dt.timedelta(15)  # from a Selection Day to the first return that it bears on
_MONTH = 21  # days of the history


def is_unknown(found: Reconciliation, breaks: Sequence[Break], search: Search | None) -> bool:
    """Whether the levels differ, and nothing at all accounts for it."""
    is_missing = any(each.kind == "missing" for each in breaks)
    return not (is_missing or doubts_the_anchor(found, breaks) or _has_candidates(breaks, search))


def _has_candidates(breaks: Sequence[Break], search: Search | None) -> bool:
    """Whether something that was tried removes all these breaks, although it does not lead."""
    fitting = search.plausible if search else ()
    return any(not any(each.outcome.breaks.on(one.day) for one in breaks) for each in fitting)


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


def stretch(found: Reconciliation, breaks: Sequence[Break], search: Search | None) -> Cause:
    """The cause for breaks that belong together, where no change leads."""
    first, digits = breaks[0], found.calculation.definition.decimals
    # After a large gap, the last digits differ by rounding alone.
    least = max(abs(each.gap) for each in breaks) / 100
    differing = [e for e in breaks if not e.is_near_rounding_noise or abs(e.gap) > least]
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
        if later := [each for each in differing if each is not first]:
            count = counted(len(later), "later day")
            more = f"The returns differ too, on {count} up to {later[-1].day}. {more}"
    elif _has_candidates(breaks, search):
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
    since, until = as_date(day) - _RECENT, as_date(day)
    near = [
        entry
        for entry in found.calculation.full_log
        if entry.warning and entry.kind not in ("assumed", "successor") and entry.first
        # What has been so for months, such as bonds that seldom trade, did not begin this break.
        if since - _RECENT <= entry.first <= until and (entry.last or entry.first) >= since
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
    if not is_open.any() and as_date(later[0]) > as_date(last) + _RECENT:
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
