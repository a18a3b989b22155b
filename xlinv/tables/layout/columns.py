"""One column of cells as what its input measures. Numbers are in the model's units: years and fractions."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any, NamedTuple, TypeVar

import numpy as np

from xlinv.model.arrays import Column, Floats, Index
from xlinv.model.inputs import LIST_KINDS, PRICE_BREAKS, Input, Kind
from xlinv.model.messages import Code, Messages, Severity
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.tables.layout.labels import normalise
from xlinv.tables.text.bulk import Cells as Cells
from xlinv.tables.text.bulk import formatted_numbers, plain_numbers
from xlinv.tables.text.coded import Coded, coded
from xlinv.tables.text.dates import IRREGULAR, expiry_dates, read_dates
from xlinv.tables.text.numbers import NO_MARKS, Marks, UnreadableError, decimal_marks, is_dotted_thousands, parse_number
from xlinv.tables.text.terms import parse_endings, parse_flag, parse_list_input, parse_pack
from xlinv.tables.text.units import NEEDS, NO_UNIT, WHOLE_CURRENCIES, Unit, misfit
from xlinv.tables.text.values import CellError, Percentage, as_text, is_blank, quoted
from xlinv.wording import one_of

_PLACEHOLDERS = frozenset({"-", "--", "–", "—", "n/a", "n.a.", "na", "none", "no limit", "unlimited"})
_EMPTY_DATE = re.compile(r"[-–—_./\s]+")  # the separators of a form that was not filled in
_DAYS = Unit(days=1)
_WORTH_BULK = 50  # Cells, from which reading them by shape is quicker than one by one.
_LARGEST = 1e300  # A number up to this can't overflow when its unit is converted.

_Found = TypeVar("_Found", float, Floats)


@dataclass
class Numbers:
    values: Floats
    """NaN where a cell is blank or has a fault."""
    faults: Messages = field(default_factory=Messages)
    notes: Messages = field(default_factory=Messages)
    units: list[tuple[Index, Unit]] = field(default_factory=list)
    """The units typed in the cells themselves, and in which."""
    guesses: Messages = field(default_factory=Messages)
    """For the numbers whose unit was guessed, the fault to give where their note can't be shown."""
    entries: Column | None = None
    """What a cell holds that is more than a number: a name, or a list as a tuple. `values` then has the list's
    first number, or else 0."""

    def spread(self, count: int) -> "Numbers":
        """These numbers for `count` items, if they are a single one that serves them all."""
        if self.values.size == count:
            return self
        entries = None if self.entries is None else np.broadcast_to(self.entries, count)
        spread = Numbers(np.broadcast_to(self.values, count), entries=entries)
        if self.faults or self.notes or self.units:
            everyone = np.zeros(count, dtype=np.intp)
            spread.faults, spread.notes = self.faults.take(everyone), self.notes.take(everyone)
            spread.guesses = self.guesses.take(everyone)
            spread.units = [(np.arange(count), unit) for _, unit in self.units]
        return spread

    def take(self, rows: Index) -> "Numbers":
        """Those of some rows, which may repeat."""
        units = [(np.flatnonzero(np.isin(rows, places)), unit) for places, unit in self.units]
        said = self.faults.take(rows), self.notes.take(rows)
        entries = None if self.entries is None else self.entries[rows]
        return Numbers(self.values[rows], *said, units, self.guesses.take(rows), entries)


def is_nothing(cell: object) -> bool:
    """Whether a cell is blank, or has a dash or the like in place of a value."""
    return is_blank(cell) or (isinstance(cell, str) and cell.strip().casefold() in _PLACEHOLDERS)


def read_column(
    cells: Cells, declared: Input, label: str, unit: Unit = NO_UNIT, marks: Marks = NO_MARKS, dates: str | None = None
) -> Numbers:
    """Read the cells under `label`, whatever their kind. `dates` is the order of day and month, if it was stated."""
    if isinstance(cells, Coded):
        return read_column(cells.distinct, declared, label, unit, marks, dates).take(cells.codes)
    if declared.kind is Kind.DATE:
        return _read_dates(expiry_dates(cells) if declared.name == "expiry_date" else cells, label, dates)
    if declared.kind is Kind.TEXT:
        return _read_each(cells, label, _name)
    if declared.kind is Kind.BREAKS:
        return _read_breaks(cells, label, marks)
    if declared.kind in LIST_KINDS:
        return _read_each(cells, label, lambda cell: parse_list_input(cell, declared.kind, marks))
    if declared.name == "price_ending":
        return _read_endings(cells, declared, label, unit, marks)
    return read_numbers(cells, declared, label, unit, marks)


def read_numbers(cells: Cells, declared: Input, label: str, unit: Unit = NO_UNIT, marks: Marks = NO_MARKS) -> Numbers:
    """Read the cells under `label`, whose unit is `unit`. `marks` are the `decimal_marks` of the whole table.

    An array of floats that needs no conversion is passed on as it is.
    """
    if declared.kind is Kind.CHOICE:
        return _read_each(cells, label, lambda cell: _choice(cell, declared, label))
    if declared.kind is Kind.FLAG:
        return _read_each(cells, label, parse_flag)
    if len(cells) == 1 and type(cells[0]) in (float, int) and abs(cells[0]) < _LARGEST:
        # One number, as INV_VALUE has it: array arithmetic would be the slow way.
        value = _in_model_units(float(cells[0]), unit, declared.kind)
        doubt = _doubt(cells[0], value, declared, unit, NO_UNIT)
        if not (doubt and doubt.where) and (value > 0 or not unit.days):
            return Numbers(np.array([value]))
    if unit.currency in WHOLE_CURRENCIES and not marks:
        marks = frozenset("," if any(map(is_dotted_thousands, cells)) else ".")
    plain = plain_numbers(cells, marks)
    if plain is not None:
        numbers = Numbers(plain)
        numbers.values = _convert(plain, 0, declared, label, unit, NO_UNIT, numbers)
        return numbers

    marks = (decimal_marks(cells) or marks) if len(marks) > 1 else marks
    numbers = Numbers(np.full(len(cells), np.nan))
    for rows, found, own in _by_unit(cells, declared, label, marks, numbers):
        numbers.values[rows] = _convert(found, rows, declared, label, unit, own, numbers)
        if own != NO_UNIT:
            numbers.units.append((rows, own))
    return numbers


def _by_unit(
    cells: Cells, declared: Input, label: str, marks: Marks, numbers: Numbers
) -> Iterator[tuple[Index, Floats, Unit]]:
    """Rows, with their numbers as written and the unit that they share. What is no number goes to `numbers`."""
    left = np.ones(len(cells), dtype=np.bool_)
    for rows, written, unit in formatted_numbers(cells, marks) if len(cells) >= _WORTH_BULK else ():
        if not _misfit(unit, declared):
            left[rows] = False
            yield rows, written, unit

    found: dict[Unit, dict[int, float]] = defaultdict(dict)
    faults: dict[str, list[int]] = defaultdict(list)
    notes: dict[str, list[int]] = defaultdict(list)
    for row in np.flatnonzero(left).tolist():
        cell = cells[row]
        if is_blank(cell):
            continue
        try:
            number, unit = (cell, NO_UNIT) if type(cell) is float else _read_cell(cell, declared, marks)
        except UnreadableError as error:
            if not declared.required and as_text(cell).casefold() in _PLACEHOLDERS:
                notes[f"{quoted(label)} is {quoted(cell)}, which was taken as blank."].append(row)
            else:
                faults[f"{quoted(label)} is {quoted(cell)}, {error}."].append(row)
        else:
            found[unit][row] = number
    for text, listed in faults.items():
        numbers.faults.error(np.array(listed), "unreadable_cell", text)
    for text, listed in notes.items():
        numbers.notes.note(np.array(listed), "taken_as_blank", text)
    for unit, by_row in found.items():
        yield np.array(list(by_row)), np.array(list(by_row.values())), unit


def _read_cell(cell: object, declared: Input, marks: Marks) -> tuple[float, Unit]:
    if isinstance(cell, str) and declared.name == "pack_size" and (pack := parse_pack(cell)):
        return pack, NO_UNIT
    if isinstance(cell, str):
        number, unit = parse_number(cell, marks)
    elif isinstance(cell, Percentage) and declared.kind is not Kind.NUMBER:
        number, unit = cell * 100, Unit(percent=True)
    elif isinstance(cell, timedelta):
        number, unit = cell / timedelta(days=1), _DAYS
    elif isinstance(cell, CellError):
        raise UnreadableError("an error value. Mend the formula that gave it")
    elif isinstance(cell, date | time):
        raise UnreadableError("a date or time, where a number is needed")
    elif isinstance(cell, bool | np.bool_ | complex):
        raise UnreadableError("which is not a number")
    else:
        try:
            return float(cell), NO_UNIT  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            raise UnreadableError("which is not a number") from None
    if reason := _misfit(unit, declared):
        raise UnreadableError(f"but {reason}")
    return number, unit


def _misfit(unit: Unit, declared: Input) -> str:
    # A label may say "Demand (week)", but a demand of "3 weeks" is no number of units per week.
    lacks_per = unit.days and not unit.per and declared.kind is Kind.FLOW
    return misfit(unit._replace(percent=True) if lacks_per else unit, declared)


def _convert(
    found: Floats, rows: Index | int, declared: Input, label: str, labelled: Unit, own: Unit, numbers: Numbers
) -> Floats:
    """Numbers that share a unit, in years and fractions. What is ambiguous goes to `numbers`, whose `rows` they are."""
    unit = own.over(labelled)
    with np.errstate(over="ignore"):
        values = _in_model_units(found, unit, declared.kind)
    start = quoted(label).replace("{", "{{").replace("}", "}}")
    if unit.days not in (0, DAYS_PER_YEAR) and (refused := (found <= 0) & declared.allowed.refuses(values)).any():
        # The model would name the value by the year, which is not what the user typed.
        wrong = Messages()
        shown = f"{{found:g}}{'%' * unit.percent}"
        wrong.error(
            refused,
            "out_of_range",
            f"{start} is {shown}; it must be {declared.allowed}. {declared.remedy}".strip(),
            found=found,
        )
        numbers.faults.extend(wrong, rows)
        values = np.where(refused, np.nan, values)
    doubt = _doubt(found, values, declared, unit, own)
    if not (doubt and doubt.where.any()):
        return values
    said = Messages()
    severity = Severity.ERROR if doubt.is_fault else Severity.WARNING
    said.say(doubt.where, severity, doubt.code, f"{start} is {{found:g}}{doubt.text}", found=found)
    if doubt.is_fault:
        numbers.faults.extend(said, rows)
        return np.where(doubt.where, np.nan, values)
    numbers.notes.extend(said, rows)
    guessed = Messages()
    guessed.error(
        doubt.where,
        "ambiguous_unit",
        f"{quoted(label)} needs its unit spelt out, as one cell has no room for a warning.",
    )
    numbers.guesses.extend(guessed, rows)
    return values


def _in_model_units(values: _Found, unit: Unit, kind: Kind) -> _Found:
    if unit.scale != 1:
        values = values * unit.scale
    if unit.percent:
        values = values / 100
    if unit.days not in (0, DAYS_PER_YEAR):
        values = values * unit.days / DAYS_PER_YEAR if kind is Kind.DURATION else values * DAYS_PER_YEAR / unit.days
    return values


class _Doubt(NamedTuple):
    where: Any
    """A mask, or a truth value for a single number."""
    text: str
    is_fault: bool
    code: str = "ambiguous_unit"


def _doubt(found: _Found, values: _Found, declared: Input, unit: Unit, own: Unit) -> _Doubt | None:
    """Which numbers may have been meant in another unit. `own` is the part of `unit` that stood in their cells."""
    kind = declared.kind
    if unit.percent and not own.percent:
        # A cell formatted as 50% arrives as 0.5, and one formatted as 100% as 1.
        text = (
            ", which under a % label could be {found:g}% or {found:.1%}. If the cell is formatted as a percentage, "
            "take the % out of the label; otherwise take it out and type {found:g}% in the cell."
        )
        return _Doubt((found > 0) & (found <= 1 if kind is Kind.FRACTION else found < 1), text, is_fault=True)
    if declared.plausible and not unit.percent and not (kind is Kind.DURATION and unit.days):
        high = declared.plausible.high
        beyond = (values >= high if declared.plausible.below_high else values > high) & (found < np.inf)
        if kind is Kind.DURATION:
            text = ", which was read as years. For days, write {found:g} days."
            return _Doubt(beyond, text, is_fault=False, code=Code.READ_AS_YEARS)
        text = ", which could mean {found:g}% or {found:.0%}. Write it with a percent sign; from 100% up, as text."
        return _Doubt(beyond, text, is_fault=True)
    if kind is Kind.RATE and unit.days == 1 and not unit.percent:
        return _Doubt(
            found >= 1, " per day, which was read as {found:.0%}. For less, write {found:g}%.", is_fault=False
        )
    return None


def _read_each(cells: Cells, label: str, parse: Callable[[Any], float | str | tuple[Any, ...]]) -> Numbers:
    """Cells that repeat, such as words, each parsed once."""
    numbers = Numbers(np.full(len(cells), np.nan))
    texts = coded(cells).map(lambda cell: None if is_blank(cell) else as_text(cell))
    in_order, ends = np.argsort(texts.codes, kind="stable"), np.cumsum(np.bincount(texts.codes)).tolist()
    for text, start, end in zip(texts.distinct, [0, *ends], ends, strict=False):
        if text is None:
            continue
        rows = in_order[start:end]
        try:
            found = parse(cells[rows[0]])
        except UnreadableError as error:
            if text.casefold() not in _PLACEHOLDERS or isinstance(error, _NoChoiceError):
                numbers.faults.error(rows, "unreadable_cell", f"{quoted(label)} is {quoted(text)}, {error}.")
            continue
        numbers.values[rows] = found if isinstance(found, float) else 0
        if not isinstance(found, float):
            _enter(numbers, rows, found)
    return numbers


def _enter(numbers: Numbers, rows: Index | list[int], entry: object) -> None:
    if numbers.entries is None:
        numbers.entries = np.full(numbers.values.size, None)
    numbers.entries[rows] = np.fromiter([entry], object, 1)


class _NoChoiceError(UnreadableError):
    """Not even a dash passes for a choice, as "none" may be one."""


def _choice(cell: object, declared: Input, label: str) -> float:
    if (choice := normalise(as_text(cell))) not in declared.choices:
        remedy = f"If it is a column of your own, set ignore=[{label}]"
        raise _NoChoiceError(f"but must be {one_of(declared.choices)}. {remedy}")
    return float(declared.choices.index(choice))


def _name(cell: object) -> str:
    if isinstance(cell, CellError):
        raise UnreadableError("an error value. Mend the formula that gave it")
    return as_text(cell)


def _read_breaks(cells: Cells, label: str, marks: Marks) -> Numbers:
    """Under another label, such as "Price tiers", a cell with fewer than two numbers was not meant as a break."""
    numbers = _read_each(cells, label, lambda cell: parse_list_input(cell, Kind.BREAKS, marks))
    if numbers.faults and normalise(label) != normalise(PRICE_BREAKS.name):
        is_remark = np.array([len(re.findall(r"\d+(?:\.\d+)?", as_text(cell))) < 2 for cell in cells])
        numbers.notes = numbers.faults.only(is_remark).at_most(Severity.NOTE)
        numbers.faults = numbers.faults.only(~is_remark)
    return numbers


def _read_endings(cells: Cells, declared: Input, label: str, unit: Unit, marks: Marks) -> Numbers:
    texts = set() if isinstance(cells, np.ndarray) and cells.dtype.kind != "O" else set(map(as_text, cells))
    lists = {text: endings for text in texts if (endings := parse_endings(text, marks))}
    if not lists:
        return read_numbers(cells, declared, label, unit, marks)
    found = [lists.get(as_text(cell)) for cell in cells]
    firsts = [endings[0] if endings else cell for cell, endings in zip(cells, found, strict=True)]
    numbers = read_numbers(firsts, declared, label, unit, marks)
    numbers.entries = np.fromiter(found, object, len(found))
    return numbers


def _read_dates(cells: Cells, label: str, order: str | None) -> Numbers:
    given = coded(cells).map(lambda cell: None if is_nothing(cell) or _EMPTY_DATE.fullmatch(as_text(cell)) else cell)
    dates = read_dates(given, label, IRREGULAR, order)
    unreadable = dates.unreadable | (dates.are_counts & ~np.isnan(dates.days))
    numbers = Numbers(np.where(unreadable, np.nan, dates.days))
    for row in np.flatnonzero(unreadable).tolist():
        numbers.faults.error(
            np.array([row]),
            "unreadable_date",
            f"{quoted(label)} is {quoted(given.distinct[given.codes[row]])}, but must be {NEEDS[Kind.DATE]}.",
        )
    return numbers
