"""From a calculation and the provider's files to the differences, their effects and causes."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from indexcore import progress
from indexcore.arrays import DAY, Dates, as_date, as_day, as_days
from indexcore.control.constituents.causes import OF_EARLIER_DAYS, Causes
from indexcore.control.constituents.comparison import Comparison, FileCoverage, Given
from indexcore.control.constituents.data_log import log_of, not_compared
from indexcore.control.constituents.differences import (
    LEVEL,
    PRO_FORMA,
    SECOND_SOURCE,
    Difference,
    differences_of,
)
from indexcore.control.constituents.disagreements import MOMENTS, Covered, tally
from indexcore.control.constituents.evidence import Evidence
from indexcore.control.constituents.guesses import Witnesses
from indexcore.control.constituents.matching import identified
from indexcore.control.constituents.own_level import Rest
from indexcore.control.constituents.roots import roots
from indexcore.control.constituents.second_source import SecondSource
from indexcore.control.constituents.trials import Trial
from indexcore.control.constituents.wording import phrase
from indexcore.control.findings import Cause
from indexcore.control.late import LateInput, late_inputs
from indexcore.formulas.rounding import round_half_away
from indexcore.inputs.constituents.statements import Statement
from indexcore.inputs.model import Series
from indexcore.log import LogEntry
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.holdings import MEMBERSHIP, Holdings
from indexcore.methodologies.registry import methodology_of

_A_QUARTER = 92 * DAY


def compare_files(
    done: Calculation[Any],
    official: Series | None,
    evidence: Evidence,
    tolerance: float,
    late: Sequence[LateInput],
    published: Series | None,
    accepted: Collection[dt.date],
) -> Comparison:
    """`official` has the levels that can be judged. The files' own levels count too.

    If `official` is net of an accepted gap, they are only compared with those `published`.
    A difference of an `accepted` day is no break, but still accounts for its echoes.
    """
    progress.report("Comparing with the provider's files")
    return _Comparing(done, official, published, evidence, tolerance, late).comparison(accepted)


class _Comparing:
    def __init__(
        self,
        done: Calculation[Any],
        official: Series | None,
        published: Series | None,
        evidence: Evidence,
        tolerance: float,
        late: Sequence[LateInput],
    ) -> None:
        self._late = late
        self._done, self._evidence, self._tolerance = done, evidence, tolerance
        self._official = official if official and official.dates.size else None
        self._is_net, self._published = published is not None, published or self._official
        self._stated_levels = evidence.files.levels(done.definition.decimals)
        self._log: list[LogEntry] = []
        self._unmatched: list[str] = []
        dates = [each.dates[0] for each in evidence.files.statements]
        declared = methodology_of(done.definition).holdings
        kind = declared() if declared else Holdings
        self._holdings: Holdings[Any] = kind(
            done, min([done.days[-1], *dates]), catalogue.calculate
        )
        self._trial = self._with_levels(
            Trial(self._holdings, list(self._statements()), None, tolerance)
        )

    @cached_property
    def _held_back_from(self) -> np.datetime64:
        """From the first day whose inputs are late, our values are only stand-ins."""
        daily = self._evidence.files.of("closing", "daily", "opening")
        last = max([self._done.days[-1], *(each.dates[-1] for each in daily)])
        late = late_inputs(self._done, as_date(last)) if daily else []
        # Single bonds are awaited only if the verdict on the level waits for them.
        late = [each for each in late if not each.missing_since or each in self._late]
        return as_day(min([each.affects for each in late], default=dt.date.max))

    def _statements(self) -> Iterator[Statement]:
        done, judged = self._done, self._official.dates if self._official else as_days([])
        for statement in self._evidence.files.statements:
            days = np.unique(statement.dates)
            if statement.side != PRO_FORMA:
                # The opening of the next day can be compared, and a day that has been judged.
                last = done.days[-1]
                if self._holdings.HAS_OPENING or statement.side == "opening":
                    last = done.definition.calendar().shift(last, 1)
                days = days[(days <= last) | np.isin(days, judged)]
                if self._held_back_from <= done.days[-1]:
                    days = days[days < self._held_back_from + (statement.side == "opening") * DAY]
            if days.size:
                moment = MOMENTS[statement.side][0]
                own, unmatched = identified(statement.on(days), self._holdings, moment, self._log)
                self._unmatched += unmatched
                yield own

    def _with_levels(self, trial: Trial) -> Trial:
        """A file's own level counts before the official one, which is then compared with it."""
        stated, official = self._stated_levels, self._official
        if stated:
            opening = [
                e.date for e in trial.tally.covered if e.moment == "open" and e.side == "daily"
            ]
            judged = official.dates if official else as_days([])
            kept = (stated.dates <= self._done.days[-1]) | np.isin(stated.dates, judged)
            kept &= ~np.isin(stated.dates, as_days(opening)) & (stated.dates < self._held_back_from)
            self._stated_levels = stated = replace(
                stated, dates=stated.dates[kept], values=stated.values[kept]
            )
        sources = (official,) if self._is_net else (stated, official)
        parts = [each for each in sources if each and each.dates.size]
        if not parts:
            return trial
        dates, first = np.unique(np.concatenate([each.dates for each in parts]), return_index=True)
        values = np.concatenate([each.values for each in parts])[first]
        with_levels = replace(
            trial, provider_levels=Series("level", dates, values, parts[-1].source)
        )
        vars(with_levels)["tally"] = trial.tally  # which does not depend on them
        return with_levels

    @cached_property
    def _two_levels(self) -> list[tuple[np.datetime64, float, float]]:
        """The days whose official level is not the file's, with the file's and that one."""
        stated, official, decimals = (
            self._stated_levels,
            self._published,
            self._done.definition.decimals,
        )
        if not (stated and official):
            return []
        days, ours, theirs = np.intersect1d(stated.dates, official.dates, return_indices=True)
        own, published = (
            round_half_away(v, decimals) for v in (stated.values[ours], official.values[theirs])
        )
        apart = (np.abs(own - published) > self._tolerance + 10.0**-decimals / 2) & (
            days >= self._done.days[0]
        )
        return list(zip(days[apart], own[apart].tolist(), published[apart].tolist(), strict=True))

    def comparison(self, accepted: Collection[dt.date]) -> Comparison:
        trial, rules = self._trial, self._done.definition
        found, last = roots(trial)
        rest = Rest(last)
        broken = trial.broken if found else np.union1d(trial.broken, rest.broken)
        own_levels = not self._is_net
        if own_levels:
            broken = np.union1d(broken, as_days([day for day, _, _ in self._two_levels]))
        day = self._gap_day(broken, [lead.date for root in found for lead in root.leads])
        replica, level = self._levels_on(day, rest if rest.pinned and not found else None)
        gap = 0.0 if replica is None or level is None else replica - level
        words = Causes(self._holdings, day, gap, bool(broken.size), self._evidence.day_of)

        differences = [
            e for root in found for e in differences_of(root, self._holdings, day, self._tolerance)
        ]
        differences += [
            self._of_two_levels(*e, day if own_levels else None) for e in self._two_levels
        ]
        is_closed = not rest.broken.size
        day_of = self._evidence.day_of
        waived = [e for e in differences if e.is_break and day_of(e.side, e.date) in accepted]
        differences = [replace(e, is_break=False) if e in waived else e for e in differences]
        causes = [
            each for each in words.of_roots(found, is_closed) if each.date not in map(str, accepted)
        ]
        newest = [each for each in self._two_levels[::-1] if as_date(each[0]) not in accepted][:3]
        two = [words.of_two_levels(*each, is_closed and own_levels) for each in newest]
        causes = causes + two if trial.broken.size else two + causes

        causes[:0] = [words.of_a_stale_file(e) for e in self._stale() if e not in accepted]
        own = rest.own_level()
        is_settled = is_closed and not (causes and causes[0].code in OF_EARLIER_DAYS)
        second = self._second_source()
        if second:
            inputs = [self._holdings.NAMES.get(name, name) for name in self._holdings.INPUTS]
            differences = [
                replace(e, second_source=second.whose(e.id, e.date, e.theirs))
                if e.field in inputs
                else e
                for e in differences
            ]
            causes = [words.seconded(each, differences) for each in causes]
            differences += second.differences(day)
        if not is_closed and second and not found and (mending := second.mending()):
            causes.insert(0, words.of_a_second_source(*mending))
            own, is_settled = None, mending[1]
        elif own:
            fits = rest.fits()
            said: list[Cause] = [words.of_the_level(own, bool(found))]
            is_likely = bool(fits) and fits[0].is_likely
            said = words.of_fits(fits) + said if is_likely else said + words.of_fits(fits)
            explained = sum(abs(each.effect) for each in differences if each.side != SECOND_SOURCE)
            causes = causes + said if explained > abs(own.follows - own.stated) else said + causes
            is_settled = bool(fits and fits[0].explains) or bool(
                own.is_certain and rest.broken.size == 1 and not own.is_slight
            )
        differences.sort(
            key=lambda e: (e.side == SECOND_SOURCE, -abs(e.effect), -abs(e.largest_effect or 0))
        )

        self._log += log_of(trial, last, self._evidence.files)
        compared = {each.date for each in trial.tally.covered if each.side != PRO_FORMA}
        official = self._official.dates if self._official else as_days([])
        only_here = rest.broken if rest.pinned else np.setdiff1d(trial.broken, official)
        return Comparison(
            ticker=rules.ticker,
            decimals=rules.decimals,
            coverage=(
                *self._coverage(trial.tally.covered),
                *([_seconded(second)] if second and len(second.values) else []),
            ),
            differences=tuple(differences),
            causes=tuple(causes),
            inferred=tuple(
                phrase(root.changes, self._holdings.NAMES)
                for root in found
                if len(root.changes) == 1 and not root.ties and root.changes[0].is_inferred
            ),
            gap_day=None if day is None else as_date(day),
            replica=replica,
            level=level,
            own_level=own,
            wrong_levels=tuple(self._first_wrong(only_here, rest).tolist()) if own_levels else (),
            pro_forma_day=self._evidence.pro_forma_day,
            accepted=tuple({day_of(each.side, each.date): None for each in waived}),
            is_settled=is_settled,
            levels=trial.provider_levels,
            awaited=self._awaited(compared),
            lacking=self._lacking() or self._next_rebalance(),
            unmatched=tuple(dict.fromkeys(self._unmatched)),
            given=self._given(rest),
            log=tuple(dict.fromkeys(self._log)),
            witnesses=Witnesses(trial, second),
        )

    def _stale(self) -> Iterator[dt.date]:
        """The days whose closing file differs in most bonds, and agrees with the close before."""
        found = self._trial.tally
        prices = Counter(
            e.date for e in found.disagreements if (e.side, e.field) == ("closing", "price")
        )
        days = as_days(
            [e.date for e in found.covered if e.side == "closing" and 2 * prices[e.date] > e.rows]
        )
        if days.size and self._holdings.HAS_OPENING:
            closing = (each for each in self._trial.statements if each.side == "closing")
            again = tally(
                self._holdings, [replace(e.on(days), side="opening") for e in closing], {}
            )
            differing = {each.date for each in again.disagreements if each.field == "price"}
            yield from (
                as_date(e.date)
                for e in again.covered
                if e.moment == "open" and e.date not in differing
            )

    def _first_wrong(self, days: Dates, rest: Rest) -> Dates:
        """Those on which a gap arises, and is not merely carried."""
        found = rest.found if rest.pinned else self._trial.found
        if found is None or not days.size:
            return days
        return np.intersect1d(
            days, np.union1d(found.days[found.return_breaks], found.official_only)
        )

    def _second_source(self) -> SecondSource | None:
        if not (theirs := self._evidence.second_source):
            return None
        holdings = type(self._holdings)(self._done, self._done.days[-1], catalogue.calculate)
        return SecondSource(replace(self._trial, holdings=holdings, statements=()), theirs)

    def _gap_day(self, broken: Dates, differing: Sequence[np.datetime64]) -> np.datetime64 | None:
        """The newest day whose level differs, or else the newest with a difference."""
        days = self._done.days
        if (shared := np.intersect1d(broken, days)).size:
            return as_day(shared[-1])
        if broken.size or not differing:
            levels = self._trial.provider_levels
            shared = np.intersect1d(levels.dates, days) if levels else days
            return as_day((shared if shared.size else days)[-1])
        at = int(np.searchsorted(days, max(differing), side="right"))
        return as_day(days[max(at - 1, 0)])

    def _levels_on(
        self, day: np.datetime64 | None, pinned: Rest | None
    ) -> tuple[float | None, float | None]:
        found = pinned.found if pinned else self._trial.found
        if found is None or day is None or day not in found.days:
            return None, None
        at = int(np.searchsorted(found.days, day))
        official = [level for own, _, level in self._two_levels if own == day and not self._is_net]
        return float(found.replica[at]), official[0] if official else float(found.official[at])

    def _of_two_levels(
        self, day: np.datetime64, own: float, official: float, gap_day: np.datetime64 | None
    ) -> Difference:
        rules = self._done.definition
        apart = round(own - official, rules.decimals)
        effect = apart if day == gap_day else 0.0
        return Difference(
            as_date(day),
            rules.ticker,
            LEVEL,
            own,
            official,
            effect,
            apart,
            True,
            "closing",
            clause=rules.clause("level"),
        )

    def _coverage(self, covered: Sequence[Covered]) -> Iterator[FileCoverage]:
        kinds: dict[str, list[Covered]] = {}
        for each in covered:
            is_opening = each.moment == "open" or each.side == "opening"
            kinds.setdefault(
                PRO_FORMA if each.side == PRO_FORMA else "opening" if is_opening else "closing", []
            ).append(each)
        lists = {each.side for each in self._trial.statements if each.is_list}
        for side, own in kinds.items():
            fields = [MEMBERSHIP] * (own[0].side in lists) + [
                name for each in own for name in each.fields
            ]
            named = tuple(self._holdings.NAMES.get(name, name) for name in dict.fromkeys(fields))
            days = tuple(sorted({as_date(each.date) for each in own}))
            yield FileCoverage(side, days, sum(each.rows for each in own), named)

    def _awaited(self, compared: set[np.datetime64]) -> tuple[dt.date, ...]:
        """The files' days after our last. Those after a stated end are left alone."""
        done, late = self._done, set[np.datetime64]()
        projected = {each.date for each in self._trial.tally.covered if each.side == PRO_FORMA}
        for statement in self._evidence.files.statements:
            known = projected if statement.side == PRO_FORMA else compared
            days = as_days(sorted(set(np.unique(statement.dates)) - known))
            later = (days > done.days[-1]) | (days >= self._held_back_from)
            if statement.side == PRO_FORMA:  # a desk compares it once we have selected too
                later &= not self._evidence.pro_forma_day
            elif days.size:
                later &= done.definition.calendar().is_open(days)
            late |= (
                set(days[later]) if not done.end else set(days[later & (days <= as_day(done.end))])
            )
            if (unused := days[~np.isin(days, as_days(sorted(late)))]).size:
                self._log.append(not_compared(unused.tolist(), warning=not (known or late)))
        return tuple(map(as_date, sorted(late)))

    def _lacking(self) -> dt.date | None:
        """The end that was asked for, or else the newest official level's day, without a file."""
        daily, last = self._evidence.files.of("closing", "daily", "opening"), self._done.days[-1]
        if not daily:
            return None
        if self._done.end:
            return None if any(last in each.dates for each in daily) else as_date(last)
        official = self._official.dates if self._official else as_days([])
        judged = np.intersect1d(official, self._done.days)
        newest = max(each.dates[-1] for each in daily)
        return as_date(judged[-1]) if len(judged) and judged[-1] > newest else None

    def _next_rebalance(self) -> dt.date | None:
        """The Rebalance Day of our newest selection, if the pro-forma is of an earlier one."""
        files, last = self._evidence.files.of("pro-forma"), self._done.days[-1]
        schedule = getattr(self._done.definition, "schedule", None)
        if not (files and schedule) or self._evidence.pro_forma_day:  # a desk awaits it itself
            return None
        newest = max(each.dates[-1] for each in files)
        coming = schedule(min(newest, last), last + _A_QUARTER)
        selected = as_days(coming.get("selection_day", []))
        later = (selected > newest) & (selected <= last)
        return as_date(as_days(coming["rebalance_day"])[later][-1]) if later.any() else None

    @staticmethod
    def _given(rest: Rest) -> Given | None:
        if not (rest.pinned and rest.found):
            return None
        return Given(rest.pinned.fields, tuple(rest.pinned.days.tolist()), rest.found)


def _seconded(second: SecondSource) -> FileCoverage:
    values, names = second.values, second.trial.holdings.NAMES
    days = tuple(np.unique(as_days(values["date"])).tolist())
    return FileCoverage(
        SECOND_SOURCE, days, len(values), tuple(names.get(n, n) for n in values["field"].unique())
    )
