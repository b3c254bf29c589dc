import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from indexcore.cli import main
from tests import quick

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.pluginmanager.register(quick.Plugin())


def need(present, reason):
    """Skip for want of something outside the project, except in CI, where every test runs."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def real_data():
    """Real market data and published figures, which their licences keep out of the project."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("INDEXCORE_TEST_DATA", default))
    need(folder.is_dir(), "no real test data: set INDEXCORE_TEST_DATA to its folder")
    return folder


@pytest.fixture
def run(capsys):
    """Runs a command line in process, and gives its status and what it printed."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return SimpleNamespace(status=status, out=printed.out, err=printed.err)

    return run
