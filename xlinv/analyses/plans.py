"""The analyses that give each item a plan."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from xlinv.analyses.findings import VERDICT, Findings
from xlinv.analyses.inputs.dataset import Dataset
from xlinv.analyses.inputs.prepare import PreparedItems, items_to_plan
from xlinv.model.arrays import Column, Index
from xlinv.model.items import Items
from xlinv.model.names import has_stores, store_index, stores_of
from xlinv.model.outputs import OUTPUTS, PLAN_OUTPUTS, RISK_OUTPUTS
from xlinv.planning.diagnostics.exceptions import Review
from xlinv.planning.plans import Plans
from xlinv.shelf_model.choice import asks_for_the_shelf, best_plans, todays_plans, with_optional_inputs
from xlinv.tables.items.schemas import ASSORTMENT, PLAN

if TYPE_CHECKING:
    from xlinv.assortment.report.joint_plan import JointPlan

_NOT_ON_THE_SHELF = ("reorder_point", "rounding_loss")
"""The outputs that only the steady model has."""


def optimize(dataset: Dataset) -> Findings:
    prepared = items_to_plan(dataset, PLAN)
    return _reviewed(prepared, best_plans(prepared.items))


def evaluate(dataset: Dataset) -> Findings:
    prepared = items_to_plan(dataset, PLAN)
    return _findings(prepared, OUTPUTS, todays_plans(prepared.items).column)


def risk(dataset: Dataset) -> Findings:
    from xlinv.planning.studies.risk import plans_at_risk

    prepared = items_to_plan(dataset, PLAN)
    return _findings(prepared, RISK_OUTPUTS, plans_at_risk(with_optional_inputs(prepared.items)).column)


def portfolio(dataset: Dataset) -> Findings:
    prepared = items_to_plan(dataset, ASSORTMENT)
    return _reviewed(prepared, _merged(prepared.items, _joint_plans(prepared.items)))


def totals(dataset: Dataset) -> Findings:
    prepared = items_to_plan(dataset, ASSORTMENT)
    items, joint = prepared.items, _joint_plans(prepared.items)
    tables = [plan.totals() for _, plan in joint]
    if items.names is not None and has_stores(items.names):
        stores = stores_of(items.names)
        for at, (rows, _) in enumerate(joint):
            tables[at] = {"store": stores[np.full(tables[at]["measure"].size, rows[0])]} | tables[at]
    return Findings.of(
        {name: np.concatenate([own[name] for own in tables]) for name in tables[0]},
        verdicts=cache(lambda: _merged(items, joint).table(VERDICT)),
        may_be_blank=("limit", "shadow_price", *["value"] * asks_for_the_shelf(items)),
        unlisted=prepared.unlisted,
    )


def _joint_plans(items: Items) -> list[tuple[Index, JointPlan]]:
    """Each store's rows and plan. Both models are slow to import."""
    if asks_for_the_shelf(items):
        from xlinv.shelf_model.space_mapping import joint_plan
    else:
        from xlinv.assortment.report.joint_plan import joint_plan

    if not has_stores(items.names):
        return [(np.arange(items.count), joint_plan(items))]
    return [(rows, joint_plan(items.take(rows))) for rows in _stores(items)]


def _merged(items: Items, joint: list[tuple[Index, JointPlan]]) -> Plans:
    plans = [(rows, plan.plans()) for rows, plan in joint]
    return Plans.merged(items.count, plans, items.names) if has_stores(items.names) else plans[0][1]


def _stores(items: Items) -> list[Index]:
    """The rows of each store. Shared limits, suppliers and rivals are within a store."""
    store = store_index(items.names, items.count)
    return [np.flatnonzero(store == number) for number in np.unique(store)]


def _reviewed(prepared: PreparedItems, plans: Plans) -> Findings:
    return _findings(prepared, PLAN_OUTPUTS, Review(prepared.items, plans).column)


def _findings(
    prepared: PreparedItems, outputs: Iterable[str], column: Callable[[str, Sequence[str]], Column]
) -> Findings:
    names = [name for name in outputs if name != "item" or prepared.items.names is not None]
    blank = ("attention_rank", *(_NOT_ON_THE_SHELF if asks_for_the_shelf(prepared.items) else ()))
    return Findings(names, column, may_be_blank=blank, unlisted=prepared.unlisted)
