"""Whether a diagnosis names the planted faults. docs/reference/checking.md gives the rules."""

import re
from collections.abc import Sequence

from benchmarks.scenes import Fault, Scene
from indexcore.control.findings import Cause

_LEEWAY = 1.1  # a needed value is worked out from a slope


def is_open_answer(cause: Cause) -> bool:
    """It says that a level or one of that day's inputs is wrong, and not which."""
    return "of that day's inputs" in cause.what or cause.what.startswith("One of the inputs")


def names(scene: Scene, cause: Cause, fault: Fault) -> bool:
    """What a named cause cannot be told from does not count."""
    if not is_open_answer(cause):
        return all(re.search(each, cause.what) for each in fault.patterns) and fault.also(
            cause.what
        )
    if cause.date != f"{fault.day:%Y-%m-%d}":
        return False
    if fault.words:
        return fault.words in cause.summary
    return any(
        each.input == fault.input
        and each.needed is not None
        and abs(each.needed - scene.their_value(fault)) <= _LEEWAY * each.give_or_take
        for each in cause.needed
    )


def leads(scene: Scene, causes: Sequence[Cause], faults: Sequence[Fault]) -> bool:
    """The first cause names the newest fault, and the first of an older break each other one."""
    firsts = list({cause.date: cause for cause in reversed(causes)}.values())[::-1]
    firsts.sort(key=causes.index)
    newest, *older = sorted(faults, key=lambda fault: fault.day, reverse=True)
    return (
        bool(causes)
        and names(scene, causes[0], newest)
        and all(any(names(scene, cause, fault) for cause in firsts[1:]) for fault in older)
    )


def false_explains(scene: Scene, causes: Sequence[Cause], faults: Sequence[Fault]) -> list[Cause]:
    return [c for c in causes if c.explains and not any(names(scene, c, fault) for fault in faults)]


def names_another(scene: Scene, causes: Sequence[Cause], faults: Sequence[Fault]) -> bool:
    """The first cause is one definite change, even if it only "fits", and is no planted fault."""
    first = causes[0]
    is_definite = first.kind != "unknown" and not is_open_answer(first)
    return is_definite and not any(names(scene, first, fault) for fault in faults)
