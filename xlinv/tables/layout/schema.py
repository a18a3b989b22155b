"""A kind of table, declared by its inputs, and which of a table's columns may hold each of them."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from xlinv.errors import InputError
from xlinv.model.inputs import LIMITS, Input, Kind
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import Vocabulary, normalise
from xlinv.tables.layout.settings import Setting, find_column
from xlinv.tables.text.dates import DATE_ORDERS
from xlinv.tables.text.units import Unit, misfit, split_unit, words
from xlinv.tables.text.values import as_text, quoted

IGNORE = Input("ignore", Kind.TEXT, "Columns to leave unread, as in `ignore=[Old max price], [Holding cost]`")
DATE_ORDER = Input("date_order", Kind.CHOICE, "How to read a date such as 01/02/2025", choices=DATE_ORDERS)


class Schema:
    """`columns` may stand in the table or in the settings; `options` only in the settings."""

    def __init__(
        self, columns: Iterable[Input], options: Iterable[Input] = (), tiers: Mapping[str, int] | None = None
    ) -> None:
        self.labels = Vocabulary(columns, tiers)
        self.inputs = self.labels.inputs | {option.name: option for option in options}


class Source(NamedTuple):
    """Where an input comes from. A setting has no column."""

    input: Input
    label: str
    unit: Unit
    column: int | None = None


class Candidates(NamedTuple):
    named: dict[str, Source]
    """The columns that the settings name."""
    labelled: dict[str, list[tuple[int, Source]]]
    """The other columns whose labels name an input, each after its `Match.rank`."""


def named_columns(settings: Mapping[str, Setting]) -> list[str]:
    """The columns that the settings name as inputs."""
    return [column for name, setting in settings.items() if name != IGNORE.name for column in setting.columns]


def columns_to_ignore(headings: tuple[Heading, ...], settings: Mapping[str, Setting]) -> list[int]:
    if IGNORE.name not in settings:
        return []
    setting = settings[IGNORE.name]
    keys = {normalise(name) or name for name in setting.columns or [as_text(setting.value)]}
    # One block of settings may serve several tables, so a column that this one lacks is no fault.
    return [column for column, (label, _) in enumerate(headings) if (normalise(label) or label) in keys]


def find_candidates(
    schema: Schema, headings: tuple[Heading, ...], settings: Mapping[str, Setting], ignored: Container[int]
) -> Candidates:
    named = {
        name: _named_source(schema.labels.inputs[name], setting, headings)
        for name, setting in settings.items()
        if name in schema.labels.inputs and setting.columns
    }
    # "max_price=[Price]" leaves that column the price, but "current_unit_cost=[Price]" gives it another meaning.
    taken = {source.column for source in named.values() if source.input not in LIMITS}
    labelled: dict[str, list[tuple[int, Source]]] = defaultdict(list)
    for column, (label, beside) in enumerate(headings):
        match = None if column in taken or column in ignored else schema.labels.match(label, beside)
        if match:
            labelled[match.input.name].append((match.rank, Source(match.input, label, match.unit, column)))
    return Candidates(named, dict(labelled))


def _named_source(declared: Input, setting: Setting, headings: tuple[Heading, ...]) -> Source:
    unit = setting.column_unit
    column = find_column(headings, setting.columns[0])
    label, beside = headings[column]
    if declared.kind in (Kind.TEXT, Kind.CHOICE, Kind.FLAG, Kind.DATE):
        return Source(declared, label, unit, column)
    own = split_unit(words(label))[0].over(beside)
    if declared.kind in (Kind.RATE, Kind.DURATION):
        own = own._replace(per=declared.kind is Kind.RATE)  # "per" may be in any language
    elif declared.kind not in (Kind.FLOW, Kind.YEARLY_MONEY):
        own = own._replace(days=0)  # "Price last week"
    unit = unit.over(own)
    if reason := misfit(unit, declared):
        raise InputError(f"The column {quoted(label)} is in the wrong unit: {reason}.")
    return Source(declared, label, unit, column)
