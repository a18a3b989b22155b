"""Checked inputs, in years and with their gaps, and the `InventoryInstance` that they make."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlinv.demand.rowwise import ratio
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.figures import Figures
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.model.problem import Model
from xlinv.ordering.demand_input import OrderForecast
from xlinv.ordering.inputs import ORDER_INPUTS
from xlinv.ordering.instance import NO_EXPIRY, WEEK, Deliveries, InventoryInstance
from xlinv.ordering.simulation.accounting import Totals, share

_LONGEST_LIFE = 10 * DAYS_PER_YEAR
"""Days. Goods that last longer are taken to keep."""
_SLACK = 1e-6
"""Absorbs the rounding error of days that were stored as years, before they are rounded to whole days."""


class Offer(NamedTuple):
    """What sets an item's demand: its price on the shelf, and its advertising for each unit sold."""

    price: Floats
    advertising: Floats


@dataclass(frozen=True)
class OrderInputs:
    figures: Figures
    model: Model
    stated: dict[str, Floats]
    """The numbers of `ORDER_INPUTS`; NaN where they are not given."""
    weekly: dict[str, Floats]
    """Its lists, by weekday."""
    suppliers: Deliveries
    today: Floats
    expected: OrderForecast
    unit: Column
    """What each item is counted in, or blank."""

    def value(self, name: str, otherwise: float = 0.0) -> Floats:
        """A stated number, with its default in the gaps, or `otherwise` if it has none."""
        default = ORDER_INPUTS[name].default
        return np.where(np.isnan(self.stated[name]), otherwise if default is None else default, self.stated[name])

    @property
    def todays_offer(self) -> Offer:
        return Offer(self.figures["current_price"], self.figures.otherwise("current_advertising", 0.0))

    @property
    def todays_level(self) -> Floats:
        """Demand on an average day, at today's offer."""
        on_curve = self.model.demand(*self.todays_offer) / DAYS_PER_YEAR
        return np.maximum(np.where(np.isnan(self.expected.level), on_curve, self.expected.level), 1e-6)

    def capital_cost(self, totals: Totals) -> Floats:
        """A year's interest on prepayments as the paper counts it: that of one order."""
        return self.model.interest_per_order[:, None] * share(totals.spend, totals.orders, 0.0)

    def instance(self, offer: Offer | None = None) -> InventoryInstance:
        """The items in days and units, at today's offer or at another."""
        figures, model, expected = self.figures, self.model, self.expected
        price, advertising = offer or self.todays_offer
        todays_demand = model.demand(*self.todays_offer)
        demand = model.demand(price, advertising)
        unit_cost = model.cost_scale * demand**-model.cost_elasticity
        from_history, todays_level = ~np.isnan(expected.level), self.todays_level
        level = np.maximum(todays_level * (demand / todays_demand), 1e-6)

        lead, life = lead_days(figures["lead_time"]), life_days(figures["shelf_life"])
        weekday = _whole((self.today - 1) % WEEK, 0)
        pattern, forecast = self._weeks(level, weekday)
        delivery_days = delivery_weekdays(self.weekly, lead.size)
        step = np.maximum(np.rint(figures.otherwise("cycle_step", 0.0) * DAYS_PER_YEAR), 1)
        review_period = _whole(step * np.ceil(figures.otherwise("min_cycle", 0.0) * DAYS_PER_YEAR / step - _SLACK), 1)

        pack, sd = figures["pack_size"], self.stated["daily_sd"]
        by_weight = np.where(
            np.isnan(stated := self.stated["sold_by_weight"]), expected.by_weight & from_history, stated
        )
        is_counted = (sd != 0) & (by_weight == 0) & ~(pack % 1 > 0)
        # The level's error e is the same on all n days that an order is exposed to. Their total, of mean m = n × level,
        # thus gains a variance of (e m)², which is a dispersion of e² m.
        exposed_days = np.fmin(life, lead + np.maximum(WEEK / np.maximum(delivery_days.sum(axis=1), 1), review_period))
        error = expected.error[np.arange(lead.size), np.clip(lead, 0, expected.error.shape[1] - 1)]
        found = np.where(from_history, expected.dispersion + error**2 * todays_level * exposed_days, 1)
        dispersion = np.maximum(np.where(np.isnan(sd), found, sd**2 / todays_level), is_counted)
        # A special day has an error of its own, which is spread over the days that today's order has to cover.
        since = np.arange(forecast.shape[1]) - lead[:, None]
        covered = forecast * ((since >= 0) & (since < np.maximum(exposed_days - lead, 1)[:, None]))
        dispersion += (sd != 0) * ratio((expected.event_variance * covered**2).sum(axis=1), covered.sum(axis=1))
        # Goods that are not counted are ordered in about a hundredth of a day's demand, and finer if it is steady.
        fraction = np.minimum(10 ** (np.floor(np.log10(level) + _SLACK) - np.where(sd == 0, 3, 1)), 1)
        order_step = np.where(np.isnan(pack), np.where(is_counted | (level >= 1000), 1, fraction / 10), pack)

        alone = self.suppliers.delivery < 0
        sizes, costs = model.price_breaks.transpose(2, 0, 1)
        sizes, costs = np.nan_to_num(sizes, nan=np.inf), np.nan_to_num(costs, nan=np.inf)
        lowest_cost = np.min(np.column_stack([unit_cost, costs]), axis=1)
        least = np.maximum(figures.otherwise("min_order", 0.0), self.suppliers.minimum * alone / unit_cost)
        # Once a price break is reached, it takes more units to make up a minimum value.
        least = np.where(
            (sizes <= least[:, None]).any(axis=1),
            np.maximum(least, self.suppliers.minimum * alone / lowest_cost),
            least,
        )
        return InventoryInstance(
            price=price * model.net_share - advertising,
            unit_cost=unit_cost,
            break_sizes=sizes,
            break_costs=costs,
            prepaid_interest=model.interest_per_year,
            ordering_cost=model.ordering_cost + self.suppliers.fee * alone,
            holding_rate=model.holding_rate / DAYS_PER_YEAR,
            shortage_cost=self.value("shortage_cost"),
            waste_cost=self.value("disposal_cost") - self.value("salvage_value"),
            life=life,
            survival=survival_of(model.deterioration_rate),
            lead=lead,
            weekday=weekday,
            delivery_days=delivery_days,
            review_period=np.maximum(review_period, _whole(step, 1)),
            first_delivery=np.zeros_like(lead),
            longest_cycle=np.floor(figures.otherwise("max_cycle", np.inf) * DAYS_PER_YEAR + _SLACK),
            order_step=order_step,
            min_order=np.maximum(np.ceil(least / order_step - _SLACK), 1) * order_step,
            max_order=np.floor(figures.otherwise("max_order", np.inf) / order_step + _SLACK) * order_step,
            max_stock=self.value("max_stock", np.inf),
            min_fill_rate=self.value("min_fill_rate"),
            level=level,
            pattern=pattern,
            dispersion=dispersion,
            is_counted=is_counted,
            freshest_first=self.value("freshest_first"),
            forecast=forecast + expected.extra,
            certain=expected.extra,
            no_delivery=expected.no_delivery,
            planned_price=(expected.shelf_price.T * model.net_share - advertising).T,
        )

    def _by_weekday(self, name: str) -> Floats:
        return self.weekly.get(name, np.full((self.today.size, WEEK), np.nan))

    def _weeks(self, level: Floats, weekday: Index) -> tuple[Floats, Floats]:
        """The weekdays' factors and the coming days' means. A stated pattern takes the place of the history's."""
        expected, stated = self.expected, self._by_weekday("weekday_pattern")
        found = np.where(np.isfinite(expected.pattern), expected.pattern, 1)
        pattern = np.where(np.isnan(stated), found, stated / stated.mean(axis=1, keepdims=True))
        days = np.arange(level.size)[:, None], (weekday[:, None] + np.arange(expected.mean.shape[1])) % WEEK
        is_forecast = ~np.isnan(expected.mean) & ((found > 0) | np.isnan(stated))[days]
        changed = np.where(found > 0, pattern / found, 1)
        otherwise = level[:, None] * pattern[days] * np.where(found[days] > 0, expected.factor, 1)
        return pattern, np.where(is_forecast, expected.mean * changed[days], otherwise)


def lead_days(years: Floats) -> Index:
    return _whole(np.ceil(years * DAYS_PER_YEAR - _SLACK), 0)


def life_days(years: Floats) -> Index:
    days = np.floor(years * DAYS_PER_YEAR + _SLACK)
    return _whole(np.where(days <= _LONGEST_LIFE, np.maximum(days, 1), NO_EXPIRY), NO_EXPIRY)


def survival_of(deterioration_rate: Floats) -> Floats:
    return np.exp(-np.clip(deterioration_rate / DAYS_PER_YEAR, 0, 20))


def delivery_weekdays(lists: dict[str, Floats], count: int) -> Mask:
    return np.nan_to_num(lists.get("delivery_days", np.ones((count, WEEK))), nan=1) > 0


def _whole(days: Floats, otherwise: int) -> Index:
    return np.where(np.abs(days) <= NO_EXPIRY, days, otherwise).astype(np.intp)
