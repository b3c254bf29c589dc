"""The sheets behind the factsheet: `Drawdowns` by day, and `Attribution` by month."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from indexcore.arrays import Dates, Floats, Integers
from indexcore.methodologies.common.attribution import Attribution
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.worksheets.profile import Line, Profile, points_of
from indexcore.spreadsheet.style import DATE, PERCENT, PRICE
from indexcore.spreadsheet.table import Column, Table

DRAWDOWNS, ATTRIBUTION = "Drawdowns", "Attribution"
_REST = "rest"


def drawdowns_table(done: Calculation[Any], sheet: str) -> Table:
    """The least `fall` from any day on is the largest drawdown of the period that it opens."""
    drawdown = "MIN(0,(1+{drawdown-1})*{History.level}/{History.level-1}-1)"
    fall = "IF({date}={date@-1},0,MIN(0,(1+{fall+1})*{History.level+1}/{History.level}-1))"
    columns = [
        Column("date", "Date", format=DATE, values=done.days, width=12),
        Column(
            "drawdown",
            "Drawdown",
            "from the highest level so far",
            format=PERCENT,
            formula=drawdown,
            first=["0"],
            width=28,
        ),
        Column(
            "fall", "Fall ahead", "to the lowest later level", "", PERCENT, None, fall, width=28
        ),
    ]
    purpose = "How far each level lies below its peak, and how far it goes on to fall."
    return Table(sheet, purpose, columns, len(done.days), key=DRAWDOWNS)


class Part(NamedTuple):
    """A column of `Attribution`, with the core's points for each day."""

    key: str
    label: str
    points: Floats


@dataclass(frozen=True)
class Months:
    """Each month in which the index moved. Closes are positions in the history."""

    table: Table
    opening: Integers
    closing: Integers
    parts: list[Part]


def month_ends(days: Dates) -> Integers:
    months = days.astype("datetime64[M]")
    ends = np.flatnonzero(np.append(months[1:] != months[:-1], True))
    return ends[ends > 0]


def attribution_by_month(moves: Attribution, profile: Profile, sheet: str) -> Months:
    done = moves.calculation
    closing = month_ends(done.days)
    opening = np.append(0, closing)[:-1]
    carried = "level" if done.definition.carry == "rounded" else "unrounded"

    def level_on(date: str, key: str) -> str:
        return f"INDEX({{History.{key}:}},MATCH({{{date}}},{{History.date:}},1))"

    columns = [
        Column("date", "To the close of", format=DATE, values=done.days[closing]),
        Column("since", "From the close of", format=DATE, values=done.days[opening]),
        Column(
            "return",
            "Return",
            "as published",
            format=PERCENT,
            formula=f"{level_on('date', 'level')}/{level_on('since', 'level')}-1",
        ),
        _in_points("move", "Move", f"{level_on('date', carried)}-{level_on('since', carried)}"),
    ]
    parts, stored, declared = [], [], {line.source for line in profile.lines}
    undeclared = [source for source in moves.sources if source not in declared]
    lines = [line for line in profile.lines if points_of(moves, line.source, line.part).any()]
    for source in moves.sources:
        for n, line in enumerate(lines):
            if line.source == source:
                label = line.name or line.part or source.label
                parts.append(Part(f"part{n}", label, points_of(moves, source, line.part)))
                own, *further = _line_columns(line, parts[-1], opening, closing)
                columns.append(own)
                stored += further
        if source in undeclared[:1]:
            points = np.sum([points_of(moves, each) for each in undeclared], axis=0)
            parts.append(Part(_REST, " and ".join(each.label for each in undeclared), points))
            rest = "{move}" + "".join(f"-{{part{n}}}" for n in range(len(lines)))
            columns.append(_in_points(_REST, parts[-1].label, rest))
    purpose = "Each month's return, and its move in index points by source."
    table = Table(sheet, purpose, [*columns, *stored], len(closing), key=ATTRIBUTION)
    return Months(table, opening, closing, parts)


def _line_columns(line: Line, part: Part, opening: Integers, closing: Integers) -> list[Column]:
    """The line's own column, and then that of its stored points, if it has any."""
    stored = []
    if line.stored is not None and line.stored.any():
        key, heading = f"stored_{part.key}", f"{part.label} outside the window"
        values = np.add.reduceat(line.stored, opening)
        stored.append(Column(key, heading, "from the core", "", PRICE, values, width=15))

    def formula(row: int) -> str:
        terms = [f"{{{each.key}}}" for each in stored]
        terms.append(line.formula(int(opening[row]), int(closing[row])))
        return "+".join(filter(None, terms)) or "0"

    return [_in_points(part.key, part.label, formula), *stored]


def _in_points(key: str, heading: str, formula: Any) -> Column:
    return Column(key, heading, "points", format=PRICE, formula=formula, width=15)
