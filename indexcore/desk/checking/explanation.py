"""An index's morning in words: why it has its status, and what to do about it."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from indexcore.arrays import DAY, as_date, as_day
from indexcore.control.findings import Cause
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.checking.outcome import Diagnosis
from indexcore.english import first_few

_NAMED = 3
_COMPARE = "Compare that day's level and inputs with a second source."
_ADVICE = {  # by the kind of the leading cause
    "official": "Have the provider confirm or correct the level. If it stands, accept the break.",
    "parameter": "Confirm the rule with the provider, and amend the definition.",
    "holiday": "Confirm the day with the provider. Amend the calendar, or accept the break.",
    "series": "Confirm the value. Override it if ours is wrong, or else accept the break.",
    "bond": "Confirm the bond's data. Correct ours if they are wrong, or else accept the break.",
}


def remarks(check: IndexCheck, diagnosis: Diagnosis) -> Iterator[str]:
    day = check.case.day
    if check.status == "closed":
        yield "The index has no level on this day."
        if check.case.definition.calendar().days(day, day).size:
            unpriced = [each.id for each in check.prices(day) if as_day(day) not in each.dates]
            yield from (f"There is no price of {each}." for each in unpriced[:_NAMED])
    if len(separate := {cause.date for cause in diagnosis.causes} - {""}) > 1:
        yield f"There are {len(separate)} separate breaks."
    if check.status != "closed":
        yield from _what_is_lacking(check)
    if check.status == "match":
        yield from _why_it_is_no_exact_match(check)


def why_it_broke(check: IndexCheck, diagnosis: Diagnosis, day: dt.date) -> str:
    if missed := _missed_days(check, day):
        return f"The inputs have no prices at all for {first_few(missed, _NAMED)}."
    cause = diagnosis.leading(day)
    return cause.headline if cause else diagnosis.remark or "No cause was found."


def advice_on(cause: Cause | None) -> str:
    return _ADVICE.get(cause.kind if cause and not cause.needed else "", _COMPARE)


def advice(check: IndexCheck, diagnosis: Diagnosis) -> str:
    if days := check.verdict.open_breaks:
        if _missed_days(check, days[0]):
            return "Supply the prices of those days, and run the morning again."
        return advice_on(diagnosis.leading(days[0]))
    if check.status != "waiting":
        return ""
    if check.received.absent:
        return "Run the morning again when the file has come. If it has, check its name."
    by_hand = ", or override a value that will not come" * bool(check.verdict.late)
    return f"Run the morning again when it has come{by_hand}."


def _what_is_lacking(check: IndexCheck) -> Iterator[str]:
    day, verdict = check.case.day, check.verdict
    lacking = list(map(str, verdict.late))
    if verdict.official_on(day) is None:
        last = verdict.official.dates[verdict.official.dates < as_day(day)][-1:]
        lacking.insert(0, "the official level" + "".join(f" (the last is of {d})" for d in last))
    if lacking:
        yield f"Still waiting for {first_few(lacking, _NAMED)}."
    yield from check.received.absent
    if verdict.replica_on(day) is None and verdict.official_on(day) is None:
        holidays = ", ".join(map(str, sorted({*check.case.definition.extra_holidays, day})))
        yield (
            f"If that day is a holiday, put settings = {{ extra_holidays = [{holidays}] }} in the "
            "index's entry in desk.toml."
        )
    if not verdict.late and (filled := _filled_on_the_day(check)):
        yield f"The level uses an earlier value of {first_few(filled, _NAMED)}."


def _missed_days(check: IndexCheck, day: dt.date) -> list[dt.date]:
    """Open days just before a break with no fund price: a morning's files were lost."""
    before = [each.dates[each.dates < as_day(day)][-1:] for each in check.prices(day)]
    if not (lasts := [each[0] for each in before if each.size]):
        return []
    days = check.case.definition.calendar().days(max(lasts) + DAY, as_day(day) - DAY)
    missed: list[dt.date] = days.tolist()
    return missed if len(missed) > 1 else []  # a single day may be a holiday of the funds


def _why_it_is_no_exact_match(check: IndexCheck) -> Iterator[str]:
    verdict = check.verdict
    match verdict.basis(check.case.day):
        case "accepted":
            yield "This day's break is accepted."
        case "tolerance":
            yield f"The difference is within the tolerance of {verdict.tolerance:g} points."
        case "anchor-bound":
            yield "The difference is within what the anchor leaves uncertain."
        case "carried-gap":
            state = verdict.adjusted
            wrong = state.continuation.wrong_prices
            if wrong and state.drifted and np.diff(verdict.found.difference[-2:]).any():
                yield (
                    "The gap has moved, exactly as it would if the accepted break of "
                    f"{wrong[-1].day} came from a wrong fund price."
                )
            else:
                yield f"The provider carries on the accepted break of {state.accepted[-1]}."


def _filled_on_the_day(check: IndexCheck) -> list[str]:
    """A level uses the rate of the day before."""
    done = check.verdict.history
    rates = {need.id for need in done.definition.needs().series if need.kind == "rate"}
    since = as_date(done.days[-2:][0])
    filled = (e for e in done.log if e.kind == "filled" and e.last and e.last >= since)
    used = (e.subject for e in filled if e.subject in rates or e.last == check.case.day)
    return list(dict.fromkeys(used))
