"""Each item's status and messages, as they build up, and the table that they end in."""

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Column, Index, Mask, Table
from xlinv.model.items import Items
from xlinv.model.messages import Messages, Severity
from xlinv.model.outputs import Output, Status

_STATUS_NAMES = np.array([status.name.lower() for status in Status], dtype=object)


class Verdicts:
    """An item is open until it is refused. A refused one shows only its first cause, and how its inputs were read."""

    def __init__(self, items: Items) -> None:
        self.is_open: Mask = np.ones(items.count, dtype=np.bool_)
        self.messages = Messages()
        self._items, self._refusal = items, np.full(items.count, Status.INVALID)
        self.refuse_all(items.faults)

    def refuse(self, where: Mask, code: str, text: str, status: Status = Status.INVALID, **fields: Column) -> None:
        cause = Messages()
        cause.error(where, code, text, **fields)
        self.refuse_all(cause, status)

    def refuse_all(self, causes: Messages, status: Status = Status.INVALID) -> None:
        refused = causes.mask(self._items.count) & self.is_open
        self.messages.extend(Messages([cause._replace(severity=Severity.ERROR) for cause in causes.only(refused)]))
        self._refusal[refused] = status
        self.is_open &= ~refused

    def scatter(self, figures: Table, rows: Index) -> Table:
        """Figures of the items at `rows` as columns of all items, blank for those that have been refused."""
        columns = {name: np.full(self._items.count, np.nan) for name in figures}
        for name, values in figures.items():
            columns[name][rows] = np.where(self.is_open[rows], values.ravel(), np.nan)
        return columns

    def statuses(self, status: Column | Status) -> Column:
        """Each item's, where those that are still open have `status`."""
        return np.where(self.is_open, status, self._refusal).astype(np.int8)

    def shown(self) -> Messages:
        shown = self.messages.only(self.is_open)
        shown.extend(
            Messages([entry for entry in self.messages if entry.severity is Severity.ERROR]).only(~self.is_open)
        )
        return shown

    def table(self, outputs: dict[str, Output], status: Column | Status, columns: Table) -> Table:
        """The result, in which the items that are still open have `status`."""
        shown = self.shown()
        shown.extend(self._items.notes)
        columns = columns | shown.columns(self._items.count)
        columns["status"] = _STATUS_NAMES[self.statuses(status)]
        if self._items.names is not None:
            columns["item"] = self._items.names
        return {name: columns[name] for name in outputs if name in columns}


def within_limit(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"There are {count:,} {what}, and the limit is {most:,}. Do them in parts.")
