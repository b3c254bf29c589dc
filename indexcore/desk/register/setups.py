"""What each index is checked by, how that has changed, and whether a change is looser."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, NamedTuple

from indexcore.desk.journal.database import JournalFile
from indexcore.desk.journal.states import read_state, write_state
from indexcore.desk.register.coverage import SCHEDULES
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.parameters import differing

THE_DESK = ""  # in place of an entry, for the keys at the top of desk.toml


@dataclass(frozen=True)
class Setup:
    label: str
    options: Mapping[str, Any]  # the keys of desk.toml that bear on the check, as JSON holds them
    ticker: str = ""
    index: str = ""  # as desk.toml names it
    sources: tuple[str, ...] = ()  # the journal's names for its data and its official levels
    definition: str = ""  # the digest of its text
    removed: bool = False

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> "Setup":
        return cls(**{**content, "sources": tuple(content["sources"])})


class SetupChange(NamedTuple):
    name: str  # a key of desk.toml, a parameter, "removed" or "holidays"
    was: Any
    now: Any
    is_looser: bool

    def __str__(self) -> str:
        if self.name == "removed":
            return "it was removed from the desk" if self.now else "it is on the desk again"
        if self.name == "holidays":
            return str(self.now)
        if self.name == "approvers":
            return _of_approvers(self.was or {}, self.now or {})
        was, now = (
            f"{each:g}" if each and isinstance(each, float) else each or "none"
            for each in (self.was, self.now)
        )
        return f"{self.name} has changed from {was} to {now}"


def _of_approvers(was: Mapping[str, str], now: Mapping[str, str]) -> str:
    if not now:
        return "decisions no longer need approvers"
    added, gone = (
        ", ".join(name for key, name in one.items() if other.get(key) != name)
        for one, other in ((now, was), (was, now))
    )
    said = [f"the approvers now have a key of {added}"] * bool(added)
    return " and ".join(said + [f"the approvers no longer have the key of {gone}"] * bool(gone))


Which = Literal["setups seen", "setups approved"]


def read_setups(journal: JournalFile, which: Which) -> dict[str, Setup]:
    return {entry: Setup.from_json(each) for entry, each in read_state(journal, which).items()}


def write_setups(journal: JournalFile, which: Which, setups: Mapping[str, Setup]) -> None:
    write_state(journal, which, {entry: asdict(each) for entry, each in setups.items()})


def changes(
    journal: JournalFile, was: Setup, now: Setup, rules: Definition | None = None
) -> Iterator[SetupChange]:
    """`rules` is the definition of `now`, where the journal may not have it yet."""
    if was.removed != now.removed:
        yield SetupChange("removed", was.removed, now.removed, now.removed)
    if was.definition != now.definition:
        before, rules = recorded_rules(journal, was), rules or recorded_rules(journal, now)
        old, new = _differing(before, rules), _differing(rules, before)
        yield from (SetupChange(name, old.get(name), new.get(name), True) for name in new | old)
    for name in {**now.options, **was.options}:
        if (one := was.options.get(name)) != (other := now.options.get(name)):
            yield SetupChange(name, one, other, not is_stricter(name, one, other))


def _differing(rules: Definition, other: Definition) -> dict[str, str]:
    """The parameters, and the names by which its columns are found in the files."""
    theirs = _names(other)
    found = {each.name: each.text for each in differing(rules, other)}
    return found | {key: text for key, text in _names(rules).items() if theirs.get(key) != text}


def _names(rules: Definition) -> dict[str, str]:
    own = {"ticker": rules.ticker, "name": rules.name, "isin": rules.isin}
    known = ((need.id, filter(None, (need.name, *need.aliases))) for need in rules.needs().series)
    others = {f"the naming of {series}": ", ".join(names) for series, names in known}
    return {key: text for key, text in (own | others).items() if text}


def recorded_rules(journal: JournalFile, setup: Setup) -> Definition:
    text = journal.document(setup.definition).decode()
    return catalogue.from_toml(text, f"The definition of {setup.label} in {journal.path}")


def is_stricter(name: str, was: Any, now: Any) -> bool:
    """Whatever is not known to be stricter counts as looser."""
    match name:
        case "tolerance":
            return bool(now < was)
        case "anchor":
            return now is None or (was is not None and now < was)
        case "levels":
            return SCHEDULES.index(now) < SCHEDULES.index(was)
        case "approvers":
            return not was or bool(now and now.items() <= was.items())
    return was is None  # a further file to compare with
