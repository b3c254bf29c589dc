"""Says what a break's first day implies, where no cause accounts for it."""

from collections.abc import Iterator, Sequence

from indexcore.control.diagnosis.breaks import Break
from indexcore.control.reconcile import Reconciliation
from indexcore.methodologies.registry import dependence_of

_SHARP_ENOUGH = 0.1  # of the exposure
_LARGEST = 2  # times the cap; beyond that, the exposure is not what differs


def remark(found: Reconciliation, breaks: Sequence[Break]) -> str:
    """The implied return and exposure of one stretch, once `found` allows for all other causes."""
    return " ".join(["No cause that was tried accounts for it.", *_sentences(found, breaks)])


def _sentences(found: Reconciliation, breaks: Sequence[Break]) -> Iterator[str]:
    if breaks[0].at == 0 and not found.rows[0]:
        yield "The levels differ on the first day itself: check start_date and start_level."
        return
    if breaks[0].at == 0:
        yield f"The gap is there on the first official day, {found.days[0]}."
        if not (breaks := breaks[1:]):
            yield "The daily returns since then agree."
            return
    first = breaks[0]
    at, row = first.at, int(found.rows[first.at])
    official = found.official[at] / found.official[at - 1] - 1
    replica = found.unrounded[at] / found.unrounded[at - 1] - 1
    adjacent = row - found.rows[at - 1] == 1
    when = f"On {first.day}" if adjacent else f"From {found.days[at - 1]} to {first.day}"
    yield f"{when} the implied return is {official:.4%}, against the replica's {replica:.4%}."
    if all(abs(each.gap) < each.rounding_error + found.tick for each in breaks):
        yield (
            "That is no more than a last digit, which points to a very small difference, such as "
            "one day's rate, on that day or an earlier one."
        )
    elif (
        adjacent
        and (terms := dependence_of(found.calculation).exposure(row))
        and terms.excess_return
    ):
        exposure, excess, cap = terms
        implied = exposure + (official - replica) / excess
        rounding_error = found.tick / found.official[at] / abs(excess)
        if rounding_error <= _SHARP_ENOUGH * exposure and 0 <= implied <= _LARGEST * cap:
            yield (
                f"The implied exposure is {implied:.1%} (give or take {rounding_error:.1%} for "
                f"rounding), against {exposure:.1%}."
            )
