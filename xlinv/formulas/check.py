"""INV_CHECK: how the labels were read, what took a default, and then each item's values and findings."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import isnan
from typing import NamedTuple

import numpy as np

from xlinv.formulas.declaration import Answer
from xlinv.model.arrays import Index
from xlinv.model.inputs import ITEM, Kind, as_words
from xlinv.model.outputs import Status
from xlinv.planning import optimize as steady
from xlinv.planning.diagnostics.check import findings
from xlinv.planning.studies.scenarios import by_auto
from xlinv.shelf_model.choice import best_plans, with_optional_inputs
from xlinv.tables.items.reader import Range, Read, read_range
from xlinv.tables.items.settings import read_settings
from xlinv.tables.layout.schema import Source
from xlinv.tables.text.terms import list_text
from xlinv.tables.text.units import describe
from xlinv.tables.text.values import Cell, Rows, as_text, is_blank
from xlinv.tables.text.writing import as_cell

# An item takes some twenty rows, and a sheet has about a million.
_MOST_ITEMS = 1000
_MODEL_UNITS = {Kind.DURATION: "In years.", Kind.RATE: "Per year.", Kind.FLOW: "Per year."}


class _Line(NamedTuple):
    item: Cell = ""
    subject: str = ""
    label: str = ""
    typed: str = ""
    value: Cell = ""
    finding: str = ""


def check(data: Rows | None = None, settings: Rows | None = None) -> Answer:
    read = read_range(data, read_settings(settings), may_be_empty=True)
    items = read.items
    if not items.count:
        return Answer([[as_words(name) for name in _Line._fields[1:]], *(list(line[1:]) for line in _labels(read))])
    items = with_optional_inputs(items)
    invalid = steady.best_plans(by_auto(items)).status == int(Status.INVALID)
    shown = np.sort(np.argsort(~invalid, kind="stable")[:_MOST_ITEMS])

    # Numbered instead of named, as two items may share a name.
    found: dict[object, list[_Line]] = defaultdict(list)
    numbered = replace(items.take(shown), names=shown.astype(object))
    table = findings(numbered, best_plans(by_auto(numbered)))
    for row, subject, value, finding in zip(
        *(table[name] for name in ("item", "subject", "value", "finding")), strict=True
    ):
        found[row].append(_Line(subject=subject, value=as_cell(value), finding=finding))

    lines = [*_labels(read), *_skipped_rows(read, shown.size), *found[""]]
    values = [_values(read, one, shown) for one in read.reading.reads]
    for position, row in enumerate(shown.tolist()):
        name = f"Row {read.layout.rows[row] + 1}" if items.names is None else as_cell(items.names[row])
        own = [line for column in values if (line := column[position])]
        lines += [line._replace(item=name) for line in (*own, *found[row])]

    first = int(items.names is None and items.count == 1)
    header: list[Cell] = [as_words(name) for name in _Line._fields[first:]]
    return Answer([header, *(list(line[first:]) for line in lines)], invalid_items=int(invalid.sum()))


def _labels(read: Range) -> Iterator[_Line]:
    """A line for each column of a table. A block's labels stand with their values, so only the unread ones are here."""
    layout, matching = read.layout, read.reading.reader.matching
    sources: dict[int | None, list[Source]] = defaultdict(list)
    for source in (source for listed in matching.sources.values() for source in listed):
        sources[source.column].append(source)
    for column, heading in enumerate(layout.headings):
        typed = as_text(layout.records[0][column]) if layout.is_block else ""
        for source in sources[column]:
            if not layout.is_block or source.input is ITEM:
                unit = describe(source.unit)
                finding = f"Read as {source.input.label}{f', {unit}' if unit else ''}."
                yield _Line("", source.input.label, heading.label, typed, "", finding)
        if not sources[column] and (heading.label or not all(map(is_blank, layout.column(column)))):
            subject = (matching.of_other_formulas | matching.in_other_languages).get(column, "Ignored")
            yield _Line("", subject, heading.label, typed, "", matching.ignored[column])


def _skipped_rows(read: Range, shown: int) -> Iterator[_Line]:
    rows_of: dict[str, list[str]] = defaultdict(list)
    for row, what in sorted(read.layout.skipped.items()):
        rows_of[what].append(str(row + 1))
    for what, rows in rows_of.items():
        listed = f"{'Row' if len(rows) == 1 else 'Rows'} {', '.join(rows[:100])}{', …' if len(rows) > 100 else ''}"
        yield _Line(subject="Ignored", finding=f"{listed} of the data: read as {what}.")
    if shown < read.items.count:
        finding = f"Only {shown:,} of the {read.items.count:,} items are checked below, invalid ones before any other."
        yield _Line(subject="Items", value=float(read.items.count), finding=finding)


def _values(read: Range, one: Read, shown: Index) -> list[_Line | None]:
    """For each item shown, how it took a value from a column or a setting, if it did."""
    (declared, label, _, column), numbers, used = one
    said = numbers.faults.take(shown)
    said.extend(numbers.notes.take(shown))
    lines: list[_Line | None] = []
    for row, remark in zip(shown.tolist(), said.render(shown.size), strict=True):
        cell = read.reading.reader.settings[declared.name].value if column is None else read.layout.records[row][column]
        number = float(numbers.values[row])
        if used is not None and not used[row]:
            lines.append(None)
        elif isnan(number):
            lines.append(_Line("", declared.label, label, as_text(cell), "", remark or "Taken as blank."))
        elif numbers.entries is not None and numbers.entries[row]:
            listed = list_text(numbers.entries[row], declared.kind)
            lines.append(
                _Line("", declared.label, label, as_text(cell), listed, "From the settings." * (column is None))
            )
        else:
            # Limits in packs become units only once the pack size is known.
            is_converted = len(read.reading.reader.matching.sources.get(declared.name, ())) <= 1
            number = float(read.items.values[declared.name][row]) if is_converted else number
            value = declared.words[int(number)] if declared.words else as_cell(number)
            parts = ("From the settings." if column is None else "", remark or _MODEL_UNITS.get(declared.kind, ""))
            lines.append(_Line("", declared.label, label, as_text(cell), value, " ".join(filter(None, parts))))
    return lines
