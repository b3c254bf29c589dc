"""Follows the chain from Excel to the core, and names each link that is broken."""

import locale
import platform
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from indexcore.errors import InputError

from ..building.target import Target, dll_name, target_of
from . import installation, program_folder, windows

_REINSTALL = "Close Excel and run `indexcore-addin install`."
_UNPACK_AGAIN = (
    "Unpack the bundle again, and run its install.cmd. If that does not help, ask your IT "
    "department whether its files are blocked."
)
_PATIENCE = 600  # seconds; a virus scanner makes the first start slow

# Run by the add-in's interpreter, which need not be this one.
_PROBE = (
    "import xlwings, indexcore.version, indexcore_addin.functions, indexcore_addin.macros;"
    "print(xlwings.__version__, indexcore.version.VERSION, xlwings.has_pywin32)"
)


@dataclass(frozen=True)
class Finding:
    topic: str
    passed: bool
    detail: str

    def __str__(self) -> str:
        return f"{'ok' if self.passed else 'PROBLEM':8} {self.topic}: {self.detail}"


def examine(addin: Path | None) -> Iterator[Finding]:
    on_windows = installation.on_windows()
    advice = "" if on_windows else f" {installation.WINDOWS_ONLY}"
    yield Finding("platform", on_windows, f"{platform.system()}.{advice}")
    if addin is None and not on_windows:
        return
    addin = addin or installation.location(None)
    try:
        target = target_of(addin)
    except InputError as error:
        yield Finding("add-in", False, f"{error} {_REINSTALL}")
        return
    yield _visible(addin)
    yield from examine_link(addin)
    if on_windows:
        yield from defenders_rules(target)


def examine_link(addin: Path) -> Iterator[Finding]:
    """From the add-in's Python to a function's answer."""
    target, on_windows = target_of(addin), installation.on_windows()
    environment = windows.environment_of_excel() if on_windows else None
    parts = [*_interpreter(target, environment), _dlls(target)]
    yield from parts
    if on_windows and all(part.passed for part in parts):
        yield _link(addin, target, environment)


def _visible(addin: Path) -> Finding:
    if "localcache" not in (part.lower() for part in addin.resolve().parts):
        return Finding("add-in", True, str(addin))
    detail = (
        f"it is really {addin.resolve()}, where Excel does not look: the Microsoft Store's Python "
        "keeps its own copy of AppData. Install indexcore in a Python from python.org."
    )
    return Finding("add-in", False, detail)


def _interpreter(target: Target, environment: dict[str, str] | None) -> Iterator[Finding]:
    python = target.interpreter
    try:
        _refuse_foreign_letters(python)
        answer = _run(python, ["-c", _PROBE], environment).split()[-3:]
        if len(answer) < 3:
            raise _FailedError("no answer")
    except _FailedError as error:
        detail = f"{python} cannot load the add-in ({error}). {_way_to_load(python, error)}"
        yield Finding("interpreter", False, detail)
        return
    except InputError as error:
        yield Finding("interpreter", False, str(error))
        return
    yield Finding("interpreter", True, python)
    xlwings, indexcore, pywin32 = answer
    for name, built, found in (
        ("xlwings", target.xlwings, xlwings),
        ("indexcore", target.indexcore, indexcore),
    ):
        if built == found:
            yield Finding(name, True, found)
        else:
            detail = f"the add-in was built for {built}, but {found} is installed. {_REINSTALL}"
            yield Finding(name, False, detail)
    if pywin32 == "True":
        yield Finding("pywin32", True, "loads")
    else:
        advice = _own_advice(python) or "Run `pip install --upgrade pywin32`."
        yield Finding("pywin32", False, f"it does not load. {advice}")


def _refuse_foreign_letters(python: str) -> None:
    try:
        python.encode(locale.getencoding())
    except UnicodeEncodeError:
        raise InputError(
            f"{python} has letters outside the system's code page, which xlwings' DLL cannot "
            "pass on. Install indexcore in a folder with a plain name."
        ) from None


def _way_to_load(python: str, error: Exception) -> str:
    if "No module named" in str(error) and not _is_bundled(python):
        return "Install indexcore again, in that Python itself: Excel sets no PYTHONPATH."
    return _own_advice(python) or "Install indexcore again."


def _is_bundled(python: str) -> bool:
    return program_folder.is_ours(Path(python).parent)


def _own_advice(python: str) -> str:
    """For the bundle's Python, which has no pip, and for conda's."""
    home = Path(python).parent
    if _is_bundled(python):
        return _UNPACK_AGAIN
    if not (home / "conda-meta").is_dir():
        return ""
    return (
        "Excel does not activate a conda environment, so conda's DLLs may not be found. "
        f"Add {home / 'Library' / 'bin'} to your account's PATH, or install indexcore in a "
        "Python from python.org."
    )


def _dlls(target: Target) -> Finding:
    """Excel needs the one of its own width, which need not be Python's."""
    names = [dll_name(bits, target.xlwings) for bits in (32, 64)]
    if lacking := [name for name in names if not _is_program(Path(target.dll_folder, name))]:
        advice = f"Run `pip install --force-reinstall --no-deps xlwings`. {_REINSTALL}"
        detail = (
            f"{target.dll_folder} lacks {' and '.join(lacking)}, or the file is damaged. "
            f"{_UNPACK_AGAIN if _is_bundled(target.interpreter) else advice}"
        )
        return Finding("DLL", False, detail)
    return Finding("DLL", True, f"{' and '.join(names)} in {target.dll_folder}")


def _is_program(path: Path) -> bool:
    try:
        content = path.read_bytes()
    except OSError:
        return False
    header = int.from_bytes(content[60:64], "little")
    return content.startswith(b"MZ") and content.startswith(b"PE\0\0", header)


def _link(addin: Path, target: Target, environment: dict[str, str] | None) -> Finding:
    try:
        _run(target.interpreter, ["-m", f"{__package__}.link", str(addin.resolve())], environment)
    except InputError as error:
        detail = (
            f"no function answers through xlwings' DLL ({error}). Install xlwings and pywin32 "
            "again, or ask your IT department whether they are blocked."
        )
        return Finding("link", False, detail)
    return Finding("link", True, "Python starts as Excel starts it, and IDX_EXPOSURE answers")


def defenders_rules(target: Target) -> Iterator[Finding]:
    """These rules hold for Office alone, so the link can work here and fail in Excel."""
    for rule in windows.blocking_rules():
        detail = (
            f'the rule "{rule}" is on, and stops the add-in in Excel. Ask your IT department to '
            f"exclude {target.interpreter} and indexcore.xlam from it. If they have, Help on the "
            "Indexcore tab shows PASS. `indexcore-addin lambdas` gives functions that need neither."
        )
        yield Finding("Defender", False, detail)


class _FailedError(InputError):
    """Python started, and ended with this as its last line."""


def _run(python: str, arguments: list[str], environment: dict[str, str] | None) -> str:
    try:
        done = subprocess.run(
            [python, "-P", *arguments],
            input="",
            capture_output=True,
            encoding=locale.getencoding(),
            errors="replace",
            env=environment,
            timeout=_PATIENCE,
            check=False,
        )
    except OSError as error:
        raise InputError(f"{python} does not start: {error.strerror}. {_REINSTALL}") from None
    except subprocess.TimeoutExpired:
        raise InputError(f"{python} did not answer in {_PATIENCE} seconds.") from None
    if done.returncode:
        last_line = done.stderr.strip().rpartition("\n")[2]
        raise _FailedError(last_line or f"exit status {done.returncode}")
    return done.stdout
