"""The VBA that LibreOffice cannot run, in pyopenvba's interpreter, with a stand-in for the DLL."""

import itertools
import re

import pytest
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication

from indexcore_addin.building import xlam
from indexcore_addin.building.target import Target

TARGET = Target("C:\\Zoë's & co\\Scripts\\python.exe", "C:\\Zoë's & co", "1.2.3", "1")

DLL = """
Public Loaded As String, Started As String, Starts As Long, Broken As String
Public Kept As String, Chosen As String, Offered As String

Public Function StrPtr(text)
    StrPtr = text
End Function

Public Function LoadLibraryW(fileName)
    Loaded = fileName
    LoadLibraryW = IIf(Broken = "DLL", 0, 1)
End Function

Public Function XLPyDLLActivateAuto(result, config, mode)
    Started = config
    Starts = Starts + mode
    If Broken = "Python" Then result = "It exited." Else Set result = New PythonServer
    XLPyDLLActivateAuto = IIf(Broken = "Python", 1, 0)
End Function

Public Function GetCurrentProcessId()
    GetCurrentProcessId = 7
End Function

' A window is a row of the sheet: its parent's row, its class, its process, and whether it shows.
Public Function FindWindowExW(parent, previous, className, caption)
    For row = previous + 1 To 40
        If Cells(row, 11).Value = parent And Cells(row, 12).Value = className Then Exit For
    Next row
    FindWindowExW = IIf(row > 40, 0, row)
End Function

Public Function GetWindowThreadProcessId(handle, processId)
    processId = Cells(handle, 13).Value
End Function

Public Function IsWindowVisible(handle)
    IsWindowVisible = Cells(handle, 14).Value
End Function

Public Sub AddWindow(row, parent, className, process, visible)
    Range(Cells(row, 11), Cells(row, 14)).Value = Array(parent, className, process, visible)
End Sub

Public Function GetSetting(app, section, key, otherwise)
    GetSetting = Kept
End Function

Public Sub SaveSetting(app, section, key, text)
    Kept = text
End Sub

Public Function NewPicker()
    Set NewPicker = New Picker
End Function

Public Function OpensOn(choice, isFolder)
    Chosen = choice
    If isFolder Then AskFolder "Title" Else Picked NewPicker(), "Title", False
    OpensOn = Offered
End Function

Public Sub BreakPart(part)
    Broken = part
End Sub
"""

# Answers with its first argument, or with #N/A if that is 0.
SERVER = """
Public Function CallUDF(moduleName, functionName, arguments)
    If Not IsArray(arguments(0)) Then
        If arguments(0) = 0 Then Err.Raise 1, , "#N/A There is none."
    End If
    CallUDF = arguments(0)
End Function
"""

PICKER = """
Public Title, AllowMultiSelect, InitialFileName

Public Function Show()
    Offered = InitialFileName
    Show = True
End Function

Public Function SelectedItems(number)
    SelectedItems = Chosen
End Function
"""


@pytest.fixture
def excel(tmp_path):
    path = tmp_path / "indexcore.xlam"
    xlam.build(path, TARGET)
    with ExcelFile(path) as book:
        link = re.sub(r".*Declare .*\n", "", book.get_module("IndexcoreLink"))
        for unknown, known in (
            ("Application.Caller", "Empty"),
            ("LongPtr", "Long"),
            ("cell.Worksheet.Parent.Date1904", "False"),
            ('Application.CommandBars("Standard").Controls(1).Enabled', "False"),
        ):
            link = link.replace(unknown, known)
        book.set_module("IndexcoreLink", link)
        dialogs = book.get_module("IndexcoreDialogs").replace("Private Function", "Function")
        book.set_module(
            "IndexcoreDialogs", re.sub(r"Application.FileDialog\S*R\)", "NewPicker()", dialogs)
        )
        book.save()
    application = ExcelApplication.open(path)
    application.add_module(DLL, name="Dll")
    application.add_module(SERVER, name="PythonServer", kind="class")
    application.add_module(PICKER, name="Picker", kind="class")
    return application


def test_python_starts_from_one_fixed_command_and_no_shell(excel):
    assert excel.evaluate("IDX_EXPOSURE(0.5, 1, 1)") == 0.5
    assert excel.evaluate("Loaded") == "C:\\Zoë's & co\\xlwings64-1.2.3.dll"
    assert excel.evaluate("Started") == (
        '"C:\\Zoë\'s & co\\Scripts\\python.exe" -P -c "import xlwings; xlwings.serve(\'$(CLSID)\')"'
    )


def test_failures_are_error_values(excel):
    assert excel.evaluate("CStr(IDX_EXPOSURE(0, 1, 1))") == "Error 2042"
    assert excel.evaluate("IDX_LAST_ERROR()") == "There is none."


@pytest.mark.parametrize(
    ("part", "reason", "starts"), [("DLL", "Cannot load", 0), ("Python", "did not start", 1)]
)
def test_a_broken_installation_is_named_and_not_retried_for_each_cell(excel, part, reason, starts):
    excel.run("BreakPart", part)
    for _ in range(3):
        assert excel.evaluate("CStr(IDX_EXPOSURE(1, 1, 1))") == "Error 2015"
        assert re.search(f"{reason}.*indexcore-addin doctor", excel.evaluate("IDX_LAST_ERROR()"))
    assert excel.evaluate("Starts") == starts


def test_restarting_stops_the_running_python_and_starts_another(excel):
    excel.evaluate("IDX_EXPOSURE(1, 1, 1)")
    command = excel.evaluate("Started")
    excel.run("StopPython")
    assert (excel.evaluate("Started"), excel.evaluate("Starts")) == (command, 0)
    assert excel.evaluate("IDX_EXPOSURE(1, 1, 1)") == 1
    assert excel.evaluate("Started") == f"{command} 1"


def test_an_input_that_excel_has_yet_to_calculate_is_recognised(excel):
    excel.add_module(
        """
        Function Waits(row)
            Range("D1:D2").Formula = "=1"
            Range("D4").Value = 1
            values = Range("D1:D4").Value
            values(row, 1) = Empty
            Waits = IsUncalculated(Range("D1:D4"), values)
        End Function
        """
    )
    assert [excel.run("Waits", row) for row in (1, 2, 3, 4)] == [True, True, False, False]


def test_a_currency_cell_keeps_its_decimals(excel):
    excel.add_module(
        """
        Function Sent()
            Range("D1").Value = 0.20004
            Range("D1").NumberFormat = "$#,##0.00"
            values = IDX_EXPOSURE(Range("D1"), 1, 1)
            Sent = Array(CDbl(Range("D1").Value), values(1, 1))
        End Function
        """
    )
    assert excel.run("Sent") == [0.2, 0.20004]


WIZARD, EDIT_LINKS = ["EDTBX"] * 5 + ["ScrollBar"], ["ScrollBar"]


@pytest.mark.parametrize(
    ("dialogs", "found"),
    [
        ([], False),
        ([(WIZARD, 7, 1)], True),
        ([(WIZARD, 8, 1)], False),  # of another Excel
        ([(WIZARD, 7, 0)], False),  # hidden
        ([(EDIT_LINKS, 7, 1)], False),
        ([(WIZARD, 8, 1), (EDIT_LINKS, 7, 1), (WIZARD, 7, 1)], True),
    ],
)
def test_only_this_excels_wizard_counts(excel, dialogs, found):
    rows = itertools.count(1)
    for children, process, visible in dialogs:
        excel.run("AddWindow", dialog := next(rows), 0, "bosa_sdm_XL9", process, visible)
        for child in children:
            excel.run("AddWindow", next(rows), dialog, child, process, visible)
    assert excel.run("InFunctionWizard") is found


@pytest.mark.parametrize(
    ("chosen", "is_folder", "reopens_on"),
    [
        ("C:\\levels\\2024-06-27.csv", False, "C:\\levels\\"),
        ("https://example.invalid/levels/2024-06-27.csv", False, "https://example.invalid/levels/"),
        ("C:\\desk", True, "C:\\desk\\"),
        ("C:\\", True, "C:\\"),
    ],
)
def test_a_picker_reopens_in_the_folder(excel, chosen, is_folder, reopens_on):
    assert [excel.run("OpensOn", chosen, is_folder) for _ in range(2)] == ["", reopens_on]
