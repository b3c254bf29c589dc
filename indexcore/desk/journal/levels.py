"""An index's own levels in the journal, so that a later morning need not calculate them again.

They are only a short cut: every result follows from the inputs without them.
"""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from indexcore.arrays import Dates, Floats
from indexcore.desk.journal.database import Additions, JournalFile, as_json
from indexcore.desk.journal.feeds import FeedChange, FeedName, add_change
from indexcore.log import LogEntry, facts_as_json, facts_from_json
from indexcore.methodologies.common.definition import Anchor


@dataclass(frozen=True)
class KnownLevels:
    run: int  # whose inputs they follow from
    rules: str  # a digest of all else that they follow from, with the release
    anchor: Anchor | None
    days: Dates
    unrounded: Floats
    overrides: Mapping[str, dt.date]  # each decision's digest, and its day
    override_log: Sequence[LogEntry]


def read_levels(
    journal: JournalFile, entry: str, before_run: int, rules: str
) -> KnownLevels | None:
    """The latest, if they follow from those rules. So no other release's format is ever read."""
    query = (
        "SELECT run, name, document FROM deliveries WHERE source = ? AND kind = 'levels' "
        "AND run < ? ORDER BY run DESC LIMIT 1"
    )
    for run, name, digest in journal.select(query, entry, before_run):
        if name == rules:
            return _from_json(run, rules, journal.document(digest))
    return None


def add_levels(additions: Additions, entry: str, known: KnownLevels) -> None:
    content = {
        "anchor": known.anchor and known.anchor.model_dump(),
        "days": known.days.astype(np.int64).tolist(),
        "unrounded": known.unrounded.tolist(),
        "overrides": dict(known.overrides),
        "override_log": [
            (e.subject, e.message, e.first, e.code, facts_as_json(e.facts))
            for e in known.override_log
        ],
    }
    change = FeedChange([as_json(content).encode()])
    add_change(additions, FeedName(entry, "levels", known.rules), known.run, change, False)


def _from_json(run: int, rules: str, text: bytes) -> KnownLevels:
    content, day_of = json.loads(text), dt.date.fromisoformat
    log = [
        LogEntry(
            "override", subject, said, day_of(day), day_of(day), True, code, facts_from_json(facts)
        )
        for subject, said, day, code, facts in content["override_log"]
    ]
    anchor = content["anchor"]
    return KnownLevels(
        run,
        rules,
        anchor and Anchor(**anchor | {"date": day_of(anchor["date"])}),
        np.array(content["days"], "datetime64[D]"),
        np.array(content["unrounded"]),
        {digest: day_of(day) for digest, day in content["overrides"].items()},
        log,
    )
