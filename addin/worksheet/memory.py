"""Recent results and refusals, so that a thousand cells over the same inputs cost one calculation.

Only what cells show is kept. That is a small part of a calculation, so hundreds of scenarios fit.
"""

import math
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar, cast

import pandas as pd
from cachetools import LRUCache

import indexcore
from indexcore.api.arguments import Request, request
from indexcore.api.checking import Check
from indexcore.api.result import Result
from indexcore.cli import described
from indexcore.errors import IndexcoreError, InputError

from . import watching
from .scenario import Scenario

Shown = TypeVar("Shown", bound=tuple[Any, ...])

_MOST_BYTES = 2**28
_ENTRY_BYTES = 10_000  # beside its tables
_RETRY_SECONDS = 5  # spans a recalculation


@dataclass(frozen=True)
class _Entry:
    outcome: tuple[Any, ...] | str  # a text is a refusal
    other_files: frozenset[str]  # than those of the arguments: the definition and its bases
    state: tuple[bytes, bytes]  # of the arguments' files, and of the others
    until: float = math.inf


def _size(entry: _Entry) -> int:
    tables = (each for each in entry.outcome if isinstance(each, pd.DataFrame))
    size = sum(int(each.memory_usage(deep=True).sum()) for each in tables)
    return min(_ENTRY_BYTES + size, _MOST_BYTES)


_recent: LRUCache[Hashable, _Entry] = LRUCache(_MOST_BYTES, _size)

# One whole calculation, from which any day can be explained and any table taken.
_latest: dict[Hashable, tuple[Result | Check, _Entry]] = {}


def shown(scenario: Scenario, view: Callable[..., Shown], *details: Hashable) -> Shown:
    """What `view` makes of the scenario's `Result`, or its `Check` if it has official levels."""
    looks = [watching.look_at(path) for path in scenario.paths]
    state, key = b"".join(state for _, state in looks), (scenario.key, view, details)
    entry = _recent.get(key)
    if entry is None or not _holds(entry, state):
        files = {file for found, _ in looks for file in found}
        entry = _recent[key] = _calculate(scenario, lambda done: view(done, *details), files, state)
    if isinstance(entry.outcome, str):
        raise InputError(entry.outcome)
    return cast(Shown, entry.outcome)


def _holds(entry: _Entry, arguments_state: bytes) -> bool:
    state = arguments_state, watching.state_of(entry.other_files)
    return entry.state == state and time.monotonic() < entry.until


def _calculate(
    scenario: Scenario, view: Callable[[Any], tuple[Any, ...]], files: set[str], state: bytes
) -> _Entry:
    others = frozenset([scenario.index] if Path(scenario.index).is_absolute() else [])
    other_state, asked = watching.state_of(others), None
    try:
        if not (scenario.key in _latest and _holds(_latest[scenario.key][1], state)):
            _latest.clear()
            asked = request(scenario.index, scenario.settings)
            others = frozenset(map(str, asked.files))
            other_state = watching.state_of(others)
            done = _run(scenario, asked)
            read = (done.result if isinstance(done, Check) else done)._calculation.data.files
            if unwatched := set(map(str, read)) - files - others:
                others |= unwatched
                other_state = watching.state_of(others)
            _latest[scenario.key] = done, _Entry((), others, (state, other_state))
        done, entry = _latest[scenario.key]
        return replace(entry, outcome=view(done))
    except Exception as error:
        # A refusal stands until a file changes. But a faulty definition's files are not all known,
        # and memory may be free again.
        lasting = asked is not None and isinstance(error, IndexcoreError)
        until = math.inf if lasting else time.monotonic() + _RETRY_SECONDS
        return _Entry(described(error), others, (state, other_state), until)


def _run(scenario: Scenario, asked: Request) -> Result | Check:
    data, official = scenario.read(asked), scenario.official
    if official is None:
        return Result(asked.calculate(data, scenario.end))
    return indexcore.check(
        scenario.index,
        data,
        official.read(),
        tolerance=official.tolerance,
        end=scenario.end,
        settings=scenario.settings,
        anchor=official.anchor,
    )
