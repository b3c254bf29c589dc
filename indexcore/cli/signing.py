"""The commands that make keys, sign and verify."""

import getpass
import json
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

import indexcore
from indexcore.cli import console, options
from indexcore.errors import InputError

PASSPHRASE = "INDEXCORE_PASSPHRASE"

commands = typer.Typer()

_Originals = Annotated[
    Path | None,
    typer.Option(
        "--data",
        metavar="DATA",
        help="The original inputs, to compare with the workbook's. For a morning report, give the "
        "desk's folder.",
    ),
]
_Official = Annotated[
    Path | None,
    typer.Option(
        "--official",
        metavar="FILE",
        help="The original file of official levels, if it is not in DATA.",
    ),
]


@commands.command()
def keygen(
    name: Annotated[
        str,
        typer.Argument(metavar="NAME", help="The signer's name, as it will show on the workbook."),
    ],
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The folder to write the two key files to.")
    ],
    no_passphrase: Annotated[
        bool, typer.Option("--no-passphrase", help="Do not protect the key with a passphrase.")
    ] = False,
) -> None:
    """Make a person's key for signing workbooks.

    Keep NAME.key to yourself, and give NAME.pub to those who verify. The passphrase is asked for,
    unless INDEXCORE_PASSPHRASE holds it.
    """
    passphrase = None if no_passphrase else _passphrase("or give --no-passphrase", twice=True)
    secret, public = indexcore.keygen(name, out, passphrase=passphrase)
    print(f"Wrote {secret} (keep it to yourself) and {public} (give it to those who verify)")


@commands.command()
def sign(
    book: options.Book,
    key: Annotated[Path, typer.Option("--key", metavar="FILE", help="Your .key file.")],
    role: Annotated[
        str,
        typer.Option(
            "--role", metavar="preparer|reviewer", help="Your role. The preparer signs first."
        ),
    ],
    comment: Annotated[
        str,
        typer.Option(
            "--comment", metavar="TEXT", help="A remark that is shown with the signature."
        ),
    ] = "",
    reason: Annotated[
        str,
        typer.Option(
            "--reason",
            metavar="TEXT",
            help="Why you sign although the official levels are not confirmed, or a later run has "
            "superseded the report. Needed only then.",
        ),
    ] = "",
    data: _Originals = None,
    official: _Official = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE", help="Write a signed copy, and leave BOOK as it is."),
    ] = None,
) -> None:
    """Verify a workbook and add a signature to it."""
    passphrase = passphrase_of(key)
    with console.working():
        written = indexcore.sign(
            book,
            key,
            role,
            passphrase=passphrase,
            comment=comment,
            reason=reason,
            data=data,
            official=official,
            out=out,
        )
    for warning in written.warnings:
        console.tell(f"Warning: {warning}")
    print(
        f"Signed {written.path} as {role.lower()}"
        if written.passed
        else f"Not signed: {book} does not verify."
    )
    for failure in written.failures:
        print(f"  {failure}")
    if written.facts:
        print("Material facts:", *(f"  {fact}" for fact in written.facts), sep="\n")
    options.finish(written.passed)


@commands.command()
def verify(
    book: options.Book,
    trust: Annotated[
        Path | None,
        typer.Option(
            "--trust",
            metavar="DIR",
            help="A folder of .pub files. Fail if a signer's key is not among them.",
        ),
    ] = None,
    data: _Originals = None,
    official: _Official = None,
    signed_off: Annotated[
        bool,
        typer.Option("--signed-off", help="Fail unless a preparer and a reviewer have signed."),
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the outcome as JSON.")] = False,
) -> None:
    """Check a workbook's calculation and signatures."""
    with console.working():
        verification = indexcore.verify(
            book, trust=trust, data=data, official=official, signed_off=signed_off
        )
    print(
        json.dumps(verification.as_dict(), indent=2) if as_json else f"{book.name}: {verification}"
    )
    options.finish(verification.passed)


def passphrase_of(key: Path | None) -> str | None:
    """It is asked for only if the key has one."""
    from indexcore.workbook.signing.keys import is_protected

    return _passphrase("to open the key") if key and is_protected(key) else None


def _passphrase(hint: str, *, twice: bool = False) -> str:
    """From the environment or a prompt; never from the command line, which others can see."""
    if PASSPHRASE in os.environ:
        return os.environ[PASSPHRASE]
    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError(f"There is no terminal to ask for a passphrase. Set {PASSPHRASE} {hint}.")
    passphrase = getpass.getpass("Passphrase: ")
    if twice and getpass.getpass("Repeat the passphrase: ") != passphrase:
        raise InputError("The two passphrases differ. Try again.")
    return passphrase
