"""Runs an `indexcore` command, and makes of its output a reply that Excel can show."""

import io
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TypeAlias

from indexcore import cli

from .. import advice
from ..paths import local_path
from . import files

Reply: TypeAlias = tuple[int, str, str]  # the exit status, a message to show, and a file to open

CANCELLED: Reply = 1, "Cancelled before the work was done.", ""

_LONGEST_MESSAGE = 1000  # MsgBox cuts off the rest
_PICKED = ("constituents", "data", "key", "official", "pro-forma", "trust")


def run(command: str, subject: str, *arguments: str, **options: str | Path) -> Reply:
    """Empty options are left out. If the subject is our copy of a workbook, it is then removed."""
    results, remarks = io.StringIO(), io.StringIO()
    try:
        options |= {name: local_path(str(options[name])) for name in _PICKED if options.get(name)}
        # Written so, a value that starts with a hyphen is not taken for an option.
        given = (f"--{name}={value}" for name, value in options.items() if value)
        with redirect_stdout(results), redirect_stderr(remarks):
            status = cli.main([command, *given, "--", str(local_path(subject)), *arguments])
    finally:
        was_copy = files.discard_copy(subject)
    if status == cli.INTERRUPTED:
        return CANCELLED
    message = f"{results.getvalue().strip()}\n\n{remarks.getvalue()}".strip()
    if was_copy:
        message = message.replace(subject, Path(subject).name)
    out = Path(options.get("out", ""))
    return status, for_message_box(message), str(out) if out.is_file() else ""


def for_message_box(message: str) -> str:
    """In the ribbon's words. If it is too long, the whole of it is kept in a file."""
    message = advice.for_ribbon(message)
    if len(message) <= _LONGEST_MESSAGE:
        return message
    whole = files.unused(tempfile.gettempdir(), "indexcore message.txt")
    whole.write_text(message, encoding="utf-8-sig")
    ending = f"...\n\nThe whole message is in {whole}"
    return message[: _LONGEST_MESSAGE - len(ending)] + ending
