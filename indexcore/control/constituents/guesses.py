"""The causes that levels alone suggest, less those that the files or a second source rule out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from indexcore.control.constituents.causes import OF_EARLIER_DAYS
from indexcore.control.constituents.own_level import SEVERAL_LEVELS
from indexcore.control.constituents.second_source import SecondSource
from indexcore.control.constituents.trials import Trial, possible
from indexcore.control.findings import Cause
from indexcore.errors import InputError
from indexcore.methodologies.common.holdings import ProviderChange

_OF_A_SETTING = ("parameter", "amendment")
_OF_THE_LEVEL = ("own-level", "level-or-earlier")
_ALL_OF_IT = 0.99
_OF_OUR_VALUE = "our-"


@dataclass(frozen=True, eq=False)
class Witnesses:
    trial: Trial
    second_source: SecondSource | None

    def rule_out(self, cause: Cause) -> bool:
        if cause.code in _OF_A_SETTING:
            return self._contradict(cause)
        if not (cause.subject and cause.since and cause.kind in ("series", "bond")):
            return False
        day, second = np.datetime64(cause.since, "D"), self.second_source
        if (
            second
            and str(cause.code).startswith(_OF_OUR_VALUE)
            and second.confirms(cause.subject, day)
        ):
            return True
        return isinstance(cause.theirs, float) and any(
            ((each.subjects == cause.subject) & (each.dated == day)).any()
            for each in self.trial.tally.agreed
            if each.field in self.trial.holdings.INPUTS
        )

    def _contradict(self, cause: Cause) -> bool:
        """Whether values that agree would no longer do so."""
        if not (self.trial.statements and cause.subject and cause.theirs is not None):
            return False
        name = cause.subject + f"@{cause.since}" * (cause.code == "amendment")
        after = self.trial.after(
            ProviderChange(code="parameter", subject=name, settings={name: cause.theirs})
        )
        try:
            return possible(after) and after.has_new_disagreements
        except InputError:
            return False


def with_guesses(
    shown: Sequence[Cause], guessed: Sequence[Cause], witnesses: Witnesses
) -> tuple[Cause, ...]:
    """What the files show comes first, unless it is only a level, or an echo of earlier days."""
    named = {(each.subject, each.since) for each in shown if each.subject}
    has_level = any(each.code in _OF_THE_LEVEL for each in shown)
    kept = [
        each
        for each in guessed
        if (each.subject, each.since) not in named
        and not (has_level and (each.needed or each.kind in ("unknown", "official")))
        and not witnesses.rule_out(each)
    ]
    first = shown[0].code if shown else None
    # A gap that is older than the files leaves a cause that fits several levels as the best lead.
    is_older = first == "level-or-earlier" and len(witnesses.trial.broken) >= SEVERAL_LEVELS
    leading = [
        each
        for each in kept
        if (
            each.explains
            and first in (*_OF_THE_LEVEL, *OF_EARLIER_DAYS)
            and each.kind != "official"
        )
        or (is_older and each.removes >= _ALL_OF_IT)
    ]
    if any(each.explains for each in shown):
        return (*leading, *shown)
    return (*leading, *shown, *(each for each in kept if each not in leading))
