"""Items as they were given: a column for each input, before defaults and checks."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, field, replace

import numpy as np

from xlinv.model.arrays import Column, Floats, Index, Mask, take
from xlinv.model.messages import Messages

UNIT = "unit"
"""The key of `Items.unit` among the texts."""


@dataclass(frozen=True)
class Items:
    count: int
    values: dict[str, Floats]
    """The inputs that any item has, in years and fractions; NaN where an item has none. Never written to."""
    names: Column | None = None
    """The `item` input, as objects."""
    faults: Messages = field(default_factory=Messages)
    """What could not be read. An item with a fault is `invalid`."""
    notes: Messages = field(default_factory=Messages)
    """What the user should know of how an item was read. It goes into the item's message."""
    lists: dict[str, Floats] = field(default_factory=dict)
    """The inputs of several numbers, a row for each item, filled up with NaN. Price breaks are (size, cost) pairs by
    rising size, in a third dimension. `price_ending` is here only if an item has several; `values` has its first."""
    texts: dict[str, Column] = field(default_factory=dict)
    """The other inputs that are names, such as `supplier`, as `str` objects; empty where an item has none."""
    held: Mask | None = None
    """The items whose elasticity neither their history nor the user could tell. They keep today's price."""
    inactive: Mask | None = None
    """The items that are no longer sold. They get no plan."""

    def take(self, rows: Index) -> Items:
        """The items at `rows`, which may repeat."""
        return replace(take(self, rows), count=rows.size)

    def column(self, name: str) -> Floats:
        """An input of every item; NaN where an item has none."""
        return self.values[name] if name in self.values else np.full(self.count, np.nan)

    @property
    def unit(self) -> Column:
        """What each item's quantities count and its prices are for, such as "kg"; empty where nothing says."""
        return self.texts[UNIT] if UNIT in self.texts else np.full(self.count, "", dtype=object)

    def skipped(self) -> Mask:
        """The items that get no plan whatever their figures: those with a fault, and the inactive."""
        unread = self.faults.mask(self.count)
        return unread if self.inactive is None else np.logical_or(unread, self.inactive)

    def with_values(self, **values: Floats) -> Items:
        return replace(self, values=self.values | values)

    def without(self, name: str) -> Items:
        return replace(self, values={other: column for other, column in self.values.items() if other != name})

    def only(self, names: Container[str]) -> Items:
        """The same items with some of their inputs, such as those that a plan knows."""
        return replace(self, values={name: column for name, column in self.values.items() if name in names})
