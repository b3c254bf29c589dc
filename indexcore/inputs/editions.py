"""The order among editions of one download: a later one corrects an earlier one."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexcore.arrays import Values
from indexcore.inputs.contents import may_hold_data
from indexcore.inputs.formats.file_kinds import stem
from indexcore.inputs.formats.sheet import Origin
from indexcore.inputs.parsing.file_names import Period, family, periods_in, version_in

ROWS_CORRECTED = "rows-corrected"  # the log's code, where a table's rows are corrected


class Edition(NamedTuple):
    periods: tuple[Period, Period]  # with the day first, and with the month first; () if impossible
    version: tuple[int, ...]


@lru_cache(maxsize=16_384)
def _edition(name: str) -> Edition:
    return Edition(periods_in(name), version_in(name))


def is_later(name: str, other: str) -> bool:
    """Whether the names leave no doubt. `nav (1)` is no later than `nav`, nor `nav_2024` either."""
    one, two = _edition(name), _edition(other)
    if not name or family(name) != family(other):
        return False
    if one.periods == two.periods:
        return one.version > two.version
    pairs = [(a, b) for a, b in zip(one.periods, two.periods, strict=True) if a and b]
    # A year is not later than one of its months, nor the month later than the year.
    return bool(pairs) and all(a[: len(b)] > b[: len(a)] for a, b in pairs)


def _corrects(one: Origin, other: Origin) -> bool:
    if one.name == other.name:
        return is_later(one.sheet, other.sheet)
    return is_later(one.label, other.label)


def is_dated(name: str) -> bool:
    return any(_edition(name).periods)


def _oldest_first(names: Sequence[tuple[str, ...]]) -> list[int]:
    """The positions of these files and sheets, by their names."""
    # If one name shows that a download writes its month first, all its names are sorted so.
    periods = [(family(name), _edition(name).periods) for name, *_ in names]
    month_first = {name for name, (dmy, mdy) in periods if mdy and not dmy}

    def age(at: int) -> list[tuple[Period, tuple[int, ...]]]:
        reading = periods[at][0] in month_first
        return [(each.periods[reading], each.version) for each in map(_edition, names[at])]

    return sorted(range(len(names)), key=age)


def dated_downloads(paths: Iterable[Path]) -> list[list[Path]]:
    """Of each download whose files have a date in their names, the files from the oldest on."""
    downloads: dict[tuple[Path, str], list[Path]] = {}
    for path in sorted(paths, key=str):
        if may_hold_data(path) and is_dated(name := stem(path)):
            downloads.setdefault((path.parent, family(name)), []).append(path)
    return [
        [own[at] for at in _oldest_first([(stem(path),) for path in own])]
        for own in downloads.values()
    ]


def superseded(items: Values, owners: Values, origins: Sequence[Origin]) -> tuple[Values, Values]:
    """The rows that a later edition has again, and for each the row that takes its place.

    Rows with the same number in `items` are about the same thing. `owners` point into `origins`.
    """
    names = [(origin.label, origin.sheet) for origin in origins]
    families = np.unique([family(label) for label, _ in names], return_inverse=True)[1][owners]
    ranks = np.argsort(_oldest_first(names))
    order = np.lexsort((ranks[owners], families, items))
    ends = np.flatnonzero(np.append(np.diff(items[order]) | np.diff(families[order]), 1))
    newest = order[np.repeat(ends, np.diff(ends, prepend=-1))]
    pairs, which = np.unique(owners[newest] * len(names) + owners[order], return_inverse=True)
    corrects = [_corrects(*(origins[at] for at in divmod(pair, len(names)))) for pair in pairs]
    replaced = np.array(corrects, bool)[which]
    return order[replaced], newest[replaced]
