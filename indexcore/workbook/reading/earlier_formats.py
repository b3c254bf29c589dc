"""Recovers from their sentences the facts that workbooks of formats 1 and 2 keep only in words.

No other code reads a sentence. The patterns are those releases' wording, and must never change.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from indexcore.control.edits import SET_BY_HAND
from indexcore.log import LogEntry
from indexcore.workbook.pages.reconciliation import REMOVED_BREAK

_NUMBER = r"-?\d+\.?\d*(?:e[-+]\d+)?"
_SET_BY_HAND = re.compile(
    rf"Set by hand to ({_NUMBER}) \((?:it was ({_NUMBER})|there was no value)\)\. Reason: (.*)",
    re.DOTALL,
)
_REMOVED_BREAK = re.compile(
    r"Official levels that showed a break were changed or removed by hand in (.*), after it was "
)


def with_facts(entry: LogEntry) -> LogEntry:
    """Gives an entry its code and facts, if it is one of those that pass to later workbooks."""
    if entry.kind == "override" and (found := _SET_BY_HAND.fullmatch(entry.message)):
        before = float(found[2]) if found[2] else None
        facts = {"value": float(found[1]), "before": before, "reason": found[3]}
        return replace(entry, code=SET_BY_HAND.code, facts=facts)
    if found := _REMOVED_BREAK.match(entry.message):
        return replace(entry, code=REMOVED_BREAK.code, facts={"workbook": found[1]})
    return entry


def log_entries(cover: Sequence[Sequence[Any]]) -> int:
    """How many entries the data log had, from the cover's "3 filled, 1 skipped; 0 warnings"."""
    return sum(map(int, re.findall(r"(\d+) \w+[,;]", _beside(cover, "Data log"))))


def levels_after_end(reconciliation: Sequence[Sequence[Any]]) -> int:
    """How many official levels lay after the end, from the summary's "1,250 days: ..."."""
    count = re.match(r"\d[\d,]*", _beside(reconciliation, "Not checked, after the end"))
    return int(count[0].replace(",", "")) if count else 0


def _beside(rows: Sequence[Sequence[Any]], label: str) -> str:
    return next((str(row[1]) for row in rows if len(row) > 1 and row[0] == label), "")
