"""The planner's workbook: sales history, item facts and settings in; a ranked plan, a price trial and past effects out.

INV_FIT joins the tables, and the plan is one formula on that. So it has no limit of its own on items or rows.
"""

from pathlib import Path

from xlsxwriter import Workbook

from xlinv.tables.text.values import Rows
from xlinv.templates import entry
from xlinv.templates.book import AMBER, GREY, Sheet, write_calculated
from xlinv.templates.packed import packed
from xlinv.templates.planner import chosen, experiments, inputs, results, summary
from xlinv.xlsx import Problem


def write(
    path: Path, history: Rows | None = None, items: Rows | None = None, calendar: Rows | None = None, settings: str = ""
) -> list[Problem]:
    """With the user's own tables, or else the sample's. Gives what is wrong with the former."""
    is_sample = history is None and items is None

    def build(book: Workbook) -> None:
        summary.summary(Sheet(book, "Summary", summary.WIDTHS))
        results.plan(Sheet(book, "Plan", []))
        experiments.trial(Sheet(book, "Trial", []))
        experiments.price_list(Sheet(book, "Prices", []))
        experiments.changes(Sheet(book, "Changes", []))
        inputs.sales(Sheet(book, "Sales", [], AMBER), history, is_sample=is_sample)
        inputs.items(Sheet(book, "Items", [], AMBER), items, history, settings)
        entry.calendar(Sheet(book, "Calendar", [], AMBER), calendar)
        inputs.settings(Sheet(book, "Settings", entry.SETTINGS_WIDTHS, AMBER), settings, is_sample=is_sample)
        results.totals(Sheet(book, "Totals", [], GREY))
        results.fit(Sheet(book, "Fit", [], GREY))
        results.check(Sheet(book, "Check", [], GREY))
        chosen.chosen_item(Sheet(book, "Chosen", chosen.WIDTHS, GREY))
        packed(Sheet(book, "Packed", [], GREY), packed_sales="sales_history")

    return write_calculated(path, "Price and order plan", build)
