"""Items from a range and its settings, or from Python's columns and keywords."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Column, Floats, Mask
from xlinv.model.inputs import INPUTS, ITEM, LIMITS, Kind
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.tables.layout.columns import Numbers, read_numbers
from xlinv.tables.layout.header import Heading, Layout, find_layout, stray_inputs
from xlinv.tables.layout.labels import INPUT_LABELS
from xlinv.tables.layout.settings import Setting, parse_settings
from xlinv.tables.schemas.agreement import Stated, may_disagree, reconcile, untimed_errors
from xlinv.tables.schemas.fitted import Fit, read_fit
from xlinv.tables.schemas.matching import IGNORE, SETTING_LABELS, Source, match_columns, named_columns
from xlinv.tables.schemas.repeated_columns import Twin, agreed, without_units
from xlinv.tables.text.arrays import as_cells, common_length, repeated
from xlinv.tables.text.bulk import Cells, compact
from xlinv.tables.text.numbers import EITHER_MARK, Marks, decimal_marks, is_dotted_thousands
from xlinv.tables.text.values import Rows, as_text, is_blank, quoted

_OVERLONG = (
    "There are more values than labels, so they may stand under the wrong ones. "
    "Put quotation marks round any value that holds the separator."
)


class Read(NamedTuple):
    """One column or setting, as it was read."""

    source: Source
    numbers: Numbers
    used: Mask | None = None
    """The items that took their value from it. `None` is all of them."""


@dataclass
class Reading:
    items: Items
    reads: list[Read]


class Reader:
    """Reads the items under some headings. All that does not depend on their values is worked out once."""

    def __init__(self, headings: tuple[Heading, ...], settings: Mapping[str, Setting], is_block: bool = False) -> None:
        self.settings = settings
        self.matching = match_columns(headings, settings, is_block)
        self._figures = [
            (source, source.column)
            for name, sources in self.matching.sources.items()
            for source in sources
            if name != ITEM.name and source.column is not None
        ]
        shared = {
            name: as_cells(setting.label, setting.value)
            for name, setting in settings.items()
            if name != IGNORE.name and not setting.columns
        }
        self._shared_names = shared.pop(ITEM.name, None)
        marks = _marks(list(shared.values()))
        self.shared: list[Read] = []
        for name, cells in shared.items():
            source = Source(INPUTS[name], settings[name].label, settings[name].unit)
            # A setting has no column beside it to show that an order of "1.000" is a thousand.
            is_doubtful = source.input.kind in (Kind.QUANTITY, Kind.FLOW) and any(map(is_dotted_thousands, cells[:1]))
            own_marks = EITHER_MARK if is_doubtful and not marks else marks
            self.shared.append(Read(source, read_numbers(cells, source.input, source.label, source.unit, own_marks)))

    def refuse_unreadable_settings(self) -> None:
        for read in self.shared:
            if read.numbers.faults:
                raise InputError(f"The setting {read.numbers.faults.render(1)[0]}")

    def read(self, column: Callable[[int], Cells], count: int) -> Reading:
        """Read `count` items, whose cells under each heading `column` gives."""
        fit = read_fit(self.matching.fit_columns, column) if self.matching.fit_columns else None
        faults, notes = Messages(), Messages()
        for suspect in self.matching.suspects:
            (faults if suspect.is_fault else notes).add(_where(suspect.concerns, column(suspect.column)), suspect.text)

        columns = [column(at) if count == 1 else compact(column(at)) for _, at in self._figures]
        marks = _marks(columns)
        reads: dict[str, Read] = {}
        others: list[Read] = []
        values: dict[str, Floats] = {}
        twins: dict[str, list[Twin]] = defaultdict(list)
        for (source, _), cells in zip(self._figures, columns, strict=True):
            name = source.input.name
            cells = fit.without_unknowns(name, cells) if fit else cells
            has_twin = len(self.matching.sources[name]) > 1
            cells, stated = without_units(source, cells) if has_twin else (cells, [])
            read = Read(source, read_numbers(cells, source.input, source.label, source.unit, marks))
            if has_twin:
                twins[name].append(Twin(source, read.numbers, stated))
            if name in reads:
                others.append(read)
            else:
                reads[name], values[name] = read, read.numbers.values
        values |= {name: agreed(listed, fit, faults) for name, listed in twins.items()}
        others += [_share(one, reads.get(one.source.input.name), count, fit, values) for one in self.shared]

        everything = [*reads.values(), *others]
        for read in everything:
            faults.extend(read.numbers.faults)
            notes.extend(read.numbers.notes)
        beside = [stated for listed in twins.values() for twin in listed for stated in twin.units]
        units = [read.source.unit for read in everything]
        if beside or may_disagree(units + [unit for read in everything for _, unit in read.numbers.units]):
            reconcile([*_all_stated(everything), *beside], values, faults)
        if uncertain := {name.removesuffix("_se") for name in values if name.endswith("_se")}:
            pairs = [read for read in everything if read.source.input.name.removesuffix("_se") in uncertain]
            notes.extend(untimed_errors(_all_stated(pairs)))
        if fit:
            faults, notes = faults.only(~fit.failed), notes.only(~fit.failed)
            faults.extend(fit.faults)
            notes.extend(fit.notes)
        return Reading(Items(count, values, self._names(column, count), faults, notes), everything)

    def _names(self, column: Callable[[int], Cells], count: int) -> Column | None:
        own = [
            column(source.column) for source in self.matching.sources.get(ITEM.name, ()) if source.column is not None
        ]
        shared = None if self._shared_names is None else _objects(repeated(self._shared_names, count))
        if not own:
            return shared
        names = _objects(own[0])
        return names if shared is None else np.where(_where(is_blank, names), shared, names)


def _objects(cells: Cells) -> Column:
    return cells.astype(object) if isinstance(cells, np.ndarray) else np.fromiter(cells, object, len(cells))


def _where(test: Callable[[Any], bool], cells: Cells) -> Mask:
    return np.fromiter(map(test, cells), np.bool_, len(cells))


def _marks(columns: Sequence[Cells]) -> Marks:
    texts = (cells for cells in columns if not isinstance(cells, np.ndarray) or cells.dtype.kind in "OU")
    return decimal_marks(chain.from_iterable(texts))


def _share(shared: Read, own: Read | None, count: int, fit: Fit | None, values: dict[str, Floats]) -> Read:
    """Give a setting to the items that have no value of their own. One that can't be read is still their own."""
    declared, numbers = shared.source.input, shared.numbers.spread(count)
    name = declared.name
    if own is None:
        values[name] = numbers.values
        return Read(shared.source, numbers)
    used = np.isnan(values[name]) & ~own.numbers.faults.mask(count)
    overruled = Messages()
    if fit and declared in LIMITS:
        # A fit's range only keeps a plan within the history. It must not lift a limit that the user has set.
        is_tighter = np.greater if name.startswith("min") else np.less
        used |= fit.supplied(name) & is_tighter(numbers.values, values[name])
    elif fit:
        overruled.add(
            fit.supplied(name) & ~used & (numbers.values != values[name]),
            f"The fit's {declared.label} was used, not the setting. To overrule it, change or clear its column.",
        )
    values[name] = np.where(used, numbers.values, values[name])
    overruled.extend(numbers.notes.only(used))
    kept = replace(numbers, faults=numbers.faults.only(used), notes=overruled, guesses=numbers.guesses.only(used))
    return Read(shared.source, kept, used)


def _all_stated(reads: Sequence[Read]) -> list[Stated]:
    return [stated for read in reads for stated in _stated(read)]


def _stated(read: Read) -> Iterator[Stated]:
    (declared, label, labelled, _), numbers, used = read
    rest = ~np.isnan(numbers.values) if used is None else ~np.isnan(numbers.values) & used
    for rows, unit in numbers.units:
        mask = np.zeros_like(rest)
        mask[rows] = rest[rows]
        rest[rows] = False
        yield Stated(declared.name, label, unit.over(labelled), mask)
    yield Stated(declared.name, label, labelled, rest)


class Range(NamedTuple):
    """A range with its settings, read."""

    layout: Layout
    reader: Reader
    reading: Reading

    @property
    def items(self) -> Items:
        return self.reading.items


def read_settings(rows: Rows | None) -> dict[str, Setting]:
    return parse_settings(rows, SETTING_LABELS)


def read_range(data: Rows | None, settings: Mapping[str, Setting]) -> Range:
    """Read a table or a block. `InputError` is for a fault that is not one item's own."""
    layout = find_layout(data or (), INPUT_LABELS, named_columns(settings))
    if not layout.records:
        raise InputError("The data has a header row, but no items below it.")
    reader = Reader(layout.headings, settings, layout.is_block)
    reader.refuse_unreadable_settings()
    reading = reader.read(layout.column, len(layout.records))
    reading.items.faults.add(np.array(layout.overlong, dtype=np.intp), _OVERLONG)
    for row, label, name in stray_inputs(data or (), layout, INPUT_LABELS):
        if name not in settings:
            own = reading.items.values.get(name, np.full(reading.items.count, np.nan))
            text = f"{quoted(label)} in row {row + 1} is outside the table, and was not read. Give it in the settings."
            reading.items.notes.add(np.isnan(own), text)
    return Range(layout, reader, reading)


def read_columns(columns: Any = None, settings: Mapping[str, object] | str | None = None) -> Items:
    """Read a mapping or data frame of columns, and keywords that serve the items with no value of their own.

    Each value is a scalar or has one dimension. A column may have any label, but a keyword must name an input.
    """
    labelled = [(as_text(label), value) for label, value in (() if columns is None else columns.items())]
    cells = [as_cells(label, value) for label, value in labelled]
    given = read_settings([[settings]]) if isinstance(settings, str) else _keywords(settings or {})
    lengths = [(label, len(column)) for (label, _), column in zip(labelled, cells, strict=True)]
    count = common_length([*lengths, *((setting.label, _length(setting.value)) for setting in given.values())])
    reader = Reader(tuple(Heading(label) for label, _ in labelled), given)
    return reader.read(lambda at: repeated(cells[at], count), count).items


def _length(value: Any) -> int:
    return 1 if isinstance(value, str) else len(value)


def _keywords(keywords: Mapping[str, object]) -> dict[str, Setting]:
    settings: dict[str, Setting] = {}
    for label, value in keywords.items():
        declared, unit, _ = SETTING_LABELS.name(label)
        if value is None:
            continue
        if declared.name in settings:
            raise InputError(f"{declared.label} is given twice, as {settings[declared.name].label} and as {label}.")
        if declared is IGNORE and not isinstance(value, str):
            value = " ".join(f"[{column}]" for column in as_cells(label, value))
        settings[declared.name] = Setting(label, value if isinstance(value, str) else as_cells(label, value), unit)
    return settings
