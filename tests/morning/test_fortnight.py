"""Fourteen mornings in a row by the two commands, in a shop that knows its true shelf."""

from datetime import date, timedelta

import pytest

from tests.morning.shop import KITCHEN, Shop, restaurant_demand, table

MISSED, SHORT, OVERRULED = 4, 7, 9


def fortnight(shop, item):
    """Nobody orders on one morning, `item` comes short on another, and on a third the manager overrules its order."""
    start, exports, arriving = shop.today, [], {name: 2 * units for name, units in shop.demand[shop.today].items()}
    for name, units in arriving.items():
        shop.add_movement(shop.today, name, "delivered", units)
    for number in range(14):
        if number == SHORT:
            assert arriving[item] > 5
            arriving[item] -= 5
            shop.add_movement(shop.today, item, "delivered", arriving[item])
        shop.receive(arriving)
        arriving = {}
        if number != MISSED:
            assert shop.run("morning", *exports) == 0
            today = {row["Item"]: row for row in table(shop.book, "Today", 4)}
            assert {name: row["In stock"] for name, row in today.items()} == shop.on_hand()
            assert all(row["Count"] is None and row["Final quantity"] is None for row in today.values())
            wanted = {name: row["Advised"] for name, row in today.items() if row["Advised"]}
            if number == OVERRULED:
                wanted[item] = today[item]["Advised"] + 100
                shop.type(**{f"Today_D{shop.row_of(item)}": wanted[item]})
            assert shop.run("confirm") == 0
            arriving = shop.ordered()
            assert arriving == wanted
            exports = []
        shop.trade()
        exports.append(shop.export(shop.today - timedelta(1)))
    assert shop.run("morning", *exports) == 0

    kept = [[row[label] for label in ("Date", "Item", "Units sold", "Price")] for row in table(shop.book, "Sales")]
    assert kept == shop.sales(*shop.sold)
    days = {row["Date"] for row in table(shop.book, "Stock") if row["Movement"] == "ordered"}
    assert days == {start + timedelta(number) for number in range(14) if number != MISSED}
    assert table(shop.book, "Review", 4)[0]["Waste at cost"] is None  # That week was before the books began.
    (review,) = (row for row in table(shop.book, "Review", 4) if row["Week"] == "In all")
    waste = sum(units * shop.facts[name]["Unit cost"] for name, units in shop.wasted.items())
    assert review["Waste at cost"] == pytest.approx(waste)
    assert (review["Yours better"], review["Yours worse"]) == (0, 1)
    met, asked = (
        sum(sum(each[day].values()) for day in shop.sold if day >= start) for each in (shop.sold, shop.demand)
    )
    return met / asked


@pytest.mark.slow
def test_fourteen_mornings_of_a_real_restaurant(corpus, tmp_path):
    shop = Shop(tmp_path, restaurant_demand(corpus), KITCHEN, date(2014, 10, 6))
    assert fortnight(shop, "koefte") > 0.85  # The missed morning alone leaves a day without a delivery.
