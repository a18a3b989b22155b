"""The formulas of a shop, from cells to cells, at a usual size and at ten times that."""

import tracemalloc
from unittest.mock import patch

import numpy as np

from tests.benchmarks.history import DAYS, HEADER, sales
from tests.benchmarks.measure import Row, fastest, times
from xlinv import udfs

_USUAL = 100
_MOST_GROWTH = 12
_PLANS = "ordering_cost=5; interest_rate=8%; deterioration_rate=2% per day; max_price_change=15%"
_ORDERS = "shelf_life=4 days; lead_time=1 day"


def calls(count):
    """By formula: its arguments, and how many rows it must give."""
    history = [
        list(HEADER),
        *([day.isoformat(), name, float(units), price] for day, name, units, price in sales(count)),
    ]
    items = [["Item", "Unit cost"], *([name, 0.45 * price] for _, name, _, price in history[-count:])]
    fitted = udfs.INV_FIT(history, "", items)
    stock = [["Date", "Item", "Movement", "Quantity"], *([*row[:2], "delivered", row[2] + 1] for row in history[1:])]
    together = f"{_PLANS}; max_total_space={40 * count}"
    return {
        "INV_SALES": ((history,), count * len(DAYS)),
        "INV_FIT": ((history, "", items), count),
        "INV_FORECAST": ((history, "", 14), count * 14),
        "INV_ORDER": ((items, history, None, _ORDERS), count),
        "INV_SHELF": ((items, history, stock, _ORDERS), None),
        "INV_LEDGER": ((items, history, stock, _ORDERS), count * len(DAYS)),
        "INV_SIMULATE": ((items, history, _ORDERS), count),
        "INV_BACKTEST": ((items, history, f"{_ORDERS}; days=7"), count),
        "INV_TRIAL": ((items, history), None),
        "INV_EFFECT": ((history, "", items), None),
        "INV_PORTFOLIO": ((fitted, together), count),
        "INV_TOTALS": ((fitted, together), None),
        "INV_PACK": ((history,), None),
    }


def measured(name, arguments, count):
    """Seconds, and the most bytes that the call holds at once."""

    def call():
        with patch("xlinv.formulas.adapter._OFTEN_EDITED", ()):  # or a repeat would be answered from memory
            return getattr(udfs, name)(*arguments)

    seconds, (header, *rows) = fastest(call, repeats=2)
    assert len(rows) == count if count else rows
    assert "Status" not in header or "invalid" not in {row[header.index("Status")] for row in rows}
    tracemalloc.start()
    call()
    _, size = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return np.array([seconds, size])


def growth():
    usual, large = calls(_USUAL), calls(10 * _USUAL)
    for name in usual:
        before = measured(name, *usual[name])
        seconds, size = after = measured(name, *large[name])
        ratios = after / before
        yield Row(
            f"`{name}`, {10 * _USUAL:,} items",
            f"{seconds:.3g} s, {size / 1e6:,.0f} MB",
            f"{_USUAL} items, {before[0]:.2g} s",
            f"{times(ratios[0])} its time, {times(ratios[1])} its memory",
            f"at most {times(_MOST_GROWTH)}",
            ratios.max() <= _MOST_GROWTH,
        )
