"""The units, price and revenue of a history's rows. Any two give the third."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xlinv.errors import InputError
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.inputs import Input, Kind
from xlinv.model.messages import Severity
from xlinv.model.names import name_key
from xlinv.tables.layout.labels import normalise
from xlinv.tables.sales import labels
from xlinv.tables.sales.columns import Columns, hint
from xlinv.tables.sales.measures import ItemUnits, item_units, per_item_unit
from xlinv.tables.sales.raw_table import HistoryTable
from xlinv.tables.text.coded import Coded, paired
from xlinv.tables.text.measures import EACH, factor, is_weighed, measure_of
from xlinv.tables.text.units import Unit, words
from xlinv.tables.text.values import Percentage, quoted
from xlinv.wording import listed

_AMOUNTS = ("price", "demand", "revenue", "gross_sales", "discount", "advertising_spend", "unit_cost", "closing_stock")
_TAX = re.compile(r"(?:total|sales)? ?(?:tax(?:es)?|vat|gst) ?(?:amount|total)?")
_MOST_ADDED = 1.35  # by any sales tax
_LEAST_PAID = 0.4  # Of price times quantity. Takings that are usually less are no discount, but another figure.
_FEW = 0.05  # The share of the rows that may be exceptions to a rule.
_HALF_A_CENT = 0.0051  # by which a revenue is rounded
_DIGITS = 10  # 3.30 for three is 1.10 each, not 1.0999999999999999


@dataclass
class Figures:
    quantity: Floats
    price: Floats
    revenue: Floats | None
    include_tax: bool | None
    units: ItemUnits | None = None
    """Where the history names any."""


def amount(table: HistoryTable, columns: Columns, name: str) -> Floats:
    """A column as the amounts of its rows, whatever period its label names."""
    source = columns.sources[name]
    kind = Kind.QUANTITY if source.input.kind in (Kind.FLOW, Kind.QUANTITY) else Kind.MONEY
    return table.numbers(columns.at(name), replace(source.input, kind=kind), Unit(scale=source.unit.scale))


def read_figures(table: HistoryTable, columns: Columns, names: Coded | None, refunds: Mask, are_lines: bool) -> Figures:
    """`refunds` are the rows that take sales back, whatever their sign."""
    table.find_marks(columns.at(name) for name in _AMOUNTS if name in columns)
    _settle_choices(columns)
    quantity = amount(table, columns, "demand") if "demand" in columns else None
    price = amount(table, columns, "price") if "price" in columns else None
    units, counted, priced = None, _measures(table, columns, "demand"), _measures(table, columns, "price")
    if any(counted.distinct) or any(priced.distinct):
        item = np.zeros(len(counted), dtype=np.intp) if names is None else names.map(name_key).codes
        units = item_units(table, item, counted, priced)
        quantity = None if quantity is None else quantity * units.per_quantity
        price = None if price is None else price * per_item_unit(units, counted, priced)
    _compare_units(table, columns)
    with np.errstate(all="ignore"):
        revenue = _revenue(table, columns, quantity, price)
        if quantity is None:
            quantity = _quantity(table, columns, price, revenue, are_lines)
        elif price is not None and revenue is not None and not _agree(table, columns, quantity, price, revenue):
            revenue = None
        # Some tills give a refund a minus only on its money, some only on its units, and some on neither.
        money = (column < 0 for column in (price, revenue) if column is not None and are_lines)
        back = np.any([refunds, quantity < 0, *money], axis=0)
        quantity = np.where(back, -abs(quantity), quantity)
        revenue = None if revenue is None else np.where(back & (quantity != 0), -abs(revenue), revenue)
        each = np.full(quantity.size, np.nan) if revenue is None else _ratio(revenue, quantity)
    if price is None and revenue is None:
        advice, is_misspelt = hint(table, columns, labels.PRICE)
        if is_misspelt:
            raise _missing(table, "the price", advice)
        table.warn("doubtful_label", advice)
    if price is None and revenue is not None and "demand" in columns:
        _doubt_revenue(table, columns, revenue)
    if revenue is None:
        _doubt_sales(table, columns, quantity, price)
    if price is None:
        price = each
    else:
        price = np.where(np.isnan(price), each, np.where(back, abs(price), price))
        price = price if revenue is None else _paid(table, columns, price, each, quantity, are_lines)
    used = [name for name in ("price", "revenue" if revenue is not None else "") if name in columns]
    is_stated = any(_with_tax(columns, name) or columns.sources[name].unit.with_tax is False for name in used)
    is_stated |= bool(used) and all(_is_net_of_tax(table, columns, name) for name in used)
    include_tax = any(_with_tax(columns, name) for name in used) if is_stated else None
    return Figures(quantity, price, revenue, include_tax, units)


def _measures(table: HistoryTable, columns: Columns, name: str) -> Coded:
    """Those of a column that was read: each cell's own, or else the Unit column's, or else the label's."""
    labelled = columns.sources[name].unit.measure if name in columns else ""
    labelled = "" if labelled == EACH else labelled  # "Units" are whatever is counted.
    found = Coded([labelled], np.zeros(table.rows.size, dtype=np.intp))
    if name == "demand" and columns.unit is not None and not labelled:
        found = table.cells(columns.unit).map(measure_of)
    own = table.cell_measures.get(columns.at(name)) if name in columns else None
    return found if own is None else paired(own, found, lambda first, second: first or second)


def unit_costs(table: HistoryTable, columns: Columns, figures: Figures, kept: Mask, item: Index) -> Floats:
    """Beside a row's revenue, "Cost" is often that of the whole row too. It then grows with the quantity."""
    cost, quantity = amount(table, columns, "unit_cost")[kept], figures.quantity[kept]
    each = cost
    if figures.units is not None:
        measures = (_measures(table, columns, name) for name in ("demand", "unit_cost"))
        each = cost * per_item_unit(figures.units, *measures)[kept]
    if figures.revenue is None:
        return each
    sold = (cost > 0) & (quantity > 0)
    item, rows = item[sold], np.maximum(np.bincount(item[sold]), 1)

    def scatter(values: Floats) -> float:
        logs = np.log(values)
        return float(np.square(logs - (np.bincount(item, logs) / rows)[item]).sum())

    if not sold.any() or 4 * scatter(cost[sold] / quantity[sold]) + 1e-9 >= scatter(each[sold]):
        return each
    table.note(
        "cost_is_row_total", f"{columns.label('unit_cost')} grows with the quantity, so it was read as the row's total."
    )
    with np.errstate(all="ignore"):
        return abs(_ratio(cost, quantity))


def _paid(table: HistoryTable, columns: Columns, price: Floats, each: Floats, units: Floats, are_lines: bool) -> Floats:
    """Where a row took less than its price says, the price was the list's. `each` is what a unit took."""
    with np.errstate(all="ignore"):
        is_less = (price - each) * abs(units) > _HALF_A_CENT
    if are_lines or "discount" in columns:
        return np.where(is_less, each, price)
    if (each < 0.98 * price)[is_less].sum() > _FEW * price.size:
        label = columns.sources["revenue"].label
        table.warn(
            "revenue_below_price",
            f"{quoted(label)} is often less than {columns.label('price')} times the units; if it shows what was paid, "
            f"set revenue=[{label}].",
        )
    return price


def _settle_choices(columns: Columns) -> None:
    """A column that the settings name beats one that would give the same by its label."""

    def drop(*names: str) -> None:
        for name in set(names) - columns.named:
            columns.sources.pop(name, None)

    if "demand" in columns and "price" in columns.named:
        drop("revenue", "gross_sales")
    if "demand" in columns and columns.named & {"revenue", "gross_sales"}:
        drop("price")
    is_rough = "discount" in columns and columns.tiers.get("revenue", 0) >= labels.AFTER_GROSS
    if "gross_sales" in columns.named or ("gross_sales" in columns and is_rough):
        drop("revenue")


def _with_tax(columns: Columns, name: str) -> bool:
    source = columns.sources[name]
    return bool(source.unit.with_tax or (name not in columns.named and labels.WITH_TAX.search(source.label.casefold())))


def _is_net_of_tax(table: HistoryTable, columns: Columns, name: str) -> bool:
    """In English, net may mean only less the discounts, unless the tax has a column of its own."""
    label = columns.sources[name].label
    taxes = (at for at in columns.unread if _TAX.fullmatch(normalise(table.label(at))))
    if labels.WITHOUT_TAX.search(label.casefold()):
        return True
    return "net" in words(label) and any(_has_amounts(table, at) for at in taxes)


def _ratio(above: Floats, below: Floats) -> Floats:
    ratio = np.round(above / below, _DIGITS)
    return np.where(np.isfinite(ratio), ratio, np.nan)


def _revenue(table: HistoryTable, columns: Columns, quantity: Floats | None, price: Floats | None) -> Floats | None:
    if "revenue" in columns:
        return amount(table, columns, "revenue")
    if "gross_sales" in columns:
        columns.sources["revenue"] = columns.sources["gross_sales"]
        gross = amount(table, columns, "gross_sales")
    elif "discount" in columns.named and price is not None and quantity is not None:
        gross = price * quantity
    else:
        if "discount" in columns and price is not None and _has_amounts(table, columns.at("discount")):
            label = columns.sources["discount"].label
            table.warn(
                "discount_not_applied",
                f"{quoted(label)} was not taken off the price; if it should be, set discount=[{label}].",
            )
        return None
    if "discount" not in columns:
        return gross
    at = columns.at("discount")
    in_percent = columns.sources["discount"].unit.percent
    has_signs = any(isinstance(cell, Percentage) or "%" in str(cell) for cell in table.cells(at).distinct)
    if not (in_percent or has_signs):
        return gross - np.sign(gross) * abs(np.nan_to_num(amount(table, columns, "discount")))
    share = table.numbers(at, Input("discount", Kind.FRACTION, ""), Unit(percent=not has_signs))
    return gross * (1 - abs(np.nan_to_num(share)))


def _has_amounts(table: HistoryTable, at: int) -> bool:
    return any(re.search("[1-9]", str(cell)) for cell in table.cells(at).distinct)


def _quantity(
    table: HistoryTable, columns: Columns, price: Floats | None, revenue: Floats | None, are_lines: bool
) -> Floats:
    advice, _ = hint(table, columns, labels.DEMAND)
    if price is not None and revenue is not None:
        quantity = _ratio(revenue, price)
        is_whole = abs(quantity - quantity.round()) * abs(price) < _HALF_A_CENT
        if columns.tiers.get("revenue") == labels.MAY_BE_UNITS and is_whole.sum() < np.isfinite(quantity).sum() / 2:
            label = columns.sources["revenue"].label
            raise InputError(f"{quoted(label)} could be units or money. Set demand=[{label}] or revenue=[{label}].")
        table.note("doubtful_label", advice)
        return np.where(is_whole, quantity.round(), quantity)
    if are_lines and not advice and columns.item:
        table.say(
            Severity.WARNING if any(map(table.has_numbers, columns.unread)) else Severity.NOTE,
            "one_unit_a_line",
            "With no quantity, each line is taken as one unit; if there is one, set demand=[Its column].",
        )
        return np.ones(table.rows.size)
    of_lines = " If each line is one unit, name its item with item=[Your column]." * are_lines
    raise _missing(table, "the quantity sold", advice or f"Name it with demand=[Your column].{of_lines}")


def _missing(table: HistoryTable, what: str, advice: str) -> InputError:
    found = [quoted(heading.label) for heading in table.headings if heading.label]
    return InputError(f"The history has no column for {what}, only {listed(found, 6)}. {advice}")


def _agree(table: HistoryTable, columns: Columns, quantity: Floats, price: Floats, revenue: Floats) -> bool:
    """Whether the revenue is that of the row, and not of the whole receipt or in another unit."""
    if columns.named & {"revenue", "gross_sales", "discount"}:
        return True
    paid = abs(revenue / (quantity * price))
    known = np.isfinite(paid) & (paid > 0)
    if not known.any():
        return bool(np.isnan(price).all())
    several = known & (abs(quantity) != 1)
    if several.any() and np.isclose(abs(price), abs(revenue))[several].mean() > 1 - _FEW:
        price[:] = abs(_ratio(revenue, quantity))  # The "price" was the line's total.
        return True
    usual = np.median(paid[known])
    if _with_tax(columns, "price") != _with_tax(columns, "revenue") and abs(usual - 1) > 0.02:
        return False
    if usual > _LEAST_PAID and (paid[known] > _MOST_ADDED).mean() <= _FEW:
        return True
    label = columns.sources["revenue"].label
    table.warn(
        "revenue_disagrees",
        f"{quoted(label)} is not {columns.label('price')} times {columns.label('demand')}, and was not used; to take "
        f"prices from it, set revenue=[{label}].",
    )
    return False


def _compare_units(table: HistoryTable, columns: Columns) -> None:
    for part, names in (("measure", ("price", "demand", "unit_cost")), ("currency", ("price", "revenue", "unit_cost"))):
        units = {getattr(columns.sources[name].unit, part): name for name in names if name in columns}
        if units.get("unit") != "demand":
            units.pop("unit", None)  # A "Unit price" is that of whatever is counted.
        stated = [unit for unit in units if unit]
        is_converted = part == "measure" and all(is_weighed(unit) and factor(unit, stated[0]) > 0 for unit in stated)
        if not is_converted and len(differing := [columns.label(units[unit]) for unit in stated]) > 1:
            table.warn(
                "conflicting_units", f"{' and '.join(differing)} seem to be in different units, and were not converted."
            )
    if "advertising_spend" in columns.tiers and normalise(columns.label("advertising_spend")) == "advertising":
        table.note(
            "spend_is_total", f"{columns.label('advertising_spend')} was read as the total spend of each period."
        )


def _doubt_sales(table: HistoryTable, columns: Columns, quantity: Floats, price: Floats | None) -> None:
    if columns.tiers.get("demand") != labels.MAY_BE_MONEY:
        return
    if price is None:
        if not _are_whole(quantity[quantity > 0]):
            table.warn(
                "units_or_money", f"{columns.label('demand')} was read as units sold. If it is money, so is the demand."
            )
        return
    sold = (price > 0) & (quantity > 0)
    if not _are_whole(quantity[sold]) or (_are_whole(quantity[sold] / price[sold]) and (price[sold] != 1).any()):
        label = columns.sources["demand"].label
        table.warn(
            "units_or_money",
            f"{quoted(label)} was read as units sold. If it is money, the elasticity is too low by 1: "
            f"set revenue=[{label}].",
        )


def _doubt_revenue(table: HistoryTable, columns: Columns, revenue: Floats) -> None:
    label = columns.label("revenue")
    is_vague = normalise(label) == "sales" or columns.tiers.get("revenue") == labels.MAY_BE_UNITS
    if is_vague and "revenue" not in columns.named and _are_whole(revenue[np.isfinite(revenue)]):
        table.warn("units_or_money", f"{label} was read as money, to give the prices; if it is not, set revenue=none.")


def _are_whole(values: Floats) -> bool:
    return bool((np.abs(values - values.round()) < 0.002).all())
