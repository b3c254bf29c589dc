"""Delimited text. Python looks at the first rows, and Arrow's compiled reader takes the bulk."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import IO, Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.csv

from indexcore import progress
from indexcore.errors import InputError
from indexcore.inputs.formats import limits, spaced_text
from indexcore.inputs.formats.decoding import decode, wide_encoding
from indexcore.inputs.formats.fast_text import REPEATING, converting, read_clean
from indexcore.inputs.formats.sheet import (
    Ending,
    InputColumn,
    Origin,
    Sheet,
    Typed,
    squared,
    typed_column,
)
from indexcore.inputs.formats.text_endings import ending_of, holds_data
from indexcore.inputs.parsing.cells import Cell, Row, as_cell, is_isin, shape, shown
from indexcore.inputs.sources import Style
from indexcore.log import Notice

Opener: TypeAlias = Callable[[], AbstractContextManager[IO[bytes]]]

_SEPARATORS = "\t;|,"  # a comma is the likeliest to be there for another reason
_LARGE = 4_000_000  # bytes
_BLOCK = 1 << 20
_PASSES = 3  # over a file for some of its columns, before all the rest are read at once

_NOT_UTF8 = Notice(
    "encoding-assumed", "assumed", "The file is not UTF-8, and is read as Windows-1252."
)
_UNEVEN_ROWS = Notice(
    "uneven-rows",
    "suspect",
    "{count:,} row(s), from {row}, have more or fewer fields than the header. Their fields are "
    "matched to the headings from the left. Check that no value has landed in the wrong column.",
    warning=True,
)


@dataclass
class _Bulk:
    """What has been read of the whole file."""

    recoded: bytes | None = None  # the file in UTF-8, if it had to be rewritten
    guessed_encoding: bool = False
    lines: int = -1
    quoted: bool = False
    ends_line: bool = True
    tail: bytes = b""  # the last lines, if the very last has no line break
    tried: bool = False  # the quick way
    passes: int = 0
    columns: dict[int, pa.ChunkedArray] = field(default_factory=dict)
    ragged: dict[int, list[str]] = field(default_factory=dict)  # rows of an unusual width


class TextSheet(Sheet):
    """Nothing is read until it is asked for, as a folder can hold thousands of these."""

    def __init__(self, origin: Origin, style: Style, opener: Opener, size: int) -> None:
        super().__init__(origin, style)
        self.opener, self.size = opener, size
        self._large, self._bulk = size > _LARGE, _Bulk()

    @cached_property
    def _start(self) -> tuple[str, list[list[str]]]:
        """The separator, which is a space if spaces keep the columns apart, and the first rows."""
        sample = self._sample()
        declared = re.match(r'"?sep=(.)"?\s', sample)
        table = sample
        if self.skipped:
            table = "".join(io.StringIO(sample, newline="").readlines()[self.skipped :])
        separator = self.style.separator or (declared[1] if declared else self._detect(table))
        count = self.skipped + limits.SAMPLE_ROWS
        if separator == " ":
            return separator, self._split(self._tabbed(self._text()), "\t", count)
        return separator, self._split(sample, separator, count)

    @property
    def separator(self) -> str:
        return self._start[0].replace(" ", "\t")

    @property
    def is_spaced(self) -> bool:
        return self._start[0] == " "

    def top(self, count: int) -> list[list[str]]:
        return self._start[1][:count]

    @cached_property
    def _first(self) -> list[list[str]]:
        return [*[[]] * self.skipped, *self._start[1][self.skipped :]]

    @cached_property
    def _width(self) -> int:
        widths = Counter(len(row) for row in self._first if len(row) > 1)
        return max(widths, key=lambda width: (widths[width], width), default=1)

    def _variant(self, style: Style) -> Sheet:
        if style.header_row == self.style.header_row:
            return super()._variant(style)
        return TextSheet(self.origin, style, self.opener, self.size)

    @cached_property
    def ending(self) -> Ending | None:
        self._scan()
        if self._bulk.ends_line:
            return None
        last = self._bulk.tail.rsplit(b"\n", limits.SAMPLE_ROWS)[-limits.SAMPLE_ROWS :]
        lines = b"\n".join(last).splitlines()[-limits.SAMPLE_ROWS :]
        in_quotes = bool(lines) and lines[-1].count(b'"') % 2 == 1

        def judged(count: int) -> Ending | None:
            texts = (line.decode("utf-8", "ignore") for line in lines[-count:] or [b""])
            rows = [next(iter(self._split(text, self.separator)), []) for text in texts]
            return ending_of(rows, self._width, in_quotes=in_quotes)

        # A dozen numbers have equally many decimals by chance too often, if zeros are trimmed.
        return judged(12) and judged(len(lines))

    def rows(self) -> list[Row]:
        self._scan()
        with self._utf8() as stream:
            rows = self._split(stream.read().decode("utf-8-sig"), self.separator)
        last = len(rows) - 1
        if (
            not self._bulk.ends_line
            and len(rows[last]) < self._width
            and any(shape(as_cell(cell)) == "number" for cell in rows[last])
        ):
            raise self._cut_off(last, rows[last])
        return squared(rows, self.origin)

    def filled_rows(self, start: int) -> Iterator[tuple[int, dict[int, Cell]]]:
        self._scan()
        with self._utf8() as stream, io.TextIOWrapper(stream, "utf-8-sig", newline="") as lines:
            passed = 0 if self._bulk.quoted else start  # without quotes, each line is a row
            rows = csv.reader(
                islice(lines, passed, None), delimiter=self.separator, skipinitialspace=True
            )
            for number, row in enumerate(islice(rows, start - passed, None), start):
                if cells := {at: cell for at, text in enumerate(row) if (cell := as_cell(text))}:
                    yield number, cells

    def read(self, headings: dict[int, str], start: int) -> list[InputColumn]:
        if self._large and not headings.keys() <= self._bulk.columns.keys():
            progress.report(f"Reading {self.origin.name}")
        self._scan()
        if clean := self._read_clean(list(headings), start):
            self._check_widths(start)
            return [
                typed_column(self, name, at, start, clean.pop(at)) for at, name in headings.items()
            ]
        known = self._bulk.columns
        if wanted := [at for at in headings if at not in known]:
            self._bulk.passes += 1
            if self._bulk.passes > _PASSES:
                wanted += [at for at in range(self._width) if at not in known and at not in wanted]
            known.update(self._parse(wanted))
        self._check_widths(start)
        return [
            InputColumn(self, heading, at, range(start, len(known[at])), known[at][start:])
            for at, heading in headings.items()
        ]

    def _read_clean(self, wanted: list[int], start: int) -> dict[int, Typed] | None:
        """Tried once. A file that is read again has many series, and its text is then kept."""
        bulk, body = self._bulk, self._first[start:]
        even = (len(row) == self._width > max(wanted) for row in body)
        if bulk.tried or not (self._large and body and all(even)):
            return None
        bulk.tried = True
        with self._utf8() as stream:
            style = replace(self.style, separator=self.separator)
            return read_clean(stream, style, range(start, bulk.lines), body, wanted)

    def release(self) -> None:
        self._bulk = _Bulk()
        pa.default_memory_pool().release_unused()

    def _sample(self) -> str:
        """The start of the file, in whole lines."""
        size = 1 << 14
        while True:
            with self.opener() as stream:
                start = stream.read(size)
            whole = len(start) < size
            text = decode(start, str(self.origin), self.style.encoding, whole=whole)
            if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:1000])) > 30:
                raise InputError(f"{self.origin} is not a text file. Export it again as CSV.")
            lines = max(text.count("\n"), text.count("\r"))
            if whole:
                return text
            if lines > self.skipped + limits.SAMPLE_ROWS or (
                size > _LARGE and lines > self.skipped
            ):
                return text[: max(text.rfind("\n"), text.rfind("\r")) + 1 or None]
            size *= 4

    def _split(self, text: str, separator: str, most: int | None = None) -> list[list[str]]:
        lines = io.StringIO(text, newline="")
        try:
            return list(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), most))
        except csv.Error as error:
            raise self._open_quote("") from error

    def _detect(self, sample: str) -> str:
        """The separator that yields the most dates, numbers and ISINs, then the evenest rows."""

        def rows_with(separator: str) -> list[list[str]]:
            try:
                rows = self._split(sample, separator, limits.SAMPLE_ROWS)
            except InputError:
                return []
            return [row for row in rows if len(row) > 1]

        def merit(separator: str) -> tuple[int, int]:
            rows = rows_with(separator)
            cells = [as_cell(cell) for row in rows[-40:] for cell in row[:12]]
            values = sum(shape(cell) in ("date", "number") or is_isin(cell) for cell in cells)
            return values, max(Counter(map(len, rows)).values(), default=0)

        present = [separator for separator in _SEPARATORS if separator in sample] or [","]
        best = max(present, key=merit) if len(present) > 1 else present[0]
        if " " not in sample:
            return best
        cells = (as_cell(cell) for row in rows_with(best)[::-1] for cell in row)
        if not any(map(spaced_text.is_key, cells)):
            lines = sample.splitlines()[: limits.SAMPLE_ROWS]
            if any(map(spaced_text.is_data, lines)):
                return " "
        return best

    def _text(self) -> str:
        with self.opener() as stream:
            content = stream.read()
        if not (self.style.encoding or wide_encoding(content)):
            try:
                content.decode()
            except UnicodeError:
                self._bulk.guessed_encoding = True
        return decode(content, str(self.origin), self.style.encoding)

    def _tabbed(self, text: str) -> str:
        return spaced_text.tabbed(text, str(self.origin))

    def _scan(self) -> None:
        """Count the lines, and rewrite the file unless it is UTF-8 with a separator."""
        bulk = self._bulk
        if bulk.lines < 0 and (self.is_spaced or self.style.encoding or not self._count()):
            bulk.recoded = (self._tabbed(self._text()) if self.is_spaced else self._text()).encode()
            self._count()
        if bulk.guessed_encoding:
            self.note(_NOT_UTF8)
        limits.check(str(self.origin), bulk.lines, limits.ROWS, "rows")

    def _count(self) -> bool:
        bulk, decoder, lines = self._bulk, codecs.getincrementaldecoder("utf-8")(), 0
        last = b"", b""
        with self._utf8() as stream:
            while block := stream.read(_BLOCK):
                if not lines and wide_encoding(block):
                    return False
                try:
                    if decoder.getstate()[0] or not block.isascii():
                        decoder.decode(block, len(block) < _BLOCK)
                except UnicodeError:
                    return False
                lines += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
                bulk.quoted |= b'"' in block
                bulk.ends_line = block.endswith((b"\n", b"\r"))
                last = last[1], block
        bulk.tail = b"" if bulk.ends_line else b"".join(last)[-_BLOCK:]
        bulk.lines = lines + (not bulk.ends_line)
        return True

    @contextmanager
    def _utf8(self) -> Iterator[IO[bytes]]:
        recoded = self._bulk.recoded
        with self.opener() if recoded is None else io.BytesIO(recoded) as stream:
            yield stream

    def _parse(self, wanted: list[int]) -> dict[int, pa.ChunkedArray]:
        ragged = self._bulk.ragged

        def set_aside(row: Any) -> str:
            ragged[row.number - 1] = next(iter(self._split(row.text, self.separator)), [])
            return "skip"

        types = {at: self._type(at) for at in wanted}
        names = [str(at) for at in range(self._width)]
        try:
            with self._utf8() as stream:
                table = pyarrow.csv.read_csv(
                    stream,
                    # Arrow numbers the rows that it sets aside only when it uses one thread.
                    pyarrow.csv.ReadOptions(
                        use_threads=False, block_size=4 * _BLOCK, column_names=names
                    ),
                    pyarrow.csv.ParseOptions(
                        delimiter=self.separator,
                        newlines_in_values=self._bulk.quoted,
                        ignore_empty_lines=False,
                        invalid_row_handler=set_aside,
                    ),
                    converting(types),
                )
        except pa.ArrowInvalid as error:
            raise self._open_quote("") from error
        count = len(table) + len(ragged)
        limits.check(str(self.origin), count, limits.ROWS, "rows")
        if self._bulk.quoted and count != self._bulk.lines:
            self._check_quotes()
        return {at: _with_ragged(table[str(at)], at, ragged) for at in wanted}

    def _type(self, at: int) -> pa.DataType:
        repeats = self._large and shape(self.head[-1][at]) in ("date", "text")
        return REPEATING if repeats else pa.string()

    def _check_quotes(self) -> None:
        """A quote that is left open would swallow the rows after it."""
        with self._utf8() as stream, io.TextIOWrapper(stream, "utf-8-sig", newline="") as lines:
            number = 0
            try:
                for number, row in enumerate(csv.reader(lines, delimiter=self.separator), 1):
                    inner = (line for cell in row for line in cell.splitlines()[1:])
                    split = (line.split(self.separator) for line in inner)
                    if any(len(cells) >= self._width and holds_data(cells) for cells in split):
                        raise self._open_quote(f", row {number}")
            except csv.Error as error:
                raise self._open_quote(f", row {number + 1}") from error

    def _check_widths(self, start: int) -> None:
        """A row with a field too many or too few may have its values under the wrong headings."""
        if self.ending and self.ending.state == "short":
            raise self._cut_off(self._bulk.lines - 1, self.ending.cells)
        above = [row for row in self._first[:start] if any(map(as_cell, row))][-3:]
        allowed = max(map(len, above), default=0)
        if allowed < 2:
            allowed = self._width
        rows = {**dict(enumerate(self._first)), **self._bulk.ragged}
        # A field too many would push the last one out, so an empty one after it moves nothing.
        regular = [row for row in self._first[start:] if len(row) == allowed and holds_data(row)]
        odd, ends_filled = [], all(as_cell(row[-1]) for row in regular)
        for at, row in rows.items():
            if at < start or len(row) == allowed or not holds_data(row):
                continue
            if any(map(as_cell, row[allowed:])):
                raise InputError(
                    f"{self.origin}, {self.row_name(at)} has {len(row)} fields, but the header has "
                    f"{allowed}. Put a value that contains {self.separator!r} in double quotes, "
                    "or give every column a heading."
                )
            if len(row) < allowed and at + 1 == self._bulk.lines and not self._bulk.ends_line:
                raise self._cut_off(at, row)
            if len(row) < allowed or (len(row) != self._width and not ends_filled):
                odd.append(at)
        if odd:
            self.note(_UNEVEN_ROWS, count=len(odd), row=self.row_name(min(odd)))

    def _cut_off(self, at: int, cells: Sequence[Cell]) -> InputError:
        text = self.separator.join(map(shown, cells))[:60]
        return InputError(
            f"{self.origin} stops in the middle of {self.row_name(at)} ({text!r}), so it seems to "
            "be cut off. Download or export it again, or remove that row."
        )

    def _open_quote(self, row: str) -> InputError:
        return InputError(
            f"{self.origin}{row} has a double quote that is never closed, or a field of "
            "impossible length. Correct the row, or export the file again."
        )


def _with_ragged(even: pa.ChunkedArray, at: int, ragged: dict[int, list[str]]) -> pa.ChunkedArray:
    """The column with the rows that were set aside back in their places."""
    if not ragged:
        return even
    odd = pa.array(
        [row[at] or None if at < len(row) else None for row in ragged.values()], "string"
    )
    odd = odd.dictionary_encode() if pa.types.is_dictionary(even.type) else odd
    rows = np.fromiter(ragged, int)
    starts = [0, *(np.flatnonzero(np.diff(rows) > 1) + 1)]
    pieces, done = [], 0
    for first, past in zip(starts, [*starts[1:], len(rows)], strict=True):
        before = rows[first] - first
        pieces += [*even[done:before].chunks, odd[first:past]]
        done = before
    return pa.chunked_array([*pieces, *even[done:].chunks], even.type)
