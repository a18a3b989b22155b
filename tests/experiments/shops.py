"""Simulated shops that know the truth, and real sales with changes planted in them."""

from datetime import date
from typing import NamedTuple

import numpy as np

import xlinv

MONDAY = np.datetime64(date(2025, 1, 6))
WEEKDAYS = np.array([0.8, 0.85, 0.9, 1.0, 1.2, 1.4, 0.85])


def day(number):
    return MONDAY + np.asarray(number).astype("timedelta64[D]")


def history(units, price=None, names=None, **columns):
    """From arrays by item and day."""
    count, days = np.shape(units)
    names = [f"Item {at}" for at in range(count)] if names is None else names
    given = {"Units": units} | ({} if price is None else {"Price": price}) | columns
    table = {"Date": np.tile(MONDAY + np.arange(days), count), "Item": np.repeat(names, days)}
    return table | {label: np.broadcast_to(values, (count, days)).ravel() for label, values in given.items()}


def prices_under(schedule, names, price, days):
    """By item and day, the prices that a shop charges if it follows a trial's schedule."""
    prices, place = np.repeat(np.asarray(price, float)[:, None], days, axis=1), {n: at for at, n in enumerate(names)}
    for name, first, last, asked in zip(schedule.item, schedule.date, schedule.until, schedule.price, strict=True):
        if asked > 0:
            prices[place[name], (first - MONDAY).astype(int) : (last - MONDAY).astype(int) + 1] = asked
    return prices


class Grocer:
    """Items that sell 4 to 80 a day at prices that never moved, with weeks that are good or bad for the whole shop."""

    def __init__(self, seed, count=40, weeks_before=26):
        self.random = random = np.random.default_rng(seed)
        self.names = [f"Item {at}" for at in range(count)]
        self.daily = np.exp(random.uniform(np.log(4), np.log(80), count))
        self.elasticity = 1.9 * np.exp(random.normal(0, 0.45, count))
        self.price = random.uniform(1.5, 6, count).round(1)
        self.cost = self.price * random.uniform(0.3, 0.65, count)
        self.items = {"Item": self.names, "Unit cost": self.cost, "Shelf life (days)": [3] * count}
        self.before = 7 * weeks_before
        weeks = weeks_before + 52
        shop = np.cumsum(random.normal(0, 0.02, weeks)) + random.normal(0, 0.08, weeks)
        swings = np.repeat(shop + random.normal(0, 0.04, (count, weeks)), 7, axis=1) + random.normal(0, 0.1, 7 * weeks)
        self.usual = self.daily[:, None] * np.tile(WEEKDAYS, weeks) * np.exp(swings)
        self.sold = random.poisson(self.usual[:, : self.before])

    def plan_trial(self, **settings):
        return xlinv.trial(self.items, history(self.sold, self.price[:, None], self.names), **settings)

    def run(self, schedule, weeks):
        """The history after so many weeks of the trial."""
        days = self.before + 7 * weeks
        prices = prices_under(schedule, self.names, self.price, days)
        demand = self.usual[:, :days] * (prices / self.price[:, None]) ** -self.elasticity[:, None]
        return history(np.hstack([self.sold, self.random.poisson(demand[:, self.before :])]), prices, self.names)

    def margin(self, price):
        """A day's, in truth."""
        return self.daily * (price - self.cost) * (price / self.price) ** -self.elasticity


class Outcome(NamedTuple):
    share_of_best_gain: float
    best_gain: float
    """As a share of the margin, as are the costs."""
    cost: float
    promised_cost: float
    error_in_promised: float
    """The root mean square of the elasticities' errors, each in the standard errors that the trial promised."""


def through_a_trial(seed, weeks=12):
    """From INV_TRIAL through INV_FIT to INV_OPTIMIZE, with prices free to move by a tenth."""
    shop = Grocer(seed)
    schedule = shop.plan_trial(trial_weeks=weeks)
    sales = shop.run(schedule, weeks)
    fitted = xlinv.fit(sales, {"Item": shop.names, "Unit cost": shop.cost}, calendar=schedule)
    no_other_cost = {"ordering_cost": 0.01, "interest_rate": 0.01, "deterioration_rate": 0}
    plan = xlinv.optimize(fitted, max_price_change=0.1, **no_other_cost)
    today = shop.margin(shop.price).sum()
    best = shop.margin(shop.price * np.linspace(0.9, 1.1, 201)[:, None]).max(axis=0).sum() - today
    gain = shop.margin(np.where(np.isnan(plan.price), shop.price, plan.price)).sum() - today
    tried = prices_under(schedule, shop.names, shop.price, shop.before + 7 * weeks)[:, shop.before :]

    first = np.unique(schedule.item.astype(str), return_index=True)[1]
    promised = dict(zip(schedule.item[first], schedule.price_elasticity_se[first], strict=True))
    judged = xlinv.effect(sales, calendar=schedule)
    found = -np.log1p(judged.units_change) / np.log(judged.price / judged.old_price)
    errors = [
        (alpha - shop.elasticity[shop.names.index(name)]) / promised[name]
        for name, alpha in zip(judged.item, found, strict=True)
    ]
    return Outcome(
        gain / best,
        best / today,
        1 - shop.margin(tried.T).sum(axis=1).mean() / today,
        np.nansum(schedule.trial_cost[first]) / (7 * weeks * today),
        np.sqrt(np.mean(np.square(errors))),
    )


def planted(days, units, random, response, kind="price change"):
    """Change one item at a random day of some real sales, and give INV_EFFECT's p10, figure and p90 for it.

    `response` is the true share by which sales change. They are thinned, so that they stay as noisy as counts are.
    """
    count, span = len(units), random.choice([182, 365, 730])
    start = random.integers(max(days.size - span, 1))
    days, units = days[start : start + span], units[:, start : start + span].copy()
    item, first = random.integers(count), random.integers(63, days.size - 49)
    changed = slice(first, None if kind == "price change" else first + 7)
    price, is_changed = np.full(units.shape, 2.0), np.zeros(days.size, bool)
    price[item, changed], is_changed[changed] = 2.2 if kind == "price change" else 1.6, True
    kept = np.where(is_changed, 1 + response, 1) / max(1 + response, 1)
    units[item] = random.binomial(units[item].astype(int), kept)
    found = xlinv.effect(history(units, price) | {"Date": np.tile(days, count)})
    (rows,) = np.nonzero(found.kind == kind)
    figures = (found.units_change_p10, found.units_change, found.units_change_p90)
    return [column[rows[0]] if rows.size else np.nan for column in figures]
