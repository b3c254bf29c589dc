"""What the bundle's install.cmd and uninstall.cmd run, with the bundle's own Python.

The new copy is tried beside the old one, and takes its place only then. Its path never changes,
because scheduled tasks and the IT department's exclusions name it.
"""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from indexcore.cli import console, status_of
from indexcore.errors import InputError, OutputError
from indexcore.files import locked
from indexcore.version import VERSION

from ..building import xlam
from ..building.target import Target, target_of
from . import account, doctor, installation, program_folder

_PROGRAM, _NEW, _OLD = "program", "program.new", "program.old"
_UNINSTALLER, _KEPT = "uninstall.cmd", "your files"
_REMOVE_THIS_PYTHON = 10  # an exit status for uninstall.cmd

app = typer.Typer(add_completion=False, rich_markup_mode=None)


@app.command()
def install(folder: Annotated[Path | None, typer.Argument(metavar="[FOLDER]")] = None) -> None:
    """Install or upgrade indexcore for this user, in FOLDER or in its usual place."""
    earlier, source = account.installed_home(), _running()
    home = folder.resolve() if folder else earlier or _usual_home()
    if earlier and earlier != home and program_folder.is_ours(earlier / _PROGRAM):
        raise InputError(f"indexcore is installed in {earlier}. To move it, uninstall it first.")
    if home.resolve() == source.parent.resolve():
        raise InputError(f"The zip was unpacked in {home} itself. Unpack it in another folder.")
    with _explained("Nothing has changed, and any earlier indexcore still works."):
        home.mkdir(parents=True, exist_ok=True)
        with locked(home / _PROGRAM, patience=0):
            _tidy(home)
            try:
                doubts = _install(source, home)
            finally:
                with suppress(OSError):  # the next run tidies up first
                    _tidy(home)
    commands = home / _PROGRAM / "Scripts"
    print(f"Installed indexcore {VERSION} in {home}")
    with _explained(f"The add-in is ready, and the commands are in {commands}."):
        account.register(home, commands)
    print("Start Excel. Help on the Indexcore tab opens a workbook that tests every function.")
    print("A new terminal has the commands indexcore and indexcore-addin.", *doubts, sep="\n")


@app.command()
def uninstall() -> None:
    """Remove the add-in, the commands and their Python. Keys, desks and workbooks are kept."""
    if (home := account.installed_home()) is None:
        print("indexcore is not installed.")
        return
    program = home / _PROGRAM
    is_unpacked_zip = program.resolve() != _running().resolve()
    with _explained("Then run uninstall.cmd again."):
        _tidy(home)
        with suppress(InputError):  # there is none, or it is not this Python's
            if Path(target_of(installation.location(None)).interpreter).parent == program:
                installation.uninstall(None)
        if program_folder.is_ours(program) and program_folder.move_users_files(
            program, home / _KEPT
        ):
            print(f"The files that you had put in {program} are now in {home / _KEPT}")
        if is_unpacked_zip:
            program_folder.remove(program)
            (home / _UNINSTALLER).unlink(missing_ok=True)
            with suppress(OSError):  # it holds files of the user's
                home.rmdir()
        account.unregister(program / "Scripts")
    print("Removed indexcore. Your keys, desks and workbooks are kept.")
    raise typer.Exit(0 if is_unpacked_zip else _REMOVE_THIS_PYTHON)


def _install(source: Path, home: Path) -> list[doctor.Finding]:
    """Returns the problems that may be none, as Defender's exclusions cannot be read."""
    new, program, old = (home / name for name in (_NEW, _PROGRAM, _OLD))
    console.tell(f"Copying indexcore {VERSION} to {home}...")
    program_folder.copy(source, new)

    console.tell("Starting its Python as Excel will, to try it...")
    xlam.build(trial := new / "__pycache__" / "trial.xlam", _target(new))
    if problems := [check for check in doctor.examine_link(trial) if not check.passed]:
        raise InputError("\n".join(["It does not work here.", *map(str, problems)]))
    shutil.rmtree(trial.parent)

    shutil.copyfile(source.parent / _UNINSTALLER, home / _UNINSTALLER)
    with ExitStack() as undo:
        for before, after in [(program, old)] * program.exists() + [(new, program)]:
            program_folder.rename(before, after)
            undo.callback(program_folder.rename, after, before)
        xlam.build(installation.location(None), _target(program))
        undo.pop_all()
    return list(doctor.defenders_rules(_target(program)))


def _tidy(home: Path) -> None:
    """Also after a run that was cut off."""
    new, program, old = (home / name for name in (_NEW, _PROGRAM, _OLD))
    for folder in (new, program, old):
        if folder.exists() and not program_folder.is_ours(folder):
            if any(folder.iterdir()):
                raise InputError(
                    f"{folder} belongs to something else. Move it, or give another folder."
                )
            folder.rmdir()
    if old.exists() and not program.exists():
        program_folder.rename(old, program)
    if old.exists():
        program_folder.move_users_files(old, program)
    program_folder.remove(old)
    program_folder.remove(new)


def _running() -> Path:
    return Path(sys.executable).parent


def _usual_home() -> Path:
    local = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
    return Path(local, "Programs", "indexcore")


def _target(program: Path) -> Target:
    return replace(
        Target.current(), interpreter=str(program / "python.exe"), dll_folder=str(program)
    )


@contextmanager
def _explained(outcome: str) -> Iterator[None]:
    try:
        yield
    except (InputError, OutputError) as error:
        raise type(error)(f"{error}\n{outcome}") from None
    except OSError as error:
        advice = " Close Excel and any indexcore command." * isinstance(error, PermissionError)
        raise OutputError(
            f"Cannot write {error.filename}: {error.strerror}.{advice}\n{outcome}"
        ) from None


if __name__ == "__main__":
    console.set_up()
    sys.exit(status_of(app, "indexcore bundle"))
