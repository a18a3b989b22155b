"""The orders workbook: sales, items and this morning's stock in, an order list out."""

from functools import partial
from pathlib import Path

from xlsxwriter import Workbook

from xlinv.tables.text.values import Rows
from xlinv.templates.book import AMBER, GREY, Sheet, write_calculated
from xlinv.templates.entry import SETTINGS_WIDTHS
from xlinv.templates.orders import inputs, one_item, results
from xlinv.xlsx import Problem


def write(path: Path, history: Rows | None = None, items: Rows | None = None) -> list[Problem]:
    """With the user's own tables, or else the sample's. Gives what is wrong with the former."""
    return write_calculated(path, "Today's orders", partial(_build, history=history, items=items))


def _build(book: Workbook, history: Rows | None, items: Rows | None) -> None:
    is_sample = history is None and items is None
    results.order(Sheet(book, "Order", []))
    results.expiring(Sheet(book, "Expiring", []))
    one_item.chart(Sheet(book, "Item", one_item.WIDTHS))
    results.backtest(Sheet(book, "Backtest", []))
    inputs.sales(Sheet(book, "Sales", [], AMBER), history, is_sample=is_sample)
    inputs.items(Sheet(book, "Items", [], AMBER), items, history)
    inputs.stock(Sheet(book, "Stock", [], AMBER), is_sample=is_sample)
    inputs.settings(Sheet(book, "Settings", SETTINGS_WIDTHS, AMBER))
    results.forecast(Sheet(book, "Forecast", [], GREY))
    results.understood(Sheet(book, "Understood", [], GREY))
