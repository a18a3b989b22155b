"""This morning's stock as it was given: a row for each lot."""

from dataclasses import dataclass, field

from xlinv.model.arrays import Floats, Index
from xlinv.model.messages import Messages


@dataclass(frozen=True)
class Lots:
    """Dates count as `date.toordinal` does, and are NaN where a lot has none."""

    item: Index
    """Whose lot each is: a position among the items that are ordered."""
    quantity: Floats
    expiry_day: Floats
    arrival_day: Floats
    faults: Messages = field(default_factory=Messages)
    """By item: what could not be read of its lots."""
    notes: Messages = field(default_factory=Messages)
    """By item."""
