Attribute VB_Name = "XlplanOrders"
' Carries out a job's changes, which Python hands over as a sheet of orders (see orders.py).
' It is all one macro, so the analyst cannot type halfway through, and Excel's settings are restored
' whatever becomes of Python. Every order is vetted, and every report brought in as a draft, before the first change.
Option Explicit
Option Private Module

Private Const VERB As Long = 1
Private Const SUBJECT As Long = 2
Private Const DETAIL As Long = 3
Private Const AT_ROW As Long = 4
Private Const REPLACES As Long = 4
Private Const AT_COLUMN As Long = 5
Private Const RUN_LENGTH As Long = 6
Private Const XLSX_ROWS As Long = 1048576

Private ordersBook As Workbook
Private reportsBook As Workbook
Private orders As Variant
Private underWay As Long ' the row of the order being carried out, or 0 while nothing has changed
Private notes As String

' Returns notes on what was left undone. After a failure the first is stopped/row/rows taken back/reason.
Public Function ApplyOrders(ByVal book As Workbook, ByVal stem As String) As String
    Dim screenWas As Boolean, alertsWere As Boolean, eventsWere As Boolean, calculationWas As Long
    Dim front As Workbook, shown As Object, failure As Long, reason As String, undone As String
    screenWas = Application.ScreenUpdating
    alertsWere = Application.DisplayAlerts
    eventsWere = Application.EnableEvents
    calculationWas = Application.Calculation
    Set front = ActiveWorkbook
    Set shown = book.ActiveSheet
    notes = ""
    underWay = 0

    Attempt book, stem, failure, reason

    On Error Resume Next
    DropDrafts book
    If failure <> 0 Then
        undone = UndoRenames(book)
        shown.Activate
    End If
    orders = Empty
    If Not reportsBook Is Nothing Then reportsBook.Close False
    If Not ordersBook Is Nothing Then ordersBook.Close False
    Set reportsBook = Nothing
    Set ordersBook = Nothing
    If Not front Is Nothing Then front.Activate
    Application.Calculation = calculationWas
    If calculationWas = xlCalculationManual Then Application.Calculate
    Application.EnableEvents = eventsWere
    Application.DisplayAlerts = alertsWere
    Application.ScreenUpdating = screenWas
    On Error GoTo 0

    If failure = REFUSAL And underWay = 0 Then Refuse reason
    If failure <> 0 Then notes = "stopped/" & underWay & "/" & undone & "/" & Replace(reason, "\", "/") & "\" & notes
    ApplyOrders = notes
End Function

Public Sub AddNote(ByVal note As String)
    If InStr(notes, note) = 0 Then notes = notes & IIf(notes = "", "", "\") & note
End Sub

' Err cannot be read after the call instead: it may still hold an error that was expected and passed over.
Private Sub Attempt(ByVal book As Workbook, ByVal stem As String, ByRef failure As Long, ByRef reason As String)
    On Error GoTo failed
    CarryOut book, stem
    Exit Sub
failed:
    failure = Err.Number
    reason = Err.Description
End Sub

Private Sub CarryOut(ByVal book As Workbook, ByVal stem As String)
    Dim markFormula As String, at As Long, sheetName As String, draftNames() As String
    Application.ScreenUpdating = False
    Application.DisplayAlerts = False
    Application.EnableEvents = False
    Application.Calculation = xlCalculationManual
    Set ordersBook = OpenHanded(stem & "-orders")
    orders = ordersBook.Worksheets(1).UsedRange.Value2
    ' Conditional formats take their formula in Excel's own language.
    markFormula = ordersBook.Worksheets(1).Cells(1, RUN_LENGTH).FormulaLocal
    For at = 2 To UBound(orders, 1)
        Vet book, at
    Next at
    ReDim draftNames(1 To UBound(orders, 1))
    For at = 2 To UBound(orders, 1)
        If BringsSheet(at) Then
            If reportsBook Is Nothing Then Set reportsBook = OpenHanded(stem & "-reports")
            draftNames(at) = BringDraft(book, reportsBook.Worksheets(orders(at, SUBJECT)))
        End If
    Next at
    For at = 2 To UBound(orders, 1)
        underWay = at
        sheetName = orders(at, SUBJECT)
        Select Case orders(at, VERB)
            Case "edit"
                PutValues EditedCells(book, at), at
            Case "rename"
                book.Sheets(sheetName).Name = orders(at, DETAIL)
            Case "unmark"
                ClearMarks book
            Case "mark"
                AddMarks SheetCalled(book, sheetName), orders(at, DETAIL), orders(at, AT_ROW), markFormula
            Case "report", "input"
                PlaceDraft book.Worksheets(draftNames(at)), sheetName, orders(at, DETAIL)
            Case "retire"
                Retire SheetCalled(book, sheetName)
            Case "show"
                ShowSheet book.Worksheets(sheetName)
        End Select
    Next at
End Sub

Private Function BringsSheet(ByVal at As Long) As Boolean
    BringsSheet = (orders(at, VERB) = "report" Or orders(at, VERB) = "input")
End Function

' A sheet that made way for one that never came gets its name back. Returns the rows of those orders.
Private Function UndoRenames(ByVal book As Workbook) As String
    Dim at As Long
    For at = underWay - 1 To 2 Step -1
        If orders(at, VERB) = "rename" Then
            If RenamedBack(book, at) Then UndoRenames = UndoRenames & " " & at
        End If
    Next at
End Function

Private Function RenamedBack(ByVal book As Workbook, ByVal at As Long) As Boolean
    On Error GoTo failed
    If Not orders(at, REPLACES) Or Not SheetCalled(book, orders(at, SUBJECT)) Is Nothing Then Exit Function
    book.Sheets(orders(at, DETAIL)).Name = orders(at, SUBJECT)
    RenamedBack = True
failed:
End Function

Private Function OpenHanded(ByVal stem As String) As Workbook
    Set OpenHanded = Workbooks.Open(Filename:=HandedFile(stem), UpdateLinks:=0, ReadOnly:=True, AddToMru:=False)
End Function

Private Sub Vet(ByVal book As Workbook, ByVal at As Long)
    Dim sheet As Object, called As String
    Set sheet = SheetCalled(book, orders(at, SUBJECT))
    called = "The sheet """ & orders(at, SUBJECT) & """"
    If BringsSheet(at) Then VetFormat book
    Select Case orders(at, VERB)
        Case "edit"
            If sheet Is Nothing Then Refuse called & " is gone."
            If sheet.ProtectContents And AnyCell(EditedCells(book, at).Locked) Then RefuseProtected called
            If AnyCell(EditedCells(book, at).HasFormula) Then Refuse called & " has a formula in the way."
        Case "rename"
            If sheet Is Nothing Then Refuse called & " is gone."
            If book.ProtectStructure Then RefuseProtected "The workbook"
        Case "report"
            If book.ProtectStructure Then RefuseProtected "The workbook"
            If sheet Is Nothing Then Exit Sub
            If TypeName(sheet) <> "Worksheet" Then Refuse called & " is not xlplan's. Rename it."
            If Not IsOwn(sheet) Then Refuse called & " is not xlplan's. Rename it."
            VetReport sheet, called
        Case "input"
            If book.ProtectStructure Then RefuseProtected "The workbook"
            If sheet Is Nothing Or Not orders(at, REPLACES) Then Exit Sub
            VetReport sheet, called
        Case "retire"
            If sheet Is Nothing Then Exit Sub
            If book.ProtectStructure Then RefuseProtected "The workbook"
            If IsOwn(sheet) Then VetReport sheet, called
    End Select
End Sub

' Excel copies no sheet into a workbook with a smaller grid. The grid stays small after Save As, until it is reopened.
Private Sub VetFormat(ByVal book As Workbook)
    If book.Worksheets.Count = 0 Then Exit Sub
    If book.Worksheets(1).Rows.Count < XLSX_ROWS Then
        Refuse "The workbook is in compatibility mode (.xls), so it cannot take new sheets. Nothing was changed. " & _
            "Save it as .xlsx, close it and open it again."
    End If
End Sub

Private Sub VetReport(ByVal sheet As Worksheet, ByVal called As String)
    If sheet.ProtectContents Then RefuseProtected called
    If sheet.PivotTables.Count > 0 Then
        Refuse called & " holds a pivot table of yours, which new results would remove. Move it, or rename the sheet."
    End If
End Sub

Private Sub RefuseProtected(ByVal what As String)
    Refuse what & " is protected. Unprotect it on the Review tab."
End Sub

Public Function SheetCalled(ByVal book As Workbook, ByVal sheetName As String) As Object
    On Error Resume Next
    Set SheetCalled = book.Sheets(sheetName)
End Function

Private Function EditedCells(ByVal book As Workbook, ByVal at As Long) As Range
    Set EditedCells = book.Worksheets(orders(at, SUBJECT)).Cells(orders(at, AT_ROW), orders(at, AT_COLUMN)) _
        .Resize(orders(at, RUN_LENGTH), 1)
End Function

Private Sub PutValues(ByVal block As Range, ByVal first As Long)
    Dim values() As Variant, written As Variant, r As Long
    ReDim values(1 To block.Rows.Count, 1 To 1)
    For r = 1 To UBound(values, 1)
        values(r, 1) = AsTyped(orders(first + r - 1, DETAIL))
    Next r
    block.Value2 = values
    ' A filter scrambles a block, and a cell formatted as text may keep a number as text.
    written = AsTable(block.Value2)
    For r = 1 To UBound(values, 1)
        If Not Same(written(r, 1), orders(first + r - 1, DETAIL)) Then PutValue block.Cells(r, 1), values(r, 1)
    Next r
End Sub

Private Sub PutValue(ByVal cell As Range, ByVal value As Variant)
    Dim wasText As Boolean
    wasText = (cell.NumberFormat = "@")
    If wasText Then cell.NumberFormat = "General"
    cell.Value2 = value
    If wasText Then cell.NumberFormat = "@"
End Sub

' The apostrophe keeps 007, 10-15 and =x as text.
Private Function AsTyped(ByVal value As Variant) As Variant
    If VarType(value) = vbString Then AsTyped = "'" & value Else AsTyped = value
End Function

Private Function Same(ByVal one As Variant, ByVal other As Variant) As Boolean
    If VarType(one) = VarType(other) Then Same = (one = other)
End Function

Private Sub ShowSheet(ByVal sheet As Worksheet)
    If sheet.Visible <> xlSheetVisible Then sheet.Visible = xlSheetVisible
    ' The work is done by now, and a hidden window cannot come forward.
    On Error Resume Next
    sheet.Parent.Activate
    sheet.Activate
End Sub
