"""Doubts about inputs as exceptions: one for each fault, however many indices it touches."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from indexcore.control.doubts import Doubt, input_doubts, merged
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.journal.register import ExceptionRecord, shared_key
from indexcore.desk.register.levels import EntryAccount
from indexcore.desk.register.second_source import seconded


class Doubted(NamedTuple):
    """What one index's check says of its inputs."""

    entry: str
    label: str
    source: str
    doubts: Sequence[Doubt]
    mended: Sequence[ExceptionRecord]  # open doubts whose values have since been corrected
    simulated: bool
    seconded: Sequence[ExceptionRecord] = ()  # what a second source shows


def doubted(account: EntryAccount, check: IndexCheck) -> Doubted:
    """`account` is the index's before this check."""
    history, day, coverage = check.verdict.history, check.case.day, account.coverage
    doubts = input_doubts(history, day, after=coverage.last_day if coverage else None)
    source = account.source
    mended = [
        replace(each, state="matched")
        for each in account.doubts
        if each.noticed and each.noticed <= day and check.case.is_approved
        for then in [check.history_with_holdings(each.noticed)]
        if each.shared not in {_key(source, one) for one in input_doubts(then, each.noticed)}
        if check.verdict.replica_on(each.noticed) is not None
    ]
    found, settled = seconded(account, check)
    named, simulated = (account.entry, account.label, source), check.received.simulated
    return Doubted(*named, doubts, [*mended, *settled], simulated, found)


def new_doubts(
    found: Sequence[Doubted], earlier: Sequence[ExceptionRecord]
) -> Iterator[ExceptionRecord]:
    """Those that are not among `earlier`, as open or as accepted."""
    known = {each.shared for each in earlier if each.state != "matched"}
    by_source: defaultdict[str, dict[int, Sequence[Doubt]]] = defaultdict(dict)
    for at, each in enumerate(found):
        by_source[each.source][at] = each.doubts
    for source, own in by_source.items():
        for doubt, users in merged(own).items():
            first, *others = (found[at] for at in users)
            if (key := _key(source, doubt)) not in known:
                yield ExceptionRecord(
                    *("input", first.entry, first.label, doubt.day, doubt.code, str(doubt)),
                    subject=doubt.subjects[0] if len(doubt.subjects) == 1 else doubt.subject,
                    others=tuple(each.label for each in others),
                    simulated=first.simulated,
                    shared=key,
                    noticed=max(each.day for each in doubt.values),
                )


def _key(source: str, doubt: Doubt) -> str:
    return shared_key(source, *doubt.key)
