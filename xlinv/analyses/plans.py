"""The analyses that give each item a plan."""

from collections.abc import Callable, Iterable, Sequence

from xlinv.analyses.dataset import Dataset
from xlinv.analyses.findings import VERDICT, Findings
from xlinv.analyses.prepare import PreparedItems, items_to_plan
from xlinv.model.arrays import Column
from xlinv.model.outputs import OUTPUTS, PLAN_OUTPUTS, RISK_OUTPUTS
from xlinv.planning.diagnostics.exceptions import Review
from xlinv.planning.optimize import best_plans, todays_plans
from xlinv.tables.items.schemas import ASSORTMENT, PLAN


def optimize(dataset: Dataset) -> Findings:
    prepared = items_to_plan(dataset, PLAN)
    return _findings(prepared, PLAN_OUTPUTS, Review(prepared.items, best_plans(prepared.items)).column)


def evaluate(dataset: Dataset) -> Findings:
    prepared = items_to_plan(dataset, PLAN)
    return _findings(prepared, OUTPUTS, todays_plans(prepared.items).column)


def risk(dataset: Dataset) -> Findings:
    from xlinv.planning.studies.risk import plans_at_risk

    prepared = items_to_plan(dataset, PLAN)
    return _findings(prepared, RISK_OUTPUTS, plans_at_risk(prepared.items).column)


def portfolio(dataset: Dataset) -> Findings:
    from xlinv.assortment.report.items import plans_together

    prepared = items_to_plan(dataset, ASSORTMENT)
    return _findings(prepared, PLAN_OUTPUTS, Review(prepared.items, plans_together(prepared.items)).column)


def totals(dataset: Dataset) -> Findings:
    from xlinv.assortment.report.totals import totals

    prepared = items_to_plan(dataset, ASSORTMENT)
    return Findings.of(
        totals(prepared.items),
        verdicts=lambda: best_plans(prepared.items.only(PLAN.inputs)).table(VERDICT),
        may_be_blank=("limit", "shadow_price"),
        unlisted=prepared.unlisted,
    )


def _findings(
    prepared: PreparedItems, outputs: Iterable[str], column: Callable[[str, Sequence[str]], Column]
) -> Findings:
    names = [name for name in outputs if name != "item" or prepared.items.names is not None]
    return Findings(names, column, unlisted=prepared.unlisted)
