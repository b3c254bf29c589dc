"""The end of a run: its findings enter the register."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence

from indexcore.desk import recording
from indexcore.desk.journal.database import JournalFile
from indexcore.desk.journal.decisions import in_force
from indexcore.desk.journal.proposals import let_lapse, pending_proposals
from indexcore.desk.journal.register import ExceptionRecord, by_entry, read_exceptions, record
from indexcore.desk.journal.states import read_state, write_state
from indexcore.desk.register.coverage import Coverage, Schedule
from indexcore.desk.register.doubts import Doubted, new_doubts
from indexcore.desk.register.levels import EntryAccount, after_its_removal, with_skipped_days_held
from indexcore.desk.register.second_source import unknown
from indexcore.desk.register.setups import read_setups, recorded_rules


def read_accounts(journal: JournalFile) -> dict[str, EntryAccount]:
    """Of every entry that the desk has ever checked."""
    every, setups = read_exceptions(journal), read_setups(journal, "setups seen")
    levels, doubts = by_entry(every), defaultdict[str, list[ExceptionRecord]](list)
    for each in every:
        doubts[each.entry] += [each] * (each.kind == "input")
    return {
        entry: EntryAccount(
            entry,
            setups[entry].label,
            Coverage.from_json(content),
            levels[entry],
            doubts=doubts[entry],
        )
        for entry, content in read_state(journal, "coverage").items()
    }


def before_a_change(
    journal: JournalFile,
    accounts: Mapping[str, EntryAccount],
    schedules: Mapping[str, Schedule],
    day: dt.date,
) -> dict[str, EntryAccount]:
    """`schedules` are those of today's entries. A removal or a new one excuses no earlier day."""
    held = {
        entry: with_skipped_days_held(accounts[entry], recorded_rules(journal, setup), was, day)
        for entry, setup in read_setups(journal, "setups seen").items()
        if entry in accounts and not setup.removed
        if (was := setup.options["levels"]) != schedules.get(entry)
    }
    return dict(accounts) | held


def settle(
    journal: JournalFile,
    before: Mapping[str, EntryAccount],
    checked: Sequence[EntryAccount],
    doubts: Sequence[Doubted],
) -> None:
    """`checked` are the accounts of the indices that are on the desk, after their check."""
    after, decisions = {each.entry: each for each in checked}, in_force(journal)
    for entry in before.keys() - after.keys():
        accepted = [each.date for each in recording.decisions_for(decisions, entry, "")[0]]
        after[entry] = after_its_removal(before[entry], accepted)
    known = {each.number: each for account in before.values() for each in account.exceptions}
    now = [each for account in after.values() for each in account.exceptions]
    changed = [each for each in now if known.get(each.number) != each]
    changed.sort(key=lambda each: each.date)
    changed += [mended for each in doubts for mended in each.mended]
    seconded = [record for each in doubts for record in each.seconded]
    if seconded or any(each.doubts for each in doubts):
        every = read_exceptions(journal, only_open=False)
        changed += [*new_doubts(doubts, every), *unknown(seconded, every)]
    record(journal, journal.last_run() + 1, changed)
    coverage = {entry: each.coverage.as_json() for entry, each in after.items() if each.coverage}
    write_state(journal, "coverage", coverage)
    _end_needless_proposals(journal, {each.number: each for each in now})


def _end_needless_proposals(journal: JournalFile, levels: Mapping[int, ExceptionRecord]) -> None:
    """An acceptance lapses if its level has since been confirmed, or has changed."""
    for proposal in pending_proposals(journal):
        own = [levels[number] for number in proposal.exceptions if number in levels]
        if any(e.state != "open" or not any(map(e.is_closed_by, proposal.decisions)) for e in own):
            let_lapse(journal, proposal)
