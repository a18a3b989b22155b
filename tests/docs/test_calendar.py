"""The example of docs/calendar.md."""

import numpy as np
import pytest

import xlinv
from tests.docs.pages import page, table


def test_each_row_does_what_the_page_says():
    calendar = {label: cells for label, *cells in zip(*table(page("calendar"), "| Date |"), strict=True)}
    days = np.arange("2026-01-05", "2026-03-30", dtype="datetime64[D]")
    units = np.where(days == np.datetime64("2026-02-14"), 200, 100)
    history = {"Date": days, "Item": ["Bun"] * 84, "Units": units, "Price": [2.5] * 84}
    result = xlinv.forecast(history, 9, calendar=calendar, price_elasticity=2)
    assert 170 < result.forecast[0] < 200  # One market is not believed in full.
    assert result.forecast[1:] == pytest.approx([130, 220, 100 * 0.8**-2, 0, 0, 0, 0, 100], rel=0.04)
    assert not result.warnings
