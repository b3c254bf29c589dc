"""A possible cause of a break, with its prior probability."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from indexcore.arrays import Floats
from indexcore.control.diagnosis.changes import Change
from indexcore.control.diagnosis.discrepancy import Discrepancy

# doubtful: we had reason to doubt it before the break. guess: some value of an input that looks
# sound. rare: nobody reported it.
PriorClass: TypeAlias = Literal["doubtful", "common", "guess", "rare"]


class Reservation(NamedTuple):
    """A reason why a change only "fits" its break."""

    reason: str  # follows "but"
    advice: str = ""


LOOK_UP = "Look up the true value."
UNCONFIRMED = Reservation("the later levels cannot confirm that estimate", LOOK_UP)


@dataclass(frozen=True, kw_only=True)
class Hypothesis:
    kind: str  # as in `Cause`
    prior: float  # before the official levels are seen
    prior_class: PriorClass = "common"
    choices: int = 1  # what was picked to fit, such as a day or a bond; fitted values are added
    group: object = None  # those of one group are versions of one cause
    throughout: bool = False  # it acts on the whole history
    reservation: Reservation | None = None  # which holds however well it fits


@dataclass(frozen=True, kw_only=True)
class FixedHypothesis(Hypothesis):
    what: Discrepancy
    change: Change


@dataclass(frozen=True)
class Implied:
    """Values with which the levels match, and the range of such values."""

    values: Floats
    least: Floats
    most: Floats

    @property
    def first(self) -> tuple[float, tuple[float, float]]:
        """The first value, and its range."""
        return float(self.values[0]), (float(self.least[0]), float(self.most[0]))


@dataclass(frozen=True, kw_only=True)
class FittedHypothesis(Hypothesis):
    """A hypothesis with unknown values, which the official levels imply."""

    what: Callable[[Implied], Discrepancy]
    change: Callable[[Floats], Change]
    start: Floats
    scale: float  # a usual change in one of the values
    density: Callable[[Floats], Floats]  # of each row of values, before the levels are seen
    starts_unchanged: bool = True  # the change at `start` alters nothing
    round_numbers: bool = False  # the true value was chosen by a person


AnyHypothesis: TypeAlias = FixedHypothesis | FittedHypothesis
