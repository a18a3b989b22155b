"""What to tell the user beside a result: how the tables were read, and the items' messages that could be missed."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from xlinv.analyses.inputs.dataset import Dataset
from xlinv.model.arrays import Column, Table
from xlinv.model.messages import SEVERITY_NAMES, Severity
from xlinv.tables.items.reader import Reading
from xlinv.tables.text.values import as_text, quoted
from xlinv.wording import LONGEST_MESSAGE, brief, counted, listed

# How many different messages of each severity are given in full. More would scroll the gravest off the screen.
_MOST_SHOWN = {Severity.ERROR: 5, Severity.WARNING: 20, Severity.NOTE: 5}
_MOST_ALIKE = 5
"""More messages of one kind are summed up, so that they don't crowd out those of other kinds."""
_MOST_COLUMNS = 20
_MOST_STRAYS = 3


class Remark(NamedTuple):
    severity: Severity
    text: str


def on_reading(dataset: Dataset, unlisted: Sequence[object]) -> list[Remark]:
    """What of the tables and settings was not used, in case it should have been."""
    texts = [] if dataset.listed is None else list(_unused(dataset, dataset.listed))
    if unlisted:
        names = listed([quoted(name) for name in unlisted])
        texts.append(f"The history has {counted(len(unlisted), 'item')} that the list lacks: {names}.")
    return [*_on_calendar(dataset), *(Remark(Severity.NOTE, text) for text in texts)]


def _on_calendar(dataset: Dataset) -> Iterator[Remark]:
    strays = sorted(dataset.stray_calendar_rows(), key=lambda stray: -stray[0])
    yield from (Remark(*stray) for stray in strays[:_MOST_STRAYS])
    if others := strays[_MOST_STRAYS:]:
        yield Remark(others[0][0], f"The calendar has {counted(len(others), 'other row')} for no item.")
    if dataset.calendar and (labels := dataset.calendar.unread):
        text = f"Columns of the calendar not read: {listed(list(map(quoted, labels)), _MOST_COLUMNS)}."
        yield Remark(Severity.WARNING, text)


def on_skipped_rows(dataset: Dataset) -> Iterator[Remark]:
    """The rows of a file that were left out, in case one was an item after all. In a sheet, INV_CHECK names them."""
    for layout in (table.layout for table in dataset.tables.values() if table.layout):
        for what in ("a total", "a note"):
            if rows := [str(row + 1) for row, kind in layout.skipped.items() if kind == what]:
                yield Remark(Severity.NOTE, f"Left out {'row' if len(rows) == 1 else 'rows'} {listed(rows)} as {what}.")


def _unused(dataset: Dataset, reading: Reading) -> Iterator[str]:
    table, matching = dataset.items, reading.reader.matching
    # A label in another language resembles no input, so only its user can tell that it should have been read.
    if table and matching.unknown and not (table.layout and table.layout.is_block):
        explained = {
            dataset.store_column(table),
            *matching.of_other_formulas,
            *(suspect.column for suspect in matching.suspects),
        }
        if labels := [quoted(table.labels[at]) for at in matching.unknown if at not in explained and table.labels[at]]:
            yield f"Columns not read: {listed(labels, _MOST_COLUMNS)}."
    typed = {heading.label for heading, _ in dataset.settings}
    idle = [one.source.label for one in reading.reads if one.used is not None and not one.used.any()]
    for label in (label for label in idle if label in typed):
        yield f"The setting {label} was not used, as every item has a value of its own."


def with_remarks(table: Table, remarks: Sequence[Remark]) -> Table:
    """A result in cells has no other place for remarks than its messages, so each joins the first that has room."""
    table = {name: column.copy() for name, column in table.items()}
    texts = table.get("message", table.get("note"))
    for remark in remarks if texts is not None and texts.size else ():
        assert texts is not None
        room = LONGEST_MESSAGE - len(remark.text)
        row = next((row for row, text in enumerate(texts) if not text or len(text) < room), 0)
        said = list(SEVERITY_NAMES).index(table["severity"][row]) if "severity" in table else Severity.ERROR
        parts = (remark.text, texts[row]) if remark.severity > said else (texts[row], remark.text)
        texts[row] = brief(" ".join(parts).strip())
        if remark.severity > said:
            table["severity"][row] = SEVERITY_NAMES[remark.severity]
    return table


def on_items(verdicts: Table, rows: Sequence[int], *, are_shown: bool) -> Iterator[Remark]:
    """Errors and warnings, and the notes too unless the messages are shown. `rows` are the items' in their table."""
    is_invalid, messages = verdicts["status"] == "invalid", verdicts["message"]
    if invalid := np.count_nonzero(is_invalid):
        count = is_invalid.size
        yield Remark(Severity.ERROR, f"{invalid:,} of {count:,} {'item is' if count == 1 else 'items are'} invalid.")
    named = verdicts.get("severity", np.where(messages == "", "", "note"))
    for severity, most in _MOST_SHOWN.items():
        if severity is Severity.NOTE and are_shown:
            continue
        places = np.flatnonzero(np.where(is_invalid, severity is Severity.ERROR, named == SEVERITY_NAMES[severity]))
        # An invalid item needs mending before one that has no plan for another reason.
        places = places[np.argsort(~is_invalid[places], kind="stable")].tolist()
        kinds = _by_kind(places, messages)
        for kind in kinds[:most]:
            at, *others = kind
            same = sum(messages[other] == messages[at] for other in others)
            name = as_text(verdicts["item"][at]) if "item" in verdicts else ""
            place = f"Row {rows[at] + 1}" if rows and (is_invalid[at] or not name) else name
            place += f" and {same:,} more" if same and place else ""
            yield Remark(severity, f"{place}: {messages[at]}" if place else messages[at])
            if alike := [other for other in others if messages[other] != messages[at]]:
                names = [as_text(verdicts["item"][other]) for other in alike] if "item" in verdicts else []
                yield Remark(severity, f"The like holds for {listed(names) or counted(len(alike), 'other item')}.")
        if len(kinds) > most:
            left = counted(len(kinds) - most, f"other {SEVERITY_NAMES[severity]}")
            yield Remark(severity, f"The output named message has {left}.")


def _by_kind(places: list[int], messages: Column) -> list[list[int]]:
    """Those with the same message. Where many differ only in their first sentence's figures, those are one kind too."""
    same: dict[str, list[int]] = defaultdict(list)
    for at in places:
        same[messages[at]].append(at)
    alike: dict[str, list[list[int]]] = defaultdict(list)
    for message, found in same.items():
        alike[re.sub(r"\d[\d.,]*", "0", message.partition(". ")[0])].append(found)
    return [kind for found in alike.values() for kind in ([[*chain(*found)]] if len(found) > _MOST_ALIKE else found)]
