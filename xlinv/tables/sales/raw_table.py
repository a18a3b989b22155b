"""A history's columns while they are read, with what there is to say about them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import filterfalse, islice

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Floats, Index
from xlinv.model.inputs import Input
from xlinv.model.messages import Messages, Severity
from xlinv.tables.layout.columns import is_nothing, read_column
from xlinv.tables.layout.header import Files, Heading
from xlinv.tables.layout.settings import Setting, choice, find_column
from xlinv.tables.sales.labels import (
    HISTORY,
    MEND_CONTROLS,
    column_names,
    is_yes,
    likeliest_store_column,
    names_outlets,
)
from xlinv.tables.text.coded import Coded, coded
from xlinv.tables.text.numbers import NO_MARKS, Marks, decimal_marks, looks_numeric
from xlinv.tables.text.units import NO_UNIT, Unit
from xlinv.tables.text.values import quoted

_MONEY = ("price", "revenue", "gross_sales", "discount", "unit_cost")
_SAMPLE = 200  # Distinct cells, by which the kind of a column is judged.
_LARGEST = 1e18  # Beyond any shop in any currency, and its square still fits in single precision.


@dataclass
class HistoryTable:
    headings: tuple[Heading, ...]
    column: Callable[[int], Coded]
    rows: Index
    """Where each record is in what the user gave, counted from 0."""
    settings: Mapping[str, Setting]
    faults: Messages = field(default_factory=Messages)
    """By record."""
    notes: Messages = field(default_factory=Messages)
    """The warnings and notes on the table as a whole, held as those of one row. Every item gets them."""
    marks: Marks = NO_MARKS
    known: dict[int, Coded] = field(default_factory=dict)
    """The columns that have been looked at. An export has dozens that nobody needs."""
    money_faults: Messages = field(default_factory=Messages)
    """By record: those of the prices, takings and costs."""
    files: Files | None = None
    cell_measures: dict[int, Coded] = field(default_factory=dict)
    """By column, where any of its numbers was written with a measure, as "950 g" is: that of each record."""

    def place(self, record: int) -> str:
        """Where a record is, as a message says it."""
        file = f" of {quoted(self.files.names[self.files.of_record[record]])}" if self.files else ""
        return f"row {self.rows[record] + 1}{file}"

    def say(self, severity: Severity, code: str, text: str) -> None:
        """Say something of the whole table, once."""
        if all(entry.text != text for entry in self.notes):
            self.notes.say(np.zeros(1, dtype=np.intp), severity, code, text)

    def warn(self, code: str, text: str) -> None:
        self.say(Severity.WARNING, code, text)

    def note(self, code: str, text: str) -> None:
        self.say(Severity.NOTE, code, text)

    def cells(self, at: int) -> Coded:
        if at not in self.known:
            self.known[at] = self.column(at)
        return self.known[at]

    def label(self, at: int) -> str:
        return self.headings[at].label

    def choice(self, name: str) -> str | None:
        return choice(self.settings, HISTORY.inputs[name])

    def is_set(self, name: str) -> bool:
        return name in self.settings and is_yes(HISTORY.inputs[name], self.settings[name].value)

    def store_column(self) -> int | None:
        """That of a chain's stores: as the settings say, or by its label."""
        labels = [heading.label for heading in self.headings]
        found = self.named("store") or [at for at, label in enumerate(labels) if names_outlets(label)]
        return likeliest_store_column(labels, found)

    def named(self, name: str) -> list[int]:
        """The columns that a setting names."""
        names = column_names(self.settings, name)
        try:
            return [find_column(self.headings, column) for column in names]
        except InputError as error:
            raise InputError(f"{error} {MEND_CONTROLS}" if name == "controls" else str(error)) from None

    def sample(self, at: int) -> list[object]:
        """The first distinct cells of a column, less blanks and dashes."""
        return list(islice(filterfalse(is_nothing, self.cells(at).distinct), _SAMPLE))

    def mostly(self, at: int, test: Callable[[object], bool]) -> bool:
        """Whether over half of a column passes a test, going by its first distinct cells and how often they stand."""
        cells = self.cells(at)
        counts = zip(cells.distinct, np.bincount(cells.codes), strict=False)
        given = islice(((cell, count) for cell, count in counts if not is_nothing(cell)), _SAMPLE)
        return bool(sum(count if test(cell) else -count for cell, count in given) > 0)

    def has_numbers(self, at: int) -> bool:
        return self.mostly(at, lambda cell: looks_numeric(cell) or isinstance(cell, bool))

    def find_marks(self, columns: Iterable[int]) -> None:
        self.marks = decimal_marks(cell for at in columns for cell in self.cells(at).distinct)

    def numbers(self, at: int, declared: Input, unit: Unit = NO_UNIT, cells: Coded | None = None) -> Floats:
        """A column, or `cells` in its place, as `declared`. What can't be read is NaN, and a fault of its row."""
        cells = self.cells(at) if cells is None else cells
        read = read_column(cells.distinct, declared, self.label(at), unit, self.marks)
        if measured := [(rows, own.measure) for rows, own in read.units if own.measure]:
            measures = np.full(len(cells.distinct), "", dtype=object)
            for rows, measure in measured:
                measures[rows] = measure
            distinct = coded(measures.tolist())
            self.cell_measures[at] = Coded(distinct.distinct, distinct.codes[cells.codes])
        read = read.take(cells.codes)
        faults = self.money_faults if declared.name in _MONEY else self.faults
        faults.extend(read.faults)
        infinite, beyond = np.isinf(read.values), np.abs(read.values) > _LARGEST
        faults.error(infinite, "out_of_range", f"{quoted(self.label(at))} is infinite.")
        faults.error(beyond & ~infinite, "out_of_range", f"{quoted(self.label(at))} is too large to be real.")
        return np.where(beyond, np.nan, read.values)
