"""A slip in one line moves no order far without a warning that names the line, and sound files get no such warning."""

import pytest

from tests.cases.damage import Damage, clean_orders, could_be_seen, draw, unexplained
from xlinv.cli.reading import read_dataset
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.model.messages import Severity


@pytest.mark.slow
@pytest.mark.parametrize("damage", [*filter(could_be_seen, map(draw, range(40)))], ids=lambda d: "-".join(map(str, d)))
def test_a_damaged_line_moves_no_order_unnamed(damage):
    assert unexplained(damage) == []


def test_an_order_that_moves_unnamed_is_found():
    assert [name for name, *_ in unexplained(Damage("stock", 12, "Quantity", 0))] == ["Baby spinach 200 g"]


def test_the_clean_shop_is_not_told_to_check_anything():
    assert [name for name, row in clean_orders().items() if "Check " in row["Message"]] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("till", ""),
        ("till", "by_store=yes"),
        ("bakery_chain", "by_store=yes"),
        ("restaurant", ""),
        ("grocery_weeks", ""),
        ("online_grocer", ""),
        ("tuna", ""),
        ("cheese", "item=[RETAILER]"),
        ("orange_juice", "item=[brand]"),
    ],
)
def test_real_sales_are_seldom_doubted(corpus, name, settings):
    history = read_dataset(settings, {"history": corpus / "sales" / f"{name}.csv"}, {})[0].sales
    notes = build_panel(history).notes
    assert not notes.having("repeats", "renamed")
    assert (notes.severity(history.count) >= Severity.WARNING).mean() <= 1 / 50
