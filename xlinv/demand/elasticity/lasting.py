"""From each item's own estimate to the elasticity that a plan uses: that of the regular price, pooled."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from xlinv.demand.cleaning.regular_price import Prices
from xlinv.demand.elasticity.result import Estimate, Evidence, ItemFit, is_too_noisy, is_usable
from xlinv.demand.history import History
from xlinv.demand.panel import SalesPanel
from xlinv.demand.regression.empirical_bayes import FEWEST_ITEMS, shrink
from xlinv.demand.regression.price_response import SURE, Responses, responses_of
from xlinv.model.arrays import Index, Mask
from xlinv.model.messages import Code
from xlinv.model.names import groups, product_index

_ROOM_TO_RISE = 1.05  # Times today's price. An item that may not be cut needs some room, or no price step would fit.
_SELDOM_ABOVE = 6  # Few published elasticities are higher (Bijmolt, van Heerde and Pieters, 2005).
_STEEP = "So high an elasticity is rare. If its low prices came with a sign or a flyer, mark those with a control."
_MOVED_TOGETHER = "All prices moved together and only one way, so their effect can't be told from the calendar's."


@dataclass
class Revision:
    """What the other items, and the regular prices alone, change about each item's own fit."""

    estimates: dict[int, Estimate]
    """The elasticities that take the place of the items' own."""
    apart: Mask
    """The items whose cuts have a response of their own."""
    on_trial: Mask
    responses: Responses | None = None

    @classmethod
    def of(cls, history: History, panel: SalesPanel, prices: Prices, fits: list[ItemFit]) -> "Revision":
        """This holds the items whose prices all moved together, and sets the others' `unpooled`."""
        revision = cls({}, *np.zeros((2, panel.count), dtype=np.bool_))
        if panel.is_dated and (panel.tells_cuts or panel.calendar or history.pooling == "auto"):
            revision._compare(panel, prices, fits)
        if history.pooling == "partial":
            revision._pool_partially(fits)
        elif history.pooling == "auto" and revision.responses:
            revision._pool(revision.responses, _peer_groups(history), fits)
        revision.apart &= np.isin(np.arange(panel.count), list(revision.estimates))
        return revision

    def _compare(self, panel: SalesPanel, prices: Prices, fits: list[ItemFit]) -> None:
        own = [each.unpooled or Estimate() for each in fits]
        scale = np.array([each.spend_scale for each in fits])
        self.responses = responses = responses_of(
            panel, prices, np.array([each.value for each in own]), np.array([each.error for each in own]), scale
        )
        is_valid = np.array([not each.is_invalid for each in fits])
        self.apart = responses.is_apart & is_valid
        self.on_trial = prices.is_trial[:, : panel.past].any(axis=1) & is_valid
        for at in np.flatnonzero(responses.is_lasting & is_valid).tolist():
            fits[at].unpooled = self.estimates[at] = Estimate(responses.elasticity[at], responses.error[at])
            fits[at].unsay("confounded", "drift_controlled", "without_outliers")
        for result in compress(fits, responses.is_borne_out):
            result.unsay("confounded")
        for result in compress(fits, responses.moved_together & is_valid):
            result.withdraw(_MOVED_TOGETHER)

    def _pool_partially(self, fits: list[ItemFit]) -> None:
        """Items whose demand rises with price count as evidence too; leaving them out would bias the mean upward."""
        own = {at: each.unpooled for at, each in enumerate(fits) if each.unpooled}
        if len(own) >= FEWEST_ITEMS:
            values, errors = shrink(*np.array([(alpha.value, alpha.error) for alpha in own.values()]).T)
            pooled = zip(own, map(Estimate, values.tolist(), errors.tolist()), strict=True)
            self.estimates |= {at: alpha for at, alpha in pooled if is_usable(own[at])}

    def _pool(self, responses: Responses, groupings: list[Index], fits: list[ItemFit]) -> None:
        unsure = responses.is_lasting | responses.is_apart | (responses.error > SURE)
        unsure &= np.array([not each.is_invalid for each in fits])  # Other items can't mend a history with a fault.
        if not unsure.any():
            return
        values, errors = responses.pooled(groupings)
        has_peers = responses.has_peers
        for at in np.flatnonzero(unsure & ~np.isnan(values)).tolist():
            pooled, own = Estimate(values[at], errors[at]), fits[at].unpooled
            # Sales that tell nothing alone can borrow from other items, but not from what is usual in shops.
            if (own and is_usable(own) and not is_too_noisy(own)) or (has_peers and pooled.error < pooled.value):
                self.estimates[at] = pooled

    def qualify(self, panel: SalesPanel, prices: Prices, fits: list[ItemFit]) -> None:
        """Say what each final elasticity rests on, and keep a plan to the prices that this can speak for."""
        if self.responses is None:
            return
        responses, lowest = self.responses, prices.regular[:, : panel.past].min(axis=1)
        has_peers = responses.has_peers
        for at, result in enumerate(fits):
            if (alpha := result.price_elasticity) is None:
                continue
            if responses.shared_error[at] > 0:
                result.price_elasticity = replace(alpha, error=float(np.hypot(alpha.error, responses.shared_error[at])))
            result.has_peers = has_peers
            if responses.has_cuts[at] and not self.apart[at]:
                result.report("promotion_elasticity", alpha)
            if responses.only_cuts[at]:
                _allow_no_cut(result, is_borrowed=self.apart[at])
                continue
            if self.on_trial[at] and responses.is_lasting[at]:
                result.evidence = Evidence.TRIAL
            elif alpha.value - alpha.error > _SELDOM_ABOVE:
                result.messages.warn("steep", _STEEP)
            if self.apart[at]:
                result.figures["min_price"] = min(lowest[at], result.figures["current_price"])
                result.messages.note(
                    "two_responses",
                    "The elasticity is that of lasting changes; that of its temporary cuts is "
                    f"{result.figures['promotion_elasticity']:.2g}.",
                )


def _allow_no_cut(result: ItemFit, is_borrowed: bool) -> None:
    today = result.figures["current_price"]
    result.figures |= {"min_price": today, "max_price": max(result.figures["max_price"], _ROOM_TO_RISE * today)}
    result.evidence = Evidence.OTHER_ITEMS if is_borrowed else Evidence.PROMOTIONS
    if is_borrowed:
        result.unpooled = None
    source = "The elasticity is the other items'" if is_borrowed else "A lasting cut usually sells less"
    result.messages.warn(
        Code.ONLY_CUTS,
        f"Only temporary cuts tell how it responds to price. {source}, so a plan won't lower its price. INV_TRIAL "
        "can test one.",
    )


def _peer_groups(history: History) -> list[Index]:
    """The same product in other stores, and then its category. Items without one are a category together."""
    product = product_index(history.names, history.count)
    category = history.peer_group if history.category is None else history.category
    if category is None:
        return [product]
    of_product = np.zeros(product.max() + 1, dtype=np.intp)
    np.maximum.at(of_product, product, groups(category)[0] + 1)
    return [product, np.unique(of_product, return_inverse=True)[1][product]]
