"""Recalculating one workbook, from the file that is read to the file that is written."""

from os import PathLike
from pathlib import Path

from xlinv import disk
from xlinv.errors import XlinvError
from xlinv.tables.text.writing import collector_paused
from xlinv.xlsx.file import limits
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.file.package import Package
from xlinv.xlsx.language.values import Doubt
from xlinv.xlsx.recalc import explanations
from xlinv.xlsx.recalc.assignments import Assignments, resolve
from xlinv.xlsx.recalc.calculation import Calculation
from xlinv.xlsx.recalc.freezing import freeze
from xlinv.xlsx.recalc.saving import formula_edits, patch_sheets
from xlinv.xlsx.report import Problem, Report


def recalculate(
    source: str | PathLike[str],
    target: str | PathLike[str],
    *,
    assignments: Assignments = (),
    values_only: bool = False,
    everything: bool = False,
) -> Report:
    """Calculate the INV_ formulas of a workbook, and the formulas that feed them or depend on them.

    `target` may be `source`. `assignments` gives new values to defined names or cells such as `"Inputs!B4"`; text is
    read as `--set` reads it. `values_only` writes a copy with no formulas, and `everything` calculates the formulas
    that have nothing to do with a call too.

    What could not be done in a cell is in the report's `problems`. `XlinvError` means that nothing was written.
    """
    source, target = Path(source), Path(target)
    original = read(source)
    is_in_place = target.exists() and target.samefile(source)
    if values_only and is_in_place:
        raise XlinvError("A values-only copy would replace the formulas for good. Write it to another file.")
    with collector_paused():
        book = Book(Package(original))
        if source.suffix.lower() != target.suffix.lower() and target.suffix.lower() != book.suffix:
            raise XlinvError(f"Excel would not open this workbook as {target.name}. End its name in {book.suffix}.")
        calculation = calculate(book, assignments, values_only=values_only, everything=everything)
        report = _report(calculation, source, target)
        if values_only:
            freeze(calculation)
        else:
            keep_results(calculation, report.problems)
        if book.package.is_changed or not is_in_place:
            disk.replace(target, book.package.save, expected=original if is_in_place else None)
    return report


def keep_results(calculation: Calculation, problems: list[Problem]) -> None:
    """Put the new values into the workbook's package, which is then ready to be saved."""
    patch_sheets(calculation, formula_edits(calculation))
    if calculation.book.package.is_changed and any(problem.kind == "not_calculated" for problem in problems):
        calculation.book.mark_unfinished()


def calculate(
    book: Book, assignments: Assignments = (), *, values_only: bool = False, everything: bool = False
) -> Calculation:
    cells, names = resolve(book, assignments)
    calculation = Calculation(book)
    roots = [
        formula for formula in book.formulas if everything or (values_only and not calculation.state.is_known(formula))
    ]
    blocks = {cell: [[value]] for cell, value in cells.items()}
    calculation.run(blocks, {key: _as_formula(value) for key, value in names.items()}, roots)
    return calculation


def _as_formula(value: Scalar) -> str:
    if isinstance(value, float | bool):
        return repr(value).upper().removesuffix(".0")
    return '"' + str(value or "").replace('"', '""') + '"'


def _report(calculation: Calculation, source: Path, target: Path) -> Report:
    done = [formula for formula, outcome in calculation.outcomes.items() if not isinstance(outcome.result, Doubt)]
    calls = sum(calculation.references.profile(formula).has_call for formula in done)
    problems, notes = explanations.problems(calculation), explanations.notes(calculation)
    return Report(str(source), str(target), calls, len(done) - calls, problems, notes)


def read(path: Path) -> bytes:
    try:
        if path.stat().st_size > limits.UNPACKED_BYTES:
            raise limits.TooLargeError("The file's size", f"{limits.UNPACKED_BYTES // 2**20:,} MB")
        return path.read_bytes()
    except OSError as error:
        raise XlinvError(f"The file cannot be read: {error.strerror or error}.") from error
