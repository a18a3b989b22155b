"""The built add-in's VBA in pyOpenVBA's model of Excel, with Windows and xlwings' DLL played by `Windows`.

Values pass to and from Python in the form that `client.py` takes, so that real COM can stand behind it too.
"""

import re
import traceback
from datetime import datetime, timedelta
from importlib import import_module
from itertools import count

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, NOTHING, VBAArray, VBADate, VBAErrorValue, VBAObject, method

from tests.reference import BAKERY
from xlinv.hosts.calls import DAY_ZERO, DAY_ZERO_1904
from xlinv.hosts.xlwings_cells import Result

_NUMBERS = count()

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

Public Function GetActiveWindow() As Long
    GetActiveWindow = 1
End Function

Public Function GetClassNameW(ByVal handle As Long, ByRef buffer As String, ByVal size As Long) As Long
    buffer = Left$(windows.InFront(), size - 1) & vbNullChar
    GetClassNameW = Len(buffer) - 1
End Function

Public Function FindWindowExA(ByVal owner As Long, ByVal after As Long, ByVal kind As String, ByVal title As String)
    FindWindowExA = windows.Children(kind)
End Function
"""


def _from_com(value):
    if not isinstance(value, list):
        return value
    if not isinstance(value[0], list):
        return VBAArray([(0, len(value) - 1)], items=value)
    columns = zip(*value, strict=True)
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=[cell for each in columns for cell in each])


def plain(value):
    """A VBA value as lists, with `{"error": number}` for an error and `{"date": serial}` for a date."""
    if isinstance(value, VBAArray):
        indices = [range(lower, upper + 1) for lower, upper in value.bounds]
        if len(indices) == 1:
            return [plain(value.get([i])) for i in indices[0]]
        return [[plain(value.get([r, c])) for c in indices[1]] for r in indices[0]]
    if isinstance(value, VBAErrorValue):
        return {"error": value.number}
    if isinstance(value, VBADate):
        return {"date": value.serial}
    assert not isinstance(value, VBAObject)
    assert value is not MISSING
    return None if value is EMPTY else value


def call_here(module, name, arguments):
    """xlwings' `CallUDF`, for tests of the VBA that need no Windows. test_windows.py has the real one."""

    def received(value):
        match value:
            case list():
                return [received(each) for each in value]
            case {"error": number}:
                return 0x800A0000 + number - 2**32
            case {"date": serial}:
                return datetime(1899, 12, 30) + timedelta(days=serial)
        return value

    functions = import_module(module)
    day_zero = DAY_ZERO_1904 if module.endswith("1904") else DAY_ZERO
    rows = Result.write_value(getattr(functions, name)(*received(arguments)), {"day_zero": day_zero})
    return rows if len(rows) > 1 else rows[0] if len(rows[0]) > 1 else rows[0][0]


class Server(VBAObject):
    def __init__(self, answer):
        self.answer = answer
        self.calls = []

    @method
    def CallUDF(self, module, name, arguments):
        self.calls.append(plain(arguments))
        try:
            return _from_com(self.answer(module, name, self.calls[-1]))
        except ZeroDivisionError as error:
            # xlwings' DLL drops the first line of a traceback, and reverses the rest (dispatch.cpp).
            lines = "".join(traceback.format_exception(error)).splitlines()
            raise VBARuntimeError(440, "\n".join(lines[:0:-1])) from error


class Windows(VBAObject):
    def __init__(self, answer=call_here):
        self.answer = answer
        self.in_front, self.children = "XLMAIN", []
        self.folder = r"C:\Workbooks"
        self.server = None
        self.libraries, self.starts = [], []
        self.has_library = self.can_start = True

    @method
    def Load(self, file_name):
        self.libraries.append(file_name)
        return int(self.has_library)

    @method
    def InFront(self):
        return self.in_front

    @method
    def Children(self, class_name):
        return self.children.count(class_name)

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


def calculate(excel, formula, first=""):
    name = f"Trial{next(_NUMBERS)}"
    excel.add_module(f"Function {name}()\n{first}\n{name} = {formula}\nEnd Function\n", name=f"{name}Module")
    return plain(excel.interpreter.run(name))


def give(monkeypatch, target, name, function):
    """Add a method that pyOpenVBA's model of Excel lacks."""
    get = type(target).vba_get

    def vba_get(self, asked, args=(), named=None):
        return function(*args, **(named or {})) if asked.lower() == name.lower() else get(self, asked, args, named)

    monkeypatch.setattr(type(target), "vba_get", vba_get)


def with_bakery(excel, monkeypatch):
    """The bakery in A1:K2, of a workbook that counts from 1900 and makes every call."""
    excel.add_module('Function Corner()\nSet Corner = Range("A1")\nEnd Function\n', name="Caller")
    corner = excel.interpreter.run("Corner")
    give(monkeypatch, excel.application, "ThisCell", lambda: corner)
    give(monkeypatch, excel.workbook, "Date1904", lambda: False)
    for column, (label, value) in zip("ABCDEFGHIJK", BAKERY.items(), strict=True):
        excel.sheet(1).set_value(f"{column}1", label)
        excel.sheet(1).set_value(f"{column}2", value)
    return excel
