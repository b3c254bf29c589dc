"""What a function of a whole index is asked to calculate: an index, its data and its settings."""

import datetime as dt
import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from indexcore.api.arguments import Request
from indexcore.errors import InputError
from indexcore.inputs.loading import load
from indexcore.inputs.model import MarketData

from . import rates
from .cells import Cells, is_heading
from .origins import ArgumentOrigin


@dataclass(frozen=True)
class RangeTable:
    """A range of data or of official levels."""

    rows: Sequence[Sequence[Any]] = field(repr=False)
    digest: str

    @classmethod
    def of(cls, cells: Cells) -> "RangeTable":
        return cls(cells.rows, hashlib.sha256(repr(cells.rows).encode()).hexdigest())


@dataclass(frozen=True)
class Official:
    """The levels that a scenario is checked against, and how."""

    levels: Path | RangeTable
    simulated: bool  # the range's sheet says so
    tolerance: float
    anchor: dt.date | None  # whose official level the history continues from

    @property
    def key(self) -> Hashable:
        levels = self.levels if isinstance(self.levels, Path) else self.levels.digest
        return levels, self.simulated, self.tolerance, self.anchor

    def read(self) -> Path | list[list[Any]]:
        if isinstance(self.levels, Path):
            return self.levels
        rows = Cells("official", self.levels.rows).table()
        is_bare = rows and len(rows[0]) == 2 and not is_heading(rows[0][0])
        return [["Date", "Level"], *rows] if is_bare else rows


@dataclass(frozen=True)
class Scenario:
    index: str
    data: Path | RangeTable
    origin: ArgumentOrigin  # of the data
    settings: dict[str, Any]
    end: dt.date | None
    rate_unit: str | None
    official: Official | None = None

    @property
    def paths(self) -> list[Path]:
        given = (self.data, self.official and self.official.levels)
        return [each for each in given if isinstance(each, Path)]

    @property
    def key(self) -> Hashable:
        """Equal for equal scenarios, without holding on to their data."""
        data = self.data if isinstance(self.data, Path) else (self.data.digest, self.origin)
        official = self.official and self.official.key
        return self.index, data, repr(self.settings), self.end, self.rate_unit, official

    def read(self, asked: Request) -> Path | MarketData:
        if isinstance(self.data, Path):
            if self.rate_unit:
                raise InputError(
                    "settings: rate_unit is for a range. For a file, give the unit in sources.toml."
                )
            return self.data
        block, needs = Cells("data", self.data.rows).table(), asked.definition.needs()
        rows = rates.with_percentages_in(self.rate_unit, block, self.origin)
        data = load(rows, needs, rate_unit=self.rate_unit or "")
        calculated = rates.calculated_numbers(block, self.origin)
        for need in needs.series:
            if need.kind == "rate" and need.id in data.series:
                in_percent = data.series[need.id].values
                if not self.rate_unit:
                    found = calculated.intersection(in_percent.tolist())
                    rates.refuse_fractions(need.id, found, "the setting rate_unit")
                elif self.rate_unit == "fraction":
                    rates.refuse_whole_fractions(need.id, (in_percent / 100).tolist())
        return replace(data, simulated=data.simulated or self.origin.simulated)
