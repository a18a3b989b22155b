"""What only the lines of a till show: that they are lines, line totals, markdowns, and a file that ends at noon."""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.history import History
from xlinv.demand.panel import weekday_of
from xlinv.model.arrays import Floats, Index, Mask

_SMALL_QUANTITY = 5
_SHARED = 1.05  # Rows for each item and date. Fewer are a few corrections.
_UNEVEN = 0.25
_OFTEN = 0.15
_SAME_PRICE = 0.02
_STEADY, _LATE, _PASSING = 0.7, 0.8, 0.3
_UNLIKELY, _MOST_OF_A_DAY = 0.01, 0.9


def are_lines(history: History) -> bool:
    """Whether the rows are single sales. Otherwise each is a period's total, of the shop or of one outlet."""
    if history.rows or history.day is None:
        return history.rows == "lines"
    if history.time is not None and np.unique(history.time[np.isfinite(history.time)][:10_000]).size > 2:
        return True
    sold = np.isfinite(history.day) & (history.quantity > 0)
    if not sold.any():
        return False
    day = history.day[sold] - history.day[sold].min()
    keys, rows = np.unique(history.item[sold] * (day.max() + 1) + day, return_counts=True)
    if rows.mean() < _SHARED:
        return False
    # Outlets each have their row on every date, while the number of customers varies.
    item = (keys // (day.max() + 1)).astype(np.intp)
    usual = rowwise.ratio(np.bincount(item, rows), np.bincount(item))[item]
    is_uneven = np.abs(rows / usual - 1).mean() > _UNEVEN
    return bool(is_uneven or np.median(history.quantity[sold]) <= _SMALL_QUANTITY)


def prices_are_totals(history: History, of_lines: bool) -> bool:
    """Whether the "price" grows with the quantity on its row, as takings do."""
    if history.revenue is not None:
        return False
    every = max(1, history.item.size // 100_000)
    item, price, quantity = history.item[::every], history.price[::every], history.quantity[::every]
    sold = (price > 0) & (quantity > 0) & np.isfinite(price + quantity)
    item, counts = item[sold], np.bincount(item[sold])
    log_price, log_quantity = (
        logs - rowwise.ratio(np.bincount(item, logs), counts)[item]
        for logs in (np.log(price[sold]), np.log(quantity[sold]))
    )
    spread = log_quantity @ log_quantity
    if spread < 1e-9:
        return False
    slope = log_price @ log_quantity / spread
    # A period's price may rise with its sales for other reasons, so there the two must move as one.
    return bool(slope > 0.6 if of_lines else abs(slope - 1) < 0.1 and slope**2 * spread > 0.9 * (log_price @ log_price))


def full_prices(cell: Index, price: Floats, time: Floats | None, average: Floats) -> tuple[Floats, Mask, Mask]:
    """Each day's highest price, the items that often have several in a day, and those of them that are marked down.

    `cell` is each sale's place in `average`, flattened. What is left over is marked down, so such an item's average
    price follows its sales. Its full price holds from day to day, and the reductions come last or, where no
    time is known, come and go.
    """
    top = np.full(average.size, np.nan)
    np.fmax.at(top, cell, price)
    is_reduced = price < (1 - _SAME_PRICE) * top[cell]
    reduced = np.bincount(cell, is_reduced, average.size).reshape(average.shape)
    full, sold = top.reshape(average.shape), average > 0
    is_mixed = rowwise.mean(reduced > 0, sold) >= _OFTEN

    before = rowwise.carried_forward(full)[:, :-1]
    is_steady = rowwise.mean(np.abs(full[:, 1:] / before - 1) < _SAME_PRICE, sold[:, 1:]) >= _STEADY
    if time is None:
        follows_sales = rowwise.persistence(average / full, sold) < _PASSING
    else:
        last_at_full = np.zeros(average.size)
        np.fmax.at(last_at_full, cell[~is_reduced], time[~is_reduced])
        late = np.bincount(cell, is_reduced & (time >= last_at_full[cell]), average.size).reshape(average.shape)
        follows_sales = rowwise.ratio(late.sum(axis=1), reduced.sum(axis=1)) >= _LATE
    return full, is_mixed, is_mixed & is_steady & follows_sales


def cut_days(period: Index, time: Floats, days: Floats, past: int) -> Mask:
    """The first and last day, if their lines begin later or end earlier than on other such days, beyond chance."""
    is_cut = np.zeros(days.size, dtype=np.bool_)
    timed = np.isfinite(time) & (period < past)
    period, time, weekday = period[timed], time[timed], weekday_of(days)
    for edge, sign in ((0, -1), (past - 1, 1)):
        own, inner = sign * time[period == edge], (period > 0) & (period < past - 1)
        alike = inner & (weekday[period] == weekday[edge])
        others = sign * time[alike if alike.any() else inner]
        if own.size and others.size:
            covered = float(np.mean(others <= own.max()))
            is_cut[edge] |= covered < _MOST_OF_A_DAY and covered ** np.unique(own).size < _UNLIKELY
    return is_cut
