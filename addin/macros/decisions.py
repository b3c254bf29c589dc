"""What the ribbon asks for each of a desk's decisions, and how it is then recorded.

A form shows what the journal says, because a report may be old or edited.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import indexcore
from indexcore.control.accepted.continuations import WAYS
from indexcore.errors import InputError

from .report_row import ReportRow

_DAY, _REASON = "Day (YYYY-MM-DD)", "Reason"


class Selection:
    """A report's row, beside what is open on its desk now."""

    def __init__(self, desk: Path, row: ReportRow) -> None:
        register = indexcore.exceptions(desk)
        listed = register.as_dict()
        self.desk, self.row, self.needs_key = desk, row, register.needs_key
        self.id, self.day = row.under("Id"), row.under("Open since", "Date", "Day", "From")
        self.pending: list[dict[str, Any]] = listed["pending"]
        self.exceptions: list[dict[str, Any]] = [
            each
            for each in listed["exceptions"]
            if (each["id"] == self.id if self.id else self._is_of_the_row(each))
        ]

    def _is_of_the_row(self, exception: dict[str, Any]) -> bool:
        return exception["date"] == self.day and self.row.under("Index") in exception["indices"]

    def index(self) -> str:
        """A row with an id may name several indices. Its exception is of one."""
        found = self.exceptions[0]["index"] if self.exceptions else self.row.under("Index")
        if not found:
            raise InputError("Select the row of an index or of an exception, and try again.")
        return str(found)

    def exception(self) -> dict[str, Any]:
        if len(self.exceptions) == 1:
            return self.exceptions[0]
        if self.id and not any(each["id"] == self.id for each in self.pending):
            raise InputError(f"{self.id} is no longer open. Press Run again for a new report.")
        raise InputError("Select the row of one exception, such as E12 on the sheet Exceptions.")


@dataclass(frozen=True)
class Form:
    title: str
    text: str
    suggested: dict[str, str]  # an answer for each question; with a passphrase, five at most
    record: Callable[..., str]  # takes the answers in order, and perhaps a key and its passphrase
    signed: bool


def _accept(chosen: Selection) -> Form:
    if chosen.id:
        found = chosen.exception()
        text, day = _described(found), found["date"]
    else:
        text, day = f"What is open for {chosen.index()} on this day.", chosen.day

    def record(first: str, until: str, continues: str, reason: str, **key: Any) -> str:
        by_id = chosen.id and first == day and not until
        what = (chosen.id, None) if by_id else (chosen.index(), first)
        return indexcore.accept(
            chosen.desk,
            *what,
            until=until or None,
            continues=continues or None,
            reason=reason,
            **key,
        )

    text += f"\n\nAfter a break, you may say how the provider continues: {', '.join(WAYS)}."
    suggested = {_DAY: day or "", "Until (optional)": "", "Continues (optional)": "", _REASON: ""}
    return Form("Accept", text, suggested, record, chosen.needs_key)


def _override(chosen: Selection) -> Form:
    def record(series: str, day: str, value: str, reason: str, **key: Any) -> str:
        return indexcore.override(chosen.desk, series, day, value, reason=reason, **key)

    subjects = (*(each["subject"] for each in chosen.exceptions), chosen.row.under("Subject"))
    text = "Set one input by hand, for every index that uses it. Write a decimal point."
    suggested = {"Series or ISIN": next(filter(None, subjects), ""), _DAY: chosen.day}
    text = "\n\n".join([text, *map(_described, chosen.exceptions)])
    return Form("Override", text, suggested | {"Value": "", _REASON: ""}, record, chosen.needs_key)


def _note(chosen: Selection) -> Form:
    found = chosen.exception()

    def record(text: str) -> str:
        return indexcore.note(chosen.desk, found["id"], text)

    return Form("Add note", _described(found), {"Note": ""}, record, signed=False)


def _approve(chosen: Selection) -> Form:
    """The selected decision, or the one about the selected exception."""
    found = [each for each in chosen.pending if chosen.id in (each["id"], *each["exceptions"])]
    if len(found) != 1:
        waiting = ", ".join(each["id"] for each in chosen.pending)
        raise InputError(
            f"Select the row of a decision that waits for approval: {waiting}. If this report "
            "does not list it, press Run again."
            if waiting
            else "No decision waits for approval."
        )
    (decision,) = found

    def record(shown_id: str, answer: str, **key: Any) -> str:
        if answer.lower() not in ("approve", "reject"):
            raise InputError(f'Nothing was recorded. Write "approve" or "reject", not "{answer}".')
        return indexcore.approve(chosen.desk, shown_id, reject=answer.lower() == "reject", **key)

    signers = " and ".join(decision["signed_by"]) or "nobody yet"
    text = f"{decision['id']}, signed by {signers}:\n{decision['what']}"
    return Form(
        "Approve",
        text,
        {"Decision": decision["id"], "Approve or reject": "approve"},
        record,
        signed=True,
    )


def _described(exception: dict[str, Any]) -> str:
    indices = ", ".join(exception["indices"])
    lines = [f"{exception['id']}, of {indices} on {exception['date']}: {exception['summary']}"]
    return "\n".join(lines + [f"Note by {n['by']}: {n['text']}" for n in exception["notes"]])


FORMS = {"accept": _accept, "override": _override, "note": _note, "approve": _approve}
