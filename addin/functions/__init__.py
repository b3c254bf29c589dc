"""The worksheet functions. Stock xlwings imports them from here, so each is an attribute."""

from ..worksheet.registry import FUNCTIONS
from .bonds import IDX_ACCRUED, IDX_BOND_YIELD, IDX_CAP_WEIGHTS, IDX_GDP_WEIGHTS, IDX_YIELD_5Y
from .checking import IDX_CHECK
from .diagnosis import IDX_LAST_ERROR
from .funds import IDX_EXPOSURE, IDX_HEDGED_NAV, IDX_MONEY_MARKET, IDX_REALIZED_VOL
from .indices import (
    IDX_EXPLAIN,
    IDX_HISTORY,
    IDX_LEVEL,
    IDX_LOG,
    IDX_SCHEDULE,
    IDX_STATUS,
    IDX_TABLE,
    IDX_WORKDAY,
)  # fmt: skip

__all__ = [
    "FUNCTIONS", "IDX_ACCRUED", "IDX_BOND_YIELD", "IDX_CAP_WEIGHTS", "IDX_CHECK", "IDX_EXPLAIN",
    "IDX_EXPOSURE", "IDX_GDP_WEIGHTS", "IDX_HEDGED_NAV", "IDX_HISTORY", "IDX_LAST_ERROR",
    "IDX_LEVEL", "IDX_LOG", "IDX_MONEY_MARKET", "IDX_REALIZED_VOL", "IDX_SCHEDULE", "IDX_STATUS",
    "IDX_TABLE", "IDX_WORKDAY", "IDX_YIELD_5Y",
]  # fmt: skip
