"""INV_FIT."""

from xlinv import demand
from xlinv.formulas.declaration import Answer
from xlinv.tables.schemas.history import find_history, history_settings, read_history
from xlinv.tables.schemas.history_labels import least_size
from xlinv.tables.text.values import CellError, Rows
from xlinv.tables.text.writing import count_invalid, table_rows


def fit(history: Rows | None = None, settings: Rows | None = None) -> Answer:
    parsed = history_settings(settings)
    table = demand.fit(read_history(find_history(history or (), parsed), parsed))
    header, *rows = table_rows(table)
    for row, status in zip(rows, table["status"], strict=True):
        if status == "fitted":
            # What the history can't tell is blank, so that the formula that reads this takes its default or setting.
            row[:] = ["" if cell is CellError.NA else cell for cell in row]
    rows += [[""] * len(header) for _ in range(least_size(parsed, "min_rows") - len(rows))]
    padding = [""] * (least_size(parsed, "min_columns") - len(header))
    return Answer([[*row, *padding] for row in (header, *rows)], invalid_items=count_invalid(table))
