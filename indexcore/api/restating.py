"""Restating a finished workbook on corrected data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from indexcore.api.arguments import PathLike, Request
from indexcore.api.checking import Check, own_findings
from indexcore.api.outputs import Written, output_path, write_finished
from indexcore.api.result import Result
from indexcore.arrays import as_date
from indexcore.calendars import changed_holidays
from indexcore.control.edits import Override, overridden, parse_overrides
from indexcore.control.restate import restated_data, restatement
from indexcore.errors import InputError
from indexcore.files import sha256
from indexcore.inputs.model import MarketData
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.registry import methodology_of
from indexcore.version import VERSION
from indexcore.workbook.finished import finished_book
from indexcore.workbook.pages.stamp import INDEX
from indexcore.workbook.reading.recompute import recompute
from indexcore.workbook.reading.stored import Stored, open_stored
from indexcore.workbook.signing.audit import Audit, audit

_UNREADABLE_INPUTS = Notice(
    "earlier-inputs-unreadable",
    "assumed",
    "Its own inputs can no longer be read, so no changed input is listed: {error}",
    warning=True,
)
_CORRECTED_RELEASE = Notice(
    "release-calculates-differently",
    "assumed",
    "indexcore {filled_by} filled it, and {release} calculates the same inputs differently.",
    warning=True,
)
_CHANGED_CALENDARS = Notice(
    "calendars-changed-since-filled",
    "assumed",
    lambda changes: f"The calendars have changed since it was filled: {'; '.join(changes)}.",
    warning=True,
)
_WINDOW_ONLY = Notice(
    "prices-of-window-only",
    "assumed",
    "It holds bond prices for its live window only, so other corrected prices show in the levels "
    "but are not listed among the inputs.",
    warning=True,
)


@dataclass(frozen=True, eq=False)
class Restated:
    result: Result
    workbook: Written
    check: Check | None  # if the workbook holds official levels
    summary: str
    inputs: pd.DataFrame  # those that changed: input, date, before, after
    levels: pd.DataFrame  # the published levels that changed: date, before, after, change


def restate(
    book: PathLike,
    out: PathLike,
    *,
    data: Any = None,
    overrides: Mapping[str, float | str] | None = None,
    reason: str = "",
) -> Restated:
    """Recomputes a finished workbook into a new one that names it and shows what moved.

    `overrides` maps "ID:YYYY-MM-DD" to a value, and needs a `reason`. Without `data`, they are
    applied to the workbook's own inputs. With neither, it shows what a later release or a changed
    calendar makes of the same inputs.
    """
    by_hand = parse_overrides(overrides or {}, reason)
    old = open_stored(Path(book))
    asked = Request(old.definition, old, ())
    corrected = _corrected(asked, old, data, by_hand)
    path = output_path(out, [old.path, *corrected.files])
    found = audit(old.path, old.package, {INDEX: recompute})
    if found.failures:
        raise InputError(
            f"{old.path.name} does not verify, so it cannot show what was published. "
            f"{found.failures[0]} Run `restate` on the file as it was filled or signed, and give "
            "your corrections with --data or --override. To calculate from the edited cells "
            "instead, use `indexcore fill`."
        )
    definition = old.definition
    corrected = replace(corrected, log=(*corrected.log, *_other_reasons(old, found)))
    try:
        old_data = old.held_inputs(definition)
    except InputError as error:  # a later release may refuse what an earlier one took
        notice = _UNREADABLE_INPUTS.about(old.path.name, error=str(error))
        old_data = corrected = replace(corrected, log=(*corrected.log, notice))
    corrected = restated_data(definition, old_data, corrected, old.end)
    new = asked.calculate_on(corrected)
    _check_covers(new, old, by_hand)
    findings = own_findings(old, new)
    new = findings.reconciliation.calculation if findings else new  # an anchor may be narrowed
    replaces = (old.path.name, sha256(old.path))
    layout = methodology_of(definition).layout()
    excerpts = () if old.record.complete else layout.excerpts(corrected)
    changes = restatement(replaces, old_data, old.history()["level"], new, excerpts)
    if data is None and not by_hand and changes.levels.empty and not found.corrections:
        raise InputError(
            f"There is nothing to restate: the inputs in {old.path.name} still give its levels. "
            "Give corrected data with --data, or a single value with --override."
        )
    finished = finished_book(new, old.window, template=old, findings=findings, restatement=changes)
    written = write_finished(finished, path)
    check = Check(findings, old) if findings else None
    return Restated(Result(new), written, check, changes.headline(), changes.inputs, changes.levels)


def _other_reasons(old: Stored, found: Audit) -> list[LogEntry]:
    """Why levels may move although no input did."""
    name, reasons = old.path.name, []
    if found.corrections:
        reasons.append(_CORRECTED_RELEASE.about(name, filled_by=old.stamp.version, release=VERSION))
    if changes := changed_holidays(old.stamp.holidays, old.history().index[-1].date()):
        reasons.append(_CHANGED_CALENDARS.about(name, changes=tuple(changes)))
    return reasons


def _check_covers(new: Calculation[Definition], old: Stored, by_hand: list[Override]) -> None:
    last, published = as_date(new.days[-1]), old.history().index[-1].date()
    if last < published:
        raise InputError(
            f"The corrected data end on {last}, and {old.path.name} runs to {published}. "
            "Supply the data for its whole history."
        )
    for each in by_hand:
        if not new.data_from <= each.day <= last:
            raise InputError(
                f"The override of {each.subject} on {each.day} lies outside the days that the "
                f"history uses, {new.data_from} to {last}. Check its date."
            )


def _corrected(asked: Request, old: Stored, data: Any, by_hand: list[Override]) -> MarketData:
    corrected = asked.data(data)
    notices = [] if old.record.complete else [_WINDOW_ONLY.about(old.path.name)]
    for override in by_hand:
        corrected = overridden(old.definition, corrected, override)
    return replace(corrected, log=(*corrected.log, *notices))
