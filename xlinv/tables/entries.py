"""A table of the manager's entries: an item, its count, and the manager's own quantity, with their date."""

import numpy as np

from xlinv.errors import InputError
from xlinv.model.inputs import ITEM, Input, Kind
from xlinv.model.items import Items
from xlinv.tables.items.reader import all_stated
from xlinv.tables.layout.schema import Schema
from xlinv.tables.source import ColumnSource, RowSource, TableSource
from xlinv.tables.text.dates import is_date
from xlinv.tables.text.values import quoted

FIGURES = {
    "on_hand": Input("on_hand", Kind.QUANTITY, "This morning's count", synonyms=("Count", "Counted")),
    "final_quantity": Input("final_quantity", Kind.QUANTITY, "The manager's own order"),
}
_DATE = Input("date", Kind.DATE, "The morning that the figures are for", synonyms=("Order date",))
_ENTRIES = Schema((ITEM, *FIGURES.values(), _DATE))


def read_entries(table: TableSource) -> Items:
    """The rows that have a figure. A date above the header stands for a column of dates."""
    reading = table.items((), _ENTRIES, spare=True)
    entries = reading.items
    if entries.names is None or FIGURES.keys().isdisjoint(reading.reader.matching.sources):
        raise InputError("The entries need a column Item, and one named Count or Final quantity.")
    entries.faults.error((entries.column("on_hand") < 0), "negative_count", "Its count is negative.")
    for name, label, unit, rows in all_stated(reading.reads):
        if name in FIGURES and unit.measure:
            entries.faults.error(
                rows, "entry_with_unit", f"Give {quoted(label)} as a plain number, in the item's unit."
            )
    if isinstance(table, RowSource) and table.layout and _DATE.name not in reading.reader.matching.sources:
        above = (cell for row in table.rows[: table.layout.header_row] for cell in row)
        day = next((cell for cell in above if isinstance(cell, float) or is_date(cell)), None)
        days = ColumnSource([(_DATE.name, [day])]).items((), _ENTRIES).items.column(_DATE.name)
        entries = entries.with_values(date=np.repeat(days, entries.count))
    has_figure = ~np.isnan([entries.column(name) for name in FIGURES]).all(axis=0)
    return entries.take(np.flatnonzero(has_figure | entries.faults.mask(entries.count)))
