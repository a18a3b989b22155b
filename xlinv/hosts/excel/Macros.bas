' What a user can run. Excel does not list an add-in's macros, so the name has to be typed.
Option Explicit

' Alt+F8, XlinvRepair, Run.
Public Sub XlinvRepair()
    Dim calls As Collection
    Dim isRelinked As Boolean
    Dim refusal As String
    If ActiveWorkbook Is Nothing Then Exit Sub
    isRelinked = XlinvRelink(ActiveWorkbook)
    refusal = XlinvRebind(ActiveWorkbook)
    Set calls = XlinvCalls(ActiveWorkbook)
    If Not isRelinked Then
        MsgBox "The formulas could not be repaired. Unprotect the sheets and try again.", vbExclamation, "xlinv"
    ElseIf refusal <> "" Then
        MsgBox refusal, vbExclamation, "xlinv"
    ElseIf XlinvUnknown(calls).Count > 0 Then
        MsgBox "INV_ formulas that still show #NAME?: " & XlinvAddresses(XlinvUnknown(calls)) & ". Check the names " & _
            "in them. If those are right, close Excel and run ""xlinv install excel"" again.", vbExclamation, "xlinv"
    ElseIf HasProtectedSheet(ActiveWorkbook) Then
        MsgBox "Protected sheets could not be checked. Unprotect them and try again.", vbExclamation, "xlinv"
    ElseIf calls.Count = 0 Then
        MsgBox "This workbook has no INV_ formula.", vbInformation, "xlinv"
    Else
        MsgBox "The INV_ formulas of this workbook use your own xlinv.", vbInformation, "xlinv"
    End If
End Sub

Private Function HasProtectedSheet(ByVal book As Object) As Boolean
    Dim sheet As Object
    For Each sheet In book.Worksheets
        If sheet.ProtectContents Then HasProtectedSheet = True
    Next sheet
End Function
