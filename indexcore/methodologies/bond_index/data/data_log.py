"""Gathers the data log while an index is calculated, in runs and not day by day."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from indexcore.arrays import Flags, Integers, Values, as_days
from indexcore.english import first_few
from indexcore.log import Fact, LogEntry, Notice
from indexcore.methodologies.bond_index.data.lookups import Quotes, date_of

_Key: TypeAlias = tuple[Notice, str, tuple[tuple[str, Fact], ...]]

_MOST_LISTED = 10
_MOST_APART = 40  # bonds with the same gap get one entry between them beyond this many

PRICE_CARRIED = Notice(
    "price-carried",
    "filled",
    lambda dated, isins: (
        f"No price was supplied, so the bid and ask of {dated} are used"
        + (f" for {listed(isins)}." if len(isins) > 1 else ".")
    ),
)


def listed(names: Sequence[str] | Values) -> str:
    return first_few(list(names), _MOST_LISTED)


def warning_if(condition: bool, notice: Notice) -> Notice:
    return replace(notice, warning=condition)


class Notes:
    """Days are numbered. A note that is made again on a later day extends its entry."""

    def __init__(self) -> None:
        self._spans: dict[_Key, tuple[int, int]] = {}
        self._gathered: dict[_Key, set[str]] = {}
        self._fills: list[tuple[Integers, Integers]] = []
        self.fx_days: dict[str, list[Integers]] = {}
        self.missed: set[str] = set()  # the `missed_coupons` that met a coupon
        self.unused: Integers = np.zeros(0, np.int64)  # days before an anchor that need no prices

    def add(self, notice: Notice, subject: str, day: int, /, **facts: Fact) -> None:
        key = notice, subject, tuple(facts.items())
        first, last = self._spans.get(key, (day, day))
        self._spans[key] = min(first, day), max(last, day)

    def gather(self, notice: Notice, subject: str, day: int, isins: Values, **facts: Fact) -> None:
        """One entry for all the bonds that it is noted of, which become its fact `isins`."""
        if isins.size:
            self.add(notice, subject, day, **facts)
            self._gathered.setdefault((notice, subject, tuple(facts.items())), set()).update(isins)

    def filled(self, days: Integers, rows: Integers, stale: Flags) -> None:
        """Rows of the prices, days × bonds, that stand in on a later day."""
        if len(days) > 1 and self.unused.size:
            stale = stale & ~np.isin(days, self.unused)[:, None]
        if stale.any():
            self._fills.append((days[np.nonzero(stale)[0]], rows[stale]))

    def entries(self) -> Iterator[LogEntry]:
        for key, span in self._spans.items():
            (notice, subject, facts), (first, last) = key, as_days(span).tolist()
            if key in self._gathered:
                facts += (("isins", tuple(sorted(self._gathered[key]))),)
            yield notice.about(subject, first, last, **dict(facts))

    def fills(
        self, quotes: Quotes, isin: Values, max_stale_days: int, quoted_until: Integers
    ) -> Iterator[LogEntry]:
        """A long gap is a warning, unless it runs from about a bond's `quoted_until` on."""
        if not self._fills:
            return
        days, rows = map(np.concatenate, zip(*self._fills, strict=True))
        order = np.lexsort((days, rows))
        starts = np.flatnonzero(np.diff(rows[order], prepend=-1))
        first, last = days[order[starts]], np.maximum.reduceat(days[order], starts)
        rows = rows[order[starts]]
        bonds = quotes.bonds(rows)
        age = np.minimum(last, quoted_until[bonds]) - quotes.day[rows]
        keys = quotes.day[rows], first, last, age > max_stale_days
        order = np.lexsort((bonds, *keys[::-1]))
        gaps = np.column_stack(keys)[order]
        alike = np.flatnonzero(np.diff(gaps, axis=0, prepend=-1).any(axis=1))
        groups = np.split(isin[bonds[order]], alike[1:])
        for gap, names in zip(gaps[alike].tolist(), groups, strict=True):
            (dated, since, until), old = map(date_of, gap[:3]), bool(gap[3])
            notice = warning_if(old, PRICE_CARRIED)
            if len(names) > _MOST_APART:
                subject = f"{len(names)} bonds"
                yield notice.about(subject, since, until, dated=dated, isins=tuple(names))
            else:
                yield from (notice.about(n, since, until, dated=dated, isins=(n,)) for n in names)
