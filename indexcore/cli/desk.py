"""The commands of a desk: the morning run, its replay, and its journal."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import indexcore
from indexcore.cli import console, options
from indexcore.errors import IndexcoreError, InputError

if TYPE_CHECKING:
    from indexcore import Morning

commands = typer.Typer()

Desk = Annotated[Path, typer.Argument(metavar="DESK", help="A folder with a desk.toml.")]
Json = Annotated[bool, typer.Option("--json", help="Print the outcome as JSON.")]

_EXIT_STATUS = {"error": 2, "break": 1, "waiting": 1}
_ROWS_SHOWN = 30


@commands.command()
def init(
    desk: Annotated[Path, typer.Argument(metavar="DESK", help="A new folder.")],
    indices: Annotated[
        list[str] | None,
        typer.Argument(metavar="[INDEX]...", help="The built-in indices to list. Default: SFIFOC."),
    ] = None,
) -> None:
    """Start a desk: write a commented desk.toml and its folders."""
    print(indexcore.init(desk, indices or ()))


@commands.command()
def morning(
    desk: Desk,
    date: Annotated[
        str | None,
        typer.Option(
            "--date",
            metavar="DATE",
            help="The day of the levels. Default: each index's last calculation day before today.",
        ),
    ] = None,
    as_json: Json = False,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="FILE",
            help="Write the report workbook. In its name, {date} and {run} stand for the day and "
            "the run's number.",
        ),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            "--workers",
            metavar="N",
            help="The number of processes. Default: up to one for each core.",
        ),
    ] = None,
) -> None:
    """Check every index of a desk, and record the run."""
    if out and out.suffix.lower() != ".xlsx":
        raise InputError(f"The output {out} must end in .xlsx.")
    with console.working():
        done = indexcore.morning(desk, date=date, workers=workers)
    _print(done, as_json)
    for warning in done.warnings:
        console.tell(f"Warning: {warning}")
    try:
        passed = _saved(done, out, None, None, as_json)
    except IndexcoreError as error:
        raise type(error)(
            f"{error} The run is recorded: `indexcore replay {desk} {done.run} --out FILE` writes "
            "its report."
        ) from None
    raise typer.Exit(_EXIT_STATUS.get(done.status, int(not passed)))


@commands.command()
def replay(
    desk: Desk,
    run: Annotated[
        str,
        typer.Argument(
            metavar="RUN", help="The run's number, or a date for the last run of that day."
        ),
    ],
    as_json: Json = False,
    index: Annotated[
        str | None, typer.Option("--index", metavar="INDEX", help="Only this index.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="FILE", help="Write the report, or with --index its full workbook."
        ),
    ] = None,
    window: options.Window = None,
) -> None:
    """Calculate a past morning again, from the journal alone."""
    if window and not (index and out):
        raise InputError("--window is for an index's workbook. Give --index and --out with it.")
    with console.working():
        done = indexcore.replay(desk, run, index=index)
    _print(done, as_json)
    for departure in done.departures:
        console.tell(f"Warning: {departure}")
    passed = _saved(done, out, index, window, as_json) and not done.departures
    raise typer.Exit(_EXIT_STATUS.get(done.status, int(not passed)))


def _print(done: "Morning", as_json: bool) -> None:
    if not as_json:
        print(done)
        return
    content = done.as_dict()
    for each in content["indices"]:
        if each["status"] == "error":
            console.tell(f"Error: {each['label']}: {each['explanation']}")
    print(json.dumps(content, indent=2))


def _saved(
    done: "Morning", out: Path | None, index: str | None, window: str | None, as_json: bool
) -> bool:
    if out is None:
        return True
    with console.working():
        written = done.save(out, index=index, window=options.window(window))
    console.report_written(written, verified=bool(index), say=console.tell if as_json else print)
    return written.passed


@commands.command()
def journal(
    desk: Desk,
    as_json: Json = False,
    everything: Annotated[
        bool, typer.Option("--all", help=f"Show more than the last {_ROWS_SHOWN} of each.")
    ] = False,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="The period's first day.")
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="DATE", help="The period's last day.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="Write the oversight report.")
    ] = None,
) -> None:
    """List past runs, revisions, decisions and signatures, or report on a period."""
    if first or last or out:
        with console.working():
            period = indexcore.oversight(desk, first, last)
            written = period.save(out) if out else None
        print(json.dumps(period.as_dict(), indent=2) if as_json else period)
        if written:
            console.report_written(written, verified=False, say=console.tell if as_json else print)
        return
    kept = indexcore.journal(desk)
    if as_json:
        print(json.dumps(kept.as_dict(), indent=2))
        return
    print(f"The journal of {desk}. Times are UTC.")
    for name, table in vars(kept).items():
        shown = table if everything else table.tail(_ROWS_SHOWN)
        more = f" (the last {len(shown)} of {len(table):,}; --all shows them all)"
        if len(table):
            console.print_table(shown, name.capitalize() + more * (len(shown) < len(table)))
        else:
            print(f"\n{name.capitalize()}: none")
