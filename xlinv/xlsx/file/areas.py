"""Rectangles of cells, their A1 names, and an index that finds those that overlap."""

import re
from bisect import bisect_left, insort
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Generic, NamedTuple, TypeVar

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

_CELL = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")


@cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


@cache
def column_letters(number: int) -> str:
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + chr(ord("A") + last)


def position(cell: str) -> tuple[int, int]:
    """The row and column of `B4`, counted from 1."""
    if match := _CELL.fullmatch(cell):
        row, column = int(match[2]), column_number(match[1])
        if 1 <= row <= LAST_ROW and column <= LAST_COLUMN:
            return row, column
    raise ValueError(f"{cell!r} is not a cell")


class Area(NamedTuple):
    """A rectangle on the sheet with that index. Its edges are inside it, and count from 1."""

    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def cell(cls, sheet: int, row: int, column: int) -> "Area":
        return cls(sheet, row, column, row, column)

    @classmethod
    def named(cls, sheet: int, name: str) -> "Area":
        """The area of `B4` or `B4:D9`."""
        first, _, last = name.partition(":")
        return cls.cell(sheet, *position(first)).spanning(cls.cell(sheet, *position(last or first)))

    @property
    def name(self) -> str:
        first = f"{column_letters(self.left)}{self.top}"
        return first if self.size == 1 else f"{first}:{column_letters(self.right)}{self.bottom}"

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    @property
    def is_on_sheet(self) -> bool:
        return 1 <= self.top <= self.bottom <= LAST_ROW and 1 <= self.left <= self.right <= LAST_COLUMN

    def resized(self, height: int, width: int) -> "Area":
        return Area(self.sheet, self.top, self.left, self.top + height - 1, self.left + width - 1)

    def spanning(self, other: "Area") -> "Area":
        """The smallest area that holds both."""
        top, left = min(self.top, other.top), min(self.left, other.left)
        return Area(self.sheet, top, left, max(self.bottom, other.bottom), max(self.right, other.right))

    def covers(self, other: "Area") -> bool:
        return self.spanning(other) == self

    def overlaps(self, other: "Area") -> bool:
        return (
            self.sheet == other.sheet
            and self.top <= other.bottom
            and other.top <= self.bottom
            and self.left <= other.right
            and other.left <= self.right
        )


T = TypeVar("T")
_Entry = tuple[int, int, Area, T]
_Bands = dict[int, list[_Entry[T]]]
_BAND = 4096


class AreaIndex(Generic[T]):
    """Items by the area that they cover.

    Areas are filed by the power of two of their height and width, by strips of columns and bands of rows, and sorted
    by their top row. Those that can reach a query then lie in short runs of short lists, so a sheet of formulas is
    ordered in n log n time.
    """

    def __init__(self) -> None:
        self._sheets: dict[int, dict[tuple[int, int], dict[int, _Bands[T]]]] = {}
        self._serials = count()

    def copy(self) -> "AreaIndex[T]":
        twin: AreaIndex[T] = AreaIndex()
        twin._serials = self._serials
        for sheet, scales in self._sheets.items():
            twin._sheets[sheet] = {
                scale: {at: {band: list(each) for band, each in bands.items()} for at, bands in strips.items()}
                for scale, strips in scales.items()
            }
        return twin

    def add(self, area: Area, item: T) -> None:
        scale = _scale(area)
        strips = self._sheets.setdefault(area.sheet, {}).setdefault(scale, {})
        bands = strips.setdefault(area.left >> scale[1], {})
        insort(bands.setdefault(area.top // _BAND, []), (area.top, next(self._serials), area, item))

    def remove(self, area: Area, item: T) -> None:
        scale = _scale(area)
        entries = self._sheets[area.sheet][scale][area.left >> scale[1]][area.top // _BAND]
        at = bisect_left(entries, (area.top,))
        while entries[at][3] is not item:
            at += 1
        del entries[at]

    def overlapping(self, area: Area) -> Iterator[T]:
        """The items that overlap `area`, each column from the bottom up."""
        for entries, start, stop in self._runs(area):
            for at in range(stop - 1, start - 1, -1):
                if entries[at][2].overlaps(area):
                    yield entries[at][3]

    def take(self, area: Area) -> list[T]:
        """Remove the items that overlap `area`, and return them."""
        taken: list[T] = []
        for entries, start, stop in self._runs(area):
            kept = []
            for entry in entries[start:stop]:
                if entry[2].overlaps(area):
                    taken.append(entry[3])
                else:
                    kept.append(entry)
            entries[start:stop] = kept
        return taken

    def _runs(self, area: Area) -> Iterator[tuple[list[_Entry[T]], int, int]]:
        sheet, top, left, bottom, right = area
        for (row_scale, column_scale), strips in self._sheets.get(sheet, {}).items():
            near = range((left - (1 << column_scale) + 1) >> column_scale, (right >> column_scale) + 1)
            highest = top - (1 << row_scale) + 1
            first, last = highest // _BAND, bottom // _BAND
            for strip in near if len(near) < len(strips) else strips:
                if strip in near and (bands := strips.get(strip)):
                    for band in (first,) if first == last else sorted(bands, reverse=True):
                        if first <= band <= last and (entries := bands.get(band)):
                            start = bisect_left(entries, (highest,))
                            yield entries, start, bisect_left(entries, (bottom + 1,), start)
                        elif band in bands and not bands[band]:
                            del bands[band]


def _scale(area: Area) -> tuple[int, int]:
    return (area.bottom - area.top).bit_length(), (area.right - area.left).bit_length()
