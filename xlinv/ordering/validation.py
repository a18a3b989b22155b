"""From items and their history to goods that can be ordered, and the cause where they can't."""

import numpy as np

from xlinv.demand.history import URGENT
from xlinv.demand.panel import PeriodStatus, SalesPanel
from xlinv.model.arrays import Floats, Mask
from xlinv.model.dates import in_full
from xlinv.model.grouping import group_total
from xlinv.model.inputs import INPUTS, Kind
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.outputs import DAYS_PER_YEAR
from xlinv.model.parameters import check_items, out_of_range
from xlinv.model.suppliers import supplier_terms
from xlinv.ordering.demand_input import Expected, day_after, expected_from
from xlinv.ordering.inputs import ORDER_INPUTS
from xlinv.ordering.instance import WEEK, InventoryInstance
from xlinv.ordering.instance_builder import Deliveries, OrderInputs
from xlinv.ordering.verdicts import Verdicts, in_days

_FRESH_HISTORY_DAYS, _OLDEST_HISTORY_DAYS = 14, 2 * DAYS_PER_YEAR
_MOST_A_DAY, _FEW_A_YEAR = 1e9, 100
_NUMBERS = [declared for declared in ORDER_INPUTS.values() if declared.kind in (
    Kind.NUMBER, Kind.MONEY, Kind.QUANTITY, Kind.FRACTION, Kind.FLAG
)]  # fmt: skip


def checked(
    items: Items,
    panel: SalesPanel | None,
    verdicts: Verdicts,
    foresight: int,
    dated: bool = True,
    chooses_price: bool = False,
) -> OrderInputs:
    """With `dated`, the order date counts. Figures mean nothing for an item that `verdicts` has refused."""
    stated = _stated(items, verdicts)
    _refuse_inactive(items, panel, verdicts)
    _check_durations(items, verdicts)
    today = np.floor(_column(items, "order_date")) if dated else np.full(items.count, np.nan)
    expected = Expected.unknown(items.count)
    history_notes = Messages()
    if panel is not None:
        verdicts.refuse_all(panel.faults)
        _check_end(panel, np.isnan(today) & dated, verdicts)
        today = np.where(np.isnan(today), day_after(panel), today)
        _check_age(panel, today, verdicts)
        expected = expected_from(panel, today, verdicts.is_open, foresight, history_notes)
        _check_price(panel, _column(items, "current_price"), expected, verdicts)
        history_notes.extend(panel.notes)
        urgent, history_notes = history_notes.split(*URGENT)
        verdicts.warnings.extend(urgent)
        if not panel.has_weekdays:
            pattern = items.lists.get("weekday_pattern", np.full((items.count, 1), np.nan))
            text = f"Sales by the {panel.period_name} show no weekdays, so all days are taken to be alike."
            verdicts.notes.add(np.isnan(pattern[:, 0]) & ~np.isnan(expected.level), f"{text} Give a Weekday pattern.")

    items = _with_demand(
        items if chooses_price else items.without("choose_price"), expected.level, panel is not None, verdicts
    )
    figures, model, faults, notes = check_items(items)
    verdicts.refuse_all(faults)
    verdicts.notes.extend(notes)
    suppliers = _deliveries(items, today, verdicts)
    lists = {name: days for name, days in items.lists.items() if name in ORDER_INPUTS}
    goods = OrderInputs(figures, model, stated, lists, suppliers, today, expected, history_notes)
    _check_shop(goods, goods.shop(), verdicts)
    return goods


def _column(items: Items, name: str) -> Floats:
    return items.values.get(name, np.full(items.count, np.nan))


def _stated(items: Items, verdicts: Verdicts) -> dict[str, Floats]:
    """The shop's own inputs, NaN where they are not given."""
    faults = Messages()
    stated = {declared.name: _column(items, declared.name) for declared in _NUMBERS}
    for declared in _NUMBERS:
        faults.add(declared.allowed.refuses(stated[declared.name]), out_of_range(declared), value=stated[declared.name])
    verdicts.refuse_all(faults)
    return stated


def _refuse_inactive(items: Items, panel: SalesPanel | None, verdicts: Verdicts) -> None:
    inactive = np.zeros(items.count, dtype=np.bool_)
    for source in (items, panel):
        if source is not None and source.inactive is not None:
            inactive |= source.inactive
    text = "It seems to be no longer sold. To include it all the same, set include_inactive=yes."
    verdicts.refuse(inactive & (_column(items, "include_inactive") != 1), text, "inactive")


def _check_durations(items: Items, verdicts: Verdicts) -> None:
    """A number with no unit is years. Here it almost always meant days, and would give quite another order."""
    faults = Messages()
    for name in ("lead_time", "cycle_step", "min_cycle"):
        years = _column(items, name)
        text = f'{INPUTS[name].label} must be under a year. If you mean days, write "{{days}}".'
        if (years >= 1).any():
            faults.add(years >= 1, text, days=in_days(years))
    life = _column(items, "shelf_life")
    if (life >= 1).any():
        is_bare = np.array(["read as years" in note for note in items.notes.render(items.count)])
        text = 'Shelf life needs its unit: write "{life:g} days" or "{life:g} years", or label it "Shelf life (days)".'
        faults.add((life >= 1) & is_bare, text, life=life)
    verdicts.refuse_all(faults)


def _check_end(panel: SalesPanel, is_default: Mask, verdicts: Verdicts) -> None:
    """The order date is by default the day after the history, which is not today if its end is odd."""
    if np.isnan(end := day_after(panel)) or not panel.has_weekdays or panel.reading is None:
        return
    recent = slice(max(panel.past - WEEK, 0), panel.past)
    is_shut = panel.is_shut[recent]
    is_odd = is_shut & ~panel.rest_days[panel.weekday[recent]]
    last, today = in_full(np.array([end - 1, end]))
    if (panel.reading[:, panel.past - 1] == PeriodStatus.INCOMPLETE).any():
        text = f"The history ends in the middle of {last}. If that is today, set order_date={last}."
        verdicts.warnings.add(is_default, text)
    elif is_shut[-2:].any() and is_odd.sum() > 1:
        text = f"The history ends with days that have no sales. If today is not {today}, set order_date."
        verdicts.warnings.add(is_default, text)


def _check_age(panel: SalesPanel, today: Floats, verdicts: Verdicts) -> None:
    end = day_after(panel)
    gap = today - end
    is_stale = gap > _FRESH_HISTORY_DAYS + panel.period_days - 1
    if is_stale.any():
        text = f"The history ends on {in_full(np.array([end - 1]))[0]}, {{gap:,.0f}} days before the order date"
        remedy = " Add the sales since then, or check Order date."
        verdicts.refuse(gap > _OLDEST_HISTORY_DAYS, f"{text}.{remedy}", gap=gap + 1)
        verdicts.warnings.add(is_stale, f"{text}, so this may be far off.{remedy}", gap=gap + 1)
    verdicts.notes.add(gap < 0, "Sales from the order date on were left out.")


def _check_price(panel: SalesPanel, price: Floats, expected: Expected, verdicts: Verdicts) -> None:
    """The forecast is for the history's prices, whatever the item's own."""
    recent = panel.price[:, max(panel.past - int(max(28 // panel.period_days, 2)), 0) :]
    low, high = np.fmin.reduce(recent, axis=1, initial=np.nan), np.fmax.reduce(recent, axis=1, initial=np.nan)
    verdicts.warnings.add(
        ((price < low / 1.1) | (price > high * 1.1)) & ~np.isnan(expected.level),
        "Demand is forecast at the history's price of {known:,.4g}, not at {price:,.6g}. If the price changes, add it "
        "to the history on the coming dates.",
        known=np.clip(price, low, high),
        price=price,
    )


def _with_demand(items: Items, level: Floats, has_history: bool, verdicts: Verdicts) -> Items:
    """The items with the history's demand in the place of their own, and with what is optional here filled in."""
    from_history = ~np.isnan(level)
    own, on_curve = _column(items, "current_demand"), ~np.isnan(_column(items, "demand_scale")) & ~from_history
    missing = Messages()
    missing.add(np.isnan(_column(items, "current_price")), "Price is missing. Give what a unit sells for.")
    missing.add(
        np.isnan(_column(items, "current_unit_cost")) & np.isnan(_column(items, "cost_scale")),
        "Unit cost is missing. Give what a unit costs to buy.",
    )
    missing.add(
        ~from_history & np.isnan(own) & ~on_curve,
        "The history has no sales of it yet. Give a first guess as its Demand, such as 20 per week, or check that its "
        "name is the same there."
        if has_history
        else "Demand is missing. Give one, such as 20 per week, or a sales history.",
    )
    verdicts.refuse_all(missing)
    text = 'Its Demand was read as {own:,.6g} a year. If that is not meant, write its period, as in "20 per day".'
    verdicts.warnings.add(~from_history & (own < _FEW_A_YEAR), text, own=own)
    if has_history:
        verdicts.notes.add(~from_history, "The history has no sales of it yet, so its Demand was used.")
        differs = np.abs(np.log(own / DAYS_PER_YEAR / level)) > np.log(1.5)
        text = "The history's demand was used, {level:,.1f} a day, and not the Demand of {own:,.1f} a day."
        verdicts.notes.add(differs, text, level=level, own=own / DAYS_PER_YEAR)

    def or_zero(name: str, where: Mask | bool = True) -> Floats:
        return np.where(np.isnan(_column(items, name)) & where, 0, _column(items, name))

    chooses = _column(items, "choose_price") == 1
    return items.with_values(
        current_demand=np.where(from_history, np.maximum(level, 1e-6) * DAYS_PER_YEAR, own),
        demand_scale=np.where(on_curve, _column(items, "demand_scale"), np.nan),
        # Advertising stays as it is, so its effect matters only on a curve that was given.
        advertising_elasticity=or_zero("advertising_elasticity") * on_curve,
        price_elasticity=or_zero("price_elasticity", ~on_curve & ~chooses),
        **{name: or_zero(name) for name in ("ordering_cost", "interest_rate", "deterioration_rate")},
    )


def _deliveries(items: Items, today: Floats, verdicts: Verdicts) -> Deliveries:
    """A supplier's items share a delivery if they have the same order date and lead time."""
    faults = Messages()
    supplier, names, fee, minimum = supplier_terms(items, faults, verdicts.notes)
    verdicts.refuse_all(faults)
    names = np.where(names == "", "the supplier", names)
    rows = np.flatnonzero((supplier >= 0) & verdicts.is_open)
    lead = np.ceil(np.nan_to_num(_column(items, "lead_time")) * DAYS_PER_YEAR - 1e-6)
    keys = np.column_stack([supplier, np.nan_to_num(today), lead])[rows]
    _, number, sharing = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    delivery = np.full(items.count, -1)
    delivery[rows] = np.where(sharing[number.ravel()] > 1, number.ravel(), -1)
    has_company = group_total(supplier, verdicts.is_open) > 1
    text = "No other item of {supplier} has its Lead time and Order date, so it bears the whole fee and minimum alone."
    verdicts.warnings.add(has_company & (delivery < 0), text, supplier=names)
    return Deliveries(names, delivery, fee, minimum)


def _check_shop(goods: OrderInputs, shop: InventoryInstance, verdicts: Verdicts) -> None:
    stated, figures = goods.stated, goods.figures
    text = f"Demand is {{level:,.3g}} a day, and the limit is {_MOST_A_DAY:,.0f}. Count it in larger units."
    verdicts.refuse(~(shop.level <= _MOST_A_DAY), text, level=shop.level)
    verdicts.refuse(
        stated["daily_sd"] > 30 * (shop.level + 1),
        "Daily sd is {sd:,.6g}, for a demand of {level:,.3g} a day. Give the standard deviation of one day's units.",
        sd=stated["daily_sd"],
        level=shop.level,
    )
    verdicts.refuse(
        -shop.waste_cost >= shop.lowest_cost,
        "Salvage value, less Disposal cost, is no lower than the unit cost, so every order would pay. Check them.",
    )
    verdicts.refuse(shop.delivery_days.sum(axis=1) == 0, "Delivery days names no day. Leave it blank for every day.")
    smallest = "The smallest order is {least:,.6g}, given Pack size and any minimum, but "
    for name, most in (("Max order", figures["max_order"]), ("Max stock", shop.max_stock)):
        text = f"{smallest}{name} is {{most:,.6g}}. Loosen one of them."
        verdicts.refuse(shop.min_order > most * (1 + 1e-9), text, "infeasible", least=shop.min_order, most=most)
    text = "Min cycle or Cycle step is longer than Max cycle. Loosen one of them."
    verdicts.refuse(shop.spacing > np.maximum(shop.longest_cycle, 1), text, "infeasible")
    verdicts.notes.add(
        shop.is_counted & (stated["daily_sd"] ** 2 < 0.8 * shop.level),
        "Daily sd is less than chance alone gives, so {sd:,.1f} was used. For steady demand, set it to 0.",
        sd=np.sqrt(shop.level),
    )
