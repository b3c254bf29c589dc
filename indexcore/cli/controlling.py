"""The commands that explain and check."""

import json
from pathlib import Path
from typing import Annotated

import typer

import indexcore
from indexcore.cli import console, options

commands = typer.Typer()


@commands.command()
def explain(
    index: options.Index,
    day: Annotated[
        str,
        typer.Argument(metavar="DATE", help="The day, as YYYY-MM-DD, or a period, as FIRST:LAST."),
    ],
    data: options.Data = None,
    anchor: options.Anchor = None,
    settings: options.Set = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="Also write it as a workbook.")
    ] = None,
) -> None:
    """Show one day's level step by step, or why the index moved over a period."""
    with console.working():
        explanation = indexcore.explain(
            index, day, data, anchor=anchor, settings=options.pairs(settings)
        )
        written = explanation.save(out) if out else None
    print(explanation)
    if written:
        console.report_written(written, verified=False)


@commands.command()
def check(
    index: options.Index,
    data: options.Data = None,
    official: Annotated[
        Path | None,
        typer.Option(
            "--official", metavar="FILE", help="The provider's levels: a file, folder or pattern."
        ),
    ] = None,
    constituents: Annotated[
        Path | None,
        typer.Option(
            "--constituents",
            metavar="PATH",
            help="The provider's daily files of holdings, prices and exposures: a file, a folder "
            "or a pattern. With them, --official is optional.",
        ),
    ] = None,
    pro_forma: Annotated[
        Path | None,
        typer.Option(
            "--pro-forma", metavar="PATH", help="The provider's composition for the next rebalance."
        ),
    ] = None,
    second_source: Annotated[
        Path | None,
        typer.Option(
            "--second-source", metavar="DATA", help="Another vendor's values of the inputs."
        ),
    ] = None,
    tolerance: Annotated[
        float,
        typer.Option(
            "--tolerance",
            metavar="POINTS",
            help="The largest difference, in index points, that still counts as a match.",
        ),
    ] = 0.0,
    as_json: Annotated[bool, typer.Option("--json", help="Print the outcome as JSON.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="FILE", help="Also write the index's workbook, with the comparison."
        ),
    ] = None,
    end: options.End = None,
    anchor: Annotated[
        str | None,
        typer.Option(
            "--anchor",
            metavar="DATE",
            help="Continue from the official level of this day, or from DATE:LEVEL. Without it, "
            "the check anchors by itself if the inputs do not reach the index's start.",
        ),
    ] = None,
    settings: options.Set = None,
    window: options.Window = None,
) -> None:
    """Compare with official levels and the provider's files, and find the cause of a break.

    The verdict is MATCH, BREAK, or INCOMPLETE if an official level or an input has not come.
    Give --end to insist on a day. Only MATCH exits with 0.
    """
    with console.working():
        found = indexcore.check(
            index,
            data,
            official,
            tolerance=tolerance,
            end=end,
            anchor=anchor,
            settings=options.pairs(settings),
            constituents=constituents,
            pro_forma=pro_forma,
            second_source=second_source,
        )
        written = found.save(out, window=options.window(window)) if out else None
    console.report_log(found.result)
    print(json.dumps(found.as_dict(), indent=2) if as_json else found)
    if found.query and not as_json:
        print(f"\nA query for the provider:\n\n{found.query}")
    if written:
        console.report_written(written, verified=True, say=console.tell if as_json else print)
    options.finish(options.no_break(found) and (written is None or written.passed))
