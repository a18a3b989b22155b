"""Writing an order's forms for a command."""

from collections.abc import Mapping
from pathlib import Path

from xlinv.cli.output import warn
from xlinv.formulas.pages.forms import forms_of
from xlinv.formulas.pages.lines import Line, lines_of, morning_of
from xlinv.model.arrays import Table
from xlinv.tables.text.values import as_text
from xlinv.tables.text.writing import table_rows
from xlinv.templates.order_form import write_forms
from xlinv.wording import counted, listed


def lines_of_stores(orders: Mapping[str, Table]) -> list[Line]:
    """A lone item may have no name."""
    return [
        Line({"store": store or None, "item": "Item"} | line)
        for store, table in orders.items()
        for line in lines_of(table_rows(table))
    ]


def send_forms(lines: list[Line], folder: Path, shop: str) -> str:
    """Gives what was done. An earlier form of the day that no longer holds may have been sent, so it is named."""
    forms, day = forms_of(lines), morning_of(lines)
    written = {path.name for path in write_forms(forms, folder, shop)}
    earlier = folder.glob(f"{day:%Y%m%d}-* *") if day else ()
    if void := sorted({path.stem for path in earlier if path.name not in written}):
        warn(f"No longer part of the order: {listed(void)} in {folder}. Delete it, and cancel it if it was sent.")
    if later := [as_text(line.name) for line in lines if line["order_quantity"] and line["order_date"] != day]:
        warn(f"On no form, as their order date is after {day}: {listed(list(dict.fromkeys(later)))}.")
    if not forms:
        return "There is no form to send."
    return f"Wrote {counted(len(forms), 'order form')} to {folder}, each as .xlsx and .csv."
