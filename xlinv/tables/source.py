"""A table as a way in hands it over: as rows of cells, or as Python's columns. Either can be read as any kind."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Protocol

import numpy as np

from xlinv.demand.history import History
from xlinv.errors import InputError
from xlinv.model.arrays import Column
from xlinv.model.memo import memoized
from xlinv.tables.items.reader import Reading, read_columns, read_range
from xlinv.tables.items.schemas import FURTHER_ITEM_LABELS, FURTHER_LOT_LABELS, LOT_SETTING_LABELS, LOTS, SETTING_LABELS
from xlinv.tables.items.settings import Pairs, keyword_settings
from xlinv.tables.items.tax import INCLUDED
from xlinv.tables.layout.header import Heading, Layout, best_row, recogniser
from xlinv.tables.layout.labels import Vocabulary, normalise
from xlinv.tables.layout.schema import Schema
from xlinv.tables.layout.settings import Setting, settings_from
from xlinv.tables.layout.stacking import stack_layouts
from xlinv.tables.sales.detect import find_history, read_history, read_history_columns
from xlinv.tables.sales.labels import HISTORY_LABELS, HISTORY_SETTINGS, WITH_TAX
from xlinv.tables.text.arrays import as_cells, as_coded, common_length, repeated
from xlinv.tables.text.coded import Coded, Grid, coded, column_of
from xlinv.tables.text.values import Rows, as_text, is_blank, quoted
from xlinv.tables.vocabulary import pattern

_LABELS_WITHIN = 60  # Rows from the top, in which a label that a setting names is looked for.
_OF_A_STORE = pattern("of_a_store")


class TableSource(Protocol):
    layout: Layout | None
    """Where the header and records of rows were found, once they have been read."""

    @property
    def labels(self) -> list[str]:
        """Those of its columns, once it has been read."""

    def cells(self, at: int) -> Column: ...

    def coded(self, at: int) -> Coded: ...

    def header(self, *vocabularies: Vocabulary) -> list[str]:
        """The labels, as far as they can be told before it is read."""

    def has_labels(self, labels: Iterable[str]) -> bool: ...

    def items(self, settings: Pairs, schema: Schema, spare: bool = False) -> Reading:
        """With `spare`, one more item follows the last: a blank one, which has only the settings."""

    def history(self, settings: Pairs) -> History: ...

    def locate_history(self, settings: Pairs) -> None:
        """Find its `labels` and `cells`, and read no further."""


@dataclass
class RowSource:
    rows: Rows
    layout: Layout | None = None

    @property
    def labels(self) -> list[str]:
        return [heading.label for heading in self.layout.headings] if self.layout else []

    def cells(self, at: int) -> Column:
        if self.layout and isinstance(self.layout.records, Grid):
            return self.coded(at).toarray()
        return np.fromiter(self.layout.column(at) if self.layout else (), object)

    def coded(self, at: int) -> Coded:
        return column_of(self.layout.records if self.layout else (), at)

    def header(self, *vocabularies: Vocabulary) -> list[str]:
        recognisers = list(map(recogniser, vocabularies))
        at, count = best_row(self.rows, lambda cell: next(filter(None, (each(cell) for each in recognisers)), None))
        return list(map(as_text, self.rows[at])) if count > 1 else []

    def has_labels(self, labels: Iterable[str]) -> bool:
        return _among(labels, (cell for row in islice(self.rows, _LABELS_WITHIN) for cell in row))

    def items(self, settings: Pairs, schema: Schema, spare: bool = False) -> Reading:
        parsed = settings_from(settings, _setting_labels(schema))
        self.layout, reading = read_range(self.rows, parsed, schema, spare=spare, may_be_empty=spare or schema is LOTS)
        return reading

    def history(self, settings: Pairs) -> History:
        self.layout, history = _history_in(self.rows, settings)
        return history

    def locate_history(self, settings: Pairs) -> None:
        self.layout = self.layout or find_history(self.rows, settings_from(settings, HISTORY_SETTINGS))


@memoized
def _history_in(rows: Rows, settings: Pairs) -> tuple[Layout, History]:
    parsed = settings_from(settings, HISTORY_SETTINGS)
    layout = find_history(rows, parsed)
    return layout, read_history(layout, parsed)


class StackedSource(RowSource):
    """Several files as one table, as a folder of exports is. `parts` are their rows, by their names."""

    def __init__(self, parts: Mapping[str, Rows]) -> None:
        self.parts = {name: RowSource(rows) for name, rows in parts.items()}
        super().__init__(max(parts.values(), key=len))

    def history(self, settings: Pairs) -> History:
        self.locate_history(settings)
        assert self.layout is not None
        return read_history(self.layout, settings_from(settings, HISTORY_SETTINGS))

    def locate_history(self, settings: Pairs) -> None:
        for name, part in self.parts.items():
            with naming_file(name):
                part.locate_history(settings)
        layouts = [part.layout for part in self.parts.values() if part.layout]
        self.layout = self.layout or stack_layouts(layouts, list(self.parts), HISTORY_LABELS)


@contextmanager
def naming_file(name: str) -> Iterator[None]:
    """Say in which of a folder's files a fault is. A table that is not in one has no `name`."""
    try:
        yield
    except InputError as error:
        if not name:
            raise
        raise InputError(f"{quoted(name)}: {error}") from None


@dataclass
class ColumnSource:
    columns: Sequence[tuple[Any, Any]]
    """Labels may repeat, as a data frame's can."""
    layout: Layout | None = None
    _coded: dict[int, Coded] = field(default_factory=dict)

    @property
    def labels(self) -> list[str]:
        return [as_text(label) for label, _ in self.columns]

    def cells(self, at: int) -> Column:
        return self._coded[at].toarray() if at in self._coded else np.fromiter(as_cells(*self.columns[at]), object)

    def coded(self, at: int) -> Coded:
        if at not in self._coded:
            self._coded[at] = as_coded(*self.columns[at])
        return self._coded[at]

    def header(self, *vocabularies: Vocabulary) -> list[str]:
        return self.labels

    def has_labels(self, labels: Iterable[str]) -> bool:
        return _among(labels, self.labels)

    def items(self, settings: Pairs, schema: Schema, spare: bool = False) -> Reading:
        parsed = keyword_settings(_keywords(settings), _setting_labels(schema))
        columns = self.columns
        if schema is LOTS:  # A year of movements has few distinct cells.
            count = common_length([(label, len(self.coded(at))) for at, label in enumerate(self.labels)])
            self._coded = {at: coded(repeated(cells, count)) for at, cells in self._coded.items()}
            columns = [(label, self._coded[at]) for at, label in enumerate(self.labels)]
        return read_columns(columns, parsed, schema, spare)

    def history(self, settings: Pairs) -> History:
        return read_history_columns(dict(self.columns), _keywords(settings))

    def locate_history(self, settings: Pairs) -> None:
        """Columns come with their labels."""


def with_further_labels(table: TableSource, schema: Schema, settings: Pairs) -> Pairs:
    """The settings, and one more for each column of items or lots that only a language of `tables.vocabulary` names.

    Such a column is read beside a history or in an order, for an input that has no other column or setting. Released
    plans of a list alone were made without it, and their figures must not move, so there it gets a warning instead.
    """
    others = FURTHER_LOT_LABELS if schema is LOTS else FURTHER_ITEM_LABELS
    stated = {
        match.input.name: Setting(heading.label, value)
        for heading, value in settings
        if not is_blank(value) and (match := schema.labels.match(*heading) or SETTING_LABELS.match(*heading))
    }
    spoken_for = {column.casefold() for setting in stated.values() for column in setting.columns}
    labels = [label for label in table.header(schema.labels, others) if label.casefold() not in spoken_for]
    known = {label: match.input.name for label in labels if (match := schema.labels.match(label))}
    found: dict[str, str] = {}
    for label in labels:
        match = None if label in known or labels.count(label) > 1 else others.match(label)
        if match and match.input.name in schema.inputs.keys() - {*known.values(), *stated}:
            found.setdefault(match.input.name, label)
    # A till's list has such columns for each store. With several stores, none of them is the one meant.
    of_stores = [(label, _of_a_store(label, schema.labels, others)) for label in labels if label not in known]
    for label, name in of_stores:
        if name in schema.inputs.keys() - {*known.values(), *stated} and [n for _, n in of_stores].count(name) == 1:
            found.setdefault(name, label)
    added = [(Heading(name), f"[{label}]") for name, label in found.items()]
    if WITH_TAX.search(found.get("current_price", "").casefold()) and INCLUDED not in {*known.values(), *stated}:
        added.append((Heading(INCLUDED), "yes"))
    return [*settings, *added]


def _of_a_store(label: str, *vocabularies: Vocabulary) -> str:
    """The input that a label such as "Price [Corner Shop]" gives for one store, if it gives any."""
    found = _OF_A_STORE.fullmatch(label.casefold())
    stem = next(filter(None, found.groups())) if found else ""
    names = (match.input.name for each in vocabularies if stem and (match := each.match(stem)))
    return next((name for name in names if name in ("current_price", "on_hand", "quantity")), "")


def _setting_labels(schema: Schema) -> Vocabulary:
    return LOT_SETTING_LABELS if schema is LOTS else SETTING_LABELS


def _keywords(settings: Iterable[tuple[Heading, Any]]) -> dict[str, Any]:
    return {heading.label: value for heading, value in settings}


def _among(labels: Iterable[str], cells: Iterable[object]) -> bool:
    return set(map(normalise, labels)) <= {normalise(as_text(cell)) for cell in cells}
