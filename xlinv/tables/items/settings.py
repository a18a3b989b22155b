"""The settings of a call, from cells or from Python's keywords."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from xlinv.errors import InputError
from xlinv.model.inputs import LIST_KINDS
from xlinv.tables.items.schemas import SETTING_LABELS
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import Vocabulary
from xlinv.tables.layout.schema import IGNORE
from xlinv.tables.layout.settings import Setting, parse_settings
from xlinv.tables.text.arrays import as_cells
from xlinv.tables.text.values import Rows, is_blank

Pairs = Sequence[tuple[Heading, Any]]
"""Settings as they were given: each label with its value."""


def read_settings(rows: Rows | None) -> dict[str, Setting]:
    return parse_settings(rows, SETTING_LABELS)


def keyword_settings(keywords: Mapping[str, object], labels: Vocabulary = SETTING_LABELS) -> dict[str, Setting]:
    """Python's keywords as settings. Each must name an input."""
    settings: dict[str, Setting] = {}
    for label, value in keywords.items():
        declared, unit, _ = labels.name(label)
        if value is None:
            continue
        if declared.name in settings:
            raise InputError(f"{declared.label} is given twice, as {settings[declared.name].label} and as {label}.")
        if declared is IGNORE and not isinstance(value, str):
            value = " ".join(f"[{column}]" for column in as_cells(label, value))
        elif declared.kind in LIST_KINDS:
            value = as_typed(value)
        settings[declared.name] = Setting(label, value if isinstance(value, str) else as_cells(label, value), unit)
    return settings


def as_typed(value: Any) -> Any:
    """A list of Python's, such as `{500: 1.4}` or `["Mon", "Fri"]`, as the text for it. Several stay a column."""
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, str) or not isinstance(value, Iterable):
        return value
    parts = [
        ": ".join(map(str, part)) if isinstance(part, tuple) and len(part) == 2 else as_typed(part) for part in value
    ]
    is_one = all(isinstance(part, tuple | Real) or str(part).isalpha() for part in value)
    return ", ".join(map(str, parts)) if is_one and not any(map(is_blank, parts)) else parts
