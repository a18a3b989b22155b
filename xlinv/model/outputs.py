"""Every output and status, declared once."""

from dataclasses import dataclass
from enum import IntEnum


class Status(IntEnum):
    OPTIMAL = 0
    EVALUATED = 1
    FITTED = 2
    UNPROFITABLE = 3
    UNBOUNDED = 4
    INFEASIBLE = 5
    INVALID = 6
    HELD = 7
    INACTIVE = 8
    ORDER = 9
    WAIT = 10


@dataclass(frozen=True)
class Output:
    name: str
    help: str
    is_text: bool = False


_BY_DEFAULT = (
    Output("item", "The item's name or code, where one was given", is_text=True),
    Output("status", "`optimal` or `held`, or why there is no plan", is_text=True),
    Output("price", "Selling price, P"),
    Output("advertising", "Advertising spend per unit sold, A"),
    Output("cycle_time", "Years between orders, T"),
    Output("cycle_days", "Days between orders"),
    Output("order_quantity", "Units in an order, Q"),
    Output("demand", "Units sold in a year, D"),
    Output("unit_cost", "Purchase cost of a unit, C"),
    Output("profit", "Revenue less the six costs, per year"),
    Output("revenue", "Sales per year, without tax"),
    Output("purchasing_cost", "Cost of the units sold, per year"),
    Output("advertising_cost", "Advertising spend per year"),
    Output("annual_ordering_cost", "Cost of placing orders, per year"),
    Output("holding_cost", "Cost of holding stock, per year"),
    Output("deterioration_cost", "Cost of the units that spoil, per year"),
    Output("capital_cost", "Interest on prepayments"),
    Output("message", "What to know about this result, or what to mend", is_text=True),
)

SEVERITY = Output("severity", "`error`, `warning` or `note`: that of the message's gravest sentence", is_text=True)

_ON_REQUEST = (
    SEVERITY,
    Output("solver_objective", "The profit as the method saw it: for `gp`, that of the Taylor model"),
    Output("binding_limits", "The limits that hold the plan where it is", is_text=True),
    Output("packs", "Packs in an order; where they can't be the same in each, their average"),
    Output("rounding_loss", "Profit per year given up for whole packs, whole cycles and allowed prices"),
    Output("reorder_point", "Stock on hand at which to place the next order"),
    Output("waste_units", "Units that spoil in a year"),
    Output("waste_share", "Share of the units bought that spoil"),
    Output("current_profit", "Profit per year of today's plan"),
    Output("profit_gain", "Profit less current profit"),
    Output("price_change", "Move from today's price, as a share of it"),
    Output("model", "`steady` or `shelf`: the model that the row's figures come from", is_text=True),
)

OUTPUTS = {output.name: output for output in (*_BY_DEFAULT, *_ON_REQUEST)}
DEFAULT_OUTPUTS = tuple(output.name for output in _BY_DEFAULT)

ECHOED_INPUTS = ("current_price", "price_elasticity", "price_elasticity_se")
"""The inputs that can be shown beside a plan, to judge it by."""
_REVIEW = (
    Output("attention", "Why the item needs a decision, in a few words; empty if it doesn't", is_text=True),
    Output("attention_rank", "Its place among the items that do, from 1 for the worst"),
    *(Output(name, f"The item's `{name}`, as it was read") for name in ECHOED_INPUTS),
)
PLAN_OUTPUTS = OUTPUTS | {output.name: output for output in _REVIEW}

_RISK = (
    OUTPUTS["item"],
    OUTPUTS["status"],
    OUTPUTS["price"],
    OUTPUTS["profit"],
    Output("profit_p5", "The recommended plan's profit at the 5th percentile"),
    Output("profit_p50", "Its median profit"),
    Output("profit_p95", "Its profit at the 95th percentile"),
    Output("chance_of_gain", "Share of the draws in which it beats today's plan"),
    Output("price_p5", "The best price at the 5th percentile"),
    Output("price_p95", "The best price at the 95th percentile"),
    OUTPUTS["message"],
)

RISK_OUTPUTS = OUTPUTS | {output.name: output for output in _RISK}
DEFAULT_RISK_OUTPUTS = tuple(output.name for output in _RISK)

DAYS_PER_YEAR = 365
MOST_ROWS = 1_048_575
"""What a sheet holds below a header."""
