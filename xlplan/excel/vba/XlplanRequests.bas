Attribute VB_Name = "XlplanRequests"
' Makes every request safe to repeat. Python cannot tell a request that Excel never got from one whose answer was
' lost: on macOS a timed-out event still runs. So each caller numbers its requests, and a repeat gets the kept answer.
Option Explicit
Option Private Module

Private latest As New Collection
Private working As Boolean

' Gives the answer from character `skipped` on. No answer means: ask again.
Public Function XlplanRequest(ByVal question As String, ByVal ticket As String, ByVal detail As String, _
        ByVal caller As String, ByVal serial As String, ByVal skipped As String) As String
    Dim kept As Variant
    ' Excel may let a call in while it opens a file or copies a sheet for an earlier one.
    If working Then Exit Function
    kept = LatestOf(caller)
    If CLng(serial) > kept(0) Then
        If kept(0) > 0 Then latest.Remove caller
        working = True
        kept = Array(CLng(serial), XlplanAnswer(question, ticket, detail))
        working = False
        latest.Add kept, caller
    End If
    If CLng(serial) = kept(0) Then XlplanRequest = Mid$(kept(1), CLng(skipped) + 1)
End Function

Private Function LatestOf(ByVal caller As String) As Variant
    LatestOf = Array(0, "")
    On Error Resume Next
    LatestOf = latest(caller)
End Function
