"""The formulas that order day by day. Each gives an item one row, beside its data."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from xlinv.analyses.dataset import Dataset, dataset_of
from xlinv.analyses.prepare import PreparedItems, items_to_order
from xlinv.analyses.views import read_view
from xlinv.formulas.arguments import given_table
from xlinv.formulas.declaration import Answer
from xlinv.model.arrays import Table
from xlinv.ordering import backtest as backtesting
from xlinv.ordering import order as ordering
from xlinv.ordering import outputs as declared
from xlinv.ordering import simulate as simulating
from xlinv.tables.text.values import Rows


class ShopResult(NamedTuple):
    """One of the three results, as every way in needs it."""

    work: Callable[[Dataset], tuple[PreparedItems, Table]]
    outputs: Mapping[str, object]
    by_default: tuple[str, ...]


def _order(dataset: Dataset) -> tuple[PreparedItems, Table]:
    shop = items_to_order(dataset)
    return shop, ordering.order(shop.items, shop.panel, shop.lots)


def _simulate(dataset: Dataset) -> tuple[PreparedItems, Table]:
    shop = items_to_order(dataset)
    return shop, simulating.simulate(shop.items, shop.panel)


def _backtest(dataset: Dataset) -> tuple[PreparedItems, Table]:
    shop = items_to_order(dataset, in_the_past=True)
    assert shop.panel is not None
    return shop, backtesting.backtest(shop.items, shop.panel)


SHOP_RESULTS = {
    "order": ShopResult(_order, declared.ORDER_OUTPUTS, declared.DEFAULT_ORDER_OUTPUTS),
    "simulate": ShopResult(_simulate, declared.SIMULATE_OUTPUTS, declared.DEFAULT_SIMULATE_OUTPUTS),
    "backtest": ShopResult(_backtest, declared.BACKTEST_OUTPUTS, declared.DEFAULT_BACKTEST_OUTPUTS),
}


def order(
    data: Rows | None = None,
    history: Rows | None = None,
    stock: Rows | None = None,
    settings: Rows | None = None,
    outputs: Rows | None = None,
) -> Answer:
    return _answer(SHOP_RESULTS["order"], data, history, stock, settings, outputs)


def simulate(
    data: Rows | None = None, history: Rows | None = None, settings: Rows | None = None, outputs: Rows | None = None
) -> Answer:
    return _answer(SHOP_RESULTS["simulate"], data, history, None, settings, outputs)


def backtest(
    data: Rows | None = None, history: Rows | None = None, settings: Rows | None = None, outputs: Rows | None = None
) -> Answer:
    return _answer(SHOP_RESULTS["backtest"], data, history, None, settings, outputs)


def _answer(
    result: ShopResult,
    data: Rows | None,
    history: Rows | None,
    stock: Rows | None,
    settings: Rows | None,
    outputs: Rows | None,
) -> Answer:
    view = read_view(outputs, result.outputs, result.by_default)
    dataset = dataset_of(settings, data or (), given_table(history, "history"), given_table(stock, "stock"))
    _, table = result.work(dataset)
    assert dataset.items is not None
    assert dataset.items.layout is not None
    return view.beside(table, dataset.items.layout, len(data or ()))
