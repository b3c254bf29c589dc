"""The one verdict on official levels, for `check`, the desk, the workbook and Excel alike."""

import datetime as dt
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from indexcore.arrays import DAY, Dates, among, as_date, as_day, as_days, without
from indexcore.control.accepted.following import Acceptance, AdjustedReconciliation, adjusted
from indexcore.control.anchoring import from_official_level
from indexcore.control.constituents.evidence import Evidence
from indexcore.control.diagnosis import diagnose
from indexcore.control.findings import Cause, Findings, completeness
from indexcore.control.late import LateInput, late_inputs, most_effect, will_never_come
from indexcore.control.reconcile import BREAK, Reconciliation, aligned, level_on
from indexcore.control.repeated_file import repeated_file
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData, Series
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition

if TYPE_CHECKING:
    from indexcore.control.constituents.comparison import Comparison

# Why a level counts as right. Only "exact" means that it equals our own to the last digit.
Basis: TypeAlias = Literal["exact", "tolerance", "anchor-bound", "carried-gap", "accepted"]

NET_OF_THE_GAP = "Any official level named here is net of the accepted gap."


@dataclass(frozen=True, eq=False)
class Verdict:
    """Each step is worked out when it is first needed."""

    history: Calculation[Definition]
    official: Series
    tolerance: float = 0.0
    acceptances: Sequence[Acceptance] = ()
    # The inputs as they were known before, whose values are tried first as a break's cause.
    earlier_inputs: Callable[[], MarketData | None] | None = None
    evidence: Evidence | None = None  # the provider's files, and a second source
    awaits_every_bond: bool = False

    @cached_property
    def late(self) -> list[LateInput]:
        """Up to the history's end, or else to the last official level.

        Single bonds often have no price on a day, and the guideline then uses their last. So they
        are awaited only if the level differs, and by no more than their prices could make it.
        """
        last = self.official.dates[-1:] if self.official.dates.size else self.history.days[-1:]
        late = late_inputs(self.history, self.history.end or as_date(last[0]))
        if self.awaits_every_bond:
            return late
        files = (self.evidence or Evidence()).files
        late = [each for each in late if not will_never_come(self.history, each, files)]
        if late and all(each.missing_since for each in late):
            found = aligned(self.history, self.official, self.tolerance, ())
            found = adjusted(found, self.acceptances).found
            on_the_day = found.days == as_day(late[0].affects)
            for at in np.flatnonzero(on_the_day):
                if (
                    not found.broken[at]
                    or abs(found.step[at]) > most_effect(self.history, late) + found.tick
                ):
                    return []
        return late

    @cached_property
    def found(self) -> Reconciliation:
        """Every difference, accepted or not. A level whose inputs are late is not judged."""
        return aligned(self.history, self.official, self.tolerance, self.late)

    @property
    def calculation(self) -> Calculation[Definition]:
        """The history, from the unrounded anchor level that fits the official levels best."""
        return self.found.calculation

    @cached_property
    def adjusted(self) -> AdjustedReconciliation:
        return adjusted(self.found.judged(), self.acceptances)

    @cached_property
    def files(self) -> "Comparison | None":
        """The comparison with the provider's files and the second source."""
        if not self.evidence:
            return None
        from indexcore.control.constituents.comparing import compare_files

        done, dates = self.calculation, self.official.dates
        judged = ~np.isin(dates, np.union1d(self.found.held_back, self.found.after_end))
        official: Series | None = Series(
            self.official.id, dates[judged], self.official.values[judged], self.official.source
        )
        published = None
        if self.adjusted.accepted:  # the levels are compared net of the accepted gap
            net, published = self.adjusted.for_diagnosis(), official
            done, official = (net[0].calculation, net[0].supplied) if net else (done, None)
        accepted = self._accepted_as_they_stand
        return compare_files(
            done, official, self.evidence, self.tolerance, self.late, published, accepted
        )

    @cached_property
    def _accepted_as_they_stand(self) -> set[dt.date]:
        """A file's difference can be accepted before the day's official level has come."""
        return {e.day for e in self.acceptances if (e.level or None) == self.official_on(e.day)}

    @cached_property
    def file_breaks(self) -> list[dt.date]:
        """The days on which the provider's files differ, and which nobody has accepted."""
        return [
            day
            for day in (self.files.breaks if self.files else ())
            if day not in self.accepted_days
        ]

    @cached_property
    def open_breaks(self) -> list[dt.date]:
        """The days on which a difference arises that nobody has accepted."""
        return sorted({*self.level_breaks, *self.file_breaks})

    @cached_property
    def level_breaks(self) -> list[dt.date]:
        if (found := self.adjusted.found).matches:
            return []
        days = np.union1d(found.days[found.return_breaks & found.broken], found.official_only)
        return [day for day in days.tolist() if day not in self.accepted_days]

    @cached_property
    def accepted_days(self) -> set[dt.date]:
        """Those whose official level is still the one that was accepted."""
        return {each.day for each in self.acceptances if each.level == self.official_on(each.day)}

    @property
    def status(self) -> str:
        """`break`, or else `incomplete` if a level or an input is lacking, or else `match`."""
        return BREAK if self.open_breaks else completeness(self.found, self.files)

    @cached_property
    def differing(self) -> Dates:
        """The days whose official level is wrong and not accepted, with the gaps carried on."""
        followed = self.adjusted.found
        unexplained = np.union1d(followed.days[followed.broken], followed.official_only)
        accepted = as_days(sorted(self.accepted_days))
        return without(np.union1d(unexplained, as_days(self.file_breaks)), accepted)

    @cached_property
    def confirmed(self) -> Dates:
        """The days whose official level is ours, or follows an accepted break as it should."""
        accepted = np.intersect1d(self._not_ours, as_days(sorted(self.accepted_days)))
        return without(self.found.compared, np.union1d(self.differing, accepted))

    @cached_property
    def _not_ours(self) -> Dates:
        return np.union1d(self.found.days[self.found.broken], self.found.official_only)

    def basis(self, day: dt.date) -> Basis | None:
        """None if the day's level is neither confirmed nor an accepted break."""
        found, differs = self.found, as_day(day) in self._not_ours
        in_the_files = self.files and day in (*self.files.accepted, *self.files.wrong_levels)
        if day in self.accepted_days and (differs or in_the_files or day in self.adjusted.accepted):
            return "accepted"
        if as_day(day) not in self.confirmed:
            return None
        if differs:
            return "carried-gap"
        if not (difference := found.difference[np.searchsorted(found.days, as_day(day))]):
            return "exact"
        return "tolerance" if abs(difference) <= self.tolerance else "anchor-bound"

    def official_on(self, day: dt.date) -> float | None:
        return level_on(self.official, day, self.history.definition.decimals)

    def replica_on(self, day: dt.date) -> float | None:
        done = self.calculation
        return next(iter(done.published[done.days == as_day(day)].tolist()), None)

    def calculation_days(self, first: dt.date, last: dt.date) -> Dates:
        """The days that have a level, or will have one once their inputs have come.

        A day that the replica skips for want of a price counts until the provider's levels have
        gone past it without one.
        """
        rules, done, official = self.history.definition, self.history.days, self.official.dates
        days = rules.calendar().days(max(first, rules.start_date), last)
        until = min([as_day(last) + DAY, *(as_day(each.affects) for each in self.late)])
        passed = days <= official[-1] if official.size else False
        skipped = (days > done[0]) & (days < until) & ~among(days, done) & passed
        return as_days(days[~skipped])

    def findings(self) -> Findings:
        """The open breaks' causes: what the files show, and then what the levels suggest."""
        if not (files := self.files):
            return self._diagnosed()
        guessed: Sequence[Cause] = ()
        remark = ""
        if not files.is_settled:
            said = self._diagnosed_with_the_files(files) or self._diagnosed()
            guessed, remark = said.causes, "" if files.causes else said.remark
        done = self.calculation
        logged = replace(done, data=replace(done.data, log=(*done.data.log, *files.log)))
        found = replace(self.found, calculation=logged) if files.log else self.found
        return Findings(
            found, files.with_guesses(guessed) if self.open_breaks else (), remark, files
        )

    def _diagnosed_with_the_files(self, files: "Comparison") -> Findings | None:
        """The files' levels of earlier days can show a slow drift, which one level cannot."""
        levels, done = files.levels, self.calculation
        if self.acceptances or not levels or len(levels.dates) <= len(self.official.dates):
            return None
        if done.definition.anchor and levels.dates[0] < done.days[0]:
            with suppress(InputError):
                done = from_official_level(
                    done.definition, done.data, done.end, levels, as_date(levels.dates[0])
                )
        found = aligned(done, levels, self.tolerance)
        return None if found.matches else diagnose(found)

    def _diagnosed(self) -> Findings:
        """Only levels whose inputs have come are diagnosed."""
        if not self.level_breaks:
            return Findings(self.found)
        if cause := repeated_file(self.history, self.level_breaks[0]):
            return Findings(self.found, (cause,))
        state = self.adjusted
        if (comparison := state.for_diagnosis()) is None:
            remark = (
                f"On {self.level_breaks[0]}, the official level leaves the course that it has kept "
                f"since the accepted break of {state.accepted[-1]}."
            )
            return Findings(self.found, remark=remark)
        earlier = self.earlier_inputs() if self.earlier_inputs else None
        found, is_net = comparison
        said = diagnose(found, earlier=earlier and state.as_the_provider_had_them(earlier))
        net = f" {NET_OF_THE_GAP}" * is_net
        causes = tuple(
            replace(each, summary=each.summary + net, headline=each.headline + net)
            for each in said.causes
        )
        return Findings(self.found, causes, said.remark and said.remark + net)
