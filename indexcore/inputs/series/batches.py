"""Years of daily files, parsed together. One by one, each would take as long as a whole history."""

from collections.abc import Callable
from typing import TypeVar

from indexcore.errors import InputError
from indexcore.inputs.formats.sheet import Sheet
from indexcore.inputs.given_data import GivenData
from indexcore.inputs.parsing.file_names import day_in, family
from indexcore.inputs.series.finder import finders

ONE_BY_ONE = 10  # the newest files of a download, so that the log names them
_Result = TypeVar("_Result")


def quickly(read: Callable[[GivenData], _Result], given: GivenData) -> _Result:
    """What `read` makes of the data. A fault is sought file by file, to say just where it is."""
    given.may_batch = True
    try:
        return read(given)
    except InputError:
        if not given.has_batches:
            raise
    return read(GivenData(given.contents))


def together(sheets: list[Sheet], given: GivenData) -> list[Sheet]:
    """The sheets, with the older ones of each daily download as one if they are of one form."""
    if not given.may_batch or len(sheets) < 2 * ONE_BY_ONE:
        return sheets
    found = given.contents.memo.get(("together", *sheets), lambda: _together(sheets))
    given.has_batches |= len(found) < len(sheets)
    return found


def _together(sheets: list[Sheet]) -> list[Sheet]:
    from indexcore.inputs.stacking import Batch, batched

    downloads: dict[str, list[Sheet]] = {}
    for sheet in sheets:
        if sheet.origin.path and day_in(sheet.origin.label):
            downloads.setdefault(family(sheet.origin.label), []).append(sheet)
    standing_for: dict[Sheet, Sheet] = {}
    for own in downloads.values():
        try:
            for batch in batched(own[:-ONE_BY_ONE], _header_row):
                if isinstance(batch, Batch) and not batch.footer and _header_row(batch) == 0:
                    finders([batch])[0].id_keys  # noqa: B018, as a damaged file shows here
                    standing_for |= dict.fromkeys(batch.members, batch)
        except InputError:
            continue
    return list(dict.fromkeys(standing_for.get(sheet, sheet) for sheet in sheets))


def _header_row(sheet: Sheet) -> int | None:
    """Only for one row of headings and no title, since a title may label the values."""
    layout = next((finder.layout for finder in finders([sheet])), None)
    return 0 if layout and layout.sheet is sheet and layout.start == 1 else None
