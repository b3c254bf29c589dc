"""Records a decision, at once or when a second person approves, and closes what it accepts."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from indexcore.desk import upgrading
from indexcore.desk.decisions import accepting, four_eyes, overriding
from indexcore.desk.desk_file import DeskFile, read_desk
from indexcore.desk.journal.database import JournalFile, account
from indexcore.desk.journal.decisions import Decision, add_decision
from indexcore.desk.journal.proposals import (
    Proposal,
    add_proposal,
    pending_proposals,
    read_proposals,
)
from indexcore.desk.journal.register import (
    ExceptionRecord,
    add_note,
    merged,
    read_exceptions,
    record,
)
from indexcore.desk.register.setups import Setup, read_setups, write_setups
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.workbook.signing.keys import SigningKey

_NAMED = 10


def accept(
    folder: Path, asked: Decision, until: dt.date, key: SigningKey | None
) -> list[Decision] | Proposal:
    """`asked.subject` names the index, whose exceptions from `asked.date` on are accepted."""
    desk = read_desk(folder)
    with upgrading.writing(folder) as journal:
        return _decide(journal, desk, accepting.of_index(journal, desk, asked, until), key)


def accept_by_id(
    folder: Path, asked: Decision, key: SigningKey | None
) -> list[Decision] | Proposal:
    """`asked.subject` is the exception's id."""
    desk = read_desk(folder)
    with upgrading.writing(folder) as journal:
        found = _exception(journal, asked.subject)
        if asked.withdrawn and not (found.state == "accepted" and found.is_of_a_level):
            raise InputError(f"{found.id} is no accepted break or missing level.")
        if found.state != "open" and not asked.withdrawn:
            raise InputError(f"{found.id} is closed already, so nothing was recorded.")
        groups = merged(read_exceptions(journal, only_open=False))
        (records,) = (each for each in groups if found in each)
        return _decide(journal, desk, [accepting.of_exception(e, asked) for e in records], key)


def override(
    folder: Path, asked: Decision, key: SigningKey | None
) -> tuple[list[Decision] | Proposal, list[str]]:
    """What was recorded, and the indices that it reaches."""
    desk = read_desk(folder)
    with upgrading.writing(folder) as journal:
        decision, labels = overriding.checked(journal, desk, asked)
        return _decide(journal, desk, [decision], key), labels


def approve(folder: Path, given: str, key: SigningKey, *, reject: bool) -> Proposal:
    desk = read_desk(folder)
    with upgrading.writing(folder) as journal:
        proposal = _pending(journal, given)
        if reject and proposal.setups:
            raise InputError(
                f"{proposal.id} is a change of desk.toml or of a definition. To reject it, undo "
                "that change and run the morning again."
            )
        approvers = four_eyes.approvers_in_force(journal, desk)
        proposal = four_eyes.signed(journal, proposal, key, approvers, reject=reject)
        if proposal.state == "approved":
            _put_into_effect(journal, proposal)
        return proposal


def note(folder: Path, given: str, text: str, person: str) -> ExceptionRecord:
    with upgrading.writing(folder) as journal:
        found = _exception(journal, given)
        add_note(journal, found.number, person, text)
        return found


def _decide(
    journal: JournalFile, desk: DeskFile, decisions: Sequence[Decision], key: SigningKey | None
) -> list[Decision] | Proposal:
    if key:
        decisions = [replace(each, person=each.person or key.name) for each in decisions]
    if not (approvers := four_eyes.approvers_in_force(journal, desk)):
        return _recorded(journal, decisions)
    if key is None:
        raise InputError(
            "This desk has approvers, so a decision is signed and then approved by a second "
            "person. Give your key with --key."
        )
    person = approvers.get(key.public, key.name)
    decisions = [replace(each, person=person, account=account()) for each in decisions]
    closing = [e.number for e in read_exceptions(journal) if any(map(e.is_closed_by, decisions))]
    for each in pending_proposals(journal):
        same = {d.target for d in each.decisions} & {d.target for d in decisions}
        if same or set(each.exceptions) & set(closing):
            raise InputError(
                f"{each.id} is already pending on this. Approve it with `indexcore approve`, or "
                f"end it with --reject. {each.what}"
            )
    what = " ".join(each.described(proposed=True) + "." for each in decisions[:_NAMED])
    what += f" So would {len(decisions) - _NAMED:,} more." * (len(decisions) > _NAMED)
    proposal = Proposal(f"{what} Reason: {decisions[0].reason}", decisions, closing)
    return four_eyes.signed(journal, add_proposal(journal, proposal), key, approvers)


def _put_into_effect(journal: JournalFile, proposal: Proposal) -> None:
    approver = proposal.signers[-1]
    _recorded(journal, [replace(each, approver=approver) for each in proposal.decisions])
    if proposal.setups:
        approved = {entry: Setup.from_json(each) for entry, each in proposal.setups.items()}
        write_setups(journal, "setups approved", read_setups(journal, "setups approved") | approved)
        names, reason = " and ".join(proposal.signers), f"Approved as {proposal.id}"
        closed = [
            replace(each, state="accepted", accepted_by=names, reason=reason)
            for each in read_exceptions(journal)
            if each.number in proposal.exceptions
        ]
        record(journal, journal.last_run() + 1, closed)


def _recorded(journal: JournalFile, decisions: Sequence[Decision]) -> list[Decision]:
    done = [add_decision(journal, each) for each in decisions]
    by_day = {(each.scope, each.date): each for each in done}
    changed = {}  # of several exceptions of one day, only the latest opens again
    for each in read_exceptions(journal, only_open=False):
        place = each.entry if each.is_of_a_level else each.id, each.date
        if (decision := by_day.get(place)) is None or decision.action == "override":
            continue
        if each.state == "open" and each.is_closed_by(decision):
            said = {"accepted_by": decision.who, "reason": decision.reason}
            changed[place] = replace(each, state="accepted", **said)  # type: ignore[arg-type]
        elif decision.withdrawn:
            changed.pop(place, None)
            if each.state == "accepted":
                changed[place] = replace(each, state="open", accepted_by="", reason="")
    record(journal, journal.last_run() + 1, changed.values())
    return done


def is_an_id(text: str) -> bool:
    return _number(text, "E") is not None


def _number(text: str, letter: str) -> int | None:
    found = re.fullmatch(rf"{letter}?([0-9]{{1,12}})", text.strip(), re.IGNORECASE)
    return int(found[1]) if found else None


def _exception(journal: JournalFile, given: str) -> ExceptionRecord:
    every = read_exceptions(journal, only_open=False)
    for each in every:
        if each.number == _number(given, "E"):
            return each
    still_open = [each.id for each in every if each.state == "open"]
    known = f"The open ones are {first_few(still_open, _NAMED)}." if still_open else "None is open."
    raise InputError(f"The desk has no exception {given}. {known}")


def _pending(journal: JournalFile, given: str) -> Proposal:
    every = read_proposals(journal)
    pending = [each for each in every if each.state == "pending"]
    for each in every:
        if each.number == _number(given, "D"):
            if each.state != "pending":
                how = "has lapsed" if each.state == "lapsed" else f"was {each.state}"
                raise InputError(f"{each.id} {how}, so there is nothing to approve.")
            return each
    ids = first_few([each.id for each in pending], _NAMED)
    known = f"Those pending are {ids}." if pending else "None is pending."
    raise InputError(f"The desk has no decision {given}. {known}")
