"""Sentences about items, put into words only when somebody reads them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Column, Index, Mask
from xlinv.wording import LONGEST_MESSAGE, brief


class _Entry(NamedTuple):
    rows: Index
    text: str
    fields: dict[str, Column]


@dataclass
class Messages:
    _entries: list[_Entry] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self._entries)

    def add(self, where: Mask | Index, text: str, **fields: Column) -> None:
        """Say `text` of some rows.

        With `fields`, each a column over all rows, `text` is a format string. Without them it stands as it is,
        so it may quote what a user typed.
        """
        rows = where.nonzero()[0] if where.dtype == np.bool_ else np.asarray(where, dtype=np.intp)
        if rows.size:
            self._entries.append(_Entry(rows, text, {name: column[rows] for name, column in fields.items()}))

    def extend(self, other: Messages, rows: Index | int = 0) -> None:
        """Take over the messages of a part, whose rows are `rows` here, or start at that offset."""
        for entry in other._entries:
            moved = entry.rows + rows if isinstance(rows, int) else rows[entry.rows]
            self._entries.append(entry._replace(rows=moved))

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
                fields = {name: column[source] for name, column in entry.fields.items()}
                taken._entries.append(_Entry(order[first[source] + nth_copy], entry.text, fields))
        return taken

    def only(self, kept: Mask) -> Messages:
        """The messages of some rows, numbered as before."""
        found = Messages()
        for rows, text, fields in self._entries:
            keep = kept[rows]
            if keep.any():
                found._entries.append(_Entry(rows[keep], text, {name: c[keep] for name, c in fields.items()}))
        return found

    def split(self, *starts: str) -> tuple[Messages, Messages]:
        """The messages that start in one of these ways, and the others."""
        return (
            Messages([entry for entry in self._entries if entry.text.startswith(starts)]),
            Messages([entry for entry in self._entries if not entry.text.startswith(starts)]),
        )

    def lead_with(self, other: Messages) -> None:
        """Put the messages of the same rows before these."""
        self._entries[:0] = other._entries

    def mask(self, count: int) -> Mask:
        """Which of `count` rows have a message."""
        found = np.zeros(count, dtype=np.bool_)
        for entry in self._entries:
            found[entry.rows] = True
        return found

    def render(self, count: int) -> Column:
        """Each row's sentences as one string, empty where there are none."""
        texts = np.empty(count, dtype=object)
        texts.fill("")
        said = np.zeros(count, dtype=np.bool_)
        for rows, text, fields in self._entries:
            sentences, follows = _sentences(text, fields, rows.size), said[rows]
            if follows.any():
                sentences[follows] = texts[rows[follows]] + " " + sentences[follows]
            texts[rows], said[rows] = sentences, True
        return texts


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
