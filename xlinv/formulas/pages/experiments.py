"""The pages that lead through a price trial, from the results of INV_TRIAL and INV_EFFECT."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from xlinv.demand.cleaning.regular_price import is_trial
from xlinv.experiments.inputs import TRIAL_WEEKS
from xlinv.formulas.pages.lines import DAY_ZERO, Line, Page, in_words
from xlinv.model.marked_text import read_marked
from xlinv.model.messages import Severity
from xlinv.tables.text.values import Cell, Rows, as_text

SCHEDULE = ("Date", "Until", "Event", "Item", "Price", "Store")
"""As the Calendar sheet begins, so that the rows can be pasted there."""
CHANGES = {
    "item": "Item", "kind": "What", "date": "From", "until": "Until", "old_price": "Old price", "price": "Price",
    "units_change": "Change in units", "units_change_p10": "At worst", "units_change_p90": "At best",
    "profit_change": "Change in profit", "message": "Verdict",
}  # fmt: skip
LOOK = "Look"

_WEEK = timedelta(weeks=1)
_LAST_NUMBERED_YEAR = 1910


def schedule(lines: list[Line], _: Rows) -> Page:
    """The items with a warning, those left out, and those on trial. An item's message stands in its first row."""
    rows: Page = [[*SCHEDULE, "Message", None]]
    said = set()
    for line, mark in sorted(_marked(lines), key=lambda each: (not each[1], each[0]["price"] is not None)):
        message = None if line.name in said else line["message"]
        rows.append([*(line.get(label.lower()) for label in SCHEDULE), message, mark])
        said.add(line.name)
    return rows


def price_list(lines: list[Line], week: Rows) -> Page:
    """The prices of each week of a calendar's latest trial, or of one week by its number."""
    events = np.array([as_text(line.get("event")) for line in lines], dtype=object)
    spells = [line for line, tried in zip(lines, is_trial(events), strict=True) if tried and _is_complete(line)]
    rows: Page = [["Item", "Price", "Change"]]
    weeks: dict[date, dict[Cell, float]] = defaultdict(dict)
    for spell in spells:
        for nth in range(min((spell["until"] - spell["date"]) // _WEEK + 1, int(TRIAL_WEEKS.allowed.high))):
            weeks[spell["date"] + nth * _WEEK][spell.name] = spell["price"]
    days = sorted(weeks)
    start = max((later for earlier, later in pairwise(days) if later - earlier > _WEEK), default=date.min)
    for number, day in enumerate((day for day in days if day >= start), 1):
        if week[0][0] in (None, "", number):
            rows.append([f"Week {number}: {in_words(day)} to {in_words(day + timedelta(6))}", None, None])
            for name, price in weeks[day].items():
                before = weeks.get(day - _WEEK, {}).get(name)
                rows.append(
                    [
                        name,
                        price,
                        None if price == before else "New" if before is None else ("Down", "Up")[price > before],
                    ]
                )
    return rows


def _is_complete(spell: Line) -> bool:
    return bool(spell.get("date") and spell.get("until") and isinstance(spell.get("price"), float | int))


def changes(lines: list[Line], _: Rows) -> Page:
    """Those with a warning, and then the latest first."""
    rows: Page = [[*CHANGES.values(), None]]
    latest_first = sorted(_marked(lines), key=lambda each: (bool(each[1]), each[0]["date"] or date.min), reverse=True)
    for line, mark in latest_first:
        days = (_day_or_number(line[name]) for name in ("date", "until"))
        rows.append([line.name, as_text(line["kind"]).capitalize(), *days, *map(line.get, list(CHANGES)[4:]), mark])
    return rows


def _day_or_number(day: date | None) -> Cell:
    """To a spreadsheet, week 21 of a numbered history is a day in 1900."""
    return day if day is None or day.year > _LAST_NUMBERED_YEAR else f"No. {(day - DAY_ZERO).days}"


def _marked(lines: list[Line]) -> list[tuple[Line, str]]:
    messages = read_marked(np.array([line["message"] or "" for line in lines], dtype=object))
    is_warned = messages.severity(len(lines)) >= Severity.WARNING
    return [(line, LOOK * warned) for line, warned in zip(lines, is_warned.tolist(), strict=True)]
