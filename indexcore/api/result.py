"""Calculating an index."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from indexcore import progress
from indexcore.api.arguments import AnchorLike, DateLike, PathLike, Settings, request, to_date
from indexcore.api.outputs import Written, of_kind, output_path, refuse_table_over, write_finished
from indexcore.api.tables import log_table, write_table
from indexcore.control.performance import attribution, performance
from indexcore.english import counted
from indexcore.errors import InputError
from indexcore.files import atomic
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition

if TYPE_CHECKING:
    from indexcore.api.explaining import Explanation
    from indexcore.control.findings import Findings
    from indexcore.methodologies.common.worksheets.layout import Window
    from indexcore.workbook.reading.stored import Stored

WindowLike = tuple[DateLike | None, DateLike | None]


class Result:
    """An index's history. Every table is a fresh copy, so a result never changes."""

    def __init__(self, calculation: Calculation[Definition], book: "Stored | None" = None) -> None:
        self._calculation = calculation
        self._book = book  # whose logo and own sheets a new workbook keeps

    def __repr__(self) -> str:
        done = self._calculation
        return (
            f"{self.ticker} {done.published[-1]:.{done.definition.decimals}f} on {done.days[-1]} "
            f"({counted(len(done.days), 'day')} from "
            f"{'the anchor on ' * bool(done.definition.anchor)}"
            f"{done.days[0]}{', simulated data' * self.simulated})"
        )

    @property
    def ticker(self) -> str:
        return self._calculation.definition.ticker

    @property
    def simulated(self) -> bool:
        return self._calculation.data.simulated

    @property
    def note(self) -> str:
        """What the supplier says of the data, such as which series are stand-ins."""
        return self._calculation.data.note

    @property
    def levels(self) -> pd.DataFrame:
        """`level` as published and `level_unrounded`, by date."""
        done = self._calculation
        return self._by_date({"level": done.published, "level_unrounded": done.unrounded})

    @property
    def workings(self) -> pd.DataFrame:
        """The steps behind each level, by date."""
        return self._by_date(self._calculation.workings())

    @property
    def log(self) -> pd.DataFrame:
        """Everything that was filled, skipped or assumed; warnings first."""
        return log_table(self._calculation.full_log)

    @property
    def table_names(self) -> tuple[str, ...]:
        return ("history", "log", "attribution", "performance", *self._calculation.tables())

    def table(self, name: str) -> pd.DataFrame:
        """One of `table_names`. `history` is the levels and the workings, with a date column."""
        if name not in self.table_names:
            raise InputError(
                f"{self.ticker} has no table {name}. Choose from {', '.join(self.table_names)}."
            )
        if name == "history":
            return pd.concat([self.levels, self.workings], axis=1).reset_index()
        if name == "attribution":
            return attribution(self._calculation).table()
        if name == "performance":
            return performance(self._calculation)
        return self.log if name == "log" else self._calculation.tables()[name]().copy()

    def explain(self, day: DateLike | WindowLike) -> "Explanation":
        """One day's level, step by step; or the move over a pair of days, or "FIRST:LAST"."""
        from indexcore.api.explaining import Explanation, day_or_period

        return Explanation(self._calculation, day_or_period(day))

    def save(
        self, out: PathLike, *, table: str | None = None, window: WindowLike | None = None
    ) -> Written:
        """The finished workbook (.xlsx), or one table (.csv, .parquet; by default `history`).

        `window` is the first and last day with live bond-level formulas.
        """
        done = self._calculation
        suffixes = (".csv", ".parquet") if table else (".xlsx", ".csv", ".parquet")
        if (path := of_kind(out, (".xlsx",) if window else suffixes)).suffix.lower() == ".xlsx":
            return save_finished(done, path, window, self._book)
        progress.report(f"Writing {path.name}")
        rows = self.table(table or "history")
        if table in (None, "history") and path.suffix.lower() == ".csv":
            rows["level"] = rows["level"].map(f"{{:.{done.definition.decimals}f}}".format)
        if self.simulated:
            rows["data"] = "simulated"
        refuse_table_over(path, list(rows.columns), done.data.files)
        with atomic(path) as scratch:
            write_table(rows, scratch)
        return Written(path)

    def _by_date(self, columns: dict[str, Any]) -> pd.DataFrame:
        index = pd.DatetimeIndex(self._calculation.days, name="date")
        return pd.DataFrame(columns, index, copy=True)


def save_finished(
    done: Calculation[Definition],
    out: PathLike,
    window: WindowLike | None,
    book: "Stored | None",
    findings: "Findings | None" = None,
) -> Written:
    """`book` lends the new workbook its logo, its own sheets and, by default, its window."""
    from indexcore.workbook.finished import finished_book

    path = output_path(out, done.data.files)
    live = _to_window(window or (book.window if book else None))
    return write_finished(finished_book(done, live, template=book, findings=findings), path)


def _to_window(window: WindowLike | None) -> "Window":
    if window is not None and (isinstance(window, str) or len(window) != 2):
        raise InputError(f"The window is {window!r}. Give a pair of days; either may be None.")
    first, last = (to_date(day, "The window") if day else None for day in window or (None, None))
    return first, last


def calculate(
    index: PathLike,
    data: Any = None,
    *,
    end: DateLike | None = None,
    settings: Settings | None = None,
    anchor: AnchorLike | None = None,
) -> Result:
    """The history of an index, from its start or from an anchor.

    `index` is a ticker, an index's ISIN, a TOML definition, or one of our workbooks, whose own
    inputs are then the default data. `data` is a folder, a file, a DataFrame, or a mapping of
    series ids to Series and of table names to DataFrames. `settings` changes parameters.
    `anchor` is a day and the level on that day, as a pair or as "DATE:LEVEL".
    """
    asked = request(index, settings, anchor)
    return Result(asked.calculate(data, end), asked.book)
