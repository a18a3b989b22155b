"""The history that the formulas read last, with its fit. An edit elsewhere in a workbook then need not fit it again."""

from dataclasses import dataclass, replace
from functools import lru_cache

from xlinv.analyses.dataset import Call
from xlinv.demand.elasticity.fit import fit as fit_history
from xlinv.demand.history import History
from xlinv.model.arrays import Table
from xlinv.tables.items.settings import Pairs
from xlinv.tables.source import GivenRows
from xlinv.tables.text.values import Cell


@dataclass
class _Remembered(GivenRows):
    def history(self, settings: Pairs) -> History:
        return _read(tuple(map(tuple, self.rows)), tuple(settings))


@lru_cache(1)
def _read(rows: tuple[tuple[Cell, ...], ...], settings: Pairs) -> History:
    return GivenRows(rows).history(settings)


def remembering(call: Call) -> Call:
    """The call of a formula, whose history is read only if it is not the last one."""
    return replace(call, history=_Remembered(call.history.rows)) if isinstance(call.history, GivenRows) else call


_last: list[tuple[History, Table]] = []


def fit_of(history: History) -> Table:
    """Nothing may write to the table, nor to a history that was read."""
    for fitted, table in _last:
        if fitted is history:
            return table
    table = fit_history(history)
    _last[:] = [(history, table)]
    return table
