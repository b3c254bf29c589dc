"""The commands that list a desk's exceptions and decide on them."""

import json
from pathlib import Path
from typing import Annotated

import typer

import indexcore
from indexcore.cli import console, options
from indexcore.cli.desk import Desk, Json
from indexcore.cli.signing import passphrase_of
from indexcore.errors import InputError

commands = typer.Typer()

Reason = Annotated[
    str, typer.Option("--reason", metavar="TEXT", help="Why you decided so. The journal keeps it.")
]
By = Annotated[
    str,
    typer.Option(
        "--by", metavar="NAME", help="Who decided. Your user account is recorded in any case."
    ),
]
Withdraw = Annotated[
    bool,
    typer.Option(
        "--withdraw", help="End this decision for later mornings. The journal still keeps it."
    ),
]
Key = Annotated[
    Path | None,
    typer.Option(
        "--key", metavar="FILE", help="Your .key file, which a desk with approvers needs."
    ),
]


@commands.command()
def exceptions(
    desk: Desk,
    as_json: Json = False,
    closed_too: Annotated[bool, typer.Option("--all", help="List the closed ones too.")] = False,
) -> None:
    """List what is open on a desk, oldest first.

    It exits with 1 if one of the exceptions, or a pending decision, fails the morning.
    """
    found = indexcore.exceptions(desk, closed_too=closed_too)
    print(json.dumps(found.as_dict(), indent=2) if as_json else found)
    options.finish(not found.failing)


@commands.command()
def accept(
    desk: Desk,
    index: Annotated[
        str,
        typer.Argument(
            metavar="INDEX",
            help="The index, as the morning run shows it. Or an exception's id, "
            "such as E12, with no DATE.",
        ),
    ],
    reason: Reason,
    date: Annotated[
        str | None,
        typer.Argument(
            metavar="DATE", help="The day on which the break arose, or that has no level."
        ),
    ] = None,
    until: Annotated[
        str | None,
        typer.Option(
            "--until", metavar="DATE", help="Also accept all that is open up to this day."
        ),
    ] = None,
    by: By = "",
    withdraw: Withdraw = False,
    continues: Annotated[
        str | None,
        typer.Option(
            "--continues",
            metavar="HOW",
            help="How the provider goes on: returns, level, factor, points, cash or "
            "price. Without it, later levels may follow any of these.",
        ),
    ] = None,
    key: Key = None,
) -> None:
    """Accept a break, a level that will not come, or another exception."""
    passphrase = passphrase_of(key)
    with console.working():
        said = indexcore.accept(
            desk,
            index,
            date,
            reason=reason,
            until=until,
            by=by,
            withdraw=withdraw,
            continues=continues,
            key=key,
            passphrase=passphrase,
        )
    print(said)


@commands.command()
def override(
    desk: Desk,
    given: Annotated[
        str,
        typer.Argument(
            metavar="SERIES:DATE=VALUE",
            help="The input and its value, as in EURIBOR3M:2023-12-20=3.925. A bond's ISIN sets "
            "its bid.",
        ),
    ],
    reason: Reason,
    data: Annotated[
        str,
        typer.Option(
            "--data",
            metavar="DATA",
            help="Apply it only to the indices that have this data path in desk.toml.",
        ),
    ] = "",
    by: By = "",
    withdraw: Withdraw = False,
    key: Key = None,
) -> None:
    """Set an input by hand, for all later mornings."""
    series, colon, rest = given.rpartition(":")  # an id may hold an =, as in the RIC EUR=
    date, _, value = rest.partition("=")
    if not (series and colon):
        raise InputError(f"{given} is not of the form SERIES:YYYY-MM-DD=NUMBER.")
    passphrase = passphrase_of(key)
    with console.working():
        said = indexcore.override(
            desk,
            series,
            date,
            value,
            reason=reason,
            data=data,
            by=by,
            withdraw=withdraw,
            key=key,
            passphrase=passphrase,
        )
    print(said)


@commands.command()
def approve(
    desk: Desk,
    id: Annotated[str, typer.Argument(metavar="ID", help="The pending decision, such as D7.")],
    key: Annotated[Path, typer.Option("--key", metavar="FILE", help="Your .key file.")],
    reject: Annotated[
        bool, typer.Option("--reject", help="End the decision, so that it never takes effect.")
    ] = False,
) -> None:
    """Sign a pending decision, which needs two approvers."""
    print(indexcore.approve(desk, id, key=key, passphrase=passphrase_of(key), reject=reject))


@commands.command()
def note(
    desk: Desk,
    id: Annotated[str, typer.Argument(metavar="ID", help="The exception, such as E12.")],
    text: Annotated[str, typer.Argument(metavar="TEXT", help="The note, in quotes.")],
    by: By = "",
) -> None:
    """Add a note to an exception."""
    print(indexcore.note(desk, id, text, by=by))
