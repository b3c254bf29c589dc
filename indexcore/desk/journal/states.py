"""What one command hands on to the next, such as the days that are confirmed."""

from typing import Any, Literal, TypeAlias

from indexcore.desk.journal.database import Additions, JournalFile

Name: TypeAlias = Literal["coverage", "setups seen", "setups approved", "warnings", "told"]


def read_state(journal: JournalFile, name: Name, run: int | None = None) -> dict[str, Any]:
    """As it stands now, or as `run` left it. It is empty until it is first written."""
    for (digest,) in journal.select(
        "SELECT document FROM states WHERE name = ?1 AND (?2 IS NULL OR run <= ?2) "
        "ORDER BY number DESC LIMIT 1",
        name,
        run,
    ):
        return dict(journal.json(digest))
    return {}


def write_state(journal: JournalFile, name: Name, content: dict[str, Any]) -> None:
    """It holds from the run that is under way, or else from the next."""
    additions = Additions()
    digest = additions.json(content)
    journal.add(additions.rows)
    journal.append("states", [(journal.last_run() + 1, name, digest)])
