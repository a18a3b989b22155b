"""Adds the extension to LibreOffice, takes it out, and checks it."""

import csv
import os
import sys
import tempfile
from pathlib import Path

import xlsxwriter

from xlinv import disk
from xlinv.errors import XlinvError
from xlinv.hosts.builds import Build, examine
from xlinv.hosts.calc.extension import FILE_NAME, IDENTIFIER, extension
from xlinv.hosts.calc.office import Office
from xlinv.hosts.findings import Finding, any_broken, broken, note, ok
from xlinv.hosts.probe import BAKERY, is_bakery_profit

TITLE = "LibreOffice Calc"

_REINSTALL = 'Close LibreOffice and run "xlinv install calc".'
_NO_OFFICE = "LibreOffice was not found."
_GET_OFFICE = (
    "Install it from libreoffice.org or your distribution, or put its program folder on the PATH; a Snap or a Flatpak "
    'cannot start xlinv\'s Python. With no spreadsheet at all, "xlinv recalc" brings a workbook up to date.'
)
_PYTHON_SUPPORT = (
    "LibreOffice must be closed, and needs its Python support (on Debian and Ubuntu: python3-uno and "
    "libreoffice-script-provider-python)."
)
_FROM_DESKTOP = "Start LibreOffice from the desktop, or from a terminal in which no Python environment is active."
_ALL_USERS = ("--shared",)
_UTF8_CSV = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,false,false"


def write(folder: Path) -> str:
    return f"Wrote {_write(folder)}, for {sys.executable}."


def install() -> list[Finding]:
    office = Office.find()
    if office is None:
        raise XlinvError(f"{_NO_OFFICE} {_GET_OFFICE}")
    with tempfile.TemporaryDirectory() as folder:
        try:
            _unopkg(office, "add", "--force", *_own_scope(), _write(Path(folder)))
        except XlinvError:
            if "is registered: no" in _listing(office, _own_scope()):
                office.run("unopkg", "remove", *_own_scope(), IDENTIFIER)  # a failure leaves its half behind
            raise
    whom = "for all users" if _own_scope() else "for you"
    advice = [note(_FROM_DESKTOP)] if sys.platform == "linux" else []
    # The trial is also the first start, on which LibreOffice takes up an extension for all users, and needs its Python.
    return [ok(f"Installed the extension {whom}."), _try_a_formula(office), *advice]


def uninstall() -> str:
    office = Office.find()
    if office and _listing(office, _own_scope()):
        _unopkg(office, "remove", *_own_scope(), IDENTIFIER)
        _listing(office, _own_scope())  # LibreOffice deletes the files only when it next reads its list
        return "Removed the LibreOffice extension."
    if office and _listing(office, _ALL_USERS):
        raise XlinvError("The LibreOffice extension was installed for all users. Run this command as root.")
    return "The LibreOffice extension is not installed."


def check() -> list[Finding]:
    office = Office.find()
    if office is None:
        return [note(_NO_OFFICE, _GET_OFFICE)]
    findings = [ok(f"LibreOffice is in {office.folder}.")]
    listing = _listing(office, _own_scope()) or _listing(office, _ALL_USERS)
    if not listing:
        return [*findings, note("The extension is not installed.", _REINSTALL)]
    if "is registered: no" in listing:
        return [*findings, broken("The extension is installed, but disabled.", _REINSTALL)]
    findings += [ok("The extension is installed."), *examine(Build.from_stamp(listing), _REINSTALL, uses_xlwings=False)]
    return findings if any_broken(findings) else [*findings, _try_a_formula(office)]


def _write(folder: Path) -> Path:
    content = extension(Build.of(sys.executable))
    disk.replace(folder / FILE_NAME, lambda file: file.write(content))
    return folder / FILE_NAME


def _own_scope() -> tuple[str, ...]:
    """LibreOffice lets root install only for all users."""
    return _ALL_USERS if hasattr(os, "geteuid") and os.geteuid() == 0 else ()


def _unopkg(office: Office, *arguments: str | Path) -> None:
    done = office.run("unopkg", *arguments)
    if done.returncode:
        said = " ".join((done.stderr or done.stdout).replace("ERROR:", "").split())
        raise XlinvError(f"LibreOffice's installer said: {said} {_PYTHON_SUPPORT}")


def _listing(office: Office, scope: tuple[str, ...]) -> str:
    """What LibreOffice says of the extension, or nothing if it has none."""
    done = office.run("unopkg", "list", *scope, IDENTIFIER)
    return done.stdout if IDENTIFIER in done.stdout and not done.returncode else ""


def _try_a_formula(office: Office) -> Finding:
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "bakery.xlsx")
        with xlsxwriter.Workbook(book) as workbook:
            sheet = workbook.add_worksheet()
            sheet.write_formula("A1", f'=INV_VALUE("profit",B1:B{len(BAKERY)},C1:C{len(BAKERY)})', value="")
            sheet.write_column("B1", list(BAKERY))
            sheet.write_column("C1", list(BAKERY.values()))
        try:
            office.run("soffice", "--headless", "--convert-to", _UTF8_CSV, "--outdir", folder, book)
            shown = next(csv.reader(book.with_suffix(".csv").read_text(encoding="utf-8").splitlines()))[0]
        except (XlinvError, OSError, StopIteration):
            return broken("LibreOffice did not calculate a trial workbook.", "Close LibreOffice and try again.")
    try:
        if is_bakery_profit(float(shown.replace(",", "."))):
            return ok("A formula in an .xlsx gives the bakery's profit in Calc.")
    except ValueError:
        pass
    return broken(
        f"A formula in an .xlsx gives {shown or 'nothing'} in Calc.",
        f'{_REINSTALL} If that does not help, clear "Start Application" in Tools > Customize > Events.',
    )
