"""The state of the files behind a result, which differs once any of them has changed."""

import hashlib
import os
import re
import time
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from cachetools import TTLCache

from indexcore.errors import InputError
from indexcore.inputs import sources
from indexcore.inputs.parsing.file_names import is_pattern

# A file can change and keep its size and time, so small and just-written ones are also compared by
# content. Each cell asks, so in a folder of thousands that is done for the newest only.
_SMALL_BYTES = 2**18
_FRESH_SECONDS = 3
_MOST_OPENED = 40


# A look at a very large folder takes a tenth of a second, which a thousand cells cannot each spend.
_MANY_FILES = 200
_large: TTLCache[Path, tuple[set[str], bytes]] = TTLCache(16, ttl=1)


def look_at(data: Path) -> tuple[set[str], bytes]:
    """The files of a data folder or workbook, and their state."""
    if found := _large.get(data):
        return found
    files = _data_files(data)
    found = files, state_of(files)
    if len(files) > _MANY_FILES:
        _large[data] = found
    return found


def _data_files(data: Path) -> set[str]:
    """All that the reader may look at: the folder's files, and those that sources.toml names."""
    folder = data if data.is_dir() else data.parent
    described = folder / sources.FILE_NAME
    whole_folder = data == folder or data.name.lower() == sources.FILE_NAME or is_pattern(data.name)
    files = {str(described), *(_files_in(folder) if whole_folder else [str(data)])}
    try:
        patterns = _patterns(described, described.read_bytes())
    except (OSError, InputError):
        return files  # there is none, or the reader will say what is wrong with it
    for pattern in patterns:
        if not (whole_folder and pattern == Path(pattern.name)):
            # All that starts alike, which takes in a pattern's files and a file's later editions.
            start = re.split(r"[\W\d_]", pattern.name.lower())[0]
            for parent in _folders(folder / pattern.parent):
                files.update(_files_in(parent, start))
    return files


def state_of(files: Iterable[str]) -> bytes:
    found: dict[str, os.stat_result] = {}
    state: dict[str, object] = {}
    for file in files:
        try:
            found[file] = status = os.stat(file)  # noqa: PTH116, as Path is slow for thousands
            state[file] = status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino
        except OSError as error:
            state[file] = error.errno
    for file in sorted(found, key=lambda each: (found[each].st_mtime, each))[-_MOST_OPENED:]:
        state[file] = _content(Path(file), found[file]) or state[file]
    return hashlib.sha256(repr(sorted(state.items())).encode()).digest()


def _content(path: Path, status: os.stat_result) -> object:
    """Opening it also shows when another program has let go of it."""
    try:
        with path.open("rb") as content:
            fresh = abs(time.time() - status.st_mtime) < _FRESH_SECONDS
            if fresh or status.st_size <= _SMALL_BYTES:
                return hashlib.file_digest(content, "sha256").digest()
    except OSError as error:
        return error.errno, status.st_mtime_ns
    return None


def _files_in(folder: Path, start: str = "") -> list[str]:
    try:
        with os.scandir(folder) as entries:
            return [
                entry.path
                for entry in entries
                if entry.name.lower().startswith(start) and not entry.name.startswith(("~$", "."))
            ]
    except OSError:
        return []


def _folders(pattern: Path) -> list[Path]:
    if pattern.is_dir():
        return [pattern]
    return list(Path(pattern.anchor).glob(str(pattern.relative_to(pattern.anchor))))


@lru_cache(maxsize=32)
def _patterns(described: Path, content: bytes) -> set[Path]:
    """The content is given only so that a changed file is read again."""
    entries = (each for part in sources.read_sources(described).entries.values() for each in part)
    return {Path(name.replace("\\", "/")) for entry in entries for name in entry.files}
