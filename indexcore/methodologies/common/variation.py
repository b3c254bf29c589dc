"""How the diagnosis varies a parameter. A field declares it as `Annotated[float, Fitted(...)]`.

A live number that declares nothing is tried all the same: a whole number as `Neighbours`, and any
other as `Fitted`. Every choice of a `Literal`, and every reading's alternative, is tried too.
"""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from pydantic.fields import FieldInfo


@dataclass(frozen=True)
class Fitted:
    """Its value is estimated from the official levels, also from a date if it can be amended."""

    usual_change: float = 0.0  # by how much the provider's value may plausibly differ
    share: float = 1 / 3  # of the value, which counts instead if that is more
    # Multiples of the value from which a fit starts. A cap that does not bind has no slope.
    starts: tuple[float, ...] = (1.0,)
    no_limit: float | None = None  # of a cap: a value at which it never binds
    accrues: bool = False  # it is a rate a year, so it opens no sudden gap
    at_rebalance: bool = False  # an amendment acts from the next rebalance, and not at once
    zero_if_empty: bool = False  # it is tried even where the definition leaves it out
    signed: bool = False  # it may be negative; this follows from the field's limits


@dataclass(frozen=True)
class Among:
    """The usual values, each of which is tried."""

    values: tuple[float, ...]


@dataclass(frozen=True)
class Neighbours:
    """A whole number, which is tried one lower and one higher."""


@dataclass(frozen=True)
class NotVaried:
    """No other number is tried, as for a weight, which cannot change alone."""


Variation: TypeAlias = Fitted | Among | Neighbours | NotVaried

DAY_BASES = Among((360, 365))
DAYS_A_YEAR = Among((250, 252, 260, 365))


def variation_of(field: FieldInfo, value: Any, is_live: bool) -> Variation:
    """What the field declares, or else what suits its value."""
    variation = next((each for each in field.metadata if isinstance(each, Variation)), None)
    if variation is None:
        if not is_live or type(value) not in (int, float):
            return NotVaried()
        variation = Neighbours() if isinstance(value, int) else Fitted()
    if isinstance(variation, Fitted):
        limits = [getattr(each, "ge", getattr(each, "gt", -1)) for each in field.metadata]
        return replace(variation, signed=all(each < 0 for each in limits))
    return variation
