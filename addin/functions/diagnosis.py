"""The reason behind an error value."""

from ..worksheet import plain_xlwings
from ..worksheet.cells import Cells
from ..worksheet.registry import Argument, worksheet_function
from ..worksheet.results import Grid


@worksheet_function(
    cell=Argument(
        "The cell that failed. Without it: the latest failure anywhere.",
        optional=True,
        by_place=True,
    )
)
def IDX_LAST_ERROR(cell: Cells) -> Grid:
    """Why an IDX function failed, and what to do about it.

    It is empty if the cell's functions succeeded. It also sees a failure that `IFERROR` caught.
    """
    # Only stock xlwings comes here: the add-in's VBA keeps its own reasons.
    return [[plain_xlwings.reasons.get(cell.rows[0][0] if cell.rows else None, "")]]
