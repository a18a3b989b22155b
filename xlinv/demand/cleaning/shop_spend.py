"""Advertising that is one budget for the whole shop, and stands in full on every item's row."""

from dataclasses import replace

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.history import History
from xlinv.model.arrays import Floats, Index
from xlinv.model.grouping import group_total, least_by, most_by
from xlinv.model.messages import Messages
from xlinv.model.names import store_index


def with_spend_shared_out(history: History) -> History:
    """Where all items, or all of a store, have the same spend on each date, each gets its share by revenue.

    The shares are those of the whole history. A period's own would make the spend follow its sales.
    """
    spend = history.advertising_spend
    if spend is None or history.day is None or not history.shares_calendar or history.count < 2:
        return history
    rows = np.flatnonzero((spend >= 0) & np.isfinite(history.day))
    item, date = history.item[rows], np.unique(np.floor(history.day[rows]), return_inverse=True)[1]
    for shop in (np.zeros_like(item), store_index(history.names, history.count)[item]):
        group = np.unique(shop * rows.size + date, return_inverse=True)[1]
        if (spend[rows] > 0).any() and (least_by(group, spend[rows]) == most_by(group, spend[rows]))[:-1].all():
            return _shared(history, spend, rows, group)
    return history


def _shared(history: History, spend: Floats, rows: Index, group: Index) -> History:
    item = history.item[rows]
    takings = history.quantity * (history.price if (history.price > 0).any() else 1)
    revenue = np.bincount(history.item, np.nan_to_num(takings), history.count).clip(0)
    # An item may have several rows on a date, and has only one share of its spend.
    _, first, entry = np.unique(group * history.count + item, return_index=True, return_inverse=True)
    share = rowwise.ratio(revenue[item[first]], group_total(group[first], revenue[item[first]]))[entry]
    is_shared = (share < 1) & (spend[rows] > 0)
    if not is_shared.any():
        return history
    shared, notes = spend.copy(), Messages()
    shared[rows] *= share
    notes.extend(history.notes)
    notes.note(
        np.unique(item[is_shared]),
        "shop_wide_spend",
        f"Every item has the same advertising spend, {spend[rows][is_shared].mean():,.0f} on average, so it is taken "
        "as the shop's and shared by revenue.",
    )
    return replace(history, advertising_spend=shared, notes=notes)
