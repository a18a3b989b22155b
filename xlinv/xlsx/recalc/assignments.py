"""`--set NAME=VALUE`: which cell is meant, and which value."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from difflib import get_close_matches
from math import isfinite

from xlinv.errors import XlinvError
from xlinv.tables.text.values import LONGEST_TEXT, quoted
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.book import Book, NameKey
from xlinv.xlsx.file.grid import Scalar
from xlinv.xlsx.language.references import References
from xlinv.xlsx.language.syntax import Call, Constant, Name, Node, Range, parse
from xlinv.xlsx.language.values import Doubt, number_in

Given = str | float | bool | date | None
Assignments = Mapping[str, Given] | Iterable[tuple[str, Given]]

_LONGEST_IN_A_NAME = 255
"""Excel calls a file damaged if any formula holds a longer text."""

_CODE = re.compile(r"0[0-9]+|[0-9]{16,}")
_REGIONAL_NUMBER = re.compile(r"[-+(−]?[$€£¥]? ?[0-9][0-9.,'\s]*[$€£¥%)]?")


def resolve(book: Book, assignments: Assignments) -> tuple[dict[Area, Scalar], dict[NameKey, Scalar]]:
    """The new value of each cell, and of each defined name that holds a constant."""
    cells: dict[Area, Scalar] = {}
    names: dict[NameKey, Scalar] = {}
    for name, given in assignments.items() if isinstance(assignments, Mapping) else assignments:
        try:
            target, value = _target(book, name.strip()), _value(given, book.epoch)
            if not isinstance(target, Area) and len(str(value).encode("utf-16-le", "replace")) > 2 * _LONGEST_IN_A_NAME:
                raise XlinvError(
                    f"a name holds at most {_LONGEST_IN_A_NAME} characters. Point the name at a cell, and set it then."
                )
        except XlinvError as error:
            raise XlinvError(f"Can't set {name}: {error}") from None
        if isinstance(target, Area):
            cells[target] = value
        else:
            names[target] = value
    return cells, names


def _target(book: Book, name: str) -> Area | NameKey:
    sheet, mark, rest = name.rpartition("!")
    if mark and not sheet.startswith("'"):  # Quotes are a nuisance in a shell.
        name = "'" + sheet.replace("'", "''") + f"'!{rest}"
    node: Node = parse(name)
    if isinstance(node, Range | Name) and node.sheet and book.sheet_index(node.sheet) is None:
        sheets = ", ".join(quoted(sheet.name) for sheet in book.sheets)
        raise XlinvError(f"there is no sheet {quoted(node.sheet)}. The sheets are {sheets}.")
    if isinstance(node, Name):
        key = _name_key(book, node)
        node = parse(book.names[key])
        if _is_constant(node):
            return key
        if not isinstance(node, Range):
            raise XlinvError(f"the name holds the formula ={book.names[key]}, which would be lost.")
    if not isinstance(node, Range):
        raise XlinvError("that is neither a defined name nor a cell such as Inputs!B4.")
    if node.sheet is None and len(book.sheets) > 1:
        raise XlinvError(f"say which sheet, as in {book.qualifier(0)}{rest}.")
    areas = References(book, book.names).areas(node, Area.cell(0, 1, 1))
    if len(areas) != 1 or not book.sheets[areas[0].sheet].part:
        raise XlinvError("it refers to no cell of this workbook.")
    return _free_cell(book, areas[0])


def _name_key(book: Book, name: Name) -> NameKey:
    owner = book.sheet_index(name.sheet) if name.sheet else None
    for key in ((owner, name.name), (None, name.name)):
        if key in book.names:
            return key
    local = [key for key in book.names if key[1] == name.name and owner is None]
    if len(local) == 1:
        return local[0]
    if local:
        raise XlinvError(
            f"several sheets have that name. Say which, as in {book.qualifier(local[0][0] or 0)}{name.name}."
        )
    close = get_close_matches(name.name, [key[1] for key in book.names], n=1)
    advice = f"Did you mean {close[0].lower()}?" if close else "Give a defined name, or a cell such as Inputs!B4."
    raise XlinvError(f"the workbook has no such name. {advice}")


def _is_constant(node: Node) -> bool:
    """A negative number and a percentage are parsed as operations."""
    if isinstance(node, Call):
        return node.name in ("-", "/") and all(isinstance(argument, Constant) for argument in node.arguments)
    return isinstance(node, Constant) and not isinstance(node.value, list)


def _free_cell(book: Book, area: Area) -> Area:
    sheet, cell = book.sheets[area.sheet], Area.cell(*area[:3])
    merged = next((cells for cells in sheet.merged if cells.overlaps(cell)), cell)
    if area not in (cell, merged):
        raise XlinvError(f"it is the range {book.address(area)}, and only one cell can be set.")
    if merged[:3] != cell[:3]:
        raise XlinvError(f"it is hidden inside the merged cells {merged.name}. Set the first of them.")
    if formula := next((formula for formula in sheet.formulas.values() if formula.extent.overlaps(cell)), None):
        where = book.address(formula.cell)
        raise XlinvError(f"it holds the result of the formula in {where}, which would be lost. Set one of its inputs.")
    if (table := book.table_at(cell)) and cell.top < table.area.top + table.header_rows:
        raise XlinvError(f"it is a header of the Table {table.name}. Rename the column in Excel.")
    return cell


def _value(given: Given, epoch: datetime) -> Scalar:
    if isinstance(given, str):
        return _typed(given, epoch)
    if isinstance(given, date):
        moment = given if isinstance(given, datetime) else datetime(given.year, given.month, given.day)
        return (moment.replace(tzinfo=None) - epoch) / timedelta(days=1)
    if given is None or isinstance(given, bool):
        return given
    if not isfinite(given):
        raise XlinvError(f"a cell can't hold {given}.")
    return float(given)


def _typed(text: str, epoch: datetime) -> Scalar:
    """Much as if it were typed into the cell, but a code keeps its zeros and nothing becomes a formula."""
    bare = text.strip()
    if len(text) > LONGEST_TEXT:
        raise XlinvError(f"a cell holds at most {LONGEST_TEXT:,} characters.")
    if text.startswith("'"):
        return text[1:]
    if not bare or bare.upper() in ("TRUE", "FALSE"):
        return bare.upper() == "TRUE" if bare else None
    if _CODE.fullmatch(bare):
        return bare
    with suppress(Doubt):
        if (number := number_in(bare.replace("−", "-").replace(" %", "%"))) is not None:
            return number
    if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", bare):
        with suppress(ValueError):
            return _value(date.fromisoformat(bare), epoch)
    if _REGIONAL_NUMBER.fullmatch(bare):
        # As text, it would drop out of every SUM without a word.
        raise XlinvError(f"write {quoted(bare)} as plain digits with a decimal point, or as '{bare} if it is text.")
    return text
