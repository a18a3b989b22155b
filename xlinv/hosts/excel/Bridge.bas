' Carries a call to Python and its answer back. Nothing here reads a setting from a workbook, a folder or the user.
Option Explicit
Option Private Module

' Numbers up to vbObjectError + 512 are reserved for the system.
Private Const NO_PYTHON As Long = vbObjectError + 1001
Private Const LONGEST_TEXT As Long = 255
Private Const SECONDS_BETWEEN_TRIES As Long = 10

Private system As New Native

Public Function XlinvCall(ByVal formulaName As String, ByVal spills As Boolean, ByRef arguments As Variant) As Variant
    Dim position As Long, pairedHeight As Long
    Dim cells() As Variant
    Dim is1904 As Boolean
    On Error GoTo failed
    If spills Then
        If InFunctionWizard() Then
            XlinvCall = Array(CVErr(xlErrNA), "This is calculated when you choose OK.")
            Exit Function
        End If
    End If
    is1904 = CountsFrom1904()
    pairedHeight = XlinvLongestColumn(arguments)
    ReDim cells(LBound(arguments) To UBound(arguments))
    For position = LBound(arguments) To UBound(arguments)
        cells(position) = XlinvValues(arguments(position), pairedHeight, is1904)
    Next position
    ' No workbook is passed, or xlwings would run Python code that is embedded in it.
    XlinvCall = WithErrors(Server().CallUDF("xlinv.hosts.excel.udfs_" & IIf(is1904, "1904", "1900"), formulaName, cells))
    Exit Function
failed:
    If spills Then
        XlinvCall = Array(CVErr(xlErrValue), Reason(Err.Number, Err.Description))
    Else
        XlinvCall = CVErr(xlErrValue)
    End If
End Function

Public Function XlinvGiven(Optional ByRef argument As Variant) As Variant
    If IsMissing(argument) Then
        XlinvGiven = Empty
    ElseIf IsObject(argument) Then
        Set XlinvGiven = argument
    Else
        XlinvGiven = argument
    End If
End Function

Private Function Reason(ByVal number As Long, ByVal description As String) As String
    If number = NO_PYTHON Or number = XLINV_BAD_ARGUMENT Then
        Reason = Left$(description, LONGEST_TEXT)
    Else
        ' xlwings' DLL turns a Python traceback upside down, so the error comes first.
        Reason = Left$("xlinv failed. Run ""xlinv doctor"" in a terminal. " & Split(description & vbLf, vbLf)(0), LONGEST_TEXT)
    End If
End Function

' The wizard calls at every key that is typed in it. It greys out the toolbar, but so does opening a workbook.
Private Function InFunctionWizard() As Boolean
    On Error GoTo unknown
    If system.IsArgumentDialogActive() Then InFunctionWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
unknown:
End Function

' A call from a macro has no cell, and may be meant for any open workbook. A guess could move dates by four years.
Private Function CountsFrom1904() As Boolean
    Dim book As Object
    Dim from1904 As Long
    Set book = CallingBook()
    If Not book Is Nothing Then
        CountsFrom1904 = book.Date1904
        Exit Function
    End If
    For Each book In Application.Workbooks
        If book.Date1904 Then from1904 = from1904 + 1
    Next book
    If from1904 > 0 And from1904 < Application.Workbooks.Count Then
        Err.Raise XLINV_BAD_ARGUMENT, "xlinv", "Some open workbooks count dates from 1904 and some from 1900, " & _
            "and Excel does not say which one is calling. Close the others."
    End If
    CountsFrom1904 = from1904 > 0
End Function

Private Function CallingBook() As Object
    On Error GoTo notFromACell
    Set CallingBook = Application.ThisCell.Worksheet.Parent
notFromACell:
End Function

' xlwings hands back one cell as a scalar, and one row in one dimension.
Private Function WithErrors(ByVal answer As Variant) As Variant
    Dim r As Long, c As Long
    If Not IsArray(answer) Then
        answer = AsCell(answer)
    ElseIf HasColumns(answer) Then
        For c = LBound(answer, 2) To UBound(answer, 2)
            For r = LBound(answer, 1) To UBound(answer, 1)
                If VarType(answer(r, c)) = vbString Then answer(r, c) = AsCell(answer(r, c))
            Next r
        Next c
    Else
        For c = LBound(answer) To UBound(answer)
            answer(c) = AsCell(answer(c))
        Next c
    End If
    WithErrors = answer
End Function

Private Function HasColumns(ByRef cells As Variant) As Boolean
    On Error GoTo oneDimension
    HasColumns = UBound(cells, 2) >= LBound(cells, 2)
oneDimension:
End Function

Private Function AsCell(ByVal content As Variant) As Variant
    AsCell = content
    If VarType(content) <> vbString Then Exit Function
    If Left$(content, 1) <> "#" Then Exit Function
    If XlinvErrorNumber(content) <> 0 Then AsCell = CVErr(XlinvErrorNumber(content))
End Function

' The one Python that serves every workbook. It starts on the first call, and again if it has died.
Private Function Server() As Object
    Static loaded As Boolean
    Dim running As Object
    If Not loaded Then loaded = system.LoadDll(XlinvLibraryFolder())
    If Not loaded Then
        Err.Raise NO_PYTHON, "xlinv", "xlwings has changed or moved. Close Excel and run ""xlinv install excel"" again."
    End If
    Set running = system.Activate(XlinvCommand(), False)
    If running Is Nothing Then Set running = StartedPython()
    If running Is Nothing Then
        Err.Raise NO_PYTHON, "xlinv", "Python did not start. Run ""xlinv doctor"" in a terminal. " & system.Failure
    End If
    Set Server = running
End Function

' Python starts in its own folder: not in the workbook's, and with no need to spell a path that is not ASCII.
Private Function StartedPython() As Object
    Static nextTry As Date
    Dim formerFolder As String
    Dim running As Object
    If Now < nextTry Then Exit Function
    formerFolder = system.CurrentFolder()
    If system.ChangeFolder(XlinvPythonFolder()) Then Set running = system.Activate(XlinvCommand(), True)
    system.ChangeFolder formerFolder
    ' Or a thousand cells would each wait for the same failure.
    If running Is Nothing Then nextTry = DateAdd("s", SECONDS_BETWEEN_TRIES, Now)
    Set StartedPython = running
End Function
