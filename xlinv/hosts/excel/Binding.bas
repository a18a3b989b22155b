' A call that was saved by its bare name, or by another program, may show #NAME? until it is entered again.
Option Explicit
Option Private Module

' The cells whose formulas call INV_ functions. Excel does not search a protected sheet.
Public Function XlinvCalls(ByVal book As Object) As Collection
    Dim calls As New Collection
    Dim sheet As Object, formulas As Object, area As Object
    For Each sheet In book.Worksheets
        Set formulas = FormulaCells(sheet)
        If Not formulas Is Nothing Then
            For Each area In formulas.Areas
                AddCalls area, calls
            Next area
        End If
    Next sheet
    Set XlinvCalls = calls
End Function

' Saved values hide the fault until the first edit, so one call is calculated. IFERROR hides it too, so all are entered.
Public Sub XlinvRebind(ByVal book As Object)
    Dim calls As Collection
    Dim cell As Object
    Dim wasSaved As Boolean
    On Error GoTo failed
    wasSaved = book.Saved
    Set calls = XlinvCalls(book)
    For Each cell In calls
        If UCase$(Left$(cell.Formula, 5)) = "=INV_" Then
            If cell.HasArray Then cell.CurrentArray.Calculate Else cell.Calculate
            Exit For
        End If
    Next cell
    If XlinvUnknown(calls) > 0 Then
        For Each cell In calls
            EnterAgain cell
        Next cell
    End If
    book.Saved = wasSaved
failed:
End Sub

' How many of these cells show #NAME?.
Public Function XlinvUnknown(ByVal calls As Collection) As Long
    Dim cell As Object
    Dim unknown As Long
    For Each cell In calls
        If IsError(cell.Value2) Then
            If CStr(cell.Value2) = CStr(CVErr(xlErrName)) Then unknown = unknown + 1
        End If
    Next cell
    XlinvUnknown = unknown
End Function

Private Function FormulaCells(ByVal sheet As Object) As Object
    On Error GoTo none
    Set FormulaCells = sheet.Cells.SpecialCells(xlCellTypeFormulas)
none:
End Function

Private Sub AddCalls(ByVal area As Object, ByVal calls As Collection)
    Dim formulas As Variant
    Dim r As Long, c As Long
    formulas = area.Formula
    If Not IsArray(formulas) Then
        If IsCall(area, 1, 1, formulas) Then calls.Add area
        Exit Sub
    End If
    For r = 1 To UBound(formulas, 1)
        For c = 1 To UBound(formulas, 2)
            If IsCall(area, r, c, formulas(r, c)) Then calls.Add area.Cells(r, c)
        Next c
    Next r
End Sub

' An array formula counts once, in its first cell.
Private Function IsCall(ByVal area As Object, ByVal r As Long, ByVal c As Long, ByVal formula As String) As Boolean
    Dim cell As Object
    If InStr(1, formula, "INV_", vbTextCompare) = 0 Then Exit Function
    If Not XlinvIsCall(UCase$(formula)) Then Exit Function
    Set cell = area.Cells(r, c)
    If cell.HasArray Then IsCall = cell.Address = cell.CurrentArray.Cells(1, 1).Address Else IsCall = True
End Function

' A cell that Excel refuses stays as it was. Before Excel 2021 there is no Formula2, and nothing spills.
Private Sub EnterAgain(ByVal cell As Object)
    On Error GoTo refused
    If cell.HasArray Then
        cell.CurrentArray.FormulaArray = Bare(cell.FormulaArray)
    ElseIf HasSpills(cell) Then
        cell.Formula2 = Bare(cell.Formula2)
    Else
        cell.Formula = Bare(cell.Formula)
    End If
refused:
End Sub

Private Function HasSpills(ByVal cell As Object) As Boolean
    On Error GoTo older
    HasSpills = Len(cell.Formula2) > 0
older:
End Function

' Without what Office.js, Excel itself or LibreOffice put before a name.
Private Function Bare(ByVal formula As String) As String
    Dim prefix As Variant
    For Each prefix In Array("_xldudf_", "_xludf.", "_xll.", "xlinv.Functions.")
        formula = Replace(formula, prefix & "INV_", "INV_", 1, -1, vbTextCompare)
    Next prefix
    Bare = formula
End Function
