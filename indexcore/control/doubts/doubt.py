"""A doubt about inputs as typed facts, and its words."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from indexcore.english import counted, first_few

Code: TypeAlias = Literal["jump", "stale", "repeated-file"]
InputKind: TypeAlias = Literal["price", "fx", "rate", "bid"]

_NAMED = 3
_NOUNS = {"price": "fund price", "fx": "exchange rate", "rate": "rate", "bid": "bond price"}


class DoubtedValue(NamedTuple):
    subject: str  # a series, or a bond's ISIN
    kind: InputKind
    day: dt.date
    value: float
    before: float  # the input's previous value

    @property
    def move(self) -> float:
        """In percentage points for a rate, and otherwise as a fraction."""
        return self.value - self.before if self.kind == "rate" else self.value / self.before - 1


@dataclass(frozen=True)
class Doubt:
    code: Code
    subject: str  # a series; "prices" for bonds; empty for a repeated file
    day: dt.date  # of the first doubted value, so it stays while a stale value lasts
    values: tuple[DoubtedValue, ...]  # the newest of each input concerned

    @property
    def key(self) -> tuple[Code, str, dt.date]:
        """The same for one fault on every morning, and for every index on one source."""
        return self.code, self.subject, self.day

    @property
    def subjects(self) -> tuple[str, ...]:
        return tuple(each.subject for each in self.values)

    def __str__(self) -> str:
        return _SENTENCES[self.code](self.values, self.day)


def _jump(values: tuple[DoubtedValue, ...], day: dt.date) -> str:
    def moved(each: DoubtedValue) -> str:
        size = f"{each.move:+.3g} points" if each.kind == "rate" else f"{each.move:+.1%}"
        return f"{each.subject} moves by {size} from {each.before:.10g} to {each.value:.10g}"

    named = first_few([moved(each) for each in values], _NAMED)
    whose = "its" if len(values) == 1 else "their"
    return f"On {day}, {named}, far beyond {whose} recent moves."


def _stale(values: tuple[DoubtedValue, ...], day: dt.date) -> str:
    named = first_few([f"{each.subject} stays at {each.value:.10g}" for each in values], _NAMED)
    whose = "its" if len(values) == 1 else "their"
    return f"From {day}, {named}, which {whose} history makes unlikely."


def _repeated_file(values: tuple[DoubtedValue, ...], day: dt.date) -> str:
    kinds = [each.kind for each in values]
    counts = " and ".join(counted(kinds.count(kind), _NOUNS[kind]) for kind in dict.fromkeys(kinds))
    named = first_few([each.subject for each in values], _NAMED)
    return (
        f"The inputs of {day} look like a copy of the day before: {counts} ({named}) all repeat "
        "their previous value."
    )


_SENTENCES = {"jump": _jump, "stale": _stale, "repeated-file": _repeated_file}
