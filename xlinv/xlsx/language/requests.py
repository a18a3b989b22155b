"""Running many formulas side by side, and meeting their requests in bulk."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeVar

from xlinv.formulas import FORMULAS
from xlinv.formulas.declaration import Answer
from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.evaluator import CallRequest, EngineRequest, Step
from xlinv.xlsx.language.functions import engine
from xlinv.xlsx.language.functions.blocks import Block, Strip
from xlinv.xlsx.language.state import State
from xlinv.xlsx.language.values import Doubt, Failed, Value, check_size

T = TypeVar("T")

_CELLS_AT_ONCE = 1_000_000
_CELLS_IN_A_STEP = 20
"""About what a waiting formula takes in memory by itself, counted in cells."""


def run(steps: Sequence[Step[T]], state: State) -> list[T]:
    results: dict[int, T] = {}
    ready: list[tuple[int, object]] = [(number, None) for number in reversed(range(len(steps)))]
    while ready:
        tasks, calls, cells = {}, {}, 0
        while ready and cells < _CELLS_AT_ONCE:
            number, reply = ready.pop()
            try:
                request = steps[number].throw(reply) if isinstance(reply, Doubt) else steps[number].send(reply)
            except StopIteration as stop:
                results[number] = stop.value
                continue
            if isinstance(request, EngineRequest):
                tasks[number] = request
            else:
                calls[number] = request
            cells += _CELLS_IN_A_STEP + _cells_held(request)
        ready += reversed([*_calculate(tasks, state).items(), *_answer(calls).items()])
    return [results[number] for number in range(len(steps))]


def _cells_held(request: EngineRequest | CallRequest) -> int:
    sets = request.arguments if isinstance(request, EngineRequest) else [request.arguments]
    arrays = (one for arguments in sets[:1] for one in arguments if isinstance(one, list))
    return _CELLS_IN_A_STEP * len(sets[1:]) + sum(len(array) * len(array[0]) for array in arrays)


def _answer(calls: dict[int, CallRequest]) -> dict[int, Answer]:
    answers: dict[int, Answer] = {}
    by_name = defaultdict(list)
    for number, (formula, arguments) in calls.items():
        missing = len(formula.arguments) - len(arguments)
        given = zip(formula.arguments, arguments + [None] * missing, strict=False)
        if missing < 0 or any(rows is None and not argument.optional for argument, rows in given):
            names = ", ".join(f"[{one.name}]" if one.optional else one.name for one in formula.arguments)
            failure = f"The arguments are {formula.name}({names})."
            answers[number] = Answer([[CellError.VALUE, failure] if formula.spills else [CellError.VALUE]], failure)
        else:
            by_name[formula.name].append(number)
    for name, numbers in by_name.items():
        answers.update(zip(numbers, FORMULAS[name].call_many([calls[n].arguments for n in numbers]), strict=True))
    return answers


def _calculate(requests: dict[int, EngineRequest], state: State) -> dict[int, list[Scalar] | Doubt]:
    blocks = _Blocks(state, list(requests.values()))
    replies: dict[int, list[Scalar] | Doubt] = {}
    written = {}
    for number, request in requests.items():
        try:
            written[number] = _write(request, blocks)
        except Doubt as doubt:
            replies[number] = doubt
    tasks = [task for tasks in written.values() for task in tasks if isinstance(task, engine.Expression)]
    results = iter(engine.calculate(tasks))
    for number, some in written.items():
        values = [next(results) if isinstance(task, engine.Expression) else task for task in some]
        doubts = (value for value in values if isinstance(value, Doubt))
        replies[number] = next(doubts, None) or [value for value in values if not isinstance(value, Doubt)]
    return replies


def _write(request: EngineRequest, blocks: "_Blocks") -> list[engine.Expression | Scalar]:
    name, function, all_arguments = request
    if not all_arguments:
        return []
    ranges = blocks.of(request)
    letters = function.parameters(name, len(all_arguments[0]))
    if errors := [block.errors[0] for at, block in ranges.items() if letters[at] != "R" and block.errors]:
        return [errors[0]] * len(all_arguments)
    tasks: list[engine.Expression | Scalar] = []
    for arguments in all_arguments:
        operands = [ranges.get(at, one) for at, one in enumerate(arguments)] if ranges else arguments
        try:
            tasks.append(function.write(*operands) if function.write else engine.call(name, *operands))
        except Failed as failed:
            tasks.append(failed.error)
        except OverflowError:
            tasks.append(CellError.NUM)
    return tasks


class _Blocks:
    """The ranges of some requests. Those in the same columns share a strip, which is read once."""

    def __init__(self, state: State, requests: list[EngineRequest]) -> None:
        self._state = state
        self._spans: dict[tuple[int, int, int], Area] = {}
        self._strips: dict[Area, Strip] = {}
        self._blocks: dict[tuple[Area, Area] | int, Block] = {}
        for request in requests:
            for _, area in self._areas(request).values():
                key = area.sheet, area.left, area.right
                self._spans[key] = self._spans.get(key, area).spanning(area)

    def of(self, request: EngineRequest) -> dict[int, Block]:
        """By the place of their argument."""
        areas, blocks = self._areas(request), {}
        for at, argument in enumerate(request.arguments[0]):
            if isinstance(argument, list):
                blocks[at] = self._blocks.get(id(argument)) or self._blocks.setdefault(id(argument), Block.of(argument))
            elif at in areas:
                blocks[at] = self._blocks.get(areas[at]) or self._blocks.setdefault(areas[at], self._read(*areas[at]))
        return blocks

    def _areas(self, request: EngineRequest) -> dict[int, tuple[Area, Area]]:
        """Each range as it is written, and cut off just past the end of the data. Equal shapes stay equal."""
        arguments: Sequence[Value] = request.arguments[0] if request.arguments else ()
        areas = {at: one for at, one in enumerate(arguments) if isinstance(one, Area)}
        if not areas or (request.function.needs_same_shapes and any(isinstance(one, list) for one in arguments)):
            return {at: (area, area) for at, area in areas.items()}
        grids = [self._state.grid(area.sheet) for area in areas.values()]
        height, width = max(grid.last_row for grid in grids) + 1, max(grid.last_column for grid in grids) + 1
        return {at: (a, a.resized(min(a.height, height), min(a.width, width))) for at, a in areas.items()}

    def _read(self, written: Area, area: Area) -> Block:
        span = self._spans[area.sheet, area.left, area.right]
        if span not in self._strips:
            check_size(span.height, span.width)
            self._strips[span] = Strip(self._state.grid(span.sheet).read(span))
        rows = range(area.top - span.top, area.bottom - span.top + 1)
        return Block(self._strips[span], rows, blanks_cut=written.size - area.size)
