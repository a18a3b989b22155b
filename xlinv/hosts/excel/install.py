"""Puts the add-in in Excel's start-up folder, takes it out, and checks it."""

import os
import re
import sys
from functools import partial
from importlib import import_module, metadata
from pathlib import Path

from xlinv import disk
from xlinv.errors import XlinvError
from xlinv.hosts.builds import PYTHON_OPTIONS, Build, examine, reinstall_advice
from xlinv.hosts.excel.addin import FILE_NAME, addin, build_of
from xlinv.hosts.findings import Finding, any_broken, broken, note, ok
from xlinv.hosts.programs import last_line, run

TITLE = "Excel"

_REINSTALL = 'Close Excel and run "xlinv install excel".'
_OTHER_ROUTES = (
    'For Excel on Mac or the web, load xlinv in xlwings Lite (docs/hosts.md). For LibreOffice, run "xlinv install '
    'calc". With no spreadsheet at all, "xlinv recalc" brings a workbook up to date.'
)
_NOT_WINDOWS = "The Excel add-in works only on Windows."

_SECURITY_KEYS = (
    r"Software\Microsoft\Office\16.0\Excel\Security",
    r"Software\Policies\Microsoft\Office\16.0\Excel\Security",
)
_BLOCKING_SETTINGS = {
    ("", "DisableAllAddins"): "Add-ins > Disable all Application Add-ins",
    ("", "RequireAddinSig"): "Add-ins > Require Application Add-ins to be signed by Trusted Publisher",
    (r"\Trusted Locations", "AllLocationsDisabled"): "Trusted Locations > Disable all Trusted Locations",
}

_CHILD_PROCESS_RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
_DEFENDER_RULES = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_INTUNE_POLICIES = r"Software\Policies\Microsoft\Windows Defender\Policy Manager"
_BLOCK_OR_WARN = ("1", "6")


def write(folder: Path) -> str:
    path = _save(Build.of(sys.executable), folder / FILE_NAME)
    return f"Wrote {path}, for {sys.executable}." + ("" if _on_windows() else f" {_NOT_WINDOWS}")


def install() -> list[Finding]:
    if not _on_windows():
        raise XlinvError(f"{_NOT_WINDOWS} {_OTHER_ROUTES}")
    if "WindowsApps" in sys.base_prefix:
        raise XlinvError(
            "The Python of the Microsoft Store keeps what it writes where Excel cannot see it. Install Python from "
            "python.org, install xlinv in that, and run this command again."
        )
    build = Build.of(sys.executable)
    xlwings = _examine_xlwings(build)
    if any_broken([xlwings]):
        raise XlinvError(f"{xlwings.text} {xlwings.remedy}")
    path = _save(build, _installed())
    return [
        ok(f"Installed {path}."),
        *_examine_trust_center(),
        _examine_defender(build),
        note('Restart Excel. To check it, open the workbook of "xlinv new selftest.xlsx --template selftest".'),
    ]


def uninstall() -> str:
    if not _on_windows() or not _installed().exists():
        return "The Excel add-in is not installed."
    try:
        _installed().unlink()
    except OSError as error:
        raise XlinvError(
            f"{_installed()} could not be removed: {error.strerror}. If Excel is open, close it and try again."
        ) from error
    return f"Removed {_installed()}."


def check() -> list[Finding]:
    if not _on_windows():
        return [note(_NOT_WINDOWS, _OTHER_ROUTES)]
    if not _installed().exists():
        return [note("The add-in is not installed.", _REINSTALL)]
    built = build_of(_installed())
    findings = [ok(f"The add-in is at {_installed()}."), *examine(built, _REINSTALL, uses_xlwings=True)]
    if built and built.python == sys.executable and built.xlwings == Build.current().xlwings:
        findings.append(_examine_xlwings(built))
    return [*findings, *_examine_trust_center(), _examine_defender(built or Build.current())]


def _save(build: Build, path: Path) -> Path:
    content = addin(build, str(_library_folder()))
    disk.replace(path, lambda file: file.write(content))
    return path


def _on_windows() -> bool:
    return sys.platform == "win32"


def _installed() -> Path:
    roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
    return Path(roaming, "Microsoft", "Excel", "XLSTART", FILE_NAME)


def _library_folder() -> Path:
    """Where the installer put xlwings' DLLs: the environment's root, unless the install was a user's own."""
    try:
        files = metadata.files("xlwings") or []
    except metadata.PackageNotFoundError:
        files = []
    return next((Path(file.locate()).resolve().parent for file in files if file.suffix == ".dll"), Path(sys.prefix))


def _examine_xlwings(build: Build) -> Finding:
    remedy = reinstall_advice(f"xlwings=={build.xlwings}, then install again.")
    library = _library_folder() / f"xlwings64-{build.xlwings}.dll"
    if not library.exists():
        return broken(f"{library} is missing.", remedy)
    # Without pywin32, xlwings' decorators quietly do nothing.
    done = run([build.python, *PYTHON_OPTIONS, "-c", "import xlwings.com_server, xlinv.udfs"])
    if done.returncode:
        return broken(f"xlwings cannot serve Excel: {last_line(done)}", remedy)
    return ok("xlwings has its DLL, and its server loads.")


def _examine_trust_center() -> list[Finding]:
    blocking = [
        broken(
            "Excel's Trust Center blocks the add-in.",
            f"Clear File > Options > Trust Center > Trust Center Settings > {label}, or ask your administrator.",
        )
        for (subkey, name), label in _BLOCKING_SETTINGS.items()
        if any(_registry_value("HKEY_CURRENT_USER", key + subkey, name) == 1 for key in _SECURITY_KEYS)
    ]
    return blocking or [ok("Excel's Trust Center does not forbid add-ins.")]


def _examine_defender(build: Build) -> Finding:
    """The rule may be set by group policy, by Intune or on the computer itself, and the first of these counts."""
    machine = partial(_registry_value, "HKEY_LOCAL_MACHINE")
    by_intune = re.search(rf"{_CHILD_PROCESS_RULE}=(\d+)", str(machine(_INTUNE_POLICIES, "ASRRules")), re.IGNORECASE)
    states = (
        machine(rf"Software\Policies\{_DEFENDER_RULES}", _CHILD_PROCESS_RULE),
        by_intune and by_intune[1],
        machine(rf"Software\{_DEFENDER_RULES}", _CHILD_PROCESS_RULE),
    )
    if next((str(state) for state in states if state is not None), "") not in _BLOCK_OR_WARN:
        return ok("No rule of Microsoft Defender was found that stops Excel from starting Python.")
    return broken(
        'Microsoft Defender\'s rule "Block all Office applications from creating child processes" is on.',
        f"Unless your administrator has excluded {build.python} from the rule {_CHILD_PROCESS_RULE}, Excel cannot "
        'start it. Ask for that, or use xlwings Lite or "xlinv recalc".',
    )


def _registry_value(root: str, key: str, name: str) -> object:
    registry = import_module("winreg")
    try:
        with registry.OpenKey(getattr(registry, root), key, 0, registry.KEY_READ | registry.KEY_WOW64_64KEY) as opened:
            return registry.QueryValueEx(opened, name)[0]
    except OSError:
        return None
