"""A simulated shop that follows INV_ORDER morning after morning. Its shelf is kept here, unit by unit of age."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

import xlinv

FIRST_DAY = date(2026, 1, 5)
WEEK = np.array([0.85, 0.85, 0.9, 0.95, 1.2, 1.35, 0.9])


@dataclass(frozen=True)
class Shop:
    life: int
    unit_cost: float
    lost_a_day: float = 0
    """The share of the stock that vanishes each night, unrecorded; of one day's goods, each morning."""
    cap: float = np.inf
    """The most that sold on a day of the history, as a share of the mean demand."""
    drift: float = 0.01
    """The standard step of the level's logarithm in a day."""
    items: int = 16
    history: int = 84
    seed: int = 0

    def demand(self, days):
        """By day and item: 4 to 60 a day, with a variance of 2.5 times the mean. Also that mean."""
        random = np.random.default_rng(self.seed)
        steps = random.normal(0, self.drift, (self.history + days, self.items))
        mean = np.geomspace(4, 60, self.items) * np.exp(steps.cumsum(axis=0))
        mean *= WEEK[np.arange(len(mean)) % 7, None]
        return random.negative_binomial(mean / 1.5, 1 / 2.5), mean


def follow(shop, days, told):
    """Profit, demand, sales and orders, each by day and item, of a shop that is `told` one of:

    "truth": its sales, the days that really sold out, and its lots every morning.
    "books": its sales, its orders, and a count of totals every Monday.
    "sales": its sales alone, and its lots every morning.
    """
    demand, mean = shop.demand(days)
    random, names = np.random.default_rng(shop.seed + 1), np.array([f"Item {at}" for at in range(shop.items)])
    dates = np.array([FIRST_DAY + timedelta(day) for day in range(len(demand) + shop.life)], dtype="datetime64[D]")
    sales, sold_out = np.minimum(demand, np.rint(shop.cap * mean)), np.zeros(demand.shape, dtype=bool)
    shelf = np.zeros((shop.life, shop.items), dtype=int)  # by days left
    due, log, found = np.rint(np.minimum(shop.cap, 1) * mean[shop.history]).astype(int), [], []
    log.append((dates[shop.history], "delivered", due))
    for day in range(shop.history, len(demand)):
        shelf[-1] += due
        if day % 7 == 0:
            log.append((dates[day], "counted", shelf.sum(axis=0)))
        history = {"Date": dates[:day].repeat(shop.items), "Item": np.tile(names, day), "Units": sales[:day].ravel()}
        if told == "truth":
            history["Sold out"] = sold_out[:day].ravel()
        if told == "books":
            when, kind, quantity = zip(*log, strict=True)
            stock = {"Date": np.repeat(when, shop.items), "Movement": np.repeat(kind, shop.items)}
            stock |= {"Item": np.tile(names, len(log)), "Quantity": np.concatenate(quantity)}
        else:
            stock = {"Item": np.tile(names, shop.life), "Quantity": shelf.ravel()}
            stock["Expiry date"] = dates[day : day + shop.life].repeat(shop.items)
        terms = {"shelf_life": f"{shop.life} days", "lead_time": "1 day"}
        items = {"Item": names, "Price": [1] * shop.items, "Unit cost": [shop.unit_cost] * shop.items}
        came, due = due, np.nan_to_num(xlinv.order(items, history, stock, **terms).order_quantity).astype(int)
        log.append((dates[day], "ordered", due))

        if shop.life == 1:
            shelf -= random.binomial(shelf, shop.lost_a_day)
        sales[day], sold_out[day] = np.minimum(demand[day], shelf.sum(axis=0)), demand[day] >= shelf.sum(axis=0)
        freshest = np.random.default_rng([shop.seed, day]).binomial(demand[day], 0.4)
        for wanted, ages in ((freshest, shelf[::-1]), (demand[day] - freshest, shelf)):
            ages -= np.diff(np.minimum(ages.cumsum(axis=0), wanted), axis=0, prepend=0)
        shelf = np.vstack([shelf[1:], 0 * shelf[:1]])
        shelf -= random.binomial(shelf, shop.lost_a_day)
        found.append((sales[day] - shop.unit_cost * came, demand[day], sales[day], due))
    return np.array(found).transpose(1, 0, 2)
