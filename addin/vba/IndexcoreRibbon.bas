Attribute VB_Name = "IndexcoreRibbon"
' The ribbon's buttons. Python works on a saved copy of the workbook, and writes a new file.
Option Explicit
Option Private Module

Private Const OFFICIAL_SHEET As String = "Inputs official"
Private Const DATA_FILES As String = "*.csv;*.tsv;*.txt;*.xlsx;*.xlsm;*.xls;*.parquet;*.zip"
Private Const DATA_FOLDER As String = "Pick the data folder, because this workbook holds only part of its prices"

' What a button does about a bond workbook that holds only part of its prices, or a report.
Private Const DATA_UNUSED As Long = 0
Private Const DATA_OFFERED As Long = 1
Private Const DATA_NEEDED As Long = 2

Global pressing As Boolean
Global pendingCopy As String ' a copy of the workbook that Python has not been given yet

Public Sub OnButton(control As IRibbonControl)
    PressButton control.ID, control.Tag
End Sub

Public Sub PressButton(ByVal buttonId As String, ByVal ticker As String)
    Dim failure As String

    If pressing And buttonId <> "RestartPython" Then
        OfferToCancel
        Exit Sub
    End If
    On Error GoTo Failed
    CatchEscape True
    pressing = True
    Select Case Replace(buttonId, ticker, "")
        Case "NewTemplate": NewTemplate ticker
        Case "FillHistory": RunOnCopy OpenBook(), "fill", Array(""), DATA_NEEDED
        Case "SaveValues": RunOnCopy OpenBook(), "save_values", Array(), DATA_UNUSED
        Case "MorningRun": MorningRun
        Case "AcceptBreak": Decide OpenBook(), "accept"
        Case "OverrideInput": Decide OpenBook(), "override"
        Case "AddNote": Decide OpenBook(), "note"
        Case "ApproveDecision": Decide OpenBook(), "approve"
        Case "OpenIndex": RunOnRow OpenBook(), "open_index"
        Case "RunAgain": RunOnRow OpenBook(), "run_again"
        Case "CheckLevels": CheckLevels OpenBook()
        Case "CheckConstituents": CheckFiles OpenBook(), "constituents", AskFile("Constituents", DATA_FILES)
        Case "CheckFolder": CheckFiles OpenBook(), "constituents", AskFolder("Pick the folder of the provider's daily files")
        Case "CheckProForma": CheckFiles OpenBook(), "pro-forma", AskFile("Pro-forma composition", DATA_FILES)
        Case "ExplainDay": ExplainDay OpenBook()
        Case "SignOff": SignOff OpenBook()
        Case "VerifyBook": VerifyBook OpenBook()
        Case "ShowHelp": ShowSelfTest
        Case "RestartPython": RestartPython
        Case Else: Err.Raise INDEXCORE_ERROR, , "There is no button " & buttonId & "."
    End Select
    TidyUp
    Exit Sub

Failed:
    failure = IIf(Err.Number = ESCAPE_PRESSED, "", Err.Description)
    TidyUp
    If failure <> "" Then Tell failure, vbCritical
End Sub

Private Sub OfferToCancel()
    If AskYesNo("indexcore is still working on an earlier button. Cancel that work? " & _
        "If it does not stop, press Restart Python.") <> vbYes Then Exit Sub
    On Error Resume Next ' if Python has failed, the earlier button says so
    RunMacro "cancel", Array()
    ShowStep ""
End Sub

Private Sub TidyUp()
    On Error Resume Next ' whatever has failed, Excel must be left as it was
    CatchEscape False
    pressing = False
    If pendingCopy <> "" Then RunMacro "discard_copy", Array(pendingCopy)
    pendingCopy = ""
    ShowStep ""
End Sub

Private Sub RestartPython()
    StopPython
    ForgetReceipts
    RunMacro "cancel", Array() ' any call starts it
    Tell "Python has been restarted. Press Ctrl+Alt+F9 to calculate every cell anew.", vbInformation
End Sub

Private Sub NewTemplate(ByVal ticker As String)
    Dim chosen As String

    chosen = ticker
    If chosen = "" Then chosen = AskFile("Index definition", "*.toml")
    If chosen <> "" Then ShowReply RunJob("template", Array(chosen, ResultFolder("")))
End Sub

Private Sub MorningRun()
    Dim desk As String
    Dim levelsOf As String

    desk = AskFolder(DESK_FOLDER)
    If desk = "" Then Exit Sub
    levelsOf = AskText("Check the levels of which day (YYYY-MM-DD)? With 'latest', it is each index's last calculation day before today.", "latest")
    If levelsOf <> "" Then ShowReply RunJob("morning", Array(desk, levelsOf))
End Sub

Private Sub CheckLevels(ByVal book As Workbook)
    Dim answer As Long
    Dim official As String

    answer = vbNo
    If HoldsOfficialLevels(book) Then
        answer = AskYesNo("Check against the levels on the sheet '" & OFFICIAL_SHEET & "'? Choose No to pick a file.")
    End If
    If answer = vbNo Then official = AskFile("Official levels", DATA_FILES)
    If answer = vbYes Or official <> "" Then RunOnCopy book, "check", Array(official, ""), DATA_NEEDED
End Sub

Private Sub CheckFiles(ByVal book As Workbook, ByVal kind As String, ByVal chosen As String)
    If chosen <> "" Then RunOnCopy book, "check_files", Array(kind, chosen, ""), DATA_NEEDED
End Sub

Private Function HoldsOfficialLevels(ByVal book As Workbook) As Boolean
    Dim sheet As Worksheet

    For Each sheet In book.Worksheets
        If sheet.Name = OFFICIAL_SHEET Then HoldsOfficialLevels = Application.WorksheetFunction.Count(sheet.UsedRange) > 0
    Next sheet
End Function

' Several selected rows give the period between their days. Without a date, it is asked for.
Private Sub ExplainDay(ByVal book As Workbook)
    Dim chosen As String
    Dim lastDay As String

    If Not ActiveCell Is Nothing Then
        chosen = DayOfRow(SelectedEnd(False))
        lastDay = DayOfRow(SelectedEnd(True))
    End If
    If chosen = "" Or lastDay = "" Then
        chosen = AskText("A selected row has no date. Which day (YYYY-MM-DD), or which period (FIRST:LAST)?", "")
    ElseIf chosen <> lastDay Then
        chosen = IIf(chosen < lastDay, chosen & ":" & lastDay, lastDay & ":" & chosen)
    End If
    If chosen <> "" Then RunOnCopy book, "explain", Array(chosen, ""), DATA_NEEDED
End Sub

' The first cell of the selection's first or last row, also where Ctrl has added a second block.
Private Function SelectedEnd(ByVal isLast As Boolean) As Range
    Dim block As Range

    Set SelectedEnd = ActiveCell
    On Error Resume Next ' a chart or a picture may be selected
    Set block = Selection.Areas(IIf(isLast, Selection.Areas.Count, 1))
    Set SelectedEnd = block.Cells(IIf(isLast, block.Rows.Count, 1), 1)
End Function

' The date that starts the cell's row, else the cell's own, else "".
Private Function DayOfRow(ByVal cell As Range) As String
    Dim found As Variant

    found = cell.Worksheet.Cells(cell.Row, 1).Value
    If VarType(found) <> vbDate Then found = cell.Value
    If VarType(found) = vbDate Then DayOfRow = Format$(found, "yyyy-mm-dd")
End Function

Private Sub SignOff(ByVal book As Workbook)
    Dim keyFile As String
    Dim answers As Variant

    keyFile = AskFile("Your private key", "*.key")
    If keyFile = "" Then Exit Sub
    answers = AskSignOff()
    If IsArray(answers) Then RunOnCopy book, "sign", Array(keyFile, answers(0), answers(1), answers(2), answers(3), ""), DATA_OFFERED
End Sub

Private Sub VerifyBook(ByVal book As Workbook)
    Dim answer As Long
    Dim trusted As String

    answer = AskYesNo("Also check who signed, against a folder of trusted public keys?")
    If answer = vbYes Then trusted = AskFolder("Pick the folder of trusted public keys")
    If answer = vbNo Or trusted <> "" Then RunOnCopy book, "verify", Array(trusted, ""), DATA_OFFERED
End Sub

' Excel may tie a formula to an add-in's function only when it is entered, and not on loading.
Private Sub ShowSelfTest()
    Dim book As Workbook
    Dim cell As Range
    Dim reply As Variant

    reply = RunMacro("self_test", Array())
    Set book = Workbooks.Open(reply(2))
    On Error Resume Next ' the help is still worth reading
    For Each cell In book.Worksheets(1).UsedRange.Cells
        If InStr(cell.Formula, "IDX_") > 0 And cell.HasFormula Then
            If cell.HasArray Then cell.FormulaArray = cell.Formula Else cell.Formula = cell.Formula
        End If
    Next cell
    book.Saved = True
End Sub

Private Function OpenBook() As Workbook
    If ActiveWorkbook Is Nothing Then
        Err.Raise INDEXCORE_ERROR, , "Open an indexcore workbook first. If it is in Protected View, enable editing."
    End If
    Set OpenBook = ActiveWorkbook
End Function

' Unless dataUse is DATA_UNUSED, the last detail is the place for a data folder.
Private Sub RunOnCopy(ByVal book As Workbook, ByVal jobName As String, ByVal details As Variant, ByVal dataUse As Long)
    Dim arguments() As Variant
    Dim data As String
    Dim i As Long

    If Application.Calculation = xlCalculationManual Then
        If AskYesNo("Calculation is manual, so formulas may show old results. Use them as they are?") <> vbYes Then Exit Sub
    End If
    pendingCopy = RunMacro("place_for_copy", Array(book.Name))
    ReDim arguments(0 To UBound(details) + 2)
    arguments(0) = pendingCopy
    arguments(1) = ResultFolder(book.Path)
    For i = 0 To UBound(details)
        arguments(i + 2) = details(i)
    Next i
    SaveCopy book, pendingCopy
    If dataUse <> DATA_UNUSED Then
        If Not AskForData(dataUse, data) Then Exit Sub
        arguments(UBound(arguments)) = data
    End If
    pendingCopy = ""
    ShowReply RunJob(jobName, arguments)
End Sub

' False if the user cancels. Nothing is asked if the workbook holds all its inputs.
Private Function AskForData(ByVal dataUse As Long, ByRef data As String) As Boolean
    Dim caption As String
    Dim offer As String
    Dim answer As Long

    If RunMacro("lacks_inputs", Array(pendingCopy)) Then
        caption = DATA_FOLDER
        offer = "This workbook holds only part of its prices. Pick its data folder, so that the whole history is recomputed?"
    ElseIf dataUse = DATA_OFFERED Then
        If RunMacro("is_report", Array(pendingCopy)) Then caption = DESK_FOLDER
        offer = "This report holds no inputs. Pick its desk, so that its levels are replayed from the journal?"
    End If
    answer = IIf(caption = "", vbNo, vbYes)
    If answer = vbYes And dataUse = DATA_OFFERED Then answer = AskYesNo(offer)
    If answer = vbYes Then data = AskFolder(caption)
    AskForData = (answer = vbNo Or data <> "")
End Function

Private Function ResultFolder(ByVal bookFolder As String) As String
    ResultFolder = RunMacro("result_folder", Array(bookFolder, Application.DefaultFilePath))
End Function

' The reply holds the command's exit status, a message, and the file to open.
Public Sub ShowReply(ByVal reply As Variant)
    If reply(2) <> "" Then Workbooks.Open reply(2)
    If reply(1) <> "" Then Tell reply(1), Choose(reply(0) + 1, vbInformation, vbExclamation, vbCritical)
End Sub
