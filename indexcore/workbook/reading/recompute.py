"""Redoes an index's finished workbook with the Python core, from what the workbook holds."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from indexcore import progress
from indexcore.arrays import DAY, SERIAL_ZERO, as_day, as_days
from indexcore.calendars import Holidays, changed_holidays, under_holidays
from indexcore.control.earlier_inputs import no_earlier_than
from indexcore.control.late import LateInput
from indexcore.control.reconcile import Reconciliation, aligned, refusing_nothing_shared
from indexcore.english import counted
from indexcore.errors import InputError
from indexcore.formulas.rounding import round_half_away
from indexcore.inputs.model import MarketData
from indexcore.inputs.official import OFFICIAL
from indexcore.inputs.own_workbooks import HISTORY
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.registry import methodology_of
from indexcore.version import VERSION
from indexcore.workbook.material_facts import material_facts
from indexcore.workbook.pages.cover import UNCOMPARED
from indexcore.workbook.pages.data_log import DATA_LOG
from indexcore.workbook.pages.differences import DIFFERENCES, result_of
from indexcore.workbook.pages.record import read_record
from indexcore.workbook.pages.verification import TOLERANCE, VERIFICATION, failed_checks
from indexcore.workbook.reading.consistency import (
    MATCH,
    contradictions,
    first_held_back,
    unlogged,
    verdict,
)
from indexcore.workbook.reading.inferred_holidays import inferred_holidays
from indexcore.workbook.reading.opened import Opened, Recomputation
from indexcore.workbook.reading.originals import (
    Originals,
    compare_official,
    other_files,
    unconfirmed_inputs,
)
from indexcore.workbook.reading.stored import Stored

_NO_ORIGINALS = Originals()


def recompute(book: Opened, originals: Originals = _NO_ORIGINALS) -> Recomputation:
    """The `Examiner` of an index's workbook. The original data reach a whole bond history."""
    try:
        record = read_record(book.stamp, book.path.name)
    except InputError as error:
        return Recomputation([str(error)])
    stored = Stored(book.path, book.package, book.values, book.stamp, record)
    if lost := [name for name in (HISTORY, VERIFICATION, DATA_LOG) if not book.fresh(name)]:
        return Recomputation([f"The sheet {' and '.join(lost)} is missing or empty."])
    failed = [f"{VERIFICATION}: {check}" for check in failed_checks(book.fresh(VERIFICATION))]
    try:
        history = _history(book.fresh(HISTORY))
        stored.definition  # noqa: B018, as an edited parameter may make it invalid
    except InputError as error:
        return Recomputation([*failed, f"The core cannot recompute the history: {error}"])
    data = originals.load(stored) if originals.load else None
    progress.report("Recomputing with the Python core")
    holidays = book.stamp.holidays
    found = _by_the_core(stored, history, data, holidays)
    unexplained = book.stamp.format == 1 and (found.differences or found.failures)
    if unexplained and (holidays := inferred_holidays(stored)):
        found = _by_the_core(stored, history, data, holidays)
    found.notes += _calendar_notes(stored, holidays, history.index[-1].date())
    found.failures[:0] = [*failed, *contradictions(book, stored)]

    compared = None
    with under_holidays(holidays):
        try:
            compared = _reconciled(stored, history, first_held_back(book))
        except InputError as error:
            found.failures.append(f"Its official levels cannot be compared: {error}")
        else:
            held = compared.supplied if compared else None
            compare_official(stored, held, originals, data.files if data else (), found)
    found.open_break = verdict(book) not in (MATCH, UNCOMPARED)
    found.open_break |= compared is not None and not compared.matches
    files = result_of(book.fresh(DIFFERENCES)) if DIFFERENCES in book.stamp.sheets else ""
    found.open_break |= files not in ("", MATCH)
    as_edited = replace(record, definition=stored.definition)
    found.facts = material_facts(as_edited, stored.log(), compared, files)
    return found


def _calendar_notes(stored: Stored, holidays: Holidays, last: dt.date) -> list[str]:
    if not (changes := changed_holidays(holidays, last)):
        return []
    known = "that its own days imply" if stored.stamp.format == 1 else "that it records"
    return [
        f"The calendars have changed since it was filled: {'; '.join(changes)}. It was recomputed "
        f"with the holidays {known}. `indexcore restate` shows the levels under the present ones."
    ]


def _reconciled(
    stored: Stored, history: pd.DataFrame, held_back: dt.date | None
) -> Reconciliation | None:
    """Against the official levels that it holds now, whatever its own sheet makes of them."""
    definition = stored.definition
    if (official := stored.official_levels()) is None:
        return None
    shown = Calculation(
        definition=definition,
        data=official,
        end=stored.end,
        days=as_days(history.index),
        unrounded=history["unrounded"].to_numpy(),
        log=(),
    )
    if definition.anchor and stored.record.complete:  # only the core knows the anchor's bound
        with suppress(InputError):  # which the recomputation has reported
            shown = catalogue.calculate(definition, stored.held_inputs(definition), stored.end)
    # The sheet gives INCOMPLETE for those days, so taking its word for them assures nobody.
    late = [LateInput("an input", held_back)] if held_back else []
    found = aligned(shown, official.series[OFFICIAL], stored.record.tolerance, late)
    return refusing_nothing_shared(found)


def _history(rows: list[list[Any]]) -> pd.DataFrame:
    """`level` and `unrounded` by date, as the formulas give them."""
    numbers = np.array(
        [
            [v if isinstance(v, float | int) else np.nan for v in [*row, None, None][:3]]
            for row in rows[1:]
        ]
    ).reshape(-1, 3)
    numbers = numbers[np.abs(numbers[:, 0]) < 1e5]
    days = pd.DatetimeIndex(as_day(SERIAL_ZERO) + numbers[:, 0].astype(np.int64) * DAY)
    if days.empty or not days.is_unique:
        raise InputError(f"the dates on {HISTORY} are missing or repeated.")
    return pd.DataFrame(numbers[:, 1:], days, ["level", "unrounded"])


def _by_the_core(
    stored: Stored, history: pd.DataFrame, data: MarketData | None, holidays: Holidays
) -> Recomputation:
    found, own, outside = Recomputation(), None, 0
    with under_holidays(holidays):
        try:
            own = stored.held_inputs(stored.definition)
            outside = _from_own_inputs(stored, history, own, found)
        except InputError as error:
            found.differences.append(f"The core cannot recompute the history: {error}")
        covered = data is not None and _from_given_data(stored, history, own, data, found)
    if outside and not covered:
        found.notes.append(
            "Not recomputed: the bond history outside the live window "
            f"({counted(outside, 'day')}), whose prices the workbook does not hold. "
            "Give --data to cover it."
        )
    return found


def _from_own_inputs(
    stored: Stored, history: pd.DataFrame, own: MarketData, found: Recomputation
) -> int:
    """Returns the number of days that these inputs do not reach."""
    definition, record = stored.definition, stored.record
    first, last = history.index[0].date(), history.index[-1].date()
    in_window = methodology_of(definition).layout().recompute
    if record.complete or not (record.window and in_window):
        done = catalogue.calculate(definition, own, last)
        found.differences += _differing(history, _levels(done), "its own inputs", stored, found)
        found.scope = f"the whole history, {first} to {last}, from the workbook's own inputs"
        if stored.stamp.version == VERSION and not found.differences:  # releases log differently
            found.failures += unlogged(done.log, stored.log())
        return 0
    core = in_window(
        definition, own, stored.values.rows_if_any, record.window, history["unrounded"]
    )
    live = history.loc[core.index[0] : core.index[-1]]
    found.differences += _differing(live, core, "its own inputs", stored, found)
    outside = len(history) - len(live)
    found.scope = (
        f"{'only ' * bool(outside)}the live window, {record.window[0]} to {record.window[1]}"
    )
    return outside


def _from_given_data(
    stored: Stored,
    history: pd.DataFrame,
    own: MarketData | None,
    data: MarketData,
    found: Recomputation,
) -> bool:
    """Returns whether the history could be recomputed."""
    first, last = history.index[0].date(), history.index[-1].date()
    if other := other_files(stored, data):
        found.notes.append(
            f"These files differ from those that it was filled from: {', '.join(other)}."
        )
    days = pd.DatetimeIndex(history.index)
    if own is not None and (unconfirmed := unconfirmed_inputs(stored, own, data, days)):
        # Another release may read the same file otherwise, such as a bond's default terms.
        same_reader = stored.stamp.version == VERSION
        (found.failures if same_reader else found.notes).append(unconfirmed)
    # Only with the very same files can a difference be put down to another release.
    said = found.differences if data.files and not other else found.failures
    if own is not None:
        data = no_earlier_than(stored.definition, data, own)
    try:
        done = catalogue.calculate(stored.definition, data, last)
    except InputError as error:
        said.append(f"The core cannot recompute the history from the given data: {error}")
        return False
    said += _differing(history, _levels(done), "the given data", stored, found)
    found.scope = f"the whole history, {first} to {last}, from the given data"
    return True


def _levels(done: Calculation[Any]) -> "pd.Series[float]":
    return pd.Series(done.unrounded, pd.DatetimeIndex(done.days))


def _differing(
    history: pd.DataFrame,
    core: "pd.Series[float]",
    source: str,
    stored: Stored,
    found: Recomputation,
) -> list[str]:
    """Where a correction since its release moves no published level, `found` gets a note."""
    both = history.join(core.rename("core"), how="outer")
    expected = both["core"].to_numpy()
    published = round_half_away(expected, stored.definition.decimals)
    as_published = np.isclose(both["level"], published, rtol=TOLERANCE, atol=0)
    agree = as_published & np.isclose(both["unrounded"], expected, rtol=TOLERANCE, atol=0)
    if agree.all():
        return []
    if stored.stamp.version != VERSION and as_published.all() and both.notna().all(axis=None):
        found.notes.append(
            f"Every published level is confirmed from {source}. Before rounding, this release, "
            f"{VERSION}, differs by up to {(both['unrounded'] - expected).abs().max():.2g} index "
            f"points from indexcore {stored.stamp.version}, which filled the workbook."
        )
        return []
    day = both.iloc[int(np.argmin(agree))]
    shown = f"{day['level']:.12g} ({day['unrounded']:.12g} unrounded)"
    return [
        f"{HISTORY} differs from the core's levels from {source} on "
        f"{counted(int((~agree).sum()), 'day')}, first on {day.name:%Y-%m-%d}: the workbook has "
        f"{'no level' if np.isnan(day['level']) else shown}, and the core gives "
        + ("no level." if np.isnan(day["core"]) else f"{day['core']:.12g}.")
        + f" At the published decimals they differ on {counted(int((~as_published).sum()), 'day')}."
    ]
