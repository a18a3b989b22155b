"""The orders workbook: a shop's sales, items and stock, and the sheets that take it through each morning."""

from collections.abc import Sequence
from pathlib import Path

from xlsxwriter import Workbook

from xlinv.analyses.inputs.dataset import dataset_of
from xlinv.analyses.inputs.shop import items_to_order
from xlinv.errors import XlinvError
from xlinv.model.dates import as_dates
from xlinv.ordering.demand_input import order_dates
from xlinv.ordering.order_days import OrderDays
from xlinv.tables.text.values import Cell, Rows
from xlinv.templates import entry, order_form
from xlinv.templates.book import AMBER, GREY, Sheet, write_calculated
from xlinv.templates.orders import hindsight, inputs, results, sample
from xlinv.templates.own_data import names_in
from xlinv.templates.packed import packed
from xlinv.xlsx import Problem


def write(
    path: Path,
    history: Rows | None = None,
    items: Rows | None = None,
    calendar: Rows | None = None,
    settings: str = "",
    movements: Rows = (),
) -> list[Problem]:
    """With the user's own tables, or else the sample's. Gives what is wrong with the former."""
    is_sample = history is None and items is None
    names, day = [product.name for product in sample.PRODUCTS], sample.TODAY
    today = (names, day) if is_sample else _first_morning(history, items, calendar, settings)

    def build(book: Workbook) -> None:
        results.order(Sheet(book, "Order", []))
        results.today(Sheet(book, "Today", results.TODAY_WIDTHS), *today)
        results.form(Sheet(book, "Form", order_form.WIDTHS))
        results.record(Sheet(book, "Record", []))
        results.expiring(Sheet(book, "Expiring", []))
        hindsight.review(Sheet(book, "Review", []))
        inputs.sales(Sheet(book, "Sales", [], AMBER), history, is_sample=is_sample)
        inputs.stock(Sheet(book, "Stock", [], AMBER), sample.movements() if is_sample else movements)
        inputs.items(Sheet(book, "Items", [], AMBER), items, history, settings)
        entry.calendar(Sheet(book, "Calendar", [], AMBER), calendar)
        inputs.settings(Sheet(book, "Settings", entry.SETTINGS_WIDTHS, AMBER), settings)
        chart = Sheet(book, "Item", hindsight.ITEM_WIDTHS, GREY)
        hindsight.backtest(Sheet(book, "Backtest", [], GREY))
        results.advice(Sheet(book, "Advice", [], GREY))
        results.workings(workings := Sheet(book, "Workings", [], GREY))
        hindsight.one_item(chart, workings)
        packed(Sheet(book, "Packed", [], GREY), packed_sales="sales_history", packed_stock="stock_movements")

    return write_calculated(path, "Today's orders", build)


def _first_morning(
    history: Rows | None, items: Rows | None, calendar: Rows | None, settings: str
) -> tuple[Sequence[Cell], Cell]:
    """The items' names and the order date. Tables that can't be read say why in the workbook."""
    listed = items or [["Item", "Price"], *((name, 1.0) for (name,) in names_in(history or (), settings))]
    try:
        shop = items_to_order(dataset_of([[settings]], listed, history, calendar=calendar))
    except XlinvError:
        return [], None
    days = order_dates(shop.items, shop.panel, OrderDays.of(shop.items, shop.panel))
    names = [] if shop.items.names is None else shop.items.names.tolist()
    return names, min(filter(None, as_dates(days).tolist()), default=None)
