Attribute VB_Name = "XlplanCalls"
' Carries a worksheet function's arguments to xlwings' function server, and describes the functions to Excel.
Option Explicit
Option Private Module

Private Const LONG_RANGE As Long = 5000

' The workbook is not passed on, because xlwings would look in it for code to run.
Public Function CallPython(ByVal functionName As String, ByVal arguments As Variant) As Variant
#If Mac Then
    CallPython = ERROR_START & "The worksheet functions need Excel for Windows."
#Else
    On Error GoTo failed
    CallPython = XLPy.CallUDF("xlplan.excel.server", "evaluate", Array(functionName, arguments))
    Exit Function
failed:
    CallPython = ERROR_START & "Python did not answer. In a terminal, run: xlplan addin status"
#End If
End Function

' Sheet, row, column and values: one block, so that Python need not call back while Excel calculates.
Public Function Packed(Optional ByVal argument As Variant) As Variant
    Dim block As Range
    If IsMissing(argument) Then
        Packed = Array("", 1, 1, Empty)
    ElseIf TypeName(argument) <> "Range" Then
        Packed = Array("", 1, 1, argument)
    ElseIf argument.Areas.Count > 1 Then
        Packed = Array("", 1, 1, CVErr(xlErrRef))
    Else
        Set block = Clipped(argument)
        Packed = Array(block.Worksheet.Name, block.Row, block.Column, ExactValues(block))
    End If
End Function

' Whole columns and rows end where the sheet's content does.
Private Function Clipped(ByVal block As Range) As Range
    Dim rowCount As Long, columnCount As Long
    rowCount = block.Rows.Count
    columnCount = block.Columns.Count
    With block.Worksheet.UsedRange
        If rowCount > LONG_RANGE Then rowCount = Within(.Row + .Rows.Count - block.Row, rowCount)
        If columnCount > LONG_RANGE Then columnCount = Within(.Column + .Columns.Count - block.Column, columnCount)
    End With
    Set Clipped = block.Resize(rowCount, columnCount)
End Function

Private Function Within(ByVal wanted As Long, ByVal most As Long) As Long
    Within = IIf(wanted < 1, 1, IIf(wanted > most, most, wanted))
End Function

' Value tells dates from numbers, but rounds currency to four decimals.
Private Function ExactValues(ByVal block As Range) As Variant
    Dim values As Variant, exact As Variant, r As Long, c As Long
    values = AsTable(block.Value)
    For c = 1 To UBound(values, 2)
        For r = 1 To UBound(values, 1)
            If VarType(values(r, c)) = vbCurrency Then
                If IsEmpty(exact) Then exact = AsTable(block.Value2)
                values(r, c) = exact(r, c)
            End If
        Next r
    Next c
    ExactValues = values
End Function

' xlwings' loader asks for its settings here. They come from the add-in alone, never from a workbook or its folder.
Public Function GetConfig(ByVal setting As String, Optional ByVal otherwise As String = "") As String
    If setting = "INTERPRETER_WIN" Then GetConfig = ServerPythonPath() Else GetConfig = otherwise
End Function

Public Function XLPyCommand() As String
    XLPyCommand = """" & ServerPythonPath() & """ -P -c ""from xlplan.excel.server import serve; serve('$(CLSID)')"""
End Function

Public Sub Auto_Open()
#If Mac Then
    ' There are no functions to describe. Compiler constants may be 1, which Not leaves true, so no #If uses it.
#Else
    Later 0, "XlplanDescribe"
#End If
End Sub

Public Sub XlplanDescribe()
    ' Excel takes descriptions only while a workbook is showing.
    If ActiveWorkbook Is Nothing Then
        Later 3, "XlplanDescribe"
        Exit Sub
    End If
    ' The functions work without them, so start-up is not interrupted.
    On Error Resume Next
    DescribeFunctions
    ThisWorkbook.Saved = True
End Sub
