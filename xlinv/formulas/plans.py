"""The formulas that give each item one row, and so keep the shape of their data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlinv.formulas.arguments import read_outputs
from xlinv.formulas.declaration import Answer
from xlinv.model.arrays import Table
from xlinv.model.items import Items
from xlinv.model.outputs import DEFAULT_OUTPUTS, DEFAULT_RISK_OUTPUTS, OUTPUTS, RISK_OUTPUTS
from xlinv.planning import optimum
from xlinv.tables.schemas.items import Range, read_range
from xlinv.tables.schemas.settings import read_settings
from xlinv.tables.text.values import Rows
from xlinv.tables.text.writing import aligned_rows, block_rows, count_invalid

# A range may leave room for items to come, but a whole column must not spill a million empty rows.
_MOST_SPARE_ROWS = 10_000


def optimize(data: Rows | None = None, settings: Rows | None = None, outputs: Rows | None = None) -> Answer:
    return _answer(optimum.optimize, data, settings, outputs)


def evaluate(data: Rows | None = None, settings: Rows | None = None, outputs: Rows | None = None) -> Answer:
    return _answer(optimum.evaluate, data, settings, outputs)


def risk(data: Rows | None = None, settings: Rows | None = None, outputs: Rows | None = None) -> Answer:
    from xlinv.planning.risk import risk

    return _answer(risk, data, settings, outputs, RISK_OUTPUTS, DEFAULT_RISK_OUTPUTS)


def _answer(
    analyse: Callable[[Items, Sequence[str]], Table],
    data: Rows | None,
    settings: Rows | None,
    outputs: Rows | None,
    known: Mapping[str, object] = OUTPUTS,
    by_default: Sequence[str] = DEFAULT_OUTPUTS,
) -> Answer:
    read = read_range(data, read_settings(settings))
    asked = read_outputs(outputs, known)
    shown = asked or by_default
    table = analyse(named_if_asked(read.items, asked), list(dict.fromkeys([*shown, "status"])))
    invalid = count_invalid(table)
    table = {name: table[name] for name in shown if name in table}
    if read.layout.is_block:
        return Answer(block_rows(table), invalid_items=invalid)
    rows = aligned_rows(table, read.layout.header_row, read.layout.rows, _height(read, len(data or ())))
    return Answer(rows, invalid_items=invalid)


def named_if_asked(items: Items, asked: Sequence[str]) -> Items:
    """Items with blank names if they have none and `item` was asked for, so that no column moves."""
    if items.names is None and "item" in asked:
        return replace(items, names=np.full(items.count, "", dtype=object))
    return items


def _height(read: Range, of_data: int) -> int:
    filled = read.layout.rows[-1] + 1
    return of_data if of_data - filled <= _MOST_SPARE_ROWS else filled
