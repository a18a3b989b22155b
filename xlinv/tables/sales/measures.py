"""One unit for each item of a history, whether its rows give theirs in the label, the cell or a column."""

from typing import NamedTuple

import numpy as np

from xlinv.demand.history import PACKS_AND_UNITS
from xlinv.model.arrays import Column, Floats, Index, Mask
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.coded import Coded, coded, paired
from xlinv.tables.text.measures import EACH, SMALL, USUAL, coded_factors, factor
from xlinv.tables.text.units import PACKS


class ItemUnits(NamedTuple):
    of_row: Coded
    """The unit of each row's item."""
    per_quantity: Floats
    """How many of that unit one of the row's own is."""
    in_packs: Mask
    """The rows that count packs of an item which others count singly. Only the list knows a pack's size."""

    def of_items(self, item: Index, kept: Mask) -> Column:
        units = np.full(item.max() + 1, "", dtype=object)
        units[item] = np.array(self.of_row.distinct, dtype=object)[self.of_row.codes[kept]]
        return units


def item_units(table: HistoryTable, item: Index, counted: Coded, priced: Coded) -> ItemUnits:
    """The unit of an item is that of its price, or the only one of its rows, or else the most usual of them.

    `counted` and `priced` are the measures of each row's quantity and price. A row that doesn't fit gets a fault.
    """
    found: list[dict[str, None]] = [{} for _ in range(item.max() + 1)]
    of_price: dict[int, str] = {}
    for measures in (counted, priced):
        for code in np.unique(item * len(measures.distinct) + measures.codes).tolist():
            number, measure = code // len(measures.distinct), measures.distinct[code % len(measures.distinct)]
            if measures is counted:
                found[number][measure] = None
            elif measure and all(np.isfinite(factor(own, measure)) for own in found[number]):
                of_price[number] = measure
    chosen = coded([of_price.get(number) or _most_usual(list(own)) for number, own in enumerate(found)])
    of_row = Coded(chosen.distinct, chosen.codes[item])

    sizes, in_packs = coded_factors(counted, of_row)
    if (is_other := np.isnan(sizes)).any():
        own, usual = (np.array(each.map(lambda unit: unit or EACH).tolist()) for each in (counted, of_row))
        text = "It is counted by the {own}, but other rows by the {usual}. Give "
        table.faults.error(in_packs, PACKS_AND_UNITS, text + "the item's Pack size in the list.", own=own, usual=usual)
        table.faults.error(is_other & ~in_packs, "conflicting_units", text + "them in one unit.", own=own, usual=usual)
    return ItemUnits(of_row, np.nan_to_num(sizes, nan=1.0), in_packs)


def _most_usual(measures: list[str]) -> str:
    """Beside rows in cases or dozens, a blank means single units. Beside weights, it means the same."""
    if "" in measures and all(each in ("", "dozen", *PACKS) for each in measures):
        return ""
    return min(measures, key=lambda each: (not each, each in PACKS, each in SMALL, each not in USUAL), default="")


def per_item_unit(units: ItemUnits, counted: Coded, priced: Coded) -> Floats:
    """What turns an amount of money for one of `priced` into that for one of the item's unit.

    An amount that names no unit is for what its row counts, except that nobody prices one gram.
    """
    basis = paired(priced, counted, lambda own, row: own or ("" if row in SMALL else row))
    return 1 / np.nan_to_num(coded_factors(basis, units.of_row)[0], nan=1.0)
