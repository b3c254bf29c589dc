"""The buttons' VBA in LibreOffice, through to the files that the command line writes."""

import os
import shutil
import tempfile
import time
from pathlib import Path
from unittest import mock

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import indexcore
from indexcore import progress
from indexcore_addin import macros
from indexcore_addin.macros import replies
from tests.addin import com, sample
from tests.addin.macros.test_desk import PASSPHRASE, with_a_break
from tests.addin.sample import SECOND, START, second_level
from tests.desk.small import MON

YES, NO, CANCEL = 6, 7, 2
CRITICAL, WARNING, INFORMATION = 16, 48, 64

# Every character here would do harm in code or on a shell line.
AWKWARD = 'Zoë\'s $HOME & "100%"; (été)'


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    return tmp_path / "temp"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / AWKWARD).mkdir()
    return tmp_path / AWKWARD


@pytest.fixture
def template(folder):
    path = folder / "O'Neil é.xlsx"
    indexcore.template("SFIFOC", path)
    book = openpyxl.load_workbook(path)
    for row, values in enumerate(sample.rows()[1:], start=2):
        for column, value in enumerate(values, start=1):
            book["Inputs"].cell(row, column, value)
    book.save(path)
    return path


@pytest.fixture
def finished(template):
    return indexcore.fill(template, template.with_name("Monday.xlsx")).workbook.path


@pytest.fixture
def press(office, scratch):
    def on(button, book=None, *answers, at=("Inputs", "A1"), ticker=""):
        """The files that the button opened. The user's own must stay as it was."""
        office.reset()
        office.answers = list(answers)
        if book:
            before = book.read_bytes()
            office.open_book(book, *at)
        office.run("IndexcoreRibbon.PressButton", [button, ticker])
        assert not office.answers
        print(office.messages)  # pytest shows this if the test fails
        assert not book or book.read_bytes() == before
        assert not list(scratch.glob("indexcore-*")), "the copy was left behind"
        return [path for path in map(Path, office.close_books()) if path != book]

    return on


def cells(path, sheet=None):
    with CalamineWorkbook.from_path(path) as book:
        sheets = map(book.get_sheet_by_name, [sheet] if sheet else book.sheet_names)
        return [value for each in sheets for row in each.to_python() for value in row]


def test_new_template(office, press, folder):
    office.set_work_folder(folder)
    assert press("NewTemplateSOLGPB12", ticker="SOLGPB12") == [folder / "SOLGPB12 template.xlsx"]
    assert "GROWTH_BASKET" in cells(folder / "SOLGPB12 template.xlsx", "Inputs")
    own = folder / "own.toml"
    own.write_text(indexcore.describe("SFIFOC").toml.replace("SFIFOC", "OWN"), encoding="utf-8")
    assert press("NewTemplate", None, str(own)) == [folder / "own template.xlsx"]
    assert press("NewTemplate", None, "") == []


def test_fill_opens_a_new_verified_workbook_and_overwrites_nothing(office, press, template):
    for name in ("O'Neil é filled.xlsx", "O'Neil é filled (2).xlsx"):
        assert press("FillHistory", template) == [template.with_name(name)]
        ((message, icon),) = office.messages
        assert ("PASS" in message, icon) == (True, INFORMATION)
        assert round(second_level(), 2) in cells(template.with_name(name), "History")


def test_fill_takes_what_is_on_the_screen_even_if_unsaved(office, template):
    office.open_book(template, "Inputs", f"F{sample.DAYS.index(START) + 2}", "9.6")
    office.run("IndexcoreRibbon.PressButton", ["FillHistory", ""])
    history = cells(template.with_name("O'Neil é filled.xlsx"), "History")
    assert pytest.approx(second_level(rate=9.6)) in history


def test_a_failure_is_a_message_that_names_the_users_file(office, press, folder, scratch):
    empty = indexcore.template("SFIFOC", folder / "Empty.xlsx").path
    assert press("FillHistory", empty) == []
    ((message, icon),) = office.messages
    assert icon == CRITICAL
    assert "Empty.xlsx" in message
    assert "LU0549545142" in message
    assert str(scratch) not in message
    assert "Traceback" not in message


@pytest.mark.parametrize(("error", "icon"), [(0, INFORMATION), (0.5, WARNING)])
def test_check_against_a_file(office, press, finished, error, icon):
    official = finished.with_name("-official é.csv")
    levels = [["Date", "Level"], [START, 100], [SECOND, round(second_level() + error, 2)]]
    sample.write_csv(official, levels)
    assert press("CheckLevels", finished, str(official)) == [
        finished.with_name("Monday checked.xlsx")
    ]
    ((message, shown),) = office.messages
    assert shown == icon
    assert not error or str(SECOND) in message


def test_check_against_the_workbooks_own_official_levels(office, press, template):
    book = openpyxl.load_workbook(template)
    book["Inputs official"]["A2"], book["Inputs official"]["B2"] = SECOND, 101
    book.save(template)
    assert press("CheckLevels", template, CANCEL) == []
    assert press("CheckLevels", template, YES) == [template.with_name("O'Neil é checked.xlsx")]
    assert office.messages[0][1] == WARNING


def test_check_against_the_providers_files(office, press, finished, folder):
    (folder / "files").mkdir()
    navs = dict(zip(sample.HEADER[1:5], sample.rows()[sample.START_ROW + 1][1:5], strict=True))
    navs["LU0141799501"] += 1
    rows = [[SECOND, fund, f"{nav:.6f}"] for fund, nav in navs.items()]
    sample.write_csv(folder / "files" / "funds.csv", [["Date", "ISIN", "NAV"], *rows])
    assert press("CheckProForma", finished, "") == []
    (checked,) = press("CheckFolder", finished, str(folder / "files"))
    assert "LU0141799501" in cells(checked, "Differences")
    assert office.messages[0][1] == WARNING


def test_explain_the_selected_row_or_a_typed_day(office, press, finished):
    row = sample.DAYS.index(SECOND) + 2
    (opened,) = press("ExplainDay", finished, at=("Inputs", f"C{row}"))
    assert opened.name == f"Monday on {SECOND}.xlsx"
    assert pytest.approx(second_level()) in cells(opened)
    assert press("ExplainDay", finished, str(START)) == [
        finished.with_name(f"Monday on {START}.xlsx")
    ]
    (period,) = press("ExplainDay", finished, at=("Inputs", f"C{row - 1}:D{row + 1}"))
    assert period.name == f"Monday from {START} to {sample.DAYS[row - 1]}.xlsx"
    assert press("ExplainDay", finished, "--help") == []
    assert office.messages[0][1] == CRITICAL


def test_a_bond_workbook_with_part_of_its_prices_asks_for_the_data(
    office, press, folder, real_data, monkeypatch
):
    monkeypatch.setattr("indexcore.methodologies.bond_index.worksheets.inputs.MOST_ROWS", 100)
    data, at = str(real_data / "gilts"), ("Record", "A1")
    result = indexcore.calculate("SOLGGDP", data, end="2011-02-15")
    book, day = result.save(folder / "Gilts.xlsx").path, "2010-11-01"
    (opened,) = press("ExplainDay", book, day, data, at=at)
    assert pytest.approx(result.levels.loc[day, "level"]) in cells(opened)

    for button, *answers in (("ExplainDay", day, ""), ("VerifyBook", NO, CANCEL)):
        assert (press(button, book, *answers, at=at), office.messages) == ([], [])

    for answers, offered_again in (([NO], True), ([YES, data], False)):
        press("VerifyBook", book, NO, *answers, at=at)
        ((message, _),) = office.messages
        assert ("--data is the folder that the button" in message) == offered_again

    key, _ = indexcore.keygen("Ann", folder, passphrase=None)
    press("SignOff", book, str(key), ["preparer", "", "", ""], YES, data, at=at)
    assert [sent[-1] for name, sent in office.calls if name == "start"] == [data]
    assert (folder / "Gilts signed by preparer.xlsx").exists()


@pytest.mark.parametrize(("escapes", "word"), [(1, "Cancelled"), (2, "Stopped")])
def test_esc_cancels_and_leaves_excel_as_it_was(office, template, monkeypatch, escapes, word):
    def endless(*arguments, **options):
        for _ in range(600):
            progress.report("Working")
            time.sleep(0.05)

    monkeypatch.setattr(indexcore, "fill", endless)
    office.open_book(template, "Inputs", "A1")
    office.escapes = escapes
    office.run("IndexcoreRibbon.PressButton", ["FillHistory", ""])
    assert (("stop", ()) in office.calls) == (escapes == 2)
    assert office.messages == [(f"{word} before the work was done.", WARNING)]
    assert office.run("IndexcoreLink.LooksBusy", []) is False


def test_a_morning_run_whose_report_is_signed_and_verified(office, press, folder):
    desk = sample.desk(folder)
    for answers in (("",), (str(desk), "")):
        assert (press("MorningRun", None, *answers), office.messages) == ([], [])
    (report,) = press("MorningRun", None, str(desk), str(SECOND))
    assert report == desk / "reports" / f"morning {SECOND} run 1.xlsx"
    ((message, icon),) = office.messages
    assert (message.startswith("Run 1: 1 match"), icon) == (True, INFORMATION)

    key, _ = indexcore.keygen("Ann", folder, passphrase=None)
    at = ("Record", "A1")
    (signed,) = press("SignOff", report, str(key), ["preparer", "", "", ""], NO, at=at)
    press("VerifyBook", signed, NO, YES, str(desk), at=at)
    assert "replayed" in office.questions[1]
    assert office.messages[0][1] == INFORMATION

    press("MorningRun", None, str(desk), "latest")  # the sample's data end in 2010
    assert office.messages[0][1] == WARNING


def test_a_break_is_dealt_with_from_the_reports_row(office, press, folder):
    desk, keys = with_a_break(folder)
    report = Path(macros.desk.morning(str(desk.folder), str(MON))[2])
    at = "Exceptions", "C5"
    assert (press("AcceptBreak", report, "", at=at), office.messages) == ([], [])
    press("AddNote", report, ["Asked é", "", "", "", ""], at=at)
    assert desk.exceptions()[0]["notes"][0]["text"] == "Asked é"
    press("AcceptBreak", report, keys["Ann"], ["", "", "Known", PASSPHRASE, ""], at=at)
    assert office.questions[1][:3] == ["Accept", mock.ANY, True]
    press("ApproveDecision", report, keys["Bob"], ["D1", "approve", PASSPHRASE, "", ""], at=at)
    assert "approved by Ann and Bob" in office.messages[0][0]
    elsewhere = Path(shutil.copy(report, folder))
    (again,) = press("RunAgain", elsewhere, str(desk.folder), at=at)
    assert (again.name, office.messages[0][1]) == (f"morning {MON} run 2.xlsx", INFORMATION)


def test_a_second_button_starts_nothing_and_offers_to_cancel(office, press):
    office.run("IndexcoreLink.SetPressing", [True])
    try:
        for answer, calls in ((NO, []), (YES, [("cancel", ())])):
            assert (press("ShowHelp", None, answer), office.calls) == ([], calls)
    finally:
        office.run("IndexcoreLink.SetPressing", [False])


def test_restart_python(office, press):
    press("RestartPython")
    assert [name for name, _ in office.calls] == ["stop", "cancel"]
    assert "restarted" in office.messages[0][0]


def test_save_as_values(office, press, folder):
    book = openpyxl.Workbook()
    book.active.title = "Inputs"
    book.active.append(["=IFERROR(IDX_EXPOSURE(1,1,1),7)", "=A1*2"])
    book.save(folder / "Mine.xlsx")
    assert press("SaveValues", folder / "Mine.xlsx") == [folder / "Mine values.xlsx"]
    assert list(openpyxl.load_workbook(folder / "Mine values.xlsx").active.values) == [(7, "=A1*2")]


def test_sign_twice_then_verify(office, press, finished, folder):
    keys = folder / "keys"
    for role in ("preparer", "reviewer"):
        indexcore.keygen(role, keys, passphrase=PASSPHRASE)
    comment = '--role=reviewer; "é" & $(date)'
    key = str(keys / "preparer.key")
    for wrong in ("", "wrong"):
        assert press("SignOff", finished, key, ["preparer", wrong, "", ""]) == []
        assert "passphrase" in office.messages[0][0]
    (once,) = press("SignOff", finished, key, ["preparer", PASSPHRASE, comment, ""])
    (twice,) = press("SignOff", once, str(keys / "reviewer.key"), ["reviewer", PASSPHRASE, "", ""])
    assert twice.name == "Monday signed by reviewer.xlsx"
    assert comment in cells(twice, "Sign-off")
    assert "INDEXCORE_PASSPHRASE" not in os.environ

    assert press("VerifyBook", twice, YES, str(keys)) == []
    assert office.messages[0][1] == INFORMATION
    (keys / "reviewer.pub").unlink()
    press("VerifyBook", twice, YES, str(keys))
    assert office.messages[0][1] == WARNING


def test_verify_sees_an_edit_that_is_not_yet_saved(office, finished):
    for typed, icon in ((None, INFORMATION), ("9.6", WARNING)):
        office.reset()
        office.answers = [NO]
        office.open_book(finished, "History", "B3", typed)
        office.run("IndexcoreRibbon.PressButton", ["VerifyBook", ""])
        assert office.messages[0][1] == icon


def test_help_opens_the_self_test(press):
    (opened,) = press("ShowHelp")
    assert "IDX_LEVEL" in cells(opened, "Self-test")
    assert "Sign off" in cells(opened, "Ribbon")


def test_a_message_too_long_for_its_box_is_kept_whole(scratch):
    index = "X" * 100 + " y" * 70
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(replies, "_LONGEST_MESSAGE", 250)
        status, message, _ = com.call_udf(macros.__name__, "template", [index, str(scratch)])
    (whole,) = scratch.glob("*.txt")
    assert (status, len(message), message.endswith(str(whole))) == (2, 250, True)
    assert index in whole.read_text(encoding="utf-8-sig")


def test_a_result_goes_to_the_home_folder_if_its_own_takes_no_files(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    reply = com.call_udf(macros.__name__, "template", ["SFIFOC", str(tmp_path / "gone")])
    assert Path(reply[2]) == tmp_path / "SFIFOC template.xlsx"
