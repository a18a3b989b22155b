"""Sales history from cells, or from Python's columns."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlinv.demand.history import PERIOD_DAYS, History
from xlinv.errors import InputError
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.model.inputs import Input, Kind
from xlinv.model.messages import Messages
from xlinv.tables.layout.columns import Cells, read_numbers
from xlinv.tables.layout.header import Heading, Layout, find_table
from xlinv.tables.layout.labels import normalise
from xlinv.tables.layout.settings import Setting, choice, parse_settings
from xlinv.tables.schemas.history_labels import (
    HISTORY_LABELS,
    HISTORY_SETTINGS,
    Place,
    find_controls,
    find_places,
    named_columns,
)
from xlinv.tables.text.dates import read_dates
from xlinv.tables.text.numbers import NO_MARKS, Marks, decimal_marks, looks_numeric
from xlinv.tables.text.units import NO_UNIT, Unit
from xlinv.tables.text.values import CellError, Percentage, Rows, as_text, is_blank, quoted
from xlinv.wording import counted

_NO_ITEM = "(no item)"
_FIGURES = ("price", "demand", "advertising_spend", "unit_cost")
_SAMPLE = 200


def find_history(rows: Rows, settings: Mapping[str, Setting]) -> Layout:
    return find_table(rows, HISTORY_LABELS, named_columns(settings))


def read_history(layout: Layout, settings: Mapping[str, Setting]) -> History:
    """The history in a table. `settings` were parsed with `HISTORY_SETTINGS`."""
    columns = [layout.column(at) for at in range(len(layout.headings))]
    reader = _Reader(layout.headings, columns, layout.rows, settings)
    reader.faults.add(
        np.array(layout.overlong, dtype=np.intp),
        "It has more fields than the header, as a number such as 1,250 causes when it is not in quotation marks.",
    )
    return reader.history()


def read_history_columns(columns: Mapping[Any, Any] | None, settings: Mapping[str, Any] | None = None) -> History:
    """The history in a mapping of labels to columns. A setting may name a column, or be one: `price=[2.0, 2.5]`."""
    given = {} if columns is None else {str(label): columns[label] for label in columns}
    parsed: dict[str, Setting] = {}
    for label, value in (settings or {}).items():
        if value is None:
            continue
        declared, unit, _ = HISTORY_SETTINGS.name(label, "a setting")
        if declared.name == "controls" and not isinstance(value, str):
            given |= value if isinstance(value, Mapping) else {}
            value = ", ".join(f"[{name}]" for name in value) or "none"
        elif declared.name in HISTORY_LABELS.inputs and not isinstance(value, str):
            given[label], value = value, f"[{label}]"
        parsed[declared.name] = Setting(label, value, unit)

    cells = {label: _as_cells(column, label) for label, column in given.items()}
    lengths = {len(column) for column in cells.values()}
    if len(lengths) > 1:
        listed = ", ".join(f"{quoted(label)} {len(column):,}" for label, column in cells.items())
        raise InputError(f"The columns of the history differ in length: {listed}.")
    rows = range(max(lengths, default=0))
    return _Reader(tuple(map(Heading, cells)), list(cells.values()), rows, parsed).history()


def history_settings(rows: Rows | None) -> dict[str, Setting]:
    return parse_settings(rows, HISTORY_SETTINGS)


def _as_cells(column: Any, label: str) -> Cells:
    # NumPy would turn a list of numbers and text into text.
    array = np.asarray(column) if hasattr(column, "dtype") else np.array(column, dtype=object)
    if array.ndim != 1:
        raise InputError(f"{quoted(label)} must be a column, with a value for each row of the history.")
    if array.dtype.kind in "fiu":
        return array
    cells: list[Any] = (array.astype("datetime64[D]") if array.dtype.kind == "M" else array).tolist()
    return [None if type(cell).__name__ in ("NAType", "NaTType") else cell for cell in cells]  # pandas' blanks


@dataclass
class _Reader:
    headings: tuple[Heading, ...]
    columns: Sequence[Cells]
    rows: Sequence[int]
    """Where each record is, counted from 0."""
    settings: Mapping[str, Setting]
    faults: Messages = field(default_factory=Messages)
    """By record."""
    notes: list[str] = field(default_factory=list)
    """For every item."""
    marks: Marks = NO_MARKS
    shares_calendar: bool = True

    def history(self) -> History:
        if not self.rows:
            raise InputError("The history has no rows. It needs one for each period, under a row of labels.")
        places = find_places(self.headings, self.settings, self._has_numbers, self._cells, self.notes)
        controls = find_controls(self.headings, self.settings)
        numeric = [self.columns[places[name].columns[0]] for name in _FIGURES if name in places]
        self.marks = decimal_marks(cell for cells in numeric if isinstance(cells, list) for cell in cells)
        figures = {name: self._figures(name, places[name]) for name in _FIGURES if name in places}
        self._check_meanings(places, figures)

        by_item = Messages()
        if "item" in places and not all(map(is_blank, self.columns[places["item"].columns[0]])):
            names, item = self._items(places["item"], by_item)
        else:
            names, item = None, np.zeros(len(self.rows), dtype=np.intp)
            self._suggest_item({at for place in places.values() for at in place.columns} | set(controls))
        period = self._choice("period") or self._period_of(places["demand"].unit)
        day = None
        if "date" in places:
            day, period = self._days(places["date"], item, period)
        held = {
            self._label(at): day if day is not None and self._is_trend(at, places) else self._control(at)
            for at in controls
        }

        count = int(item.max()) + 1
        for note in self.notes:
            by_item.add(np.arange(count), note)
        return History(
            count, item, figures["price"], figures["demand"], names, day, figures.get("advertising_spend"),
            figures.get("unit_cost"), held, period, self._choice("pooling") or "none",
            self._first_faults(item), by_item, np.array(self.rows, dtype=np.intp), self.shares_calendar,
        )  # fmt: skip

    def _choice(self, name: str) -> str | None:
        return choice(self.settings, HISTORY_SETTINGS.inputs[name])

    def _label(self, at: int) -> str:
        return self.headings[at].label

    def _cells(self, at: int) -> list[Any]:
        return _listed(self.columns[at])

    def _has_numbers(self, at: int) -> bool:
        given = [cell for cell in self.columns[at] if not is_blank(cell)][:_SAMPLE]
        return 2 * sum(looks_numeric(cell) or isinstance(cell, bool) for cell in given) > len(given)

    def _figures(self, name: str, place: Place) -> Floats:
        declared = HISTORY_LABELS.inputs[name]
        # Quantities stay those of a row; the period makes them yearly. A dash for a price is a week off sale.
        per_row = replace(declared, kind=Kind.QUANTITY if name == "demand" else declared.kind, required=False)
        return self._numbers(place.columns[0], self.columns[place.columns[0]], per_row, Unit(scale=place.unit.scale))

    def _numbers(self, at: int, cells: Cells, declared: Input, unit: Unit = NO_UNIT) -> Floats:
        numbers = read_numbers(cells, declared, self._label(at), unit, self.marks)
        self.faults.extend(numbers.faults)
        self.faults.add(np.isinf(numbers.values), f"{quoted(self._label(at))} is infinite.")
        return numbers.values

    def _check_meanings(self, places: dict[str, Place], figures: dict[str, Floats]) -> None:
        """Catch columns whose numbers can be read, but are not what the fit takes them for."""
        labels = {name: quoted(self._label(place.columns[0])) for name, place in places.items()}
        for part, names in (("measure", ("price", "demand", "unit_cost")), ("currency", ("price", "unit_cost"))):
            units = {getattr(places[name].unit, part): name for name in names if name in places}
            if len(differing := [labels[name] for unit, name in units.items() if unit]) > 1:
                self.notes.append(f"{' and '.join(differing)} seem to be in different units, and were not converted.")
        if places["demand"].unit.currency:
            raise InputError(
                f"{labels['demand']} is money, but a history needs the units sold. Divide it by the price."
            )
        if not places["demand"].was_named and normalise(labels["demand"]) == "sales":
            sold = (figures["price"] > 0) & (figures["demand"] > 0) & np.isfinite(figures["demand"] + figures["price"])
            price, sales = figures["price"][sold], figures["demand"][sold]
            if not _are_whole(sales) or (_are_whole(sales / price) and (price != 1).any()):
                self.notes.append(
                    f"{labels['demand']} was read as units sold. If it is money, the elasticity is too low by 1: "
                    "divide it by the price."
                )
        spend = places.get("advertising_spend")
        if spend and not spend.was_named and normalise(labels["advertising_spend"]) == "advertising":
            self.notes.append(f"{labels['advertising_spend']} was read as the total spend of each period.")

    def _period_of(self, unit: Unit) -> str | None:
        """What a label such as "Weekly sales" says that a row covers."""
        period = next((name for name, days in PERIOD_DAYS.items() if days == unit.days), None)
        if unit.days and not period:
            self.notes.append("The period in the quantity's label was not used; only a day, week or month can be.")
        return period

    def _items(self, place: Place, notes: Messages) -> tuple[Column, Index]:
        """The names in the order of their first rows, and each row's item. Case is ignored, as by Excel's lookups."""
        parts = [self._cells(at) for at in place.columns]
        for at, cells in zip(place.columns, parts, strict=True):
            missing = np.array([is_blank(cell) or isinstance(cell, CellError) for cell in cells])
            self.faults.add(missing, f"{quoted(self._label(at))} is blank or an error, so the sales count for no item.")
        given = parts[0] if len(parts) == 1 else [" / ".join(map(as_text, row)) for row in zip(*parts, strict=True)]
        spellings: dict[str, dict[str, object]] = {}
        keys = {}
        for cell in dict.fromkeys(given):
            text = "" if is_blank(cell) else " ".join(as_text(cell).split())
            keys[cell] = unicodedata.normalize("NFC", text).casefold()
            name = _NO_ITEM if not text else as_text(cell) if isinstance(cell, str | CellError) else cell
            spellings.setdefault(keys[cell], {}).setdefault(text, name)
        numbers = {key: number for number, key in enumerate(spellings)}
        names = np.empty(len(spellings), dtype=object)
        for number, spelt in enumerate(spellings.values()):
            names[number] = next(iter(spelt.values()))
            if len(spelt) > 1:
                notes.add(np.array([number]), f"{' and '.join(map(quoted, spelt))} were taken as one item.")
        return names, np.array([numbers[keys[cell]] for cell in given], dtype=np.intp)

    def _suggest_item(self, used: set[int]) -> None:
        if "item" in self.settings:
            return
        for at, cells in enumerate(self.columns):
            texts = [cell for cell in cells if isinstance(cell, str) and not is_blank(cell)]
            is_grouping = len(texts) == len(cells) and 1 < len(set(texts)) <= len(cells) / 2
            if at not in used and is_grouping and self._label(at) and not self._has_numbers(at):
                label = self._label(at)
                self.notes.append(f"All rows were taken as one item; to fit each {quoted(label)}, set item=[{label}].")
                return

    def _days(self, place: Place, item: Index, period: str | None) -> tuple[Floats, str | None]:
        at = place.columns[0]
        cells, label = self._cells(at), quoted(self._label(at))
        labelled = next((name for name, days in PERIOD_DAYS.items() if days == place.unit.days), None)
        dates = read_dates(cells, self._label(at), period or labelled, self._choice("date_order"))
        if dates.unreadable.any():
            found = np.array([quoted(cell) if bad else "" for cell, bad in zip(cells, dates.unreadable, strict=True)])
            advice = (
                "which is not a date. Write dates with their year, as 2025-01-31, or set date=none to take the rows in "
                "their order."
            )
            label_column = np.full(len(cells), label)
            self.faults.add(dates.unreadable, "{label} is {found}, " + advice, label=label_column, found=found)
        if not dates.are_counts:
            return dates.days, period

        counts = _counted_on(dates.days, item)
        if counts is not dates.days:
            self.shares_calendar = False
            self.notes.append(f"The numbers under {label} start again, so the rows are taken as later periods.")
        numbered = dates.period or labelled or period
        if numbered is None:
            self.notes.append(f"{label} is taken to count weeks; set period=day or period=month if it does not.")
        return np.round(counts * PERIOD_DAYS[numbered or "week"]), period

    def _is_trend(self, at: int, places: dict[str, Place]) -> bool:
        """The date as a control is a trend, but "Month" with names in it is a season."""
        return at == places["date"].columns[0] and not any(as_text(cell).isalpha() for cell in self.columns[at][:1])

    def _control(self, at: int) -> Column:
        cells = self._cells(at)
        errors = np.array([isinstance(cell, CellError) for cell in cells])
        self.faults.add(errors, f"{quoted(self._label(at))} is an error value. Mend the formula that gave it.")
        texts = ["" if is_blank(cell) else as_text(cell).casefold() for cell in cells]
        is_flag = len(set(texts) - {""}) == 1  # 1 or "x" in the promotion weeks, and nothing in the others
        if is_flag or not self._has_numbers(at):
            return np.array(texts, dtype=object)
        is_share = any(isinstance(cell, Percentage) for cell in cells) or any("%" in text for text in texts)
        plain = [None if bad else float(c) if isinstance(c, bool) else c for c, bad in zip(cells, errors, strict=True)]
        return self._numbers(at, plain, Input("control", Kind.FRACTION if is_share else Kind.MONEY, ""))

    def _first_faults(self, item: Index) -> Messages:
        """For each item its first fault, and how many more it has."""
        faults, texts = Messages(), self.faults.render(item.size)
        faulty = np.flatnonzero(texts != "")
        for number, first, count in zip(*np.unique(item[faulty], return_index=True, return_counts=True), strict=True):
            more = f" and {counted(count - 1, 'other row')}" if count > 1 else ""
            faults.add(np.array([number]), f"Row {self.rows[faulty[first]] + 1}{more}: {texts[faulty[first]]}")
        return faults


def _listed(cells: Cells) -> list[Any]:
    return [None if cell != cell else cell for cell in (cells.tolist() if isinstance(cells, np.ndarray) else cells)]


def _are_whole(values: Floats) -> bool:
    return bool((np.abs(values - values.round()) < 0.002).all())


def _counted_on(counts: Floats, item: Index) -> Floats:
    """Week 1 after week 52 as week 53. Numbers that never start again are given back as they are."""
    rows = np.argsort(item, kind="stable")
    rows = rows[np.isfinite(counts[rows])]
    steps = np.where(np.diff(item[rows]) == 0, np.diff(counts[rows]), 0)
    moves, span = steps[steps != 0], np.ptp(counts[rows])
    direction = np.median(moves) if moves.size else 0
    restarts: Mask = steps * direction < -span / 2
    if abs(direction) != 1 or not restarts.any():
        return counts
    running = counts.copy()
    running[rows[1:]] += np.cumsum(np.where(restarts, direction - steps, 0))
    return running
