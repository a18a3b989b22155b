"""The inputs of some items, with their defaults."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.inputs import INPUTS


class Figures:
    """An input that an item lacks reads as its default, or as NaN if it has none. No column may be written to."""

    def __init__(
        self,
        count: int,
        given: Mapping[str, Floats],
        complete: frozenset[str] = frozenset(),
        lists: Mapping[str, Floats] | None = None,
        held: Mask | None = None,
    ) -> None:
        self.count = count
        self.given = given
        self.lists = lists or {}
        """As `Items.lists`."""
        self.held = np.zeros(count, dtype=np.bool_) if held is None else held
        """The items that keep today's price, whatever their limits and endings, as their elasticity is not known."""
        self._complete = complete
        self._filled = {name: given[name] for name in complete}

    def __contains__(self, name: str) -> bool:
        """Whether any item may have this input."""
        return name in self.given or name in self.lists

    def __getitem__(self, name: str) -> Floats:
        if name not in self._filled:
            default = INPUTS[name].default
            self._filled[name] = self.otherwise(name, np.nan if default is None else default)
        return self._filled[name]

    def otherwise(self, name: str, fallback: Floats | float) -> Floats:
        """The input where it is given, and `fallback` elsewhere."""
        if name in self._complete:
            return self.given[name]
        if name in self.given:
            return np.where(np.isnan(self.given[name]), fallback, self.given[name])
        return fallback if isinstance(fallback, np.ndarray) else self.constant(fallback)

    def constant(self, value: float) -> Floats:
        return np.zeros(self.count) + value

    def has(self, name: str) -> Mask:
        if name in self.given:
            return ~np.isnan(self.given[name])
        if name in self.lists:
            entries = self.lists[name]
            return ~np.isnan(entries[:, 0] if entries.ndim == 2 else entries[:, 0, 0])
        return np.zeros(self.count, dtype=np.bool_)

    def all_have(self, name: str) -> bool:
        return name in self._complete

    def take(self, rows: Index) -> Figures:
        given, lists = ({name: column[rows] for name, column in part.items()} for part in (self.given, self.lists))
        return Figures(rows.size, given, self._complete, lists, self.held[rows])

    def with_values(self, **values: Floats) -> Figures:
        """The same items with other values for some inputs, which are not checked."""
        return Figures(self.count, {**self.given, **values}, self._complete.difference(values), self.lists, self.held)
