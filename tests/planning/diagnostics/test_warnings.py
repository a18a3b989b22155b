"""Plans that no shop could follow say so, and ordinary ones say nothing."""

import pytest

import xlinv
from tests.planning.items import BREAKS, SETTINGS, item, plan

WEEKLY = {"Days between orders": 7}
SLOW = {"Weekly demand": 0.3, "Price": 95, "Unit cost": 50}
KEEPS = {"deterioration_rate": 0}


@pytest.mark.parametrize(
    ("change", "settings", "words"),
    [
        ({}, {"ordering_cost": 6e-5}, "orders every 14 minutes. Add a Min cycle"),
        ({"Max order": 10}, {"ordering_cost": 1}, "hours. Raise the Max order"),
        (SLOW, {"ordering_cost": 2}, "units. For whole units, give a Pack size of 1."),
        (SLOW | {"Pack size": 6, "Min cycle": "7 days", "Max cycle": "7 days"}, {"ordering_cost": 2}, "of a pack"),
        ({"Weekly demand": 2}, KEEPS, "years. Check that demand and rates are per year, or add a Max cycle."),
        ({"MOQ": 30_000}, KEEPS, "years, because of the Min order."),
        ({"Pack size": 2000}, {}, "of each order spoils, because of the Pack size."),
        ({"Cycle step": "4 weeks"}, {}, "of each order spoils, because of the Cycle step."),
        ({"Price breaks": "2500: 1.1"}, {}, "of each order spoils, because of the Price breaks."),
        ({"Max price": 2}, {}, "a year less than today's. Today's plan breaks Max price."),
        ({"Price ending": 0.19}, {}, "a year less than today's. Today's plan breaks Price ending."),
        ({"Price": 0.9, "Unit cost": 0.1, "Price step": 0.9}, {}, "Keeping to the Price step costs"),
        ({"MOQ": 200, "Shelf life": "3 days"}, {}, "cut so that the Min order sells within the Shelf life"),
        ({"Max order": 150, "Min cycle": "7 days"}, {}, "raised so that the Max order lasts"),
        ({"Elasticity": 7}, {}, "times today's, and an elasticity seldom holds that far. A Max price change"),
        ({"Advertising": 0.001, "Advertising elasticity": 0.05}, {}, "A Max advertising would keep it closer"),
        ({"Unit cost": 18}, {"ordering_cost": 1}, "Check that both are for one unit"),
    ],
)
def test_a_plan_that_a_buyer_would_question_names_the_input_that_mends_it(change, settings, words):
    found = plan(WEEKLY, change, **settings)
    assert found.status == "optimal"
    assert words in found.message


@pytest.mark.parametrize(
    ("change", "settings"),
    [
        ({}, {}),
        (BREAKS | {"Pack size": 12, "Price step": 0.01, "Shelf life": "20 days"}, {}),
        ({"Cycle step": "6 hours"}, {"ordering_cost": 0.05}),
        (SLOW | {"Pack size": 1}, {"deterioration_rate": 0.1}),
        ({"Weekly demand": 2, "Shelf life": "3 years"}, KEEPS),
    ],
)
def test_a_plan_that_does_as_it_was_told_has_no_message(change, settings):
    assert plan(WEEKLY, change, **settings).message == ""


def test_a_long_message_is_cut_at_a_sentence_and_the_check_has_all_of_it():
    data = item(SLOW, {"Max price": 70, "Cross elasticity": 1, "VAT": "20%"})
    settings = SETTINGS | {"ordering_cost": 1e-4}
    message, whole = xlinv.optimize(data, **settings).message, xlinv.check(data, **settings).finding[-1]
    assert message.startswith("A tax is given")
    assert "The plan orders every" in message
    assert len(message) <= 300 < len(whole)
    assert message.endswith(". More in INV_CHECK.")
    assert whole.startswith(message.removesuffix("More in INV_CHECK."))
    assert xlinv.stock(data, **settings).message[0].endswith("More in INV_CHECK.")
