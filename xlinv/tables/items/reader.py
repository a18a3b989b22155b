"""From a range or Python's columns, and the settings, to items."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.inputs import ITEM, LIMITS, LIST_KINDS, MODEL, Input, Kind
from xlinv.model.items import UNIT, Items
from xlinv.model.messages import Code, Messages, Severity
from xlinv.tables.items.columns import match_columns
from xlinv.tables.items.duplicate_columns import Twin, agreed, without_units
from xlinv.tables.items.fit_columns import Fit, apply_fit, read_fit
from xlinv.tables.items.schemas import ANY_ITEMS, LOTS, ON_THE_SHELF, PLAN, SHOP, is_passed_on, user_of
from xlinv.tables.items.tax import RATE, settle_tax
from xlinv.tables.items.unit_consistency import Stated, doubt_thousands, may_disagree, reconcile, untimed_errors
from xlinv.tables.layout.columns import Numbers, read_column
from xlinv.tables.layout.header import Heading, Layout, find_layout, stray_inputs
from xlinv.tables.layout.schema import DATE_ORDER, Schema, Source, named_columns
from xlinv.tables.layout.settings import Setting, choice
from xlinv.tables.text.arrays import as_cells, common_length, repeated
from xlinv.tables.text.bulk import Cells, compact
from xlinv.tables.text.coded import Coded, Grid, coded, column_of, distinct
from xlinv.tables.text.dates import DayOrMonthError, shown_order
from xlinv.tables.text.measures import measure_of
from xlinv.tables.text.numbers import EITHER_MARK, Marks, decimal_marks, is_dotted_thousands
from xlinv.tables.text.values import Rows, as_text, is_blank, quoted
from xlinv.wording import listed

_NOT_NUMBERS = (Kind.TEXT, *LIST_KINDS)
_FOR_A_PRICE = frozenset({"price_elasticity", "price_elasticity_se", "min_price", "max_price", "max_price_change"})
"""What an order at today's price does without."""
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
    reader: "Reader"
    passed_on_faults: dict[str, Messages]
    """By input: the cells that can't be read, of columns that are only passed on to another formula."""

    def take(self, rows: Index) -> "Reading":
        """The items at `rows`, which may repeat."""
        reads = [
            Read(source, numbers.take(rows), None if used is None else used[rows])
            for source, numbers, used in self.reads
        ]
        faults = {name: messages.take(rows) for name, messages in self.passed_on_faults.items()}
        return Reading(self.items.take(rows), reads, self.reader, faults)


class Range(NamedTuple):
    """A range with its settings, read."""

    layout: Layout
    reading: Reading

    @property
    def items(self) -> Items:
        return self.reading.items


def read_range(
    data: Rows | None,
    settings: Mapping[str, Setting],
    schema: Schema = PLAN,
    *,
    spare: bool = False,
    may_be_empty: bool = False,
) -> Range:
    """Read a table or a block. `InputError` is for a fault that is not one item's own.

    With `spare`, one more item follows the last: a blank one, which has only the settings.
    """
    layout = find_layout(data or (), schema.labels, named_columns(settings))
    if not (layout.records or may_be_empty):
        raise InputError("The data has a header row, but no items below it.")
    column: Callable[[int], Cells] = layout.column
    if schema is LOTS and isinstance(layout.records, Grid) and not spare:
        column = partial(column_of, layout.records)  # A year of movements has few distinct cells.
    reader = Reader(layout.headings, settings, schema, layout.is_block, column)
    reader.refuse_unreadable_settings()
    reading = reader.read(lambda at: [*column(at), None] if spare else column(at), len(layout.records) + spare)
    reading.items.faults.error(np.array(layout.overlong, dtype=np.intp), "overlong_row", _OVERLONG)
    for row, label, name in stray_inputs(data or (), layout, schema.labels):
        if name not in settings:
            text = f"{quoted(label)} in row {row + 1} is outside the table, and was not read. Give it in the settings."
            reading.items.notes.warn(np.isnan(reading.items.column(name)), "input_outside_table", text)
    return Range(layout, reading)


def read_columns(
    columns: Iterable[tuple[Any, Any]], settings: Mapping[str, Setting], schema: Schema = PLAN, spare: bool = False
) -> Reading:
    """Read labelled columns, and settings that serve the items with no value of their own.

    Each value is a scalar or has one dimension.
    """
    labelled = [(as_text(label), value) for label, value in columns]
    cells = [as_cells(label, value) for label, value in labelled]
    lengths = [(label, len(column)) for (label, _), column in zip(labelled, cells, strict=True)]
    count = common_length([*lengths, *((setting.label, _length(setting.value)) for setting in settings.values())])
    if spare:
        cells = [[*repeated(column, count), None] for column in cells]
        settings = {
            name: setting if _length(setting.value) == 1 else setting._replace(value=[*setting.value, None])
            for name, setting in settings.items()
        }
    reader = Reader(tuple(Heading(label) for label, _ in labelled), settings, schema, column=cells.__getitem__)
    return reader.read(lambda at: repeated(cells[at], count + spare), count + spare)


def _length(value: Any) -> int:
    return 1 if isinstance(value, str) else len(value)


class Reader:
    """Reads the items under some headings. All that does not depend on their values is worked out once."""

    def __init__(
        self,
        headings: tuple[Heading, ...],
        settings: Mapping[str, Setting],
        schema: Schema = PLAN,
        is_block: bool = False,
        column: Callable[[int], Cells] | None = None,
    ) -> None:
        """Given each `column`'s cells, a column of units can be told from one of quantities."""
        self.schema = schema
        self.settings = settings
        self._layout = headings, is_block, column
        self.matching = match_columns(schema, headings, settings, is_block, column)
        self._date_order = choice(settings, DATE_ORDER)
        self._left_aside = _left_aside(schema, settings)
        self._for_a_price = _FOR_A_PRICE.intersection(self.matching.sources) if schema is SHOP else frozenset()
        self._may_be_unread = [
            name for name in self.matching.sources if name in (RATE, *self._for_a_price) or is_passed_on(schema, name)
        ]
        self._figures = [
            (source, source.column)
            for name, sources in self.matching.sources.items()
            for source in sources
            if name != ITEM.name and source.column is not None
        ]
        self._show_marks = [at for at, (source, _) in enumerate(self._figures) if _is_figure(source.input)]
        shared = {
            name: as_cells(setting.label, setting.value)
            for name, setting in settings.items()
            if name in schema.inputs and not setting.columns
        }
        self._shared_names = shared.pop(ITEM.name, None)
        marks = _marks([cells for name, cells in shared.items() if _is_figure(schema.inputs[name])])
        self.shared: list[Read] = []
        for name, cells in shared.items():
            source = Source(schema.inputs[name], settings[name].label, settings[name].unit)
            # A setting has no column beside it to show that an order of "1.000" is a thousand.
            is_doubtful = source.input.kind in (Kind.QUANTITY, Kind.FLOW) and any(map(is_dotted_thousands, cells[:1]))
            own_marks = EITHER_MARK if is_doubtful and not marks else marks
            self.shared.append(self._column(source, cells, own_marks))

    def _column(self, source: Source, cells: Cells, marks: Marks, shown: str | None = None) -> Read:
        """`shown` is the order of day and month in the table's other dates, which serves where these show none."""
        read = partial(read_column, cells, source.input, source.label, source.unit, marks)
        try:
            return Read(source, read(self._date_order))
        except DayOrMonthError:
            return Read(source, read(shown))

    def refuse_unreadable_settings(self) -> None:
        for read in self.shared:
            if read.numbers.faults:
                raise InputError(f"The setting {read.numbers.faults.render(1)[0]}")

    def read(self, column: Callable[[int], Cells], count: int) -> Reading:
        """Read `count` items, whose cells under each heading `column` gives."""
        fit = read_fit(self.matching.fit_columns, column) if self.matching.fit_columns else None
        faults, notes = Messages(), Messages()
        aside = {name: Messages() for name in self._may_be_unread}
        if self._left_aside:
            notes.note(np.arange(count), Code.NOT_USED, self._left_aside)
        for suspect in self.matching.suspects:
            rows = _where(suspect.concerns, column(suspect.column))
            (faults if suspect.severity is Severity.ERROR else notes).say(
                rows, suspect.severity, suspect.code, suspect.text
            )

        own, twins = self._own_columns(column, count, fit, notes)
        first = {read.source.input.name: read for read in reversed(own)}
        values = {read.source.input.name: read.numbers.values for read in own}
        for name, columns in twins.items():
            values[name] = agreed(columns, fit, aside.get(name, faults))
        reads = [*own, *(_share(one, first.get(one.source.input.name), count, fit, values) for one in self.shared)]
        if self.schema in ON_THE_SHELF and MODEL.name in values and (values[MODEL.name] > 0).any():
            return self._for_the_shelf.read(column, count)
        for read in reads:
            is_own = read.source.column is not None
            (aside.get(read.source.input.name, faults) if is_own else faults).extend(read.numbers.faults)
            notes.extend(read.numbers.notes)

        beside = [stated for columns in twins.values() for twin in columns for stated in twin.units]
        units = [read.source.unit for read in reads] + [unit for read in reads for _, unit in read.numbers.units]
        at = self.matching.unit
        measures = None if at is None else coded(column(at)).map(measure_of).toarray()
        if self.schema is not LOTS and reads and (beside or may_disagree(units) or measures is not None):
            measures = reconcile([*all_stated(reads), *beside], values, faults, measures)
        if self._for_a_price:
            is_needed = (values.get("choose_price", np.zeros(count)) == 1) | ~np.isnan(
                values.get("demand_scale", np.nan)
            )
            for name in sorted(self._for_a_price):
                faults.extend(aside[name].only(is_needed))
                notes.extend(aside.pop(name).only(~is_needed).at_most(Severity.NOTE))
        if RATE in values or any(unit.with_tax is not None for unit in units):
            settle_tax(all_stated(reads), values, aside.get(RATE, Messages()), faults, notes)
        if uncertain := {name.removesuffix("_se") for name in values if name.endswith("_se")}:
            pairs = [read for read in reads if read.source.input.name.removesuffix("_se") in uncertain]
            notes.extend(untimed_errors(all_stated(pairs)))
        items = _with_entries(Items(count, values, self._names(column, count), faults, notes), reads)
        if measures is not None:
            items = replace(items, texts=items.texts | {UNIT: measures})
        if fit:
            # A failed fit leaves #N/A in its row, which is no fault of its own.
            items = replace(items, faults=faults.only(~fit.failed), notes=notes.only(~fit.failed))
            items = apply_fit(items, fit.status, fit.message)
        return Reading(items, reads, self, aside)

    @cached_property
    def _for_the_shelf(self) -> "Reader":
        """Only the shelf model reads the terms of a shop's day, so that a steady plan is not invalid for one."""
        headings, is_block, column = self._layout
        reader = Reader(headings, self.settings, ON_THE_SHELF[self.schema], is_block, column)
        reader.refuse_unreadable_settings()
        return reader

    def _own_columns(
        self, column: Callable[[int], Cells], count: int, fit: Fit | None, notes: Messages
    ) -> tuple[list[Read], dict[str, list[Twin]]]:
        """Each column that holds an input, read, and the inputs that have several."""
        pairs = [(source, column(at) if count == 1 else compact(column(at))) for source, at in self._figures]
        marks = _marks([pairs[position][1] for position in self._show_marks])
        money = [cells for source, cells in pairs if source.input.kind is Kind.MONEY and not source.unit.currency]
        if not marks and any(is_dotted_thousands(cells[0]) for cells in money if len(cells)):
            doubt_thousands(chain.from_iterable(money), notes, count)
        dates = [cells for source, cells in pairs if source.input.kind is Kind.DATE]
        order = shown_order(chain.from_iterable(map(distinct, dates))) if len(dates) > 1 else None
        reads: list[Read] = []
        twins: dict[str, list[Twin]] = defaultdict(list)
        for source, cells in pairs:
            name = source.input.name
            if name == MODEL.name and not any(as_text(cell).casefold() in MODEL.choices for cell in cells):
                continue  # Lists have such a column for the maker's name of a product.
            cells = fit.without_unknowns(name, cells) if fit else cells
            has_twin = len(self.matching.sources[name]) > 1
            cells, stated = without_units(source, cells) if has_twin else (cells, [])
            reads.append(self._column(source, cells, marks, order))
            if has_twin:
                twins[name].append(Twin(source, reads[-1].numbers, stated))
        return reads, twins

    def _names(self, column: Callable[[int], Cells], count: int) -> Column | None:
        own = [
            column(source.column) for source in self.matching.sources.get(ITEM.name, ()) if source.column is not None
        ]
        shared = None if self._shared_names is None else _objects(repeated(self._shared_names, count))
        if not own:
            return shared
        names = _objects(own[0])
        return names if shared is None else np.where(_where(is_blank, names), shared, names)


def _left_aside(schema: Schema, settings: Mapping[str, Setting]) -> str:
    """What to say of the settings that are for other formulas."""
    others = [name for name in settings if name in ANY_ITEMS.inputs and name not in schema.inputs]
    if not others:
        return ""
    labels = listed([ANY_ITEMS.inputs[name].label for name in others], most=3)
    users = dict.fromkeys(map(user_of, others))
    return f"Not used here, but by {' and '.join(users)}: {labels}."


def _is_figure(declared: Input) -> bool:
    """Whether the input's cells show which decimal mark the table uses."""
    return declared.kind not in _NOT_NUMBERS and declared.kind is not Kind.DATE and not declared.is_incidental


def _with_entries(items: Items, reads: Sequence[Read]) -> Items:
    """Items with their lists and names, for which `values` only marked who has one."""
    if not any(numbers.entries is not None or source.input.kind in _NOT_NUMBERS for source, numbers, _ in reads):
        return items
    entries: dict[str, Column] = {}
    values = dict(items.values)
    for source, numbers, used in reversed(reads):
        name, is_figure = source.input.name, source.input.kind not in _NOT_NUMBERS
        if numbers.entries is not None:
            has = np.not_equal(numbers.entries, np.array(None)) & (True if used is None else used)
            entries[name] = np.where(has, numbers.entries, entries.get(name, np.array(None)))
        if not is_figure:
            values.pop(name, None)
    kinds = {read.source.input.name: read.source.input.kind for read in reads}
    texts = {name: np.where(found, found, "") for name, found in entries.items() if kinds[name] is Kind.TEXT}
    lists = {name: _padded(found, values.get(name)) for name, found in entries.items() if name not in texts}
    return replace(items, values=values, lists={name: a for name, a in lists.items() if a.size}, texts=texts)


def _padded(entries: Column, single: Floats | None) -> Floats:
    """Tuples as the rows of an array. An item that has none takes its `single` value."""
    distinct = {entry: at for at, entry in enumerate(dict.fromkeys(entries))}
    longest = max((entry for entry in distinct if entry), key=len, default=())
    table = np.full((len(distinct), *np.shape(longest)), np.nan)
    for entry, at in distinct.items():
        if entry:
            table[at, : len(entry)] = entry
    rows = table[[distinct[entry] for entry in entries]]
    if single is not None and longest:
        rows[:, 0] = single
    return rows


def _objects(cells: Cells) -> Column:
    if isinstance(cells, Coded):
        return cells.toarray()
    return cells.astype(object) if isinstance(cells, np.ndarray) else np.fromiter(cells, object, len(cells))


def _where(test: Callable[[Any], bool], cells: Cells) -> Mask:
    return cells.where(test) if isinstance(cells, Coded) else np.fromiter(map(test, cells), np.bool_, len(cells))


def _marks(columns: Sequence[Cells]) -> Marks:
    texts = (cells for cells in columns if not isinstance(cells, np.ndarray) or cells.dtype.kind in "OU")
    return decimal_marks(chain.from_iterable(map(distinct, texts)))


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
        overruled.note(
            fit.supplied(name) & ~used & (numbers.values != values[name]),
            "setting_overruled",
            f"The fit's {declared.label} was used, not the setting. To overrule it, change or clear its column.",
        )
    values[name] = np.where(used, numbers.values, values[name])
    overruled.extend(numbers.notes.only(used))
    kept = replace(numbers, faults=numbers.faults.only(used), notes=overruled, guesses=numbers.guesses.only(used))
    return Read(shared.source, kept, used)


def all_stated(reads: Sequence[Read]) -> list[Stated]:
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
