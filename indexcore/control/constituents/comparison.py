"""What the provider's files and a second source showed, as data and in words."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from indexcore.arrays import as_days
from indexcore.control.constituents import wording
from indexcore.control.constituents.differences import PRO_FORMA, SECOND_SOURCE, Difference
from indexcore.control.constituents.guesses import Witnesses, with_guesses
from indexcore.control.constituents.own_level import BEYOND_ROUNDING, OwnLevel
from indexcore.control.findings import Cause
from indexcore.control.reconcile import BREAK, INCOMPLETE, MATCH, Reconciliation
from indexcore.english import counted, first_few
from indexcore.inputs.model import Series
from indexcore.log import LogEntry

_LISTED = 10
_A_SELECTION = dt.timedelta(16)  # a pro-forma that is later than this is of another rebalance


@dataclass(frozen=True)
class FileCoverage:
    """What was compared of one kind of file."""

    side: str
    days: tuple[dt.date, ...]
    rows: int
    fields: tuple[str, ...]


@dataclass(frozen=True)
class Given:
    """The provider's values that stand in for what an anchor leaves uncertain."""

    fields: tuple[str, ...]
    days: tuple[dt.date, ...]
    found: Reconciliation = field(repr=False)  # of the levels that they give

    @property
    def bound(self) -> float:
        """In points: the most that their printed digits leave open of a day's move."""
        done = self.found.calculation
        assert done.daily_bound is not None
        return float(done.daily_bound[np.isin(done.days, as_days(self.days))].max())


@dataclass(frozen=True, eq=False)
class Comparison:
    ticker: str
    decimals: int
    coverage: tuple[FileCoverage, ...] = ()
    differences: tuple[Difference, ...] = ()  # largest effect first
    causes: tuple[Cause, ...] = ()
    inferred: tuple[str, ...] = ()  # the roots that no file states, in words
    gap_day: dt.date | None = None
    replica: float | None = None  # this and the next: on that day
    level: float | None = None
    own_level: OwnLevel | None = None
    wrong_levels: tuple[dt.date, ...] = ()  # that only the files show
    is_settled: bool = False  # its causes leave nothing to diagnose
    levels: Series | None = None  # the official ones, and the files' on other days
    awaited: tuple[dt.date, ...] = ()  # days of files that our inputs do not reach yet
    lacking: dt.date | None = None  # the check's last day, or the next rebalance, without a file
    unmatched: tuple[str, ...] = ()
    given: Given | None = None
    log: tuple[LogEntry, ...] = ()
    pro_forma_day: dt.date | None = None  # as in `Evidence`
    accepted: tuple[dt.date, ...] = ()  # the days whose differences are no breaks for that reason
    witnesses: Witnesses | None = field(default=None, repr=False)

    def day_of(self, each: Difference) -> dt.date:
        """The day whose break it is."""
        return (each.side == PRO_FORMA and self.pro_forma_day) or each.date

    def kind_of(self, day: dt.date) -> str:
        """Whether a daily file or the pro-forma shows the day's break."""
        sides = {each.side for each in self._breaking(day)}
        return PRO_FORMA if sides == {PRO_FORMA} else "daily"

    def size_of(self, day: dt.date) -> float | None:
        """The largest effect among the day's differences."""
        effects = [each.largest_effect for each in self._breaking(day) if each.largest_effect]
        largest: float = max(effects, key=abs, default=0.0)
        return round(largest, self.decimals + 2) if effects else None

    def clears(self, kind: str, day: dt.date) -> bool:
        """Whether a file that showed a break has been compared again, and shows none."""
        if kind == PRO_FORMA:
            is_clean = not any(each.is_break and each.side == kind for each in self.differences)
            own = (each for each in self.coverage if each.side == kind)
            return is_clean and any(each.days[-1] - day < _A_SELECTION for each in own)
        daily = (each for each in self.coverage if each.side not in (PRO_FORMA, SECOND_SOURCE))
        return day not in self.breaks and any(day in each.days for each in daily)

    def _breaking(self, day: dt.date) -> list[Difference]:
        return [each for each in self.differences if each.is_break and self.day_of(each) == day]

    @property
    def breaks(self) -> list[dt.date]:
        """The days on which the files show a break, whether or not the official level does."""
        days = {self.day_of(each) for each in self.differences if each.is_break}
        return sorted(days | {*self.wrong_levels})

    @property
    def status(self) -> str:
        """Of the files alone. A level that does not follow from them is a break too."""
        if self.breaks or self.own_level:
            return BREAK
        return INCOMPLETE if self.awaited or self.lacking else MATCH

    @property
    def has_statements(self) -> bool:
        """Whether any file of the provider's was compared."""
        return any(each.side != SECOND_SOURCE for each in self.coverage)

    @property
    def needs_no_bound(self) -> bool:
        """Whether what is taken as given settles every level that was compared."""
        return self.given is not None and set(self.given.found.compared.tolist()) <= {
            *self.given.days
        }

    @property
    def gap(self) -> float | None:
        """Our level less the provider's."""
        if self.replica is None or self.level is None:
            return None
        return round(self.replica - self.level, self.decimals) + 0.0

    @property
    def effects(self) -> float:
        """Those of the daily files, or without any those of the second source."""
        has_files = any(each.side not in (SECOND_SOURCE, PRO_FORMA) for each in self.coverage)
        own = (each for each in self.differences if (each.side == SECOND_SOURCE) != has_files)
        return sum(each.effect for each in own)

    @property
    def remainder(self) -> float | None:
        return None if self.gap is None else self.gap - self.effects

    def with_guesses(self, guessed: Sequence[Cause]) -> tuple[Cause, ...]:
        """Its causes, and those of the diagnosis that it does not rule out."""
        every = (
            with_guesses(self.causes, guessed, self.witnesses) if self.witnesses else self.causes
        )
        if abs(self.gap or 0) > BEYOND_ROUNDING * 10.0**-self.decimals:
            return every
        # Two vendors often differ by enough to move a last digit.
        return tuple(
            sorted(every, key=lambda each: each.code == SECOND_SOURCE and not each.explains)
        )

    def as_dict(self) -> dict[str, Any]:
        own, given = self.own_level, self.given
        return {
            "differences": [each.as_dict() for each in self.differences],
            "gap": None
            if self.gap is None
            else {"date": str(self.gap_day), "points": self.gap, "remainder": self.remainder},
            "own_level": own
            and {
                "date": str(own.date),
                "follows": own.follows,
                "stated": own.stated,
                "is_certain": own.is_certain,
            },
            "files_compared": [
                {
                    "side": each.side,
                    "first": str(each.days[0]),
                    "last": str(each.days[-1]),
                    "days": len(each.days),
                    "rows": each.rows,
                    "fields": list(each.fields),
                }
                for each in self.coverage
            ],
            "files_awaiting_inputs": list(map(str, self.awaited)),
            "no_file": self.lacking and str(self.lacking),
            "unmatched": list(self.unmatched),
            "taken_as_given": list(given.fields) if given else [],
        }

    def summary(self) -> list[tuple[str, str]]:
        """Labels and texts on the whole, without the single differences."""
        lines = [(_LABELS[each.side], _covered(each)) for each in self.coverage]
        if self.awaited:
            days = first_few(self.awaited, 5)
            lines.append(
                ("Not compared", f"Our inputs do not reach the provider's files of {days}.")
            )
        if self.lacking:
            lines.append(("No file", f"The provider's files have nothing of {self.lacking}."))
        if self.unmatched:
            lines.append(("Not matched", first_few(self.unmatched, _LISTED)))
        if self.given:
            lines.append(("Taken as given", self._given(self.given)))
        if not self.differences:
            return [
                *lines,
                *[("Differences", "None, to the printed digits.")] * bool(self.coverage),
            ]
        echoes = sum(each.echoes for each in self.differences)
        more = f", and {counted(echoes, 'other value')} as their echo" * bool(echoes)
        lines.append(
            (
                "Differences",
                f"{len(self.differences):,}{more}. An effect is our level less that with the other "
                "value.",
            )
        )
        if self.remainder is not None and (self.gap or self.effects):
            effects, rest = (
                wording.points(v, self.decimals) for v in (self.effects, self.remainder)
            )
            rounding = ", which is rounding" * (abs(self.remainder) <= 1.001 * 10.0**-self.decimals)
            lines.append(
                (
                    "Gap",
                    f"On {self.gap_day} our level less the provider's is "
                    f"{self.gap:+.{self.decimals}f}. The effects add up to {effects}, and the "
                    f"remainder is {rest}{rounding}.",
                )
            )
        return lines

    def lines(self) -> list[tuple[str, str]]:
        listed = [
            (f"Difference {number}", wording.described(each, self.decimals))
            for number, each in enumerate(self.differences[:_LISTED], start=1)
        ]
        if (more := len(self.differences) - _LISTED) > 0:
            listed.append(("Not listed", f"{more:,} more are in the JSON and in the workbook."))
        return self.summary() + listed

    def _given(self, given: Given) -> str:
        bound = given.bound
        left = (
            f"their printed digits leave a bound of {bound:.1g} points"
            if bound
            else "no bound is needed"
        )
        names = {"weight": "shares, as their weights in the basket"}
        fields = " and ".join(names.get(each, each) for each in given.fields)
        return (
            f"The provider's {fields}. They agree with ours as far as the anchor lets us tell, so "
            f"an error in their last digits would pass. With them, {left} on "
            f"{counted(len(given.days), 'day')}, from {given.days[0]} to {given.days[-1]}."
        )


_LABELS = {
    "closing": "Closing files",
    "opening": "Opening files",
    PRO_FORMA: "Pro-forma",
    SECOND_SOURCE: "Second source",
}


def _covered(each: FileCoverage) -> str:
    first, last = each.days[0], each.days[-1]
    span = str(first) if first == last else f"{counted(len(each.days), 'day')}, {first} to {last}"
    return f"{span}; {counted(each.rows, 'row')}; {', '.join(map(wording.field_name, each.fields))}"
