"""The result of a fit, read as the data of a plan."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Mask
from xlinv.model.messages import Messages
from xlinv.tables.text.bulk import Cells
from xlinv.tables.text.values import CellError, as_text, is_blank

# A fit leaves these #N/A where the history can't tell them, and says so in its message.
_MAY_BE_UNKNOWN = frozenset(
    {
        "advertising_elasticity", "advertising_elasticity_se", "current_advertising", "min_advertising",
        "max_advertising", "cost_elasticity", "cost_elasticity_se", "current_unit_cost", "price_elasticity_se",
    }
)  # fmt: skip
_ALWAYS_FITTED = frozenset({"price_elasticity", "current_price", "current_demand", "min_price", "max_price"})


class Fit(NamedTuple):
    fitted: Mask
    failed: Mask
    faults: Messages
    notes: Messages

    def supplied(self, name: str) -> Mask:
        """The items whose value of this input, if they have one, is the fit's and not the user's own."""
        return self.fitted & (name in _ALWAYS_FITTED or name in _MAY_BE_UNKNOWN)

    def without_unknowns(self, name: str, cells: Cells) -> Cells:
        """The cells of an input, blank where the fit could not tell it. Any other error value stays one."""
        if name not in _MAY_BE_UNKNOWN or (isinstance(cells, np.ndarray) and cells.dtype != object):
            return cells
        pairs = zip(cells, self.fitted.tolist(), strict=True)
        return [None if fitted and _is_not_available(cell) else cell for cell, fitted in pairs]


def _is_not_available(cell: object) -> bool:
    return cell is CellError.NA or (isinstance(cell, str) and cell == CellError.NA.value)


def read_fit(columns: Mapping[str, int], column: Callable[[int], Cells]) -> Fit:
    """Which items were fitted, why the others were not, and what the fit had to say."""
    statuses = np.array([as_text(cell) for cell in column(columns["status"])], dtype=object)
    cells = column(columns["message"]) if "message" in columns else [None] * statuses.size
    messages = np.array(["" if is_blank(cell) else as_text(cell) for cell in cells], dtype=object)
    # The status and message of an earlier plan may stand beside the data too.
    is_a_fit = "fitted" in statuses or not columns.keys() <= {"status", "message"}
    fit = Fit(statuses == "fitted", (statuses == "invalid") & is_a_fit, Messages(), Messages())
    told = messages != ""
    fit.faults.add(fit.failed & told, "Not fitted: {message}", message=messages)
    fit.faults.add(fit.failed & ~told, "Not fitted: the fit's message says why.")
    fit.notes.add(fit.fitted & told, "From the fit: {message}", message=messages)
    return fit
