"""A second source's differences and late values, as exceptions about inputs."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

from indexcore.arrays import as_date
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.journal.register import ExceptionRecord, shared_key
from indexcore.desk.register.levels import EntryAccount

DIFFERS, LATE = "second-source", "second-source-late"

_MOST_A_MORNING = 10


def seconded(
    account: EntryAccount, check: IndexCheck
) -> tuple[list[ExceptionRecord], list[ExceptionRecord]]:
    """What is found this morning, and the open ones that are mended. `account` is from before."""
    compared, files = check.received.compared, check.verdict.files
    if not compared or compared.evidence.second_source is None:
        return [], []
    covered = {
        day
        for each in (files.coverage if files else ())
        if each.side == DIFFERS
        for day in each.days
    }
    found, day = list(_differing(account, check)), check.case.day
    if day not in covered and check.verdict.replica_on(day) is not None:
        said = f"The second source has no value of {day}."
        found.append(_record(account, check, LATE, "", day, said))
    keys = {each.shared for each in found}
    mended = [
        replace(each, state="matched")
        for each in account.doubts
        if each.code in (DIFFERS, LATE) and each.date in covered and each.shared not in keys
        if check.case.is_approved
    ]
    since = account.coverage.since if account.coverage else as_date(check.verdict.history.days[-1])
    new = [each for each in found if each.date >= since]
    return [*new[:_MOST_A_MORNING], *(e for e in new[_MOST_A_MORNING:] if e.code == LATE)], mended


def _differing(account: EntryAccount, check: IndexCheck) -> Iterator[ExceptionRecord]:
    """Only what could move a published level counts, since two vendors seldom agree on bonds."""
    from indexcore.control.constituents.wording import described

    files, decimals = check.verdict.files, check.case.definition.decimals
    noticeable = max(check.case.tolerance, 10.0**-decimals / 2)
    for each in files.differences if files else ():
        if each.side == DIFFERS and abs(each.largest_effect or 0.0) > noticeable:
            yield _record(account, check, DIFFERS, each.id, each.date, described(each, decimals))


def _record(
    account: EntryAccount, check: IndexCheck, code: str, subject: str, day: dt.date, summary: str
) -> ExceptionRecord:
    return ExceptionRecord(
        *("input", account.entry, account.label, day, code, summary),
        subject=subject,
        simulated=check.received.simulated,
        shared=shared_key(account.source, code, subject, day),
    )


def unknown(
    found: Sequence[ExceptionRecord], earlier: Sequence[ExceptionRecord]
) -> list[ExceptionRecord]:
    """Each once, with all the indices that it bears on, unless it is open or accepted already."""
    known = {each.shared for each in earlier if each.state != "matched"}
    new: dict[str, ExceptionRecord] = {}
    for each in (each for each in found if each.shared not in known):
        if (first := new.setdefault(each.shared, each)) is not each:
            new[each.shared] = replace(first, others=(*first.others, each.label))
    return list(new.values())
