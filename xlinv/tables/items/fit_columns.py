"""The result of a fit, read as the data of a plan."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Mask
from xlinv.model.items import Items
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
    """The items that have figures from their history, whether or not it told their elasticity."""
    failed: Mask
    inactive: Mask
    no_elasticity: Mask
    faults: Messages
    notes: Messages

    def supplied(self, name: str) -> Mask:
        """The items whose value of this input, if they have one, is the fit's and not the user's own."""
        return self.fitted & (name in _ALWAYS_FITTED or name in _MAY_BE_UNKNOWN)

    def applied_to(self, items: Items) -> Items:
        """The items with what the fit said of them. One that was not fitted has that as its only fault."""
        faults, notes = items.faults.only(~self.failed), items.notes.only(~self.failed)
        faults.extend(self.faults)
        notes.extend(self.notes)
        unknown = np.full(items.count, np.nan)
        held = self.no_elasticity & np.isnan(items.values.get("price_elasticity", unknown))
        inactive = self.inactive & (items.values.get("include_inactive", unknown) != 1)
        return replace(items, faults=faults.only(~inactive), notes=notes, held=held, inactive=inactive)

    def without_unknowns(self, name: str, cells: Cells) -> Cells:
        """The cells of an input, blank where the fit could not tell it. Any other error value stays one."""
        unknown = self.fitted if name in _MAY_BE_UNKNOWN else self.no_elasticity & (name in _ALWAYS_FITTED)
        if not unknown.any() or (isinstance(cells, np.ndarray) and cells.dtype != object):
            return cells
        pairs = zip(cells, unknown.tolist(), strict=True)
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
    held, inactive, failed = ((statuses == status) & is_a_fit for status in ("held", "inactive", "invalid"))
    fit = Fit((statuses == "fitted") | held | inactive, failed, inactive, held | inactive, Messages(), Messages())
    told = messages != ""
    fit.faults.add(fit.failed & told, "Not fitted: {message}", message=messages)
    fit.faults.add(fit.failed & ~told, "Not fitted: the fit's message says why.")
    fit.notes.add(fit.fitted & told, "From the fit: {message}", message=messages)
    return fit
