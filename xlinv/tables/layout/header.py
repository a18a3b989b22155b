"""Where the labels and values are in a range: a table under titles and above totals, or a block."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Index
from xlinv.model.inputs import Kind
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.tables.layout.labels import Resemblance, Vocabulary, normalise
from xlinv.tables.layout.records import Records, is_empty
from xlinv.tables.text.coded import Grid, column_of, maybe_filled, rows_where
from xlinv.tables.text.numbers import looks_numeric
from xlinv.tables.text.units import NO_UNIT, Unit, parse_unit, split_unit, words
from xlinv.tables.text.values import Cell, CellError, Rows, as_text, is_blank, quoted

_HEADER_WITHIN = 50  # Filled rows from the top, among which a header is looked for.
_BLOCK_WITHIN = 200  # The same for the labels of a block.
_WORDS = re.compile(r"[^\W\d_](?!.*\d\d?\W+\d\d).*", re.DOTALL)  # not "Jan 6, 2025"


class Heading(NamedTuple):
    label: str
    unit: Unit = NO_UNIT
    """A unit that stands in a cell of its own: below the header of a table, or beside the value in a block."""


class Files(NamedTuple):
    """Where the records come from, in a table that is made of several files."""

    names: Sequence[str]
    of_record: Index


@dataclass
class Layout:
    """A range as headings and records. A block has one record, and a heading for each of its lines."""

    headings: tuple[Heading, ...]
    records: Rows
    """The rows that hold data. None is shorter than `headings`."""
    rows: Sequence[int]
    """Where each record is in the range, counted from 0."""
    header_row: int = 0
    is_block: bool = False
    lines: list[int] = field(default_factory=list)
    """In a block, the row of each heading."""
    skipped: dict[int, str] = field(default_factory=dict)
    """What each row is that is neither blank, nor the header, nor a record: "a title", "a total", "a note"."""
    overlong: list[int] = field(default_factory=list)
    """The records with more fields than the header, as an unquoted 1,250 causes in a CSV file."""
    files: Files | None = None

    @property
    def row_numbers(self) -> Index:
        """`rows` as an array."""
        rows = self.rows
        return np.arange(rows.start, rows.stop) if isinstance(rows, range) else np.array(rows, dtype=np.intp)

    def column(self, index: int) -> list[Cell]:
        if isinstance(self.records, Grid):
            return column_of(self.records, index).tolist()
        return list(map(itemgetter(index), self.records))


Recogniser = Callable[[Cell], str | None]
"""Gives the name of the input that a cell is the label of."""


def recogniser(vocabulary: Vocabulary, named_columns: Sequence[str] = ()) -> Recogniser:
    """Recognises the labels of a vocabulary, and the columns that settings name in square brackets."""
    named = {normalise(column) for column in named_columns}

    def recognise(cell: Cell) -> str | None:
        if is_blank(cell):
            return None
        if named and (key := normalise(as_text(cell))) in named:
            return f"[{key}]"
        # "5 days" is a value, and so is "[Price]" in the settings.
        match = vocabulary.match(cell) if isinstance(cell, str) and not re.match(r"\s*[\d\[]", cell) else None
        return match.input.name if match else None

    return recognise


def find_layout(rows: Rows, vocabulary: Vocabulary, named_columns: Sequence[str] = ()) -> Layout:
    """Read a range as a table or as a block, whichever way more of its labels run."""
    recognise = recogniser(vocabulary, named_columns)
    header, across = best_row(rows, recognise)
    label_column, down = _best_column(rows, recognise)
    # Items may be called Alpha, Beta and Gamma, but no line of a block holds three labels and no number.
    is_header = across > 2 and not any(map(looks_numeric, rows[header]))
    if (down > across and not is_header) or (down == across == 1 and _value_follows_label(rows[header], recognise)):
        return _block(rows, label_column, vocabulary, recognise)
    return find_table(rows, vocabulary, named_columns)


def label_count(rows: Rows, vocabulary: Vocabulary, named_columns: Sequence[str] = ()) -> int:
    """How many different labels a range has in its header or its column of labels."""
    recognise = recogniser(vocabulary, named_columns)
    return max(best_row(rows, recognise)[1], _best_column(rows, recognise)[1])


def filled_rows(rows: Rows, most: int = _HEADER_WITHIN) -> Iterator[tuple[int, Sequence[Cell]]]:
    """The first rows that are not empty, among which a header may be."""
    filled = ((at, row) for at in maybe_filled(rows) if not is_empty(row := rows[at]))
    return (pair for _, pair in zip(range(most), filled, strict=False))


def best_row(rows: Rows, recognise: Recogniser) -> tuple[int, int]:
    """The row with most different labels, and how many."""
    counts = {at: len(set(map(recognise, row)) - {None}) for at, row in filled_rows(rows)}
    return max(counts.items(), key=itemgetter(1), default=(0, 0))


def _best_column(rows: Rows, recognise: Recogniser) -> tuple[int, int]:
    labels = {
        (column, name)
        for _, row in filled_rows(rows, _BLOCK_WITHIN)
        for column, cell in enumerate(row)
        if (name := recognise(cell))
    }
    return max(sorted(Counter(column for column, _ in labels).items()), key=itemgetter(1), default=(0, 0))


def _value_follows_label(row: Sequence[Cell], recognise: Recogniser) -> bool:
    at = next(at for at, cell in enumerate(row) if recognise(cell))
    return any(map(looks_numeric, row[at + 1 : at + 3]))


def find_table(rows: Rows, vocabulary: Vocabulary, named_columns: Sequence[str] = ()) -> Layout:
    """Find the header of a table, and tell its records from titles, blank rows, totals and notes."""
    recognise = recogniser(vocabulary, named_columns)
    header, labels = best_row(rows, recognise)
    if not labels:
        raise no_labels(rows, vocabulary)
    textual = {name for name, declared in vocabulary.inputs.items() if declared.kind is Kind.TEXT}

    def sorter(names: list[str | None]) -> Records:
        name_columns = [at for at, name in enumerate(names) if name in textual]
        figures = [at for at, name in enumerate(names) if name and name not in textual]
        return Records(rows[header], figures or name_columns, name_columns)

    return table_under(rows, header, recognise, sorter)


def table_under(
    rows: Rows, header: int, recognise: Recogniser, sorter: Callable[[list[str | None]], Records]
) -> Layout:
    """The table whose header is known. `sorter` is told which input each column's label names."""
    headings = _header(rows, header, recognise)
    skipped = {at: "a title" for at in range(header) if not is_empty(rows[at])}
    first = header + 1
    if first < len(rows) and is_units_row(rows[first]):
        beside = [*rows[first], *[None] * len(headings)]
        headings = [_with_unit(heading.label, [cell], True) for heading, cell in zip(headings, beside, strict=False)]
        skipped[first] = "the units"
        first += 1

    names = [recognise(heading.label) or recognise(cell) for heading, cell in zip(headings, rows[header], strict=True)]
    found = sorter(names)
    found.collect(rows, first)
    _refuse_second_table(found, recognise)
    return Layout(
        tuple(headings), found.records, found.rows, header, skipped=skipped | found.skipped, overlong=found.overlong
    )


def _refuse_second_table(found: Records, recognise: Recogniser) -> None:
    """Its items would be read under the first table's labels, which may be in another order or unit."""
    is_word = rows_where(found.records, found.figures[0], lambda cell: type(cell) is str and _WORDS.fullmatch(cell))
    for row in np.flatnonzero(is_word).tolist():
        if len(set(map(recognise, found.records[row])) - {None}) > 2:
            raise InputError(
                f"Row {found.rows[row] + 1} of the data is the header of a second table, with other labels. "
                "Give one table at a time."
            )


def no_labels(rows: Rows, vocabulary: Vocabulary) -> InputError:
    top = next((row for _, row in filled_rows(rows, 1)), None)
    if top is None:
        return InputError("The data is empty. Select a table with its header row, or labels with their values.")
    if isinstance(top[0], CellError):
        reason = as_text(top[1]) if len(top) > 1 and isinstance(top[1], str) else ""
        return InputError(f"The data is the error {top[0].value}. {reason}".strip())
    found = ", ".join(quoted(cell) for cell in top[:6] if not is_blank(cell))
    examples = ", ".join(
        declared.label for declared in sorted(vocabulary.inputs.values(), key=lambda d: not d.required)[:3]
    )
    return InputError(
        f"No label in the data is known; its first row has {found}. Include the header row, and use labels such as "
        f"{examples}, or name your own columns in the settings with name=[Your column]."
    )


def _header(rows: Rows, header: int, recognise: Recogniser) -> list[Heading]:
    """The labels, completed by the row above where it belongs to them: "Price" over "Min", "Weekly" over "Demand"."""
    labels = [as_text(cell) for cell in rows[header]]
    above = [as_text(cell) for cell in rows[header - 1]] if header else []
    for at, (text, label) in enumerate(zip(above, labels, strict=False)):
        if (parse_unit(text) or NO_UNIT).days and recognise(label) and recognise(f"{label} {text}"):
            labels[at] = f"{label} {text}"
    if sum(map(bool, above)) > 1:
        group = ""
        for at, label in enumerate(labels):
            own = above[at] if at < len(above) else ""
            group = own or group
            joined = f"{group} {label}" if label else own
            if recognise(joined) and not (recognise(label) and {"min", "max"}.isdisjoint(words(group))):
                labels[at] = joined
    return [Heading(label) for label in labels]


def is_units_row(row: Sequence[Cell]) -> bool:
    texts = [cell for cell in row if not is_blank(cell)]
    if not all(isinstance(cell, str) and not re.search(r"\d", re.sub(r"000|1 ?/", "", cell)) for cell in texts):
        return False
    units = [parse_unit(as_text(cell)) for cell in texts]
    return any(unit not in (None, NO_UNIT) for unit in units) and 2 * units.count(None) <= len(units)


def _with_unit(label: str, beside: Sequence[Cell], are_units: bool) -> Heading:
    """A label with the unit that one of the cells `beside` it holds. `are_units` if they hold nothing else."""
    for text in (cell for cell in beside if isinstance(cell, str) and not looks_numeric(cell)):
        unit = parse_unit(text)
        is_symbol = len(text.strip()) == 1 and text.strip().isalpha() and not are_units
        if unit is None and are_units and split_unit(words(text))[0].days not in (0, DAYS_PER_YEAR):
            return Heading(f"{label} ({text.strip()})")  # "working days" must not pass for years
        if unit not in (None, NO_UNIT) and not is_symbol:
            return Heading(label, unit or NO_UNIT)
    return Heading(label)


def find_block(rows: Rows, vocabulary: Vocabulary) -> Layout:
    """Read a range as labels with values beside them."""
    recognise = recogniser(vocabulary)
    return _block(rows, _best_column(rows, recognise)[0], vocabulary, recognise)


def _block(rows: Rows, label_column: int, vocabulary: Vocabulary, recognise: Recogniser) -> Layout:
    filled = dict(filled_rows(rows, len(rows)))
    width = max(label_column + 2, *map(len, filled.values()))
    lines = {at: [*row, *[None] * (width - len(row))] for at, row in filled.items()}
    titles = {
        normalise(cell).removesuffix("s"): (at, column)
        for at, row in reversed(lines.items())
        if not any(map(looks_numeric, row))
        for column, cell in enumerate(row)
        if isinstance(cell, str) and column != label_column
    }
    labelled = [row for row in lines.values() if recognise(row[label_column])]
    value_column = titles["value"][1] if "value" in titles else _value_column(labelled, label_column, width, recognise)
    others = [column for column in range(width) if column not in (label_column, value_column)]
    unit_columns = [column for column in others if _holds_units([row[column] for row in labelled])]
    if "unit" in titles and titles["unit"][1] in others:
        unit_columns = [titles["unit"][1]]

    layout = Layout((), [], [next(iter(lines))], is_block=True)
    headings, values = [], []
    for at, row in lines.items():
        _refuse_second_block(row, value_column, recognise)
        label, value = as_text(row[label_column]), row[value_column]
        symbols = [cell for column in others if recognise(cell := row[column]) and _is_symbol(cell, vocabulary)]
        doubt = vocabulary.doubt(label) if symbols and not recognise(label) else None
        if symbols and not recognise(label) and (not doubt or doubt.resemblance is Resemblance.FAINT):
            label = as_text(symbols[0])
        is_title = normalise(as_text(value)) in ("value", "values") and not looks_numeric(value)  # #VALUE! is none
        if is_title or (is_blank(value) and not recognise(label)):
            layout.skipped[at] = "a title"
            continue
        heading = _with_unit(label, [row[column] for column in unit_columns], True)
        if heading == Heading(label):
            remarks = row[value_column + 1 : value_column + 2]
            heading = _with_unit(label, remarks, any(_gives_period(cell, label, value, vocabulary) for cell in remarks))
        if is_blank(value) and recognise(label) and "value" not in titles:
            # A value typed one cell off must not leave its input at the default.
            value = next((cell for cell in row[label_column + 1 :] if looks_numeric(cell)), value)
        if recognise(label) and "value" not in titles and _is_split_number(row[value_column : value_column + 2]):
            layout.overlong = [0]
        headings.append(heading)
        values.append(value)
        layout.lines.append(at)
    layout.headings, layout.records = tuple(headings), [values]
    return layout


def _gives_period(remark: Cell, label: str, value: Cell, vocabulary: Vocabulary) -> bool:
    """Whether a remark such as "loaves per week" is the only place that says what period a value is for."""
    match, text = vocabulary.match(label), as_text(remark)
    lacks_period = match is not None and match.input.kind in (Kind.RATE, Kind.FLOW) and not match.unit.days
    is_bare = not split_unit(words(as_text(value)))[0].days
    return lacks_period and is_bare and split_unit(words(text))[0].per and not re.search(r"\d", text)


def _is_split_number(pair: Sequence[Cell]) -> bool:
    """Whether two fields of a text file look like an unquoted 1,250 or 2,5."""
    return all(isinstance(cell, str) for cell in pair) and bool(re.match(r"\D?\d+\t\d", "\t".join(map(as_text, pair))))


def stray_inputs(rows: Rows, layout: Layout, vocabulary: Vocabulary) -> Iterator[tuple[int, str, str]]:
    """The row, label and name of each input that stands with a number above or below a table, where it is not read."""
    recognise = recogniser(vocabulary)
    for at in () if layout.is_block else layout.skipped:
        cells = [cell for cell in rows[at] if not is_blank(cell)]
        inline = (
            part for cell in cells for part in (re.split("[:=]", cell, maxsplit=1) if isinstance(cell, str) else [cell])
        )
        for label, value in pairwise(part for part in inline if not is_blank(part)):
            name = recognise(label)
            if name and vocabulary.inputs[name].kind is not Kind.TEXT and looks_numeric(value):
                yield at, as_text(label), name


def _is_symbol(cell: Cell, vocabulary: Vocabulary) -> bool:
    return any(as_text(cell) in declared.symbols for declared in vocabulary.inputs.values())


def _holds_units(cells: list[Cell]) -> bool:
    units = [parse_unit(cell) for cell in cells if isinstance(cell, str) and len(cell.strip()) > 1]
    return 2 * sum(unit not in (None, NO_UNIT) for unit in units) >= max(len(units), 1)


def _value_column(labelled: list[list[Cell]], label_column: int, width: int, recognise: Recogniser) -> int:
    counts = {column: sum(looks_numeric(row[column]) for row in labelled) for column in range(label_column + 1, width)}
    best = max(counts, key=counts.__getitem__)
    if sum(2 * count > counts[best] > 1 for count in counts.values()) > 1:
        for row in labelled:
            _refuse_second_block(row, label_column + 1, recognise)
        raise InputError(
            'The labels have more than one column of numbers beside them. Select only one, or head it "Value". For '
            "several items, put the labels across the top and an item in each row."
        )
    return best


def _refuse_second_block(row: list[Cell], value_column: int, recognise: Recogniser) -> None:
    own = set(map(recognise, row[:value_column]))
    for label, value in zip(row[value_column + 1 :], row[value_column + 2 :], strict=False):
        if recognise(label) not in {None, *own} and looks_numeric(value):
            raise InputError(f"{quoted(label)} is in a second column of labels. Put all the labels in one column.")
