"""What whoever signs an index's workbook, or relies on it, must be told."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from indexcore.control.edits import SET_BY_HAND
from indexcore.control.reconcile import Reconciliation
from indexcore.english import counted, first_few
from indexcore.errors import InputError
from indexcore.formulas.rounding import round_half_away
from indexcore.log import LogEntry
from indexcore.methodologies.catalogue import departures
from indexcore.methodologies.common.definition import Definition
from indexcore.spreadsheet.cells import plain
from indexcore.version import VERSION
from indexcore.workbook.pages.data_log import DATA_LOG
from indexcore.workbook.pages.differences import DIFFERENCES
from indexcore.workbook.pages.reconciliation import REMOVED_BREAK
from indexcore.workbook.pages.record import Record
from indexcore.workbook.pages.sign_off import (
    OPEN_BREAK,
    SIGN_OFF,
    SIMULATED_DATA,
    MaterialFact,
    read_facts,
)
from indexcore.workbook.reading.stored import Stored

NOTE_ON_THE_DATA = "Note on the data"
NOT_CHECKED = "Not checked"
OFFICIAL_EDITED = "Official levels edited"
_ENTRIES_QUOTED = 5


def material_facts(
    record: Record, log: Sequence[LogEntry], compared: Reconciliation | None, files: str = ""
) -> list[MaterialFact]:
    """`files` is the verdict on the provider's files, if any were compared."""
    facts = [SIMULATED_DATA] * record.simulated
    texts = {
        NOTE_ON_THE_DATA: record.note,
        "Departures from the guideline": _departures(record.definition),
        "Rate from outside the guideline": _quoted(e for e in log if e.kind == "successor"),
        **_done_by_hand(log),
        "Anchor": anchoring(record.definition),
    }
    facts += [MaterialFact(label, text) for label, text in texts.items() if text]
    facts += _of_the_comparison(record, compared)
    if files not in ("", "MATCH"):
        said = f"The comparison with the provider's files gives {files}: see {DIFFERENCES}."
        facts.append(MaterialFact("Provider's files", said))
    return facts


def _done_by_hand(log: Sequence[LogEntry]) -> dict[str, str]:
    """The facts that pass from one workbook to the next through the data log alone."""
    return {
        "Inputs set by hand": _quoted(entry for entry in log if entry.kind == "override"),
        OFFICIAL_EDITED: _quoted(entry for entry in log if entry.code == REMOVED_BREAK.code),
    }


def refuse_edited_log(earlier: Stored) -> None:
    """Raises if a workbook made from `earlier` would no longer say what was done by hand."""
    stated = dict(read_facts(earlier.values.rows_if_any(SIGN_OFF)))
    same_wording = earlier.stamp.version == VERSION
    at_odds = same_wording and not all(map(_says_its_facts, earlier.overrides()))
    for label, logged in _done_by_hand(earlier.log()).items():
        differs = label in stated and stated[label].split() != logged.split()
        if (differs and (same_wording or not logged)) or (label in stated and at_odds):
            raise InputError(
                f"{earlier.path.name} states on {SIGN_OFF}: {label}: {stated[label].rstrip('.')}. "
                f"Its {DATA_LOG} no longer agrees, so a new workbook would not say this. Undo the "
                "edit on those sheets, or start from the workbook as it was filled."
            )


def _says_its_facts(override: LogEntry) -> bool:
    """Whether an override's sentence, which is shown, gives the value that would be applied."""
    try:
        made = SET_BY_HAND.about(override.subject, **override.facts)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return False
    return str(plain(made.message)).split() == override.message.split()


def anchoring(definition: Definition) -> str:
    if not (anchor := definition.anchor):
        return ""
    level = float(round_half_away(np.array(anchor.level), definition.decimals))
    return (
        f"The history is anchored on {anchor.date}, at a level of "
        f"{level:.{definition.decimals}f}. That level is taken as given, and is not "
        f"calculated from the index's start on {definition.start_date}."
    )


def _departures(definition: Definition) -> str:
    changed = departures(definition)
    if changed is None:
        return f"{definition.ticker} is the user's own definition, not a built-in guideline."
    return "; ".join(changed)


def _quoted(log: Iterable[LogEntry]) -> str:
    entries = list(map(str, log))
    more = len(entries) - _ENTRIES_QUOTED
    return "; ".join(
        entries[:_ENTRIES_QUOTED] + [f"and {more:,} more in the data log"] * (more > 0)
    )


def _of_the_comparison(record: Record, compared: Reconciliation | None) -> Iterator[MaterialFact]:
    if compared is None:
        yield MaterialFact("Not compared", "No official level was compared.")
        return
    if record.tolerance:
        said = f"A difference of up to {record.tolerance:g} index points counts as a match."
        yield MaterialFact("Tolerance", said)
    days, checked = compared.calculation.days, compared.compared
    anchor = compared.calculation.definition.anchor
    if not checked.size:
        yield MaterialFact("Not compared", "No official level was compared except the anchor's.")
    elif len(checked) < len(days) - bool(anchor):
        said = (
            f"Official levels were compared on {len(checked):,} of "
            f"{counted(len(days), 'day')}, from {checked[0]} to {checked[-1]}."
        )
        if checked[-1] < days[-1]:
            said += f" The last level, of {days[-1]}, was not compared."
        yield MaterialFact("Compared in part", said)
    if unchecked := len(compared.before_first_day) + len(compared.after_end):
        said = f"Official levels outside the history, {days[0]} to {days[-1]}: {unchecked:,}."
        yield MaterialFact(NOT_CHECKED, said)
    if compared.awaited.size:
        said = f"There is no official level for {first_few(compared.awaited.tolist(), 3)}."
        yield MaterialFact("Incomplete", said)
    if compared.held_back.size:
        days_held = first_few(compared.held_back.tolist(), 3)
        yield MaterialFact(
            "Late inputs", f"An input has not come, so nothing is judged for {days_held}."
        )
    if (bound := compared.calculation.daily_bound) is not None:
        said = (
            "The anchor does not give the shares exactly, so a day's move may differ by up to "
            f"{bound.max():.4f} index points, besides rounding, and still match."
        )
        yield MaterialFact("Match within a bound", said)
    if not compared.matches:
        yield OPEN_BREAK
