"""A year of a grocer's sales, generated from known demand curves. No real shop or product is behind it."""

from collections.abc import Iterator
from datetime import date, timedelta
from math import exp
from random import Random
from statistics import NormalDist
from typing import NamedTuple

WEEKS = 52
_FIRST_MONDAY = date(2025, 1, 6)
_PROMOTION_LIFT = 1.25
_ADVERTISING_ELASTICITY = 0.08


class Product(NamedTuple):
    name: str
    price: float
    weekly_units: int
    price_elasticity: float
    weekly_spend: float
    price_spread: float
    """The furthest that its prices have been from today's, as a share of it."""
    facts: tuple[float | None, ...]
    """In the order of the Items sheet."""


class Week(NamedTuple):
    day: date
    item: str
    price: float
    units: int
    spend: float
    promotion: int


# Unit cost, ordering cost, deterioration per day, shelf life, today's cycle, lead time, pack, min order, price step.
PRODUCTS = (
    Product("Strawberries 400 g", 3.50, 1500, 2.6, 150, 0.25, (2.25, 30, 0.035, 4, 3.5, 1, 12, None, 0.05)),
    Product("Sourdough loaf", 4.20, 620, 2.2, 0, 0.22, (1.92, 18, 0.04, 3, 2, 1, 10, None, 0.1)),
    Product("Double cream 300 ml", 1.60, 290, 0.7, 0, 0.10, (1.05, 20, 0.004, 9, 3.5, 1, 12, None, 0.01)),
    Product("Greek yogurt 500 g", 2.90, 780, 3.1, 60, 0.22, (1.70, 20, 0.003, 21, 3.5, 2, 6, None, 0.05)),
    Product("Salmon fillet 250 g", 6.90, 340, 2.9, 70, 0.22, (4.60, 35, 0.03, 5, 3.5, 2, 8, None, 0.1)),
    Product("Baby spinach 200 g", 2.20, 520, 2.3, 0, 0.22, (1.30, 14, 0.025, 6, 3.5, 1, 10, None, 0.05)),
    Product("Orange juice 1 L", 3.40, 700, 3.3, 55, 0.22, (2.10, 20, 0.002, 28, 7, 3, 6, None, 0.05)),
    Product("Mature cheddar 350 g", 4.50, 410, 2.4, 0, 0.22, (2.82, 20, 0.001, 60, 7, 3, 12, None, 0.05)),
    Product("Butter croissant", 1.10, 1500, 2.0, 0, 0.25, (0.46, 15, 0.09, 2, 1, 1, 24, None, 0.05)),
    Product("Hummus 200 g", 1.90, 380, 2.5, 0, 0.22, (1.16, 12, 0.006, 14, 3.5, 2, 12, None, 0.05)),
    Product("Cut tulips", 5.50, 110, 2.4, 0, 0.25, (2.75, 28, 0.06, 6, 5, 2, 10, 80, 0.25)),
    Product("Free-range eggs, 12", 3.80, 260, 2.7, 0, 0.01, (2.35, 20, 0.002, 21, 7, 2, 15, None, 0.05)),
)


def sales() -> Iterator[Week]:
    # Only `random()` is promised to give the same numbers in every version of Python.
    draw = Random(8).random
    for product in PRODUCTS:
        price = product.price
        for week in range(WEEKS):
            is_today = week >= WEEKS - 2
            if is_today or draw() < 0.7:
                price = round(product.price * (1 + (0 if is_today else product.price_spread * (2 * draw() - 1))), 2)
            budget = 1 if is_today else exp(3 * draw() - 1.8)
            promotion = int(not is_today and draw() < 0.15)
            gamma = _ADVERTISING_ELASTICITY if product.weekly_spend else 0
            # D = k·P^-α·(M/D)^γ, solved for D.
            lift = ((price / product.price) ** -product.price_elasticity * budget**gamma) ** (1 / (1 + gamma))
            units = round(
                product.weekly_units * lift * _PROMOTION_LIFT**promotion * exp(NormalDist(0, 0.08).inv_cdf(draw()))
            )
            day = _FIRST_MONDAY + timedelta(weeks=week)
            yield Week(day, product.name, price, units, round(product.weekly_spend * budget), promotion)
