"""The `indexcore` command."""

import gc
import os
import sys
import traceback
from collections.abc import Sequence

import typer

from indexcore.cli import calculating, console, controlling, deciding, desk, signing, workbooks
from indexcore.cli.grouping import ByJob
from indexcore.errors import IndexcoreError
from indexcore.version import VERSION

BAD_INPUT = 2
TRACEBACK = "INDEXCORE_TRACEBACK"
INTERRUPTED = 130

app = typer.Typer(
    cls=ByJob,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for group in (calculating, workbooks, controlling, desk, deciding, signing):
    app.add_typer(group.commands)


def _version(asked: bool) -> None:
    if asked:
        print(f"indexcore {VERSION}")
        raise typer.Exit


@app.callback()
def _indexcore(
    version: bool = typer.Option(
        False, "--version", callback=_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Replicate index guidelines, check official levels, and sign workbooks off.

    A command exits with 1 on a break or a FAIL, with 2 if it cannot use its input or cannot finish,
    and else with 0.
    """


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command line and returns its exit status."""
    return status_of(app, "indexcore", argv)


def status_of(commands: typer.Typer, name: str, argv: Sequence[str] | None = None) -> int:
    """Status 1 is a verdict that a command has reached, so no failure may end with it."""
    try:
        status = _invoke(commands, name, argv)
        if sys.stdout:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except BaseException as error:  # a panic in a library written in Rust is no Exception
        if os.environ.get(TRACEBACK):
            traceback.print_exception(error)
        traceback.clear_frames(error.__traceback__)  # frees the memory, if that has run out
        if isinstance(error, IndexcoreError | MemoryError):
            console.tell(f"Error: {described(error)}")
        else:
            console.tell(
                f"Error: {described(error)} For a bug report, set the environment variable "
                f"{TRACEBACK} to 1 and run the command again."
            )
        return BAD_INPUT
    return status


def _invoke(commands: typer.Typer, name: str, argv: Sequence[str] | None) -> int:
    """Left to itself, typer would end with 1 on a closed pipe, or on a file that ends too soon."""
    words = None if argv is None else list(argv)
    try:
        return int(commands(args=words, prog_name=name, standalone_mode=False) or 0)
    except (typer.Abort, SystemExit) as stopped:
        raise stopped.__context__ or stopped from None
    except Exception as error:
        if not hasattr(error, "show"):  # typer does not export the class of its usage errors
            raise
        error.show()
        return BAD_INPUT


def described(error: BaseException) -> str:
    """What to tell the user. For a failure that we did not foresee, it is one line."""
    if isinstance(error, IndexcoreError):
        return str(error)
    if isinstance(error, MemoryError):
        return (
            "The computer ran out of memory. Close other programs, or use a shorter period or "
            "smaller files."
        )
    detail = " ".join(str(error).split())[:300].rstrip(".")
    return f"indexcore failed unexpectedly ({type(error).__name__}{': ' * bool(detail)}{detail})."


def run() -> None:
    console.set_up()
    # A command makes many objects and little garbage: looking for it takes a fifth of the time.
    gc.set_threshold(500_000)
    status = main()
    gc.freeze()
    sys.exit(status)
