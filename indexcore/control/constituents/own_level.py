"""A gap that is left when all of the provider's values have entered."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from indexcore.arrays import DAY, Dates, as_date, as_day
from indexcore.control.constituents.roots import CHANCE
from indexcore.control.constituents.trials import Trial
from indexcore.control.reconcile import Reconciliation
from indexcore.errors import InputError
from indexcore.methodologies.common.holdings import Pinned, ProviderChange

SEVERAL_LEVELS = 3
BEYOND_ROUNDING = 2.5  # last digits, summed over the days

_SOME_LUCK = 0.2
_OF_A_DAY = ("their-bid-for-ask", "their-missed-coupon", "their-missed-event")
_WEEKEND = 4 * DAY


@dataclass(frozen=True)
class Fit:
    """A change that the files do not show, and with which every level matches."""

    change: ProviderChange
    explains: bool  # on more evidence than chance would give
    is_likely: bool  # the gap is more than rounding could have made or removed


@dataclass(frozen=True)
class OwnLevel:
    """A day whose level does not follow from the provider's own values."""

    date: dt.date
    follows: float  # from its values, by our rules
    stated: float
    is_certain: bool  # the day before is known too, so the gap cannot be an older one
    is_slight: bool  # one last digit, which a slow drift can make
    not_stated: tuple[str, ...]  # what the file lacks, and our calculation supplied
    clause: str


class Rest:
    def __init__(self, trial: Trial) -> None:
        self._trial = trial
        self.pinned = self._pinned(trial)
        self.found = trial.reconciled(self.pinned.levels) if self.pinned else trial.found
        self.broken: Dates = trial.breaks_in(self.found)

    @staticmethod
    def _pinned(trial: Trial) -> Pinned | None:
        return trial.holdings.pinned(trial.tally.agreed, trial.provider_levels)

    def own_level(self) -> OwnLevel | None:
        """The newest day with a closing file on which a gap arises, or else has arisen."""
        found, covered = self.found, self._trial.tally.covered
        closing = {
            each.date: each.fields for each in covered if each.moment in ("close", "after-close")
        }
        if found is None:
            return None
        own = np.isin(found.days, self.broken) & np.isin(
            found.days, np.array(list(closing), "M8[D]")
        )
        if not own.any():
            return None
        at = int(
            np.flatnonzero(own & found.return_breaks if (own & found.return_breaks).any() else own)[
                -1
            ]
        )
        day, needed = found.days[at], self._trial.holdings.SETTLING
        lacking = tuple(any_of[0] for any_of in needed if not {*any_of} & {*closing[day]})
        is_certain = (
            not lacking and bool(found.return_breaks[at]) and self._is_known_before(found, at)
        )
        follows = (
            found.official[at] - found.step[at]
            if at and found.broken[at - 1]
            else found.replica[at]
        )
        follows = round(float(follows), found.calculation.definition.decimals)
        stated, clause = float(found.official[at]), found.calculation.definition.clause("level")
        is_slight = abs(follows - stated) < 1.5 * found.tick
        return OwnLevel(as_date(day), follows, stated, is_certain, is_slight, lacking, clause)

    def _is_known_before(self, found: Reconciliation, at: int) -> bool:
        """The level before, and the values that gave it. An anchor does not vouch for those."""
        if not at or found.rows[at - 1] != found.rows[at] - 1:
            return False
        day, before = found.days[at], found.days[at - 1]
        has_values = any(
            each.date == (day if each.moment == "open" else before) and each.side != "pro-forma"
            for each in self._trial.tally.covered
        )
        return has_values or (before in found.compared and not found.broken[at - 1])

    def fits(self) -> list[Fit]:
        found, trial = self.found, self._trial
        if found is None or not self.broken.size or self.broken[0] not in found.days:
            return []
        day, own = self.broken[0], np.isin(found.days, self.broken)
        gaps = (found.official - found.unrounded)[own]
        changes = [
            *trial.holdings.unseen(day, float(gaps[0])),
            *trial.other_settings(),
            *trial.other_calendars(day),
        ]
        fitting = [(each, after) for each in changes if (after := self._mended(each))]
        # A change under which the file reads in the usual way is the better for it.
        fewest = min([len(after.tally.forms) for _, after in fitting], default=0)
        best = [each for each, after in fitting if len(after.tally.forms) == fewest]
        digits = np.maximum(np.abs(found.step[own & found.return_breaks]) / found.tick, 1.0)
        luck = len(changes) / np.prod(digits[:20])
        explains = len(best) == 1 and luck < CHANCE
        is_large = np.abs(gaps).sum() > BEYOND_ROUNDING * found.tick
        # Of many settings, one will often give a single level. Few events fall on its very day.
        is_telling = (
            len(gaps) >= SEVERAL_LEVELS or luck < _SOME_LUCK or any(each.day for each in best)
        )
        dated = (as_day(each.day) for each in best if each.day and each.code in _OF_A_DAY)
        is_on_its_day = any(day - _WEEKEND <= own_day <= day for own_day in dated)
        is_likely = bool(
            (is_large and is_telling) or is_on_its_day or fewest < len(trial.tally.forms)
        )
        return [Fit(each, bool(explains), is_likely) for each in best]

    def _mended(self, change: ProviderChange) -> Trial | None:
        after = self._trial.after(change)
        try:
            if not self.pinned and after.broken.size:
                return None
            rest = Rest(after)
        except InputError:
            return None
        fits = rest.found is not None and not (rest.broken.size or after.has_new_disagreements)
        return after if fits else None
