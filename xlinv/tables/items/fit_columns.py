"""The result of a fit, read as the data of a plan."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Mask
from xlinv.model.items import Items
from xlinv.model.marked_text import read_marked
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
_NO_ELASTICITY = ("held", "inactive")


class Fit(NamedTuple):
    """The `status` and `message` columns of a fit. The status is empty in a row that no fit wrote."""

    status: Column
    message: Column

    @property
    def failed(self) -> Mask:
        return _is(self.status, "invalid")

    @property
    def fitted(self) -> Mask:
        """The items that have figures from their history, whether or not it identified their elasticity."""
        return _is(self.status, "fitted", *_NO_ELASTICITY)

    def supplied(self, name: str) -> Mask:
        """The items whose value of this input, if they have one, is the fit's and not the user's own."""
        return self.fitted & (name in _ALWAYS_FITTED or name in _MAY_BE_UNKNOWN)

    def without_unknowns(self, name: str, cells: Cells) -> Cells:
        """The cells of an input, blank where the fit could not tell it. Any other error value stays one."""
        unknown = (
            self.fitted if name in _MAY_BE_UNKNOWN else _is(self.status, *_NO_ELASTICITY) & (name in _ALWAYS_FITTED)
        )
        if not unknown.any() or (isinstance(cells, np.ndarray) and cells.dtype != object):
            return cells
        pairs = zip(cells, unknown.tolist(), strict=True)
        return [None if fitted and _is_not_available(cell) else cell for cell, fitted in pairs]


def _is_not_available(cell: object) -> bool:
    return cell is CellError.NA or (isinstance(cell, str) and cell == CellError.NA.value)


def _is(status: Column, *names: str) -> Mask:
    found: Mask = np.any([status == name for name in names], axis=0)
    return found


def read_fit(columns: Mapping[str, int], column: Callable[[int], Cells]) -> Fit:
    status = np.array([as_text(cell) for cell in column(columns["status"])], dtype=object)
    cells = column(columns["message"]) if "message" in columns else [None] * status.size
    message = np.array(["" if is_blank(cell) else as_text(cell) for cell in cells], dtype=object)
    # The status and message of an earlier plan may stand beside the data too.
    is_a_fit = "fitted" in status or not columns.keys() <= {"status", "message"}
    return Fit(np.where(_is(status, "fitted", "invalid", *_NO_ELASTICITY) & is_a_fit, status, ""), message)


def has_demand(items: Items) -> Mask:
    return ~np.isnan(items.column("current_demand")) | ~np.isnan(items.column("demand_scale"))


def apply_fit(items: Items, status: Column, message: Column, on_own_figures: Mask | np.bool_ = np.False_) -> Items:
    """The items with their fit's errors, warnings and notes, and marked as held or inactive where it says so.

    A failed fit is an item's fault, unless it is planned `on_own_figures`. `message` is marked text.
    """
    failed, faults, notes = _is(status, "invalid"), Messages(), Messages()
    reason = np.where(message != "", message, "the fit's message says why.")
    faults.error(failed & ~on_own_figures, "not_fitted", "Not fitted: {reason}", reason=reason)
    faults.extend(items.faults)
    text = "Planned on its own figures, as it was not fitted: {reason}"
    notes.note(failed & on_own_figures, "own_figures", text, reason=reason)
    notes.extend(items.notes)
    notes.extend(read_marked(np.where(_is(status, "fitted", *_NO_ELASTICITY), message, "")))
    inactive = _is(status, "inactive") & (items.column("include_inactive") != 1)
    held = (_is(status, *_NO_ELASTICITY) | on_own_figures) & np.isnan(items.column("price_elasticity"))
    held &= has_demand(items) & ~np.isnan(items.column("current_price"))
    return replace(items, faults=faults.only(~inactive), notes=notes, held=held, inactive=inactive)
