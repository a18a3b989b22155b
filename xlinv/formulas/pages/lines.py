"""A result's rows, read back from its cells."""

from datetime import date, timedelta
from typing import Any

import numpy as np

from xlinv.errors import InputError
from xlinv.model.dates import spoken
from xlinv.model.names import StoreItem
from xlinv.tables.text.values import Cell, CellError, Rows, as_text, is_blank

Page = list[list[Cell]]

DAY_ZERO = date(1899, 12, 30)


class Line(dict[str, Any]):
    """One row, by the names of its outputs. A blank or an error is `None`, and a date is a `date`."""

    def __missing__(self, name: str) -> Any:
        raise InputError(f"This page needs the output {name}. Add it to the formula that gives the result.")

    @property
    def name(self) -> Cell:
        """The item, after its store if it has one."""
        item: Cell = self["item"]
        return item if self.get("store") is None else str(StoreItem(self["store"], item))


def lines_of(result: Rows) -> list[Line]:
    names = [as_text(label).lower().replace(" ", "_") for label in (result[0] if result else ())]
    rows = ([*row, *[None] * len(names)][: len(names)] for row in result[1:])  # A file's rows may differ in length.
    columns = [
        list(map(as_day if name.endswith("date") or name in ("last_counted", "until") else _value, cells))
        for name, cells in zip(names, zip(*rows, strict=True), strict=False)
    ]
    return [Line(zip(names, row, strict=True)) for row in zip(*columns, strict=True) if row.count(None) < len(row)]


def _value(cell: Cell) -> Cell:
    return None if cell == "" or isinstance(cell, CellError) else cell


def as_day(cell: Cell) -> date | None:
    """Of a date, or of the number that a workbook holds for it."""
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day)
    is_serial = isinstance(cell, float | int) and not is_blank(cell) and 1 <= cell <= (date.max - DAY_ZERO).days
    return DAY_ZERO + timedelta(int(cell)) if is_serial else None  # type: ignore[arg-type]


def in_words(day: date) -> str:
    return str(spoken(np.array([day.toordinal()]), np.zeros(1, np.intp))[0])


def total(lines: list[Line], name: str) -> float:
    return float(sum(line[name] or 0 for line in lines))


def morning_of(lines: list[Line]) -> date | None:
    """The first order date. A store that is closed on that day has a later one."""
    return min((line["order_date"] for line in lines if line["order_date"]), default=None)


def due(lines: list[Line]) -> list[Line]:
    """What is to be ordered this morning."""
    morning = morning_of(lines)
    return [line for line in lines if (line["order_quantity"] or 0) > 0 and line["order_date"] == morning]
