"""An analysis as a Python function: arguments to a `Dataset`, and the `Outcome` to a `Result`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from math import prod
from typing import Any, Protocol

import numpy as np

from xlinv.analyses.inputs.dataset import Dataset
from xlinv.analyses.outcome import Outcome, run
from xlinv.analyses.registry import ANALYSES
from xlinv.analyses.views import VIEW_SETTINGS
from xlinv.errors import InputError
from xlinv.model.arrays import Column
from xlinv.model.inputs import LIST_KINDS, MODEL
from xlinv.model.items import Items
from xlinv.ordering.inputs import SHELF_TERMS
from xlinv.result import Result
from xlinv.tables.items.schemas import PLAN, SETTING_LABELS
from xlinv.tables.items.settings import as_typed
from xlinv.tables.layout.header import Heading
from xlinv.tables.sales.labels import HISTORY_LABELS
from xlinv.tables.source import ColumnSource, TableSource

Shape = tuple[int, ...]
Names = str | Iterable[str]


class Columns(Protocol):
    """A mapping of labels to columns, or a data frame."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


# Settings that list names, and so are no value for each item.
_LISTS_OF_NAMES = frozenset({"ignore", "controls", *(declared.name for declared in VIEW_SETTINGS)})


def analyse(name: str, keywords: Mapping[str, Any], **arguments: Any) -> Result:
    """Run an analysis. `arguments` are its tables, options and `outputs` by their names; `keywords` its settings."""
    analysis = ANALYSES[name]
    given = {each.table: arguments.get(each.name) for each in analysis.tables}
    if "history" not in given and "items" in given:
        given["items"] = _with_scatter(given["items"], keywords)
    if "history" in given:
        given = {table: with_index(columns) for table, columns in given.items()}
    tables = {each.table: _source(given[each.table], each.name) for each in analysis.tables}
    shape: Shape | None = None
    if analysis.tables[0].table == "items":
        tables["items"], keywords, shape = _broadcast(tables["items"], keywords)
        if "history" in tables and not prod(shape):
            raise InputError("The data has no items.")
    else:
        tables["history"] = tables["history"] or ColumnSource([])
    options = {each.name: arguments.pop(each.name, None) for each in analysis.options}
    outputs = None if arguments.get("outputs") is None else [as_list(arguments["outputs"])]
    outcome = run(analysis, _dataset(keywords, tables), outputs, options)
    outcome.offers_all = not outcome.view.were_asked_for
    if name == "fit" and "item" not in outcome.findings.names:
        return _result(outcome, ())  # The history of one item, which has no name.
    is_flat = outcome.findings.further_rows or not (outcome.keeps_shape and outcome.view.keeps_rows)
    return _result(outcome, None if is_flat else shape)


def read_items(data: Columns | None, inputs: Mapping[str, Any]) -> Items:
    """The items of a plan, in the order of `numpy.ravel`."""
    items, inputs, _ = _broadcast(_source(_with_scatter(data, inputs), "data"), inputs)
    return _dataset(inputs, {"items": items}).read_items(PLAN).items


def _with_scatter(data: Any, keywords: Mapping[str, Any]) -> Any:
    """A fit as the data of a plan with a `model`: with the outputs that the shelf needs, though they are on request."""
    if not isinstance(data, Result) or MODEL.name not in map(_input_named, keywords):
        return data
    return data | {term.name: data[term.name] for term in SHELF_TERMS if term.name in dir(data)}


def _dataset(keywords: Mapping[str, Any], tables: Mapping[str, TableSource | None]) -> Dataset:
    settings = [(Heading(label), value) for label, value in keywords.items() if value is not None]
    return Dataset(settings, {name: table for name, table in tables.items() if table is not None})


def _result(outcome: Outcome, shape: Shape | None) -> Result:
    """The outputs that were asked for as keys, and the others on request. Without a `shape`, each is a flat column."""

    def output(name: str) -> Any:
        return _shaped(outcome.column(name), shape)

    names, shown = outcome.findings.names, outcome.view.columns
    return Result(
        {name: output(name) for name in shown if name in names},
        {name: partial(output, name) for name in names if name not in shown}
        | {"warnings": lambda: [remark.text for remark in outcome.warnings]},
    )


def with_index(table: Any) -> Any:
    """A pandas frame with the dates or the items of its index as columns. A series is one item's units."""
    if not hasattr(table, "reset_index"):
        return table
    if table.ndim == 1:
        table = table.to_frame("Units" if table.name is None else table.name)
    taken, levels = set(map(_kind_of_key, table.columns)), {}
    for level, name in enumerate(table.index.names):
        values = table.index.get_level_values(level)
        kind = "date" if type(values).__name__ in ("DatetimeIndex", "PeriodIndex") else _kind_of_key(name)
        if kind and kind not in taken:
            levels[name if _kind_of_key(name) else "Date"] = values
    if levels:
        table = table.copy()
        for name, values in reversed(levels.items()):
            table.insert(0, name, values)
    return table


def _kind_of_key(label: object) -> str | None:
    match = HISTORY_LABELS.match(label) if isinstance(label, str) else None
    return match.input.name if match and match.input.name in ("item", "date") else None


def _source(table: Columns | None, argument: str) -> ColumnSource | None:
    if table is not None and not hasattr(table, "items"):
        kind = type(table).__name__
        raise InputError(f"The {argument} is a {kind}; it must be a mapping of columns or a data frame.")
    return None if table is None else ColumnSource(list(table.items()))


def _broadcast(table: ColumnSource | None, inputs: Mapping[str, Any]) -> tuple[ColumnSource, dict[str, Any], Shape]:
    """The data and the keywords with one dimension at most, and the shape that they broadcast to."""
    inputs = {label: _whole(label, value) for label, value in inputs.items()}
    columns = [] if table is None else _not_replaced(table.columns, inputs)
    if "history" in inputs:
        raise InputError("A plan takes the fit of a history as its data: xlinv.fit(history, items=items).")
    _refuse_other_orders([*columns, *inputs.items()])
    shapes = [(label, _shape_of(label, value)) for label, value in (*columns, *inputs.items())]
    try:
        shape = np.broadcast_shapes(*(own for _, own in shapes))
    except ValueError:
        listed = ", ".join(f"{label} {own}" for label, own in shapes if own)
        raise InputError(f"These shapes can't be broadcast together: {listed}.") from None
    if len(shape) > 1:
        columns = [(label, _flattened(value, shape)) for label, value in columns]
        inputs = {
            label: value if label in _LISTS_OF_NAMES else _flattened(value, shape) for label, value in inputs.items()
        }
    return ColumnSource(columns), inputs, shape


def _whole(label: str, value: Any) -> Any:
    """A value that can be read twice. A list that is one item's input, such as its weekday pattern, becomes text."""
    value = list(value) if isinstance(value, Iterator) else value
    match = SETTING_LABELS.match(label)
    return as_typed(value) if match and match.input.kind in LIST_KINDS else value


def _refuse_other_orders(labelled: Sequence[tuple[Any, Any]]) -> None:
    """Values are matched by position, so pandas series must list their items alike."""
    indexes = [(label, value.index) for label, value in labelled if hasattr(value, "reindex")]
    for (first, one), (second, other) in pairwise(indexes):
        if not one.equals(other):
            raise InputError(f"{first} and {second} have different indexes. Align them, or pass one's .to_numpy().")


def _not_replaced(columns: Iterable[tuple[Any, Any]], inputs: Mapping[str, Any]) -> list[tuple[Any, Any]]:
    names_a_column = {label for label, value in inputs.items() if isinstance(value, str) and value.startswith("[")}
    replaced = {_input_named(label) for label in inputs.keys() - names_a_column if inputs[label] is not None} - {None}
    return [(label, column) for label, column in columns if not replaced or _input_named(label) not in replaced]


def _input_named(label: object) -> str | None:
    match = SETTING_LABELS.match(str(label))
    return match.input.name if match else None


def _shape_of(label: object, value: Any) -> Shape:
    if label in _LISTS_OF_NAMES:
        return ()
    try:
        return tuple(np.shape(value))
    except ValueError:
        raise InputError(f"The rows of {label} differ in length.") from None


def _flattened(value: Any, shape: Shape) -> Any:
    if not np.ndim(value):
        return value
    # NumPy would turn a list of numbers and text into text.
    array = np.asanyarray(value) if hasattr(value, "dtype") else np.array(value, dtype=object)
    return np.broadcast_to(array, shape).reshape(prod(shape))


def as_list(names: Names) -> list[str]:
    return [name.strip() for name in names.split(",") if name.strip()] if isinstance(names, str) else list(names)


def _shaped(column: Column, shape: Shape | None) -> Any:
    if shape is None:
        return column
    return column.reshape(shape) if shape else column[0] if column.dtype.kind == "M" else column.item()
