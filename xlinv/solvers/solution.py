"""What every method returns."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from xlinv.model.arrays import Floats, Index
from xlinv.model.messages import Messages
from xlinv.model.outputs import Status
from xlinv.model.problem import Decisions


@dataclass
class Solution:
    status: NDArray[np.int8]
    plan: Decisions
    """Meaningful only where the status is optimal."""
    objective: Floats
    """The plan's profit as the method sees it."""
    messages: Messages = field(default_factory=Messages)

    @staticmethod
    def empty(count: int, status: int) -> Solution:
        price, advertising, cycle, objective = np.full((4, count), np.nan)
        return Solution(np.full(count, status, dtype=np.int8), Decisions(price, advertising, cycle), objective)

    def profit_if_optimal(self) -> Floats:
        return np.where(self.status == int(Status.OPTIMAL), self.objective, np.nan)

    def take(self, rows: Index) -> Solution:
        return Solution(self.status[rows], self.plan.take(rows), self.objective[rows], self.messages.take(rows))

    def put(self, rows: Index, part: Solution) -> None:
        """Replace the answers at `rows`. Their messages are added to any that they have."""
        self.status[rows] = part.status
        self.objective[rows] = part.objective
        for column, values in zip(self.plan, part.plan, strict=True):
            column[rows] = values
        self.messages.extend(part.messages, rows)
