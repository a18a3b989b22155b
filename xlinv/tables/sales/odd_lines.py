"""A cross-check of each sale's quantity against its takings, which name the slip that a day's total only hints at.

A lone line whose price for one is far from its item's sets no price. If its quantity is beyond all others too, it is
the quantity that was mistyped, and the takings say what was sold.
"""

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.messages import Code, Messages
from xlinv.tables.sales.amounts import Figures
from xlinv.tables.sales.raw_table import HistoryTable

_FAR = 6  # Times the usual price, either way. A slip of one digit is ten, and few markdowns go below a sixth.
_FEWEST_LINES = 10  # Of an item, without which it has no usual price.
_NEAR_DAYS = 7  # Either way. Within them, several such lines are an offer or a new price.
_MOST_ALIKE = 2  # Such lines that are still slips.
_LARGE = 2  # Times the quantity that 99 in 100 of the item's other lines stay within.
_RECENT_DAYS = 28  # An older slip moves today's figures little, and is only noted.


def mend_odd_lines(table: HistoryTable, figures: Figures, kept: Mask, item: Index, day: Floats) -> Messages:
    """Mend the `figures` in place, and say so to each item. `item` and `day` are those of the `kept` records."""
    records, notes = np.flatnonzero(kept), Messages()
    quantity, price = figures.quantity[kept], figures.price[kept]
    sells = (quantity > 0) & (price >= 0)
    is_priced = sells & (price > 0)
    logs, lines = np.log(np.where(is_priced, price, 1)), np.bincount(item, is_priced)
    # The mean is quick to find. Only the items that have a line far from it need the median.
    off = logs - (np.bincount(item, logs) / np.maximum(lines, 1))[item]
    suspects = sells & (lines >= _FEWEST_LINES)[item] & (~is_priced | (abs(off) > np.log(_FAR) / 2))
    rows = np.flatnonzero((np.bincount(item, suspects) > 0)[item] & sells)
    rows = rows[np.argsort(item[rows].astype(np.min_scalar_type(lines.size)), kind="stable")]
    last = np.fmax.reduce(day, initial=np.nan)
    for own in np.split(rows, np.flatnonzero(np.diff(item[rows])) + 1) if rows.size else ():
        prices = price[own]
        usual = _quantile(prices[prices > 0], 0.5)
        is_far = (prices > _FAR * usual) | (_FAR * prices < usual)
        far = own[is_far][np.argsort(day[own[is_far]], kind="stable")]
        near = np.searchsorted(day[far], day[far] + _NEAR_DAYS, "right") - np.searchsorted(
            day[far], day[far] - _NEAR_DAYS
        )
        lone = far[near <= _MOST_ALIKE]
        if not lone.size or _FEWEST_LINES * far.size > own.size:
            continue
        most = _quantile(quantity[own[~is_far]], 0.99)
        is_mistyped = is_priced[lone] & (price[lone] < usual) & (quantity[lone] > _LARGE * most)
        sold = quantity[lone] * price[lone] / usual
        sold = np.maximum(sold.round(), 1) if most % 1 == 0 else sold
        figures.quantity[records[lone[is_mistyped]]], figures.price[records[lone]] = sold[is_mistyped], np.nan

        is_slip = is_mistyped | (price[lone] > usual)
        at = np.flatnonzero(is_slip)[-1] if is_slip.any() else -1
        row, is_recent = lone[at], day[lone[at]] > last - _RECENT_DAYS
        outcome = f"It was counted as {sold[at]:,.6g}" if is_mistyped[at] else "It sets no price"
        text = (
            f"{table.place(records[row])} has {quantity[row]:,.10g} for {quantity[row] * price[row]:,.2f}, but one "
            f"usually sells for {usual:,.2f}. {outcome}."
        )
        if is_slip[at] and is_recent:
            notes.warn(item[row : row + 1], Code.DOUBTFUL_SALES, text)
        elif is_slip[at] or is_recent:
            notes.note(item[row : row + 1], "odd_line", f"R{text[1:]}")
    return notes


def _quantile(values: Floats, share: float) -> float:
    """Rounded down to one of the values. It is many times quicker than `np.quantile`."""
    place = int(share * (values.size - 1))
    return float(np.partition(values, place)[place])
