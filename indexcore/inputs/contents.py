"""The files and sheets of whatever was given as data. Many indices can share them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from indexcore.errors import InputError
from indexcore.inputs import notes, sources
from indexcore.inputs.formats.file_kinds import SUFFIXES, UNSUPPORTED, open_file, stem
from indexcore.inputs.formats.frames import frame_sheet
from indexcore.inputs.formats.grids import GridSheet
from indexcore.inputs.formats.sheet import Origin, Sheet
from indexcore.inputs.own_workbooks import INPUTS, is_finished, is_ours
from indexcore.inputs.parsing.file_names import family, is_pattern, matches
from indexcore.inputs.sources import Entry, Sources, Style
from indexcore.log import LogEntry, Notice

_NO_SUCH_FILE = Notice(
    "entry-without-file", "ignored", "[files] names {file}, which does not exist.", warning=True
)

_MANY_EDITIONS = 50


@dataclass(frozen=True)
class OpenFile:
    sheets: list[Sheet]
    is_ours: bool  # a template or a finished workbook
    is_finished: bool


@dataclass(frozen=True)
class PassedOver:
    path: Path
    reason: str
    unreadable: bool = False


class NoSuchFile(InputError):
    """A path, or a name in `sources.toml`, leads to no file."""

    def __init__(self, message: str, files: str = "") -> None:
        super().__init__(message)
        self.files = files  # as sources.toml names them, if it does


class FileCache:
    """Lets many loads open and parse each file once.

    It does not notice a file that changes, so it serves one run, and one thread.
    """

    def __init__(self, hidden: frozenset[Path] = frozenset()) -> None:
        self._memo, self._files, self._hidden = notes.Memo(), notes.Memo(), hidden

    def without(self, hidden: frozenset[Path]) -> "FileCache":
        """A view of the same files in which no folder lists these."""
        view = self._memo.get(("without", hidden), lambda: FileCache(hidden))
        view._files = self._files
        return view

    def contents(self, data: object, also_read: Iterable[Path] = ()) -> "Contents":
        """What `load` and `read_official` take in place of `data`.

        A `sources.toml` among the files `also_read` counts too, if it names `data`'s one file.
        """
        if isinstance(data, Contents):
            return data
        other_sources = tuple(path for path in also_read if path.name.lower() == sources.FILE_NAME)
        if not isinstance(data, str | os.PathLike):
            return Contents(data, self)
        known = "contents", os.fspath(data), other_sources
        return self._memo.get(known, lambda: Contents(data, self, other_sources))

    def listing(self, folder: Path) -> dict[str, Path]:
        """By name, in order."""

        def listed() -> dict[str, Path]:
            hidden = {path.name for path in self._hidden if path.parent == folder}
            return {name: folder / name for name in sorted(set(os.listdir(folder)) - hidden)}  # noqa: PTH208

        return self._memo.get(("listing", folder), listed)

    def real_name(self, folder: Path, name: str) -> str:
        """As on Windows, case does not matter."""
        listing = self.listing(folder)
        lower = self._memo.get(("lower", folder), lambda: {own.lower(): own for own in listing})
        return name if name in listing else lower.get(name.lower(), name)

    def editions(self, path: Path) -> list[Path]:
        """The files beside `path` whose names differ from its own by a date or a number."""

        def families() -> dict[str, list[Path]]:
            known: dict[str, list[Path]] = {}
            for other in filter(may_hold_data, self.listing(path.parent).values()):
                known.setdefault(family(stem(other)), []).append(other)
            return known

        return self._memo.get(("families", path.parent), families).get(family(stem(path)), [])

    def open(self, path: Path, name: str, style: Style) -> OpenFile:
        known = "file", os.path.abspath(path), name, style  # noqa: PTH100
        return self._files.get(known, lambda: _opened(path, name, style))


def _opened(path: Path, name: str, style: Style) -> OpenFile:
    sheets = open_file(path, name, style)
    names = {sheet.origin.sheet for sheet in sheets}
    if ours := is_ours(names):
        sheets = [sheet for sheet in sheets if sheet.origin.sheet.startswith(INPUTS)]
        for sheet in sheets:  # the file's name says nothing about them
            sheet.origin = replace(sheet.origin, label="")
            sheet.in_our_workbook = True
    return OpenFile(sheets, ours, is_finished(names))


def may_hold_data(path: Path) -> bool:
    return not path.name.startswith((".", "~$")) and path.suffix.lower() in SUFFIXES


def _same(one: Path, other: Path) -> bool:
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


class Contents:
    """A file is opened only when something is looked for in it."""

    def __init__(
        self,
        data: object,
        cache: FileCache,
        other_sources: tuple[Path, ...] = (),
        *,
        follow_sources: bool = True,
    ) -> None:
        """`other_sources` are `sources.toml` files elsewhere, which may name a single file."""
        self.cache, self.memo = cache, notes.Memo()
        self.sources = Sources()
        self.folder: Path | None = None  # to which the names in `sources` are relative
        self.file: Path | None = None  # if just one was given
        self.pattern = ""  # if only some of the folder's files were given
        self.log: list[LogEntry] = []
        self._file_name = ""
        self._given: list[Sheet] = []
        if isinstance(data, str | os.PathLike):
            self.name = str(data)
            self._locate(Path(os.path.expanduser(data)))  # noqa: PTH111, as it never raises
            if follow_sources:
                self._read_sources(other_sources)
        elif isinstance(data, Mapping):
            self.name = "the data"
            for label, part in data.items():
                self._given.append(_in_memory(part, Origin(f"data[{label!r}]", label=str(label))))
        else:
            kind = type(data).__name__ if isinstance(data, pd.DataFrame | pd.Series) else "range"
            self.name = f"the {kind}"
            self._given.append(_in_memory(data, Origin(self.name)))

    def _locate(self, path: Path) -> None:
        exists = bool(self.name.strip()) and os.path.exists(path)  # noqa: PTH110, as it never raises
        if not exists and is_pattern(path.name):
            self.folder, self.pattern = path.parent, path.name
            if not any(map(os.path.isfile, self._paths(path.name).values())):
                raise NoSuchFile(f"{self.name} matches no file. Check the pattern.")
        elif not exists:
            raise NoSuchFile(f"{self.name or 'An empty path'} does not exist. Check the path.")
        elif path.is_dir():
            self.folder = path
        else:
            self.folder = path.parent
            if path.name.lower() != sources.FILE_NAME:
                self.file, self._file_name = path, path.name

    def _read_sources(self, others: tuple[Path, ...]) -> None:
        beside = [path for path in self._paths(sources.FILE_NAME).values() if path.is_file()]
        if not self.file:
            self.sources = sources.read_sources(beside[0]) if beside else Sources()
        elif (beside or others) and not self._is("is_finished"):  # it reads the same anywhere
            self._follow_for_file([*beside, *others], bool(beside))
        for entry in self.sources.entries.get("files", ()):
            if not any(map(os.path.isfile, self._paths(entry.file).values())):
                self.log.append(_NO_SUCH_FILE.about(sources.FILE_NAME, file=entry.file))

    def _is(self, kind: str) -> bool:
        if self.file and self.file.suffix.lower() in (".xlsx", ".xlsm"):
            with suppress(InputError):  # it is raised again when the sheets are asked for
                return bool(getattr(self.cache.open(self.file, self.file.name, Style()), kind))
        return False

    def _follow_for_file(self, candidates: list[Path], first_is_beside: bool) -> None:
        """Of each `sources.toml`, only what it says of the one file counts."""
        own_folder, found = self.folder, []
        for path in candidates:
            everything, self.folder = sources.read_sources(path), path.parent
            entries = {
                section: tuple(entry for entry in listed if self._names_for_file(entry))
                for section, listed in everything.entries.items()
            }
            found.append(replace(everything, entries=entries))
        naming = [each for each in found if any(each.entries.values())]
        self.folder = own_folder
        if naming:
            self.sources = max(naming, key=lambda each: bool(each.entries.get("official")))
            assert self.sources.path
            self.folder = self.sources.path.parent
            listed = (entry for each in self.sources.entries.values() for entry in each)
            self._file_name = self._names_for_file(next(listed))[0]
        elif first_is_beside and found[0].simulated and not self._is("is_ours"):
            self.sources = found[0]

    def _names_for_file(self, entry: Entry) -> list[str]:
        assert self.file
        return [
            name
            for written in entry.files
            for name, path in self._paths(written).items()
            if path.name.lower() == self.file.name.lower() and _same(path, self.file)
        ]

    @cached_property
    def listing(self) -> dict[str, Path]:
        """The folder's files by name. There are none if a single file was given."""
        if self.pattern:
            return self._paths(self.pattern)
        try:
            return self.cache.listing(self.folder) if self.folder and not self.file else {}
        except OSError as error:
            raise InputError(
                f"Cannot list {self.name}: {error.strerror}. Check the folder and your access to "
                "it."
            ) from error

    def _paths(self, written: str) -> dict[str, Path]:
        """The files that a name or a pattern in `sources.toml` means, by their own names."""
        assert self.folder
        inner, slash, name = written.replace("\\", "/").rpartition("/")
        folder = self.folder / (inner + slash)
        try:
            names = [self.cache.real_name(folder, name)]
            if is_pattern(name) and names[0] not in (listing := self.cache.listing(folder)):
                names = [own for own in listing if matches(name, own)]
                names = [own for own in names if may_hold_data(listing[own])]
        except (OSError, ValueError):  # a folder that cannot be listed may yet let a file be read
            names = [name]
        return {inner + slash + own: folder / own for own in names}

    def paths(self, entry: Entry) -> dict[str, Path]:
        """Every file that the entry names. Of a single file that was given, only that one."""
        if self.file:
            return {self._file_name: self.file}
        found: dict[str, Path] = {}
        for written in entry.files:
            paths = self._paths(written)
            if not paths or not all(map(os.path.isfile, paths.values())):
                problem = "matches no file" if is_pattern(written) else "does not exist"
                raise NoSuchFile(
                    f"{self.sources.path}: {entry.name} names {written}, which {problem}. "
                    "Correct the name.",
                    " or ".join(entry.files),
                )
            found |= paths
        return found

    @cached_property
    def entered(self) -> set[Path]:
        """The files that an entry for a series, a table or official levels names."""
        entries = (e for name, own in self.sources.entries.items() if name != "files" for e in own)
        written = {name for entry in entries for name in entry.files}
        return {path for name in written for path in self._paths(name).values()}

    @cached_property
    def _styles(self) -> dict[Path, Style]:
        """What is said of one file wins over what is said of a pattern."""
        styles: dict[Path, Style] = {}
        entries = self.sources.entries.get("files", ())
        for entry in sorted(entries, key=lambda entry: not is_pattern(entry.file)):
            for path in [self.file] if self.file else self._paths(entry.file).values():
                styles[path] = entry.style.over(styles.get(path, Style()))
        return styles

    def open(self, path: Path, name: str = "") -> OpenFile:
        return self.cache.open(path, name or path.name, self._styles.get(path, Style()))

    @cached_property
    def _sorted_out(self) -> tuple[list[Sheet], list[PassedOver]]:
        if self.file:
            return self.open(self.file, self._file_name).sheets, []
        listed = (path for name, path in self.listing.items() if name.lower() != sources.FILE_NAME)
        sheets, passed_over = self.sort_out(listed)
        return [*self._given, *sheets], passed_over

    @property
    def sheets(self) -> list[Sheet]:
        """Every sheet that may hold inputs. In a folder, a bad file is only passed over."""
        return self._sorted_out[0]

    @property
    def passed_over(self) -> list[PassedOver]:
        return self._sorted_out[1]

    @cached_property
    def unreadable(self) -> list[PassedOver]:
        return [file for file in self.passed_over if file.unreadable]

    def sort_out(self, paths: Iterable[Path]) -> tuple[list[Sheet], list[PassedOver]]:
        sheets, passed_over = [], []
        for path in paths:
            try:
                if reason := self._reason_to_pass(path, self.name_of(path)):
                    passed_over.append(PassedOver(path, reason))
                else:
                    sheets += self.open(path, self.name_of(path)).sheets
            except InputError as error:
                passed_over.append(PassedOver(path, str(error), unreadable=True))
        return sheets, passed_over

    def name_of(self, path: Path) -> str:
        """As `sources.toml` would write it."""
        if self.listing.get(path.name) is path:
            return path.name
        inside = self.folder and path.is_relative_to(self.folder)
        return (path.relative_to(self.folder) if self.folder and inside else path).as_posix()

    def _reason_to_pass(self, path: Path, name: str) -> str:
        if path.name.startswith((".", "~$")):
            return "It is a lock file or a hidden file."
        if not path.is_file():
            return f"It is a folder. Its files are read only if {sources.FILE_NAME} names them."
        if path.suffix.lower() not in SUFFIXES + UNSUPPORTED:
            return "It is not a kind of file that indexcore reads."
        opened = self.open(path, name)
        if opened.is_finished:
            return (
                "It is a finished workbook, which is read only if you give its own path as the "
                "data."
            )
        # Thousands of editions are looked into only when they are needed.
        is_one_of_many = len(self.cache.editions(path)) > _MANY_EDITIONS
        if not is_one_of_many and any(
            sheet.is_result for sheet in opened.sheets if not sheet.is_edition
        ):
            return "It is a result that indexcore wrote, and not an input."
        return ""

    def named_by(self, entry: Entry) -> list[Sheet]:
        paths, named = self.paths(entry), []
        wanted = [name.casefold() for name in entry.sheets]
        for name, path in paths.items():
            opened = self.open(path, name)
            if opened.is_finished and name not in entry.files and not self.file:
                continue  # a pattern took it in
            sheets = [s for s in opened.sheets if s.origin.sheet.casefold() in wanted]
            if not wanted or (not sheets and len(paths) > 1 and len(opened.sheets) == 1):
                sheets = opened.sheets
            if wanted and not sheets:
                raise self._no_sheet(entry, entry.sheets[0], name, opened.sheets)
            named += sheets
        for sheet in entry.sheets:
            if all(each.origin.sheet.casefold() != sheet.casefold() for each in named):
                name, path = next(iter(paths.items()))
                raise self._no_sheet(entry, sheet, name, self.open(path, name).sheets)
        if not named:
            raise InputError(
                f"{self.sources.path}: {entry.file} holds no inputs. Correct the name."
            )
        return [sheet.styled(entry.style) for sheet in named]

    def _no_sheet(self, entry: Entry, sheet: str, file: str, sheets: list[Sheet]) -> InputError:
        names = ", ".join(each.origin.sheet for each in sheets)
        return InputError(
            f"{self.sources.path}: {entry.name} names the sheet {sheet!r}, but {file} has "
            + (f"only {names}. Correct the name." if names else "no sheets. Remove the key.")
        )


def _in_memory(data: object, origin: Origin) -> Sheet:
    if isinstance(data, pd.DataFrame | pd.Series):
        return frame_sheet(data, origin)
    rows = data.tolist() if isinstance(data, np.ndarray) else data
    if isinstance(rows, Sequence) and all(isinstance(row, list | tuple) for row in rows):
        return GridSheet(origin, Style(), rows)
    raise InputError(
        f"Cannot read data from {type(data).__name__} ({origin}). Give a path, a pandas "
        "DataFrame, a mapping of pandas Series and DataFrames, or a list of rows with a header."
    )
