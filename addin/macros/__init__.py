"""What the ribbon's VBA calls. It starts a button's work, and asks after it until it has ended."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import xlwings

from indexcore.cli import described
from indexcore.workbook.reading.stored import stored_if_ours

from .. import advice
from ..worksheet.failures import com_error
from . import buttons, desk, files, jobs
from .report_row import ReportRow, read_row, report_stamp


def _macro(body: Callable[..., Any]) -> Any:
    """An xlwings function of texts. xlwings hands over an empty one as None."""

    def call(*texts):  # type: ignore[no-untyped-def]  # xlwings reads annotations as converters
        try:
            return body(*(text or "" for text in texts))
        except Exception as error:
            raise com_error(advice.for_ribbon(described(error))) from None

    return xlwings.func(call)


@_macro
def lacks_inputs(copy: str) -> bool:
    """A bond index's workbook may hold the prices of its live window only."""
    stored = stored_if_ours(Path(copy))
    return stored is not None and not stored.record.complete


@_macro
def is_report(copy: str) -> bool:
    """Whether it is the report of a morning run, whose data are its desk."""
    return report_stamp(copy) is not None


@_macro
def selected_row(copy: str, sheet: str, number: str) -> str:
    return read_row(copy, sheet, int(number or 0)).as_text()


@_macro
def desk_around(folder: str, selected: str) -> str:
    return ReportRow.from_text(selected).desk_around(folder)


@_macro
def start(button: str, *texts: str) -> bool:
    jobs.start(lambda: getattr(buttons if hasattr(buttons, button) else desk, button)(*texts))
    return True


questions = _macro(desk.questions)
wait = _macro(jobs.wait)
cancel = _macro(jobs.cancel)
place_for_copy = _macro(files.place_for_copy)
result_folder = _macro(files.result_folder)
discard_copy = _macro(files.discard_copy)
self_test = _macro(buttons.self_test)

# An add-in that an earlier release has built calls these, and waits for their replies.
template = _macro(buttons.template)
fill = _macro(buttons.fill)
check = _macro(buttons.check)
explain = _macro(buttons.explain)
sign = _macro(buttons.sign)
verify = _macro(buttons.verify)
