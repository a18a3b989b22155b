"""Suppliers and their terms, for an order and a portfolio alike: a fee for each delivery, and its least value.

The fee is the major ordering cost of the joint replenishment problem; an item's own `ordering_cost` is the minor one.
"""

from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.grouping import group_total, least_by, most_by, numbered
from xlinv.model.inputs import Input, Kind
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.names import named_groups, store_index
from xlinv.model.parameters import out_of_range

DELIVERIES = (
    Input("supplier", Kind.TEXT, "Items of one supplier come in one delivery",
          synonyms=("Vendor", "Supplier name", "Vendor name", "Wholesaler", "Lieferant", "Fournisseur", "Proveedor"),
          is_incidental=True),
    Input("delivery_fee", Kind.MONEY, "Paid once for each of the supplier's deliveries",
          synonyms=("Delivery charge", "Fee per delivery")),
    Input("min_delivery_value", Kind.MONEY, "The least that one of the supplier's deliveries may cost",
          synonyms=("Min delivery", "Supplier min order value")),
)  # fmt: skip

_TERMS = DELIVERIES[1:]


class SupplierTerms(NamedTuple):
    """By item."""

    supplier: Index
    """Numbered from 0, and -1 for an item whose supplier has neither a fee nor a minimum."""
    name: Column
    """As it is first spelt, and cut to fit a message. Empty where none is named, or no item has a term."""
    fee: Floats
    minimum: Floats


def supplier_terms(items: Items, faults: Messages, notes: Messages) -> SupplierTerms:
    """Each item's supplier and its terms. A fee or minimum on any of a supplier's rows holds for them all."""
    given = [_allowed(items, term, faults) for term in _TERMS]
    if not any((column > 0).any() for column in given):
        return SupplierTerms(np.full(items.count, -1), np.full(items.count, "", object), *np.zeros((2, items.count)))

    supplier, names = named_groups(items.texts.get("supplier", np.full(items.count, "", object)))
    store = store_index(items.names, items.count)
    supplier = _in_each(store, supplier)
    if items.inactive is not None:
        given = [_without_outdated(column, supplier, items.inactive) for column in given]
    supplier = _in_each(store, _with_unnamed(supplier, given, notes))

    terms = []
    for term, column in zip(_TERMS, given, strict=True):
        least, most = least_by(supplier, column)[supplier], most_by(supplier, column)[supplier]
        text = f"{term.label} is {{least:,.6g}} for one item and {{most:,.6g}} for another from {{name}}. "
        text += "A supplier has only one: give its items the same, or give it once."
        faults.error(
            (supplier >= 0) & (least < most), "supplier_terms_differ", text, least=least, most=most, name=names
        )
        terms.append(np.where((supplier >= 0) & np.isfinite(most), most, 0))
    fee, minimum = terms
    return SupplierTerms(numbered(np.where((fee > 0) | (minimum > 0), supplier, -1)), names, fee, minimum)


def _in_each(store: Index, supplier: Index) -> Index:
    """A supplier drives to each store of a chain, so each has a fee and a minimum of its own."""
    return numbered(np.where(supplier < 0, -1, supplier * (store.max() + 1) + store))


def _allowed(items: Items, term: Input, faults: Messages) -> Floats:
    """A term's column, with NaN where it is missing or out of range."""
    column = items.column(term.name)
    refused = term.allowed.refuses(column)
    faults.error(refused, "out_of_range", out_of_range(term), value=column)
    return np.where(refused, np.nan, column)


def _without_outdated(term: Floats, supplier: Index, inactive: Mask) -> Floats:
    """The term beside an item that is no longer sold may be old, so it counts only if its supplier has no other."""
    has_current = group_total(supplier, ~np.isnan(term) & ~inactive) > 0
    return np.where(inactive & (has_current | (supplier < 0)), np.nan, term)


def _with_unnamed(supplier: Index, terms: list[Floats], notes: Messages) -> Index:
    """The suppliers, with numbers for the items that have a fee or a minimum but name none.

    A table that names no supplier and has one set of terms is one supplier's list. In any other, nothing says which
    items come together, so each is taken to come alone. That never understates what is paid in fees.
    """
    unnamed = (supplier < 0) & np.any([column > 0 for column in terms], axis=0)
    agree = all(np.unique(column[unnamed & ~np.isnan(column)]).size <= 1 for column in terms)
    if supplier.max() < 0 and agree:
        text = "No Supplier is named, so the items are taken to have the same one, and to share its deliveries."
        notes.note(unnamed & (unnamed.sum() > 1), "one_supplier_assumed", text)
        return np.where(unnamed, 0, -1)
    text = "Supplier is missing, so the item is taken to come in a delivery of its own. Name its Supplier."
    notes.warn(unnamed, "supplier_missing", text)
    return np.where(unnamed, supplier.max() + np.cumsum(unnamed), supplier)
