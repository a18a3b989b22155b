"""What ties the items together, from their inputs: checked, with the reason why any of it can't be used."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlinv.assortment.inputs import ASSORTMENT_INPUTS, SHARED_LIMITS, SPACE_PER_UNIT
from xlinv.errors import InputError
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.grouping import least_by, most_by, numbered, sum_by
from xlinv.model.inputs import Input
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.names import groups
from xlinv.model.parameters import out_of_range

_LONGEST_NAME = 40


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
    def tied(self) -> Mask:
        return (self.supplier >= 0) | (self.category >= 0) | self.is_limited


def ties_of(items: Items) -> Couplings:
    faults, notes = Messages(), Messages()
    limits = np.array([_shared_limit(items, declared) for declared in SHARED_LIMITS])
    space = _checked(items, SPACE_PER_UNIT, faults)
    supplier, supplier_name, fee, minimum = _suppliers(items, faults, notes)

    cross_elasticity = np.nan_to_num(items.values.get("cross_elasticity", np.zeros(items.count)))
    competes = (cross_elasticity > 0) & ~items.skipped()
    category, category_name = _named_groups(items, "category", competes)
    notes.add(competes & (category < 0), "Cross elasticity was left aside, as the item has no Category. Give it one.")
    category = numbered(np.where(sum_by(category, competes)[category] > 0, category, -1))
    space = np.where(np.isnan(space), SPACE_PER_UNIT.default or 1, space)
    return Couplings(
        limits, space, supplier, supplier_name, fee, minimum, category, category_name, cross_elasticity, faults, notes
    )


def short(name: object) -> str:
    """A name as it fits into a message."""
    text = f"{name:.15g}" if isinstance(name, float) else " ".join(str(name).split())
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


def _shared_limit(items: Items, declared: Input) -> float:
    column = items.values.get(declared.name, np.empty(0))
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
    column = items.values.get(declared.name, np.full(items.count, np.nan))
    refused = declared.allowed.refuses(column)
    faults.add(refused, out_of_range(declared), value=column)
    return np.where(refused, np.nan, column)


def _named_groups(items: Items, name: str, matters: Mask) -> tuple[Index, Column]:
    """Each item's group, and that group's name as it is first spelt."""
    if name not in items.texts or not matters.any():
        return np.full(items.count, -1), np.full(items.count, "", dtype=object)
    group, first = groups(items.texts[name])
    return group, np.array([*map(short, items.texts[name][first]), ""], dtype=object)[group]


def _suppliers(items: Items, faults: Messages, notes: Messages) -> tuple[Index, Column, Floats, Floats]:
    """A fee or minimum on any of a supplier's rows holds for them all."""
    declared = [ASSORTMENT_INPUTS[name] for name in ("delivery_fee", "min_delivery_value")]
    given = [_checked(items, term, faults) for term in declared]
    if items.inactive is not None:
        given = [np.where(items.inactive, np.nan, column) for column in given]
    charged = (given[0] > 0) | (given[1] > 0)
    supplier, names = _named_groups(items, "supplier", charged)
    if not charged.any():
        return supplier, names, np.zeros(items.count), np.zeros(items.count)

    nameless = charged & (supplier < 0)
    if supplier.max() < 0:
        supplier = np.where(nameless, 0, -1)
        notes.add(nameless & (nameless.sum() > 1), "No Supplier is named, so the items are taken to have the same one.")
    else:
        supplier = np.where(nameless, supplier.max() + np.cumsum(nameless), supplier)
        notes.add(nameless, "Supplier is missing, so the item is taken to come in a delivery of its own.")

    terms = []
    for term, column in zip(declared, given, strict=True):
        least, most = least_by(supplier, column)[supplier], most_by(supplier, column)[supplier]
        differs = (supplier >= 0) & (least < most)
        text = f"{term.label} is {{least:,.6g}} for one item and {{most:,.6g}} for another"
        faults.add(
            differs & (names != ""),
            text + " from {name}. A supplier has only one: give its items the same, or give it once.",
            least=least, most=most, name=names,
        )  # fmt: skip
        faults.add(
            differs & (names == ""),
            text + ". Add a Supplier column, to tell the deliveries apart.",
            least=least,
            most=most,
        )
        terms.append(np.where((supplier >= 0) & np.isfinite(most), most, 0))
    fee, minimum = terms
    return numbered(np.where((fee > 0) | (minimum > 0), supplier, -1)), names, fee, minimum
