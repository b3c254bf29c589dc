"""Upgrades that fail, and the user's files, on a stand-in. `.ci/windows` has a real bundle."""

from pathlib import Path

import pytest

from indexcore.cli import status_of
from indexcore.errors import OutputError
from indexcore_addin.building import xlam
from indexcore_addin.installing import account, bundle, doctor, installation, program_folder


class Computer:
    def __init__(self, folder, monkeypatch, capsys):
        self.folder, self._capsys = folder, capsys
        self.home = folder / "App Data" / "Programs" / "indexcore"
        self.program = self.home / "program"
        self.addin = folder / "Microsoft" / "Excel" / "XLSTART" / "indexcore.xlam"
        self.registered, self.checks, self.python = None, [], None
        monkeypatch.setenv("APPDATA", str(folder))
        monkeypatch.setenv("LOCALAPPDATA", str(folder / "App Data"))
        monkeypatch.setattr(installation, "on_windows", lambda: True)
        monkeypatch.setattr(xlam, "_with_vba", self._empty_addin)
        monkeypatch.setattr(bundle, "_running", lambda: self.python)
        monkeypatch.setattr(doctor, "examine_link", lambda addin: self.checks)
        monkeypatch.setattr(account, "installed_home", lambda: self.registered)
        monkeypatch.setattr(account, "register", lambda home, _: setattr(self, "registered", home))
        monkeypatch.setattr(account, "unregister", lambda _: setattr(self, "registered", None))
        monkeypatch.setattr(program_folder, "_PATIENCE", 0)

    def _empty_addin(self, modules):
        return {xlam.SHEET: b"<a><sheetData/></a>", "_rels/.rels": b"", "docProps/core.xml": b""}

    def unpack(self, release):
        """Always into the same folder, over whatever is there."""
        self.python = self.folder / "Downloads" / "program"
        files = ["python.exe", f"Lib/only in {release}.py"]
        for name in files:
            (self.python / name).parent.mkdir(parents=True, exist_ok=True)
            (self.python / name).write_text(release, "ascii")
        listed = "".join(f"{len(release)} {name}\n" for name in files)
        (self.python / "contents.txt").write_text(listed, "ascii")
        (self.python.parent / "uninstall.cmd").write_text("", "ascii")

    def run(self, *words):
        status = status_of(bundle.app, "bundle", list(map(str, words)))
        return status, "".join(self._capsys.readouterr())

    def files(self):
        found = (path for path in (*self.home.rglob("*"), self.addin) if path.is_file())
        return {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in found}


@pytest.fixture
def computer(tmp_path, monkeypatch, capsys):
    """With one release installed, two files of the user's, and the next release unpacked."""
    made = Computer(tmp_path, monkeypatch, capsys)
    made.unpack("old")
    assert made.run("install")[0] == 0
    (made.home / "desk.toml").write_text("desk", "ascii")
    (made.program / "Lib" / "ann.key").write_text("key", "ascii")
    made.unpack("new")
    return made


def test_an_upgrade_replaces_our_files_and_keeps_the_users(computer):
    assert computer.run("install")[0] == 0
    assert {
        Path(name).name: content for name, content in computer.files().items() if len(content) < 5
    } == {
        "python.exe": b"new",
        "only in new.py": b"new",
        "uninstall.cmd": b"",
        "desk.toml": b"desk",
        "ann.key": b"key",
    }
    assert (computer.program / "Lib" / "ann.key").is_file()
    assert bundle.target_of(computer.addin).interpreter == str(computer.program / "python.exe")


def damaged(computer, monkeypatch):
    (computer.python / "python.exe").write_text("", "ascii")


def blocked(computer, monkeypatch):
    computer.checks = [doctor.Finding("link", False, "it is blocked")]


def in_use(computer, monkeypatch):
    def refuse(folder, new):
        raise PermissionError(13, "Access is denied", str(folder))

    monkeypatch.setattr(Path, "rename", refuse)


def open_in_excel(computer, monkeypatch):
    def build(out, target, real=xlam.build):
        if out == computer.addin:
            raise OutputError("it is open in Excel")
        real(out, target)

    monkeypatch.setattr(xlam, "build", build)


@pytest.mark.parametrize(
    ("fault", "words"),
    [(damaged, "damaged"), (blocked, "blocked"), (in_use, "Close Excel"), (open_in_excel, "Excel")],
)
def test_a_failed_upgrade_changes_nothing(computer, monkeypatch, fault, words):
    before = computer.files()
    fault(computer, monkeypatch)
    status, said = computer.run("install")
    assert (status, words in said, "still works" in said) == (2, True, True)
    assert computer.files() == before


def test_an_upgrade_that_was_cut_off_is_undone_by_the_next(computer):
    before = computer.files()
    computer.program.rename(computer.home / "program.old")
    program_folder.copy(computer.python, computer.home / "program.new")
    damaged(computer, None)
    assert (computer.run("install")[0], computer.files()) == (2, before)


def test_it_takes_no_folder_that_is_anothers(computer, tmp_path):
    assert "uninstall it first" in computer.run("install", tmp_path / "elsewhere")[1]
    computer.registered = None
    assert "Unpack it in another" in computer.run("install", computer.python.parent)[1]
    for name in ("program", "program.new", "program.old"):
        (theirs := tmp_path / name[-3:] / name / "theirs.txt").parent.mkdir(parents=True)
        theirs.touch()
        status, said = computer.run("install", theirs.parents[1])
        assert (status, "something else" in said, theirs.exists()) == (2, True, True)


def test_uninstalling_leaves_the_users_files_alone(computer):
    assert computer.run("uninstall")[0] == 0
    left = sorted(name.partition("indexcore/")[2] for name in computer.files())
    assert left == ["desk.toml", "your files/Lib/ann.key"]
    assert computer.run("uninstall") == (0, "indexcore is not installed.\n")


def test_a_link_to_a_desk_is_carried_over_and_the_desk_is_left_alone(computer, tmp_path):
    (tmp_path / "desk").mkdir()
    (tmp_path / "desk" / "desk.toml").touch()
    try:
        (computer.program / "desk").symlink_to(tmp_path / "desk", target_is_directory=True)
    except OSError:
        pytest.skip("This account may make no links.")
    assert computer.run("install")[0] == 0
    assert (computer.program / "desk" / "desk.toml").resolve(strict=True).parent.parent == tmp_path
    assert not (computer.home / "program.old").exists()
