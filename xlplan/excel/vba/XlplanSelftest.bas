Attribute VB_Name = "XlplanSelftest"
' The hands and eyes of `xlplan selftest` (see selftest/desk.py). A workbook is named by its place among those
' that the self-test made, so no request can reach one of the analyst's.
Option Explicit
Option Private Module

Private running As Boolean
Private ownBooks As New Collection
Private awaited As New Collection
Private heard As New Collection
Private otherClicks As Long
Private frontWas As Workbook
Private calculationWas As Long
Private lastRequest As String
Private lastReply As String

' A request that comes again is answered from memory, after the `skip` letters that have arrived.
Public Function XlplanSelftestAsk(ByVal request As String, ByVal skip As String, ByVal question As String, _
        ByVal number As String, ByVal detail As String) As String
    If request <> lastRequest Then
        lastRequest = request
        lastReply = ""
        lastReply = Attempted(question, number, detail) & ANSWER_END
    End If
    XlplanSelftestAsk = Mid$(lastReply, CLng(skip) + 1)
End Function

Private Function Attempted(ByVal question As String, ByVal number As String, ByVal detail As String) As String
    On Error GoTo failed
    If question <> "hello" And question <> "begin" And Not running Then Refuse "No self-test is running."
    If number = "" Then
        Attempted = "done:" & AboutExcel(question, detail)
    Else
        Attempted = "done:" & AboutBook(question, ownBooks(CLng(number)), detail)
    End If
    Exit Function
failed:
    Attempted = "failed:" & Err.Description
End Function

' Takes the message of a click that the self-test made, which would otherwise wait in a box.
Public Function Overheard(ByVal ticket As String, ByVal message As String) As Boolean
    Dim at As Long
    at = AwaitedAt(ticket)
    If at = 0 Then
        otherClicks = otherClicks + 1
        Exit Function
    End If
    awaited.Remove at
    heard.Add Array(ticket, message)
    Overheard = True
End Function

' A workbook that one of the self-test's clicks opens is the self-test's.
Public Sub NoteOpened(ByVal ticket As String, ByVal book As Workbook)
    If running And AwaitedAt(ticket) > 0 Then ownBooks.Add book
End Sub

Private Function AwaitedAt(ByVal ticket As String) As Long
    Dim at As Long
    For at = 1 To awaited.Count
        If awaited(at) = ticket Then AwaitedAt = at
    Next at
End Function

Private Function AboutExcel(ByVal question As String, ByVal detail As String) As String
    Select Case question
        Case "hello"
            AboutExcel = XLPLAN_VERSION
        Case "begin"
            BeginTest
            AboutExcel = ExcelVersion()
        Case "blank"
            ownBooks.Add Workbooks.Add
            AboutExcel = CStr(ownBooks.Count)
        Case "count"
            AboutExcel = CStr(ownBooks.Count)
        Case "heard"
            AboutExcel = NextHeard(detail)
        Case "status"
            If VarType(Application.StatusBar) = vbString Then AboutExcel = Application.StatusBar
        Case "settings"
            AboutExcel = "calculation " & Application.Calculation & ", events " & Abs(CLng(Application.EnableEvents))
        Case "manual"
            If calculationWas = 0 Then calculationWas = Application.Calculation
            Application.Calculation = xlCalculationManual
        Case "tidy"
            Tidy
        Case "end"
            EndTest
            AboutExcel = CStr(otherClicks)
        Case Else
            Refuse "That is not one of the self-test's requests."
    End Select
End Function

Private Function AboutBook(ByVal question As String, ByVal book As Workbook, ByVal detail As String) As String
    Dim parts As Variant
    ' A sheet, a cell and what to type.
    parts = Split(detail, "\", 3)
    Select Case question
        Case "press"
            book.Activate
            If Not IsInFront(book) Then Refuse "Another window stayed in front, so nothing was clicked."
            AboutBook = Press(detail)
            awaited.Add AboutBook
            ' The self-test keeps its own watch, which shows no box.
            NoteAnswer
        Case "front"
            If IsInFront(book) Then AboutBook = "yes"
        Case "path"
            AboutBook = book.Path
        Case "showing"
            AboutBook = book.ActiveSheet.Name
        Case "sheets"
            AboutBook = SheetList(book)
        Case "add"
            book.Worksheets.Add(After:=book.Sheets(book.Sheets.Count)).Name = detail
        Case "type"
            book.Worksheets(parts(0)).Range(parts(1)).Formula = parts(2)
        Case "value"
            AboutBook = Spelt(book.Worksheets(parts(0)).Range(parts(1)).Value2)
        Case "colour"
            AboutBook = CStr(book.Worksheets(parts(0)).Range(parts(1)).DisplayFormat.Interior.Color)
        Case "links"
            AboutBook = LinkTargets(book.Worksheets(detail))
        Case "linked"
            If IsArray(book.LinkSources(xlExcelLinks)) Then AboutBook = "yes"
        Case "charts"
            AboutBook = ChartFacts(book)
        Case "close"
            book.Close False
        Case Else
            Refuse "That is not one of the self-test's requests."
    End Select
End Function

Private Function IsInFront(ByVal book As Workbook) As Boolean
    If Not ActiveWorkbook Is Nothing Then IsInFront = (ActiveWorkbook Is book)
End Function

Private Sub BeginTest()
    Dim book As Workbook
    ' An earlier self-test may have been cut short.
    If running Then EndTest
    Set frontWas = ActiveWorkbook
    Set heard = New Collection
    otherClicks = 0
    running = True
    ' xlwings reaches Excel through a workbook's window, so the first stays until the end.
    Set book = Workbooks.Add
    ownBooks.Add book
    book.Worksheets(1).Range("A1").Value2 = "xlplan is testing itself. Leave Excel alone until this workbook closes."
    For Each book In Workbooks
        If LCase$(book.FullName) = LCase$(HandedFile("xlplan-selftest")) Then ownBooks.Add book
    Next book
End Sub

Private Sub Tidy()
    Dim at As Long
    If calculationWas <> 0 Then Application.Calculation = calculationWas
    calculationWas = 0
    For at = 2 To ownBooks.Count
        CloseOwn at
    Next at
End Sub

Private Sub EndTest()
    Tidy
    CloseOwn 1
    Set ownBooks = New Collection
    running = False
    Application.StatusBar = False
    ' It may have been closed meanwhile.
    On Error Resume Next
    If Not frontWas Is Nothing Then frontWas.Activate
    Set frontWas = Nothing
End Sub

Private Sub CloseOwn(ByVal at As Long)
    Dim book As Workbook, found As Workbook
    ' What is left of a closed workbook may fail at a touch.
    On Error GoTo gone
    For Each book In Workbooks
        If book Is ownBooks(at) Then Set found = book
    Next book
    If Not found Is Nothing Then found.Close False
gone:
End Sub

Private Function ExcelVersion() As String
    ' A version that lacks one of these still gives the others.
    On Error Resume Next
    ExcelVersion = Application.Version
    ExcelVersion = ExcelVersion & ", build " & Application.Build
    ExcelVersion = ExcelVersion & ", on " & Application.OperatingSystem
    ExcelVersion = ExcelVersion & ", country code " & Application.International(xlCountryCode)
    ExcelVersion = ExcelVersion & ", decimal sign " & Application.International(xlDecimalSeparator)
End Function

Private Function NextHeard(ByVal ticket As String) As String
    Dim at As Long, entry As Variant
    For at = 1 To heard.Count
        entry = heard(at)
        If entry(0) = ticket Then
            NextHeard = "said " & entry(1)
            heard.Remove at
            Exit Function
        End If
    Next at
End Function

' Str$ writes a point in every language.
Private Function Spelt(ByVal value As Variant) As String
    If VarType(value) = vbDouble Then Spelt = "n" & Str$(value) Else Spelt = "t" & CStr(value)
End Function

Private Function LinkTargets(ByVal sheet As Worksheet) As String
    Dim link As Hyperlink
    For Each link In sheet.Hyperlinks
        LinkTargets = LinkTargets & "\" & link.SubAddress
    Next link
End Function

' For each chart: its sheet, its corner, and the formulas of its series.
Private Function ChartFacts(ByVal book As Workbook) As String
    Dim sheet As Worksheet, holder As ChartObject, at As Long, k As Long
    For Each sheet In book.Worksheets
        For at = 1 To sheet.ChartObjects.Count
            Set holder = sheet.ChartObjects(at)
            ChartFacts = ChartFacts & "\" & sheet.Name & "/" & CLng(holder.Left) & "/" & CLng(holder.Top) & "/"
            For k = 1 To holder.Chart.SeriesCollection.Count
                ChartFacts = ChartFacts & holder.Chart.SeriesCollection(k).Formula
            Next k
        Next at
    Next sheet
End Function
