"""The analyses that give each item a plan."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from xlinv.analyses.dataset import Dataset
from xlinv.analyses.findings import VERDICT, Findings
from xlinv.analyses.prepare import PreparedItems, items_to_plan
from xlinv.model.arrays import Column, Index, Table
from xlinv.model.items import Items
from xlinv.model.names import has_stores, store_index, stores_of
from xlinv.model.outputs import OUTPUTS, PLAN_OUTPUTS, RISK_OUTPUTS
from xlinv.planning.diagnostics.exceptions import Review
from xlinv.planning.plans import Plans
from xlinv.shelf_model.choice import asks_for_the_shelf, best_plans, todays_plans, with_optional_inputs
from xlinv.tables.items.schemas import ASSORTMENT, PLAN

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
    return _reviewed(prepared, _plans_together(prepared.items))


def totals(dataset: Dataset) -> Findings:
    prepared = items_to_plan(dataset, ASSORTMENT)
    items, totals_of = prepared.items, _planners(prepared.items)[1]
    if items.names is None or not has_stores(items.names):
        table = totals_of(items)
    else:
        stores, tables = stores_of(items.names), []
        for rows in _stores(items):
            own = totals_of(items.take(rows))
            tables.append({"store": stores[np.full(own["measure"].size, rows[0])]} | own)
        table = {name: np.concatenate([own[name] for own in tables]) for name in tables[0]}
    # On the shelf, a spreadsheet remembers the simulations of the joint plan, and each item alone would need new ones.
    alone = items.without("delivery_fee").without("min_delivery_value")
    return Findings.of(
        table,
        verdicts=lambda: (_plans_together(items) if asks_for_the_shelf(items) else best_plans(alone)).table(VERDICT),
        may_be_blank=("limit", "shadow_price", *["value"] * asks_for_the_shelf(items)),
        unlisted=prepared.unlisted,
    )


def _plans_together(items: Items) -> Plans:
    together = _planners(items)[0]
    if not has_stores(items.names):
        return together(items)
    return Plans.merged(items.count, [(rows, together(items.take(rows))) for rows in _stores(items)], items.names)


def _planners(items: Items) -> tuple[Callable[[Items], Plans], Callable[[Items], Table]]:
    """What gives the plans of items together, and their totals. Both are slow to import."""
    if asks_for_the_shelf(items):
        from xlinv.shelf_model import space_mapping

        return space_mapping.plans_together, space_mapping.totals
    from xlinv.assortment.report import items as rows
    from xlinv.assortment.report import totals as sums

    return rows.plans_together, sums.totals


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
