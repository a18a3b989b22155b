"""Checked inputs, in years and with their gaps, and the `InventoryInstance` that they make."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Floats, Index
from xlinv.model.figures import Figures
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.model.problem import Model
from xlinv.ordering.demand_input import Expected
from xlinv.ordering.inputs import ORDER_INPUTS
from xlinv.ordering.instance import KEEPS, WEEK, InventoryInstance
from xlinv.ordering.simulation.accounting import Totals, share

_LONGEST_LIFE = 10 * DAYS_PER_YEAR
_SLACK = 1e-6


class Deliveries(NamedTuple):
    """By item: its supplier's terms, and the items with which it shares them today."""

    supplier: Column
    """Its name in a message."""
    delivery: Index
    """The same number for items that share a fee or a minimum today, and -1 for the others."""
    fee: Floats
    minimum: Floats

    def take(self, rows: Index) -> Deliveries:
        return Deliveries._make(column[rows] for column in self)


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
    expected: Expected
    history_notes: Messages

    def take(self, rows: Index) -> OrderInputs:
        return OrderInputs(
            self.figures.take(rows),
            self.model.take(rows),
            {name: column[rows] for name, column in self.stated.items()},
            {name: column[rows] for name, column in self.weekly.items()},
            self.suppliers.take(rows),
            self.today[rows],
            self.expected.take(rows),
            Messages(),
        )

    def value(self, name: str, otherwise: float = 0.0) -> Floats:
        default = ORDER_INPUTS[name].default
        return np.where(np.isnan(self.stated[name]), otherwise if default is None else default, self.stated[name])

    def takings(self, price: Floats) -> Floats:
        """What a sale at a shelf price brings. Items run along the last axis."""
        return price * self.model.net_share - self.figures.otherwise("current_advertising", 0.0)

    def capital_cost(self, tally: Totals) -> Floats:
        """A year's interest on prepayments as the paper counts it: that of one order."""
        return self.model.interest_per_order[:, None] * share(tally.spend, tally.orders, 0.0)

    def shop(self, price: Floats | None = None) -> InventoryInstance:
        """At today's prices, or at others."""
        figures, model, expected = self.figures, self.model, self.expected
        advertising = figures.otherwise("current_advertising", 0.0)
        todays_demand = model.demand(figures["current_price"], advertising)
        price = figures["current_price"] if price is None else price
        demand = model.demand(price, advertising)
        unit_cost = model.cost_scale * demand**-model.cost_elasticity
        from_history = ~np.isnan(expected.level)
        todays_level = np.maximum(np.where(from_history, expected.level, todays_demand / DAYS_PER_YEAR), 1e-6)
        level = np.maximum(todays_level * (demand / todays_demand), 1e-6)

        lead = _whole(np.ceil(figures["lead_time"] * DAYS_PER_YEAR - _SLACK), 0)
        life = np.floor(figures["shelf_life"] * DAYS_PER_YEAR + _SLACK)
        weekday = _whole((self.today - 1) % WEEK, 0)
        pattern, forecast = self._weeks(level, weekday)
        delivery_days = np.nan_to_num(self._by_weekday("delivery_days"), nan=1) > 0
        step = np.maximum(np.rint(figures.otherwise("cycle_step", 0.0) * DAYS_PER_YEAR), 1)
        spacing = _whole(step * np.ceil(figures.otherwise("min_cycle", 0.0) * DAYS_PER_YEAR / step - _SLACK), 1)

        pack, sd = figures["pack_size"], self.stated["daily_sd"]
        is_counted = (sd != 0) & ~(expected.by_weight & from_history) & ~(pack % 1 > 0)
        # An error in the level does not average out. Over the days at stake it adds as much as this dispersion would.
        at_stake = np.fmin(life, lead + np.maximum(WEEK / np.maximum(delivery_days.sum(axis=1), 1), spacing))
        error = expected.error[np.arange(lead.size), np.clip(lead, 0, expected.error.shape[1] - 1)]
        found = np.where(from_history, expected.dispersion + error**2 * todays_level * at_stake, 1)
        dispersion = np.maximum(np.where(np.isnan(sd), found, sd**2 / todays_level), is_counted)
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
            price=self.takings(price),
            unit_cost=unit_cost,
            break_sizes=sizes,
            break_costs=costs,
            prepaid_interest=model.interest_per_year,
            ordering_cost=model.ordering_cost + self.suppliers.fee * alone,
            holding_rate=model.holding_rate / DAYS_PER_YEAR,
            shortage_cost=self.value("shortage_cost"),
            waste_cost=self.value("disposal_cost") - self.value("salvage_value"),
            life=_whole(np.where(life <= _LONGEST_LIFE, np.maximum(life, 1), KEEPS), KEEPS),
            survival=np.exp(-np.minimum(model.deterioration_rate / DAYS_PER_YEAR, 20)),
            lead=lead,
            weekday=weekday,
            delivery_days=delivery_days,
            spacing=np.maximum(spacing, _whole(step, 1)),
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
            forecast=forecast,
            planned_price=self.takings(expected.shelf_price.T).T,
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
        return pattern, np.where(is_forecast, expected.mean * changed[days], level[:, None] * pattern[days])


def _whole(days: Floats, otherwise: int) -> Index:
    return np.where(np.abs(days) <= KEEPS, days, otherwise).astype(np.intp)
