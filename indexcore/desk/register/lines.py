"""What is open, in as few lines as say it all: one for each fault, with its days and indices."""

import datetime as dt
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from indexcore.desk.journal.register import ExceptionRecord
from indexcore.desk.register.standing import Standing
from indexcore.english import counted, first_few

PENDING = "pending"  # in place of a kind, for a decision that waits for approval

_WORST_FIRST = ("break", "missing-level", PENDING, "setup", "input")
_NAMED = 3
_ADVICE = {
    "break": "Have the level corrected, override our wrong input, or accept the break.",
    "missing-level": "Supply what is lacking and run again, or accept that it will not come.",
    "input": "Confirm the value. Override it if it is wrong, or else accept it.",
    "setup": "Accept it if the change was meant.",
    PENDING: "Have it approved, and run the morning again.",
}


@dataclass(frozen=True)
class OpenLine:
    id: str  # of the first exception
    kind: str
    labels: Sequence[str]
    date: dt.date | None
    age: int | None
    text: str
    fails: bool = True
    largest: ExceptionRecord | None = None  # in basis points, among the breaks
    subject: str = ""
    ids: Sequence[str] = ()  # of all its exceptions

    @property
    def indices(self) -> str:
        return first_few(self.labels, _NAMED)

    @property
    def points(self) -> float | None:
        return self.largest.points if self.largest else None

    @property
    def basis_points(self) -> float | None:
        return self.largest.basis_points if self.largest else None

    @property
    def size(self) -> str:
        if not self.largest:
            return ""
        return f"{self.points:+.{self.largest.decimals}f} ({self.basis_points:+.2f} bp)"

    @property
    def advice(self) -> str:
        return _ADVICE[PENDING if self.kind == "setup" and self.fails else self.kind]


def grouped_lines(standing: Standing) -> list[OpenLine]:
    """Worst first: by kind, and then the largest and the oldest."""
    of_an_index = _groups((e, (e.entry, *_fault(e))) for e in standing.exceptions)
    alike: defaultdict[Hashable, list[ExceptionRecord]] = defaultdict(list)
    for group in of_an_index:
        first = group[0]
        is_shared = first.kind == "missing-level" or (first.kind == "break" and first.subject)
        alike[_fault(first), first.date, None if is_shared else first.entry] += group
    return _ordered([*(_line(standing, each) for each in alike.values()), *_pending(standing)])


def single_lines(standing: Standing, *, worst_first: bool = True) -> list[OpenLine]:
    """One for each exception and each pending decision; if not worst first, then oldest first."""
    lines = [*(_line(standing, [each]) for each in standing.exceptions), *_pending(standing)]
    return _ordered(lines) if worst_first else lines


def _fault(each: ExceptionRecord) -> tuple[Hashable, ...]:
    return each.kind, each.code, each.subject, None if each.is_of_a_level else each.number


def _groups(keyed: Iterable[tuple[ExceptionRecord, Hashable]]) -> list[list[ExceptionRecord]]:
    groups = defaultdict(list)
    for each, key in keyed:
        groups[key].append(each)
    return list(groups.values())


def _ordered(lines: list[OpenLine]) -> list[OpenLine]:
    def rank(line: OpenLine) -> tuple[bool, int, float, int]:
        size = abs(line.basis_points or 0)
        return not line.fails, _WORST_FIRST.index(line.kind), -size, -(line.age or 0)

    return sorted(lines, key=rank)


def _line(standing: Standing, group: Sequence[ExceptionRecord]) -> OpenLine:
    first = group[0]
    said = [first.summary]
    if first.kind == "break" and any(
        e.date == first.date and e.summary != first.summary for e in group
    ):
        said.append("That is for the first index, and the others' values may differ.")
    if later := sorted({each.date for each in group} - {first.date}):
        said.append(f"The same holds for {first_few(later, _NAMED)}.")
    if len(group) > 1 and first.id:
        said.append(f"These are {first_few([each.id for each in group], _NAMED)}.")
    notes = sorted(note for each in group for note in standing.notes.get(each.number, ()))
    said += [f"Note by {note.by}: {note.text}" for note in notes]
    if first.state == "matched":
        said.insert(0, f"Closed by run {first.closed_run}.")
    elif first.state == "accepted":
        said.insert(0, f"Accepted by {first.accepted_by} ({first.reason}).")
    sized = [each for each in group if each.basis_points is not None]
    return OpenLine(
        first.id,
        first.kind,
        list(dict.fromkeys(label for each in group for label in each.labels)),
        first.date,
        standing.age(first) if first.state == "open" else None,
        " ".join(said),
        standing.fails(first),
        max(sized, key=lambda each: abs(each.basis_points or 0), default=None),
        first.subject,
        [each.id for each in group],
    )


def _pending(standing: Standing) -> list[OpenLine]:
    lines = []
    for each in standing.pending:
        signed = "".join(f" {name} has signed it." for name in each.signers)
        labels = list(dict.fromkeys(one.subject for one in each.decisions)) or ["The desk"]
        day = min((one.date for one in each.decisions), default=None)
        lines.append(OpenLine(each.id, PENDING, labels, day, None, each.what + signed))
    return lines


def headline(standing: Standing) -> str:
    """What fails the morning, how large and how old. It is empty if nothing does."""
    failing = [each for each in standing.exceptions if each.is_of_a_level and standing.fails(each)]
    counts = {
        "break": sum(each.kind == "break" for each in failing),
        "missing level": sum(each.kind == "missing-level" for each in failing),
        "pending decision": len(standing.pending),
    }
    if not (listed := ", ".join(counted(n, noun) for noun, n in counts.items() if n)):
        return ""
    said = [f"Open: {listed}."]
    if sizes := [abs(each.basis_points) for each in failing if each.basis_points is not None]:
        said.append(f"The {'largest' if counts['break'] > 1 else 'break'} is {max(sizes):,.2f} bp.")
    if age := max(map(standing.age, failing), default=0):
        said.append(f"{'The oldest' if len(failing) > 1 else 'It'} is {counted(age, 'day')} old.")
    return " ".join(said)
