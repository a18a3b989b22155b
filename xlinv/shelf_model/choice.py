"""Each item's plan on the model that it asks for. `auto` keeps the steady one where the shelf would agree with it."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from xlinv.model.arrays import Index, Mask
from xlinv.model.inputs import MODEL
from xlinv.model.items import Items
from xlinv.model.outputs import Status
from xlinv.model.parameters import check_items
from xlinv.planning import optimize as steady
from xlinv.planning.diagnostics.model_warnings import mismatch_estimate
from xlinv.planning.plans import Plans

if TYPE_CHECKING:
    from xlinv.shelf_model.shelves import Shelves

_SHELF = MODEL.choices.index("shelf")
_AUTO = MODEL.choices.index("auto")
_OPTIONAL = ("ordering_cost", "interest_rate", "deterioration_rate")
"""The inputs that the steady model needs, and that are 0 by default on the shelf."""
_AGREEMENT = 0.01
"""The share of a steady plan's profit that the shelf may be estimated to take, for `auto` to keep that plan."""
_FEWEST_DAYS = 3
"""The cycle below which it matters that deliveries come on whole days."""
_MOST_DAYS = 14
"""And that up to which it matters on which weekdays they come, and demand falls."""
_ONLY_ON_THE_SHELF = ("shortage_cost", "disposal_cost", "salvage_value", "min_fill_rate", "max_stock")
"""The terms that the steady model has no place for."""


class Choice(NamedTuple):
    items: Items
    """With the optional inputs filled in, and without `model`."""
    steady: Plans
    """Those of all items."""
    is_valid: Mask
    on_shelf: Mask

    def shelves(self) -> "tuple[Index, Shelves]":
        """The valid items that are on the shelf, and their rows."""
        from xlinv.shelf_model.shelves import Shelves  # The simulator is slow to import, and most plans do without it.

        rows = np.flatnonzero(self.on_shelf & self.is_valid)
        return rows, Shelves(self.items.take(rows))


def best_plans(items: Items) -> Plans:
    return _by_model(items, steady.best_plans, lambda shelves: shelves.plans(shelves.best()))


def todays_plans(items: Items) -> Plans:
    return _by_model(items, steady.todays_plans, lambda shelves: shelves.todays_plans())


def asks_for_the_shelf(items: Items) -> bool:
    return MODEL.name in items.values and bool((items.values[MODEL.name] > 0).any())


def with_optional_inputs(items: Items) -> Items:
    if not asks_for_the_shelf(items):
        return items
    may_lack = items.values[MODEL.name] > 0
    return items.with_values(
        **{name: np.where(may_lack & np.isnan(items.column(name)), 0, items.column(name)) for name in _OPTIONAL}
    )


def choice_of(items: Items, solve: Callable[[Items], Plans]) -> Choice:
    model, items = items.values[MODEL.name], with_optional_inputs(items).without(MODEL.name)
    plans, every = solve(items), np.arange(items.count)
    profit, cycle = plans.numbers["profit"], plans.numbers["cycle_days"]
    agrees = (mismatch_estimate(items, plans.numbers, every) < _AGREEMENT * profit) & (cycle >= _FEWEST_DAYS)
    for name in _ONLY_ON_THE_SHELF:
        agrees &= ~(items.column(name) > 0)
    if "delivery_days" in items.lists:
        agrees &= (cycle > _MOST_DAYS) | ~(items.lists["delivery_days"] == 0).any(axis=1)
    is_valid = ~items.skipped() & ~check_items(items).faults.mask(items.count)
    on_shelf = (model == _SHELF) | ((model == _AUTO) & ~agrees & (plans.status != Status.INACTIVE))
    return Choice(items, plans, is_valid, on_shelf)


def _by_model(items: Items, solve: Callable[[Items], Plans], on_shelf: "Callable[[Shelves], Plans]") -> Plans:
    if not asks_for_the_shelf(items):
        return solve(items)
    choice = choice_of(items, solve)
    parts = [(np.arange(items.count), replace(choice.steady, on_shelf=choice.on_shelf))]
    if (choice.on_shelf & choice.is_valid).any():
        # Items that have no plan go through the arithmetic as NaN, and absent limits as 0 and infinity.
        with np.errstate(all="ignore"):
            rows, shelves = choice.shelves()
            parts.append((rows, on_shelf(shelves)))
    return Plans.merged(items.count, parts, items.names)
