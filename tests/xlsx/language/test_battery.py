"""Every formula of the battery is either what LibreOffice makes of it, or reported."""

import re

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

from tests.xlsx import battery
from tests.xlsx.books import by_openpyxl, through_libreoffice
from xlinv.xlsx import recalculate

_NEWER = r"""\b(CONCAT|TEXTJOIN|\w+\.MATH|NORM\.[\w.]+|STDEV\.\w|VAR\.\w|RANK\.EQ|\w+\.INC|FORECAST\.LINEAR|MAXIFS
    |MINIFS|IFS|IFNA|SWITCH|XOR|DAYS|ISOWEEKNUM|AGGREGATE|[A-Z]+\.(?:DIST|INV)[\w.]*|\w+\.PRECISE|\w+\.EXC
    |RANK\.AVG|COVARIANCE\.\w|CONFIDENCE\.\w+|GAMMA|RRI|UNICODE|UNICHAR)\("""


def calculated_by_libreoffice(folder, seed, each):
    """The battery's workbook, and by address each formula with the cell that LibreOffice makes of it."""
    formulas = {f"M{row}": formula for row, formula in enumerate(battery.formulas(seed, each), 30)}
    cells = battery.data(seed)
    for address, formula in formulas.items():
        text = "=" + re.sub(_NEWER, r"_xlfn.\1(", formula.lstrip("!"), flags=re.VERBOSE)
        cells[address] = ArrayFormula(address, text) if formula.startswith("!") else text
    source = by_openpyxl(folder / "battery.xlsx", cells)
    (saved,) = through_libreoffice([source], folder / "calc")
    sheet = openpyxl.load_workbook(saved, data_only=True).active
    return source, {address: (formula, sheet[address]) for address, formula in formulas.items()}


def compare(source, expected):
    """How many are right, and the formulas that were reported and that are wrong."""
    target = source.with_name("ours.xlsx")
    report = recalculate(source, target, everything=True)
    named = {cell: problem.message for problem in report.problems for cell in problem.cells}
    ours = openpyxl.load_workbook(target, data_only=True).active
    reported, wrong = {}, {}
    for address, (formula, their) in expected.items():
        if f"S!{address}" in named:
            reported[formula] = named[f"S!{address}"]
        elif not agree(ours[address], their):
            wrong[formula] = ours[address].value, their.value
    return len(expected) - len(reported) - len(wrong), reported, wrong


def agree(our, their):
    if "e" in (our.data_type, their.data_type):
        # LibreOffice has codes of its own for most errors, but #N/A, which IFNA tells from the rest, is the same.
        return our.data_type == their.data_type and (our.value == "#N/A") == (their.value == "#N/A")
    if isinstance(our.value, int | float):
        return float(our.value) == pytest.approx(
            their.value + 0 if isinstance(their.value, int | float) else None, rel=1e-9, abs=1e-10
        )
    return our.value == their.value


@pytest.mark.slow
def test_none_is_silently_wrong(tmp_path):
    right, reported, wrong = compare(*calculated_by_libreoffice(tmp_path, seed=1, each=12))
    print(f"{right} right, {len(reported)} reported, {len(wrong)} wrong")
    assert wrong == {}
    assert len(reported) < right / 100
