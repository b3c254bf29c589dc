"""Decisions that wait for a second person, and the signatures on them."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias

from indexcore.desk.journal.database import JournalFile, account, as_json, now
from indexcore.desk.journal.decisions import Decision

Step: TypeAlias = Literal["signed", "approved", "rejected", "lapsed"]


class Endorsement(NamedTuple):
    """One person's signature on a proposal, or without a name its lapse."""

    step: Step  # "approved" is the second signature, with which it takes effect
    time: str  # UTC
    account: str
    name: str = ""
    key: str = ""
    signature: str = ""


@dataclass(frozen=True)
class Proposal:
    what: str  # what it would do, as its signers are shown it
    decisions: Sequence[Decision] = ()
    exceptions: Sequence[int] = ()  # that it would close
    setups: Mapping[str, Any] | None = None  # the looser set-ups, by desk entry
    number: int = 0
    time: str = ""  # UTC
    text: str = ""  # all of the above as the journal holds it, which is what is signed
    endorsements: Sequence[Endorsement] = ()

    @property
    def id(self) -> str:
        return f"D{self.number}"

    @property
    def state(self) -> str:
        """`pending`, `approved`, `rejected` or `lapsed`."""
        return next((each.step for each in self.endorsements if each.step != "signed"), "pending")

    @property
    def signers(self) -> list[str]:
        return [each.name for each in self.endorsements if each.step in ("signed", "approved")]


def add_proposal(journal: JournalFile, proposal: Proposal) -> Proposal:
    decisions = [asdict(each) for each in proposal.decisions]
    text = as_json([proposal.what, decisions, proposal.exceptions, proposal.setups])
    done = replace(proposal, number=journal.largest("proposals") + 1, time=now(), text=text)
    journal.append("proposals", [(journal.last_run() + 1, done.time, text)])
    return done


def endorse(journal: JournalFile, proposal: Proposal, endorsement: Endorsement) -> Proposal:
    journal.append("endorsements", [(journal.last_run() + 1, proposal.number, *endorsement)])
    return replace(proposal, endorsements=(*proposal.endorsements, endorsement))


def let_lapse(journal: JournalFile, proposal: Proposal) -> None:
    endorse(journal, proposal, Endorsement("lapsed", now(), account()))


def read_proposals(journal: JournalFile, run: int | None = None) -> list[Proposal]:
    """Oldest first, as they stand now, or as `run` left them."""
    up_to = "WHERE ?1 IS NULL OR run <= ?1 ORDER BY number"
    endorsements = defaultdict(list)
    columns = ", ".join(Endorsement._fields)
    for number, *row in journal.select(
        f"SELECT proposal, {columns} FROM endorsements {up_to}", run
    ):
        endorsements[number].append(Endorsement(*row))
    proposals = []
    for number, time, content in journal.select(
        f"SELECT number, time, content FROM proposals {up_to}", run
    ):
        what, decisions, exceptions, setups = json.loads(content)
        decided = [Decision.from_dict(each) for each in decisions]
        proposals.append(
            Proposal(what, decided, exceptions, setups, number, time, content, endorsements[number])
        )
    return proposals


def pending_proposals(journal: JournalFile, run: int | None = None) -> list[Proposal]:
    return [each for each in read_proposals(journal, run) if each.state == "pending"]
