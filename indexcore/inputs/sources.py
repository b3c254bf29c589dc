"""`sources.toml`: where series and tables are, and how their files are written."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import Any

from indexcore.errors import InputError
from indexcore.inputs.formats.decoding import decode
from indexcore.inputs.parsing.cells import key
from indexcore.inputs.suggestions import FILE_NAME as FILE_NAME
from indexcore.inputs.suggestions import Settings, offer, written

FORMAT = 1
TABLES = ("bonds", "prices", "amounts", "ratings", "gdp", "events")

# The power of ten that takes each unit to ours.
UNITS = {
    "percent": 0, "fraction": 2, "basis-points": -2, "inverted": 0,
    "thousands": 3, "millions": 6, "billions": 9,
}  # fmt: skip
RATE_UNITS = ("percent", "fraction", "basis-points")
AMOUNT_UNITS = ("thousands", "millions", "billions")

_CHOICES: dict[str, tuple[str | int, ...]] = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": (".", ","),
    "date_system": (1900, 1904),
    "separator": (",", ";", "\t", "|", " "),
    "unit": tuple(UNITS),
}
_SAME_AS = {
    "dayfirst": "dmy", "monthfirst": "mdy", "yearfirst": "ymd", "point": ".", "dot": ".",
    "comma": ",", "semicolon": ";", "tab": "\t", "%": "percent", "bp": "basis-points",
    "bps": "basis-points", "basispoints": "basis-points", "inverse": "inverted",
    "space": " ",
}  # fmt: skip
_STYLE = ("date_order", "decimal", "date_system", "header_row")
_PLACE = ("file", "sheet", "column", "date_column", "id_column", "id", "field")
_FIELDS = {"file": "files", "sheet": "sheets", "field": "field_name"}  # of an `Entry`
_OF_THE_PROVIDER = ("file", "sheet", "id", "columns", "constants", "ignore", *_STYLE)
_KEYS = {
    "series": (*_PLACE, *_STYLE, "unit", "stand_in"),
    "official": (*_PLACE, *_STYLE),
    "tables": ("file", "sheet", "columns", "constants", "ignore", *_STYLE, "unit", "stand_in"),
    "constituents": _OF_THE_PROVIDER,
    "pro_forma": _OF_THE_PROVIDER,
    "files": (*_STYLE, "encoding", "separator"),
}


@dataclass(frozen=True)
class Style:
    """How a file is written. What is left empty is detected."""

    date_order: str = ""
    decimal: str = ""
    date_system: int = 0
    encoding: str = ""
    separator: str = ""
    header_row: int = 0  # counted from 1

    def over(self, other: "Style") -> "Style":
        return replace(other, **self.given)

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value}


@dataclass(frozen=True)
class Entry:
    name: str = ""
    files: tuple[str, ...] = ()  # names and patterns
    sheets: tuple[str, ...] = ()
    column: str | int = ""  # a heading, or a position counted from 1
    date_column: str | int = ""
    id_column: str | int = ""
    id: str = ""
    field_name: str = ""  # in a long file with a column of fields
    unit: str = ""
    stand_in: bool = False
    columns: Mapping[str, str | int] = field(default_factory=dict)  # of a table
    units: Mapping[str, str] = field(default_factory=dict)  # of a table's columns
    constants: Mapping[str, object] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    style: Style = Style()
    settings: Settings = field(default_factory=dict)  # as the user wrote them

    @property
    def file(self) -> str:
        return ", ".join(self.files)


@dataclass(frozen=True)
class Sources:
    path: Path | None = None
    simulated: bool = False
    note: str = ""
    entries: Mapping[str, tuple[Entry, ...]] = field(default_factory=dict)  # by section

    @cached_property
    def _by_key(self) -> dict[tuple[str, str], list[Entry]]:
        known: dict[tuple[str, str], list[Entry]] = {}
        for section, entries in self.entries.items():
            for entry in entries:
                known.setdefault((section, key(entry.name)), []).append(entry)
        return known

    @cached_property
    def _names(self) -> dict[str, set[str]]:
        return {section: {key(e.name) for e in own} for section, own in self.entries.items()}

    def names(self, section: str) -> set[str]:
        """The keys of all that has an entry."""
        return self._names.get(section, set())

    def entry(self, section: str, names: Collection[str]) -> Entry | None:
        keys = sorted({key(name) for name in names})
        found = [entry for name in keys for entry in self._by_key.get((section, name), ())]
        if len(found) > 1:
            raise InputError(
                f"{self.path}: {found[0].name} and {found[1].name} under [{section}] are the "
                "same thing. Remove one of them."
            )
        return found[0] if found else None


def line(section: str, name: str, **settings: object) -> str:
    """The words that tell a user what to put in `sources.toml`."""
    return offer(section, name, [settings]).removeprefix("this line ")


def read_sources(path: Path) -> Sources:
    import tomllib

    try:
        text = re.sub(r"\r\n?", "\n", decode(path.read_bytes(), str(path)))
        content = tomllib.loads(text)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file.") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Put text in double quotes, and write paths "
            "with / in place of \\."
        ) from error
    if _typed(f"{path}: format", content.get("format", FORMAT), int) != FORMAT:
        raise InputError(
            f"{path} has format = {content['format']}, and this version of indexcore reads "
            f"format {FORMAT}. Upgrade indexcore."
        )
    _refuse_unknown(str(path), content, ("format", "simulated", "note", *_KEYS))
    entries = {
        section: tuple(
            _entry(f"{path}: [{section}] {name}", section, name, settings)
            for name, settings in _typed(f"{path}: {section}", content[section], dict).items()
        )
        for section in _KEYS
        if section in content
    }
    _refuse_unknown(f"{path}: [tables]", map(str.lower, content.get("tables", ())), TABLES)
    comment = takewhile(lambda row: row.startswith("#"), text.lstrip().splitlines())
    note = content.get("note", " ".join(row.lstrip("#").strip() for row in comment).strip())
    simulated = _typed(f"{path}: simulated", content.get("simulated", False), bool)
    return Sources(path, simulated, _typed(f"{path}: note", note, str), entries)


def _entry(place: str, section: str, name: str, settings: Any) -> Entry:
    given = dict(_typed(place, settings, dict))
    _refuse_unknown(place, given, _KEYS[section])
    if section == "tables" and "unit" in given:
        units = _typed(f"{place}: unit", given.pop("unit"), dict)
        given["units"] = {column: _setting(place, "unit", unit) for column, unit in units.items()}
    given = {_FIELDS.get(word, word): _setting(place, word, value) for word, value in given.items()}
    if section == "files":
        return Entry(name, (name,), style=Style(**given))
    if not given.get("files"):
        raise InputError(f'{place} names no file. Add file = "...".')
    style = Style(**{word: given.pop(word) for word in _STYLE if word in given})
    return Entry(name, style=style, settings=settings, **given)


def _setting(place: str, word: str, value: Any) -> Any:
    named = f"{place}: {word}"
    if choices := _CHOICES.get(word):
        meant = _SAME_AS.get(key(str(value)), str(value).lower())
        for choice in choices:
            if str(choice) == meant:
                return choice
        raise InputError(f"{named} is {value!r}. Use one of {', '.join(map(written, choices))}.")
    if word == "columns":
        return {
            column: _setting(named, "column", heading)
            for column, heading in _typed(named, value, dict).items()
        }
    if word in ("file", "sheet", "ignore"):
        names = value if isinstance(value, list) else [value]
        return tuple(name for name in names if _typed(named, name, str))
    if word == "constants":
        for column, constant in _typed(named, value, dict).items():
            if isinstance(constant, list | dict):
                raise InputError(f"{named}: {column} is {constant!r}. Give one value.")
        return value
    if word == "header_row":
        if _typed(named, value, int) < 1:
            raise InputError(f"{named} is {value}. Count the rows from 1.")
        return value
    if word.endswith("column") and type(value) is int and value > 0:
        return value
    _typed(named, value, {"stand_in": bool, "units": dict}.get(word, str))
    if word == "encoding":
        try:
            "a".encode(value)
        except LookupError:
            raise InputError(f'{named} is {value!r}. Use a name such as "cp1251".') from None
    return value


def _typed(place: str, value: Any, wanted: type) -> Any:
    if type(value) is not wanted:
        form = {
            str: "text in double quotes",
            bool: "true or false, without quotes",
            int: "a whole number",
            dict: '{ key = "value", ... }',
        }[wanted]
        raise InputError(f"{place} is {value!r}. Write it as {form}.")
    return value


def _refuse_unknown(place: str, words: Any, known: Collection[str]) -> None:
    for word in words:
        if word not in known:
            raise InputError(f"{place} has the unknown key {word!r}. Use {', '.join(known)}.")
