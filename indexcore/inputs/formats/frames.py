"""DataFrames and Parquet files: columns that already have a type."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from indexcore import progress
from indexcore.errors import InputError
from indexcore.inputs.formats import limits
from indexcore.inputs.formats.grids import GridSheet
from indexcore.inputs.formats.sheet import (
    InputColumn,
    Origin,
    Sheet,
    Typed,
    plain_values,
    squared,
    typed_column,
)
from indexcore.inputs.parsing.cells import Row
from indexcore.inputs.sources import Style


class TypedSheet(Sheet):
    def __init__(
        self,
        origin: Origin,
        style: Style,
        header: list[list[object]],
        samples: list[Typed],
        fetch: Callable[[int], Typed],
    ) -> None:
        super().__init__(origin, style)
        self._header, self._samples, self._fetch = header, samples, fetch

    def top(self, count: int) -> list[Row]:
        # Titles can hide only in columns of text.
        typed = all(isinstance(part, np.ndarray) and part.dtype != object for part in self._samples)
        count = self.skipped + 4 if typed else count
        columns = map(self._fetch, range(len(self._samples))) if self.skipped else self._samples
        return self._rows([column[:count] for column in columns])

    def rows(self) -> list[Row]:
        return self._rows([self._fetch(at) for at in range(len(self._samples))])

    def _rows(self, columns: list[Typed]) -> list[Row]:
        return squared([*self._header, *zip(*map(_listed, columns), strict=True)], self.origin)

    def row_name(self, row: int) -> str:
        return f"row {row + 1 - len(self._header)}"

    def read(self, headings: dict[int, str], start: int) -> list[InputColumn]:
        if start < len(self._header):  # the first values were taken for the column names
            return GridSheet(self.origin, self.style, self.rows()).read(headings, start)
        skipped = start - len(self._header)
        return [
            typed_column(self, heading, at, start, self._fetch(at)[skipped:])
            for at, heading in headings.items()
        ]


def _listed(values: Typed) -> list[object]:
    values = plain_values(values)
    return list(values.tolist() if isinstance(values, np.ndarray) else values.to_pylist())


def _values(part: "pd.Series[Any] | pd.Index[Any]") -> Typed:
    if isinstance(part.dtype, np.dtype):
        return part.to_numpy()
    if isinstance(part.dtype, pd.DatetimeTZDtype):
        return pd.DatetimeIndex(part).tz_localize(None).to_numpy()
    if not isinstance(part.dtype, pd.PeriodDtype):
        try:
            return pa.array(part, from_pandas=True)
        except pa.ArrowException:
            pass  # of mixed types, which are read one by one
    return part.to_numpy(object)


def _may_be_serials(frame: pd.DataFrame) -> bool:
    """Whether an index of integers has to supply the dates."""
    return bool((frame.index >= 10_000).all()) and all(kind.kind in "fiu" for kind in frame.dtypes)


def frame_sheet(frame: "pd.DataFrame | pd.Series[Any]", origin: Origin) -> Sheet:
    """The index is read as the first columns, unless it only counts the rows."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame(origin.label or frame.name or "value")
    index = frame.index
    counts = index.name is None and index.dtype.kind in "iu" and not _may_be_serials(frame)
    levels = [] if counts or not len(index) else range(index.nlevels)
    columns = [_values(index.get_level_values(level)) for level in levels]
    columns += [_values(part) for _, part in frame.items()]
    names = frame.columns
    header = [
        [*(index.names[at] for at in levels), *names.get_level_values(level)]
        for level in range(
            0 if isinstance(names, pd.RangeIndex) and not names.start else names.nlevels
        )
    ]
    return TypedSheet(origin, Style(), header, columns, columns.__getitem__)


def parquet_sheet(path: Path, origin: Origin, style: Style) -> Sheet:
    import pyarrow.parquet as parquet

    def damaged(error: Exception) -> Exception:
        if isinstance(error, MemoryError):
            return MemoryError(error)
        return InputError(f"{origin} is cut off or damaged ({error}). Export it again.")

    def fetch(at: int) -> Typed:
        progress.report(f"Reading {origin.name}")
        try:
            with parquet.ParquetFile(path, read_dictionary=[names[at]]) as file:
                return file.read([names[at]]).column(0)
        except (pa.ArrowException, OSError) as error:
            raise damaged(error) from error

    try:
        with parquet.ParquetFile(path) as file:
            limits.check(str(origin), file.metadata.num_rows, limits.ROWS, "rows")
            names = file.schema_arrow.names
            first = next(file.iter_batches(limits.SAMPLE_ROWS), None)
    except (pa.ArrowException, OSError) as error:
        raise damaged(error) from error
    header: list[object] = ["" if name.startswith("__index_level_") else name for name in names]
    samples = first.columns if first else [np.zeros(0)] * len(names)
    return TypedSheet(origin, style, [header], samples, fetch)
