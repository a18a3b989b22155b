"""Management by exception: which plans need a person's decision, worst first.

A mark rests on a status, a figure, or the code or severity of a message, and never on its words.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask, Table
from xlinv.model.items import Items
from xlinv.model.messages import Code, Severity
from xlinv.model.outputs import ECHOED_INPUTS, Status
from xlinv.model.outputs import PLAN_OUTPUTS as PLAN_OUTPUTS
from xlinv.planning.baseline import is_material
from xlinv.planning.diagnostics.model_warnings import CHANCE_LEFT_OUT, NO_SHELF_LIFE
from xlinv.planning.diagnostics.price_warnings import PRICE_MOVES, gain_at_worst
from xlinv.planning.plans import Plans

_HIGH_WASTE = 0.1
"""The share of what is bought whose spoiling is worth a look at the minimum order and the pack size."""
_SHORTEST_CYCLE_DAYS = 0.5
"""Hardly a shop gets more than two deliveries a day."""
_LONGEST_CYCLE_DAYS = 3650
"""An order that lasts over ten years means a wrong unit."""


@dataclass
class Review:
    """Plans with the `PLAN_OUTPUTS`."""

    items: Items
    plans: Plans

    def table(self, outputs: Sequence[str]) -> Table:
        return {name: self.column(name, outputs) for name in outputs if name != "item" or self.plans.names is not None}

    def column(self, name: str, shown: Sequence[str] = ()) -> Column:
        if name in ECHOED_INPUTS:
            return np.abs(self.items.column(name))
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
        status, messages, count = self.plans.status, self.plans.messages, self.plans.count
        gain, cycle, change = map(self._number, ("profit_gain", "cycle_days", "price_change"))
        alpha, error = np.abs(self.items.column("price_elasticity")), self.items.column("price_elasticity_se")
        todays_profit = self._number("current_profit")
        moves, has_plan = np.abs(change) > PRICE_MOVES, ~np.isnan(cycle)
        at_worst = gain_at_worst(self._number, error)

        def told(code: str) -> Mask:
            return has_plan & messages.having(code).mask(count)

        # An influential row bears on the elasticity, and so only on a price that moves.
        is_warned = messages.without(Code.NOT_USED, Code.INFLUENTIAL_ROW).severity(count) >= Severity.WARNING
        return {
            "Mend its inputs": status == Status.INVALID,
            "Limits conflict": status == Status.INFEASIBLE,
            "Needs a limit": status == Status.UNBOUNDED,
            "Loses money": (status == Status.UNPROFITABLE) | (self._number("profit") < 0),
            "Can't be ordered so": (cycle < _SHORTEST_CYCLE_DAYS)
            | (cycle > _LONGEST_CYCLE_DAYS)
            | (self._number("order_quantity") < 1),
            "Check today's price": told(Code.DOUBTFUL_PRICE),
            "Check its sales": (told(Code.INFLUENTIAL_ROW) & moves) | told(Code.DOUBTFUL_SALES),
            "Worse than today": is_material(-gain, todays_profit),
            "Only promotions tell": told(Code.ONLY_CUTS),
            "Elasticity unsure": moves & (alpha < 2 * error),
            "Could lose": moves & is_material(-at_worst, todays_profit),
            "How far to raise?": (change > PRICE_MOVES) & (alpha <= 1),
            "Needs a shelf life": told(NO_SHELF_LIFE),
            "Profit too high": told(CHANCE_LEFT_OUT),
            # On the shelf, waste is the price of not selling out, and an order that forces more has a warning.
            "High waste": (self._number("waste_share") > _HIGH_WASTE) & ~self.plans.on_shelf,
            "Read its warning": has_plan & is_warned,
        }

    def _number(self, name: str) -> Floats:
        return self.plans.column(name)
