"""The periodic-review (s, S) rule: when the stock expected at delivery is below s, order up to S.

    s = μ₁ + k σ₁        S = μ₂ + K σ₂

μ and σ are the mean and standard deviation of demand over a protection interval: until the next delivery for s, and
over a whole cycle for S. They follow the forecast from day to day, while the safety factors k and K stay fixed. Stock
counts less the units that are expected to expire, as in the EWA policy.
Reference: Broekmeulen and van Donselaar (2009), A heuristic to manage perishable inventory with batch ordering,
positive lead-times, and time-varying demand, Computers & Operations Research 36(11).
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.ordering.instance import SHORT_LIFE, WEEK, InventoryInstance, next_day
from xlinv.ordering.simulation.accounting import Day
from xlinv.ordering.simulation.demand_paths import DemandPaths
from xlinv.ordering.simulation.inventory import Shelf, Stock

_ROUNDING = 1e-5
"""A relative tolerance, so that single-precision error does not round an order up by a whole step."""
_AMPLE = 4
"""Standard deviations of safety stock, beyond which no order for a single interval needs to go."""


class Rule(NamedTuple):
    cycle: Floats
    """The average days' demand that an order is meant for. With 1, it lasts until the next delivery day."""
    weekdays: Mask
    """From Monday: those on which it takes deliveries, if they can be had."""
    least_order: Floats
    """The item's minimum, or a price break that is worth reaching."""
    reorder_safety: Floats
    """k, the safety factor of the reorder point. By item and option: several may be simulated side by side."""
    level_safety: Floats
    """K, that of the order-up-to level."""

    def put(self, rows: Index, part: Rule) -> None:
        for column, values in zip(self, part, strict=True):
            column[rows] = values


class ProtectionInterval(NamedTuple):
    """What each day's order has to cover, by item and day."""

    end: Index
    """The first day after the interval."""
    demand: Floats
    """From its delivery until then, with what spoils meanwhile, and less what is already due."""
    demand_sd: Floats
    """The standard deviation of the demand that it is exposed to, and a little for packs and long cycles."""


class Schedule:
    """What a block's orders must cover on each of some days. Its items have one lead time and one life."""

    def __init__(self, instance: InventoryInstance, rule: Rule, stock: Stock, days: int) -> None:
        self.instance, self.stock, self.days = instance, stock, days
        self.lead, self.life = int(instance.lead[0]), int(instance.life[0])
        cycle = rule.cycle
        self.horizon = (
            days + self.lead + int(cycle.max() + instance.review_period.max()) + WEEK + min(self.life, SHORT_LIFE) + 1
        )
        self.horizon += instance.longest_break
        self.means = instance.means(self.horizon)
        self._arrival = np.broadcast_to(np.arange(days) + self.lead, (instance.size, days))
        self._demand_before = _cumulative(self.means)
        # A lot that expires before today's order arrives can't stand in for it.
        useful = stock.only((stock.arrival > 0) & (stock.arrival < self.horizon) & (stock.expiry >= self.lead))
        self.due = np.zeros_like(self.means)
        np.add.at(self.due, (useful.item, useful.arrival), useful.quantity)

        deliveries = instance.deliveries(self.horizon)
        self.can_order: Mask = deliveries[:, self.lead : self.lead + days]
        planned = deliveries & np.take_along_axis(rule.weekdays, instance.weekdays(self.horizon), axis=1)
        self.is_planned: Mask = planned[:, self.lead : self.lead + days]
        following = next_day(planned)
        self.until_next = self.whole_cycle = self._interval(_at(following, self._arrival + 1))
        if (cycle > 1).any():
            nearest = np.maximum(np.ceil(self._days_for(cycle) - instance.usual_gap[:, None] / 2), 1).astype(np.intp)
            whole = self._interval(_at(following, self._arrival + nearest))
            batch = whole.demand - self.until_next.demand
            self.whole_cycle = whole._replace(demand_sd=np.maximum(whole.demand_sd, batch / 4))

    def _days_for(self, cycle: Floats) -> Floats:
        """Within a short life, an order lasts for more quiet days than busy ones."""
        if self.life > SHORT_LIFE:
            return cycle[:, None]
        arrival, batch = self._arrival, (cycle * self.instance.level * (cycle > 1))[:, None]
        batch = batch * (1 + _ROUNDING)  # A cycle of 1.5 days is a tie, which rounding would settle anew each day.
        days = np.ones(arrival.shape)
        for last in range(1, self.life):
            days += self.demand_between(arrival, arrival + last) + _at(self.means, arrival + last) / 2 < batch
        return np.minimum(days, self.instance.longest_cycle[:, None])

    def _interval(self, end: Index) -> ProtectionInterval:
        instance, arrival = self.instance, self._arrival
        end = np.minimum(end, arrival + self.life)
        demand = self.demand_between(arrival, end)
        if instance.survival[0] < 1:
            decay = np.minimum(-np.log(instance.survival), 5)[:, None]
            days = np.minimum(end - arrival, 20 / decay)
            demand = demand * np.expm1(decay * days) / (np.expm1(decay) * days)
        if self.due.any():
            due_before = _cumulative(self.due)
            first_due = np.minimum(_at(next_day(self.due > 0), arrival), end)
            later = _at(due_before, end) - _at(due_before, arrival)
            demand = np.where(later > 0, np.maximum(demand - later, self.demand_between(arrival, first_due)), demand)
        # Demand during the lead time matters only as far back as stock can be carried.
        carried = np.where(self.life > instance.usual_gap, min(self.lead, self.life - 1), 0)[:, None]
        exposed = demand + self.demand_between(arrival - carried, arrival)
        if instance.certain.any():
            certain = _cumulative(instance.certain_units(self.horizon))
            exposed = np.maximum(exposed - _at(certain, end) + _at(certain, arrival - carried), 0)
        demand_sd = (
            np.sqrt(instance.dispersion[:, None] * exposed + (instance.min_order[:, None] / 3) ** 2) + demand / 100
        )
        return ProtectionInterval(end, demand, np.where(self.demand_between(arrival, end) > 0, demand_sd, 0))

    def largest_orders(self) -> Floats:
        """By item and day. Under a longest cycle, an order is for no more days, unless the next delivery is later."""
        instance, cover = self.instance, self.until_next
        if np.isinf(instance.longest_cycle).all():
            return np.broadcast_to(instance.max_order[:, None], cover.end.shape)
        days = np.minimum(instance.longest_cycle, self.horizon - self.lead - self.days).astype(np.intp)
        # Beyond the horizon, days are ordinary.
        demand = self.demand_between(self._arrival, self._arrival + days[:, None])
        demand += ((instance.longest_cycle - days) * instance.level)[:, None]
        most = instance.in_steps(np.maximum(demand, cover.demand + _AMPLE * cover.demand_sd))
        return np.clip(most, instance.min_order[:, None], instance.max_order[:, None])

    def demand_between(self, start: Index, end: Index) -> Floats:
        return _at(self._demand_before, end) - _at(self._demand_before, start)

    def oldest_taken(self, day: int, end: Index, without_delivery: Mask | None = None) -> Floats:
        """The oldest units expected to sell from `day` through each day; endless from `end` on. By day and item.

        For the items that are `without_delivery`, no fresher unit comes, so after the lead time all demand takes them.
        """
        through = np.arange(day, end.max())
        demand = self._demand_before[:, through + 1] - self._demand_before[:, day, None]
        by_freshest = demand
        if without_delivery is not None:
            before = self._demand_before[:, day + self.lead, None] - self._demand_before[:, day, None]
            by_freshest = np.where(without_delivery[:, None], np.minimum(demand, before), demand)
        return np.where(through < end[:, None], demand - by_freshest * self.instance.freshest_first[:, None], np.inf).T


class Controller:
    """Places a rule's orders on one shelf, from day 0 on."""

    def __init__(self, schedule: Schedule, rule: Rule, shelf: Shelf) -> None:
        self._schedule, self._shelf = schedule, shelf
        instance, lead, dtype = schedule.instance, schedule.lead, shelf.on_hand.dtype

        def each(by_item: Floats | Mask) -> Column:
            return by_item.astype(dtype)[..., None, None]

        def target(cover: ProtectionInterval, safety: Floats) -> Column:
            units = cover.demand.T[:, :, None] + cover.demand_sd.T[:, :, None] * safety
            return (units * (1 - _ROUNDING)).astype(dtype)[..., None]

        self._reorder_point = target(schedule.until_next, rule.reorder_safety) * each(schedule.is_planned.T)
        self._level = target(schedule.whole_cycle, rule.level_safety)
        self._none = np.zeros_like(shelf.on_hand)
        self._step, self._most = each(instance.order_step), each(schedule.largest_orders().T)
        self._least = each(rule.least_order) + self._none  # whole arrays are twice as fast as broadcast ones
        self._in_units = bool((instance.order_step == 1).all())
        self._smallest = each(instance.min_order * (1 - _ROUNDING))
        self._room = each(instance.max_stock) if np.isfinite(instance.max_stock).any() else None
        self._may_skip = instance.ordering_cost > 0 if instance.ordering_cost.any() else None
        self._is_capped = bool(np.isfinite(self._most).any())
        self._means, self._net_due = each(schedule.means.T), each((schedule.due - schedule.means).T)
        self._decays = bool(instance.survival[0] < 1)
        self._survival, self._survival_to_delivery = each(instance.survival), each(instance.survival**lead)

        # For each day before the delivery, what arrives from then on less what sells. A ring, by day.
        self._surplus = np.zeros((max(min(lead, schedule.life) - 1, 0), *shelf.on_hand.shape), dtype)
        for day in range(lead - len(self._surplus), lead):
            self._expect(day, self._none)

    def _expect(self, day: int, ordered: Column) -> None:
        if len(self._surplus):
            self._surplus[day % len(self._surplus)] = 0
            self._surplus += ordered + self._net_due[day]
            if self._decays:
                self._surplus *= self._survival

    def place(self, quantity: Column) -> None:
        self._shelf.order(quantity)
        self._expect(self._shelf.day + self._schedule.lead, quantity)

    def stock_at_delivery(self, lasting_until: Index, without_delivery: Mask | None = None) -> Column:
        """What is left when today's order arrives, if demand is as forecast, less what expires before a given day."""
        schedule, shelf, day = self._schedule, self._shelf, self._shelf.day
        left: Column = self._none
        if schedule.lead <= schedule.life:
            taken = schedule.oldest_taken(day, lasting_until, without_delivery).astype(left.dtype)[:, :, None, None]
            left = shelf.on_hand - shelf.left_to_expire(taken)
            if schedule.lead:
                left = np.maximum(left - self._means[day], self._none)
                if self._decays:
                    left *= self._survival_to_delivery
        if len(self._surplus):
            # Lindley's recursion: unmet demand is lost, so stock is the largest surplus since any day in between.
            left = left + self._surplus[(day + schedule.lead) % len(self._surplus)]
            left = np.maximum(np.maximum(left, self._surplus.max(axis=0)), self._none)
        return left

    def room(self) -> Column:
        """The largest order that the limits allow today, in whole steps."""
        most: Column = self._most[self._shelf.day]
        if self._room is None:
            return most
        arrival = self._shelf.day + self._schedule.lead
        free = self._room - self.stock_at_delivery(np.full(len(self._room), arrival))
        if self._schedule.lead:
            free -= self._net_due[arrival] + self._means[arrival]
        most = np.minimum(np.floor(free / self._step + _ROUNDING) * self._step, most)
        allowed: Column = most * (most >= self._smallest)
        return allowed

    def proposal(self) -> tuple[Column, Mask]:
        """The order that reaches the level, and whether the stock is low enough to place it."""
        schedule, day = self._schedule, self._shelf.day
        last_day = np.maximum(schedule.until_next.end[:, day] - 1, day + schedule.lead)
        left = self.stock_at_delivery(last_day)
        quantity = self._level[day] - left
        quantity = np.ceil(quantity) if self._in_units else np.ceil(quantity / self._step) * self._step
        np.maximum(quantity, self._least, out=quantity)
        if self._is_capped or self._room is not None:
            np.minimum(quantity, self.room(), out=quantity)
        if self._may_skip is not None and last_day.max() > day + schedule.lead:
            left = self.stock_at_delivery(last_day, self._may_skip)
        return quantity, left < self._reorder_point[day]

    def wanted(self) -> Column:
        if not self._schedule.is_planned[:, self._shelf.day].any():
            return self._none
        quantity, is_low = self.proposal()
        quantity *= is_low
        return quantity


def simulate_rule(
    schedule: Schedule,
    rule: Rule,
    demand_paths: DemandPaths,
    first: Floats | None = None,
    start_day: Index | None = None,
) -> Iterator[Day]:
    """The days under a rule. Today's order may be given as `first`, by item and option.

    `start_day` is the first day of ordering for each item and path.
    """
    options = max(rule.level_safety.shape[1], demand_paths.demand.shape[2], 1 if first is None else first.shape[1])
    shelf = Shelf(schedule.instance, schedule.stock, options, demand_paths.demand.shape[3], schedule.horizon)
    controller = Controller(schedule, rule, shelf)
    all_open = 0 if start_day is None else start_day.max()
    for day in range(schedule.days):
        shelf.receive()
        if day == 0 and first is not None:
            ordered = np.zeros_like(shelf.on_hand) + first.astype(np.float32)[:, :, None]
        else:
            ordered = controller.wanted()
        if start_day is not None and day < all_open:
            ordered = ordered * (start_day <= day)[:, None]
        controller.place(ordered)
        sold, wasted = shelf.trade(demand_paths.demand[day], demand_paths.oldest_first[day])
        yield Day(ordered, demand_paths.demand[day], sold, wasted, shelf.on_hand)


def _cumulative(daily: Floats) -> Floats:
    return np.concatenate([np.zeros((len(daily), 1)), np.cumsum(daily, axis=1)], axis=1)


def _at(by_day: Column, days: Index) -> Column:
    return by_day[np.arange(len(by_day))[:, None], days]
