"""Run in Windows' Python, where Excel's process would be: each line of input is a call of a method of `Client`."""

import ctypes
import json
import os
import sys
from ctypes import byref, c_void_p
from decimal import Decimal
from itertools import product

import win32file

VT_R8, VT_CY, VT_DATE, VT_BSTR, VT_ERROR, VT_BOOL, VT_VARIANT, VT_ARRAY = 5, 6, 7, 8, 10, 11, 12, 0x2000
automation = ctypes.WinDLL("oleaut32")
automation.SysAllocString.restype = automation.SafeArrayCreate.restype = c_void_p


class Variant(ctypes.Structure):
    """Made by hand, because pywin32 can't send an error value. What they point at is never freed."""

    class Content(ctypes.Union):
        _fields_ = (("number", ctypes.c_double), ("whole", ctypes.c_int64), ("pointer", c_void_p))

    _anonymous_ = ("content",)
    _fields_ = (("type", ctypes.c_uint16), ("content", Content), ("rest", c_void_p))


def longs(*numbers):
    return (ctypes.c_long * len(numbers))(*numbers)


def array_of(values, *bounds):
    """`values` row by row, in an array with these (size, first index) for each dimension."""
    array = automation.SafeArrayCreate(VT_VARIANT, len(bounds), longs(*sum(bounds, ())))
    for index, value in zip(product(*(range(first, first + size) for size, first in bounds)), values, strict=True):
        automation.SafeArrayPutElement(c_void_p(array), longs(*index), byref(variant(value)))
    return Variant(VT_ARRAY | VT_VARIANT, pointer=array)


def variant(value):
    """JSON as VBA would pass it. A list of rows is a range's values: two dimensions, counted from 1."""
    match value:
        case [list(first), *_]:
            return array_of([cell for row in value for cell in row], (len(value), 1), (len(first), 1))
        case list():
            return array_of(value, (len(value), 1))
        case {"error": number}:
            return Variant(VT_ERROR, whole=0x800A0000 + number)
        case {"missing": _}:
            return Variant(VT_ERROR, whole=0x80020004)
        case {"currency": amount}:
            return Variant(VT_CY, whole=int(Decimal(amount) * 10_000))
        case {"date": serial}:
            return Variant(VT_DATE, number=serial)
        case bool():
            return Variant(VT_BOOL, whole=-value)
        case str():
            return Variant(VT_BSTR, pointer=automation.SysAllocString(value))
    return Variant() if value is None else Variant(VT_R8, number=value)


def plain(found):
    """A result as JSON. Anything but numbers, text and arrays of them would be a surprise to the add-in."""
    if found.type != VT_ARRAY | VT_VARIANT:
        return {VT_R8: lambda: found.number, VT_BSTR: lambda: ctypes.wstring_at(found.pointer or "")}[found.type]()
    array = c_void_p(found.pointer)

    def part(*index):
        if len(index) == automation.SafeArrayGetDim(array):
            automation.SafeArrayGetElement(array, longs(*index), byref(cell := Variant()))
            return plain(cell)
        automation.SafeArrayGetLBound(array, len(index) + 1, first := longs(0))
        automation.SafeArrayGetUBound(array, len(index) + 1, last := longs(0))
        return [part(*index, at) for at in range(first[0], last[0] + 1)]

    return part()


class Parameters(ctypes.Structure):
    _fields_ = (("values", c_void_p), ("names", c_void_p), ("count", ctypes.c_uint), ("named", ctypes.c_uint))


class Failure(ctypes.Structure):
    _fields_ = (("code", ctypes.c_uint), ("source", c_void_p), ("text", ctypes.c_wchar_p), ("rest", c_void_p * 5))


def dispatch(server, place, *arguments):
    """Call the method at this place in the table of an IDispatch, and give its status."""
    table = ctypes.cast(server, ctypes.POINTER(ctypes.POINTER(c_void_p)))[0]
    return ctypes.WINFUNCTYPE(ctypes.c_long, *[c_void_p] * (len(arguments) + 1))(table[place])(server, *arguments)


class Client:
    def __init__(self):
        self.library = self.server = None
        self.open_files = {}

    def load(self, path):
        self.library = ctypes.WinDLL(path)

    def folder(self):
        return os.getcwd()  # noqa: PTH109

    def change_folder(self, folder):
        os.chdir(folder)

    def activate(self, command, mode):
        """Whether there is a server now, and if not, the DLL's reason."""
        result = Variant()
        if self.library.XLPyDLLActivateAuto(byref(result), command.encode("mbcs"), mode):
            return False, ctypes.wstring_at(result.pointer)
        self.server = result.pointer
        return bool(result.pointer), ""

    def call_udf(self, module, name, arguments):
        get_ids_of_names, invoke, as_method, no_interface = 5, 6, 1, bytes(16)
        dispatch(
            self.server, get_ids_of_names, no_interface, byref(ctypes.c_wchar_p("CallUDF")), 1, 0, member := longs(0)
        )
        last_first = (Variant * 3)(array_of(arguments, (len(arguments), 0)), variant(name), variant(module))
        given, result, failure = Parameters(ctypes.addressof(last_first), None, 3, 0), Variant(), Failure()
        outputs = byref(result), byref(failure), longs(0)
        if status := dispatch(self.server, invoke, member[0], no_interface, 0, as_method, byref(given), *outputs):
            raise OSError(failure.text or hex(status % 2**32))
        return plain(result)

    def open(self, path):
        """As Excel holds a workbook: others may read it, but neither write nor replace it."""
        access = win32file.GENERIC_READ | win32file.GENERIC_WRITE
        self.open_files[path] = win32file.CreateFile(
            path, access, win32file.FILE_SHARE_READ, None, win32file.OPEN_EXISTING, 0, None
        )

    def close(self, path):
        self.open_files.pop(path).Close()


if __name__ == "__main__":
    # COM needs a desktop, which Wine keeps only while some process has a use for it.
    ctypes.windll.user32.GetDesktopWindow()
    ctypes.windll.ole32.CoInitialize(None)
    client = Client()
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        try:
            reply = {"value": getattr(client, method)(*arguments)}
        except Exception as error:  # noqa: BLE001 (the test is to see it)
            reply = {"failure": str(error) or repr(error)}
        print(json.dumps(reply), flush=True)
