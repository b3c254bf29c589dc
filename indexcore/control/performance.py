"""How an index has done, and why: its statistics by period, and its moves by source."""

from typing import Any

import pandas as pd

from indexcore.formulas.performance import Statistics, period_starts, statistics
from indexcore.methodologies.common.attribution import Attribution, unsplit
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.registry import methodology_of


def attribution(done: Calculation[Any]) -> Attribution:
    declared = methodology_of(done.definition).attribution
    return declared()(done) if declared else unsplit(done)


def performance(done: Calculation[Any]) -> pd.DataFrame:
    """A row for each period. One that the history does not cover has no numbers."""
    rows = []
    for period, at in period_starts(done.days).items():
        if at is None:
            rows.append((period, None, None, *Statistics()))
        else:
            found = statistics(done.days[at:], done.published[at:], done.unrounded[at:])
            rows.append((period, done.days[at], done.days[-1], *found))
    table = pd.DataFrame(rows, columns=["period", "first", "last", *Statistics._fields])
    return table.astype({"first": "datetime64[s]", "last": "datetime64[s]"})
