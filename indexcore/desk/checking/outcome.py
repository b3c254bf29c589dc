"""What a morning says of one index."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from indexcore.control.findings import Cause
from indexcore.control.verdict import Basis
from indexcore.desk.journal.database import iso
from indexcore.desk.journal.feeds import Revision
from indexcore.desk.journal.register import basis_points
from indexcore.english import counted
from indexcore.formulas.rounding import round_one
from indexcore.log import LogEntry

if TYPE_CHECKING:
    from indexcore.control.constituents.differences import Difference

Status: TypeAlias = Literal["error", "break", "waiting", "match", "closed"]
NOT_EXACT = ("accepted", "near match")
# The statuses, and the finer ones that a reader is shown.
WORST_FIRST = ("error", "break", "older break", "waiting", *NOT_EXACT, "match", "closed")
RECENT_DAYS = 20


@dataclass(frozen=True)
class Diagnosis:
    causes: tuple[Cause, ...] = ()
    remark: str = ""

    def leading(self, day: dt.date) -> Cause | None:
        """The first cause of that day's break, or else the first of all."""
        return min(self.causes, key=lambda cause: cause.date not in ("", str(day)), default=None)


@dataclass(frozen=True)
class Moved:
    """The published levels that revised inputs change."""

    count: int
    first: dt.date
    last: dt.date
    largest: float
    levels: tuple[tuple[dt.date, float | None, float | None], ...]  # the first and last few

    def __str__(self) -> str:
        when = f"on {self.first}" if self.count == 1 else f"from {self.first} to {self.last}"
        size = f", by {'up to ' * (self.count > 1)}{self.largest:+.10g}" if self.largest else ""
        return f"{counted(self.count, 'level')} moved {when}{size}"


@dataclass(frozen=True)
class ListedBreak:
    date: dt.date
    replica: float | None
    official: float | None
    accepted_by: str = ""  # empty while it is open
    accepted_on: str = ""
    reason: str = ""
    drifted: tuple[dt.date, ...] = ()  # the day from which it is taken to come from a wrong price


@dataclass(frozen=True)
class Outcome:
    index: str  # the ticker
    label: str  # the ticker, with #2 and so on if the desk has it more than once
    date: dt.date | None
    status: Status
    remarks: str = ""  # all that explains the status, but for `why`
    advice: str = ""
    why: str = ""  # the first break that today's files show has arisen
    replica: float | None = None
    official: float | None = None
    decimals: int = 2
    tolerance: float = 0.0
    basis: Basis | None = None  # why the day's level counts as right, if it does
    first_break: dt.date | None = None  # that is open
    causes: tuple[Cause, ...] = ()
    unexplained: str = ""
    breaks: tuple[ListedBreak, ...] = ()
    revisions: tuple[Revision, ...] = ()
    revised: int = 0  # values; more than `revisions` lists, if there are thousands
    moved: Moved | None = None
    log: tuple[LogEntry, ...] = ()  # overrides, and recent warnings and filled values
    differences: tuple[tuple[dt.date, float], ...] = ()  # replica − official, of the recent days
    # With the provider's files and the second source. None if the entry has neither.
    file_differences: "tuple[Difference, ...] | None" = None
    query: str = ""  # for the provider
    anchor: dt.date | None = None
    simulated: bool = False
    note: str = ""  # what the supplier says of the data

    @property
    def explanation(self) -> str:
        since = next((each.date for each in self.breaks if not each.accepted_by), self.date)
        said = f"Open since {since}." * (since != self.date), self.why, self.remarks
        return " ".join(filter(None, said))

    @property
    def difference(self) -> float | None:
        if self.replica is None or self.official is None:
            return None
        return round_one(self.replica - self.official, self.decimals) + 0.0

    @property
    def basis_points(self) -> float | None:
        return basis_points(self.difference, self.official)

    @property
    def shown(self) -> str:
        return shown_status(self.status, self.basis, self.date, self.first_break)

    @property
    def overrides(self) -> list[LogEntry]:
        return [entry for entry in self.log if entry.kind == "override"]

    def summary(self) -> str:
        """One paragraph: the explanation, and whatever else must not pass unseen."""
        return " ".join(filter(None, (self.explanation, self.besides())))

    def besides(self) -> str:
        said = []
        if self.revised:
            said.append(f"{counted(self.revised, 'value')} revised, and {self.effect()}.")
        if overrides := self.overrides:
            said.append(f"{counted(len(overrides), 'override')} in force.")
        return " ".join(said)

    def in_detail(self) -> list[str]:
        """Whatever the diagnosis says beyond the explanation."""
        said = [*(cause.summary for cause in self.causes), self.unexplained]
        return [text for text in said if text not in self.explanation]

    def effect(self) -> str:
        return str(self.moved or f"no level of the replica up to {self.date} moved")

    def as_dict(self) -> dict[str, Any]:
        content = {
            "index": self.index,
            "label": self.label,
            "date": self.date,
            "status": self.status,
            "replica": self.replica,
            "official": self.official,
            "difference": self.difference,
            "basis_points": self.basis_points,
            "basis": self.basis,
            "first_break": self.first_break,
            "causes": [asdict(cause) for cause in self.causes],
            "unexplained": self.unexplained or None,
            "differences": [each.as_dict() for each in self.file_differences or ()],
            "query": self.query or None,
            "revisions": [
                {"series": each.series, "date": each.date, "was": each.was, "now": each.now}
                for each in self.revisions
            ],
            "revised": self.revised,
            "moved": self.moved and asdict(self.moved),
            "explanation": self.explanation,
            "advice": self.advice,
            "breaks": [asdict(each) for each in self.breaks],
            "log": [asdict(entry) for entry in self.log],
            "anchor": self.anchor,
            "simulated": self.simulated,
        }
        return {key: _as_json(value) for key, value in content.items()}


def failed(ticker: str, label: str, day: dt.date | None, why: str) -> Outcome:
    advice = "Correct that, and run the morning again."
    return Outcome(ticker, label, day, "error", " ".join(why.split("\n")), advice)


def shown_status(
    status: str, basis: str | None, day: dt.date | None, first_break: dt.date | None
) -> str:
    """Tells an older break from the day's own, and an exact match from one that is less."""
    if first_break:
        return "break" if first_break == day else "older break"
    if status not in ("match", "closed") or basis in (None, "exact"):
        return status
    return "accepted" if basis in ("accepted", "carried-gap") else "near match"


def worst_first(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Within a status, those with something to say come first; then the desk's order holds."""
    return sorted(outcomes, key=lambda each: (WORST_FIRST.index(each.shown), not each.summary()))


def tally(statuses: Sequence[str]) -> str:
    return ", ".join(f"{statuses.count(s):,} {s}" for s in WORST_FIRST if s in statuses)


def _as_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return iso(value) if isinstance(value, dt.date) else value
