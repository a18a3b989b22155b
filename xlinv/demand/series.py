"""Sales as they were understood: every item over the same periods, each with what it says about demand."""

from __future__ import annotations

from dataclasses import dataclass, field

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.messages import Messages


@dataclass(frozen=True)
class Series:
    """Arrays of two dimensions have a row for each item and a column for each period."""

    names: Column | None
    days: Floats
    """The date of each period, as `date.toordinal` counts. They run on without a gap: the past, then any planned."""
    period_days: float
    """1 for days, 7 for weeks, 365/12 for months."""
    past: int
    """How many of the periods are over. The others only have planned prices, controls and closing days."""
    units: Floats
    """Sold, net of returns. NaN where a period is no evidence of demand."""
    price: Floats
    """NaN where none is known."""
    sold_out: Mask
    """Where demand was at least the units sold."""
    closed: Mask
    inactive: Mask
    """By item: whether it is no longer sold."""
    controls: dict[str, Column] = field(default_factory=dict)
    """By the user's label: floats, or text."""
    has_calendar: bool = True
    """Whether `days` are real dates. Numbered or undated periods are only spaced like them."""
    faults: Messages = field(default_factory=Messages)
    notes: Messages = field(default_factory=Messages)

    @property
    def count(self) -> int:
        return self.inactive.size
