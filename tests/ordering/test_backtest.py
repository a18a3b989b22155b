import csv
from datetime import date

import numpy as np
import pytest

from tests.ordering.shops import BREAD, MONDAY, backtested, items_of, series_from
from xlinv.ordering.backtest import backtest, replay
from xlinv.ordering.demand_input import demand_input
from xlinv.ordering.outputs import BACKTEST_OUTPUTS
from xlinv.ordering.validation import validated_inputs
from xlinv.ordering.verdicts import Verdicts

WEEK = np.array([12, 12, 16, 16, 24, 36, 24])


def sales(days=112, seed=0):
    return np.random.default_rng(seed).negative_binomial(np.resize(WEEK, days), 0.5).astype(float)


@pytest.mark.slow
@pytest.mark.parametrize(("life", "cost", "least"), [("1 day", 0.35, 0.80), ("3 days", 0.6, 0.91)])
def test_a_restaurants_share_of_perfect_profit(corpus, life, cost, least):
    rows = list(csv.reader((corpus / "sales" / "restaurant.csv").read_text(encoding="utf-8").splitlines()))[1:]
    figures = np.array([row[2:] for row in rows], dtype=float).T
    ends = date.fromisoformat(rows[-1][0]).toordinal() - MONDAY
    history = series_from(figures[1:], ends, closed=np.tile(figures[0] == 1, 7))
    found = backtest(items_of(price=[1] * 7, unit_cost=cost, shelf_life=life, lead_time="1 day", days=112), history)
    assert found["perfect_profit"].sum() == pytest.approx(figures[1:, -112:].sum() * (1 - cost))
    assert found["profit"].sum() >= least * found["perfect_profit"].sum()
    assert found["profit"].sum() > found["habit_profit"].sum()


def test_a_later_days_sales_change_no_earlier_order():
    def orders(units):
        history, items = series_from(units), items_of(BREAD)
        with np.errstate(all="ignore"):
            inputs = validated_inputs(items, demand_input(items, history, 1), Verdicts(items))
            days = replay(inputs, history, np.array([90]))
            return np.array([(day.policy.ordered.item(), day.habit.ordered.item()) for day in days])

    changed = sales()
    changed[104:] = 60.5
    before, after = orders(sales()), orders(changed)
    assert (before[:15] == after[:15]).all()
    assert before[15, 0] != after[15, 0]


def test_the_habit_orders_the_mean_of_four_such_weekdays():
    units = sales()
    found = backtested(series_from(units), shelf_life="1 day", days=21)
    ordered = np.ceil([units[day - 28 : day : 7].mean() for day in range(91, 112)])
    sold = np.minimum(ordered, units[91:]).sum()
    assert found.habit_profit == pytest.approx(sold - 0.5 * ordered.sum())
    assert found.habit_fill_rate == pytest.approx(sold / units[91:].sum())
    assert found.habit_waste_share == pytest.approx(1 - sold / ordered.sum())
    assert found.perfect_profit == pytest.approx(0.5 * units[91:].sum())
    assert "Past sales are taken for demand" in found.message
    assert list(found) == list(BACKTEST_OUTPUTS)[1:]


def test_stock_at_either_end_counts_at_cost():
    found = backtested(series_from(np.full(70, 20)), shelf_life=None, pack_size=500, lead_time="3 days", days=14)
    assert found.profit == pytest.approx(found.perfect_profit)


def test_a_short_history_counts_the_days_that_it_can():
    found = backtested(series_from(sales(28)))
    assert (found.status, found.days) == ("evaluated", 13)
    assert "Only 13 of the 56 days" in found.message


@pytest.mark.slow
def test_a_new_item_changes_nothing_for_an_old_one():
    units = np.array([sales(), np.where(np.arange(112) < 85, np.nan, sales(seed=1))])
    together = backtest(items_of(BREAD, BREAD, days=21), series_from(units))
    assert together["days"].tolist() == [21, 12]
    assert together["habit_profit"][0] == backtested(series_from(units[0]), days=21).habit_profit


@pytest.mark.parametrize(
    ("history", "words"), [(series_from(sales(10)), "too short"), (series_from(sales(), -7, 7), "daily sales")]
)
def test_a_history_that_cannot_be_replayed_says_why(history, words):
    found = backtested(history)
    assert found.status == "invalid"
    assert words in found.message
