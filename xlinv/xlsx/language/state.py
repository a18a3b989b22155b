"""The values of a whole workbook at one moment: as saved, or as the calculation has left them so far."""

from xlinv.xlsx.file import limits
from xlinv.xlsx.file.areas import Area, AreaIndex
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.grid import Grid
from xlinv.xlsx.file.sheet import FormulaCell
from xlinv.xlsx.language.blocks import Blocks
from xlinv.xlsx.language.date_cells import DateCells
from xlinv.xlsx.language.values import Doubt


class State:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.grids: dict[int, Grid] = {}
        """Of the sheets that have been looked at."""
        self.extents: dict[FormulaCell, Area] = {}
        """Of the spills that have grown or shrunk."""
        self.blocks = Blocks(self.grid)
        self.dates = DateCells(book, self.grids)
        self._sizes: dict[FormulaCell, int] = {}
        self._size = 0
        self._unknown: set[FormulaCell] = set()
        self._unknown_areas: AreaIndex[FormulaCell] = AreaIndex()
        for formula in book.formulas:
            self.set_known(formula, book.has_saved_value(formula))

    def grid(self, sheet: int) -> Grid:
        if sheet not in self.grids:
            self.grids[sheet] = self.book.sheets[sheet].saved.copy()
        return self.grids[sheet]

    def extent(self, formula: FormulaCell) -> Area:
        return self.extents.get(formula, formula.extent)

    def is_known(self, formula: FormulaCell) -> bool:
        return formula not in self._unknown

    def unknown_in(self, area: Area) -> list[FormulaCell]:
        """The formulas there that have no value, whatever their cells hold."""
        return list(self._unknown_areas.overlapping(area)) if self._unknown else []

    def has_unknown(self, area: Area) -> bool:
        return bool(self._unknown) and next(self._unknown_areas.overlapping(area), None) is not None

    def make_room(self, formula: FormulaCell, size: int) -> None:
        """For a result of so many bytes."""
        total = self._size - self._sizes.get(formula, 0) + size
        if total > limits.BYTES_OF_RESULTS:
            raise Doubt(f"the workbook's results would pass the limit of {limits.BYTES_OF_RESULTS // 10**6:,} MB")
        self._size, self._sizes[formula] = total, size

    def set_known(self, formula: FormulaCell, is_known: bool) -> None:
        if is_known and formula in self._unknown:
            self._unknown.remove(formula)
            self._unknown_areas.remove(formula.extent, formula)
        elif not is_known and formula not in self._unknown:
            self._unknown.add(formula)
            self._unknown_areas.add(formula.extent, formula)
