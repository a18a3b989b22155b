"""Builds xlinv.oxt from the formulas' declarations."""

import io
import json
import zipfile
from importlib import resources
from xml.sax.saxutils import escape, quoteattr

from xlinv.analyses.declaration import Argument
from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Formula
from xlinv.hosts.builds import PYTHON_OPTIONS, Build, packaged

FILE_NAME = "xlinv.oxt"
IDENTIFIER = "xlinv.calc"

_SERVICE = "xlinv.Functions"
_INTERFACE = "xlinv.XFunctions"
_BRIDGE = "xlinv.Bridge"
_BRIDGE_INTERFACE = "xlinv.XBridge"
_LIBRARY = "Xlinv"
_INSIDE = "xlinv.hosts.calc.inside"
MODULES = sorted(file.name for file in resources.files(_INSIDE).iterdir() if file.name.startswith("xlinv_"))

_SUN = "application/vnd.sun.star."
_MEDIA_TYPES = {
    "functions.idl": _SUN + "uno-typelibrary;type=RDB",
    "component.py": _SUN + "uno-component;type=Python",
    "CalcAddIns.xcu": _SUN + "configuration-data",
    "Addons.xcu": _SUN + "configuration-data",
    "Events.xcu": _SUN + "configuration-data",
    f"{_LIBRARY}/": _SUN + "basic-library",
}


def extension(build: Build) -> bytes:
    configuration = {
        "command": [build.python, *PYTHON_OPTIONS, "-m", "xlinv.hosts.calc.server"],
        "spills": {name: formula.spills for name, formula in FORMULAS.items()},
        "service": _SERVICE,
        "interface": _INTERFACE,
        "bridge": _BRIDGE,
        "bridge_interface": _BRIDGE_INTERFACE,
    }
    parts = {
        "META-INF/manifest.xml": _manifest(),
        "description.xml": _description(build),
        "description.txt": f"The INV_ formulas. {build.stamp()}",
        "functions.idl": _interface(),
        "component.py": packaged(_INSIDE, "component.py"),
        **{f"pythonpath/{module}": packaged(_INSIDE, module) for module in MODULES},
        "xlinv.json": json.dumps(configuration, indent=2),
        "CalcAddIns.xcu": _settings("CalcAddIns", _function_wizard()),
        "Addons.xcu": _settings("Addons", _menu()),
        "Events.xcu": _settings("Events", _event_bindings()),
        f"{_LIBRARY}/script.xlb": _basic_library("Events", "Formulas"),
        f"{_LIBRARY}/dialog.xlb": _basic_library(),
        f"{_LIBRARY}/Events.xba": _basic_module("Events"),
        f"{_LIBRARY}/Formulas.xba": _basic_module("Formulas", *map(_basic_function, FORMULAS.values())),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()


def _document(root: str, attributes: str, content: str) -> str:
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} {attributes}>{content}</{root}>\n'


def _manifest() -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{path}" manifest:media-type="{kind}"/>'
        for path, kind in _MEDIA_TYPES.items()
    )
    return _document("manifest:manifest", 'xmlns:manifest="http://openoffice.org/2001/manifest"', entries)


def _description(build: Build) -> str:
    return _document(
        "description",
        'xmlns="http://openoffice.org/extensions/description/2006" xmlns:xlink="http://www.w3.org/1999/xlink"',
        f'<identifier value="{IDENTIFIER}"/><version value={quoteattr(build.xlinv)}/>'
        '<display-name><name lang="en">xlinv</name></display-name>'
        '<extension-description><src lang="en" xlink:href="description.txt"/></extension-description>',
    )


def _numbered(formula: Formula) -> dict[str, Argument]:
    """The arguments by number: the interface refuses underscores in their names, and Basic refuses "output"."""
    return {f"argument{position:02}": argument for position, argument in enumerate(formula.arguments, 1)}


def _interface() -> str:
    methods = "".join(
        f"    {'sequence< sequence< any > >' if formula.spills else 'any'} {formula.name}("
        f"{', '.join(f'[in] any {name}' for name in _numbered(formula))});\n"
        for formula in FORMULAS.values()
    )
    bridge = "    any answer([in] string name, [in] sequence< any > arguments);\n"
    return "".join(
        f"module {module} {{\n  interface {name} : com::sun::star::uno::XInterface {{\n{body}  }};\n}};\n"
        for (module, name), body in ((_INTERFACE.split("."), methods), (_BRIDGE_INTERFACE.split("."), bridge))
    )


def _settings(name: str, content: str) -> str:
    namespace = 'xmlns:oor="http://openoffice.org/2001/registry"'
    return _document(
        "oor:component-data", f'{namespace} oor:package="org.openoffice.Office" oor:name="{name}"', content
    )


def _group(name: str, *content: str) -> str:
    return f'<node oor:name="{name}">{"".join(content)}</node>'


def _member(name: str, *content: str) -> str:
    return f'<node oor:name="{name}" oor:op="replace">{"".join(content)}</node>'


def _plain(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value>{escape(value)}</value></prop>'


def _english(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value xml:lang="en-US">{escape(value)}</value></prop>'


def _function_wizard() -> str:
    def labels(declared: Formula | Argument) -> str:
        return _english("DisplayName", declared.name) + _english("Description", declared.help)

    functions = (
        _member(
            formula.name,
            labels(formula),
            _plain("Category", "Add-In"),
            _group("Parameters", *(_member(name, labels(argument)) for name, argument in _numbered(formula).items())),
        )
        for formula in FORMULAS.values()
    )
    return _group("AddInInfo", _member(_SERVICE, _group("AddInFunctions", *functions)))


def _menu() -> str:
    calc = "com.sun.star.sheet.SpreadsheetDocument"
    item = _member("fit", _plain("URL", f"service:{_BRIDGE}?fit"), _english("Title", "Fit INV_ Results"))
    place = {
        "MergePoint": r".uno:DataMenu\.uno:DataSort",
        "MergeCommand": "AddBefore",
        "MergeFallback": "AddPath",
        "MergeContext": calc,
    }
    merge = _member("data", *(_plain(*each) for each in place.items()), _group("MenuItems", item))
    return _group("AddonUI", _group("OfficeMenuBarMerging", _member(IDENTIFIER, merge)))


def _event_bindings() -> str:
    script = f"vnd.sun.star.script:{_LIBRARY}.Events.{{}}?language=Basic&location=application"
    bindings = (_member(event, _plain("BindingURL", script.format(event))) for event in ("OnStartApp", "OnCloseApp"))
    return _group("ApplicationEvents", _group("Bindings", *bindings))


def _basic_library(*modules: str) -> str:
    return _document(
        "library:library",
        f'xmlns:library="http://openoffice.org/2000/library" library:name="{_LIBRARY}" library:readonly="true" '
        'library:passwordprotected="false"',
        "".join(f'<library:element library:name="{module}"/>' for module in modules),
    )


def _basic_module(name: str, *functions: str) -> str:
    source = packaged("xlinv.hosts.calc", f"{name}.bas").replace("@SERVICE@", _SERVICE).replace("@BRIDGE@", _BRIDGE)
    return _document(
        "script:module",
        f'xmlns:script="http://openoffice.org/2000/script" script:name="{name}" script:language="StarBasic"',
        escape("\n".join([source, *functions])),
    )


def _basic_function(formula: Formula) -> str:
    names = _numbered(formula)
    lines = [
        f"Function {formula.name}({', '.join(f'Optional {name}' for name in names)})",
        "    EnableReschedule(False)",
        "    On Error GoTo failed",
        *(f"    If IsMissing({name}) Then {name} = Empty" for name in names),
        f'    {formula.name} = CreateUnoService("{_BRIDGE}").answer("{formula.name}", Array({", ".join(names)}))',
        "    Exit Function",
        "failed:",
        f"    {formula.name} = {'XlinvFailure(Error$)' if formula.spills else 'XlinvValueError()'}",
        "End Function",
    ]
    return "\n".join(lines) + "\n"
