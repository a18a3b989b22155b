"""Sales history as it was given: a row for each till line, or for each item and period."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from xlinv.demand.calendar import Calendar
from xlinv.demand.public_holidays import Region
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.messages import Messages, Severity
from xlinv.model.outputs import DAYS_PER_YEAR

PERIOD_DAYS = {"day": 1.0, "week": 7.0, "month": DAYS_PER_YEAR / 12}
POOLINGS = ("none", "partial", "auto")
PROMOTION_RULES = ("none", "auto")
ROW_KINDS = ("lines", "periods")
LEVELS = ("today", "history")

UNREADABLE_AMOUNT, PACKS_AND_UNITS = "unreadable_amount", "packs_and_units"
"""The codes of the faults that some analyses can do without, and that a list of items can mend."""


@dataclass(frozen=True)
class History:
    """The columns have an entry for each row, NaN where it is blank. Names and messages are by item."""

    count: int
    """The number of items."""
    item: Index
    price: Floats
    """Of one unit; all NaN in a history without prices."""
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
    pooling: str = "auto"
    faults: Messages = field(default_factory=Messages)
    """What could not be read. An item with a fault is not fitted."""
    notes: Messages = field(default_factory=Messages)
    row: Index | None = None
    """Where each row is in what the user gave, counted from 0; by default its position here."""
    shares_calendar: bool = True
    """Whether one item's `day` can be compared with another's. Week numbers that start again can't."""
    has_calendar: bool = True
    """Whether `day` holds real dates, with their weekdays. Numbered periods are only spaced like them."""
    time: Floats | None = None
    """The time of day, as a share of it, where the dates come with times."""
    revenue: Floats | None = None
    """The row's takings, where the history has such a column."""
    sold_out: Mask | None = None
    closed: Mask | None = None
    rows: str | None = None
    """What the rows are, where the user has said or the shape shows: one of `ROW_KINDS`."""
    level: str = "today"
    """Which demand the fit gives: one of `LEVELS`."""
    include_inactive: bool = False
    category: Column | None = None
    """By item, where rivals are asked for: its category as text, empty if it has none."""
    prices_include_tax: bool | None = None
    """What a label says, if any does."""
    outlet: Index | None = None
    """Each row's store, numbered, where a column names several and the items are not kept apart by it."""
    dates_are_ends: bool = False
    """Whether a label such as "Week ending" says that a date is the last day of its period."""
    calendar: Calendar | None = None
    region: Region | None = None
    """Whose holidays apply."""
    promotions: str = "auto"
    """Whether temporary cuts are told from regular prices: one of `PROMOTION_RULES`."""
    list_price: Floats | None = None
    """By item, where there is a calendar: its price on the other days, if the history has none."""
    peer_group: Column | None = None
    """By item: its category for pooling and the calendar, whether or not rivals are asked for. Empty for none."""
    unit: Column | None = None
    """By item, where the history names any: what its quantities count and its prices are for, such as "kg"."""
    in_packs: Mask | None = None
    """The rows that still count packs, as only a list of items can say how much one holds."""
    former_names: Mapping[str, object] = field(default_factory=dict)
    """An item's name, by each that it has had under the same code."""
    codes: Mapping[str, object] = field(default_factory=dict)
    """An item's name by its code, where the history has both."""
    name_label: str = ""
    """That of the column of names, if it has."""
    marked_down_by: Floats | None = None
    """What daily totals keep of their lines' prices: the share by which the row's price lies below the highest."""

    def for_quantities(self) -> "History":
        """The history for a result that rests on the units sold, which a price that can't be read doesn't block."""
        if not (unread := self.faults.having(UNREADABLE_AMOUNT)):
            return self
        notes = unread.at_most(Severity.NOTE)
        notes.lead_with(self.notes)
        return replace(self, faults=self.faults.without(UNREADABLE_AMOUNT), notes=notes)


class CannotFit(Exception):
    """One item's history gives no usable demand curve. The text says why."""
