"""Who is dearer in which week: a crossover design in permuted blocks, with restricted randomisation.

A schedule s has +1 for each week at the higher price and -1 for the lower, as often the one as the other. Items choose
in turn, the largest first, from a random pool of such schedules, each the one with the least

    |Σ w·s + w·s_new|² / w² + λ · mean over its rivals of (s · s_new)² / weeks,

where w is what the item's move does to the shop's basket. The first term keeps the average price level, and the second
keeps rivals apart. A schedule is as likely as its mirror image, so no swing of the shop can favour a price. See Pocock
and Simon (1975), Sequential treatment assignment with balancing for prognostic factors, Biometrics 31.
"""

from collections import defaultdict

import numpy as np

from xlinv.model.arrays import Floats, Index

FEWEST_SPELLS = 4

_BLOCK = 4  # Spells, of which two are higher and two lower, so that a trend falls on both alike.
_DRAWS = 64  # Of schedules, for the pool.
_RIVALRY = 2.0  # λ. Two rivals that are a whole shop then share a quarter of their weeks.
_TAKEN = 1e9  # The cost of a schedule for each rival that has it, which outweighs all else.


def schedules(
    weeks: int, spell: Index, weight: Floats, store: Index, product: Index, category: Index, seed: int
) -> Floats:
    """A row of signs for each item, whose spells are about `spell` weeks long.

    The stores that sell a product are paired, and the second of a pair gets the mirror image of the first's schedule.
    """
    # Many schedules tie. Sums of short numbers are exact, so rounding, which differs between computers, decides none.
    weight = weight.astype(np.float32).astype(np.float64)
    random = np.random.default_rng(seed)
    pools = {length: _pool(weeks, length, random) for length in np.unique(spell).tolist()}
    signs, basket = np.zeros((spell.size, weeks)), np.zeros((store.max(initial=0) + 1, weeks))
    shelves: dict[tuple[int, int], _Rivals] = defaultdict(lambda: _Rivals(weeks))
    for pair in _pairs(weight, store, product):
        length = int(spell[pair].max())
        pool = pools[length]
        mirrored = [np.arange(len(pool)), np.roll(np.arange(len(pool)), len(pool) // 2)]
        rivals = [shelves[store[item], category[item]] for item in pair]
        cost = np.zeros(len(pool))
        for item, shelf, places in zip(pair, rivals, mirrored, strict=False):
            cost += (2 * pool @ basket[store[item]] / weight[item] + shelf.cost(length, pool))[places]
        chosen = int(cost.argmin())
        for item, shelf, places in zip(pair, rivals, mirrored, strict=False):
            signs[item] = pool[places[chosen]]
            basket[store[item]] += weight[item] * signs[item]
            shelf.add(length, pool, places[chosen])
    return signs


class _Rivals:
    """The schedules that the items of one category in one store have so far."""

    def __init__(self, weeks: int) -> None:
        self.count, self.products = 0, np.zeros((weeks, weeks))
        self.taken: dict[int, Floats] = {}

    def cost(self, length: int, pool: Floats) -> Floats:
        taken = self.taken.setdefault(length, np.zeros(len(pool)))
        overlap = ((pool @ self.products) * pool).sum(axis=1) / (max(self.count, 1) * pool.shape[1])
        # Once every schedule is taken, they have to repeat, and the level matters more.
        cost: Floats = _RIVALRY * overlap + _TAKEN * (taken > 0) * (not taken.all())
        return cost

    def add(self, length: int, pool: Floats, place: int) -> None:
        self.count += 1
        self.products += np.outer(pool[place], pool[place])
        self.taken[length][place] += 1


def _pool(weeks: int, length: int, random: np.random.Generator) -> Floats:
    """Different schedules in random order, and after them their mirror images."""
    spells = 2 * (weeks // (2 * length))
    place = np.arange(spells)
    shuffled = np.argsort(place // _BLOCK + random.random((_DRAWS, spells)), axis=1)
    drawn = np.where(shuffled % 2, 1.0, -1.0)[:, np.arange(weeks) * spells // weeks]
    # Spells differ in length where the weeks don't divide evenly.
    imbalance = np.abs(drawn.sum(axis=1))
    drawn = drawn[imbalance == imbalance.min()]
    distinct = drawn[np.sort(np.unique(drawn * drawn[:, :1], axis=0, return_index=True)[1])]
    return np.concatenate([distinct, -distinct])


def _pairs(weight: Floats, store: Index, product: Index) -> list[Index]:
    """The items in ones and twos of the same product, those of the largest product first."""
    order = np.lexsort((store, product, -np.bincount(product, weight)[product]))
    by_product = np.split(order, np.flatnonzero(np.diff(product[order])) + 1)
    return [items[at : at + 2] for items in by_product for at in range(0, items.size, 2)]
