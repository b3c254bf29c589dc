"""Keeping the user's page headers and footers, and a sensitivity label's, on our new sheets."""

from collections.abc import Iterable, Mapping
from typing import Any

from indexcore.spreadsheet.look.margins import SIDES, Margin
from indexcore.spreadsheet.package import MAIN, Package
from indexcore.spreadsheet.rows import without_cells
from indexcore.spreadsheet.style import SIMULATED


def read_margins(package: Package, sheets: Iterable[Any]) -> None:
    """openpyxl keeps only one font and size for each side, so the codes go in as its text."""
    for sheet in sheets:
        for stored in without_cells(package, sheet.title).iterfind(f"{MAIN}headerFooter/*"):
            margin, read = Margin(stored.text or ""), getattr(sheet, stored.tag.removeprefix(MAIN))
            for side in SIDES.values():
                setattr(read, side, type(read.left)(margin.side(side) or None))


def restore_margins(old: Mapping[str, Any], new: Iterable[Any]) -> None:
    """`old` are our earlier sheets by name. A label marks every sheet, the added ones too."""
    for name in ("oddHeader", "oddFooter"):
        earlier = {title: _read(getattr(sheet, name)) for title, sheet in old.items()}
        labelled = next((each for each in earlier.values() if each.label), Margin(""))
        for sheet in new:
            theirs = earlier.get(sheet.title, Margin(""))
            marked = theirs if theirs.label else labelled
            for side in SIDES.values():
                part = getattr(getattr(sheet, name), side)
                own = theirs.side(side, labelled=False)
                # The words on simulated data follow the data, whatever the user had there.
                if own and SIMULATED not in (Margin(own).words(), part.text):
                    part.text = own
                if marked.label and side == marked.label_side:
                    part.text = marked.label.added_to(part.text or "")


def _read(margin: Any) -> Margin:
    texts = {code: getattr(margin, side).text for code, side in SIDES.items()}
    return Margin("".join(f"&{code}{text}" for code, text in texts.items() if text))
