"""The formulas that order day by day. Each gives an item one row, beside its data."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from xlinv.analyses.dataset import Call, call_of
from xlinv.analyses.prepare import Listed, items_to_order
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

    work: Callable[[Call], tuple[Listed, Table]]
    outputs: Mapping[str, object]
    by_default: tuple[str, ...]


def _order(call: Call) -> tuple[Listed, Table]:
    shop = items_to_order(call)
    return shop, ordering.order(shop.items, shop.series, shop.lots)


def _simulate(call: Call) -> tuple[Listed, Table]:
    shop = items_to_order(call)
    return shop, simulating.simulate(shop.items, shop.series)


def _backtest(call: Call) -> tuple[Listed, Table]:
    shop = items_to_order(call, in_the_past=True)
    assert shop.series is not None
    return shop, backtesting.backtest(shop.items, shop.series)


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
    call = call_of(settings, data or (), given_table(history, "history"), given_table(stock, "stock"))
    _, table = result.work(call)
    assert call.items is not None
    assert call.items.layout is not None
    return view.beside(table, call.items.layout, len(data or ()))
