"""Checking official levels."""

import datetime as dt
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from indexcore.api.arguments import (
    AnchorLike,
    DateLike,
    PathLike,
    Request,
    Settings,
    request,
    to_date,
)
from indexcore.api.outputs import Written
from indexcore.api.result import Result, WindowLike, save_finished
from indexcore.arrays import as_days
from indexcore.control.checking import check_levels, compare
from indexcore.control.earlier_check import EarlierCheck
from indexcore.control.findings import Cause, Findings
from indexcore.english import counted
from indexcore.errors import InputError
from indexcore.inputs.model import MarketData, Series
from indexcore.inputs.official import OFFICIAL, read_official
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition

if TYPE_CHECKING:
    from indexcore.control.constituents.differences import Difference
    from indexcore.workbook.reading.stored import Stored


class Check:
    """The replica against official levels and, on a break, its likely causes."""

    def __init__(self, findings: Findings, book: "Stored | None") -> None:
        self._findings = findings
        self._book = book

    @property
    def status(self) -> str:
        """`match`, `break`, or `incomplete` if an official level or an input has not come."""
        return self._findings.status

    @property
    def first_break(self) -> dt.date | None:
        return self._findings.first_break

    @property
    def causes(self) -> tuple[Cause, ...]:
        """Best first."""
        return self._findings.causes

    @property
    def differences(self) -> "tuple[Difference, ...]":
        """From the provider's files or a second source. The largest effect comes first."""
        return self._findings.files.differences if self._findings.files else ()

    @property
    def query(self) -> str:
        """A text to paste into a message to the provider. Empty if there is nothing to ask."""
        if not (files := self._findings.files):
            return ""
        from indexcore.control.constituents.query import query

        return query(files, simulated=self.result.simulated)

    @property
    def days(self) -> pd.DataFrame:
        """replica, official, difference and finding, by date."""
        return self._findings.reconciliation.table()

    @property
    def result(self) -> Result:
        return Result(self._findings.reconciliation.calculation, self._book)

    def __str__(self) -> str:
        found = self._findings.reconciliation
        verdict = f"{self.result.ticker}: {self.status.upper()}"
        if anchor := found.calculation.definition.anchor:
            verdict += f", anchored on {anchor.date}"
            if unchecked := len(found.before_first_day):
                verdict += f", with {counted(unchecked, 'earlier official level')} not checked"
        lines = [verdict + " (simulated data)" * self.result.simulated]
        return "\n".join(lines + [f"{label}: {text}" for label, text in self._findings.lines()])

    def as_dict(self) -> dict[str, Any]:
        """What `check --json` prints."""
        found = self._findings.reconciliation
        compared, files = found.compared, self._findings.files
        return {
            "index": self.result.ticker,
            "status": self.status,
            "first_break": self.first_break and self.first_break.isoformat(),
            "causes": [asdict(cause) for cause in self.causes],
            "unexplained": self._findings.remark or None,
            "anchor": self._anchor(),
            "compared": len(compared),
            "first_compared": str(compared[0]) if compared.size else None,
            "last_compared": str(compared[-1]) if compared.size else None,
            "tolerance": found.tolerance,
            "days_that_differ": int(found.broken.sum()),
            "largest_difference": float(max(found.difference, key=abs, default=0)) + 0.0,
            "return_breaks": list(map(str, found.days[found.return_breaks])),
            "official_only": list(map(str, found.official_only)),
            "replica_only": list(map(str, found.replica_only)),
            "repeated_on_holidays": list(map(str, found.repeated)),
            "not_checked_after_end": len(found.after_end),
            "no_official_level": list(map(str, found.awaited)),
            "late_inputs": [
                {"input": each.subject, "affects": each.affects.isoformat()} for each in found.late
            ],
            "simulated": self.result.simulated,
            "differences": [],
            **({**files.as_dict(), "query": self.query or None} if files else {}),
        }

    def _anchor(self) -> dict[str, Any] | None:
        found = self._findings.reconciliation
        done = found.calculation
        if (anchor := done.definition.anchor) is None:
            return None
        bound = 0.0 if done.daily_bound is None else float(done.daily_bound.max())
        if (files := self._findings.files) and files.given and files.needs_no_bound:
            bound = files.given.bound
        return {
            "date": anchor.date.isoformat(),
            "level": float(done.published[0]),
            "level_unrounded": anchor.level,
            "daily_bound": bound,
            "not_checked_before": len(found.before_first_day),
        }

    def save(self, out: PathLike, *, window: WindowLike | None = None) -> Written:
        """The finished workbook, with a reconciliation sheet."""
        done = self._findings.reconciliation.calculation
        return save_finished(done, out, window, self._book, self._findings)


def check(
    index: PathLike,
    data: Any = None,
    official: Any = None,
    *,
    tolerance: float = 0.0,
    end: DateLike | None = None,
    settings: Settings | None = None,
    anchor: DateLike | AnchorLike | None = None,
    constituents: Any = None,
    pro_forma: Any = None,
    second_source: Any = None,
) -> Check:
    """Compares with `official` (a file or a Series) at published precision; diagnoses a break.

    `tolerance` is in index points. If `index` is one of our workbooks, its own inputs and official
    levels are the defaults. `anchor` is the day whose official level the history continues from,
    or a day and a level. Without it, the check anchors by itself if the inputs begin too late.

    `constituents` and `pro_forma` are the provider's files: a file, a folder, a pattern or a
    DataFrame. With either, `official` is optional. `second_source` is given as `data` is.
    """
    with_level = isinstance(anchor, tuple | list) or (
        isinstance(anchor, str) and anchor.count(":") == 1
    )
    asked = request(index, settings, cast(AnchorLike, anchor) if with_level else None)
    day = None if anchor is None or with_level else to_date(cast(DateLike, anchor), "The anchor")
    if all(each is None for each in (official, asked.book, constituents, pro_forma)):
        raise InputError("No official levels were given. Name their file with --official.")
    others = (constituents, pro_forma, second_source)
    findings = _checked(asked, data, official, tolerance, end, day, others)
    if findings is None:
        source = asked.book.path if official is None and asked.book else official
        raise InputError(
            f"{source} has no official levels on a sheet Inputs official. Paste them there, "
            "or give a file of dates and levels with --official."
        )
    return Check(findings, asked.book)


def check_workbook(book: "Stored", data: Any = None) -> Findings | None:
    """The workbook's own inputs, or else `data`, against its own official levels, if any."""
    return _checked(Request(book.definition, book, (book.path,)), data, None, book.record.tolerance)


def own_findings(book: "Stored", calculation: Calculation[Definition]) -> Findings | None:
    """Against the official levels that the workbook holds, if any.

    An anchored history may come back from another unrounded level, in the reconciliation.
    """
    if (official := _read(book.path, calculation.definition)) is None:
        return None
    done = replace(calculation, data=_with_sources_of(calculation.data, official))
    return compare(done, official.series[OFFICIAL], book.record.tolerance)


def _checked(
    asked: Request,
    data: Any,
    official: Any,
    tolerance: float,
    end: DateLike | None = None,
    anchor: dt.date | None = None,
    others: tuple[Any, Any, Any] = (None, None, None),
) -> Findings | None:
    book, definition = asked.book, asked.definition
    # The data's sources.toml may describe an official file that lies elsewhere.
    has_others = any(each is not None for each in others)
    given = asked.data(data) if official is not None or has_others else None
    source = book.path if official is None and book else official
    read = (
        None
        if source is None
        else _read(source, definition, given.files if given and official is not None else ())
    )
    evidence = None
    if given and has_others:
        from indexcore.api.constituents import read_evidence

        evidence, described = read_evidence(definition, *others, given.files)
        given = _with_sources_of(given, described)
        if read is None and evidence.files.statements:
            stated = evidence.files.levels(definition.decimals) or Series(
                "", as_days([]), np.zeros(0)
            )
            read = MarketData({OFFICIAL: replace(stated, id=OFFICIAL)})
    if read is None:
        return None
    inputs, levels = _with_sources_of(given or asked.data(data), read), read.series[OFFICIAL]
    before = _earlier_check(book, definition) if book else None
    if (
        before
        and end is None
        and (entry := before.end_left_over(levels, are_its_own=official is None))
    ):
        inputs, last = replace(inputs, log=(*inputs.log, entry)), None
    else:
        inputs, last = asked.with_end(inputs, end)
    if before and official is not None and not anchor:
        inputs = replace(
            inputs, log=(*inputs.log, *before.hidden_by_the_anchor(definition, levels))
        )
        levels = before.since_the_anchor(definition, levels)
    earlier = None if data is None else asked.earlier_run()
    return check_levels(
        definition,
        inputs,
        levels,
        tolerance=tolerance,
        end=last,
        anchor=anchor,
        earlier=earlier,
        evidence=evidence,
    )


def _read(
    source: Any, definition: Definition, also_read: tuple[Path, ...] = ()
) -> MarketData | None:
    return read_official(source, definition.ticker, definition.aliases(), also_read)


def _with_sources_of(data: MarketData, official: MarketData) -> MarketData:
    return replace(
        data,
        log=(*data.log, *official.log),
        files=(*data.files, *official.files),
        simulated=data.simulated or official.simulated,
    )


def _earlier_check(book: "Stored", definition: Definition) -> EarlierCheck:
    from indexcore.workbook.pages.parameters import PARAMETERS, end_as_filled

    def official() -> Series | None:
        read = _read(book.path, definition)
        return read.series[OFFICIAL] if read else None

    return EarlierCheck(
        book.path.name,
        book.end,
        end_as_filled(book.values.rows(PARAMETERS)),
        book.levels_after_end,
        book.definition.anchor,
        book.record.definition.anchor,
        official,
    )
