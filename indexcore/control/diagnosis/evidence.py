"""How far the official levels bear out a change that mends a break, and which change leads."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from indexcore.control.diagnosis import odds
from indexcore.control.diagnosis.breaks import stretch_of
from indexcore.control.diagnosis.fitting import significant
from indexcore.control.diagnosis.search import Result, Search
from indexcore.control.diagnosis.trials import Fit, Situation

BEYOND_DOUBT = 0.99
LIKELY = 0.9

_TELLING_DAYS = 20  # for a gap that is older than the official levels
_SLIGHT_DOUBT = 0.1


@dataclass(frozen=True)
class Evidence:
    situation: Situation
    result: Result

    @property
    def choices(self) -> int:
        return self.result.suspect.choices + self.result.fitted_values

    @property
    def levels(self) -> int:
        """The official levels that match from the break on, up to the next break that lasts."""
        result, day = self.result, self.situation.target.day
        days = result.outcome.found.days
        days = days[days >= day]
        for each in (each for each in result.outcome.breaks.listed if each.day > day):
            days = days[days != each.day] if each.kind == "single" else days[days < each.day]
        if self.situation.is_steady and (result.fitted_values or len(days) < _TELLING_DAYS):
            return 1  # the gap is one number, however many days carry it
        return len(days)

    @property
    def breaks_removed(self) -> int:
        return len(self.situation.before.breaks.listed) - len(self.result.outcome.breaks.listed)

    @property
    def is_slight_doubt(self) -> bool:
        """Among many inputs, some value always repeats or leaps by chance."""
        suspect = self.result.suspect
        return suspect.standing == "doubtful" and suspect.chance < _SLIGHT_DOUBT

    @property
    def has_a_missing_level(self) -> bool:
        """It is a holiday, and the official file, which is otherwise complete, lacks that day."""
        lacking = self.situation.found.replica_only
        is_that_day = any(self.result.suspect.subject == ("holiday", day) for day in lacking)
        return is_that_day and len(lacking) <= odds.FEW_LEFT_OUT

    @property
    def is_too_faint(self) -> bool:
        """Very many things can move one level by its last digit, or let the last digits drift."""
        situation, suspect = self.situation, self.result.suspect
        if suspect.chance >= odds.DOUBTFUL or not situation.target.is_faint:
            return False
        largest = np.abs(situation.found.difference[situation.target.at :]).max()
        is_picked = bool(self.result.fitted_values) or not suspect.throughout
        only_last_digits = bool(largest < 1.5 * situation.found.tick)
        return (
            situation.stands_alone or suspect.standing == "rare" or (is_picked and only_last_digits)
        )

    @property
    def rules_out_a_wrong_level(self) -> bool:
        """Any estimate mends its own level, and may turn one more last digit by luck."""
        return not self.situation.stands_alone or self.breaks_removed > 2

    @property
    def is_undated(self) -> bool:
        """An anchored history cannot show since when a number has differed."""
        suspect = self.result.suspect
        is_a_number = suspect.kind == "parameter" and bool(self.result.fitted_values)
        return is_a_number and suspect.throughout and bool(self.situation.definition.anchor)

    @property
    def is_untested(self) -> bool:
        """In a bond index a day's prices leave no trace, so later levels test no estimate."""
        result, suspect = self.result, self.result.suspect
        if not (self.situation.replica.bonds and isinstance(suspect, Fit)):
            return False
        is_passing = result.change.last < dt.date.max and not suspect.is_evident
        return is_passing and self.breaks_removed <= result.fitted_values

    @property
    def is_an_odd_number(self) -> bool:
        """People choose round fees and caps, so an odd one may fit only by chance."""
        suspect, implied = self.result.suspect, self.result.implied
        if not (isinstance(suspect, Fit) and suspect.round_numbers and implied):
            return False
        value = float(implied.values[0])
        return value != significant(value, 3) and bool(np.isfinite(implied.most[0]))

    @property
    def is_a_patch(self) -> bool:
        """It mends no more days than it has choices, and the levels then go on differing."""
        result, target = self.result, self.situation.target
        is_current = result.change.last >= self.situation.day and not self.is_slight_doubt
        if result.suspect.standing == "doubtful" and (
            is_current or result.suspect.chance >= odds.DOUBTFUL
        ):
            return False
        together = stretch_of(target, self.situation.before.breaks.listed)
        left = [each for each in together if result.outcome.breaks.on(each.day)]
        if self.levels <= self.choices:
            return bool(left) or result.fitted_values > 1
        convincing = result.probability >= BEYOND_DOUBT and not target.is_faint
        return len(left) > max(len(together) / 2, 1) and not convincing


def leading(search: Search) -> Result | None:
    """None if no named cause is likelier than a wrong level, or a cause that was not tried."""
    weighed = (Evidence(search.situation, each) for each in search.mending)
    return next((e.result for e in weighed if not e.is_a_patch and _leads(search, e)), None)


def _leads(search: Search, evidence: Evidence) -> bool:
    situation, suspect = search.situation, evidence.result.suspect
    probability = evidence.result.probability
    if evidence.is_slight_doubt:
        return probability > (LIKELY if situation.stands_alone else 0.5)
    if suspect.standing == "doubtful":
        return probability > search.unknown
    if situation.is_newest and not evidence.has_a_missing_level:
        # A sole official level may be off for a reason that is years old.
        sole = suspect.throughout and not situation.confirmed
        # After an anchor there is only one return, which some rule or other always fits.
        sole &= not (suspect.kind == "parameter" and situation.definition.anchor)
        return sole and suspect.standing == "common" and probability >= LIKELY
    if suspect.standing == "rare":
        signs = max(evidence.levels, evidence.breaks_removed) + evidence.has_a_missing_level
        return probability >= LIKELY and signs > evidence.choices
    if suspect.standing == "guess":
        guessed = sum(e.probability for e in search.mending if e.suspect.standing == "guess")
        needed = search.unknown if situation.stands_alone else LIKELY
        return guessed > needed and not situation.target.is_faint
    if situation.stands_alone:
        # The answer "this level or an input" can name all that fit a single level. It would
        # mislead where the doubt is only about which setting differs.
        return (search.of_settings if suspect.kind == "parameter" else probability) >= LIKELY
    return probability > search.unknown
