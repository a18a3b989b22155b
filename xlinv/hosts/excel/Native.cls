' Every call into Windows and into xlwings' DLL. Paths go to the Unicode functions, so any letters may be in them.
' A class, because a cell could call the functions of a standard module, with a command of its own.
Option Explicit

#If Win64 Then
    Private Const DLL_NAME As String = "xlwings64-@XLWINGS@.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-@XLWINGS@.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#Else
    Private Const DLL_NAME As String = "xlwings32-@XLWINGS@.dll"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-@XLWINGS@.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr
Private Declare PtrSafe Function GetCurrentDirectoryW Lib "kernel32" (ByVal size As Long, ByVal buffer As LongPtr) As Long
Private Declare PtrSafe Function SetCurrentDirectoryW Lib "kernel32" (ByVal folder As LongPtr) As Long

Private Const LONGEST_PATH As Long = 32767

' Why Python last failed to start, in the DLL's words.
Public Failure As String

Public Function LoadDll(ByVal folder As String) As Boolean
    Dim fileName As String
    fileName = folder & "\" & DLL_NAME
    LoadDll = LoadLibraryW(StrPtr(fileName)) <> 0
End Function

' The server that commandLine starts, or Nothing. The DLL keeps one server for each command line.
Public Function Activate(ByVal commandLine As String, ByVal mayStart As Boolean) As Object
    Dim result As Variant
    If XLPyDLLActivateAuto(result, commandLine, IIf(mayStart, 1, 0)) = 0 Then
        Set Activate = result
    Else
        Failure = Replace(Replace(Split(result & vbLf, vbLf & "Command:")(0), vbCr, ""), vbLf, " ")
    End If
End Function

Public Function CurrentFolder() As String
    Dim buffer As String
    Dim length As Long
    buffer = String$(LONGEST_PATH, vbNullChar)
    length = GetCurrentDirectoryW(LONGEST_PATH, StrPtr(buffer))
    CurrentFolder = Left$(buffer, length)
End Function

Public Function ChangeFolder(ByVal folder As String) As Boolean
    Dim isChanged As Boolean
    isChanged = SetCurrentDirectoryW(StrPtr(folder)) <> 0
    If Not isChanged Then Failure = "There is no folder " & folder
    ChangeFolder = isChanged
End Function
