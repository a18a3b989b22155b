"""Each item's status and message, as they build up, and the table that they end in."""

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Column, Floats, Index, Mask, Table
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import Output


class Verdicts:
    """An item is open until it is refused. A refused one keeps only the cause, and how its inputs were read."""

    def __init__(self, items: Items) -> None:
        self.count = items.count
        self.status: Column = np.full(items.count, "", dtype=object)
        self.is_open: Mask = np.ones(items.count, dtype=np.bool_)
        self.warnings, self.reasons, self.notes = Messages(), Messages(), Messages()
        self._items, self._causes = items, Messages()
        self.refuse_all(items.faults)

    def refuse(self, where: Mask, text: str, status: str = "invalid", **fields: Column) -> None:
        cause = Messages()
        cause.add(where, text, **fields)
        self.refuse_all(cause, status)

    def refuse_all(self, causes: Messages, status: str = "invalid") -> None:
        refused = causes.mask(self.count) & self.is_open
        self._causes.extend(causes.only(refused))
        self.status[refused] = status
        self.is_open &= ~refused

    @property
    def open_rows(self) -> Index:
        return np.flatnonzero(self.is_open)

    def spread(self, values: Column, rows: Index, blank: object = np.nan) -> Column:
        """Figures of some items, as a column of all."""
        column = np.full(self.count, blank, dtype=values.dtype)
        column[rows] = values
        return column

    def table(self, outputs: dict[str, Output], results: Table, given: Table | None = None) -> Table:
        """`results` are blank for the items that were refused."""
        messages = Messages()
        messages.extend(self._causes)
        for part in (self.warnings, self.reasons, self.notes):
            messages.extend(part.only(self.is_open))
        messages.extend(self._items.notes)
        columns = {name: np.where(self.is_open, column, np.nan) for name, column in results.items()} | (given or {})
        columns |= {"status": self.status} | messages.columns(self.count)
        if self._items.names is not None:
            columns["item"] = self._items.names
        return {name: columns[name] for name in outputs if name in columns}


def within_limit(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"There are {count:,} {what}, and the limit is {most:,}. Do them in parts.")


def in_units(quantity: Floats) -> Column:
    """Quantities as a person would say them: 1,240 or 12 or 2.5 or 0.04."""
    texts = [f"{units:,.0f}" if units >= 9.95 else f"{units:.2g}" for units in np.round(quantity, 3).tolist()]
    return np.array(texts, dtype=object)


def in_days(days: Column) -> Column:
    return np.array([f"{number:,.0f} day{'s' * (number != 1)}" for number in days.tolist()], dtype=object)
