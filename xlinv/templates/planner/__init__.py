"""The planner's workbook: sales history, item facts and settings in, a ranked plan out.

INV_FIT joins the three, and every other result is one formula on that. So it has no limit of its own on items or rows.
"""

from functools import partial
from pathlib import Path

from xlsxwriter import Workbook

from xlinv.tables.text.values import Rows
from xlinv.templates.book import AMBER, GREY, Sheet, write_calculated
from xlinv.templates.entry import SETTINGS_WIDTHS
from xlinv.templates.planner import chosen, inputs, results, summary
from xlinv.xlsx import Problem


def write(path: Path, history: Rows | None = None, items: Rows | None = None) -> list[Problem]:
    """With the user's own tables, or else the sample's. Gives what is wrong with the former."""
    return write_calculated(path, "Price and order plan", partial(_build, history=history, items=items))


def _build(book: Workbook, history: Rows | None, items: Rows | None) -> None:
    is_sample = history is None and items is None
    summary.summary(Sheet(book, "Summary", summary.WIDTHS))
    results.plan(Sheet(book, "Plan", []))
    inputs.sales(Sheet(book, "Sales", [], AMBER), history, is_sample=is_sample)
    inputs.items(Sheet(book, "Items", [], AMBER), items, history)
    inputs.settings(Sheet(book, "Settings", SETTINGS_WIDTHS, AMBER), is_sample=is_sample)
    results.totals(Sheet(book, "Totals", [], GREY))
    results.fit(Sheet(book, "Fit", [], GREY))
    results.check(Sheet(book, "Check", [], GREY))
    chosen.chosen_item(Sheet(book, "Chosen", chosen.WIDTHS, GREY))
