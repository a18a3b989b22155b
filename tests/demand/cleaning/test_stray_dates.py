import numpy as np
import pytest

from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.history import History
from xlinv.model.messages import Severity

START = 739_000


def read(days, lines_a_day=1, slips=()):
    """The last day that counts, and the warning, for one item whose rows at some places are off by some days."""
    day = np.repeat(np.array(days, dtype=float), lines_a_day) + START
    for row, off in slips:
        day[row] += off
    history = History(1, np.zeros(day.size, dtype=np.intp), np.ones(day.size), np.full(day.size, 20.0), day=day)
    panel = build_panel(history)
    warnings = [entry.text for entry in panel.notes if entry.severity is Severity.WARNING and "apart" in entry.text]
    return panel.days[panel.past - 1] - START, " ".join(warnings)


@pytest.mark.parametrize(
    ("lines_a_day", "slips", "last", "named"),
    [
        (1, [(3, 9862), (9, 9862)], 27, "rows 4, 10 are"),
        (1, [(3, 365), (19, 365)], 27, "rows 4, 20 are"),
        (1, [(3, -365), (9, 730)], 27, "rows 4, 10 are"),
        (1, [(27, 9)], 26, "row 28 is"),
        (5, [(139, 3)], 27, "row 140 is"),
        (5, [(7, 27)], 27, "row 8 is"),
        (5, [(row, 9862) for row in range(135, 140)], 26, "rows 136, 137, 138 and 2 more are"),
    ],
)
def test_mistyped_dates_are_named_and_do_not_move_today(lines_a_day, slips, last, named):
    found, warning = read(range(28), lines_a_day, slips)
    assert (found, named in warning) == (last, True)


@pytest.mark.parametrize(
    ("days", "lines_a_day"),
    [
        ([*range(60), 81], 5),  # the first day after three weeks' holiday
        ([*range(60), 81, 82], 1),
        ([*range(60), 63], 1),  # Easter
        ([*range(30), 365, 366], 5),  # a Christmas market
        ([day for day in range(57) if day % 7 < 5], 1),
        (range(0, 140, 7), 1),
    ],
)
def test_a_shop_that_opens_again_is_no_slip(days, lines_a_day):
    assert read(days, lines_a_day) == (days[-1], "")
