"""Whole columns as numbers, without a look at each cell. What is left over is read one by one."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np

from xlinv.model.arrays import Column, Floats, Index
from xlinv.tables.text.coded import Coded
from xlinv.tables.text.numbers import Marks, UnreadableError, parse_number, shapes
from xlinv.tables.text.units import Unit

Cells = Sequence[Any] | Column

_NUMBER_TYPES = frozenset({float, int, np.float64, np.int64, type(None)})
_PLAIN_TEXT = re.compile(r"[0-9.eE+\-]*")
_ONE_NUMBER = re.compile(r"\D*[01][01.,' \xa0\u202f]*\D*")
_ALL_BUT = {mark: bytes(set(range(256)) - set(f"0123456789\0{mark}".encode())) for mark in ".,"}


def compact(cells: Cells) -> Cells:
    """The cells as an array of floats if they are all numbers or empty; otherwise as they are."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
        return np.asarray(cells, dtype=np.float64)
    if isinstance(cells, Coded):
        return cells
    types = set(map(type, cells))
    with suppress(OverflowError):
        if types <= _NUMBER_TYPES:
            return np.array(cells, dtype=np.float64)
        if types - _NUMBER_TYPES == {str} and not any(cell for cell in cells if type(cell) is str):
            return np.array([None if cell == "" else cell for cell in cells], dtype=np.float64)
    return cells


def plain_numbers(cells: Cells, marks: Marks) -> Floats | None:
    """The cells as floats, if they are numbers, or text in Python's own notation."""
    cells = compact(cells)
    if isinstance(cells, np.ndarray) and cells.dtype == np.float64:
        return cells
    with suppress(ValueError, TypeError):
        if "," not in marks and _PLAIN_TEXT.fullmatch("".join(cells)):
            numbers = np.array([float(cell) if cell else np.nan for cell in cells])
            return None if np.isinf(numbers).any() else numbers
    return None


def formatted_numbers(cells: Cells, marks: Marks) -> Iterator[tuple[Index, Floats, Unit]]:
    """Text such as "€1.250,50": some rows, their numbers and their unit. Each shape of text is parsed only once."""
    texts = [cell if type(cell) is str and "\0" not in cell else "" for cell in cells]
    shape_of_text = shapes(texts)
    shapes_of_form: dict[tuple[str, float, Unit], set[str]] = defaultdict(set)
    for shape in set(shape_of_text):
        if form := _form(shape, marks):
            shapes_of_form[form].add(shape)
    for (mark, sign, unit), alike in shapes_of_form.items():
        chosen = list(map(alike.__contains__, shape_of_text))
        yield np.flatnonzero(chosen), sign * _digits(list(compress(texts, chosen)), mark), unit


def _form(shape: str, marks: Marks) -> tuple[str, float, Unit] | None:
    """The decimal mark, sign and unit of a shape, if its digits and that mark are all there is to its number."""
    if not _ONE_NUMBER.fullmatch(shape):
        return None
    try:
        number, unit = parse_number(shape, marks)
    except UnreadableError:
        return None
    for mark in ",." if "," in marks else ".,":
        with suppress(ValueError):
            if _digits([shape], mark)[0] == abs(number):
                return mark, -1.0 if number < 0 else 1.0, unit
    return None


def _digits(texts: list[str], mark: str) -> Floats:
    kept = "\0".join(texts).encode("ascii", "ignore").translate(None, _ALL_BUT[mark]).replace(b",", b".")
    return np.fromiter(map(float, kept.split(b"\0")), np.float64, len(texts))
