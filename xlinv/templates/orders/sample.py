"""Half a year of a small grocer's days, generated from known demand. No real shop, supplier or product is behind it."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import pairwise
from math import ceil, exp, log
from pathlib import Path
from random import Random
from typing import NamedTuple

from xlinv.model.inputs import Kind
from xlinv.tables.text.terms import parse_list_input

TODAY = date(2025, 10, 2)
_DAYS = 182
_WEEK = (0.85, 0.8, 0.9, 1.0, 1.25, 1.45, 0.75)
_OPENS, _HOURS = time(8), 11
_PRICE_LASTS = 7
_BOOKED_DAYS = 28
_RESERVE = 1.08  # What the sample's manager ordered, for each unit that was then sold.
_OVERRULED_EVERY = 9  # Days. On those the manager added a pack to the advice.


class Product(NamedTuple):
    name: str
    supplier: str
    price: float
    unit_cost: float
    shelf_life_days: int
    lead_time_days: int
    delivery_days: str
    pack_size: int
    daily_units: float
    price_elasticity: float
    """0 for an item whose price never changed."""
    lots: tuple[tuple[int, int], ...]
    """This morning's units, each with the days until their last day on sale."""


FACTS = (
    "Item",
    "Supplier",
    "Price",
    "Unit cost",
    "Shelf life (days)",
    "Lead time (days)",
    "Delivery days",
    "Pack size",
)
PRODUCTS = (
    Product("Sourdough loaf", "Bakery", 4.20, 1.90, 2, 1, "Mon-Sun", 5, 22, 2.2, ((4, 0), (20, 1))),
    Product("Butter croissant", "Bakery", 1.10, 0.46, 1, 1, "Mon-Sun", 12, 45, 0, ((48, 0),)),
    Product("Rye bread", "Bakery", 3.40, 1.60, 4, 1, "Mon-Sun", 4, 5, 2.0, ((9, 1), (8, 3))),
    Product("Whole milk 1 L", "Dairy", 1.25, 0.80, 7, 1, "Mon, Wed, Fri", 12, 52, 2.4, ((24, 3), (60, 5))),
    Product("Greek yogurt 500 g", "Dairy", 2.90, 1.70, 14, 1, "Mon, Wed, Fri", 6, 14, 2.8, ((22, 8),)),
    Product("Double cream 300 ml", "Dairy", 1.60, 1.05, 8, 1, "Mon, Wed, Fri", 6, 6, 2.5, ((16, 1), (6, 6))),
    Product("Strawberries 400 g", "Market", 3.50, 2.10, 3, 1, "Mon-Sat", 8, 26, 2.6, ((14, 0), (24, 2))),
    Product("Baby spinach 200 g", "Market", 2.20, 1.30, 4, 1, "Mon-Sat", 10, 11, 2.3, ((25, 1),)),
    Product("Vine tomatoes", "Market", 2.60, 1.45, 6, 1, "Mon-Sat", 6, 17, 2.1, ((18, 4),)),
    Product("Salmon fillet 250 g", "Fishmonger", 6.90, 4.40, 4, 1, "Tue, Fri", 4, 7, 2.9, ((5, 1),)),
)


class Day(NamedTuple):
    day: date
    item: str
    units: int
    price: float


def facts() -> list[tuple[str | float, ...]]:
    return [product[: len(FACTS)] for product in PRODUCTS]  # type: ignore[misc]


def lots() -> list[tuple[str, int, date]]:
    return [(each.name, units, TODAY + timedelta(days)) for each in PRODUCTS for units, days in each.lots]


@cache
def sales() -> list[Day]:
    # Only `random()` is promised to give the same numbers in every version of Python.
    draw = Random(12).random
    days = []
    for product in PRODUCTS:
        price = product.price
        for ago in range(_DAYS, 0, -1):
            if ago % _PRICE_LASTS == 0 and product.price_elasticity:
                price = round(product.price * (1 if ago <= 3 * _PRICE_LASTS else 0.8 + 0.35 * draw()), 2)
            day = TODAY - timedelta(ago)
            mean = product.daily_units * _WEEK[day.weekday()] * (price / product.price) ** -product.price_elasticity
            # Customers come at random: count the arrivals that fit into the day.
            units, waited = 0, -log(1 - draw())
            mean *= exp(0.3 * (draw() - 0.5))
            while waited < mean:
                units, waited = units + 1, waited - log(1 - draw())
            days.append(Day(day, product.name, units, price))
    return sorted(days, key=lambda row: row.day)


def movements() -> list[tuple[date, str, str, int, date | None, None, int | None]]:
    """The last weeks' orders, each of whole packs that lasted until the next delivery."""
    sold = {(row.item, row.day): row.units for row in sales()}
    rows: list[tuple[date, str, str, int, date | None, None, int | None]] = []
    for product in PRODUCTS:
        weekdays = parse_list_input(product.delivery_days, Kind.WEEKDAYS, frozenset())
        days = (TODAY + timedelta(ahead) for ahead in range(-_BOOKED_DAYS, len(_WEEK)))
        left = 0
        for first, following in pairwise(day for day in days if weekdays[day.weekday()]):
            if first > TODAY:
                break
            span = (first + timedelta(ahead) for ahead in range((following - first).days))
            needed = sum(sold.get((product.name, day), round(product.daily_units)) for day in span)
            units = max(ceil((_RESERVE * needed - left) / product.pack_size), 1) * product.pack_size
            left = (left + units - needed) // 2 * (product.shelf_life_days > (following - first).days)
            advised = units - product.pack_size * (first.toordinal() % _OVERRULED_EVERY == 0)
            rows.append((first - timedelta(1), product.name, "ordered", units, first, None, advised))
    return sorted(rows, key=lambda row: row[0])


def till_lines(days: Iterable[Day] = ()) -> Iterator[tuple[datetime, str, int, str]]:
    """The sales, or some `days`, as customers made them: one to three units at a time."""
    draw = Random(13).random
    for day, item, units, price in days or sales():
        while units:
            bought = min(units, 1 + int(3 * draw() ** 3))
            units -= bought
            moment = datetime.combine(day, _OPENS) + timedelta(minutes=int(60 * _HOURS * draw()))
            yield moment, item, bought, f"{bought * price:.2f}"


def write_files(folder: str | Path) -> None:
    """The shop as a till's export, a list of items and the stock; and the export of the day that follows."""

    def write(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        with Path(folder, name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])

    write("till.csv", ("Date", "Item", "Qty", "Net sales"), sorted(till_lines()))
    again = [row._replace(day=TODAY) for row in sales() if row.day == TODAY - timedelta(len(_WEEK))]
    write("thursday.csv", ("Date", "Item", "Qty", "Net sales"), sorted(till_lines(again)))
    write("items.csv", FACTS, facts())
    write("stock.csv", ("Item", "Quantity", "Expiry date"), lots())
