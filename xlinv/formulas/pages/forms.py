"""An order as its suppliers see it: a form for each supplier and store, with nothing of the shop's own reasoning."""

from datetime import date
from typing import NamedTuple

from xlinv.formulas.pages.lines import Line, Page, due, morning_of, total
from xlinv.model.names import name_key
from xlinv.tables.text.values import Rows, as_text

OUTPUTS = (
    "item", "supplier", "supplier_code", "order_date", "delivery_date", "order_quantity", "pack_size", "unit",
    "unit_cost", "order_value",
)  # fmt: skip
"""Those of an order that its forms need. `packs` is left out, as Calc is slow to hand over a column of #N/A."""
LABELS = ("Code", "Item", "Delivery", "Packs", "Pack size", "Quantity", "Unit", "Unit cost", "Value")


class Form(NamedTuple):
    number: str
    """The date and the supplier's place among all, so that it stays the same when a quantity is changed."""
    supplier: str
    store: str
    day: date | None
    lines: list[Line]

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (self.supplier or "No supplier", self.store)))

    def head(self) -> Page:
        days = {line["delivery_date"] for line in self.lines}
        return [
            ["Store" if self.store else "", self.store],
            ["To", self.supplier],
            ["Order no.", self.number],
            ["Ordered on", self.day],
            ["Deliver on", "The day on each line" if len(days) > 1 else next(iter(days), None)],
        ]

    def body(self) -> Page:
        rows: Page = [list(LABELS)]
        for line in self.lines:
            packs = (line["packs"], line["pack_size"]) if line["pack_size"] and line["packs"] % 1 == 0 else (None, None)
            figures = (line[name] for name in ("order_quantity", "unit", "unit_cost"))
            code = as_text(line["supplier_code"])
            rows.append([code, as_text(line["item"]), line["delivery_date"], *packs, *figures, line["order_value"]])
        return [*rows, [None, "Total", *[None] * (len(LABELS) - 3), round(total(self.lines, "order_value"), 2)]]


def forms_of(lines: list[Line]) -> list[Form]:
    def key(line: Line) -> tuple[str, str]:
        return name_key(line.get("store")), name_key(line["supplier"])

    day, forms = morning_of(lines), {}
    places = {each: place for place, each in enumerate(sorted(set(map(key, lines))), 1)}
    for line in sorted(due(lines), key=lambda line: (key(line), line["delivery_date"] or date.min)):
        if (place := places[key(line)]) not in forms:
            number = f"{day:%Y%m%d}-{place}" if day else str(place)
            forms[place] = Form(number, as_text(line["supplier"]), as_text(line.get("store")), day, [])
        # Each value is in whole cents, so that the total is the sum of what is printed.
        value, size = line["order_value"] and round(line["order_value"], 2), line["pack_size"]
        packs = round(line["order_quantity"] / size, 2) if size else None
        forms[place].lines.append(Line(line, order_value=value, packs=packs))
    return list(forms.values())


def names(lines: list[Line], _: Rows) -> Page:
    return [[name] for name in ("Form", *(form.name for form in forms_of(lines)))]


def head(lines: list[Line], choice: Rows) -> Page:
    return _chosen(lines, choice).head()


def body(lines: list[Line], choice: Rows) -> Page:
    return _chosen(lines, choice).body()


def _chosen(lines: list[Line], choice: Rows) -> Form:
    """By default the first. A supplier with no order today has an empty one."""
    name = as_text(choice[0][0])
    found = (form for form in forms_of(lines) if name_key(name) in ("", name_key(form.name)))
    return next(found, Form("Nothing to order", name, "", morning_of(lines), []))
