"""What a methodology puts on the factsheet: formulas for its sources, and what it holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from indexcore.arrays import Floats
from indexcore.methodologies.common.attribution import Attribution, Source
from indexcore.methodologies.common.calculation import Calculation
from indexcore.spreadsheet.style import PERCENT
from indexcore.spreadsheet.table import Table, over_rows

# A formula for the days from one close to a later one, given as positions in the history.
SpanFormula: TypeAlias = Callable[[int, int], str]
REST = ""  # as an entry's formula: what the entries above it leave of 100%


@dataclass(frozen=True)
class AttributionLine:
    """A line of the attribution. The sources that have no line share one, as the rest."""

    source: Source | None  # None: every source of the part
    formula: SpanFormula  # its points; "" where it has none
    part: str = ""  # all of the source's parts, if empty
    name: str = ""
    stored: Floats | None = None  # each day's points where no formula reaches, to be added


class ExposureFormulas(NamedTuple):
    total: SpanFormula  # the sum of the exposures applied
    days_at_the_cap: SpanFormula
    charted: str  # the key of a column of `Index`


class ProfileEntry(NamedTuple):
    label: str
    formula: str  # with references as in a `Table`
    core: float  # what the formula must give
    format: str = PERCENT
    detail: str = ""  # an identifier, shown beside the label


class Listing(NamedTuple):
    heading: str
    unit: str
    entries: Sequence[ProfileEntry]
    width: int  # in the page's columns, of which there are 14


@dataclass(frozen=True)
class Profile:
    lines: Sequence[AttributionLine] = ()
    exposure: ExposureFormulas | None = None
    holdings: Sequence[Sequence[Listing]] = ()  # left to right, and in each, top to bottom
    holdings_remark: str = ""  # continues "At the close of DAY"
    by_part: Sequence[AttributionLine] = ()  # the same moves once more, for the leading countries
    workings: Sequence[Table] | None = None  # in place of the content's, if it adds to them
    note: str = ""


def summed(done: Calculation[Any], daily: str | Sequence[str]) -> SpanFormula:
    """Adds up a formula for one day, or one for each period of the rules ("" for none).

    Its tables must end on the history's last day.
    """
    periods = done.definition.period_of(done.days)

    def over(opening: int, closing: int) -> str:
        days, pieces = np.arange(opening + 1, closing + 1), []
        for period in np.unique(periods[days]).tolist():
            own = days[periods[days] == period] - len(periods)
            if formula := daily if isinstance(daily, str) else daily[period]:
                pieces.append(f"SUMPRODUCT({over_rows(formula, int(own[0]), int(own[-1]))})")
        return "+".join(pieces)

    return over


def points_of(attribution: Attribution, source: Source | None, part: str = "") -> Floats:
    """Each day's, from that source and part; None and "" stand for all."""
    total = np.zeros(len(attribution.levels) - 1)
    for each in attribution.contributions:
        if source in (None, each.source) and part in ("", each.part):
            total += each.points
    return total
