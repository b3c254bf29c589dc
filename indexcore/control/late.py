"""Which inputs of a day have not come, as against those that will never have a value for it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from indexcore.arrays import DAY, as_date, as_day
from indexcore.bonds.business_days import is_holiday
from indexcore.inputs.constituents.statements import ProviderFiles
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.registry import dependence_of

BOND_PRICES = "prices"

_LARGEST_MOVE = 0.05  # of a bond's price, in the few days for which it is awaited


@dataclass(frozen=True)
class LateInput:
    subject: str  # a series, a bond's ISIN, or BOND_PRICES for all bonds
    affects: dt.date  # the first level that cannot be judged without it
    last: dt.date | None = None  # the day of its last value
    missing_since: dt.date | None = None  # in place of `last`, for one bond

    def __str__(self) -> str:
        if self.missing_since:
            return f"the price of {self.subject} (missing since {self.missing_since})"
        name = "the bond prices" if self.subject == BOND_PRICES else self.subject
        return f"{name} (the last value is of {self.last})"


def late_inputs(done: Calculation[Definition], day: dt.date) -> list[LateInput]:
    """The inputs that the levels up to `day` need, and that end too early.

    A series that goes on after a missing day is not late: the guideline fills or skips that.
    """
    found = dict.fromkeys([*_ending_early(done, day), *_carried(done, day)])
    return [each for each in found if each.affects <= day]


def _ending_early(done: Calculation[Definition], day: dt.date) -> Iterator[LateInput]:
    """The prices at whose end the history stops."""
    rules, data = done.definition, done.data
    if done.days[-1] >= as_day(day):
        return
    ends = {
        need.id: data.series[need.id].dates[-1]
        for need in rules.rules_on(day).needs().series
        if need.kind == "price" and need.id in data.series
    }
    if BOND_PRICES in data.tables:
        ends[BOND_PRICES] = as_day(data.tables[BOND_PRICES]["date"].max())
    for name, last in ends.items():
        if (lacking := rules.calendar().days(last + DAY, day)).size:
            yield LateInput(name, as_date(lacking[0]), as_date(last))


def _carried(done: Calculation[Definition], day: dt.date) -> Iterator[LateInput]:
    """The inputs whose last value stands in for one that is due."""
    rules, data = done.definition, done.data
    needs = {need.id: need for need in done.needs.series}
    since = as_date(done.days[-1]) - dt.timedelta(rules.max_stale_days + 7)
    for entry in done.log:
        if entry.kind != "filled" or not entry.first or not entry.last or entry.last < since:
            continue
        if need := needs.get(entry.subject):
            name = _in_use(done, need.id, entry.last)
            last = data.series[name].dates[-1]
            lacking = (need.calendar or rules.calendar()).days(last + DAY, entry.last)
            if lacking.size:
                accrues_next_day = need.kind == "rate"
                yield LateInput(name, as_date(lacking[0] + accrues_next_day * DAY), as_date(last))
        elif entry.first <= day <= entry.last and BOND_PRICES in data.tables:
            # A bond that has had no price for long is illiquid or in default, and none is due.
            is_due = (day - entry.first).days <= rules.max_stale_days
            if is_due and as_day(data.tables[BOND_PRICES]["date"].max()) <= as_day(day):
                yield LateInput(entry.subject, day, missing_since=entry.first)


def will_never_come(done: Calculation[Definition], late: LateInput, files: ProviderFiles) -> bool:
    """Whether it is the price of a bond whose market is closed, or which the provider lacks too."""
    if not late.missing_since:
        return False
    bonds, prices = done.data.tables["bonds"], done.data.tables[BOND_PRICES]
    days = pd.bdate_range(late.missing_since, late.affects).date
    for currency in bonds["currency"][bonds["isin"] == late.subject]:
        if all(is_holiday(day, currency) for day in days):
            return True
    for file in files.of("closing", "daily"):
        own = (file.columns["id"] == late.subject) & (file.dates == as_day(late.affects))
        theirs, error = (each[own] for each in file.values("price"))
        ours = prices[prices["isin"] == late.subject].sort_values("date")["bid"].to_numpy()[-1:]
        if ours.size and (abs(theirs - ours) <= error).any():
            return True
    return False


def most_effect(done: Calculation[Definition], bonds: Sequence[LateInput]) -> float:
    """In points: the most by which the missing prices of these bonds may move their day's level."""
    portfolio, day = dependence_of(done).bonds, as_day(bonds[0].affects)
    assert portfolio
    held = portfolio.held_on(day)
    weights = (held["sensitivity"] * held["price"])[held.index.isin([e.subject for e in bonds])]
    return float(
        weights.sum() * _LARGEST_MOVE * done.unrounded[np.searchsorted(done.days, day) - 1]
    )


def _in_use(done: Calculation[Definition], rate: str, day: dt.date) -> str:
    """The series that stands for `rate` on that day: its successor, once it has one."""
    for entry in reversed(done.log):
        if entry.subject == rate and entry.first and entry.first <= day:
            successor = entry.facts.get("successor")
            if isinstance(successor, str) and successor in done.data.series:
                return successor
    return rate
