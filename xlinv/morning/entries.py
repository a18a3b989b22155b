"""Turning the Today sheet over to a new morning."""

from xlinv.formulas.pages import morning
from xlinv.formulas.pages.lines import Line, in_words, morning_of
from xlinv.model.names import name_key
from xlinv.morning.workbook import OrdersWorkbook
from xlinv.tables.text.values import as_text
from xlinv.wording import listed
from xlinv.xlsx.file.areas import Area


def turn_over(book: OrdersWorkbook, lines: list[Line]) -> tuple[bool, list[str]]:
    """Record and clear an earlier morning's figures, set the date, and give each new item a row.

    Gives whether anything changed, and warnings. Figures with no date, or a later one, stay for the manager to mend.
    """
    area, cells, today = book.area("entries"), book.cells("entries"), morning_of(lines)
    day, rows = morning.typed(cells)
    top, warnings = area.top + morning.ROWS_ABOVE_ENTRIES, []
    filled = {number: row for number, row in enumerate(rows, top) if row.has_figure}
    is_new_day = today is not None and day != today and (not filled or (day is not None and day < today))
    if is_new_day:
        assert today is not None
        if day and filled:
            warnings = _unrecorded(book, lines, list(filled.values()), in_words(day))
            book.record(morning.counts(lines, cells))
        for number in filled:
            book.editor.write(Area.cell(area.sheet, number, area.left + 1), [[None, None]])
        book.editor.write(Area.cell(area.sheet, area.top, area.left + 1), [[today]])
    known = {name_key(row.name) for row in rows}
    names = [name for name in dict.fromkeys(line.name for line in lines) if name_key(name) not in known and name]
    if names:
        book.editor.write(Area.cell(area.sheet, top + len(rows), area.left), [[name] for name in names])
    return is_new_day or bool(names), warnings


def _unrecorded(book: OrdersWorkbook, lines: list[Line], rows: list[morning.Entry], day: str) -> list[str]:
    """What is cleared and is nowhere else, so that it is at least on the screen."""
    known = {name_key(line.name) for line in lines}
    was_confirmed = book.has_orders_of(morning.typed(book.cells("entries"))[0])
    lost = [
        f"{as_text(row.name)} {as_text(row.stock if row.quantity is None else row.quantity)}"
        for row in rows
        if name_key(row.name) not in known
        or (row.stock is not None and not row.is_counted)
        or (row.quantity is not None and not was_confirmed)
    ]
    text = f"These figures of {day} were never recorded, and are cleared: {listed(lost, len(lost))}."
    return [text] if lost else []
