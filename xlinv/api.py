"""The formulas as Python functions.

Keywords are the names of the inputs. Scalars and arrays broadcast as in NumPy. A mapping of columns or a data frame
may come first; a keyword then replaces the column for the same input.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from math import prod
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlinv import demand
from xlinv.errors import InputError
from xlinv.model.arrays import Column
from xlinv.model.items import Items
from xlinv.model.outputs import DEFAULT_OUTPUTS, DEFAULT_RISK_OUTPUTS, OUTPUTS, RISK_OUTPUTS
from xlinv.planning import compare as comparing
from xlinv.planning import cycle, optimum
from xlinv.planning import diagnosis as checking
from xlinv.planning import drivers as ranking
from xlinv.planning import risk as drawing
from xlinv.planning import sensitivity as varying
from xlinv.planning.plan_table import Plans
from xlinv.result import Result
from xlinv.tables.layout.labels import grid_input, input_name, output_name
from xlinv.tables.schemas.history import read_history_columns
from xlinv.tables.schemas.items import read_columns
from xlinv.tables.schemas.settings import keyword_settings
from xlinv.tables.text.units import NO_UNIT

_Shape = tuple[int, ...]
_Names = str | Iterable[str]


class Columns(Protocol):
    """A mapping of labels to columns, or a data frame."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


def optimize(data: Columns | None = None, *, outputs: _Names | None = None, **inputs: Any) -> Result:
    """The most profitable price, advertising spend and cycle of each item, with its cost table."""
    items, shape = _read(data, inputs)
    return _plans(optimum.best_plans(items), shape, _outputs(outputs))


def evaluate(data: Columns | None = None, *, outputs: _Names | None = None, **inputs: Any) -> Result:
    """The cost table of the plan given by `current_price`, `current_advertising` and `current_cycle`."""
    items, shape = _read(data, inputs)
    return _plans(optimum.todays_plans(items), shape, _outputs(outputs))


def risk(data: Columns | None = None, *, outputs: _Names | None = None, **inputs: Any) -> Result:
    """How the best plan fares when the inputs that have a standard error, such as `price_elasticity_se`, are drawn."""
    items, shape = _read(data, inputs)
    shown = _outputs(outputs, DEFAULT_RISK_OUTPUTS, RISK_OUTPUTS)
    return _plans(drawing.plans_at_risk(items), shape, shown, RISK_OUTPUTS)


def sensitivity(
    data: Columns | None = None,
    parameters: _Names | None = None,
    changes: ArrayLike | None = None,
    *,
    outputs: _Names | None = None,
    **inputs: Any,
) -> Result:
    """The best plan, solved again for each relative change in each parameter: by default the paper's Tables 3 to 5."""
    names = None if parameters is None else [input_name(name) for name in _listed(parameters)]
    return Result(varying.sensitivity(_read(data, inputs)[0], names, changes, _outputs(outputs)))


def grid(
    data: Columns | None = None,
    output: str = "profit",
    row_parameter: str = "",
    row_values: ArrayLike = (),
    column_parameter: str = "",
    column_values: ArrayLike = (),
    **inputs: Any,
) -> NDArray[Any]:
    """One output of one item over two inputs, as an array with a row for each of `row_values`."""
    if not (row_parameter and column_parameter):
        raise InputError("A grid needs a row_parameter and a column_parameter, each with its values.")
    rows, columns = map(_in_model_units, (row_parameter, column_parameter))
    return varying.grid(_read(data, inputs)[0], output_name(output), rows, row_values, columns, column_values)


def drivers(data: Columns | None = None, output: str = "profit", **inputs: Any) -> Result:
    """The exact elasticity of an output of the best plan to each input, largest first."""
    return Result(ranking.drivers(_read(data, inputs)[0], output_name(output)))


def compare(data: Columns | None = None, **inputs: Any) -> Result:
    """The plan, costs and seconds of each method: the paper's Table 2."""
    return Result(comparing.compare(_read(data, inputs)[0]))


def stock(data: Columns | None = None, points: int = cycle.DEFAULT_POINTS, **inputs: Any) -> Result:
    """Stock on hand over one cycle of the best plan, with and without deterioration: the paper's Figure 1."""
    return Result(cycle.stock(_read(data, inputs)[0], points))


def payments(data: Columns | None = None, **inputs: Any) -> Result:
    """When each instalment and the balance of an order fall due, and their amounts."""
    return Result(cycle.payments(_read(data, inputs)[0]))


def check(data: Columns | None = None, **inputs: Any) -> Result:
    """The defaults that were used, the figures that were derived, Theorem 1 and each item's status."""
    return Result(checking.findings(_read(data, inputs)[0]))


def fit(history: Columns | None = None, **settings: Any) -> Result:
    """Elasticities and today's point from sales history, ready to be the `data` of the other functions.

    A setting names a column, as in `item="brand"`, or is one, as in `price=[2.0, 2.5, 3.0]`.
    """
    table = demand.fit(read_history_columns(None if history is None else dict(history.items()), settings))
    return Result(table if "item" in table else {name: _shaped(column, ()) for name, column in table.items()})


def _read(data: Columns | None, inputs: Mapping[str, Any]) -> tuple[Items, _Shape]:
    """The items in the order of `numpy.ravel`, and the shape that they broadcast to."""
    if data is not None and not hasattr(data, "items"):
        raise InputError(f"The data is a {type(data).__name__}; it must be a mapping of columns or a data frame.")
    inputs = {label: list(value) if isinstance(value, Iterator) else value for label, value in inputs.items()}
    columns = [] if data is None else _not_replaced(data, inputs)
    _refuse_other_orders([*columns, *inputs.items()])
    shapes = [(label, _shape_of(label, value)) for label, value in (*columns, *inputs.items())]
    try:
        shape = np.broadcast_shapes(*(own for _, own in shapes))
    except ValueError:
        listed = ", ".join(f"{label} {own}" for label, own in shapes if own)
        raise InputError(f"These shapes can't be broadcast together: {listed}.") from None
    if len(shape) > 1:
        columns = [(label, _flattened(value, shape)) for label, value in columns]
        inputs = {label: _flattened(value, shape) for label, value in inputs.items()}
    return read_columns(_Pairs(columns), keyword_settings(inputs)).items, shape


def _refuse_other_orders(labelled: Sequence[tuple[Any, Any]]) -> None:
    """Values are matched by position, so pandas series must list their items alike."""
    indexes = [(label, value.index) for label, value in labelled if hasattr(value, "reindex")]
    for (first, one), (second, other) in pairwise(indexes):
        if not one.equals(other):
            raise InputError(f"{first} and {second} have different indexes. Align them, or pass one's .to_numpy().")


def _in_model_units(parameter: str) -> str:
    declared, unit, _ = grid_input(parameter)
    if unit._replace(measure="") != NO_UNIT:
        raise InputError(f"In Python a grid's values are in years and fractions, so name it {declared.name}.")
    return declared.name


class _Pairs(list[tuple[Any, Any]]):
    """Columns whose labels may repeat, as a data frame's can. A `dict` would quietly drop one."""

    def items(self) -> Iterable[tuple[Any, Any]]:
        return self


def _not_replaced(data: Columns, inputs: Mapping[str, Any]) -> list[tuple[Any, Any]]:
    names_a_column = {label for label, value in inputs.items() if isinstance(value, str) and value.startswith("[")}
    replaced = {_input_named(label) for label in inputs.keys() - names_a_column if inputs[label] is not None} - {None}
    return [(label, column) for label, column in data.items() if not replaced or _input_named(label) not in replaced]


def _input_named(label: object) -> str | None:
    try:
        return input_name(str(label))
    except InputError:
        return None


def _shape_of(label: object, value: Any) -> _Shape:
    if label == "ignore":  # a list of columns, not a value for each item
        return ()
    try:
        return tuple(np.shape(value))
    except ValueError:
        raise InputError(f"The rows of {label} differ in length.") from None


def _flattened(value: Any, shape: _Shape) -> Any:
    if not np.ndim(value):
        return value
    # NumPy would turn a list of numbers and text into text.
    array = np.asanyarray(value) if hasattr(value, "dtype") else np.array(value, dtype=object)
    return np.broadcast_to(array, shape).reshape(prod(shape))


def _listed(names: _Names) -> list[str]:
    return [name.strip() for name in names.split(",") if name.strip()] if isinstance(names, str) else list(names)


def _outputs(
    asked: _Names | None, default: Sequence[str] = DEFAULT_OUTPUTS, known: Mapping[str, object] = OUTPUTS
) -> Sequence[str]:
    return default if asked is None else [output_name(name, known) for name in _listed(asked)]


def _plans(plans: Plans, shape: _Shape, shown: Sequence[str], known: Iterable[str] = OUTPUTS) -> Result:
    def output(name: str) -> Any:
        return _shaped(plans.column(name), shape)

    names = [name for name in known if name != "item" or plans.names is not None]
    return Result(
        {name: output(name) for name in shown if name in names},
        {name: partial(output, name) for name in names if name not in shown},
    )


def _shaped(column: Column, shape: _Shape) -> Any:
    return column.reshape(shape) if shape else column.item()
