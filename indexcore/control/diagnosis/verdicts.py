"""Which of the changes that mend a break leads, and how much may be claimed for it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from indexcore.arrays import as_days
from indexcore.control.diagnosis import odds
from indexcore.control.diagnosis.breaks import Break, stretch_of, stretches
from indexcore.control.diagnosis.search import Result, Search
from indexcore.control.diagnosis.trials import Fit, Outcome
from indexcore.control.findings import Cause
from indexcore.english import counted
from indexcore.methodologies.bond_index.definition import BondDefinition

BEYOND_DOUBT = 0.99
LIKELY = 0.9
WORTH_NAMING = 0.002

_TELLING_DAYS = 20  # for a gap that is older than the official levels
_MOST_TIES = 4
_SLIGHT_DOUBT = 0.1
_EXACT_HIT = 100  # times the rounding: a gap that nothing reproduces by chance


def leading(search: Search) -> Result | None:
    """None if no named cause is likelier than a wrong level, or a cause that was not tried."""
    target, newest = search.situation.target, search.situation.is_newest
    guessed = sum(each.probability for each in search.mending if each.suspect.standing == "guess")
    settings = sum(each.probability for each in search.mending if each.suspect.kind == "parameter")
    for result in search.mending:
        standing, probability = result.suspect.standing, result.probability
        if _is_a_patch(search, result):
            continue
        if standing == "doubtful":
            # Among many inputs, some value always repeats or leaps by chance.
            needed = LIKELY if _stands_alone(search) else 0.5
            leads = probability > (needed if _is_slight(result) else search.unknown)
        elif newest and not _is_a_skipped_day(search, result):
            # A sole official level may be off for a reason that is years old.
            sole = result.suspect.throughout and not search.situation.confirmed
            # After an anchor there is only one return, which some rule or other always fits.
            sole &= not (result.suspect.kind == "parameter" and search.situation.definition.anchor)
            leads = sole and standing == "common" and probability >= LIKELY
        elif standing == "rare":
            skipped = _is_a_skipped_day(search, result)
            needed = BEYOND_DOUBT if target.kind == "single" and not skipped else LIKELY
            evidence = max(_evidence(search, result), _removed(search, result)) + skipped
            leads = probability >= needed and evidence > _choices(result)
        elif standing == "guess":
            needed = search.unknown if _stands_alone(search) else LIKELY
            leads = guessed > needed and not target.is_faint
        elif _stands_alone(search):
            # The answer "this level or an input" can name all that fit a single level. It would
            # mislead where the doubt is only about which setting differs.
            leads = (settings if result.suspect.kind == "parameter" else probability) >= LIKELY
        else:
            leads = probability > search.unknown
        if leads:
            return result
    return None


def _is_a_skipped_day(search: Search, result: Result) -> bool:
    """A holiday on a day for which the provider published nothing rests on more than one number."""
    skipped = search.situation.found.replica_only
    return any(result.suspect.subject == ("holiday", day) for day in skipped)


def _is_slight(result: Result) -> bool:
    return result.suspect.standing == "doubtful" and result.suspect.chance < _SLIGHT_DOUBT


def _stands_alone(search: Search) -> bool:
    situation = search.situation
    groups = stretches(situation.before.breaks.listed)
    return situation.target.kind == "single" and [situation.target] in groups


def _is_too_faint(search: Search, result: Result) -> bool:
    """Very many things can move one level by its last digit, or let the last digits drift."""
    situation, suspect = search.situation, result.suspect
    if suspect.chance >= odds.DOUBTFUL or not situation.target.is_faint:
        return False
    found = situation.found
    only_last_digits = np.abs(found.difference[situation.target.at :]).max() < 1.5 * found.tick
    is_picked = bool(result.fitted_values) or not suspect.throughout
    return _stands_alone(search) or (is_picked and bool(only_last_digits))


def is_untested(search: Search, result: Result) -> bool:
    """In a bond index a day's prices leave no trace in later levels, so those test no estimate."""
    suspect, situation = result.suspect, search.situation
    if not (isinstance(situation.definition, BondDefinition) and isinstance(suspect, Fit)):
        return False
    passes = result.change.last < dt.date.max and not suspect.is_evident
    return passes and _removed(search, result) <= result.fitted_values


def _removed(search: Search, result: Result) -> int:
    return len(search.situation.before.breaks.listed) - len(result.outcome.breaks.listed)


def _is_a_patch(search: Search, result: Result) -> bool:
    """It mends no more days than it has choices, and the levels then go on differing."""
    is_current = result.change.last >= search.situation.day
    if result.suspect.standing == "doubtful" and (
        (is_current and not _is_slight(result)) or result.suspect.chance >= odds.DOUBTFUL
    ):
        return False
    target = search.situation.target
    together = stretch_of(target, search.situation.before.breaks.listed)
    left = [each for each in together if result.outcome.breaks.on(each.day)]
    if _evidence(search, result) <= _choices(result):
        return bool(left) or result.fitted_values > 1
    convincing = result.probability >= BEYOND_DOUBT and not target.is_faint
    convincing |= not result.fitted_values and abs(target.gap) > _EXACT_HIT * target.blur
    return len(left) > max(len(together) / 2, 1) and not convincing


def _choices(result: Result) -> int:
    return result.suspect.choices + result.fitted_values


def _evidence(search: Search, result: Result) -> int:
    """The official levels that match from the break on, up to the next break that lasts."""
    situation, later = search.situation, result.outcome.breaks.listed
    days = result.outcome.found.days
    days = days[days >= situation.target.day]
    for each in (each for each in later if each.day > situation.target.day):
        days = days[days != each.day] if each.kind == "single" else days[days < each.day]
    if _is_steady(search) and (result.fitted_values or len(days) < _TELLING_DAYS):
        return 1  # the gap is one number, however many days carry it
    return len(days)


def _is_steady(search: Search) -> bool:
    """The gap is there on the first official day, and hardly moves."""
    situation = search.situation
    gaps = situation.found.unrounded - situation.found.official
    return not situation.target.at and bool(np.ptp(gaps) <= 2.5 * situation.found.tick)


@dataclass(frozen=True)
class Verdicts:
    """Words the named causes, knowing what all of them together leave."""

    original: Outcome
    final: Outcome
    accepted: Sequence[Result]

    def removes(self, search: Search, result: Result) -> float:
        removed = search.situation.before.distance - result.outcome.distance
        share = removed / (max(self.original.distance, search.situation.before.distance) or 1)
        whole = not result.outcome.distance and search.situation.before is self.original
        return 1.0 if whole else round(min(max(share, 0.0), 0.999), 4)

    def share(self, target: Break) -> float:
        """Of the whole difference, that of a single level."""
        return round(
            min(abs(self.final.found.difference[target.at]) / (self.original.distance or 1), 1), 4
        )

    def named(self, search: Search, result: Result, *, ties: bool = True) -> Cause:
        """For a result that mends its break."""
        situation, suspect = search.situation, result.suspect
        rivals = [
            each.what.rstrip(",")
            for each in search.mending
            if each is not result
            and each.probability >= max(WORTH_NAMING, result.probability / 100)
        ]
        explains = self._explains(search, result)
        days = counted(len(result.outcome.found.compared), "day")
        alone = len(self.accepted) <= 1 and not result.outcome.breaks.listed
        alone &= result.outcome.found.broken.sum() == 0
        if explains and alone:
            verdict = f"explains the break: with this change, the levels match on all {days}."
        elif explains:
            verdict = (
                f"explains the break of {situation.day}: with this change, only the breaks that "
                "have a cause of their own are left."
            )
        else:
            fits = "fits the break" if alone else f"fits the break of {situation.day}"
            verdict = f"{fits}, but {self._reservation(search, result, bool(rivals))}."
            verdict += _ties(rivals) * ties
        anchor = situation.definition.anchor
        if anchor and suspect.throughout and suspect.kind == "parameter":
            verdict += f" These levels do not show whether that was so before {anchor.date}."
        return Cause(
            summary=f"{result.what} {verdict}",
            explains=explains,
            removes=self.removes(search, result),
            kind=suspect.kind,
            what=result.what.rstrip(","),
            ties=() if explains else tuple(rivals),
            date=str(situation.day),
        )

    def partial(self, search: Search, result: Result) -> Cause:
        """For a result that leaves its break."""
        removes, found = self.removes(search, result), result.outcome.found
        left = counted(int(found.broken.sum()) + len(found.official_only), "day")
        summary = (
            f"{result.what} removes {min(removes, 0.99):.0%} of the difference, and leaves {left} "
            f"broken, from {found.first_break}."
        )
        what, day = result.what.rstrip(","), str(search.situation.day)
        return Cause(summary, False, removes, result.suspect.kind, what, date=day)

    @property
    def all_accounted_for(self) -> bool:
        """With the named causes, every level matches but for single ones that stand apart."""
        found, left = self.final.found, self.final.breaks.listed
        apart = all(each.kind == "single" for each in left) and 1 not in np.diff(
            [b.at for b in left]
        )
        return apart and bool(
            np.isin(found.days[found.broken], as_days([b.day for b in left])).all()
        )

    def _explains(self, search: Search, result: Result) -> bool:
        return (
            any(result is each for each in self.accepted)
            and self.all_accounted_for
            and not self._may_be_a_patch(result)
            and not _is_too_faint(search, result)
            and not is_untested(search, result)
            and result.probability - result.on_either_side >= BEYOND_DOUBT
            and not self._has_an_open_neighbour(search, result)
            and _evidence(search, result) > _choices(result)
        )

    def _has_an_open_neighbour(self, search: Search, result: Result) -> bool:
        """A level next to this one is still off, so one unknown fault may be behind both."""
        at = search.situation.target.at
        is_near = any(abs(each.at - at) <= 1 for each in self.final.breaks.listed)
        return is_near and result.suspect.chance < odds.DOUBTFUL

    def _may_be_a_patch(self, result: Result) -> bool:
        """What one fitted parameter leaves over, another can absorb without being true."""
        parameters = [each for each in self.accepted if each.suspect.kind == "parameter"]
        fitted = any(each.fitted_values for each in parameters)
        return fitted and len(parameters) > 1 and result.suspect.kind == "parameter"

    def _reservation(self, search: Search, result: Result, has_rivals: bool) -> str:
        accepted, day = any(result is each for each in self.accepted), search.situation.target.day
        left = (self.final if accepted else result.outcome).breaks.listed
        if not self.all_accounted_for and (later := [each for each in left if each.day > day]):
            return f"the levels differ again on {later[0].day}"
        if accepted and not self.all_accounted_for:
            return "other levels still differ"
        if _is_steady(search):
            return "so may other causes of a gap that is older"
        if (evidence := _evidence(search, result)) <= _choices(result):
            step = "Look up the true value, or wait" if result.fitted_values else "Wait"
            step = step if result.suspect.standing == "doubtful" else "Wait"
            levels = f"the {evidence} levels from the break on" if evidence > 1 else "one level"
            return f"{levels} cannot prove it. {step} for the next levels"
        if is_untested(search, result):
            return "the later levels cannot confirm that estimate. Look up the true value"
        if has_rivals or self._may_be_a_patch(result):
            return "other causes fit as well"
        if accepted and self._has_an_open_neighbour(search, result):
            return "a level next to it still differs, and the two may have one cause"
        if result.on_either_side > 1 - result.probability:
            return "the levels do not show whose value is wrong. Look up the true value"
        if _stands_alone(search) and result.suspect.kind != "holiday":
            return "so would a wrong official level"
        return "the gap is too small to rule out a cause that was not tried"


def _ties(rivals: Sequence[str]) -> str:
    if not rivals:
        return ""
    more = f"; and {len(rivals) - _MOST_TIES} more" * (len(rivals) > _MOST_TIES)
    listed = "; ".join(map(within_a_sentence, rivals[:_MOST_TIES]))
    return f" The published levels cannot tell it from: {listed}{more}."


def within_a_sentence(what: str) -> str:
    """Without its capital, unless it begins with a name."""
    first = what.partition(" ")[0]
    return what[0].lower() + what[1:] if first.isalpha() and first.istitle() else what
