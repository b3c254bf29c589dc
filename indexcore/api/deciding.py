"""A desk's exceptions, and what people decide about them."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from indexcore.api.arguments import DateLike, PathLike, to_date
from indexcore.control.accepted.continuations import WAYS
from indexcore.desk import upgrading
from indexcore.desk.decisions import deciding
from indexcore.desk.desk_file import desk_folder, known_desk, read_desk
from indexcore.desk.journal import database
from indexcore.desk.journal.decisions import Decision
from indexcore.desk.journal.proposals import Proposal
from indexcore.desk.register.standing import Standing, read_standing
from indexcore.desk.telling.notifying import notify
from indexcore.desk.telling.printing import register_text
from indexcore.english import counted, first_few, one_line
from indexcore.errors import InputError
from indexcore.workbook.signing import keys

_DECISIONS_PRINTED = 12


class Exceptions:
    """A desk's exceptions, oldest first, and the decisions that wait for approval."""

    def __init__(self, standing: Standing) -> None:
        self._standing = standing

    @property
    def needs_key(self) -> bool:
        """Whether the desk has approvers, so that a decision must be signed."""
        return self._standing.has_approvers

    @property
    def failing(self) -> bool:
        """Whether any of them fails the morning."""
        return self._standing.is_failing

    @property
    def exceptions(self) -> pd.DataFrame:
        return self._table("exceptions", "id index date kind state age points basis_points summary")

    @property
    def pending(self) -> pd.DataFrame:
        return self._table("pending", "id what signed_by")

    def _table(self, name: str, columns: str) -> pd.DataFrame:
        rows = self.as_dict()[name]
        return pd.DataFrame(rows, columns=None if rows else columns.split())

    def as_dict(self) -> dict[str, Any]:
        """What `exceptions --json` prints."""
        return self._standing.as_dict()

    def __str__(self) -> str:
        return register_text(self._standing)


def exceptions(desk: PathLike, *, closed_too: bool = False) -> Exceptions:
    """What is open on the desk now, and with `closed_too` all that ever was."""
    with database.reading(folder := known_desk(desk)) as journal:
        standing = read_standing(journal, only_open=not closed_too)
        with suppress(InputError):  # the register does not depend on today's desk.toml
            if read_desk(folder).approvers:
                standing = replace(standing, has_approvers=True)
        if journal.version < database.FORMAT:
            standing = replace(standing, records=upgrading.exceptions(journal, only_open=True))
    return Exceptions(standing)


def accept(
    desk: PathLike,
    index: str,
    date: DateLike | None = None,
    *,
    reason: str,
    until: DateLike | None = None,
    by: str = "",
    withdraw: bool = False,
    continues: str | None = None,
    key: PathLike | None = None,
    passphrase: str | None = None,
) -> str:
    """Accepts an index's exception of that day, or with `until` all from `date` to that day.

    Without `date`, `index` is an exception's id. `continues` says how the provider goes on after a
    break. `by` names the person, beside the user account. A desk with approvers needs the `key`.
    Returns what was recorded.
    """
    if continues not in (None, *WAYS):
        raise InputError(f"--continues is {continues}. Choose from {', '.join(WAYS)}.")
    asked = _decision("accept", index, date or dt.date.min, 0.0, reason, by, withdraw)
    asked = replace(asked, continues=continues)
    folder, signer = desk_folder(desk), _signing_key(key, passphrase)
    if date is None:
        if until or not deciding.is_an_id(index):
            raise InputError("Give the index and the day, or else an exception's id, such as E12.")
        return _said(desk, deciding.accept_by_id(folder, asked, signer))
    last = asked.date if until is None else to_date(until, "The last day")
    if last < asked.date:
        raise InputError(f"The last day, {last}, is before the first, {asked.date}.")
    return _said(desk, deciding.accept(folder, asked, last, signer))


def override(
    desk: PathLike,
    series: str,
    date: DateLike,
    value: float | str | None = None,
    *,
    reason: str,
    data: str = "",
    by: str = "",
    withdraw: bool = False,
    key: PathLike | None = None,
    passphrase: str | None = None,
) -> str:
    """Sets a series' value or a bond's bid by hand, until that is withdrawn.

    It reaches every index that uses the series, or only those with this `data` in desk.toml. A
    desk with approvers needs the `key`. Returns what was recorded.
    """
    try:
        number = 0.0 if withdraw else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(
            f"The override of {series} is {value or 'missing'}. Give a number, with a decimal "
            "point, as in LU0119176310:2023-12-20=21.37."
        ) from None
    asked = replace(_decision("override", series, date, number, reason, by, withdraw), scope=data)
    done, labels = deciding.override(desk_folder(desk), asked, _signing_key(key, passphrase))
    return _said(desk, done) + f"\nIt applies to {first_few(labels, 10)}." * bool(labels)


def approve(
    desk: PathLike, id: str, *, key: PathLike, passphrase: str | None = None, reject: bool = False
) -> str:
    """Signs a pending decision, which takes effect with the second approver's signature.

    With `reject`, one approver ends it. Returns what was recorded.
    """
    signer = keys.read_private(Path(key), passphrase)
    return _said(desk, deciding.approve(desk_folder(desk), str(id), signer, reject=reject))


def note(desk: PathLike, id: str, text: str, *, by: str = "") -> str:
    """Adds a note to an exception. Returns what was recorded."""
    if not (text := one_line(text, "note")):
        raise InputError("The note is empty. Give its text in quotes.")
    found = deciding.note(known_desk(desk), str(id), text, one_line(by, "name"))
    return f"Noted on {found.id}, of {first_few(found.labels, 3)} on {found.date}: {text}"


def _signing_key(key: PathLike | None, passphrase: str | None) -> keys.SigningKey | None:
    return keys.read_private(Path(key), passphrase) if key else None


def _said(desk: PathLike, done: Sequence[Decision] | Proposal) -> str:
    """Also sends the desk's messages, as the decision may have closed an exception."""
    warnings = notify(read_desk(desk_folder(desk)))
    return "\n".join([_recorded(desk, done), *(f"Warning: {each}" for each in warnings)])


def _recorded(desk: PathLike, done: Sequence[Decision] | Proposal) -> str:
    if not isinstance(done, Proposal):
        more = len(done) - _DECISIONS_PRINTED
        rest = [f"That is followed by {counted(more, 'more decision')}."] * (more > 0)
        return "\n".join([*map(str, done[:_DECISIONS_PRINTED]), *rest])
    if done.state == "pending":
        return (
            f"{done.id} is signed by {done.signers[-1]}, and waits for a second approver: "
            f"`indexcore approve {desk} {done.id} --key FILE`.\n{done.what}"
        )
    if done.state == "rejected":
        return f"{done.id} is rejected by {done.endorsements[-1].name}.\n{done.what}"
    names = " and ".join(done.signers)
    return f"{done.id} is approved by {names}, and holds from the next run.\n{done.what}"


def _decision(
    action: Literal["accept", "override"],
    subject: str,
    date: DateLike,
    value: float,
    reason: str,
    by: str,
    withdraw: bool,
) -> Decision:
    if not (reason := one_line(reason, "reason")):
        raise InputError("The journal needs a reason. Give one with --reason.")
    day, person = to_date(date, "The date"), one_line(by, "name")
    return Decision(action, one_line(subject, "id"), "", day, value, reason, person, withdraw)
