"""Small shops solved exactly, by value iteration over every stock. Nothing here comes from xlinv."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, stats

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def demand_distribution(mean, dispersion):
    return stats.poisson(mean) if dispersion <= 1 else stats.nbinom(mean / (dispersion - 1), 1 / dispersion)


def best_profit_of_goods_that_keep(mean, dispersion, unit_cost, ordering_cost, holding_cost, pack_size, top):
    """A day's, at a price of 1 and a lead time of 1 day. The state is the stock, which stays below `top`."""
    stock, orders = np.arange(top), np.arange(0, top, pack_size)
    chance = demand_distribution(mean, dispersion).pmf(stock)
    left = np.maximum(stock[:, None] - stock, 0)
    moves = np.array([np.bincount(row, chance / chance.sum(), top) for row in left])
    earned = stock - (1 + holding_cost) * (moves @ stock)
    bill, value = unit_cost * orders + ordering_cost * (orders > 0), np.zeros(top)
    for _ in range(10_000):
        tomorrow = value[np.minimum(stock[:, None] + orders, top - 1)]
        gain = earned + (moves @ tomorrow - bill).max(axis=1) - value
        if np.ptp(gain[: top // 2]) < 1e-5 * gain[0]:
            break
        value += gain - gain[0]
    return gain[0]


@dataclass(frozen=True)
class SmallShop:
    """The price is 1. A state is the morning's stock by days left, oldest first, then the orders on their way."""

    daily_means: tuple
    variance_over_mean: float = 1
    freshest_first: float = 0.4
    unit_cost: float = 0.5
    pack_size: int = 1
    life: int = 2
    lead: int = 1
    ordering_cost: float = 0
    delivery_days: tuple = tuple(range(7))
    largest: int = 12
    """The largest order that is looked at."""

    @cached_property
    def states(self):
        lots = self.life + self.lead - 1
        return np.indices([self.largest + 1] * lots).reshape(lots, -1).T

    @cached_property
    def orders(self):
        return np.arange(0, self.largest + 1, self.pack_size)

    @cached_property
    def _days(self):
        """For each weekday: from the shelf to what is left of it overnight, and the units sold."""
        size = self.largest + 1
        shelves = np.indices([size] * self.life).reshape(self.life, -1).T
        top = int(demand_distribution(max(self.daily_means), self.variance_over_mean).ppf(1 - 1e-6))
        pairs = [(demand, fresh) for demand in range(top + 1) for fresh in range(demand + 1)]
        split = stats.binom.pmf([fresh for _, fresh in pairs], [demand for demand, _ in pairs], self.freshest_first)
        pairs, split = [pair for pair, chance in zip(pairs, split, strict=True) if chance], split[split > 0]
        targets, sales = [], []
        for demand, fresh in pairs:
            left = shelves.copy()
            for wanted, ages in ((fresh, range(self.life)[::-1]), (demand - fresh, range(self.life))):
                for age in ages:
                    taken = np.minimum(left[:, age], wanted)
                    left[:, age] -= taken
                    wanted = wanted - taken
            targets.append(left[:, 1:] @ size ** np.arange(self.life - 1)[::-1])
            sales.append((shelves - left).sum(axis=1))
        by_mean = {}
        for mean in set(self.daily_means):
            chance = demand_distribution(mean, self.variance_over_mean).pmf([demand for demand, _ in pairs]) * split
            chance /= chance.sum()
            where = np.tile(np.arange(len(shelves)), len(pairs)), np.concatenate(targets)
            moves = sparse.csr_array((np.repeat(chance, len(shelves)), where), (len(shelves), size ** (self.life - 1)))
            by_mean[mean] = moves, chance @ np.array(sales)
        return [by_mean[mean] for mean in self.daily_means]

    def _worth(self, weekday, tomorrow):
        """By state and order. The order joins the end of the state, whose first `life` lots are the shelf."""
        moves, sold = self._days[weekday]
        worth = (moves @ tomorrow.reshape(moves.shape[1], -1) + sold[:, None]).reshape(len(self.states), -1)
        quantity = np.arange(self.largest + 1)
        allowed = np.isin(quantity, self.orders if self.can_order(weekday) else [0])
        return np.where(allowed, worth - self.unit_cost * quantity - self.ordering_cost * (quantity > 0), -np.inf)

    def can_order(self, weekday):
        return (weekday + self.lead) % 7 in self.delivery_days

    def orders_by(self, decide, days=42):
        """By weekday and state, from `decide(weekday, states)`. It is asked only about states that its orders reach.

        Those with a chance under 1e-5 get the order of the most likely state. The `days` must be enough for a rhythm
        of three or four days to start on every weekday.
        """
        orders, chance = np.full((7, len(self.states)), -1), np.eye(1, len(self.states))[0]
        likeliest = np.zeros(7, dtype=int)
        for day in range(days):
            weekday = day % 7
            unknown = np.flatnonzero((chance > 1e-5) & (orders[weekday] < 0))
            if unknown.size:
                orders[weekday, unknown] = np.minimum(decide(weekday, self.states[unknown]), self.orders[-1])
            likeliest[weekday] = orders[weekday, chance.argmax()]
            joint = np.zeros((len(self.states), self.largest + 1))
            joint[np.arange(len(joint)), np.where(orders[weekday] < 0, likeliest[weekday], orders[weekday])] = chance
            moves = self._days[weekday][0]
            chance = (moves.T @ joint.reshape(moves.shape[0], -1)).ravel()
        return np.where(orders < 0, likeliest[:, None], orders)

    def profit_per_day(self, orders=None):
        """In the long run: of the best orders, or of the given ones by weekday and state."""
        value, gain = np.zeros(len(self.states)), np.inf
        for _ in range(300):
            earlier = value
            for weekday in range(7)[::-1]:
                worth = self._worth(weekday, value)
                value = worth.max(axis=1) if orders is None else worth[np.arange(len(worth)), orders[weekday]]
            gain, change = (value - earlier)[0] / 7, np.ptp(value - earlier)
            if change < 1e-6:
                break
            value = (value + earlier / 4) / 1.25  # damped, in case the orders go round in a cycle
        return gain
