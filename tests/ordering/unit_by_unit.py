"""A shop in which every unit and every customer is followed. Nothing here comes from xlinv."""

import numpy as np


def run(decide, means, dispersion, life, lead, freshest_first, days, decay=0.0, seed=0):
    """Each day's demand, sales, waste, stock overnight and order. `decide(weekday, lots)` orders.

    `lots` counts the units by the days that they have left, those on their way last.
    """
    random = np.random.default_rng(seed)
    daily = np.resize(means, days)
    demand = (
        random.poisson(daily) if dispersion == 1 else random.negative_binomial(daily / (dispersion - 1), 1 / dispersion)
    )
    chances = iter(random.random(demand.sum()).tolist())
    shelf, coming, books = [], [], []  # each unit's last day, oldest first
    for day, customers in enumerate(demand.tolist()):
        lots = [0] * (life + lead - 1)
        for last_day in shelf + coming:
            lots[last_day - day] += 1
        ordered = int(decide(day % 7, lots))
        coming += [day + lead + life - 1] * ordered
        while coming and coming[0] - life < day:
            shelf.append(coming.pop(0))
        sold = min(customers, len(shelf))
        for _ in range(sold):
            shelf.pop(-1 if next(chances) < freshest_first else 0)
        kept = [last_day for last_day in shelf if last_day > day and not (decay and random.random() < decay)]
        books.append((customers, sold, len(shelf) - len(kept), len(kept), ordered))
        shelf = kept
    return np.array(books, dtype=float).T
