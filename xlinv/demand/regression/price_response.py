"""Which elasticity holds for a change of the regular price, and which for a temporary cut.

Most of a history's price variation is temporary cuts, which come with displays, flyers and stocking up, so the
regression on all prices mostly measures those. Its estimates are compared with those from the regular prices alone,
over the whole shop, in the manner of Hausman (1978), Specification tests in econometrics, Econometrica 46. If they
differ, each item has two responses. If they don't, the first estimate is the more precise, and stands for both.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlinv.demand import rowwise
from xlinv.demand.cleaning.regular_price import Prices, is_on, prices_of
from xlinv.demand.panel import SalesPanel
from xlinv.demand.regression.covariates import PRICE, effects_by_block
from xlinv.demand.regression.empirical_bayes import FEWEST_ITEMS, shrink_nested
from xlinv.demand.regression.lasting_response import LEAST_MOVE, Lasting, Underlying, lasting_response
from xlinv.model.arrays import Floats, Index, Mask
from xlinv.model.names import product_index

SURE = 0.3
"""A standard error up to which an estimate stands as it is, unless it rests on unflagged cuts."""
WIDEST_ERROR = 1.5
"""An interval of twice this either way holds every elasticity that a shop's goods have."""

_CLEAR = 2  # Standard errors by which the two responses must differ,
_MATERIAL = 0.1  # and the share of the temporary one.
_ALIKE = 0.2  # The standard error of their ratio, up to which the lack of a difference shows that they are alike.
_NEARLY_AS_SURE = 2  # Times the error from all prices. Within it, the regular prices alone tell enough.
_MOST_DOUBT = 0.3  # Of an estimate from cuts: its further error as a lasting elasticity, if nothing bears it out.
_ITEM_SCATTER = 0.3  # Of the gap between an item's two responses, beyond their errors. No one item decides for all.
_SLOPE_SPREAD = 0.5  # The prior standard deviation of the slope of lasting on temporary elasticities, over the items.
_STEP = 0.005  # In logarithms. A smaller change of price is rounding.
_STEP_LASTS = 8  # Periods, on average. A price that rises more often follows a trend, which the regressions judge.


class Responses(NamedTuple):
    """By item."""

    elasticity: Floats
    """To the regular price, from the item's own sales; NaN where they tell none."""
    error: Floats
    shared_error: Floats
    """A further error, which pooling does not lessen."""
    is_lasting: Mask
    """Whether that is from regular prices alone. Otherwise it is the estimate from all prices."""
    has_cuts: Mask
    is_apart: Mask
    """Whether its cuts have a response of their own."""
    only_cuts: Mask
    """Whether nothing but temporary cuts tells of its own response."""
    moved_together: Mask
    """Whether its price only ever went one way, and the other items' with it."""
    is_borne_out: Mask
    """Whether its steps, judged against the other items, give much the same as all its prices do."""
    offset: Floats
    """How far its lasting elasticity is expected to exceed its peers', given its response to cuts."""
    offset_error: Floats

    @property
    def is_evidence(self) -> Mask:
        """Whether it tells of other items' lasting response. Demand that clearly rises with price has another cause."""
        is_sound = self.elasticity > -_CLEAR * np.hypot(self.error, self.shared_error)
        return is_sound & (self.is_lasting | ~self.is_apart) & ~self.moved_together

    @property
    def has_peers(self) -> bool:
        return int(self.is_evidence.sum()) >= FEWEST_ITEMS

    def pooled(self, groupings: Sequence[Index]) -> tuple[Floats, Floats]:
        """The posterior means, or NaN, and their errors without the shared one."""
        is_evidence = self.is_evidence
        value, error = shrink_nested(
            self.elasticity - self.offset, np.where(is_evidence, self.error, np.inf), groupings
        )
        borrows = self.is_apart & ~self.is_lasting & self.has_peers
        return np.where(is_evidence | borrows, value + self.offset, np.nan), np.hypot(error, self.offset_error)


def responses_of(
    panel: SalesPanel,
    prices: Prices,
    overall: Floats,
    error: Floats,
    scale: Floats | int = 1,
    underlying: Underlying | None = None,
) -> Responses:
    """`overall` is each item's elasticity from all its prices, or NaN. It is `scale` times the regression's slope.

    `underlying` saves fitting the regressions again.
    """
    past, known = panel.past, ~np.isnan(panel.units[:, : panel.past])
    is_cut = prices.is_cut[:, :past] & known
    has_cuts, on_trial = rowwise.ever(is_cut), rowwise.ever(prices.is_trial[:, :past] & known)
    for label, marks in prices.promotions.items():
        is_cut &= ~(is_on(panel.controls[label][:, :past]) & marks[:, None])
    stands = (error <= SURE) & ~rowwise.ever(is_cut)

    regular = np.log(prices.regular[:, :past])
    steps = np.diff(regular, axis=1)
    is_one_way = ~(rowwise.ever(steps > _STEP) & rowwise.ever(steps < -_STEP)) & ~on_trial
    wanted = (panel.tells_cuts & (~stands | has_cuts | is_one_way) | on_trial) & (np.ptp(regular, axis=1) >= LEAST_MOVE)
    if wanted.any():
        lasting = lasting_response(panel, prices, underlying or Underlying.of(panel, prices))
        lasting = lasting._replace(elasticity=lasting.elasticity * scale, error=lasting.error * scale)
    else:
        lasting = Lasting(unknown := np.full(panel.count, np.nan), unknown, unknown, wanted)
    is_alone = wanted & is_one_way & ~lasting.is_compared
    is_told = wanted & ~is_alone & (lasting.shared_error < WIDEST_ERROR)

    ratio, ratio_error = _ratio(lasting, overall, error, has_cuts & is_told & ~np.isnan(overall))
    lasting_error = np.hypot(lasting.error, lasting.shared_error)
    is_enough = lasting_error <= _NEARLY_AS_SURE * error
    differ = abs(ratio - 1) > max(_CLEAR * ratio_error, _MATERIAL)
    is_apart = has_cuts & ~stands & (on_trial | differ | (is_told & is_enough & (ratio_error > _ALIKE)))
    is_better = ~has_cuts & ~stands & ~(error <= lasting_error)
    is_lasting = is_told & (on_trial | is_apart | is_better)
    only_cuts = has_cuts & ~(is_told & (is_lasting | (ratio_error <= _ALIKE)))
    only_cuts |= prices.is_blurred & ~np.any([on_trial, *prices.promotions.values()], axis=0)
    doubt = np.where(has_cuts & ~stands & ~is_apart, np.abs(overall) * min(ratio_error, _MOST_DOUBT), 0.0)
    in_steps = is_alone & (_STEP_LASTS * rowwise.count(np.abs(steps) > _STEP) < rowwise.count(known))
    return Responses(
        np.where(is_lasting, lasting.elasticity, overall),
        np.where(is_lasting, lasting.error, error),
        np.where(is_lasting, lasting.shared_error, doubt),
        is_lasting,
        has_cuts,
        is_apart,
        only_cuts,
        in_steps & ~has_cuts & (in_steps.sum() > 1),
        lasting.is_compared & is_enough & (np.abs(lasting.elasticity - overall) < _CLEAR * error),
        *_offset(lasting, overall, error, is_apart, is_lasting),
    )


def _ratio(lasting: Lasting, overall: Floats, error: Floats, among: Mask) -> tuple[float, float]:
    """The shop's lasting response over its response to all prices, and the standard error of that."""
    weight = 1 / (lasting.error[among] ** 2 + error[among] ** 2 + _ITEM_SCATTER**2 * (among.sum() > 1))
    if not among.any() or (mean := np.average(overall[among], weights=weight)) <= 0:
        return 1.0, np.inf
    ratio = np.average(lasting.elasticity[among], weights=weight) / mean
    excess = weight @ (lasting.elasticity[among] - ratio * overall[among]) ** 2 / max(weight.size - 1, 1)
    shared = np.average(lasting.shared_error[among], weights=weight)
    return float(ratio), float(np.sqrt(max(excess, 1) / weight.sum() + shared**2) / mean)


def _offset(
    lasting: Lasting, overall: Floats, error: Floats, is_apart: Mask, is_lasting: Mask
) -> tuple[Floats, Floats]:
    """With its error, by regressing the items' one elasticity on the other, as in Fay and Herriot's (1979) model."""
    known = is_apart & ~np.isnan(overall)
    if (both := known & is_lasting).sum() < FEWEST_ITEMS:
        return np.zeros(overall.size), np.zeros(overall.size)
    steadied = shrink_nested(overall, np.where(known, error, np.inf), [])[0]
    weight = 1 / (lasting.error[both] ** 2 + _ITEM_SCATTER**2)
    excess = np.where(known, steadied - np.average(steadied[both], weights=weight), 0.0)
    precision = weight @ excess[both] ** 2 + _SLOPE_SPREAD**-2
    return excess * (weight * excess[both] @ lasting.elasticity[both]) / precision, excess / np.sqrt(precision)


class Lift(NamedTuple):
    factors: Floats
    """Items by periods, against today's regular price with no promotion."""
    responds: Mask
    """By item: whether they move with its price."""
    ends_in_cut: Mask
    """By item: whether its history ends in a temporary cut that no control flags."""


def lift(panel: SalesPanel, elasticity: Floats | None = None) -> Lift:
    """How price and controls move each period's demand. `elasticity` serves for items whose own sales tell none."""
    factors, (overall, error) = np.ones(panel.units.shape), np.full((2, panel.count), np.nan)
    given = np.full(panel.count, np.nan) if elasticity is None else elasticity
    responds, prices = np.zeros(panel.count, dtype=np.bool_), prices_of(panel)
    underlying = Underlying.as_sold(panel) if prices.is_cut.any() else None
    # An item whose price never moves, and that has no other regressor, has nothing to fit.
    wanted = rowwise.ever(prices.log_ratio != 0) | ~np.isnan(given) | panel.has_covariates | (underlying is not None)
    for rows, effects in effects_by_block(panel, prices, wanted):
        if underlying:
            underlying.learn(rows, effects)
        slope, error[rows] = effects.slope(PRICE)
        overall[rows], is_clear = -slope, -slope >= error[rows]
        is_unclear = -slope < error[rows]
        # A new fit without the price matters only to other regressors, and to a stated elasticity.
        if panel.has_covariates or (is_unclear & ~np.isnan(given[rows])).any():
            kept = effects.without(PRICE, is_unclear)
        else:
            kept = effects.with_slope(PRICE, np.where(is_unclear, 0, np.nan))
        kept = kept.at_elasticity(np.where(is_clear, np.nan, given[rows]))
        factors[rows], responds[rows] = kept.trusted().lift(), is_clear | ~np.isnan(given[rows])

    if prices.is_cut[responds, : panel.past].any():
        responses = responses_of(panel, prices, overall, error, underlying=underlying)
        if (apart := responses.is_apart & (overall >= error)).any():
            lasting = np.maximum(responses.pooled([product_index(panel.names, panel.count)])[0], 0)
            lasting = np.where(np.isnan(lasting), overall, lasting)
            for rows, effects in effects_by_block(panel, prices, apart, apart):
                factors[rows] = effects.at_elasticity(lasting[rows]).trusted().lift()
    is_flagged = np.any([np.zeros_like(responds), *prices.running.values()], axis=0)
    return Lift(factors, responds, (prices.today > prices.latest) & ~is_flagged)
