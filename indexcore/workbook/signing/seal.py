"""The seal: all that a signature covers, as text for the Sign-off sheet, and how two differ.

Each sheet's SHA-256 is the guarantee for its cells. The short digests of its rows and columns only
serve to say where a change is. Format 2 adds the look, and is made when the workbook is filled.
Format 3 takes in every word of a page header or footer that has several fonts.
"""

import base64
import json
import zlib
from collections.abc import Iterator
from typing import Any

from openpyxl.utils import get_column_letter

from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.spreadsheet.look.sheets import look_changes
from indexcore.spreadsheet.rows import address

FORMAT = 3
SHORT = {1: 4, 2: 2, 3: 2}  # bytes of a row's or a column's digest, by format
_FILLED, _SIGNED = "filled", "seal"  # how the text begins, before and after the first signature
_PLACES_NAMED = 6
_LARGEST = 2**28  # bytes

Seal = dict[str, Any]


def packed(seal: Seal) -> str:
    body = base64.b64encode(zlib.compress(json.dumps(seal).encode())).decode()
    return f"{_FILLED}{FORMAT}:{body}"


def as_signed(text: str) -> str:
    return text if was_signed(text) else _SIGNED + text.removeprefix(_FILLED)


def is_as_filled(text: str) -> bool:
    return text.startswith(_FILLED)


def was_signed(text: str) -> bool:
    return text.startswith(_SIGNED)


def unpacked(text: str) -> tuple[int, Seal] | None:
    """Its format and contents; None if it is missing or damaged."""
    opening, _, body = as_signed(text).partition(":")
    if not (number := opening.removeprefix(_SIGNED)).isdecimal():
        return None
    if int(number) not in SHORT:
        raise InputError(f"The workbook has seal format {number}. Upgrade indexcore to check it.")
    try:
        seal = json.loads(zlib.decompressobj().decompress(base64.b64decode(body), _LARGEST))
    except (ValueError, zlib.error):
        return None
    return (int(number), seal) if isinstance(seal, dict) and "sheets" in seal else None


def changes(signed: Seal, now: Seal, format: int, since: str) -> list[str]:
    """What differs, each with its sheet and its cell, or its rows and columns.

    `since` is "filled" or "signed".
    """
    before, after = signed["sheets"], now["sheets"]
    found = [f"The sheet {name} was removed or renamed." for name in before if name not in after]
    found += [f"The sheet {name} was added." for name in after if name not in before]
    common = [name for name in before if name in after]
    if common != [name for name in after if name in before]:
        found.append("The order of the sheets was changed.")
    for name in common:
        old, new = before[name], after[name]
        if old["state"] != new["state"]:
            found.append(f"The sheet {name} was {old['state']} and is now {new['state']}.")
        if not (same_cells := old["sha256"] == new["sha256"]):
            found.append(f"{name}{_place(old, new, SHORT[format])}: changed since it was {since}.")
        if format > 1:
            found += [
                f"{name} does not look as it did when it was {since}: {change}."
                for change in look_changes(old["look"], new["look"], same_cells=same_cells)
            ]
    found += _name_changes(signed["names"], now["names"], now["hidden_names"])
    if signed["dates_from_1904"] != now["dates_from_1904"]:
        found.append("The date system was changed, which moves every date.")
    if format > 1 and signed["rounds_to_display"] != now["rounds_to_display"]:
        found.append("The option `Set precision as displayed` was changed, which moves results.")
    return found


def _name_changes(then: dict[str, str], now: dict[str, str], hidden: list[str]) -> Iterator[str]:
    """A new hidden name changes no result, unless it takes the place of a sealed one."""
    harmless = set(hidden) - {name.rpartition("!")[2] for name in then}
    for name in dict.fromkeys([*then, *now]):
        was, target = then.get(name), now.get(name)
        if was != target and name.rpartition("!")[2] not in harmless:
            yield f"The name {name} was {was or 'not defined'} and is now {target or 'gone'}."


def _place(old: dict[str, str], new: dict[str, str], short: int) -> str:
    rows, columns = (_differing(old[side], new[side], short) for side in ("rows", "columns"))
    if not (rows and columns):
        return ""
    if len(rows) == 1 or len(columns) == 1:
        cells = [address(row, column) for row in rows for column in columns]
        return f", cell{'s' * (len(cells) > 1)} {first_few(cells, _PLACES_NAMED)}"
    letters = [get_column_letter(column) for column in columns]
    return f", rows {first_few(rows, _PLACES_NAMED)} in columns {first_few(letters, _PLACES_NAMED)}"


def _differing(old: str, new: str, short: int) -> list[int]:
    width, length = 2 * short, max(len(old), len(new))
    old, new = old.ljust(length, "0"), new.ljust(length, "0")
    starts = range(0, length, width)
    return [at // width + 1 for at in starts if old[at : at + width] != new[at : at + width]]
