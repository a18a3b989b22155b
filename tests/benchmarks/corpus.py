"""Recalculate workbooks that Excel saved, with its values removed, and count how many come back.

python -m tests.benchmarks.corpus FOLDER [--only NAME ...] [--show wrong,error,reported]
"""

import argparse
import sys
from collections import Counter
from math import isclose
from pathlib import Path
from typing import NamedTuple

from xlinv.errors import XlinvError
from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.package import Package
from xlinv.xlsx.language.functions.finance import SEARCHING
from xlinv.xlsx.language.values import Doubt
from xlinv.xlsx.recalc.calculation import Calculation

VERDICTS = {"right": "Right", "error": "A false error", "wrong": "Silently wrong", "reported": "Reported"}


class Verdict(NamedTuple):
    kind: str
    cell: str
    formula: str
    detail: str = ""


def is_by_excel(book):
    """Libraries copy Excel's name into their files, but don't calculate. They say so, or leave out Excel's build."""
    return book.is_current and not book.is_from_calc and "rupBuild" in book.package.text(book.part)


def verdicts(original):
    """One for each formula to which Excel gave a value that does not rest on the clock."""
    excels = Book(Package(original.read_bytes()))
    if not excels.formulas or not is_by_excel(excels):
        return
    calculation = Calculation(_without_values(Book(Package(original.read_bytes()))))
    calculation.run({}, {}, calculation.book.formulas)
    timed, searched = _resting_on({"NOW", "TODAY"}, calculation), _resting_on(SEARCHING, calculation)
    for formula in excels.formulas:
        if formula.has_value and (ours := calculation.book.formula_at(formula.cell)) not in timed:
            cell, theirs = excels.address(formula.cell), excels.saved_result(formula)
            if isinstance(doubt := calculation.outcomes[ours].result, Doubt):
                yield Verdict("reported", cell, formula.own_text, f"{doubt}. Excel: {_shown(theirs)}")
            else:
                result = calculation.state.grid(ours.extent.sheet).read(calculation.state.extent(ours))
                kind = _compared(result, theirs, 1e-7 if ours in searched else 1e-10)
                yield Verdict(kind, cell, formula.own_text, f"{_shown(result)}, not {_shown(theirs)}")


def _without_values(book):
    """So that all is calculated from the constants, and nothing can be checked against what Excel saved."""
    book.may_have_spilled = lambda _: False  # An array with no value would pass for one that openpyxl saved.
    for formula in book.formulas:
        formula.has_value = False
        book.sheets[formula.extent.sheet].saved.clear(formula.extent)
    return book


def _resting_on(functions, calculation):
    using = [one for one in calculation.book.formulas if calculation.references.profile(one).functions & functions]
    return calculation.graph.with_dependents(using)


def _compared(ours, theirs, tolerance):
    if list(map(len, ours)) != list(map(len, theirs)):
        return "error" if isinstance(ours[0][0], CellError) else "wrong"
    differing = [
        our
        for rows in zip(ours, theirs, strict=True)
        for our, their in zip(*rows, strict=True)
        if not _agree(our, their, tolerance)
    ]
    return "right" if not differing else "error" if all(isinstance(our, CellError) for our in differing) else "wrong"


def _agree(our, their, tolerance):
    if type(our) is type(their) is float:
        return isclose(our, their, rel_tol=1e-9, abs_tol=tolerance)
    # Excel saves #SPILL! and #CALC! as #VALUE!, with the true error in a part of its own.
    is_newer = our in (CellError.SPILL, CellError.CALC) and their is CellError.VALUE
    return is_newer or (our == their and type(our) is type(their))


def _shown(rows):
    return repr(rows[0][0] if len(rows) == len(rows[0]) == 1 else rows)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.corpus", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=[""], metavar="NAME", help="a part of the files' names")
    parser.add_argument("--show", default="wrong,error", help="the verdicts to list")
    options = parser.parse_args()
    counts, books = Counter(), 0
    for path in sorted(options.folder.rglob("*.xls[xm]")):
        if any(name in path.name for name in options.only):
            try:
                found = list(verdicts(path))
            except XlinvError as error:
                print(f"refused {path.name}: {error}")
                continue
            books += bool(found)
            counts.update(verdict.kind for verdict in found)
            for kind, cell, formula, detail in found:
                if kind in options.show:
                    print(f"{kind} {path.name} {cell} ={formula} -> {detail}", flush=True)
    print(f"| Workbooks | Formulas | {' | '.join(VERDICTS.values())} |\n{'|---' * 6}|")
    print(f"| {books:,} | {counts.total():,} | {' | '.join(f'{counts[kind]:,}' for kind in VERDICTS)} |")
    return int(bool(counts["wrong"] or counts["error"]))


if __name__ == "__main__":
    sys.exit(main())
