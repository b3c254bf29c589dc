"""How an index has done, and why: its statistics by period, and its moves by source."""

import datetime as dt
from typing import Any

import pandas as pd

from indexcore.arrays import as_date
from indexcore.formulas.performance import Statistics, period_starts, statistics
from indexcore.methodologies.catalogue import live_date
from indexcore.methodologies.common.attribution import Attribution, unsplit
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.registry import methodology_of


def attribution(done: Calculation[Any]) -> Attribution:
    declared = methodology_of(done.definition).attribution
    return declared()(done) if declared else unsplit(done)


def is_back_tested(done: Calculation[Any], opening: int | None, live: dt.date | None) -> bool:
    """Whether a period that is measured from this close has a return before the live date."""
    return bool(live and opening is not None and as_date(done.days[opening + 1]) < live)


def performance(done: Calculation[Any]) -> pd.DataFrame:
    """A row for each period. One that the history does not cover has no numbers."""
    rows, live = [], live_date(done.definition)
    for period, at in period_starts(done.days).items():
        if at is None:
            rows.append((period, None, None, *Statistics(), False))
        else:
            found = statistics(done.days[at:], done.published[at:], done.unrounded[at:])
            rows.append(
                (period, done.days[at], done.days[-1], *found, is_back_tested(done, at, live))
            )
    table = pd.DataFrame(
        rows, columns=["period", "first", "last", *Statistics._fields, "back_tested"]
    )
    return table.astype({"first": "datetime64[s]", "last": "datetime64[s]"})
