"""Which rows below a header are records, and which are blank, totals or notes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isclose, isfinite
from operator import itemgetter

import numpy as np

from xlinv.model.arrays import Floats, Index, Mask
from xlinv.tables.text.coded import Coded, Grid, column_of, lengths, maybe_filled, padded, rows_at, rows_where
from xlinv.tables.text.dates import is_date
from xlinv.tables.text.numbers import Marks, UnreadableError, decimal_marks, looks_numeric, parse_number
from xlinv.tables.text.values import Cell, Rows, as_text, is_blank
from xlinv.tables.vocabulary import entries, pattern

_TOTAL = pattern("total").pattern
_TOTAL_STEMS = frozenset(entries("words", "total_stems"))
_AVERAGE = re.compile(r"\W*(?:averages?|avg|mean)\W*", re.IGNORECASE)
_TOTAL_ALONE = re.compile(rf"\W*(?:{_TOTAL})\W*(?:\(.*\)\W*)?", re.IGNORECASE)
_TOTAL_AMONG = re.compile(rf"\W*(?:{_TOTAL})\b|.*\b(?:sub)?total\W*$", re.IGNORECASE)
_PROSE = re.compile(r"#[#\s]|[*`(]\D|(?:notes?|source|exported|printed|generated)\b|.*(?:: |[:.]$)|(?:\S+\s+){6}", re.I)
_PLAIN_NUMBER = re.compile(r"[-$£€]{0,2}\d+(?:[.,]\d+)?")
_SAMPLE = 1000  # Rows, by which a table's decimal mark and width are judged.

Row = Sequence[Cell]


def is_empty(row: Row) -> bool:
    return row.count(None) == len(row) or all(map(is_blank, row))


def names_a_total(cell: Cell, *, among_words: bool = False) -> bool:
    """Whether a cell says "Total" or the like and no more, or with `among_words` also "Dairy total"."""
    return isinstance(cell, str) and bool(_TOTAL_ALONE.fullmatch(cell) or (among_words and _TOTAL_AMONG.match(cell)))


@dataclass
class Records:
    """Sorts the rows of a table. In doubt a row is a record, as one that can't be read gets a message."""

    header: Row
    figures: list[int]
    """The columns that hold the inputs' numbers."""
    names: list[int]
    """The columns that hold the items' names."""
    dates: Sequence[int] = ()
    """The columns in which a date is enough to make a record, as for a day that is still to come."""
    records: Rows = ()
    rows: Sequence[int] = ()
    skipped: dict[int, str] = field(default_factory=dict)
    overlong: list[int] = field(default_factory=list)
    _body: Rows = ()
    _columns: dict[int, Coded] = field(default_factory=dict)
    _left_out: list[int] = field(default_factory=list)
    _latest: int | None = None
    """The last record so far."""
    _marks: Marks = frozenset(".")
    _sums: dict[int, "_Sums"] = field(default_factory=dict)

    def collect(self, rows: Rows, first: int) -> None:
        """Sort the rows from `first` on. Only those that look unusual are examined one by one."""
        end = next((at + 1 for at in reversed(maybe_filled(rows)) if not is_empty(rows[at])), first)
        self._body = body = padded(rows[first:end], len(self.header))
        last = next((at for at in reversed(maybe_filled(body)) if self._has_figures(body[at])), -1)
        if decimal_marks(row[column] for row in body[:_SAMPLE] for column in self.figures) == {","}:
            self._marks = frozenset(",")

        unusual = self._unusual()
        unusual[max(last, 0) :] = True
        empty = body.are_empty if isinstance(body, Grid) else np.zeros_like(unusual)
        for at in np.flatnonzero(unusual | empty).tolist():
            if at and self._left_out[-1:] != [at - 1]:
                self._latest = at - 1
            row = () if empty[at] else body[at]
            what = "" if is_empty(row) else self._what_else(row, at, last)
            if what is not None:
                self._left_out.append(at)
                self.skipped |= {first + at: what} if what else {}
        kept = np.delete(np.arange(len(body)), self._left_out)
        self.records = rows_at(body, kept)
        self.rows = (first + kept).tolist() if self._left_out else range(first, first + kept.size)
        self._find_overlong(len(self.header))

    def _column(self, at: int) -> Coded:
        if at not in self._columns:
            self._columns[at] = column_of(self._body, at)
        return self._columns[at]

    def _unusual(self) -> Mask:
        """The rows with a gap or a label in their first or last figure, or a word like "total" at their start."""
        found = self._gaps(self.figures[0]) | self._gaps(self.figures[-1])
        if found.sum() > _SAMPLE:
            # A column that is mostly blank must not make every row unusual.
            has_number = np.any([self._column(at).where(_is_plain_number) for at in self.figures], axis=0)
            found &= ~has_number | self._column(0).where(is_blank)
        leftmost = next((column for column, cell in enumerate(self.header) if not is_blank(cell)), 0)
        for at in {0, leftmost, *self.names}:
            cells = self._column(at).distinct if isinstance(self._body, Grid) else map(itemgetter(at), self._body)
            together = "".join([cell for cell in cells if isinstance(cell, str)]).lower()
            if any(stem in together for stem in _TOTAL_STEMS):
                found |= self._column(at).where(_may_be_total)
        return found

    def _gaps(self, at: int) -> Mask:
        label = self.header[at]
        if isinstance(self._body, Grid) and label not in self._column(at).distinct:
            return self._column(at).where(is_blank)
        return rows_where(self._body, at, lambda cell: cell == label or is_blank(cell))

    def _has_figures(self, row: Row) -> bool:
        return any(looks_numeric(row[column]) for column in self.figures)

    def _what_else(self, row: Row, at: int, last: int) -> str | None:
        """What a row is, if it is not a record. `last` is the last row with a number."""
        has_figures = self._has_figures(row)
        if not has_figures and all(row[column] == self.header[column] for column in self.figures):
            return "the header again"
        named = any(not is_blank(row[column]) for column in self.names)
        leading = next(column for column, cell in enumerate(row) if not is_blank(cell))
        texts = [cell for column in {leading, *self.names} if isinstance(cell := row[column], str)]
        if any(map(_AVERAGE.fullmatch, texts)):
            return "a total"  # it has every figure of an item, and no sum to give it away
        # "Dairy total" is a total if it adds up, but "Colgate Total" is an item.
        may_be_total = any(map(_TOTAL_AMONG.match, texts)) or (bool(self.names) and not named and at == last)
        if has_figures and not may_be_total:
            return None

        given = self._given(row)
        sparse = 2 * given <= self._given(row if self._latest is None else self._body[self._latest])
        if any(map(_TOTAL_ALONE.fullmatch, texts)) and (at >= last or sparse or self._sums_in(at)):
            return "a total"
        if may_be_total and self._sums_in(at) > (0 if sparse or not named else given // 2):
            return "a total"
        if has_figures or any(is_date(row[column]) for column in self.dates):
            return None
        if not named and not given:
            return "a note"
        if given > 1 or (given and (named or len(self.figures) == 1) and at <= last):
            return None
        set_apart = at > last and self._latest is not None and self._latest < at - 1
        if named and last < 0 and not set_apart:
            return None  # In a list that has only names so far, an odd one is no sign of a note.
        lone = sum(not is_blank(cell) for cell in row) == 1 and not named and len(self.figures) > 1
        text = next((as_text(cell) for cell in row if isinstance(cell, str) and not is_blank(cell)), "")
        return "a note" if set_apart or lone or (not (named and given) and _PROSE.match(text)) else None

    def _given(self, row: Row) -> int:
        return sum(not is_blank(row[column]) for column in self.figures)

    def _sums_in(self, at: int) -> int:
        """How many figures of a row are the sums of those above, since the top or since the last break."""
        for column in set(self.figures) - set(self._sums):
            cells = self._column(column)
            self._sums[column] = _Sums(np.array(list(map(self._number, cells.distinct)))[cells.codes])
        return sum(self._sums[column].adds_up(at, self._left_out) for column in self.figures)

    def _number(self, cell: Cell) -> float:
        try:
            return cell if isinstance(cell, float) and isfinite(cell) else parse_number(as_text(cell), self._marks)[0]
        except UnreadableError:
            return 0.0

    def _find_overlong(self, width: int) -> None:
        sizes: Index = lengths(self.records)
        if sizes.max(initial=0) <= width:
            return
        usual = max(width, Counter(sizes[:_SAMPLE].tolist()).most_common(1)[0][0])
        longer = np.flatnonzero(sizes > width).tolist()
        self.overlong = [
            at
            for at, row in zip(longer, map(self.records.__getitem__, longer), strict=True)
            if not is_empty(row[width:]) or (len(row) > usual and _is_split(row))
        ]


class _Sums:
    """The running sum of a column, and the running count of its numbers."""

    def __init__(self, numbers: Floats) -> None:
        self._numbers = numbers
        with np.errstate(all="ignore"):
            self._above = np.vstack([[0, 0], np.column_stack([numbers, numbers != 0]).cumsum(axis=0)])
        self._left_out, self._counted = np.zeros(2), 0

    def adds_up(self, at: int, left_out: list[int]) -> bool:
        """Whether a row's number is the sum of two or more records: all above it, or those since the last break."""
        with np.errstate(all="ignore"):
            for row in left_out[self._counted :]:
                self._left_out += self._numbers[row], self._numbers[row] != 0
            self._counted = len(left_out)
            before = (self._left_out, self._above[left_out[-1] + 1 if left_out else 0])
            sums = [self._above[at] - earlier for earlier in before]
        own = self._numbers[at]
        return bool(own) and any(count > 1 and isclose(total, own, rel_tol=1e-6) for total, count in sums)


def _is_plain_number(cell: Cell) -> bool:
    return bool(_PLAIN_NUMBER.fullmatch(cell)) if isinstance(cell, str) else type(cell) in (int, float) and cell == cell


def _may_be_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL_AMONG.match(cell) or _AVERAGE.fullmatch(cell))


def _is_split(row: Row) -> bool:
    return re.search(r"\d,\d+,", ",".join(map(as_text, row))) is not None
