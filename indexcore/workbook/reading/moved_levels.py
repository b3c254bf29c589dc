"""Past levels that move when a finished workbook is filled again."""

import datetime as dt

import pandas as pd

from indexcore.calendars import changed_holidays
from indexcore.control.restate import moved_levels
from indexcore.english import counted
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.version import VERSION
from indexcore.workbook.reading.stored import Stored


def _sentence(
    count: int,
    day: dt.date,
    levels: tuple[float | None, float | None],
    decimals: int,
    holidays: tuple[str, ...],
    filled_by: str,
) -> str:
    before, after = ("no level" if each is None else f"{each:.{decimals}f}" for each in levels)
    return (
        f"{counted(count, 'past level')} moved since that workbook was filled. The first, on "
        f"{day}, was {before} and is now {after}. "
        + f"The calendars have changed: {'; '.join(holidays)}. " * bool(holidays)
        + f"It was filled by indexcore {filled_by}, and this is {VERSION}. "
        * (filled_by != VERSION)
        + "If they were published, use `indexcore restate`, which lists each of them."
    )


_LEVELS_MOVED = Notice("past-levels-moved", "suspect", _sentence, warning=True)


def moved_since_filled(earlier: Stored, calculation: Calculation[Definition]) -> list[LogEntry]:
    """A warning if the levels that a finished workbook showed are not those of the new one."""
    if (levels := earlier.levels_as_filled()).empty:
        return []
    moved = moved_levels(levels, calculation)
    moved = moved.loc[pd.Timestamp(calculation.days[0]) : pd.Timestamp(calculation.days[-1])]
    if moved.empty:
        return []
    entry = _LEVELS_MOVED.about(
        earlier.path.name,
        count=len(moved),
        day=moved.index[0].date(),
        levels=tuple(None if pd.isna(level) else float(level) for level in moved.iloc[0]),
        decimals=calculation.definition.decimals,
        holidays=tuple(changed_holidays(earlier.stamp.holidays, moved.index[-1].date())),
        filled_by=earlier.stamp.version,
    )
    return [entry]
