"""The plans of many items, with every output."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from operator import methodcaller

import numpy as np
from numpy.typing import NDArray

from xlinv.model.arrays import Column, Floats, Index, Mask, Table
from xlinv.model.messages import Messages
from xlinv.model.outputs import Status

_STATUS_NAMES = np.array([status.name.lower() for status in Status], dtype=object)
_COMPARISONS = frozenset({"current_profit", "profit_gain", "chance_of_gain"})
"""The outputs that rest on today's plan, and so bring its asides with them."""
_ZERO_UNLESS_ASKED = frozenset({"rounding_loss", "reorder_point"})
"""The outputs that are 0, and not unknown, when no item has the input that they need."""


@dataclass
class Plans:
    status: NDArray[np.int8]
    numbers: dict[str, Floats]
    """NaN where there is no plan. An output that needs an input which no item has is left out."""
    messages: Messages
    asides: dict[str, Messages] = field(default_factory=dict)
    """Messages about one output, which are noise to whoever did not ask for it."""
    binding: list[Callable[[], Column]] = field(default_factory=list)
    """Each block's binding limits by name, found on request: with rounding that takes further solving."""
    names: Column | None = None
    on_shelf: Mask | np.bool_ = np.False_
    """The items whose figures come from the shelf model."""
    details: str = "INV_CHECK"
    """The formula that has the rest of a message that is cut short, if any has."""

    @property
    def count(self) -> int:
        return self.status.size

    @property
    def planned(self) -> Mask:
        """The items that have a best plan, be it at today's price."""
        return np.isin(self.status, (Status.OPTIMAL, Status.HELD))

    @staticmethod
    def joined(blocks: Iterable[Plans], count: int) -> Plans:
        """Blocks as one. Each is copied while it is still in the processor's cache, and then let go."""
        whole, start = Plans(np.empty(count, dtype=np.int8), {}, Messages()), 0
        for block in blocks:
            if block.count == count:
                return block
            rows = slice(start, start + block.count)
            whole.status[rows] = block.status
            for name, column in block.numbers.items():
                if name not in whole.numbers:
                    whole.numbers[name] = np.empty(count)
                whole.numbers[name][rows] = column
            whole.messages.extend(block.messages, start)
            for output, messages in block.asides.items():
                whole.asides.setdefault(output, Messages()).extend(messages, start)
            whole.binding += block.binding
            start = rows.stop
        return whole

    @staticmethod
    def merged(count: int, parts: Sequence[tuple[Index, Plans]], names: Column | None) -> Plans:
        """The plans of all items from those of some rows each. Where parts overlap, the last one counts."""
        owner = np.zeros(count, dtype=np.intp)
        for number, (rows, _) in enumerate(parts):
            owner[rows] = number

        def gathered(column_of: Callable[[Plans], Column]) -> Column:
            columns = [column_of(part) for _, part in parts]
            whole = np.empty(count, dtype=columns[0].dtype)
            for (rows, _), column in zip(parts, columns, strict=True):
                whole[rows] = column
            return whole

        outputs = dict.fromkeys(name for _, part in parts for name in part.numbers)
        plans = Plans(
            gathered(lambda part: part.status),
            {name: gathered(methodcaller("column", name)) for name in outputs},
            Messages(),
            binding=[lambda: gathered(methodcaller("column", "binding_limits"))],
            names=names,
            on_shelf=gathered(lambda part: np.broadcast_to(part.on_shelf, part.count)),
            details=min(part.details for _, part in parts),
        )
        for number, (rows, part) in enumerate(parts):
            counts = owner[rows] == number
            plans.messages.extend(part.messages.only(counts), rows)
            for output, aside in part.asides.items():
                plans.asides.setdefault(output, Messages()).extend(aside.only(counts), rows)
        return plans

    def table(self, outputs: Sequence[str]) -> Table:
        """The columns asked for, but `item` only where the items have names."""
        return {name: self.column(name, outputs) for name in outputs if name != "item" or self.names is not None}

    def around(
        self, item: Index, columns: Table, notes: Messages | None = None, shown: Sequence[str] = ("profit",)
    ) -> Table:
        """`columns`, which have a run of rows for each item, between its name and its status, message and severity.

        An item's message stands on its first row, after any of the `notes` about that row.
        """
        messages = Messages()
        messages.extend(notes or Messages())
        messages.extend(self.messages_about(shown), np.searchsorted(item, np.arange(self.count)))
        named: Table = {} if self.names is None else {"item": self.names[item]}
        return named | columns | {"status": self.column("status")[item]} | messages.columns(item.size, "INV_CHECK")

    def column(self, name: str, shown: Sequence[str] = ()) -> Column:
        """One output. The message covers the outputs that are `shown` with it, or all if it stands alone."""
        if name in self.numbers:
            return self.numbers[name]
        if name == "status":
            return _STATUS_NAMES.take(self.status)
        if name in ("message", "severity"):
            return self.messages_about(shown).columns(self.count, self.details)[name]
        if name == "binding_limits":
            return np.concatenate([find() for find in self.binding])
        if name == "model":
            return np.where(np.broadcast_to(self.on_shelf, self.count), "shelf", "steady").astype(object)
        if name == "item":
            return np.full(self.count, "", dtype=object) if self.names is None else self.names
        profit = self.numbers["profit"]
        if name == "solver_objective":
            return profit.copy()
        return np.abs(profit * 0) if name in _ZERO_UNLESS_ASKED else profit * np.nan

    def messages_about(self, shown: Sequence[str]) -> Messages:
        wanted = {*shown, *("current_profit" for name in shown if name in _COMPARISONS)} - {"message", "severity"}
        messages = Messages()
        messages.extend(self.messages)
        for output, aside in self.asides.items():
            if output in wanted or not wanted:
                messages.extend(aside)
        return messages
