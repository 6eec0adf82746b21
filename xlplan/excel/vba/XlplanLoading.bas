Attribute VB_Name = "XlplanLoading"
' Leaves a file that tells "xlplan addin status" that Excel has shown the tab and let the add-in's macros run.
Option Explicit
Option Private Module

Public Sub XlplanOnLoad(ribbon As IRibbonUI)
    Dim trace As String
    ' The add-in works without it, so start-up is not interrupted.
    On Error Resume Next
    ' Beside the handover folder, whose old files are swept away.
    trace = HandoverFolder() & ".." & Right$(HandoverFolder(), 1) & "loaded.txt"
#If Mac Then
    Dim channel As Integer
    channel = FreeFile
    Open trace For Output As #channel
    Print #channel, "macOS"
    Close #channel
#Else
    ' VBA's own Open cannot take a path with letters outside the system's code page.
    With CreateObject("Scripting.FileSystemObject").CreateTextFile(trace, True)
        .WriteLine ExcelBits()
        .Close
    End With
#End If
End Sub

Private Function ExcelBits() As String
#If Win64 Then
    ExcelBits = "64-bit"
#Else
    ExcelBits = "32-bit"
#End If
End Function
