"""Sentences about items, each with a code and a severity, put into words only when somebody reads them.

Logic reads the code or the severity, and never the sentence. A row's sentences are shown gravest first, and otherwise
in the order in which they were said.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlinv.model.arrays import Column, Index, Mask, Table
from xlinv.wording import LONGEST_MESSAGE, brief


class Severity(IntEnum):
    NOTE = 1
    """Routine: how something was read or decided. Nobody has to act on it."""
    WARNING = 2
    """A figure may be wrong, or the advice unsafe to follow, so a person should look. Sound data gets none."""
    ERROR = 3
    """Why there is no result."""


SEVERITY_NAMES = np.array(["", *(severity.name.lower() for severity in Severity)], dtype=object)
"""By severity, as the output `severity` gives it. A row with no message has 0."""


class Code(StrEnum):
    """The codes that logic in another package reads. Any other message names its code where it is said."""

    FROM_FIT = "from_fit"
    NOT_USED = "not_used"
    READ_AS_YEARS = "read_as_years"
    DOUBTFUL_PRICE = "doubtful_price"
    DOUBTFUL_SALES = "doubtful_sales"
    INFLUENTIAL_ROW = "influential_row"
    ONLY_CUTS = "only_cuts"
    COST_NOT_LISTED = "cost_not_listed"


LEAD_INS: dict[str, str] = {
    Code.DOUBTFUL_PRICE: "Check today's price",
    Code.DOUBTFUL_SALES: "Check the sales",
    Code.INFLUENTIAL_ROW: "Check row",
    Code.ONLY_CUTS: "Only temporary cuts",
    Code.COST_NOT_LISTED: "Add it to the items",
}
"""How the warnings with these codes begin, which is how a code survives in a cell: see `model.marked_text`."""


class Entry(NamedTuple):
    """One sentence about some rows."""

    rows: Index
    severity: Severity
    code: str
    text: str
    fields: dict[str, Column]
    """The values for the `text`, one for each of `rows`."""

    def sentences(self) -> Column:
        return _sentences(self.text, self.fields, self.rows.size)

    def of(self, places: Index | Mask, rows: Index) -> Entry:
        """The sentence about those of its rows that are at `places`, which are now numbered `rows`."""
        return self._replace(rows=rows, fields={name: column[places] for name, column in self.fields.items()})


@dataclass
class Messages:
    _entries: list[Entry] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self._entries)

    def __iter__(self) -> Iterator[Entry]:
        """The entries in the order in which they are shown."""
        return iter(sorted(self._entries, key=lambda entry: -entry.severity))

    def say(self, where: Mask | Index, severity: Severity, code: str, text: str, /, **fields: Column) -> None:
        """Say `text` of some rows. `code` names the cause in a few words of snake case.

        With `fields`, each a column over all rows, `text` is a format string. Without them it stands as it is,
        so it may quote what a user typed.
        """
        rows = where.nonzero()[0] if where.dtype == np.bool_ else np.asarray(where, dtype=np.intp)
        if rows.size and text:
            if not text.startswith(LEAD_INS.get(code, "")):
                text = f"{LEAD_INS[code]}: {text}"
            self._entries.append(Entry(rows, severity, code, text, {name: c[rows] for name, c in fields.items()}))

    def error(self, where: Mask | Index, code: str, text: str, /, **fields: Column) -> None:
        self.say(where, Severity.ERROR, code, text, **fields)

    def warn(self, where: Mask | Index, code: str, text: str, /, **fields: Column) -> None:
        self.say(where, Severity.WARNING, code, text, **fields)

    def note(self, where: Mask | Index, code: str, text: str, /, **fields: Column) -> None:
        self.say(where, Severity.NOTE, code, text, **fields)

    def warn_or_note(self, where: Mask, is_grave: Mask, code: str, text: str, /, **fields: Column) -> None:
        """A warning for the rows where the matter `is_grave`, and the same words as a note for the others."""
        self.warn(where & is_grave, code, text, **fields)
        self.note(where & ~is_grave, code, text, **fields)

    def extend(self, other: Messages, rows: Index | int = 0) -> None:
        """Take over the messages of a part, whose rows are `rows` here, or start at that offset."""
        for entry in other._entries:
            moved = entry.rows + rows if isinstance(rows, int) else rows[entry.rows]
            self._entries.append(entry._replace(rows=moved))

    def lead_with(self, other: Messages) -> None:
        """Put the messages of the same rows before those of their severity here."""
        self._entries[:0] = other._entries

    def take(self, rows: Index) -> Messages:
        """The messages of `rows`, which may repeat, numbered by their place in it."""
        taken = Messages()
        order = np.argsort(rows, kind="stable") if self._entries else rows
        in_order = rows[order] if self._entries else rows
        for entry in self._entries:
            first = np.searchsorted(in_order, entry.rows)
            copies = np.searchsorted(in_order, entry.rows, side="right") - first
            source = np.repeat(np.arange(entry.rows.size), copies)
            if source.size:
                nth_copy = np.arange(source.size) - (np.cumsum(copies) - copies)[source]
                taken._entries.append(entry.of(source, order[first[source] + nth_copy]))
        return taken

    def only(self, kept: Mask) -> Messages:
        """The messages of some rows, numbered as before."""
        found = Messages()
        for entry in self._entries:
            keep = kept[entry.rows]
            if keep.any():
                found._entries.append(entry.of(keep, entry.rows[keep]))
        return found

    def having(self, *codes: str) -> Messages:
        return Messages([entry for entry in self._entries if entry.code in codes])

    def without(self, *codes: str) -> Messages:
        return Messages([entry for entry in self._entries if entry.code not in codes])

    def at_most(self, severity: Severity) -> Messages:
        """The same sentences, none graver than `severity`: for an error in a cell that the answer does not need."""
        return Messages([entry._replace(severity=min(entry.severity, severity)) for entry in self._entries])

    def mask(self, count: int) -> Mask:
        """Which of `count` rows have a message."""
        return self.severity(count) > 0

    def severity(self, count: int) -> NDArray[np.int8]:
        """That of each row's gravest message, or 0."""
        gravest = np.zeros(count, dtype=np.int8)
        for entry in sorted(self._entries, key=lambda entry: entry.severity):
            gravest[entry.rows] = entry.severity
        return gravest

    def render(self, count: int) -> Column:
        """Each row's sentences as one string, empty where there are none."""
        texts = np.empty(count, dtype=object)
        texts.fill("")
        said = np.zeros(count, dtype=np.bool_)
        for entry in self:
            sentences, follows = entry.sentences(), said[entry.rows]
            if follows.any():
                sentences[follows] = texts[entry.rows[follows]] + " " + sentences[follows]
            texts[entry.rows], said[entry.rows] = sentences, True
        return texts

    def columns(self, count: int, details: str = "") -> Table:
        """The outputs `message` and `severity`. `details` names the formula that has what a cell has no room for."""
        texts, severity = self.render(count), self.severity(count)
        if self:
            texts[severity > 0] = kept_brief(texts[severity > 0], details)
        return {"message": texts, "severity": SEVERITY_NAMES[severity]}


def _sentences(text: str, fields: dict[str, Column], count: int) -> Column:
    sentences = np.empty(count, dtype=object)
    if not fields:
        sentences.fill(text)
        return sentences
    fill, (first, *others) = _by_position(text, fields).format, fields.values()
    if others or first.dtype.kind != "i":
        sentences[:] = list(map(fill, *(column.tolist() for column in fields.values())))
        return sentences
    # Whole numbers repeat, and putting one into words takes longer than planning an item.
    distinct, position = np.unique(first, return_inverse=True)
    return np.array(list(map(fill, distinct.tolist())), dtype=object)[position]


def kept_brief(texts: Column, details: str = "") -> Column:
    """A column of messages, each cut to what a cell shows. `details` names the formula that has the rest."""
    if max(map(len, texts), default=0) <= LONGEST_MESSAGE:
        return texts
    return np.array([brief(text, details) for text in texts], dtype=object)


def _by_position(text: str, names: Iterable[str]) -> str:
    """A format string with numbered fields for its named ones, which fills twice as fast."""
    positions = {name: position for position, name in enumerate(names)}
    return re.sub(r"\{\{|\{(\w+)", lambda field: f"{{{positions[field[1]]}" if field[1] else field[0], text)
