"""The functions that make a reference, measure one, or need to know more of its cells than their values."""

import re

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.grid import Array
from xlinv.xlsx.file.sheet import Kind
from xlinv.xlsx.language.calls import Step
from xlinv.xlsx.language.evaluator import Evaluator, Form
from xlinv.xlsx.language.functions.catalogue import FUNCTIONS
from xlinv.xlsx.language.functions.choices import MANY
from xlinv.xlsx.language.syntax import Name, Node, Range, TablePart, Unsupported, parse
from xlinv.xlsx.language.values import (
    Doubt,
    Failed,
    Value,
    as_array,
    require,
    shape,
    to_integer,
    to_logical,
    to_number,
    to_text,
    transposed,
    trust,
)

_TOTALS = (
    *("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV.S", "STDEV.P", "SUM", "VAR.S", "VAR.P"),
    *("MEDIAN", "MODE.SNGL", "LARGE", "SMALL", "PERCENTILE.INC", "QUARTILE.INC", "PERCENTILE.EXC", "QUARTILE.EXC"),
)
"""By the number that SUBTOTAL and AGGREGATE know them by, from 1."""

_CELLS = re.compile(r"\$?[A-Z]{0,3}\$?[0-9]+(?::\$?[A-Z]{0,3}\$?[0-9]+)?", re.IGNORECASE)
_LEADING_ZEROS = re.compile(r"(?<![0-9])0+(?=[1-9])")


class ReadsOutside(Doubt):
    """It can't be calculated, but it is known to read nothing of this workbook."""


def _area(at: Evaluator, node: Node) -> Step[Area]:
    if not isinstance(area := (yield from at.table(node, is_forced=False)), Area):
        raise Failed(CellError.VALUE)
    return area


def _between(at: Evaluator, first: Node, last: Node) -> Step[Value]:
    start, end = (yield from _area(at, first)), (yield from _area(at, last))
    require(start.sheet == end.sheet)
    at.visited.append(start.spanning(end))
    return start.spanning(end)


def _spill(at: Evaluator, node: Node) -> Step[Value]:
    cell = yield from _area(at, node)
    at.check_known(cell)
    if not (formula := at.state.book.formula_at(cell)) or at.read(formula.cell) is CellError.SPILL:
        return CellError.REF
    return at.state.extent(formula)


def _single(at: Evaluator, node: Node) -> Step[Value]:
    value = yield from at.whole(node)
    return at.intersect(value) if isinstance(value, Area) else as_array(value)[0][0]


def _offset(at: Evaluator, base: Node, *nodes: Node) -> Step[Value]:
    start = yield from _area(at, base)
    numbers = [0.0, 0.0, float(start.height), float(start.width)]
    for place, node in enumerate(nodes):
        numbers[place] = to_number((yield from at.single(node, numbers[place])))
    trust(
        all(number.is_integer() or number > 0 for number in numbers[2:]), "OFFSET with a negative fraction as its size"
    )
    require(all(numbers[2:]), CellError.REF)
    corner = Area.cell(start.sheet, start.top + int(numbers[0]), start.left + int(numbers[1]))
    # A negative size reaches up or to the left, and one below 1 is 1.
    down, across = (int(size) + 1 if size < 0 else max(int(size) - 1, 0) for size in numbers[2:])
    area = corner.spanning(Area.cell(corner.sheet, corner.top + down, corner.left + across))
    require(area.is_on_sheet, CellError.REF)
    at.visited.append(area)
    return area


def _indirect(at: Evaluator, address: Node, is_a1: Node | None = None) -> Step[Value]:
    text = to_text((yield from at.single(address)))
    trust(not text.startswith((" ", "=", "+", "(")), f"INDIRECT of {text!r}")  # A formula may start so, but no address.
    sheet, mark, cells = text.rpartition("!")
    node = parse(sheet + mark + (_LEADING_ZEROS.sub("", cells) if _CELLS.fullmatch(cells) else cells))
    trust(is_a1 is None or to_logical((yield from at.single(is_a1))), "INDIRECT with an R1C1 address")
    if isinstance(node, Name):
        node = at.references.definition(node, at.cell.sheet) or node
        trust(isinstance(node, Name | Range | TablePart), "INDIRECT of a name that holds a formula")
        area = None if isinstance(node, Name) else (yield from at.value(node))
    elif isinstance(node, Unsupported) and node.is_external:
        raise ReadsOutside(node.reason)
    elif isinstance(node, Range):  # Text is not moved along with the formula that it stands in.
        area = next(iter(at.references.areas(node, Area.cell(at.cell.sheet, 1, 1))), None)
    else:
        trust(isinstance(node, TablePart) or "#" not in text, "INDIRECT of a spill")
        area = (yield from at.value(node)) if isinstance(node, TablePart) else None
    if not isinstance(area, Area):
        return CellError.REF
    at.visited.append(area)
    return area


def _numbers(axis: int) -> Form:
    def evaluate(at: Evaluator, node: Node | None = None) -> Step[Value]:
        own = at.state.book.formula_at(at.cell)
        area = (yield from _area(at, node)) if node else own.extent if own and own.kind is Kind.FIXED else at.cell
        first, count = area[1 + axis], shape(area)[axis]
        numbers: Array = [[float(number) for number in range(first, first + count)]]
        at.has_mapped |= count > 1 and not at.is_forced
        return float(first) if count == 1 else numbers if axis else transposed(numbers)

    return Form(0, 1, evaluate)


def _size(axis: int) -> Form:
    def evaluate(at: Evaluator, node: Node) -> Step[Value]:
        return float(shape((yield from at.table(node)))[axis])

    return Form(1, 1, evaluate)


def _subtotal(at: Evaluator, kind: Node, *ranges: Node) -> Step[Value]:
    code = to_integer((yield from at.single(kind)))
    require(1 <= code % 100 <= 11 and code // 100 in (0, 1))
    areas = []
    for node in ranges:
        areas.append((yield from _area(at, node)))
    # A filter on one sheet changes what counts on the others.
    trust(len({area.sheet for area in areas}) == 1, "SUBTOTAL over several sheets")
    book, sheet = at.state.book, at.state.book.sheets[areas[0].sheet]
    hidden = sheet.hidden_rows
    if code < 100:  # Rows that were hidden by hand count. The file tells them only by lying outside every filter.
        tables = (table for table in book.tables.values() if table.is_filtered and table.area.sheet == sheet.index)
        filters = [*sheet.filtered, *(table.area for table in tables)]
        hidden = {row for row in hidden if any(area.top < row <= area.bottom for area in filters)}
    parts = [_shown(at, area, hidden, skips_subtotals=True) for area in areas]
    return _total(at, _TOTALS[code % 100 - 1], parts)


def _aggregate(at: Evaluator, kind: Node, how: Node, *nodes: Node) -> Step[Value]:
    code, options = to_integer((yield from at.single(kind))), to_integer((yield from at.single(how)))
    require(1 <= code <= len(_TOTALS) and 0 <= options <= 7)
    is_ranking = code >= _TOTALS.index("LARGE") + 1
    require(len(nodes) == 2 or not is_ranking)
    parts = []
    for node in nodes[:1] if is_ranking else nodes:
        if isinstance(table := (yield from at.table(node)), Area):
            hidden = at.state.book.sheets[table.sheet].hidden_rows if options & 1 else set()
            table = _shown(at, table, hidden, skips_subtotals=options < 4)
        else:
            require(is_ranking)
        if options & 2:
            table = at.state.grid(table.sheet).used(at.check_known(table)) if isinstance(table, Area) else table
            table = [[cell] for row in as_array(at.read(table)) for cell in row if not isinstance(cell, CellError)]
        parts.append(table)
    rest = [(yield from at.data(nodes[1]))] if is_ranking else []
    return _total(at, _TOTALS[code - 1], parts, *rest)


def _total(at: Evaluator, name: str, parts: list[Area | Array], *rest: Value) -> Value:
    filled: list[Area | Array] = [
        part if isinstance(part, Area) else [[cell] for row in part for cell in row if cell is not None]
        for part in parts
    ]
    if not any(filled) and name == "COUNTA":
        return 0.0
    nothing: Array = [[""]]
    return at.apply(name, FUNCTIONS[name], [*(list(filter(None, filled)) or [nothing]), *rest])


def _shown(at: Evaluator, area: Area, hidden: set[int], *, skips_subtotals: bool) -> Area | Array:
    """A range, less its hidden rows and its other subtotals."""
    subtotals = at.references.subtotals(area.sheet).overlapping(area) if skips_subtotals else ()
    skipped = {(formula.extent.top, formula.extent.left) for formula in subtotals}
    if not hidden and not skipped:
        return area
    area = at.state.grid(area.sheet).used(at.check_known(area))
    return [
        [cell for column, cell in enumerate(cells, area.left) if (row, column) not in skipped]
        for row, cells in enumerate(as_array(at.read(area)), area.top)
        if row not in hidden
    ]


FORMS = {
    ":": Form(2, 2, _between),
    "ANCHORARRAY": Form(1, 1, _spill),
    "SINGLE": Form(1, 1, _single),
    "OFFSET": Form(3, 5, _offset),
    "INDIRECT": Form(1, 2, _indirect),
    "ROW": _numbers(0),
    "COLUMN": _numbers(1),
    "ROWS": _size(0),
    "COLUMNS": _size(1),
    "SUBTOTAL": Form(2, MANY, _subtotal),
    "AGGREGATE": Form(3, MANY, _aggregate),
}
