"""One index's morning as rows of the journal, and those rows as the same morning again."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

from indexcore.arrays import as_date
from indexcore.calendars import Holidays, changed_holidays, holidays_as_text, holidays_from_text
from indexcore.control.findings import Cause
from indexcore.desk.checking.case import Case, Feed, Received
from indexcore.desk.checking.index_check import IndexCheck
from indexcore.desk.checking.outcome import Diagnosis, Outcome
from indexcore.desk.checking.short_cut import known_levels
from indexcore.desk.journal.database import Additions, JournalFile, as_json, from_iso, iso
from indexcore.desk.journal.decisions import Decision
from indexcore.desk.journal.feeds import (
    MOST_LISTED,
    FeedName,
    Revision,
    read_deliveries,
    read_revisions,
)
from indexcore.desk.journal.runs import RecordedResult
from indexcore.log import Kind, LogEntry, facts_as_json, facts_from_json
from indexcore.methodologies import catalogue


def add_setup(additions: Additions, check: IndexCheck, source: str, holidays: Holidays) -> str:
    """What the calculation used besides its values. Most mornings, none of it is new."""
    case, received = check.case, check.received
    by_year = defaultdict(list)  # so that a new entry does not store the old ones again
    for entry in received.log:
        line = entry.kind, entry.subject, entry.message, entry.first, entry.last, entry.warning
        by_year[entry.last and entry.last.year].append(
            (*line, entry.code, facts_as_json(entry.facts))
        )
    return additions.json(
        {
            "definition": case.definition_digest,
            "holidays": additions.document(_holidays(frozenset(holidays.items()))),
            "tolerance": case.tolerance,
            "anchor": case.anchor,
            "levels": case.schedule,
            "source": source,
            "feeds": [(*feed.name, feed.origin) for feed in received.feeds],
            "log": [additions.json(lines) for lines in by_year.values()],
            "note": received.note,
            "simulated": received.simulated,
            **({"compared": received.compared.record} if received.compared else {}),
        }
    )


@lru_cache(maxsize=64)
def _holidays(holidays: frozenset[tuple[tuple[str, int], tuple[dt.date, ...]]]) -> bytes:
    return as_json(holidays_as_text(dict(holidays))).encode()


def holidays_changed_since(journal: JournalFile, entry: str, case: Case) -> list[str]:
    """How the calendars differ from those of the index's last run."""
    query = (
        "SELECT setup FROM results INDEXED BY results_by_entry WHERE entry = ? AND run = ? "
        "AND status IN ('match', 'break', 'waiting', 'closed')"
    )
    for (digest,) in journal.select(query, entry, case.last_checked):
        return _changed_holidays(journal.document(journal.json(digest)["holidays"]), case.day)
    return []


@lru_cache(maxsize=64)
def _changed_holidays(recorded: bytes, until: dt.date) -> list[str]:
    return changed_holidays(holidays_from_text(json.loads(recorded)), until)


def _diagnosis(outcome: Outcome) -> dict[str, Any]:
    causes = [asdict(cause) for cause in outcome.causes]
    return {"explanation": outcome.explanation, "causes": causes, "remark": outcome.unexplained}


def with_diagnosis(result: RecordedResult, outcome: Outcome) -> RecordedResult:
    return result._replace(detail=as_json(result.details() | _diagnosis(outcome)))


def _details(outcome: Outcome, check: IndexCheck | None) -> str:
    content = _diagnosis(outcome) | {"revised": outcome.revised, "basis": outcome.basis}
    content["register"] = True  # format 1 had none, and its runs replay without it
    if check:
        content["last_checked"] = check.case.last_checked
        content["last_matched"] = check.case.last_matched
        content["unapproved"] = not check.case.is_approved
        content["has_matched"] = check.case.has_matched
        # A past day's run cannot show what a later value's revision does, so the next repeats it.
        day, official = check.case.day, check.received.official().dates
        is_past = bool(official.size and as_date(official[-1]) > day)
        content["repeat"] = is_past and any(r.date and r.date > day for r in outcome.revisions)
        content["absent"] = check.received.absent
        content["until"] = {
            f"{feed.name.kind} {feed.name.name}": feed.until
            for feed in check.received.feeds
            if feed.until
        }
    return as_json({key: value for key, value in content.items() if value})


def result_row(
    run: int,
    position: int,
    entry: str,
    outcome: Outcome,
    setup: str | None,
    check: IndexCheck | None,
) -> RecordedResult:
    levels = outcome.replica, outcome.official, iso(outcome.first_break)
    named = entry, outcome.label, outcome.index
    return RecordedResult(
        run,
        position,
        *named,
        iso(outcome.date),
        outcome.status,
        *levels,
        setup,
        _details(outcome, check),
    )


def revisions_since(
    journal: JournalFile, check: IndexCheck, after: int, run: int
) -> list[Revision]:
    """Those in the journal up to `run`, and those that this morning's files bring."""
    revisions: list[Revision] = []
    for feed in check.received.feeds:
        if feed.revised(after):
            revisions += [*read_revisions(journal, feed.name, after, run), *feed.revisions]
    revisions.sort(key=lambda each: each.date or dt.date.min)
    return revisions[-MOST_LISTED:]


def decisions_for(
    decisions: Sequence[Decision], entry: str, source: str
) -> tuple[list[Decision], list[Decision]]:
    """The acceptances and the overrides that bear on a desk entry."""
    return (
        [each for each in decisions if each.action == "accept" and each.scope == entry],
        [each for each in decisions if each.action == "override" and each.scope in ("", source)],
    )


def recorded_check(
    journal: JournalFile,
    result: RecordedResult,
    decisions: Sequence[Decision],
    feeds: dict[Any, Feed],
) -> tuple[IndexCheck, Holidays]:
    """`feeds` keeps those of this run that were read, for the next index."""
    assert result.setup
    assert result.day
    setup, detail = journal.json(result.setup), result.details()
    text = journal.document(setup["definition"]).decode()
    case = Case(
        catalogue.from_toml(text, f"The definition of {result.label} in {journal.path}"),
        result.day,
        setup["tolerance"],
        from_iso(setup["anchor"]),
        *decisions_for(decisions, result.entry, setup["source"]),
        detail.get("last_checked", 0),
        detail.get("last_matched", 0),
        detail.get("has_matched", False),
        setup.get("levels", "daily"),
        is_approved=not detail.get("unapproved"),
        awaits_every_bond=not detail.get("register"),
    )
    used = []
    for source, kind, name, origin in setup["feeds"]:
        until = from_iso(detail.get("until", {}).get(f"{kind} {name}"))
        key = FeedName(source, kind, name), origin, until
        if (feed := feeds.get(key)) is None:
            feed = feeds[key] = Feed(key[0], read_deliveries(journal, key[0], result.run), *key[1:])
        used.append(feed)
    log = [_log_entry(*line) for digest in setup["log"] for line in journal.json(digest)]
    received = Received(
        used, log, setup["note"], setup["simulated"], tuple(detail.get("absent", ()))
    )
    if "compared" in setup:
        from indexcore.desk.reading import comparing

        received = replace(received, compared=comparing.recorded(journal, setup["compared"]))
    known = known_levels(journal, result.entry, result.run, case, received)
    return IndexCheck(case, received, known), holidays_from_text(journal.json(setup["holidays"]))


def _log_entry(
    kind: Kind, subject: str, message: str, first: str | None, last: str | None, *rest: Any
) -> LogEntry:
    """Format 1 kept no code and no facts."""
    warning, code, facts = rest if len(rest) > 1 else (*rest, "", {})
    days = from_iso(first), from_iso(last)
    return LogEntry(kind, subject, message, *days, warning, code, facts_from_json(facts))


def recorded_diagnosis(result: RecordedResult) -> Diagnosis:
    """What was said that morning, whatever a later release would find."""
    detail = result.details()
    causes = tuple(map(Cause.from_dict, detail.get("causes", ())))
    return Diagnosis(causes, detail.get("remark", ""))
