"""This morning's stock, with each lot given to the item that it is of."""

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Index, Mask
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.names import groups, name_key, positions
from xlinv.ordering.lots import Lots
from xlinv.tables.schemas.reader import Reading
from xlinv.tables.text.values import quoted
from xlinv.wording import listed


def read_lots(reading: Reading, items: Items) -> Lots:
    stock = reading.items
    if "quantity" not in stock.values:
        raise InputError("The stock has no Quantity column. Name it with quantity=[Your column].")
    if stock.names is not None and items.names is not None:
        owner = positions(stock.names, items.names)
    elif items.count == 1 and (stock.names is None or groups(stock.names)[1].size <= 1):
        owner = np.zeros(stock.count, dtype=np.intp)
    else:
        lacking = "stock" if stock.names is None else "list of items"
        raise InputError(f"The {lacking} has no Item column, so lots can't be matched. Set item=[Your column].")

    quantity = stock.values["quantity"]
    stock.faults.add(np.isnan(quantity) & ~stock.faults.mask(stock.count), "A lot has no Quantity.")
    faults, notes = (_by_item(said, owner, stock.count) for said in (stock.faults, stock.notes))
    _name_strays(stock, owner < 0, np.bincount(owner[owner >= 0], minlength=items.count) == 0, notes)
    kept = (owner >= 0) & ~np.isnan(quantity)
    expiry, arrival = (stock.values.get(name, quantity * np.nan)[kept] for name in ("expiry_date", "arrival_date"))
    return Lots(owner[kept], quantity[kept], expiry, arrival, faults, notes)


def _by_item(said: Messages, owner: Index, count: int) -> Messages:
    """What is said of the first such lot of each item."""
    texts, found = said.render(count), Messages()
    lots = np.flatnonzero((texts != "") & (owner >= 0))
    for item, first in zip(*np.unique(owner[lots], return_index=True), strict=True):
        found.add(np.array([item]), f"In the stock: {texts[lots[first]]}")
    return found


def _name_strays(stock: Items, is_stray: Mask, has_no_lot: Mask, notes: Messages) -> None:
    """A lot under a misspelt name leaves its item without stock, so those items hear of it; or else the first."""
    if is_stray.any() and stock.names is not None:
        names = {name_key(name): quoted(name) if name_key(name) else "no name" for name in stock.names[is_stray]}
        text = f"Stock was not counted under names that are not listed: {listed(list(names.values()), most=2)}."
        notes.add(has_no_lot if has_no_lot.any() else np.zeros(1, dtype=np.intp), text)
