"""Rows without dates are taken to run from oldest to newest. Some plainly don't."""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.frequency import LONGEST_UNDATED
from xlinv.demand.elasticity.method import is_sparse
from xlinv.demand.elasticity.result import ItemFit
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Floats, Mask

_SORTED_VALUES, _MANY_ROWS = 8, 30
_ADVICE = "Add a date column, or name the stores with item=."


class Undated:
    def __init__(self, panel: SalesPanel) -> None:
        self._series = panel
        self._rows = (~np.isnan(panel.units)).sum(axis=1)
        self._is_too_long = self._rows * panel.period_days > LONGEST_UNDATED
        self._is_sorted = _is_sorted(panel.price) | _is_sorted(panel.units)
        self.has_no_latest: Mask = self._is_too_long | (self._is_sorted & (self._rows >= _MANY_ROWS))
        """The items whose last row is not today's. Their average stands for it, whatever the order."""

    def warn(self, findings: list[ItemFit]) -> None:
        are_lines = self._is_too_long & is_sparse(self._series)
        for at in np.flatnonzero(self._is_too_long | self._is_sorted):
            finding, rows = findings[at], f"{self._rows[at]:,} undated rows"
            if are_lines[at]:
                finding.failure = (
                    f"Its {rows} look like till lines, which tell nothing without dates. Add a date column."
                )
            elif self.has_no_latest[at]:
                if not finding.failure and finding.figures["current_price"] > 0:
                    _move_to(float(np.nanmean(self._series.price[at, self._series.units[at] >= 0])), finding)
                reason = f"too many to be {self._series.period_name}s in a row" if self._is_too_long[at] else "sorted"
                told = f"Today's demand can't be told: the {rows} are {reason}, so it is that of an average row."
                finding.warnings.insert(0, f"{told} {_ADVICE}")
            else:
                finding.doubts.append("The rows are sorted by price or quantity, so the last may not be today's.")


def _move_to(price: float, finding: ItemFit) -> None:
    if finding.alpha:
        finding.figures["current_demand"] *= (finding.figures["current_price"] / price) ** finding.alpha.value
    finding.figures["current_price"] = price


def _is_sorted(values: Floats) -> Mask:
    steps = np.diff(rowwise.carried_forward(values), axis=1)
    rises, falls = (steps > 0).sum(axis=1), (steps < 0).sum(axis=1)
    found: Mask = (np.minimum(rises, falls) == 0) & (rises + falls + 1 >= _SORTED_VALUES)
    return found
