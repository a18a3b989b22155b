"""A real headless LibreOffice, with a profile and extensions of its own."""

import json
import os
import subprocess
import sys
import threading
import uuid
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
import xlsxwriter

from tests.reference import BAKERY
from xlinv.hosts.calc.office import Office, desktop_environment

PATIENCE_SECONDS = 300


class Calc:
    """Calls the methods of `driver.Driver`."""

    def __init__(self, office, driver):
        self._office, self._driver = office, driver

    def __getattr__(self, method):
        def call(*arguments):
            plain = [argument.as_uri() if isinstance(argument, Path) else argument for argument in arguments]
            print(json.dumps([method, *plain]), file=self._driver.stdin, flush=True)
            watchdog = threading.Timer(PATIENCE_SECONDS, self._driver.kill)
            watchdog.start()
            line = self._driver.stdout.readline()
            watchdog.cancel()
            assert line, f"LibreOffice did not answer {method}"
            reply = json.loads(line)
            assert "value" in reply, reply["failure"]
            return reply["value"]

        return call

    def value(self, address):
        return self.read(address)[0][0]

    def pythons(self):
        """The add-in's child processes."""
        children = psutil.Process(self._office.pid).children(recursive=True)
        alive = [child for child in children if child.status() != psutil.STATUS_ZOMBIE]
        return [child for child in alive if "xlinv.hosts.calc.server" in child.cmdline()]


class Computer:
    """One user's LibreOffice. Root can install only for all users, so that folder is moved here too."""

    def __init__(self, office, uno_python, folder):
        self.office, self.uno_python, self.folder = office, uno_python, folder
        self.variables = {
            "UserInstallation": (folder / "profile").as_uri(),
            "UNO_SHARED_PACKAGES": (folder / "all-users").as_uri(),
        }

    def xlinv(self, *arguments, python=sys.executable):
        command = [python, "-P", "-m", "xlinv", *arguments]
        environment = os.environ | self.variables
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=PATIENCE_SECONDS)

    @contextmanager
    def calc(self, cwd=None, **variables):
        pipe = f"xlinv-{uuid.uuid4().hex}"
        environment = desktop_environment() | self.variables
        soffice = [self.office.program("soffice"), "--headless", "--norestore", f"--accept=pipe,name={pipe};urp"]
        office = subprocess.Popen(soffice, env=environment | variables, cwd=cwd)
        command = [self.uno_python, "-B", Path(__file__).with_name("driver.py"), pipe]
        driver = subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        try:
            calc = Calc(office, driver)
            yield calc
            calc.quit()
            office.wait(60)
        finally:
            if office.poll() is None:
                for process in [*psutil.Process(office.pid).children(recursive=True), office]:
                    process.kill()
            office.wait()
            driver.kill()
            driver.communicate()


def _uno_python(office):
    for python in (office.folder / "python", office.folder / "python.exe", Path("/usr/bin/python3")):
        if python.exists() and subprocess.run([python, "-c", "import uno"], capture_output=True).returncode == 0:
            return python
    return None


@pytest.fixture(scope="session")
def new_computer(tmp_path_factory):
    office = Office.find()
    uno_python = office and _uno_python(office)
    if not uno_python:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("LibreOffice Calc with its Python support (libreoffice-calc, python3-uno) is not installed")
    return lambda: Computer(office, uno_python, tmp_path_factory.mktemp("libreoffice"))


@pytest.fixture(scope="module")
def calc(new_computer):
    """Calc, running, after `xlinv install calc`."""
    computer = new_computer()
    done = computer.xlinv("install", "calc")
    assert done.returncode == 0, done.stderr
    with computer.calc() as running:
        yield running


@pytest.fixture
def open_book(calc, tmp_path):
    """Opens a workbook with the bakery's labels in row 1 and an item in each row below, and these formulas."""

    def open_book(formulas, items=(BAKERY,), finish=None, recalculates=True, **options):
        path = tmp_path / "book.xlsx"
        with xlsxwriter.Workbook(path, options) as book:
            sheet = book.add_worksheet("Items")
            sheet.write_row("A1", list(items[0]))
            for row, item in enumerate(items, 1):
                sheet.write_row(row, 0, list(item.values()))
            for cells, formula in formulas.items():
                write = sheet.write_dynamic_array_formula if ":" in cells else sheet.write_formula
                write(cells, formula, None, "")
            if finish:
                finish(book, sheet)
        calc.open(path)
        if recalculates:
            calc.recalculate()

    return open_book
