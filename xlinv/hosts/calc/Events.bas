' Calc looks for the names in an .xlsx among Basic's functions, so each formula has one, which calls the add-in's.
' A cell may call only those in the Standard library.
Option Explicit

Const COPY_NAME = "XlinvFormulas"

Sub OnStartApp
    OnCloseApp
    GlobalScope.BasicLibraries.Standard.insertByName(COPY_NAME, GlobalScope.BasicLibraries.Xlinv.getByName("Formulas"))

    ' Started with a virtual environment on its PATH, LibreOffice can fail to load its own Python. Basic survives
    ' that, but Calc would crash, so the add-in is then withdrawn until LibreOffice closes.
    On Error GoTo noPython
    GetProcessServiceManager().createInstance("@BRIDGE@")
    Exit Sub
noPython:
    GetProcessServiceManager().remove("@SERVICE@")
    GetProcessServiceManager().remove("@BRIDGE@")
End Sub

' Nothing is left in the user's own library for uninstalling to miss.
Sub OnCloseApp
    GlobalScope.BasicLibraries.loadLibrary("Standard")
    If GlobalScope.BasicLibraries.Standard.hasByName(COPY_NAME) Then
        GlobalScope.BasicLibraries.Standard.removeByName(COPY_NAME)
    End If
End Sub
