"""The add-in's VBA: the modules kept beside this file, and those written from the formulas' declarations."""

import re
from collections.abc import Iterator
from pathlib import PureWindowsPath

from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Formula
from xlinv.hosts.builds import PYTHON_OPTIONS, Build, packaged
from xlinv.hosts.excel.errors import ERROR_MARK, ERROR_NUMBERS

CLASSES = ("Native", "ThisWorkbook")

_KEPT = ("Binding", "Bridge", "Links", "Macros", "Ranges")
_LONGEST_HELP = 255
_STAMP_MODULE = "Built"
_STAMP_LINE = "'| "
_PRIVATE = ("Option Explicit", "Option Private Module")


def modules(build: Build, library_folder: str) -> dict[str, str]:
    """Each module's source by its name: ASCII, so that it reads the same in every Windows code page."""
    sources = {name: packaged("xlinv.hosts.excel", f"{name}.bas") for name in _KEPT}
    for name in CLASSES:
        sources[name] = packaged("xlinv.hosts.excel", f"{name}.cls").replace("@XLWINGS@", build.xlwings)
    sources["Formulas"] = "\n".join(["Option Explicit", *(line for f in FORMULAS.values() for line in _function(f))])
    sources["Help"] = "\n".join(_help())
    sources[_STAMP_MODULE] = "\n".join(_built(build, library_folder))
    return {name: "\r\n".join(source.splitlines()) + "\r\n" for name, source in sources.items()}


def build_of(sources: dict[str, str]) -> Build | None:
    lines = sources.get(_STAMP_MODULE, "").splitlines()
    return Build.from_stamp("".join(line.removeprefix(_STAMP_LINE) for line in lines if line.startswith(_STAMP_LINE)))


def _function(formula: Formula) -> Iterator[str]:
    parameters = ", ".join(f"{'Optional ' * each.optional}{each.name} As Variant" for each in formula.arguments)
    arguments = ", ".join(f"XlinvGiven({argument.name})" for argument in formula.arguments)
    description = formula.help[:_LONGEST_HELP].encode("ascii", "replace").decode()
    yield ""
    yield f"Public Function {formula.name}({parameters}) As Variant"
    yield f"Attribute {formula.name}.VB_Description = {_quoted(description)}"
    yield f'    {formula.name} = XlinvCall("{formula.name}", {formula.spills}, Array({arguments}))'
    yield "End Function"


def _help() -> Iterator[str]:
    yield from (*_PRIVATE, "", "Public Sub XlinvDescribe()")
    for formula in FORMULAS.values():
        arguments = ", _\n        ".join(_text(argument.help[:_LONGEST_HELP]) for argument in formula.arguments)
        yield f"""    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!{formula.name}", _"""
        yield '        Category:="xlinv", _'
        yield f"        Description:={_text(formula.help[:_LONGEST_HELP])}, ArgumentDescriptions:=Array( _"
        yield f"        {arguments})"
    yield "End Sub"


def _built(build: Build, library_folder: str) -> Iterator[str]:
    python = PureWindowsPath(build.python)
    # xlwings' DLL puts its own class id in place of $(CLSID).
    command = f'".\\{python.name}" {" ".join(PYTHON_OPTIONS)} -m xlinv.hosts.excel.server $(CLSID)'
    yield from (_STAMP_LINE + piece for piece in _pieces(build.stamp(), 200))
    yield from _PRIVATE
    yield from _constant("XlinvPythonFolder", str(python.parent))
    yield from _constant("XlinvLibraryFolder", library_folder)
    yield from _constant("XlinvCommand", command)
    yield from ("", "Public Function XlinvErrorNumber(ByVal content As String) As Long", "    Select Case content")
    for error, number in ERROR_NUMBERS.items():
        yield f"        Case {_text(error.value + ERROR_MARK)}: XlinvErrorNumber = {number}"
    yield from ("    End Select", "End Function")
    yield from ("", "Public Function XlinvIsCall(ByVal formula As String) As Boolean")
    yield from (f'    If InStr(formula, "{name}(") > 0 Then XlinvIsCall = True' for name in FORMULAS)
    yield "End Function"
    spilling = " ".join(name for name, formula in FORMULAS.items() if formula.spills)
    yield from _constant("XlinvSpillingNames", spilling)


def _constant(name: str, value: str) -> Iterator[str]:
    """A function that gives `value`, in pieces because a line of VBA ends at 1,023 characters."""
    yield from ("", f"Public Function {name}() As String")
    yield from (f"    {name} = {name} & {_text(piece)}" for piece in _pieces(value, 30))
    yield "End Function"


def _pieces(text: str, length: int) -> list[str]:
    return [text[start : start + length] for start in range(0, len(text), length)]


def _text(value: str) -> str:
    """An ASCII expression for any text."""
    terms = []
    for plain, other in re.findall(r"([ -~]+)|([^ -~]+)", value):
        if plain:
            terms.append(_quoted(plain))
        units = other.encode("utf-16-be", "surrogatepass")
        terms += [f"ChrW({int.from_bytes(units[start : start + 2])})" for start in range(0, len(units), 2)]
    return " & ".join(terms) or '""'


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
