"""Which plans need a person's decision, worst first, and the inputs that are shown beside a plan to make it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlinv.demand.elasticity.influence import CHECK_ROW
from xlinv.demand.elasticity.today import CHECK_TODAYS
from xlinv.demand.history import CHECK_SALES
from xlinv.model.arrays import Column, Floats, Mask, Table
from xlinv.model.items import Items
from xlinv.model.outputs import OUTPUTS, Output, Status
from xlinv.planning.plans import Plans

_ECHOED = ("current_price", "price_elasticity", "price_elasticity_se")
_REVIEW = (
    Output("attention", "Why the item needs a decision, in a few words; empty if it doesn't", is_text=True),
    Output("attention_rank", "Its place among the items that do, from 1 for the worst"),
    *(Output(name, f"The item's `{name}`, as it was read") for name in _ECHOED),
)
PLAN_OUTPUTS = OUTPUTS | {output.name: output for output in _REVIEW}

_MATERIAL = 0.01  # Of today's profit. A smaller loss is not worth a planner's time.
_PRICE_MOVES = 0.005
_ONE_IN_TEN = 1.2816  # Standard errors.
_HIGH_WASTE = 0.1
_CYCLE_DAYS = (0.5, 3650)


@dataclass
class Review:
    """Plans with the `PLAN_OUTPUTS`."""

    items: Items
    plans: Plans

    def table(self, outputs: Sequence[str]) -> Table:
        return {name: self.column(name, outputs) for name in outputs if name != "item" or self.plans.names is not None}

    def column(self, name: str, shown: Sequence[str] = ()) -> Column:
        if name in _ECHOED:
            return np.abs(self._input(name))
        if name == "attention":
            return np.array([*self._reasons, ""], dtype=object)[self._worst_reason]
        if name == "attention_rank":
            stake = np.nan_to_num(np.fmax(self._number("revenue"), self._number("current_profit")))
            rank = np.empty(self.plans.count)
            rank[np.lexsort((-stake, self._worst_reason))] = np.arange(1, rank.size + 1)
            return np.where(self._worst_reason < len(self._reasons), rank, np.nan)
        return self.plans.column(name, shown)

    @cached_property
    def _worst_reason(self) -> Column:
        applies: Column = np.argmax([*self._reasons.values(), np.ones(self.plans.count, dtype=np.bool_)], axis=0)
        return applies

    @cached_property
    def _reasons(self) -> dict[str, Mask]:
        """Each mark and whom it applies to, the worst first."""
        status, said = self.plans.status, self.plans.messages.render(self.plans.count)
        gain, cycle, change = map(self._number, ("profit_gain", "cycle_days", "price_change"))
        alpha, error = np.abs(self._input("price_elasticity")), self._input("price_elasticity_se")
        material = -_MATERIAL * np.abs(self._number("current_profit"))
        moves, has_plan = np.abs(change) > _PRICE_MOVES, ~np.isnan(cycle)
        # What the gain would be if demand answered the new price as badly as it does one time in ten.
        contribution = self._number("profit") + self._number("annual_ordering_cost")
        at_worst = gain + contribution * np.expm1(-_ONE_IN_TEN * error * np.abs(np.log1p(change)))

        def told(start: str) -> Mask:
            return has_plan & np.array([start in message for message in said], dtype=np.bool_)

        return {
            "Mend its inputs": status == Status.INVALID,
            "Limits conflict": status == Status.INFEASIBLE,
            "Needs a limit": status == Status.UNBOUNDED,
            "Loses money": (status == Status.UNPROFITABLE) | (self._number("profit") < 0),
            "Can't be ordered so": (cycle < _CYCLE_DAYS[0])
            | (cycle > _CYCLE_DAYS[1])
            | (self._number("order_quantity") < 1),
            "Check today's price": told(f"{CHECK_TODAYS} price"),
            "Check its sales": (told(CHECK_ROW) & moves) | told(CHECK_SALES),
            "Worse than today": gain < material,
            "Elasticity unsure": moves & (alpha < 2 * error),
            "Could lose": moves & (at_worst < material),
            "How far to raise?": (change > _PRICE_MOVES) & (alpha <= 1),
            "High waste": self._number("waste_share") > _HIGH_WASTE,
        }

    def _number(self, name: str) -> Floats:
        return self.plans.column(name)

    def _input(self, name: str) -> Floats:
        return self.items.values.get(name, np.full(self.items.count, np.nan))
