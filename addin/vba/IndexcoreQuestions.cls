' The code behind the form that asks for a desk's decision. The build draws its controls.
Option Explicit

Public Confirmed As Boolean

Private Sub OkButton_Click()
    Confirmed = True
    Me.Hide
End Sub

Private Sub CancelButton_Click()
    Me.Hide
End Sub

Private Sub UserForm_Initialize()
    OkButton.Default = True
    CancelButton.Cancel = True
    AboutBox.MultiLine = True
    AboutBox.ScrollBars = 2 ' vertical, so that all of a long decision can be read
    AboutBox.Locked = True
    AboutBox.TabStop = False
End Sub

Private Sub UserForm_QueryClose(Cancel As Integer, CloseMode As Integer)
    If CloseMode = vbFormControlMenu Then
        Cancel = True
        Me.Hide
    End If
End Sub
