"""Why an index moved over a period: the sum of its days' attribution."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, as_date, as_day
from indexcore.errors import InputError
from indexcore.methodologies.common.attribution import Attribution, Source
from indexcore.methodologies.common.calculation import Calculation

_LONGEST_CLOSURE = 31  # days


@dataclass(frozen=True)
class PeriodMove:
    """From one close to a later one, both given as positions in the calculation's days."""

    attribution: Attribution
    opening: int
    closing: int

    @property
    def returns(self) -> slice:
        """The period's days in the attribution's arrays."""
        return slice(self.opening, self.closing)

    def contributions(self) -> pd.DataFrame:
        """source, part, name and points, for whatever contributed in the period."""
        rows = [
            (each.source.key, each.part, each.name, float(points.sum()))
            for each in self.attribution.contributions
            if (points := each.points[self.returns]).any()
        ]
        return pd.DataFrame(rows, columns=["source", "part", "name", "points"])

    def by_source(self) -> dict[Source, float]:
        totals = dict.fromkeys(self.attribution.sources, 0.0)
        for each in self.attribution.contributions:
            totals[each.source] += float(each.points[self.returns].sum())
        return totals

    def by_part(self) -> dict[tuple[str, str], float]:
        """Each fund's or country's points from all sources, by part and name; largest first."""
        totals: dict[tuple[str, str], float] = {}
        for each in self.attribution.contributions:
            if each.part and (points := each.points[self.returns]).any():
                key = each.part, each.name
                totals[key] = totals.get(key, 0.0) + float(points.sum())
        return dict(sorted(totals.items(), key=lambda item: -abs(item[1])))


def closes(done: Calculation[Any], first: dt.date | None, last: dt.date | None) -> tuple[int, int]:
    """The closes around the moves of the days from `first` to `last`; None is the history's end.

    The period may reach beyond the history only by days on which the index is closed.
    """
    days, rules = done.days, done.definition
    since, until = as_day(first or days[0]), as_day(last or days[-1])
    asked = "The period" + f" from {first}" * bool(first) + f" to {last}" * bool(last)
    if first and last and first > last:
        raise InputError(f"{asked} ends before it begins. Give the earlier day first.")
    if (
        since > days[-1]
        or until < days[0]
        or _has_open_day(done, since, days[0] - DAY)
        or _has_open_day(done, days[-1] + DAY, until)
    ):
        begins = "its anchor on " * bool(rules.anchor)
        raise InputError(
            f"{asked} is not within the history of {rules.ticker}, which runs from {begins}"
            f"{days[0]} to {days[-1]}. Choose days in that range."
        )
    if len(days) == 1:
        raise InputError(
            f"{rules.ticker} has a level only on {days[0]}, so it has no move to explain. "
            "Calculate it to a later day."
        )
    opening = max(int(np.searchsorted(days, since)) - 1, 0)
    closing = int(np.searchsorted(days, until, side="right")) - 1
    if closing <= opening:
        raise InputError(
            f"{asked} holds no day on which {rules.ticker} moved from an earlier level. "
            "Choose a longer period."
        )
    return opening, closing


def _has_open_day(done: Calculation[Any], first: np.datetime64, last: np.datetime64) -> bool:
    if first > last:
        return False
    if (as_date(last) - as_date(first)).days > _LONGEST_CLOSURE:
        return True  # without asking a calendar about years that it may not know
    return bool(done.definition.calendar().days(first, last).size)
