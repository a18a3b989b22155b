"""What is for sale of each lot, in the unit of its item: with its full cases, and without what is reserved."""

from dataclasses import replace

import numpy as np

from xlinv.model.arrays import Column, Floats, Mask
from xlinv.tables.items.columns import BESIDE_A_LOT
from xlinv.tables.items.reader import Reading, all_stated
from xlinv.tables.layout.columns import read_numbers
from xlinv.tables.source import TableSource
from xlinv.tables.text.measures import EACH, SMALL, factors
from xlinv.tables.text.numbers import decimal_marks
from xlinv.tables.text.units import PACKS
from xlinv.tables.vocabulary import pattern, plain_words

_AVAILABLE = pattern("available")
_UNLIKELY = 'So the price was read as per {measure}. If it is not, label it as in "Price per kg".'


def with_cases_and_reserved(table: TableSource, reading: Reading) -> Reading:
    """The reading with these two columns among its values."""
    stock, (source, *_) = reading.items, reading.reader.matching.sources.get("quantity", [None])
    if source is None:
        return reading
    is_net = any(map(_AVAILABLE.fullmatch, plain_words(source.label).split()))
    for at, label in enumerate(table.labels):
        name = next((name for name, form in BESIDE_A_LOT.items() if form.fullmatch(plain_words(label))), "")
        is_needless = is_net if name == "reserved" else source.unit.measure in PACKS
        if name and at in reading.reader.matching.unknown and not is_needless:
            cells = table.cells(at).tolist()
            numbers = read_numbers(cells, replace(source.input, required=False), label, marks=decimal_marks(cells))
            stock.faults.extend(numbers.faults)
            stock = stock.with_values(**{name: numbers.spread(stock.count).values})
    return replace(reading, items=stock)


def lot_quantities(reading: Reading, unit: Column, pack_size: Floats, is_count: Mask) -> Floats:
    """`unit` and `pack_size` are those of each row's item. A row that can't be converted gets a fault."""
    stock = reading.items
    in_column = stock.unit
    measure = in_column.copy()
    for name, _, stated, rows in all_stated(reading.reads):
        if name == "quantity" and stated.measure not in ("", EACH):
            measure[rows] = stated.measure
    size, is_pack, is_small = np.ones(stock.count), *np.zeros((2, stock.count), dtype=np.bool_)
    measured = np.flatnonzero(measure != "")  # Few are, of a year's movements.
    size[measured] = factors(measure[measured], unit[measured], pack_size[measured])
    is_pack[measured] = np.isin(measure[measured], list(PACKS)) & np.isnan(size[measured])
    is_small[measured] = np.isin(measure[measured], list(SMALL)) & (unit[measured] == "")
    # A pharmacy that sells by the box has "box" beside every lot, and no Pack size.
    is_own_unit = is_pack & (measure == in_column) & (unit == "")
    for where, say, code, remedy in (
        (is_own_unit, stock.notes.warn, "assumed_unit", "That was taken as what you sell. If not, give a Pack size."),
        (
            is_pack & ~is_own_unit,
            stock.faults.error,
            "no_pack_size",
            "Give the item's Pack size, or count it in units.",
        ),
        (np.isnan(size) & ~is_pack, stock.faults.error, "conflicting_units", "Count it by the {unit}, as it is sold."),
        (is_small, stock.notes.warn, "assumed_unit", _UNLIKELY),
    ):
        say(where, code, f"The quantity is by the {{measure}}. {remedy}", measure=measure, unit=unit)
    size = np.where(is_own_unit, 1, size)
    quantity = stock.values["quantity"] * size

    cases = stock.column("cases")
    in_cases = np.where(cases == 0, 0, cases * pack_size)
    # "Units" beside "Cases" are the loose ones, unless they are the same goods over again.
    compared = (cases > 0) & (quantity + in_cases >= 0)
    if not (
        compared.any() and (abs(quantity - in_cases) < pack_size)[compared].all() and (quantity >= pack_size).any()
    ):
        text = "It has full cases. Give the item's Pack size, or count it in units."
        stock.faults.error((cases > 0) & np.isnan(pack_size), "no_pack_size", text)
        quantity = np.where(np.isnan(cases), quantity, np.nan_to_num(quantity) + in_cases)

    reserved = np.clip(np.nan_to_num(stock.column("reserved") * size), 0, np.fmax(quantity, 0)) * is_count
    stock.notes.note(reserved > 0, "reserved", "{units:,.6g} are reserved, and were not counted.", units=reserved)
    return quantity - reserved
