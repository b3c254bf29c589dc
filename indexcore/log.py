"""The data log: everything that was filled, skipped or assumed."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np

from indexcore.arrays import Dates, Flags, as_date

Kind: TypeAlias = Literal[
    "amendment",  # a change of the rules from a date
    "assumed",  # a choice that the data left open
    "event",  # a corporate action that was applied
    "filled",  # an earlier value stands in for a missing one
    "gap",  # a vendor's marker for "no value"
    "ignored",  # a file, column or row that was not used
    "override",  # a value replaced by hand
    "skipped",  # a day without a level
    "successor",  # a rate from outside the guideline
    "suspect",  # data that parse but look wrong
]
Fact: TypeAlias = "str | float | bool | dt.date | tuple[Fact, ...] | None"


@dataclass(frozen=True)
class LogEntry:
    """One line of the log. It may cover a run of days, from `first` to `last`."""

    kind: Kind
    subject: str  # a series id, an ISIN or a file name
    message: str
    first: dt.date | None = None
    last: dt.date | None = None
    warning: bool = False  # warnings are printed one by one; the rest are counted
    # What the message was made from. An entry that an earlier release stored has neither.
    code: str = field(default="", compare=False)
    facts: Mapping[str, Fact] = field(default_factory=dict, compare=False)

    def __str__(self) -> str:
        when = f", {self.first}" if self.first else ""
        if self.last and self.last != self.first:
            when += f" to {self.last}"
        return f"{self.subject}{when}: {self.message}"


@dataclass(frozen=True)
class Notice:
    """One thing that the log can say: a fixed code, and the sentence that its facts make."""

    code: str
    kind: Kind
    sentence: str | Callable[..., str]  # for `str.format`, or a function of the facts
    warning: bool = False

    def about(
        self, subject: str, first: dt.date | None = None, last: dt.date | None = None, **facts: Fact
    ) -> LogEntry:
        """The entry for one day, for the days from `first` to `last`, or for none."""
        word = self.sentence.format if isinstance(self.sentence, str) else self.sentence
        return LogEntry(
            self.kind, subject, word(**facts), first, last or first, self.warning, self.code, facts
        )


def facts_as_json(facts: Mapping[str, Fact]) -> dict[str, Any]:
    """For storing. A date becomes {"date": "2024-03-05"}, so that it comes back as a date."""

    def stored(fact: Fact) -> Any:
        if isinstance(fact, tuple):
            return [stored(each) for each in fact]
        if isinstance(fact, np.generic):
            return stored(fact.item())
        return {"date": fact.isoformat()} if isinstance(fact, dt.date) else fact

    return {name: stored(fact) for name, fact in facts.items()}


def facts_from_json(content: Mapping[str, Any]) -> dict[str, Fact]:
    def read(stored: Any) -> Fact:
        if isinstance(stored, list):
            return tuple(map(read, stored))
        return dt.date.fromisoformat(stored["date"]) if isinstance(stored, dict) else stored

    return {name: read(stored) for name, stored in content.items()}


def runs(days: Dates, flagged: Flags) -> Iterator[tuple[int, dt.date, dt.date]]:
    """Each stretch of consecutive flagged days: its first position, first date and last date."""
    edges = np.flatnonzero(np.diff(flagged, prepend=False, append=False))
    for first, past in zip(edges[::2], edges[1::2], strict=True):
        yield int(first), as_date(days[first]), as_date(days[past - 1])
