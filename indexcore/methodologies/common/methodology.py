"""What a methodology's folder gives the rest of the program."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import pandas as pd

from indexcore.inputs.model import MarketData
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.dependence import Dependence

if TYPE_CHECKING:
    from indexcore.methodologies.common.attribution import Attribution
    from indexcore.methodologies.common.explanation import Account
    from indexcore.methodologies.common.holdings import Holdings
    from indexcore.methodologies.common.worksheets.layout import Content, Layout
    from indexcore.methodologies.common.worksheets.profile import Profile

D = TypeVar("D", bound=Definition)
C = TypeVar("C", bound=Calculation[Any])


@dataclass(frozen=True)
class DemoData:
    """Simulated files by name, for all the definitions whose methodologies share them."""

    folder: str
    files: Callable[[Sequence[Any]], Mapping[str, pd.DataFrame]]


@dataclass(frozen=True)
class Methodology(Generic[D, C]):
    """The functions without arguments import their part, so that a plain run does not load it."""

    definition: type[D]
    calculate: Callable[[D, MarketData, dt.date | None], C]
    account: Callable[[], Callable[[C, int], "Account"]]  # explains the level in a row
    layout: Callable[[], "Layout"]
    demo_data: Callable[[], DemoData]
    # From the old and the corrected data, and the end: the data that a restatement uses.
    restated_data: Callable[[D, MarketData, MarketData, dt.date | None], MarketData] | None = None
    # What a provider's files are compared with. Without it, only the input series are.
    holdings: Callable[[], type["Holdings[C]"]] | None = None
    dependence: type[Dependence[Any]] = Dependence  # what a day's level depends on
    # Each day's move by source. Without it, the move is not split.
    attribution: Callable[[], Callable[[C], "Attribution"]] | None = None
    # The factsheet's formulas for those sources, and what the index holds.
    factsheet: Callable[[], Callable[[C, "Attribution", "Content"], "Profile"]] | None = None
