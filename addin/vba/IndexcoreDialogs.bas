Attribute VB_Name = "IndexcoreDialogs"
' Everything that the ribbon asks of the user or shows. A cancelled choice gives "".
Option Explicit
Option Private Module

Private Const APP_NAME As String = "indexcore"
Private Const FILE_PICKER As Long = 3
Private Const FOLDER_PICKER As Long = 4
Private Const MOST_QUESTIONS As Long = 5

Public Sub Tell(ByVal message As String, ByVal icon As Long)
    MsgBox message, icon, APP_NAME
End Sub

' vbYes, vbNo or vbCancel.
Public Function AskYesNo(ByVal question As String) As Long
    AskYesNo = MsgBox(question, vbYesNoCancel + vbQuestion, APP_NAME)
End Function

Public Function AskText(ByVal question As String, ByVal suggested As String) As String
    AskText = InputBox(question, APP_NAME, suggested)
End Function

Public Function AskFile(ByVal caption As String, ByVal patterns As String) As String
    Dim picker As Object

    Set picker = Application.FileDialog(FILE_PICKER)
    picker.Filters.Clear
    picker.Filters.Add caption, patterns
    picker.Filters.Add "All files", "*.*"
    AskFile = Picked(picker, caption, False)
End Function

Public Function AskFolder(ByVal caption As String) As String
    AskFolder = Picked(Application.FileDialog(FOLDER_PICKER), caption, True)
End Function

' Array(role, passphrase, comment, reason), or Empty if cancelled.
Public Function AskSignOff() As Variant
    Dim dialog As IndexcoreSignOff

    Set dialog = New IndexcoreSignOff
    dialog.Show
    If dialog.Confirmed Then
        AskSignOff = Array(IIf(dialog.PreparerOption.Value, "preparer", "reviewer"), _
            dialog.PassphraseBox.Text, dialog.CommentBox.Text, dialog.ReasonBox.Text)
    End If
    Unload dialog
End Function

' questions holds a title, a text, whether the last answer is secret, and then each question with
' its suggested answer. Gives MOST_QUESTIONS answers, or Empty if cancelled.
Public Function AskQuestions(ByVal questions As Variant) As Variant
    Dim dialog As IndexcoreQuestions
    Dim answers(0 To MOST_QUESTIONS - 1) As Variant
    Dim last As Long
    Dim i As Long

    last = (UBound(questions) - 4) \ 2
    Set dialog = New IndexcoreQuestions
    dialog.Caption = questions(0)
    dialog.AboutBox.Text = Replace(questions(1), vbLf, vbCrLf)
    For i = 0 To MOST_QUESTIONS - 1
        dialog.Controls("AnswerBox" & i).Visible = (i <= last)
        If i <= last Then
            dialog.Controls("QuestionLabel" & i).Caption = questions(3 + 2 * i)
            dialog.Controls("AnswerBox" & i).Text = questions(4 + 2 * i)
        End If
    Next i
    If questions(2) Then dialog.Controls("AnswerBox" & last).PasswordChar = "*"
    dialog.Show
    For i = 0 To MOST_QUESTIONS - 1
        answers(i) = dialog.Controls("AnswerBox" & i).Text
    Next i
    If dialog.Confirmed Then AskQuestions = answers
    Unload dialog
End Function

' Each picker opens in the folder where it was last used, and offers no file: today's is another.
Private Function Picked(ByVal picker As Object, ByVal caption As String, ByVal isFolder As Boolean) As String
    picker.Title = caption
    picker.AllowMultiSelect = False
    picker.InitialFileName = FolderOf(GetSetting(APP_NAME, "Picked", caption, ""))
    If picker.Show Then
        Picked = picker.SelectedItems(1)
        SaveSetting APP_NAME, "Picked", caption, IIf(isFolder, WithSeparator(Picked), Picked)
    End If
End Function

' Up to the last separator, without which a picker takes the last name for a file's.
Private Function FolderOf(ByVal chosen As String) As String
    FolderOf = Left$(chosen, InStrRev(Replace(chosen, "/", "\"), "\"))
End Function

Private Function WithSeparator(ByVal folder As String) As String
    WithSeparator = folder
    If FolderOf(folder) <> folder Then WithSeparator = folder & IIf(InStr(folder, "://") > 0, "/", "\")
End Function
