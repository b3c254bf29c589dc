"""On a desk with approvers, a decision takes effect only when two of them have signed it."""

from collections.abc import Mapping

from indexcore.desk.desk_file import DeskFile, located
from indexcore.desk.journal.database import JournalError, JournalFile, account, as_json, now
from indexcore.desk.journal.proposals import Endorsement, Proposal, Step, endorse
from indexcore.desk.register.setups import THE_DESK, Setup, is_stricter, read_setups, write_setups
from indexcore.errors import InputError
from indexcore.workbook.signing import keys
from indexcore.workbook.signing.keys import SigningKey

Approvers = Mapping[str, str]  # each public key, with its owner's name


def desk_setup(desk: DeskFile) -> Setup:
    """The keys at the top of desk.toml, with the approvers that its folder holds now."""
    if desk.approvers is None:
        return Setup("The desk", {"approvers": None})
    folder = located(desk.folder, desk.approvers)
    found = {key: name for name, key in sorted(keys.read_trusted(folder))}
    if len(set(found.values())) < 2:
        raise InputError(
            f"{folder} holds the keys of fewer than two people, so nothing could be approved. Put "
            "another approver's .pub file there."
        )
    return Setup("The desk", {"approvers": found})


def approvers_in_force(journal: JournalFile, desk: DeskFile) -> Approvers:
    """Those last approved. A first set of approvers, or a smaller one, holds at once."""
    approved, present = read_setups(journal, "setups approved"), desk_setup(desk)
    was = approved[THE_DESK].options["approvers"] if THE_DESK in approved else None
    now = present.options["approvers"]
    if was != now and is_stricter("approvers", was, now):
        write_setups(journal, "setups approved", approved | {THE_DESK: present})
        return dict(now)
    return dict(was or {})


def signed(
    journal: JournalFile,
    proposal: Proposal,
    key: SigningKey,
    approvers: Approvers,
    *,
    reject: bool = False,
) -> Proposal:
    """With the key's signature. It is approved if that is the second of an approver."""
    if (name := approvers.get(key.public)) is None:
        raise InputError(
            f"The key of {key.name} is not among the desk's approvers, who are "
            f"{', '.join(approvers.values())}. A new key counts once two of them have approved it."
        )
    refuse_forged(journal, proposal)
    earlier = {approvers[each.key] for each in proposal.endorsements if each.key in approvers}
    if name in earlier and not reject:
        raise InputError(f"{name} has already signed {proposal.id}. Another approver must sign it.")
    step: Step = "rejected" if reject else "approved" if earlier else "signed"
    unsigned = Endorsement(step, now(), account(), name, key.public)
    return endorse(
        journal, proposal, unsigned._replace(signature=key.sign(_message(proposal, unsigned)))
    )


def refuse_forged(journal: JournalFile, proposal: Proposal) -> None:
    for each in proposal.endorsements:
        message = _message(proposal, each._replace(signature=""))
        if each.step != "lapsed" and not keys.is_genuine(each.key, each.signature, message):
            raise JournalError(
                f"{journal.path} has been altered: the signature of {each.name} on {proposal.id} "
                "is not valid. Restore the journal from a backup."
            )


def _message(proposal: Proposal, endorsement: Endorsement) -> bytes:
    content = [proposal.number, proposal.time, proposal.text, endorsement]
    return as_json(["indexcore desk decision 1", *content]).encode()
