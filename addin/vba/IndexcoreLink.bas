Attribute VB_Name = "IndexcoreLink"
' What only Excel has, above all xlwings' DLL, which starts Python and keeps it running.
'
' xlwings' own VBA module is left out. It writes the active workbook's path into a shell line,
' starts one Python for each workbook, and lets a workbook choose the interpreter.
Option Explicit
Option Private Module

#If Mac Then
#ElseIf Win64 Then
    Private Const DLL_NAME As String = "{{dll64}}"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "{{dll64}}" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#Else
    Private Const DLL_NAME As String = "{{dll32}}"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "{{dll32}}" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#End If
#If Mac Then
#Else
    Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
    Private Declare PtrSafe Function GetCurrentProcessId Lib "kernel32" () As Long
    Private Declare PtrSafe Function FindWindowExW Lib "user32" (ByVal parentWindow As LongPtr, ByVal previous As LongPtr, ByVal className As LongPtr, ByVal caption As LongPtr) As LongPtr
    Private Declare PtrSafe Function GetWindowThreadProcessId Lib "user32" (ByVal handle As LongPtr, ByRef processId As Long) As Long
    Private Declare PtrSafe Function IsWindowVisible Lib "user32" (ByVal handle As LongPtr) As Long
#End If

Private Const SEE_DOCTOR As String = " To find out why, run 'indexcore-addin doctor' in a terminal."
Private Const DIALOG_CLASS As String = "bosa_sdm_XL9"
Private Const RETRY_SECONDS As Long = 10

Private startFailure As String
Private startFailedAt As Date
Private restarts As Long

Public Function CallPython(ByVal moduleName As String, ByVal functionName As String, ByVal arguments As Variant) As Variant
    CallPython = Server().CallUDF(moduleName, functionName, arguments)
End Function

' The next call starts a new one.
Public Sub StopPython()
    startFailedAt = 0
    #If Mac Then
    #Else
        Dim unused As Variant

        If Not Activated(unused, """" & Setting("interpreter") & """ {{server_arguments}}", -1) Then
            Err.Raise INDEXCORE_ERROR, , "Python could not be stopped. Save your work and restart Excel instead. " & unused
        End If
        restarts = restarts + 1
    #End If
End Sub

' The wizard disables the toolbar, but so does opening a CSV file. So its dialog must be open too.
Public Function InFunctionWizard() As Boolean
    #If Mac Then
    #Else
        Dim toolbarEnabled As Boolean

        toolbarEnabled = True
        On Error Resume Next ' in doubt, calculate
        toolbarEnabled = Application.CommandBars("Standard").Controls(1).Enabled
        If Not toolbarEnabled Then InFunctionWizard = WizardIsOpen()
    #End If
End Function

' Many dialogs of every Excel have the wizard's class, and its title is in the user's language.
' It is known by its five boxes for arguments and its scroll bar, as Excel-DNA knows it.
Private Function WizardIsOpen() As Boolean
    #If Mac Then
    #Else
        Dim dialog As LongPtr
        Dim owner As Long

        Do
            dialog = FindWindowExW(0, dialog, StrPtr(DIALOG_CLASS), 0)
            If dialog = 0 Then Exit Function
            GetWindowThreadProcessId dialog, owner
            If owner = GetCurrentProcessId() And IsWindowVisible(dialog) <> 0 Then
                If CountIn(dialog, "EDTBX") = 5 And CountIn(dialog, "ScrollBar") = 1 Then Exit Do
            End If
        Loop
        WizardIsOpen = True
    #End If
End Function

Private Function CountIn(ByVal dialog As LongPtr, ByVal className As String) As Long
    #If Mac Then
    #Else
        Dim child As LongPtr

        Do
            child = FindWindowExW(dialog, child, StrPtr(className), 0)
            If child = 0 Then Exit Function
            CountIn = CountIn + 1
        Loop
    #End If
End Function

' Esc then raises an error that can be handled, where it would break into the code.
Public Sub CatchEscape(ByVal wanted As Boolean)
    Application.EnableCancelKey = IIf(wanted, xlErrorHandler, xlDisabled)
End Sub

' The cell whose formula is being calculated, or Nothing.
Public Function CallingCell() As Range
    If TypeName(Application.Caller) = "Range" Then Set CallingCell = Application.Caller.Cells(1, 1)
End Function

Public Function CountsFrom1904(ByVal cell As Range) As Boolean
    CountsFrom1904 = cell.Worksheet.Parent.Date1904
End Function

Public Function InArrayFormula(ByVal cell As Range) As Boolean
    InArrayFormula = cell.HasArray
End Function

Public Sub SaveCopy(ByVal book As Workbook, ByVal copyPath As String)
    book.SaveCopyAs copyPath
End Sub

Private Function Server() As Object
    #If Mac Then
        Err.Raise INDEXCORE_ERROR, , "The add-in needs Excel for Windows. On macOS, use the indexcore command."
    #Else
        Dim started As Variant

        ' A Python that cannot start is not tried again for each of a thousand cells.
        If DateDiff("d", startFailedAt, Now) <= 1 Then
            If DateDiff("s", startFailedAt, Now) < RETRY_SECONDS Then Err.Raise INDEXCORE_ERROR, , startFailure
        End If

        If Not Activated(started, """" & Setting("interpreter") & """ {{server_arguments}}", 1) Then
            startFailure = "Python did not start." & SEE_DOCTOR & " " & started
            startFailedAt = Now
            restarts = restarts + 1
            Err.Raise INDEXCORE_ERROR, , startFailure
        End If
        Set Server = started
    #End If
End Function

' Mode 1 gives the running Python, or starts one. Mode -1 stops it. On failure, result is the reason.
Private Function Activated(ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Boolean
    #If Mac Then
    #Else
        Dim dllPath As String

        dllPath = Setting("dll_folder") & "\" & DLL_NAME
        If LoadLibraryW(StrPtr(dllPath)) = 0 Then
            Err.Raise INDEXCORE_ERROR, , "Cannot load " & dllPath & "." & SEE_DOCTOR
        End If
        ' The DLL gives each command its own COM id, and COM may still hold that of a Python that
        ' has ended. So a restart adds a number, which Python ignores.
        If restarts > 0 Then commandLine = commandLine & " " & restarts
        Activated = (XLPyDLLActivateAuto(result, commandLine, mode) = 0)
    #End If
End Function

' A value that the build wrote on the add-in's own sheet.
Private Function Setting(ByVal key As String) As String
    Dim entries As Variant
    Dim i As Long

    entries = ThisWorkbook.Worksheets(1).UsedRange.Value
    For i = 1 To UBound(entries, 1)
        If entries(i, 1) = key Then Setting = entries(i, 2)
    Next i
End Function
