from datetime import datetime, timedelta
from random import Random

import pytest

from xlinv.analyses.inputs.dataset import dataset_of
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.morning.daily_totals import daily_totals

ITEMS = [["Item", "Price per kg", "Unit cost"], ["Cake", 4.0, 1.0]]


def totals_of(sales):
    found = daily_totals(dataset_of(None, ITEMS, sales))
    return [found.labels, *(list(row.values()) for row in found.rows)], found.warnings


def evening_markdowns(days):
    """Of twenty cakes, those that are left at five o'clock go at half price."""
    draw, lines = Random(2).randint, [["Date", "Item", "Qty", "Net sales"]]
    for day in range(days):
        opening, sold = datetime(2025, 1, 6, 8) + timedelta(day), draw(8, 19)
        lines += [[opening + timedelta(minutes=25 * at), "Cake", 1.0, 4.0] for at in range(sold)]
        lines += [[opening + timedelta(hours=9, minutes=at), "Cake", 1.0, 2.0] for at in range(20 - sold)]
    return lines


def test_the_totals_keep_the_full_price_of_an_item_that_is_marked_down():
    rows, _ = totals_of(evening_markdowns(70))
    panel = build_panel(dataset_of(None, history=rows).sales)
    assert len(rows) == 71
    assert panel.price.min() < 3
    assert panel.shelf_price == pytest.approx(4, rel=1e-5)


def test_a_day_that_has_only_begun_is_left_out():
    lines = evening_markdowns(15)
    rows, warnings = totals_of(lines[:-16])
    assert len(rows) == 15
    assert "end in the middle of 2025-01-20" in warnings[-1]


def test_the_totals_are_in_the_unit_of_the_list():
    rows, _ = totals_of([["Date", "Item", "Qty (g)", "Net sales"], ["2025-01-06", "Cake", 1500.0, 6.0]])
    assert rows[1][2:] == [1.5, 4.0]
