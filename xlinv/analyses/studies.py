"""The analyses that give an item many rows, each about its best plan."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from xlinv.analyses.findings import VERDICT, Findings
from xlinv.analyses.inputs.dataset import Dataset
from xlinv.model.arrays import Table
from xlinv.model.items import Items
from xlinv.model.outputs import DEFAULT_OUTPUTS
from xlinv.planning.optimize import best_plans
from xlinv.planning.studies import compare_methods, cycle_profile
from xlinv.planning.studies import drivers as ranking
from xlinv.planning.studies import sensitivity as varying
from xlinv.planning.studies.scenarios import by_auto
from xlinv.shelf_model import choice
from xlinv.tables.items.schemas import PLAN


def sensitivity(
    dataset: Dataset,
    parameters: Sequence[str] | None = None,
    changes: ArrayLike | None = None,
    outputs: Sequence[str] | None = None,
) -> Findings:
    items, shown = _items(dataset), DEFAULT_OUTPUTS if outputs is None else outputs
    table = varying.sensitivity(choice.best_plans, items, parameters, changes, shown)
    return Findings.of(table, verdicts=lambda: choice.best_plans(by_auto(items)).table(VERDICT), on_request=())


def compare(dataset: Dataset) -> Findings:
    items = _items(dataset)
    return _findings(compare_methods.compare(items), items)


def stock(dataset: Dataset, points: float | None = None) -> Findings:
    items = _items(dataset)
    return _findings(cycle_profile.stock(items, cycle_profile.DEFAULT_POINTS if points is None else points), items)


def payments(dataset: Dataset) -> Findings:
    items = _items(dataset)
    return _findings(cycle_profile.payments(items), items)


def drivers(dataset: Dataset, output: str | None = None) -> Findings:
    items = _items(dataset)
    return _findings(ranking.drivers(items, output or "profit"), items)


def _items(dataset: Dataset) -> Items:
    return choice.with_optional_inputs(dataset.read_items(PLAN).items)


def _findings(table: Table, items: Items) -> Findings:
    """An item's verdict is that of its plan as it stands, however many rows it has here."""
    return Findings.of(table, verdicts=lambda: best_plans(by_auto(items)).table(VERDICT))
