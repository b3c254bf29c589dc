Attribute VB_Name = "IndexcoreDesk"
' The buttons that act on the selected row of a morning report. Python reads the row by its
' headings, and says what to ask.
Option Explicit
Option Private Module

Public Const DESK_FOLDER As String = "Pick the desk, which is the folder that holds desk.toml"

' For a button that asks nothing more.
Public Sub RunOnRow(ByVal book As Workbook, ByVal jobName As String)
    Dim chosen As String
    Dim desk As String

    chosen = SelectedRow(book)
    desk = DeskOf(book, chosen)
    If desk <> "" Then ShowReply RunJob(jobName, Array(desk, chosen))
End Sub

Public Sub Decide(ByVal book As Workbook, ByVal action As String)
    Dim chosen As String
    Dim desk As String
    Dim keyFile As String
    Dim questions As Variant
    Dim answers As Variant

    chosen = SelectedRow(book)
    desk = DeskOf(book, chosen)
    If desk = "" Then Exit Sub
    questions = RunMacro("questions", Array(action, desk, chosen))
    If questions(2) Then
        keyFile = AskFile("Your private key", "*.key")
        If keyFile = "" Then Exit Sub
    End If
    answers = AskQuestions(questions)
    If Not IsArray(answers) Then Exit Sub
    ShowReply RunJob("decide", Array(action, desk, chosen, keyFile, answers(0), answers(1), answers(2), answers(3), answers(4)))
End Sub

' A text that only Python reads. The copy has the rows as they are sorted on the screen.
Private Function SelectedRow(ByVal book As Workbook) As String
    Dim sheetName As String
    Dim rowNumber As String

    If Not ActiveCell Is Nothing Then
        sheetName = ActiveCell.Worksheet.Name
        rowNumber = CStr(ActiveCell.Row)
    End If
    pendingCopy = RunMacro("place_for_copy", Array(book.Name))
    SaveCopy book, pendingCopy
    SelectedRow = RunMacro("selected_row", Array(pendingCopy, sheetName, rowNumber))
End Function

Private Function DeskOf(ByVal book As Workbook, ByVal chosen As String) As String
    Dim desk As String

    desk = RunMacro("desk_around", Array(book.Path, chosen))
    If desk = "" Then desk = AskFolder(DESK_FOLDER)
    DeskOf = desk
End Function
