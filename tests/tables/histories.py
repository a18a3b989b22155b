"""Histories from text, and what was read from them, written the short way."""

import csv
from datetime import date

import numpy as np

from xlinv.tables.sales.detect import find_history, history_settings, read_history


def read(table, settings=""):
    """`table` is rows, or lines of text with commas or semicolons."""
    if isinstance(table, str):
        lines = [line.strip() for line in table.strip().splitlines()]
        table = list(csv.reader(lines, delimiter=";" if ";" in table else ","))
    parsed = history_settings([[settings]])
    return read_history(find_history(table, parsed), parsed)


def lines(history):
    """Item, month and day, units and price for each row."""
    assert not history.faults, history.faults.render(history.count)
    names = [None] * history.item.size if history.names is None else history.names[history.item]
    return [
        (name, f"{date.fromordinal(int(day)):%m-%d}", _number(units), _number(price))
        for name, day, units, price in zip(names, history.day, history.quantity, history.price, strict=True)
    ]


def _number(value):
    return None if np.isnan(value) else round(float(value), 6)


def clock(history):
    return [f"{minutes // 60:02}:{minutes % 60:02}" for minutes in (history.time * 1440 + 1e-6).astype(int)]


def notes(history):
    return " ".join(dict.fromkeys(filter(None, history.notes.render(history.count))))
