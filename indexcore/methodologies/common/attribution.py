"""Each day's move in index points, split by source so that any period is a plain sum."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from indexcore.arrays import Flags, Floats
from indexcore.methodologies.common.calculation import Calculation


class Source(NamedTuple):
    """Something that moves an index."""

    key: str
    label: str
    meaning: str


UNSPLIT = Source("index", "Index", "the whole move, which the methodology does not split")
ROUNDING = Source("rounding", "Rounding", "of the level that is carried to the next day")


@dataclass(frozen=True)
class Contribution:
    source: Source
    points: Floats  # this and every other array here: for each day after the first
    part: str = ""  # a fund's id or a country's two letters
    name: str = ""  # of the part, in words


@dataclass(frozen=True)
class ExposureHistory:
    """What a volatility target did."""

    applied: Floats  # to the day's return, as a share of the level
    at_the_cap: Flags | None  # None for a fixed exposure
    basket_growth: Floats


@dataclass(frozen=True, eq=False)
class Attribution:
    calculation: Calculation[Any]
    contributions: tuple[Contribution, ...]
    exposure: ExposureHistory | None = None

    @property
    def levels(self) -> Floats:
        """The levels whose moves the points add up to."""
        return carried_levels(self.calculation)

    @property
    def sources(self) -> list[Source]:
        return list(dict.fromkeys(each.source for each in self.contributions))

    def table(self) -> pd.DataFrame:
        """date, source, part and points. Zeros are left out, but every day keeps a row."""
        points = np.column_stack([each.points for each in self.contributions])
        listed = points != 0
        listed[:, 0] |= ~listed.any(axis=1)
        day, column = np.nonzero(listed)
        keys = np.array([(each.source.key, each.part) for each in self.contributions], dtype=object)
        return pd.DataFrame(
            {
                "date": pd.DatetimeIndex(self.calculation.days[1:][day]),
                "source": keys[column, 0],
                "part": keys[column, 1],
                "points": points[listed] + 0.0,
            }
        )


def carried_levels(done: Calculation[Any]) -> Floats:
    return done.published if done.definition.carry == "rounded" else done.unrounded


def attributed(
    done: Calculation[Any],
    contributions: Sequence[Contribution],
    exposure: ExposureHistory | None = None,
    *,
    opening: Floats | None = None,
    rounding: Floats | float = 0.0,
) -> Attribution:
    """Adds the rounding of a carried level, and leaves out what never contributes.

    `opening` is the level to which each day's return applies, if that is not the carried one.
    `rounding` is any other than the level's.
    """
    carried = carried_levels(done)
    rounded = (carried - done.unrounded)[1:] + rounding
    if opening is not None and done.definition.carry == "rounded":
        rounded += opening - carried[:-1]
    every = [*contributions, Contribution(ROUNDING, rounded)]
    return Attribution(done, tuple([c for c in every if c.points.any()] or every[:1]), exposure)


def unsplit(done: Calculation[Any]) -> Attribution:
    """For a methodology that declares no sources."""
    return Attribution(done, (Contribution(UNSPLIT, np.diff(carried_levels(done))),))
