"""Walking one formula's tree."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from functools import lru_cache, partial
from typing import Any, NamedTuple

from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Answer, Formula
from xlinv.tables.text.values import CellError, quoted
from xlinv.xlsx.file import limits
from xlinv.xlsx.file.areas import LAST_ROW, Area
from xlinv.xlsx.file.grid import Array, Scalar
from xlinv.xlsx.language import calls
from xlinv.xlsx.language.blocks import FEW_CELLS, Block
from xlinv.xlsx.language.calls import Request, Step
from xlinv.xlsx.language.functions import columns
from xlinv.xlsx.language.functions.catalogue import FUNCTIONS
from xlinv.xlsx.language.functions.declaration import Empty, Function
from xlinv.xlsx.language.functions.operators import OPERATORS
from xlinv.xlsx.language.references import References
from xlinv.xlsx.language.state import State
from xlinv.xlsx.language.syntax import TOOLPAK, Call, Constant, Name, Node, Omitted, Range, TablePart, Unsupported
from xlinv.xlsx.language.values import (
    Data,
    Doubt,
    Failed,
    NoInput,
    Value,
    as_array,
    check_size,
    mapped,
    shape,
    trust,
)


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
        before = self.mode, self.is_forced
        self.mode = Mode.ARRAY if is_forced or self.mode is Mode.ARRAY else Mode.PLAIN_IN_AGGREGATE
        self.is_forced |= is_forced
        try:
            return (yield from self.value(node))
        finally:
            self.mode, self.is_forced = before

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

    def check_known(self, area: Area) -> Area:
        if self.state.has_unknown(area):
            raise NoInput
        return area

    def intersect(self, area: Area) -> Area | CellError:
        """The cell of `area` in the formula's own row and column."""
        row = area.top if area.height == 1 else self.cell.top
        column = area.left if area.width == 1 else self.cell.left
        cell = Area.cell(area.sheet, row, column)
        return cell if area.covers(cell) else CellError.VALUE

    def apply(self, name: str, function: Function, arguments: Sequence[Value | Empty]) -> Data:
        """Calculate a function, once for each place of the arrays that stand for single values."""
        letters = function.parameters(name, len(arguments))
        given: list[Any] = list(arguments)
        calculate = function if letters.islower() else self._with_blocks(name, function, letters, given)
        places = [at for at, one in enumerate(given) if isinstance(one, list)]
        if not places:
            return calculate(letters, given)
        if name in columns.SIGNS and (array := columns.operate(name, *given)):
            return array

        @lru_cache(maxsize=4096, typed=True)
        def of_one_place(*values: Scalar) -> Scalar:
            for at, value in zip(places, values, strict=True):
                given[at] = value
            if isinstance(result := calculate(letters, given), list):
                raise Doubt(f"xlinv does not calculate {name} of an array there")
            return result

        return mapped(of_one_place, *(given[at] for at in places))

    def _call(self, call: Call) -> Step[Value]:
        name, nodes = call.name, call.arguments
        if name in OPERATORS:
            return (yield from self._operations(call))
        if name in FORMULAS:
            return (yield from self._inventory_call(FORMULAS[name], nodes))
        if form := self._forms.get(name):
            trust(form.least <= len(nodes) <= form.most, f"{name} with {len(nodes)} arguments")
            value = yield from form.evaluate(self, *nodes)
            # Even inside SUMPRODUCT, IF takes an array only in an array formula.
            self.has_mapped |= name == "IF" and isinstance(value, list)
            return value
        return (yield from self.call_function(name, nodes))

    def _operations(self, node: Node) -> Step[Data]:
        """In a loop, since `A1+A2+A3` is a tree as deep as it is long."""
        steps = []
        while isinstance(node, Call) and node.name in OPERATORS:
            steps.append(node)
            node = node.arguments[0]
        result = yield from self.data(node)
        for step in reversed(steps):
            result = self.apply(step.name, OPERATORS[step.name], [result, (yield from self.data(step.arguments[1]))])
        return result

    def call_function(self, name: str, nodes: Sequence[Node]) -> Step[Data]:
        if not (function := FUNCTIONS.get(name)):
            raise Doubt(f"xlinv does not calculate the function {name}")
        arguments: list[Value | Empty] = []
        for at, (letter, node) in enumerate(zip(function.parameters(name, len(nodes)), nodes, strict=True)):
            if isinstance(node, Omitted):
                arguments.append(_left_out(name, function, at, letter))
            elif letter.islower():
                arguments.append(data := (yield from self.data(node)))
                if name in TOOLPAK and isinstance(data, list):
                    is_range = isinstance((yield from self.value(node)), Area)
                    trust(not is_range, f"{name} of a range, which Excel refuses. Put + before the range")
            elif isinstance(node, Range) and ":" in (node.sheet or "") and function.repeated == letter:
                arguments += self.areas(node)
            else:
                arguments.append((yield from self.whole(node, is_forced=function.takes_arrays)))
        if name in ("SUMIF", "AVERAGEIF") and len(arguments) == 3:
            tested, _, added = arguments
            if isinstance(tested, Area) and isinstance(added, Area) and shape(added) != shape(tested):
                arguments[2] = stretched_range = added.resized(*shape(tested))
                self.visited.append(stretched_range)
        return self.apply(name, function, arguments)

    def _with_blocks(
        self, name: str, function: Function, letters: str, given: list[Any]
    ) -> Callable[[str, Sequence[Any]], Data]:
        """Put blocks in place of the ranges and whole arrays. Gives the function, with a memory if that is of use."""
        areas = {at: one for at, one in enumerate(given) if isinstance(one, Area)}
        arrays = {at: one for at, one in enumerate(given) if isinstance(one, list) and letters[at].isupper()}
        for area in areas.values():
            self.check_known(area)
        for at, array in arrays.items():
            given[at] = block = Block.of(array)
            has_blanks = not function.counts_blanks_as_zero and None in block.strip.cells
            trust(not has_blanks, f"{name} of blanks that have passed through a function")
        is_cut = not (arrays and function.needs_same_shapes)
        for at, block in zip(areas, self.state.blocks.of(list(areas.values()), is_cut=is_cut), strict=True):
            given[at] = block
        if arrays or not areas or any(given[at].size <= FEW_CELLS for at in areas):
            return function
        return partial(_remembered, function, given[min(areas)])

    def _inventory_call(self, formula: Formula, nodes: Sequence[Node]) -> Step[Data]:
        values = {}
        for at, node in enumerate(nodes):
            if not isinstance(node, Omitted):
                values[at] = yield from self.whole(node)
        arguments = calls.arguments_of(formula, values, len(nodes), self.state)
        answer: Answer = yield Request(formula, arguments)
        if (cells := len(answer.rows) * len(answer.rows[0])) > 1:
            limits.check_result(f"The result at {self.state.book.address(self.cell)}", cells)
        self.last_result = rows = calls.cells_of(answer, self.state)
        if answer.invalid_items and formula.arguments[-1].name == "outputs" and arguments[len(formula.arguments) - 1 :]:
            # The outputs that were asked for may not say which items are invalid, or why. The usual ones do.
            answer = yield Request(formula, arguments[:-1])
        if answer.invalid_items or answer.failure:
            self.complaints.append(answer)
        return rows if cells > 1 else rows[0][0]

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


def _left_out(name: str, function: Function, at: int, letter: str) -> Data | Empty:
    is_optional = len(function.required) <= at < len(function.required + function.optional)
    if is_optional and (function.empty is Empty.DEFAULT or name in TOOLPAK):
        return Empty.DEFAULT
    if function.empty is Empty.TRUE:
        return True if letter == "l" else None
    if function.empty is Empty.SKIPPED:
        return [[""]]
    if name in TOOLPAK and at < len(function.required):
        return CellError.NA
    is_in_a_list = letter == function.repeated and not function.takes_arrays
    trust(function.empty is not Empty.DOUBTFUL and (letter.islower() or is_in_a_list), f"{name} with an empty argument")
    return None


def _remembered(function: Function, block: Block, letters: str, arguments: Sequence[Any]) -> Data:
    key = function, *[one.key if isinstance(one, Block) else (one, type(one)) for one in arguments]  # TRUE equals 1.
    if isinstance(result := (results := block.results).recall(key, lambda: function(letters, arguments)), list):
        del results[key]
    return result
