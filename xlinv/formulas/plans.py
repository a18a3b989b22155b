"""The formulas that give each item one row, and so keep the shape of their data."""

from collections.abc import Callable, Mapping, Sequence

from xlinv.analyses.views import read_view
from xlinv.formulas.declaration import Answer
from xlinv.model.arrays import Table
from xlinv.model.items import Items
from xlinv.model.outputs import DEFAULT_OUTPUTS, DEFAULT_RISK_OUTPUTS, OUTPUTS, RISK_OUTPUTS
from xlinv.planning import optimize as optimum
from xlinv.planning.diagnostics.exceptions import PLAN_OUTPUTS, Review
from xlinv.tables.items.ranges import read_range
from xlinv.tables.items.schemas import ASSORTMENT, PLAN
from xlinv.tables.items.settings import read_settings
from xlinv.tables.layout.schema import Schema
from xlinv.tables.text.values import Rows
from xlinv.tables.text.writing import blank_where_missing, table_rows


def optimize(data: Rows | None = None, settings: Rows | None = None, outputs: Rows | None = None) -> Answer:
    return _answer(lambda items, shown: Review(items, optimum.best_plans(items)).table(shown), data, settings, outputs)


def evaluate(data: Rows | None = None, settings: Rows | None = None, outputs: Rows | None = None) -> Answer:
    return _answer(optimum.evaluate, data, settings, outputs, PLAN, OUTPUTS)


def risk(data: Rows | None = None, settings: Rows | None = None, outputs: Rows | None = None) -> Answer:
    from xlinv.planning.studies.risk import risk

    return _answer(risk, data, settings, outputs, PLAN, RISK_OUTPUTS, DEFAULT_RISK_OUTPUTS)


def portfolio(data: Rows | None = None, settings: Rows | None = None, outputs: Rows | None = None) -> Answer:
    from xlinv.assortment.portfolio import plans_together

    return _answer(
        lambda items, shown: Review(items, plans_together(items)).table(shown), data, settings, outputs, ASSORTMENT
    )


def totals(data: Rows | None = None, settings: Rows | None = None) -> Answer:
    from xlinv.assortment.portfolio import totals

    items = read_range(data, read_settings(settings), ASSORTMENT).items
    rows = table_rows(blank_where_missing(totals(items), "limit", "shadow_price"))
    return Answer(rows, invalid_items=int(items.faults.mask(items.count).sum()))


def _answer(
    analyse: Callable[[Items, Sequence[str]], Table],
    data: Rows | None,
    settings: Rows | None,
    outputs: Rows | None,
    schema: Schema = PLAN,
    known: Mapping[str, object] = PLAN_OUTPUTS,
    by_default: Sequence[str] = DEFAULT_OUTPUTS,
) -> Answer:
    read = read_range(data, read_settings(settings), schema)
    view = read_view(outputs, known, by_default)
    return view.beside(analyse(read.items, view.needed), read.layout, len(data or ()))
