"""The totals of a joint plan, and what each shared limit costs."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from xlinv.assortment import geometric_program
from xlinv.assortment.inputs import SHARED_LIMITS
from xlinv.assortment.joint_replenishment.base_interval import delivery_values
from xlinv.assortment.lagrangian.iterate import ROUNDING_ERROR
from xlinv.assortment.optimize import Joint, Together
from xlinv.assortment.problem import BASKET, REVENUE, as_given, scheduled_table, usage_of
from xlinv.assortment.problem_builder import rivals_of, task_of
from xlinv.assortment.report.baselines import really_earned
from xlinv.assortment.report.infeasibility import conflict_in_brief, nearest_value, why_not_kept
from xlinv.assortment.single_item import plan_alone
from xlinv.model.arrays import Floats, Index, Mask, Table
from xlinv.model.costs import cost_table
from xlinv.model.names import short
from xlinv.model.outputs import DAYS_PER_YEAR, Status
from xlinv.model.problem import Decisions
from xlinv.wording import brief, counted, listed

_LEFT_OUT = (Status.INVALID, Status.INFEASIBLE, Status.UNBOUNDED, Status.UNPROFITABLE)
_NAMES_IN_A_MESSAGE = 190
"""The characters of a message that names may take, which leaves room for its sentence."""
_ON_LIMIT = 1e-7
"""Totals within this share of each other are shown as equal. The dual method aims just inside a limit."""
_NEGLIGIBLE_GAP = 1e-6
"""A gap to the upper bound, as a share of profit, below which the plan is called the best."""
_AGREEMENT = 0.01
"""The share by which the dual of `gp` may differ from a shadow price and still agree."""
_LOOSENED = (
    "{step} more {units} of space",
    "{step} more in stock",
    "{step} more on advertising, once paid for,",
    "Allowing {step} more of waste",
    "Letting prices rise {step} percentage {points} more",
    "Asking for {step} less revenue",
)
"""How each of the `SHARED_LIMITS` is loosened, in words."""
_SMALL_CHANGE = 0.02
"""A shadow price holds for a small change, so it is quoted for a round number near this share of the limit."""


class Row(NamedTuple):
    measure: str
    value: float = np.nan
    limit: float = np.nan
    shadow_price: float = np.nan
    message: str = ""


@np.errstate(all="ignore")
def totals_of(together: Together) -> Table:
    return as_table(_without_a_plan(together) if together.conflict is not None else _of_the_plan(together))


def as_table(rows: list[Row]) -> Table:
    measure, value, limit, shadow_price, message = zip(*rows, strict=True)
    return {
        "measure": np.array(measure, dtype=object),
        "value": np.array(value, dtype=np.float64),
        "limit": np.array(limit, dtype=np.float64),
        "shadow_price": np.array(shadow_price, dtype=np.float64),
        "message": np.array([brief(text.strip()) for text in message], dtype=object),
    }


def _measure(limit: int) -> str:
    return SHARED_LIMITS[limit].name.partition("_")[2]


def _without_a_plan(together: Together) -> list[Row]:
    limits, conflict = together.couplings.limits, together.conflict
    assert conflict is not None
    rows = [Row("profit", message=f"The plan is infeasible. {conflict_in_brief(limits, conflict)}")]
    rows += [Row("profit_alone"), Row("gap")]
    for limit, given in enumerate(limits):
        if limit in conflict.nearest:
            why = f"This limit is infeasible. {why_not_kept(limits, conflict, limit)}"
            rows.append(Row(_measure(limit), nearest_value(limit, conflict.nearest[limit]), given, message=why))
        else:
            rows.append(Row(_measure(limit), limit=given))
    return rows


class Sums(NamedTuple):
    """By item; 0 for one that has no plan."""

    planned: Mask
    profit: Floats
    usage: Floats
    """Of each shared limit. That of the basket is NaN if today's is not known."""


def sums_of(together: Together) -> Sums:
    _, couplings, alone, joint, _ = together
    planned = alone.solution.status == Status.OPTIMAL
    if joint is not None:
        planned[joint.rows] = True
    sums, everyone = (
        Sums(planned, np.zeros(planned.size), np.zeros((planned.size, len(SHARED_LIMITS)))),
        planned.nonzero()[0],
    )
    if everyone.size:
        assortment = task_of(alone, couplings, rivals_of(alone.instance, couplings), everyone)[0].assortment
        table = cost_table(assortment.problem.model, alone.solution.plan.take(everyone))
        if joint is not None:
            best = joint.outcome.best
            for name, column in scheduled_table(best.assortment.shifted(best.market.log_factor), best.plan).items():
                table[name][np.searchsorted(everyone, joint.rows)] = column
        sums.profit[everyone], sums.usage[everyone] = table["profit"], usage_of(assortment, table)
        if not assortment.basket_weight.any():
            sums.usage[:, BASKET] = np.nan
    return sums


def _of_the_plan(together: Together) -> list[Row]:
    couplings, joint, sums = together.couplings, together.joint, sums_of(together)
    left_out = names_left_out(together, sums.planned)
    if not sums.planned.any():
        rows = [Row("profit", message=f"No item has a plan. {left_out}"), Row("profit_alone"), Row("gap")]
        return rows + [Row(_measure(limit), limit=given) for limit, given in enumerate(couplings.limits)]

    profit, usage = sums.profit.sum(), sums.usage.sum(axis=0)
    loss = "The items together lose money under these limits and fees. " if profit <= 0 else ""
    rows = [Row("profit", profit, message=loss + left_out)]
    if joint is None:
        rows += [Row("profit_alone", profit, message="Nothing ties the items, so these are the plans of INV_OPTIMIZE.")]
        rows += [Row("gap", 0, message="No plan earns more.")]
    else:
        uncoupled_profit = np.delete(sums.profit, joint.rows).sum()
        rows += [_profit_alone(together, joint, uncoupled_profit, profit), _gap(joint, profit)]
    shadow_prices = np.zeros(usage.size) if joint is None else joint.outcome.shadow_prices
    shared = [
        limit_row(limit, couplings.limits[limit], usage[limit], shadow_prices[limit]) for limit in range(usage.size)
    ]
    if joint is None:
        return rows + shared
    return rows + (_checked_by_gp(shared, joint) if joint.asks_for_gp else shared) + delivery_rows(together, joint)


def _checked_by_gp(shared: list[Row], joint: Joint) -> list[Row]:
    unrounded = joint.outcome.unrounded
    checked = geometric_program.check(unrounded, joint.budget)
    for limit in joint.budget.active:
        if isinstance(checked, str):
            verdict = checked
        else:
            sign = -1 if limit == REVENUE else 1
            dual, own = sign * checked.shadow_prices[limit], sign * unrounded.prices[limit] + 0
            agrees = abs(dual - own) <= _AGREEMENT * abs(own) + 1e-5 * joint.budget.unit[limit]
            stage = "" if unrounded is joint.outcome.best else " before rounding"
            verdict = f"The dual of gp is {dual if own or not agrees else 0:,.5g}{stage}, "
            verdict += "which agrees." if agrees else f"not {own:,.5g}: gp cuts eˣ off, which matters in long cycles."
        shared[limit] = shared[limit]._replace(message=f"{shared[limit].message} {verdict}")
    return shared


def _names(together: Together, rows: Index, room: int) -> str:
    """As many names as fit, and how many more there are."""
    given = together.items.names
    names = [
        (short(given[row]) if given is not None and given[row] is not None else "") or f"item {row + 1}"
        for row in rows[:room]
    ]
    fitting = max(1, int(np.searchsorted(np.cumsum([len(name) + 2 for name in names]), room)))
    return listed(names + [""] * (rows.size - len(names)), fitting)


def names_left_out(together: Together, planned: Mask) -> str:
    status, inactive = together.alone.solution.status, together.items.inactive
    sold = ~planned if inactive is None else ~planned & ~inactive
    kinds = {kind: rows for kind in _LEFT_OUT if (rows := (sold & (status == kind)).nonzero()[0]).size}
    room = _NAMES_IN_A_MESSAGE // max(len(kinds), 1) - 20
    parts = [f"{_names(together, rows, room)} ({kind.name.lower()})" for kind, rows in kinds.items()]
    if inactive is not None and inactive.any():
        parts.append(f"{counted(int(inactive.sum()), 'item')} no longer sold")
    return f"Left out of the totals: {'; '.join(parts)}." if parts else ""


def _profit_alone(together: Together, joint: Joint, uncoupled_profit: float, profit: float) -> Row:
    rows, task, budget = joint[:3]
    plan, has_plan = _plans_alone(together, rows)
    if not has_plan.all():
        names = _names(together, rows[~has_plan], _NAMES_IN_A_MESSAGE)
        return Row(
            "profit_alone", message=f"There is nothing to compare with, as INV_OPTIMIZE has no plan for {names}."
        )

    table = really_earned(task.assortment, plan)
    earned = uncoupled_profit + table["profit"].sum()
    promised = uncoupled_profit + cost_table(together.alone.instance.problem.model.take(rows), plan)["profit"].sum()
    said = [
        f"Planned alone, the items earn {amount(abs(earned - profit))} a year {'more' if earned > profit else 'less'}"
    ]
    if abs(earned - profit) <= _ON_LIMIT * abs(profit):
        said = ["Planned alone, the items earn as much"]
    excess = budget.excess(usage_of(task.assortment, table).sum(axis=0))
    broken = [declared.label for declared, over in zip(SHARED_LIMITS, excess, strict=True) if over > ROUNDING_ERROR]
    if _miss_a_minimum(together, rows, table):
        broken.append("Min delivery value")
    said.append(f", but break {listed(broken)}." if broken else ".")
    if (together.alone.solution.status[rows] != Status.OPTIMAL).any():
        said.append(" Items without an Ordering cost were given their Delivery fee as one.")
    elif abs(promised - earned) > _ON_LIMIT * abs(earned):
        said.append(f" INV_OPTIMIZE shows {amount(promised)}, as it leaves out delivery fees and rivals.")
    return Row("profit_alone", earned, message="".join(said))


def _plans_alone(together: Together, rows: Index) -> tuple[Decisions, Mask]:
    """An item without an ordering cost has no plan alone, so it is given its delivery fee as one."""
    instance, solution = together.alone[:2]
    plan, has_plan = solution.plan.take(rows), solution.status[rows] == Status.OPTIMAL
    lacking = (solution.status == Status.UNBOUNDED) & (together.couplings.fee > 0)
    if not lacking[rows].any():
        return plan, has_plan
    model = instance.problem.model._replace(ordering_cost=instance.problem.model.ordering_cost + together.couplings.fee)
    paying = plan_alone(
        instance._replace(problem=instance.problem._replace(model=model), solvable=lacking), lacking
    ).solution
    plan = Decisions._make(np.where(has_plan, *pair) for pair in zip(plan, paying.plan.take(rows), strict=True))
    return plan, has_plan | (paying.status[rows] == Status.OPTIMAL)


def _miss_a_minimum(together: Together, rows: Index, table: dict[str, Floats]) -> bool:
    """Whether any delivery is below its minimum, if only the items with the same cycle share one."""
    supplier, minimum = together.couplings.supplier[rows], together.couplings.minimum[rows]
    if not minimum.any():
        return False
    _, delivery = np.unique(np.column_stack([supplier, np.round(table["cycle_days"], 6)]), axis=0, return_inverse=True)
    value = np.bincount(delivery.ravel(), table["unit_cost"] * table["order_quantity"])[delivery.ravel()]
    return bool((value * (1 + _ON_LIMIT) < minimum).any())


def _gap(joint: Joint, profit: float) -> Row:
    best, bound = joint.outcome.best, joint.outcome.bound
    if np.isnan(bound):
        why = (
            "With rivals, profit can have several peaks, and no bound is known. "
            if best.assortment.rivals.number.max() >= 0
            else ""
        )
        return Row("gap", message=why + "This is the best plan found.")
    more = max(bound - best.profit.sum(), 0)
    gap = more / abs(profit)
    if gap < _NEGLIGIBLE_GAP:
        return Row("gap", gap, message="No plan earns more.")
    return Row("gap", gap, message=f"No other plan could add more than {amount(more)} a year ({100 * gap:.2g}%).")


def limit_row(limit: int, given: float, usage: float, shadow_price: float) -> Row:
    value = as_given(limit, usage)
    if np.isnan(given):
        return Row(_measure(limit), round(value, 14) if limit == BASKET else value)
    if abs(value - given) <= _ON_LIMIT * (1 if limit == BASKET else given):
        value = given
    if shadow_price <= 0:
        return Row(_measure(limit), value, given, 0, "This limit costs nothing: loosening it would earn no more.")
    per_unit = -shadow_price if limit == REVENUE else shadow_price
    uneven = "" if value == given else " That is on average, as the plans move in steps."
    return Row(_measure(limit), value, given, per_unit, _what_it_costs(limit, given, shadow_price) + uneven)


def delivery_rows(together: Together, joint: Joint) -> list[Row]:
    couplings, best = together.couplings, joint.outcome.best
    supplier, multiple = couplings.supplier[joint.rows], best.assortment.suppliers.multiple
    effective = best.assortment.shifted(best.market.log_factor)
    values = delivery_values(effective.problem.model, effective.suppliers._replace(number=supplier), best.plan)
    rows = []
    for number, first in zip(*np.unique(supplier, return_index=True), strict=True):
        if number < 0:
            continue
        row, interval = joint.rows[first], best.plan.cycle[first] / multiple[first]
        name = couplings.supplier_name[row] or (
            "" if supplier.max() == 0 else f"supplier of {_names(together, joint.rows[[first]], 50)}"
        )
        message = f"Its fees come to {amount(couplings.fee[row] / interval)} a year." if couplings.fee[row] else ""
        if couplings.minimum[row]:
            message += f" Its smallest delivery costs {amount(values[number])};"
            message += f" the minimum is {amount(couplings.minimum[row])}."
        rows.append(
            Row(f"days_between_deliveries: {name}".removesuffix(": "), interval * DAYS_PER_YEAR, message=message)
        )
    return rows


def amount(value: float) -> str:
    """Whole from 100 up, and else to three digits."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _what_it_costs(limit: int, given: float, shadow_price: float) -> str:
    """`shadow_price` is the profit from loosening the limit by one unit."""
    if limit == BASKET:
        step, gain = 1.0, shadow_price / 100
    else:
        step = 10.0 ** math.floor(math.log10(given * _SMALL_CHANGE)) if given > 0 else 1
        gain = shadow_price * step
    loosened = _LOOSENED[limit].format(step=f"{step:,.12g}", units="unit" if step == 1 else "units", points="point")
    return f"{loosened} would earn about {amount(gain)} a year."
