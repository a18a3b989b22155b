"""The pages that a manager works through in the morning, from the result of INV_ORDER."""

from datetime import date
from itertools import zip_longest
from typing import NamedTuple

from xlinv.formulas.pages import forms
from xlinv.formulas.pages.lines import Line, Page, as_day, due, in_words, morning_of, total
from xlinv.model.names import name_key
from xlinv.tables.text.numbers import looks_numeric
from xlinv.tables.text.values import Cell, Rows, as_text, is_blank
from xlinv.wording import counted, listed

OUTPUTS = (
    *forms.OUTPUTS, "status", "severity", "advised_quantity", "delivery_number", "on_hand", "count_rank",
    "expiring_units", "expiring_value", "expiring_date", "message",
)  # fmt: skip
"""Those of an order that all its pages need."""
MOVEMENTS = ("Date", "Item", "Movement", "Quantity", "Arrival date", "Expiry date", "Advised quantity", "Store")
ROWS_ABOVE_ENTRIES = 2

_ALERTS = {"error": "Mend", "warning": "Check"}
_LEAST_EXPIRING = 0.5  # Units, or money if a unit is dear. Less would be shown as nothing.
_MOST_NAMED = 6


class Entry(NamedTuple):
    """A row of the cells that the manager types in."""

    name: Cell
    stock: Cell
    quantity: Cell

    @property
    def is_counted(self) -> bool:
        return looks_numeric(self.stock) and not as_text(self.stock).startswith("-")

    @property
    def has_figure(self) -> bool:
        return self.stock is not None or self.quantity is not None


def typed(cells: Rows) -> tuple[date | None, list[Entry]]:
    """The cells have their date in the first row and their labels in the second."""
    rows = ([None if is_blank(cell) else cell for cell in (*row, None, None)[:3]] for row in cells[ROWS_ABOVE_ENTRIES:])
    return next(filter(None, map(as_day, cells[0])), None), [Entry(*row) for row in rows]


def alerts(lines: list[Line]) -> list[Line]:
    """The items that somebody should look at, the gravest first."""
    return [line for severity in _ALERTS for line in _firsts(lines) if line["severity"] == severity]


def workings(lines: list[Line], entries: Rows) -> Page:
    """The summary, the forms and the items side by side, as each page costs a workbook a call."""
    pages = summary(lines, entries), forms.names(lines, entries), names(lines, entries)
    return list(map(list, zip_longest(*(column for page in pages for column in zip(*page, strict=True)))))


def summary(lines: list[Line], entries: Rows) -> Page:
    return list(map(list, headlines(lines, entries).items()))


def headlines(lines: list[Line], entries: Rows) -> dict[str, Cell]:
    morning, ordered, (day, rows) = morning_of(lines), due(lines), typed(entries)
    items, count = counted(len({line.name for line in ordered}), "item"), counted(len(forms.forms_of(lines)), "form")
    wanted = sorted((line for line in _firsts(lines) if line["count_rank"]), key=lambda line: line["count_rank"])
    alert = f"{counted(len(found), 'item')} to look at, at the top of the list." if (found := alerts(lines)) else ""
    stale = ""
    if morning and day != morning:
        stale = f"Before you type on Today, set its date to {in_words(morning)}."
        if any(row.has_figure for row in rows):
            stale = f"The figures on Today are not used. Clear them, then set its date to {in_words(morning)}."
    cost = total(ordered, "order_value")
    return {
        "Order date": morning,
        "Order": f"{items} on {count}, costing {cost:,.2f}" if ordered else "Nothing to order",
        "Units": total(ordered, "order_quantity"),
        "Count": f"Please count {listed([as_text(line.name) for line in wanted], _MOST_NAMED)}." if wanted else "",
        "Alert": alert,
        "Entries": stale,
    }


def order(lines: list[Line], _: Rows) -> Page:
    """What needs a look, and then the order by store and supplier."""
    ordered = [line for form in forms.forms_of(lines) for line in form.lines]
    flagged = {line.name: _ALERTS[line["severity"]] for line in alerts(lines)}
    with_order = {line.name for line in ordered}
    shown = [*ordered, *(Line(line, order_quantity=None) for line in alerts(lines) if line.name not in with_order)]
    places = {name: place for place, name in enumerate(flagged)}
    rows: Page = [["Item", "Supplier", "Order", "Unit", "Packs", "Value", "Delivery", "In stock", "", "Why"]]
    for line in sorted(shown, key=lambda line: places.get(line.name, len(places))):
        names = ("order_quantity", "unit", "packs", "order_value", "delivery_date")
        figures = [line[name] if line["order_quantity"] else None for name in names]
        rows.append([line.name, line["supplier"], *figures, _stock(line), flagged.get(line.name), line["message"]])
    return rows


def beside_entries(lines: list[Line], entries: Rows) -> Page:
    """A row for each of the entries, in their order, from that of their labels."""
    by_name = {name_key(line.name): line for line in _firsts(lines)}
    rows: Page = [["", "In stock", "Advised", "Order", "Why"]]
    for entry in typed(entries)[1]:
        if line := by_name.get(name_key(entry.name)):
            task = _ALERTS.get(line["severity"], "Count" if line["count_rank"] else "")
            rows.append([task, _stock(line), line["advised_quantity"], line["order_quantity"], line["message"]])
        else:
            unknown = (
                None if entry.name is None else "No item has this name. Choose another from the list, or clear it."
            )
            rows.append([None, None, None, None, unknown])
    return rows


def expiring(lines: list[Line], _: Rows) -> Page:
    names = ("expiring_date", "expiring_units", "unit", "expiring_value")
    found = [
        line
        for line in _firsts(lines)
        if max(line["expiring_units"] or 0, line["expiring_value"] or 0) >= _LEAST_EXPIRING
    ]
    found.sort(key=lambda line: (line["expiring_date"] or date.max, -(line["expiring_value"] or 0)))
    return [
        ["Item", "In stock", "Last day on sale", "Likely unsold", "Unit", "At cost"],
        *([line.name, _stock(line), *(line[name] for name in names)] for line in found),
    ]


def names(lines: list[Line], _: Rows) -> Page:
    return [["Item"], *([line.name] for line in _firsts(lines))]


def counts(lines: list[Line], entries: Rows) -> Page:
    """The entries' counts as movements, with the date that they were typed for."""
    by_name, (day, rows) = {name_key(line.name): line for line in lines}, typed(entries)
    found = ((entry.stock, by_name.get(name_key(entry.name))) for entry in rows if entry.is_counted)
    return [[day, line["item"], "counted", units, None, None, None, line.get("store")] for units, line in found if line]


def record(lines: list[Line], entries: Rows) -> Page:
    """This morning's counts and orders as movements, for the stock."""
    morning = morning_of(lines)
    page: Page = [list(MOVEMENTS), *(row for row in counts(lines, entries) if morning and row[0] == morning)]
    for line in lines:
        # An order that the manager struck out is recorded too, as 0, so that the review can judge it.
        if line["order_date"] == morning and (line["order_quantity"] or line["advised_quantity"]):
            figures = line["order_quantity"], line["delivery_date"], None, line["advised_quantity"]
            page.append([line["order_date"], line["item"], "ordered", *figures, line.get("store")])
    return page


def _firsts(lines: list[Line]) -> list[Line]:
    """One line for each item, without those of its later deliveries."""
    return [line for line in lines if (line["delivery_number"] or 1) == 1]


def _stock(line: Line) -> float | None:
    return None if line["on_hand"] is None else round(float(line["on_hand"]), 1)
