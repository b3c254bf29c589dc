"""Weighs how far the official levels bear out a change, and picks the change that leads."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.breaks import stretch_of
from indexcore.control.diagnosis.fitting import significant
from indexcore.control.diagnosis.hypothesis import FittedHypothesis
from indexcore.control.diagnosis.search import Search, TriedHypothesis
from indexcore.control.diagnosis.situation import Situation

BEYOND_DOUBT = 0.99
LIKELY = 0.9

_TELLING_DAYS = 20  # for a gap that is older than the official levels
_SLIGHT_DOUBT = 0.1


@dataclass(frozen=True)
class Support:
    situation: Situation
    result: TriedHypothesis

    @property
    def choices(self) -> int:
        return self.result.hypothesis.choices + self.result.fitted_values

    @property
    def levels(self) -> int:
        """How many official levels match from the break on, up to the next break that lasts."""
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
        """Whether the value only repeats or jumps, as among many inputs some do by chance."""
        hypothesis = self.result.hypothesis
        return hypothesis.prior_class == "doubtful" and hypothesis.prior < _SLIGHT_DOUBT

    @property
    def has_a_missing_level(self) -> bool:
        """Whether it is a holiday that the official file, otherwise complete, also lacks."""
        lacking = self.situation.found.replica_only
        is_that_day = any(self.result.hypothesis.group == ("holiday", day) for day in lacking)
        return is_that_day and len(lacking) <= priors.FEW_LEFT_OUT

    @property
    def may_be_rounding_noise(self) -> bool:
        """Whether the gap is a last digit, which very many things could have moved."""
        situation, hypothesis = self.situation, self.result.hypothesis
        if hypothesis.prior >= priors.DOUBTFUL or not situation.target.is_near_rounding_noise:
            return False
        largest = np.abs(situation.found.difference[situation.target.at :]).max()
        is_picked = bool(self.result.fitted_values) or not hypothesis.throughout
        only_last_digits = bool(largest < 1.5 * situation.found.tick)
        return (
            situation.stands_alone
            or hypothesis.prior_class == "rare"
            or (is_picked and only_last_digits)
        )

    @property
    def rules_out_a_wrong_level(self) -> bool:
        """Whether it resolves more than its own level and one more last digit."""
        return not self.situation.stands_alone or self.breaks_removed > 2

    @property
    def is_undated(self) -> bool:
        """Whether it is a number that differs since before the anchor, and so since any day."""
        hypothesis = self.result.hypothesis
        is_a_number = hypothesis.kind == "parameter" and bool(self.result.fitted_values)
        return is_a_number and hypothesis.throughout and bool(self.situation.definition.anchor)

    @property
    def is_unconfirmed(self) -> bool:
        """Whether it estimates one day's inputs of a bond index, which no later level tests."""
        result, hypothesis = self.result, self.result.hypothesis
        if not (self.situation.replica.bonds and isinstance(hypothesis, FittedHypothesis)):
            return False
        is_passing = result.change.last < dt.date.max and not hypothesis.is_evident
        return is_passing and self.breaks_removed <= result.fitted_values

    @property
    def is_not_a_round_number(self) -> bool:
        """Whether a fee or cap has more digits than people choose, so may fit by chance."""
        hypothesis, implied = self.result.hypothesis, self.result.implied
        if not (isinstance(hypothesis, FittedHypothesis) and hypothesis.round_numbers and implied):
            return False
        value = float(implied.values[0])
        return value != significant(value, 3) and bool(np.isfinite(implied.most[0]))

    @property
    def is_overfitted(self) -> bool:
        """Whether it resolves no more days than it has choices, or leaves most of its stretch."""
        result, target = self.result, self.situation.target
        is_current = result.change.last >= self.situation.day and not self.is_slight_doubt
        if result.hypothesis.prior_class == "doubtful" and (
            is_current or result.hypothesis.prior >= priors.DOUBTFUL
        ):
            return False
        together = stretch_of(target, self.situation.before.breaks.listed)
        left = [each for each in together if result.outcome.breaks.on(each.day)]
        if self.levels <= self.choices:
            return bool(left) or result.fitted_values > 1
        convincing = result.probability >= BEYOND_DOUBT and not target.is_near_rounding_noise
        return len(left) > max(len(together) / 2, 1) and not convincing


def leading(search: Search) -> TriedHypothesis | None:
    """The cause that comes first. None if a wrong level, or one that was not tried, is likelier."""
    weighed = (Support(search.situation, each) for each in search.resolving)
    return next((e.result for e in weighed if not e.is_overfitted and _leads(search, e)), None)


def _leads(search: Search, evidence: Support) -> bool:
    situation, hypothesis = search.situation, evidence.result.hypothesis
    probability = evidence.result.probability
    if evidence.is_slight_doubt:
        return probability > (LIKELY if situation.stands_alone else 0.5)
    if hypothesis.prior_class == "doubtful":
        return probability > search.unknown
    if situation.is_newest and not evidence.has_a_missing_level:
        # A sole official level may be off for a reason that is years old.
        sole = hypothesis.throughout and not situation.confirmed
        # After an anchor there is only one return, which some rule or other always fits.
        sole &= not (hypothesis.kind == "parameter" and situation.definition.anchor)
        return sole and hypothesis.prior_class == "common" and probability >= LIKELY
    if hypothesis.prior_class == "rare":
        signs = max(evidence.levels, evidence.breaks_removed) + evidence.has_a_missing_level
        return probability >= LIKELY and signs > evidence.choices
    if hypothesis.prior_class == "guess":
        guessed = sum(
            e.probability for e in search.resolving if e.hypothesis.prior_class == "guess"
        )
        needed = search.unknown if situation.stands_alone else LIKELY
        return guessed > needed and not situation.target.is_near_rounding_noise
    if situation.stands_alone:
        # The answer "this level or an input" can name all that fit a single level. It would
        # mislead where the doubt is only about which setting differs.
        return (search.of_settings if hypothesis.kind == "parameter" else probability) >= LIKELY
    return probability > search.unknown
