"""From inputs as given to the model's parameters: ranges checked, defaults filled, k and u derived."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlinv.model.arrays import Floats, Mask
from xlinv.model.breaks import MOST_BREAKS, breaks_of
from xlinv.model.figures import Figures as Figures
from xlinv.model.inputs import INPUTS, PARAMETERS, Input, Kind
from xlinv.model.items import Items
from xlinv.model.messages import Messages
from xlinv.model.problem import TOUCHING, Model
from xlinv.model.tax import net_share

_ANNUAL = INPUTS["capital_basis"].choices.index("annual")
_REQUIRED = tuple(declared for declared in PARAMETERS if declared.required)
_LARGEST = float(np.finfo(np.float64).max)
# Figures copied from a sheet are rounded, so two forms of one input rarely agree more closely than this.
_AGREEMENT = 1e-3


class Checked(NamedTuple):
    figures: Figures
    model: Model
    """Meaningless for an item with a fault."""
    faults: Messages
    notes: Messages


def check_items(items: Items) -> Checked:
    """Check the inputs that a plan knows. The items' own faults and notes are not repeated."""
    with np.errstate(all="ignore"):
        return check(items.count, items.only(INPUTS).values, items.skipped(), items.lists, items.held)


def check(
    count: int,
    values: Mapping[str, Floats],
    unread: Mask | None = None,
    lists: Mapping[str, Floats] | None = None,
    held: Mask | None = None,
) -> Checked:
    """Check the inputs of `count` items. Those that are `unread` have a fault already, and get no second one."""
    faults, notes = Messages(), Messages()
    given, complete = _within_range(count, values, faults)
    if held is not None and "price_elasticity" in given:
        held = held & np.isnan(given["price_elasticity"])
    figures = Figures(count, given, complete, lists, held)
    missing = Messages()
    _find_missing(figures, missing)
    _find_conflicts(figures, missing)
    faults.extend(missing if unread is None else missing.only(~unread))
    model = model_of(figures)
    _note_surprises(figures, model, notes)
    return Checked(figures, model, faults, notes)


def model_of(figures: Figures) -> Model:
    """The parameters. Where k or u is not given, its curve passes through today's point."""
    instalments = figures["instalments"]
    interest = (
        figures["prepaid_fraction"] * figures["interest_rate"] * figures["prepayment_period"] * (instalments + 1)
    ) / (2 * instalments)
    yearly_interest = interest * (figures["capital_basis"] == _ANNUAL)
    model = Model(
        log_demand_scale=np.log(figures["demand_scale"]),
        # An item may do without it only at today's price, where it makes no difference.
        price_elasticity=figures.otherwise("price_elasticity", 0.0),
        advertising_elasticity=figures["advertising_elasticity"],
        cost_scale=figures["cost_scale"],
        cost_elasticity=figures["cost_elasticity"],
        ordering_cost=figures["ordering_cost"],
        holding_rate=figures.otherwise("holding_rate", figures["interest_rate"]),
        deterioration_rate=figures["deterioration_rate"],
        interest_per_order=interest - yearly_interest,
        interest_per_year=yearly_interest,
        net_share=net_share(figures),
        price_breaks=breaks_of(figures),
    )
    if not figures.all_have("demand_scale"):
        given = figures.has("demand_scale")
        derived = _log_demand_scale_today(figures, model)
        model = model._replace(log_demand_scale=np.where(given, model.log_demand_scale, derived))
    if not figures.all_have("cost_scale"):
        model = model._replace(cost_scale=figures.otherwise("cost_scale", _cost_scale_today(figures, model)))
    return model


def todays_advertising(figures: Figures) -> Floats:
    """Today's spend per unit: 0 if none is given and it has no effect, NaN if it is needed and missing."""
    spend = figures.otherwise("current_advertising", 0.0)
    return np.where((spend == 0) & (figures["advertising_elasticity"] != 0), np.nan, spend)


def _log_demand_scale_today(figures: Figures, model: Model) -> Floats:
    """log k, for k = D0·P0^α·A0^-γ."""
    unscaled = model._replace(log_demand_scale=np.zeros(figures.count))
    return np.log(figures["current_demand"]) - unscaled.log_demand(
        figures["current_price"], todays_advertising(figures)
    )


def _cost_scale_today(figures: Figures, model: Model) -> Floats:
    """u = C0·D0^β. Without a volume discount, D0 is not needed."""
    on_curve = model.demand(figures["current_price"], todays_advertising(figures))
    demand = figures.otherwise("current_demand", on_curve)
    beta = model.cost_elasticity
    return figures["current_unit_cost"] * np.where(beta == 0, 1.0, demand**beta)


@lru_cache(maxsize=256)
def _ranges(names: tuple[str, ...]) -> tuple[Floats, Floats, list[int]]:
    """The closed range of each input, as columns, and which of them are whole numbers."""
    lows, highs, whole = [], [], []
    for position, name in enumerate(names):
        allowed = INPUTS[name].allowed
        lows.append(np.nextafter(allowed.low, np.inf) if allowed.above_low else max(allowed.low, -_LARGEST))
        highs.append(np.nextafter(allowed.high, -np.inf) if allowed.below_high else min(allowed.high, _LARGEST))
        if allowed.whole:
            whole.append(position)
    return np.array(lows).reshape(-1, 1), np.array(highs).reshape(-1, 1), whole


def out_of_range(declared: Input) -> str:
    """The fault of a `value` that is not allowed, as a format string."""
    unit = " years" if declared.kind is Kind.DURATION else ""
    share = " (1 is 100%)" if declared.kind is Kind.FRACTION else ""
    return f"{declared.label} is {{value:,.6g}}{unit}; it must be {declared.allowed}{share}. {declared.remedy}".strip()


def _within_range(
    count: int, values: Mapping[str, Floats], faults: Messages
) -> tuple[dict[str, Floats], frozenset[str]]:
    # One matrix makes this a few array operations however many inputs there are, and a copy that is ours to keep.
    names = tuple(values)
    matrix = np.array(list(values.values()), dtype=np.float64).reshape(len(names), count)
    lows, highs, whole = _ranges(names)
    sound = (matrix >= lows) & (matrix <= highs)
    for position in whole:
        sound[position] &= matrix[position] == np.rint(matrix[position])

    complete = set(names)
    for position in np.flatnonzero(~sound.all(axis=1)).tolist():
        declared, column = INPUTS[names[position]], matrix[position]
        absent = np.isnan(column)
        if absent.any():
            complete.remove(declared.name)
        faults.error(~(sound[position] | absent), "out_of_range", out_of_range(declared), value=column)

    given = dict(zip(names, matrix, strict=True))
    if "price_elasticity" in given:
        given["price_elasticity"] = np.abs(given["price_elasticity"])
    return given, frozenset(complete)


def _find_missing(figures: Figures, faults: Messages) -> None:
    for declared in _REQUIRED:
        if not figures.all_have(declared.name):
            lacking, remedy = ~figures.has(declared.name), ""
            if declared.name == "price_elasticity":
                lacking &= figures.has("demand_scale") | ~_keeps_todays_price(figures)
                remedy = " To plan at today's price without it, set Max price change to 0."
            faults.error(lacking, "missing_input", f"{declared.label} is missing; it has no default.{remedy}")

    if not figures.all_have("demand_scale"):
        derived = ~figures.has("demand_scale")
        for name in ("current_price", "current_demand"):
            faults.error(
                derived & ~figures.has(name),
                "missing_input",
                f"{INPUTS[name].label} is missing; give Current price and Current demand, or a Demand scale.",
            )
        faults.error(
            derived & np.isnan(todays_advertising(figures)),
            "missing_input",
            "Advertising elasticity is {gamma:.4g}, so the demand curve needs a Current advertising above 0. "
            "Give one, or set the elasticity to 0.",
            gamma=figures["advertising_elasticity"],
        )

    if not figures.all_have("cost_scale"):
        derived = ~figures.has("cost_scale")
        faults.error(
            derived & ~figures.has("current_unit_cost"),
            "missing_input",
            "Current unit cost is missing; give it or a Cost scale.",
        )
        on_curve = figures.has("current_price") & ~np.isnan(todays_advertising(figures))
        no_demand = figures.has("demand_scale") & ~figures.has("current_demand") & ~on_curve
        faults.error(
            derived & figures.has("current_unit_cost") & no_demand & (figures["cost_elasticity"] != 0),
            "missing_input",
            "Current demand is missing; with a Cost elasticity, it says at what volume Current unit cost holds.",
        )

    if "max_price_change" in figures:
        faults.error(
            figures.has("max_price_change") & ~figures.has("current_price"),
            "missing_input",
            "Current price is missing; Max price change is measured from it.",
        )


def _keeps_todays_price(figures: Figures) -> Mask:
    today, change = figures["current_price"], figures["max_price_change"]
    no_lower = figures["min_price"] >= today * (1 - TOUCHING)
    no_higher = figures["max_price"] <= today * (1 + TOUCHING)
    fixed: Mask = figures.held | (change == 0) | (no_lower & no_higher)
    return fixed


def _find_conflicts(figures: Figures, faults: Messages) -> None:
    if "prices_include_tax" in figures:
        faults.error(
            (figures["prices_include_tax"] == 1) & ~figures.has("tax_rate"),
            "missing_input",
            "Tax rate is missing, and the prices include the tax. Give it, such as 20%, or 0 for goods that bear none.",
        )
    if "price_breaks" in figures:
        faults.error(
            figures.has("price_breaks") & (figures["cost_elasticity"] > 0),
            "two_volume_discounts",
            "Price breaks and a Cost elasticity are two kinds of volume discount. Keep one: clear the breaks, or set "
            "Cost elasticity to 0.",
        )
        faults.error(
            np.count_nonzero(figures.lists["price_breaks"][:, :, 1] > 0, axis=1) > MOST_BREAKS,
            "too_many_breaks",
            f"There are more than {MOST_BREAKS} Price breaks. Keep those for the orders that you might place.",
        )


def _note_surprises(figures: Figures, model: Model, notes: Messages) -> None:
    if "price_breaks" in figures:
        costs = np.column_stack([model.cost_scale, model.price_breaks[:, :, 1]])
        notes.warn(
            np.count_nonzero(np.diff(costs) > 0, axis=1) > 0,
            "rising_price_break",
            "A price break costs more than a smaller order does. Check that Price breaks gives the cost of one unit.",
        )
    if "demand_scale" in figures and "current_demand" in figures:
        on_curve = model.demand(figures["current_price"], todays_advertising(figures))
        agree = np.abs(on_curve / figures["current_demand"] - 1) <= _AGREEMENT
        both = figures.has("demand_scale") & figures.has("current_demand")
        notes.warn(
            both & ~agree & ~np.isnan(on_curve),
            "scale_overrules",
            "Demand scale was used, not Current demand: it gives {curve:,.6g} a year at today's price, "
            "where Current demand is {today:,.6g}.",
            curve=on_curve,
            today=figures["current_demand"],
        )
    if "cost_scale" in figures and "current_unit_cost" in figures:
        on_curve = figures["current_unit_cost"] * figures["cost_scale"] / _cost_scale_today(figures, model)
        notes.warn(
            np.abs(on_curve / figures["current_unit_cost"] - 1) > _AGREEMENT,
            "scale_overrules",
            "Cost scale was used, not Current unit cost: it gives {curve:,.6g} at today's demand, "
            "where Current unit cost is {today:,.6g}.",
            curve=on_curve,
            today=figures["current_unit_cost"],
        )
    if "current_advertising" in figures and not figures.all_have("advertising_elasticity"):
        notes.warn(
            (figures["current_advertising"] > 0) & ~figures.has("advertising_elasticity"),
            "advertising_without_effect",
            "No Advertising elasticity is given, so today's advertising is taken to sell nothing.",
        )
