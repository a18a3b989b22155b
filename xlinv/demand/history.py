"""Sales history as it was given: a row for each item and period."""

from dataclasses import dataclass, field

from xlinv.model.arrays import Column, Floats, Index
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR

PERIOD_DAYS = {"day": 1.0, "week": 7.0, "month": DAYS_PER_YEAR / 12}
POOLINGS = ("none", "partial")


@dataclass(frozen=True)
class History:
    """The columns have an entry for each row, NaN where it is blank. Names and messages are by item."""

    count: int
    """The number of items."""
    item: Index
    price: Floats
    quantity: Floats
    names: Column | None = None
    day: Floats | None = None
    """The date, as `date.toordinal` counts. Without dates, the rows run from oldest to newest."""
    advertising_spend: Floats | None = None
    """The total of the period, not the spend per unit."""
    unit_cost: Floats | None = None
    controls: dict[str, Column] = field(default_factory=dict)
    """By the user's label: floats, or text that becomes an indicator for each value."""
    period: str | None = None
    """What a row covers, where the user has said: a key of `PERIOD_DAYS`."""
    pooling: str = "none"
    faults: Messages = field(default_factory=Messages)
    """What could not be read. An item with a fault is not fitted."""
    notes: Messages = field(default_factory=Messages)
    row: Index | None = None
    """Where each row is in what the user gave, counted from 0; by default its position here."""
    shares_calendar: bool = True
    """Whether one item's `day` can be compared with another's. Week numbers that start again can't."""


class CannotFit(Exception):
    """One item's history gives no usable demand curve. The text says why."""
