"""The morning's work beside INV_ORDER alone, and what shops earn that follow it."""

from datetime import date, timedelta

import numpy as np

DAYS = [date(2025, 1, 1) + timedelta(day) for day in range(365)]


def shop(count):
    """Items with lives of 1 to 14 days, a year of their sales, and its movements: an order a day and a count a week."""
    random = np.random.default_rng(0)
    names, level = [f"Item {at}" for at in range(count)], np.exp(random.uniform(np.log(2), np.log(80), count))
    life, cost = 1 + np.arange(count) % 14, random.uniform(0.7, 1.3, count).round(2)
    mean = np.array([0.85, 0.85, 0.9, 0.95, 1.2, 1.35, 0.9])[[day.weekday() for day in DAYS], None] * level
    demand = random.negative_binomial(mean / 1.5, 1 / 2.5)
    sales, moves, left = [], [], np.zeros(count)
    for day, usual, asked in zip(DAYS, mean, demand, strict=True):
        came = np.maximum(np.rint(usual * np.where(life > 1, 1.6, 1)) - left, 0)
        units = np.minimum(asked, left + came)
        moves += [[day - timedelta(1), name, "ordered", each] for name, each in zip(names, came.tolist(), strict=True)]
        if day.weekday() == 0:
            moves += [[day, name, "counted", each] for name, each in zip(names, (left + came).tolist(), strict=True)]
        sales += [[day, name, each] for name, each in zip(names, units.tolist(), strict=True)]
        left = (left + came - units) * (life > 1)
    items = zip(names, [2.0] * count, cost.tolist(), (1.0 * life).tolist(), [1.0] * count, strict=True)
    return (
        [["Item", "Price", "Unit cost", "Shelf life (days)", "Lead time (days)"], *map(list, items)],
        [["Date", "Item", "Units"], *sales],
        [["Date", "Item", "Movement", "Quantity"], *moves],
    )
