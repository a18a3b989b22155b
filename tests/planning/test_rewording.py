"""Logic reads a message's code and severity. So its sentence can be reworded, and nothing else changes."""

import re

import pytest

from tests.formulas.ranges import call
from tests.planning.items import doubtful_shop
from xlinv.model.messages import Messages

SETTINGS = "ordering_cost=2; interest_rate=8%; deterioration_rate=3; max_price_change=10%"
OUTPUTS = "status, severity, attention, attention_rank, price, cycle_days, profit, profit_gain, message"
ITEMS = [
    ["Item", "Price", "Unit cost", "Weekly demand", "Elasticity", "Min price", "Pack size", "Hue"],
    ["Sound", 3.0, 1.6, 400.0, 2.5, None, None, "red"],
    ["Unread", 3.0, "dear", 400.0, 2.5, None, None, None],
    ["Incomplete", 3.0, None, 400.0, 2.5, None, None, None],
    ["Conflicting", 3.0, 1.6, 400.0, 2.5, 5.0, None, None],
    ["Losing", 3.0, 4.0, 400.0, 2.5, None, None, None],
    ["Inelastic", 3.0, 1.6, 400.0, 0.7, None, None, None],
    ["Bulky", 3.0, 1.6, 40.0, 2.5, None, 500.0, None],
]


def results():
    items, history = doubtful_shop()
    fit = call("FIT", history, None, items).rows
    call("FIT", history[:30])  # Formulas remember the last fit, and with it its sentences.
    return [
        *(call(name, data, SETTINGS, OUTPUTS).rows for name in ("OPTIMIZE", "PORTFOLIO") for data in (ITEMS, fit)),
        call("PORTFOLIO", ITEMS, SETTINGS + "; max_total_space=900", OUTPUTS).rows,
        call("RISK", ITEMS, SETTINGS + "; draws=100", "status, severity, profit_p5, message").rows,
        call("DRIVERS", ITEMS, SETTINGS + "; outputs=status, severity, elasticity, message").rows,
        call("STOCK", ITEMS, SETTINGS + "; outputs=status, severity, stock, message").rows,
    ]


@pytest.mark.slow
def test_rewording_every_sentence_changes_no_status_number_or_mark(monkeypatch):
    before, say = results(), Messages.say

    def reworded(self, where, severity, code, text, /, **fields):
        say(self, where, severity, code, re.sub(r"\{.*?\}|([A-Za-z]+)", blah, text), **fields)

    def blah(word):
        return "blah" if word[1] else word[0]

    monkeypatch.setattr(Messages, "say", reworded)
    for old, new in zip(before, results(), strict=True):
        assert [row[:-1] for row in new] == [row[:-1] for row in old]
        assert any("blah blah" in row[-1] for row in new)
