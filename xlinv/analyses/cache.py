"""The history that the formulas read last, so that an edit elsewhere in a workbook need not read it again.

The costly steps after that are remembered by `model.memo`. Nothing may write to a history that was read.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

from xlinv.analyses.dataset import Dataset
from xlinv.demand.history import History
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
