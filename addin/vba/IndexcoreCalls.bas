Attribute VB_Name = "IndexcoreCalls"
' Calls a worksheet function in Python. A failure becomes an Excel error, and its reason is kept.
Option Explicit
Option Private Module

Public Const INDEXCORE_ERROR As Long = 1000
Public Const OMITTED As Long = -2147352572 ' how COM marks an argument that was left out

Private Const NOT_AVAILABLE As String = "#N/A"
Private Const BAD_VALUE As String = "#VALUE!"

' Global, because LibreOffice, where this code is tested, resets other variables after each call.
Global failures As Collection ' of function, tab, reason; by cell and formula
Global latestKey As String

' Each letter of kinds describes an argument: v values, p values that may be rates, f a file,
' d an index's data or official levels, and c the place for a description of this call.
Public Function CallFunction(ByVal functionName As String, ByVal kinds As String, ByVal arguments As Variant) As Variant
    Dim cell As Range
    Dim area As Range
    Dim key As String
    Dim kind As String
    Dim plain() As Variant
    Dim described() As Variant
    Dim values As Variant
    Dim result As Variant
    Dim readsFiles As Boolean
    Dim resent As Boolean
    Dim i As Long
    Dim n As Long

    On Error GoTo Failed
    Set cell = CallingCell()
    key = KeyOf(cell)
    ReDim described(0 To UBound(arguments) + 1) ' the folder, the formula, then each argument
    described(0) = ""
    described(1) = ""
    If Not cell Is Nothing Then
        RefuseDate1904 cell
        If InStr(kinds, "d") > 0 Then LeaveIfInWizard
        described(0) = cell.Worksheet.Parent.Path
        described(1) = FormulaOf(cell)
    End If

Send:
    ReDim plain(0 To UBound(arguments))
    n = 2
    For i = 0 To UBound(arguments)
        kind = Mid$(kinds, i + 1, 1)
        If IsObject(arguments(i)) Then
            RefuseDate1904 arguments(i)
            Set area = WithoutUnusedEnd(arguments(i))
            values = RangeValues(area)
            If IsUncalculated(area, values) Then
                CallFunction = CVErr(xlErrNA)
                Exit Function
            End If
            described(n) = ""
            If kind = "p" Or kind = "d" Then described(n) = RangeMarks(area)
            If kind = "d" And UBound(values, 1) > 1 Then
                If SaysSimulated(area) Then described(n) = described(n) & "simulated"
                plain(i) = ReceiptFor(area.Address(True, True, xlA1, True), values)
            Else
                plain(i) = values
            End If
            If NamesFile(kind, values) Then readsFiles = True
        ElseIf IsError(arguments(i)) And FailureAt(key) <> "" Then
            ' A call nested in this one has failed, and its reason is the one to keep.
            CallFunction = arguments(i)
            Exit Function
        Else
            plain(i) = arguments(i)
            If kind <> "c" Then described(n) = IIf(cell Is Nothing, "", "value")
            If NamesFile(kind, plain(i)) Then readsFiles = True
        End If
        If kind <> "c" Then n = n + 1
    Next i
    plain(InStr(kinds, "c") - 1) = described
    ' Excel does not see a file change, so a cell that reads one takes part in every calculation.
    If readsFiles Then Application.Volatile

    result = CallPython("indexcore_addin.functions", functionName, plain)
    If IsArray(result) Then MarkUnavailable result
    Forget key, functionName
    CallFunction = result
    Exit Function

Failed:
    If Err.Description = UNKNOWN_RECEIPT And Not resent Then
        resent = True
        ForgetReceipts
        Resume Send
    End If
    CallFunction = Remembered(key, functionName, Err.Description)
End Function

' The wizard calls a function for every key that is typed, which a whole index is too slow for.
Private Sub LeaveIfInWizard()
    If InFunctionWizard() Then
        Application.Volatile ' should this reach a cell, the next calculation replaces it
        Err.Raise INDEXCORE_ERROR, , NOT_AVAILABLE & " An index is not calculated while the function wizard is open. Close the wizard, and press F9."
    End If
End Sub

' Why the cell failed; with Nothing, why the latest call did.
Public Function ReasonFor(ByVal source As Range) As String
    Dim cell As Range
    Dim failure As String

    If source Is Nothing Then
        failure = FailureAt(latestKey)
    Else
        Set cell = FirstOfArray(source.Cells(1, 1))
        failure = FailureAt(KeyOf(cell))
        If IsError(source.Cells(1, 1).Value) Then
            ReasonFor = "No IDX function has failed in that cell since Excel started. Press Ctrl+Alt+F9 to try it again. " & _
                "Among several results, #N/A is a date without a level, or a cell beyond the last result."
        End If
    End If
    If failure <> "" Then ReasonFor = Mid$(failure, InStr(failure, vbTab) + 1)
End Function

' The cell under which the reason for an array formula or a spill is kept. It is found step by
' step, because CurrentArray cannot be relied on in a function that a cell has called.
Private Function FirstOfArray(ByVal cell As Object) As Range
    Dim corner As Range

    Set corner = cell
    On Error Resume Next ' Excel 2019 has no spills, and most cells are in none
    Set corner = cell.SpillParent.Cells(1, 1)
    On Error GoTo 0
    Do While ArrayGoesOn(corner, -1, 0)
        Set corner = corner.Offset(-1, 0)
    Loop
    Do While ArrayGoesOn(corner, 0, -1)
        Set corner = corner.Offset(0, -1)
    Loop
    Set FirstOfArray = corner
End Function

Private Function ArrayGoesOn(ByVal cell As Range, ByVal down As Long, ByVal across As Long) As Boolean
    Dim neighbour As Range

    If cell.Row + down < 1 Or cell.Column + across < 1 Then Exit Function
    If Not InArrayFormula(cell) Or FailureAt(KeyOf(cell)) <> "" Then Exit Function
    Set neighbour = cell.Offset(down, across)
    ArrayGoesOn = InArrayFormula(neighbour) And FormulaOf(neighbour) = FormulaOf(cell)
End Function

' With the formula in the key, an edited or moved cell never shows another cell's reason.
Private Function KeyOf(ByVal cell As Range) As String
    KeyOf = "VBA"
    If Not cell Is Nothing Then KeyOf = cell.Address(True, True, xlA1, True) & FormulaOf(cell)
End Function

Private Function FormulaOf(ByVal cell As Range) As String
    On Error Resume Next ' a protected sheet may hide it
    FormulaOf = cell.Formula
End Function

Private Function FailureAt(ByVal key As String) As String
    On Error Resume Next ' a Collection cannot be asked whether it has a key
    FailureAt = failures.Item(key)
End Function

Private Function Remembered(ByVal key As String, ByVal functionName As String, ByVal description As String) As Variant
    Dim reason As String

    Remembered = CVErr(xlErrValue)
    reason = description
    If Left$(reason, Len(NOT_AVAILABLE)) = NOT_AVAILABLE Then
        Remembered = CVErr(xlErrNA)
        reason = Mid$(reason, Len(NOT_AVAILABLE) + 2)
    ElseIf Left$(reason, Len(BAD_VALUE)) = BAD_VALUE Then
        reason = Mid$(reason, Len(BAD_VALUE) + 2)
    End If

    If failures Is Nothing Then Set failures = New Collection
    If FailureAt(key) <> "" Then failures.Remove key
    failures.Add functionName & vbTab & reason, key
    latestKey = key
End Function

Private Sub Forget(ByVal key As String, ByVal functionName As String)
    If InStr(FailureAt(key), functionName & vbTab) = 1 Then failures.Remove key
End Sub

' Data that are one text are a path. So is an index with a dot, which no ticker has.
Private Function NamesFile(ByVal kind As String, ByRef content As Variant) As Boolean
    Dim item As Variant
    Dim only As Variant
    Dim count As Long

    If kind <> "f" And kind <> "d" Then Exit Function
    For Each item In AsGrid(content)
        count = count + 1
        If count > 1 Then Exit Function
        only = item
    Next item
    If VarType(only) = vbString Then NamesFile = (kind = "d" Or InStr(only, ".") > 0)
End Function

' COM cannot carry an error value out of Python, so it arrives as text.
Private Sub MarkUnavailable(ByRef result As Variant)
    Dim r As Long
    Dim c As Long

    If HasColumns(result) Then
        For r = LBound(result, 1) To UBound(result, 1)
            For c = LBound(result, 2) To UBound(result, 2)
                If IsUnavailable(result(r, c)) Then result(r, c) = CVErr(xlErrNA)
            Next c
        Next r
    Else
        For c = LBound(result) To UBound(result)
            If IsUnavailable(result(c)) Then result(c) = CVErr(xlErrNA)
        Next c
    End If
End Sub

Private Function IsUnavailable(ByVal content As Variant) As Boolean
    If VarType(content) = vbString Then IsUnavailable = (content = NOT_AVAILABLE)
End Function

Private Function HasColumns(ByRef result As Variant) As Boolean
    On Error Resume Next ' a single row has no second dimension
    HasColumns = UBound(result, 2) >= LBound(result, 2)
End Function
