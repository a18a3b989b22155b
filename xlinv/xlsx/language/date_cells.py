"""Which numbers are dates, on their way into an INV_ call and out of it.

A date is a plain float, known by its identity. That lasts through FILTER, SORT and whatever else only moves values,
and ends with any arithmetic.
"""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta

from xlinv.tables.text.values import Cell
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.grid import Array, Grid, Scalar
from xlinv.xlsx.file.styles import date_formatted

_YEARS_1905_TO_9999 = 366, 2_957_003


class DateCells:
    def __init__(self, book: Book, grids: Mapping[int, Grid]) -> None:
        self._book, self._grids = book, grids
        self._serials: dict[date, float] = {}
        self._returned: set[int] = set()
        self._read: dict[int, float] = {}
        self._formatted: dict[int, set[tuple[int, int]]] = {}
        self._writes_seen: dict[int, int] = {}

    @property
    def were_returned(self) -> bool:
        return bool(self._returned)

    def is_returned(self, cell: Scalar) -> bool:
        return id(cell) in self._returned

    def serial(self, day: date) -> float:
        """Of a date that a call returned."""
        if day not in self._serials:
            moment = day if isinstance(day, datetime) else datetime.combine(day, time())
            self._serials[day] = serial = (moment.replace(tzinfo=None) - self._book.epoch) / timedelta(days=1)
            self._returned.add(id(serial))
        return self._serials[day]

    def as_dates(self, rows: Array) -> list[list[Cell]]:
        """With a `date` for each number that a call returned as one, or that is from a cell formatted as one."""
        self._catch_up()
        return [[self._as_date(cell) for cell in row] for row in rows]

    def _as_date(self, cell: Scalar) -> Cell:
        if not isinstance(cell, float) or not (id(cell) in self._read or id(cell) in self._returned):
            return cell
        moment = self._book.epoch + timedelta(days=cell)
        return moment.date() if cell.is_integer() else moment

    def _catch_up(self) -> None:
        for sheet, grid in self._grids.items():
            if sheet in self._formatted:
                places = self._formatted[sheet] & {
                    (row, column)
                    for area in grid.writes[self._writes_seen[sheet] :]
                    for row in range(area.top, area.bottom + 1)
                    for column in range(area.left, area.right + 1)
                }
            else:
                places = self._formatted[sheet] = date_formatted(self._book, self._book.sheets[sheet])
            self._writes_seen[sheet] = len(grid.writes)
            first, last = _YEARS_1905_TO_9999
            cells = (grid.value(*place) for place in places)
            self._read |= {id(cell): cell for cell in cells if type(cell) is float and first <= cell <= last}
