"""A copy of yesterday's prices under today's date, as the one cause of that day's break."""

import datetime as dt

from indexcore.control.doubts import input_doubts
from indexcore.control.findings import Cause
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.registry import dependence_of

REPEATED_FILE = "repeated-file"


def repeated_file(done: Calculation[Definition], day: dt.date) -> Cause | None:
    """No single value could mend such a break. Repeated bond prices have their own trial."""
    for doubt in () if dependence_of(done).bonds else input_doubts(done, day):
        if doubt.code == REPEATED_FILE and doubt.day == day:
            return Cause(
                summary=f"{doubt} Get that day's values again.",
                headline=str(doubt),
                what=f"A repeated file on {day}",
                explains=False,
                removes=0.0,
                kind="series",
                date=str(day),
                code=REPEATED_FILE,
                subject=doubt.subjects[0],
                subjects=doubt.subjects,
                since=str(day),
            )
    return None
