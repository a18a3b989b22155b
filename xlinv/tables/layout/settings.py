"""Settings and lists, from text such as "method=ga; interest_rate=8%" or from cells."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from xlinv.errors import InputError
from xlinv.model.inputs import Input
from xlinv.tables.layout.header import Heading, find_block, recogniser
from xlinv.tables.layout.labels import Vocabulary, normalise
from xlinv.tables.text.units import NO_UNIT, Unit, parse_unit
from xlinv.tables.text.values import Cell, CellError, Rows, as_text, is_blank, quoted
from xlinv.wording import LONGEST_MESSAGE, listed, one_of

_COLUMN = r"\[((?:[^\[\]]|\[[^\[\]]*\])*)\]"  # one more level of brackets, for [Price [EUR]]
_PAIR = re.compile(rf"(?:{_COLUMN}|(?!,[^,;=\[]*[^\W\d][^,;=\[]*=)[^;\n])+")
_ADVERBS = {"daily": "day", "weekly": "week", "monthly": "month", "days": "day", "weeks": "week", "months": "month"}
_NAME_AND_VALUE = re.compile(r"([^=]+)=(.*)|([^:]+):(.*)", re.DOTALL)


class Setting(NamedTuple):
    label: str
    """The name as it was typed."""
    value: Any
    unit: Unit = NO_UNIT

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that the value names in square brackets."""
        if not (isinstance(self.value, str) and self.value.lstrip().startswith("[")):
            return ()
        return tuple(column.strip() for column in re.findall(_COLUMN, self.value))

    @property
    def column_unit(self) -> Unit:
        """The unit of a named column, from the name or after the brackets: "demand=[Absatz] per week"."""
        rest = re.sub(_COLUMN, "", self.value)
        unit = None if re.search(r"[\d*+-]", re.sub(r"per \d+", "", rest)) else parse_unit(rest)
        if unit is None or len(self.columns) > 1:
            raise InputError(f"The setting {quoted(self.label)} must name one column, not {quoted(self.value)}.")
        return unit.over(self.unit)


def parse_settings(rows: Rows | None, vocabulary: Vocabulary) -> dict[str, Setting]:
    """Settings by the names of `vocabulary`, their values still unread. A blank value is no setting."""
    return settings_from(setting_pairs(rows or (), vocabulary), vocabulary)


def settings_from(pairs: Iterable[tuple[Heading, Cell]], vocabulary: Vocabulary) -> dict[str, Setting]:
    settings: dict[str, Setting] = {}
    for (label, beside), value in pairs:
        match = vocabulary.match(label, beside)
        if match is None and beside != NO_UNIT and (doubt := vocabulary.doubt(label, beside)):
            raise InputError(f"The setting {quoted(label)} can't be read. {doubt.reason}")
        declared, unit, _ = match or vocabulary.name(label, "a setting")
        if is_blank(value):
            continue
        setting = Setting(label, value, unit)
        earlier = settings.setdefault(declared.name, setting)
        if earlier[1:] != setting[1:]:
            raise InputError(f"{declared.label} is set twice, to {quoted(earlier.value)} and to {quoted(value)}.")
    return settings


def setting_pairs(rows: Rows, vocabulary: Vocabulary) -> Iterator[tuple[Heading, Cell]]:
    """Each label with its value, from text or from a block."""
    filled = [row for row in rows if not all(map(is_blank, row))]
    cells = [cell for row in filled for cell in row if not is_blank(cell)]
    recognise = recogniser(vocabulary)
    if len(cells) == 1 and len(filled[0]) > 1 and recognise(cells[0]):
        return  # a block whose only value is blank
    if len(cells) <= 1 or all(isinstance(cell, str) and "=" in cell for cell in cells):
        for cell in cells:
            yield from _pairs_in_text(cell)
    elif len(filled) == 2 and len(set(map(recognise, filled[0])) - {None}) > 1:
        labels, values = filled
        yield from ((Heading(as_text(a)), b) for a, b in zip(labels, values, strict=False) if not is_blank(b))
    elif max(map(len, filled)) == 1:
        raise InputError("The settings are one column. Select the labels together with their values.")
    else:
        block = find_block(filled, vocabulary)
        yield from zip(block.headings, block.records[0], strict=True)


def _pairs_in_text(cell: Cell) -> Iterator[tuple[Heading, Cell]]:
    if isinstance(cell, CellError):
        raise InputError(f"The settings are the error {cell.value}.")
    for found in _PAIR.finditer(as_text(cell)):
        if pair := found[0].strip():
            parts = _NAME_AND_VALUE.fullmatch(pair)
            if not parts:
                raise InputError(f'The setting {quoted(pair)} has no "=". Write settings as in "interest_rate=8%".')
            label, value = (part.strip() for part in parts.groups() if part is not None)
            yield Heading(label), value.strip('"')


def choice(settings: Mapping[str, Setting], declared: Input) -> str | None:
    """The word that was set for a choice which holds for the whole table."""
    if declared.name not in settings:
        return None
    value = settings[declared.name].value
    word = normalise(as_text(value))
    if (word := _ADVERBS.get(word, word)) not in declared.choices:
        raise InputError(f"{declared.label} is {quoted(value)}, but must be {one_of(declared.choices)}.")
    return word


def find_column(headings: tuple[Heading, ...], name: str) -> int:
    """The position of the column that a setting names."""
    labels = [heading.label for heading in headings]
    found = [at for at, label in enumerate(labels) if label == name]
    found = found or [at for at, label in enumerate(labels) if label and normalise(label) == normalise(name)]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"The settings name the column [{name}], but the data has {len(found)} of that name.")
    start, known = f"The settings name the column [{name}], but the data has", [quoted(each) for each in labels if each]
    texts = (f"{start} only {listed(known, most)}." for most in range(30, 0, -1))
    raise InputError(next((text for text in texts if len(text) <= LONGEST_MESSAGE), f"{start} none of that name."))


def parse_list(rows: Rows | None) -> list[Cell]:
    """The entries of a range, an array constant, or text such as "price, profit". Blanks are left out."""
    cells = [cell for row in rows or () for cell in row if not is_blank(cell)]
    if len(cells) != 1 or not isinstance(cells[0], str):
        return cells
    text = cells[0].strip().strip("{}")
    # Beside semicolons or ", ", a comma between digits belongs to its number: "0,5; 1,5" and "1,250, 2,500".
    comma = r"(?<!\d),|,(?!\d)" if re.search(r";|,\s", text) else ","
    return [entry for part in re.split(rf"[;\n]|{comma}", text) if (entry := part.strip().strip('"'))]
