"""A loaf's history and movements, written the short way, for the functions that a user calls."""

import numpy as np

from tests.ordering.shops import day

LOAF = {"Item": ["Loaf"], "Price": [2], "Unit cost": [1]}
TERMS = {"shelf_life": "3 days", "lead_time": "1 day", "freshest_first": 0}


def sold(*last, usual=10, days=56, ends=-1):
    """Daily sales that end with `last`, so many days from MONDAY."""
    units = [usual] * (days - len(last)) + list(last)
    return {"Date": [day(ends - ago) for ago in range(days)][::-1], "Item": ["Loaf"] * days, "Units": units}


def moved(*rows):
    """From (day, movement, quantity), and then perhaps the days of expiry and arrival."""
    when, kind, quantity, *dates = zip(*((*row, None, None)[:5] for row in rows), strict=True)
    expiry, arrival = ([None if each is None else day(each) for each in column] for column in dates)
    table = {"Date": list(map(day, when)), "Item": ["Loaf"] * len(rows), "Movement": kind, "Quantity": quantity}
    return table | {"Expiry date": expiry, "Arrival date": arrival}


def run(function, history, stock, **changes):
    return function(LOAF, history, stock, **TERMS | changes)


def from_monday(dates):
    return [None if np.isnat(each) else int((each - np.datetime64(day(0))).astype(int)) for each in dates]
