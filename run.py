"""Try or test xlinv from a fresh clone. Each command first sets up its own virtual environment.

    python run.py demo [--set NAME=VALUE]...    the paper's plan, then a generated shop's prices and its morning
    python run.py test [PYTEST OPTIONS]         run the quick tests
    python run.py test --all [PYTEST OPTIONS]   run the slow ones too, such as those in LibreOffice, Wine and Pyodide
    python run.py lint                          run ruff, mypy and import-linter
    python run.py benchmark [NAME]...           measure speed beside other tools

The environment is .venv, or the folder that XLINV_VENV names.
"""

import os
import shlex
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("XLINV_VENV", ROOT / ".venv")).resolve()
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# Reads what recalc saved, as any other program would.
SHOW_PLAN = """
import sys, openpyxl
book = openpyxl.load_workbook(sys.argv[1], data_only=True)
(sheet, cells), = book.defined_names["plan"].destinations
for label, value in ([cell.value for cell in row[:2]] for row in book[sheet][cells]):
    if value not in (None, ""):
        print(f"{label:<22}{value:>12,.4f}" if isinstance(value, (int, float)) else f"{label:<22}{value:>12}")
"""
WRITE_SHOP = "from xlinv.templates.orders.sample import write_files; write_files('build')"
SHOP = ["build/items.csv", "--history", "build/till.csv"]
SHOP_DEMO = {
    "Prices, from a generated till file:": [
        "solve", *SHOP,
        "--set", "ordering_cost=2; interest_rate=8%; deterioration_rate=2% per day; max_price_change=15%",
        "--set", "price_step=0.05; cycle_step=1 day",
        "--outputs", "item, status, current_price, price_elasticity, price, profit_gain, attention, message",
    ],
    "The same shop's orders workbook sends Thursday's order:": ["confirm", "build/orders.xlsx", "--yes"],
    "On Friday, the till's export is all that it needs:": ["morning", "build/orders.xlsx", "build/thursday.csv"],
}  # fmt: skip
LINT_IMPORTS = "from importlinter.cli import lint_imports_command; lint_imports_command()"


def python(*arguments: str) -> int:
    return subprocess.call([PYTHON, *arguments], cwd=ROOT)


def set_up(extra: str = "") -> None:
    """Install the project and an extra, unless that was done for this pyproject.toml."""
    stamp, wanted = ENVIRONMENT / f"xlinv-{extra or 'base'}.installed", (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    from xlinv.hosts.platforms import Python

    print(f"Installing into {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr, flush=True)
    is_new = not ENVIRONMENT.exists()
    if not PYTHON.exists() or python("-c", "import pip"):
        venv.create(ENVIRONMENT, with_pip=True)
    # An unsupported Python gets its chance, as its packages may have been built since. But no compiler is started.
    other_python = Python.current().advice()
    options = ["-q", "--disable-pip-version-check", *(["--only-binary=:all:"] if other_python else [])]
    if python("-m", "pip", "install", *options, "-e", f".[{extra}]" if extra else "."):
        if other_python and is_new:
            shutil.rmtree(ENVIRONMENT)  # It belongs to this Python, and would be in the way of the next.
        sys.exit(other_python or "The installation failed; pip's reason is above.")
    stamp.write_bytes(wanted)


def demo(*options: str) -> int:
    set_up()
    (ROOT / "build").mkdir(exist_ok=True)
    status = python("-m", "xlinv", "recalc", "workbook/bakery.xlsx", "-o", "build/bakery.xlsx", *options)
    if status > 1 or python("-c", SHOW_PLAN, "build/bakery.xlsx") or python("-c", WRITE_SHOP):
        return 2
    shutil.copyfile(ROOT / "workbook/orders.xlsx", ROOT / "build/orders.xlsx")
    for heading, command in SHOP_DEMO.items():
        print(f"\n{heading}\n$ xlinv {shlex.join(command)}", flush=True)
        status = max(status, python("-m", "xlinv", *command))
    return status


def test(*options: str) -> int:
    set_up("test")
    tier = () if "--all" in options else ("-m", "not slow")
    # Tests that share something costly, such as a running LibreOffice, are one group and go to one worker.
    workers = ("--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadgroup")
    return python("-m", "pytest", *tier, *workers, *(option for option in options if option != "--all"))


def lint() -> int:
    set_up("test")
    checks = (("-m", "ruff", "check"), ("-m", "ruff", "format", "--check"), ("-m", "mypy"), ("-c", LINT_IMPORTS))
    return max(python(*check) for check in checks)


def benchmark(*names: str) -> int:
    set_up("benchmark")
    return python("-m", "tests.benchmarks", *names)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036  (this script is the first thing that an older Python meets)
        sys.exit("xlinv needs Python 3.11 to 3.14. Install one from python.org.")
    commands = {command.__name__: command for command in (demo, test, lint, benchmark)}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    sys.exit(commands[sys.argv[1]](*sys.argv[2:]))
