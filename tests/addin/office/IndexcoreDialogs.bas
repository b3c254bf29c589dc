Attribute VB_Name = "IndexcoreDialogs"
' Stands in for the user: the test gives the answers and collects the messages.
Option Explicit

Public Sub Tell(ByVal message As String, ByVal icon As Long)
    Driver "tell", Array(message, icon)
End Sub

Public Function AskYesNo(ByVal question As String) As Long
    AskYesNo = Driver("ask", Array(question))
End Function

Public Function AskText(ByVal question As String, ByVal suggested As String) As String
    AskText = Driver("ask", Array(question))
End Function

Public Function AskFile(ByVal caption As String, ByVal patterns As String) As String
    AskFile = Driver("ask", Array(caption))
End Function

Public Function AskFolder(ByVal caption As String) As String
    AskFolder = Driver("ask", Array(caption))
End Function

Public Function AskSignOff() As Variant
    AskSignOff = Driver("ask", Array("Sign off"))
End Function

Public Function AskQuestions(ByVal questions As Variant) As Variant
    AskQuestions = Driver("ask", Array(questions))
End Function
