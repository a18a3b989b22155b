"""A table as a way in hands it over: as rows of cells, or as Python's columns. Either can be read as any kind."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol

from xlinv.demand.history import History
from xlinv.tables.layout.header import Heading, Layout
from xlinv.tables.layout.labels import normalise
from xlinv.tables.layout.schema import Schema
from xlinv.tables.layout.settings import settings_from
from xlinv.tables.schemas.declared import LOTS, SETTING_LABELS
from xlinv.tables.schemas.history import find_history, read_history, read_history_columns
from xlinv.tables.schemas.history_labels import HISTORY_SETTINGS
from xlinv.tables.schemas.items import read_columns, read_range
from xlinv.tables.schemas.reader import Reading
from xlinv.tables.schemas.settings import Pairs, keyword_settings
from xlinv.tables.text.values import Rows, as_text

_LABELS_WITHIN = 60


class Given(Protocol):
    layout: Layout | None
    """Where the header and records of rows were found, once they have been read."""

    def has_labels(self, labels: Iterable[str]) -> bool: ...

    def items(self, settings: Pairs, schema: Schema, spare: bool = False) -> Reading:
        """With `spare`, one more item follows the last: a blank one, which has only the settings."""

    def history(self, settings: Pairs) -> History: ...


@dataclass
class GivenRows:
    rows: Rows
    layout: Layout | None = None

    def has_labels(self, labels: Iterable[str]) -> bool:
        return _among(labels, (cell for row in islice(self.rows, _LABELS_WITHIN) for cell in row))

    def items(self, settings: Pairs, schema: Schema, spare: bool = False) -> Reading:
        parsed = settings_from(settings, SETTING_LABELS)
        self.layout, reading = read_range(self.rows, parsed, schema, spare=spare, may_be_empty=spare or schema is LOTS)
        return reading

    def history(self, settings: Pairs) -> History:
        parsed = settings_from(settings, HISTORY_SETTINGS)
        self.layout = find_history(self.rows, parsed)
        return read_history(self.layout, parsed)


@dataclass
class GivenColumns:
    columns: Sequence[tuple[Any, Any]]
    """Labels may repeat, as a data frame's can."""
    layout: Layout | None = None

    def has_labels(self, labels: Iterable[str]) -> bool:
        return _among(labels, (label for label, _ in self.columns))

    def items(self, settings: Pairs, schema: Schema, spare: bool = False) -> Reading:
        return read_columns(self.columns, keyword_settings(_keywords(settings)), schema, spare)

    def history(self, settings: Pairs) -> History:
        return read_history_columns(dict(self.columns), _keywords(settings))


def _keywords(settings: Iterable[tuple[Heading, Any]]) -> dict[str, Any]:
    return {heading.label: value for heading, value in settings}


def _among(labels: Iterable[str], cells: Iterable[object]) -> bool:
    return set(map(normalise, labels)) <= {normalise(as_text(cell)) for cell in cells}
