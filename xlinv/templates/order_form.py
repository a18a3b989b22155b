"""The look of an order form, and a supplier's form as files: a workbook to read, and a CSV for its own system."""

import os
import re
import unicodedata
from collections.abc import Sequence
from functools import partial
from itertools import product
from operator import methodcaller
from pathlib import Path

import numpy as np
from xlsxwriter import Workbook

from xlinv import disk
from xlinv.errors import XlinvError
from xlinv.formulas.pages.forms import LABELS, Form
from xlinv.formulas.pages.lines import Page
from xlinv.tables.files.printing import as_csv, encoded_csv
from xlinv.tables.text.values import Cell
from xlinv.templates.book import BOLD, GREY, LEFT, MONEY, NAVY, RULE, TITLE, WRAP, Sheet, Style, drawn, headers, number
from xlinv.xlsx.file.areas import LAST_ROW

WIDTHS = [16, 100, 210, 92, 56, 56, 74, 50, 74, 86]
SHOP, HEAD, BODY = "C2", "B3", "B9"
"""The cell that names the shop, and the first cells of the two parts of a form."""

_DAY, _ANY = LEFT | {"num_format": "ddd d mmm"}, number("General") | {"shrink": True}
_COLUMNS = [LEFT, LEFT | {"shrink": True}, _DAY, _ANY, _ANY, _ANY | BOLD, LEFT, number("#,##0.00##"), MONEY]
_LABEL: Style = LEFT | {"font_color": GREY}
HEAD_STYLES = [[_LABEL, LEFT | BOLD | {"num_format": "ddd d mmm yyyy"}]] * 5
BODY_STYLES = [headers(_COLUMNS)]

_NOT_IN_A_FILE_NAME = re.compile(r'[<>:"/\\|?*\s]+')
_LONGEST_NAME = 100  # Bytes. With its folder, a name must stay within the 260 characters that Windows allows.
_ROWS_ON_A_PAGE = 70  # A longer form would be too small to read on one page.


def lay_out(sheet: Sheet, shop_style: Style, shop: str) -> None:
    """All that does not change from form to form."""
    native = sheet.native
    for at, style in enumerate(_COLUMNS, 1):
        native.set_column_pixels(at, at, WIDTHS[at], sheet.format(style))
    native.set_default_row(18)
    sheet.heights(44, 1, 2)
    sheet.heights(36, 9)
    sheet.put("B1", "Order", TITLE | LEFT)
    sheet.put("B2", "From", _LABEL)
    sheet.put(f"{SHOP}:G2", None, shop_style | LEFT | BOLD | WRAP)
    if shop:
        native.write_string(SHOP, shop, sheet.format(shop_style | LEFT | BOLD | WRAP))
    lines = f"B10:J{LAST_ROW}"
    sheet.highlight(lines, '=AND($C10<>"",$G10="")', BOLD | {"top": 1, "top_color": NAVY})
    sheet.highlight(lines, '=AND($G10<>"",$G11<>"")', {"bottom": 1, "bottom_color": RULE})
    native.set_portrait()
    native.repeat_rows(8)
    native.set_footer("&R&8Page &P of &N")


def check_folder(forms: Sequence[Form], folder: Path) -> None:
    """Refuse what would stop the forms halfway: a folder that can't be made, or a form that is open."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise XlinvError(f"The forms can't be written to {folder}: {nearest} is a file, or read-only. Name another.")
    for form, suffix in product(forms, (".xlsx", ".csv")):
        disk.check_free(folder / f"{file_stem(form)}{suffix}")


def write_forms(forms: Sequence[Form], folder: Path, shop: str) -> list[Path]:
    """Gives the files, two for each form. Those of the same name are replaced."""
    check_folder(forms, folder)
    files = {}
    for form in forms:
        files[folder / f"{file_stem(form)}.xlsx"] = drawn(f"Order {form.number}", partial(_build, form=form, shop=shop))
        files[folder / f"{file_stem(form)}.csv"] = encoded_csv(_as_csv(form, shop))
    for path, content in files.items():
        disk.replace(path, methodcaller("write", content))
    return list(files)


def file_stem(form: Form) -> str:
    """The order number comes first, so no two forms share a name, and none is one that Windows reserves, as CON."""
    visible = "".join(" " if unicodedata.category(sign)[0] == "C" else sign for sign in form.name)
    name = _NOT_IN_A_FILE_NAME.sub(" ", visible).strip().encode()[:_LONGEST_NAME].decode(errors="ignore")
    return f"{form.number} {name}".rstrip(". ")


def _build(book: Workbook, form: Form, shop: str) -> None:
    sheet = Sheet(book, "Order", WIDTHS)
    lay_out(sheet, {}, shop)
    body = form.body()
    _write(sheet, 2, form.head(), HEAD_STYLES)
    _write(sheet, 8, body, [*BODY_STYLES, *[_COLUMNS] * (len(body) - 1)])
    sheet.native.fit_to_pages(1, 1 if len(body) <= _ROWS_ON_A_PAGE else 0)


def _write(sheet: Sheet, top: int, rows: Page, styles: Sequence[Sequence[Style]]) -> None:
    for row, (cells, looks) in enumerate(zip(rows, styles, strict=True), top):
        for column, (cell, look) in enumerate(zip(cells, looks, strict=True), 1):
            if cell not in (None, ""):  # A text is never taken for a formula or a link.
                write = sheet.native.write_string if isinstance(cell, str) else sheet.native.write
                write(row, column, cell, sheet.format(look))


def _as_csv(form: Form, shop: str) -> str:
    """Every line repeats the head, and there is no total, so that a program can read it as it is."""

    def plain(cell: Cell) -> Cell:
        return int(cell) if isinstance(cell, float) and cell.is_integer() else cell

    head = {"Order no.": form.number, "Ordered on": form.day, "From": shop, "Store": form.store, "To": form.supplier}
    rows = [[*head.values(), *map(plain, row)] for row in form.body()[1:-1]]
    columns = (np.fromiter(cells, object) for cells in zip(*rows, strict=True))
    return as_csv(dict(zip([*head, *LABELS], columns, strict=True)))
