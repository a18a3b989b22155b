"""The tables of one call, as a shop has them. Each item sells exactly 10 a day, until Tuesday 11 March 2025."""

from datetime import date, timedelta

import pytest

import xlinv
from tests.formulas.ranges import call, records
from xlinv.tables.schemas.declared import SETTING_LABELS

DAYS = [date(2025, 3, 11) - timedelta(days=back) for back in range(41, -1, -1)]
SALES = [["Date", "Item", "Units", "Price"], *([day, name, 10, 2.4] for name in ("Loaf", "Bun") for day in DAYS)]
ITEMS = [["Item", "Unit cost", "Shelf life (days)"], ["Loaf", 1, 3], ["Bun", 1, 3]]


def orders(items=ITEMS, sales=SALES, stock=None, settings=None):
    return records(call("ORDER", items, sales, stock, settings, "item, status, order_date, on_hand, message"))


def columns(rows):
    return {label: [row[at] for row in rows[1:]] for at, label in enumerate(rows[0])}


def test_every_setting_is_known_by_its_own_name():
    assert [SETTING_LABELS.match(name).input.name for name in SETTING_LABELS.inputs] == list(SETTING_LABELS.inputs)


@pytest.mark.parametrize(
    "settings",
    ["order_date=2025-03-13", "order_date=13/03/2025; date_order=dmy", [["Order date", date(2025, 3, 13)]]],
)
def test_the_order_date_is_not_the_date_order(settings):
    assert orders(settings=settings)[0]["Order date"] == date(2025, 3, 13)


def test_the_order_date_in_python():
    found = xlinv.order(columns(ITEMS), columns(SALES), order_date=date(2025, 3, 13))
    assert found.delivery_date.tolist() == [date(2025, 3, 13)] * 2
    alone = xlinv.order(price=2, unit_cost=1, demand="10 per day", order_date="2025-03-13")
    assert alone.delivery_date == date(2025, 3, 13)
