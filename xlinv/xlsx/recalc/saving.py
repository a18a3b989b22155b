"""Putting the results of a calculation into the parts of its workbook."""

from collections import defaultdict
from dataclasses import replace
from itertools import chain, product

from xlinv.xlsx.file.grid import NEWER_ERRORS
from xlinv.xlsx.file.metadata import dynamic_array_record
from xlinv.xlsx.file.package import reading
from xlinv.xlsx.file.patch import FormulaEdit, patch
from xlinv.xlsx.file.sheet import FormulaCell, Kind
from xlinv.xlsx.file.styles import DateStyles
from xlinv.xlsx.language.values import Doubt
from xlinv.xlsx.recalc.calculation import Calculation


def formula_edits(calculation: Calculation) -> dict[FormulaCell, FormulaEdit]:
    edits = _spill_edits(calculation)
    for formula, outcome in calculation.outcomes.items():
        if formula.is_marked_for_calculation or isinstance(outcome.result, Doubt):
            continue
        if formula in calculation.blocked or not NEWER_ERRORS.isdisjoint(chain.from_iterable(outcome.result)):
            edits[formula] = replace(edits.get(formula, FormulaEdit()), marks_for_calculation=True)
    return edits


def _spill_edits(calculation: Calculation) -> dict[FormulaCell, FormulaEdit]:
    """What must change in the formulas that spill, or that Excel must take as arrays."""
    book, edits, record = calculation.book, {}, None
    for formula, outcome in calculation.outcomes.items():
        extent = calculation.state.extent(formula)
        if not outcome.is_dynamic or isinstance(outcome.result, Doubt):
            continue
        if formula.kind is not Kind.DYNAMIC:
            record = record or dynamic_array_record(book)
            edits[formula] = FormulaEdit(
                spill=extent, metadata=record, text=formula.own_text if formula.group else None
            )
        elif extent != formula.extent:
            edits[formula] = FormulaEdit(spill=extent)
    # An array formula can't be shared, and the others of its group may have had their text from it.
    broken = {(formula.extent.sheet, formula.group) for formula in edits if formula.group}
    for formula in book.formulas if broken else ():
        if (formula.extent.sheet, formula.group) in broken:
            edits.setdefault(formula, FormulaEdit(text=formula.own_text))
    return edits


def patch_sheets(calculation: Calculation, edits: dict[FormulaCell, FormulaEdit]) -> None:
    book, state = calculation.book, calculation.state
    by_sheet: dict[int, dict[tuple[int, int], FormulaEdit]] = defaultdict(dict)
    for formula, edit in edits.items():
        by_sheet[formula.extent.sheet][formula.extent.top, formula.extent.left] = edit
    for index in sorted(by_sheet.keys() | {index for index, grid in state.grids.items() if grid.writes}):
        sheet = book.sheets[index]
        if content := patch(sheet, state.grid(index), by_sheet[index]):
            book.package.replace(sheet.part, content)
            # The cells under a volatile spill have an empty formula each, and lose it when the spill shrinks.
            tag = f"<{sheet.prefix}f"
            if content.count(tag.encode()) < sum(text.count(tag) for text in (sheet.head, sheet.body, sheet.tail)):
                book.forget_calculation_order()
    _format_dates(calculation)


def _format_dates(calculation: Calculation) -> None:
    """Have the dates that calls returned show as dates, and whatever has taken their place no longer do so."""
    book, state = calculation.book, calculation.state
    styles = DateStyles(book)
    if not state.dates.were_returned and not styles.are_in_use:
        return
    wanted: dict[int, dict[tuple[int, int], bool]] = defaultdict(dict)
    for formula, outcome in calculation.outcomes.items():
        if isinstance(outcome.result, Doubt) or not calculation.references.profile(formula).has_call:
            continue
        sheet, top, left, bottom, right = formula.extent.spanning(state.extent(formula))
        if styles.are_in_use:
            for place in product(range(top, bottom + 1), range(left, right + 1)):
                wanted[sheet].setdefault(place, False)
        for row, cells in enumerate([] if formula in calculation.blocked else outcome.result, top):
            wanted[sheet] |= {(row, at): True for at, cell in enumerate(cells, left) if state.dates.is_returned(cell)}
    for sheet, cells_wanted in wanted.items():
        with reading(part := book.sheets[sheet].part):
            before = book.package.text(part)
            if cells_wanted and (after := styles.applied(before, cells_wanted)) != before:
                book.package.replace(part, after)
    styles.save()
