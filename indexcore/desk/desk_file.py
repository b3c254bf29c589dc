"""`desk.toml`: the indices of a desk, and where their files are."""

import datetime as dt
import math
import os
import posixpath
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from indexcore.desk.journal import database
from indexcore.desk.register.coverage import SCHEDULES, Schedule
from indexcore.errors import InputError
from indexcore.files import read_text
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.parameters import with_settings

FILE_NAME = "desk.toml"
FORMAT = 1

_REQUIRED = {"index": "SFIFOC", "data": "data/funds", "official": "official/SFIFOC.csv"}
_OF_THE_DESK = ("approvers", "notify", "deadline")
_COMPARED = ("constituents", "pro_forma", "second_source")
_OPTIONAL = ("tolerance", "anchor", "settings", "levels", *_COMPARED)


@dataclass(frozen=True)
class DeskEntry:
    """One `[[indices]]` table. Its paths have forward slashes, and are relative to the desk."""

    place: str  # for messages: "desk.toml, entry 2 (SFIFOC)"
    index: str
    data: str
    official: str
    tolerance: float
    anchor: dt.date | None  # on that day's official level; one with a level is among the settings
    settings: Mapping[str, Any]
    levels: Schedule = "daily"
    compared: Mapping[str, str] = field(default_factory=dict)  # the paths of further files, by key

    def options(self) -> dict[str, Any]:
        """What a change of set-up is looked for in, besides the definition."""
        anchor = self.anchor and self.anchor.isoformat()
        paths = {"data": self.data, "official": self.official, **self.compared}
        return paths | {"levels": self.levels, "tolerance": self.tolerance, "anchor": anchor}

    def definition(self, folder: Path) -> Definition:
        is_path = self.index.lower().endswith(".toml")
        index = located(folder, normal_path(self.index)) if is_path else self.index
        try:
            return with_settings(catalogue.find(index), self.settings)
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None


@dataclass(frozen=True)
class DeskFile:
    folder: Path
    entries: Sequence[DeskEntry]
    approvers: str | None = None  # the folder of their public keys
    notify: Sequence[str] = ()  # the environment variables that hold addresses
    deadline: dt.time | None = None


def desk_folder(desk: str | os.PathLike[str]) -> Path:
    """A desk is named by its folder, or by its `desk.toml`."""
    path = Path(os.path.expanduser(desk))  # noqa: PTH111, as it never raises
    folder = path.parent if path.name.lower() == FILE_NAME else path
    if not os.path.isdir(folder):  # noqa: PTH112, as it never raises
        raise InputError(f"{desk} is not a desk. Give a folder that holds a {FILE_NAME}.")
    return folder


def known_desk(desk: str | os.PathLike[str]) -> Path:
    """For reading its journal, which may be all that is left of it."""
    folder = desk_folder(desk)
    if not any((folder / name).is_file() for name in (FILE_NAME, database.FILE_NAME)):
        raise InputError(f"{desk} is not a desk: it has no {FILE_NAME} and no journal.")
    return folder


def normal_path(written: str) -> str:
    return posixpath.normpath(written.strip().replace("\\", "/"))


def located(folder: Path, path: str) -> Path:
    return folder / os.path.expanduser(path)  # noqa: PTH111


def read_desk(folder: Path) -> DeskFile:
    path = folder / FILE_NAME
    if not path.is_file():
        raise InputError(f"{folder} has no {FILE_NAME}. `indexcore init` writes one.")
    try:
        content = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Put text in double quotes, and write paths "
            "with / in place of \\."
        ) from None
    if "format" not in content:
        raise InputError(f"{path} lacks its first line, `format = {FORMAT}`. Add it.")
    if content["format"] != FORMAT or type(content["format"]) is not int:
        raise InputError(
            f"{path} has format {content['format']!r}, and this version reads format {FORMAT}. "
            f"Write `format = {FORMAT}`, without quotes, or upgrade indexcore."
        )
    _refuse_unknown(str(path), content, ("format", *_OF_THE_DESK, "indices"))
    tables = content.get("indices")
    if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
        raise InputError(f"{path} lists no index. Begin each one with a line [[indices]].")
    entries = [_entry(f"{path}, entry {n}", table) for n, table in enumerate(tables, start=1)]
    keys = "approvers" in content and normal_path(_text(str(path), content, "approvers", "keys"))
    variables = _variables(path, content.get("notify", []))
    return DeskFile(
        folder, entries, keys or None, variables, _deadline(path, content.get("deadline"))
    )


def _variables(path: Path, given: Any) -> list[str]:
    names = given if isinstance(given, list) else [given]
    if not all(isinstance(each, str) and re.fullmatch(r"[A-Za-z_]\w*", each) for each in names):
        # What stands there may be an address with its password, so it is not quoted.
        raise InputError(
            f"{path}: notify takes the names of environment variables, as notify = "
            '["INDEXCORE_NOTIFY"]. Put the address itself in that variable.'
        )
    return names


def _deadline(path: Path, given: Any) -> dt.time | None:
    try:
        return None if given is None else dt.time.fromisoformat(str(given)).replace(tzinfo=None)
    except ValueError:
        raise InputError(f'{path}: deadline is {given}. Give a time of day, as "09:00".') from None


def _text(place: str, table: Mapping[str, Any], key: str, example: str) -> str:
    if not (isinstance(text := table[key], str) and text.strip()):
        raise InputError(f'{place}: {key} is {text!r}. Write it in quotes, as "{example}".')
    if not text.isprintable():  # TOML reads the \n of "data\new" as a line break
        raise InputError(f"{place}: {key} is {text!r}. Write paths with / in place of \\.")
    return text


def _entry(place: str, table: dict[str, Any]) -> DeskEntry:
    if table.get("index"):
        place += f" ({table['index']})"
    for key in table.keys() & _OF_THE_DESK:
        raise InputError(f"{place} has {key}. Move that line above the first [[indices]].")
    _refuse_unknown(place, table, (*_REQUIRED, *_OPTIONAL))
    for key, example in _REQUIRED.items():
        if key not in table:
            raise InputError(f'{place} lacks {key}. Add a line such as {key} = "{example}".')
        _text(place, table, key, example)
    tolerance = table.get("tolerance", 0)
    if type(tolerance) not in (int, float) or not 0 <= tolerance < math.inf:
        raise InputError(
            f"{place}: tolerance is {tolerance!r}. Give index points without quotes, as 0.01."
        )
    if not isinstance(given := table.get("settings", {}), dict):
        raise InputError(f'{place}: settings is {given!r}. Write it as {{ fee = "2%" }}.')
    settings = dict(_dotted(given))
    day, level = _anchor(place, table["anchor"]) if "anchor" in table else (None, None)
    if day and any(name.startswith("anchor.") for name in settings):
        raise InputError(f"{place} has an anchor, and another among its settings. Keep one.")
    if level is not None:
        day, settings = None, settings | {"anchor.date": day, "anchor.level": level}
    data, official = normal_path(table["data"]), normal_path(table["official"])
    if (levels := table.get("levels", "daily")) not in SCHEDULES:
        raise InputError(f"{place}: levels is {levels!r}. Choose from {', '.join(SCHEDULES)}.")
    index = table["index"].strip()
    compared = {
        key: normal_path(_text(place, table, key, "provider")) for key in _COMPARED if key in table
    }
    return DeskEntry(
        place, index, data, official, float(tolerance), day, settings, levels, compared
    )


def _anchor(place: str, given: Any) -> tuple[dt.date, float | None]:
    day, colon, level = str(given).partition(":")
    try:
        return dt.date.fromisoformat(day.strip()), float(level) if colon else None
    except ValueError:
        raise InputError(
            f"{place}: anchor is {given}. Give a day, as 2023-06-30, or a day and its level, as "
            '"2023-06-30:1234.56".'
        ) from None


def _dotted(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads `rate.day_basis = 365` as a table within a table."""
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _refuse_unknown(place: str, keys: Collection[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in known:
            near = get_close_matches(key.lower(), known, 1)
            way_out = f"Is {near[0]} meant?" if near else f"Use {', '.join(known)}."
            raise InputError(f"{place} has the unknown key {key!r}. {way_out}")
