' The xlinv extension adds this module to the Standard library when LibreOffice starts, and removes it when it closes.
' VBASupport makes Calc hand over a range itself, in which a blank, a zero and an error can be told apart.
Option VBASupport 1
Option Explicit

' Each function turns rescheduling off, or LibreOffice would fit results in the middle of a calculation.

Function XlinvFailure(description As String) As Variant
    Dim reason As String, grid(0 To 0, 0 To 1) As Variant
    If IsNull(CreateUnoService("@BRIDGE@")) Then
        reason = "LibreOffice's own Python did not start. Start LibreOffice from the desktop, and not from a " & _
            "terminal in which a Python environment is active."
    Else
        reason = "xlinv failed. Run ""xlinv doctor"" in a terminal. " & description
    End If
    grid(0, 0) = XlinvValueError()
    grid(0, 1) = reason
    XlinvFailure = grid
End Function

' #VALUE! is a NaN with 519 in its low bits, which Basic can only read from bytes.
Function XlinvValueError() As Double
    Dim bytes As Object, reader As Object
    Set bytes = com.sun.star.io.SequenceInputStream.createStreamFromSequence(Array(127, -8, 0, 0, 0, 0, 2, 7))
    Set reader = CreateUnoService("com.sun.star.io.DataInputStream")
    reader.setInputStream(bytes)
    XlinvValueError = reader.readDouble()
End Function
