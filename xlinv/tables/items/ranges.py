"""Items from a range, or from Python's columns."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from xlinv.errors import InputError
from xlinv.model.items import Items
from xlinv.tables.items.reader import Reader, Reading
from xlinv.tables.items.schemas import PLAN
from xlinv.tables.layout.header import Heading, Layout, find_layout, stray_inputs
from xlinv.tables.layout.schema import Schema, named_columns
from xlinv.tables.layout.settings import Setting
from xlinv.tables.text.arrays import as_cells, common_length, repeated
from xlinv.tables.text.values import Rows, as_text, quoted

_OVERLONG = (
    "There are more values than labels, so they may stand under the wrong ones. "
    "Put quotation marks round any value that holds the separator."
)


class Range(NamedTuple):
    """A range with its settings, read."""

    layout: Layout
    reading: Reading

    @property
    def items(self) -> Items:
        return self.reading.items


def read_range(
    data: Rows | None,
    settings: Mapping[str, Setting],
    schema: Schema = PLAN,
    *,
    spare: bool = False,
    may_be_empty: bool = False,
) -> Range:
    """Read a table or a block. `InputError` is for a fault that is not one item's own.

    With `spare`, one more item follows the last: a blank one, which has only the settings.
    """
    layout = find_layout(data or (), schema.labels, named_columns(settings))
    if not (layout.records or may_be_empty):
        raise InputError("The data has a header row, but no items below it.")
    reader = Reader(layout.headings, settings, schema, layout.is_block)
    reader.refuse_unreadable_settings()
    reading = reader.read(lambda at: layout.column(at) + [None] * spare, len(layout.records) + spare)
    reading.items.faults.error(np.array(layout.overlong, dtype=np.intp), "overlong_row", _OVERLONG)
    for row, label, name in stray_inputs(data or (), layout, schema.labels):
        if name not in settings:
            text = f"{quoted(label)} in row {row + 1} is outside the table, and was not read. Give it in the settings."
            reading.items.notes.warn(np.isnan(reading.items.column(name)), "input_outside_table", text)
    return Range(layout, reading)


def read_columns(
    columns: Iterable[tuple[Any, Any]], settings: Mapping[str, Setting], schema: Schema = PLAN, spare: bool = False
) -> Reading:
    """Read labelled columns, and settings that serve the items with no value of their own.

    Each value is a scalar or has one dimension.
    """
    labelled = [(as_text(label), value) for label, value in columns]
    cells = [as_cells(label, value) for label, value in labelled]
    lengths = [(label, len(column)) for (label, _), column in zip(labelled, cells, strict=True)]
    count = common_length([*lengths, *((setting.label, _length(setting.value)) for setting in settings.values())])
    if spare:
        cells = [[*repeated(column, count), None] for column in cells]
        settings = {
            name: setting if _length(setting.value) == 1 else setting._replace(value=[*setting.value, None])
            for name, setting in settings.items()
        }
    reader = Reader(tuple(Heading(label) for label, _ in labelled), settings, schema)
    return reader.read(lambda at: repeated(cells[at], count + spare), count + spare)


def _length(value: Any) -> int:
    return 1 if isinstance(value, str) else len(value)
