"""Putting into words what a calculation could not do."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from xlinv.formulas.declaration import Answer
from xlinv.tables.text.values import CellError, as_text
from xlinv.wording import listed
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.package import reading
from xlinv.xlsx.file.sheet import FormulaCell, in_order
from xlinv.xlsx.language.syntax import Name, Range, TablePart, parse
from xlinv.xlsx.language.values import Doubt, NoInput
from xlinv.xlsx.recalc.calculation import Calculation
from xlinv.xlsx.report import Problem, ProblemKind

_MOST_ITEMS = 3
_MOST_DOUBTS = 100


def problems(calculation: Calculation) -> list[Problem]:
    """One for each formula, or for each run of filled-down formulas that share a fault."""
    groups: dict[tuple[ProblemKind, str, str], list[FormulaCell]] = defaultdict(list)
    for formula in in_order(calculation.outcomes):
        for kind, message in dict.fromkeys(_faults(calculation, formula)):
            groups[kind, formula.text, message].append(formula)
    # Each takes a search for its dependents, and thousands of them would not be read anyway.
    if rest := [key for key in groups if key[0] == "not_calculated"][_MOST_DOUBTS:]:
        merged = in_order(formula for key in rest for formula in groups.pop(key))
        groups["not_calculated", "", f"These were not calculated either. Of the first: {rest[0][2]}"] = merged
    book, found = calculation.book, []
    for (kind, _, message), formulas in groups.items():
        # An error value speaks for itself in whatever depends on it. An old value does not.
        dependents = calculation.graph.with_dependents(formulas) - set(formulas) if kind == "not_calculated" else ()
        cells = _addresses(book, formulas)
        found.append(Problem(kind, cells, f"={formulas[0].own_text}", message, _addresses(book, dependents)))
    return found


def notes(calculation: Calculation) -> list[str]:
    book, found = calculation.book, []
    for formula in in_order(calculation.outcomes):
        needed = calculation.outcomes[formula].needed
        if needed and not _is_missed(calculation, formula, needed):
            found.append(f"{book.address(formula.extent)} is a fixed-size array. Its whole result needs {needed.name}.")
    unrelated = (formula for formula in book.formulas if formula not in calculation.outcomes)
    if empty := _addresses(book, (formula for formula in unrelated if not calculation.state.is_known(formula))):
        found.append(
            f"No call needs {listed(empty, 3)}, for which the file has no value or only a 0. "
            "Excel calculates such formulas on opening, and so does --all."
        )
    if sources := list(_stale_pivot_sources(calculation)):
        found.append(f"A PivotTable is made from {listed(sources)}, which changed. Refresh it in Excel.")
    return found


def _faults(calculation: Calculation, formula: FormulaCell) -> Iterator[tuple[ProblemKind, str]]:
    outcome = calculation.outcomes[formula]
    if isinstance(outcome.result, Doubt) and not isinstance(outcome.result, NoInput):
        fate = "keeps its saved value" if calculation.state.is_known(formula) else "has no value"
        yield "not_calculated", f"Not calculated, and {fate}: {outcome.result}."
    if formula in calculation.blocked:
        area, obstacle = calculation.blocked[formula]
        size = f"{area.height:,} rows and {area.width:,} columns"
        yield "spill_blocked", f"#SPILL!: the result needs {size}, and {obstacle} is in the way."
    if outcome.needed and _is_missed(calculation, formula, outcome.needed):
        yield "result_cut", f"The result needs {outcome.needed.name}, but its array is only {formula.extent.name}."
    for answer in outcome.complaints:
        if answer.invalid_items:
            yield "invalid_items", _invalid_items(answer)
        elif answer.failure and answer.rows[0][0] is CellError.VALUE:
            yield "call_failed", f"The call failed: {answer.failure}"


def _is_missed(calculation: Calculation, formula: FormulaCell, needed: Area) -> bool:
    """Whether the part of a result that its array has no room for was hardly left out on purpose."""
    profile, extent = calculation.references.profile, formula.extent
    if calculation.book.is_from_calc and needed.height > extent.height:  # It saves every spill as such an array.
        return True
    lost = needed._replace(top=extent.bottom + 1), needed._replace(left=extent.right + 1)
    readers = calculation.graph.readers(area for area in lost if area.is_on_sheet)
    readers |= {one for one in calculation.graph.readers([formula.cell]) if "ANCHORARRAY" in profile(one).functions}
    return bool(readers - {formula})


def _invalid_items(answer: Answer) -> str:
    count, rows = answer.invalid_items, answer.rows
    summary = "1 item is invalid." if count == 1 else f"{count:,} items are invalid."
    is_block = any(row[0] == "Status" for row in rows[:2]) and "Message" not in rows[0]
    table = list(zip(*rows, strict=True)) if is_block else rows
    header = next((row for row in table if "Status" in row), ())
    details: dict[str, None] = {}
    for number, row in enumerate(table, 1):
        if len(details) < _MOST_ITEMS and header and row[header.index("Status")] == "invalid":
            item = as_text(row[header.index("Item")]) if "Item" in header else ""
            name = item or ("" if is_block else f"Row {number} of the result")
            message = as_text(row[header.index("Message")]) if "Message" in header else ""
            details[": ".join(filter(None, (name, message))).rstrip(".") + "."] = None
    return " ".join(filter(None, (summary, answer.failure, *(detail for detail in details if detail != "."))))


def _stale_pivot_sources(calculation: Calculation) -> Iterator[str]:
    book = calculation.book
    for part in book.package.related(book.part, "pivotCacheDefinition"):
        source = book.package.tree(part).find("*/{*}worksheetSource") if part in book.package else None
        if source is None:
            continue
        sheet = book.sheet_index(source.get("sheet", "")) or 0
        with reading(part):
            node = parse(source.get("ref") or source.get("name", ""))
        place = calculation.references.definition(node, sheet) if isinstance(node, Name) else node
        if isinstance(place, Range | TablePart):
            areas = calculation.references.areas(place, Area.cell(sheet, 1, 1))
            yield from (book.address(area) for area in areas if calculation.has_changed(area))


def _addresses(book: Book, formulas: Iterable[FormulaCell]) -> list[str]:
    return [book.address(formula.cell) for formula in in_order(formulas)]
