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
Private Declare PtrSafe Function GetActiveWindow Lib "user32" () As LongPtr
Private Declare PtrSafe Function GetClassNameW Lib "user32" (ByVal handle As LongPtr, ByVal buffer As LongPtr, ByVal size As Long) As Long
Private Declare PtrSafe Function FindWindowExA Lib "user32" (ByVal owner As LongPtr, ByVal after As LongPtr, ByVal className As String, ByVal title As String) As LongPtr

Private Const DIALOG_CLASS As String = "bosa_sdm_XL"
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

' Whether one of Excel's dialogs is in front, and has a scroll bar as Function Arguments has and Replace has not.
Public Function IsArgumentDialogActive() As Boolean
    Dim buffer As String
    buffer = String$(Len(DIALOG_CLASS) + 1, vbNullChar)
    If GetClassNameW(GetActiveWindow(), StrPtr(buffer), Len(buffer)) = 0 Then Exit Function
    If Left$(buffer, Len(DIALOG_CLASS)) <> DIALOG_CLASS Then Exit Function
    IsArgumentDialogActive = FindWindowExA(GetActiveWindow(), 0, "ScrollBar", vbNullString) <> 0
End Function
