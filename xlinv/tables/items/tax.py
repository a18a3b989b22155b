"""Whether an item's prices include the sales tax, as its inputs and their labels say."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlinv.demand.history import History
from xlinv.model.arrays import Floats, Mask
from xlinv.model.inputs import INPUTS
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.names import positions
from xlinv.tables.items.unit_consistency import Stated
from xlinv.tables.text.values import quoted

RATE, INCLUDED = "tax_rate", "prices_include_tax"

_PRICES = frozenset({"current_price", "min_price", "max_price"})
_ON_THE_LABEL = frozenset({"price_ending", "price_step"})
_WHICH_IS_MEANT = (
    "A tax is given, but was not used. If the prices include it, set prices_include_tax=yes; if not, set it to no."
)


def settle_tax(
    stated: Sequence[Stated], values: dict[str, Floats], unread_rate: Messages, faults: Messages, notes: Messages
) -> None:
    """Put all of an item's prices on one basis, and its costs without the tax.

    A column of taxes may hold codes or amounts, so `unread_rate` is a fault only for the items that need the rate.
    """
    count = stated[0].rows.size
    said = [entry for entry in stated if entry.unit.with_tax is not None]
    included = values.get(INCLUDED, np.full(count, np.nan))
    for with_tax in (True, False):
        for entry in said:
            if entry.unit.with_tax is with_tax and entry.name in _PRICES | _ON_THE_LABEL:
                included = np.where(np.isnan(included) & entry.rows, float(with_tax), included)
    if not np.isnan(included).all():
        values[INCLUDED] = included

    rate = values.get(RATE, np.full(count, np.nan))
    needs_rate: Mask = included == 1
    for entry in said:
        wanted = (included == 1) & (entry.name in _PRICES | _ON_THE_LABEL)
        differs = entry.rows & (wanted != entry.unit.with_tax)
        needs_rate = needs_rate | differs
        if entry.name in _ON_THE_LABEL:
            faults.error(
                differs,
                "mixed_tax_basis",
                f"{quoted(entry.label)} and the price differ as to the tax. Give both with or without.",
            )
            continue
        values[entry.name] = values[entry.name] * np.where(differs, (1 + rate) ** np.where(wanted, 1, -1), 1)
        lacks_rate = differs & ~wanted & np.isnan(rate) & ~unread_rate.mask(count)
        faults.error(
            lacks_rate, "no_tax_rate", f"{quoted(entry.label)} includes the tax. Give the Tax rate, such as 20%."
        )

    faults.extend(unread_rate.only(needs_rate))
    unusable = ~needs_rate & INPUTS[RATE].allowed.refuses(rate)
    if unusable.any():
        values[RATE] = np.where(unusable, np.nan, rate)
    notes.warn(
        np.isnan(included) & ~needs_rate & ((rate > 0) | unread_rate.mask(count)), "unknown_tax_basis", _WHICH_IS_MEANT
    )


def on_the_items_basis(history: History, items: Items, spare: bool) -> History:
    """The history with its prices as each item has its own, where its label says that they are the other way.

    With `spare`, the last of `items` stands for those that are not listed.
    """
    if history.prices_include_tax is None or INCLUDED not in items.values:
        return history
    differs = (items.values[INCLUDED] == 1) != history.prices_include_tax
    rate = items.column(RATE)
    if history.prices_include_tax:
        items.faults.error(
            differs & np.isnan(rate),
            "no_tax_rate",
            "The history's prices include the tax. Give the Tax rate, such as 20%.",
        )
    factor = np.where(differs & (rate > 0), (1 + abs(rate)) ** (-1 if history.prices_include_tax else 1), 1)
    if (factor == 1).all():
        return history
    rows = np.zeros(history.count, dtype=np.intp)
    if history.names is not None and items.names is not None:
        rows = positions(history.names, items.names)
    by_row = (factor if spare else np.append(factor, 1))[rows][history.item]
    revenue = None if history.revenue is None else history.revenue * by_row
    return replace(history, price=history.price * by_row, revenue=revenue)
