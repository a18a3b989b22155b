"""What couples the items' plans: shared limits, suppliers and categories, checked, with the reason for any fault."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.assortment.inputs import SHARED_LIMITS, SPACE_PER_UNIT
from xlinv.errors import InputError
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.grouping import numbered, sum_by
from xlinv.model.inputs import Input
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.names import named_groups
from xlinv.model.parameters import out_of_range
from xlinv.model.suppliers import supplier_terms


class Couplings(NamedTuple):
    limits: Floats
    """The six shared limits as they were given; NaN where there is none."""
    space_per_unit: Floats
    supplier: Index
    """-1 for an item whose supplier has neither a fee nor a minimum."""
    supplier_name: Column
    fee: Floats
    minimum: Floats
    category: Index
    """-1 for an item in whose category nothing has a cross elasticity."""
    category_name: Column
    cross_elasticity: Floats
    faults: Messages
    notes: Messages

    @property
    def is_limited(self) -> bool:
        return not np.isnan(self.limits).all()

    @property
    def coupled(self) -> Mask:
        return (self.supplier >= 0) | (self.category >= 0) | self.is_limited


def couplings_of(items: Items) -> Couplings:
    faults, notes = Messages(), Messages()
    limits = np.array([_shared_limit(items, declared) for declared in SHARED_LIMITS])
    space = _checked(items, SPACE_PER_UNIT, faults)
    supplier, supplier_name, fee, minimum = supplier_terms(items, faults, notes)

    cross_elasticity = np.nan_to_num(items.column("cross_elasticity"))
    competes = (cross_elasticity > 0) & ~items.skipped()
    category, category_name = _named_groups(items, "category", competes)
    text = "Cross elasticity was left aside, as the item has no Category. Give it one."
    notes.warn(competes & (category < 0), "category_missing", text)
    category = numbered(np.where(sum_by(category, competes)[category] > 0, category, -1))
    space = np.where(np.isnan(space), SPACE_PER_UNIT.default or 1, space)
    return Couplings(
        limits, space, supplier, supplier_name, fee, minimum, category, category_name, cross_elasticity, faults, notes
    )


def _shared_limit(items: Items, declared: Input) -> float:
    column = items.column(declared.name)
    given = column[~np.isnan(column)]
    if not given.size:
        return np.nan
    if given.min() != given.max():
        raise InputError(
            f"{declared.label} is {given.min():,.6g} for one item and {given.max():,.6g} for another, but it is one "
            "limit for all of them together. Give it once, as a setting."
        )
    if declared.allowed.refuses(given[:1])[0]:
        raise InputError(out_of_range(declared).format(value=given[0]))
    return float(given[0])


def _checked(items: Items, declared: Input, faults: Messages) -> Floats:
    """An input's column, with NaN where it is missing or not allowed."""
    column = items.column(declared.name)
    refused = declared.allowed.refuses(column)
    faults.error(refused, "out_of_range", out_of_range(declared), value=column)
    return np.where(refused, np.nan, column)


def _named_groups(items: Items, name: str, matters: Mask) -> tuple[Index, Column]:
    """Each item's group, and that group's name as it is first spelt."""
    if name not in items.texts or not matters.any():
        return np.full(items.count, -1), np.full(items.count, "", dtype=object)
    return named_groups(items.texts[name])
