"""The causes that the provider's files or a second source show."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from indexcore.arrays import as_date
from indexcore.control.constituents import wording
from indexcore.control.constituents.differences import PRO_FORMA, Difference, effects_of
from indexcore.control.constituents.own_level import Fit, OwnLevel
from indexcore.control.constituents.roots import Root
from indexcore.control.findings import Alternative, Cause, as_value
from indexcore.methodologies.common.holdings import Holdings, ProviderChange

_KINDS = {
    "parameter": "parameter",
    "amendment": "parameter",
    "our-holiday": "holiday",
    "their-holiday": "holiday",
}
_TOO_SMALL = 0.1  # of a last digit, to have had a part in a gap
OF_EARLIER_DAYS = ("other-exposure", "other-volatility", "other-country-weight")


class Causes:
    """`gap` is our level less the provider's on `gap_day`, and zero if all levels match."""

    def __init__(
        self,
        holdings: Holdings[Any],
        gap_day: np.datetime64 | None,
        gap: float,
        broken: bool,
        day_of: Callable[[str, dt.date], dt.date],
    ) -> None:
        self._holdings, self._gap_day, self._gap, self._broken = holdings, gap_day, gap, broken
        self._rules, self._day_of = holdings.original.definition, day_of

    def _cause(
        self,
        changes: Sequence[ProviderChange],
        predicate: str,
        *more: str,
        ties: Sequence[ProviderChange] = (),
        **fields: Any,
    ) -> Cause:
        first, names = changes[0], self._holdings.NAMES
        what = wording.phrase(changes, names)
        tied = tuple(wording.phrase([each], names).rstrip(",") for each in ties)
        if tied:
            more = (*more, f"The files cannot tell it from this: {'; '.join(tied)}.")
        is_series = (
            first.subject in self._holdings.original.data.series or not self._holdings.HAS_OPENING
        )
        subjects = tuple(dict.fromkeys(self._named(each) for each in changes))
        return Cause(
            summary=" ".join(filter(None, (headline := f"{what} {predicate}.", *more))),
            headline=headline,
            what=what.rstrip(","),
            kind=_KINDS.get(first.code, "series" if is_series else "bond"),
            code=first.code,
            subject=subjects[0],
            subjects=subjects,
            ours=as_value(first.ours),
            theirs=as_value(first.theirs),
            since=_text(min((each.day for each in changes if each.day), default=None)),
            ties=tied,
            alternatives=tuple(
                Alternative(
                    e.code, self._named(e), as_value(e.ours), as_value(e.theirs), _text(e.day)
                )
                for e in ties
            ),
            **{"date": str(self._gap_day or first.day or ""), **fields},
        )

    def _named(self, change: ProviderChange) -> str:
        return self._rules.ticker if change.subject.startswith("(") else change.subject

    def of_roots(self, roots: Sequence[Root], is_closed: bool) -> list[Cause]:
        """Largest first. `is_closed` says that with all of them every level matches."""
        alike: dict[tuple[str, str], list[Root]] = {}
        for root in (root for root in roots if root.changes):
            first = root.changes[0]
            is_late = first.code == "our-missing-value"
            alike.setdefault((first.code, "" if is_late else first.subject), []).append(root)
        sized = []
        for own in alike.values():
            effects = [effects_of(root, self._gap_day) for root in own]
            largest = max(abs(each[1] or 0.0) for each in effects)
            if (
                own[0].changes[0].code.endswith("holiday")
                or own[0].leads[0].ours != own[0].leads[0].ours
            ):
                largest = np.inf  # it makes or removes a whole day
            sized.append((sum(each[0] for each in effects), largest, own))
        tick = 10.0**-self._rules.decimals
        parts = [e for e in sized if e[1] > _TOO_SMALL * tick and _was_needed(e[2])] or sized[:1]
        sized.sort(key=lambda each: (each[1] < np.inf, -round(abs(each[0]) / tick, 2), -each[1]))
        return [
            self._of_a_root(
                each[2], each[0], is_closed, any(each is part for part in parts), len(parts)
            )
            for each in sized
        ]

    def _of_a_root(
        self, own: list[Root], effect: float, is_closed: bool, has_a_part: bool, parts: int
    ) -> Cause:
        changes = [change for root in own for change in root.changes]
        size = wording.points(effect, self._rules.decimals)
        is_projected = own[0].leads[0].side == PRO_FORMA
        explains = (
            self._broken and is_closed and has_a_part and not is_projected and bool(own[0].trial)
        )
        if is_projected and changes[0].settings:
            predicate = "would give the pro-forma, but so may a wrong input of the Selection Day"
        elif is_projected:
            predicate = "shows in the pro-forma"
        elif not own[0].trial:
            predicate = "is a difference whose effect cannot be calculated"
        elif not self._broken:
            predicate = "is a difference, though no level shows it"
        elif not explains:
            predicate = f"accounts for {size} points of the gap"
        elif parts > 1:
            predicate = (
                f"explains the break together with the other causes, and is {size} points of it"
            )
        else:
            predicate = (
                f"{'fits' if own[0].ties else 'explains'} the break: with it, every level matches"
            )
        earlier = (
            "It follows from earlier values, so the provider's earlier files may show its root."
            * (changes[0].code in OF_EARLIER_DAYS)
        )
        removes = 1 - abs(1 - effect / self._gap) if self._gap else 0.0
        return self._cause(
            changes,
            predicate,
            earlier,
            date=str(
                min(self._day_of(e.side, as_date(e.date)) for root in own for e in root.leads)
            ),
            ties=own[0].ties,
            explains=explains and not own[0].ties,
            removes=1.0 if explains and parts == 1 else max(removes, 0.0),
        )

    def of_fits(
        self, fits: Sequence[Fit], by: str = "No value in the provider's file shows it."
    ) -> list[Cause]:
        if not fits:
            return []
        first, others = fits[0], [each.change for each in fits[1:]]
        predicate = (
            f"{'explains' if first.explains else 'fits'} the break: with it, every level matches"
        )
        return [
            self._cause(
                [first.change], predicate, by, ties=others, explains=first.explains, removes=1.0
            )
        ]

    def of_a_second_source(self, changes: Sequence[ProviderChange], explains: bool) -> Cause:
        verb = "explains" if explains else "fits"
        predicate = f"{verb} the break: with the second source's, every level matches"
        return self._cause(changes, predicate, explains=explains, removes=1.0)

    @staticmethod
    def seconded(cause: Cause, differences: Sequence[Difference]) -> Cause:
        """Says whose value is wrong, where the second source has one of the two."""
        own = {
            e.second_source
            for e in differences
            if (e.id, str(e.date)) == (cause.subject, cause.since)
        }
        if own not in ({"ours"}, {"theirs"}):
            return cause
        right, wrong = ("our", "the provider's") if own == {"ours"} else ("the provider's", "our")
        said = f"The second source has {right} value, so {wrong} value is the one to correct."
        return replace(cause, summary=f"{cause.summary} {said}")

    def of_a_stale_file(self, day: dt.date) -> Cause:
        what = f"The provider's closing file of {day}"
        return Cause(
            f"{what} has the values of the close before. It is stale, or an opening file.",
            explains=False,
            removes=0.0,
            kind="official",
            what=what,
            date=str(day),
            code="stale-file",
            subject=self._rules.ticker,
            since=str(day),
        )

    def of_the_level(self, found: OwnLevel, has_differences: bool) -> Cause:
        summary = wording.own_level(found, self._rules.decimals, has_differences)
        return Cause(
            summary,
            explains=False,
            removes=0.0,
            kind="official" if found.is_certain else "unknown",
            what=f"The official level of {found.date}",
            date=str(found.date),
            code="own-level" if found.is_certain else "level-or-earlier",
            subject=self._rules.ticker,
            ours=found.follows,
            theirs=found.stated,
            since=str(found.date),
        )

    def of_two_levels(self, day: Any, in_the_file: float, official: float, explains: bool) -> Cause:
        file, published = (f"{each:.{self._rules.decimals}f}" for each in (in_the_file, official))
        return Cause(
            f"The official level of {day} is {published}, but the provider's own file has {file}"
            + ", which its values give" * explains
            + ".",
            explains=explains,
            removes=float(explains),
            kind="official",
            what=f"The official level of {day}",
            date=str(day),
            code="wrong-level",
            subject=self._rules.ticker,
            ours=in_the_file,
            theirs=official,
            since=str(day),
        )


def _was_needed(roots: Sequence[Root]) -> bool:
    """Whether a level still differed when they entered."""
    befores = (root.trial and root.trial.before for root in roots)
    return any(not before or before.broken.size for before in befores)


def _text(day: dt.date | None) -> str | None:
    return None if day is None else day.isoformat()
