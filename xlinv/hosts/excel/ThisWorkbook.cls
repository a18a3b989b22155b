Option Explicit

Private WithEvents host As Application
Private described As Boolean

Private Sub Workbook_Open()
    Dim book As Workbook
    Set host = Application
    For Each book In Application.Workbooks
        Adopt book
    Next book
    Describe
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    Adopt Wb
End Sub

' An Excel that a program drives has nobody to close a message.
Private Sub Adopt(ByVal book As Workbook)
    Dim refusal As String
    XlinvRelink book
    refusal = XlinvRebind(book)
    If refusal = "" Then Exit Sub
    If Application.Visible And Application.DisplayAlerts Then MsgBox refusal, vbExclamation, "xlinv"
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    Describe
End Sub

' Excel refuses help texts while no workbook is visible, so this is tried until it works.
Private Sub Describe()
    If described Then Exit Sub
    On Error GoTo later
    XlinvDescribe
    described = True
later:
    ThisWorkbook.Saved = True
End Sub
