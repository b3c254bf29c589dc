"""What the commands print: results on standard output, the rest on standard error."""

import errno
import io
import os
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from indexcore import progress

if TYPE_CHECKING:
    import pandas as pd

    from indexcore import Result, Written

_WARNINGS_SHOWN = 12
_QUIET_SECONDS = 1.0
_UNLIMITED_WIDTH = 400


def set_up() -> None:
    """No letter is lost to an encoding, and a closed pipe is not taken for a break."""
    if closed_pipe := getattr(signal, "SIGPIPE", None):
        signal.signal(closed_pipe, signal.SIG_DFL)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if not isinstance(stream, io.TextIOWrapper):
            continue
        # Windows would write to a file or a pipe in its code page, which lacks most letters.
        # The bundle's Python does not read this variable itself.
        wanted = os.environ.get("PYTHONIOENCODING", "").partition(":")[0] or "utf-8"
        stream.reconfigure(encoding=None if stream.isatty() else wanted, errors="backslashreplace")
        if not closed_pipe and not stream.isatty() and stream is getattr(sys, f"__{name}__"):
            output = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
            text = io.TextIOWrapper(output, stream.encoding, stream.errors, line_buffering=True)
            setattr(sys, name, text)


class _Pipe(io.FileIO):
    """Output on Windows. If its reader leaves, the command goes on to its own exit status."""

    def write(self, content: Any, /) -> int:
        try:
            return super().write(content)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports either
                raise
            return len(content)


def tell(message: str) -> None:
    print(message, file=sys.stderr)


@contextmanager
def working() -> Iterator[None]:
    """On a terminal, shows the current step once the work has taken a second."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.text import Text

    status = Console(stderr=True).status("Starting", spinner="line")
    delay = threading.Timer(_QUIET_SECONDS, status.start)
    delay.start()
    try:
        with progress.listening(lambda step: status.update(Text(step))):
            yield
    finally:
        delay.cancel()
        delay.join()
        status.stop()


def print_table(table: "pd.DataFrame", title: str = "") -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=None, pad_edge=False, header_style="bold")
    for heading in table.columns:
        grid.add_column(str(heading), overflow="fold")
    for row in table.astype(object).where(table.notna(), "").itertuples(index=False):
        grid.add_row(*(Text(str(value).removesuffix(" 00:00:00")) for value in row))
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _UNLIMITED_WIDTH
    console = Console(width=width)
    with console.capture() as captured:
        console.print(grid)
    if title:
        print(f"\n{title}")
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def report_log(result: "Result") -> None:
    if result.simulated:
        tell("Note: the data are simulated.")
    if result.note:
        tell(f"Note on the data: {result.note}")
    report_entries(result.log)


def report_entries(log: "pd.DataFrame") -> None:
    """The warnings one by one, and the other entries counted."""
    warnings = log[log["warning"]]
    for entry in warnings.head(_WARNINGS_SHOWN).to_dict("records"):
        days = dict.fromkeys(str(entry[key])[:10] for key in ("first", "last"))
        when = " to ".join(day for day in days if day != "NaT")
        tell(f"Warning: {entry['subject']}{', ' if when else ''}{when}: {entry['message']}")
    if len(warnings) > _WARNINGS_SHOWN:
        tell(f"Warning: {len(warnings) - _WARNINGS_SHOWN:,} more warnings are in the data log.")
    if len(notes := log[~log["warning"]]):
        counts = ", ".join(f"{n:,} {kind}" for kind, n in notes["kind"].value_counts().items())
        tell(f"Data log: {counts}. See a workbook's Data log sheet, or use `calc --table log`.")


def report_written(
    written: "Written", *, verified: bool, say: Callable[[str], None] = print
) -> None:
    for warning in written.warnings:
        tell(f"Warning: {warning}")
    verdict = f" (verification: {'PASS' if written.passed else 'FAIL'})" if verified else ""
    say(f"Wrote {written.path}{verdict}")
    for failure in written.failures:
        say(f"  FAIL  {failure}")


def ascii_toml(text: str) -> str:
    """The same TOML in ASCII, which survives redirection to a file in any code page."""
    return "".join(
        c if c.isascii() else f"\\U{ord(c):08X}" if ord(c) > 0xFFFF else f"\\u{ord(c):04X}"
        for c in text
    )
