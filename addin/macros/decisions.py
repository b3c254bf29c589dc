"""What the ribbon asks for each of a desk's decisions, and how it is then recorded.

A form shows what the journal says, because a report may be old or edited.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import indexcore
from indexcore.control.accepted.continuations import WAYS
from indexcore.desk.journal import database
from indexcore.desk.journal.register import OF_A_LEVEL
from indexcore.desk.register.lines import grouped_lines
from indexcore.desk.register.standing import read_standing
from indexcore.desk.report.sheets import SUMMARY
from indexcore.english import first_few
from indexcore.errors import InputError

from .report_row import ReportRow

_DAY, _REASON = "Day (YYYY-MM-DD)", "Reason"
_UNTIL, _CONTINUES = "Until (optional)", "Continues (optional)"
_WHAT_IS_ACCEPTED = ("kind", "indices", "replica", "official")
_NAMED = 6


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
        with database.reading(desk) as journal:
            then = read_standing(journal, row.run)
        self.reported = {each["id"]: each for each in then.as_dict()["exceptions"]}
        lines = grouped_lines(then) if self.id and row.sheet == SUMMARY else []
        self._others = [other for line in lines if line.id == self.id for other in line.ids[1:]]

    def _is_of_the_row(self, exception: dict[str, Any]) -> bool:
        return exception["date"] == self.day and self.row.under("Index") in exception["indices"]

    def index(self) -> str:
        """The row's own. A row with an id may name several, and gives its exception's first."""
        reported = self.reported.get(self.id) if self.id else None
        found = reported["index"] if reported else self.row.under("Index")
        if not found:
            raise InputError("Select the row of an index or of an exception, and try again.")
        return str(found)

    def exception(self) -> dict[str, Any]:
        if len(self.exceptions) == 1:
            return self.exceptions[0]
        if self.id and not any(each["id"] == self.id for each in self.pending):
            raise InputError(f"{self.id} is no longer open. Press Run again for a new report.")
        raise InputError("Select the row of one exception, such as E12 on the sheet Exceptions.")

    def left_out(self) -> str:
        """A row of the Summary may stand for more exceptions than its id."""
        if not self._others:
            return ""
        return (
            f"This is for {self.id} alone. The row also stands for "
            f"{first_few(self._others, _NAMED)}: select each on the sheet Exceptions."
        )

    def described(self) -> str:
        return _paragraphs(*map(self._described, self.exceptions))

    def _described(self, now: dict[str, Any]) -> str:
        then = self.reported.get(now["id"], {})
        is_other = any(then.get(name) != now[name] for name in _WHAT_IS_ACCEPTED)
        lines = ["This has changed since the report was made."] * is_other
        indices = ", ".join(now["indices"])
        lines.append(f"{now['id']}, of {indices} on {now['date']}: {now['summary']}")
        if now["points"] is not None:
            lines.append(f"Replica less official is {round(now['points'], 8):+} points.")
        return "\n".join(lines + [f"Note by {n['by']}: {n['text']}" for n in now["notes"]])


@dataclass(frozen=True)
class DecisionForm:
    title: str
    text: str
    suggested: dict[str, str]  # an answer for each question; with a passphrase, five at most
    record: Callable[..., str]  # takes the answers in order, and perhaps a key and its passphrase
    signed: bool


def _accept(chosen: Selection) -> DecisionForm:
    """Only the days of one index's levels make a period, so no other exception offers one."""
    # As it was reported, so that the questions stay the same while they are being answered.
    found = chosen.reported.get(chosen.exception()["id"], chosen.exception()) if chosen.id else None
    is_of_a_level = not found or found["kind"] in OF_A_LEVEL
    suggested = {} if found else {_DAY: chosen.day}
    suggested |= {_UNTIL: ""} if not found or (is_of_a_level and len(found["indices"]) == 1) else {}
    suggested |= {_CONTINUES: "", _REASON: ""} if is_of_a_level else {_REASON: ""}
    index = found["index"] if found else chosen.index()

    def record(*answers: str, **key: Any) -> str:
        typed = dict(zip(suggested, answers, strict=True))
        day, until = found["date"] if found else typed[_DAY], typed.get(_UNTIL) or None
        recorded = indexcore.accept(
            chosen.desk,
            *((chosen.id, None) if found and not until else (index, day)),
            until=until,
            continues=typed.get(_CONTINUES) or None,
            reason=typed[_REASON],
            **key,
        )
        return recorded if until else _paragraphs(recorded, chosen.left_out())

    text = _paragraphs(
        chosen.left_out() if found else f"This accepts what is open for {index} alone on the day.",
        chosen.described(),
        f"After a break, you may say how the provider continues: {', '.join(WAYS)}."
        * is_of_a_level,
    )
    return DecisionForm("Accept", text, suggested, record, chosen.needs_key)


def _override(chosen: Selection) -> DecisionForm:
    def record(series: str, day: str, value: str, reason: str, **key: Any) -> str:
        return indexcore.override(chosen.desk, series, day, value, reason=reason, **key)

    subjects = (*(each["subject"] for each in chosen.exceptions), chosen.row.under("Subject"))
    text = (
        "Set one input by hand, for every index that uses it. Write a decimal point. Give the "
        "input's own day, which may be before the level's."
    )
    suggested = {"Series or ISIN": next(filter(None, subjects), ""), _DAY: chosen.day}
    text = _paragraphs(text, chosen.described())
    return DecisionForm(
        "Override", text, suggested | {"Value": "", _REASON: ""}, record, chosen.needs_key
    )


def _note(chosen: Selection) -> DecisionForm:
    found = chosen.exception()

    def record(text: str) -> str:
        return indexcore.note(chosen.desk, found["id"], text)

    text = _paragraphs(chosen.left_out(), chosen.described())
    return DecisionForm("Add note", text, {"Note": ""}, record, signed=False)


def _approve(chosen: Selection) -> DecisionForm:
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
        if shown_id.upper() != decision["id"]:  # nobody signs what the form did not show
            raise InputError(
                f"Nothing was recorded, because the selected row is of {decision['id']}, not "
                f"{shown_id}. Select the row of the decision that you mean."
            )
        if answer.lower() not in ("approve", "reject"):
            raise InputError(f'Nothing was recorded. Write "approve" or "reject", not "{answer}".')
        return indexcore.approve(chosen.desk, shown_id, reject=answer.lower() == "reject", **key)

    signers = " and ".join(decision["signed_by"]) or "nobody yet"
    text = f"{decision['id']}, signed by {signers}:\n{decision['what']}"
    return DecisionForm(
        "Approve",
        text,
        {"Decision": decision["id"], "Approve or reject": "approve"},
        record,
        signed=True,
    )


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))


FORMS = {"accept": _accept, "override": _override, "note": _note, "approve": _approve}
