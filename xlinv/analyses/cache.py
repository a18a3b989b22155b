"""The history that the formulas read last, with its fit. An edit elsewhere in a workbook then need not fit it again."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from xlinv.analyses.dataset import Dataset
from xlinv.demand.elasticity.fit import fit as fit_history
from xlinv.demand.history import History
from xlinv.model.arrays import Table
from xlinv.tables.items.settings import Pairs
from xlinv.tables.layout.header import Layout
from xlinv.tables.source import RowSource
from xlinv.tables.text.values import Cell


@dataclass
class _Remembered(RowSource):
    def history(self, settings: Pairs) -> History:
        history, self.layout = _read(tuple(map(tuple, self.rows)), tuple(settings))
        return history


@lru_cache(1)
def _read(rows: tuple[tuple[Cell, ...], ...], settings: Pairs) -> tuple[History, Layout | None]:
    source = RowSource(rows)
    return source.history(settings), source.layout


def remembering(dataset: Dataset) -> Dataset:
    """The dataset of a formula, whose history is read only if it is not the last one."""
    if not isinstance(dataset.history, RowSource):
        return dataset
    return replace(dataset, tables=dataset.tables | {"history": _Remembered(dataset.history.rows)})


def remembers_the_last(work: Callable[[History], Table]) -> Callable[[History], Table]:
    """Nothing may write to the table, nor to a history that was read."""
    last: list[tuple[History, Table]] = []

    def remembered(history: History) -> Table:
        if not (last and _are_alike(last[0][0], history)):
            last[:] = [(history, work(history))]
        return last[0][1]

    return remembered


@remembers_the_last
def fit_of(history: History) -> Table:
    return fit_history(history)


def _are_alike(first: History, second: History) -> bool:
    """Whether they are one reading. Categories may come from the list of items, which is read anew each time."""
    return all(
        value is vars(second)[name]
        or (name in ("category", "peer_group") and np.array_equal(value, vars(second)[name]))
        for name, value in vars(first).items()
    )
