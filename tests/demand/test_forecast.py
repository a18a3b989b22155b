import numpy as np

from xlinv.demand.forecast import forecast, past_forecasts
from xlinv.demand.series import Series


def test_a_steady_item_goes_on_as_it_was():
    units, no = np.full((1, 28), 5.0), np.zeros((1, 28), dtype=bool)
    series = Series(None, 739_000.0 + np.arange(28), 1, 28, units, units * np.nan, no, no, no[:, 0])
    assert np.allclose(forecast(series, 3).mean, 5)
    assert [found.first_day for found in past_forecasts(series, [20, 21], 3)] == [739_020, 739_021]
