"""The sheets behind the factsheet: `Drawdowns` by day, and `Attribution` by month."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from indexcore.arrays import Dates, Floats, Integers
from indexcore.methodologies.common.attribution import Attribution
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.worksheets.profile import AttributionLine, Profile, points_of
from indexcore.spreadsheet.style import DATE, PERCENT, PRICE
from indexcore.spreadsheet.table import Column, Table

DRAWDOWNS, ATTRIBUTION = "Drawdowns", "Attribution"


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


class AttributionColumn(NamedTuple):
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
    parts: list[AttributionColumn]
    leading: list[AttributionColumn]  # a second split, by country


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
    split = _Split(opening, closing)
    declared = {line.source for line in profile.lines}
    undeclared = [source for source in moves.sources if source not in declared]
    for source in moves.sources:
        for line in profile.lines:
            if line.source == source and (points := points_of(moves, source, line.part)).any():
                split.add(line, line.name or line.part or source.label, points)
        if source in undeclared[:1]:
            points = np.sum([points_of(moves, each) for each in undeclared], axis=0)
            split.add(None, " and ".join(each.label for each in undeclared), points)
    by_part = _Split(opening, closing, "leading")
    for line in profile.by_part:
        by_part.add(line, line.name, points_of(moves, None, line.part))
    listed = {line.part for line in profile.by_part}
    if listed and (others := [c for c in moves.contributions if c.part not in listed]):
        labels = dict.fromkeys("Others" if c.part else c.source.label for c in others)
        by_part.add(None, " and ".join(labels), np.sum([c.points for c in others], axis=0))
    columns += [*split.columns(), *by_part.columns(), *split.stored, *by_part.stored]
    purpose = "Each month's return, and its move in index points by source."
    table = Table(sheet, purpose, columns, len(closing), key=ATTRIBUTION)
    return Months(table, opening, closing, split.parts, by_part.parts)


class _Split:
    """Columns that add up to the move. At most one has no line, and takes what the others leave."""

    def __init__(self, opening: Integers, closing: Integers, prefix: str = "part") -> None:
        self._spans = list(zip(opening.tolist(), closing.tolist(), strict=True))
        self._opening, self._prefix = opening, prefix
        self._formulas: dict[str, Callable[[int], str]] = {}
        self.parts: list[AttributionColumn] = []
        self.stored: list[Column] = []

    def add(self, line: AttributionLine | None, label: str, points: Floats) -> None:
        key, stored = f"{self._prefix}{len(self.parts)}", ""
        self.parts.append(AttributionColumn(key, label, points))
        if line is None:
            return
        if line.stored is not None and line.stored.any():
            heading, stored = f"{label} outside the window", f"{{stored_{key}}}"
            values = np.add.reduceat(line.stored, self._opening)
            self.stored.append(Column(f"stored_{key}", heading, "from the core", "", PRICE, values))
        self._formulas[key] = lambda row: (
            "+".join(filter(None, (stored, line.formula(*self._spans[row])))) or "0"
        )

    def columns(self) -> list[Column]:
        rest = "{move}" + "".join(f"-{{{key}}}" for key in self._formulas)
        return [_in_points(p.key, p.label, self._formulas.get(p.key, rest)) for p in self.parts]


def _in_points(key: str, heading: str, formula: Any) -> Column:
    return Column(key, heading, "points", format=PRICE, formula=formula, width=15)
