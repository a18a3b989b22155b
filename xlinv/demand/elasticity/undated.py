"""Rows without dates are taken to run from oldest to newest. This finds the items whose rows plainly don't."""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.frequency import LONGEST_UNDATED
from xlinv.demand.elasticity.observations import is_sparse
from xlinv.demand.elasticity.result import ItemFit
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Floats, Mask
from xlinv.model.item_messages import Message
from xlinv.model.messages import Severity

_SORTED_VALUES = 8  # Distinct values that all rise or all fall, which chance gives once in 20,000 times.
_MANY_ROWS = 30  # Fewer sorted rows may be a true trend, so they keep their order and get a warning.
_ADVICE = "Add a date column, or name the stores with item=."


class Undated:
    def __init__(self, panel: SalesPanel) -> None:
        self._panel = panel
        self._rows = (~np.isnan(panel.units)).sum(axis=1)
        self._is_too_long = self._rows * panel.period_days > LONGEST_UNDATED
        self._is_sorted = _is_sorted(panel.price) | _is_sorted(panel.units)
        self.has_no_latest: Mask = self._is_too_long | (self._is_sorted & (self._rows >= _MANY_ROWS))
        """The items whose last row is not today's. Their average stands for it, whatever the order."""

    def apply_to(self, fits: list[ItemFit]) -> None:
        """Refuse undated till lines, move today's point to the average where there is no latest, and warn."""
        panel, are_lines = self._panel, self._is_too_long & is_sparse(self._panel)
        for at in np.flatnonzero(self._is_too_long | self._is_sorted):
            result, rows = fits[at], f"{self._rows[at]:,} undated rows"
            if are_lines[at]:
                reason = f"Its {rows} look like till lines, which tell nothing without dates. Add a date column."
                result.fail("undated_lines", reason)
            elif result.is_invalid:
                continue
            elif self.has_no_latest[at]:
                if result.figures["current_price"] > 0:
                    _move_to(float(np.nanmean(panel.price[at, panel.units[at] >= 0])), result)
                reason = f"too many to be {panel.period_name}s in a row" if self._is_too_long[at] else "sorted"
                text = f"Today's demand can't be told: the {rows} are {reason}, so it is that of an average row."
                result.messages.insert(0, Message(Severity.WARNING, "no_latest_row", f"{text} {_ADVICE}"))
            else:
                result.messages.warn(
                    "sorted_rows", "The rows are sorted by price or quantity, so the last may not be today's."
                )


def _move_to(price: float, result: ItemFit) -> None:
    """Move today's point along the demand curve."""
    if alpha := result.price_elasticity:
        result.figures["current_demand"] *= (result.figures["current_price"] / price) ** alpha.value
    result.figures["current_price"] = price


def _is_sorted(values: Floats) -> Mask:
    steps = np.diff(rowwise.carried_forward(values), axis=1)
    rises, falls = (steps > 0).sum(axis=1), (steps < 0).sum(axis=1)
    found: Mask = (np.minimum(rises, falls) == 0) & (rises + falls + 1 >= _SORTED_VALUES)
    return found
