"""The commands that describe and calculate."""

from pathlib import Path
from typing import Annotated

import typer

import indexcore
from indexcore.cli import console, options
from indexcore.errors import InputError

commands = typer.Typer()


@commands.command()
def demo(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write.")] = Path(
        "demo"
    ),
) -> None:
    """Try all six indices on simulated data.

    This writes simulated inputs, a workbook for each index, and a break and a desk to practise on.
    """
    with console.working():
        from indexcore.demo import write_inputs

        folders = write_inputs(out)
    print(f"Wrote simulated inputs to {out}")
    passed = True
    for ticker, folder in folders.items():
        with console.working():
            result = indexcore.calculate(ticker, folder)
            written = result.save(out / f"{ticker}.xlsx")
        print(result)
        console.report_written(written, verified=True)
        passed &= written.passed
    options.finish(passed)


@commands.command("list")
def list_indices() -> None:
    """List the built-in indices."""
    console.print_table(indexcore.list_indices())


@commands.command()
def show(
    index: options.Index,
    settings: options.Set = None,
    toml: Annotated[
        bool, typer.Option("--toml", help="Print the definition as TOML, as a start for your own.")
    ] = False,
) -> None:
    """Show an index's parameters, readings and needed inputs.

    A reading is how indexcore interprets a clause that the guideline leaves unclear.
    """
    described = indexcore.describe(index, settings=options.pairs(settings))
    if toml:
        print(console.ascii_toml(described.toml), end="")
        return
    print(f"{described.ticker}: {described.name}")
    console.print_table(described.parameters, "Parameters (change one with --set NAME=VALUE)")
    console.print_table(described.readings, "Readings of the guideline")
    required = described.inputs["required"].map({True: "yes", False: "if needed"})
    console.print_table(described.inputs.assign(required=required), "Inputs")


@commands.command()
def inspect(
    data: Annotated[
        Path, typer.Option("--data", metavar="DATA", help="A folder of downloads, or one file.")
    ],
    index: Annotated[
        str | None, typer.Argument(metavar="[INDEX]", help="Also list what this index still lacks.")
    ] = None,
) -> None:
    """Show what is recognised in your data, and what is missing."""
    with console.working():
        found = indexcore.inspect(data, index)
    console.report_entries(found.log)
    console.print_table(found.found.loc[:, (found.found != "").any()], f"Found in {data}")
    if index is None:
        return
    if len(found.lacking):
        console.print_table(found.lacking, f"Lacking for {index}")
    if found.lacking["required"].any():
        raise InputError(f"The data are not enough for {index}. See what is lacking, above.")
    print(f"\nEverything that {index} always needs is there.")


@commands.command()
def calc(
    index: options.Index,
    out: options.Out,
    data: options.Data = None,
    end: options.End = None,
    anchor: options.Anchor = None,
    settings: options.Set = None,
    window: options.Window = None,
    table: Annotated[
        str | None,
        typer.Option(
            "--table",
            metavar="NAME",
            help="Write this table instead of the levels: log (the data log), attribution, "
            "performance, or for a bond index compositions, selection, countries, pro_forma, "
            "schedule or detail.",
        ),
    ] = None,
) -> None:
    """Calculate an index's levels, and write them to a file.

    The name of the output decides its form: .xlsx gives a workbook with the whole calculation in
    formulas, and .csv or .parquet a table.
    """
    with console.working():
        from indexcore.methodologies.common.calculation import expecting_workings

        with expecting_workings(table in (None, "history")):
            result = indexcore.calculate(
                index, data, end=end, anchor=anchor, settings=options.pairs(settings)
            )
        written = result.save(out, table=table, window=options.window(window))
    console.report_log(result)
    print(result)
    console.report_written(written, verified=out.suffix.lower() == ".xlsx")
    options.finish(written.passed)
