"""Walking one formula's tree.

Each step is a generator. It yields whatever it needs of the engine or of an INV_ formula and waits, so that the needs
of a whole filled-down column can be met at once.
"""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import Enum, auto
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Answer, Formula
from xlinv.tables.text.values import UNSAVED, CellError, quoted
from xlinv.xlsx.file import limits
from xlinv.xlsx.file.areas import LAST_COLUMN, LAST_ROW, Area
from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language.functions import aggregates, arithmetic, columns, dates, text
from xlinv.xlsx.language.functions.declaration import CONVERSIONS, Function, trust
from xlinv.xlsx.language.references import References
from xlinv.xlsx.language.state import State
from xlinv.xlsx.language.syntax import (
    REFUSING_RANGES,
    Call,
    Constant,
    Name,
    Node,
    Omitted,
    Range,
    TablePart,
    Unsupported,
)
from xlinv.xlsx.language.values import (
    Data,
    Doubt,
    Failed,
    NoInput,
    Value,
    as_array,
    check_size,
    common_shape,
    require,
    shape,
    stretched,
)

FUNCTIONS = arithmetic.FUNCTIONS | dates.FUNCTIONS | text.FUNCTIONS | aggregates.FUNCTIONS

_SCALAR_TYPES = {float, str, bool, CellError}

_TAKING_EMPTY_AS_BLANK = {
    *("AND", "AVERAGE", "CONCATENATE", "COUNT", "FV", "MAX", "MEDIAN", "MIN", "OR", "PMT", "PV", "RANK", "ROUND"),
    *("ROUNDDOWN", "ROUNDUP", "SUBSTITUTE", "SUM"),
}
"""To other functions, an argument that is left out between commas may be their default, nothing, or an error."""


class EngineRequest(NamedTuple):
    """Answered with a value for each set of arguments."""

    name: str
    function: Function
    arguments: list[Sequence[Value]]


class CallRequest(NamedTuple):
    """Answered with an `Answer`."""

    formula: Formula
    arguments: list[Array | None]


T = TypeVar("T")
Step = Generator[EngineRequest | CallRequest, Any, T]


class Form(NamedTuple):
    """A function that only chooses, finds or moves values. It is given its arguments as they are written."""

    least: int
    most: int
    evaluate: Callable[..., Step[Value]]


class Mode(Enum):
    """What becomes of a range where one value is wanted."""

    ARRAY = auto()
    """The function is mapped over it."""
    PLAIN = auto()
    """The cell in the formula's own row or column is taken, as Excel does in a formula not entered as an array."""
    PLAIN_IN_AGGREGATE = auto()
    """The same, inside the likes of SUM, where a program that wrote the formula hardly meant that."""


class MeantAsArray(Exception):
    """A plain formula that Excel has not calculated makes sense only as an array formula."""


class Evaluator:
    def __init__(
        self, state: State, references: References, forms: Mapping[str, Form], cell: Area, *, mode: Mode, is_typed: bool
    ) -> None:
        self.state, self.references, self.cell, self.mode = state, references, cell, mode
        self._forms = forms
        self.is_typed = is_typed
        """Whether it is a plain formula that Excel has not calculated, which is taken as if it had been typed in."""
        self.variables: dict[str, Value] = {}
        self.visited: list[Area] = []
        """The areas that OFFSET and INDIRECT led to."""
        self.last_result: Array | None = None
        """Of an INV_ call."""
        self.complaints: list[Answer] = []
        """Answers that say why a call failed, or which of its items are invalid."""
        self.has_mapped = False
        """Whether it needs to be an array formula for Excel to agree."""
        self.is_forced = False

    def value(self, node: Node) -> Step[Value]:
        """What a node comes to, a reference staying one."""
        if isinstance(node, Constant):
            return node.value
        if isinstance(node, Range):
            area, *others = self.areas(node)
            trust(not others, "a range over several sheets there")
            return area
        if isinstance(node, Call):
            try:
                return (yield from self._call(node))
            except Failed as failed:
                return failed.error
        if isinstance(node, TablePart):
            if (part := self.references.table_area(node, self.cell)) is None:
                raise Doubt("it names a Table or a column that the workbook does not have")
            return part
        if isinstance(node, Name):
            return (yield from self._name(node))
        if isinstance(node, Unsupported):
            raise Doubt(node.reason)
        return None

    def data(self, node: Node) -> Step[Data]:
        """For a parameter that takes one value. An array means that the function is to be mapped over it."""
        value = yield from self.value(node)
        if isinstance(value, Area):
            if value.size > 1 and self.mode is not Mode.ARRAY:
                value = self._intersect_plainly(node, value)
            self.has_mapped |= shape(value) != (1, 1) and not self.is_forced
        data = self.read(value)
        return data[0][0] if isinstance(data, list) and shape(data) == (1, 1) else data

    def single(self, node: Node | None, default: Scalar = None) -> Step[Scalar]:
        """For a parameter over which the function is not mapped."""
        if node is None or isinstance(node, Omitted):
            return default
        if isinstance(data := (yield from self.data(node)), list):
            raise Doubt("it has an array where xlinv takes one value")
        return data

    def whole(self, node: Node, *, is_forced: bool = True) -> Step[Value]:
        """For a parameter that takes a range or an array."""
        mode = Mode.ARRAY if is_forced or self.mode is Mode.ARRAY else Mode.PLAIN_IN_AGGREGATE
        with self._in_mode(mode, is_forced=is_forced or self.is_forced):
            return (yield from self.value(node))

    def table(self, node: Node, *, is_forced: bool = True) -> Step[Area | Array]:
        value = yield from self.whole(node, is_forced=is_forced)
        if isinstance(value, CellError):
            raise Failed(value)
        return value if isinstance(value, Area) else as_array(value)

    def array(self, node: Node) -> Step[Array]:
        return as_array(self.read((yield from self.table(node))))

    def read(self, value: Value) -> Data:
        if not isinstance(value, Area):
            return value
        self.check_known(value)
        grid = self.state.grid(value.sheet)
        if value.size == 1:
            return grid.value(value.top, value.left)
        check_size(value.height, value.width)
        return grid.read(value)

    def check_known(self, area: Area) -> None:
        if self.state.unknown_in(area):
            raise NoInput

    def intersect(self, area: Area) -> Area | CellError:
        """The cell of `area` in the formula's own row and column."""
        row = area.top if area.height == 1 else self.cell.top
        column = area.left if area.width == 1 else self.cell.left
        cell = Area.cell(area.sheet, row, column)
        return cell if area.covers(cell) else CellError.VALUE

    def apply(self, name: str, function: Function, arguments: Sequence[Value]) -> Step[Data]:
        """Have the engine calculate a function, once for each place of the arrays that stand for single values."""
        letters = function.parameters(name, len(arguments))
        self._check_ranges(name, function, [one for at, one in enumerate(arguments) if letters[at].isupper()])
        arrays = {at: one for at, one in enumerate(arguments) if isinstance(one, list) and letters[at].islower()}
        if not arrays:
            (result,) = yield EngineRequest(name, function, [_converted(letters, arguments)])
            return result  # type: ignore[no-any-return]
        if name in columns.SIGNS and (array := columns.operate(name, *map(self.read, arguments))):
            return array
        height, width = common_shape(list(arrays.values()))
        flat = [chain.from_iterable(stretched(array, height, width)) for array in arrays.values()]
        # TRUE equals 1 in Python, so the types are part of what makes two places alike.
        keys: list[tuple[Any, ...]] = [(*values, *map(type, values)) for values in zip(*flat, strict=True)]
        results: dict[tuple[Any, ...], Scalar] = {}
        asked, current = {}, list(arguments)
        for key in dict.fromkeys(keys):
            for at, value in zip(arrays, key, strict=False):
                current[at] = value
            try:
                asked[key] = _converted(letters, current)
            except Failed as failed:
                results[key] = failed.error
        results.update(zip(asked, (yield EngineRequest(name, function, list(asked.values()))), strict=True))
        cells = [results[key] for key in keys]
        return [cells[start : start + width] for start in range(0, len(cells), width)]

    def _call(self, call: Call) -> Step[Value]:
        name, nodes = call.name, call.arguments
        if name in FORMULAS:
            return (yield from self._inventory_call(FORMULAS[name], nodes))
        if form := self._forms.get(name):
            trust(form.least <= len(nodes) <= form.most, f"{name} with {len(nodes)} arguments")
            value = yield from form.evaluate(self, *nodes)
            # Even inside SUMPRODUCT, IF takes an array only in an array formula.
            self.has_mapped |= name == "IF" and isinstance(value, list)
            return value
        return (yield from self.call_function(name, nodes))

    def call_function(self, name: str, nodes: Sequence[Node]) -> Step[Data]:
        if not (function := FUNCTIONS.get(name)):
            raise Doubt(f"xlinv does not calculate the function {name}")
        book = self.state.book
        trust(not book.is_1904 or name not in (*dates.FUNCTIONS, "TEXT"), f"{name} in the 1904 date system")
        trust(name in _TAKING_EMPTY_AS_BLANK or Omitted() not in nodes, f"{name} with an empty argument")
        arguments: list[Value] = []
        for letter, node in zip(function.parameters(name, len(nodes)), nodes, strict=True):
            if letter.islower():
                arguments.append(data := (yield from self.data(node)))
                if name in REFUSING_RANGES and isinstance(data, list):
                    is_range = isinstance((yield from self.value(node)), Area)
                    trust(not is_range, f"{name} of a range, which Excel refuses. Put + before the range")
            elif isinstance(node, Range) and ":" in (node.sheet or "") and function.repeated == letter:
                arguments += self.areas(node)
            else:
                arguments.append((yield from self.whole(node, is_forced=function.takes_arrays)))
        if name in ("SUMIF", "AVERAGEIF") and len(arguments) == 3 and isinstance(arguments[2], Area):
            arguments[2] = stretched_range = arguments[2].resized(*shape(arguments[0]))
            self.visited.append(stretched_range)
        return (yield from self.apply(name, function, arguments))

    def _inventory_call(self, formula: Formula, nodes: Sequence[Node]) -> Step[Data]:
        arguments: list[Array | None] = []
        for node in nodes:
            is_omitted = isinstance(node, Omitted)
            arguments.append(None if is_omitted else self._rows(formula, (yield from self.whole(node))))
        answer: Answer = yield CallRequest(formula, arguments)
        rows: list[list[Any]] = answer.rows
        if (cells := len(rows) * len(rows[0])) > 1:
            limits.check_result(f"The result at {self.state.book.address(self.cell)}", cells)
        if answer.invalid_items and formula.arguments[-1].name == "outputs" and arguments[len(formula.arguments) - 1 :]:
            # The outputs that were asked for may not say which items are invalid, or why. The usual ones do.
            answer = yield CallRequest(formula, arguments[:-1])
        if answer.invalid_items or answer.failure:
            self.complaints.append(answer)
        if not _SCALAR_TYPES.issuperset(map(type, chain.from_iterable(rows))):
            rows = [list(map(_as_scalar, row)) for row in rows]
        self.last_result = rows
        return rows if cells > 1 else rows[0][0]

    def _rows(self, formula: Formula, value: Value) -> Array:
        if not isinstance(value, Area):
            return as_array(value)
        grid, unknown = self.state.grid(value.sheet), self.state.unknown_in(value)
        if value.right == LAST_COLUMN:
            value = value._replace(right=max(grid.last_column, value.left, *(one.extent.right for one in unknown)))
        if value.bottom == LAST_ROW or value.size > limits.CELLS_IN_A_RESULT:
            # The labels and the values of INV_VALUE must stay equally long.
            end = grid.used(value).bottom if formula.spills else max(grid.last_row, value.top)
            value = value._replace(bottom=min(max([end, *(one.extent.bottom for one in unknown)]), value.bottom))
        check_size(value.height, value.width)
        rows = grid.read(value)
        # Only the items that need such a cell are lost, and each of them says why.
        for _, top, left, bottom, right in (one.extent for one in unknown):
            for row in range(max(top, value.top), min(bottom, value.bottom) + 1):
                for column in range(max(left, value.left), min(right, value.right) + 1):
                    rows[row - value.top][column - value.left] = UNSAVED
        return rows

    def areas(self, node: Range) -> list[Area]:
        if not (areas := self.references.areas(node, self.cell)):
            raise Doubt(f"the workbook has no sheet {quoted(node.sheet)}")
        return areas

    def _name(self, name: Name) -> Step[Value]:
        if name.sheet is None and name.name in self.variables:
            return self.variables[name.name]
        if (definition := self.references.definition(name, self.cell.sheet)) is None:
            raise Doubt(f"the name {name.name} is not defined")
        variables, self.variables = self.variables, {}
        try:
            return (yield from self.whole(definition))
        finally:
            self.variables = variables

    def _intersect_plainly(self, node: Node, area: Area) -> Area | CellError:
        cell = self.intersect(area)
        if self.is_typed and self.mode is Mode.PLAIN_IN_AGGREGATE:
            # `MAX(0, Price - Cost)` and `SUM(Price * Quantity)` look alike, and old workbooks have both.
            if isinstance(cell, Area) and (isinstance(node, Name) or area.height == LAST_ROW):
                raise Doubt("it may mean a whole range or one cell of it. Enter it as an array formula, or use @")
            raise MeantAsArray
        return cell

    def _check_ranges(self, name: str, function: Function, ranges: list[Value]) -> None:
        for one in ranges:
            if isinstance(one, Area):
                self.check_known(one)
            elif isinstance(one, list) and not function.counts_blanks_as_zero:
                trust(all(None not in row for row in one), f"{name} of blanks that have passed through a function")
            elif isinstance(one, CellError) and name not in ("COUNT", "COUNTA"):
                raise Failed(one)
        require(not function.needs_same_shapes or len(set(map(shape, ranges))) == 1)

    @contextmanager
    def _in_mode(self, mode: Mode, *, is_forced: bool) -> Iterator[None]:
        before = self.mode, self.is_forced
        self.mode, self.is_forced = mode, is_forced
        try:
            yield
        finally:
            self.mode, self.is_forced = before


def _converted(letters: str, arguments: Sequence[Value]) -> list[Value]:
    return [
        one if letter == "R" or isinstance(one, list | Area) else CONVERSIONS[letter.lower()](one)
        for letter, one in zip(letters, arguments, strict=True)
    ]


def _as_scalar(cell: object) -> Scalar:
    if isinstance(cell, bool | CellError):
        return cell
    return float(cell) if isinstance(cell, int | float) else "" if cell is None else str(cell)
