"""Names the special days that an order covers, so that the manager can see what was allowed for."""

import numpy as np

from xlinv.demand.calendar import Calendar
from xlinv.demand.public_holidays import Region
from xlinv.demand.rowwise import ratio
from xlinv.demand.special_days import SpecialDays
from xlinv.model.arrays import Column, Floats
from xlinv.model.dates import spoken
from xlinv.model.messages import Messages
from xlinv.ordering.instance import WEEK, InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs

_FURTHEST = 9 * WEEK
"""Days from today, beyond which none is named."""
_MOST_NAMED = 4
"""A message has room for about so many."""
_NOTICEABLE = 0.05
"""A smaller change of demand is not given."""


def covered_days(
    inputs: OrderInputs, instance: InventoryInstance, until: Floats, calendar: Calendar | None, region: Region | None
) -> Messages:
    """`until` is the last date that each item's orders cover."""
    found, today, expected = Messages(), inputs.today, inputs.expected
    if calendar is None and region is None:
        return found
    size = int(min(np.fmax.reduce(until - today, initial=0) + 1, _FURTHEST))
    names = np.full((instance.size, size), "", dtype=object)
    for day in np.unique(today[until >= today]):
        special = SpecialDays.of(region, calendar, int(day) + np.arange(size + 1), instance.pattern == 0)
        names[today == day] = special.labels(instance.size, size)[today == day]
    certain, ordinary = instance.certain_units(size), instance._replace(forecast=instance.forecast[:, :0]).means(size)
    times = ratio(instance.means(size) - certain, ordinary, 1.0)
    # Without sales nothing was learned, and only an uplift, a price or a closure moves the demand.
    is_unknown = (names != "") & np.isnan(expected.level)[:, None] & (times == 1) & (ordinary > 0) & (certain == 0)
    no_delivery = np.pad(instance.no_delivery, [(0, 0), (0, size)])[:, :size] & (ordinary > 0)
    is_unknown &= ~no_delivery
    is_covered = (np.arange(size) >= instance.lead[:, None]) & (np.arange(size) <= (until - today)[:, None])
    is_special = is_covered & ((names != "") | (certain > 0) | (times == 0) | no_delivery)
    # An event that lasts is named on its first day.
    is_special[:, 1:] &= ~is_special[:, :-1] | (names[:, 1:] != names[:, :-1]) | (certain[:, 1:] > 0)

    item, day = np.nonzero(is_special & (np.cumsum(is_special, axis=1) <= _MOST_NAMED))
    facts = (values[item, day].tolist() for values in (names, times, certain, no_delivery))
    texts: Column = np.full(instance.size, "", dtype=object)
    for at, text in zip(item, map(_described, spoken(today[item], day), *facts), strict=True):
        texts[at] += f"; {text}" if texts[at] else text
    found.note(texts != "", "special_days", "It covers {days}.", days=texts)
    text = "Without sales, the effect of {name} is not known, and was left out. Give an Uplift in the calendar."
    first = names[np.arange(instance.size), (is_unknown & is_covered).argmax(axis=1)]
    found.warn((is_unknown & is_covered).any(axis=1), "event_effect_unknown", text, name=first)
    return found


def _described(date: str, name: str, times: float, certain: float, no_delivery: bool) -> str:
    change = "closed" if times == 0 else f"{times - 1:+.0%}" if abs(times - 1) >= _NOTICEABLE else ""
    facts = ", ".join(
        filter(None, (change, f"{certain:,.10g} ordered ahead" * (certain > 0), "no delivery" * no_delivery))
    )
    return f"{name} on " * bool(name) + date + f" ({facts})" * bool(facts)
