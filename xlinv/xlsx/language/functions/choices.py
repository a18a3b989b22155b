"""The functions that choose between their arguments, or ask what kind of value one is."""

from collections.abc import Callable
from datetime import datetime, timedelta
from types import UnionType

from xlinv.tables.text.values import CellError
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.calls import Step
from xlinv.xlsx.language.evaluator import Evaluator, Form
from xlinv.xlsx.language.functions.operators import compare
from xlinv.xlsx.language.syntax import Constant, Name, Node, Omitted
from xlinv.xlsx.language.values import (
    Data,
    Failed,
    Value,
    as_array,
    mapped,
    require,
    shape,
    to_integer,
    to_logical,
    to_value,
    trust,
)

MANY = 255
_NO_BREAK_SPACE = 160


def _choose(at: Evaluator, key: Data, pick: Callable[[Scalar], int], options: tuple[Node, ...]) -> Step[Value]:
    """For a single key, only the option that it picks is calculated."""
    options = tuple(Constant(0.0) if isinstance(option, Omitted) else option for option in options)
    if not isinstance(key, list):
        return (yield from at.value(options[pick(key)]))
    values = []
    for option in options:
        values.append(at.read((yield from at.whole(option))))
    return mapped(lambda key, *values: values[pick(key)], key, *values)


def _if(at: Evaluator, condition: Node, then: Node, otherwise: Node | None = None) -> Step[Value]:
    options = (otherwise or Constant(False), then)
    return (yield from _choose(at, (yield from at.data(condition)), to_logical, options))


def _numbered(at: Evaluator, number: Node, *options: Node) -> Step[Value]:
    def pick(key: Scalar) -> int:
        require(1 <= to_integer(key) <= len(options))
        return to_integer(key) - 1

    return (yield from _choose(at, (yield from at.data(number)), pick, options))


def _first_true(at: Evaluator, conditions: list[Data], options: tuple[Node, ...]) -> Step[Value]:
    def first(*conditions: Scalar) -> float:
        for place, condition in enumerate(conditions):
            if to_logical(condition):
                return float(place)
        raise Failed(CellError.NA)

    return (yield from _choose(at, mapped(first, *conditions), to_integer, options))


def _ifs(at: Evaluator, *nodes: Node) -> Step[Value]:
    trust(len(nodes) % 2 == 0, "IFS with a condition that has no value")
    conditions = []
    for node in nodes[::2]:
        conditions.append((yield from at.data(node)))
    return (yield from _first_true(at, conditions, nodes[1::2]))


def _is_case(key: Scalar, case: Scalar) -> bool:
    """Unlike with =, a blank is 0 and nothing else."""
    return compare("=", *(0.0 if to_value(one) is None else one for one in (key, case)))


def _switch(at: Evaluator, subject: Node, *nodes: Node) -> Step[Value]:
    key = yield from at.data(subject)
    conditions: list[Data] = []
    for case in nodes[:-1:2]:
        conditions.append(mapped(_is_case, key, (yield from at.data(case))))
    default = nodes[-1:] if len(nodes) % 2 else ()
    return (yield from _first_true(at, conditions + [True] * len(default), nodes[1::2] + default))


def _catching(is_caught: Callable[[Scalar], bool]) -> Form:
    def evaluate(at: Evaluator, tried: Node, fallback: Node) -> Step[Value]:
        data = yield from at.data(tried)
        if not isinstance(data, list) and not is_caught(data):
            return data
        return mapped(lambda value, other: other if is_caught(value) else value, data, (yield from at.data(fallback)))

    return Form(2, 2, evaluate)


def _asking(question: Callable[[Scalar], Scalar]) -> Form:
    def evaluate(at: Evaluator, node: Node) -> Step[Value]:
        return mapped(question, (yield from at.data(node)))

    return Form(1, 1, evaluate)


def _only(kinds: type | UnionType, otherwise: float | str) -> Form:
    """N and T."""

    def evaluate(at: Evaluator, node: Node) -> Step[Value]:
        cells = yield from at.whole(node, is_forced=False)
        trust(shape(cells) == (1, 1), "T or N of several cells")
        value = to_value(as_array(at.read(cells))[0][0])
        return otherwise if not isinstance(value, kinds) else float(value) if isinstance(value, bool) else value

    return Form(1, 1, evaluate)


def _character(at: Evaluator, node: Node) -> Step[Value]:
    def character(code: Scalar) -> str:
        require(1 <= (number := to_integer(code)) <= 255)
        is_certain = number < 128 or (number == _NO_BREAK_SPACE and not at.state.book.is_from_mac)
        trust(is_certain, "CHAR beyond ASCII, which differs between Windows and Mac")
        return chr(number)

    return mapped(character, (yield from at.data(node)))


def _let(at: Evaluator, *nodes: Node) -> Step[Value]:
    outer, at.variables = at.variables, dict(at.variables)
    try:
        for name, node in zip(nodes[:-1:2], nodes[1::2], strict=False):
            trust(isinstance(name, Name) and len(nodes) % 2, "this form of LET")
            assert isinstance(name, Name)
            at.variables[name.name] = yield from at.whole(node)
        return (yield from at.value(nodes[-1]))
    finally:
        at.variables = outer


def _clock(rounded: Callable[[float], float]) -> Form:
    def evaluate(at: Evaluator) -> Step[Value]:
        yield from ()
        return rounded((datetime.now() - at.state.book.epoch) / timedelta(days=1))

    return Form(0, 0, evaluate)


FORMS = {
    "IF": Form(2, 3, _if),
    "IFS": Form(2, MANY, _ifs),
    "SWITCH": Form(3, MANY, _switch),
    "CHOOSE": Form(2, MANY, _numbered),
    "IFERROR": _catching(lambda value: isinstance(value, CellError)),
    "IFNA": _catching(lambda value: value is CellError.NA),
    "CHAR": Form(1, 1, _character),
    "LET": Form(3, MANY, _let),
    "N": _only(float | bool, 0.0),
    "T": _only(str, ""),
    "ISBLANK": _asking(lambda value: value is None),
    "ISERR": _asking(lambda value: isinstance(value, CellError) and value is not CellError.NA),
    "ISERROR": _asking(lambda value: isinstance(value, CellError)),
    "ISLOGICAL": _asking(lambda value: isinstance(value, bool)),
    "ISNA": _asking(lambda value: value is CellError.NA),
    "ISNONTEXT": _asking(lambda value: not isinstance(value, str)),
    "ISNUMBER": _asking(lambda value: isinstance(value, float)),
    "ISTEXT": _asking(lambda value: isinstance(value, str)),
    "NOW": _clock(float),
    "TODAY": _clock(lambda moment: moment // 1),
}
