"""Changing cells and adding rows in a user's workbook, with its results brought up to date and all else kept."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from xlinv import disk
from xlinv.errors import XlinvError
from xlinv.tables.text.values import LONGEST_TEXT, Cell
from xlinv.xlsx.file import reshaping
from xlinv.xlsx.file.areas import LAST_ROW, Area
from xlinv.xlsx.file.book import Book
from xlinv.xlsx.file.grid import Array, Grid, Scalar
from xlinv.xlsx.file.package import Package
from xlinv.xlsx.file.sheet import Kind
from xlinv.xlsx.language.references import References
from xlinv.xlsx.language.syntax import Range, parse
from xlinv.xlsx.recalc import explanations
from xlinv.xlsx.recalc.calculation import Calculation
from xlinv.xlsx.recalc.workbook import keep_results, read
from xlinv.xlsx.report import Problem


class Editor:
    """Write, calculate and read as often as needed, and then save once. Until then the file is untouched.

    No row ever moves, so no formula, chart or name has to follow one.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._original = path, read(path)
        self.book = Book(Package(self._original))
        # LibreOffice saves each spill as an array of a fixed size, which would cut off tomorrow's longer result.
        self.book.spills_every_call = True
        self.problems: list[Problem] = []
        """Those of the last calculation."""
        self._written: dict[Area, Array] = {}
        self._grids: dict[int, Grid] = {}
        self._calculation: Calculation | None = None

    def area(self, name: str) -> Area | None:
        """The cells of a defined name, if there is one and they still exist."""
        node = parse(text) if (text := self.book.names.get((None, name.upper()))) else None
        if not isinstance(node, Range):
            return None
        return next(iter(References(self.book, self.book.names).areas(node, Area.cell(0, 1, 1))), None)

    def read(self, area: Area) -> Array:
        """Without the blank rows and columns at its end. Results are those of the last calculation."""
        grid = self._grid(area.sheet)
        return grid.read(grid.used(area))

    def write(self, corner: Area, rows: Sequence[Sequence[Cell]]) -> None:
        """Values, from the first cell of `corner`. Text stays text. A formula may be cleared, but not overwritten."""
        area = corner.resized(len(rows), len(rows[0]))
        if not area.is_on_sheet:
            raise XlinvError(f"The sheet {self.book.sheets[area.sheet].name} is full: it holds {LAST_ROW:,} rows.")
        values, formulas = [list(map(self.scalar, row)) for row in rows], self.book.sheets[area.sheet].formulas
        for place, formula in [each for each in formulas.items() if each[1].extent.overlaps(area)]:
            is_alone = formula.kind is Kind.PLAIN and not formula.group
            if not is_alone or values[place[0] - area.top][place[1] - area.left] is not None:
                where = self.book.address(formula.cell)
                raise XlinvError(f"{where} holds a formula, where xlinv has to write. Replace it with its value.")
            self.book.formulas.remove(formulas.pop(place))
        self._written.pop(area, None)  # The later of two writes has to come later.
        self._written[area] = values
        self._grid(area.sheet).write(area, values)

    def scalar(self, cell: Cell) -> Scalar:
        """A value as the file holds it."""
        if isinstance(cell, date):
            return float(cell.toordinal() - self.book.epoch.toordinal())
        if isinstance(cell, str):
            return str(cell)[:LONGEST_TEXT] or None
        return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else cell  # type: ignore[return-value]

    def calculate(self) -> None:
        self._calculation = calculation = Calculation(self.book)
        calculation.run(self._written, {}, ())
        self.problems = explanations.problems(calculation)
        self._grids = {index: grid.copy() for index, grid in calculation.state.grids.items()}

    def save(self) -> None:
        """What was last calculated. A file that would be the same is not written."""
        assert self._calculation is not None
        keep_results(self._calculation, self.problems)
        for area, rows in self._written.items():
            if any(cell is not None for cell in rows[-1]):
                reshaping.grow_tables(self.book, area)
        if self.book.package.is_changed:
            disk.replace(self.path, self.book.package.save, expected=self._original)

    def _grid(self, sheet: int) -> Grid:
        if sheet not in self._grids:
            self._grids[sheet] = self.book.sheets[sheet].saved.copy()
        return self._grids[sheet]
