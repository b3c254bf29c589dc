"""Finding and reading the provider's files of one index."""

import datetime as dt
import os
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from indexcore.arrays import as_date
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.inputs import notes
from indexcore.inputs.constituents.headings import Vocabulary, find_header
from indexcore.inputs.constituents.sheets import SheetReader
from indexcore.inputs.constituents.statements import Index, ProviderFiles, Statement, merged
from indexcore.inputs.formats.sheet import Sheet
from indexcore.inputs.given_data import GivenData
from indexcore.inputs.model import MarketData
from indexcore.inputs.parsing.cells import key
from indexcore.inputs.parsing.file_names import day_in, is_pattern
from indexcore.inputs.sources import Entry, line
from indexcore.log import LogEntry, Notice

_NO_TABLE = Notice(
    "no-constituents", "ignored", "No table of constituents was found in it.", warning=True
)
_OF_THE_OTHER_KIND = Notice(
    "other-kind-of-file", "ignored", "It is a {side} file, so it is not read as {wanted}."
)
_REPLACED = Notice(
    "file-replaced",
    "assumed",
    "It has other values for this day than {older}. It is the newer file, so it is used.",
    warning=True,
)
_NAMED_FOR_ANOTHER = Notice(
    "named-for-another-index",
    "suspect",
    "It is named after another index, but is compared as a file of {ticker}.",
    warning=True,
)


class NoConstituents(InputError):
    """Nothing is wrong with the files, but none of them is of this index."""


def read_constituents(
    source: object,
    index: Index,
    *,
    pro_forma: bool = False,
    also_read: Iterable[Path] = (),
    since: dt.date | None = None,
) -> ProviderFiles:
    """The daily files, or the pro-formas, in a file, a folder, a pattern or a DataFrame.

    A `sources.toml` among the files `also_read` counts too, if it names the file. Files that are
    named after a day before `since` are left alone.
    """
    pattern = ""
    if isinstance(source, str | os.PathLike) and is_pattern(Path(source).name):
        source, pattern = Path(source).parent, Path(source).name
    given = GivenData(source, also_read)
    section = "pro_forma" if pro_forma else "constituents"
    names = {key(name) for name in (index.ticker, *index.aliases)}
    entry = given.sources.entry(section, names)
    if pattern:
        sheets = _matching(given, pattern)
    else:
        sheets = given.named_by(entry) if entry else given.sheets
    if not (entry or given.file):
        sheets = _named_for(sheets, lambda sheet: sheet.origin.label, index)
    sheets = _named_for(sheets, lambda sheet: sheet.origin.sheet, index)

    sheets = [each for each in sheets if not (since and _is_before(each, since))]
    hints, vocabulary = entry or Entry(), Vocabulary(index.needs)
    read: list[tuple[Sheet, Statement]] = []
    strangers: list[str] = []
    with notes.collected() as log:
        if given.file and not entry and not _named_for(sheets, lambda s: s.origin.label, index):
            log += [_NAMED_FOR_ANOTHER.about(given.file.name, ticker=index.ticker)] * bool(sheets)
        for sheet in (each.styled(hints.style) for each in sorted(sheets, key=_age)):
            if (header := find_header(sheet, vocabulary, hints)) is None:
                log.append(_NO_TABLE.about(str(sheet.origin)))
                continue
            reader = SheetReader(sheet, header, vocabulary, hints, index.ticker)
            strangers += reader.keep_rows_of({key(hints.id)} if hints.id else names)
            for statement in reader.statements():
                if not (pro_forma or statement.side == "pro-forma" or statement.has_values):
                    _refuse_a_bare_list(statement, sheet, reader.unused(), index.ticker)
                read.append((sheet, statement))
    read = _of_the_kind(read, pro_forma, log)
    if not read:
        raise _nothing_found(given, index.ticker, section, strangers, log)
    given.use(section, [sheet for sheet, _ in read], entry)
    statements = merged(_newest([statement for _, statement in read], log))
    described = given.described(MarketData(log=tuple(log)))
    return ProviderFiles(statements, described.log, described.files, described.simulated)


def _refuse_a_bare_list(statement: Statement, sheet: Sheet, unused: list[str], ticker: str) -> None:
    """It would pass on its membership alone, whatever its other columns say."""
    if statement.is_list and unused:
        hint = {"file": sheet.origin.name, "columns": {"price": "its heading"}}
        raise InputError(
            f"{sheet.origin} has no value to compare, since these columns are blank or not "
            f"understood: {first_few(unused, 10)}. To compare only the membership, list them "
            "under ignore. Otherwise name them " + line("constituents", ticker, **hint)
        )


def _matching(given: GivenData, pattern: str) -> list[Sheet]:
    try:
        given.contents.paths(entry := Entry(files=(pattern,)))
    except InputError:
        raise NoConstituents(f"No file in {given.name} matches {pattern}. Check it.") from None
    return given.named_by(entry)


def _named_for(sheets: list[Sheet], name_of: Callable[[Sheet], str], index: Index) -> list[Sheet]:
    """Those with the index's ticker in their name, or else all that have no other's."""

    def has(sheet: Sheet, tickers: Collection[str]) -> bool:
        return any(
            re.search(rf"(?i)(?<![a-z0-9]){re.escape(ticker)}(?![a-z0-9])", name_of(sheet))
            for ticker in tickers
        )

    own = [sheet for sheet in sheets if has(sheet, [index.ticker])]
    return own or [sheet for sheet in sheets if not has(sheet, index.others)]


def _is_before(sheet: Sheet, day: dt.date) -> bool:
    """Only a date with its year first is certain."""
    named = day_in(sheet.origin.label)
    return bool(re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", named)) and named < day.isoformat()


def _age(sheet: Sheet) -> float:
    return sheet.origin.path.stat().st_mtime if sheet.origin.path else 0.0


def _of_the_kind(
    read: list[tuple[Sheet, Statement]], pro_forma: bool, log: list[LogEntry]
) -> list[tuple[Sheet, Statement]]:
    """One folder may hold both kinds. Where no file says what it is, the user's word is taken."""
    projected = [each for each in read if each[1].side == "pro-forma"]
    if pro_forma:
        return projected or [(sheet, replace(own, side="pro-forma")) for sheet, own in read]
    log += [
        _OF_THE_OTHER_KIND.about(str(sheet.origin), side="pro-forma", wanted="a daily one")
        for sheet, _ in projected
    ]
    return [each for each in read if each[1].side != "pro-forma"]


def _newest(oldest_first: Sequence[Statement], log: list[LogEntry]) -> list[Statement]:
    """Of the files that have one day in one layout, the newest counts."""
    newest: dict[tuple[object, ...], Statement] = {}
    kept = []
    for statement in reversed(oldest_first):
        layout, own = (statement.side, *statement.fields), []
        for day in np.unique(statement.dates):
            newer = newest.setdefault((*layout, day), statement)
            if newer is statement:
                own.append(day)
                continue
            used, unused = (each.on(np.array([day])).rows for each in (newer, statement))
            if not used[["id", *statement.fields]].equals(unused[["id", *statement.fields]]):
                older = unused["source"].iloc[0]
                log.append(_REPLACED.about(used["source"].iloc[0], as_date(day), older=older))
        kept.append(statement.on(np.array(own, "datetime64[D]")))
    return kept[::-1]


def _nothing_found(
    given: GivenData, ticker: str, section: str, strangers: list[str], log: list[LogEntry]
) -> InputError:
    file = given.file.name if given.file else "its files"
    if strangers:
        return NoConstituents(
            f"{given.name} has rows of {first_few(list(dict.fromkeys(strangers)), 8)}, and none "
            f"of {ticker}. If the provider has another name for it, give that "
            + line(section, ticker, file=file, id=strangers[0])
        )
    if any(entry.code == _OF_THE_OTHER_KIND.code for entry in log):
        return NoConstituents(f"{given.name} holds only a pro-forma. Give it with --pro-forma.")
    if unreadable := given.unreadable():
        return InputError(unreadable[0].reason)
    if not any(entry.code == _NO_TABLE.code for entry in log):
        return NoConstituents(f"{given.name} has no constituents of {ticker}. Check the path.")
    return InputError(
        f"No table of constituents was found in {given.name}. It needs a column of ISINs, of "
        "CUSIPs, or of coupons and maturities, or one for each fund. Name its columns "
        + line(section, ticker, file=file, columns={"id": "its heading", "price": "its heading"})
    )
