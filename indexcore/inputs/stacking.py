"""One sheet from many files, such as one for each day. Every row keeps its own file and number."""

import csv
import io
import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from indexcore import progress
from indexcore.arrays import Values
from indexcore.inputs.formats.decoding import wide_encoding
from indexcore.inputs.formats.fast_text import REPEATING
from indexcore.inputs.formats.grids import GridSheet
from indexcore.inputs.formats.sheet import InputColumn, Origin, Sheet
from indexcore.inputs.formats.text_endings import ending_of, holds_data
from indexcore.inputs.formats.text_file import TextSheet
from indexcore.inputs.parsing.cells import isins
from indexcore.inputs.parsing.data_rows import is_summary
from indexcore.inputs.parsing.file_names import day_in, naming
from indexcore.inputs.suggestions import offer

_LARGEST_JOINED = 20_000_000  # bytes. A larger file gains nothing from being read with others.
_REMARK = re.compile(r"\W*[^\W\d]{3,}[ :]")


def _origin_of(members: Sequence[Sheet]) -> Origin:
    first = members[0].origin
    return Origin(f"{first} and {len(members) - 1:,} more", first.path, label=first.label)


def _settle_all(members: Sequence[Sheet], by_hand: str, setting: str, *values: str | int) -> str:
    files = naming((sheet.origin.name for sheet in members), ())
    if members[0].origin.path is None:
        return f"{by_hand}."
    if not isinstance(files, str):
        return f"{by_hand}, or give the table's entry in sources.toml the key {setting}."
    choices = [{setting: value} for value in values]
    return f"{by_hand}, or add {offer('files', files, choices, members[0].style.given)}"


class Batch(TextSheet):
    """Tidy text files with the same header line, parsed as one, which is many times quicker."""

    def __init__(self, files: "_Gathered") -> None:
        self._members, self.counts, self.titles = files.members, files.counts, files.titles
        self.footer, self._header_row = files.footer, files.header_row
        self._content = files.content.getvalue()
        self._starts = list(accumulate(self.counts, initial=1))
        first = self.members[0]
        style = replace(first.style, separator=first.separator, header_row=0)
        super().__init__(
            _origin_of(self.members), style, lambda: io.BytesIO(self._content), len(self._content)
        )

    @property
    def members(self) -> list[Sheet]:
        return self._members

    def members_of(self, rows: Values) -> Values:
        return np.searchsorted(self._starts[1:-1], rows, side="right")

    def row_name(self, row: int) -> str:
        at = min(max(bisect_right(self._starts, row) - 1, 0), len(self.members) - 1)
        return f"row {row - self._starts[at] + self._header_row + 2} of {self.members[at].origin}"

    def settle(self, by_hand: str, setting: str, *values: str | int) -> str:
        return _settle_all(self.members, by_hand, setting, *values)

    def release(self) -> None:
        self._content = b""
        super().release()


@dataclass
class _Gathered:
    header_row: int
    footer: str
    members: list[Sheet] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    content: io.BytesIO = field(default_factory=io.BytesIO)


class _HeaderLine(NamedTuple):
    row: int
    text: bytes
    separator: str
    width: int


def batched(sheets: list[Sheet], header_row: Callable[[Sheet], int | None]) -> list[Sheet]:
    """The sheets in their order, with those that can be parsed together in the first's place.

    Those are files whose titles and footers differ in nothing but their figures.
    `header_row` gives None for a sheet that is not of the kind.
    """
    if len(sheets) < 2:
        return sheets
    order: list[Sheet | _Gathered] = []
    headers: dict[object, _HeaderLine | None] = {}  # by the first line
    batches: dict[object, _Gathered] = {}
    for number, sheet in enumerate(sheets):
        if not (isinstance(sheet, TextSheet) and sheet.size < _LARGEST_JOINED):
            order.append(sheet)
            continue
        if number % 200 == 0:
            progress.report(f"Reading {sheet.origin}")
        with sheet.opener() as stream:
            lines = [stream.readline()]
            kind = _wording(lines[0]), sheet.style, bool(day_in(sheet.origin.label))
            if kind not in headers:
                headers[kind] = _header_line(sheet, header_row(sheet))
            header = headers[kind]
            lines += [stream.readline() for _ in range(header.row if header else 0)]
            body = stream.read() if header else b""
        if not header or lines.pop() != header.text:
            if header:  # the vendor may have changed its form from this file on
                headers[kind] = _header_line(sheet, header_row(sheet)) or header
            order.append(sheet)
            continue
        title = b"".join(lines)
        body, footer = _without_footer(body, header.separator)
        if not _is_tidy(body, header):
            order.append(sheet)
            continue
        alike = kind, header, _wording(title), _wording(footer)
        if alike not in batches:
            batches[alike] = _Gathered(header.row, footer.decode("utf-8", "replace").strip())
            batches[alike].content.write(header.text)
            order.append(batches[alike])
        batch, rows = batches[alike], body.rstrip(b"\r\n")
        batch.members.append(sheet)
        batch.counts.append(rows.count(b"\n") + 1)
        batch.titles.append(title.decode("utf-8", "replace"))
        batch.content.writelines([rows, b"\n"])
    return [_finished(each) if isinstance(each, _Gathered) else each for each in order]


def _wording(text: bytes) -> bytes:
    return text.translate(None, b"0123456789")


def _finished(batch: _Gathered) -> Sheet:
    if len(batch.members) == 1:
        return batch.members[0]
    for member in batch.members[1:]:  # their titles and header are worded as the first's
        member.is_simulated = batch.members[0].is_simulated
    return Batch(batch)


def _header_line(sheet: TextSheet, row: int | None) -> _HeaderLine | None:
    """None unless there is a header, and each row down to it is one line."""
    if row is None:
        return None
    with sheet.opener() as stream:
        lines = [stream.readline() for _ in range(row + 1)]
    if sheet.is_spaced or wide_encoding(lines[0]):
        return None
    if any(b"\r" in line[:-2] or line.count(b'"') % 2 for line in lines):
        return None
    return _HeaderLine(row, lines[-1], sheet.separator, len(sheet.top(len(lines))[-1]))


def _without_footer(body: bytes, separator: str) -> tuple[bytes, bytes]:
    """Only whole lines of a single remark count as a footer here. Others need a closer look."""
    end = len(body)
    while end:
        start = body.rfind(b"\n", 0, end - 1) + 1
        line = body[start:end].decode("utf-8", "replace")
        text = line.strip(f'{separator}" \r\n')
        is_remark = separator not in text and not isins(text) and _REMARK.match(text)
        if text and not (is_remark and (line.endswith("\n") or is_summary(text))):
            break
        end = start
    return (
        (body[:end], body[end:]) if body[end:].strip(f"{separator} \r\n".encode()) else (body, b"")
    )


def _is_tidy(body: bytes, header: _HeaderLine) -> bool:
    """One line for each row, with no row of units, no footer and no sign of being cut off."""
    rows = body.rstrip(b"\r\n")
    if b"\r" in rows and rows.count(b"\r") != rows.count(b"\r\n"):
        return False
    if b'"' in rows and any(line.count(b'"') % 2 for line in rows.split(b"\n")):
        return False
    first = rows[: max(rows.find(b"\n"), 0) or None]
    last = rows[-4000:].split(b"\n")[1 if len(rows) > 4000 else 0 :][-12 if rows == body else -1 :]
    lines = [line.decode("utf-8", "ignore").rstrip("\r") for line in (first, *last)]
    top, *bottom = csv.reader(lines, delimiter=header.separator)
    width = header.width
    if not bottom or not all(len(row) == width and holds_data(row) for row in (top, bottom[-1])):
        return False
    return rows != body or ending_of(bottom, width, in_quotes=False) is None


class Stack(GridSheet):
    """Stands for several sheets whose rows of data were put one below the other."""

    def __init__(self, leads: list[InputColumn]) -> None:
        """`leads` has one column of each sheet."""
        first = leads[0].sheet
        self._members = [member for lead in leads for member in lead.sheet.members]
        super().__init__(_origin_of(self.members), first.style, first.head)
        self.epoch, self._leads = first.epoch, leads
        self._starts = list(accumulate(map(len, leads), initial=0))

    @property
    def skipped(self) -> int:
        return 0

    @property
    def separator(self) -> str:
        return self._leads[0].sheet.separator

    @property
    def members(self) -> list[Sheet]:
        return self._members

    def members_of(self, rows: Values) -> Values:
        firsts = accumulate((len(lead.sheet.members) for lead in self._leads), initial=0)
        own = (lead.sheet.members_of(np.asarray(lead.rows)) for lead in self._leads)
        members: Values = np.concatenate([*map(np.add, own, firsts)])[rows]
        return members

    def row_name(self, row: int) -> str:
        at = bisect_right(self._starts, row) - 1
        lead = self._leads[at]
        name = lead.row_name(row - self._starts[at])
        return name if isinstance(lead.sheet, Batch | Stack) else f"{name} of {lead.sheet.origin}"

    def settle(self, by_hand: str, setting: str, *values: str | int) -> str:
        return _settle_all(self.members, by_hand, setting, *values)


def stacked(parts: list[dict[str, InputColumn]]) -> dict[str, InputColumn]:
    """The columns of several sheets. Where one of them lacks a column, that is blank."""
    if len(parts) == 1:
        return parts[0]
    leads = [next(iter(part.values())) for part in parts]
    sheet, counts = Stack(leads), list(map(len, leads))
    names = dict.fromkeys(name for part in parts for name in part)
    return {name: _stacked(sheet, [part.get(name) for part in parts], counts) for name in names}


def _stacked(sheet: Sheet, columns: list[InputColumn | None], counts: list[int]) -> InputColumn:
    there = [column for column in columns if column is not None]
    whole = InputColumn(sheet, there[0].heading, there[0].position, range(sum(counts)))
    if len(there) == len(columns) and all(column.days is not None for column in there):
        return replace(whole, days=np.concatenate([each.days for each in there]))
    if any(column.numbers is not None for column in there):
        numbers = [
            np.full(count, np.nan) if column is None or column.numbers is None else column.numbers
            for column, count in zip(columns, counts, strict=True)
        ]
        whole = replace(whole, numbers=np.concatenate(numbers))
    if any(column.text is not None or column.days is not None for column in there):
        repeats = any(c.text is not None and c.text.type == REPEATING for c in there)
        texts = (_text(column, count) for column, count in zip(columns, counts, strict=True))
        texts = (_encoded(text) if repeats else text.cast(pa.string()) for text in texts)
        chunks = [chunk for text in texts for chunk in text.chunks]
        whole = replace(whole, text=pa.chunked_array(chunks, REPEATING if repeats else pa.string()))
    return whole


def _text(column: InputColumn | None, count: int) -> pa.ChunkedArray:
    if column is not None and column.days is not None:
        return pa.chunked_array([pa.array(column.days, from_pandas=True).cast(pa.string())])
    if column is None or column.text is None:
        return pa.chunked_array([pa.nulls(count, pa.string())])
    return column.text


def _encoded(text: pa.ChunkedArray) -> pa.ChunkedArray:
    return text if text.type == REPEATING else pc.dictionary_encode(text.cast(pa.string()))
