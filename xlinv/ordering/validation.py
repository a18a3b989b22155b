"""Checks an item's inputs and fills in what is optional. An item that can't be ordered is refused, with the cause."""

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.grouping import group_total
from xlinv.model.inputs import INPUTS, Kind
from xlinv.model.items import Items
from xlinv.model.messages import Code, Messages
from xlinv.model.outputs import DAYS_PER_YEAR, Status
from xlinv.model.parameters import check_items, out_of_range
from xlinv.model.suppliers import supplier_terms
from xlinv.ordering.demand_input import DemandInput
from xlinv.ordering.inputs import ORDER_INPUTS
from xlinv.ordering.instance import Deliveries, InventoryInstance
from xlinv.ordering.instance_builder import OrderInputs, lead_days
from xlinv.ordering.verdicts import Verdicts
from xlinv.ordering.wording import in_days

_MOST_A_DAY = 1e9
"""Units of demand. Beyond it the simulator's single-precision sums can't be trusted."""
_FEW_A_YEAR = 100
"""Units. A Demand below it was probably meant for a day or a week."""
_MOST_SD_TO_MEAN = 30
"""A Daily sd of more than so many days' demand is taken for a typing error."""
_DEMAND_DISAGREEMENT = 1.5
"""The factor by which a stated Demand may differ from the history's before the message names both."""

_NUMBERS = [declared for declared in ORDER_INPUTS.values() if declared.kind in (
    Kind.NUMBER, Kind.MONEY, Kind.QUANTITY, Kind.FRACTION, Kind.FLAG
)]  # fmt: skip


def validated_inputs(items: Items, demand: DemandInput, verdicts: Verdicts, chooses_price: bool = False) -> OrderInputs:
    """The inputs of all items. Those of an item that `verdicts` has refused mean nothing."""
    stated = _stated(items, verdicts)
    text = "It seems to be no longer sold. To include it all the same, set include_inactive=yes."
    verdicts.refuse(demand.inactive, "no_longer_sold", text, Status.INACTIVE)
    _check_durations(items, verdicts)
    verdicts.refuse_all(demand.faults)

    items = items if chooses_price else items.without("choose_price")
    items = _with_demand(items, demand.forecast.level, demand.has_history, verdicts)
    figures, model, faults, notes = check_items(items)
    verdicts.refuse_all(faults)
    verdicts.messages.extend(notes)
    suppliers = _deliveries(items, demand.today, verdicts)
    lists = {name: days for name, days in items.lists.items() if name in ORDER_INPUTS}
    inputs = OrderInputs(figures, model, stated, lists, suppliers, demand.today, demand.forecast, items.unit)
    _check_instance(inputs, inputs.instance(), verdicts)
    return inputs


def check_shelf_terms(items: Items, verdicts: Verdicts) -> None:
    """Of the inputs, only those that the books of the shelf rest on."""
    _check_durations(items, verdicts)
    faults = Messages()
    for declared in (
        INPUTS["shelf_life"],
        INPUTS["lead_time"],
        INPUTS["deterioration_rate"],
        ORDER_INPUTS["freshest_first"],
    ):
        values = items.column(declared.name)
        faults.error(declared.allowed.refuses(values), "out_of_range", out_of_range(declared), value=values)
    verdicts.refuse_all(faults)


def _stated(items: Items, verdicts: Verdicts) -> dict[str, Floats]:
    """The numbers of `ORDER_INPUTS`, NaN where they are not given."""
    faults = Messages()
    stated = {declared.name: items.column(declared.name) for declared in _NUMBERS}
    for declared in _NUMBERS:
        faults.error(
            declared.allowed.refuses(stated[declared.name]),
            "out_of_range",
            out_of_range(declared),
            value=stated[declared.name],
        )
    verdicts.refuse_all(faults)
    return stated


def _check_durations(items: Items, verdicts: Verdicts) -> None:
    """A number with no unit is years. Here it almost always meant days, and would give quite another order."""
    faults = Messages()
    for name in ("lead_time", "cycle_step", "min_cycle"):
        years = items.column(name)
        text = f'{INPUTS[name].label} must be under a year. If you mean days, write "{{days}}".'
        if (years >= 1).any():
            faults.error(years >= 1, "duration_needs_unit", text, days=in_days(years))
    life = items.column("shelf_life")
    if (life >= 1).any():
        is_bare = items.notes.having(Code.READ_AS_YEARS).mask(items.count)
        text = 'Shelf life needs its unit: write "{life:g} days" or "{life:g} years", or label it "Shelf life (days)".'
        faults.error((life >= 1) & is_bare, "duration_needs_unit", text, life=life)
    verdicts.refuse_all(faults)


def _with_demand(items: Items, level: Floats, has_history: bool, verdicts: Verdicts) -> Items:
    """The items with the history's demand in the place of their own, and with what is optional here filled in."""
    from_history = ~np.isnan(level)
    own, on_curve = items.column("current_demand"), ~np.isnan(items.column("demand_scale")) & ~from_history
    missing = Messages()
    missing.error(
        np.isnan(items.column("current_price")), "price_missing", "Price is missing. Give what a unit sells for."
    )
    missing.error(
        np.isnan(items.column("current_unit_cost")) & np.isnan(items.column("cost_scale")),
        "unit_cost_missing",
        "Unit cost is missing. Give what a unit costs to buy.",
    )
    missing.error(
        ~from_history & np.isnan(own) & ~on_curve,
        "demand_missing",
        "The history has no sales of it yet. Give a first guess as its Demand, such as 20 per week, or check that its "
        "name is the same there."
        if has_history
        else "Demand is missing. Give one, such as 20 per week, or a sales history.",
    )
    verdicts.refuse_all(missing)
    text = 'Its Demand was read as {own:,.6g} a year. If that is not meant, write its period, as in "20 per day".'
    verdicts.messages.warn(~from_history & (own < _FEW_A_YEAR), "demand_needs_period", text, own=own)
    if has_history:
        verdicts.messages.note(
            ~from_history, "stated_demand_used", "The history has no sales of it yet, so its Demand was used."
        )
        differs = np.abs(np.log(own / DAYS_PER_YEAR / level)) > np.log(_DEMAND_DISAGREEMENT)
        text = "The history's demand was used, {level:,.1f} a day, and not the Demand of {own:,.1f} a day."
        verdicts.messages.note(differs, "history_demand_used", text, level=level, own=own / DAYS_PER_YEAR)

    def or_zero(name: str, where: Mask | bool = True) -> Floats:
        return np.where(np.isnan(items.column(name)) & where, 0, items.column(name))

    chooses = items.column("choose_price") == 1
    return items.with_values(
        current_demand=np.where(from_history, np.maximum(level, 1e-6) * DAYS_PER_YEAR, own),
        demand_scale=np.where(on_curve, items.column("demand_scale"), np.nan),
        # Advertising stays as it is, so its effect matters only on a curve that was given.
        advertising_elasticity=or_zero("advertising_elasticity") * on_curve,
        price_elasticity=or_zero("price_elasticity", ~on_curve & ~chooses),
        **{name: or_zero(name) for name in ("ordering_cost", "interest_rate", "deterioration_rate")},
    )


def _deliveries(items: Items, today: Floats, verdicts: Verdicts) -> Deliveries:
    """A supplier's items share a delivery if they have the same order date and lead time."""
    faults = Messages()
    supplier, names, fee, minimum = supplier_terms(items, faults, verdicts.messages)
    verdicts.refuse_all(faults)
    names = np.where(names == "", "the supplier", names)
    rows = np.flatnonzero((supplier >= 0) & verdicts.is_open)
    lead = lead_days(items.column("lead_time"))
    keys = np.column_stack([supplier, np.nan_to_num(today), lead])[rows]
    _, number, sharing = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    delivery = np.full(items.count, -1)
    delivery[rows] = np.where(sharing[number.ravel()] > 1, number.ravel(), -1)
    has_company = group_total(supplier, verdicts.is_open) > 1
    text = "No other item of {supplier} has its Lead time and Order date, so it bears the whole fee and minimum alone."
    verdicts.messages.warn(has_company & (delivery < 0), "delivery_not_shared", text, supplier=names)
    return Deliveries(names, delivery, fee, minimum)


def _check_instance(inputs: OrderInputs, instance: InventoryInstance, verdicts: Verdicts) -> None:
    stated, figures = inputs.stated, inputs.figures
    text = f"Demand is {{level:,.3g}} a day, and the limit is {_MOST_A_DAY:,.0f}. Count it in larger units."
    verdicts.refuse(~(instance.level <= _MOST_A_DAY), "demand_too_large", text, level=instance.level)
    verdicts.refuse(
        stated["daily_sd"] > _MOST_SD_TO_MEAN * (instance.level + 1),
        "daily_sd_too_large",
        "Daily sd is {sd:,.6g}, for a demand of {level:,.3g} a day. Give the standard deviation of one day's units.",
        sd=stated["daily_sd"],
        level=instance.level,
    )
    verdicts.refuse(
        -instance.waste_cost >= instance.lowest_cost,
        "salvage_above_cost",
        "Salvage value, less Disposal cost, is no lower than the unit cost, so every order would pay. Check them.",
    )
    verdicts.refuse(
        instance.delivery_days.sum(axis=1) == 0,
        "no_delivery_day",
        "Delivery days names no day. Leave it blank for every day.",
    )
    smallest = "The smallest order is {least:,.6g}, given Pack size and any minimum, but "
    for name, most in (("Max order", figures["max_order"]), ("Max stock", instance.max_stock)):
        text = f"{smallest}{name} is {{most:,.6g}}. Loosen one of them."
        verdicts.refuse(
            instance.min_order > most * (1 + 1e-9),
            "order_limits_conflict",
            text,
            Status.INFEASIBLE,
            least=instance.min_order,
            most=most,
        )
    text = "Min cycle or Cycle step is longer than Max cycle. Loosen one of them."
    verdicts.refuse(
        instance.review_period > np.maximum(instance.longest_cycle, 1), "cycle_limits_conflict", text, Status.INFEASIBLE
    )
    verdicts.messages.note(
        instance.is_counted & (stated["daily_sd"] ** 2 < 0.8 * instance.level),
        "daily_sd_raised",
        "Daily sd is less than chance alone gives, so {sd:,.1f} was used. For steady demand, set it to 0.",
        sd=np.sqrt(instance.level),
    )
