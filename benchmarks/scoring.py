"""Whether a diagnosis names the planted faults. docs/reference/checking.md gives the rules."""

import math
from collections.abc import Sequence

from benchmarks.scenes import Fault, Scene
from indexcore.control.findings import Cause
from indexcore.methodologies.common.wording import as_text

_LEEWAY = 1.1  # a needed value is worked out from a slope
_VALUE_APART = 0.02  # an implied number may be off by this share


def is_open_answer(cause: Cause) -> bool:
    """It says that a level or one of that day's inputs is wrong, and not which."""
    return cause.code in ("level-or-input", "some-input", "anchor-or-input")


def names(scene: Scene, cause: Cause, fault: Fault) -> bool:
    """What a named cause cannot be told from does not count."""
    if not is_open_answer(cause):
        return (
            cause.code in fault.codes
            and (not fault.subjects or bool({*fault.subjects} & {*cause.subjects}))
            and _gives_the_day(cause, fault)
            and _gives_the_value(cause, fault)
        )
    if cause.date != f"{fault.day:%Y-%m-%d}":
        return False
    if fault.level_error:
        return cause.code in fault.codes
    if {*fault.codes} & {"their-missed-coupon", "their-missed-event", "their-bid-for-ask"}:
        return any(
            each.code in fault.codes
            and each.subject in (fault.subjects or (each.subject,))
            and each.since == f"{fault.since:%Y-%m-%d}"
            for each in cause.alternatives
        )
    return any(
        each.input == fault.input
        and each.needed is not None
        and abs(each.needed - scene.their_value(fault)) <= _LEEWAY * each.give_or_take
        for each in cause.needed
    )


def _gives_the_day(cause: Cause, fault: Fault) -> bool:
    first, last = cause.since_range or (cause.since or "", cause.since or "")
    return fault.since is None or first <= f"{fault.since:%Y-%m-%d}" <= last


def _gives_the_value(cause: Cause, fault: Fault) -> bool:
    if fault.value is None or cause.subject not in fault.subjects:
        return True  # or it is the second of two settings with the same effect
    if not isinstance(fault.value, float):
        return as_text(cause.theirs) == fault.value
    if cause.theirs_range is None:  # a cap that never binds
        return isinstance(cause.ours, float) and fault.value > cause.ours
    low, high = cause.theirs_range
    return low * (1 - _VALUE_APART) <= fault.value <= (high or math.inf) * (1 + _VALUE_APART)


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
