"""Small shops that follow the orders. The benchmark `closed-loop` runs the full ones for a year."""

from dataclasses import replace

import pytest

from tests.ordering.closed_loop import Shop, follow

pytestmark = pytest.mark.slow

BAKERY = Shop(life=1, unit_cost=0.6, items=6, history=56)


@pytest.mark.parametrize("shop", [BAKERY, replace(BAKERY, life=3, lost_a_day=0.01)], ids=["1 day", "3 days"])
def test_a_shop_told_only_its_books_earns_what_it_does_when_told_the_truth(shop):
    by_books, by_truth = (follow(shop, 28, told)[0].sum() for told in ("books", "truth"))
    assert by_books >= 0.99 * by_truth


def test_after_capped_sales_the_books_find_the_right_orders_and_sales_alone_do_not():
    capped = replace(BAKERY, cap=0.8)
    right, by_books, by_sales = (
        follow(shop, 21, told)[3][-7:].sum() for shop, told in ((BAKERY, "truth"), (capped, "books"), (capped, "sales"))
    )
    assert by_books == pytest.approx(right, rel=0.07)
    assert by_sales < 0.85 * right
