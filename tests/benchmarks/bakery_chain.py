"""A bakery chain's forecasts one and two days ahead, beside a global LightGBM. The sales are in `$XLINV_CORPUS/sales`.

Both know the closures and promotions, and see no later sale. Each bakes the quantile that is best at a cost of 0.35.
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tests.benchmarks.measure import Row
from tests.demand.forecast_shops import history_with
from xlinv.demand.cleaning.build_panel import build_panel
from xlinv.demand.distributions import quantile
from xlinv.demand.forecasting.forecast import past_forecasts
from xlinv.demand.public_holidays import Region
from xlinv.model.names import in_stores

COST = 0.35
START = "2018-07-08"
REGION = Region("DE", "BW")
REFIT_DAYS = 56
"""Of the LightGBM."""


class Chain(NamedTuple):
    """Series by days."""

    units: np.ndarray
    promotion: np.ndarray
    closed: np.ndarray
    names: np.ndarray
    days: np.ndarray
    first: int
    """The first day that is forecast, by its place."""


def bakery(folder, start=START, end=None):
    import pandas as pd

    wide = pd.read_csv(folder / "bakery_chain.csv", parse_dates=["Date"]).pivot(index=["Store", "Item"], columns="Date")
    units, promotion, closed = (wide[name].loc[:, :end] for name in ("Units", "Promotion", "Closed"))
    days = np.array([day.toordinal() for day in units.columns])
    names = in_stores(*zip(*wide.index, strict=True))
    return Chain(
        units.to_numpy(float),
        promotion.to_numpy(float),
        closed.to_numpy(bool),
        names,
        days,
        units.columns.get_loc(start),
    )


def ours(chain, region):
    """The mean, p10, p90 and quantity to bake, each by origin, series and the two days."""
    history = history_with(chain.units, chain.days, controls={"Promotion": chain.promotion}, closed=chain.closed)
    panel = build_panel(replace(history, names=chain.names, region=region))
    found = []
    for each in past_forecasts(panel, origins(chain), 2):
        dispersion = each.dispersion[:, None] + each.mean * each.error**2
        found.append([each.mean, *each.interval(), quantile(1 - COST, each.mean, dispersion, each.by_weight[:, None])])
    return np.array(found).swapaxes(0, 1)


def lightgbm(chain):
    """The quantity to bake, by one quantile regression over all series on lags, the weekday and the holidays."""
    import lightgbm
    import pandas as pd

    units = pd.DataFrame(np.where(chain.closed, np.nan, chain.units).T)
    holidays = REGION.holidays(chain.days[0] - 2, chain.days[-1] + 2)
    number = {name: at + 1 for at, name in enumerate(sorted(set(holidays.values())))}
    of_day = [np.array([number.get(holidays.get(day + by), 0) for day in chain.days]) for by in (0, 1, 2, -1)]
    of_day += [
        chain.days % 7,
        chain.days % 365.25,
        np.isin(chain.days, list(REGION.holidays(*chain.days[[0, -1]], of_schools=True))),
    ]
    of_series = [
        np.unique([getattr(name, part) for name in chain.names], return_inverse=True)[1] for part in ("store", "item")
    ]
    baked = np.zeros((2, *units.shape))
    for ahead in (1, 2):
        scale = units.shift(ahead).rolling(28, min_periods=1).mean().ffill() + 1
        same_weekday = pd.concat([units.shift(7 * week) for week in range(1, 9)]).groupby(level=0)
        lags = [units.shift(lag) for lag in (ahead, ahead + 1, ahead + 2, 7, 14, 364)]
        lags += [same_weekday.mean(), same_weekday.median(), units.shift(ahead).rolling(7, min_periods=1).mean()]
        known = [chain.promotion.T, np.roll(chain.promotion.T, 7, axis=0), np.roll(chain.closed.T, -1, axis=0)]
        columns = [*(lag / scale for lag in lags), scale, *known, *(each[:, None] for each in of_day), *of_series]
        features, target = np.stack(np.broadcast_arrays(*map(np.asarray, columns)), axis=2), (units / scale).to_numpy()
        for start in range(chain.first, chain.days.size, REFIT_DAYS):
            seen = ~np.isnan(target) & (np.arange(chain.days.size) <= start - ahead)[:, None]
            data = lightgbm.Dataset(features[seen], target[seen], weight=scale.to_numpy()[seen])
            settings = {
                "objective": "quantile",
                "alpha": 1 - COST,
                "learning_rate": 0.08,
                "num_threads": 1,
                "verbose": -1,
            }
            coming = features[start : start + REFIT_DAYS]
            shares = lightgbm.train(settings, data, 250).predict(coming.reshape(-1, coming.shape[2]))
            baked[ahead - 1, start : start + REFIT_DAYS] = (
                shares.reshape(coming.shape[:2]) * scale[start : start + REFIT_DAYS]
            )
    return np.array([baked[[0, 1], [origin, origin + 1]].T for origin in origins(chain)]).round()


def origins(chain):
    return range(chain.first, chain.days.size - 1)


def ahead(chain, values):
    """By origin, series and the two days."""
    return np.array([np.broadcast_to(values, chain.units.shape)[:, at : at + 2] for at in origins(chain)])


def profit(chain, baked):
    """As a share of what knowing the sales would earn."""
    sold, is_open = ahead(chain, chain.units), ahead(chain, ~chain.closed)
    return (np.minimum(baked, sold) - COST * baked)[is_open].sum() / ((1 - COST) * sold[is_open].sum())


def scores(chain, mean, low, high, baked):
    """The profit; the error on holidays and eves, and the share of them in the range; the same of the other days."""
    holidays = np.array(list(REGION.holidays(chain.days[0], chain.days[-1] + 1)))
    sold, is_special = ahead(chain, chain.units), np.isin(chain.days, [holidays, holidays - 1])
    found = [profit(chain, baked)]
    for days in (is_special, ~is_special):
        where = ahead(chain, days & ~chain.closed)
        found += [np.abs(mean - sold)[where].sum() / sold[where].sum(), ((low <= sold) & (sold <= high))[where].mean()]
    return found


def accuracy():
    if "XLINV_CORPUS" not in os.environ:
        yield Row("A bakery chain's holidays", "not run: XLINV_CORPUS is not set", "", "")
        return
    chain = bakery(Path(os.environ["XLINV_CORPUS"]) / "sales")
    earned, special, held, ordinary, _ = scores(chain, *ours(chain, REGION))
    _, special_without, _, ordinary_without, _ = scores(chain, *ours(chain, None))
    peer = f"LightGBM, {profit(chain, lightgbm(chain)):.1%}"
    yield Row("A bakery chain's share of perfect profit", f"{earned:.1%}", peer, "", "at least 86.6%", earned >= 0.866)
    for days, error, without, most in (
        ("holidays and eves", special, special_without, 0.8),
        ("other days", ordinary, ordinary_without, 1),
    ):
        yield Row(
            f"Its error on {days}",
            f"{error:.1%}",
            f"without a country, {without:.1%}",
            f"{error / without:.2f}×",
            f"at most {most}×",
            error <= most * without,
        )
    yield Row("Its holidays and eves in p10 to p90", f"{held:.1%}", "", "", "at least 70%", held >= 0.7)
