"""The comparison with the official levels, in words."""

import numpy as np

from indexcore.arrays import Dates
from indexcore.control.reconcile import Reconciliation
from indexcore.english import counted, first_few

AFTER_THE_END = "Not checked, after the end"

_DAYS_LISTED = 5


def comparison_lines(found: Reconciliation, *, bounded: bool = True) -> list[tuple[str, str]]:
    """Not `bounded` where the provider's own holdings have replaced the anchor's bound."""
    decimals = found.calculation.definition.decimals
    within = f", within {found.tolerance:g} points" if found.tolerance else ""
    compared, anchor = found.compared, found.calculation.definition.anchor
    period = f", {compared[0]} to {compared[-1]}{within}" if compared.size else ""
    facts = [("Compared", counted(len(compared), "day") + period), *_anchor_lines(found, bounded)]
    if not found.supplied.dates.size:
        return [("Compared", "No official level was given."), *facts[1:]]
    if found.held_back.size or (found.late and found.awaited.size):
        facts.append(("Late inputs", _late(found)))
    if found.awaited.size:
        facts.append(("Not confirmed", _awaited(found)))
    if found.first_break:
        facts.append(("First break", _first_break(found)))
    if found.broken.any():
        worst = int(np.argmax(np.abs(found.difference) * found.broken))
        carried = int((found.broken & ~found.return_breaks).sum())
        facts += [
            ("Breaks in the daily return", _listed(found.days[found.return_breaks])),
            ("Gap merely carried forward", counted(carried, "day")),
            (
                "Largest difference",
                f"{found.difference[worst]:+.{decimals}f} on {found.days[worst]}",
            ),
        ]
    later = found.calculation.days[found.calculation.days > found.supplied.dates[-1]]
    before = "Not checked, before the anchor" if anchor else "Official, before the start"
    one_sided = {
        "Official level only": found.official_only,
        "Replica level only": found.replica_only,
        "Repeated on a holiday": found.repeated,
        "After the last official level": np.setdiff1d(later, found.awaited),
        AFTER_THE_END: found.after_end,
        before: found.before_first_day,
    }
    return facts + [(label, _listed(days)) for label, days in one_sided.items() if days.size]


def _anchor_lines(found: Reconciliation, bounded: bool) -> list[tuple[str, str]]:
    done = found.calculation
    if (anchor := done.definition.anchor) is None:
        return []
    decimals = done.definition.decimals
    if anchor.is_published:
        said = (
            f"On {anchor.date} at {done.published[0]:.{decimals}f}. That level is taken as given, "
            "so the check covers the moves since then, and no fault from before."
        )
    else:
        said = f"On {anchor.date} at {anchor.level:.10g}, the level of an earlier calculation."
    lines = [("Anchored", said)]
    if bounded and found.possible and done.daily_bound is not None and done.daily_bound.any():
        lowest, highest = found.possible
        lines.append(
            (
                "Matched within",
                "The holdings are not known exactly, which puts a day's move off by at most "
                f"{done.daily_bound.max():.2g} points before rounding. Each official level is "
                "checked against the one before it, so the replica may drift by its last digits. "
                f"The widest range allowed on a day is {(highest - lowest).max():.{decimals}f}.",
            )
        )
    if _only_the_anchor_differs(found):
        lines.append(
            (
                "The anchor is in doubt",
                f"The levels from {found.days[1]} on agree with each other, but not with the "
                f"anchor. Either the level of {anchor.date} is wrong, or the move after it. Check "
                "again with an earlier anchor to find out which.",
            )
        )
    return lines


def _only_the_anchor_differs(found: Reconciliation) -> bool:
    later = found.broken[1:]
    is_first = len(found.compared) < len(found.days)
    return bool(is_first and later.size > 1 and later.all() and not found.return_breaks[2:].any())


def _late(found: Reconciliation) -> str:
    since = min(each.affects for each in found.late)
    return (
        f"Still waiting for {first_few(found.late, _DAYS_LISTED)}. No level from {since} on can be "
        f"judged until then. Supply the values{_or_end_earlier(found)}."
    )


def _awaited(found: Reconciliation) -> str:
    days = first_few(found.awaited.tolist(), _DAYS_LISTED)
    return f"There is no official level for {days}. Supply it{_or_end_earlier(found)}."


def _or_end_earlier(found: Reconciliation) -> str:
    return "".join(f", or end the check earlier with --end {day}" for day in found.days[-1:])


def _first_break(found: Reconciliation) -> str:
    decimals = found.calculation.definition.decimals
    for at in np.flatnonzero(found.days == np.datetime64(found.first_break)):
        return (
            f"{found.first_break}: replica {found.replica[at]:.{decimals}f}, "
            f"official {found.official[at]:.{decimals}f}"
        )
    return f"{found.first_break}: the replica has no level"


def _listed(days: Dates) -> str:
    return f"{counted(len(days), 'day')}: {first_few(days.tolist(), _DAYS_LISTED)}"
