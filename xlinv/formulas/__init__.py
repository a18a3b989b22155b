"""Each INV_ formula. Every host builds its functions and their help from `FORMULAS`.

Most are an analysis of `analyses.registry`. Those that are declared here answer in the terms of cells: one value, how
each cell was read, a two-way table, a sheet of a ready-made workbook, and a long table packed.
"""

from dataclasses import replace
from functools import partial

from xlinv.analyses.declaration import Argument, on_first_use
from xlinv.analyses.registry import ANALYSES, DATA, SETTINGS
from xlinv.formulas.declaration import Formula

_answer = on_first_use("formulas.adapter", "answer")

_FORMULAS = (
    *(Formula(each.formula, each.help, each.arguments, partial(_answer, each)) for each in ANALYSES.values()),
    Formula(
        "INV_VALUE",
        "One result of one item's best plan, in one cell: for Excel Tables and for use inside other formulas.",
        (
            Argument("output", 'The result to give, such as "price" or "profit"'),
            Argument("labels", "A row or a column of labels, such as a table's headers"),
            Argument("values", "The item's values, one for each label"),
            SETTINGS,
        ),
        on_first_use("formulas.value", "value"),
        spills=False,
        batch=on_first_use("formulas.value", "many_values"),
    ),
    Formula(
        "INV_CHECK",
        "How every label and value was read, what was ignored or defaulted, and whether profit has a maximum.",
        (DATA, SETTINGS),
        on_first_use("formulas.check", "check"),
    ),
    Formula(
        "INV_GRID",
        "A two-way table of one result over two inputs, with the best plan solved again in every cell.",
        (
            replace(DATA, help="One item: a block of labels and values, or a header row with one row below it"),
            Argument("output", 'The result to show, such as "profit"'),
            Argument("row_parameter", "The input that changes from row to row"),
            Argument("row_values", "Its value in each row"),
            Argument("column_parameter", "The input that changes from column to column"),
            Argument("column_values", "Its value in each column"),
            SETTINGS,
        ),
        on_first_use("formulas.grid", "grid"),
    ),
    Formula(
        "INV_PAGE",
        "A result laid out for one sheet of a ready-made workbook, such as an order form or a price list.",
        (
            Argument("result", "The result of another formula, with its header: for most pages, that of INV_ORDER"),
            Argument("page", 'The page to show, such as "order", "form" or "expiring"'),
            Argument("choice", "For some pages: the supplier, the item or the manager's entries", optional=True),
        ),
        on_first_use("formulas.pages", "page"),
    ),
    Formula(
        "INV_PACK",
        "A long table as a short column of text. A history or a stock is much quicker to give in this form.",
        (Argument("table", "The sales or the movements, with their header"),),
        on_first_use("formulas.packing", "pack"),
    ),
)

FORMULAS = {formula.name: formula for formula in _FORMULAS}
