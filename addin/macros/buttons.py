"""What each button does. Most run a command on a saved copy of the workbook, into a new file."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from indexcore.cli.signing import PASSPHRASE

from ..help.self_test import write_self_test
from .files import discard_copy, result_of, unused
from .replies import Reply, for_message_box, run


def template(index: str, folder: str) -> Reply:
    return run("template", index, out=unused(folder, f"{Path(index).stem} template.xlsx"))


def fill(copy: str, folder: str, data: str = "") -> Reply:
    return run("fill", copy, data=data, out=result_of(copy, folder, "filled"))


def check(copy: str, folder: str, official: str, data: str) -> Reply:
    return run("check", copy, official=official, data=data, out=result_of(copy, folder, "checked"))


def check_files(copy: str, folder: str, kind: str, files: str, data: str) -> Reply:
    """`kind` is the option for these files of the provider: "constituents" or "pro-forma"."""
    return run("check", copy, data=data, out=result_of(copy, folder, "checked"), **{kind: files})


def explain(copy: str, folder: str, day: str, data: str) -> Reply:
    # Whatever was typed, these are fit for a file's name.
    first, *last = (re.sub(r"[^\d-]", "", each)[:10] for each in day.split(":"))
    label = f"from {first or 'the start'} to {last[0] or 'the end'}" if last else f"on {first}"
    asked = result_of(copy, folder, label)
    status, message, out = run("explain", copy, day, data=data, out=asked)
    return status, message if status else "", out  # the workbook says it all


def sign(
    copy: str, folder: str, key: str, role: str, passphrase: str, comment: str, reason: str,
    data: str = "",
) -> Reply:  # fmt: skip
    out = result_of(copy, folder, f"signed by {role}")
    with _passphrase(passphrase):
        return run(
            "sign", copy, key=key, role=role, comment=comment, reason=reason, data=data, out=out
        )


def verify(copy: str, folder: str, trust: str, data: str = "") -> Reply:
    return run("verify", copy, trust=trust, data=data)


def save_values(copy: str, folder: str) -> Reply:
    from .values_copy import write_values_copy

    out = result_of(copy, folder, "values", Path(copy).suffix)
    try:
        done = write_values_copy(Path(copy), out)
    finally:
        discard_copy(copy)
    message = for_message_box("\n\n".join([str(done), *done.warnings]))
    return int(bool(done.warnings)), message, str(out)


def self_test() -> Reply:
    out = unused(tempfile.gettempdir(), "indexcore help.xlsx")
    write_self_test(out)
    return 0, "", str(out)


@contextmanager
def _passphrase(passphrase: str) -> Iterator[None]:
    os.environ[PASSPHRASE] = passphrase
    try:
        yield
    finally:
        del os.environ[PASSPHRASE]
