"""The pieces of a factsheet that both fund methodologies use."""

from collections.abc import Sequence
from typing import Any

from indexcore.methodologies.common.worksheets.amendments import cells_by_period
from indexcore.methodologies.common.worksheets.profile import (
    ExposureFormulas,
    Listing,
    ProfileEntry,
    summed,
)
from indexcore.methodologies.fund_index.calculation import FundCalculation

_WIDTH = 7


def exposure_formulas(
    done: FundCalculation[Any], applied: str, target: str, charted: str
) -> ExposureFormulas:
    """`applied` and `target` are formulas for a day: what earned its return, and what was set."""
    caps = cells_by_period(done.definition, "max_leverage")
    capped = [f"--({target}>={cap})" for cap in caps]
    return ExposureFormulas(summed(done, applied), summed(done, capped), charted)


def basket_listing(
    funds: Sequence[ProfileEntry], exposure: Sequence[ProfileEntry]
) -> list[list[Listing]]:
    listings = [Listing("Basket", "Weight", funds, _WIDTH)]
    return [listings + [Listing("Exposure to the basket", "", exposure, _WIDTH)] * bool(exposure)]
