"""The commands, as the programs that the bundle installs."""

import dataclasses
import shutil
import sys
import winreg
from importlib.metadata import distributions, version
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from indexcore_addin.building import xlam
from indexcore_addin.building.target import dll_name, target_of
from indexcore_addin.installing import doctor, windows
from tests.addin import sample
from tests.addin.sample import SECOND, START, second_level

CHILD_PROCESSES = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
POLICIES = r"SOFTWARE\Policies\Microsoft\Windows Defender"
RULES = rf"{POLICIES}\Windows Defender Exploit Guard\ASR\Rules"


def test_a_morning_from_the_check_to_the_signature(command, folder):
    data, official, book = folder / "inputs.csv", folder / "official.csv", folder / "Monday.xlsx"
    sample.write_csv(data, sample.rows())
    levels = [[START, 100], [SECOND, round(second_level(), 2)]]
    sample.write_csv(official, [["Date", "Level"], *levels])
    inputs = ("--data", data, "--official", official, "--end", SECOND)
    for words in (
        ("check", "SFIFOC", *inputs, "--out", book),
        ("keygen", "日本", "--out", folder, "--no-passphrase"),
        ("sign", book, "--key", folder / "日本.key", "--role", "preparer"),
        ("verify", book, "--trust", folder),
    ):
        done = command("indexcore", *words)
        assert done.status == 0, done.output
    assert "日本" in done.output
    assert command("indexcore", "check", "SFIFOC", *inputs, "--set", "fee=20%").status == 1


def test_a_desks_morning(command, folder):
    done = command("indexcore", "morning", sample.desk(folder), "--date", SECOND)
    assert (done.status, "1 match" in done.output) == (0, True), done.output


def test_doctor_calls_a_function_whatever_other_python_there_is(command, folder):
    (folder / "sitecustomize.py").write_text("import os; os._exit(3)", encoding="ascii")
    done = command("indexcore-addin", "doctor", PYTHONPATH=str(folder), PYTHONHOME=str(folder))
    assert (done.status, "ok       link:" in done.output) == (0, True), done.output
    assert f"interpreter: {sys.executable}" in done.output


def test_the_terminals_environment_is_not_excels(monkeypatch):
    monkeypatch.setenv("VIRTUAL_ENV", "of the terminal")
    names = {name.upper() for name in windows.environment_of_excel()}
    assert ("PATH" in names, "VIRTUAL_ENV" in names) == (True, False)


def test_the_commands_are_on_the_accounts_path():
    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        folders = winreg.QueryValueEx(key, "Path")[0].split(";")
    assert folders.count(str(Path(sys.prefix, "Scripts"))) == 1


def test_the_bundle_has_all_that_windows_needs_and_each_licence():
    bundled = list(distributions(path=[str(Path(sys.prefix, "Lib", "site-packages"))]))
    needs = [Requirement(line) for each in bundled for line in each.requires or ()]
    for need in needs:
        if not need.marker or need.marker.evaluate({"extra": ""}):
            (found,) = distributions(name=need.name, path=[f"{sys.prefix}/Lib/site-packages"])
            assert found.version in need.specifier
    licences = {path.stem for path in Path(sys.prefix, "licences").iterdir()}
    parts = {f"{each.name} {each.version}" for each in bundled if each.name != "indexcore"}
    assert {"Python", f"pywin32 {version('pywin32')}", *parts} <= licences
    assert not Path(sys.prefix, "Lib", "site-packages", "xlwings", "pro").exists()


def test_doctor_finds_a_dll_that_looks_whole_and_does_not_load(installed, tmp_path):
    target = target_of(installed)
    of_32_bits = Path(target.dll_folder, dll_name(32, target.xlwings))
    for bits in (32, 64):
        shutil.copy(of_32_bits, tmp_path / dll_name(bits, target.xlwings))
    xlam.build(tmp_path / "a.xlam", dataclasses.replace(target, dll_folder=str(tmp_path)))
    (problem,) = (check for check in doctor.examine(tmp_path / "a.xlam") if not check.passed)
    assert (problem.topic, "does not load" in problem.detail) == ("link", True)


def test_doctor_finds_a_path_outside_the_code_page(installed, folder):
    target = dataclasses.replace(target_of(installed), interpreter=str(folder / "python.exe"))
    xlam.build(folder / "a.xlam", target)
    (problem,) = (check for check in doctor.examine(folder / "a.xlam") if not check.passed)
    assert "code page" in problem.detail


@pytest.mark.parametrize(
    ("path", "name", "value", "blocks"),
    [
        (RULES, CHILD_PROCESSES, "1", True),
        (RULES, CHILD_PROCESSES, "2", False),  # it only reports
        (rf"{POLICIES}\Policy Manager", "ASRRules", f"other=2|{CHILD_PROCESSES}=1", True),
    ],
)
def test_defenders_rule_is_read_from_the_registry(path, name, value, blocks):
    with winreg.CreateKey(winreg.HKEY_LOCAL_MACHINE, path) as key:
        winreg.SetValueEx(key, name, 0, winreg.REG_SZ, value)
        try:
            found = windows.blocking_rules()
        finally:
            winreg.DeleteValue(key, name)
    assert ["child processes" in rule for rule in found] == [True] * blocks
