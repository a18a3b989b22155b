' The values of a call's arguments.
Option Explicit
Option Private Module

' Numbers up to vbObjectError + 512 are reserved for the system.
Public Const XLINV_BAD_ARGUMENT As Long = vbObjectError + 1002

' Single whole columns end together, at pairedHeight, so that labels and values stay in pairs.
Public Function XlinvValues(ByRef argument As Variant, ByVal pairedHeight As Long, ByVal is1904 As Boolean) As Variant
    Dim area As Range
    If Not IsObject(argument) Then
        XlinvValues = argument
        Exit Function
    End If
    If argument.Areas.Count > 1 Then
        Err.Raise XLINV_BAD_ARGUMENT, "xlinv", "A range in several parts cannot be read. Join the parts with HSTACK or VSTACK."
    End If
    If IsWholeColumn(argument) Then Set area = argument.Resize(pairedHeight, 1) Else Set area = Filled(argument)
    ' Value2, because Value rounds cells that are formatted as currency.
    If is1904 Then XlinvValues = WithDates(area.Value2, area.Value) Else XlinvValues = area.Value2
End Function

Public Function XlinvLongestColumn(ByRef arguments As Variant) As Long
    Dim position As Long, height As Long, longest As Long
    For position = LBound(arguments) To UBound(arguments)
        If IsWholeColumn(arguments(position)) Then
            height = Filled(arguments(position)).Rows.Count
            If height > longest Then longest = height
        End If
    Next position
    XlinvLongestColumn = longest
End Function

Private Function IsWholeColumn(ByRef argument As Variant) As Boolean
    If Not IsObject(argument) Then Exit Function
    IsWholeColumn = argument.Columns.Count = 1 And argument.Row + argument.Rows.Count > argument.Worksheet.Rows.Count
End Function

' Whole columns and whole rows end at their last value. Any other range keeps its size, so that results line up.
Private Function Filled(ByVal area As Range) As Range
    Dim used As Range
    Dim height As Long, breadth As Long
    height = area.Rows.Count
    breadth = area.Columns.Count
    Set used = area.Worksheet.UsedRange
    If area.Column + breadth > area.Worksheet.Columns.Count Then
        breadth = used.Column + used.Columns.Count - area.Column
        If breadth < 1 Then breadth = 1
    End If
    If area.Row + height > area.Worksheet.Rows.Count Then
        height = used.Row + used.Rows.Count - area.Row
        If height > 1 Then height = LastFilledRow(area.Resize(height, breadth).Value2) Else height = 1
    End If
    Set Filled = area.Resize(height, breadth)
End Function

Private Function LastFilledRow(ByRef cells As Variant) As Long
    Dim r As Long, c As Long
    For r = UBound(cells, 1) To 2 Step -1
        For c = 1 To UBound(cells, 2)
            If Not IsEmpty(cells(r, c)) Then
                LastFilledRow = r
                Exit Function
            End If
        Next c
    Next r
    LastFilledRow = 1
End Function

' Python would count a bare number from 1900, so each cell that is formatted as a date goes as a date.
Private Function WithDates(ByVal cells As Variant, ByRef formatted As Variant) As Variant
    Dim r As Long, c As Long
    If IsArray(cells) Then
        For c = 1 To UBound(cells, 2)
            For r = 1 To UBound(cells, 1)
                If VarType(formatted(r, c)) = vbDate Then cells(r, c) = formatted(r, c)
            Next r
        Next c
    ElseIf VarType(formatted) = vbDate Then
        cells = formatted
    End If
    WithDates = cells
End Function
