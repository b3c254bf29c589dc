"""What a check found, as data and in words."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from indexcore.control.comparison import comparison_lines
from indexcore.control.reconcile import BREAK, INCOMPLETE, MATCH, Reconciliation
from indexcore.methodologies.common.wording import as_text

if TYPE_CHECKING:
    from indexcore.control.constituents.comparison import Comparison

Value: TypeAlias = float | str | bool | None  # a percentage is a fraction, and a date is text


def as_value(value: Any) -> Any:
    """The value as JSON holds it, without the last digits that a change of unit leaves behind."""
    value = value.item() if isinstance(value, np.generic) else value
    if pd.isna(value) is True:
        return None
    if isinstance(value, float):
        return float(f"{value:.13g}") + 0.0
    return value if isinstance(value, str | int) else as_text(value)


@dataclass(frozen=True)
class NeededValue:
    """The value of one input that would give a day's official level."""

    input: str  # a series, or a bond's ISIN for its bid
    date: str
    used: float
    needed: float | None  # None if no value would
    give_or_take: float  # for the rounding of the level


@dataclass(frozen=True)
class Alternative:
    """Another change that would give the same levels. Its fields are those of a `Cause`."""

    code: str
    subject: str | None
    ours: Value
    theirs: Value
    since: str | None


@dataclass(frozen=True)
class Cause:
    """A change that was tried by recalculating, or what is known of a break that none mends."""

    summary: str
    explains: bool  # the recalculation matches, on more evidence than chance would give
    removes: float  # the share of the difference that it removes
    kind: str  # "parameter", "series", "holiday", "bond", "official" or "unknown"
    what: str = ""  # the change alone, without the verdict
    ties: tuple[str, ...] = ()  # other changes with which every level matches too
    date: str = ""  # of the break that it is about
    needed: tuple[NeededValue, ...] = ()  # where the level or any one input may be wrong
    code: str | None = None  # the kind of fault; None only where release 0.2.0 stored the cause
    subject: str | None = None  # the series, ISIN or parameter, or the first of several
    ours: Value = None
    theirs: Value = None  # the provider's value, stated or implied
    headline: str = ""  # the first sentence of `summary`, which is all of it unless given
    subjects: tuple[str, ...] = ()
    since: str | None = None  # the fault's first day, which may lie before the break
    theirs_range: tuple[float, float | None] | None = None  # the values that fit; None is no limit
    since_range: tuple[str, str] | None = None  # the days from which an amendment would fit
    alternatives: tuple[Alternative, ...] = ()  # the other changes that `summary` names

    def __post_init__(self) -> None:
        if not self.headline:
            object.__setattr__(self, "headline", self.summary)
        if self.subject and not self.subjects:
            object.__setattr__(self, "subjects", (self.subject,))

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Cause":
        """Reverses `dataclasses.asdict`, also after a passage through JSON, of any release."""
        read: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in fields.items()
        }
        read["needed"] = tuple(NeededValue(**each) for each in read.get("needed", ()))
        read["alternatives"] = tuple(Alternative(**each) for each in read.get("alternatives", ()))
        if "headline" not in read:  # release 0.2.0 stored the summary alone
            read["headline"] = re.split(r"(?<=\.) (?=[A-Z])", read["summary"])[0]
        return cls(**read)


@dataclass(frozen=True)
class Findings:
    reconciliation: Reconciliation
    causes: tuple[Cause, ...] = ()  # the newest break's first, and of those the likeliest
    remark: str = ""  # where no cause accounts for a break: what its first day implies
    files: "Comparison | None" = None  # with the provider's files, or a second source

    @property
    def first_break(self) -> dt.date | None:
        days = [self.reconciliation.first_break, *(self.files.breaks if self.files else ())]
        return min(filter(None, days), default=None)

    @property
    def status(self) -> str:
        return BREAK if self.first_break else completeness(self.reconciliation, self.files)

    def lines(self, *, with_files: bool = True) -> list[tuple[str, str]]:
        """Labels and texts, for the console and the reconciliation sheet."""
        files = self.files if with_files else None
        levels = comparison_lines(self.reconciliation, bounded=not (files and files.needs_no_bound))
        causes = [(f"Cause {n}", each.summary) for n, each in enumerate(self.causes, start=1)]
        remark = [("Unexplained", self.remark)] if self.remark else []
        return levels + (files.lines() if files else []) + causes + remark


def completeness(found: Reconciliation, files: "Comparison | None") -> str:
    """The status if nothing differs. Without any official level, the provider's files decide."""
    if files and (files.awaited or files.lacking):
        return INCOMPLETE
    if (
        files
        and files.has_statements
        and not (found.compared.size or found.awaited.size or found.held_back.size)
    ):
        return MATCH
    return found.completeness
