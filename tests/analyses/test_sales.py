from dataclasses import replace

import numpy as np
import pytest

from tests.demand.shops import history_of, simulated
from xlinv.analyses.sales import sales_table
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.elasticity.fit import fit, fit_in_full
from xlinv.demand.history import History


def test_each_day_has_its_units_and_its_reading():
    shop = simulated(40, items=5, weeks=20, elasticity=0)
    units, day = shop.units.astype(float), np.arange(140)
    units[0, :3] = units[0, 10] = units[0, 80:] = 0
    units[:, -2:] = np.nan
    table = sales_table(history_of(units, np.full(units.shape, 2.0), sold_out=day == 4))
    notes, shown = table["note"][:79], table["units"][:79]
    assert table["date"][[0, 78]].tolist() == np.array(["2024-01-03", "2024-03-21"], "datetime64[D]").tolist()
    starts = {0: "Not on offer: before", 2: "Sold out", 4: "Closed", 8: "Not on offer, it seems", 78: "No longer sold"}
    assert {at: notes[at][: len(start)] for at, start in starts.items()} == starts
    np.testing.assert_array_equal(shown, np.where(units[0, 2:81] > 0, units[0, 2:81], np.nan))
    assert table["note"][-2:].tolist() == ["Planned.", "Closed."]


@pytest.mark.parametrize(("spacing", "first"), [(None, 1), (1, 5), (7, 5), (365 / 12, 5)])
def test_periods_without_a_calendar_keep_their_numbers(spacing, first):
    day = None if spacing is None else np.round(spacing * np.arange(5, 11)) * 1.0
    history = History(1, np.zeros(6, np.intp), np.full(6, 2.0), np.full(6, 50.0), day=day, has_calendar=False)
    assert sales_table(history)["date"].tolist() == list(range(first, first + 6))


def test_what_a_message_has_no_room_for_is_in_the_notes():
    shop = simulated(20, items=1, growth=1, sold_out=0.3)
    shop.units[0, 100], shop.price[0, 200], shop.price[0, -4:] = 99_999, 200, 1
    history = replace(shop.history(), names=np.array(["Pears"], dtype=object))
    (message,), (whole,) = fit(history)["message"], fit_in_full(history, build_panel(history))["message"]
    notes = sales_table(history)["note"]
    assert len(message) <= 300 < len(whole)
    assert message.endswith("More in INV_SALES.")
    assert max(map(len, notes)) <= 300
    assert all(sentence in " ".join(notes) for sentence in whole.split(". "))
