"""Finds an index's definition, and calculates it."""

import datetime as dt
import os
import tomllib
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from indexcore.arrays import as_date
from indexcore.calendars import noting_holidays
from indexcore.errors import InputError
from indexcore.files import read_text
from indexcore.inputs.model import MarketData
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import FORMAT, Definition
from indexcore.methodologies.common.guards import check_outcome, check_request
from indexcore.methodologies.common.parameters import (
    amendments_in_words,
    differing,
    parameters,
    validated,
    with_anchor,
    without_unused,
)
from indexcore.methodologies.registry import METHODOLOGIES, methodology_of

_BUILT_IN = Path(__file__).parent
_OF_ONE_TICKER = ("isin", "guideline", "live_date")
# Many definitions are based on the same few. Nothing may change the nested tables in place.
_loaded = lru_cache(maxsize=32)(tomllib.loads)

AMENDED = Notice("amended", "amendment", "From this day on, {changes}.")
CURRENCY_IN_NAME = Notice(
    "currency-not-converted",
    "assumed",
    "It is {currency} instead of {usual}, but the series are the same and nothing is converted. "
    "The levels are in {currency} only if the prices and rates that you supply under those names "
    "are.",
    warning=True,
)


def tickers() -> list[str]:
    return sorted(_built_in_files())


@cache
def _built_in_files() -> dict[str, Path]:
    return {path.stem: path for path in _BUILT_IN.glob("*/*.toml")}


@cache
def built_in(ticker: str) -> Definition:
    return _checked(_content(_built_in_files()[ticker], ticker)[0], ticker)


def find(index: str | os.PathLike[str]) -> Definition:
    """A built-in definition by ticker or ISIN, or the user's own from a .toml path."""
    return find_with_files(index)[0]


def find_with_files(index: str | os.PathLike[str]) -> tuple[Definition, tuple[Path, ...]]:
    """The definition, and the user's files that it came from."""
    name = os.fspath(index).strip()
    if not name.lower().endswith(".toml"):
        return built_in(_ticker(name)), ()
    content, files = _content(Path(name), name)
    return _checked(content, name), tuple(each for each in files if _BUILT_IN not in each.parents)


def from_toml(text: str, source: str) -> Definition:
    """A whole definition, as `to_toml` writes it."""
    return _checked(_parsed(text, source), source)


def _ticker(name: str) -> str:
    if name.upper() in tickers():
        return name.upper()
    for ticker in tickers():
        if built_in(ticker).isin == name.upper():
            return ticker
    raise InputError(
        f"There is no index {name}. Give one of {', '.join(tickers())}, "
        "its ISIN, or the path of a .toml definition."
    )


def _content(
    path: Path, source: str, heirs: tuple[Path, ...] = ()
) -> tuple[dict[str, Any], tuple[Path, ...]]:
    """The file's keys over those of the definition that it is `based_on`, and the files read."""
    own = _parsed(read_text(path), source)
    if any(path.samefile(each) for each in heirs):
        raise InputError(f"{source} is based on itself. Remove based_on from one of the files.")
    files = (*heirs, path)
    if (base := own.pop("based_on", None)) is None:
        return own, files
    if not isinstance(base, str):
        raise InputError(f'{source}: based_on must be a ticker or a path in quotes, as "SFIFOC".')
    try:
        if base.lower().endswith(".toml"):
            base_path = path.parent / base.replace("\\", "/")
        else:
            base_path = _built_in_files()[_ticker(base)]
        inherited, files = _content(base_path, base, files)
    except InputError as error:
        raise InputError(f"{source}, based_on: {error}") from None
    if own.get("ticker", inherited.get("ticker")) != inherited.get("ticker"):
        inherited = {key: value for key, value in inherited.items() if key not in _OF_ONE_TICKER}
    content = inherited | own
    if entry := METHODOLOGIES.get(str(content.get("methodology"))):
        content = without_unused(entry().definition, content, own)
    return content, files


def _parsed(text: str, source: str) -> dict[str, Any]:
    try:
        content = dict(_loaded(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source} is not valid TOML: {error}.") from None
    if "format" not in content:
        raise InputError(f"{source} is not an index definition: it lacks `format = {FORMAT}`.")
    if content["format"] != FORMAT:
        raise InputError(
            f"{source} has format {content['format']!r}, and this version reads format {FORMAT}. "
            "Correct it, or upgrade indexcore."
        )
    return content


def _checked(content: dict[str, Any], source: str) -> Definition:
    if (entry := METHODOLOGIES.get(str(content.get("methodology")))) is None:
        raise InputError(f"{source}: methodology must be one of {', '.join(METHODOLOGIES)}.")
    definition: Definition = validated(entry().definition, content, source)
    return definition


def to_toml(definition: Definition) -> str:
    return tomli_w.dumps(definition.model_dump(exclude_none=True))


def calculate(
    definition: Definition, data: MarketData, end: dt.date | None = None
) -> Calculation[Definition]:
    check_request(definition, end)
    with noting_holidays() as used:
        done: Calculation[Definition] = methodology_of(definition).calculate(definition, data, end)
    done.holidays.update(used)
    notices = (
        *check_outcome(done),
        *_amendments_reached(done),
        *_currency_in_name_only(definition),
    )
    return replace(done, log=(*done.log, *notices)) if notices else done


def _currency_in_name_only(definition: Definition) -> list[LogEntry]:
    """Bonds are converted by their own currencies, but a fund index takes its series as given."""
    if definition.ticker not in _built_in_files():
        return []
    usual = built_in(definition.ticker)
    if usual.currency == definition.currency or usual.needs().tables:
        return []
    if {need.id for need in usual.needs().series} != {n.id for n in definition.needs().series}:
        return []
    return [CURRENCY_IN_NAME.about("Currency", currency=definition.currency, usual=usual.currency)]


def _amendments_reached(done: Calculation[Definition]) -> list[LogEntry]:
    if not done.definition.amendments:
        return []
    last = as_date(done.days[-1])
    return [
        AMENDED.about("Amendment", since, changes=changes)
        for since, changes in amendments_in_words(done.definition).items()
        if since <= last
    ]


def live_date(definition: Definition) -> dt.date | None:
    """A definition that an earlier release recorded has none, so the built-in one is asked."""
    if definition.live_date is None and definition.ticker in tickers():
        return built_in(definition.ticker).live_date
    return definition.live_date


def departures(definition: Definition) -> list[str] | None:
    """The settings that differ from the built-in index of that ticker; None if there is none."""
    if definition.ticker not in tickers():
        return None
    usual = built_in(definition.ticker)
    first = with_anchor(definition, None).periods()[0]  # an anchor continues the same rules
    usual_first, own = usual.periods()[0], {each.name for each in parameters(first)}
    ours, theirs = amendments_in_words(definition), amendments_in_words(usual)
    return [
        *(f"{each.name} = {each.text}" for each in differing(first, usual_first)),
        *(f"no {each.name}" for each in parameters(usual_first) if each.name not in own),
        *(f"from {day}, {said}" for day, said in ours.items() if theirs.get(day) != said),
        *(f"no amendment from {day}" for day in theirs if day not in ours),
    ]
