"""A table of stock, with each row given to the item that it is of: this morning's lots, or the shelf's movements."""

from dataclasses import replace

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Floats, Index, Mask, take
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.names import groups, name_key, positions
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.ordering.books.movements import Movement, Movements, Rows
from xlinv.tables.items.reader import Reading
from xlinv.tables.items.schemas import LOTS, SHOP
from xlinv.tables.items.settings import Pairs
from xlinv.tables.join_keys import Names, best_pair, closest, name_columns
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import normalise
from xlinv.tables.layout.schema import DATE_ORDER
from xlinv.tables.sales.labels import may_be_on_the_shelf, names_outlets
from xlinv.tables.source import TableSource, with_further_labels
from xlinv.tables.stock.movements import (
    DATE_LABELS,
    holds_movements,
    is_log,
    kinds_of,
    with_movement_columns,
    without_idle_rows,
)
from xlinv.tables.stock.quantities import lot_quantities, with_cases_and_reserved
from xlinv.tables.stock.repeats import repeated_rows
from xlinv.tables.text.dates import DayOrMonthError, holds_dates
from xlinv.tables.text.values import quoted
from xlinv.wording import listed

_LEEWAY = 14  # Days. Swapping the day and the month moves a date by four weeks or more.
_ROW, _IS_REPEAT = "row", "is_repeat"  # Beside the inputs: each row's number, and whether it stands twice.
_ORDERS = {"dmy": "day", "mdy": "month"}


def read_stock(
    table: TableSource,
    settings: Pairs,
    items: Items,
    names: Names,
    last_sale: float,
    adds_up: bool,
) -> Reading:
    """The lots, under the names that `items` have. `names` are all the columns by which the list names those.

    Unless it `adds_up`, a row that stands twice is marked.
    """
    settings = with_further_labels(table, LOTS, with_movement_columns(table, settings))

    def read(*more: tuple[Heading, str]) -> Reading:
        reading = table.items([*settings, *more], LOTS)
        _note_unread(table, reading)
        reading = with_cases_and_reserved(table, without_idle_rows(table, reading))
        stock = reading.items
        rows = (table.layout.row_numbers if table.layout else np.arange(stock.count)).astype(np.float64) + 1
        is_repeat = np.zeros(stock.count) if adds_up else repeated_rows(table, reading).astype(np.float64)
        reading = replace(reading, items=stock.with_values(**{_ROW: rows, _IS_REPEAT: is_repeat}))
        pair = best_pair(own := name_columns(table, reading), names)
        if pair is None or items.names is None:
            return reading
        owner = positions(own[pair[0]], names[pair[1]])
        return replace(
            reading, items=replace(reading.items, names=np.where(owner < 0, own[pair[0]], items.names[owner]))
        )

    try:
        return read()
    except DayOrMonthError:
        readings = {first: read((Heading(DATE_ORDER.name), order)) for order, first in _ORDERS.items()}
        likely = [first for first, reading in readings.items() if _has_likely_dates(reading.items, items, last_sale)]
        if len(likely) != 1:
            raise
    reading = readings[likely[0]]
    reading.items.notes.warn(
        np.arange(reading.items.count), "ambiguous_date", f"Dates were read with the {likely[0]} first."
    )
    return reading


def _has_likely_dates(stock: Items, items: Items, last_sale: float) -> bool:
    """Whether no lot is long past its date, outlasts its shelf life, or comes long after its lead time."""
    owner = _owners(stock, items)
    order_date, life, lead = (_of(items, name, owner) for name in ("order_date", "shelf_life", "lead_time"))
    today = np.where(np.isnan(order_date), last_sale + 1, order_date)
    latest = today + np.nan_to_num(lead) * DAYS_PER_YEAR + _LEEWAY
    expiry, arrival = (stock.column(name) for name in ("expiry_date", "arrival_date"))
    too_late = (expiry > latest + life * DAYS_PER_YEAR) | (arrival > latest)
    if "movement_date" in stock.values or "movement" in stock.texts:
        # Movements go back any length of time, so they only have to end near the order date.
        last = np.fmax.reduce(np.fmax(stock.column("movement_date"), arrival) - today, initial=np.nan)
        return not (too_late | (stock.column("movement_date") > latest)).any() and last > -_LEEWAY
    return not (too_late | (expiry < today - _LEEWAY) | (arrival < today - life * DAYS_PER_YEAR - _LEEWAY)).any()


def _note_unread(table: TableSource, reading: Reading) -> None:
    stock, is_lots = reading.items, not is_log(reading)
    for at in reading.reader.matching.unknown:
        label, match = table.labels[at], SHOP.labels.match(table.labels[at])
        if match and match.input.name == "on_order":
            remedy = "Give it among the items, or as lots with an Arrival date."
        elif is_lots and holds_movements(table.cells(at)):
            remedy = f"All rows were added up as lots. If it tells their movements, set movement=[{label}]."
        elif is_lots and "expiry_date" not in stock.values and holds_dates(table.cells(at).tolist(), numbers_too=False):
            remedy = f"If it holds use-by dates, set expiry_date=[{label}]; if those of counts, count_date=[{label}]."
        elif is_lots and normalise(label) in DATE_LABELS and len(set(table.cells(at).tolist())) > 1:
            remedy = f"If it holds the days of counts, of which the latest stands, set count_date=[{label}]."
        elif names_outlets(label) and not may_be_on_the_shelf(label) and len(set(table.cells(at).tolist())) > 1:
            remedy = "The lots of all stores were added up; for each alone, set by_store=yes."
        else:
            continue
        code = "stores_added_up" if names_outlets(label) else "unread_column"
        stock.notes.warn(np.arange(stock.count), code, f"{quoted(label)} was not read. {remedy}")


def read_movements(reading: Reading, items: Items, file: str = "") -> Movements:
    """The rows of one table, which in a folder is a `file`. Without a Movement column they are lots."""
    stock = reading.items
    if "quantity" not in stock.values:
        raise InputError("The stock has no Quantity column. Name it with quantity=[Your column].")
    owner, kind = _owners(stock, items), kinds_of(reading)
    is_blank = np.isnan(np.fmax(stock.values["quantity"], stock.column("cases"))) & ~stock.faults.mask(stock.count)
    stock.faults.error(is_blank, "no_quantity", f"A {'movement' if is_log(reading) else 'lot'} has no Quantity.")
    unit = np.append(items.unit, "")[owner]
    is_count = np.isin(kind, (Movement.COUNTED, Movement.LISTED))
    quantity = lot_quantities(reading, unit, _of(items, "pack_size", owner), is_count)
    # The date of a lot that is used up is not needed.
    is_needless = (quantity == 0) & (kind == Movement.LISTED) & ~np.isnan(stock.values["quantity"])
    faults, notes = (_by_item(said, owner, stock, file) for said in (stock.faults.only(~is_needless), stock.notes))
    day, expiry, arrival = (stock.column(name) for name in ("movement_date", "expiry_date", "arrival_date"))
    # An item that was taken off the list long ago needs no mention every morning.
    last = np.fmax(day, arrival)
    is_past = is_log(reading) & ((last < np.fmax.reduce(last, initial=np.nan) - _LEEWAY) | (kind < 0))
    _name_strays(stock, items, owner, (owner < 0) & ~is_past, is_log(reading), notes)
    rows = Rows(owner, kind, day, quantity, expiry, arrival, stock.column("advised_quantity"), stock.column(_ROW))
    return Movements(
        take(rows, (owner >= 0) & (kind >= 0) & ~np.isnan(quantity) & (stock.column(_IS_REPEAT) != 1)),
        faults,
        notes,
        is_log(reading),
    )


def _owners(stock: Items, items: Items) -> Index:
    if stock.names is not None and items.names is not None:
        return positions(stock.names, items.names)
    if items.count == 1 and (stock.names is None or groups(stock.names)[1].size <= 1):
        return np.zeros(stock.count, dtype=np.intp)
    lacking = "stock" if stock.names is None else "list of items"
    raise InputError(f"The {lacking} has no Item column, so lots can't be matched. Set item=[Your column].")


def _of(items: Items, name: str, owner: Index) -> Floats:
    """For each lot, an input of its item."""
    return np.append(items.column(name), np.nan)[owner]


def _by_item(messages: Messages, owner: Index, stock: Items, file: str) -> Messages:
    """For each item, the messages of one of its lots: the first of those with the gravest."""
    severity, found = messages.severity(stock.count), Messages()
    lots = np.flatnonzero((severity > 0) & (owner >= 0))
    lots = lots[np.argsort(-severity[lots], kind="stable")]
    item, first = np.unique(owner[lots], return_index=True)
    for entry in messages.take(lots[first]):
        for row, text in zip(entry.rows, entry.sentences(), strict=True):
            is_of_a_row = entry.code not in ("unread_column", "stores_added_up", "ambiguous_date")
            place = f", row {stock.values[_ROW][lots[first[row]]]:.0f}" * is_of_a_row
            found.say(
                item[row : row + 1],
                entry.severity,
                entry.code,
                f"In {quoted(file) if file else 'the stock'}{place}: {text}",
            )
    return found


def _name_strays(stock: Items, items: Items, owner: Index, is_stray: Mask, is_log: bool, notes: Messages) -> None:
    """A lot that is no item's is named to the item that it may be of; else to those with no lot, or to the first."""
    strays = np.flatnonzero(is_stray)
    if not strays.size or stock.names is None or items.names is None:
        return
    above, noun = np.append(-1, owner)[strays], "movement" if is_log else "lot"
    is_nameless = np.array([not name_key(name) for name in stock.names[strays]])
    meant = np.where(is_nameless, above, closest(stock.names[strays].tolist(), items.names))
    named = [quoted(name) if name_key(name) else "no name" for name in stock.names[strays]]
    for item, at in zip(*np.unique(meant, return_index=True), strict=True):
        if item >= 0:
            notes.warn(
                np.array([item]),
                "unmatched_lot",
                f"A {noun} under {named[at]} was not counted. If it is this item's, mend its name.",
            )
    others = list(dict.fromkeys(name for name, item in zip(named, meant, strict=True) if item < 0))
    if others:
        has_no_lot = np.bincount(owner[owner >= 0], minlength=items.count) == 0
        text = f"Stock was not counted under names that are not listed: {listed(others, most=2)}."
        if is_log:
            text = f"Movements of items that are not listed were left out: {listed(others, most=2)}. "
            notes.warn(np.array([has_no_lot.argmax()]), "unlisted_stock", text + "Mend their names, or list them.")
        elif has_no_lot.any():
            notes.warn(has_no_lot, "unlisted_stock", text)
        else:
            notes.note(np.zeros(1, dtype=np.intp), "unlisted_stock", text)
