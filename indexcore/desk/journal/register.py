"""The exceptions, each as a series of rows of which the last is its present state."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from indexcore.desk.journal.database import JournalFile, account, as_json, from_iso, now
from indexcore.desk.journal.decisions import NO_LEVEL, Decision

Kind: TypeAlias = Literal["break", "missing-level", "input", "setup"]
State: TypeAlias = Literal["open", "matched", "accepted"]

KINDS: tuple[Kind, ...] = get_args(Kind)
OF_A_LEVEL: tuple[Kind, ...] = ("break", "missing-level")  # these fail the morning

_COLUMNS = ("number", "kind", "state", "entry", "label", "date")


class Note(NamedTuple):
    time: str  # UTC
    by: str
    text: str


@dataclass(frozen=True)
class ExceptionRecord:
    """Something that is owed until its day is checked again and matches, or it is accepted."""

    kind: Kind
    entry: str  # the desk entry; empty for the desk as a whole
    label: str
    date: dt.date
    code: str  # a break's leading cause, what is lacking, or what was doubted or changed
    summary: str
    subject: str = ""  # the series, bond or setting
    replica: float | None = None
    official: float | None = None
    points: float | None = None  # replica less official, net of any accepted gap
    decimals: int = 2
    # A break stays open until it matches on terms no looser than those on which it was found.
    tolerance: float = 0.0
    anchor: dt.date | None = None
    start: dt.date | None = None  # of the index; a later one would act as an anchor
    files: str = ""  # "daily" or "pro-forma", if such a file of the provider's showed it
    others: tuple[str, ...] = ()  # the labels of further indices that it bears on
    shared: str = ""  # the same for all the records of one fault, which count as one exception
    noticed: dt.date | None = None  # the day of the newest value that a doubt is about
    simulated: bool = False
    number: int = 0  # 0 until it is in the journal
    state: State = "open"
    opened_run: int = 0
    opened: str = ""  # UTC
    closed_run: int = 0  # the run that closed it, or the first after its acceptance
    closed: str = ""
    accepted_by: str = ""
    reason: str = ""

    @property
    def id(self) -> str:
        return f"E{self.number}" if self.number else ""

    @property
    def labels(self) -> tuple[str, ...]:
        return (self.label, *self.others)

    @property
    def is_of_a_level(self) -> bool:
        return self.kind in OF_A_LEVEL

    @property
    def basis_points(self) -> float | None:
        return basis_points(self.points, self.official)

    def is_closed_by(self, decision: Decision) -> bool:
        """An acceptance is of one official level, or of there being none to confirm."""
        if decision.withdrawn or decision.date != self.date:
            return False
        if not self.is_of_a_level:
            return decision.action == "acknowledge" and decision.scope == self.id
        level = (self.kind == "break" and self.official) or NO_LEVEL
        return (decision.action, decision.scope, decision.value) == ("accept", self.entry, level)


def basis_points(points: float | None, level: float | None) -> float | None:
    return round(1e4 * points / level, 2) + 0.0 if points is not None and level else None


def shared_key(*fault: object) -> str:
    return as_json(fault)


def merged(records: Iterable[ExceptionRecord]) -> list[list[ExceptionRecord]]:
    """The records of each exception. It goes by the id of the first."""
    groups: dict[object, list[ExceptionRecord]] = {}
    for at, each in enumerate(records):
        key = (each.shared, each.state, each.closed) if each.shared else at
        groups.setdefault(key, []).append(each)
    return list(groups.values())


def record(
    journal: JournalFile, run: int, changed: Iterable[ExceptionRecord]
) -> list[ExceptionRecord]:
    """Adds their present states, as from `run`. New ones get their numbers."""
    time, recorded = now(), []
    last = journal.largest("register", "exception")
    for each in changed:
        if not each.number:
            last += 1
            each = replace(each, number=last, opened_run=each.opened_run or run)
            each = replace(each, opened=each.opened or time)
        is_closed = each.state != "open"
        recorded.append(replace(each, closed_run=run * is_closed, closed=time * is_closed))
    journal.append("register", [(run, *_row(each)) for each in recorded])
    return recorded


def _row(exception: ExceptionRecord) -> tuple[Any, ...]:
    fields = asdict(exception) | {"date": exception.date.isoformat()}
    columns = [fields.pop(name) for name in _COLUMNS]
    return *columns, as_json({name: value for name, value in fields.items() if value != ""})


def read_exceptions(
    journal: JournalFile, run: int | None = None, *, only_open: bool = True
) -> list[ExceptionRecord]:
    """Oldest first, as they stand now, or as `run` left them."""
    rows = journal.select(
        "SELECT exception, kind, state, entry, label, date, detail FROM register WHERE number IN "
        "(SELECT max(number) FROM register WHERE ?1 IS NULL OR run <= ?1 GROUP BY exception) "
        "AND (state = 'open' OR NOT ?2) ORDER BY date, exception",
        run,
        only_open,
    )
    return [_from_row(*row) for row in rows]


def _from_row(*row: Any) -> ExceptionRecord:
    fields = dict(zip(_COLUMNS, row, strict=False)) | json.loads(row[-1])
    for name in ("date", "anchor", "start", "noticed"):
        fields[name] = from_iso(fields.get(name))
    return ExceptionRecord(
        **{"code": "", "summary": ""} | fields | {"others": tuple(fields["others"])}
    )


def by_entry(exceptions: Sequence[ExceptionRecord]) -> defaultdict[str, list[ExceptionRecord]]:
    """Those of levels, by desk entry."""
    grouped = defaultdict(list)
    for each in exceptions:
        if each.is_of_a_level:
            grouped[each.entry].append(each)
    return grouped


def add_note(journal: JournalFile, exception: int, person: str, text: str) -> None:
    journal.append("notes", [(journal.last_run() + 1, exception, now(), account(), person, text)])


def read_notes(journal: JournalFile, run: int | None = None) -> defaultdict[int, list[Note]]:
    """By exception, oldest first."""
    notes = defaultdict(list)
    for exception, time, user, person, text in journal.select(
        "SELECT exception, time, account, person, text FROM notes "
        "WHERE ?1 IS NULL OR run <= ?1 ORDER BY number",
        run,
    ):
        notes[exception].append(Note(time, f"{person} ({user})" if person else user, text))
    return notes
