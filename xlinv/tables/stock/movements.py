"""What tells movements from lots: a Movement column, a count date, or the columns of a saved order."""

from dataclasses import replace

import numpy as np

from xlinv.model.arrays import Column, Index, Mask
from xlinv.model.dates import in_full
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.ordering.books.movements import Movement
from xlinv.ordering.inputs import MOVEMENT, MOVEMENT_DATE
from xlinv.tables.items.reader import Reading
from xlinv.tables.items.schemas import LOT_SETTING_LABELS, LOTS
from xlinv.tables.items.settings import Pairs
from xlinv.tables.layout.header import Heading
from xlinv.tables.layout.labels import Vocabulary, normalise
from xlinv.tables.source import TableSource
from xlinv.tables.text.coded import coded
from xlinv.tables.text.values import as_text, is_blank, quoted
from xlinv.tables.vocabulary import synonyms
from xlinv.wording import one_of

_WORDS = [kind.name.lower() for kind in Movement if kind is not Movement.LISTED]
_KINDS = {normalise(word): Movement[name.upper()] for name in _WORDS for word in (name, *synonyms("movements", name))}
DATE_LABELS = frozenset(map(normalise, synonyms("movements", "date")))
"""In a table of lots, such a label may mean anything. Beside a Movement it is the movement's date."""
_OF_A_RESULT = {"quantity": "orderquantity", "arrival_date": "deliverydate", MOVEMENT_DATE.name: "orderdate"}
_PLAIN_LABELS = Vocabulary([replace(MOVEMENT_DATE, synonyms=(*synonyms("movements", "date"), "Order quantity"))])


def with_movement_columns(table: TableSource, settings: Pairs) -> Pairs:
    """The settings, and those that name a movement's date, or read INV_ORDER's result as `ordered` rows."""
    labels = {normalise(label): label for label in table.header(LOTS.labels, _PLAIN_LABELS)}
    stated = {
        m.input.name for heading, value in settings if not is_blank(value) and (m := LOT_SETTING_LABELS.match(*heading))
    }
    known = stated | {match.input.name for label in labels.values() if (match := LOTS.labels.match(label))}
    found = {name: f"[{labels[key]}]" for name, key in _OF_A_RESULT.items() if key in labels and name not in stated}
    # An inventory's export may have these columns too, beside its stock and without a result's own.
    is_result = "quantity" not in known or not labels.keys().isdisjoint(("coversuntil", "ordervalue"))
    if "quantity" in found and len(found) > 1 and is_result and MOVEMENT.name not in known:
        return [*settings, *((Heading(name), value) for name, value in (found | {MOVEMENT.name: "ordered"}).items())]
    dates = [label for key, label in labels.items() if key in DATE_LABELS]
    if MOVEMENT.name in known and MOVEMENT_DATE.name not in known and dates:
        return [*settings, (Heading(MOVEMENT_DATE.name), f"[{dates[0]}]")]
    return settings


def without_idle_rows(table: TableSource, reading: Reading) -> Reading:
    """A saved order has rows for the items that waited or failed. They become orders of nothing, with no fault."""
    stock, (source, *_) = reading.items, reading.reader.matching.sources.get("quantity", [None])
    if source is None or source.column is None or normalise(source.label) != _OF_A_RESULT["quantity"]:
        return reading
    is_idle = (stock.values["quantity"] == 0) | [
        is_blank(cell) or str(cell) == "#N/A" for cell in table.cells(source.column)
    ]
    stock = stock.with_values(quantity=np.where(is_idle, 0, stock.values["quantity"]))
    return replace(reading, items=replace(stock, faults=stock.faults.only(~is_idle), notes=Messages()))


def kinds_of(reading: Reading) -> Index:
    """Each row's `Movement`, or -1 for a row that says nothing or has a fault, which is added to the reading."""
    stock = reading.items
    if not is_log(reading):
        return np.full(stock.count, Movement.LISTED)
    words = coded(stock.texts.get(MOVEMENT.name, np.full(stock.count, "", dtype=object)).tolist())
    kind = np.array([_KINDS.get(normalise(word), -1) for word in words.distinct], dtype=np.intp)[words.codes]
    if (is_unknown := (kind < 0) & ~stock.faults.mask(stock.count)).any():
        said = words.map(lambda word: quoted(word) if word else "blank").toarray()
        text = f"Movement is {{word}}{{when}}, but must be {one_of(_WORDS)}."
        stock.faults.error(is_unknown, "unknown_movement", text, word=said, when=_on(stock))
    is_receipt = np.isin(kind, (Movement.ORDERED, Movement.DELIVERED))
    is_undated = np.isnan(stock.column(MOVEMENT_DATE.name)) & ~(is_receipt & ~np.isnan(stock.column("arrival_date")))
    is_empty: Mask = (kind == Movement.ORDERED) & (stock.column("quantity") == 0)
    text = "A movement has no Date. Give one, or name its column with movement_date=[Your column]."
    stock.faults.error(is_undated & ~is_empty & ~stock.faults.mask(stock.count), "no_date", text)
    return np.where(is_undated, -1, kind)


def holds_movements(cells: Column) -> bool:
    """Whether a column's words are those of movements, and of more than one kind."""
    kinds = {_KINDS.get(normalise(as_text(cell))) for cell in set(cells.tolist()) if not is_blank(cell)}
    return None not in kinds and len(kinds) > 1


def is_log(reading: Reading) -> bool:
    return MOVEMENT.name in reading.reader.matching.sources or MOVEMENT.name in reading.items.texts


def _on(stock: Items) -> Column:
    day = stock.column(MOVEMENT_DATE.name)
    return np.where(np.isnan(day), "", " on " + in_full(day))
