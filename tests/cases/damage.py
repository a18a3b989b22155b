"""The sample shop with one line damaged, as people damage one, and what that does to its orders."""

import re
from datetime import timedelta
from functools import cache
from random import Random
from typing import NamedTuple

from tests.formulas.ranges import call, records
from xlinv.templates.orders import sample

HEADERS = {
    "items": list(sample.FACTS),
    "history": ["Date", "Item", "Qty", "Net sales"],
    "stock": ["Item", "Quantity", "Expiry date"],
}
FIGURES = {"items": ("Price", "Unit cost", "Pack size"), "history": ("Qty", "Net sales"), "stock": ("Quantity",)}
DATES = {"history": "Date", "stock": "Expiry date"}
OUTPUTS = "item, status, order_quantity, severity, message"
WEEKS = 12


class Damage(NamedTuple):
    table: str
    line: int
    column: str
    change: object
    """A factor, a change of date, "line" or "day"."""


@cache
def clean_tables():
    start = sample.TODAY - timedelta(weeks=WEEKS)
    lines = [[*line[:3], float(line[3])] for line in sorted(sample.till_lines()) if line[0].date() >= start]
    return {"items": list(map(list, sample.facts())), "history": lines, "stock": list(map(list, sample.lots()))}


def draw(seed):
    random = Random(seed)
    table = random.choice(["history", "history", "items", "stock"])
    count = len(clean_tables()[table])
    # The last days move an order most.
    line = (
        count - 1 - min(int(count ** random.random()) - 1, count - 1) if table == "history" else random.randrange(count)
    )
    kinds = [(column, factor) for column in FIGURES[table] for factor in (0, 10, 100, 1000)] + [("", "line")]
    kinds += [(DATES[table], change) for change in ("+year", "-year", "+month", "-month")] if table in DATES else []
    return Damage(table, line, *random.choice(kinds + [("", "day")] * (table == "history")))


def damaged(damage):
    """The tables, and the numbers of the rows that are wrong."""
    table, line, column, change = damage
    rows, own = list(clean_tables()[table]), list(clean_tables()[table][line])
    if change in ("line", "day"):
        again = [own] if change == "line" else [row for row in rows if row[0].date() == own[0].date()]
        wrong = [line, len(rows)]
        rows += again
    else:
        at, wrong = HEADERS[table].index(column), [line]
        own[at] = moved(own[at], change) if isinstance(change, str) else own[at] * change
        rows[line] = own
    return clean_tables() | {table: rows}, [row + 2 for row in wrong]


def moved(day, change):
    months = 12 * day.year + day.month - 1 + (12 if "year" in change else 1) * int(f"{change[0]}1")
    return day.replace(year=months // 12, month=months % 12 + 1, day=min(day.day, 28))


def orders(tables):
    items, history, stock = ([HEADERS[name], *tables[name]] for name in ("items", "history", "stock"))
    found = records(call("ORDER", items, history, stock, None, OUTPUTS))
    return {row["Item"]: row for row in reversed(found)}


@cache
def clean_orders():
    return orders(clean_tables())


def could_be_seen(damage):
    """No other table shows a slip that empties a lot, or leaves one that could nearly sell by its date."""
    if (damage.table, damage.column) != ("stock", "Quantity"):
        return True
    name, units, expiry = clean_tables()["stock"][damage.line]
    (product,) = (each for each in sample.PRODUCTS if each.name == name)
    return units * damage.change > 1.5 * product.daily_units * ((expiry - sample.TODAY).days + 2) + product.pack_size


def unexplained(damage):
    """The items whose order moved by over a quarter and over a pack, with no warning that leads to the damage.

    A row of the list is named by its item.
    """
    tables, rows = damaged(damage)
    line = clean_tables()[damage.table][damage.line]
    culprit = line[HEADERS[damage.table].index("Item")]
    names_it = re.compile(rf"\brows? (?:[\d, ]+, )?(?:{'|'.join(map(str, rows))})\b", re.IGNORECASE)
    found, results = [], orders(tables)
    for product, listed in zip(sample.PRODUCTS, tables["items"], strict=False):
        name, row = product.name, results[product.name]
        was, now = clean_orders()[name]["Order quantity"], row["Order quantity"]
        holds = isinstance(now, float | int) and abs(now - was) <= max(was / 4, product.pack_size, listed[-1])
        is_named = damage.table == "items" or names_it.search(row["Message"])
        if not holds and not (name == culprit and row["Severity"] in ("warning", "error") and is_named):
            found.append((name, was, now, row["Message"]))
    return found
