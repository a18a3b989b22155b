"""The books as tables: this morning's lots, and the ledger of each item and day."""

from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.panel import SalesPanel
from xlinv.model.arrays import Floats, Index, Table
from xlinv.model.dates import as_dates
from xlinv.model.items import Items
from xlinv.model.outputs import Output, Status
from xlinv.ordering.books.bookkeeping import Books, keep_books
from xlinv.ordering.books.hindsight import hindsight_gains
from xlinv.ordering.books.movements import Movements
from xlinv.ordering.inputs import BACKTEST_DAYS
from xlinv.ordering.outputs import LEDGER_OUTPUTS, SHELF_OUTPUTS
from xlinv.ordering.stock import LONGEST_WAIT, check_lots, check_size
from xlinv.ordering.validation import check_shelf_terms
from xlinv.ordering.verdicts import Verdicts, within_limit

MOST_ITEMS = 50_000
MOST_LEDGER_ROWS = 1_000_000


class Report(NamedTuple):
    table: Table
    verdicts: Table
    """The status and message of each item, once."""


@np.errstate(all="ignore")
def shelf(items: Items, panel: SalesPanel | None, movements: Movements) -> Report:
    """`SHELF_OUTPUTS` for each lot, the oldest first. An item with none has a row all the same."""
    books, verdicts = _checked_books(items, panel, movements)
    lots, terms, count = books.lots, books.terms, items.count
    today = np.where(terms.today > 0, terms.today, np.nan)
    arrival, expiry = lots.days_from(today, terms.life)
    is_kept = verdicts.is_open[lots.item] & ~(expiry < 0)
    item, quantity = lots.item[is_kept], np.fmax(lots.quantity[is_kept], 0)
    arrival = np.where(arrival > 0, arrival, np.nan)[is_kept] + today[item]
    expiry = np.where(expiry > LONGEST_WAIT, np.nan, expiry)[is_kept] + today[item]

    stated = np.maximum(items.column("on_hand"), 0)
    text = "Nothing is known of its stock yet, so the shelf was taken to be empty."
    verdicts.messages.note((np.bincount(lots.item, minlength=count) == 0) & np.isnan(stated), "no_stock_given", text)
    text = "Count it: it is among the items for which wrong books would cost most."
    verdicts.messages.note(~np.isnan(books.count_rank) & ~books.is_wrong, "count_due", text)

    bare = np.flatnonzero(np.bincount(item, np.isnan(arrival), count) == 0)
    on_hand = np.where(verdicts.is_open, np.nan_to_num(stated), np.nan)
    item, quantity = np.append(item, bare), np.append(quantity, on_hand[bare])
    expiry, arrival = (np.append(days, np.full(bare.size, np.nan)) for days in (expiry, arrival))
    rows = np.lexsort([expiry, np.nan_to_num(arrival), item])
    item, quantity = item[rows], quantity[rows]
    columns = {
        "quantity": quantity,
        "expiry_date": as_dates(expiry[rows]),
        "arrival_date": as_dates(arrival[rows]),
        "count_rank": np.where(
            (np.diff(item, prepend=-1) > 0) & verdicts.is_open[item], books.count_rank[item], np.nan
        ),
    }
    return _report(SHELF_OUTPUTS, verdicts, item, columns)


@np.errstate(all="ignore")
def ledger(items: Items, panel: SalesPanel, movements: Movements) -> Report:
    """`LEDGER_OUTPUTS` for each item's days from its first movement on, or for the last `days` of the history."""
    asked = np.fmax.reduce(items.column(BACKTEST_DAYS.name), initial=0)
    books, verdicts = _checked_books(items, panel, movements, int(min(asked, BACKTEST_DAYS.allowed.high)))
    days, sales, balances = books.days, books.sales, books.balances
    is_shown = (days >= days[:, -1:] - asked) & (sales.is_known | books.is_kept) if asked else books.is_kept.copy()
    is_shown[:, -1] = False
    is_shown &= verdicts.is_open[:, None]
    text = "It has no delivery or count before the order date, so there are no books of it yet."
    verdicts.messages.note(books.is_kept.sum(axis=1) < 2, "no_movements", text)
    # An item that is refused has a row without a date, which says why.
    is_shown[:, -1] = ~verdicts.is_open
    within_limit(int(is_shown.sum()), MOST_LEDGER_ROWS, "days of items in the ledger")
    at = item, column = np.nonzero(is_shown)
    is_open = verdicts.is_open[item]

    def kept(by_day: Floats) -> Floats:
        return np.where(books.is_kept[at] & is_open, by_day[at].round(9), np.nan)

    period = np.clip(np.searchsorted(panel.days, days[at] + 0.5) - 1, 0, None)
    # The item's own price on days between those of a till would look like a change of price to a fit.
    has_prices, cost = rowwise.ever(panel.price > 0), items.column("current_unit_cost")
    price = np.where(has_prices[item], panel.price[item, period], items.column("current_price")[item])
    units = np.where(sales.is_known[at] & is_open, sales.units[at], np.nan)
    columns = {
        "date": as_dates(np.where(is_open, days[item, column], np.nan)),
        "delivered": kept(books.delivered),
        "units": units,
        "wasted": kept(balances.wasted),
        "closing_stock": kept(balances.closing),
        "sold_out": np.array(["no", "yes", ""], dtype=object)[np.where(is_open, books.sold_out[at], 2)],
        "price": price,
        "revenue": np.where(units == 0, 0, units * price).round(9),
        "waste_value": (kept(balances.wasted) * cost[item]).round(9),
        "override_gain": kept(hindsight_gains(books, items.column("current_price"), cost)).round(4),
    }
    return _report(LEDGER_OUTPUTS, verdicts, item, columns)


def _checked_books(
    items: Items, panel: SalesPanel | None, movements: Movements, days: int = 0
) -> tuple[Books, Verdicts]:
    within_limit(items.count, MOST_ITEMS, "items to keep books of")
    verdicts = Verdicts(items)
    check_shelf_terms(items, verdicts)
    if panel is not None:
        verdicts.refuse_all(panel.faults)
    books = keep_books(items, panel, movements, days)
    today = np.where(books.terms.today > 0, books.terms.today, np.nan)
    check_lots(books.lots, today, books.terms.life, verdicts)
    units = np.bincount(books.lots.item, books.lots.quantity, items.count).astype(np.float64)
    check_size(units, books.sales.usual, books.terms.life, books.lots, verdicts.messages)
    return books, verdicts


def _report(outputs: dict[str, Output], verdicts: Verdicts, item: Index, columns: Table) -> Report:
    """An item's message stands in its first row."""
    by_item, is_first = verdicts.table(outputs, Status.EVALUATED, {}), np.diff(item, prepend=-1) > 0
    table = columns | {name: column[item] for name, column in by_item.items()}
    table |= {name: np.where(is_first, table[name], "") for name in ("message", "severity")}
    return Report({name: table[name] for name in outputs if name in table}, by_item)
