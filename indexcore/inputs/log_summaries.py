"""Log entries that stay few, however many days they are about."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from indexcore.arrays import Dates, Flags, as_date
from indexcore.log import Fact, LogEntry, Notice, runs

_MOST = 8


def spanning(notice: Notice, subject: str, days: Dates, /, **facts: Fact) -> LogEntry:
    """One entry from the first of these days to the last."""
    return notice.about(subject, as_date(days.min()), as_date(days.max()), **facts)


def by_run(
    notice: Notice,
    subject: str,
    days: Dates,
    flagged: Flags,
    facts: Callable[[int], Mapping[str, Fact]],
) -> list[LogEntry]:
    """An entry for each run of flagged days, with the facts of its first position.

    With many runs, the older ones share one entry: the recent ones matter most.
    """
    if not flagged.any():
        return []
    starts = np.flatnonzero(flagged & ~np.append(False, flagged[:-1]))
    cut = int(starts[1 - _MOST]) if len(starts) > _MOST else 0
    entries = [
        notice.about(subject, first, last, **facts(cut + at))
        for at, first, last in runs(days[cut:], flagged[cut:])
    ]
    if cut:
        older = days[:cut][flagged[:cut]]
        one = spanning(notice, subject, older, **facts(int(starts[0])))
        text = f"{len(older):,} days like {older[0]}: {one.message}"
        entries.insert(0, replace(one, message=text, facts={**one.facts, "days": len(older)}))
    return entries


def condensed(log: list[LogEntry]) -> list[LogEntry]:
    """Many entries of one code and about one heading, as daily files give them, become one."""
    alike: dict[tuple[str, bool, Fact], list[LogEntry]] = {}
    for entry in dict.fromkeys(log):
        alike.setdefault((entry.code, entry.warning, entry.facts.get("heading")), []).append(entry)
    kept = []
    for entries in alike.values():
        if len(entries) <= _MOST:
            kept += entries
            continue
        days = [day for entry in entries for day in (entry.first, entry.last) if day]
        one, more = entries[-1], len(entries) - 1
        message = f"{one.message} There are {more:,} more entries like this."
        first, last = min(days, default=None), max(days, default=None)
        facts = {**one.facts, "more_entries": more}
        kept.append(replace(one, message=message, first=first, last=last, facts=facts))
    return kept
