"""A morning's look at the set-up: each change is an exception, and a looser one may wait."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace

from indexcore.desk.journal.database import JournalFile
from indexcore.desk.journal.proposals import Proposal, add_proposal, let_lapse, pending_proposals
from indexcore.desk.journal.register import ExceptionRecord, record
from indexcore.desk.register.setups import (
    THE_DESK,
    Setup,
    SetupChange,
    changes,
    read_setups,
    write_setups,
)
from indexcore.english import first_few
from indexcore.methodologies.common.definition import Definition

_CHANGES_NAMED, _INDICES_NAMED = 10, 5


def review(
    journal: JournalFile,
    present: Mapping[str, Setup],
    rules: Mapping[str, Definition],
    holidays: Mapping[str, Sequence[str]],
    day: dt.date,
) -> set[str]:
    """Records the set-ups, by entry, and gives the entries whose set-up waits for approval.

    `holidays` says how each entry's calendars have changed since it was last checked.
    """
    seen, approved = read_setups(journal, "setups seen"), read_setups(journal, "setups approved")
    now = {entry: replace(each, removed=True) for entry, each in seen.items()} | dict(present)

    def since(earlier: Mapping[str, Setup], entry: str) -> list[SetupChange]:
        was = earlier.get(entry, now[entry])
        return list(changes(journal, was, now[entry], rules.get(entry)))

    news = {entry: since(seen, entry) for entry in now}
    for entry, said in holidays.items():
        news[entry] += [SetupChange("holidays", None, each, False) for each in said]
    unapproved = {entry: [c for c in since(approved, entry) if c.is_looser] for entry in now}
    four_eyes = any(each.options.get("approvers") for each in (now[THE_DESK], *_desk(approved)))
    waiting = {entry: own for entry, own in unapproved.items() if own and four_eyes}

    raised = record(journal, journal.last_run() + 1, _exceptions(news, now, day))
    looser = [each.number for each in raised if each.entry in waiting]
    for proposal in [each for each in pending_proposals(journal) if each.setups]:
        assert proposal.setups
        proposed = {entry: Setup.from_json(each) for entry, each in proposal.setups.items()}
        if proposed.keys() == waiting.keys() and not any(since(proposed, e) for e in waiting):
            break
        let_lapse(journal, proposal)
        looser += proposal.exceptions
    else:
        if waiting:
            what = " ".join(
                f"{first_few(each.labels, _INDICES_NAMED)}: {each.summary}"
                for each in _exceptions(waiting, now, day)
            )
            setups = {entry: asdict(now[entry]) for entry in waiting}
            add_proposal(journal, Proposal(f"A looser set-up. {what}", (), looser, setups))

    if now != seen:
        write_setups(journal, "setups seen", now)
    if (in_force := now | {entry: approved[entry] for entry in waiting}) != approved:
        write_setups(journal, "setups approved", in_force)
    return set(waiting)


def _desk(setups: Mapping[str, Setup]) -> list[Setup]:
    return [setups[THE_DESK]] if THE_DESK in setups else []


def _exceptions(
    changed: Mapping[str, Sequence[SetupChange]], setups: Mapping[str, Setup], day: dt.date
) -> list[ExceptionRecord]:
    """One for all the entries with the same changes."""
    alike: defaultdict[str, list[str]] = defaultdict(list)
    for entry, own in changed.items():
        if own:
            alike[repr(own)].append(entry)
    made = []
    for first, *others in alike.values():
        own = changed[first]
        said = first_few(own, _CHANGES_NAMED)
        # A key of desk.toml keeps its spelling, so it does not begin the sentence.
        summary = f"Since it was last checked, {said}." if first else f"From now on, {said}."
        code = "looser" if any(each.is_looser for each in own) else "changed"
        labels = tuple(setups[entry].label for entry in others)
        made.append(
            ExceptionRecord(
                "setup", first, setups[first].label, day, code, summary, own[0].name, others=labels
            )
        )
    return made
