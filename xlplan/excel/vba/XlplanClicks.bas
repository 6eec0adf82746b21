Attribute VB_Name = "XlplanClicks"
' Starts Python for a button, and remembers which workbook was meant.
' xlwings' RunPython is not used: it puts the workbook's name into a shell command and runs sheets named *.py.
Option Explicit
Option Private Module

Private Const START_SECONDS As Long = 45

Private tickets As New Collection
Private books As New Collection
Private placeholder As Workbook
Private unanswered As Boolean
Private clickedAt As Date
Private doubts As Long

Public Sub XlplanOnClick(control As IRibbonControl)
    On Error GoTo failed
    Press control.Tag
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "xlplan"
    DropPlaceholder
End Sub

' Returns the ticket. The self-test comes in here, because only the ribbon can make an IRibbonControl.
Public Function Press(ByVal button As String) As String
    Dim book As Workbook
    RequirePlain button
    If LCase$(ThisWorkbook.Name) <> ADDIN_NAME Then Refuse "The add-in's file must be called " & ADDIN_NAME & "."
    If InProtectedView() Then
        ' ActiveWorkbook may be another one, behind this window. Stop would end that one's solve.
        If button = "stop" Or NeedsBook(button) Then
            Refuse "This window is in Protected View. Click Enable Editing, or go to the workbook that you mean."
        End If
    Else
        Set book = ActiveWorkbook
    End If
    If book Is Nothing Then
        If NeedsBook(button) Then Refuse "Open a workbook first. If it is in Protected View, click Enable Editing."
        ' xlwings reaches Excel through a workbook's window.
        Set placeholder = Workbooks.Add
        Set book = placeholder
    End If
    StartPython button & " " & TicketOf(book)
    Application.StatusBar = "xlplan: starting"
    unanswered = True
    doubts = 0
    clickedAt = Now
    Later START_SECONDS, "XlplanWatch"
    Press = TicketOf(book)
End Function

Private Function NeedsBook(ByVal button As String) As Boolean
    NeedsBook = (InStr(BOOKLESS_BUTTONS, " " & Split(button, ".")(0) & " ") = 0)
End Function

' Bound late, because Excel for Mac may lack the property.
Private Function InProtectedView() As Boolean
    Dim host As Object, shown As Object
    Set host = Application
    On Error Resume Next
    Set shown = host.ActiveProtectedViewWindow
    InProtectedView = Not (shown Is Nothing)
End Function

Private Sub StartPython(ByVal request As String)
    On Error GoTo failed
    ' -P keeps the working folder, which may be a workbook's, off Python's import path.
#If Mac Then
    If AppleScriptTask("xlplan.applescript", "StartXlplan", request) <> "started" Then GoTo failed
#Else
    CreateObject("WScript.Shell").Run """" & PythonPath() & """ -P -m xlplan.excel " & request, 0, False
#End If
    Exit Sub
failed:
    Refuse "Python could not be started (" & PythonPath() & "). In a terminal, run: xlplan addin status"
End Sub

' Python that fails on starting can tell nobody, so its silence is watched for.
Public Sub XlplanWatch()
    If Not unanswered Or DateDiff("s", clickedAt, Now) < START_SECONDS - 1 Then Exit Sub
    doubts = doubts + 1
    If doubts = 1 Then
        ' Excel may itself have been too busy to listen.
        Later 5, "XlplanWatch"
    Else
        unanswered = False
        Application.StatusBar = False
        MsgBox "Python has not answered. In a terminal, run: xlplan addin status", vbExclamation, "xlplan"
    End If
End Sub

Public Sub NoteAnswer()
    unanswered = False
End Sub

Public Sub Later(ByVal seconds As Long, ByVal macro As String)
    Application.OnTime DateAdd("s", seconds, Now), "'" & ThisWorkbook.Name & "'!" & macro
End Sub

' A ticket stands for one open workbook, whatever it is called or saved as later.
Private Function TicketOf(ByVal book As Workbook) As String
    Dim at As Long
    For at = 1 To books.Count
        If IsBook(at, book) Then
            TicketOf = tickets(at)
            Exit Function
        End If
    Next at
    TicketOf = Hex$(CLng(Date)) & "-" & Hex$(CLng(Timer * 100)) & "-" & (books.Count + 1)
    tickets.Add TicketOf
    books.Add book
End Function

' What is left of a closed workbook may fail at a touch.
Private Function IsBook(ByVal at As Long, ByVal book As Workbook) As Boolean
    On Error Resume Next
    IsBook = (books(at) Is book)
End Function

Public Function TicketNumber(ByVal ticket As String) As Long
    Dim at As Long
    For at = 1 To tickets.Count
        If tickets(at) = ticket Then TicketNumber = at
    Next at
End Function

' Nothing once the workbook has been closed.
Public Function BookOf(ByVal ticket As String) As Workbook
    Dim book As Workbook
    If TicketNumber(ticket) = 0 Then Exit Function
    For Each book In Workbooks
        If IsBook(TicketNumber(ticket), book) Then Set BookOf = book
    Next book
End Function

' Opens a workbook that Python has written as a new, unsaved one.
Public Sub OpenAsNew(ByVal ticket As String, ByVal stem As String)
    NoteOpened ticket, Workbooks.Add(HandedFile(stem))
    DropPlaceholder
End Sub

Public Sub DropPlaceholder()
    ' The analyst may have closed it already.
    On Error Resume Next
    If Not placeholder Is Nothing Then
        If placeholder.Saved And placeholder.Path = "" Then placeholder.Close False
    End If
    Set placeholder = Nothing
End Sub

' Only .xlsx files in xlplan's private folder are ever opened, whoever calls.
Public Function HandedFile(ByVal stem As String) As String
    RequirePlain stem
    HandedFile = HandoverFolder() & stem & ".xlsx"
End Function

Private Sub RequirePlain(ByVal word As String)
    If word = "" Or word Like "*[!a-z0-9._-]*" Then Refuse "That is not one of xlplan's requests."
End Sub

' A failure that the analyst can put right, as against a fault.
Public Sub Refuse(ByVal message As String)
    Err.Raise REFUSAL, "xlplan", message
End Sub
