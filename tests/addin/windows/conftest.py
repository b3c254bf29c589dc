"""The installed bundle on Windows itself, with nothing patched. `.ci/windows` runs these."""

import os
import subprocess
import sysconfig
from pathlib import Path
from types import SimpleNamespace

import pytest

# They replace the user's add-in and edit the registry, so no ordinary Windows may run them.
collect_ignore_glob = [] if os.environ.get("INDEXCORE_DISPOSABLE_WINDOWS") else ["test_*.py"]


@pytest.fixture(scope="session")
def command():
    def run(name, *words, **environment):
        done = subprocess.run(
            [Path(sysconfig.get_path("scripts"), f"{name}.exe"), *map(str, words)],
            input="",
            capture_output=True,
            encoding="utf-8",
            env=os.environ | environment,
            timeout=900,
            check=False,
        )
        return SimpleNamespace(status=done.returncode, output=done.stdout + done.stderr)

    return run


@pytest.fixture(scope="session")
def installed():
    """The add-in, which install.cmd has put there."""
    return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", "indexcore.xlam")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Zoë 日本").mkdir()
    return tmp_path / "Zoë 日本"
