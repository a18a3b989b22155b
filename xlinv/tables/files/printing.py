"""A table of results as text: aligned for a terminal, or as CSV or JSON."""

import csv
import io
import json
import re
import unicodedata
from math import floor, log10

import numpy as np

from xlinv.model.arrays import Column, Table
from xlinv.model.inputs import as_words
from xlinv.tables.text.values import Cell, CellError, as_text
from xlinv.tables.text.writing import column_cells

# A spreadsheet would run such text as a formula. An apostrophe before it keeps it text.
_RUNS_AS_FORMULA = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*[\t\r]")
_SHARES = ("waste_share", "fill_rate", "price_change", "chance_of_gain", "sellout_chance")
_COUNTS = ("observations", "packs", "order_quantity", "units", "on_hand", "date")


def keep_as_text(text: str) -> str:
    return f"'{text}" if _RUNS_AS_FORMULA.match(text) else text


def restore_text(text: str) -> str:
    """Undo `keep_as_text`, so that our CSV can be read back."""
    return text[1:] if text.startswith("'") and _RUNS_AS_FORMULA.match(text) else text


def _plain_columns(table: Table) -> list[list[float | str | None]]:
    return [_plain_column(name, column) for name, column in table.items()]


def _plain_column(name: str, column: Column) -> list[float | str | None]:
    if name == "item" or column.dtype.kind != "f":
        return [cell if type(cell) is str else _plain(cell, name) for cell in column_cells(column)]
    numbers = column.astype(object)
    numbers[~np.isfinite(column)] = None
    return list(numbers)


def _plain(cell: Cell, name: str) -> float | str | None:
    if name == "item" and isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    if cell is CellError.NA and name != "item":
        return None
    return cell if isinstance(cell, str | float | int) else as_text(cell)


def as_csv(table: Table, separator: str = ",") -> str:
    """Names for headers, numbers in full, and nothing for a number that is missing."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerow(table)
    columns = zip(table.values(), _plain_columns(table), strict=True)
    fields = (values if column.dtype.kind == "f" else map(_field, values) for column, values in columns)
    writer.writerows(zip(*fields, strict=True))
    return text.getvalue()


def encoded_csv(text: str) -> bytes:
    """Excel takes a CSV file for UTF-8 only if it has a byte-order mark."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")


def _field(cell: float | str | None) -> float | str | None:
    # Python quotes a carriage return only if lines end in one.
    return keep_as_text(cell.replace("\r\n", "\n").replace("\r", "\n")) if isinstance(cell, str) else cell


def as_json(table: Table) -> str:
    """A list of objects, one on each line."""
    rows = zip(*_plain_columns(table), strict=True)
    objects = (json.dumps(dict(zip(table, row, strict=True)), ensure_ascii=False) for row in rows)
    return "[\n" + ",\n".join(objects) + "\n]\n"


def as_aligned(table: Table) -> str:
    """Words for headers, numbers rounded for reading and set to the right."""
    columns = []
    for (name, column), values in zip(table.items(), _plain_columns(table), strict=True):
        is_number = column.dtype.kind in "fiu" and name != "item"
        texts = [as_words(name), *(_rounded(name, values) if is_number else map(_one_line, values))]
        widths = [_width(text) for text in texts]
        widest = max(widths)
        pads = [" " * (widest - width) for width in widths]
        columns.append([pad + text if is_number else text + pad for text, pad in zip(texts, pads, strict=True)])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def _rounded(name: str, values: list[float | str | None]) -> list[str]:
    """A column with one number of decimals: two, or as many as give a typical small value three digits."""
    sizes = sorted(abs(value) for value in values if isinstance(value, float) and value)
    if name.endswith(_SHARES):
        form = ".1%"
    elif name in _COUNTS and all(size.is_integer() for size in sizes):
        form = ",.0f"
    else:
        form = f",.{min(max(2, 2 - floor(log10(sizes[len(sizes) // 4]))), 6) if sizes else 2}f"
    return [
        format(value, form if abs(value) < 1e15 else ".6g") if isinstance(value, float) else "-" for value in values
    ]


def _one_line(value: object) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", as_text(value))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)
