"""Which rows below a header are records, and which are blank, totals or notes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import isclose
from operator import itemgetter

from xlinv.tables.text.numbers import Marks, UnreadableError, decimal_marks, looks_numeric, parse_number
from xlinv.tables.text.values import Cell, Rows, as_text, is_blank

_TOTAL = r"(?:grand |sub[- ]?)?totals?|sum|summe|gesamt(?:summe)?|totaal|totale|average"
_TOTAL_STEMS = ("tota", "sum", "gesamt", "average", "avg", "mean")
_AVERAGE = re.compile(r"\W*(?:averages?|avg|mean)\W*", re.IGNORECASE)
_TOTAL_ALONE = re.compile(rf"\W*(?:{_TOTAL})\W*(?:\(.*\)\W*)?", re.IGNORECASE)
_TOTAL_AMONG = re.compile(rf"\W*(?:{_TOTAL})\b|.*\b(?:sub)?total\W*$", re.IGNORECASE)
_PROSE = re.compile(r"[#*`(]\D|(?:notes?|source|exported|printed|generated)\b|.*(?:: |[:.]$)|(?:\S+\s+){6}", re.I)
_SAMPLE = 1000

Row = Sequence[Cell]


def is_empty(row: Row) -> bool:
    return row.count(None) == len(row) or all(map(is_blank, row))


@dataclass
class Records:
    """Sorts the rows of a table. In doubt a row is a record, as one that can't be read gets a message."""

    header: Row
    figures: list[int]
    """The columns that hold the inputs' numbers."""
    names: list[int]
    """The columns that hold the items' names."""
    records: list[Row] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    skipped: dict[int, str] = field(default_factory=dict)
    overlong: list[int] = field(default_factory=list)
    _since_break: int = 0
    _marks: Marks = frozenset(".")
    _running_sums: dict[int, list[tuple[float, int]]] = field(default_factory=dict)

    def collect(self, rows: Rows, first: int) -> None:
        """Sort the rows from `first` on. Only those that look unusual are examined one by one."""
        end = next((at + 1 for at in range(len(rows) - 1, first - 1, -1) if not is_empty(rows[at])), first)
        width, body = len(self.header), list(rows[first:end])
        lengths = set(map(len, body))
        if min(lengths, default=width) < width:
            body = [row if len(row) >= width else [*row, *[None] * (width - len(row))] for row in body]
        last = next((at for at in range(len(body) - 1, -1, -1) if self._has_figures(body[at])), -1)
        if decimal_marks(row[column] for row in body[:_SAMPLE] for column in self.figures) == {","}:
            self._marks = frozenset(",")

        kept = 0
        for at in sorted({*self._unusual(body), *range(max(last, 0), len(body))}):
            self._keep(body, kept, at, first)
            kept = at
            what = "" if is_empty(body[at]) else self._what_else(body[at], first + at, first + last)
            if what is not None:
                kept, self._since_break = at + 1, len(self.records)
                self.skipped |= {first + at: what} if what else {}
        self._keep(body, kept, len(body), first)
        if max(lengths, default=width) > width:
            self._find_overlong(width)

    def _keep(self, body: list[Row], start: int, stop: int, first: int) -> None:
        self.records += body[start:stop]
        self.rows += range(first + start, first + stop)

    def _unusual(self, body: list[Row]) -> Iterator[int]:
        """The rows with a gap or a label in their first or last figure, or a word like "total" at their start."""
        for column in {self.figures[0], self.figures[-1]}:
            label, cells = self.header[column], enumerate(map(itemgetter(column), body))
            yield from (at for at, cell in cells if (type(cell) is not float or cell != cell) and _is_gap(cell, label))
        leftmost = next((column for column, cell in enumerate(self.header) if not is_blank(cell)), 0)
        for column in {0, leftmost, *self.names}:
            texts = [cell if isinstance(cell, str) else "" for cell in map(itemgetter(column), body)]
            together = "".join(texts).lower()
            for stem in _TOTAL_STEMS:
                if stem in together:
                    yield from (at for at, text in enumerate(texts) if stem in text.lower())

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
        sparse = 2 * given <= self._given(self.records[-1] if self.records else row)
        if any(map(_TOTAL_ALONE.fullmatch, texts)) and (at >= last or sparse or self._sums_in(row)):
            return "a total"
        if may_be_total and self._sums_in(row) > (0 if sparse or not named else given // 2):
            return "a total"
        if has_figures:
            return None
        if not named and not given:
            return "a note"
        if given > 1 or (given and (named or len(self.figures) == 1) and at <= last):
            return None
        set_apart = at > last and bool(self.rows) and self.rows[-1] < at - 1
        lone = sum(not is_blank(cell) for cell in row) == 1 and not named and len(self.figures) > 1
        text = next((as_text(cell) for cell in row if isinstance(cell, str) and not is_blank(cell)), "")
        return "a note" if set_apart or lone or (not (named and given) and _PROSE.match(text)) else None

    def _given(self, row: Row) -> int:
        return sum(not is_blank(row[column]) for column in self.figures)

    def _sums_in(self, row: Row) -> int:
        """How many figures of a row are the sums of those above, since the top or since the last break."""
        return sum(self._is_sum(total, column) for column in self.figures if (total := self._number(row[column])))

    def _is_sum(self, total: float, column: int) -> bool:
        running = self._running_sums.setdefault(column, [(0.0, 0)])
        for record in self.records[len(running) - 1 :]:
            number = self._number(record[column])
            running.append((running[-1][0] + number, running[-1][1] + bool(number)))
        whole, count = running[-1]
        return any(
            count - earlier > 1 and isclose(whole - before, total, rel_tol=1e-6)
            for before, earlier in (running[0], running[self._since_break])
        )

    def _number(self, cell: Cell) -> float:
        try:
            return cell if isinstance(cell, float) and cell == cell else parse_number(as_text(cell), self._marks)[0]
        except UnreadableError:
            return 0.0

    def _find_overlong(self, width: int) -> None:
        usual = max(width, Counter(map(len, self.records[:_SAMPLE])).most_common(1)[0][0]) if self.records else width
        self.overlong = [
            at
            for at, row in enumerate(self.records)
            if len(row) > width and (not is_empty(row[width:]) or (len(row) > usual and _is_split(row)))
        ]


def _is_gap(cell: Cell, label: Cell) -> bool:
    return cell == label or is_blank(cell)


def _is_split(row: Row) -> bool:
    return re.search(r"\d,\d+,", ",".join(map(as_text, row))) is not None
