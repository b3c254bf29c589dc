"""Doubts about the newest inputs, from their own history and without any official level.

If the provider has the same vendor, a wrong value gives a clean match, and only this finds it.
"""

import datetime as dt
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from indexcore.arrays import DAY, Flags, Integers, as_date, as_day
from indexcore.control.doubts.doubt import Code, Doubt, DoubtedValue
from indexcore.control.doubts.panel import Panel, panels
from indexcore.control.doubts.screening import jumps, repeats
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition

__all__ = ["Doubt", "DoubtedValue", "input_doubts", "merged"]

K = TypeVar("K", bound=Hashable)

_MOST_DAYS = 10


def input_doubts(
    done: Calculation[Definition], day: dt.date, after: dt.date | None = None
) -> list[Doubt]:
    """The doubts about each input's newest value up to `day`, with a repeated file first.

    With `after`, the last day that was looked at before, up to ten business days since are covered.
    """
    days = [day]
    if after and after < day - dt.timedelta(1):
        days[:0] = done.definition.calendar().days(as_day(after) + DAY, as_day(day) - DAY).tolist()
    found = {each.key: each for one in days[-_MOST_DAYS:] for each in _doubts_on(done, one)}
    return list(merged({None: found.values()}))


def merged(by_index: Mapping[K, Iterable[Doubt]]) -> dict[Doubt, list[K]]:
    """Each doubt once, with its indices, for indices that have one source of data.

    An index that holds one fund cannot tell a repeated file from a stale price. Another index can.
    """
    listed = [(index, doubt) for index, doubts in by_index.items() for doubt in doubts]
    repeated = {doubt.day: doubt for _, doubt in listed if doubt.code == "repeated-file"}
    groups: dict[Hashable, tuple[Doubt, dict[str, DoubtedValue], dict[K, None]]] = {}
    for index, doubt in sorted(listed, key=lambda each: each[1].code != "repeated-file"):
        whole = repeated.get(doubt.day, doubt) if doubt.code == "stale" else doubt
        _, values, indices = groups.setdefault(whole.key, (whole, {}, {}))
        values.update((each.subject, each) for each in doubt.values)
        indices[index] = None
    return {
        replace(doubt, values=tuple(values.values())): list(indices)
        for doubt, values, indices in groups.values()
    }


def _doubts_on(done: Calculation[Definition], day: dt.date) -> Iterator[Doubt]:
    screened = [(panel, repeats(panel)) for panel in panels(done, day)]
    # The day on which a copy began. Whatever else repeats that day belongs to the same fault.
    copied = min((found.copied_on for _, found in screened if found.copied_on), default=None)
    in_the_copy: list[DoubtedValue] = []
    for panel, found in screened:
        is_copied = (found.lengths > 0) & bool(copied)
        in_the_copy += [panel.newest(at) for at in np.flatnonzero(is_copied).tolist()]
        yield from _doubts("stale", panel, found.is_unlikely & ~is_copied, found.lengths)
        yield from _doubts("jump", panel, jumps(panel), np.ones_like(found.lengths))
    if copied:
        yield Doubt("repeated-file", "", copied, tuple(in_the_copy))


def _doubts(code: Code, panel: Panel, flagged: Flags, lengths: Integers) -> Iterator[Doubt]:
    """One for each series, and one for all the bonds of a day. `lengths` count the wrong values."""
    groups: dict[tuple[str, dt.date], list[DoubtedValue]] = {}
    for at in np.flatnonzero(flagged).tolist():
        place = panel.table or panel.subjects[at], as_date(panel.dates[-lengths[at], at])
        groups.setdefault(place, []).append(panel.newest(at))
    for (subject, day), values in groups.items():
        values.sort(key=lambda each: -abs(each.move))
        yield Doubt(code, subject, day, tuple(values))
