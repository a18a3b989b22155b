"""The sales filter: which prices are temporary cuts from a regular price.

A cut is a dip of over 5% that is over within six weeks, or a deep one within a quarter. Filling dips is a
morphological closing,

    regular(t) = the least, over all windows of just over six weeks that hold t, of the window's highest price,

which leaves every lasting step where it was. It is a V-shaped filter in the manner of Nakamura and Steinsson (2008),
Five facts about prices, Quarterly Journal of Economics 123, but the price need not return to where it stood.
"""

from functools import reduce

import numpy as np

from xlinv.demand import rowwise
from xlinv.model.arrays import Floats, Index, Mask

PROMOTIONAL = 0.95
"""Of the regular price. A price below this counts as a cut."""
LONGEST_CUT = 42
"""Days. A price that is a little lower for longer is the new regular one."""

_BLOCK = 20_000  # Items × periods that stay in the processor's cache through the many passes.
_DEEP = 0.15  # Of the regular price. So deep a cut is temporary if it is over within a quarter.
_MOSTLY = 0.5  # An item has a regular price if it sells for this share of the time at the highest price
_QUARTER = 91  # of so many days around.
_SAME_PRICE = 0.015  # A cent or so, as a share. Prices this near to that highest one count as equal to it,
_SAME_BESIDE_CUTS = 0.2  # as do those within this share of the usual cut, since averages of takings are not exact.
_EXACT = 0.9  # The share of those that must be equal to the cent, for the rules of high-low pricing.
# With high-low pricing an item sells less at its regular price. It shows in a shop
_FEWEST_ITEMS = 3  # where the median of at least so many items
_OFTEN = 0.4  # sells for this share of the time at the highest price,
_AT_TIMES = 0.34  # or for this share, which is more than one of three prices has by chance,
_OFFER = 0.19  # with offers of a fifth off or more. In a smaller shop, an item's cuts must nearly all be deep.
_BUSY = 0.65  # The same share, below which even a long spell at a lower price is a cut,
_RUN_DEPTH = 0.85  # if it is deep, or this share as deep as the item's shallow cuts.
_LONGEST_SPIKE = 2  # Days. A higher price that is gone so soon is no regular one.
# A fall at either end of the history may be a cut or a step. It is taken for a cut if it is like the item's other cuts.
_NEARLY_AS_DEEP = 0.6  # Of its shallow ones.
_USUAL_CUT = 21  # Days. It may have lasted so long, or twice as long as the longest other.


def regular_prices(price: Floats, known: Mask, period_days: float) -> tuple[Floats, Mask]:
    """The prices with each temporary cut filled. Those of an item that has no regular price stay as they are.

    Also which of those items plainly has offers too. `price` has no gaps, and `known` says where it was seen.
    """
    regular, rows = price.copy(), np.flatnonzero(price.min(axis=1) < PROMOTIONAL * price.max(axis=1))
    price, known = price[rows], known[rows]
    steady = -filled(-price, int(_LONGEST_SPIKE / period_days))
    upper = filled(steady, longest := int(LONGEST_CUT / period_days))
    top = filled(upper, quarter := int(_QUARTER / period_days))
    upper = np.where(upper < (1 - _DEEP) * top, top, upper)
    is_cut = price < PROMOTIONAL * upper
    shallow, usual, deep = rowwise.quantiles(np.where(is_cut & known, 1 - price / upper, np.nan), 0.1, 0.5, 0.9)
    gap = _gap_to_the_top(price, top, period_days)
    share = rowwise.mean(gap < np.clip(_SAME_BESIDE_CUTS * usual, _SAME_PRICE, 1 - PROMOTIONAL)[:, None], known)
    # Prices that wander come near the top by chance, but only a regular price comes back to the cent.
    returns = (rowwise.mean(gap < _SAME_PRICE, known) >= _EXACT * share) & (usual > 0)
    has_offers = _as_a_rule(share, deep > _OFFER, _AT_TIMES)
    is_high_low = _as_a_rule(share, shallow >= _DEEP, _OFTEN) | _as_a_rule(share, returns, _OFTEN)
    is_high_low |= returns & (has_offers if rows.size >= _FEWEST_ITEMS else (shallow >= _DEEP) & (share >= _AT_TIMES))
    has_regular = (share >= _MOSTLY) | (is_high_low & (share * rowwise.count(known) > longest))
    has_offers |= _as_a_rule(shallow, returns & (share > 0), _DEEP)
    is_blurred = np.isin(np.arange(len(regular)), rows[has_offers & ~has_regular])
    # Where cuts are that common, they run into each other for months, and the run is no lasting change.
    busy = has_regular & returns & (share < _BUSY)
    highest = _running(np.maximum, np.pad(upper[busy], ((0, 0), (quarter, quarter)), mode="edge"), 2 * quarter + 1)
    is_run = upper[busy] < (1 - np.minimum(_DEEP, _RUN_DEPTH * shallow[busy, None])) * highest
    upper[busy] = rowwise.from_nearest(upper[busy], ~is_run)

    rows, price, upper, is_cut = rows[has_regular], price[has_regular], upper[has_regular], is_cut[has_regular]
    spell = np.arange(price.shape[1]) - rowwise.known_before(~is_cut)
    most = np.clip(2 * spell.max(axis=1), int(_USUAL_CUT / period_days), longest) * rowwise.ever(is_cut)
    ceiling = np.minimum(1 - _NEARLY_AS_DEEP * shallow[has_regular], PROMOTIONAL)
    for ends in (slice(None, None, -1), slice(None)):
        _fill_open_cut(price[:, ends], upper[:, ends], longest, ceiling, most)
    # A cut that began with a rise looks shallow beside the old price, so it is measured from the new one.
    after = rowwise.carried_forward(np.where(price < upper, np.nan, upper)[:, ::-1])[:, ::-1]
    is_shallow = (price < (1 - _SAME_PRICE) * upper) & (price >= PROMOTIONAL * upper) & rowwise.ever(is_cut)[:, None]
    np.fmax(upper, after, out=upper, where=is_shallow)
    regular[rows] = np.where(price < PROMOTIONAL * upper, upper, price)
    return regular, is_blurred


def _gap_to_the_top(price: Floats, top: Floats, period_days: float) -> Floats:
    """How far the quarter's highest price is from each period's, or from what it was a week before or after.

    Prices that wander freely have dips too, but no price to which they keep coming back.
    """
    week = max(round(7 / period_days), 1)
    around = np.pad(top, ((0, 0), (week, week)), mode="edge")
    gap: Floats = reduce(np.maximum, (np.abs(p - top) for p in (price, around[:, : -2 * week], around[:, 2 * week :])))
    return gap / top


def _as_a_rule(values: Floats, among: Mask, least: float) -> Mask:
    """The items `among`, if there are enough of them and their median is at least that."""
    return among & bool(among.sum() >= _FEWEST_ITEMS and np.median(values[among]) >= least)


def filled(price: Floats, longest: int) -> Floats:
    """With each dip of up to `longest` periods filled to the lower of its sides. One at either end stays."""
    closed, size = np.empty_like(price), max(_BLOCK // price.shape[1], 1)
    for first in range(0, len(price), size):
        padded = np.pad(price[first : first + size], ((0, 0), (longest, longest)), mode="edge")
        closed[first : first + size] = _running(np.minimum, _running(np.maximum, padded, longest + 1), longest + 1)
    return closed


def _running(extreme: np.ufunc, values: Floats, window: int) -> Floats:
    """Over each whole window, by doubling its width."""
    width = 1
    while width < window:
        step = min(width, window - width)
        values, width = extreme(values[:, :-step], values[:, step:]), width + step
    return values


def _fill_open_cut(price: Floats, upper: Floats, longest: int, ceiling: Floats, most: Index) -> None:
    """Fill, in `upper`, a low price that the periods begin with, if it is like the item's cuts.

    It must be below the share `ceiling` of the price after it, for at `most` so many periods, and lower than any
    regular price of the half year.
    """
    lowest_regular = upper[:, longest : 4 * longest].min(axis=1, initial=np.inf)
    price, upper = price[:, : longest + 1], upper[:, : longest + 1]
    limit = np.minimum(ceiling * upper.max(axis=1), lowest_regular)
    is_low = np.logical_and.accumulate(price < limit[:, None], axis=1)
    length = rowwise.count(is_low)
    beyond = rowwise.at(upper, np.minimum(length, price.shape[1] - 1))
    np.copyto(upper, np.maximum(upper, beyond[:, None]), where=is_low & (length <= most)[:, None])
