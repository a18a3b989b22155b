"""The rows of a history, summed by item and period."""

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning import transactions
from xlinv.demand.cleaning.frequency import Timeline
from xlinv.demand.history import History
from xlinv.demand.panel import Recorded, StoreTotals
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.names import store_index

_ODD_NET_PRICE = 0.5
_PRICE_DIGITS = 10  # Sums differ in their last digits with the order of the rows, and one price must stay one.


class Totals:
    def __init__(self, history: History, timeline: Timeline) -> None:
        self._history, self._timeline = history, timeline
        self._shape = history.count, timeline.days.size
        kept = timeline.period >= 0
        self._rows: Mask | slice = slice(None) if kept.all() else kept
        self._cell = (history.item * timeline.days.size + timeline.period)[self._rows]
        quantity = history.quantity[self._rows]
        self._has_quantity = np.isfinite(quantity)
        self._quantity = np.where(self._has_quantity, quantity, 0.0)
        self.row_count = self._sum(None)

    def _sum(self, values: Column | None) -> Floats:
        sums = np.bincount(self._cell, values, self._shape[0] * self._shape[1])
        return sums.astype(np.float64, copy=False).reshape(self._shape)

    def recorded(self, are_lines: bool) -> Recorded:
        history, listed = self._history, self.row_count > 0
        sold, store = self._sum(self._quantity), store_index(history.names, history.count)
        sold[np.abs(sold) < 1e-9] = 0  # What is left of a weight that was sold and returned.
        if not self._has_quantity.all() and not are_lines:
            sold[listed & (self._sum(self._has_quantity) == 0)] = np.nan
        sold_out, closed = np.zeros(self._shape, dtype=np.bool_), np.zeros(self._shape, dtype=np.bool_)
        if history.sold_out is not None:
            sold_out = self._sum(history.sold_out[self._rows]) > 0
        if history.closed is not None:
            closed = listed & (self._sum(history.closed[self._rows]) == self.row_count)
            closed |= ~rowwise.all_by(store, ~closed) & rowwise.all_by(store, closed == listed)
        lists_zeros = listed & (sold == 0) & ~closed & (not are_lines)
        units, items_sold, rows, zeros = (
            rowwise.sum_by(store, values) for values in (np.fmax(sold, 0), sold > 0, listed, lists_zeros)
        )
        is_cut = np.zeros(units.shape, dtype=np.bool_)
        if are_lines and history.time is not None and self._timeline.period_days == 1:
            period, time = self._timeline.period[self._rows], history.time[self._rows]
            of_line = store[history.item[self._rows]]
            by_store = np.split(np.argsort(of_line, kind="stable"), np.bincount(of_line).cumsum()[:-1])
            for at, lines in enumerate(by_store):
                is_cut[at] = transactions.cut_days(period[lines], time[lines], self._timeline.days, self._timeline.past)
        shop = StoreTotals(units, items_sold.astype(np.intp), rows > 0, zeros > 0, is_cut)
        return Recorded(sold, sold_out, closed, shop, store)

    def per_unit(self, amounts: Floats) -> Floats:
        """A price or cost, weighted by the units. With none sold, it is the one that was listed."""
        amounts = amounts[self._rows]
        known = np.isfinite(amounts) & (amounts >= 0)
        if self.row_count.max() <= 1:
            single = np.full(self._shape, np.nan)
            single.ravel()[self._cell] = np.where(known, amounts, np.nan)
            return _rounded(single)
        amounts, units = np.where(known, amounts, 0.0), np.where(known, self._quantity, 0.0)

        def weighted(weights: Column) -> Floats:
            return rowwise.ratio(self._sum(weights * amounts), self._sum(weights), np.nan)

        average = weighted(np.maximum(units, 0))
        if (units < 0).any():
            # A refund at another day's price can leave next to nothing for the units that remain.
            net = weighted(units)
            average = np.where(np.abs(net - average) < _ODD_NET_PRICE * average, net, average)
        if (is_listed := (units == 0) & (amounts > 0)).any():
            average = np.where(np.isnan(average), weighted(is_listed), average)
        return _rounded(average)

    def full_prices(self, price: Floats, average: Floats) -> tuple[Floats, Mask, Mask]:
        price, time = price[self._rows], self._history.time
        sales = (self._quantity > 0) & (price > 0) & np.isfinite(price)
        cell, price, when = self._cell[sales], price[sales], None if time is None else time[self._rows][sales]
        if self._history.marked_down_by is not None:  # Each total stands for a reduced sale and one at the full price.
            share = self._history.marked_down_by[self._rows][sales]
            full = price / (1 - np.where((share > 0) & (share < 1), share, 0))
            cell, price, when = np.tile(cell, 2), np.append(price, full), None
        return transactions.full_prices(cell, price.round(_PRICE_DIGITS), when, average)

    def spend(self, amounts: Floats) -> Floats:
        return self._sum(np.where(np.isfinite(amounts) & (amounts > 0), amounts, 0.0)[self._rows])

    def control(self, column: Column) -> Column:
        """Numbers are averaged, and of several texts the last in the alphabet stands, which a blank never is."""
        column = column[self._rows]
        if column.dtype == np.float64:
            known = np.isfinite(column)
            return self._spread(rowwise.ratio(self._sum(np.where(known, column, 0.0)), self._sum(known), np.nan))
        texts, codes = coded(column)
        highest = np.full(self._shape, np.nan)
        np.fmax.at(highest.ravel(), self._cell, codes.astype(np.float64))
        spread: Column = np.append(texts, "")[np.nan_to_num(self._spread(highest), nan=-1).astype(np.intp)]
        return spread

    def _spread(self, values: Floats) -> Floats:
        """A control for the periods without a row: the shop's, like the weather, or else the item's nearest."""
        low, high, past = np.fmin.reduce(values), np.fmax.reduce(values), self._timeline.past
        is_compared = (~np.isnan(values)).sum(axis=0) > 1
        if is_compared.any() and np.allclose(low[is_compared], high[is_compared]):
            return np.tile(high, (self._shape[0], 1))
        values[:, :past] = rowwise.from_nearest(values[:, :past], self.row_count[:, :past] > 0)
        return values


def _rounded(amounts: Floats) -> Floats:
    rounded = amounts.round(_PRICE_DIGITS)
    return np.where(rounded > 0, rounded, np.nan)


def coded(column: Column) -> tuple[Column, Index]:
    """The texts in order, and each cell's number among them: `np.unique`, without sorting a million strings."""
    cells = column.ravel().tolist()
    numbers = {text: number for number, text in enumerate(sorted(set(cells)))}
    codes = np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))
    return np.array(list(numbers), dtype=object), codes.reshape(column.shape)
