"""Items, histories and lots, written the short way."""

from datetime import date

import numpy as np

from tests.tables.reading import read_columns
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.history import History
from xlinv.ordering.backtest import backtest
from xlinv.ordering.books.movements import Movement, Movements, Rows
from xlinv.ordering.order import order
from xlinv.ordering.simulate import simulate
from xlinv.tables.items.schemas import SHOP

MONDAY = date(2027, 3, 1).toordinal()
BREAD = {"price": 1, "unit_cost": 0.5, "demand": "20 per day", "shelf_life": "3 days", "lead_time": "1 day"}


def day(ahead):
    return date.fromordinal(MONDAY + ahead).isoformat()


def items_of(*rows, **columns):
    """Items from a dict each, or from columns in which a single value stands for all."""
    columns |= {name: [row.get(name) for row in rows] for name in {name: 0 for row in rows for name in row}}
    count = max([len(column) for column in columns.values() if isinstance(column, list | np.ndarray)], default=1)
    full = {name: c if isinstance(c, list | np.ndarray) else [c] * count for name, c in columns.items()}
    settings = {"days": full.pop("days")[0]} if "days" in full else {}
    return read_columns(full, settings, SHOP)


def lots_of(*rows):
    """From (item, quantity, expiry, arrival), with days counted from MONDAY."""
    item, quantity, expiry, arrival = np.array(rows, dtype=float).reshape(-1, 4).T
    kind, blank = np.full(item.size, Movement.LISTED), item * np.nan
    return Movements(Rows(item.astype(int), kind, blank, quantity, MONDAY + expiry, MONDAY + arrival, blank, blank))


def series_from(units, ends=-1, step=1, **columns):
    """Items by periods, the last of which starts `ends` days from MONDAY."""
    units = np.atleast_2d(np.asarray(units, dtype=float))
    count, periods = units.shape
    days = np.tile(MONDAY + ends - step * np.arange(periods)[::-1], count).astype(float)
    columns = {"price": np.full(units.shape, np.nan)} | columns
    flat = {name: np.ravel(column) for name, column in columns.items()}
    return build_panel(History(count, np.repeat(np.arange(count), periods), quantity=units.ravel(), day=days, **flat))


class Row(dict):
    __getattr__ = dict.__getitem__


def first_row(table):
    return Row({name: column[0] for name, column in table.items()})


def ordered(history=None, lots=None, **changes):
    """One item's order: of BREAD on MONDAY, with some inputs changed, or taken away by None."""
    return first_row(order(items_of(BREAD | {"order_date": day(0)} | changes), history, lots))


def simulated(history=None, **changes):
    return first_row(simulate(items_of(BREAD | changes), history))


def backtested(history, **changes):
    return first_row(backtest(items_of(BREAD | {"demand": None} | changes), history))
