"""Failures under stock xlwings, whose wrappers would show an exception as text."""

from typing import Any

from .callers import CallingCell
from .failures import reason_for

reasons: dict[CallingCell | None, str] = {}  # under None, the latest


def failed(place: CallingCell, name: str, error: Exception, given: tuple[Any, ...]) -> Any:
    """Keeps the reason, and gives an array that Excel refuses with #VALUE!.

    pywin32 cannot send an error value, but it sends None as Null, which no cell can hold.
    """
    nested_failure = place in reasons and [["#VALUE!"]] in given
    if not nested_failure:
        reasons[place] = reasons[None] = f"{name}: {reason_for(error)}"
    return [[f"#VALUE! {reasons[place]}"], [None]]


def succeeded(place: CallingCell, name: str) -> None:
    if reasons.get(place, "").startswith(f"{name}:"):
        del reasons[place]
