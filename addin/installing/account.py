"""The bundle in the user's own registry: on the PATH, and in Windows' list of installed apps."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

from indexcore.version import VERSION

if sys.platform == "win32":
    import winreg

_APP = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\indexcore"
_EVERY_WINDOW, _SETTING_CHANGED, _UNLESS_HUNG = 0xFFFF, 0x1A, 2


def installed_home() -> Path | None:
    home = _read(_APP, "InstallLocation")
    return Path(home) if home else None


def register(home: Path, commands: Path) -> None:
    if sys.platform == "win32":
        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, _APP) as key:
            for name, text in {
                "DisplayName": "indexcore",
                "DisplayVersion": VERSION,
                "InstallLocation": str(home),
                "UninstallString": f'"{home / "uninstall.cmd"}"',
            }.items():
                winreg.SetValueEx(key, name, 0, winreg.REG_SZ, text)
        # First, so that the commands are not those of an indexcore that pip installed earlier.
        _write_path([str(commands), *_path_without(commands)])


def unregister(commands: Path) -> None:
    if sys.platform == "win32":
        _write_path(_path_without(commands))
        with suppress(FileNotFoundError):
            winreg.DeleteKey(winreg.HKEY_CURRENT_USER, _APP)


def _path_without(folder: Path) -> list[str]:
    folders = _read("Environment", "Path").split(os.pathsep)
    return [each for each in folders if each and Path(each) != folder]


def _write_path(folders: list[str]) -> None:
    if sys.platform == "win32":
        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
            winreg.SetValueEx(key, "Path", 0, winreg.REG_EXPAND_SZ, os.pathsep.join(folders))
        # Explorer then gives the new PATH to the programs that it starts.
        ctypes.windll.user32.SendMessageTimeoutW(
            _EVERY_WINDOW, _SETTING_CHANGED, 0, "Environment", _UNLESS_HUNG, 1000, None
        )


def _read(path: str, name: str) -> str:
    if sys.platform == "win32":
        with suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, path) as key:
            return str(winreg.QueryValueEx(key, name)[0])
    return ""
