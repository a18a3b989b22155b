"""Which Python an add-in starts, what it was built for, and whether that still holds."""

import hashlib
import json
import re
import sys
from dataclasses import asdict, dataclass
from importlib import metadata, resources
from pathlib import Path

from xlinv import __version__
from xlinv.errors import XlinvError
from xlinv.formulas import FORMULAS
from xlinv.hosts.findings import Finding, broken, note, ok
from xlinv.hosts.platforms import Python
from xlinv.hosts.programs import last_line, run

PYTHON_OPTIONS = ("-E", "-P")
"""No PYTHONPATH or PYTHONHOME from the host, and no working folder on the import path."""

_PROBE = (*PYTHON_OPTIONS, "-m", "xlinv.hosts.probe")
_STAMP = re.compile(r"Built for (\{.*\})")


@dataclass(frozen=True)
class Build:
    """All that an add-in depends on. It carries this as a line of text, for `xlinv doctor` to read back."""

    python: str
    xlinv: str
    xlwings: str
    formulas: str
    """A digest of the formulas' names, arguments and help."""

    @classmethod
    def current(cls) -> "Build":
        declared = repr(
            [
                (each.name, each.help, each.spills, [(one.name, one.help, one.optional) for one in each.arguments])
                for each in FORMULAS.values()
            ]
        )
        try:
            xlwings = metadata.version("xlwings")
        except metadata.PackageNotFoundError:
            xlwings = "missing"
        return cls(sys.executable, __version__, xlwings, hashlib.sha256(declared.encode()).hexdigest()[:12])

    @classmethod
    def from_stamp(cls, text: str) -> "Build | None":
        found = _STAMP.search(text)
        try:
            return cls(**json.loads(found[1])) if found else None
        except (ValueError, TypeError):
            return None

    @classmethod
    def of(cls, python: str) -> "Build":
        """Start `python` as an add-in does, have it solve the paper's bakery, and ask what it holds."""
        if not Path(python).exists():
            raise XlinvError(f"{python} no longer exists.")
        done = run([python, *_PROBE])
        build = cls.from_stamp(done.stdout)
        if build is None:
            raise XlinvError(f"{python} cannot run xlinv when a spreadsheet starts it: {last_line(done)}")
        return build

    def stamp(self) -> str:
        return f"Built for {json.dumps(asdict(self))}"


def examine_this_python() -> list[Finding]:
    other_python = Python.current().advice()
    try:
        build = Build.of(sys.executable)
    except XlinvError as error:
        with_pip = "Install xlinv in this Python with pip. An add-in does not use PYTHONPATH."
        return [broken(str(error), other_python or with_pip)]
    findings = [ok(f"xlinv {build.xlinv} in {build.python} solves the paper's bakery.")]
    if (done := run([sys.executable, *_PROBE, "gp"])).returncode:
        return [*findings, broken(last_line(done), reinstall_advice("clarabel cvxpy"))]
    findings.append(ok("Method gp solves it too, with cvxpy and Clarabel."))
    return [*findings, note(other_python)] if other_python else findings


def reinstall_advice(packages: str) -> str:
    """How to mend packages of this Python. Installing them again is no use in one that they are not built for."""
    return Python.current().advice() or f'Run "{sys.executable}" -m pip install --force-reinstall {packages}'


def examine(built: Build | None, reinstall: str, *, uses_xlwings: bool) -> list[Finding]:
    """Compare what an add-in was built for with what its Python holds now."""
    if built is None:
        return [broken("The add-in is damaged, or was not built by xlinv.", reinstall)]
    try:
        now = Build.of(built.python)
    except XlinvError as error:
        return [broken(f"The add-in's Python fails. {error}", reinstall)]
    findings = [ok(f"The add-in's Python, {built.python}, solves the paper's bakery.")]
    if built.python != sys.executable:
        findings.append(note("That is not the Python that runs this command.", reinstall))
    if now.xlinv != built.xlinv:
        changed = f"The add-in was built for xlinv {built.xlinv}, but its Python now has {now.xlinv}."
        findings.append(broken(changed, reinstall))
    elif now.formulas != built.formulas:
        findings.append(broken("The formulas have changed since the add-in was built.", reinstall))
    else:
        findings.append(ok(f"The add-in has every formula of xlinv {now.xlinv}."))
    if uses_xlwings and now.xlwings != built.xlwings:
        changed = f"The add-in was built for xlwings {built.xlwings}, but xlwings is now {now.xlwings}."
        findings.append(broken(changed, reinstall))
    elif uses_xlwings:
        findings.append(ok(f"xlwings is still {now.xlwings}."))
    return findings


def packaged(package: str, name: str) -> str:
    """A source file that an add-in carries as it is."""
    return resources.files(package).joinpath(name).read_text(encoding="utf-8")
