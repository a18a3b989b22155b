"""An orders workbook, by the names that its template defines."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from xlinv import disk
from xlinv.errors import XlinvError
from xlinv.formulas.pages.lines import Line, as_day, lines_of
from xlinv.formulas.pages.morning import MOVEMENTS
from xlinv.model.names import name_key
from xlinv.morning.lists import Record, SheetList
from xlinv.tables.text.values import Cell, CellError, as_text
from xlinv.xlsx.file.areas import Area
from xlinv.xlsx.file.grid import Array
from xlinv.xlsx.recalc.editing import Editor

_NEEDED = ("sales_history", "item_facts", "stock_movements", "settings", "entries", "advice")


class OrdersWorkbook:
    def __init__(self, path: Path) -> None:
        disk.check_free(path.resolve())
        try:
            self.editor = editor = Editor(path)
        except XlinvError as error:
            raise XlinvError(f"{path}: {error}") from None
        lacking = [name for name in _NEEDED if editor.area(name) is None]
        if lacking and editor.area("stock_lots"):
            raise XlinvError(
                f"{path.name} is the orders workbook of xlinv 0.2.0, which keeps no books of the shelf. To move its "
                "sales, items, stock and settings to a new one, run: "
                f'xlinv new NEW.xlsx --template orders --from "{path}"'
            )
        if lacking:
            raise XlinvError(
                f"{path.name} is no orders workbook, or has lost a sheet: it has no range named {lacking[0]}. Make one "
                "with xlinv new NEW.xlsx --template orders."
            )
        if editor.book.is_1904:
            raise XlinvError(f"{path.name} was set to the 1904 date system, which moves all its dates. Set it back.")

    def area(self, name: str) -> Area:
        area = self.editor.area(name)
        assert area is not None
        return area

    def cells(self, name: str) -> Array:
        """Those of a name that has been deleted are blank."""
        return self.editor.read(area) if (area := self.editor.area(name)) else [[None]]

    def text(self, name: str) -> str:
        return as_text(self.cells(name)[0][0])

    def advice(self) -> list[Line]:
        """The order, brought up to date. `OrderFailed` says why there is none."""
        self.editor.calculate()
        area = self.area("advice")
        corner = self.editor.book.address(area.resized(1, 1))
        for problem in self.editor.problems:
            if corner in (*problem.cells, *problem.dependents) and problem.kind != "invalid_items":
                raise OrderFailed(problem.message if problem.kind == "call_failed" else str(problem))
        rows = self.editor.read(area)
        if rows[0][0] is None or isinstance(rows[0][0], CellError):
            raise OrderFailed(f"{corner} no longer holds the order's formula.")
        return lines_of(rows)

    def has_orders_of(self, day: date | None) -> bool:
        stock = SheetList(self.editor, self.area("stock_movements"))
        rows = zip(stock.column("Movement"), stock.column("Date"), strict=True)
        return any(kind == "ordered" and as_day(placed) == day for kind, placed in rows)

    def record(self, movements: Sequence[Sequence[Cell]], orders_of: date | None = None) -> None:
        """Add rows under `MOVEMENTS` to the stock. They replace the same day's counts of their items.

        With `orders_of`, they also replace the orders that were recorded for that date, but none that was typed in.
        """
        stock = SheetList(self.editor, self.area("stock_movements"))
        if lacking := [label for label in MOVEMENTS[:4] if stock.place(label) is None]:
            raise XlinvError(f"The first row of the Stock sheet has lost its label {lacking[0]}. Put it back.")
        new = [dict(zip(MOVEMENTS, row, strict=True)) for row in movements]
        counts = {_key(record) for record in new if record["Movement"] == "counted"}
        days, old = {*(record["Date"] for record in new), orders_of} - {None}, []
        for number, row in enumerate(zip(*map(stock.column, MOVEMENTS), strict=True)):
            if as_day(row[0]) in days:
                key = _key(record := dict(zip(MOVEMENTS, row, strict=True)))
                if key in counts or (key[:2] == (orders_of, "ordered") and record["Advised quantity"] is not None):
                    old.append(number)
        stock.replace(old, new, MOVEMENTS, _key)


class OrderFailed(XlinvError):
    def __init__(self, reason: str) -> None:
        super().__init__(f"Nothing could be ordered. {reason}")


def _key(movement: Record) -> tuple[date | None, str, str, str]:
    kind, store, item = (name_key(movement.get(label)) for label in ("Movement", "Store", "Item"))
    return as_day(movement["Date"]), kind, store, item
