"""The sales filter: which prices are temporary cuts from a regular price.

A cut is a dip of over 5% that is over within six weeks, or a deep one within a quarter. Filling dips is a
morphological closing,

    regular(t) = the least, over all windows of just over six weeks that hold t, of the window's highest price,

which leaves every lasting step where it was. It is a V-shaped filter in the manner of Nakamura and Steinsson (2008),
Five facts about prices, Quarterly Journal of Economics 123, but the price need not return to where it stood.
"""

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
# A shop that lives on promotions sells less at its regular prices. It shows in items whose cuts are nearly all deep.
_FEWEST_ITEMS = 3
_OFTEN = 0.4  # The share of the time at the highest price, for the median of those items,
_SOMETIMES = 0.15  # and for any one.
_LONGEST_SPIKE = 2  # Days. A higher price that is gone so soon is no regular one.
# A fall at either end of the history may be a cut or a step. It is taken for a cut if it is like the item's other cuts.
_NEARLY_AS_DEEP = 0.6  # Of its shallow ones.
_USUAL_CUT = 21  # Days. It may have lasted so long, or twice as long as the longest other.


def regular_prices(price: Floats, known: Mask, period_days: float) -> Floats:
    """The prices with each temporary cut filled. Those of an item that has no regular price stay as they are.

    `price` has no gaps, and `known` says where it was seen.
    """
    regular, rows = price.copy(), np.flatnonzero(price.min(axis=1) < PROMOTIONAL * price.max(axis=1))
    price, known = price[rows], known[rows]
    steady = -filled(-price, int(_LONGEST_SPIKE / period_days))
    upper = filled(steady, longest := int(LONGEST_CUT / period_days))
    top = filled(upper, int(_QUARTER / period_days))
    upper = np.where(upper < (1 - _DEEP) * top, top, upper)
    is_cut = price < PROMOTIONAL * upper
    shallow, usual = rowwise.quantiles(np.where(is_cut & known, 1 - price / upper, np.nan), 0.1, 0.5)
    share, is_deep = _share_at_the_top(price, top, known, usual, period_days), shallow >= _DEEP
    has_regular = share >= _MOSTLY
    if is_deep.sum() >= _FEWEST_ITEMS and np.median(share[is_deep]) >= _OFTEN:
        has_regular |= is_deep & (share >= _SOMETIMES)

    rows, price, upper, is_cut = rows[has_regular], price[has_regular], upper[has_regular], is_cut[has_regular]
    spell = np.arange(price.shape[1]) - rowwise.known_before(~is_cut)
    most = np.clip(2 * spell.max(axis=1), int(_USUAL_CUT / period_days), longest) * rowwise.ever(is_cut)
    ceiling = np.minimum(1 - _NEARLY_AS_DEEP * shallow[has_regular], PROMOTIONAL)
    for ends in (slice(None, None, -1), slice(None)):
        _fill_open_cut(price[:, ends], upper[:, ends], longest, ceiling, most)
    regular[rows] = np.where(price < PROMOTIONAL * upper, upper, price)
    return regular


def _share_at_the_top(price: Floats, top: Floats, known: Mask, usual_cut: Floats, period_days: float) -> Floats:
    """Of the periods, those that sold at the quarter's highest price, where that was the same a week before and after.

    Prices that wander freely have dips too, but no price to which they keep coming back.
    """
    same = np.clip(_SAME_BESIDE_CUTS * usual_cut, _SAME_PRICE, 1 - PROMOTIONAL)[:, None]
    week = max(round(7 / period_days), 1)
    around = np.pad(top, ((0, 0), (week, week)), mode="edge")
    is_top = np.abs(price / top - 1) < same
    for other in (around[:, : -2 * week], around[:, 2 * week :]):
        is_top &= np.abs(other / top - 1) < same
    return rowwise.mean(is_top, known)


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
