"""The provider's statements against our lines, value by value, to their printed digits."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Flags, Floats, Integers, Values
from indexcore.control.constituents.scales import common_factors, rows_before
from indexcore.inputs.constituents.statements import CASH, INDEX, SHOW_WHAT_IS_HELD, Side, Statement
from indexcore.methodologies.common.holdings import (
    GONE,
    MEMBER,
    MEMBERSHIP,
    Agreed,
    Disagreement,
    Form,
    Holdings,
    Lines,
    Moment,
)

MOMENTS: dict[Side, tuple[Moment, ...]] = {
    "closing": ("close", "after-close"),
    "opening": ("open", "after-close"),
    "daily": ("close", "after-close", "open"),
    "pro-forma": ("pro-forma", "selected"),
}
_FLOAT_NOISE = 1e-10
_FEW = 0.1  # of a day's rows may differ, for a file to be taken for another moment than it says
_IN_PERCENT = 2  # weights that add up to more
_NO_DAY = np.datetime64("NaT", "D")


class Covered(NamedTuple):
    """One day of one statement that was compared."""

    date: np.datetime64
    side: Side
    moment: Moment
    fields: tuple[str, ...]
    rows: int


@dataclass
class Tally:
    disagreements: list[Disagreement] = field(default_factory=list)
    agreed: list[Agreed] = field(default_factory=list)
    covered: list[Covered] = field(default_factory=list)
    forms: dict[tuple[str, str], None] = field(default_factory=dict)  # unusual ones, with the field
    unknown: set[str] = field(default_factory=set)  # fields for which we have no values
    blank: Counter[str] = field(default_factory=Counter)  # constituents without a value, by field
    is_rescaled: bool = False  # the holdings' common factor is no power of ten

    def add(self, other: "Tally", days: Dates) -> None:
        if not days.size:
            return
        wanted = set(days)
        self.disagreements += [each for each in other.disagreements if each.date in wanted]
        self.covered += [each for each in other.covered if each.date in wanted]
        self.agreed += other.agreed
        self.forms |= other.forms
        self.unknown |= other.unknown
        self.blank += other.blank
        self.is_rescaled |= other.is_rescaled


def tally(
    holdings: Holdings[Any], statements: Iterable[Statement], slack: Mapping[str, float]
) -> Tally:
    """`slack` is the share by which each field may be off, after rounded values have entered."""
    total = Tally()
    for statement in statements:
        _add_at_the_best_moments(total, holdings, holdings.completed(statement), slack)
    return total


def _add_at_the_best_moments(
    total: Tally, holdings: Holdings[Any], statement: Statement, slack: Mapping[str, float]
) -> None:
    """The values show, day by day, whether a file is of the close or of the opening."""
    usual, *others = MOMENTS[statement.side]
    tallies = {usual: _Comparison(holdings, statement, usual, slack).tally()}
    counts = _counts(tallies[usual])
    chosen = dict.fromkeys(counts, usual)
    for moment in others if holdings.HAS_OPENING else ():
        doubtful = [day for day in np.unique(statement.dates) if counts.get(day, 1)]
        if not doubtful:
            break
        tallies[moment] = _Comparison(
            holdings, statement.on(np.array(doubtful)), moment, slack
        ).tally()
        own = _counts(tallies[moment])
        for day, _, _, _, rows in tallies[moment].covered:
            # A history that begins on a Rebalance Day lacks the holdings of that day's close.
            at_most = 2 * _FEW * rows if moment == "open" else 1
            if 2 * own[day] < counts.get(day, at_most):
                counts[day], chosen[day] = own[day], moment
    for moment, own_tally in tallies.items():
        total.add(own_tally, np.array([day for day in chosen if chosen[day] == moment], "M8[D]"))


def _counts(found: Tally) -> dict[np.datetime64, int]:
    counts = Counter(each.date for each in found.disagreements)
    return {each.date: counts[each.date] for each in found.covered}


class _Reading(NamedTuple):
    """A column read in one form, in our unit and scale."""

    form: Form
    ours: Floats
    theirs: Floats
    printed: Floats  # the error of the printed digits
    error: Floats  # with our own slack
    factor: Floats
    before: Integers | None

    @property
    def known(self) -> Flags:
        return ~np.isnan(self.ours + self.theirs)

    @property
    def agrees(self) -> Flags:
        return np.abs(self.theirs - self.ours) <= self.error

    @property
    def distance(self) -> float:
        ours, theirs = np.abs(self.ours[self.known]), np.abs(self.theirs[self.known])
        with np.errstate(divide="ignore", invalid="ignore"):
            apart = np.abs(np.log(theirs / ours))[(ours > 0) | (theirs > 0)]
        return float(np.median(apart)) if apart.size else np.inf


class _Comparison:
    def __init__(
        self,
        holdings: Holdings[Any],
        statement: Statement,
        moment: Moment,
        slack: Mapping[str, float],
    ) -> None:
        self._holdings, self._moment, self._slack = holdings, moment, slack
        self._lines: Lines = holdings.lines(np.unique(statement.dates), moment)
        is_whole = np.isin(statement.dates, self._lines.days).all()
        self._statement = statement = statement if is_whole else statement.on(self._lines.days)
        self._fields = tuple(name for name in statement.fields if name != "level")
        self._dates, self._ids = statement.dates, statement.columns["id"]
        self._sources = statement.columns["source"]
        self._codes, names = pd.factorize(np.append(self._ids, self._lines.ids))
        keys = np.append(self._dates, self._lines.days).astype(np.int64) * len(names) + self._codes
        self._at = pd.Index(keys[len(self._ids) :]).get_indexer(pd.Index(keys[: len(self._ids)]))
        self._is_held = (self._ids != INDEX) & (self._ids != CASH)
        for name in SHOW_WHAT_IS_HELD if statement.is_list else ():
            self._is_held &= statement.values(name)[0] != 0
        self._factor = np.full(len(self._ids), np.nan)  # of the holdings

    def tally(self) -> Tally:
        found = Tally()
        if not len(self._ids):
            return found
        compared, sizes = [], None
        for name in sorted(self._fields, key=lambda name: name not in ("holding", "amount")):
            if (reading := self._best(name)) is None:
                found.unknown.add(name)
                continue
            compared.append(reading.form.means or name)
            if compared[-1] == "holding":
                self._factor, sizes = reading.factor, reading
                found.is_rescaled = bool((np.log10(reading.factor) % 1 > 1e-9).any())
            self._note(found, name, reading)
            if self._statement.is_list and name != "cash":
                is_blank = np.isnan(self._statement.values(name)[0]) & ~np.isnan(reading.ours)
                found.blank[name] += int(
                    (is_blank & (self._ours(self._lines.status, GONE) == MEMBER)).sum()
                )
        if self._statement.is_list:
            found.disagreements += self._membership(sizes)
        days, counts = np.unique(self._dates, return_counts=True)
        side = self._statement.side
        found.covered = [
            Covered(day, side, self._moment, tuple(compared), int(rows))
            for day, rows in zip(days, counts, strict=True)
            if compared or self._statement.is_list
        ]
        return found

    def _ours(self, values: Any, otherwise: Any = np.nan) -> Values:
        """For each row of the file."""
        if values is None or not np.ndim(values):
            return np.full(len(self._at), otherwise if values is None else values)
        return np.asarray(np.where(self._at >= 0, values[self._at], otherwise))

    def _best(self, name: str) -> _Reading | None:
        """The form in which most values agree, or else the nearest."""
        theirs, printed = self._statement.values(name)
        if name != "cash":  # a bond that has left may still have its cash
            theirs = np.where(
                self._is_held | (self._ids == INDEX) | (self._ids == CASH), theirs, np.nan
            )
        stated = ~np.isnan(theirs) & (self._at >= 0)
        best, best_score = None, (-1, 0.0)
        for number, form in enumerate(self._lines.forms(name)):
            for unit in form.units:
                reading = self._read(name, form, theirs / unit, printed / unit)
                known, agreeing = int(reading.known.sum()), int(reading.agrees.sum())
                if known and agreeing == (stated.sum() if number else known):
                    return reading
                is_lacking = (self._ours(form.lacking, False) & stated).any()
                if (known or is_lacking) and (agreeing or not form.needs_agreement):
                    score = agreeing, -reading.distance
                    best, best_score = (
                        (reading, score) if score > best_score else (best, best_score)
                    )
        return best

    def _read(self, name: str, form: Form, theirs: Floats, printed: Floats) -> _Reading:
        ours, slack = self._ours(form.values), self._ours(form.slack, 0.0)
        extra = self._slack.get(form.means or name, 0.0) + _FLOAT_NOISE
        factor, doubt, before = np.ones(len(ours)), np.zeros(len(ours)), None
        if form.scale == "free":
            groups = self._dates.astype(np.int64) * 1000 + self._ours(form.groups, 0).astype(
                np.int64
            )
            errors = printed + (slack + extra) * np.abs(theirs)
            factor, doubt = common_factors(ours, theirs, errors, groups)
        elif form.scale == "holding":
            factor = np.nan_to_num(self._factor, nan=1.0)
            doubt += 1e-7 * (np.log10(factor) % 1 > 1e-9)
        elif form.scale != "fixed":
            before = rows_before(self._codes[: len(ours)], ~np.isnan(ours + theirs))
            first = 1.0 if form.scale == "level" else np.nan
            factor = np.where(before < 0, first, (theirs / ours)[before])
            printed = printed + np.where(before < 0, 0.0, (printed / theirs)[before] * theirs)
            slack = np.where(before < 0, slack, slack - slack[before])
        error = printed / factor + (slack + extra + doubt) * np.abs(ours)
        return _Reading(form, ours, theirs / factor, printed / factor, error, factor, before)

    def _note(self, found: Tally, name: str, reading: _Reading) -> None:
        form, agrees = reading.form, reading.agrees
        if form.name:
            found.forms[name, form.name] = None
        dated = self._dates if form.dated is None else self._ours(form.dated, _NO_DAY)
        subjects = self._ours(form.subjects, None)
        subjects = np.where(subjects.astype(bool), subjects, self._ids)
        if (rows := np.flatnonzero(agrees & (reading.ours != 0))).size:
            ours, since = reading.ours[rows], self._dates[rows]
            if reading.before is not None:
                since = np.append(self._dates, _NO_DAY)[reading.before[rows]]
            places = self._ids[rows], subjects[rows], self._dates[rows], dated[rows], since
            shares = reading.theirs[rows] / ours, reading.printed[rows] / np.abs(ours)
            found.agreed.append(Agreed(name, form.name, *places, *shares))
        lacking = self._ours(form.lacking, False) & ~np.isnan(reading.theirs)
        if not (rows := np.flatnonzero(~agrees & (reading.known | lacking))).size:
            return
        per_point, filled = self._ours(form.per_point), self._ours(form.filled, False)
        shown = self._as_weights(reading) if name == "weight" else np.ones(len(dated))
        found.disagreements += [
            self._disagreement(
                at, form.means or name, reading.ours[at], reading.theirs[at]
            )._replace(
                error=float(np.fmax(reading.error[at], reading.printed[at])),
                form=form.name,
                subject=subjects[at],
                dated=dated[at],
                per_point=float(per_point[at]),
                column=name,
                filled=bool(filled[at]),
                shown=float(shown[at]),
            )
            for at in rows.tolist()
        ]

    def _as_weights(self, reading: _Reading) -> Floats:
        """Bonds' weights are compared as market values, and shown as the file's fractions."""
        if reading.form.scale != "free":
            return np.ones(len(self._ids))
        day = np.unique(self._dates, return_inverse=True)[1]
        ours, theirs = (
            np.bincount(day, np.nan_to_num(each))[day]
            for each in (reading.ours, reading.theirs * reading.factor)
        )
        whole = np.where(theirs > _IN_PERCENT, 100.0, 1.0)
        return np.where(theirs > 0, reading.factor / whole, 1 / np.maximum(ours, 1.0))

    def _disagreement(self, at: int, name: str, ours: float, theirs: float) -> Disagreement:
        return Disagreement(
            self._dates[at],
            self._statement.side,
            self._ids[at],
            name,
            float(ours),
            float(theirs),
            subject=self._ids[at],
            source=self._sources[at],
            moment=self._moment,
            beside=self._fields,
            column=name,
        )

    def _membership(self, sizes: _Reading | None) -> Iterator[Disagreement]:
        lines = self._lines
        for at in np.flatnonzero(self._is_held & (self._ours(lines.status, GONE) == GONE)):
            found = self._disagreement(int(at), MEMBERSHIP, 0, 1)
            if sizes:
                found = found._replace(
                    holding=float(sizes.theirs[at]), error=float(sizes.printed[at])
                )
            yield found
        absent = (lines.status == MEMBER) & np.isin(lines.days, self._dates[self._ids != INDEX])
        absent[self._at[self._is_held & (self._at >= 0)]] = False
        for line in np.flatnonzero(absent):
            like = self._disagreement(
                int(np.argmax(self._dates == lines.days[line])), MEMBERSHIP, 1, 0
            )
            yield like._replace(id=lines.ids[line], subject=lines.ids[line])
