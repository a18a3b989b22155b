"""The built add-in's VBA in pyOpenVBA's model of Excel, with Windows and xlwings' DLL played by `Windows`."""

import re
import traceback
from datetime import datetime, timedelta

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, NOTHING, VBAArray, VBADate, VBAErrorValue, VBAObject, method

# What stands in for the Declare statements of the class Native.
_DECLARED = """
Public windows As Object

Public Sub Attach(ByVal fake As Object)
    Set windows = fake
End Sub

Public Function XLPyDLLActivateAuto(ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
    Set result = windows.Activate(commandLine, mode)
    If mode = 1 And result Is Nothing Then result = windows.Failure(): XLPyDLLActivateAuto = -2147467259
End Function

Public Function LoadLibraryW(ByVal fileName As String) As Long
    LoadLibraryW = windows.Load(fileName)
End Function

Public Function GetCurrentDirectoryW(ByVal size As Long, ByRef buffer As String) As Long
    buffer = windows.Folder() & buffer
    GetCurrentDirectoryW = Len(windows.Folder())
End Function

Public Function SetCurrentDirectoryW(ByVal folder As String) As Long
    SetCurrentDirectoryW = windows.ChangeFolder(folder)
End Function
"""


def _to_com(value):
    if isinstance(value, VBAArray):
        indices = [range(lower, upper + 1) for lower, upper in value.bounds]
        if len(indices) == 1:
            return tuple(_to_com(value.get([i])) for i in indices[0])
        return tuple(tuple(_to_com(value.get([r, c])) for c in indices[1]) for r in indices[0])
    if isinstance(value, VBAErrorValue):
        return 0x800A0000 + value.number - 2**32
    if isinstance(value, VBADate):
        return datetime(1899, 12, 30) + timedelta(days=value.serial)
    if isinstance(value, VBAObject) or value is MISSING:
        raise TypeError(f"{value!r} must not reach Python")
    return None if value is EMPTY else value if isinstance(value, str | bool) else float(value)


def _from_com(value):
    if not isinstance(value, list):
        return value
    if not isinstance(value[0], list):
        return VBAArray([(0, len(value) - 1)], items=value)
    columns = zip(*value, strict=True)
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=[cell for each in columns for cell in each])


def plain(value):
    """A VBA value as lists, with `{"error": number}` for an error."""
    if isinstance(value, VBAArray):
        indices = [range(lower, upper + 1) for lower, upper in value.bounds]
        if len(indices) == 1:
            return [plain(value.get([i])) for i in indices[0]]
        return [[plain(value.get([r, c])) for c in indices[1]] for r in indices[0]]
    return {"error": value.number} if isinstance(value, VBAErrorValue) else value


class Server(VBAObject):
    def __init__(self, answer):
        self.answer = answer
        self.calls = []

    @method
    def CallUDF(self, module, name, arguments):
        self.calls.append(_to_com(arguments))
        try:
            return _from_com(self.answer(module, name, self.calls[-1]))
        except ZeroDivisionError as error:
            # xlwings' DLL drops the first line of a traceback, and reverses the rest (dispatch.cpp).
            lines = "".join(traceback.format_exception(error)).splitlines()
            raise VBARuntimeError(440, "\n".join(lines[:0:-1])) from error


class Windows(VBAObject):
    def __init__(self, answer):
        self.answer = answer
        self.folder = r"C:\Workbooks"
        self.server = None
        self.libraries, self.starts = [], []
        self.has_library = self.can_start = True

    @method
    def Load(self, file_name):
        self.libraries.append(file_name)
        return int(self.has_library)

    @method
    def Failure(self):
        """As xlwings' DLL words it (config.cpp)."""
        return "Could not create Python process.\nError message: Access is denied.\r\n\nCommand: …\nWorking Dir: …"

    @method
    def Folder(self):
        return self.folder

    @method
    def ChangeFolder(self, folder):
        self.folder = folder
        return 1

    @method
    def Activate(self, command, mode):
        if mode and not self.server:
            self.starts.append((self.folder, command))
            self.server = Server(self.answer) if self.can_start else None
        return self.server or NOTHING


def excel_with(addin, windows):
    excel = ExcelApplication()
    excel.add_workbook()
    with ExcelFile(addin) as book:
        # Attributes are for Excel to read, and the interpreter would try to run them.
        sources = {name: re.sub(r"(?m)^Attribute .*", "", source) for name, source in book.vba_modules().items()}
    native = re.sub(r"StrPtr\((\w+)\)", r"\1", re.sub(r".* Declare .*", "", sources.pop("Native")))
    excel.add_module(native, name="Native", kind="class")
    # The model raises no events of the application, so tests call their handlers.
    excel.add_module(sources.pop("ThisWorkbook").replace("WithEvents ", ""), name="ThisWorkbook", kind="document")
    del sources["Sheet1"]
    for name, source in {**sources, "Declared": _DECLARED}.items():
        excel.add_module(source, name=name)
    excel.run("Attach", windows)
    return excel
