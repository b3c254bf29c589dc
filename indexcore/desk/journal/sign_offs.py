"""Who signed the report of which run."""

from collections.abc import Iterable
from typing import NamedTuple

from indexcore.desk.journal.database import JournalFile


class SignOff(NamedTuple):
    run: int
    role: str
    name: str
    key: str
    time: str  # UTC, by the signer's own clock
    reason: str


def read_sign_offs(journal: JournalFile) -> list[SignOff]:
    query = f"SELECT {', '.join(SignOff._fields)} FROM sign_offs ORDER BY number"
    return [SignOff(*row) for row in journal.select(query)]


def add_sign_offs(journal: JournalFile, sign_offs: Iterable[SignOff]) -> None:
    known = set(read_sign_offs(journal))
    journal.append("sign_offs", [each for each in sign_offs if each not in known])
