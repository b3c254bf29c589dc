"""Tells people what has opened and closed on a desk, by mail or chat.

A message names the exceptions, and holds no level, input, reason or note. The addresses come from
the environment, and are never shown or stored, as they hold passwords.
"""

import datetime as dt
import logging
import os
from dataclasses import replace
from typing import Any

import numpy as np

from indexcore.arrays import as_date, as_day
from indexcore.desk import upgrading
from indexcore.desk.desk_file import DeskFile
from indexcore.desk.journal import database
from indexcore.desk.journal.register import ExceptionRecord, read_exceptions
from indexcore.desk.journal.states import read_state, write_state
from indexcore.desk.register.lines import grouped_lines, headline
from indexcore.desk.register.standing import Standing, read_standing
from indexcore.errors import IndexcoreError

_LINES = 8  # of each part of a message


def notify(desk: DeskFile, now: dt.datetime | None = None) -> list[str]:
    """Sends each address what it has not been told yet. Gives a warning for each that failed."""
    if not desk.notify:
        return []
    try:
        return _notify(desk, now or dt.datetime.now())
    except IndexcoreError as error:
        return [f"A message may be missing, or may be sent twice. {error}"]


def _notify(desk: DeskFile, now: dt.datetime) -> list[str]:
    with database.reading(desk.folder) as journal:
        before, standing = read_state(journal, "told"), read_standing(journal)
        known = {each.number: each for each in read_exceptions(journal, only_open=False)}
    present = {
        "open": {str(each.number): each.kind for each in standing.records},
        "largest": max(known, default=0),
        "overdue": [each.number for each in standing.records if _is_overdue(desk, each, now)],
    }
    told, warnings = dict(before), []
    for variable in desk.notify:
        # A new address is told what is open, and nothing of the past.
        last = before.get(variable, {"open": {}, "largest": present["largest"], "overdue": []})
        parts = {name: found for name, found in _news(last, present, known).items() if found}
        if why := parts and _send(variable, *_message(desk, standing, parts)):
            warnings.append(
                f"The message to {variable} was not sent: {why}. The next run tries again."
            )
            told[variable] = last
        else:
            told[variable] = present
    if told != before:
        with upgrading.writing(desk.folder) as journal:
            write_state(journal, "told", told)
    return warnings


def _is_overdue(desk: DeskFile, exception: ExceptionRecord, now: dt.datetime) -> bool:
    """A day's level is due at the deadline of the next weekday, by this computer's clock."""
    if desk.deadline is None or exception.kind != "missing-level":
        return False
    due = as_date(np.busday_offset(as_day(exception.date), 1, "backward"))
    return now >= dt.datetime.combine(due, desk.deadline)


def _news(
    last: dict[str, Any], present: dict[str, Any], known: dict[int, ExceptionRecord]
) -> dict[str, list[ExceptionRecord]]:
    opened = [int(n) for n, kind in present["open"].items() if last["open"].get(n) != kind]
    were_open = {*map(int, last["open"]), *range(last["largest"] + 1, present["largest"] + 1)}
    return {
        "Opened": [known[n] for n in opened],
        "Still waiting at the deadline": [
            known[n] for n in present["overdue"] if n not in last["overdue"]
        ],
        "Closed": [known[n] for n in sorted(were_open) if known[n].state != "open"],
    }


def _message(
    desk: DeskFile, standing: Standing, parts: dict[str, list[ExceptionRecord]]
) -> tuple[str, str]:
    body, counts = [], []
    for name, found in parts.items():
        lines = grouped_lines(replace(standing, records=found, pending=()))
        counts.append(f"{len(lines):,} {name.lower()}")
        body.append(f"{name}:")
        for line in lines[:_LINES]:
            size = f", {line.basis_points:+.2f} bp" if line.basis_points is not None else ""
            body.append(f"  {line.id} {line.kind}, {line.indices}, {line.date}{size}")
        body += [f"  and {len(lines) - _LINES:,} more"] * (len(lines) > _LINES)
    body.append(headline(standing) or "Nothing that fails the morning is open.")
    simulated = any(each.simulated for found in parts.values() for each in found)
    title = f"indexcore desk {desk.folder.resolve().name}: {', '.join(counts)}"
    return _plain(title + " (simulated data)" * simulated), "\n".join(map(_plain, body))


def _plain(text: str) -> str:
    """One line, which no mail program takes for an encoded word."""
    return "".join(c if c.isprintable() else " " for c in text).replace("=?", "= ?")


def _send(variable: str, title: str, body: str) -> str:
    """Gives the reason if it fails."""
    if not (addresses := os.environ.get(variable, "").strip()):
        return "that environment variable is not set"
    try:
        import apprise
    except ImportError:
        return "the package apprise is not installed. Install indexcore with the extra `notify`"
    log = logging.getLogger("apprise")
    was_disabled, log.disabled = log.disabled, True  # its log may quote the address
    try:
        sender = apprise.Apprise()
        if not sender.add(addresses):
            return "the variable does not hold an address that Apprise knows"
        is_sent = sender.notify(body, title, body_format=apprise.NotifyFormat.TEXT)
        return "" if is_sent else "the server could not be reached, or refused it"
    except Exception as error:  # whose text may quote the address
        return f"Apprise failed with {type(error).__name__}"
    finally:
        log.disabled = was_disabled
