"""The quick way through a large text file that is as clean as its first rows."""

import re
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from indexcore.arrays import Values
from indexcore.inputs.formats.sheet import Typed
from indexcore.inputs.parsing.cells import shape
from indexcore.inputs.sources import Style

REPEATING = pa.dictionary(pa.int32(), pa.string())  # dates and ids are each stored once
_STORED = {pa.date32(): "datetime64[D]", pa.float64(): "float64"}
_SLAB = 1 << 23  # bytes


def _likely_type(cells: list[str], mark: str) -> pa.DataType:
    """The type of a column that begins with these cells. `mark` is "" if it is in doubt."""
    if cells and all(re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", cell) for cell in cells):
        return pa.date32()
    if mark and all(re.fullmatch(rf"-?[0-9]+([{mark}][0-9]+)?", cell) for cell in cells):
        return pa.float64()
    return pa.string() if any(shape(cell) == "number" for cell in cells) else REPEATING


def _decimal_mark(samples: Iterable[list[str]]) -> str:
    """A mark before anything but three digits cannot be a thousands separator."""
    pattern = r"-?[0-9]+([.,])(?:[0-9]{1,2}|[0-9]{4,})"
    found = (re.fullmatch(pattern, cell) for cells in samples for cell in cells)
    marks = {match[1] for match in found if match}
    return marks.pop() if len(marks) == 1 else ""


def read_clean(
    stream: IO[bytes], style: Style, rows: range, first: list[list[str]], wanted: list[int]
) -> dict[int, Typed] | None:
    """The columns of these lines, parsed on all cores, if every row is like the `first` ones."""
    samples = {at: [row[at] for row in first if row[at]] for at in wanted}
    mark = style.decimal or ("." if style.separator == "," else _decimal_mark(samples.values()))
    types = {at: _likely_type(cells, mark) for at, cells in samples.items()}
    names = [str(at) for at in range(len(first[0]))]
    arrays = {at: np.empty(len(rows), _STORED[t]) for at, t in types.items() if t in _STORED}
    coded = {at: _Coded(len(rows)) for at, kind in types.items() if kind == REPEATING}
    texts: dict[int, list[pa.Array]] = {at: [] for at, t in types.items() if t == pa.string()}
    done = 0
    for _ in range(rows.start):
        stream.readline()

    def parse_next() -> pa.Table | None:
        if not (slab := stream.read(_SLAB)):
            return None
        return pyarrow.csv.read_csv(
            pa.BufferReader(slab + stream.readline()),
            pyarrow.csv.ReadOptions(column_names=names, block_size=_SLAB // 4),
            pyarrow.csv.ParseOptions(delimiter=style.separator, ignore_empty_lines=False),
            converting(types, mark or "."),
        )

    # A slab at a time goes into its final place, so Arrow never holds a copy of the whole.
    with suppress(pa.ArrowInvalid), closing(_one_ahead(parse_next)) as slabs:
        for table in slabs:
            if done + len(table) > len(rows):
                return None
            for at, chunks in texts.items():
                chunks += table[str(at)].chunks
            for at, column in coded.items():
                column.store(table[str(at)], done)
            if not all(_store(table[str(at)], array[done:]) for at, array in arrays.items()):
                return None
            done += len(table)
        joined = {at: pa.chunked_array(chunks, types[at]) for at, chunks in texts.items()}
        joined |= {at: column.whole() for at, column in coded.items()}
        return {**arrays, **joined} if done == len(rows) else None
    return None


def _one_ahead(following: Callable[[], pa.Table | None]) -> Generator[pa.Table, None, None]:
    """Each table until there is none. The next is made on another core while one is used."""
    with ThreadPoolExecutor(1) as other_core:
        coming = other_core.submit(following)
        while (table := coming.result()) is not None:
            coming = other_core.submit(following)
            yield table


class _Coded:
    """A column of repeating text, with one dictionary for all its slabs."""

    def __init__(self, count: int) -> None:
        self._codes = np.empty(count, np.int32)
        self._known: dict[str, int] = {}

    def store(self, column: pa.ChunkedArray, start: int) -> None:
        known, slab = self._known, column.unify_dictionaries().combine_chunks()
        own = [known.setdefault(text, len(known)) for text in slab.dictionary.to_pylist()]
        codes = slab.indices.fill_null(len(own)) if slab.null_count else slab.indices
        self._codes[start : start + len(slab)] = np.array([*own, -1], np.int32)[codes.to_numpy()]

    def whole(self) -> pa.ChunkedArray:
        blank = self._codes < 0
        codes = pa.array(self._codes, mask=blank if blank.any() else None)
        texts = pa.array(list(self._known), pa.string())
        return pa.chunked_array([pa.DictionaryArray.from_arrays(codes, texts, safe=False)])


def _store(column: pa.ChunkedArray, target: Values) -> bool:
    """False if a number is written as NaN. That is a gap, which has to be logged."""
    is_date = column.type == pa.date32()
    if not is_date and np.isnan(pc.sum(column, min_count=0).as_py()):
        return False
    for chunk in column.chunks:
        if is_date and not chunk.null_count:  # several times quicker than as dates
            target.view(np.int64)[: len(chunk)] = chunk.view(pa.int32()).to_numpy()
        else:
            target[: len(chunk)] = chunk.to_numpy(zero_copy_only=False)
        target = target[len(chunk) :]
    return True


def converting(types: dict[int, pa.DataType], mark: str = ".") -> pyarrow.csv.ConvertOptions:
    return pyarrow.csv.ConvertOptions(
        check_utf8=False,
        column_types={str(at): kind for at, kind in types.items()},
        decimal_point=mark,
        null_values=[""],
        strings_can_be_null=True,
        include_columns=list(map(str, types)),
        include_missing_columns=True,
    )
