"""Where a button puts its copy of the open workbook, and its result. No file is overwritten."""

import itertools
import re
import secrets
import shutil
import tempfile
from pathlib import Path

from ..paths import path_if_any

_EARLIER_STEP = re.compile(r" (filled|checked|signed by (preparer|reviewer))( \(\d+\))?$")

_copies: set[Path] = set()


def place_for_copy(name: str) -> str:
    """The copy keeps the workbook's name, which messages and records then show."""
    file_name = name if Path(name).suffix.lower().startswith(".xl") else f"{name}.xlsx"
    copy = Path(tempfile.mkdtemp(prefix="indexcore-"), file_name)
    _copies.add(copy)
    return str(copy)


def discard_copy(path: str) -> bool:
    """Whether it was one of our copies. Any other file is left alone."""
    if (copy := Path(path)) not in _copies:
        return False
    _copies.remove(copy)
    shutil.rmtree(copy.parent, ignore_errors=True)
    return True


def result_folder(of_workbook: str, default: str) -> str:
    """A workbook that is unsaved, or open from a web address that is not synced, has no folder."""
    found = (path_if_any(each) for each in (of_workbook, default) if each)
    return str(next(filter(None, found), Path.home()))


def result_of(copy: str, folder: str, step: str, suffix: str = ".xlsx") -> Path:
    return unused(folder, f"{_EARLIER_STEP.sub('', Path(copy).stem)} {step}{suffix}")


def unused(folder: str, name: str) -> Path:
    """A path that no file has yet; in the home folder if `folder` takes no files."""
    first = (Path(folder) if _writable(folder) else Path.home()) / name
    later = (first.with_stem(f"{first.stem} ({n})") for n in itertools.count(2))
    return next(path for path in itertools.chain([first], later) if not path.exists())


def _writable(folder: str) -> bool:
    """By trial: on Windows, os.access does not look at permissions."""
    if not Path(folder).is_absolute():  # a web address, or none
        return False
    trial = Path(folder, f".~{secrets.token_hex(4)}")
    try:
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError:
        return False
    return True
