"""Excel gives a web address for a file in OneDrive or SharePoint. Nothing here fetches one."""

from pathlib import Path

import pytest

import indexcore
from indexcore.errors import InputError
from indexcore_addin import paths
from tests.addin import sample
from tests.addin.com import call, described, serial
from tests.addin.macros.test_jobs import macro

OWN = "https://firm-my.sharepoint.invalid/personal/ann/Documents"
OPS, RISK = (f"https://firm.sharepoint.invalid/sites/{s}/Shared Documents" for s in ("Ops", "Risk"))
FOLDERS = {
    f"{OWN}/": "OneDrive - Firm",
    f"{OPS}/".replace(" ", "%20"): "Firm/Ops - Documents",
    f"{RISK}/": "Firm/Risk - Levels",  # only this subfolder is synced
    "https://d.docs.live.net": "OneDrive",
}


@pytest.fixture
def home(tmp_path, monkeypatch):
    for folder in FOLDERS.values():
        (tmp_path / folder / "my desk").mkdir(parents=True)
        sample.write_csv(tmp_path / folder / "my desk" / "inputs.csv", sample.rows())
    listed = {url: str(tmp_path / folder) for url, folder in FOLDERS.items()}
    monkeypatch.setattr(paths, "get_url_to_mount", lambda: listed)
    return tmp_path


@pytest.mark.parametrize(
    ("url", "path"),
    [
        (f"{OWN}/my desk/inputs.csv", "OneDrive - Firm/my desk/inputs.csv"),
        (f"{OWN}/my%20desk", "OneDrive - Firm/my desk"),
        (OPS, "Firm/Ops - Documents"),
        (f"{OPS}/my desk/inputs.csv", "Firm/Ops - Documents/my desk/inputs.csv"),
        ("https://d.docs.live.net/0a1b/my desk", "OneDrive/my desk"),
    ],
)
def test_the_synced_copy_is_found_with_and_without_the_registry(home, monkeypatch, url, path):
    assert paths.local_path(url) == home / path
    monkeypatch.setattr(paths, "get_url_to_mount", dict)
    monkeypatch.setenv("OneDriveCommercial", str(home / "OneDrive - Firm"))
    monkeypatch.setenv("OneDriveConsumer", str(home / "OneDrive"))
    assert paths.local_path(url) == home / path


def test_a_subfolder_that_is_synced_alone(home):
    assert paths.local_path(f"{RISK}/2024/Levels/my desk") == home / "Firm/Risk - Levels/my desk"


@pytest.mark.parametrize(
    "url",
    [
        f"{RISK}/my desk",
        f"{OWN}/inputs.csv",
        f"{OWN}/my desk".replace("/ann/", "/bob/"),
        f"{OPS}/Archive/Documents/my desk",
    ],
)
def test_another_file_of_that_name_is_not_taken(home, url):
    with pytest.raises(InputError, match="no synced copy"):
        paths.local_path(url)


def test_formulas_and_buttons_work_from_a_synced_folder(home):
    caller, local = described(folder=f"{OPS}/my desk"), home / "Firm/Ops - Documents/my desk"
    level = call("IDX_LEVEL", "SFIFOC", "inputs.csv", serial(sample.SECOND), caller=caller)
    assert level == round(sample.second_level(), 2)
    (local / "own.toml").write_text(indexcore.describe("SFIFOC").toml, encoding="utf-8")
    folder = macro("result_folder", f"{OPS}/my desk", home)
    assert Path(macro("template", f"{OPS}/my desk/own.toml", folder)[2]).parent == local
    assert [macro("result_folder", each, home) for each in ("", f"{RISK}/x")] == [str(home)] * 2
