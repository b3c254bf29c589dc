"""Whole indices: their calendars, levels, logs and tables."""

import datetime as dt
from typing import Any, NamedTuple

import pandas as pd

from indexcore.api.result import Result
from indexcore.errors import InputError

from ..worksheet.cells import Cells, choice, date, longest, text, whole
from ..worksheet.failures import NOT_AVAILABLE, NotAvailableError
from ..worksheet.memory import shown
from ..worksheet.registry import optional, worksheet_function
from ..worksheet.results import Grid, heading, table
from .index_arguments import DATA, INDEX, SETTINGS, definition_of, scenario

_SHEET_ROWS = 1_048_576


@worksheet_function(
    index=INDEX,
    start="One date, or several.",
    days="Business days to move; negative moves back.",
    settings=SETTINGS,
)
def IDX_WORKDAY(index: Cells, start: Cells, days: Cells, settings: Cells) -> Grid:
    """The date some business days away on an index's calendar, as WORKDAY does.

    The result is a serial number: format the cell as a date. The calendar knows holidays, but not
    the days on which a fund published no NAV.
    """
    calendar, line = definition_of(index, settings).calendar(), longest(start, days)
    starts = start.each(date, line, repeat=True)
    counts = days.each(whole(-20_000, 20_000), line, repeat=True)
    return line.spill("Workday", map(calendar.shift, starts, counts))


@worksheet_function(
    index=INDEX,
    first="The first date of the period.",
    last="The last date of the period.",
    settings=SETTINGS,
)
def IDX_SCHEDULE(index: Cells, first: Cells, last: Cells, settings: Cells) -> Grid:
    """An index's rebalances in a period, with their selection and capping days.

    One row for each rebalance, under a header. SFIFOC and SOLGPB12 have none, and give `#N/A`.
    """
    definition, begin, end = definition_of(index, settings), first.one(date), last.one(date)
    if end < begin:
        raise InputError(f"last, {end}, is before first, {begin}.")
    schedule = getattr(definition, "schedule", None)
    if schedule is None:
        raise NotAvailableError(f"{definition.ticker} is adjusted every day and has no schedule.")
    return table(schedule(begin, end))


@worksheet_function(
    index=INDEX,
    data=DATA,
    dates="One date, or several.",
    settings=SETTINGS,
    field=optional(
        '"level", "level_unrounded", or a column of IDX_HISTORY with workings.', "level"
    ),
)
def IDX_LEVEL(index: Cells, data: Cells, dates: Cells, settings: Cells, field: Cells) -> Grid:
    """An index's published level on a date, calculated from its start or from an anchor.
    IDX_STATUS says whether any data were filled, suspect or simulated.

    A date without a level gives `#N/A`, never the level of another day.
    """
    line = dates.line()
    days = dates.each(date, line)
    history = shown(scenario(index, data, settings), _calculated).history
    columns = {_field_name(name): name for name in history.columns}
    column = columns[field.one(lambda cell: choice(*columns)(_field_name(cell)))]
    rows = history.index.get_indexer(pd.DatetimeIndex(days))
    if line.count == 1 and rows[0] < 0:
        raise NotAvailableError(_no_level(days[0], history))
    values = history[column].to_numpy()
    return line.spill(heading(column), (values[r] if r >= 0 else NOT_AVAILABLE for r in rows))


@worksheet_function(
    index=INDEX,
    data=DATA,
    settings=SETTINGS,
    detail=optional('"levels", or "workings" to add every step of the calculation.', "levels"),
)
def IDX_HISTORY(index: Cells, data: Cells, settings: Cells, detail: Cells) -> Grid:
    """An index's whole history: a header, then the date and level of each day.

    On simulated data the header says so.
    """
    with_workings = detail.one(choice("levels", "workings")) == "workings"
    found = shown(scenario(index, data, settings), _calculated)
    history = found.history if with_workings else found.history[["level"]]
    if found.simulated:
        history = history.rename(columns={"level": "level (simulated)"})
    return table(history.reset_index())


@worksheet_function(index=INDEX, data=DATA, on_date="The day to explain.", settings=SETTINGS)
def IDX_EXPLAIN(index: Cells, data: Cells, on_date: Cells, settings: Cells) -> Grid:
    """One day's level step by step, with each formula, its numbers and its clause."""
    day = on_date.one(date)
    found = shown(scenario(index, data, settings), _calculated, day)
    if (steps := found.steps) is None:
        raise NotAvailableError(_no_level(day, found.history))
    if found.simulated:
        steps = steps.rename(columns={"value": "value (simulated)"})
    return table(steps)


@worksheet_function(index=INDEX, data=DATA, settings=SETTINGS)
def IDX_STATUS(index: Cells, data: Cells, settings: Cells) -> Grid:
    """One line on the data behind an index's levels: "Clean", or what was simulated, filled or
    suspect. Put it beside IDX_LEVEL."""
    result = shown(scenario(index, data, settings), _calculated)
    log, remarks = result.log, ["Simulated data"] * result.simulated
    if warnings := int(log["warning"].sum()):
        remarks.append(f"Warnings: {warnings}")
    if len(log):
        counts = log["kind"].value_counts().sort_index()
        remarks.append("IDX_LOG lists " + ", ".join(f"{n} {kind}" for kind, n in counts.items()))
    if result.note:
        remarks.append(result.note)
    return [[". ".join(remarks) or "Clean"]]


@worksheet_function(index=INDEX, data=DATA, settings=SETTINGS)
def IDX_LOG(index: Cells, data: Cells, settings: Cells) -> Grid:
    """The data log behind an index's levels: all that was filled, skipped, assumed or suspect.

    Warnings come first. A message of more than 255 characters runs on in the next row.
    """
    return table(shown(scenario(index, data, settings), _calculated).log)


@worksheet_function(
    index=INDEX,
    data=DATA,
    name='The table, such as "compositions", "selection" or "attribution". A wrong name gives an '
    "error that lists the index's tables.",
    settings=SETTINGS,
)
def IDX_TABLE(index: Cells, data: Cells, name: Cells, settings: Cells) -> Grid:
    """Any table that the command calc --table writes, under a header.

    On simulated data a last column says so.
    """
    return table(*shown(scenario(index, data, settings), _named_table, _field_name(name.one(text))))


class _Calculated(NamedTuple):
    history: pd.DataFrame
    log: pd.DataFrame
    note: str
    simulated: bool
    steps: pd.DataFrame | None  # of the day that was asked for


def _calculated(result: Result, explained: dt.date | None = None) -> _Calculated:
    history = pd.concat([result.levels, result.workings], axis=1)
    steps = None
    if explained and pd.Timestamp(explained) in history.index:
        steps = result.explain(explained).steps
        history = history.loc[[pd.Timestamp(explained)]]
    return _Calculated(history, result.log, result.note, result.simulated, steps)


def _named_table(result: Result, name: str) -> tuple[pd.DataFrame]:
    rows = result.table(name)
    if len(rows) >= _SHEET_ROWS:
        raise InputError(
            f"the table {name} has {len(rows):,} rows, which is more than a sheet holds. Shorten "
            "the history with the settings anchor.date, anchor.level and end."
        )
    return (rows.assign(data="simulated") if result.simulated else rows,)


def _field_name(name: Any) -> str:
    return str(name).lower().replace(" ", "_")


def _no_level(day: dt.date, history: pd.DataFrame) -> str:
    first, last = history.index[0].date(), history.index[-1].date()
    if first < day < last:
        return f"{day} has no level: it is a holiday, or a day that IDX_LOG lists as skipped."
    return f"{day} has no level: the history runs from {first} to {last}."
