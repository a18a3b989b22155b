import numpy as np

from tests.ordering.shops import BREAD, day, items_of, lots_of, ordered
from xlinv.model.messages import Messages
from xlinv.ordering.order import order

DOUBTFUL = [
    {},
    {"shelf_life": 3},
    {"lead_time": 1},
    {"price": None},
    {"on_hand": -4},
    {"min_order": 30, "max_order": 9},
]


def test_rewording_every_message_changes_no_status_and_no_number(monkeypatch):
    def orders():
        items = items_of(*(BREAD | {"order_date": day(0)} | change for change in DOUBTFUL))
        return order(items, None, lots_of((0, 7, -1, np.nan)))

    before, say = orders(), Messages.say
    monkeypatch.setattr(Messages, "say", lambda self, *which, **_: say(self, *which[:3], "Reworded."))
    after = orders()
    assert before["status"].tolist() == ["order", "invalid", "invalid", "invalid", "order", "infeasible"]
    assert all(message.startswith("Reworded.") for message in after.pop("message"))
    for name, column in after.items():
        np.testing.assert_array_equal(column, before[name], err_msg=name)


def test_a_barcode_as_stock_is_a_warning_that_is_shown_first():
    found = ordered(on_hand=4006381333931)
    assert found.severity == "warning"
    assert found.message.startswith("Check the stock: 4,006,381,333,931")
