"""Weighs how far the official levels bear out a change, and picks the change that leads."""

from dataclasses import dataclass

from indexcore.control.diagnosis import priors
from indexcore.control.diagnosis.search import Search, TriedHypothesis
from indexcore.control.diagnosis.situation import Situation

BEYOND_DOUBT = 0.99

_LIKELY = 0.9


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
        outcome, day = self.result.outcome, self.situation.target.day
        days = outcome.found.days[outcome.found.days >= day]
        for each in (each for each in outcome.breaks.listed if each.day > day):
            days = days[days != each.day] if each.kind == "single" else days[days < each.day]
        return len(days)

    @property
    def has_a_missing_level(self) -> bool:
        """Whether it is a holiday that the official file, otherwise complete, also lacks."""
        lacking = self.situation.found.replica_only
        is_that_day = any(self.result.hypothesis.group == ("holiday", day) for day in lacking)
        return is_that_day and len(lacking) <= priors.FEW_LEFT_OUT


def leading(search: Search) -> TriedHypothesis | None:
    """The cause that comes first. None if a wrong level, or one that was not tried, is likelier."""
    return next((each for each in search.resolving if _leads(search, each)), None)


def _leads(search: Search, result: TriedHypothesis) -> bool:
    situation, hypothesis = search.situation, result.hypothesis
    is_doubtful, is_rare = (hypothesis.prior_class == each for each in ("doubtful", "rare"))
    if is_doubtful and hypothesis.prior >= priors.SLIGHT_DOUBT:
        return result.probability > search.unknown
    support = Support(situation, result)
    is_overfitted = support.levels + support.has_a_missing_level <= support.choices
    # With no level before it, the newest may be off for a reason that is years old.
    is_one_return = situation.is_newest and (situation.target.at or not hypothesis.throughout)
    if is_overfitted and not is_doubtful and (is_one_return or is_rare):
        return False
    # For a single level there is the open answer, which names all that fit and misleads nobody.
    if is_rare or (situation.stands_alone and hypothesis.prior_class != "guess"):
        return result.probability >= _LIKELY
    return result.probability > search.unknown
