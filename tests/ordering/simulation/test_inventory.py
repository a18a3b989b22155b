import numpy as np
import pytest

from tests.ordering.exact import demand_distribution
from tests.ordering.shops import BREAD, items_of
from xlinv.demand.distributions import stratified_sample
from xlinv.ordering.demand_input import demand_input
from xlinv.ordering.simulation.inventory import Shelf, Stock
from xlinv.ordering.validation import validated_inputs
from xlinv.ordering.verdicts import Verdicts


@pytest.mark.parametrize("seed", range(20))
def test_the_shelf_agrees_with_a_list_of_lots(seed):
    """Any lots, also those that outlast the shelf life or arrive out of turn, with and without decay."""
    random = np.random.default_rng(seed)
    life, lead, decay = random.integers(1, 7), random.integers(0, 5), seed % 2 * 0.1
    change = {"shelf_life": f"{life} days", "lead_time": f"{lead} days", "deterioration_rate": 365 * decay}
    items = items_of(BREAD | change)
    with np.errstate(all="ignore"):
        shop = validated_inputs(items, demand_input(items, None), Verdicts(items)).instance()
    arrival = random.integers(0, 6, 5) * (random.random(5) < 0.5)
    stock = Stock(np.zeros(5, dtype=int), random.uniform(1, 9, 5), arrival, arrival + random.integers(0, 12, 5))
    shelf = Shelf(shop, stock, 1, 1, 100, np.float64)
    lots = [list(lot) for lot in zip(stock.expiry, stock.arrival, stock.quantity, strict=True)]
    for day in range(40):
        ordered, freshest, oldest = random.integers(0, 9), random.integers(0, 5), random.integers(0, 5)
        shelf.receive()
        shelf.order(np.full((1, 1, 1), float(ordered)))
        found = shelf.trade(np.full((1, 1, 1), freshest + oldest), np.full((1, 1, 1), oldest))

        lots = sorted([*lots, [day + lead + life - 1, day + lead, ordered]])
        here, sold, wasted = [lot for lot in lots if lot[1] <= day], 0, 0
        for wanted, queue in ((freshest, here[::-1]), (oldest, here)):
            for lot in queue:
                taken = min(wanted, lot[2])
                lot[2], wanted, sold = lot[2] - taken, wanted - taken, sold + taken
        for lot in here:
            lost = lot[2] * (1 if lot[0] == day else 1 - np.exp(-decay))
            lot[2], wasted = lot[2] - lost, wasted + lost
        assert np.ravel(found) == pytest.approx([sold, wasted], abs=1e-9)


@pytest.mark.parametrize("mean", [0.03, 2, 25, 90, 4000])
@pytest.mark.parametrize("dispersion", [1, 3, 40])
def test_demand_has_its_distribution(mean, dispersion):
    drawn = stratified_sample(np.array([float(mean)]), np.array([float(dispersion)]), np.array([True]), 251)[0]
    exact = demand_distribution(mean, dispersion).ppf((np.arange(251) + 0.5) / 251)
    assert (drawn == drawn.round()).all()
    assert np.abs(drawn - exact).mean() <= 0.03 * np.sqrt(mean * dispersion)
