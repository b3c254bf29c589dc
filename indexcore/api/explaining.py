"""Explaining one day's level, or a period's move."""

import datetime as dt
import re
from dataclasses import asdict
from typing import Any, TypeAlias

import pandas as pd

from indexcore.api.arguments import AnchorLike, DateLike, PathLike, Settings, request, to_date
from indexcore.api.outputs import Written, output_path, write_bytes
from indexcore.api.period_explanation import period_account, period_lines
from indexcore.arrays import as_date
from indexcore.control.explain import account
from indexcore.control.performance import attribution
from indexcore.control.period import PeriodMove, closes
from indexcore.errors import InputError
from indexcore.log import Kind
from indexcore.methodologies.catalogue import live_date
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.explanation import Account, number
from indexcore.methodologies.common.parameters import amendments_in_words

Period: TypeAlias = tuple[dt.date | None, dt.date | None]
PeriodLike: TypeAlias = tuple[DateLike | None, DateLike | None]

_MOST_NOTES = 10
_TIME_OF_DAY = re.compile(r"\d[T ]\d\d:\d\d(?!\d)")  # a day may be given with one


class Explanation:
    """One day, from the inputs to the published level; or a period's move, by source."""

    def __init__(self, calculation: Calculation[Definition], when: dt.date | Period) -> None:
        self._calculation = calculation
        ticker, days = calculation.definition.ticker, calculation.days
        if isinstance(when, dt.date):
            self._title, self._account = f"{ticker} on {when}", account(calculation, when)
            self._lines = _day_lines(self._account, calculation.definition.decimals)
            self._notes = _notes(calculation, when, when, ("filled", "event"))
            self._purposes = ("from the inputs to the level", "the bonds that moved the level most")
        else:
            opening, closing = closes(calculation, *when)
            move = PeriodMove(attribution(calculation), opening, closing)
            self._title = f"{ticker} from {when[0] or days[0]} to {when[1] or days[-1]}"
            self._account, self._lines = period_account(move), period_lines(move)
            self._notes = _notes(calculation, as_date(days[opening + 1]), as_date(days[closing]))
            self._notes += _move_left_out(calculation.definition, when[0])
            self._purposes = ("in index points by source", "each part's index points")

    @property
    def steps(self) -> pd.DataFrame:
        """step, formula, numbers, value and clause. The last row is the level at the end."""
        return pd.DataFrame(map(asdict, self._account.steps))

    @property
    def contributions(self) -> pd.DataFrame | None:
        """For a bond index's day: the bonds that moved it most. For a period: points by part."""
        return None if self._account.bonds is None else self._account.bonds.copy()

    def __str__(self) -> str:
        return "\n".join([self._title, *(f"Note: {n}" for n in self._notes), "", *self._lines])

    def save(self, out: PathLike) -> Written:
        """As a small workbook."""
        from indexcore.workbook.explanation import explanation_book

        data = self._calculation.data
        path = output_path(out, data.files, finished=False)
        book = explanation_book(
            self._title, self._purposes, self._account, self._notes, data.simulated
        )
        return write_bytes(book, path)


def _day_lines(found: Account, decimals: int) -> list[str]:
    *steps, published = found.steps
    values = [number(step.value).strip("()") for step in steps]
    values.append(f"{published.value:.{decimals}f}")
    lines = []
    for step, value in zip(found.steps, values, strict=True):
        lines.append(f"{step.step} = {value}" + f"  [{step.clause}]" * bool(step.clause))
        lines += [f"    {text}" for text in (step.formula, step.numbers) if text]
    if found.bonds is not None:
        table = found.bonds.to_string(index=False, float_format="{:.6f}".format, na_rep="")
        lines += ["", "Largest contributions", table]
    return lines


def _notes(
    done: Calculation[Definition], first: dt.date, last: dt.date, kinds: tuple[Kind, ...] = ()
) -> list[str]:
    """What bears on those days: the log's warnings, and its other entries of these kinds."""
    entries = [
        str(entry)
        for entry in done.full_log
        if entry.first and entry.first <= last and first <= (entry.last or entry.first)
        if entry.warning or entry.kind in kinds
    ]
    more, live = len(entries) - _MOST_NOTES, live_date(done.definition)
    said = [
        "The data are simulated." * done.data.simulated,
        done.data.note,
        f"Levels before the live date, {live}, are back-tested." * bool(live and first < live),
        f"The history is continued from the anchor on {done.days[0]}."
        * bool(done.definition.anchor),
        *(
            f"Amended from {since}: {changes}."
            for since, changes in amendments_in_words(done.definition).items()
            if since <= last
        ),
        *entries[:_MOST_NOTES],
        f"{more} more are in the data log." * (more > 0),
    ]
    return list(filter(None, said))


def _move_left_out(rules: Definition, first: dt.date | None) -> list[str]:
    """The index moved on its anchor's day, but the history has no level from before it."""
    if first and first <= rules.first_date > rules.start_date:
        return [f"The move on {rules.first_date} is left out: the level before it is not known."]
    return []


def day_or_period(given: DateLike | PeriodLike) -> dt.date | Period:
    if isinstance(given, str) and not _TIME_OF_DAY.search(given) and ":" in given:
        given = tuple(given.split(":"))  # type: ignore[assignment]
    if not isinstance(given, tuple | list):
        return to_date(given, "The day")
    if len(given) != 2:
        raise InputError("A period is FIRST:LAST, as in 2020-03-01:2020-03-31. Give two days.")
    first, last = (
        to_date(day, f"The period's {end} day") if day else None
        for end, day in zip(("first", "last"), given, strict=True)
    )
    return first, last


def explain(
    index: PathLike,
    day: DateLike | PeriodLike,
    data: Any = None,
    *,
    settings: Settings | None = None,
    anchor: AnchorLike | None = None,
) -> Explanation:
    """One day's level, step by step; or why the index moved over a period.

    A period is a pair of days or "FIRST:LAST", and includes the moves of both. Either may be left
    out. The other arguments are those of `calculate`.
    """
    asked, wanted = request(index, settings, anchor), day_or_period(day)
    try:
        calculation = asked.calculate(data)
    except InputError:
        if (last := wanted if isinstance(wanted, dt.date) else wanted[1]) is None:
            raise
        # What goes wrong after that day has no bearing on it.
        calculation = asked.calculate(data, max(last, asked.definition.first_date))
    return Explanation(calculation, wanted)
