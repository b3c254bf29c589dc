"""Copying and replacing the bundle's folder `program`, without losing a file of the user's."""

import shutil
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from indexcore.errors import InputError

_CONTENTS = "contents.txt"  # a line for each of our files: its size, a space, and its path
_PATIENCE = 10  # seconds; a virus scanner, or a Python that is ending, holds files for a moment


def is_ours(program: Path) -> bool:
    return (program / _CONTENTS).is_file()


def _sizes(program: Path) -> dict[Path, int]:
    lines = (program / _CONTENTS).read_text(encoding="utf-8").splitlines()
    return {Path(path): int(size) for size, _, path in (line.partition(" ") for line in lines)}


def copy(source: Path, target: Path) -> None:
    """Only the listed files, since a zip may have been unpacked over an older one."""
    sizes = _sizes(source)
    target.mkdir()
    shutil.copyfile(source / _CONTENTS, target / _CONTENTS)
    for folder in {target / path.parent for path in sizes}:
        folder.mkdir(parents=True, exist_ok=True)

    def copy_file(path: Path) -> None:
        content = None
        with suppress(FileNotFoundError):
            content = (source / path).read_bytes()
        if content is None or len(content) != sizes[path]:
            raise InputError(
                f"{source / path} is missing or damaged. Unpack the whole zip again, into a "
                "folder with a short path, and see whether a virus scanner has removed that file."
            )
        (target / path).write_bytes(content)  # without Windows' mark of a download

    with ThreadPoolExecutor(8) as threads:  # most of the time goes in waiting for each file
        list(threads.map(copy_file, sizes))


def rename(folder: Path, new: Path) -> None:
    """Windows refuses while a file in it is open."""
    deadline = time.monotonic() + _PATIENCE
    while True:
        try:
            folder.rename(new)
            return
        except PermissionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.5)


def move_users_files(program: Path, to: Path) -> bool:
    """Whether the user had put any there. One whose name is taken gets another."""
    ours = {*_sizes(program), Path(_CONTENTS)}
    found = (path.relative_to(program) for path in _files_and_links(program))
    theirs = [path for path in found if path not in ours and "__pycache__" not in path.parts]
    for path in theirs:
        new = to / path
        while new.exists():
            new = new.with_name(f"{new.name}.kept")
        new.parent.mkdir(parents=True, exist_ok=True)
        (program / path).rename(new)
    return bool(theirs)


def _files_and_links(folder: Path) -> Iterator[Path]:
    """A link to a folder, such as a junction to a desk, moves as one. Its files stay."""
    for path in folder.iterdir():
        if path.is_dir() and path.resolve() == folder.resolve() / path.name:
            yield from _files_and_links(path)
        else:
            yield path


def remove(program: Path) -> None:
    """The list goes last, so that a later run can finish what this one could not."""
    if not is_ours(program):
        return
    for path in program.iterdir():
        if path.is_dir():
            shutil.rmtree(path)
        elif path.name != _CONTENTS:
            path.unlink()
    shutil.rmtree(program)
