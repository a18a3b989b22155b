' A call that was saved by its bare name, or by another program, may show #NAME? until it is entered again.
Option Explicit
Option Private Module

Private Const AS_FORMULA2 As Long = 1  ' xlReplaceFormula2, which Excel knows by name only since it has spills
Private Const MOST_NAMED As Long = 10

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
' Gives what to tell the user about calls that Excel would not take again, or "".
Public Function XlinvRebind(ByVal book As Object) As String
    Dim calls As Collection
    Dim refused As New Collection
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
    If XlinvUnknown(calls).Count > 0 Then
        For Each cell In calls
            If Not EnteredAgain(cell) Then refused.Add cell
        Next cell
    End If
    book.Saved = wasSaved
    If refused.Count > 0 Then
        XlinvRebind = "These INV_ formulas of " & book.Name & " could not be entered again, and may show #NAME?: " & _
            XlinvAddresses(refused) & ". Select each, and press F2 and then Enter, or Ctrl+Shift+Enter for an array."
    End If
failed:
End Function

' Those of these cells that show #NAME?.
Public Function XlinvUnknown(ByVal calls As Collection) As Collection
    Dim unknown As New Collection
    Dim cell As Object
    For Each cell In calls
        If ShowsNameError(cell) Then unknown.Add cell
    Next cell
    Set XlinvUnknown = unknown
End Function

Public Function XlinvAddresses(ByVal cells As Collection) As String
    Dim position As Long
    Dim named As String
    For position = 1 To IIf(cells.Count < MOST_NAMED, cells.Count, MOST_NAMED)
        named = named & ", " & cells(position).Worksheet.Name & "!" & cells(position).Address(False, False)
    Next position
    If cells.Count > MOST_NAMED Then named = named & " and " & (cells.Count - MOST_NAMED) & " more"
    XlinvAddresses = Mid$(named, 3)
End Function

Private Function ShowsNameError(ByVal cell As Object) As Boolean
    If IsError(cell.Value2) Then ShowsNameError = CStr(cell.Value2) = CStr(CVErr(xlErrName))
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
Private Function EnteredAgain(ByVal cell As Object) As Boolean
    On Error GoTo refused
    If Not cell.HasArray Then
        If HasSpills(cell) Then cell.Formula2 = Spilling(Bare(cell.Formula2)) Else cell.Formula = Bare(cell.Formula)
    ElseIf Not EnteredAsArray(cell) Then
        ReplaceNames cell.CurrentArray, HasSpills(cell)
        If ShowsNameError(cell) Then Exit Function
    End If
    EnteredAgain = True
refused:
End Function

' FormulaArray takes at most 255 characters.
Private Function EnteredAsArray(ByVal cell As Object) As Boolean
    On Error GoTo tooLong
    cell.CurrentArray.FormulaArray = Bare(cell.Formula)
    EnteredAsArray = True
tooLong:
End Function

' Replace has no such limit, and enters each formula again in which it finds the text.
Private Sub ReplaceNames(ByVal area As Object, ByVal hasFormula2 As Boolean)
    Dim prefix As Variant
    For Each prefix In Prefixes()
        If hasFormula2 Then
            area.Replace prefix & "INV_", "INV_", LookAt:=xlPart, MatchCase:=True, SearchFormat:=False, _
                ReplaceFormat:=False, FormulaVersion:=AS_FORMULA2
        Else
            area.Replace prefix & "INV_", "INV_", LookAt:=xlPart, MatchCase:=True, SearchFormat:=False, _
                ReplaceFormat:=False
        End If
    Next prefix
End Sub

Private Function HasSpills(ByVal cell As Object) As Boolean
    On Error GoTo older
    HasSpills = Len(cell.Formula2) > 0
older:
End Function

' What Office.js, Excel itself or LibreOffice put before a name, and last, nothing.
Private Function Prefixes() As Variant
    Prefixes = Array("_xldudf_", "_xludf.", "_xll.", "XLINV.FUNCTIONS.", "")
End Function

Private Function Bare(ByVal formula As String) As String
    Dim prefix As Variant
    For Each prefix In Prefixes()
        If prefix <> "" Then formula = Replace(formula, prefix & "INV_", "INV_", 1, -1, vbTextCompare)
    Next prefix
    Bare = formula
End Function

' Excel reads a call that was not saved as an array with an @ before it, which would show one cell of the result.
Private Function Spilling(ByVal formula As String) As String
    Dim formulaName As Variant
    For Each formulaName In Split(XlinvSpillingNames(), " ")
        formula = Replace(formula, "@" & formulaName & "(", formulaName & "(", 1, -1, vbTextCompare)
    Next formulaName
    Spilling = formula
End Function
