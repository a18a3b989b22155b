"""An analysis as a formula: cells to a `Dataset`, and the `Outcome` to cells."""

import numpy as np

from xlinv.analyses.arguments import given_table
from xlinv.analyses.declaration import Analysis
from xlinv.analyses.inputs.dataset import dataset_of
from xlinv.analyses.outcome import Outcome, run
from xlinv.formulas.declaration import Answer
from xlinv.formulas.packing import unpacked
from xlinv.model.arrays import Table
from xlinv.model.memo import memoizing
from xlinv.tables.text.values import Cell, Rows
from xlinv.tables.text.writing import aligned_rows, block_rows, table_rows

# A range may leave room for items to come, but a whole column must not spill a million empty rows.
_MOST_SPARE_ROWS = 10_000
# The analyses that a workbook calls again and again with the same sales.
_OFTEN_EDITED = ("optimize", "portfolio", "totals", "fit", "order", "ledger")


def answer(analysis: Analysis, *arguments: Rows | None) -> Answer:
    cells = dict(zip((argument.name for argument in analysis.arguments), arguments, strict=False))
    cells |= {each.name: unpacked(cells.get(each.name)) for each in analysis.tables}
    first, *others = analysis.tables
    tables = {each.table: given_table(cells.get(each.name), each.name) for each in others}
    dataset = dataset_of(cells.get("settings"), **tables, **{first.table: cells.get(first.name) or ()})
    options = {each.name: each.read(cells.pop(each.name, None)) for each in analysis.arguments if each.read}
    with memoizing(analysis.name in _OFTEN_EDITED):
        outcome = run(analysis, dataset, cells.get("outputs"), options)
        # Some of an outcome is worked out only now, when it is read.
        return Answer(_rows(outcome, len(cells.get(first.name) or ())), invalid_items=outcome.invalid_items)


def _rows(outcome: Outcome, height: int) -> list[list[Cell]]:
    """Where the result keeps the shape of its data: a block, or each item in the row that it has among `height`."""
    table, source = _with_blanks(outcome), outcome.dataset.items
    if not (outcome.keeps_shape and outcome.view.keeps_rows and source and source.layout):
        return _filled(table_rows(table), *outcome.findings.least_size)
    layout = source.layout
    if layout.is_block:
        return table_rows(table) if outcome.findings.further_rows else block_rows(table)
    filled = layout.rows[-1] + 1 + outcome.findings.further_rows
    rows, is_near = [*layout.rows, *range(layout.rows[-1] + 1, filled)], 0 <= height - filled <= _MOST_SPARE_ROWS
    return aligned_rows(table, layout.header_row, rows, height if is_near else filled)


def _with_blanks(outcome: Outcome) -> Table:
    """An invalid item keeps its `#N/A`, so that no later formula can take its figures for ones that were left out."""
    table = dict(outcome.table)
    for name in outcome.findings.may_be_blank:
        if name in table and table[name].dtype.kind in "fM":
            is_blank = ~np.isfinite(table[name])
            if "status" in outcome.findings.names:
                is_blank &= outcome.column("status") != "invalid"
            if is_blank.any():
                table[name] = np.where(is_blank, "", table[name].astype(object))
    return table


def _filled(rows: list[list[Cell]], height: int, width: int) -> list[list[Cell]]:
    """With blanks up to `height` rows below the header, and `width` columns."""
    if width > len(rows[0]):
        rows = [[*row, *[""] * (width - len(row))] for row in rows]
    return rows + [[""] * len(rows[0]) for _ in range(height + 1 - len(rows))]
